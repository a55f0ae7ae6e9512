"""Evaluating a model on a corpus with gold tags."""

from dataclasses import dataclass
from typing import Any

import polars as pl
import pyarrow as pa

from corpusdb import methods
from corpusdb.analysis.evaluation import accuracy, acquisition, clusters, findings, outcomes
from corpusdb.engine.executors import Threads
from corpusdb.errors import UsageError
from corpusdb.languages.tagsets import UPOS, TagMap
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.store.columns import LEMMA, READINGS
from corpusdb.store.shards import Shard
from corpusdb.tagging.models import tagger_of
from corpusdb.tagging.tagged_corpus import TaggedCorpus, tag_column
from corpusdb.text.sentences import Sentences
from corpusdb.training.gold import gold_column, gold_tags, strings


@dataclass
class Scoring:
    """Which gold column is compared with a model's tags, and through which map."""

    tagged: TaggedCorpus
    column: str
    map_name: str | None

    @classmethod
    def of(cls, tagged: TaggedCorpus, gold: str | None, map_name: str | None) -> "Scoring":
        usual = (
            "upos"
            if "induced" in tagged.model.settings and len(tagged.model.tags) <= len(UPOS)
            else tag_column(tagged.model)
        )
        if _borrows_names(tagged) and tagged.corpus.lang != "en":
            usual = "upos"
        column = gold_column(tagged.name, tagged.corpus, gold, usual)
        return cls(tagged, column, map_name or (tagged.model.settings.get("tag_map") if column == "xpos" else None))

    def __post_init__(self) -> None:
        self.tag_map = TagMap.load(self.map_name) if self.map_name else None
        self.splits_nouns = self.map_name == "penn17" and self.tagged.model.settings.get("tag_map") == "penn27"

    def outcomes(self, tagger: BaseTagger, tokens: pa.Table) -> pl.DataFrame:
        """From token rows with gold tags and the model's columns."""
        chosen = pl.DataFrame(
            {n: strings(tokens, n) if n == "tag" else tokens[n].to_numpy() for n in (c.name for c in tagger.COLUMNS)}
        )
        gold = gold_tags(tokens, self.column, None if self.splits_nouns else self.tag_map)
        return outcomes.outcomes(tagger, Sentences.of_table(tokens, [READINGS]), chosen, gold)

    def comparable(self, table: pl.DataFrame) -> pl.DataFrame:
        """The outcomes with both sides in one tag set."""
        if self.tag_map and self.splits_nouns:
            table = outcomes.with_adjectives(table).with_columns(gold=self.tag_map(table["gold"]))
        if self.tag_map and self.map_name != self.tagged.model.settings.get("tag_map"):
            table = outcomes.mapped(table, self.tag_map)
        return table

    def table(self, threads: Threads) -> pl.DataFrame:
        tagged, tagger = self.tagged, tagger_of(self.tagged.root, self.tagged.model)

        def of_shard(shard: Shard) -> pl.DataFrame:
            return self.outcomes(tagger, tagged.read(shard, [self.column, "lemma"]))

        shards = [s for s in tagged.corpus.ordered_shards() if self.column in s.input_columns and s.size]
        parts: list[pl.DataFrame] = []
        for part in threads.stream(of_shard, shards):
            parts = [outcomes.added([*parts, part])]
        return self.comparable(parts[0])

    def shares_tags(self, table: pl.DataFrame) -> bool:
        tags = {self.tag_map.one(tag) if self.tag_map else tag for tag in self.tagged.model.tags} | set(table["tag"])
        return bool(table.filter(pl.col("gold").is_in(list(tags)))["n"].sum() * 4 >= table["n"].sum())

    def is_induced(self, table: pl.DataFrame) -> bool:
        """Whether the tags were found in raw text, and mean nothing in the gold tag set until they are mapped."""
        return "induced" in self.tagged.model.settings or (_borrows_names(self.tagged) and not self.shares_tags(table))

    def named(self, table: pl.DataFrame) -> pl.DataFrame:
        """The outcomes under the gold tags' names."""
        if self.is_induced(table):
            return outcomes.mapped(table, TagMap(clusters.many_to_one(table), [], []))
        if not self.shares_tags(table):
            ours, theirs = (
                " ".join(table.group_by(side).len().sort("len", side, descending=True)[side][:5])
                for side in ("tag", "gold")
            )
            raise UsageError(
                f"the model's tags ({ours} …) and the gold {self.column} tags ({theirs} …) are different tag sets. "
                "Choose the other column with --gold, or map one set to the other with --map."
            )
        return table

    def scores(self, table: pl.DataFrame) -> dict[str, Any]:
        about = {"corpus": self.tagged.name, "model": self.tagged.model_name, "gold": self.column, "map": self.map_name}
        scores = (
            about | {"induced": self.is_induced(table)} | accuracy.accuracy(self.named(table)) | clusters.scores(table)
        )
        if _borrows_names(self.tagged) and not scores["induced"]:
            scores["open_class"] = acquisition.open_class(table)
        return scores


def _borrows_names(tagged: TaggedCorpus) -> bool:
    return methods.Method(tagged.model.method).Tagger.BORROWS_NAMES


def _lemma_scores(tagged: TaggedCorpus, threads: Threads) -> dict[str, Any]:
    """Letter case counts, and the lemmas are those of the model's own tags."""

    def of_shard(shard: Shard) -> tuple[int, int]:
        tokens = tagged.read(shard, ["lemma"])
        differs = strings(tokens, "lemma") != pl.Series(LEMMA.values(tokens).cast(pa.string()))
        return differs.count(), int(differs.sum())

    shards = [
        s
        for s in tagged.corpus.ordered_shards()
        if "lemma" in s.input_columns and LEMMA.stored_name in tagged.model.columns
    ]
    tokens, errors = map(sum, zip((0, 0), *threads.stream(of_shard, shards), strict=True))
    return {"lemmas": {"tokens": tokens, "errors": errors, "accuracy": 1 - errors / tokens}} if tokens else {}


def evaluate(scoring: Scoring, threads: Threads) -> dict[str, Any]:
    table = scoring.table(threads)
    unlabelled = {"unlabelled": scoring.tagged.corpus.tokens - int(table["n"].sum())}
    return (
        scoring.scores(table)
        | unlabelled
        | _lemma_scores(scoring.tagged, threads)
        | (findings.scores(scoring.tagged, table) if "closed_class" in scoring.tagged.model.tables else {})
    )
