"""The calls that query the views with SQL or Polars, and that score models. `docs/schema.md` has the views."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from corpusdb.api.base import Base
from corpusdb.errors import UsageError, unknown

if TYPE_CHECKING:
    import duckdb
    import polars as pl


class Queries(Base):
    def sql(self, query: str, params: Sequence[Any] | dict[str, Any] | None = None) -> "duckdb.DuckDBPyRelation":
        """Query the last commit. The relation keeps seeing that commit.

        Args:
            query: DuckDB's SQL, over the views and analyses.
            params: Values for the query's `?` marks as a list, or for its `$name` marks as a dict.

        Example:
            >>> warehouse.sql("select count(*) from documents where id = ?", ["bees.txt"]).fetchall()
            [(1,)]
        """
        from corpusdb.store.queries import explained

        with explained():
            return self.connect().sql(query, params=params)

    def connect(self) -> "duckdb.DuckDBPyConnection":
        """A DuckDB connection in memory with the views of the last commit, for several statements in a row.

        Example:
            >>> connection = warehouse.connect()
            >>> result = connection.sql("create table nouns as from frequencies('NOUN') limit 3")
            >>> len(connection.table("nouns"))
            3
        """
        from corpusdb.store import catalog

        return catalog.open_views(self.path, self._snapshot())

    def scan(self, view: str = "tagged") -> "pl.LazyFrame":
        """A view of the last commit, with Polars' filters and choice of columns passed on to the files.

        Args:
            view: The view's name.

        Example:
            >>> warehouse.scan("documents").select("id").collect().shape
            (5, 1)
        """
        from corpusdb.store.views import schema

        if view not in schema():
            raise unknown("view", view, schema())
        return self.sql(f"from {view}").pl(lazy=True)

    def evaluate(
        self,
        corpus: str,
        model: str | None = None,
        *,
        gold: str | None = None,
        map: str | None = None,
        folds: int | None = None,
    ) -> dict[str, Any]:
        """Score a model against a corpus's gold tags. The result is what `corpusdb eval --json` prints.

        Args:
            corpus: A corpus that was loaded with its tags.
            model: The model's name. Default: the only one.
            gold: The column with the gold tags, "upos" or "xpos". Default: the one that fits.
            map: A tag map to compare through: penn27, penn17, eagles, eagles-complex, upos, or a file.
            folds: Cross-validate instead: train the model's method so many times, each without one fold.

        Example:
            >>> size = Path("gold.slash").write_text("The/DET bees/NOUN ./PUNCT")
            >>> summary = warehouse.load("gold", "gold.slash", lang="en")
            >>> warehouse.evaluate("gold", "auto")["accuracy"]
            1.0
        """
        from corpusdb.analysis.evaluation.folds import cross_validate
        from corpusdb.analysis.evaluation.scoring import Scoring, evaluate

        tagged = self._tagged(corpus, model)
        scoring = Scoring.of(tagged, gold, map)
        if folds is None:
            return evaluate(scoring, self._threads)
        return cross_validate(scoring, tagged.manifest, folds, self._resources, self._reporter)

    def compare(
        self,
        corpus: str | None = None,
        models: str | Sequence[str] | None = None,
        *,
        train: bool = False,
        gold: str | None = None,
        map: str | None = None,
    ) -> "pl.DataFrame":
        """Put models side by side on a corpus, a row for each. Without `train`, nothing is stored.

        `coarse_accuracy` and `many_to_one` are over the `scored` tokens that have a tag in the column `gold`, and null
        if there are none. `agreement` is the share of the tokens with the coarse tag that `auto` gives them. `note`
        says why a figure is missing, or means little.

        Args:
            corpus: The corpus's name. Default: the only one.
            models: Their names. Default: every model for the corpus's language.
            train: Whether to first train each method that has no model, and tag the corpus with them all, in one job.
            gold: The column with the gold tags. Default: "upos" if there is one.
            map: For gold tags of an unknown set, a map to a known one: eagles, or a file.

        Example:
            >>> warehouse.compare("main", ["auto", "hmm"], train=True)["method"].to_list()
            ['auto', 'hmm']
        """
        from corpusdb.analysis.evaluation.comparison import Comparison, GoldTags
        from corpusdb.training.every_method import entrants, train_and_tag

        manifest = self._snapshot()
        if not corpus and len(manifest.corpora) > 1:
            raise UsageError(f"say which corpus: {', '.join(sorted(manifest.corpora))}.")
        corpus = manifest.corpus_name(corpus)
        asked = [models] if isinstance(models, str) else list(models or [])
        chosen = entrants(manifest, corpus, asked, may_train=train)
        if train:
            GoldTags.of(self.path, manifest, corpus, gold=gold, map_name=map)  # refuses a wrong flag before the work
            with self._writing("compare", {"corpus": corpus, "models": asked}) as job:
                chosen = train_and_tag(job, corpus, asked)
            manifest = job.manifest
        comparison = Comparison.of(
            self.path, manifest, corpus, gold=gold, map_name=map, threads=self._threads, reporter=self._reporter
        )
        return comparison.table(chosen)
