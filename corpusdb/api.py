"""The Python interface. The commands wrap it."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

import duckdb

from corpusdb import methods
from corpusdb.engine.executors import Threads
from corpusdb.engine.job import Job, new_summary, writing
from corpusdb.engine.reporter import Reporter
from corpusdb.engine.resources import Resources
from corpusdb.errors import CorpusdbError, UsageError
from corpusdb.store import catalog, layout, lock, manifest
from corpusdb.store.manifest import Manifest, check_name

if TYPE_CHECKING:
    from corpusdb.model import Model
    from corpusdb.pipeline.reading import TaggedCorpus
    from corpusdb.pipeline.settings import LoadSettings

Summary = dict[str, Any]
Inputs = str | Path | Sequence[str | Path]


class LoadOptions(TypedDict, total=False):
    """The options of `corpusdb load`, by the same names."""

    lang: str | None
    format: str | None
    encoding: str | Sequence[str] | None
    text_column: str | None
    id_column: str | None
    on_error: Literal["fail", "skip"] | None
    prune: bool
    unique: Literal["id", "text", "none"] | None
    max_rejects: int | float | str | None
    max_removed: int | float | str | None


class Warehouse:
    """A folder of corpora, models and tags. Each writing call is one job: it commits whole, or not at all.

    Every failure that a user can act on raises `CorpusdbError`.
    """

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
        self._reporter = Reporter()
        self._summary: Summary = {}  # of the latest job

    def __repr__(self) -> str:
        return f"Warehouse({str(self.path)!r})"

    def run(
        self,
        inputs: Inputs,
        *,
        corpus: str = "main",
        model: str | None = None,
        method: str | None = None,
        retrain: bool = False,
        **options: Unpack[LoadOptions],
    ) -> Summary:
        """Load what is new, train the model unless it exists, and tag what is untagged."""
        from corpusdb.pipeline.run import check_method, run

        name = check_name("model", model or method or methods.DEFAULT)
        check_method(manifest.read(self.path), name, method, retrain)
        paths, settings = self._load_settings(corpus, inputs, options)
        arguments = {"inputs": paths, "corpus": corpus, "model": name, "method": method, "retrain": retrain}
        with self._writing("run", arguments | dict(options)) as job:
            run(job, corpus, paths, settings, name, method, retrain)
        return job.summary

    def load(self, corpus: str, inputs: Inputs, **options: Unpack[LoadOptions]) -> Summary:
        """Add files, folders or globs to a corpus. Unchanged files cost nothing; a changed one replaces itself."""
        from corpusdb.pipeline.load import Loader

        paths, settings = self._load_settings(corpus, inputs, options)
        with self._writing("load", {"corpus": corpus, "inputs": paths} | dict(options)) as job:
            loader = Loader(job, corpus, paths, settings)
            loader.read()
            loader.warn_of_untagged()
        return job.summary

    def train(
        self,
        method: str,
        corpora: str | Sequence[str],
        *,
        name: str | None = None,
        lang: str | None = None,
        **options: Any,
    ) -> Summary:
        """Train a model, by default under the method's name. `options` are the method's flags, with _ for -."""
        from corpusdb.languages.pack import resolve
        from corpusdb.pipeline.train import options_for, train

        checked = options_for(method, options)
        name, lang = check_name("model", name or method), lang and resolve(lang)
        corpora = [corpora] if isinstance(corpora, str) else list(corpora)
        self._require_folder()
        with self._writing(
            "train", {"method": method, "corpora": corpora, "model": name, "lang": lang} | options
        ) as job:
            train(job, name, method, corpora, checked, lang)
        return job.summary

    def tag(self, corpus: str, model: str) -> Summary:
        """Tag whatever of the corpus this model has not tagged yet."""
        from corpusdb.pipeline.tag import tag

        self._require_folder()
        with self._writing("tag", {"corpus": corpus, "model": model}) as job:
            tag(job, corpus, model)
        return job.summary

    def restore(self, run_id: str) -> Summary:
        """Put the warehouse back as it stood before a run. This is a run too, so it can be undone in turn."""
        from corpusdb.pipeline.restoring import restore

        self._require_folder()
        with self._writing("restore", {"run_id": run_id}) as job:
            restore(job, run_id)
        return job.summary

    def export(
        self,
        corpus: str | None = None,
        path: str | Path | None = None,
        *,
        model: str | None = None,
        format: str | None = None,
        where: str | None = None,
        since: str | None = None,
    ) -> None:
        """Write a tagged corpus to a file, an `s3://` object or, with no path, stdout.

        `where` is a SQL condition on the view `documents`; `since` is a run's id, and keeps what changed after it.
        """
        from corpusdb import formats
        from corpusdb.pipeline import export, selecting
        from corpusdb.pipeline.output import output

        writer = formats.writer(format or (formats.by_suffix(str(path or "")) or formats.DEFAULT_WRITER).name)
        tagged = self._tagged(corpus, model)
        if path and {source.path for source in tagged.corpus.sources} & {str(path), os.path.realpath(path)}:
            raise UsageError(f"{path} is one of this corpus's own input files. Name another output.")
        chosen = selecting.chosen(tagged, where, since)
        with output(path, self.path) as sink:
            export.export(tagged, writer, sink, self._threads, self._reporter, chosen)

    def evaluate(
        self, corpus: str, model: str, *, gold: str | None = None, map: str | None = None, folds: int | None = None
    ) -> Summary:
        """Score a model against a corpus's gold tags; the result is what `corpusdb eval --json` prints."""
        from corpusdb.analysis.evaluation.folds import cross_validate
        from corpusdb.analysis.evaluation.scoring import Scoring, evaluate

        scoring = Scoring.of(self._tagged(corpus, model), gold, map)
        if folds is None:
            return evaluate(scoring, self._threads)
        return cross_validate(scoring, self._snapshot(), folds, self._resources, self._reporter)

    def model(self, name: str = methods.DEFAULT) -> "Model":
        """A trained model, for tagging strings and Polars columns with no load step."""
        from corpusdb.model import Model

        return Model(self.path, name, self._snapshot().model(name))

    def sql(self, query: str) -> duckdb.DuckDBPyRelation:
        """Query the last commit. The relation keeps seeing that commit, and never blocks a writer."""
        from corpusdb.store.queries import explained

        with explained():
            return self._connect().sql(query)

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
        from corpusdb.pipeline.reading import TaggedCorpus

        return TaggedCorpus.of(self.path, self._snapshot(), corpus, model)

    def _load_settings(self, corpus: str, inputs: Inputs, options: LoadOptions) -> tuple[list[str], "LoadSettings"]:
        from corpusdb.inputs.discovery import check_matches, checked
        from corpusdb.pipeline.settings import LoadSettings

        check_name("corpus", corpus)
        settings = LoadSettings.of(dict(options))
        paths = checked([inputs] if isinstance(inputs, str | Path) else inputs)
        if not settings.prune:
            check_matches(paths)
        return paths, settings
