"""Stage 2: what one token's letter case and neighbours say, as a factor on each of its states."""

from dataclasses import dataclass

import numpy as np

from corpusdb.languages.context_rules import CAPITALISED, LOWER_CASE, NAME, Clause, ContextRule, TokenSet
from corpusdb.languages.grammar import Grammar
from corpusdb.methods.common.lattice import Lattice
from corpusdb.methods.common.prior import Prior
from corpusdb.native.arrays import Array, concatenated_ranges
from corpusdb.text.casing import ALL_CAPITALS, CAPITAL, HEADLINE, INITIAL, LOWER, MIDDLE, PLACE_NAMES, cases, places
from corpusdb.text.sentences import EDGE, Sentences, index_in

MAX_SKIPPED = 4  # words that PAST looks beyond
_CASE_COUNT = 4  # the values of `casing.cases`
_OPEN, _CLOSED = range(2)  # a word's class, as `Prior.is_fixed` has it
_OUTSIDE = -1  # in place of a token beyond the sentence's edge


@dataclass
class WeighedTokens:
    """The sample as the teacher sees it."""

    words: Array  # per token, its row in the prior
    lattice: Lattice
    factors: Array  # per cell of the lattice


def weigh_tokens(grammar: Grammar, prior: Prior, text: Sentences) -> WeighedTokens:
    """Give each token the states that the prior allows its word, and a factor for each."""
    words = index_in(text.words, prior.words["word"])[text.ids]
    lattice = Lattice.of(prior.probabilities, words, text.sentence_offsets)
    token_cases = cases(text.forms)[text.ids]
    token_places = places(text)

    # A word is a mixture of a plain and a capitalised one, and the token's spelling fits each to some degree.
    situation = (prior.is_fixed[words].astype(int), token_places, token_cases)
    plain_fit = _fit_of_plain_word(grammar.settings.uncapitalised)[situation]
    capital_fit = _fit_of_capitalised_word(grammar.settings.uncapitalised)[situation]
    plain = lattice.from_matrix(prior.plain)
    capital = lattice.from_matrix(prior.capital)
    given_case = plain * lattice.per_cell(plain_fit) + capital * lattice.per_cell(capital_fit)
    tokens = WeighedTokens(words, lattice, factors=given_case / (plain + capital))

    has_capital = (token_cases == CAPITAL) | (token_cases == ALL_CAPITALS)
    is_name = (prior.words["capital_middle"] > prior.words["lower"]).to_numpy()
    tests = {
        CAPITALISED: has_capital & (token_places != INITIAL),
        LOWER_CASE: token_cases == LOWER,
        NAME: is_name[words],
    }
    contexts = _Contexts(text, prior, tokens, beliefs=lattice.normalised(given_case), tests=tests)
    for rule in grammar.contexts:
        contexts.apply(rule)
    return tokens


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


class _Contexts:
    """Applies context rules to the tokens' factors.

    No tags are known yet, so a condition is true to a degree from 0 to 1: a neighbour is of some states as far as its
    word and its letter case make them probable. Those probabilities are `beliefs`, per cell. `tests` has, for each of
    the pack's tests, the tokens that pass it.
    """

    def __init__(
        self, text: Sentences, prior: Prior, tokens: WeighedTokens, beliefs: Array, tests: dict[str, Array]
    ) -> None:
        self.tokens = tokens
        self.beliefs = beliefs
        self.tests = tests
        self.vocabulary = prior.words["word"]
        self.is_possible = np.ascontiguousarray(prior.probabilities.T > 0)  # [state, word]
        self.sentence_starts = np.repeat(text.sentence_offsets[:-1], text.lengths)  # per token
        self.sentence_ends = np.repeat(text.sentence_offsets[1:], text.lengths)

    def apply(self, rule: ContextRule) -> None:
        """Scale the rule's states, in each token that has any of them."""
        applies_to_word = np.asarray(self.is_possible[rule.states].any(0))
        if rule.words:
            applies_to_word &= self.vocabulary.is_in(rule.words).to_numpy()
        targets = np.flatnonzero(applies_to_word[self.tokens.words])
        truth = np.prod([self._truth(clause, targets) for clause in rule.clauses], axis=0)
        factors = truth * rule.if_true + (1 - truth) * rule.if_false

        lattice = self.tokens.lattice
        first_cells = lattice.cell_offsets[targets]
        widths = lattice.cell_offsets[targets + 1] - first_cells
        cells = concatenated_ranges(first_cells, widths)
        is_scaled = rule.states[lattice.states[cells]]
        self.tokens.factors[cells] *= np.where(is_scaled, np.repeat(factors, widths), 1)

    def _truth(self, clause: Clause, targets: Array) -> Array:
        """How far the clause holds for each of some tokens."""
        is_wanted = self._membership(clause.wanted)
        is_skipped = self._membership(clause.skipped) > 0.5 if clause.skipped else None
        starts = self.sentence_starts[targets]
        ends = self.sentence_ends[targets]

        def within_sentence(tokens: Array) -> Array:
            return np.where((tokens >= starts) & (tokens < ends), tokens, _OUTSIDE)

        truth = np.zeros(len(targets), np.float32)
        for offset in clause.offsets:
            neighbours = within_sentence(targets + offset)
            if is_skipped is not None:
                for _ in range(MAX_SKIPPED):
                    one_further = within_sentence(neighbours + np.sign(offset))
                    neighbours = np.where(is_skipped[neighbours], one_further, neighbours)
            truth = np.maximum(truth, is_wanted[neighbours])
        return 1 - truth if clause.is_negated else truth

    def _membership(self, members: TokenSet) -> Array:
        """How far each token is in the set. One more value follows for the edge, where `_OUTSIDE` finds it."""
        if members.states.any():
            degree = self.tokens.lattice.total(self.beliefs, members.states)
        else:
            degree = np.zeros(len(self.tokens.words), np.float32)
        if members.words:
            degree += self.vocabulary.is_in(members.words).to_numpy()[self.tokens.words]
        for test in members.tests:
            if test != EDGE:
                degree = np.maximum(degree, self.tests[test])
        return np.append(np.minimum(degree, 1), np.float32(EDGE in members.tests))
