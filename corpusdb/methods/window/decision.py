"""Choosing the tag for a window: among the word's tags, the one with the highest effective count (equation 6).

If the context has no count for any of them, a smaller window decides (section 5.2). The model holds counts for each
size of window. These are its *levels*: level 0 is the full window, and the rest follow in the order of fallback.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.common.ambiguity.encoding import ClassTags
from corpusdb.methods.common.ambiguity.lookup import ONE_TAG_RULE, ClassLookup
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import Tagging
from corpusdb.methods.window.classes import Size, Windows, WordClasses
from corpusdb.methods.window.overrides import ANY_CLASS
from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel

# A model's rules are numbered from 1: those of `effective_counts`, then the rows of `overrides`, then these.
FIXED_RULES = pl.DataFrame(
    [
        ONE_TAG_RULE,
        {"kind": "default", "description": "no window has a count for any of the word's tags: the first is taken"},
    ]
)
NO_TAG = -1  # for a window whose centre is the sentence's edge
_NOT_FOUND = -1
_CACHE_BITS = 18
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing: 2**64 over the golden ratio
_CACHE_ENTRY = np.dtype([("window", np.int64), ("tag", np.int32), ("rule", np.int32)])


class _Counts(NamedTuple):
    """The table `effective_counts`, which is sorted by level, context and tag."""

    left_spans: Array  # int64 [level]: how many different left sides there are
    right_spans: Array  # int64 [level]
    offsets: Array  # int64 [level + 1]: each level's first row
    keys: Array  # int64 [row]: (left side × right span + right side) × tag_count + tag
    values: Array  # float64 [row]
    rules: Array  # int32 [row]
    tag_count: int


class _Overrides(NamedTuple):
    windows: Array  # int64 [override, place]: its classes in reading order
    tags: Array  # int64 [override]
    centre_place: int
    first_rule: int


class Decider:
    """A model's decision for any window. Both the tagger and its finite-state machine ask it."""

    def __init__(self, model: LearnedModel) -> None:
        sizes = [Size(*size) for size in model.settings["sizes"]]
        self.size = sizes[0]
        self.tags = model.tags
        self.classes = WordClasses(ClassLookup.from_model(model), model.tables["classes"])
        self._class_tags = ClassTags.of(self.classes.membership(model.tags))
        self._counts = self._count_arrays(model.tables["effective_counts"], sizes)
        count_rules = int(self._counts.rules.max(initial=0))
        self._overrides = self._override_arrays(model.tables["overrides"], first_rule=count_rules + 1)

    def decide(self, windows: Windows) -> Tagging:
        """The tag and the rule for each window."""
        windows = windows._replace(centre=windows.centre.astype(np.int32, copy=False))  # one type, so one compilation
        tags, rules = np.empty((2, len(windows.centre)), np.int32)
        _decide(windows, self._class_tags, self._counts, self._overrides, tags=tags, rules=rules)
        return Tagging(tags, rules)

    def _count_arrays(self, counts: pl.DataFrame, sizes: list[Size]) -> _Counts:
        keys = counts["context"] * len(self.tags) + counts["tag"]
        return _Counts(
            left_spans=np.array([len(self.classes) ** size.left for size in sizes], np.int64),
            right_spans=np.array([len(self.classes) ** size.right for size in sizes], np.int64),
            offsets=np.searchsorted(counts["level"].to_numpy(), np.arange(len(sizes) + 1)),
            keys=keys.to_numpy(writable=True).astype(np.int64),
            values=counts["n"].to_numpy(writable=True),
            rules=counts["rule"].to_numpy(writable=True).astype(np.int32),
            tag_count=len(self.tags),
        )

    def _override_arrays(self, overrides: pl.DataFrame, first_rule: int) -> _Overrides:
        return _Overrides(
            windows=np.array(overrides["window"].to_list(), np.int64).reshape(-1, self.size.width),
            tags=np.array(overrides["tag"].to_list(), np.int64),
            centre_place=self.size.left,
            first_rule=first_rule,
        )


@kernel(allocates=True)
def _decide(
    windows: Windows, classes: ClassTags, counts: _Counts, overrides: _Overrides, tags: Array, rules: Array
) -> None:
    """Fill in each window's tag and rule. Both arrays are int32.

    Most windows of a text recur, so decisions are kept in a hash table, in which a new one simply replaces an old one.
    The plain reference is in `test_the_tagger_agrees_with_equation_6_and_the_order_of_fallback`.
    """
    class_count = len(classes.offsets) - 1
    one_tag_rule = overrides.first_rule + len(overrides.tags)
    default_rule = one_tag_rule + 1

    def first_override(left_side: int, centre: int, right_side: int) -> int:
        """The first override that matches the window."""
        for override in range(len(overrides.tags)):
            matches = True
            for place in range(overrides.windows.shape[1]):
                distance = place - overrides.centre_place
                if distance < 0:
                    actual = left_side // class_count ** (-distance - 1) % class_count
                elif distance > 0:
                    actual = right_side // class_count ** (distance - 1) % class_count
                else:
                    actual = centre
                wanted = overrides.windows[override, place]
                if wanted != ANY_CLASS and wanted != actual:
                    matches = False
            if matches:
                return override
        return _NOT_FOUND

    def best_row(level: int, left_side: int, centre: int, right_side: int) -> tuple[int, int]:
        """The row and tag of the highest positive count among the centre's tags, at one level. The first on a tie."""
        right_span = counts.right_spans[level]
        context = left_side % counts.left_spans[level] * right_span + right_side % right_span
        first_key = context * counts.tag_count
        begin = counts.offsets[level]
        end = counts.offsets[level + 1]
        row = begin + np.searchsorted(counts.keys[begin:end], first_key)
        found_row = _NOT_FOUND
        found_tag = NO_TAG
        highest = 0.0
        # The context's rows and the class's tags both ascend, so one pass over each finds all the pairs.
        for member in range(classes.offsets[centre], classes.offsets[centre + 1]):
            tag = classes.tags[member]
            while row < end and counts.keys[row] < first_key + tag:
                row += 1
            if row < end and counts.keys[row] == first_key + tag and counts.values[row] > highest:
                found_row = row
                found_tag = tag
                highest = counts.values[row]
        return found_row, found_tag

    def choose(left_side: int, centre: int, right_side: int) -> tuple[int, int]:
        """The tag and the rule for an ambiguous word."""
        override = first_override(left_side, centre, right_side)
        if override != _NOT_FOUND:
            return overrides.tags[override], overrides.first_rule + override
        for level in range(len(counts.left_spans)):
            row, tag = best_row(level, left_side, centre, right_side)
            if row != _NOT_FOUND:
                return tag, counts.rules[row]
        return classes.tags[classes.offsets[centre]], default_rule

    cache = np.empty(1 << _CACHE_BITS, _CACHE_ENTRY)
    cache["window"][:] = _NOT_FOUND
    for token in range(len(windows.centre)):
        centre = windows.centre[token]
        first_member = classes.offsets[centre]
        class_size = classes.offsets[centre + 1] - first_member
        if class_size <= 1:
            tags[token] = classes.tags[first_member] if class_size else NO_TAG
            rules[token] = one_tag_rule
            continue
        left_side = windows.left_side[token]
        right_side = windows.right_side[token]
        window = (left_side * counts.right_spans[0] + right_side) * class_count + centre
        slot = (np.uint64(window) * _HASH_MULTIPLIER) >> np.uint64(64 - _CACHE_BITS)
        entry = cache[slot]
        if entry["window"] != window:
            entry["window"] = window
            entry["tag"], entry["rule"] = choose(left_side, centre, right_side)
        tags[token] = entry["tag"]
        rules[token] = entry["rule"]
