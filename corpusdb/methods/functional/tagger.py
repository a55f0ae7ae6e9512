"""Tagging (section 6): first the open-class words by model DO, and then the closed-class words by model DC.

Either decision depends only on the word's class and on one category. So the tagger works out every pair of those
beforehand, and tagging is a few look-ups in arrays. Such a pair is a *case*: class × len(CATEGORIES) + category.
"""

from typing import NamedTuple

import msgspec
import numpy as np
import polars as pl

from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.methods.functional.disambiguation import (
    CLOSED_RULE,
    OPEN_RULE,
    Choice,
    ClosedRule,
    choose_closed,
    choose_open,
)
from corpusdb.methods.functional.words import (
    CATEGORIES,
    CATEGORY_OF_TAG,
    NO_CATEGORY,
    Endings,
    Lexicon,
    shared_category,
)
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences, index_in

_NO_RULE = 0  # rules are numbered from 1
_CONTEXTS_RULE = -1  # stands for whichever open-class rule the word before invokes
_NO_CATEGORY_ID = CATEGORIES.index(NO_CATEGORY)


class _Outcomes(NamedTuple):
    """What the rules decide in each case."""

    tags: Array  # int32 [case, n]: the tags that are left, and then zeros
    tag_counts: Array  # int8 [case]: how many are left
    first_tags: Array  # int32 [case]: the first column of `tags`, which is mostly all there is
    rules: Array  # int32 [case]


class Tagger(BaseTagger):
    def __init__(self, model: LearnedModel) -> None:
        """Turn the lexicon and the rules into arrays, so that `tag` does no work for single words in Python."""
        super().__init__(model)
        rules = model.tables["rules"]
        self.lexicon = Lexicon.of(model.tables["lexicon"], msgspec.convert(model.settings["endings"], Endings))
        self.class_of_row = self.lexicon.words["class"].to_numpy()

        classes = self.lexicon.classes()
        self.classes = [tags.split() for tags in classes["tags"]]
        self.is_closed = classes["closed"].to_numpy()
        self.category_of_class = _category_ids([shared_category(tags) for tags in self.classes])
        self.category_of_tag = _category_ids([CATEGORY_OF_TAG.get(tag) for tag in model.tags])

        # Which open-class rule each word of the lexicon invokes for the next word, and what each rule predicts.
        open_rules = rules.filter(kind=OPEN_RULE)
        numbers = open_rules["rule"].to_numpy()
        positions = index_in(self.lexicon.words["context"], open_rules["context"])
        self.rule_of_row = np.append(numbers, _NO_RULE)[positions].astype(np.int32)  # no position, -1, takes the last
        self.prediction_of_rule = np.full(len(rules) + 1, _NO_CATEGORY_ID, np.int8)
        self.prediction_of_rule[numbers] = _category_ids(open_rules["tag"].to_list())

        self.outcomes = self._outcomes(rules)

    def tag(self, text: Sentences) -> Tagging:
        """Find each token's case and take its outcome. Where that leaves several tags, pick one at random."""
        rows = self.lexicon.look_up(text).rows
        classes = self.class_of_row[rows][text.ids]
        invoked_rules = text.shifted(self.rule_of_row[rows][text.ids], -1, _NO_RULE)
        cases = self._cases(text, classes, self.prediction_of_rule[invoked_rules])

        tags = self.outcomes.first_tags[cases]
        undecided = np.flatnonzero(self.outcomes.tag_counts[cases] > 1)
        undecided_cases = cases[undecided]
        random_numbers = text.random_numbers(undecided, self.model.settings["seed"])
        picks = random_numbers % self.outcomes.tag_counts[undecided_cases]
        tags[undecided] = self.outcomes.tags[undecided_cases, picks]

        rules = self.outcomes.rules[cases]
        return Tagging(tags, np.where(rules == _CONTEXTS_RULE, invoked_rules, rules))

    def candidates(self, text: Sentences) -> Candidates:
        found = self.lexicon.look_up(text)
        return Candidates(self.class_of_row[found.rows][text.ids], self.classes, found.is_known[text.ids])

    def _cases(self, text: Sentences, classes: Array, predictions: Array) -> Array:
        """Each token's case: with the predicted category if it is open-class, and else with the next token's."""
        is_closed = self.is_closed[classes]
        first_cases = classes * len(CATEGORIES)
        open_cases = first_cases + predictions
        category_of_case = self.category_of_tag[self.outcomes.first_tags]
        categories = np.where(is_closed, self.category_of_class[classes], category_of_case[open_cases])
        closed_cases = first_cases + text.shifted(categories, 1, _NO_CATEGORY_ID)
        return np.where(is_closed, closed_cases, open_cases)

    def _outcomes(self, rules: pl.DataFrame) -> _Outcomes:
        choices = self._choices(rules)
        fixed_rules = rules.filter(pl.col("context").is_null())
        rule_of_kind = dict(fixed_rules.select("kind", "rule").iter_rows())
        rule_of_kind[OPEN_RULE] = _CONTEXTS_RULE

        tags = np.zeros((len(choices), max(map(len, self.classes))), np.int32)
        for case, choice in enumerate(choices):
            tags[case, : len(choice.tags)] = [self.model.tags.index(tag) for tag in choice.tags]
        return _Outcomes(
            tags=tags,
            tag_counts=np.array([len(choice.tags) for choice in choices], np.int8),
            first_tags=tags[:, 0].copy(),
            rules=np.array([choice.rule or rule_of_kind[choice.kind] for choice in choices], np.int32),
        )

    def _choices(self, rules: pl.DataFrame) -> list[Choice]:
        """The choice in each case. Where several closed-class rules fit, the one with the most support wins."""
        strongest_first = rules.filter(kind=CLOSED_RULE).sort("support", "rule", descending=[True, False])
        closed_rules = [
            ClosedRule(tag=row["context"], category=row["tag"], number=row["rule"])
            for row in strongest_first.iter_rows(named=True)
        ]
        choices = []
        for tags, is_closed in zip(self.classes, self.is_closed, strict=True):
            for category in CATEGORIES:
                if is_closed:
                    choices.append(choose_closed(tags, category, closed_rules))
                else:
                    choices.append(choose_open(tags, category))
        return choices


def _category_ids(categories: list[str | None]) -> Array:
    return np.array([CATEGORIES.index(category or NO_CATEGORY) for category in categories], np.int8)
