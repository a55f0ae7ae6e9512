"""Models side by side on one corpus, in the twelve coarse tags that all their tag sets reduce to."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
import pyarrow as pa

from corpusdb.analysis.evaluation import clusters
from corpusdb.analysis.evaluation.accuracy import count_tokens, score
from corpusdb.analysis.evaluation.tag_sets import coarse_tags_of, is_gold_known, with_coarse_gold
from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.native.arrays import dictionary_encode
from corpusdb.store.equivalents import default_model, tag_set_of
from corpusdb.store.manifest import Manifest
from corpusdb.store.shards import Shard
from corpusdb.tagging.tag import is_misapplied, suitable_models
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.tagsets.maps import TagMap, built_in_maps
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
        "gold": pl.String(),
        "scored": pl.Int64(),
        "note": pl.String(),
    }
)
_KEYS = ["tag", "default", "gold"]


class GoldTags(NamedTuple):
    """The gold tags that all models are scored against."""

    column: str
    tag_map: TagMap | None

    @classmethod
    def of(
        cls, root: Path, manifest: Manifest, name: str, *, gold: str | None, map_name: str | None
    ) -> "GoldTags | None":
        """From the user's `--gold` and `--map`. None if the corpus has no gold tags, and neither flag is given."""
        corpus = manifest.corpus(name)
        if not (gold or map_name or corpus.gold_columns):
            return None
        if map_name:
            column = gold_column(name, corpus, gold, preferred="xpos")
            # A built-in map could only blur tags that have equivalents as they are.
            if map_name not in built_in_maps() or not is_gold_known(root, corpus, column):
                return cls(column, TagMap.load(map_name))
        return cls(gold_column(name, corpus, gold), None)

    def read(self, root: Path, shard: Shard) -> pl.Series | None:
        """Each token's gold tag; None if the shard has none."""
        if self.column not in shard.input_columns:
            return None
        names = [name for name in (self.column, "lemma") if name in shard.input_columns]  # a map may ask for the lemma
        return gold_tags(shard.live_rows().read(root, names, encoded=True), self.column, self.tag_map)


@dataclass(frozen=True)
class Standing:
    """How one model's tags fall beside the default model's and the gold ones."""

    tagged: TaggedCorpus
    counts: pl.DataFrame  # `n` tokens have this `tag`, `default` model's tag and `gold` tag. The last two may be null.
    coarse: dict[str, str]  # of each of its tags that has an equivalent
    gold_column: str | None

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
            "agreement": score(self._beside_default())["accuracy"],
            "rules": model.tables["rules"].rows,
            "gold": self.gold_column,
            "scored": count_tokens(labelled) if self.gold_column else None,
            "note": "; ".join(self._notes()) or None,
        }

    def coarse_accuracy(self) -> float | None:
        return score(with_coarse_gold(self._in_coarse_tags()))["accuracy"]

    def disagreement_by_tag(self) -> dict[str, float]:
        """For each coarse tag of the default model, the share of its tokens to which this model gives another."""
        by_tag = self._beside_default().group_by("gold")
        return {str(tag): 1 - score(outcomes)["accuracy"] for (tag,), outcomes in by_tag}

    def _in_coarse_tags(self) -> pl.DataFrame:
        """The counts with the model's side reduced. There are none if nothing is known of its tags."""
        if not self.coarse:
            return self.counts.clear()
        return self.counts.with_columns(pl.col("tag").replace_strict(self.coarse, default=""))

    def _beside_default(self) -> pl.DataFrame:
        """Outcomes in the coarse tags, with the default model's as their `gold`."""
        return self._in_coarse_tags().drop_nulls("default").with_columns(gold=pl.col("default").replace(COARSE))

    def _notes(self) -> Iterator[str]:
        """Why a figure is missing, or means little."""
        model = self.tagged.model
        labelled = self.counts.drop_nulls("gold")
        if is_misapplied(model, self.tagged.corpus):
            yield f"trained for another language, {model.lang}"
        if model.options.get("gold") == self.tagged.name:
            yield "trained on these very gold tags"
        if self.counts["default"].is_null().all():
            lack = "no agreement" if self.coarse else "no equivalents and no agreement"
            yield f"{lack}, since no model of auto with UPOS tags suits this corpus"
        if len(labelled) and with_coarse_gold(labelled).is_empty():
            yield "the gold tags are of no known set: map them with --map eagles, or with a file that leads to UPOS"


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Measures models on one corpus, against its gold tags and the default model. Nothing is stored."""

    root: Path
    manifest: Manifest
    corpus: str
    gold: GoldTags | None
    default: str | None  # the model that the others agree or disagree with
    threads: Threads
    reporter: Reporter

    @classmethod
    def of(
        cls,
        root: Path,
        manifest: Manifest,
        corpus: str,
        *,
        gold: str | None,
        map_name: str | None,
        threads: Threads,
        reporter: Reporter,
    ) -> "Comparison":
        """On a corpus at one commit. `gold` and `map_name` are the user's flags."""
        return cls(
            root=root,
            manifest=manifest,
            corpus=corpus,
            gold=GoldTags.of(root, manifest, corpus, gold=gold, map_name=map_name),
            default=default_model(manifest, corpus, among=suitable_models(manifest, corpus)),
            threads=threads,
            reporter=reporter,
        )

    def coarse_accuracy(self, model: str) -> float | None:
        """That one figure. The default model is spared its tagging, unless some tag has no equivalent by its name."""
        stored = self.manifest.model(model)
        needs_default = len(tag_set_of(stored).upos) < len(stored.tags)
        comparison = self if needs_default else replace(self, default=None)
        return comparison.standing(model).coarse_accuracy()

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
        coarse = _coarse_by_default_model(counts) | coarse_tags_of(tagged)
        return Standing(tagged, counts, coarse=coarse, gold_column=self.gold.column if self.gold else None)

    def _count_shard(self, tagged: TaggedCorpus, shard: Shard) -> pl.DataFrame:
        tags = _as_enum(tagged.tags(shard))
        per_token = pl.DataFrame({"tag": tags}).with_columns(
            default=tags if tagged.model_name == self.default else self._default_tags(tagged, shard),
            gold=self.gold.read(self.root, shard) if self.gold else None,
        )
        counts = per_token.group_by(_KEYS).agg(n=pl.len().cast(pl.Int64))
        return counts.cast(dict.fromkeys(_KEYS, pl.String))

    def _default_tags(self, tagged: TaggedCorpus, shard: Shard) -> pl.Series | None:
        return _as_enum(tagged.under(self.default).tags(shard)) if self.default else None


def _as_enum(column: pa.ChunkedArray) -> pl.Series:
    """A model's tags as an enum, which is counted much faster than strings."""
    codes, names = dictionary_encode(column)
    tags = pl.Series(names)
    return tags.cast(pl.Enum(tags.unique())).gather(codes)


def _coarse_by_default_model(counts: pl.DataFrame) -> dict[str, str]:
    """What `tag_equivalents` would say if both models' tags on this corpus were stored."""
    beside_default = counts.select("tag", "n", gold="default").drop_nulls()
    return {tag: COARSE[upos] for tag, upos in clusters.many_to_one(beside_default).items()}
