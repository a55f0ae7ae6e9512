"""Stage 5: a softmax over a five-word window, trained by AdaGrad on the teacher's labels, on gold tags, or on both."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.auto import weights
from corpusdb.methods.auto.explanation import Explanation
from corpusdb.methods.auto.features import FEATURES, GROUP, OTHER, REACH, WINDOW, FormFeatures, with_edge
from corpusdb.methods.auto.layout import EDGE_FORM, Layout, Slot
from corpusdb.methods.auto.learning import adagrad
from corpusdb.methods.auto.learning.training_sets import TrainingSet
from corpusdb.methods.auto.vocabulary import Vocabulary
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.threads import in_threads, side_by_side
from corpusdb.native.arrays import Array, splitmix64
from corpusdb.text.casing import places
from corpusdb.text.sentences import EDGE, Sentences

LEARNING_RATE = 0.3
CORRECTION_LEARNING_RATE = 0.6  # for the weights of the tagged word itself
# Over the square of a training set's tokens: how firmly the weights hold to what they have learned before.
FIRMNESS = 4e11
START_SQUARED_GRADIENT = 30  # as if a weight that it starts with had come from so many errors
WORD_DROPOUT = 0.3  # so often a word is shown as if unseen, so that suffixes and context learn to stand alone
FIRST_AVERAGED_EPOCH = 3  # averaged weights are the mean of those after this epoch and each later one
# The first weights for the tags of names: for them on a capitalised word, and against them on one in lower case.
CAPITAL_WEIGHT = 2.0
LOWER_CASE_WEIGHT = 2.5
MIN_SUPPORT = 2  # the tokens that a feature's value needs, to get weights
MAX_GROUPS = 400

_EDGE_COUNT = 1 << 30  # more than any form's, so that the edge's features are kept
# Each seed has a stream of random numbers for each epoch, and a stream has room for this many tokens.
_STREAMS_PER_SEED = 64
_STREAM_LENGTH = 1 << 26
_OWN_WORD = Slot("word", 0)
_OWN_SHAPE = Slot("shape", 0)


class _Twins(NamedTuple):
    """The features of a text's forms as they are, and as if they were unseen."""

    seen: FormFeatures
    unseen: FormFeatures


class Student:
    """A token's score for a tag is its word's bias plus the weights of its features. See `layout.py`."""

    def __init__(
        self, vocabulary: Vocabulary, texts: list[Sentences], start: LearnedModel | None, workers: int
    ) -> None:
        """Start with a model's weights, or with none.

        `texts` are all that it will be fitted to, and decide which further values can get any.
        """
        self.vocabulary = vocabulary
        self.workers = workers
        self._twins = {id(text): self._twins_of(text) for text in texts}
        self.layout = self._layout_for(texts)
        if start:
            known = weights.from_table(start.tables["weights"], pl.Series(start.tags), more=self.layout)
            self.layout = known.layout
            matrix = known.matrix
            squared_gradients = np.where(matrix.any(1), START_SQUARED_GRADIENT, 1).astype(np.float32)
        else:
            matrix = np.zeros((self.layout.size, vocabulary.shares.shape[1]), np.float32)
            squared_gradients = np.ones(len(matrix), np.float32)
        self.parameters = adagrad.Parameters(
            weights=matrix,
            squared_gradients=squared_gradients,
            learning_rates=np.full(len(matrix), LEARNING_RATE, np.float32),
            tag_counts=np.zeros(matrix.shape, np.int32),
        )

    def scores(self, text: Sentences) -> Array:
        """[token, tag], by the weights so far."""
        so_far = weights.Weights(self.layout, self.parameters.weights, row_of_line=np.zeros(0, np.int64))
        return Explanation(text, self.vocabulary, so_far).scores()

    def expect_names(self, name_tags: Array) -> None:
        """Start out leaning to the tags of names on a capitalised word, and away on others.

        A small text hardly shows that. `name_tags` has a probability for each tag.
        """
        shapes = self.layout.values["shape"]
        self.parameters.weights[self._rows(_OWN_SHAPE, shapes.str.starts_with("X"))] += CAPITAL_WEIGHT * name_tags
        self.parameters.weights[self._rows(_OWN_SHAPE, shapes == "x")] -= LOWER_CASE_WEIGHT * name_tags

    def fit(self, training_set: TrainingSet, seed: int) -> None:
        """Learn from a training set, starting from the weights so far."""
        self._loosen_weights(training_set)
        epochs = _epochs(training_set, seed)
        features, first = side_by_side(partial(self._encode, training_set.text), partial(next, epochs), self.workers)

        average = np.zeros_like(self.parameters.weights) if training_set.is_averaged else None
        for epoch, (examples, settings) in enumerate(chain([first], epochs)):
            adagrad.run_epoch(examples, features, self.parameters, settings, workers=self.workers)
            if average is not None and epoch >= FIRST_AVERAGED_EPOCH:
                average += self.parameters.weights / (training_set.epochs - FIRST_AVERAGED_EPOCH)
        if average is not None:
            self.parameters = self.parameters._replace(weights=average)

    def weights_table(self, tags: list[str]) -> pl.DataFrame:
        return weights.to_table(self.layout, self.parameters.weights, tag_counts=self.parameters.tag_counts, tags=tags)

    def _loosen_weights(self, training_set: TrainingSet) -> None:
        """Let a new training set move the weights. AdaGrad's steps have shrunk with each row's squared gradients.

        The larger the set, the more of those are forgotten. A word's own weights start afresh, unless it is familiar.
        """
        squared_gradients = self.parameters.squared_gradients
        limit = max(1, FIRMNESS / max(1, len(training_set.tokens)) ** 2)
        np.minimum(squared_gradients, limit, out=squared_gradients)
        words = self.layout.values["word"]
        is_familiar = self.vocabulary.is_familiar[self.vocabulary.find(words)]
        squared_gradients[self._rows(_OWN_WORD, ~is_familiar)] = 1
        if training_set.is_correction:  # what is peculiar to its words moves quickly, so that the correction sticks
            squared_gradients[self._rows(_OWN_WORD, words.is_in(training_set.text.words.implode()))] = 1
            start = self.layout.starts[_OWN_WORD]
            self.parameters.learning_rates[start : start + len(words)] = CORRECTION_LEARNING_RATE

    def _rows(self, slot: Slot, is_chosen: Array | pl.Series) -> Array:
        """The rows of the weights for some of a slot's values."""
        return self.layout.starts[slot] + np.flatnonzero(is_chosen)

    def _twins_of(self, text: Sentences) -> _Twins:
        features = partial(FormFeatures, self.vocabulary, text.forms)
        return _Twins(*side_by_side(features, partial(features, as_unseen=True), self.workers))

    def _layout_for(self, texts: list[Sentences]) -> Layout:
        """A layout with the values that the texts have often enough."""
        counted = pl.concat(self._counted_features(text) for text in texts)
        names = [name for name in FEATURES if name != GROUP]
        values = dict(zip(names, in_threads(partial(_commonest, counted), names, self.workers), strict=True))
        groups = _commonest(counted.select(GROUP, "n").filter(pl.col(GROUP) != EDGE), GROUP).head(MAX_GROUPS)
        return Layout(values, pl.concat([pl.Series(GROUP, [EDGE, OTHER]), groups]))

    def _counted_features(self, text: Sentences) -> pl.DataFrame:
        """The features of each form, as it is and as if unseen, and of the edge. `n` has the form's tokens."""
        tokens = np.bincount(text.ids, minlength=len(text.forms))
        values = pl.concat(in_threads(FormFeatures.values, self._twins[id(text)], self.workers))
        return with_edge(values).with_columns(n=np.concatenate([tokens, tokens, [_EDGE_COUNT]]))

    def _encode(self, text: Sentences) -> adagrad.Features:
        """The features of the text's forms as they are, then of the same as if unseen, then of the edge."""
        seen, unseen = self._twins[id(text)]
        encoded = self.layout.encode_with_edge(seen, unseen)
        return adagrad.Features(
            rows=encoded.rows,
            groups=encoded.groups,
            bias=self.vocabulary.bias.astype(np.float32)[np.concatenate([seen.entries, unseen.entries])],
            slot_offsets=self.layout.slot_offsets,
            pair_starts=self.layout.pair_starts,
            group_count=len(self.layout.groups),
        )


def _epochs(training_set: TrainingSet, seed: int) -> Iterator[tuple[adagrad.Examples, adagrad.EpochSettings]]:
    """Each epoch's examples, in an order of its own, and its settings."""
    text = training_set.text
    in_text_order = adagrad.Examples(
        windows=np.stack([text.shifted(text.ids, offset, EDGE_FORM).take(training_set.tokens) for offset in WINDOW], 1),
        places=places(text).take(training_set.tokens),
        target_rows=training_set.target_rows,
        targets=training_set.targets,
    )
    for epoch in range(training_set.epochs):
        stream = seed * _STREAMS_PER_SEED + epoch
        settings = adagrad.EpochSettings(counts_tags=epoch == 0, dropout=training_set.dropout, seed=stream)
        yield _shuffled(in_text_order, stream, unseen_shift=len(text.forms)), settings


def _shuffled(examples: adagrad.Examples, stream: int, unseen_shift: int) -> adagrad.Examples:
    """The examples in a random order, with some words replaced by their unseen twins, `unseen_shift` forms on."""
    random_numbers = splitmix64(np.arange(len(examples.windows)) + stream * _STREAM_LENGTH)
    is_unseen = random_numbers % np.uint64(1000) < 1000 * WORD_DROPOUT
    order = np.argsort(random_numbers)
    windows = examples.windows.take(order, axis=0)
    windows[:, REACH] += is_unseen.take(order) * np.int32(unseen_shift)
    return examples._replace(
        windows=windows, places=examples.places.take(order), target_rows=examples.target_rows.take(order)
    )


def _commonest(counted: pl.DataFrame, feature: str) -> pl.Series:
    counts = counted.select(feature, "n").drop_nulls().group_by(feature).agg(pl.col("n").sum())
    return counts.filter(pl.col("n") >= MIN_SUPPORT).sort("n", feature, descending=[True, False])[feature]
