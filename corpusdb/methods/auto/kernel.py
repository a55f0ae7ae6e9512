"""The two inner loops of tagging: folding a form's weights into five rows, and adding eight rows for each token."""

from typing import NamedTuple

import numpy as np
from numba import njit

from corpusdb.methods.auto.features import REACH
from corpusdb.methods.auto.lanes import LANES, SCALE, add, first_with, highest, load, store, total_odds
from corpusdb.text.arrays import Array
from corpusdb.text.intrinsics import prefetch

LIMIT, RULED_OUT = 1_500, -20_000  # eight rows within the limit cannot overflow, nor outweigh a ruled-out tag
WIDTH = 2 * REACH + 1
_AHEAD = 10  # tokens, by which rows are fetched from memory before they are needed
_U = np.uint64


class Text(NamedTuple):
    ids: Array
    bounds: Array
    places: Array


class Forms(NamedTuple):
    """The text's forms, and last the edge."""

    numbers: Array  # each one's index in `rows`
    groups: Array
    rows: Array  # [known form, offset + REACH, lane]: what it adds to the word whose window holds it there


class Pairs(NamedTuple):
    numbers: Array  # [the group before, the group after or the place; the word's group; that other one]
    rows: Array  # [row, lane]


class Weights(NamedTuple):
    matrix: Array  # [row, tag]
    offsets: Array  # per slot
    bias: Array  # [entry of the vocabulary, tag]


@njit(cache=True, nogil=True)
def fold(features: Array, entries: Array, weights: Weights, rows: Array) -> None:
    """Fill `rows`. A form past the end of `entries` has no bias. Lanes beyond the tags are ruled out."""
    (matrix, offsets, bias), tags = weights, weights.matrix.shape[1]
    sums = np.zeros((WIDTH, tags), np.float32)
    for form in range(len(features)):
        sums[:] = 0
        if form < len(entries):
            for tag in range(tags):
                sums[REACH, tag] = bias[entries[form], tag]
        for slot in range(len(offsets)):
            row, at = _U(features[form, slot]), _U(REACH + offsets[slot])
            if row > 0:
                for tag in range(tags):
                    sums[at, tag] += matrix[row, tag]
        for place in range(WIDTH):
            for tag in range(tags):
                rows[form, place, tag] = min(LIMIT, max(-LIMIT, np.rint(sums[place, tag] * SCALE)))
            for lane in range(tags, rows.shape[2]):
                rows[form, place, _U(lane)] = RULED_OUT * (place == REACH)


@njit(cache=True, nogil=True, error_model="numpy")
def tag(text: Text, forms: Forms, pairs: Pairs, tags: Array, confidence: Array) -> None:
    """Fill in each token's best tag, the first of equals, and its probability in percent."""
    (ids, bounds, places), (numbers, groups, rows), (pair_index, pair_rows) = text, forms, pairs
    lanes, edge = rows.shape[2], _U(len(numbers) - 1)
    scores, size = np.empty(lanes, np.int16), WIDTH * lanes
    for sentence in range(len(bounds) - 1):
        begin, end = bounds[sentence], bounds[sentence + 1]
        a, b, c, d = edge, edge, edge, _U(ids[begin])
        e = _U(ids[begin + 1]) if begin + 1 < end else edge
        for token in range(begin, end):
            prefetch(numbers, ids[_U(min(token + 2 * _AHEAD, len(ids) - 1))])
            coming = _U(ids[_U(min(token + _AHEAD, len(ids) - 1))])
            prefetch(groups, coming)
            for offset in range(WIDTH):
                prefetch(rows, numbers[coming] * size + offset * lanes)
            a, b, c, d = b, c, d, e
            e = _U(ids[_U(token + 2)]) if token + 2 < end else edge
            group = _U(groups[c])
            left, right = pair_index[0, group, _U(groups[b])], pair_index[1, group, _U(groups[d])]
            place = pair_index[2, group, _U(places[_U(token)])]
            best, winner = np.int16(-(1 << 15)), 0
            for lane in range(0, lanes, LANES):
                total = add(load(rows, numbers[a] * size + lane), load(rows, numbers[b] * size + lanes + lane))
                total = add(total, load(rows, numbers[c] * size + 2 * lanes + lane))
                total = add(total, load(rows, numbers[d] * size + 3 * lanes + lane))
                total = add(total, load(rows, numbers[e] * size + 4 * lanes + lane))
                total = add(total, add(load(pair_rows, left * lanes + lane), load(pair_rows, right * lanes + lane)))
                total = add(total, load(pair_rows, place * lanes + lane))
                store(scores, lane, total)
                score = highest(total)
                if score > best:
                    best, winner = score, lane + first_with(total, score)
            odds = np.float32(0)
            for lane in range(0, lanes, LANES):
                odds += total_odds(load(scores, lane), best)
            tags[_U(token)], confidence[_U(token)] = winner, np.float32(100) / odds + np.float32(0.5)
