from itertools import pairwise

import numpy as np
import pytest

from corpusdb.languages.context_rules import CAPITALISED, LOWER_CASE, NAME
from corpusdb.methods.auto.learning import factors
from corpusdb.text.casing import ALL_CAPITALS, CAPITAL, INITIAL, LOWER, cases, places
from corpusdb.text.sentences import EDGE, index_in


class Token:
    """One token, with its factors as a row over all the states."""

    def __init__(self, grammar, prior, row, place, case):
        """`row` is its word's in the prior."""
        counts = prior.words.row(row, named=True)
        self.word = counts["word"]
        passes = {
            CAPITALISED: case in (CAPITAL, ALL_CAPITALS) and place != INITIAL,
            LOWER_CASE: case == LOWER,
            NAME: counts["capital_middle"] > counts["lower"],
        }
        self.tests = {test for test in passes if passes[test]}
        situation = (int(prior.is_fixed[row]), place, case)
        plain = prior.plain[row] * factors._fit_of_plain_word(grammar.settings.uncapitalised)[situation]
        capital = prior.capital[row] * factors._fit_of_capitalised_word(grammar.settings.uncapitalised)[situation]
        both = prior.plain[row] + prior.capital[row]
        self.is_possible = both > 0
        self.beliefs = (plain + capital) / (plain + capital).sum()
        self.factors = (plain + capital) / np.maximum(both, 1e-30)


def membership(sentence, at, members):
    if not 0 <= at < len(sentence):
        return float(EDGE in members.tests)
    token = sentence[at]
    if token.word in members.words or token.tests & set(members.tests):
        return 1
    return token.beliefs[members.states].sum()


def truth_of(sentence, at, clause):
    degrees = []
    for offset in clause.offsets:
        neighbour = at + offset
        for _ in range(factors.MAX_SKIPPED):
            if clause.skipped and membership(sentence, neighbour, clause.skipped) > 0.5:
                neighbour += np.sign(offset)
        degrees.append(membership(sentence, neighbour, clause.wanted))
    return 1 - max(degrees) if clause.is_negated else max(degrees)


def plain_factors(grammar, prior, text):
    """The factors of every cell, a token and a rule at a time."""
    rows = index_in(text.words, prior.words["word"])[text.ids]
    facts = list(zip(rows.tolist(), places(text), cases(text.forms)[text.ids], strict=True))
    found = []
    for start, end in pairwise(text.sentence_offsets):
        sentence = [Token(grammar, prior, *of_token) for of_token in facts[start:end]]
        for at, token in enumerate(sentence):
            for rule in grammar.contexts:
                if not rule.words or token.word in rule.words:
                    truth = np.prod([truth_of(sentence, at, clause) for clause in rule.clauses])
                    token.factors[rule.states] *= truth * rule.if_true + (1 - truth) * rule.if_false
            found.extend(token.factors[token.is_possible])
    return found


@pytest.mark.parametrize("part_tokens", [5, 300, 100_000])
def test_the_factors_are_those_of_one_token_and_one_rule_at_a_time(stage_1, monkeypatch, part_tokens):
    grammar, prior, text = stage_1
    text = text.select(np.arange(60))
    monkeypatch.setattr(factors, "PART_TOKENS", part_tokens)
    parts = factors.weigh_tokens(grammar, prior, text, workers=2).parts
    found = np.concatenate([part.factors for part in parts])
    assert found == pytest.approx(plain_factors(grammar, prior, text), rel=1e-3)
