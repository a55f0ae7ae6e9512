"""Paradigms, and the features of lemmas, from the words of a treebank in a language with no pack."""

import polars as pl

from corpusdb.languages.features import lemmas, paradigms
from corpusdb.languages.features.notation import WORD_START
from corpusdb.languages.lemma_rules import edits_of
from corpusdb.tagsets.features import by_feature

LONGEST_ENDING = 4
STEM_LETTERS = 2  # the most that an ending has in common with its lemma's
MIN_WORDS = 4  # that have an ending, for it to get readings of its own
MAX_READINGS = 12
MIN_CONSTANT_SHARE = 0.93  # of the lemmas with several forms, for a feature to belong to the lemma
MIN_LEMMAS = 20


def induce(attested: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Two of the model's tables. `attested` has a row per `word`, `lemma`, `tag` and `features`."""
    return {"feature_paradigms": _paradigms(attested), "lemma_features": _lemma_features(attested)}


def _paradigms(attested: pl.DataFrame) -> pl.DataFrame:
    """Each ending has the readings of the words that have it. Each word counts once: new words are like rare ones."""
    cells = pl.concat(_with_endings(attested))
    cell = ["tag", "form", "lemma"]
    is_any_word = (pl.col("form") == "") & (pl.col("lemma") == "")
    cells = cells.filter((pl.col("word").n_unique().over(cell) >= MIN_WORDS) | is_any_word)
    readings = cells.group_by(*cell, "features").len("weight").sort("weight", "features", descending=[True, False])
    readings = readings.filter(pl.int_range(pl.len()).over(cell) < MAX_READINGS).sort(cell, maintain_order=True)
    return readings.with_columns(table=1).select(paradigms.SCHEMA.names()).cast(paradigms.SCHEMA)


def _with_endings(attested: pl.DataFrame) -> list[pl.DataFrame]:
    """The words under each ending of their `form` and `lemma` that may get readings."""
    word = pl.col("word")
    lemma = pl.col("lemma")
    kept = ["word", "tag", "features"]
    parts = []
    for size in range(LONGEST_ENDING + 1):
        long_enough = attested.filter(word.str.len_chars() > size, word.str.contains(r"^[^=/ ]+$") | (size == 0))
        parts.append(long_enough.select(*kept, form=word.str.tail(size), lemma=pl.lit("")))
        parts.append(
            long_enough.filter(word == lemma).select(
                *kept, form=pl.lit(paradigms.THE_LEMMA), lemma=lemma.str.tail(size)
            )
        )

    edits = edits_of(attested.filter(word != lemma, word.str.contains(r"^\p{L}+$")).with_columns(form=word))
    for shared in range(STEM_LETTERS + 1):
        of_lemma = lemma.str.tail(pl.col("add").str.len_chars() + shared)
        changes = edits.select(*kept, form=word.str.tail(pl.col("cut") + shared), lemma=of_lemma)
        parts.append(changes.filter(lemma != ""))
    return parts


def _lemma_features(attested: pl.DataFrame) -> pl.DataFrame:
    """The values of each lemma, for the features that all of a lemma's forms have and share, as a noun's gender."""
    values = by_feature(attested.with_columns(readings=pl.len().over("tag", "lemma")))
    of_lemmas = values.group_by("tag", "lemma", "feature", "value").agg(pl.col("readings").first(), count=pl.len())
    of_lemmas = of_lemmas.with_columns(weight=pl.col("count") / pl.col("readings"))

    inflected = of_lemmas.filter(pl.col("readings") > 1).group_by("tag", "lemma", "feature").agg(pl.col("weight").max())
    by_tag = inflected.group_by("tag", "feature").agg(constant=(pl.col("weight") == 1).mean(), lemmas=pl.len())
    lexical = by_tag.filter(pl.col("constant") >= MIN_CONSTANT_SHARE, pl.col("lemmas") >= MIN_LEMMAS)
    listed = of_lemmas.join(lexical, on=["tag", "feature"]).sort("tag", "lemma", "feature", "value")
    listed = listed.with_columns(kind=pl.lit(lemmas.LISTED), lemma=WORD_START + pl.col("lemma"))
    return listed.select(lemmas.SCHEMA.names()).cast(lemmas.SCHEMA)
