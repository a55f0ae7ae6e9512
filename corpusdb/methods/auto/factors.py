"""Stage 2: what one token's letter case and neighbours say, as a factor on each of its states."""

import numpy as np

from corpusdb.languages.grammar import CAPITALISED, LOWER_CASE, NAME, Clause, Grammar, Things
from corpusdb.methods.common.lattice import Lattice
from corpusdb.methods.common.prior import Prior
from corpusdb.native.arrays import Array, concatenated_ranges
from corpusdb.text.casing import ALL_CAPITALS, CAPITAL, HEADLINE, INITIAL, LOWER, MIDDLE, cases, places
from corpusdb.text.sentences import EDGE, Sentences

MAX_SKIPPED = 4  # words that PAST looks beyond


def token_factors(grammar: Grammar, prior: Prior, text: Sentences, words: Array, lattice: Lattice) -> Array:
    """A factor per cell. `words` gives each token's row in the prior."""
    case, place = cases(text.forms)[text.ids], places(text)
    plain, capital = prior.plain.ravel()[lattice.entries], prior.capital.ravel()[lattice.entries]
    of_plain, of_capital = _case_factors(grammar.settings.uncapitalised)[:, prior.is_fixed[words] * 1, place, case]
    weights = plain * lattice.per_cell(of_plain) + capital * lattice.per_cell(of_capital)
    factors = weights / (plain + capital)

    is_capitalised = (case == CAPITAL) | (case == ALL_CAPITALS)
    is_name = (prior.words["capital_middle"] > prior.words["lower"]).to_numpy()[words]
    tests = {CAPITALISED: is_capitalised & (place != INITIAL), LOWER_CASE: case == LOWER, NAME: is_name}
    neighbours = _Neighbours(text, prior, words, lattice, lattice.normalised(weights), tests)
    possible: Array = np.ascontiguousarray(prior.probabilities.T > 0)
    for rule in grammar.contexts:
        applies = np.asarray(possible[rule.states].any(0))
        if rule.words:
            applies &= prior.words["word"].is_in(rule.words).to_numpy()
        tokens = np.flatnonzero(applies[words])
        truth = np.prod([neighbours.truth(clause, tokens) for clause in rule.clauses], axis=0)
        widths = lattice.firsts[tokens + 1] - lattice.firsts[tokens]
        cells = concatenated_ranges(lattice.firsts[tokens], widths)
        factor = np.repeat(truth * rule.if_true + (1 - truth) * rule.if_false, widths)
        factors[cells] *= np.where(rule.states[lattice.states[cells]], factor, 1)
    return factors


def _case_factors(uncapitalised: float) -> Array:
    """[the plain or the capitalised word, open or closed, place, case]: how well the spelling fits that word."""
    plain, capital = factors = np.ones((2, 2, 3, 4), np.float32)
    plain[0, MIDDLE, CAPITAL], plain[0, MIDDLE, ALL_CAPITALS] = 0.25 * uncapitalised, 0.75 * uncapitalised
    capital[0, :, LOWER], capital[0, INITIAL, LOWER], capital[0, HEADLINE, CAPITAL] = uncapitalised, 0.5, 2
    plain[1, MIDDLE, CAPITAL : ALL_CAPITALS + 1] = 0.02
    capital[1, :, LOWER], capital[1, INITIAL] = 0.01, 0.05
    return factors


class _Neighbours:
    """Judges conditions softly: a token is of some states as far as its word and case make them probable."""

    def __init__(
        self, text: Sentences, prior: Prior, words: Array, lattice: Lattice, beliefs: Array, tests: dict[str, Array]
    ) -> None:
        self.vocabulary, self.words, self.lattice = prior.words["word"], words, lattice
        self.beliefs, self.tests = beliefs, tests
        self.begins, self.ends = (
            np.repeat(text.sentence_offsets[:-1], text.lengths),
            np.repeat(text.sentence_offsets[1:], text.lengths),
        )

    def truth(self, clause: Clause, tokens: Array) -> Array:
        matches, truth = self._matches(clause.things), np.zeros(len(tokens), np.float32)
        skipped = self._matches(clause.skipped) > 0.5 if clause.skipped else None
        begins, ends = self.begins[tokens], self.ends[tokens]

        def inside(at: Array) -> Array:
            return np.where((at >= begins) & (at < ends), at, -1)

        for offset in clause.offsets:
            at = inside(tokens + offset)
            if skipped is not None:
                for _ in range(MAX_SKIPPED):
                    at = np.where(skipped[at], inside(at + np.sign(offset)), at)
            truth = np.maximum(truth, matches[at])
        return 1 - truth if clause.negated else truth

    def _matches(self, things: Things) -> Array:
        """Per token, and last for the sentence's edge."""
        match = (
            self.lattice.total(self.beliefs, things.states)
            if things.states.any()
            else np.zeros(len(self.words), np.float32)
        )
        if things.words:
            match += self.vocabulary.is_in(things.words).to_numpy()[self.words]
        for test in self.tests.keys() & things.tests:
            match = np.maximum(match, self.tests[test])
        return np.append(np.minimum(match, 1), np.float32(EDGE in things.tests))
