"""Reducing tagged tokens to a small table of outcomes, from which every score is worked out."""

import numpy as np
import polars as pl

from corpusdb.languages.tagsets import TagMap
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.text.sentences import Sentences

CONFIDENT = 90  # percent
KEYS = ["form", "gold", "tag", "before_noun", "candidates", "known", "stage", "kind", "confident"]


def outcomes(tagger: BaseTagger, text: Sentences, tagged: pl.DataFrame, gold: pl.Series) -> pl.DataFrame:
    """One row per combination of `KEYS`, with its count `n`. Tokens with no gold tag are left out."""
    candidates, rules = tagger.candidates(text), tagger.model.tables["rules"]
    kinds = rules["kind"].gather(tagged["rule"] - 1) if "rule" in tagged.columns else None
    frame = pl.DataFrame(
        {
            "form": text.forms.gather(text.ids),
            "gold": gold,
            "tag": tagged["tag"],
            "before_noun": text.shifted((tagged["tag"] == "NN").to_numpy(), 1, False),
            "candidates": pl.Series([" ".join(tags) for tags in candidates.classes]).gather(candidates.ids),
            "known": np.asarray(candidates.known, bool),
        }
    ).with_columns(
        stage=pl.lit(candidates.stages, pl.String),
        kind=pl.lit(kinds, pl.String),
        confident=tagged["confidence"] >= CONFIDENT if "confidence" in tagged.columns else pl.lit(None, pl.Boolean),
    )
    return frame.drop_nulls("gold").group_by(KEYS).agg(n=pl.len().cast(pl.Int64))


def added(parts: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(parts).group_by(KEYS).agg(pl.col("n").sum())


def mapped(table: pl.DataFrame, tag_map: TagMap) -> pl.DataFrame:
    """The model's side of the outcomes in a coarser tag set."""
    classes = {tags: " ".join(map(tag_map.one, tags.split())) for tags in table["candidates"].unique()}
    return table.with_columns(tag=tag_map(table["tag"]), candidates=pl.col("candidates").replace(classes))


def with_adjectives(table: pl.DataFrame) -> pl.DataFrame:
    """Zhao and Marcus's way from 27 tags to 17: NN before NN is JJ if the gold corpus ever makes the word one."""
    can_be_adjective = pl.col("gold").str.starts_with("JJ").any().over(pl.col("form").str.to_lowercase())
    is_adjective = (pl.col("tag") == "NN") & pl.col("before_noun") & can_be_adjective
    return table.with_columns(
        tag=pl.when(is_adjective).then(pl.lit("JJ")).otherwise("tag"),
        candidates=pl.when(is_adjective)
        .then(pl.col("candidates").str.replace(r"\bNN\b", "JJ"))
        .otherwise("candidates"),
    )
