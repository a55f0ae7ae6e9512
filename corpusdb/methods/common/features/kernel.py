"""Choosing each token's reading, so that the sentence's score is highest.

A reading scores the logarithm of its weight, and that of the factor of each rule which holds at the token and favours
it. A token may also agree with one token to its left, its head, and the two lose a penalty for each feature in which
they differ. Those links make a forest. So the best choice follows exactly from two passes, as in Viterbi's algorithm:
from the right, each token adds to each of its head's readings the best that it can do beside it; and from the left,
each takes its best reading beside the one that its head has taken.

`contexts.py` explains the masks, and `agreement.py` the values. tests/methods/common/features/test_kernel.py compares
the result with a search through every combination of readings.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.native import vectors
from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import bit_count, lowest_bit
from corpusdb.native.vectors import LANES

MAX_READINGS = 2 * LANES  # of a word. Its scores are a row of two vectors.
IMPOSSIBLE = -(1 << 15)  # the score of the readings that it lacks, to which nothing is ever added
STEPS_PER_NAT = 32  # scores are int16
BLOCK = 64  # bits
NO_HEAD = -1

LEFT, RIGHT = range(2)
# A kind's masks: the steps that want it and those that skip it, on either side; and the rules that apply to it.
WANTED, SKIPPED, OWN = 0, 2, 4
MASKS = 5
# A rule of agreement: the bit of its first step, the values that are compared, and those that exempt a reading.
FIRST_STEP, COMPARED, EXEMPT = range(3)
LINK_FIELDS = 3
_OWN_VALUES, _EXCLUDED_VALUES = range(2)

_BATCH_TOKENS = 1_000
_LOWEST = -30_000  # below which no dependant pushes a reading
_U = np.uint64  # an unsigned index spares Numba's test for a negative one
_ROW = _U(MAX_READINGS)
_HALF_ROW = _U(LANES)


class Kinds(NamedTuple):
    """Each array may have spare rows."""

    masks: Array  # uint64 [kind, block, mask]
    sizes: Array  # int32 [kind]: its number of readings
    states: Array  # int32 [kind, reading]
    weights: Array  # int16 [kind, reading]
    effect_rows: Array  # int32 [kind, bit of a rule]: a row of `effects`
    effects: Array  # int16 [row, reading]: what a rule adds
    values: Array  # uint64 [state, own or excluded]


class Rules(NamedTuple):
    starts: Array  # uint64 [side, block]
    sideless: Array  # uint64 [side, block]
    edge: Array  # uint64 [block, mask]
    is_agreement: Array  # uint64 [block]
    links: Array  # uint64 [bit, field]
    steps: Array  # int32 [bit]: the rule's factor


class Links(NamedTuple):
    """Which tokens agree with which."""

    heads: Array  # int32 [token]: how many tokens to the left its head stands, or NO_HEAD
    rules: Array  # int32 [token]: the bit of the rule that links them


class _Batch(NamedTuple):
    """Room for some sentences."""

    holding: Array  # uint64 [block, token]: the rules that hold there
    open_tokens: Array  # int32: those that have a choice, in order
    linked_tokens: Array  # int32: those that have a head, in order
    scores: Array  # int16 [token, reading]
    chosen: Array  # int32 [token]: a reading
    heads: Array  # these two are as in `Links`
    link_rules: Array


def choose_states(tokens: Array, sentence_offsets: Array, kinds: Kinds, rules: Rules, links: Links) -> None:
    """Replace each token's kind (int32) by its state. Fill `links` too, unless it is empty."""
    room = _BATCH_TOKENS + np.diff(sentence_offsets).max(initial=0)
    batch = _Batch(
        holding=np.empty((len(rules.is_agreement), room), _U),
        open_tokens=np.empty(room + 1, np.int32),
        linked_tokens=np.empty(room + 1, np.int32),
        scores=np.empty((room, MAX_READINGS), np.int16),
        chosen=np.empty(room, np.int32),
        heads=np.empty(room, np.int32),
        link_rules=np.empty(room, np.int32),
    )
    _in_batches(tokens, sentence_offsets, kinds, rules, batch, links)


@kernel()
def _in_batches(
    tokens: Array, sentence_offsets: Array, kinds: Kinds, rules: Rules, batch: _Batch, links: Links
) -> None:
    """Take some sentences at a time through all the steps, so that their scores stay in the CPU's cache."""
    first = 0
    while first < len(sentence_offsets) - 1:
        start = sentence_offsets[first]
        end = first + 1
        while end < len(sentence_offsets) - 1 and sentence_offsets[end] - start < _BATCH_TOKENS:
            end += 1
        own_tokens = tokens[start : sentence_offsets[end]]
        _find_rules(own_tokens, sentence_offsets[first : end + 1], kinds.masks, rules, batch.holding)
        open_count = _list_open_tokens(own_tokens, kinds.sizes, batch)
        _weigh_readings(own_tokens, batch.open_tokens[:open_count], kinds, rules, batch)
        linked = batch.linked_tokens[: _find_heads(own_tokens, kinds.masks, rules, batch)]
        _tell_heads(own_tokens, linked, kinds, rules, batch)
        _choose(own_tokens, batch.open_tokens[:open_count], linked, kinds, rules, batch)
        if len(links.heads):
            for token in range(len(own_tokens)):
                links.heads[start + token] = batch.heads[token]
                links.rules[start + token] = batch.link_rules[token]
        first = end


@kernel(is_inlined=True)
def _find_rules(tokens: Array, sentence_offsets: Array, masks: Array, rules: Rules, holding: Array) -> None:
    """Fill `holding`: read each sentence from the left and from the right, once for each block of bits."""
    for block in range(len(holding)):
        left_starts = rules.starts[LEFT, block]
        right_starts = rules.starts[RIGHT, block]
        leftless = rules.sideless[LEFT, block]
        rightless = rules.sideless[RIGHT, block]
        for sentence in range(len(sentence_offsets) - 1):
            start = sentence_offsets[sentence] - sentence_offsets[0]
            end = sentence_offsets[sentence + 1] - sentence_offsets[0]
            bits = left_starts & rules.edge[block, WANTED + LEFT]
            for token in range(start, end):
                kind = _U(tokens[_U(token)])
                holding[block, _U(token)] = (bits | leftless) & masks[kind, block, OWN]
                advanced = (bits << _U(1) | left_starts) & masks[kind, block, WANTED + LEFT]
                bits = advanced | bits & masks[kind, block, SKIPPED + LEFT]
            bits = right_starts & rules.edge[block, WANTED + RIGHT]
            for token in range(end - 1, start - 1, -1):
                kind = _U(tokens[_U(token)])
                holding[block, _U(token)] &= bits | rightless
                advanced = (bits << _U(1) | right_starts) & masks[kind, block, WANTED + RIGHT]
                bits = advanced | bits & masks[kind, block, SKIPPED + RIGHT]


@kernel(is_inlined=True)
def _list_open_tokens(tokens: Array, sizes: Array, batch: _Batch) -> int:
    """Also clear `chosen` and `heads`. Returns how many are open. It has no branch, which no CPU could foresee."""
    count = 0
    for token in range(len(tokens)):
        batch.open_tokens[_U(count)] = token
        count += sizes[_U(tokens[token])] > 1
        batch.chosen[token] = 0
        batch.heads[token] = NO_HEAD
    return count


@kernel(is_inlined=True)
def _weigh_readings(tokens: Array, open_tokens: Array, kinds: Kinds, rules: Rules, batch: _Batch) -> None:
    """Fill in `scores`: each reading's weight, and the effects of the rules that hold."""
    for number in range(len(open_tokens)):
        token = _U(open_tokens[number])
        kind = _U(tokens[token])
        low = vectors.load(kinds.weights, kind * _ROW)
        high = vectors.load(kinds.weights, kind * _ROW + _HALF_ROW)
        for block in range(len(batch.holding)):
            weighing = batch.holding[block, token] & ~rules.is_agreement[block]
            while weighing:
                effect = _U(kinds.effect_rows[kind, _U(block * BLOCK) + lowest_bit(weighing)]) * _ROW
                low = vectors.add(low, vectors.load(kinds.effects, effect))
                high = vectors.add(high, vectors.load(kinds.effects, effect + _HALF_ROW))
                weighing &= weighing - _U(1)
        vectors.store(batch.scores, token * _ROW, low)
        vectors.store(batch.scores, token * _ROW + _HALF_ROW, high)


@kernel(is_inlined=True)
def _find_heads(tokens: Array, masks: Array, rules: Rules, batch: _Batch) -> int:
    """Fill in `heads`, `link_rules` and `linked_tokens`, and return how many those are. The first rule counts."""
    for block in range(len(batch.holding) - 1, -1, -1):
        for number in range(_list_linked_tokens(len(tokens), block, rules.is_agreement[block], batch)):
            token = batch.linked_tokens[number]
            rule = _U(block * BLOCK) + lowest_bit(batch.holding[block, _U(token)] & rules.is_agreement[block])
            batch.link_rules[_U(token)] = rule
            batch.heads[_U(token)] = _head_of(tokens, token, masks, block, rules.links[rule, FIRST_STEP])
    count = 0
    for token in range(len(tokens)):
        batch.linked_tokens[_U(count)] = token
        count += batch.heads[token] != NO_HEAD
    return count


@kernel(is_inlined=True)
def _list_linked_tokens(token_count: int, block: int, agreement_rules: np.uint64, batch: _Batch) -> int:
    """Those at which one of a block's rules of agreement holds."""
    count = 0
    for token in range(token_count if agreement_rules else 0):
        batch.linked_tokens[_U(count)] = token
        count += batch.holding[block, token] & agreement_rules != 0
    return count


@kernel(is_inlined=True)
def _head_of(tokens: Array, token: int, masks: Array, block: int, first_step: np.uint64) -> int:
    """How far to the left the nearest token stands that the first step wants."""
    for distance in range(1, token + 1):
        if masks[_U(tokens[_U(token - distance)]), block, WANTED + LEFT] & first_step:
            return distance
    return NO_HEAD


@kernel(is_inlined=True)
def _tell_heads(tokens: Array, linked_tokens: Array, kinds: Kinds, rules: Rules, batch: _Batch) -> None:
    """The pass from the right. A head with one reading has nothing to choose, and is told nothing."""
    for number in range(len(linked_tokens) - 1, -1, -1):
        token = _U(linked_tokens[number])
        head = token - _U(batch.heads[token])
        head_kind = _U(tokens[head])
        if kinds.sizes[head_kind] == 1:
            continue
        if kinds.sizes[_U(tokens[token])] == 1:  # it has no scores yet
            batch.scores[token, 0] = 0
            at_best = 0
        else:
            at_best = batch.scores[token, _U(_best_reading(batch.scores, token))]
        for reading in range(kinds.sizes[head_kind]):
            _, score = _best_beside(kinds.states[head_kind, reading], tokens, token, kinds, rules, batch)
            batch.scores[head, reading] = max(_LOWEST, batch.scores[head, reading] + score - at_best)


@kernel(is_inlined=True)
def _choose(tokens: Array, open_tokens: Array, linked_tokens: Array, kinds: Kinds, rules: Rules, batch: _Batch) -> None:
    """The pass from the left. A token takes its best reading, and if it has a head, then the best beside the head's."""
    chosen = batch.chosen
    for number in range(len(open_tokens)):
        token = _U(open_tokens[number])
        chosen[token] = _best_reading(batch.scores, token)
    for number in range(len(linked_tokens)):
        token = _U(linked_tokens[number])
        if kinds.sizes[_U(tokens[token])] > 1:
            head = token - _U(batch.heads[token])
            head_state = kinds.states[_U(tokens[head]), _U(chosen[head])]
            chosen[token], _ = _best_beside(head_state, tokens, token, kinds, rules, batch)
    for place in range(len(tokens)):
        tokens[place] = kinds.states[_U(tokens[place]), _U(chosen[place])]


@kernel(is_inlined=True)
def _best_reading(scores: Array, token: np.uint64) -> int:
    """Of equal ones, the first."""
    low = vectors.load(scores, token * _ROW)
    high = vectors.load(scores, token * _ROW + _HALF_ROW)
    if vectors.highest(low) >= vectors.highest(high):
        return vectors.first_lane_with(low, vectors.highest(low))
    return LANES + vectors.first_lane_with(high, vectors.highest(high))


@kernel(is_inlined=True)
def _best_beside(
    head_state: int, tokens: Array, token: np.uint64, kinds: Kinds, rules: Rules, batch: _Batch
) -> tuple[int, int]:
    """A token's best reading, and its score, if its head has the given state."""
    kind = _U(tokens[token])
    rule = _U(batch.link_rules[token])
    penalty = rules.steps[rule]
    exempt = rules.links[rule, EXEMPT]
    excluded = kinds.values[_U(head_state), _EXCLUDED_VALUES] & rules.links[rule, COMPARED]
    if kinds.values[_U(head_state), _OWN_VALUES] & exempt:
        excluded = _U(0)
    best_reading = 0
    best = -(1 << 30)
    for reading in range(kinds.sizes[kind]):
        values = kinds.values[_U(kinds.states[kind, reading]), _OWN_VALUES]
        differences = 0 if values & exempt else np.int64(bit_count(values & excluded))
        score = batch.scores[token, reading] - penalty * differences
        best_reading = reading if score > best else best_reading
        best = max(best, score)
    return best_reading, best
