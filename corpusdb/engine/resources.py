"""How much of the machine, or which cluster, a job may use."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass

from corpusdb.engine.executors import Executor, Threads
from corpusdb.errors import UsageError
from corpusdb.native import worker_cache
from corpusdb.native.machine import cores

MB = 1 << 20
# Measured peaks with a margin: the libraries and a model, and one worker on one shard.
BASE_MEMORY = 500_000_000
WORKER_MEMORY = 500_000_000
CACHE_PARTS = 12  # one worker cache takes at most this part of the workers' share
USUAL_WINDOW = 128 * MB  # the most that zstd itself allows unasked
TIGHT_MEMORY = 2_000_000_000
DEFAULT_SQL_MEMORY = 1536 * MB
_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12, "ki": 1 << 10, "mi": MB, "gi": 1 << 30, "ti": 1 << 40}


def parse_size(size: str | int) -> int:
    """The bytes of a size such as 4GB or 16MiB."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *([kmgt]i?)?b?", str(size).strip().lower())
    if not found:
        raise UsageError(f'"{size}" is not a size. Write it like 4GB or 1500MB.')
    return int(float(found[1]) * _UNITS[found[2] or ""])


@dataclass(frozen=True)
class Resources:
    """What a job may use, and each part's share of it."""

    workers: int
    memory: int | None = None  # bytes
    scheduler: str | None = None  # the address of a Dask cluster

    @classmethod
    def of(
        cls, workers: int | None = None, memory_limit: str | int | None = None, scheduler: str | None = None
    ) -> "Resources":
        """From the user's options. A memory limit is kept by fewer workers, on smaller shards if it is tight."""
        if workers is not None and workers < 1:
            raise UsageError("--workers must be 1 or more.")
        workers = workers or cores()
        memory = None if memory_limit is None else parse_size(memory_limit)
        if memory is not None:
            if memory < BASE_MEMORY + WORKER_MEMORY:
                raise UsageError(f"--memory-limit {memory_limit} is less than one worker needs. Allow at least 1GB.")
            workers = min(workers, (memory - BASE_MEMORY) // WORKER_MEMORY)
        return cls(workers, memory, scheduler)

    @property
    def has_local_threads(self) -> bool:
        """Whether the work is done in this process, and on more than one core."""
        return self.workers > 1 and not self.scheduler

    @property
    def sql_memory(self) -> int:
        """What a learner's DuckDB may hold before it spills to disk."""
        return DEFAULT_SQL_MEMORY if self.memory is None else (self.memory - BASE_MEMORY) // 2

    @property
    def cache_bytes(self) -> int:
        """What a process may cache of its vocabulary: so much for the tokeniser, and again for the tagger."""
        if self.memory is None:
            return worker_cache.DEFAULT_BYTES
        return (self.memory - BASE_MEMORY) // CACHE_PARTS

    @property
    def window_bytes(self) -> int | None:
        """What one worker has to spare for a decompressor."""
        if self.memory is None:
            return None
        return max(USUAL_WINDOW, (self.memory - BASE_MEMORY) // self.workers - WORKER_MEMORY)

    @property
    def shard_bytes(self) -> int:
        """How much input goes into one shard. Larger shards gain little speed and cost memory."""
        usual = "6MiB" if self.memory and self.memory < TIGHT_MEMORY else "16MiB"
        return max(64, parse_size(os.environ.get("CORPUSDB_SHARD_SIZE", usual)))

    def executor(self, say: Callable[[str], None]) -> Executor:
        if self.scheduler:
            from corpusdb.engine.cluster import Cluster

            return Cluster(self.scheduler, say)
        return Threads(self.workers)
