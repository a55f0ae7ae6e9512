"""The student's inner loop: one epoch of stochastic gradient descent on a softmax, with AdaGrad's step sizes.

Each token activates one row of the weights in each slot of `layout.py`. Its score for a tag is its word's bias plus
those rows' weights for the tag, and the softmax turns scores into probabilities. The gradient of the log likelihood is
then the same for every active row: the target minus the probabilities. If the target is NOUN, and the model says
NOUN 0.7 and VERB 0.3, each active row gains 0.3 steps for NOUN and loses 0.3 steps for VERB.

AdaGrad sizes a row's step by its past: the learning rate over the root of the sum of its squared gradients. So a rare
feature learns quickly, and a common one settles. Here a row has one such sum for all its tags.

Each step needs the one before. But which rows a token activates does not depend on the weights, so a second thread
finds those a batch ahead.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.methods.auto.features import REACH
from corpusdb.methods.auto.layout import NO_ROW
from corpusdb.methods.common.threads import one_ahead
from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel
from corpusdb.native.float_rows import add_scaled
from corpusdb.native.intrinsics import prefetch

NEGLIGIBLE_GRADIENT = 1e-5  # squared; a smaller one is not worth an update
# Dropout draws from a linear congruential generator of 32 bits.
_MULTIPLIER = 1664525
_INCREMENT = 1013904223
_RANDOM_RANGE = 1 << 32
_BATCH_TOKENS = 16_384
_PREFETCH_DISTANCE = 2  # the tokens by which weights are fetched from memory before they are needed
_U = np.uint64  # an unsigned index spares Numba's test for a negative one


class Examples(NamedTuple):
    windows: Array  # int32 [token, REACH + offset]: the forms around it, with -1 for the edge
    places: Array  # int8 [token]
    target_rows: Array  # int64 [token]: its row in `targets`
    targets: Array  # float32 [row, tag]


class Features(NamedTuple):
    """What leads from forms to rows of the weights. The last form is the edge."""

    rows: Array  # int32 [form, slot]
    groups: Array  # int32 [form]
    bias: Array  # float32 [form, tag]; the edge has none
    slot_offsets: Array  # int64 [slot]
    pair_starts: Array  # int64 [pair slot]
    group_count: int


class Parameters(NamedTuple):
    weights: Array  # float32 [row, tag]
    squared_gradients: Array  # float32 [row]: their sum so far
    learning_rates: Array  # float32 [row]
    tag_counts: Array  # int32 [row, tag]: the training tokens that activate the row, by their likeliest target


class EpochSettings(NamedTuple):
    counts_tags: bool  # whether to add to `tag_counts`
    dropout: float  # the chance that an active row is left out
    seed: int


class _Batch(NamedTuple):
    """Some examples, with all that a step needs but the parameters."""

    scores: Array  # float32 [token, tag]: at first the bias
    targets: Array  # float32 [token, tag]
    rows: Array  # uint32 [token, slot or pair slot]: its active rows, from the left and without NO_ROW
    row_counts: Array  # uint32 [token]: how many those are


def run_epoch(
    examples: Examples, features: Features, parameters: Parameters, settings: EpochSettings, workers: int = 1
) -> None:
    """Update the parameters after each example, in order.

    tests/methods/auto/learning/test_adagrad.py has the same in plain NumPy.
    """
    slots = len(features.slot_offsets) + len(features.pair_starts)
    random_number = settings.seed

    def batch_from(start: int) -> _Batch:
        """The batches must be made in order, since dropout's random numbers run through them."""
        nonlocal random_number
        tokens = slice(start, start + _BATCH_TOKENS)
        windows = examples.windows[tokens]
        batch = _Batch(
            scores=features.bias.take(windows[:, REACH], axis=0),
            targets=examples.targets.take(examples.target_rows[tokens], axis=0),
            rows=np.empty((len(windows), slots), np.uint32),
            row_counts=np.empty(len(windows), np.uint32),
        )
        _find_active_rows(features, windows, examples.places[tokens], batch.rows)
        if settings.counts_tags:
            _count_tags(batch.rows, batch.targets.argmax(1), parameters.tag_counts)
        if settings.dropout:
            random_number = _drop_out(batch.rows, settings.dropout, random_number)
        _close_gaps(batch.rows, batch.row_counts)
        return batch

    for batch in one_ahead(batch_from, range(0, len(examples.windows), _BATCH_TOKENS), workers):
        _descend(batch, parameters)


@kernel()
def _find_active_rows(features: Features, windows: Array, places: Array, rows: Array) -> None:
    """Fill `rows` with each token's row in each slot, and then in the three of `layout.PAIR_SLOTS`."""
    slots = len(features.slot_offsets)
    for token in range(len(windows)):
        for slot in range(slots):
            form = windows[token, _U(REACH + features.slot_offsets[slot])]
            rows[token, slot] = features.rows[form, slot]
        own = features.groups[windows[token, REACH]] * features.group_count
        rows[token, slots] = features.pair_starts[0] + own + features.groups[windows[token, REACH - 1]]
        rows[token, slots + 1] = features.pair_starts[1] + own + features.groups[windows[token, REACH + 1]]
        rows[token, slots + 2] = features.pair_starts[2] + own + places[token]


@kernel()
def _count_tags(rows: Array, tags: Array, tag_counts: Array) -> None:
    for token in range(len(rows)):
        tag = _U(tags[token])
        for slot in range(rows.shape[1]):
            tag_counts[rows[token, slot], tag] += 1


@kernel()
def _drop_out(rows: Array, dropout: float, random_number: int) -> int:
    """Replace some rows by NO_ROW. The generator goes on from `random_number`, and its last is returned."""
    for token in range(len(rows)):
        for slot in range(rows.shape[1]):
            random_number = (random_number * _MULTIPLIER + _INCREMENT) % _RANDOM_RANGE
            # NO_ROW is 0, and a product spares a branch that the CPU could not predict.
            rows[token, slot] *= random_number >= dropout * _RANDOM_RANGE
    return random_number


@kernel()
def _close_gaps(rows: Array, row_counts: Array) -> None:
    """Move each token's rows to the left, over any NO_ROW, and count them."""
    for token in range(len(rows)):
        count = _U(0)
        for slot in range(rows.shape[1]):
            row = rows[token, slot]
            rows[token, count] = row
            count += _U(row != NO_ROW)
        row_counts[token] = count


@kernel()
def _descend(batch: _Batch, parameters: Parameters) -> None:
    """Take a step for each token. Its `scores` turn into its gradient on the way."""
    weights, squared_gradients, learning_rates, _ = parameters
    tokens, tags = batch.scores.shape
    for token in range(tokens):
        later = min(token + _PREFETCH_DISTANCE, tokens - 1)
        for at in range(batch.row_counts[later]):
            row = batch.rows[later, at]
            prefetch(weights, row * tags)
            prefetch(weights, row * tags + tags - 1)
            prefetch(squared_gradients, row)
            prefetch(learning_rates, row)

        scores = batch.scores[token]
        for at in range(batch.row_counts[token]):
            add_scaled(scores, weights[batch.rows[token, at]], np.float32(1))

        squared_gradient = _turn_into_gradient(scores, batch.targets[token])
        if squared_gradient < NEGLIGIBLE_GRADIENT:
            continue
        for at in range(batch.row_counts[token]):
            row = batch.rows[token, at]
            squared_gradients[row] += squared_gradient
            add_scaled(weights[row], scores, learning_rates[row] / np.sqrt(squared_gradients[row]))


@kernel(is_inlined=True)
def _turn_into_gradient(scores: Array, target: Array) -> np.float32:
    """Replace `scores` by the target minus their softmax, and return its squared length."""
    best = scores[0]
    for tag in range(len(scores)):
        if scores[tag] > best:
            best = scores[tag]
    total = np.float32(0)
    for tag in range(len(scores)):
        scores[tag] = np.exp(scores[tag] - best)  # as yet the tag's odds
        total += scores[tag]
    squared = np.float32(0)
    for tag in range(len(scores)):
        scores[tag] = target[tag] - scores[tag] / total
        squared += scores[tag] * scores[tag]
    return squared
