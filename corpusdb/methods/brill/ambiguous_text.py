"""The paper's "ambiguously tagged text": the training text, whose tokens lose their ambiguity as rules are applied.

Everything in it is a number, so that the tokens that match a rule can be found and counted in bulk.

- A *class* is what a token may still be. The single tags come first, so that such a class has its tag's number. Then
  comes the empty class of a sentence's edge, and then the ambiguous classes.
- A *context* is a template with a value: all of PREVWORD's words in order, then NEXTWORD's, then the tags of PREVTAG
  and of NEXTTAG.
- A *condition* is a class in a context, which is the left side of a rule: class × context_count + context.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.brill.rules import NEXTTAG, NEXTWORD, PREVTAG, PREVWORD, TEMPLATES, WORD_TEMPLATES, Rule
from corpusdb.methods.common.ambiguity.encoding import ClassTags, membership
from corpusdb.methods.common.ambiguity.lookup import TokenClasses
from corpusdb.native.arrays import Array, concatenated_ranges
from corpusdb.text.sentences import EDGE, Sentences, index_in


class Part(NamedTuple):
    """Some sentences, with their tokens' first classes."""

    text: Sentences
    found: TokenClasses


class Matches(NamedTuple):
    """Pairs of a token and a condition that it meets."""

    tokens: Array
    conditions: Array  # int64

    def where(self, mask: Array) -> "Matches":
        return Matches(self.tokens[mask], self.conditions[mask])

    def followed_by(self, other: "Matches") -> "Matches":
        return Matches(np.append(self.tokens, other.tokens), np.append(self.conditions, other.conditions))


class AmbiguousText:
    """All the sentences stand in one array, with an edge before each and after the last.

    So every token has two neighbours, and no context reaches into another sentence.
    """

    def __init__(self, parts: list[Part], tags: list[str]) -> None:
        """Number the classes and the contexts, and then write the parts' tokens in those numbers."""
        ambiguous_classes = {name for part in parts for name in part.found.classes.unique()} - set(tags)
        words = pl.concat([pl.Series("word", [EDGE]), *(part.text.words for part in parts)]).unique().sort()
        self.tags = tags
        self.edge_class = len(tags)
        self.classes = [*tags, "", *sorted(ambiguous_classes)]
        self.class_tags = ClassTags.of(membership(self.classes, tags))
        self.class_sizes = np.diff(self.class_tags.offsets)
        self._class_ids = {name: number for number, name in enumerate(self.classes)}

        self._contexts = [
            (template, value) for template in TEMPLATES for value in (words if template in WORD_TEMPLATES else tags)
        ]
        self._context_ids = {context: number for number, context in enumerate(self._contexts)}
        self.context_count = len(self._contexts)
        self._first_context = {
            PREVWORD: 0,
            NEXTWORD: len(words),
            PREVTAG: 2 * len(words),
            NEXTTAG: 2 * len(words) + len(tags),
        }

        classes = [index_in(part.found.classes, pl.Series(self.classes))[part.found.rows] for part in parts]
        word_ids = [index_in(part.text.words, words)[part.text.ids] for part in parts]
        self.class_of_token = _joined_with_edges(parts, classes, edge=self.edge_class)  # this alone ever changes
        self._word_of_token = _joined_with_edges(parts, word_ids, edge=words.to_list().index(EDGE))

    def all_tokens(self) -> Array:
        return np.arange(len(self.class_of_token))

    def ambiguous(self, tokens: Array) -> Array:
        """Those of the tokens that still have several tags."""
        return tokens[self.class_of_token[tokens] > self.edge_class]

    def unambiguous(self, tokens: Array) -> Array:
        """Those of the tokens that have one tag."""
        return tokens[self.class_of_token[tokens] < self.edge_class]

    def tokens_of_class(self, name: str) -> Array:
        return np.flatnonzero(self.class_of_token == self._class_ids.get(name, -1))

    def matches(self, tokens: Array, freedom: int) -> Matches:
        """Every condition that each of the tokens meets (step 1 of section 2.2).

        A neighbour gives a word context, and a tag context for each of its tags if it has at most `freedom` of them.
        """
        owners = []
        contexts = []
        for template, step in (PREVWORD, -1), (NEXTWORD, 1):
            owners.append(tokens)
            contexts.append(self._first_context[template] + self._word_of_token[tokens + step])
        for template, step in (PREVTAG, -1), (NEXTTAG, 1):
            neighbours = self.class_of_token[tokens + step]
            sizes = self.class_sizes[neighbours]
            usable_tags = np.where(sizes <= freedom, sizes, 0)
            members = concatenated_ranges(self.class_tags.offsets[neighbours], usable_tags)
            owners.append(np.repeat(tokens, usable_tags))
            contexts.append(self._first_context[template] + self.class_tags.tags[members])
        matched = np.concatenate(owners)
        return Matches(matched, self.class_of_token[matched] * self.context_count + np.concatenate(contexts))

    def split(self, conditions: Array) -> tuple[Array, Array]:
        """The class and the context of each condition."""
        return np.divmod(conditions, self.context_count)

    def condition_of(self, rule: Rule) -> int | None:
        """None for a rule about a word or a class that this text lacks, which can never apply here."""
        class_id = self._class_ids.get(rule.from_tags)
        context = self._context_ids.get((rule.template, rule.value))
        if class_id is None or context is None:
            return None
        return class_id * self.context_count + context

    def rule_of(self, condition: int, tag: int) -> Rule:
        class_id, context = divmod(condition, self.context_count)
        template, value = self._contexts[context]
        return Rule(template=template, value=value, from_tags=self.classes[class_id], tag=self.tags[tag])


def _joined_with_edges(parts: list[Part], values: list[Array], edge: int) -> Array:
    """The parts' values for each token as one int64 array, with `edge` before, between and after the sentences."""
    pieces = [np.array([edge], np.int64)]
    for part, part_values in zip(parts, values, strict=True):
        sentence_ends = part.text.sentence_offsets[1:]
        pieces.append(np.insert(part_values, sentence_ends, edge))
    return np.concatenate(pieces)
