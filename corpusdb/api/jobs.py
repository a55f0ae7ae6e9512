"""The methods that change a warehouse. Each is one job."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Union, Unpack, cast

from corpusdb import methods
from corpusdb.api.base import Base, Summary
from corpusdb.errors import UsageError
from corpusdb.store import manifest
from corpusdb.store.manifest import check_name

if TYPE_CHECKING:
    from corpusdb.ingest.options import LoadSettings
    from corpusdb.inputs.discovery import Given
    from corpusdb.inputs.frames import Frame

Inputs = Union[str, Path, Sequence[str | Path], "Frame"]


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
    exclude: str | Sequence[str] | None
    metadata: str | Path | None
    max_rejects: int | float | str | None
    max_removed: int | float | str | None


class Jobs(Base):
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
        from corpusdb.ingest.run import check_method, run

        name = check_name("model", model or method or methods.DEFAULT)
        check_method(manifest.read(self.path), name, method, retrain)
        paths, settings = self._load_settings(corpus, inputs, options)
        arguments = {"inputs": paths, "corpus": corpus, "model": name, "method": method, "retrain": retrain}
        with self._writing("run", arguments | dict(options)) as job:
            run(job, corpus, paths, settings, name, method, retrain, is_named=model is not None)
        return job.summary

    def load(self, corpus: str, inputs: Inputs, **options: Unpack[LoadOptions]) -> Summary:
        """Add files, folders, globs or a frame to a corpus. A changed file replaces itself; others cost nothing."""
        from corpusdb.ingest.load import Loader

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
        from corpusdb.training.train import options_for, train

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
        from corpusdb.tagging.tag import tag

        self._require_folder()
        with self._writing("tag", {"corpus": corpus, "model": model}) as job:
            tag(job, corpus, model)
        return job.summary

    def restore(self, run_id: str) -> Summary:
        """Put the warehouse back as it stood before a run. This is a run too, so it can be undone in turn."""
        from corpusdb.maintenance.restore import restore

        self._require_folder()
        with self._writing("restore", {"run_id": run_id}) as job:
            restore(job, run_id)
        return job.summary

    def import_model(self, path: str | Path, *, name: str | None = None) -> Summary:
        """Add a model from a file that `export_model` wrote, by default under the name that it had."""
        from corpusdb.export.model_files import import_model

        if not Path(path).is_file():
            raise UsageError(f"{path}: no such file. Check the path.")
        with self._writing("model import", {"path": str(path), "name": name}) as job:
            import_model(job, Path(path), name and check_name("model", name))
        return job.summary

    def _load_settings(
        self, corpus: str, inputs: Inputs, options: LoadOptions
    ) -> tuple[Sequence["Given"], "LoadSettings"]:
        from corpusdb.ingest.options import LoadSettings
        from corpusdb.inputs.discovery import check_matches, checked
        from corpusdb.inputs.frames import as_parquet, is_frame

        check_name("corpus", corpus)
        settings = LoadSettings.of(dict(options))
        if is_frame(inputs):
            return [as_parquet(cast("Frame", inputs))], settings
        paths = checked([inputs] if isinstance(inputs, str | Path) else cast(Sequence[str], inputs))
        if not settings.prune:
            check_matches(paths)
        return paths, settings
