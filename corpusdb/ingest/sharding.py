"""The load task: from surveyed files to token shards."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa
from msgspec import Struct

from corpusdb import __version__, formats
from corpusdb.engine.executors import heartbeat
from corpusdb.errors import InputError
from corpusdb.formats.common.base import Batch, Block, ReadContext
from corpusdb.formats.common.cursor import Cursor, continued, end_of
from corpusdb.formats.sniffing import FileProfile
from corpusdb.inputs.discovery import Found, check_unchanged
from corpusdb.store import checkpoints
from corpusdb.store.columns import CORE_COLUMNS
from corpusdb.store.files import File, fingerprint, write_table
from corpusdb.store.manifest import IDS_PER_SOURCE, Shard
from corpusdb.tagging.shard_writer import ShardWriter, write_hashes
from corpusdb.text.tokeniser import Tokeniser

MAX_FILES_PER_TASK = 5_000
POLL_SECONDS = 0.01
_REJECTS = pa.schema({"source": pa.int64(), "line": pa.int64(), "reason": pa.string(), "text": pa.string()})


@dataclass(frozen=True)
class Pending:
    """A file to be loaded."""

    number: int
    found: Found
    profile: FileProfile
    options: dict[str, str]


class Loaded(Struct):
    shard: Shard
    counts: File
    cursor: Cursor
    receipt: str
    notes: list[tuple[int, str]]  # by doc_id
    languages: list[tuple[int, str, int]]  # source, detected language, documents


@dataclass(frozen=True)
class LoadTask:
    """Files of one format. Several tasks share one huge file by each taking every n-th shard (a stripe)."""

    writer: ShardWriter
    files: list[Pending]
    tokeniser: Tokeniser
    options: dict[str, str]
    skip: bool
    size: int
    stripe: int = 0
    stripes: int = 1

    @property
    def root(self) -> Path:
        return self.writer.root

    @property
    def weight(self) -> int:
        return sum(file.profile.size for file in self.files) // self.stripes

    @property
    def format(self) -> formats.Format:
        return formats.reader(self.files[0].profile.format)

    def context(self) -> ReadContext:
        return ReadContext(self.tokeniser, self.options, self.skip)

    def groups(self) -> Iterator[tuple[int, str, list[Block]]]:
        """The shards to be, of all stripes: number, receipt key and blocks."""
        files = [(file.number, file.profile.digest, file.profile.encoding) for file in self.files]
        settings = self.format.name, self.tokeniser, self.options, self.skip, self.size, self.writer.key
        key = fingerprint(__version__, files, settings)
        return ((number, f"load-{key}-{number}", blocks) for number, blocks in enumerate(self._cut()))

    def _cut(self) -> Iterator[list[Block]]:
        held: list[Block] = []
        size = 0
        for file in self.files:
            source = replace(file.found.file, encoding=file.profile.encoding)
            try:
                for block in self.format.blocks(source, file.number, self.size, self.context()):
                    check_unchanged(file.found)
                    heartbeat()
                    if held and (size + block.size > self.size or not block.first):
                        yield held
                        held, size = [], 0
                    held.append(block)
                    size += block.size
            except InputError:
                check_unchanged(file.found)  # a file that is still being written looks broken
                raise
        if held:
            yield held


def bundles(sizes: list[int], limit: int) -> Iterator[slice]:
    """Runs of consecutive items that fit the limit together; a larger item stands alone."""
    first, total = 0, 0
    for at, size in enumerate(sizes):
        if at > first and (total + size > limit or at - first >= MAX_FILES_PER_TASK):
            yield slice(first, at)
            first, total = at, 0
        total += size
    if sizes:
        yield slice(first, len(sizes))


def load_shards(task: LoadTask) -> dict[int, Loaded]:
    results, cursor, between = {}, Cursor(), list[tuple[str, list[Block]]]()
    for number, key, blocks in task.groups():
        is_own = number % task.stripes == task.stripe
        if is_own:
            results[number] = checkpoints.once(
                task.root, key, Loaded, partial(_load, task, blocks, cursor, between, key)
            )
            cursor, between = results[number].cursor, []
        elif task.format.spans_blocks:
            between.append((key, blocks))
        heartbeat(sum(block.size for block in blocks) * is_own)
    return results


def _load(
    task: LoadTask, blocks: list[Block], cursor: Cursor, between: list[tuple[str, list[Block]]], key: str
) -> Loaded:
    """`cursor` is where this stripe's last shard ended, and `between` holds the other stripes' shards since then."""
    context, started = task.context(), time.monotonic()
    batch = task.format.read(blocks, context)
    if task.stripes > 1 and task.format.spans_blocks:
        checkpoints.once(task.root, f"{key}-end", Cursor, partial(end_of, batch))
        deadline = 2 * time.monotonic() - started
        for other in between:
            cursor = cursor.then(_end_of_other(task, *other, deadline))
    end = cursor.then(end_of(batch))
    if not blocks[0].first:
        batch = continued(batch, cursor)
    sources = list(dict.fromkeys(block.source for block in blocks))
    languages = _detect_languages(batch)
    return Loaded(*write_shard(task.writer, batch, sources, context.rejects), end, key, context.notes[:20], languages)


def _detect_languages(batch: Batch) -> list[tuple[int, str, int]]:
    """Adds the column `detected_lang` to the documents, and counts its values."""
    from corpusdb.languages import detection  # a run with nothing new should not pay for it

    found = detection.of_documents(batch.tokens, batch.documents)
    batch.documents = batch.documents.append_column("detected_lang", found)
    rows = pl.DataFrame({"source": batch.documents["doc_id"].to_numpy() // IDS_PER_SOURCE, "lang": found})
    return rows.drop_nulls().group_by("source", "lang", maintain_order=True).len().rows()


def _end_of_other(task: LoadTask, key: str, blocks: list[Block], deadline: float) -> Cursor:
    """Its own stripe is probably about to say. If not, this one reads the shard too, so no task depends on another."""
    while time.monotonic() < deadline and checkpoints.find(task.root, f"{key}-end", Cursor) is None:
        time.sleep(POLL_SECONDS)
    return checkpoints.once(task.root, f"{key}-end", Cursor, lambda: end_of(task.format.read(blocks, task.context())))


def write_shard(
    writer: ShardWriter, batch: Batch, sources: list[int], rejects: list[dict[str, Any]]
) -> tuple[Shard, File]:
    """The shard, and its counts."""
    stored = writer(batch.tokens)
    return Shard(
        tokens=stored.file,
        documents=write_table(writer.root, "documents", batch.documents),
        sentences=stored.sentences,
        sources=sources,
        input_columns=batch.tokens.column_names[len(CORE_COLUMNS) :],
        metadata={name: batch.kinds.get(name, "varchar") for name in batch.documents.column_names[3:]},
        rejects=write_table(writer.root, "rejects", pa.Table.from_pylist(rejects, _REJECTS)) if rejects else None,
        hashes=write_hashes(writer.root, batch.tokens, batch.documents),
    ), stored.counts
