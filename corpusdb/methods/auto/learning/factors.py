"""Stage 2: what one token's letter case and neighbours say, as a factor on each of its states.

Tokens of one word, place and letter case are of one kind. All that follows from those three is worked out once for each
kind, and only the context rules visit the tokens.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from corpusdb.languages.context_rules import CAPITALISED, LOWER_CASE, NAME, Clause, ContextRule, TokenSet
from corpusdb.languages.grammar import Grammar
from corpusdb.methods.common.lattice import Lattice
from corpusdb.methods.common.prior import Prior
from corpusdb.methods.common.threads import in_threads
from corpusdb.native.arrays import Array, compact_ids
from corpusdb.native.compiling import kernel
from corpusdb.text.casing import ALL_CAPITALS, CAPITAL, HEADLINE, INITIAL, LOWER, MIDDLE, PLACE_NAMES, cases, places
from corpusdb.text.sentences import EDGE, Sentences, index_in

MAX_SKIPPED = 4  # words that PAST looks beyond
PART_TOKENS = 100_000  # roughly; a part's arrays then stay in the CPU's cache
_CASE_COUNT = 4  # the values of `casing.cases`
_OPEN, _CLOSED = range(2)  # a word's class, as `Prior.is_fixed` has it
_OUTSIDE = -1  # the kind of what lies beyond the sentence's edge
_TRUE = np.float32(1)


class Part(NamedTuple):
    """Some whole sentences of the sample, which one thread takes at a time."""

    first_token: int
    words: Array  # per token, its row in the prior
    lattice: Lattice  # its entries are cells of `WeighedTokens.by_word`
    factors: Array  # float32, per cell of the lattice


@dataclass
class WeighedTokens:
    """The sample as the teacher sees it."""

    words: Array  # per token, its row in the prior
    by_word: Lattice  # with a token for each word of the prior
    parts: list[Part]


def weigh_tokens(grammar: Grammar, prior: Prior, text: Sentences, workers: int) -> WeighedTokens:
    """Give each token the states that the prior allows its word, and a factor for each."""
    words = index_in(text.words, prior.words["word"]).take(text.ids)
    by_word = Lattice.of_kinds(prior.probabilities)
    kinds = _Kinds(grammar, prior, by_word, text=text, words=words)
    rules = list(in_threads(kinds.rule_for, grammar.contexts, workers))

    def weigh(offsets: Array) -> Part:
        tokens = slice(offsets[0], offsets[-1])
        token_kinds = kinds.of_token[tokens]
        lattice = kinds.lattice.take(token_kinds, offsets - offsets[0])
        factors = lattice.gather(kinds.factors)
        for rule in rules:
            _apply(rule, token_kinds, lattice, factors)
        of_words = lattice._replace(entries=lattice.gather(kinds.lattice.entries))
        return Part(first_token=tokens.start, words=words[tokens], lattice=of_words, factors=factors)

    parts = in_threads(weigh, _in_parts(text.sentence_offsets), workers)
    return WeighedTokens(words, by_word, list(parts))


def _in_parts(sentence_offsets: Array) -> Iterator[Array]:
    """The offsets of each part's sentences."""
    tokens = sentence_offsets[-1]
    marks = np.linspace(0, tokens, max(1, round(tokens / PART_TOKENS)) + 1)
    for first, end in pairwise(np.unique(np.searchsorted(sentence_offsets, marks))):
        yield sentence_offsets[first : end + 1]


def _fit_of_plain_word(uncapitalised: float) -> Array:
    """[open or closed class, place, case]: how likely a plain word is to be spelled so. 1 is as likely as can be."""
    fit = np.ones((2, len(PLACE_NAMES), _CASE_COUNT), np.float32)
    fit[_OPEN, MIDDLE, CAPITAL] = 0.25 * uncapitalised
    fit[_OPEN, MIDDLE, ALL_CAPITALS] = 0.75 * uncapitalised
    fit[_CLOSED, MIDDLE, CAPITAL] = 0.02
    fit[_CLOSED, MIDDLE, ALL_CAPITALS] = 0.02
    return fit


def _fit_of_capitalised_word(uncapitalised: float) -> Array:
    """The same for a word whose capital belongs to it. A later line overrides an earlier one."""
    fit = np.ones((2, len(PLACE_NAMES), _CASE_COUNT), np.float32)
    fit[_OPEN, :, LOWER] = uncapitalised
    fit[_OPEN, INITIAL, LOWER] = 0.5  # this writer uses no capitals
    fit[_OPEN, HEADLINE, CAPITAL] = 2
    fit[_CLOSED, :, LOWER] = 0.01
    fit[_CLOSED, INITIAL, :] = 0.05
    return fit


class _Rule(NamedTuple):
    """A context rule for kinds. In `is_skipped` and `wanted`, one more kind follows for the edge."""

    applies: Array  # bool [kind]: whether the rule scales any of its states
    states: Array  # bool [state]
    if_true: np.float32
    if_false: np.float32
    offsets: Array  # int64 [clause, offset]; a clause that has fewer than another repeats its own
    is_skipped: Array  # bool [clause, kind]
    is_negated: Array  # bool [clause]
    wanted: Array  # float32 [clause, kind]: how far the kind is among those wanted


class _Kinds:
    """The kinds of token in a text, and what letter case says of each.

    No tags are known yet, so a condition is true to a degree from 0 to 1: a neighbour is of some states as far as its
    word and its letter case make them probable. Those probabilities are `beliefs`, per cell. `tests` has, for each of
    the pack's tests, the kinds that pass it.
    """

    def __init__(self, grammar: Grammar, prior: Prior, by_word: Lattice, *, text: Sentences, words: Array) -> None:
        """`words` has each token's row in the prior."""
        shape = (len(prior.words), len(PLACE_NAMES), _CASE_COUNT)
        keys = np.ravel_multi_index((words, places(text), cases(text.forms).take(text.ids)), shape)
        distinct, self.of_token = compact_ids(keys, limit=int(np.prod(shape)))
        self.words, kind_places, kind_cases = np.unravel_index(distinct, shape)
        self.vocabulary = prior.words["word"]
        self.lattice = lattice = by_word.take(self.words, sentence_offsets=np.array([0, len(distinct)]))

        # A word is a mixture of a plain and a capitalised one, and the token's spelling fits each to some degree.
        situation = (prior.is_fixed[self.words].astype(int), kind_places, kind_cases)
        plain_fit = _fit_of_plain_word(grammar.settings.uncapitalised)[situation]
        capital_fit = _fit_of_capitalised_word(grammar.settings.uncapitalised)[situation]
        plain = lattice.gather(by_word.gather(prior.plain))
        capital = lattice.gather(by_word.gather(prior.capital))
        given_case = plain * lattice.per_cell(plain_fit) + capital * lattice.per_cell(capital_fit)
        self.factors = (given_case / (plain + capital)).astype(np.float32)
        self.beliefs = lattice.normalised(given_case.astype(np.float32))

        has_capital = (kind_cases == CAPITAL) | (kind_cases == ALL_CAPITALS)
        is_name = (prior.words["capital_middle"] > prior.words["lower"]).to_numpy()
        self.tests = {
            CAPITALISED: has_capital & (kind_places != INITIAL),
            LOWER_CASE: kind_cases == LOWER,
            NAME: is_name[self.words],
        }

    def rule_for(self, rule: ContextRule) -> _Rule:
        """Work out what a rule asks of each kind."""
        applies = self.lattice.total(np.ones_like(self.beliefs), rule.states) > 0
        if rule.words:
            applies &= self._is_among(rule.words)
        clauses = rule.clauses
        most_offsets = max(len(clause.offsets) for clause in clauses)
        return _Rule(
            applies=applies,
            states=rule.states,
            if_true=np.float32(rule.if_true),
            if_false=np.float32(rule.if_false),
            offsets=np.array([np.resize(clause.offsets, most_offsets) for clause in clauses]),
            is_skipped=np.array([self._skipped_by(clause) for clause in clauses]),
            is_negated=np.array([clause.is_negated for clause in clauses]),
            wanted=np.array([self._membership(clause.wanted) for clause in clauses]),
        )

    def _skipped_by(self, clause: Clause) -> Array:
        if clause.skipped is None:
            return np.zeros(len(self.words) + 1, bool)
        return self._membership(clause.skipped) > 0.5

    def _membership(self, members: TokenSet) -> Array:
        """How far each kind is in the set. One more value follows for the edge, where `_OUTSIDE` finds it."""
        if members.states.any():
            degree = self.lattice.total(self.beliefs, members.states)
        else:
            degree = np.zeros(len(self.words), np.float32)
        if members.words:
            degree += self._is_among(members.words)
        for test in members.tests:
            if test != EDGE:
                degree = np.maximum(degree, self.tests[test])
        return np.append(np.minimum(degree, 1), np.float32(EDGE in members.tests))

    def _is_among(self, words: list[str]) -> Array:
        return self.vocabulary.is_in(words).to_numpy().take(self.words)


@kernel()
def _apply(rule: _Rule, kinds: Array, lattice: Lattice, factors: Array) -> None:
    """Scale the rule's states in `factors` (float32 [cell]), in each token that has any. `kinds` is int32 [token].

    tests/methods/auto/learning/test_factors.py has the same in plain Python.
    """
    for sentence in range(len(lattice.sentence_offsets) - 1):
        start = lattice.sentence_offsets[sentence]
        sentence_kinds = kinds[start : lattice.sentence_offsets[sentence + 1]]
        for at in range(len(sentence_kinds)):
            if rule.applies[sentence_kinds[at]]:
                truth = _truth(rule, sentence_kinds, at)
                factor = truth * rule.if_true + (_TRUE - truth) * rule.if_false
                for cell in range(lattice.cell_offsets[start + at], lattice.cell_offsets[start + at + 1]):
                    factors[cell] *= factor if rule.states[lattice.states[cell]] else np.float32(1)


@kernel(is_inlined=True)
def _truth(rule: _Rule, kinds: Array, at: int) -> np.float32:
    """How far all the rule's clauses hold for one token of a sentence, which has these `kinds`."""
    truth = _TRUE
    for clause in range(len(rule.offsets)):
        degree = np.float32(0)
        for number in range(rule.offsets.shape[1]):
            offset = rule.offsets[clause, number]
            neighbour = at + offset
            for _ in range(MAX_SKIPPED):
                if not rule.is_skipped[clause, _kind_at(kinds, neighbour)]:
                    break
                neighbour += np.sign(offset)
            wanted = rule.wanted[clause, _kind_at(kinds, neighbour)]
            if wanted > degree:
                degree = wanted
        truth *= _TRUE - degree if rule.is_negated[clause] else degree
    return truth


@kernel(is_inlined=True)
def _kind_at(kinds: Array, at: int) -> int:
    return kinds[at] if 0 <= at < len(kinds) else _OUTSIDE
