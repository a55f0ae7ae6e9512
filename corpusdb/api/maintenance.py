"""The calls that keep a warehouse in order."""

from typing import Any

from corpusdb.api.base import Base
from corpusdb.errors import CorpusdbError, UsageError


class Maintenance(Base):
    def status(self) -> dict[str, Any]:
        """The corpora and models, what is tagged, and who is writing: what `corpusdb status --json` prints.

        Example:
            >>> warehouse.status()["corpora"]["main"]["files"]
            5
        """
        from corpusdb.maintenance.status import status

        return status(self.path, self._snapshot())

    def verify(self) -> dict[str, Any]:
        """Check every live file's checksum and row count. Damaged files are marked, and the next run rebuilds them.

        It returns the number of `files`, and `damaged`: what is wrong with each damaged one, by its path.

        Example:
            >>> warehouse.verify()["damaged"]
            {}
        """
        from corpusdb.maintenance.verify import find_damage, note_damage

        manifest = self._snapshot()
        damaged = find_damage(self.path, manifest, self._threads, self._reporter)
        findings = {"files": len(set(manifest.files())), "damaged": damaged}
        if list(damaged) != manifest.damaged:
            try:
                with self._writing("verify", {}) as job:
                    note_damage(job, list(damaged))
            except CorpusdbError as error:
                error.summary = findings  # they hold, though they could not be marked
                raise
        return findings

    def drop(self, name: str | None = None, *, corpus: str | None = None, model: str | None = None) -> dict[str, Any]:
        """Remove a corpus or a model. `gc` then frees the space.

        Args:
            name: A corpus or a model, where no other has that name.
            corpus: The corpus to drop, with its tags.
            model: The model to drop. With `corpus`, only its tags there.

        Example:
            >>> summary = warehouse.load("spare", "examples/bees.txt")
            >>> warehouse.drop("spare")["documents_removed"]
            1
        """
        from corpusdb.maintenance.drop import drop

        if (name is None) == (corpus is None and model is None):
            raise UsageError("say what to drop: a NAME, or else --corpus NAME and/or --model NAME.")
        self._require_folder()
        with self._writing("drop", {"name": name, "corpus": corpus, "model": model}) as job:
            drop(job, name, corpus, model)
        return job.summary.as_dict()

    def restore(self, run_id: str) -> dict[str, Any]:
        """Put the warehouse back as it stood before a run. This is a run too, so it can be undone in turn.

        Args:
            run_id: From a job's summary, or the view `runs`.

        Example:
            >>> mistake = warehouse.drop("main")
            >>> warehouse.restore(mistake["run_id"])["documents_added"]
            5
        """
        from corpusdb.maintenance.restore import restore

        self._require_folder()
        with self._writing("restore", {"run_id": run_id}) as job:
            restore(job, run_id)
        return job.summary.as_dict()

    def gc(self, grace: str | float = "1h", *, dry_run: bool = False) -> dict[str, Any]:
        """Delete the files that no longer belong to the warehouse, and that no reader should still hold.

        Args:
            grace: Spare the files that were retired less long ago: seconds, or a time such as "30m" or "2d".
            dry_run: Whether only to count what would go.

        Example:
            >>> warehouse.gc("7d")["files_removed"]
            0
        """
        from corpusdb.maintenance.garbage import collect_garbage, parse_seconds

        seconds = parse_seconds(grace)
        self._require_folder()
        with self._writing("gc", {"grace": grace, "dry_run": dry_run}) as job:
            collect_garbage(job, seconds, dry_run)
        return job.summary.as_dict()
