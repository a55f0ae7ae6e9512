"""The questions that `Warehouse` and the commands ask, from their arguments to their rows."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from corpusdb.analysis.search import association, concordance
from corpusdb.analysis.search.association import Items
from corpusdb.analysis.search.query import Query
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.working import results
from corpusdb.engine.executors import Executor
from corpusdb.errors import UsageError
from corpusdb.store.manifest import Manifest


@dataclass(frozen=True)
class Asking:
    manifest: Manifest
    scope: Scope
    executor: Executor

    def count(self, text: str) -> int:
        return sum(results(self.executor, Query.of(text, self.scope).count, self.scope.shards()))

    def search(self, text: str, page: concordance.Page, by: str | None, per: str | None) -> Iterator[pl.DataFrame]:
        """In parts, of which the first may be empty."""
        query = Query.of(text, self.scope)
        if (by and per) or ((by or per) and (page.sort or page.random)):
            raise UsageError("--by and --per count all matches, so neither goes with the other, --sort or --random.")
        if by:
            return iter([concordance.frequency_list(query, by, self.executor)[: page.limit or None]])
        if per:
            return iter([concordance.distribution(query, self.manifest, per, self.executor)])
        return concordance.lines(query, page, self.executor)

    def collocates(self, text: str, items: Items, left: int, right: int) -> pl.DataFrame:
        return association.collocates(Query.of(text, self.scope), items, left, right, self.executor)

    def keywords(self, against: str | None, model: str | None, items: Items) -> pl.DataFrame:
        if against is None and self.scope.chosen is None:
            raise UsageError("say what to compare: some documents with the rest (--where), or --against a corpus.")
        if against == self.scope.name:
            raise UsageError(f'"{against}" cannot be compared with itself. Name another corpus, or use --where alone.')
        model = model or (self.scope.tagged.model_name if self.scope.tagged else None)
        other = None if against is None else Scope.of(self.scope.root, self.manifest, against, model, None)
        return association.keywords(self.scope, other, items, self.executor)


@contextmanager
def asking(
    root: Path, manifest: Manifest, executor: Executor, corpus: str | None, model: str | None, where: str | None
) -> Iterator[Asking]:
    with closing(executor):
        yield Asking(manifest, Scope.of(root, manifest, corpus, model, where), executor)
