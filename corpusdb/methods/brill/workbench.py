"""A text in the course of disambiguation: each token's contexts, and applying rules best first."""

from collections.abc import Callable

import numpy as np
import polars as pl

from corpusdb.methods.brill.rules import TEMPLATES, Rule
from corpusdb.methods.common.ambiguity import Annotation, membership
from corpusdb.native.arrays import Array, concatenated_ranges, offsets_of
from corpusdb.text.sentences import EDGE, Sentences, index_in

Watcher = Callable[[Array, int], None]


class Workbench:
    """The sentences stand in one array, with an edge before each and after the last.

    A token's state is a class: first the single tags, then the edge's empty class, then the ambiguous ones.
    A context is a number: the templates in order, and within each its words or tags in order.
    """

    def __init__(self, parts: list[tuple[Sentences, Annotation]], tags: list[str]) -> None:
        ambiguous = {name for _, annotation in parts for name in annotation.classes.unique()} - set(tags)
        self.tags, self.classes = tags, [*tags, "", *sorted(ambiguous)]
        self.words = pl.concat([pl.Series("word", [EDGE]), *(text.words for text, _ in parts)]).unique().sort()
        edge = index_in(pl.Series([EDGE]), self.words)
        states, words = [np.array([len(tags)])], [edge]
        for text, annotation in parts:
            states.append(
                np.insert(
                    index_in(annotation.classes, pl.Series(self.classes))[annotation.ids],
                    text.sentence_offsets[1:],
                    len(tags),
                )
            )
            words.append(np.insert(index_in(text.words, self.words)[text.ids], text.sentence_offsets[1:], edge))
        self.state, self.word = np.concatenate(states), np.concatenate(words)
        members = membership(self.classes, tags)
        self.sizes, self.class_tags = members.sum(1), np.nonzero(members)[1]
        self.class_firsts = offsets_of(self.sizes)
        self.starts = offsets_of(np.array([len(self.words)] * 2 + [len(tags)] * 2))
        self.context_count = int(self.starts[-1])
        self.rules: dict[int, tuple[int, int]] = {}  # class × context_count + context → the rule's number and tag

    def ambiguous(self, tokens: Array | None = None) -> Array:
        return (
            np.flatnonzero(self.state > len(self.tags))
            if tokens is None
            else tokens[self.state[tokens] > len(self.tags)]
        )

    def of_class(self, tags: str) -> Array:
        return np.flatnonzero(self.state == (self.classes.index(tags) if tags in self.classes else -1))

    def keys(self, tokens: Array, freedom: int) -> tuple[Array, Array]:
        """Each token beside each of its contexts, as class × context_count + context.

        A neighbour gives tag contexts only if it has at most `freedom` tags.
        """
        owners, contexts = [tokens, tokens], [self.word[tokens - 1], self.starts[1] + self.word[tokens + 1]]
        for start, step in (self.starts[2], -1), (self.starts[3], 1):
            states = self.state[tokens + step]
            sizes = self.sizes[states] * (self.sizes[states] <= freedom)
            owners.append(np.repeat(tokens, sizes))
            contexts.append(start + self.class_tags[concatenated_ranges(self.class_firsts[states], sizes)])
        owner = np.concatenate(owners)
        return owner, self.state[owner].astype(np.int64) * self.context_count + np.concatenate(contexts)

    def rule_of(self, key: int, tag: int) -> Rule:
        state, context = divmod(key, self.context_count)
        template = int(np.searchsorted(self.starts, context, side="right")) - 1
        value = (self.words if template < 2 else self.tags)[context - int(self.starts[template])]
        return Rule(TEMPLATES[template], value, self.classes[state], self.tags[tag])

    def add(self, number: int, rule: Rule) -> None:
        """A rule about a word or class that this text lacks can never apply here."""
        template = TEMPLATES.index(rule.template)
        value = self.words.index_of(rule.value) if template < 2 else self.tags.index(rule.value)
        if value is not None and rule.from_tags in self.classes:
            key = self.classes.index(rule.from_tags) * self.context_count + int(self.starts[template]) + value
            self.rules[key] = number, self.tags.index(rule.tag)

    def reduce(self, tokens: Array, freedom: int, watcher: Watcher | None = None) -> list[tuple[int, int]]:
        """Apply the rule that removes the most tags, the earliest on a tie, until none applies.

        Only `tokens` can match at first. Returns each application's rule and the tokens that it changed.
        `watcher` hears of the tokens whose contexts are about to change (-1), and then have changed (+1).
        """
        known, applied = np.fromiter(self.rules, np.int64, len(self.rules)), []

        def matches(some: Array) -> tuple[Array, Array]:
            owners, keys = self.keys(self.ambiguous(some), freedom)
            found = np.isin(keys, known)
            return owners[found], keys[found]

        owners, keys = matches(tokens)
        while len(owners):
            distinct, counts = np.unique(keys, return_counts=True)
            removed = counts * (self.sizes[distinct // self.context_count] - 1)
            key = min(distinct[removed == removed.max()].tolist(), key=self.rules.__getitem__)
            changed = owners[keys == key]
            touched = np.unique(np.concatenate([changed - 1, changed, changed + 1]))
            if watcher:
                watcher(touched, -1)
            number, self.state[changed] = self.rules[key]
            if watcher:
                watcher(touched, 1)
            applied.append((number, len(changed)))
            kept = ~np.isin(owners, touched)
            owners, keys = (
                np.concatenate([old[kept], new]) for old, new in zip((owners, keys), matches(touched), strict=True)
            )
        return applied
