"""The questions that `Warehouse` and the commands ask, from their arguments to their rows."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from corpusdb.analysis.search.association.collocates import Window, find_collocates
from corpusdb.analysis.search.association.items import Items, TagChoice
from corpusdb.analysis.search.concordance import Page, concordance
from corpusdb.analysis.search.frequencies import distribution, frequency_list
from corpusdb.analysis.search.hints import hints_for
from corpusdb.analysis.search.query import Query
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.tasks import stream_results
from corpusdb.engine.executors import Executor
from corpusdb.engine.reporter import Reporter
from corpusdb.errors import UsageError
from corpusdb.store.manifest import Manifest


@dataclass(frozen=True)
class Searcher:
    """Answers questions about one scope in one commit. `text` is always a query, in CQL or simple."""

    manifest: Manifest
    scope: Scope
    executor: Executor
    reporter: Reporter  # is told why a query has no match

    def count(self, text: str) -> int:
        """The number of matches."""
        query = Query.of(text, self.scope)
        count = sum(stream_results(self.executor, query.count, self.scope.shards()))
        if not count:
            self._give_hints(query)
        return count

    def search(self, text: str, page: Page, by: str | None, per: str | None) -> Iterator[pl.DataFrame]:
        """A concordance; or a frequency list `by` an attribute; or the matches `per` value of a column of documents.

        The rows come in parts, of which the first may be empty.
        """
        query = Query.of(text, self.scope)
        if (by and per) or ((by or per) and page.needs_all_matches):
            raise UsageError("--by and --per count all matches, so neither goes with the other, --sort or --random.")
        parts: Iterable[pl.DataFrame]
        if by:
            rows = frequency_list(query, by, self.executor)
            parts = [rows.head(page.limit) if page.limit else rows]
        elif per:
            parts = [distribution(query, manifest=self.manifest, column=per, executor=self.executor)]
        else:
            parts = concordance(query, page, self.executor)
        has_matches = False
        for part in parts:
            has_matches |= bool(part["n"].sum() if per else len(part))
            yield part
        if not has_matches:
            self._give_hints(query)

    def collocates(self, text: str, by: str, tags: TagChoice, window: Window) -> pl.DataFrame:
        """All the items within a window around a match, in any order."""
        query = Query.of(text, self.scope)
        items = Items.of(self.scope, by, tags)
        rows, matches = find_collocates(query, items=items, window=window, executor=self.executor)
        if not matches:
            self._give_hints(query)
        return rows

    def keywords(
        self, against: str | None, model: str | None, by: str, tags: TagChoice, min_documents: str | float | None
    ) -> pl.DataFrame:
        """All the items that are commoner in the scope than in the corpus `against`, or else in the rest of its own."""
        from corpusdb.analysis.search.association.keywords import find_keywords  # it imports every format

        if against is None and self.scope.chosen is None:
            raise UsageError("say what to compare: some documents with the rest (--where), or --against a corpus.")
        if against == self.scope.name:
            raise UsageError(f'"{against}" cannot be compared with itself. Name another corpus, or use --where alone.')
        reference = None
        if against is not None:
            if not model and self.scope.tagged:  # both sides should be tagged alike
                model = self.scope.tagged.model_name
            reference = Scope.of(self.scope.root, self.manifest, corpus=against, model=model)
        items = Items.of(self.scope, by, tags)
        return find_keywords(
            self.scope, against=reference, items=items, min_documents=min_documents, executor=self.executor
        )

    def _give_hints(self, query: Query) -> None:
        for hint in hints_for(query):
            self.reporter.warn(hint)


@contextmanager
def open_searcher(
    root: Path,
    manifest: Manifest,
    executor: Executor,
    reporter: Reporter,
    corpus: str | None,
    model: str | None,
    where: str | None,
) -> Iterator[Searcher]:
    """Open a scope for questions, and close the executor after them."""
    with closing(executor):
        scope = Scope.of(root, manifest, corpus=corpus, model=model, where=where)
        yield Searcher(manifest, scope, executor=executor, reporter=reporter)
