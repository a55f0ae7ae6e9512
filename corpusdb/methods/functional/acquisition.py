"""Acquiring the open-class lexicon (section 3).

Words are grouped by base form, as "start" with "starts" and "started". *Clustering* sorts the base forms into nominal
and verbal ones by seven features (section 3.1). *Morphing* then gives each word its tags, from its base's cluster and
its own ending (section 3.2). The queries are in `sql/functional/`.
"""

from functools import partial

import numpy as np
import polars as pl

from corpusdb.methods.common import counting
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.functional.knowledge import Knowledge
from corpusdb.methods.functional.words import NUMBER_PATTERN, SYMBOL_PATTERN, Endings
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database
from corpusdb.text.sentences import Sentences, index_in

FEATURES = ["left_dt", "left_md", "mid_bare", "mid_past", "mid_progressive", "right_dt", "right_md"]
VERBAL_FEATURES = ["left_md", "mid_past", "mid_progressive"]  # a base with any of these starts in the verbal cluster
# The paper asks whether a context was "ever seen". In a huge corpus every context is, by accident, so one must
# also make up this share of the word's tokens.
MIN_CONTEXT_SHARE = 0.002
MAX_KMEANS_ROUNDS = 100
# The kinds of neighbour, as the queries number them.
OTHER_WORD = 0
DETERMINER = 1
MODAL = 2


def acquire(data: TrainingData, knowledge: Knowledge) -> pl.DataFrame:
    """Entries (word, tag, origin) for every word of the table `words` that the given lexicon lacks."""
    db = data.db
    endings = knowledge.endings
    words = counting.words_by_frequency(db)
    make_columns = partial(_context_columns, words, knowledge.determiners, knowledge.modals)
    counting.tally(data, "functional_contexts", make_columns)
    _find_base_forms(db, knowledge)
    _cluster_base_forms(db, endings)
    return db.frame(
        "functional/morphing",
        past=endings.past,
        progressive=endings.progressive,
        adverb=endings.adverb_ending,
        share=MIN_CONTEXT_SHARE,
    )


def _context_columns(words: pl.Series, determiners: list[str], modals: list[str], text: Sentences) -> dict[str, Array]:
    """For each token, its word's id and the kinds of its two neighbours."""
    kind_of_form = np.full(len(text.words), OTHER_WORD, np.int8)
    kind_of_form[text.words.is_in(determiners).to_numpy()] = DETERMINER
    kind_of_form[text.words.is_in(modals).to_numpy()] = MODAL
    kinds = kind_of_form[text.ids]
    return {
        "id": index_in(text.words, words)[text.ids],
        "left_kind": text.shifted(kinds, -1, OTHER_WORD),
        "right_kind": text.shifted(kinds, 1, OTHER_WORD),
    }


def _find_base_forms(db: Database, knowledge: Knowledge) -> None:
    """Make the table `base_forms`, which has each open-class word with its base and its inflection."""
    db.put("given", knowledge.given)
    db.put("inflection_rules", knowledge.inflections.filter(pl.col("inflection").is_in(knowledge.endings.inflections)))
    db.put("irregular", knowledge.irregular)
    db.materialise("inflected", "counts/inflected")
    db.materialise("base_forms", "functional/base_forms", number_or_symbol=f"{NUMBER_PATTERN}|{SYMBOL_PATTERN}")


def _cluster_base_forms(db: Database, endings: Endings) -> None:
    """Make the table `clusters`, which says of each base whether it is verbal."""
    bases = db.frame("functional/features", past=endings.past, progressive=endings.progressive, share=MIN_CONTEXT_SHARE)
    looks_verbal = bases.select(pl.any_horizontal(VERBAL_FEATURES)).to_series()
    is_verbal = two_means(bases.select(FEATURES).to_numpy(), looks_verbal.to_numpy())
    db.put("clusters", bases.select("base", verbal=pl.Series(is_verbal)))


def two_means(vectors: Array, first_members: Array) -> Array:
    """Cluster vectors [point, feature] in two by k-means, starting from the split that `first_members` marks.

    Returns whether each point is in the cluster that grew from the marked ones.
    """
    points = vectors.astype(np.float64)
    members = first_members.astype(bool)
    for _ in range(MAX_KMEANS_ROUNDS):
        if members.all() or not members.any():
            break
        is_nearer = _distances_to_centre(points, members) < _distances_to_centre(points, ~members)
        if np.array_equal(is_nearer, members):
            break
        members = is_nearer
    return members


def _distances_to_centre(points: Array, cluster: Array) -> Array:
    """Each point's squared distance from the mean of the marked points."""
    centre = points[cluster].mean(axis=0)
    return ((points - centre) ** 2).sum(axis=1)
