"""The questions that `Warehouse` and the commands ask, from their arguments to their rows."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from corpusdb.analysis.search.association import Items
from corpusdb.analysis.search.collocates import Window, find_collocates
from corpusdb.analysis.search.concordance import Page, concordance
from corpusdb.analysis.search.frequencies import distribution, frequency_list
from corpusdb.analysis.search.keywords import find_keywords
from corpusdb.analysis.search.query import Query
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.tasks import stream_results
from corpusdb.engine.executors import Executor
from corpusdb.errors import UsageError
from corpusdb.store.manifest import Manifest


@dataclass(frozen=True)
class Searcher:
    """Answers questions about one scope in one commit. `text` is always a query, in CQL or simple."""

    manifest: Manifest
    scope: Scope
    executor: Executor

    def count(self, text: str) -> int:
        """The number of matches."""
        query = Query.of(text, self.scope)
        return sum(stream_results(self.executor, query.count, self.scope.shards()))

    def search(self, text: str, page: Page, by: str | None, per: str | None) -> Iterator[pl.DataFrame]:
        """A concordance; or a frequency list `by` an attribute; or the matches `per` value of a column of documents.

        The rows come in parts, of which the first may be empty.
        """
        query = Query.of(text, self.scope)
        if (by and per) or ((by or per) and page.needs_all_matches):
            raise UsageError("--by and --per count all matches, so neither goes with the other, --sort or --random.")
        if by:
            rows = frequency_list(query, by, self.executor)
            return iter([rows.head(page.limit) if page.limit else rows])
        if per:
            return iter([distribution(query, manifest=self.manifest, column=per, executor=self.executor)])
        return concordance(query, page, self.executor)

    def collocates(self, text: str, items: Items, left: int, right: int) -> pl.DataFrame:
        """All the items within so many tokens to the left and the right of a match, in any order."""
        query = Query.of(text, self.scope)
        return find_collocates(query, items=items, window=Window(left, right), executor=self.executor)

    def keywords(self, against: str | None, model: str | None, items: Items) -> pl.DataFrame:
        """All the items that are commoner in the scope than in the corpus `against`, or else in the rest of its own."""
        if against is None and self.scope.chosen is None:
            raise UsageError("say what to compare: some documents with the rest (--where), or --against a corpus.")
        if against == self.scope.name:
            raise UsageError(f'"{against}" cannot be compared with itself. Name another corpus, or use --where alone.')
        reference = None
        if against is not None:
            if not model and self.scope.tagged:  # both sides should be tagged alike
                model = self.scope.tagged.model_name
            reference = Scope.of(self.scope.root, self.manifest, corpus=against, model=model)
        return find_keywords(self.scope, against=reference, items=items, executor=self.executor)


@contextmanager
def open_searcher(
    root: Path, manifest: Manifest, executor: Executor, corpus: str | None, model: str | None, where: str | None
) -> Iterator[Searcher]:
    """Open a scope for questions, and close the executor after them."""
    with closing(executor):
        scope = Scope.of(root, manifest, corpus=corpus, model=model, where=where)
        yield Searcher(manifest, scope, executor)
