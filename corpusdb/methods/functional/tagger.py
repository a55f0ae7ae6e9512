"""Section 6: models DO and DC, folded into look-up tables over ambiguity classes."""

import msgspec
import numpy as np
import polars as pl

from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.methods.functional.words import CATEGORY, VERBAL_CONTEXT, Endings, Entries, category_of
from corpusdb.text.sentences import Sentences, index_in

FIXED_RULES = pl.DataFrame(
    [
        ("lexicon", "the lexicon gives the word one tag"),
        ("default", "no rule applies to this open-class word: NN if it can be, else VB"),
        ("random", "the rules leave several tags: one is picked by a hash of the nearby words"),
    ],
    ["kind", "description"],
    orient="row",
)
CATEGORIES = ["", "N", "V"]
_FROM_CONTEXT = -1  # in a table of rules: the rule of the preceding word


def choose_open(tags: list[str], predicted: str) -> tuple[list[str], str]:
    """Model DO: the tags that are left for an open-class word, and the kind of rule that decided."""
    if len(tags) == 1:
        return tags, "lexicon"
    if fitting := [tag for tag in tags if CATEGORY.get(tag) == predicted]:
        return fitting, "DO" if len(fitting) == 1 else "random"
    default = sorted({"NN", "VB"}.intersection(tags))[:1]
    return (default, "default") if default else (tags, "random")


class Tagger(BaseTagger):
    def __init__(self, model: LearnedModel) -> None:
        super().__init__(model)
        rules = model.tables["rules"]
        self.entries = Entries.of(model.tables["lexicon"], msgspec.convert(model.settings["endings"], Endings))
        words, classes = self.entries.words, self.entries.classes()
        self.classes = [tags.split() for tags in classes["tags"]]
        self.class_of_row = words["class"].to_numpy()
        self.is_closed = classes["closed"].to_numpy()
        self.shared_category = np.array([CATEGORIES.index(category_of(tags) or "") for tags in self.classes], np.int8)
        self.category_of_tag = np.array([CATEGORIES.index(CATEGORY.get(tag, "")) for tag in model.tags], np.int8)

        open_rules = rules.filter(pl.col("kind") == "DO")
        context = pl.when("closed").then("word").when(pl.col("tags") == "VB").then(pl.lit(VERBAL_CONTEXT))
        invoked = index_in(words.select(context).to_series(), open_rules["context"])
        self.rule_after_row = np.append(open_rules["rule"].to_numpy(), 0)[invoked].astype(np.int32)
        self.prediction = np.zeros(len(rules) + 1, np.int8)
        self.prediction[open_rules["rule"].to_numpy()] = [CATEGORIES.index(category) for category in open_rules["tag"]]
        self._fold(rules)

    def _fold(self, rules: pl.DataFrame) -> None:
        """For each class and category: the tags that are left, how many they are, and the deciding rule."""
        number = dict(rules.filter(pl.col("context").is_null()).select("kind", "rule").iter_rows()) | {
            "DO": _FROM_CONTEXT
        }
        closed_rules = rules.filter(pl.col("kind") == "DC").sort("support", "rule", descending=[True, False])
        strongest_first = closed_rules.select("context", "tag", "rule").rows()
        cells = len(self.classes) * len(CATEGORIES)
        self.choices = np.zeros((cells, max(map(len, self.classes))), np.int32)
        self.widths, self.rules = np.zeros(cells, np.int8), np.zeros(cells, np.int32)
        for cell in range(cells):
            tags, category = self.classes[cell // 3], CATEGORIES[cell % 3]
            if len(tags) == 1 or not self.is_closed[cell // 3]:
                left, kind = choose_open(tags, category)
                rule = number[kind]
            else:  # model DC
                matching = (
                    ([tag], rule) for tag, predicts, rule in strongest_first if tag in tags and predicts == category
                )
                left, rule = next(matching, (tags, number["random"]))
            self.choices[cell, : len(left)] = [self.model.tags.index(tag) for tag in left]
            self.widths[cell], self.rules[cell] = len(left), rule

    def tag(self, text: Sentences) -> Tagging:
        rows = self.entries.rows(text)[0]
        classes = self.class_of_row[rows][text.ids]
        closed = self.is_closed[classes]
        invoked = text.shifted(self.rule_after_row[rows][text.ids], -1, 0)
        cell = classes * 3 + self.prediction[invoked]
        first_choice = np.ascontiguousarray(self.choices[:, 0])
        category = np.where(closed, self.shared_category[classes], self.category_of_tag[first_choice][cell])
        cell = np.where(closed, classes * 3 + text.shifted(category, 1, 0), cell)
        tags, rule = first_choice[cell], self.rules[cell]
        undecided = np.flatnonzero(self.widths[cell] > 1)
        dice = text.random_numbers(undecided, self.model.settings["seed"])
        tags[undecided] = self.choices[cell[undecided], dice % self.widths[cell[undecided]]]
        return Tagging(tags, np.where(rule == _FROM_CONTEXT, invoked, rule))

    def candidates(self, text: Sentences) -> Candidates:
        rows, known = self.entries.rows(text)
        return Candidates(self.class_of_row[rows][text.ids], self.classes, known[text.ids])
