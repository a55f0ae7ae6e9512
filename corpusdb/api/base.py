"""A warehouse's place and resources, and the snapshots and jobs that its methods start from."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from corpusdb.engine.executors import Threads
from corpusdb.engine.job import Job, new_summary, writing
from corpusdb.engine.reporter import reporter_for_library
from corpusdb.engine.resources import Resources
from corpusdb.errors import CorpusdbError, UsageError
from corpusdb.store import catalog, layout, lock, manifest
from corpusdb.store.manifest import Manifest

if TYPE_CHECKING:
    from corpusdb.tagging.tagged_corpus import TaggedCorpus

Summary = dict[str, Any]


class Base:
    def __init__(
        self,
        path: str | Path | None = None,
        *,
        workers: int | None = None,
        memory_limit: str | int | None = None,
        scheduler: str | None = None,
        wait: bool = False,
    ) -> None:
        self.path = Path(path or os.environ.get("CORPUSDB_WAREHOUSE") or "warehouse").expanduser().resolve()
        self._resources = Resources.of(workers, memory_limit, scheduler)
        self._wait = wait
        self._reporter = reporter_for_library()
        self._summary: Summary = {}  # of the latest job

    def __repr__(self) -> str:
        return f"Warehouse({str(self.path)!r})"

    @property
    def _threads(self) -> Threads:
        return Threads(self._resources.workers)

    @contextmanager
    def _writing(self, command: str, settings: Summary) -> Iterator[Job]:
        given = {name: value for name, value in settings.items() if value is not None}
        self._summary = summary = new_summary(command)
        try:
            with writing(self.path, summary, given, self._resources, self._reporter, self._wait) as job:
                yield job
        except CorpusdbError as error:
            error.summary = summary | {"error": str(error)}
            raise

    def _require_folder(self) -> None:
        if not any(
            (self.path / name).exists() for name in (layout.MANIFEST, layout.LOG, layout.HOLDER, layout.CATALOG_STAMP)
        ):
            raise UsageError(
                f"there is no warehouse at {self.path}. Start one with `corpusdb run`, or name it with -w."
            )

    def _snapshot(self) -> Manifest:
        """The last commit. If the warehouse has been moved, its catalog is brought up to date on the way."""
        self._require_folder()
        state = manifest.read(self.path)
        is_upgraded = state.format_version == manifest.FORMAT_VERSION  # a reader writes nothing to an older format
        is_behind = state.commit and is_upgraded and not catalog.is_current(self.path, state)
        if is_behind and not lock.current_writer(self.path):
            with suppress(CorpusdbError, OSError, duckdb.Error), lock.writer(self.path, "sql", wait=False, say=print):
                catalog.publish(self.path, manifest.read(self.path))
        return state

    def _connect(self) -> duckdb.DuckDBPyConnection:
        return catalog.open_views(self.path, self._snapshot())

    def _tagged(self, corpus: str | None, model: str | None) -> "TaggedCorpus":
        from corpusdb.tagging.tagged_corpus import TaggedCorpus

        return TaggedCorpus.of(self.path, self._snapshot(), corpus, model)
