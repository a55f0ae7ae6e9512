"""The calls that load, train and tag. Each is one job, and returns the summary that `--json` prints."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union, cast

from corpusdb.api.base import Base
from corpusdb.ingest.options import LoadOptions, RunOptions
from corpusdb.store import commits
from corpusdb.store.manifest import check_name

if TYPE_CHECKING:
    from corpusdb.inputs.discovery import Given
    from corpusdb.inputs.frames import Frame

Inputs = Union[str, Path, Sequence[str | Path], "Frame"]


class Jobs(Base):
    def run(
        self,
        inputs: Inputs,
        *,
        corpus: str = "main",
        model: str | None = None,
        method: str | None = None,
        retrain: bool = False,
        **options: Any,
    ) -> dict[str, Any]:
        """Load what is new, train the model unless it exists, and tag what is untagged.

        Args:
            inputs: Files, folders, globs or `s3://` names; or a Polars, pandas or Arrow table with a document a row.
            corpus: The corpus to load into.
            model: The model to use or train. Default: the method's name.
            method: How to train it. Default: "auto".
            retrain: Whether to train a new version of the model, and tag again.
            options: The other flags of `corpusdb run`, with _ for -, such as `unique="text"` or `encoder=True`.

        Example:
            >>> warehouse.run("examples")["documents"]
            5
        """
        from corpusdb.ingest.option_checks import checked
        from corpusdb.ingest.running.models import check_method, model_name
        from corpusdb.ingest.running.run import run

        arguments = {"corpus": check_name("corpus", corpus), "model": model, "method": method, "retrain": retrain}
        run_options = checked(RunOptions, arguments | options)
        check_method(commits.read(self.path), run_options)
        given = _checked_inputs(inputs, run_options)
        logged = {"inputs": given} | arguments | {"model": model_name(run_options)} | options
        with self._writing("run", logged) as job:
            run(job, given, run_options)
        return job.summary.as_dict()

    def load(self, corpus: str, inputs: Inputs, **options: Any) -> dict[str, Any]:
        """Tokenise files into a corpus. A changed file replaces itself, and an unchanged one costs nothing.

        Args:
            corpus: The corpus's name. It is made if it is new.
            inputs: As for `run`.
            options: The flags of `corpusdb load`, with _ for -.

        Example:
            >>> warehouse.load("letters", "examples/letter.txt", lang="en")["documents_added"]
            1
        """
        from corpusdb.ingest.load import load
        from corpusdb.ingest.option_checks import checked

        check_name("corpus", corpus)
        load_options = checked(LoadOptions, options)
        given = _checked_inputs(inputs, load_options)
        with self._writing("load", {"corpus": corpus, "inputs": given} | options) as job:
            load(job, corpus, given, load_options)
        return job.summary.as_dict()

    def train(
        self,
        method: str,
        corpora: str | Sequence[str],
        *,
        name: str | None = None,
        lang: str | None = None,
        **options: Any,
    ) -> dict[str, Any]:
        """Train a model. Corpora that an earlier version of it had tagged are tagged again.

        Args:
            method: auto, functional, window, hmm, brill, bootstrap or types.
            corpora: One or more corpora to learn from.
            name: The model's name. Default: the method's.
            lang: A language code, or a pack's folder. Default: the corpora's.
            options: The flags of `corpusdb train METHOD`, with _ for -.

        Example:
            >>> warehouse.train("brill", "main", name="small", max_rules=20)["version"]
            1
        """
        from corpusdb.languages.pack import resolve
        from corpusdb.training.train import options_for, train

        method_options = options_for(method, options)
        name = check_name("model", name or method)
        lang = lang and resolve(lang)
        corpora = [corpora] if isinstance(corpora, str) else list(corpora)
        self._require_folder()
        logged = {"method": method, "corpora": corpora, "model": name, "lang": lang} | options
        with self._writing("train", logged) as job:
            train(job, name, method=method, corpora=corpora, options=method_options, lang=lang)
        return job.summary.as_dict()

    def tag(self, corpus: str, model: str) -> dict[str, Any]:
        """Tag whatever of a corpus a model has not tagged yet.

        Args:
            corpus: The corpus's name.
            model: The model's name.

        Example:
            >>> warehouse.tag("main", "auto")["tokens_tagged"]  # `run` has tagged it all
            0
        """
        from corpusdb.tagging.tag import tag
        from corpusdb.training.staleness import warn_if_outgrown

        self._require_folder()
        with self._writing("tag", {"corpus": corpus, "model": model}) as job:
            tag(job, corpus, model)
            warn_if_outgrown(job, model)
        return job.summary.as_dict()


def _checked_inputs(inputs: Inputs, options: LoadOptions) -> Sequence["Given"]:
    """Refuse what is not there before the job starts, so that a typing mistake creates nothing."""
    from corpusdb.inputs.arguments import check_matches, checked
    from corpusdb.inputs.frames import as_parquet, is_frame

    if is_frame(inputs):
        return [as_parquet(cast("Frame", inputs))]
    paths = checked([inputs] if isinstance(inputs, str | Path) else cast(Sequence[str], inputs))
    if not options.prune:  # with it, a pattern that no longer matches means that its files are gone
        check_matches(paths)
    return paths
