"""The student's inner loop: one epoch of stochastic gradient descent on a softmax, with AdaGrad's step sizes.

Each token activates one row of the weights in each slot of `layout.py`. Its score for a tag is its word's bias plus
those rows' weights for the tag, and the softmax turns scores into probabilities. The gradient of the log likelihood is
then the same for every active row: the target minus the probabilities. If the target is NOUN, and the model says
NOUN 0.7 and VERB 0.3, each active row gains 0.3 steps for NOUN and loses 0.3 steps for VERB.

AdaGrad sizes a row's step by its past: the learning rate over the root of the sum of its squared gradients. So a rare
feature learns quickly, and a common one settles. Here a row has one such sum for all its tags.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.methods.auto.features import REACH
from corpusdb.methods.auto.layout import NO_ROW
from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel

NEGLIGIBLE_GRADIENT = 1e-5  # squared; a smaller one is not worth an update
# Dropout draws from a linear congruential generator of 32 bits.
_MULTIPLIER = 1664525
_INCREMENT = 1013904223
_RANDOM_RANGE = 2.0**32


class Examples(NamedTuple):
    windows: Array  # int32 [token, REACH + offset]: the forms around it, with -1 for the edge
    places: Array  # int8 [token]
    target_rows: Array  # int64 [token]: its row in `targets`
    targets: Array  # float32 [row, tag]


class Features(NamedTuple):
    """What leads from forms to rows of the weights. The last form is the edge."""

    rows: Array  # int32 [form, slot]
    groups: Array  # int32 [form]
    bias: Array  # [form, tag]; the edge has none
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


class _Scratch(NamedTuple):
    """Room for the work on one token."""

    active: Array  # int64 [slot, then pair slot]: its rows of the weights
    scores: Array  # float32 [tag]
    gradient: Array  # float32 [tag]


def run_epoch(examples: Examples, features: Features, parameters: Parameters, settings: EpochSettings) -> None:
    """Update the parameters after each example, in order.

    tests/methods/auto/learning/test_adagrad.py has the same in plain NumPy.
    """
    tags = parameters.weights.shape[1]
    scratch = _Scratch(
        active=np.zeros(len(features.slot_offsets) + len(features.pair_starts), np.int64),
        scores=np.zeros(tags, np.float32),
        gradient=np.zeros(tags, np.float32),
    )
    _run_epoch(examples, features, parameters, settings, scratch)


@kernel()
def _run_epoch(
    examples: Examples, features: Features, parameters: Parameters, settings: EpochSettings, scratch: _Scratch
) -> None:
    """The loop of `run_epoch`."""
    windows, places, target_rows, targets = examples
    weights, squared_gradients, learning_rates, tag_counts = parameters
    bias = features.bias
    tags = weights.shape[1]
    active, scores, gradient = scratch
    random_number = np.uint32(settings.seed)

    for token in range(len(windows)):
        _find_active_rows(features, windows, token, places[token], active)
        target = target_rows[token]
        if settings.counts_tags:
            likeliest = _likeliest(targets, target)
            for row in active:
                tag_counts[row, likeliest] += 1

        # Dropout. NO_ROW is 0, and a product spares a branch that the CPU could not predict.
        for slot in range(len(active)):
            random_number = np.uint32(random_number * _MULTIPLIER + _INCREMENT)
            active[slot] *= random_number >= settings.dropout * _RANDOM_RANGE

        for tag in range(tags):
            scores[tag] = bias[windows[token, REACH], tag]
        for row in active:
            if row != NO_ROW:
                for tag in range(tags):
                    scores[tag] += weights[row, tag]

        squared_gradient = _find_gradient(scores, targets, target, gradient)
        if squared_gradient < NEGLIGIBLE_GRADIENT:
            continue
        for row in active:
            if row != NO_ROW:
                squared_gradients[row] += squared_gradient
                step = learning_rates[row] / np.sqrt(squared_gradients[row])
                for tag in range(tags):
                    weights[row, tag] += step * gradient[tag]


@kernel(is_inlined=True)
def _find_active_rows(features: Features, windows: Array, token: int, place: int, active: Array) -> None:
    """Fill `active` with the token's row in each slot, and then in the three of `layout.PAIR_SLOTS`."""
    slots = len(features.slot_offsets)
    for slot in range(slots):
        form = windows[token, REACH + features.slot_offsets[slot]]
        active[slot] = features.rows[form, slot]
    own = features.groups[windows[token, REACH]] * features.group_count
    active[slots] = features.pair_starts[0] + own + features.groups[windows[token, REACH - 1]]
    active[slots + 1] = features.pair_starts[1] + own + features.groups[windows[token, REACH + 1]]
    active[slots + 2] = features.pair_starts[2] + own + place


@kernel()
def _likeliest(targets: Array, target: int) -> int:
    """The first tag with the highest probability in a row of `targets`."""
    likeliest = 0
    for tag in range(1, targets.shape[1]):
        if targets[target, tag] > targets[target, likeliest]:
            likeliest = tag
    return likeliest


@kernel(is_inlined=True)
def _find_gradient(scores: Array, targets: Array, target: int, gradient: Array) -> np.float32:
    """Fill `gradient` with the target minus the softmax of `scores`, and return its squared length."""
    best = scores[0]
    for tag in range(1, len(scores)):
        best = max(best, scores[tag])
    total = np.float32(0)
    for tag in range(len(scores)):
        gradient[tag] = np.exp(scores[tag] - best)  # as yet the tag's odds
        total += gradient[tag]
    squared = np.float32(0)
    for tag in range(len(scores)):
        gradient[tag] = targets[target, tag] - gradient[tag] / total
        squared += gradient[tag] * gradient[tag]
    return squared
