"""Reducing tagged tokens to a small table of outcomes, from which every score is worked out.

The table has one row per combination of `KEYS`, with its number of tokens `n`.
"""

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.store.columns import CONFIDENCE, READINGS, RULE, TAG
from corpusdb.tagsets.maps import TagMap
from corpusdb.text.sentences import Sentences
from corpusdb.training.gold import strings

CONFIDENT = 90  # percent
KEYS = [
    "form",
    "gold",  # the right tag
    "tag",  # the chosen one
    "before_noun",  # whether the next token's chosen tag is NN
    "candidates",  # the tags that it could have got, with spaces between them
    "known",  # whether the model knows the word
    "stage",  # what gave it its candidates; this and the rest are null for methods that cannot tell
    "kind",  # of the rule that decided
    "confident",  # whether the model's confidence is at least CONFIDENT
]


def count_outcomes(tagger: BaseTagger, tokens: pa.Table, gold: pl.Series) -> pl.DataFrame:
    """The outcomes of token rows that have the model's columns, as stored. Tokens with no gold tag are left out."""
    text = Sentences.of_table(tokens, [READINGS])
    tags = strings(tokens, TAG.stored_name)
    candidates = tagger.candidates(text)
    class_names = pl.Series([" ".join(members) for members in candidates.classes])
    is_noun = (tags == "NN").to_numpy()
    per_token = pl.DataFrame(
        {
            "form": text.forms.gather(text.ids),
            "gold": gold,
            "tag": tags,
            "before_noun": text.shifted(is_noun, 1, outside=False),
            "candidates": class_names.gather(candidates.ids),
            "known": np.asarray(candidates.known, bool),
        }
    )
    per_token = per_token.with_columns(
        stage=pl.lit(candidates.stages, pl.String),
        kind=pl.lit(_rule_kinds(tagger, tokens), pl.String),
        confident=pl.lit(_is_confident(tagger, tokens), pl.Boolean),
    )
    return per_token.drop_nulls("gold").group_by(KEYS).agg(n=pl.len().cast(pl.Int64))


def _rule_kinds(tagger: BaseTagger, tokens: pa.Table) -> pl.Series | None:
    if RULE not in tagger.COLUMNS:
        return None
    numbers = tokens[RULE.stored_name].to_numpy()  # from 1
    return tagger.model.tables["rules"]["kind"].gather(pl.Series(numbers) - 1)


def _is_confident(tagger: BaseTagger, tokens: pa.Table) -> pl.Series | None:
    if CONFIDENCE not in tagger.COLUMNS:
        return None
    percentages = tokens[CONFIDENCE.stored_name].to_numpy()
    return pl.Series(percentages >= CONFIDENT)


def sum_outcomes(parts: list[pl.DataFrame]) -> pl.DataFrame:
    """Several tables of outcomes as one."""
    return pl.concat(parts).group_by(KEYS).agg(pl.col("n").sum())


def map_model_tags(outcomes: pl.DataFrame, tag_map: TagMap) -> pl.DataFrame:
    """The outcomes with the chosen tags and the candidates in another tag set."""
    mapped_classes = {}
    for name in outcomes["candidates"].unique():
        mapped_classes[name] = " ".join(tag_map.one(tag) for tag in name.split())
    return outcomes.with_columns(tag=tag_map(outcomes["tag"]), candidates=pl.col("candidates").replace(mapped_classes))


def split_adjectives_from_nouns(outcomes: pl.DataFrame) -> pl.DataFrame:
    """Zhao and Marcus's (2009) way from their 27 tags, in which adjectives are NN, to the usual 17.

    NN before NN becomes JJ, if the gold corpus ever makes that word an adjective.
    """
    word = pl.col("form").str.to_lowercase()
    can_be_adjective = pl.col("gold").str.starts_with("JJ").any().over(word)
    is_adjective = (pl.col("tag") == "NN") & pl.col("before_noun") & can_be_adjective
    adjective_candidates = pl.col("candidates").str.replace(r"\bNN\b", "JJ")
    return outcomes.with_columns(
        tag=pl.when(is_adjective).then(pl.lit("JJ")).otherwise("tag"),
        candidates=pl.when(is_adjective).then(adjective_candidates).otherwise("candidates"),
    )
