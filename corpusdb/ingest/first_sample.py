"""The sample that a first run learns from: small pieces at even steps through all the input."""

import itertools
from functools import partial

from corpusdb.engine.executors import heartbeat
from corpusdb.formats.common.base import Block
from corpusdb.ingest.load import Loader
from corpusdb.ingest.sharding import LoadTask
from corpusdb.store import checkpoints
from corpusdb.store.columns import CORE_COLUMNS
from corpusdb.store.manifest import Shard
from corpusdb.tagging.shard_writer import ShardWriter, WrittenTokens, record

SAMPLE_TOKENS = 36_000_000  # beyond this, more text changes no accuracy that we can measure
PIECE_BYTES = 2 << 20  # a hundred pieces, so that no genre of a sorted corpus is missed


def first_sample(loader: Loader) -> list[Shard] | None:
    """Shards to learn from, which the corpus will not keep; None if all the input is not much more than a sample."""
    job, corpus = loader.job, loader.corpus
    piece = min(PIECE_BYTES, job.resources.shard_bytes)
    tasks = list(loader.tasks(ShardWriter(job.root, is_staging=True), piece))
    sizes = [task.weight / task.format.bytes_per_token for task in tasks]  # in tokens, as all that follows
    step = (sum(sizes) + corpus.tokens) / SAMPLE_TOKENS
    if not tasks or step < 1.5:
        return None
    starts = itertools.accumulate(sizes, initial=0.0)
    chosen = [(task, start) for task, start in zip(tasks, starts, strict=False) if _may_take(task, start, step)]
    with job.timed("load"):
        results = job.map("sampling", partial(_sample, step), chosen, [task.weight for task, _ in chosen])
    stored = corpus.ordered_shards()
    shards = [shard for number, shard in enumerate(stored) if number % step < 1]
    for key, drafted, input_columns in itertools.chain(*results):
        job.spent_checkpoints.add(key)
        file = record(job, corpus, drafted)
        shards.append(Shard(file, file, drafted.sentences, [], input_columns))
    return shards if any(shard.size for shard in shards) else None


def _is_taken(task: LoadTask, start: float, size: float, step: float) -> bool:
    """Whether a stretch holds one of the marks that stand `step` pieces apart, so its chance goes with its size."""
    gap = step * task.size / task.format.bytes_per_token
    return (start + gap / 2) // gap != (start + size + gap / 2) // gap


def _may_take(task: LoadTask, start: float, step: float) -> bool:
    return _is_taken(task, start, task.weight / task.format.bytes_per_token, step)


def _sample(step: float, chosen: tuple[LoadTask, float]) -> list[tuple[str, WrittenTokens, list[str]]]:
    task, start = chosen

    def draft(blocks: list[Block]) -> tuple[WrittenTokens, list[str]]:
        tokens = task.format.read(blocks, task.context()).tokens
        return task.writer(tokens), tokens.column_names[len(CORE_COLUMNS) :]

    drafts = []
    for _, key, blocks in task.groups():
        size = sum(block.size for block in blocks)
        if _is_taken(task, start, size / task.format.bytes_per_token, step):
            key = f"{key}-sample"
            drafts.append(
                (key, *checkpoints.once(task.root, key, tuple[WrittenTokens, list[str]], partial(draft, blocks)))
            )
        start += size / task.format.bytes_per_token
        heartbeat(size)
    return drafts
