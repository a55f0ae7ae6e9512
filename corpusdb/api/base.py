"""A warehouse's place and resources, and the snapshots and jobs that its methods start from."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import current_reporter
from corpusdb.engine.resources import Resources
from corpusdb.errors import CorpusdbError, UsageError
from corpusdb.store import catalog_stamp, commits, layout, migrations
from corpusdb.store.manifest import Manifest
from corpusdb.store.summary import Summary

if TYPE_CHECKING:
    from corpusdb.engine.job import Job
    from corpusdb.tagging.tagged_corpus import TaggedCorpus


class Base:
    """What the groups of `Warehouse`'s methods share."""

    def __init__(
        self,
        path: str | Path | None = None,
        *,
        workers: int | None = None,
        memory_limit: str | int | None = None,
        scheduler: str | None = None,
        wait: bool = False,
    ) -> None:
        """Name a warehouse. Its folder is made by the first job.

        Args:
            path: The folder. Default: `$CORPUSDB_WAREHOUSE`, else `./warehouse`.
            workers: How many shards to work on at a time. Default: one per core.
            memory_limit: Bytes, or a size such as "4GB"; at least 1GB. It is kept by using fewer workers.
            scheduler: The address of a Dask cluster to run the tasks on.
            wait: Whether a job waits for another writer to finish, instead of failing.

        Example:
            >>> warehouse = Warehouse("warehouse", workers=2)
        """
        named = path or os.environ.get("CORPUSDB_WAREHOUSE")
        self._is_named = bool(named)
        self.path = Path(named or "warehouse").expanduser().resolve()
        self._resources = Resources.of(workers, memory_limit, scheduler)
        self._wait = wait
        self._reporter = current_reporter()

    def __repr__(self) -> str:
        return f"Warehouse({str(self.path)!r})"

    @property
    def _threads(self) -> Threads:
        return Threads(self._resources.workers)

    @contextmanager
    def _writing(self, command: str, settings: dict[str, Any]) -> Iterator["Job"]:
        """Run a block as one job. `settings` are the call's arguments, for the log."""
        from corpusdb.engine.transaction import transaction

        summary = Summary(command)
        self._reporter.job_started(summary)
        given = {name: value for name, value in settings.items() if value is not None}
        try:
            with transaction(
                self.path, summary, settings=given, resources=self._resources, reporter=self._reporter, wait=self._wait
            ) as job:
                yield job
        except CorpusdbError as error:
            error.summary = summary.as_dict() | {"error": str(error)}
            raise

    def _require_folder(self) -> None:
        if not layout.is_warehouse(self.path):
            raise UsageError(
                f"there is no warehouse at {self.path}. Start one with `corpusdb run`, or name it with -w."
            )

    def _snapshot(self) -> Manifest:
        """The last commit. If the warehouse has been moved, its catalog is brought up to date on the way."""
        self._require_folder()
        manifest = commits.read(self.path)
        may_refresh = manifest.commit and migrations.may_refresh_catalog(manifest)
        if may_refresh and not catalog_stamp.is_current(self.path, manifest):
            self._refresh_catalog()
        return manifest

    def _refresh_catalog(self) -> None:
        """A reader does this only if it can at once."""
        import duckdb

        from corpusdb.store import catalog, lock

        if lock.current_writer(self.path):
            return
        with suppress(CorpusdbError, OSError, duckdb.Error), lock.writer(self.path, "sql", wait=False, say=print):
            catalog.publish(self.path, commits.read(self.path))

    def _tagged(self, corpus: str | None, model: str | None) -> "TaggedCorpus":
        from corpusdb.tagging.tagged_corpus import TaggedCorpus

        return TaggedCorpus.of(self.path, self._snapshot(), corpus, model)
