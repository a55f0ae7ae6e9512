"""The load task, which runs on a worker: from sniffed files to shards of tokens."""

import itertools
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct

from corpusdb import __version__, formats
from corpusdb.engine.executors import heartbeat
from corpusdb.errors import InputError
from corpusdb.formats.common.base import Batch, Block, ReadContext
from corpusdb.formats.common.cursor import Cursor, continued, end_of
from corpusdb.formats.encoding_choice import UTF8
from corpusdb.formats.sniffing import FileProfile
from corpusdb.formats.text import PlainText
from corpusdb.ingest.cells.shards import prepare
from corpusdb.ingest.languages.sorting import Sorter, sources_of
from corpusdb.ingest.languages.texts import opening_documents
from corpusdb.ingest.shard_files import count_empty, kinds_of, write_shard
from corpusdb.inputs import small_files
from corpusdb.inputs.decompressing import MAGIC_BYTES, decompressor_for
from corpusdb.inputs.found import Found, check_unchanged
from corpusdb.inputs.streams import Input
from corpusdb.store import checkpoints
from corpusdb.store.files import File, fingerprint
from corpusdb.store.metadata import DETECTED_LANG
from corpusdb.store.shards import Shard
from corpusdb.tagging.shard_writer import ShardWriter

MAX_FILES_PER_TASK = 5_000
MAX_NOTES = 20  # of one shard
POLL_SECONDS = 0.01


class PendingFile(Struct, frozen=True, kw_only=True):
    """A file to be loaded."""

    number: int  # of its source
    found: Found
    profile: FileProfile
    options: dict[str, str]

    @property
    def input(self) -> Input:
        """The file, in the encoding that sniffing found."""
        return replace(self.found.file, encoding=self.profile.encoding)


class PlannedShard(NamedTuple):
    """The input of one shard."""

    number: int  # among the shards of its task's files
    checkpoint: str
    blocks: list[Block]

    @property
    def size(self) -> int:
        return sum(block.size for block in self.blocks)


class WrittenShard(Struct):
    shard: Shard
    counts: File


class LoadedShard(Struct, kw_only=True):
    """What a worker reports of a planned shard."""

    written: list[WrittenShard]  # one; in a feed, one for each language
    cursor: Cursor  # where its last document has got to
    checkpoint: str
    notes: list[tuple[int, str]]  # doc_id, and something to tell the user
    unsettled: list[str]  # the metadata columns that need a verdict; see cells/shards.py
    empty_documents: int


@dataclass(frozen=True, kw_only=True)
class LoadTask:
    """Files of one format to load. Several tasks share one huge file by each taking every n-th shard (a stripe)."""

    writer: ShardWriter
    files: list[PendingFile]
    sorter: Sorter
    options: dict[str, str]
    skip: bool
    size: int  # the bytes of input in a shard
    stripe: int = 0
    stripes: int = 1

    @property
    def root(self) -> Path:
        return self.writer.root

    @property
    def weight(self) -> int:
        """The bytes that fall to this task."""
        return sum(file.profile.size for file in self.files) // self.stripes

    @property
    def format(self) -> formats.Format:
        return formats.reader(self.files[0].profile.format)

    def context(self) -> ReadContext:
        return ReadContext(self.sorter.tokeniser, self.options, self.skip)

    def run(self) -> dict[int, LoadedShard]:
        """Load this stripe's shards, by their numbers. One that has a checkpoint is not loaded again."""
        results = {}
        cursor = Cursor()
        skipped: list[PlannedShard] = []
        for planned in self.planned_shards():
            if planned.number % self.stripes == self.stripe:
                work = partial(self._load, planned, cursor, skipped)
                loaded = checkpoints.once(self.root, planned.checkpoint, LoadedShard, work)
                results[planned.number] = loaded
                cursor = loaded.cursor
                skipped = []
                heartbeat(planned.size)
            elif self.format.spans_blocks:
                skipped.append(planned)
        return results

    def planned_shards(self) -> Iterator[PlannedShard]:
        """The shards to be, of all stripes."""
        files = [(file.number, file.profile.digest, file.profile.encoding) for file in self.files]
        settings = [self.format.name, self.sorter, self.options, self.skip, self.size, self.writer.key]
        key = fingerprint(__version__, files, type(self.sorter).__name__, settings)
        for number, blocks in enumerate(self._grouped_blocks()):
            yield PlannedShard(number, f"load-{key}-{number}", blocks)

    def _grouped_blocks(self) -> Iterator[list[Block]]:
        """Small files share a shard. A block that goes on with a file always starts one."""
        group: list[Block] = []
        size = 0
        for block in self._blocks():
            if group and (size + block.size > self.size or not block.first):
                yield group
                group = []
                size = 0
            group.append(block)
            size += block.size
        if group:
            yield group

    def _blocks(self) -> Iterator[Block]:
        small_texts = self._small_texts()
        for file in self.files:
            if block := small_texts.get(file.number):
                check_unchanged(file.found)
                yield block
            else:
                yield from self._blocks_of(file)

    def _small_texts(self) -> dict[int, Block]:
        """By their numbers, the one block of each file that can be read together with the others."""
        format = self.format
        files = [file for file in self.files if file.profile.encoding == UTF8 and file.profile.size <= self.size]
        files = [file for file in files if small_files.is_small(file.found)]
        if not isinstance(format, PlainText) or len(files) < small_files.MIN_FILES:
            return {}
        contents = small_files.contents_of([file.found for file in files]).to_pylist()
        return {
            file.number: format.only_block(file.found.file, file.number, stored)
            for file, stored in zip(files, contents, strict=True)
            if stored is not None and not decompressor_for(stored[:MAGIC_BYTES])
        }

    def _blocks_of(self, file: PendingFile) -> Iterator[Block]:
        try:
            for block in self._blocks_with_language(file):
                check_unchanged(file.found)
                heartbeat()
                yield block
        except InputError:
            check_unchanged(file.found)  # a file that is still being written looks broken
            raise

    def _blocks_with_language(self, file: PendingFile) -> Iterator[Block]:
        """A text of several blocks gets one language, and is split by that language's tokeniser."""
        context = self.sorter.splitting_context(self.context(), self.format)
        blocks = self.format.blocks(file.input, file.number, self.size, context)
        first = next(blocks, None)
        if first is None or first.last or not self.format.is_one_text:
            yield from filter(None, [first])
            yield from blocks
            return
        [lang] = opening_documents(self.format, file.input, self.context())["lang"]
        tokeniser = self.sorter.tokeniser_for(lang)
        blocks = itertools.chain([first], blocks)
        if tokeniser != context.tokeniser:
            blocks = self.format.blocks(file.input, file.number, self.size, replace(context, tokeniser=tokeniser))
        for block in blocks:
            yield replace(block, lang=lang)

    def _load(self, planned: PlannedShard, cursor: Cursor, skipped: list[PlannedShard]) -> LoadedShard:
        """Tokenise, tag and write one shard.

        `cursor` is where this stripe's last shard ended, and `skipped` holds the other stripes' shards since then.
        """
        context = self.context()
        started = time.monotonic()
        batch = self.sorter.read(self.format, planned.blocks, context)
        if self.stripes > 1 and self.format.spans_blocks:
            checkpoints.once(self.root, f"{planned.checkpoint}-end", Cursor, partial(end_of, batch))
            seconds_to_read = time.monotonic() - started
            deadline = time.monotonic() + seconds_to_read
            for other in skipped:
                cursor = cursor.then(self._end_of_other(other, deadline))
        end = cursor.then(end_of(batch))  # before the batch is renumbered
        if not planned.blocks[0].first:
            batch = continued(batch, cursor)
        unsettled = self._prepare_metadata(batch)
        return LoadedShard(
            written=self._write(planned, self.sorter.split(batch, cursor.lang), context.rejects),
            cursor=end,
            checkpoint=planned.checkpoint,
            notes=context.notes[:MAX_NOTES],
            unsettled=unsettled,
            empty_documents=count_empty(batch, cursor),
        )

    def _write(self, planned: PlannedShard, batches: dict[str, Batch], rejects: list[dict]) -> list[WrittenShard]:
        """A shard for each language. The rejects go with the first, and in a feed, no shard is written for nothing."""
        written = []
        for lang, batch in batches.items():
            sources = {block.source for block in planned.blocks}
            if lang:
                sources = sources_of(batch) | {reject["source"] for reject in rejects}
            if sources:
                writer = self.writer
                if self.sorter.is_staged(lang) and len(batch.tokens):
                    writer = replace(writer, is_staging=True)
                shard, counts = write_shard(writer, batch, sources=sorted(sources), rejects=rejects)
                shard.lang = lang
                written.append(WrittenShard(shard, counts))
            rejects = []
        return written

    def _prepare_metadata(self, batch: Batch) -> list[str]:
        """Returns the columns that need a verdict."""
        if not self.format.has_cells:
            return []
        kinds = kinds_of(batch)
        del kinds[DETECTED_LANG]
        batch.documents, unsettled = prepare(batch.documents, kinds, self.format.has_types)
        return unsettled

    def _end_of_other(self, other: PlannedShard, deadline: float) -> Cursor:
        """Where another stripe's shard ends.

        That stripe is probably about to say. If not, this one reads the shard too, so no task depends on another.
        """
        key = f"{other.checkpoint}-end"
        while time.monotonic() < deadline and checkpoints.find(self.root, key, Cursor) is None:
            time.sleep(POLL_SECONDS)
        read = partial(self.sorter.read, self.format, other.blocks, self.context())
        return checkpoints.once(self.root, key, Cursor, lambda: end_of(read()))


def bundles(sizes: list[int], limit: int) -> Iterator[slice]:
    """Runs of consecutive items that fit the limit together; a larger item stands alone."""
    first = 0
    total = 0
    for at, size in enumerate(sizes):
        if at > first and (total + size > limit or at - first >= MAX_FILES_PER_TASK):
            yield slice(first, at)
            first = at
            total = 0
        total += size
    if sizes:
        yield slice(first, len(sizes))
