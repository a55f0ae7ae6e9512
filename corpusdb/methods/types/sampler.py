"""The collapsed Gibbs sampler (section 4).

It takes one word out of the counts, scores each tag that the word could have, draws one, and puts the word back.

"Collapsed" means that the model's probabilities are integrated out, so that only counts remain. Each distribution has
a symmetric Dirichlet prior, and so behaves like an urn: an outcome that has been seen `count` times has the weight
`count + alpha`. Seeing it `n` times more multiplies n rising weights, and their logarithm is a difference of two
log-gamma functions. That is why a word's tokens can all be moved at once.

The plain reference is `joint` in tests/methods/types/test_sampler.py, which draws one token at a time.
"""

import math
from typing import NamedTuple

import numpy as np

from corpusdb.methods.types.word_types import LEFT, RIGHT, WordTypes
from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel

_TABLE_SIZE = 1 << 21  # log-gammas are looked up for counts below this


class State(NamedTuple):
    """Each word's tag, and the counts that follow. The edge is the last word, and has a tag of its own, the last."""

    tags: Array  # int32 [word]
    transitions: Array  # int64 [tag, next tag]
    totals: Array  # int64 [side, tag]: its words' totals. LEFT counts its emissions, and RIGHT the transitions from it.
    members: Array  # int64 [tag], without the edge's: how many words have it
    values: Array  # int64 [feature value, tag], without the edge's: how many of those words have the value


class Priors(NamedTuple):
    alpha: float  # of transitions and emissions
    beta: float  # of tags and features
    learns_tag_prior: bool
    uses_features: bool
    log_gammas: Array  # from `log_gamma_table(alpha)`


def log_gamma_table(alpha: float) -> Array:
    """The log-gamma function at alpha, alpha + 1, alpha + 2, …"""
    table = np.empty(_TABLE_SIZE)
    _fill_log_gammas(alpha, table)
    return table


@kernel()
def _fill_log_gammas(alpha: float, table: Array) -> None:
    for n in range(len(table)):
        table[n] = math.lgamma(alpha + n)


@kernel(allocates=True)
def sweep(words: WordTypes, state: State, priors: Priors, temperatures: Array, random_numbers: Array) -> None:
    """Draw a new tag for each word in turn.

    Both arrays are float64 [word]. The random numbers are uniform in [0, 1). A temperature above 1 flattens a word's
    distribution over tags, and one below 1 sharpens it.
    """
    scores = np.zeros(len(state.members))
    neighbour_tags = np.zeros((2, len(state.transitions)), np.int64)
    for word in range(len(random_numbers)):
        repeats = _count_neighbour_tags(words, state, word, neighbour_tags)
        around = _Surroundings(word, neighbour_tags, repeats)
        _update_counts(words, state, around, -1)
        _score_tags(words, state, priors, around, scores)
        state.tags[word] = _draw(scores, temperatures[word], random_numbers[word])
        _update_counts(words, state, around, 1)


def conditional(words: WordTypes, state: State, priors: Priors, word: int) -> Array:
    """P(the word's tag | all the other tags), as float64 [tag]: what `sweep` draws from at a temperature of 1."""
    scores = np.zeros(len(state.members))
    neighbour_tags = np.zeros((2, len(state.transitions)), np.int64)
    repeats = _count_neighbour_tags(words, state, word, neighbour_tags)
    around = _Surroundings(word, neighbour_tags, repeats)
    _update_counts(words, state, around, -1)
    _score_tags(words, state, priors, around, scores)
    _update_counts(words, state, around, 1)
    weights = np.exp(scores - scores.max())
    return weights / weights.sum()


@kernel(allocates=True)
def log_joint(words: WordTypes, state: State, priors: Priors) -> float:
    """The log probability of the tags and the corpus together, but for a constant. Chains are compared by it."""
    alpha = priors.alpha
    beta = priors.beta
    total = 0.0
    for count in state.transitions.ravel():
        total += math.lgamma(count + alpha)
    if priors.uses_features:
        for count in state.values.ravel():
            total += math.lgamma(count + beta)
    for tag, members in enumerate(state.members):
        emissions = _log_emissions(state.totals[LEFT, tag], members, alpha)
        total += emissions - math.lgamma(state.totals[RIGHT, tag] + len(state.transitions) * alpha)
        if priors.learns_tag_prior:
            total += math.lgamma(members + beta)
        if priors.uses_features:
            for value_count in words.value_counts:
                total -= math.lgamma(members + value_count * beta)
    return total


class _Surroundings(NamedTuple):
    """The transitions that one word's tokens take part in."""

    word: int
    neighbour_tags: Array  # int64 [side, tag]: how often another word with that tag stands there
    repeats: int  # how often the word follows itself; both ends of such a transition change with its tag


@kernel()
def _count_neighbour_tags(words: WordTypes, state: State, word: int, neighbour_tags: Array) -> int:
    """Fill `neighbour_tags` and return `repeats`, for the word's `_Surroundings`."""
    neighbour_tags[:] = 0
    repeats = 0
    for side in range(2):
        for bigram in range(words.offsets[side, word], words.offsets[side, word + 1]):
            neighbour = words.neighbours[side, bigram]
            if neighbour != word:
                neighbour_tags[side, state.tags[neighbour]] += words.counts[side, bigram]
            elif side == RIGHT:  # both sides list this bigram, so it is counted on one
                repeats += words.counts[side, bigram]
    return repeats


@kernel()
def _update_counts(words: WordTypes, state: State, around: _Surroundings, sign: int) -> None:
    """Add the word to the counts of its present tag, or with a sign of -1 take it out of them."""
    word, neighbour_tags, repeats = around
    tag = state.tags[word]
    for other in range(len(state.transitions)):
        state.transitions[other, tag] += sign * neighbour_tags[LEFT, other]
        state.transitions[tag, other] += sign * neighbour_tags[RIGHT, other]
    state.transitions[tag, tag] += sign * repeats
    for side in range(2):
        state.totals[side, tag] += sign * words.totals[side, word]
    state.members[tag] += sign
    for value in words.features[word]:
        state.values[value, tag] += sign


@kernel()
def _score_tags(words: WordTypes, state: State, priors: Priors, around: _Surroundings, scores: Array) -> None:
    """Fill `scores` with each tag's log probability, but for a constant. The word must be out of the counts."""
    word, neighbour_tags, repeats = around
    alpha, beta, learns_tag_prior, uses_features, log_gammas = priors
    transitions = state.transitions
    for tag in range(len(scores)):
        members = state.members[tag]

        # The token-level term: transitions from the tag to itself, the total of those that leave it, and emissions.
        within_tag = neighbour_tags[LEFT, tag] + neighbour_tags[RIGHT, tag] + repeats
        score = _log_rising(transitions[tag, tag], within_tag, alpha, log_gammas)
        leaving = state.totals[RIGHT, tag] + len(transitions) * alpha
        score -= math.lgamma(leaving + words.totals[RIGHT, word]) - math.lgamma(leaving)
        emitted = state.totals[LEFT, tag]
        with_word = _log_emissions(emitted + words.totals[LEFT, word], members + 1, alpha)
        score += with_word - _log_emissions(emitted, members, alpha)

        # The type-level term: how like the tag's words this one is spelt, and how many words the tag has.
        if uses_features:
            likelihood = 1.0
            for feature in range(words.features.shape[1]):
                alike = state.values[words.features[word, feature], tag]
                likelihood *= (alike + beta) / (members + words.value_counts[feature] * beta)
            score += math.log(likelihood)
        if learns_tag_prior:
            score += math.log(members + beta)
        scores[tag] = score

    # The rest of the token-level term: transitions to and from other tags. Most words stand beside only a few.
    for other in range(len(transitions)):
        for side in range(2):
            added = neighbour_tags[side, other]
            if added == 0:
                continue
            for tag in range(len(scores)):
                if tag != other:
                    count = transitions[other, tag] if side == LEFT else transitions[tag, other]
                    scores[tag] += _log_rising(count, added, alpha, log_gammas)


@kernel(is_inlined=True)
def _draw(scores: Array, temperature: float, random_number: float) -> int:
    """Draw a tag in proportion to exp(score / temperature). This overwrites the scores with the running total."""
    highest = scores[0]
    for score in scores:
        highest = max(highest, score)
    total = 0.0
    for tag in range(len(scores)):
        total += math.exp((scores[tag] - highest) / temperature)
        scores[tag] = total
    drawn = 0
    while drawn < len(scores) - 1 and scores[drawn] <= random_number * total:
        drawn += 1
    return drawn


@kernel(is_inlined=True)
def _log_rising(count: int, steps: int, alpha: float, log_gammas: Array) -> float:
    """The log of (count + alpha)(count + alpha + 1)…, with `steps` factors."""
    if count + steps < _TABLE_SIZE:
        return log_gammas[count + steps] - log_gammas[count]
    if steps == 1:
        return math.log(count + alpha)
    before = log_gammas[count] if count < _TABLE_SIZE else math.lgamma(count + alpha)
    return math.lgamma(count + steps + alpha) - before


@kernel()
def _log_emissions(tokens: int, members: int, alpha: float) -> float:
    """The part of a tag's emissions that depends on which words it has. Its urn holds only its own words."""
    if members == 0:
        return 0.0
    return math.lgamma(members * alpha) - math.lgamma(tokens + members * alpha)
