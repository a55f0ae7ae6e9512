"""Stage 1: the prior that the pack and the corpus give, corrected by the user's gold tags and pinned words."""

import numpy as np
import polars as pl

from corpusdb.languages.grammar import Grammar
from corpusdb.methods.auto.learning.supervision import Supervision
from corpusdb.methods.common.prior import PINNED, Prior, estimate, normalised
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences, index_in

# What the pack says of a word weighs as much as so many of its gold tokens.
OPEN_CLASS_TRUST = 6
CLOSED_CLASS_TRUST = 40
MIN_TRUST = 0.1  # the share of that which is left where the pack did not expect the gold tags at all
TRUST_GROWTH = 3  # the share grows with the square of this times the probability that the pack gave them
# Added to the first state of each tag, so that a word can be given a tag of which it has no state.
GOLD_SMOOTHING = 1e-4
PIN_SMOOTHING = 0.01
LEXICON_TRUST = 2  # the teacher's entry for a word weighs as much as so many of its tokens that the encoder has read


def estimate_prior(data: TrainingData, grammar: Grammar, sample: Sentences, supervision: Supervision) -> Prior:
    """The prior of every word that the teacher will meet. Tags that are not the pack's cannot correct it."""
    if not supervision.has_teachers_tags:
        return estimate(data.db, grammar, [sample.words], workers=data.workers)

    # The teacher's words are in lower case. The tagger enforces every pin, these and the others.
    is_lower_case = pl.col("word") == pl.col("word").str.to_lowercase()
    pinned = supervision.pinned.filter(is_lower_case, pl.col("tag").is_in(grammar.state_tags))
    gold_counts = supervision.gold_counts
    needed_words = [sample.words, pinned["word"]]
    if gold_counts is not None:
        needed_words.append(gold_counts["word"])

    prior = estimate(data.db, grammar, needed_words, workers=data.workers)
    if gold_counts is not None:
        _move_towards_gold(prior, grammar, gold_counts)
    _pin(prior, grammar, pinned)
    return prior


def _move_towards_gold(prior: Prior, grammar: Grammar, gold_counts: pl.DataFrame) -> None:
    """Move each word towards its gold tags, so that the teacher carries a correction into the word's other contexts."""
    words, rows = np.unique(index_in(gold_counts["word"], prior.words["word"]), return_inverse=True)
    tag_counts = np.zeros((len(words), len(grammar.tags)), np.float32)
    tag_counts[rows, index_in(gold_counts["tag"], pl.Series(grammar.tags))] = gold_counts["n"].to_numpy()
    believed = prior.probabilities[words]
    state_counts = _by_state(tag_counts, believed, grammar)

    # Share each state's count between the plain and the capitalised word. A new state goes by what names mostly are.
    is_state_of_names = grammar.capitals.fallback > 0.5
    capital_share = np.where(believed > 0, prior.capital[words] / np.maximum(believed, 1e-30), is_state_of_names)

    expected = ((believed @ grammar.to_tags) * (tag_counts > 0)).sum(1)
    full_trust = np.where(prior.is_fixed[words], CLOSED_CLASS_TRUST, OPEN_CLASS_TRUST)
    trust = full_trust * np.minimum(1, MIN_TRUST + (TRUST_GROWTH * expected) ** 2)
    trust = trust[:, None]
    total = trust + state_counts.sum(1, keepdims=True)
    prior.plain[words] = (trust * prior.plain[words] + state_counts * (1 - capital_share)) / total
    prior.capital[words] = (trust * prior.capital[words] + state_counts * capital_share) / total


def revised_lexicon(lexicon: Array, grammar: Grammar, label_sums: Array) -> Array:
    """The teacher's P(state | word), moved towards both teachers' joint labels, summed as [word, tag]."""
    words = np.flatnonzero(label_sums.any(1))
    revised = lexicon.copy()
    revised[words] = normalised(LEXICON_TRUST * lexicon[words] + _by_state(label_sums[words], lexicon[words], grammar))
    return revised


def _by_state(tag_counts: Array, believed: Array, grammar: Grammar) -> Array:
    """Share each word's count of a tag among that tag's states, as its `believed` P(state | word) does."""
    smoothed = believed + GOLD_SMOOTHING * _is_first_of_its_tag(grammar)
    share_of_tag = smoothed / (smoothed @ grammar.to_tags)[:, grammar.tag_of_state]
    return share_of_tag * tag_counts[:, grammar.tag_of_state]


def _pin(prior: Prior, grammar: Grammar, pinned: pl.DataFrame) -> None:
    """Confine each pinned word to the states of its tags. Among those, it leans to the ones that it had."""
    words = index_in(pinned["word"], prior.words["word"])
    is_allowed = np.zeros((len(prior.words), len(grammar.tags)), bool)
    is_allowed[words, index_in(pinned["tag"], pl.Series(grammar.tags))] = True
    smoothed = prior.probabilities[words] + PIN_SMOOTHING * _is_first_of_its_tag(grammar)
    prior.plain[words] = normalised(smoothed * is_allowed[words][:, grammar.tag_of_state])
    prior.capital[words] = 0
    prior.origin[words] = PINNED


def _is_first_of_its_tag(grammar: Grammar) -> Array:
    """A mask of states."""
    _tags, first_states = np.unique(grammar.tag_of_state, return_index=True)
    return np.isin(np.arange(len(grammar.states)), first_states)
