"""Section 4: among a word's tags, the one with the highest effective count in its context wins (equation 6)."""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.common.ambiguity import Annotator, membership
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.methods.window.classes import WordClasses
from corpusdb.methods.window.machine import Machine
from corpusdb.native.arrays import Array, offsets_of
from corpusdb.native.compiling import kernel
from corpusdb.text.sentences import Sentences

ANY = -1
FIXED_RULES = pl.DataFrame(
    [
        ("lexicon", "the word's class has one tag"),
        ("default", "no window has a count for any of the word's tags: the first is taken"),
    ],
    ["kind", "description"],
    orient="row",
)
_MEMO_BITS = 18


class Classes(NamedTuple):
    firsts: Array  # where each class's tags start
    tags: Array
    tag_count: int


class Counts(NamedTuple):
    """The effective counts, sorted by level (the window, then its fallbacks) and key."""

    spans: Array  # [level, side]: how many contexts there are
    firsts: Array  # where each level starts
    keys: Array  # context × tags + tag
    values: Array


class Overrides(NamedTuple):
    rows: Array  # a window's classes, then its tag
    left: int


class Tagger(BaseTagger):
    """Rules are numbered as the rows of `effective_counts`, then of `overrides`, then of `FIXED_RULES`."""

    def __init__(self, model: LearnedModel) -> None:
        super().__init__(model)
        self.classes = WordClasses(Annotator.of(model), model.tables["classes"])
        self.left, self.right = model.settings["sizes"][0]
        members = membership(self.classes.table["tags"].to_list(), model.tags)
        counts = model.tables["effective_counts"]
        overrides = model.tables["overrides"]
        self.members = Classes(offsets_of(members.sum(1)), np.nonzero(members)[1].astype(np.int32), len(model.tags))
        spans = len(self.classes) ** np.array(model.settings["sizes"], np.int64)
        self.counts = Counts(
            spans,
            offsets_of(np.bincount(counts["level"].to_numpy(), minlength=len(spans))),
            (counts["context"] * len(model.tags) + counts["tag"]).to_numpy(writable=True).astype(np.int64),
            counts["n"].to_numpy(writable=True),
        )
        windows = np.array(overrides["window"].to_list(), np.int64).reshape(-1, self.left + self.right + 1)
        self.overrides = Overrides(np.column_stack([windows, overrides["tag"].to_numpy()]).astype(np.int64), self.left)

    def decide(self, before: Array, centre: Array, after: Array) -> tuple[Array, Array]:
        """The tag and the rule for each window; -1 where the centre is the edge."""
        windows = before, centre.astype(np.int32, copy=False), after
        return _decide(windows, self.members, self.counts, self.overrides)

    def tag(self, text: Sentences) -> Tagging:
        windows = self.classes.windows(self.left, self.right, text)
        return Tagging(*self.decide(windows["left_side"], windows["centre"], windows["right_side"]))

    def machine(self, memory: int) -> Machine:
        return Machine.of(self, memory)

    def candidates(self, text: Sentences) -> Candidates:
        return self.classes.annotator.annotate(text).candidates()


@kernel()
def _overridden(overrides: Array, left: int, classes: int, before: int, centre: int, after: int) -> int:
    for number in range(len(overrides)):
        holds = True
        for at in range(overrides.shape[1] - 1):
            side, digit = (
                (before, left - 1 - at) if at < left else (centre, 0) if at == left else (after, at - left - 1)
            )
            holds &= overrides[number, at] == ANY or overrides[number, at] == side // classes**digit % classes
        if holds:
            return number
    return -1


@kernel()
def _decide(
    windows: tuple[Array, Array, Array], members: Classes, table: Counts, given: Overrides
) -> tuple[Array, Array]:
    (before, centre, after), (class_firsts, class_tags, tag_count) = windows, members
    (spans, level_firsts, keys, counts), (overrides, left) = table, given
    tags, rules = np.full(len(centre), -1, np.int32), np.zeros(len(centre), np.int32)
    classes, lexicon_rule = len(class_firsts) - 1, len(keys) + len(overrides) + 1
    memo = np.full((1 << _MEMO_BITS, 2), -1, np.int64)  # a window, and its rule and tag: most windows recur
    for token in range(len(centre)):
        first, last = class_firsts[centre[token]], class_firsts[centre[token] + 1]
        if last - first <= 1:
            tags[token], rules[token] = class_tags[first] if last > first else -1, lexicon_rule
            continue
        window = (np.int64(before[token]) * spans[0, 1] + after[token]) * classes + centre[token]
        slot = (np.uint64(window) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(64 - _MEMO_BITS)
        if memo[slot, 0] != window:
            tag, rule, highest = np.int64(class_tags[first]), lexicon_rule + 1, 0.0
            number = _overridden(
                overrides, left, classes, np.int64(before[token]), np.int64(centre[token]), np.int64(after[token])
            )
            if number >= 0:
                tag, rule, highest = overrides[number, -1], len(keys) + number + 1, 1.0
            for level in range(len(spans)):
                if highest > 0:
                    break
                context = (
                    before[token] % spans[level, 0] * spans[level, 1] + after[token] % spans[level, 1]
                ) * tag_count
                end = level_firsts[level + 1]
                row = level_firsts[level] + np.searchsorted(keys[level_firsts[level] : end], context)
                for candidate in class_tags[first:last]:
                    while row < end and keys[row] < context + candidate:
                        row += 1
                    if row < end and keys[row] == context + candidate and counts[row] > highest:
                        tag, rule, highest = np.int64(candidate), row + 1, counts[row]
            memo[slot, 0], memo[slot, 1] = window, rule << 20 | tag
        tags[token], rules[token] = memo[slot, 1] & (1 << 20) - 1, memo[slot, 1] >> 20
    return tags, rules
