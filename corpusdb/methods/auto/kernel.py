"""The two inner loops of tagging: folding a form's weights into five rows, and adding eight rows for each token.

Folding. A token's scores are the sum of some forty rows of weights, one for each feature of each word in its window.
But what a form adds depends only on the form, and on where it stands in the window. So its rows can be added up
beforehand, into one for each of the five offsets. Say that the tags are NOUN and VERB, and that "the" has these weights
when it is the word before:

                      NOUN   VERB
    word is "the"      1.0   -0.5
    class is DT        0.5   -1.0
    folded, at -1      1.5   -1.5

That is done once for each distinct form. A token then needs one folded row from each of the five forms in its window,
and the three rows of its pairs, which depend on two things and so cannot be folded.

Leads. Only the differences between a token's scores matter. So a row holds each tag's lead over the last tag, and the
last needs no lane: UD's 17 tags fill one vector of 16. Leads are int16, in steps of 1/64. The row above is stored as
the one number (1.5 + 1.5) * 64 = 192.

Ceilings. A token's leads are capped by a row of ceilings: a very high one for each tag that the token may take, and a
very low one for the others. That enforces pinned words, and keeps unused lanes from winning, with no branch.

Indices are unsigned where speed matters, since Numba checks a signed one for being negative.
tests/methods/auto/test_kernel.py has plain references for both loops.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from corpusdb.methods.auto.features import REACH
from corpusdb.methods.auto.layout import NO_ROW
from corpusdb.native import vectors
from corpusdb.native.arrays import Array, read_only
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import flattened, prefetch
from corpusdb.native.vectors import LANES, NEGLIGIBLE_GAP, SCALE

WIDTH = 2 * REACH + 1
MAX_STEPS = 1_500  # scores are clipped to this, either way, so that the leads of eight rows cannot overflow
ALLOWED = 30_000  # a ceiling above any lead
RULED_OUT = -30_000  # and one below any

_LOWEST_LEAD = -(1 << 15)
_BATCH_TOKENS = 96  # about so many tokens' rows are fetched from memory together
_PREFETCH_DISTANCE = 16  # the tokens by which a form's record is fetched before it is needed
_ODDS_BY_GAP = np.append(np.exp(-np.arange(NEGLIGIBLE_GAP) / SCALE), 0).astype(np.float32)
_U = np.uint64

# A form's record: its index in `Forms.rows`, its group, and its index in `Forms.ceilings`.
_INDEX, _GROUP, _TAG_SET = range(3)
_RECORD_SIZE = 3
# A token's addresses are where its rows start in the flattened arrays: five folded ones, three pairs, and its ceilings.
_FIRST_PAIR = WIDTH
_CEILINGS = WIDTH + 3
_ADDRESSES = WIDTH + 4


class Unfolded(NamedTuple):
    matrix: Array  # float32 [row, tag]
    slot_offsets: Array  # int64 [slot]
    bias: Array  # float32 [entry of the vocabulary, tag]


class Text(NamedTuple):
    ids: Array  # int32 [token]: its form
    sentence_offsets: Array  # int64 [sentence + 1]
    places: Array  # int8 [token]


class Forms(NamedTuple):
    records: Array  # int32 [form, field], for the text's forms and last the edge
    rows: Array  # int16 [index, REACH + offset, lane]: what a form adds to the word whose window holds it there
    ceilings: Array  # int16 [set of allowed tags, lane and then the last tag]


class Pairs(NamedTuple):
    row_of_pair: Array  # int32 [pair slot, the word's group, the other group or the place]
    rows: Array  # int16 [row, lane]


class Output(NamedTuple):
    tags: Array  # int32 [token]: the best, and the first of equals
    confidence: Array  # uint8 [token]: its probability in percent


class _Batch(NamedTuple):
    """Room for the tokens of one batch."""

    addresses: Array  # uint64 [token * _ADDRESSES]
    leads: Array  # int16 [token * lanes]
    best: Array  # int16 [token]: the winner's lead
    odds: Array  # float32 [token]: the sum of all tags' odds against the winner


def lanes_for(tags: int) -> int:
    """The length of a row: whole vectors, with a lane for each tag but the last."""
    vector_count = (tags - 1 + LANES - 1) // LANES
    return max(1, vector_count) * LANES


def leads(scores: Array) -> Array:
    """Scores in floating point, [row, tag], as leads, [row, lane]."""
    row_count, tags = scores.shape
    steps = np.rint(scores * SCALE).clip(-MAX_STEPS, MAX_STEPS).astype(np.int16)
    rows = np.zeros((row_count, lanes_for(tags)), np.int16)
    rows[:, : tags - 1] = steps[:, :-1] - steps[:, -1:]
    return rows


def ceilings_of(is_allowed: Array) -> Array:
    """Sets of tags, [set, tag], as `Forms.ceilings`. The last tag's ceiling is its lead: 0, unless it is ruled out."""
    set_count, tags = is_allowed.shape
    ceilings = np.full((set_count, lanes_for(tags) + 1), RULED_OUT, np.int16)
    ceilings[:, : tags - 1] = np.where(is_allowed[:, :-1], ALLOWED, RULED_OUT)
    ceilings[is_allowed[:, -1], -1] = 0
    return ceilings


def records_of(indices: ArrayLike, groups: ArrayLike, tag_sets: ArrayLike) -> Array:
    """`Forms.records` from its three fields."""
    return np.column_stack([indices, groups, tag_sets]).astype(np.int32)


def fold(active_rows: Array, entries: Array, weights: Unfolded, folded: Array) -> None:
    """Fill `folded`, which is shaped like `Forms.rows`.

    `active_rows` (int32 [form, slot]) are rows of the matrix. `entries` (int32 [form]) are rows of the bias, which a
    form adds to itself. The edge has no bias, and is folded with empty `entries`.
    """
    sums = np.empty((WIDTH, weights.matrix.shape[1]), np.float32)
    _fold(read_only(active_rows, np.int32), read_only(entries, np.int32), weights, sums, folded)


@kernel()
def _fold(active_rows: Array, entries: Array, weights: Unfolded, sums: Array, folded: Array) -> None:
    """`sums` is room for one form: float32 [REACH + offset, tag]."""
    matrix, slot_offsets, bias = weights
    tags = matrix.shape[1]
    for form in range(len(active_rows)):
        for at in range(WIDTH):
            for tag in range(tags):
                sums[at, tag] = 0
        if form < len(entries):
            for tag in range(tags):
                sums[REACH, tag] = bias[entries[form], tag]
        for slot in range(len(slot_offsets)):
            row = _U(active_rows[form, slot])
            position = _U(REACH + slot_offsets[slot])
            if row > NO_ROW:
                for tag in range(tags):
                    sums[position, tag] += matrix[row, tag]
        # The same as `leads`.
        for at in range(WIDTH):
            last_tags_steps = _steps(sums[at, tags - 1])
            for tag in range(tags - 1):
                folded[form, at, tag] = _steps(sums[at, tag]) - last_tags_steps
            for unused_lane in range(tags - 1, folded.shape[2]):
                folded[form, at, _U(unused_lane)] = 0


@kernel(is_inlined=True)
def _steps(score: np.float32) -> np.float32:
    steps = np.rint(score * np.float32(SCALE))
    return min(np.float32(MAX_STEPS), max(np.float32(-MAX_STEPS), steps))


def tag(text: Text, forms: Forms, pairs: Pairs, last_tag: int, output: Output) -> None:
    """Fill `output`."""
    room = _BATCH_TOKENS + np.diff(text.sentence_offsets).max(initial=0)
    batch = _Batch(
        addresses=np.empty(room * _ADDRESSES, _U),
        leads=np.empty(room * forms.rows.shape[2], np.int16),
        best=np.empty(room, np.int16),
        odds=np.empty(room, np.float32),
    )
    _in_batches(text, forms, pairs, last_tag, batch, output)


@kernel()
def _in_batches(text: Text, forms: Forms, pairs: Pairs, last_tag: int, batch: _Batch, output: Output) -> None:
    """Take some sentences at a time through short loops, whose turns a CPU overlaps far better than a long one's."""
    sentence_offsets = text.sentence_offsets
    sentence_count = len(sentence_offsets) - 1
    lanes = forms.rows.shape[2]
    first = 0
    while first < sentence_count:
        end = first + 1
        while end < sentence_count and sentence_offsets[end] - sentence_offsets[first] < _BATCH_TOKENS:
            end += 1
        tokens = slice(sentence_offsets[first], sentence_offsets[end])
        _find_addresses(text, sentence_offsets[first : end + 1], forms, pairs, batch.addresses)
        _choose_tags(forms, pairs.rows, batch, last_tag, output.tags[tokens])
        _find_confidence(batch, lanes, output.confidence[tokens])
        first = end


@kernel(is_inlined=True)
def _find_addresses(text: Text, sentence_offsets: Array, forms: Forms, pairs: Pairs, addresses: Array) -> None:
    """Note where the rows of some sentences' tokens lie, and start to fetch them from memory."""
    ids = text.ids
    last_token = len(ids) - 1
    records = flattened(forms.records)
    edge = _U(len(records) - _RECORD_SIZE)
    lanes = _U(forms.rows.shape[2])
    form_size = _U(WIDTH) * lanes
    row_of_pair = flattened(pairs.row_of_pair)
    group_count = _U(pairs.row_of_pair.shape[1])
    at = _U(0)
    for sentence in range(len(sentence_offsets) - 1):
        start = sentence_offsets[sentence]
        end = sentence_offsets[sentence + 1]
        # The window slides over the sentence, and holds where each of its forms' records starts.
        before = edge
        own = edge
        after = _U(ids[start] * _RECORD_SIZE)
        two_after = _U(ids[start + 1] * _RECORD_SIZE) if start + 1 < end else edge
        for token in range(start, end):
            prefetch(records, ids[_U(min(token + _PREFETCH_DISTANCE, last_token))] * _RECORD_SIZE)
            two_before = before
            before = own
            own = after
            after = two_after
            two_after = _U(ids[_U(token + 2)] * _RECORD_SIZE) if token + 2 < end else edge

            for position, record in enumerate((two_before, before, own, after, two_after)):
                addresses[at + _U(position)] = _U(records[record + _U(_INDEX)]) * form_size + _U(position) * lanes
                if position % 2 == 0:  # fetch all of this token's own form: two rows of one vector fill a cache line
                    prefetch(forms.rows, _U(records[own + _U(_INDEX)]) * form_size + _U(position) * lanes)

            own_pairs = _U(records[own + _U(_GROUP)]) * group_count
            group_before = _U(records[before + _U(_GROUP)])
            group_after = _U(records[after + _U(_GROUP)])
            for slot, partner in enumerate((group_before, group_after, _U(text.places[_U(token)]))):
                address = _U(row_of_pair[_U(slot) * group_count * group_count + own_pairs + partner]) * lanes
                addresses[at + _U(_FIRST_PAIR + slot)] = address
                prefetch(pairs.rows, address)

            addresses[at + _U(_CEILINGS)] = _U(records[own + _U(_TAG_SET)]) * (lanes + _U(1))
            at += _U(_ADDRESSES)


@kernel(is_inlined=True)
def _choose_tags(forms: Forms, pair_rows: Array, batch: _Batch, last_tag: int, tags: Array) -> None:
    """Add each token's rows, a vector at a time, and take the best tag. The odds start with those of the last tag."""
    addresses, token_leads, best, odds = batch
    lanes = forms.rows.shape[2]
    ceilings = flattened(forms.ceilings)
    for token in range(len(tags)):
        best[token] = _LOWEST_LEAD
    for first_lane in range(0, lanes, LANES):
        shift = _U(first_lane)
        for token in range(len(tags)):
            at = _U(token * _ADDRESSES)
            total = vectors.load(forms.rows, addresses[at] + shift)
            for position in range(1, WIDTH):
                total = vectors.add(total, vectors.load(forms.rows, addresses[at + _U(position)] + shift))
            for pair in range(_FIRST_PAIR, _CEILINGS):
                total = vectors.add(total, vectors.load(pair_rows, addresses[at + _U(pair)] + shift))
            total = vectors.minimum(total, vectors.load(ceilings, addresses[at + _U(_CEILINGS)] + shift))
            vectors.store(token_leads, token * lanes + first_lane, total)

            lead = vectors.highest(total)
            winner = first_lane + vectors.first_lane_with(total, lead)
            best_so_far = best[token]
            tags[token] = winner if lead > best_so_far else tags[token]
            best[token] = max(best_so_far, lead)

    for token in range(len(tags)):
        lead = ceilings[addresses[_U(token * _ADDRESSES + _CEILINGS)] + _U(lanes)]  # the last tag's
        best_so_far = best[token]
        tags[token] = last_tag if lead > best_so_far else tags[token]
        best[token] = max(best_so_far, lead)
        odds[token] = _ODDS_BY_GAP[_U(min(best[token] - lead, NEGLIGIBLE_GAP))]


@kernel(is_inlined=True)
def _find_confidence(batch: _Batch, lanes: int, confidence: Array) -> None:
    """The softmax: the winner's odds are 1, so its probability is 1 over the sum of all the odds."""
    _, token_leads, best, odds = batch
    for first_lane in range(0, lanes, LANES):
        for token in range(len(confidence)):
            odds[token] += vectors.total_odds(vectors.load(token_leads, token * lanes + first_lane), best[token])
    for token in range(len(confidence)):
        confidence[token] = np.float32(100) / odds[token] + np.float32(0.5)  # rounded, since the store truncates
