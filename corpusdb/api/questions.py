"""The methods that read a warehouse. Each sees one whole commit, and blocks no writer."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import duckdb

from corpusdb import methods
from corpusdb.api.base import Base, Summary
from corpusdb.errors import UsageError, unknown

if TYPE_CHECKING:
    import polars as pl

    from corpusdb.analysis.search.asking import Asking
    from corpusdb.model import Model


class Questions(Base):
    def search(
        self,
        query: str,
        *,
        corpus: str | None = None,
        model: str | None = None,
        where: str | None = None,
        limit: int | None = None,
        width: int = 5,
        by: Literal["word", "lemma", "tag"] | None = None,
        per: str | None = None,
        sort: Literal["left", "right"] | None = None,
        random: int | None = None,
        seed: int = 0,
    ) -> "pl.DataFrame":
        """All matches of CQL or a simple query, up to `limit`: before, match, after, and where each stands.

        `where` is a SQL condition on `documents`. `by` gives a frequency list instead, and `per` the matches per
        million tokens for each value of a column of `documents`.
        """
        import polars as pl

        from corpusdb.analysis.search.concordance import Page

        with self._asking(corpus, model, where) as asking:
            return pl.concat(asking.search(query, Page(limit, width, sort, random, seed), by, per))

    def count(
        self, query: str, *, corpus: str | None = None, model: str | None = None, where: str | None = None
    ) -> int:
        """The number of rows that `search` would give."""
        with self._asking(corpus, model, where) as asking:
            return asking.count(query)

    def collocates(
        self,
        query: str,
        *,
        corpus: str | None = None,
        model: str | None = None,
        where: str | None = None,
        left: int = 5,
        right: int = 5,
        by: Literal["word", "lemma"] = "word",
        tag: str | None = None,
        sort: Literal["log_dice", "mi", "t_score", "log_likelihood", "n"] = "log_dice",
        min_count: int = 1,
        limit: int | None = 20,
    ) -> "pl.DataFrame":
        """The words near a query's matches: collocate, n, log_dice, mi, t_score, log_likelihood and total."""
        from corpusdb.analysis.search.association import Items, top

        with self._asking(corpus, model, where) as asking:
            return top(asking.collocates(query, Items(by, tag), left, right), sort, min_count, limit)

    def keywords(
        self,
        *,
        where: str | None = None,
        against: str | None = None,
        corpus: str | None = None,
        model: str | None = None,
        by: Literal["word", "lemma"] = "word",
        tag: str | None = None,
        sort: Literal["log_likelihood", "log_ratio", "n"] = "log_likelihood",
        min_count: int = 1,
        limit: int | None = 20,
    ) -> "pl.DataFrame":
        """The words that are commoner in the documents that meet `where` than in the rest, or in another corpus."""
        from corpusdb.analysis.search.association import Items, top

        others = [name for name in self._snapshot().corpora if name != against] if against and not corpus else []
        with self._asking(others[0] if len(others) == 1 else corpus, model, where) as asking:
            return top(asking.keywords(against, model, Items(by, tag)), sort, min_count, limit)

    def status(self) -> Summary:
        """The corpora and models, what is tagged, and who is writing: what `corpusdb status --json` prints."""
        from corpusdb.maintenance import upkeep

        return upkeep.status(self.path, self._snapshot())

    def scan(self, view: str = "tagged") -> "pl.LazyFrame":
        """A view of the last commit, with Polars' filters and choice of columns passed on to the files."""
        from corpusdb.store.views import schema

        if view not in schema():
            raise unknown("view", view, schema())
        return self.sql(f"from {view}").pl(lazy=True)

    def export_model(self, name: str, path: str | Path | None) -> None:
        """Write a model as one file of tables, for `import_model` or `Model.load`."""
        from corpusdb.export.model_files import write_model
        from corpusdb.export.output import output

        model = self._snapshot().model(name)
        with output(path, self.path) as sink:
            write_model(self.path, name, model, sink)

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
        from corpusdb.export import selection, tagged_files
        from corpusdb.export.output import output

        writer = formats.writer(format or (formats.by_suffix(str(path or "")) or formats.DEFAULT_WRITER).name)
        tagged = self._tagged(corpus, model)
        if path and {source.path for source in tagged.corpus.sources} & {str(path), os.path.realpath(path)}:
            raise UsageError(f"{path} is one of this corpus's own input files. Name another output.")
        chosen = selection.chosen(tagged, where, since)
        with output(path, self.path) as sink:
            tagged_files.export(tagged, writer, sink, self._threads, self._reporter, chosen)

    def evaluate(
        self,
        corpus: str,
        model: str | None = None,
        *,
        gold: str | None = None,
        map: str | None = None,
        folds: int | None = None,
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

    def sql(self, query: str, params: Sequence[Any] | dict[str, Any] | None = None) -> duckdb.DuckDBPyRelation:
        """Query the last commit. The relation keeps seeing that commit, and never blocks a writer.

        `params` fill the query's `?` marks from a list, or its `$name` marks from a dict.
        """
        from corpusdb.store.queries import explained

        with explained():
            return self._connect().sql(query, params=params)

    def _asking(self, corpus: str | None, model: str | None, where: str | None) -> AbstractContextManager["Asking"]:
        from corpusdb.analysis.search.asking import asking

        executor = self._resources.executor(self._reporter.say)
        return asking(self.path, self._snapshot(), executor, corpus, model, where)
