"""Evaluating a model on a corpus with gold tags."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import polars as pl
import pyarrow as pa

from corpusdb import methods
from corpusdb.analysis.evaluation import acquisition, clusters, findings, morphology, tag_sets
from corpusdb.analysis.evaluation.accuracy import accuracy
from corpusdb.analysis.evaluation.comparison import Comparison
from corpusdb.analysis.evaluation.outcomes import (
    count_outcomes,
    map_model_tags,
    split_adjectives_from_nouns,
    sum_outcomes,
)
from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.errors import UsageError
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.store.columns import LEMMA
from corpusdb.store.shards import Shard
from corpusdb.tagging.models import tagger_of
from corpusdb.tagging.tagged_corpus import TaggedCorpus, tag_column
from corpusdb.tagsets.maps import TagMap, built_in_maps
from corpusdb.tagsets.upos import UPOS
from corpusdb.training.gold import COLUMNS, gold_column, gold_tags, strings

_MIN_SHARED_PART = 0.5  # of the tokens, from which two tag sets are taken to be the same
_MIN_FITTING_PART = 0.75  # from which a map is recommended
_TRIAL_TOKENS = 5_000  # on which each map is tried, to name one that fits


@dataclass(frozen=True)
class Scoring:
    """Which gold column is compared with a model's tags, and through which map."""

    tagged: TaggedCorpus
    column: str  # upos or xpos
    asked_column: str | None  # if the user chose it
    map_name: str | None
    tag_map: TagMap | None

    @classmethod
    def of(cls, tagged: TaggedCorpus, gold: str | None, map_name: str | None) -> "Scoring":
        """From the user's `--gold` and `--map`. By default, gold xpos tags go through the model's own map."""
        column = gold_column(tagged.name, tagged.corpus, gold, _preferred_column(tagged))
        if not map_name:
            map_name = _own_map_name(tagged) if column == "xpos" else None
        tag_map = TagMap.load(map_name) if map_name else None
        return cls(tagged=tagged, column=column, asked_column=gold, map_name=map_name, tag_map=tag_map)

    def corpus_outcomes(self, threads: Threads) -> pl.DataFrame:
        """The outcomes of the whole corpus, with both sides in one tag set."""
        tagger = tagger_of(self.tagged.root, self.tagged.model)

        def count_shard(shard: Shard) -> pl.DataFrame:
            tokens = self.tagged.read(shard, [self.column, "lemma"])  # a tag map may ask for the gold lemma
            return self.outcomes_of(tagger, tokens)

        shards = [shard for shard in self.tagged.corpus.shards_with(self.column) if shard.size]
        total: list[pl.DataFrame] = []  # one table, once there is any
        for part in threads.stream(count_shard, shards):
            total = [sum_outcomes([*total, part])]
        return self.in_one_tag_set(total[0])

    def outcomes_of(self, tagger: BaseTagger, tokens: pa.Table) -> pl.DataFrame:
        """The outcomes of token rows with gold tags and the model's columns. Their sum still needs `in_one_tag_set`."""
        tag_map = None if self._splits_adjectives else self.tag_map
        return count_outcomes(tagger, tokens, gold_tags(tokens, self.column, tag_map))

    def in_one_tag_set(self, outcomes: pl.DataFrame) -> pl.DataFrame:
        """Finish applying the map: to the model's side, and to the gold side where that had to wait."""
        if not self.tag_map:
            return outcomes
        if self._splits_adjectives:
            outcomes = split_adjectives_from_nouns(outcomes)
            outcomes = outcomes.with_columns(gold=self.tag_map(outcomes["gold"]))
        if self.map_name != _own_map_name(self.tagged):
            outcomes = map_model_tags(outcomes, self.tag_map)
        return outcomes

    def under_gold_names(self, outcomes: pl.DataFrame) -> pl.DataFrame:
        """The outcomes with each induced tag renamed to its commonest gold tag.

        Other tags must be the gold ones, or else both sides are reduced to the coarse tags.
        """
        if self._is_induced(outcomes):
            return map_model_tags(outcomes, TagMap(clusters.many_to_one(outcomes), [], []))
        if self._shares_tags(outcomes):
            return outcomes
        model_coarse = tag_sets.coarse_tags_of(self.tagged)
        reduced = tag_sets.with_coarse_gold(map_model_tags(outcomes, TagMap(model_coarse)))
        if self._has_wrong_map or not model_coarse or reduced.is_empty():
            raise self._mismatch(outcomes)
        return reduced

    def scores(self, outcomes: pl.DataFrame) -> dict[str, Any]:
        """What was compared, and every score that follows from the outcomes alone."""
        is_induced = self._is_induced(outcomes)
        scores: dict[str, Any] = {
            "corpus": self.tagged.name,
            "model": self.tagged.model_name,
            "gold": self.column,
            "map": self.map_name,
            "induced": is_induced,
            "coarse": not is_induced and not self._shares_tags(outcomes),
        }
        scores |= accuracy(self.under_gold_names(outcomes))
        scores |= clusters.scores(outcomes)
        if _borrows_names(self.tagged) and not is_induced:
            scores["open_class"] = acquisition.open_class(outcomes)
        return scores

    def shared_part(self, outcomes: pl.DataFrame) -> float:
        """How far the two sides use the same tags, from 0 to 1."""
        return tag_sets.shared_part(outcomes, self.tagged.model.tags, self.tag_map)

    @property
    def _splits_adjectives(self) -> bool:
        """Whether `split_adjectives_from_nouns` is needed. It reads the gold tags before they are mapped."""
        return self.map_name == "penn17" and _own_map_name(self.tagged) == "penn27"

    @property
    def _has_wrong_map(self) -> bool:
        """Given two tag sets, whether the user has named a built-in map that the gold tags had no need of."""
        if self.map_name not in built_in_maps() or self.map_name == _own_map_name(self.tagged):
            return False
        return tag_sets.is_gold_known(self.tagged.root, self.tagged.corpus, self.column)

    def _is_induced(self, outcomes: pl.DataFrame) -> bool:
        """Whether the tags were found in raw text, and mean nothing in the gold tag set until they are mapped."""
        if "induced" in self.tagged.model.settings:
            return True
        return _borrows_names(self.tagged) and not self._shares_tags(outcomes)

    def _shares_tags(self, outcomes: pl.DataFrame) -> bool:
        """Whether the model and the gold column seem to use one tag set."""
        return self.shared_part(outcomes) >= _MIN_SHARED_PART and not tag_sets.is_only_gold_coarse(outcomes)

    def _mismatch(self, outcomes: pl.DataFrame) -> UsageError:
        """The error for two tag sets, with the flags that would make them one."""
        through = f", mapped by {self.map_name}," if self.map_name else ""
        remedy = "Write a tag map from one set to the other, and name its file with --map."
        if flags := _flags_that_fit(self.tagged):
            remedy = f"Use {', or '.join(flags)}."
        return UsageError(
            f"the model's tags ({tag_sets.common_tags(outcomes, 'tag')} …) and the gold {self.column} tags "
            f"({tag_sets.common_tags(outcomes, 'gold')} …){through} are different tag sets. {remedy}"
        )


def evaluate(scoring: Scoring, threads: Threads) -> dict[str, Any]:
    """Score a model on a whole corpus. The result is what `corpusdb eval --json` prints."""
    tagged = scoring.tagged
    outcomes = scoring.corpus_outcomes(threads)
    scores = scoring.scores(outcomes)
    scores["unlabelled"] = tagged.corpus.tokens - scores["tokens"]
    scores["coarse_accuracy"] = _coarse_accuracy(scoring, threads)
    if lemma_scores := _score_lemmas(tagged, threads):
        scores["lemmas"] = lemma_scores
    scores |= morphology.scores(tagged, threads)
    if "closed_class" in tagged.model.tables:
        scores |= findings.scores(tagged, outcomes)
    return scores


def _coarse_accuracy(scoring: Scoring, threads: Threads) -> float | None:
    """The figure that `compare` gives, and which so does not depend on the model's own tag map."""
    tagged = scoring.tagged
    map_name = None if scoring.map_name == _own_map_name(tagged) else scoring.map_name
    comparison = Comparison.of(
        tagged.root,
        tagged.manifest,
        tagged.name,
        gold=scoring.asked_column,
        map_name=map_name,
        threads=threads,
        reporter=Reporter(),
    )
    return comparison.coarse_accuracy(tagged.model_name)


def _preferred_column(tagged: TaggedCorpus) -> str:
    """The gold column whose tag set is most like the model's."""
    model = tagged.model
    has_few_induced_tags = "induced" in model.settings and len(model.tags) <= len(UPOS)
    has_misleading_names = _borrows_names(tagged) and tagged.corpus.lang != "en"
    if has_few_induced_tags or has_misleading_names:
        return "upos"
    return tag_column(model)


def _own_map_name(tagged: TaggedCorpus) -> str | None:
    """The map that leads from a treebank's tags to the model's, if it has one."""
    return tagged.model.settings.get("tag_map")


def _borrows_names(tagged: TaggedCorpus) -> bool:
    return methods.Method(tagged.model.method).Tagger.BORROWS_NAMES


def _flags_that_fit(tagged: TaggedCorpus) -> list[str]:
    """For each gold column, the flags under which some of its first tokens have the model's tag set, if any do."""
    tagger = tagger_of(tagged.root, tagged.model)
    flags = []
    for column in COLUMNS:
        shard = next((shard for shard in tagged.corpus.shards_with(column) if shard.size), None)
        if not shard:
            continue
        tokens = tagged.read(shard, [column, "lemma"]).slice(0, _TRIAL_TOKENS)
        shares = {}
        for map_name in [None, *built_in_maps()]:
            scoring = Scoring.of(tagged, column, map_name)
            shares[map_name] = scoring.shared_part(scoring.in_one_tag_set(scoring.outcomes_of(tagger, tokens)))
        best_map = max(shares, key=shares.__getitem__)
        if shares[None] >= _MIN_SHARED_PART:
            flags.append(f"--gold {column} with no --map")
        elif shares[best_map] >= _MIN_FITTING_PART:
            flags.append(f"--gold {column} --map {best_map}")
    return flags


class _LemmaCounts(NamedTuple):
    tokens: int  # that have a gold lemma
    errors: int


def _score_lemmas(tagged: TaggedCorpus, threads: Threads) -> dict[str, Any] | None:
    """The lemmas' accuracy, if both sides have some. Letter case counts, and lemmas follow the model's own tags."""
    if LEMMA.stored_name not in tagged.model.columns:
        return None
    parts = list(threads.stream(partial(_compare_lemmas, tagged), tagged.corpus.shards_with("lemma")))
    tokens = sum(part.tokens for part in parts)
    errors = sum(part.errors for part in parts)
    if not tokens:
        return None
    return {"tokens": tokens, "errors": errors, "accuracy": 1 - errors / tokens}


def _compare_lemmas(tagged: TaggedCorpus, shard: Shard) -> _LemmaCounts:
    tokens = tagged.read(shard, ["lemma"])
    chosen = pl.Series(LEMMA.values(tokens).cast(pa.string()))
    differs = strings(tokens, "lemma") != chosen  # null where there is no gold lemma
    return _LemmaCounts(tokens=differs.count(), errors=int(differs.sum()))
