"""The calls that search a corpus and count its words. `docs/search.md` has the query language and the measures."""

from collections.abc import Generator, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Literal

from corpusdb.api.base import Base

if TYPE_CHECKING:
    import polars as pl

    from corpusdb.analysis.search.searcher import Searcher


class Search(Base):
    def search(
        self,
        query: str,
        *,
        corpus: str | None = None,
        model: str | None = None,
        where: str | None = None,
        limit: int | None = None,
        width: int = 5,
        by: str | None = None,
        per: str | None = None,
        sort: Literal["left", "right"] | None = None,
        random: int | None = None,
        seed: int = 0,
    ) -> "pl.DataFrame":
        """Find a word or a pattern. It gives a row a match: `before`, `match`, `after`, and where it stands.

        Args:
            query: CQL, or words and tags with * and ? as wildcards.
            corpus: The corpus. Default: the only one.
            model: The model whose tags are searched. Default: the only one that has tagged the corpus.
            where: A SQL condition on the view `documents`, such as "year > 2000".
            limit: The most rows to give. Default: all.
            width: The tokens of context on either side.
            by: Give a frequency list of the matches instead, by "word", "lemma", "tag", "features" or "fine_tag".
            per: Give the matches per million tokens instead, for each value of this column of `documents`.
            sort: Sort by the "left" or the "right" context, as a dictionary would. Default: corpus order.
            random: Take a random sample of so many matches.
            seed: Another seed gives another sample.

        Example:
            >>> warehouse.search('"other" [lemma="bee"]', width=2, limit=1).select("before", "match", "after").rows()
            [('Perhaps the', 'other bees', 'simply followed')]
        """
        import polars as pl

        batches = self.search_batches(
            query,
            corpus=corpus,
            model=model,
            where=where,
            limit=limit,
            width=width,
            by=by,
            per=per,
            sort=sort,
            random=random,
            seed=seed,
        )
        return pl.concat(batches)

    def search_batches(
        self,
        query: str,
        *,
        corpus: str | None = None,
        model: str | None = None,
        where: str | None = None,
        limit: int | None = None,
        width: int = 5,
        by: str | None = None,
        per: str | None = None,
        sort: Literal["left", "right"] | None = None,
        random: int | None = None,
        seed: int = 0,
    ) -> Generator["pl.DataFrame", None, None]:
        """The rows of `search` in parts, as they are found, for results too large to hold. It has the same arguments.

        Example:
            >>> sum(len(rows) for rows in warehouse.search_batches("bees")) == warehouse.count("bees")
            True
        """
        from corpusdb.analysis.search.concordance import Page

        page = Page(limit=limit, width=width, sort=sort, random=random, seed=seed)
        with self._searcher(corpus, model, where) as searcher:
            yield from searcher.search(query, page, by, per)

    def count(
        self, query: str, *, corpus: str | None = None, model: str | None = None, where: str | None = None
    ) -> int:
        """The number of rows that `search` would give, whose arguments these are.

        Example:
            >>> warehouse.count('"zebra"')
            0
        """
        with self._searcher(corpus, model, where) as searcher:
            return searcher.count(query)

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
        tag: str | Sequence[str] | None = None,
        sort: Literal["log_dice", "mi", "t_score", "log_likelihood", "n"] = "log_dice",
        min_count: int = 1,
        limit: int | None = 20,
    ) -> "pl.DataFrame":
        """The words near a query's matches: `collocate`, `n`, four measures of association, and its `total`.

        Args:
            query: As for `search`; so are `corpus`, `model` and `where`.
            left: The tokens before a match, in its sentence, that count as near.
            right: Those after it.
            by: Count each "word", in lower case, or each "lemma".
            tag: Only words with this tag, or with one of these. "!PUNCT" leaves a tag out.
            sort: The measure to order by.
            min_count: Leave out the words that are near less often.
            limit: The most rows to give; None for all.

        Example:
            >>> warehouse.collocates("bees", left=1, right=0, sort="n")["collocate"][0]
            'the'
        """
        from corpusdb.analysis.search.association.collocates import Window
        from corpusdb.analysis.search.association.items import top

        with self._searcher(corpus, model, where) as searcher:
            rows = searcher.collocates(query, by=by, tags=tag, window=Window(left, right))
        return top(rows, sort, min_count, limit)

    def keywords(
        self,
        *,
        where: str | None = None,
        against: str | None = None,
        corpus: str | None = None,
        model: str | None = None,
        by: Literal["word", "lemma"] = "word",
        tag: str | Sequence[str] | None = None,
        sort: Literal["log_likelihood", "log_ratio", "n", "text_dispersion"] = "log_likelihood",
        min_count: int = 1,
        limit: int | None = 20,
        min_documents: str | float | None = None,
    ) -> "pl.DataFrame":
        """The words that are commoner in some documents than in the rest, or than in another corpus.

        Args:
            where: A SQL condition on the view `documents`, which chooses the documents to describe.
            against: The corpus to compare with. Default: the rest of the same corpus.
            corpus: The corpus to describe. Default: the only one besides `against`.
            model: As for `search`.
            by: As for `collocates`; so are `tag`, `min_count` and `limit`.
            sort: The measure to order by. "text_dispersion" counts documents, so it favours what many of them share.
            min_documents: Leave out the words that stand in fewer of the documents described: a number, or "10%".

        Example:
            >>> "bees" in warehouse.keywords(where="id = 'bees.txt'")["keyword"]
            True
        """
        from corpusdb.analysis.search.association.items import top

        if against and not corpus:
            others = [name for name in self._snapshot().corpora if name != against]
            corpus = others[0] if len(others) == 1 else None
        with self._searcher(corpus, model, where) as searcher:
            rows = searcher.keywords(against=against, model=model, by=by, tags=tag, min_documents=min_documents)
        return top(rows, sort, min_count, limit)

    def _searcher(self, corpus: str | None, model: str | None, where: str | None) -> AbstractContextManager["Searcher"]:
        from corpusdb.analysis.search.searcher import open_searcher

        executor = self._resources.executor(self._reporter.say)
        return open_searcher(
            self.path,
            self._snapshot(),
            executor=executor,
            reporter=self._reporter,
            corpus=corpus,
            model=model,
            where=where,
        )
