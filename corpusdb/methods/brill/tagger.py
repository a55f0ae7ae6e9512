"""The paper's rule tagger (section 2.3): give each token its class, apply the rules, and settle what they leave."""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.brill.kernel import NEXT, NO_RULE, PREVIOUS, RuleIndex, Schedule, Text, apply_rules
from corpusdb.methods.brill.rules import FILE_HEADER, PREVTAG, PREVWORD, TEMPLATES, WORD_TEMPLATES
from corpusdb.methods.common.ambiguity.encoding import ClassTags, membership
from corpusdb.methods.common.ambiguity.lookup import ONE_TAG_RULE, ClassLookup
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.native.arrays import Array, dictionary_encode
from corpusdb.text.sentences import EDGE, Sentences, index_in

LEFTOVER = "leftover"  # the kind of rule for a token that no transformation settles
# The table `rules` has the transformations, then a leftover rule for some of the classes, and last these two.
FIXED_RULES = pl.DataFrame(
    [
        {
            "kind": LEFTOVER,
            "description": "no rule applies: the word takes whichever of its tags was commonest in training",
        },
        ONE_TAG_RULE,
    ]
)


class _Defaults(NamedTuple):
    """For each class, what a token gets if it still has that class at the end."""

    tags: Array  # int32
    rules: Array  # int32


class Tagger(BaseTagger):
    def __init__(self, model: LearnedModel) -> None:
        super().__init__(model)
        rules = model.tables["rules"]
        self.lookup = ClassLookup.from_model(model)
        self.tags = pl.Series(model.tags)
        self.leftovers = rules.filter(kind=LEFTOVER).drop_nulls("from_tags")
        value = pl.col("context").str.replace("^.*? = ", "")  # "PREVWORD = the" has the value "the"
        self.transformations = rules.filter(pl.col("kind").is_in(TEMPLATES)).with_columns(value=value)

        # The words and the classes that the rules name. The edge comes first among the words, named or not.
        named_words = self.transformations.filter(pl.col("kind").is_in(WORD_TEMPLATES))["value"]
        self.rule_words = pl.concat([pl.Series("value", [EDGE]), named_words]).unique(maintain_order=True)
        self.rule_classes = self.transformations["from_tags"].unique(maintain_order=True)
        self.index = self._rule_index()
        self.schedule = self._schedule()

    def tag(self, text: Sentences) -> Tagging:
        """Start each token with its class's default, and let the rules overwrite that where one matches."""
        found = self.lookup.classify(text)
        class_of_row, distinct = dictionary_encode(found.classes.to_arrow())
        # Each tag alone comes first among the classes, so that a rule can settle a token by giving it the tag's number.
        class_names = pl.Series([*self.model.tags, *distinct.to_pylist()])
        classes = (class_of_row + np.int32(len(self.tags)))[found.rows]
        is_member = membership(class_names.to_list(), self.model.tags)
        defaults = self._defaults(class_names, is_member)

        rules = defaults.rules[classes]
        kernel_text = Text(
            form_ids=text.ids,
            sentence_offsets=text.sentence_offsets,
            word_contexts=self._word_contexts(text.words),
            class_tags=ClassTags.of(is_member),
            class_rows=index_in(class_names, self.rule_classes, missing=len(self.rule_classes)),
        )
        apply_rules(kernel_text, self.index, self.schedule, classes, rules)
        return Tagging(defaults.tags[classes], rules)

    def candidates(self, text: Sentences) -> Candidates:
        return self.lookup.classify(text).candidates()

    def rules_text(self) -> str:
        return FILE_HEADER + "".join(self.transformations["description"] + "\n")

    def _word_contexts(self, words: pl.Series) -> Array:
        """Each word's context in the rule index."""
        return index_in(words, self.rule_words, missing=len(self.rule_words)) + np.int32(len(self.tags))

    def _rule_index(self) -> RuleIndex:
        """Put each rule's number where the kernel will look for it: by class, side and context."""
        rules = self.transformations
        rows = index_in(rules["from_tags"], self.rule_classes)
        sides = np.where(rules["kind"].is_in([PREVWORD, PREVTAG]).to_numpy(), PREVIOUS, NEXT)
        names_a_word = rules["kind"].is_in(WORD_TEMPLATES).to_numpy()
        contexts = np.where(names_a_word, self._word_contexts(rules["value"]), index_in(rules["value"], self.tags))

        context_count = len(self.tags) + len(self.rule_words) + 1
        by_condition = np.full((len(self.rule_classes) + 1, 2, context_count), NO_RULE, np.int32)
        by_condition[rows, sides, contexts] = np.arange(len(rules))
        return RuleIndex(
            by_condition=by_condition,
            tags=index_in(rules["tag"], self.tags),
            edge_context=len(self.tags),
            freedom=self.model.settings["freedom"],
        )

    def _schedule(self) -> Schedule:
        """Invert the table `rule_order`, which gives the rule for each turn."""
        rule_of_turn = self.model.tables["rule_order"]["rule"].to_numpy() - 1
        turns = np.argsort(rule_of_turn, kind="stable")
        return Schedule(
            is_learned_sequence=self.model.settings["mode"] == "learned-sequence",
            offsets=np.searchsorted(rule_of_turn[turns], np.arange(len(self.transformations) + 1)),
            turns=turns,
        )

    def _defaults(self, class_names: pl.Series, is_member: Array) -> _Defaults:
        """A class's own leftover rule if it has one, and else the tag of the class that was commonest in training."""
        one_tag_rule = len(self.model.tables["rules"])
        commonest_tag_rule = one_tag_rule - 1
        frequencies = np.where(is_member, self.model.settings["frequencies"], -1)
        tags = frequencies.argmax(axis=1).astype(np.int32)
        rules = np.where(is_member.sum(axis=1) == 1, one_tag_rule, commonest_tag_rule).astype(np.int32)

        leftover_rows = index_in(class_names, self.leftovers["from_tags"])
        has_own_rule = leftover_rows >= 0
        own_rules = self.leftovers[leftover_rows[has_own_rule]]
        tags[has_own_rule] = index_in(own_rules["tag"], self.tags)
        rules[has_own_rule] = own_rules["rule"].to_numpy()
        return _Defaults(tags, rules)
