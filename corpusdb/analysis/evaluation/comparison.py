"""Models side by side on one corpus, in the twelve coarse tags that all their tag sets reduce to."""

from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
import pyarrow as pa

from corpusdb.analysis.evaluation import clusters
from corpusdb.analysis.evaluation.accuracy import count_tokens, score
from corpusdb.analysis.evaluation.tag_sets import coarse_tags_of
from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.native.arrays import dictionary_encode
from corpusdb.store.columns import TAG
from corpusdb.store.equivalents import default_model, tag_set_of
from corpusdb.store.manifest import Corpus, Manifest
from corpusdb.store.shards import Shard
from corpusdb.tagging.tag import is_misapplied, suitable_models
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.tagsets.maps import TagMap
from corpusdb.tagsets.recognition import recognise
from corpusdb.tagsets.upos import COARSE
from corpusdb.training.every_method import Entrant
from corpusdb.training.gold import gold_column, gold_tags

COLUMNS = pl.Schema(
    {
        "model": pl.String(),
        "method": pl.String(),
        "tag_set": pl.String(),
        "coarse_accuracy": pl.Float64(),
        "many_to_one": pl.Float64(),
        "agreement": pl.Float64(),
        "rules": pl.Int64(),
        "note": pl.String(),
    }
)
_NEEDLESS_MAPS = ("penn27", "penn17")  # Penn's tags have equivalents as they are, and these would blur them
_KEYS = ["tag", "default", "gold"]


class GoldTags(NamedTuple):
    """The gold tags that all models are scored against."""

    column: str
    tag_map: TagMap | None

    @classmethod
    def of(cls, name: str, corpus: Corpus, gold: str | None, map_name: str | None) -> "GoldTags | None":
        """From the user's `--gold` and `--map`. None if the corpus has no gold tags, and neither flag is given."""
        if not (gold or map_name or corpus.gold_columns):
            return None
        if not map_name or map_name in _NEEDLESS_MAPS:
            return cls(gold_column(name, corpus, gold), None)
        return cls(gold_column(name, corpus, gold, preferred="xpos"), TagMap.load(map_name))


@dataclass(frozen=True)
class Standing:
    """How one model's tags fall beside the default model's and the gold ones."""

    tagged: TaggedCorpus
    counts: pl.DataFrame  # `n` tokens have this `tag`, `default` model's tag and `gold` tag. The last two may be null.
    coarse: dict[str, str]  # of each of its tags that has an equivalent

    def row(self) -> dict[str, Any]:
        """Its row of `COLUMNS`."""
        model = self.tagged.model
        labelled = self.counts.drop_nulls("gold")
        return {
            "model": self.tagged.model_name,
            "method": model.method,
            "tag_set": tag_set_of(model).name,
            "coarse_accuracy": self.coarse_accuracy(),
            "many_to_one": clusters.many_to_one_accuracy(labelled) if len(labelled) else None,
            "agreement": score(self._beside("default", COARSE))["accuracy"],
            "rules": model.tables["rules"].rows,
            "note": self._note(),
        }

    def coarse_accuracy(self) -> float | None:
        return score(self._beside("gold", self._gold_coarse()))["accuracy"]

    def disagreement_by_tag(self) -> dict[str, float]:
        """For each coarse tag of the default model, the share of its tokens to which this model gives another."""
        by_tag = self._beside("default", COARSE).group_by("gold")
        return {str(tag): 1 - score(outcomes)["accuracy"] for (tag,), outcomes in by_tag}

    def _beside(self, column: str, its_coarse: dict[str, str]) -> pl.DataFrame:
        """Outcomes in the coarse tags, with that column as their `gold`. None if either side is unknown."""
        if not self.coarse:
            return self.counts.clear()
        tag = pl.col("tag").replace_strict(self.coarse, default="")
        gold = pl.col(column).replace_strict(its_coarse, default=None, return_dtype=pl.String)
        return self.counts.select("n", tag=tag, gold=gold).drop_nulls("gold")

    def _gold_coarse(self) -> dict[str, str]:
        return recognise(self.counts["gold"].drop_nulls().unique().to_list()).coarse

    def _note(self) -> str | None:
        """Why a figure is missing, or means little."""
        if is_misapplied(self.tagged.model, self.tagged.corpus):
            return f"it is for another language, {self.tagged.model.lang}"
        if not self.coarse:
            return "its tags have no equivalents without a model of auto for this corpus"
        if count_tokens(self.counts.drop_nulls("gold")) and not self._gold_coarse():
            return "the gold tags have no known equivalents; map them to UPOS with --map"
        if self.counts["default"].is_null().all():
            return "there is no model of auto for this corpus to agree with"
        return None


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Measures models on one corpus, against its gold tags and the default model. Nothing is stored."""

    root: Path
    manifest: Manifest
    corpus: str
    gold: GoldTags | None
    threads: Threads
    reporter: Reporter

    @cached_property
    def default(self) -> str | None:
        return default_model(self.manifest, self.corpus, among=suitable_models(self.manifest, self.corpus))

    def table(self, entrants: list[Entrant]) -> pl.DataFrame:
        """What `compare` gives: a row of `COLUMNS` for each."""
        rows = []
        for entrant in entrants:
            if entrant.failure:
                rows.append({"model": entrant.model, "method": entrant.method, "note": entrant.failure})
            else:
                rows.append(self.standing(entrant.model).row())
        return pl.DataFrame(rows, COLUMNS)

    def standing(self, model: str) -> Standing:
        """Count a model's tags beside the others. What has no stored tags is tagged on the way."""
        tagged = TaggedCorpus.of(self.root, self.manifest, self.corpus, model)
        shards = [shard for shard in tagged.corpus.ordered_shards() if shard.size]
        counts = pl.DataFrame(schema=dict.fromkeys(_KEYS, pl.String) | {"n": pl.Int64})
        with self.reporter.stage(f"comparing {model}", tagged.corpus.tokens) as advance:
            for part in self.threads.stream(partial(self._count_shard, tagged), shards):
                counts = pl.concat([counts, part]).group_by(_KEYS).sum()
                advance(count_tokens(part))
        return Standing(tagged, counts, coarse=_coarse_by_default_model(counts) | coarse_tags_of(tagged))

    def _count_shard(self, tagged: TaggedCorpus, shard: Shard) -> pl.DataFrame:
        tokens = tagged.read(shard, [self.gold.column, "lemma"] if self.gold else ["form"])
        default_tags = None
        if self.default:
            default_tags = _tags_of(tagged.under(self.default).read(shard, ["form"]))
        per_token = pl.DataFrame({"tag": _tags_of(tokens)}).with_columns(
            default=default_tags,
            gold=gold_tags(tokens, self.gold.column, self.gold.tag_map) if self.gold else None,
        )
        counts = per_token.group_by(_KEYS).agg(n=pl.len().cast(pl.Int64))
        return counts.cast(dict.fromkeys(_KEYS, pl.String))


def _tags_of(tokens: pa.Table) -> pl.Series:
    """A model's tags as an enum, which is counted much faster than strings."""
    codes, names = dictionary_encode(tokens[TAG.stored_name])
    tags = pl.Series(names)
    return tags.cast(pl.Enum(tags.unique())).gather(codes)


def _coarse_by_default_model(counts: pl.DataFrame) -> dict[str, str]:
    """What `tag_equivalents` would say if both models' tags on this corpus were stored."""
    beside_default = counts.select("tag", "n", gold="default").drop_nulls()
    return {tag: COARSE[upos] for tag, upos in clusters.many_to_one(beside_default).items()}
