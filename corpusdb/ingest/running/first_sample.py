"""The sample that a first run learns from: small pieces at even steps through all the input.

Think of the input as one line of tokens with a mark at every step. A piece is taken if a mark falls in it, so its
chance goes with its size.
"""

import itertools
from dataclasses import dataclass
from functools import partial

from msgspec import Struct

from corpusdb.engine.executors import heartbeat
from corpusdb.ingest.loader import Loader
from corpusdb.ingest.sharding import LoadTask, PlannedShard
from corpusdb.store import checkpoints
from corpusdb.store.columns import CORE_COLUMNS
from corpusdb.store.shards import Shard
from corpusdb.tagging.shard_writer import ShardWriter, WrittenTokens, record

SAMPLE_TOKENS = 36_000_000  # beyond this, more text changes no accuracy that we can measure
PIECE_BYTES = 2 << 20  # a hundred pieces, so that no genre of a sorted corpus is missed
MIN_STEP = 1.5  # with less input than so many samples, all of it is used


class _Piece(Struct):
    checkpoint: str
    written: WrittenTokens
    input_columns: list[str]


@dataclass(frozen=True)
class _SampleTask:
    """The files of a load task, of which only some pieces are tokenised."""

    load: LoadTask
    start: float  # the tokens before them in the input, roughly
    step: float  # one piece in so many is taken

    def tokens_in(self, size: int) -> float:
        return size / self.load.format.bytes_per_token

    def has_mark(self, start: float, size: int) -> bool:
        """Whether a mark falls in the `size` bytes that begin at token `start`."""
        gap = self.step * self.load.size / self.load.format.bytes_per_token
        return (start + gap / 2) // gap != (start + self.tokens_in(size) + gap / 2) // gap

    def run(self) -> list[_Piece]:
        pieces = []
        start = self.start
        for planned in self.load.planned_shards():
            if self.has_mark(start, planned.size):
                key = f"{planned.checkpoint}-sample"
                pieces.append(checkpoints.once(self.load.root, key, _Piece, partial(self._stage, key, planned)))
            start += self.tokens_in(planned.size)
            heartbeat(planned.size)
        return pieces

    def _stage(self, key: str, planned: PlannedShard) -> _Piece:
        tokens = self.load.format.read(planned.blocks, self.load.context()).tokens
        input_columns = [name for name in tokens.column_names if name not in CORE_COLUMNS]
        return _Piece(key, self.load.writer.write(tokens), input_columns)


def first_sample(loader: Loader) -> list[Shard] | None:
    """Shards to learn from, which the corpus will not keep; None if all the input is not much more than a sample."""
    job = loader.job
    corpus = loader.corpus
    piece_bytes = min(PIECE_BYTES, job.resources.shard_bytes)
    loads = list(loader.tasks(ShardWriter(job.root, is_staging=True), piece_bytes))
    tokens = [load.weight / load.format.bytes_per_token for load in loads]
    step = (sum(tokens) + corpus.tokens) / SAMPLE_TOKENS
    if not loads or step < MIN_STEP:
        return None

    starts = itertools.accumulate(tokens, initial=0.0)
    tasks = [_SampleTask(load, start, step) for load, start in zip(loads, starts, strict=False)]
    tasks = [task for task in tasks if task.has_mark(task.start, task.load.weight)]
    with job.timed("load"):
        results = job.map("sampling", _SampleTask.run, tasks, [task.load.weight for task in tasks])

    shards = [shard for number, shard in enumerate(corpus.ordered_shards()) if number % step < 1]
    for piece in itertools.chain(*results):
        job.spent_checkpoints.add(piece.checkpoint)
        file = record(job, corpus, piece.written)
        sentences = piece.written.sentences
        shards.append(Shard(file, documents=file, sentences=sentences, sources=[], input_columns=piece.input_columns))
    return shards if any(shard.size for shard in shards) else None
