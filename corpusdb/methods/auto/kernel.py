"""The two inner loops of tagging: folding a form's weights into five rows, and adding eight rows for each token.

Only the differences between a token's scores matter, so a row holds each tag's lead over the last tag, and the last
needs no lane. UD's 17 tags then fill one vector.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.methods.auto.features import REACH
from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import prefetch
from corpusdb.native.vectors import HOPELESS, LANES, SCALE, add, first_with, highest, load, lower, store, total_odds

LIMIT = 1_500  # the leads of eight rows within the limit cannot overflow
FREE, RULED_OUT = 30_000, -30_000  # ceilings above and below any score
WIDTH = 2 * REACH + 1
_BATCH = 96  # tokens, about, whose rows are fetched from memory together
_ODDS = np.append(np.exp(-np.arange(HOPELESS) / SCALE), 0).astype(np.float32)  # by the steps behind the best
_AHEAD = 16  # tokens, by which a form's facts are fetched before they are needed
_FACTS, _FIELDS = 3, WIDTH + 4  # per form in `Forms.facts`, and per token in `_Batch.found`
_U = np.uint64


class Text(NamedTuple):
    ids: Array
    sentence_offsets: Array
    places: Array


class Forms(NamedTuple):
    """The text's forms, and last the edge."""

    facts: Array  # [form, field]: its index in `rows`, its group, and its index in `ceilings`
    rows: Array  # [known form, offset + REACH, lane]: what it adds to the word whose window holds it there
    ceilings: Array  # [set of allowed tags, lane and then the last tag]; the first set allows all


class Pairs(NamedTuple):
    numbers: Array  # [the group before, the group after or the place; the word's group; that other one]
    rows: Array  # [row, lane]


class Weights(NamedTuple):
    matrix: Array  # [row, tag]
    offsets: Array  # per slot
    bias: Array  # [entry of the vocabulary, tag]


class _Batch(NamedTuple):
    found: Array  # per token, where its five rows, its three pairs' rows and its ceilings start
    scores: Array  # per token, its lanes
    best: Array


def lanes_for(tags: int) -> int:
    return max(1, -(-(tags - 1) // LANES)) * LANES


def leads(scores: Array) -> Array:
    """[row, tag] in floating point as [row, lane]."""
    steps = np.rint(scores * SCALE).clip(-LIMIT, LIMIT).astype(np.int16)
    rows = np.zeros((len(scores), lanes_for(scores.shape[1])), np.int16)
    rows[:, : scores.shape[1] - 1] = steps[:, :-1] - steps[:, -1:]
    return rows


def ceilings_of(allowed: Array) -> Array:
    """[set, tag] as `Forms.ceilings`."""
    ceilings = np.full((len(allowed), lanes_for(allowed.shape[1]) + 1), RULED_OUT, np.int16)
    ceilings[:, : allowed.shape[1] - 1][allowed[:, :-1]] = FREE
    ceilings[allowed[:, -1], -1] = 0
    return ceilings


@kernel(inline="always")
def _steps(score: np.float32) -> np.float32:
    return min(np.float32(LIMIT), max(np.float32(-LIMIT), np.rint(score * np.float32(SCALE))))


@kernel()
def fold(features: Array, entries: Array, weights: Weights, rows: Array) -> None:
    """Fill `rows`. A form past the end of `entries` has no bias."""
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
            last = _steps(sums[place, tags - 1])
            for tag in range(tags - 1):
                rows[form, place, tag] = _steps(sums[place, tag]) - last
            for lane in range(tags - 1, rows.shape[2]):
                rows[form, place, _U(lane)] = 0


@kernel(error_model="numpy")
def tag(text: Text, forms: Forms, pairs: Pairs, last_tag: int, tags: Array, confidence: Array) -> None:
    """Fill in each token's best tag, the first of equals, and its probability in percent.

    Sentences go in batches through short loops, whose turns a CPU overlaps far better than those of one long loop.
    """
    sentence_offsets, lanes, first = text.sentence_offsets, forms.rows.shape[2], 0
    room = _BATCH + np.diff(sentence_offsets).max()
    batch = _Batch(np.empty(room * _FIELDS, _U), np.empty(room * lanes, np.int16), np.empty(room, np.int16))
    odds = np.empty(room, np.float32)
    while first < len(sentence_offsets) - 1:
        end = first + 1
        while end < len(sentence_offsets) - 1 and sentence_offsets[end] - sentence_offsets[first] < _BATCH:
            end += 1
        own = slice(sentence_offsets[first], sentence_offsets[end])
        _find_rows(text, sentence_offsets[first : end + 1], forms, pairs, batch.found)
        _choose(forms, pairs.rows, batch, last_tag, tags[own], odds)
        for lane in range(0, lanes, LANES):
            for n in range(own.stop - own.start):
                odds[n] += total_odds(load(batch.scores, n * lanes + lane), batch.best[n])
        percent = confidence[own]
        for n in range(len(percent)):
            percent[n] = np.float32(100) / odds[n] + np.float32(0.5)
        first = end


@kernel(inline="always")
def _find_rows(text: Text, sentence_offsets: Array, forms: Forms, pairs: Pairs, found: Array) -> None:
    """Note where each token's eight rows and its ceilings lie, and start to fetch them."""
    ids, facts, lanes, at = text.ids, forms.facts.ravel(), _U(forms.rows.shape[2]), _U(0)
    numbers, groups = pairs.numbers.ravel(), _U(pairs.numbers.shape[1])
    edge, size, final = _U(len(facts) - _FACTS), _U(WIDTH) * lanes, len(ids) - 1
    for sentence in range(len(sentence_offsets) - 1):
        begin, end = sentence_offsets[sentence], sentence_offsets[sentence + 1]
        b, c, d = edge, edge, _U(ids[begin] * _FACTS)
        e = _U(ids[begin + 1] * _FACTS) if begin + 1 < end else edge
        for token in range(begin, end):
            prefetch(facts, ids[_U(min(token + _AHEAD, final))] * _FACTS)
            a, b, c, d = b, c, d, e
            e = _U(ids[_U(token + 2)] * _FACTS) if token + 2 < end else edge
            for offset, form in enumerate((a, b, c, d, e)):
                found[at + _U(offset)] = _U(facts[form]) * size + _U(offset) * lanes
                if offset % 2 == 0:
                    prefetch(forms.rows, _U(facts[c]) * size + _U(offset) * lanes)
            own = _U(facts[c + _U(1)]) * groups
            for pair, other in enumerate((_U(facts[b + _U(1)]), _U(facts[d + _U(1)]), _U(text.places[_U(token)]))):
                found[at + _U(WIDTH + pair)] = row = _U(numbers[_U(pair) * groups * groups + own + other]) * lanes
                prefetch(pairs.rows, row)
            found[at + _U(_FIELDS - 1)] = _U(facts[c + _U(2)]) * (lanes + _U(1))
            at += _U(_FIELDS)


@kernel(inline="always")
def _choose(forms: Forms, pair_rows: Array, batch: _Batch, last_tag: int, tags: Array, odds: Array) -> None:
    """Add each token's rows and take the best tag. `odds` start with those of the last tag."""
    (found, scores, best), lanes, ceilings = batch, forms.rows.shape[2], forms.ceilings.ravel()
    best[: len(tags)] = np.iinfo(np.int16).min
    for lane in range(0, lanes, LANES):
        for n in range(len(tags)):
            at, shift = _U(n * _FIELDS), _U(lane)
            total = load(forms.rows, found[at] + shift)
            for field in range(1, WIDTH):
                total = add(total, load(forms.rows, found[at + _U(field)] + shift))
            for field in range(WIDTH, _FIELDS - 1):
                total = add(total, load(pair_rows, found[at + _U(field)] + shift))
            total = lower(total, load(ceilings, found[at + _U(_FIELDS - 1)] + shift))
            store(scores, n * lanes + lane, total)
            score = highest(total)
            winner = lane + first_with(total, score)
            tags[n], best[n] = winner if score > best[n] else tags[n], max(best[n], score)
    for n in range(len(tags)):
        score = ceilings[found[_U(n * _FIELDS + _FIELDS - 1)] + _U(lanes)]
        tags[n], best[n] = last_tag if score > best[n] else tags[n], max(best[n], score)
        odds[n] = _ODDS[_U(min(best[n] - score, HOPELESS))]
