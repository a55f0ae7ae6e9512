"""Section 3: cluster base forms into nouns and verbs, then give each word its tags by its ending."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from corpusdb.methods.common import counting
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.functional.words import NUMBER_PATTERN, SYMBOL_PATTERN, Endings
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences, index_in

FEATURES = ["left_dt", "left_md", "mid_bare", "mid_past", "mid_progressive", "right_dt", "right_md"]
VERBAL_SEED = ["left_md", "mid_past", "mid_progressive"]
# The paper asks whether a context was "ever seen". In a huge corpus every context is, by accident, so one must
# also make up this share of the word's tokens.
MIN_CONTEXT_SHARE = 0.002
MAX_KMEANS_ROUNDS = 100


@dataclass
class Knowledge:
    """All that the method is told about the language."""

    given: pl.DataFrame  # word, tag, origin
    determiners: list[str]
    modals: list[str]
    endings: Endings
    inflections: pl.DataFrame  # inflection, base_ending, form_ending
    irregular: pl.DataFrame  # base, form, inflection


def acquire(data: TrainingData, knowledge: Knowledge) -> pl.DataFrame:
    """Word, tag and origin for every word of the table `words` that the given lexicon lacks."""
    db, endings = data.db, knowledge.endings
    names = {"plural": endings.plural, "past": endings.past, "progressive": endings.progressive}
    words = db.table("words").sort("id")["word"]
    counting.tally(data, "functional_contexts", partial(_contexts, words, knowledge.determiners, knowledge.modals))
    db.put("given", knowledge.given)
    db.put("inflection_rules", knowledge.inflections.filter(pl.col("inflection").is_in(list(names.values()))))
    db.put("irregular", knowledge.irregular)
    db.materialise("inflected", "counts/inflected")
    db.materialise("base_forms", "functional/base_forms", shapeless=f"{NUMBER_PATTERN}|{SYMBOL_PATTERN}")
    features = db.frame(
        "functional/features", past=endings.past, progressive=endings.progressive, share=MIN_CONTEXT_SHARE
    )
    verbal = two_means(
        features.select(FEATURES).to_numpy(), features.select(pl.any_horizontal(VERBAL_SEED)).to_series().to_numpy()
    )
    db.put("clusters", features.select("base", verbal=pl.Series(verbal)))
    return db.frame(
        "functional/morphing",
        past=endings.past,
        progressive=endings.progressive,
        adverb=endings.adverb_ending,
        share=MIN_CONTEXT_SHARE,
    )


def two_means(vectors: Array, seeded: Array) -> Array:
    """Two-cluster k-means, started from the given split. Returns membership of the cluster that grew from `seeded`."""
    points, members = vectors.astype(np.float64), seeded.astype(bool)
    for _ in range(MAX_KMEANS_ROUNDS):
        if members.all() or not members.any():
            break
        inside, outside = (((points - points[group].mean(0)) ** 2).sum(1) for group in (members, ~members))
        members, before = inside < outside, members
        if (members == before).all():
            break
    return members


def _contexts(words: pl.Series, determiners: list[str], modals: list[str], text: Sentences) -> dict[str, Array]:
    kinds = (text.words.is_in(determiners).to_numpy() + 2 * text.words.is_in(modals).to_numpy()).astype(np.int8)[
        text.ids
    ]
    left, right = text.shifted(kinds, -1, 0), text.shifted(kinds, 1, 0)
    return {"id": index_in(text.words, words)[text.ids], "left_kind": left, "right_kind": right}
