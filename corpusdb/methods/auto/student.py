"""Stage 5: a softmax over a five-word window, trained by AdaGrad on the teacher's labels, on gold tags, or on both."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.auto.features import OFFSETS, OTHER, PAIRS, SLOTS, Layout, Vocabulary, with_edge
from corpusdb.native.arrays import Array, splitmix64
from corpusdb.native.compiling import kernel
from corpusdb.text.casing import PLACE_NAMES, places
from corpusdb.text.sentences import EDGE, Sentences

LEARNING_RATE, CORRECTION_PACE = 0.3, 0.6
UNSEEN_SHARE = 0.3  # so often a word is shown as if unseen, so that suffixes and context learn to stand alone
CAPITAL_LEAN, LOWER_CASE_LEAN = 2.0, 2.5
FIRST_AVERAGED = 3  # the weights after gold tokens are the mean of those after this epoch and each later one
MIN_SUPPORT, MAX_GROUPS = 2, 400
MIN_WEIGHT = 0.04  # smaller weights are dropped from the model
NEGLIGIBLE = 1e-5  # a squared gradient that is not worth an update


@dataclass
class Lesson:
    """Sentences, and what to learn of some of their tokens."""

    text: Sentences
    tokens: Array
    targets: Array  # [those tokens, tag] as probabilities; or their tags as numbers
    epochs: int
    dropout: float = 0.0


class Examples(NamedTuple):
    window: Array  # [token, offset]: forms
    places: Array
    target_rows: Array
    targets: Array  # [row, tag]


class Forms(NamedTuple):
    features: Array  # [form, slot]: rows of the weights
    groups: Array
    bias: Array  # [form, tag]


class Slots(NamedTuple):
    offsets: Array
    pair_starts: Array
    group_count: int


class State(NamedTuple):
    weights: Array
    gradients: Array
    pace: Array  # each row's learning rate
    wins: Array  # [row, tag]: the training tokens that have the feature and the tag


class Student:
    def __init__(self, vocabulary: Vocabulary, texts: list[Sentences]) -> None:
        self.vocabulary = vocabulary
        described = pl.concat(
            self._describe(text)[0].with_columns(
                n=np.append(np.tile(np.bincount(text.ids, minlength=len(text.forms)), 2), 1 << 30)
            )
            for text in texts
        )
        groups = _commonest(described.filter(pl.col("group") != EDGE), "group").head(MAX_GROUPS)
        values = {feature: _commonest(described, feature) for feature in OFFSETS}
        self.layout = Layout(values, pl.concat([pl.Series("group", [EDGE, OTHER]), groups]))
        self.weights = np.zeros((self.layout.size, vocabulary.shares.shape[1]), np.float32)
        self.gradients = np.ones(self.layout.size, np.float32)  # AdaGrad's sums of squares
        self.pace = np.full(self.layout.size, LEARNING_RATE, np.float32)
        self.wins = np.zeros(self.weights.shape, np.int32)

    def _describe(self, text: Sentences) -> tuple[pl.DataFrame, Array]:
        """The forms as they are, the same as if unseen, and the edge."""
        frames, rows = zip(*(self.vocabulary.describe(text.forms, unseen) for unseen in (False, True)), strict=True)
        return with_edge(pl.concat(frames)), np.concatenate(rows)

    def expect_names(self, tags: Array) -> None:
        """Start out leaning to `tags` on a capitalised word, and away on others: a small text hardly shows this."""
        start, shapes = self.layout.starts[SLOTS.index(("shape", 0))], self.layout.values["shape"]
        self.weights[start + np.flatnonzero(shapes.str.starts_with("X"))] += CAPITAL_LEAN * tags
        self.weights[start + np.flatnonzero(shapes == "x")] -= LOWER_CASE_LEAN * tags

    def study(self, lesson: Lesson, seed: int) -> None:
        text, layout = lesson.text, self.layout
        described, rows = self._describe(text)
        forms = Forms(*layout.encode(described), self.vocabulary.bias[rows])
        slots = Slots(layout.offsets, layout.pair_starts, len(layout.groups))
        window = np.stack([text.shifted(text.ids, offset, -1)[lesson.tokens] for offset in range(-2, 3)], 1)
        place = places(text)[lesson.tokens]
        is_hard = lesson.targets.ndim == 1
        targets = np.eye(self.weights.shape[1], dtype=np.float32) if is_hard else lesson.targets
        target_rows = lesson.targets.astype(np.int64) if is_hard else np.arange(len(window))
        mean, averaged = np.zeros_like(self.weights if is_hard else self.weights[:0]), lesson.epochs - FIRST_AVERAGED
        for epoch in range(lesson.epochs):
            dice = splitmix64(np.arange(len(window)) + ((seed * 64 + epoch) << 26))
            shown = window.copy()
            shown[dice % np.uint64(1000) < 1000 * UNSEEN_SHARE, 2] += len(text.forms)
            order = np.argsort(dice)
            examples = Examples(shown[order], place[order], target_rows[order], targets)
            state = State(self.weights, self.gradients, self.pace, self.wins)
            _epoch(examples, forms, slots, state, epoch == 0, lesson.dropout, seed * 64 + epoch)
            if is_hard and epoch >= FIRST_AVERAGED:
                mean += self.weights / averaged
        if is_hard:
            self.weights = mean

    def reopen(self, memory: float) -> None:
        """Let the next lesson move weights as if they had seen at most `memory`, and a rarer word's freely."""
        np.minimum(self.gradients, memory, out=self.gradients)
        start, words = self.layout.starts[SLOTS.index(("word", 0))], self.layout.values["word"]
        self.gradients[start + np.flatnonzero(~self.vocabulary.is_familiar[self.vocabulary.find(words)])] = 1

    def open_words(self, texts: Sentences) -> None:
        """Let a few corrections move what is peculiar to their words quickly, so that they stick."""
        start, words = self.layout.starts[SLOTS.index(("word", 0))], self.layout.values["word"]
        self.gradients[start + np.flatnonzero(words.is_in(texts.words.implode()))] = 1
        self.pace[start : start + len(words)] = CORRECTION_PACE

    def table(self, tags: list[str]) -> pl.DataFrame:
        """One row per feature value, offset and tag with a weight that matters."""
        layout, keys, support = self.layout, [], self.wins.sum(1, dtype=np.int32)
        for (feature, offset), start in zip(SLOTS, layout.starts, strict=True):
            values = layout.values[feature].rename("value").to_frame().with_row_index("row", start)
            keys.append(values.with_columns(feature=pl.lit(feature), offset=offset, neighbour=pl.lit(None, pl.String)))
        for (feature, offset), start in zip(PAIRS, layout.pair_starts, strict=True):
            size = len(layout.groups)
            used = np.flatnonzero(support[start : start + size**2])
            others = layout.groups if offset else pl.Series(PLACE_NAMES)
            pairs = pl.DataFrame({"row": (used + start).astype(np.uint32), "value": layout.groups.gather(used // size)})
            keys.append(
                pairs.with_columns(feature=pl.lit(feature), offset=offset, neighbour=others.gather(used % size))
            )
        rows, columns = np.nonzero(np.abs(self.weights) >= MIN_WEIGHT)
        kept = {
            "row": rows.astype(np.uint32),
            "tag": pl.Series(tags).gather(columns),
            "weight": self.weights[rows, columns].round(3),
        }
        weights = pl.DataFrame(kept | {"support": support[rows], "wins": self.wins[rows, columns]}).join(
            pl.concat(keys), on="row", maintain_order="left"
        )
        return weights.select("feature", "offset", "value", "neighbour", "tag", "weight", "support", "wins")


def _commonest(described: pl.DataFrame, feature: str) -> pl.Series:
    counts = described.drop_nulls(feature).group_by(feature).agg(pl.col("n").sum()).filter(pl.col("n") >= MIN_SUPPORT)
    return counts.sort("n", feature, descending=[True, False])[feature]


@kernel(error_model="numpy")
def _epoch(
    examples: Examples, forms: Forms, layout: Slots, state: State, counting: bool, dropout: float, seed: int
) -> None:
    (window, places, target_rows, targets), (features, groups, bias) = examples, forms
    (offsets, pair_starts, group_count), (weights, gradients, pace, wins) = layout, state
    tags, slots = weights.shape[1], len(offsets)
    rows, scores = np.zeros(slots + 3, np.int64), np.zeros(tags, np.float32)
    dice = np.uint32(seed)
    for token in range(len(window)):
        for slot in range(slots):
            rows[slot] = features[window[token, 2 + offsets[slot]], slot]
        own = groups[window[token, 2]] * group_count
        rows[slots] = pair_starts[0] + own + groups[window[token, 1]]
        rows[slots + 1] = pair_starts[1] + own + groups[window[token, 3]]
        rows[slots + 2] = pair_starts[2] + own + places[token]
        right = targets[target_rows[token]].argmax() if counting else 0
        for slot in range(len(rows)):
            wins[rows[slot], right] += counting
            dice = np.uint32(dice * 1664525 + 1013904223)
            rows[slot] *= dice >= dropout * 2.0**32
        for tag in range(tags):
            scores[tag] = bias[window[token, 2], tag]
        for row in rows:
            if row:
                for tag in range(tags):
                    scores[tag] += weights[row, tag]

        best, total, squares = scores.max(), np.float32(0), np.float32(0)
        for tag in range(tags):
            scores[tag] = np.exp(scores[tag] - best)
            total += scores[tag]
        for tag in range(tags):
            scores[tag] = targets[target_rows[token], tag] - scores[tag] / total
            squares += scores[tag] * scores[tag]
        if squares < NEGLIGIBLE:
            continue
        for row in rows:
            if row:
                gradients[row] += squares
                step = pace[row] / np.sqrt(gradients[row])
                for tag in range(tags):
                    weights[row, tag] += step * scores[tag]
