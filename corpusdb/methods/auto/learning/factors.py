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
from corpusdb.text.casing import ALL_CAPITALS, CAPITAL, HEADLINE, INITIAL, LOWER, MIDDLE, PLACE_NAMES, cases, places
from corpusdb.text.sentences import EDGE, Sentences, index_in

MAX_SKIPPED = 4  # words that PAST looks beyond
PART_TOKENS = 100_000  # roughly; a part's arrays then stay in the CPU's cache
_CASE_COUNT = 4  # the values of `casing.cases`
_OPEN, _CLOSED = range(2)  # a word's class, as `Prior.is_fixed` has it
_OUTSIDE = -1  # in place of a token beyond the sentence's edge, and of its kind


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
        contexts = _Contexts(token_kinds, lattice, factors=lattice.gather(kinds.factors))
        for rule in rules:
            contexts.apply(rule)
        of_words = lattice._replace(entries=lattice.gather(kinds.lattice.entries))
        return Part(first_token=tokens.start, words=words[tokens], lattice=of_words, factors=contexts.factors)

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


class _Clause(NamedTuple):
    """A `Clause` for kinds. Its arrays have a value for each kind, and then one for the edge."""

    offsets: list[int]
    is_skipped: Array | None
    is_negated: bool
    wanted: Array  # float32: how far the kind is among those wanted


class _Rule(NamedTuple):
    """A context rule for kinds."""

    given: ContextRule
    applies: Array  # per kind, whether the rule scales any of its states
    clauses: list[_Clause]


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
        return _Rule(rule, applies, [self._clause_for(clause) for clause in rule.clauses])

    def _clause_for(self, clause: Clause) -> _Clause:
        return _Clause(
            offsets=clause.offsets,
            is_skipped=self._membership(clause.skipped) > 0.5 if clause.skipped else None,
            is_negated=clause.is_negated,
            wanted=self._membership(clause.wanted),
        )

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


class _Contexts:
    """Applies context rules to the `factors` of some sentences, whose tokens have these `kinds`."""

    def __init__(self, kinds: Array, lattice: Lattice, factors: Array) -> None:
        self.kinds = kinds.astype(np.intp)
        self.kinds_and_edge = np.append(self.kinds, _OUTSIDE)
        self.lattice = lattice
        self.factors = factors
        offsets = lattice.sentence_offsets
        self.sentence_starts = np.repeat(offsets[:-1], np.diff(offsets))  # per token
        self.sentence_ends = np.repeat(offsets[1:], np.diff(offsets))

    def apply(self, rule: _Rule) -> None:
        """Scale the rule's states, in each token that has any of them."""
        targets = np.flatnonzero(rule.applies.take(self.kinds))
        truth = np.prod([self._truth(clause, targets) for clause in rule.clauses], axis=0)
        factors = truth * rule.given.if_true + (1 - truth) * rule.given.if_false

        of_targets = self.lattice.take(targets, sentence_offsets=np.array([0, len(targets)]))
        is_scaled = rule.given.states.take(of_targets.states)
        self.factors[of_targets.entries] *= np.where(is_scaled, of_targets.per_cell(factors), 1)

    def _truth(self, clause: _Clause, targets: Array) -> Array:
        """How far the clause holds for each of some tokens."""
        starts = self.sentence_starts[targets]
        ends = self.sentence_ends[targets]

        def within_sentence(tokens: Array) -> Array:
            return np.where((tokens >= starts) & (tokens < ends), tokens, _OUTSIDE)

        truth = np.zeros(len(targets), np.float32)
        for offset in clause.offsets:
            neighbours = within_sentence(targets + offset)
            if clause.is_skipped is not None:
                for _ in range(MAX_SKIPPED):
                    one_further = within_sentence(neighbours + np.sign(offset))
                    neighbours = np.where(clause.is_skipped[self.kinds_and_edge[neighbours]], one_further, neighbours)
            truth = np.maximum(truth, clause.wanted[self.kinds_and_edge[neighbours]])
        return 1 - truth if clause.is_negated else truth
