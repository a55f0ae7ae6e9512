"""Section 4: the collapsed Gibbs sampler. It reads only the word-bigram table, so tokens cost it nothing."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corpusdb.native.arrays import Array, offsets_of
from corpusdb.native.compiling import kernel

_TABULATED = 1 << 21


class Words(NamedTuple):
    """Word number `len(features)` is the sentence's edge.

    Side 0 lists each word's left neighbours, side 1 its right.
    """

    firsts: Array  # [side, word]: where its neighbours start
    neighbours: Array  # [side, bigram]
    counts: Array  # [side, bigram]
    totals: Array  # [side, word]: its tokens, as counted from that side
    features: Array  # [word, feature]: its value, numbered across all features
    value_counts: Array  # per feature

    @classmethod
    def of(cls, left: Array, right: Array, counts: Array, features: Array) -> "Words":
        """`features` numbers each column's values from 0."""
        size, sides = len(features) + 1, ((right, left), (left, right))
        orders = [np.argsort(own, kind="stable") for own, _ in sides]
        value_counts = features.max(0, initial=0).astype(np.int64) + 1
        return cls(
            np.stack([offsets_of(np.bincount(own, minlength=size)) for own, _ in sides]),
            np.stack([other[order] for (_, other), order in zip(sides, orders, strict=True)]).astype(np.int32),
            np.stack([counts[order] for order in orders]).astype(np.int64),
            np.stack([np.bincount(own, counts, size) for own, _ in sides]).astype(np.int64),
            np.ascontiguousarray(features + offsets_of(value_counts)[:-1]),
            value_counts,
        )


class State(NamedTuple):
    """The tags, and what they add up to. The last tag is the edge's."""

    tags: Array
    transitions: Array
    totals: Array  # [side, tag]
    members: Array  # word types per tag
    values: Array  # [feature value, tag]


class Priors(NamedTuple):
    alpha: float
    beta: float
    learns_tag_prior: bool
    uses_features: bool
    log_gammas: Array  # of alpha, alpha + 1, …


@dataclass
class Chain:
    words: Words
    priors: Priors
    state: State

    @classmethod
    def of(
        cls, words: Words, tags: Array, tag_count: int, alpha: float, beta: float, tag_prior: bool, uses_features: bool
    ) -> "Chain":
        tags, size = np.append(tags, tag_count).astype(np.int32), tag_count + 1
        pairs = np.repeat(tags, np.diff(words.firsts[1])).astype(np.int64) * size + tags[words.neighbours[1]]
        values = np.bincount(
            (words.features * tag_count + tags[:-1, None]).ravel(), minlength=words.value_counts.sum() * tag_count
        )
        state = State(
            tags,
            np.bincount(pairs, words.counts[1], size * size).astype(np.int64).reshape(size, size),
            np.stack([np.bincount(tags, totals, size) for totals in words.totals]).astype(np.int64),
            np.bincount(tags[:-1], minlength=tag_count),
            values.reshape(-1, tag_count),
        )
        return cls(words, Priors(alpha, beta, tag_prior, uses_features, _log_gammas(alpha)), state)

    def conditional(self, word: int) -> Array:
        """P(the word's tag | all the other tags)."""
        scores, around = np.zeros(len(self.state.members)), np.zeros((3, len(self.state.transitions)), np.int64)
        _gather(self.words, self.state, word, around)
        _move(self.words, self.state, word, around, -1)
        _score(self.words, self.state, self.priors, word, around, scores)
        _move(self.words, self.state, word, around, 1)
        return np.exp(scores - scores.max()) / np.exp(scores - scores.max()).sum()

    def sweep(self, temperatures: Array, dice: Array) -> None:
        """Draw a new tag for each of the first `len(dice)` words. `dice` are uniform in [0, 1)."""
        _sweep(self.words, self.state, self.priors, temperatures, dice)

    def log_joint(self) -> float:
        """But for a constant."""
        return _log_joint(self.words, self.state, self.priors)


@kernel()
def _log_gammas(alpha: float) -> Array:
    return np.array([math.lgamma(alpha + n) for n in range(_TABULATED)])


@kernel(inline="always")
def _rising(count: int, steps: int, alpha: float, table: Array) -> float:
    """log of (count + alpha)(count + alpha + 1)…, with `steps` factors."""
    if count + steps < _TABULATED:
        return table[count + steps] - table[count]
    if steps == 1:
        return math.log(count + alpha)
    return math.lgamma(count + steps + alpha) - (table[count] if count < _TABULATED else math.lgamma(count + alpha))


@kernel()
def _gather(words: Words, state: State, word: int, around: Array) -> None:
    """The tags on the word's left and on its right; around[2, 0] counts the word after itself."""
    around[:] = 0
    for side in range(2):
        for at in range(words.firsts[side, word], words.firsts[side, word + 1]):
            if words.neighbours[side, at] != word:
                around[side, state.tags[words.neighbours[side, at]]] += words.counts[side, at]
            elif side:
                around[2, 0] += words.counts[side, at]


@kernel()
def _move(words: Words, state: State, word: int, around: Array, sign: int) -> None:
    tag = state.tags[word]
    for other in range(len(state.transitions)):
        state.transitions[other, tag] += sign * around[0, other]
        state.transitions[tag, other] += sign * around[1, other]
    state.transitions[tag, tag] += sign * around[2, 0]
    for side in range(2):
        state.totals[side, tag] += sign * words.totals[side, word]
    state.members[tag] += sign
    for value in words.features[word]:
        state.values[value, tag] += sign


@kernel()
def _emitting(tokens: int, members: int, alpha: float) -> float:
    """A tag's emissions are drawn over its own words only."""
    return math.lgamma(members * alpha) - math.lgamma(tokens + members * alpha) if members else 0.0


@kernel()
def _score(words: Words, state: State, priors: Priors, word: int, around: Array, scores: Array) -> None:
    alpha, beta, table, transitions = priors.alpha, priors.beta, priors.log_gammas, state.transitions
    for tag in range(len(scores)):
        members, leaving = state.members[tag], state.totals[1, tag] + len(transitions) * alpha
        score = _rising(transitions[tag, tag], around[0, tag] + around[1, tag] + around[2, 0], alpha, table)
        score -= math.lgamma(leaving + words.totals[1, word]) - math.lgamma(leaving)
        score += _emitting(state.totals[0, tag] + words.totals[0, word], members + 1, alpha) - _emitting(
            state.totals[0, tag], members, alpha
        )
        odds = 1.0
        for feature in range(words.features.shape[1]):
            odds *= (state.values[words.features[word, feature], tag] + beta) / (
                members + words.value_counts[feature] * beta
            )
        scores[tag] = score + priors.uses_features * math.log(odds) + priors.learns_tag_prior * math.log(members + beta)
    for other in range(len(transitions)):
        for side in range(2):
            if around[side, other]:
                for tag in range(len(scores)):
                    if tag != other:
                        scores[tag] += _rising(
                            transitions[tag, other] if side else transitions[other, tag],
                            around[side, other],
                            alpha,
                            table,
                        )


@kernel()
def _sweep(words: Words, state: State, priors: Priors, temperatures: Array, dice: Array) -> None:
    scores, around = np.zeros(len(state.members)), np.zeros((3, len(state.transitions)), np.int64)
    for word in range(len(dice)):
        _gather(words, state, word, around)
        _move(words, state, word, around, -1)
        _score(words, state, priors, word, around, scores)
        best, total = scores.max(), 0.0
        for tag in range(len(scores)):
            total += math.exp((scores[tag] - best) / temperatures[word])
            scores[tag] = total
        state.tags[word] = min(np.searchsorted(scores, dice[word] * total, side="right"), len(scores) - 1)
        _move(words, state, word, around, 1)


@kernel()
def _log_joint(words: Words, state: State, priors: Priors) -> float:
    alpha, beta, total = priors.alpha, priors.beta, 0.0
    for count in state.transitions.ravel():
        total += math.lgamma(count + alpha)
    for count in state.values.ravel():
        total += priors.uses_features * math.lgamma(count + beta)
    for tag, members in enumerate(state.members):
        total += _emitting(state.totals[0, tag], members, alpha) - math.lgamma(
            state.totals[1, tag] + len(state.transitions) * alpha
        )
        total += priors.learns_tag_prior * math.lgamma(members + beta)
        for values in words.value_counts:
            total -= priors.uses_features * math.lgamma(members + values * beta)
    return total
