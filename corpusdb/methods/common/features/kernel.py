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

from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import bit_count, lowest_bit

MAX_READINGS = 20  # of a word
STEPS_PER_NAT = 64  # scores are integers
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
_LOWEST = np.int32(-(1 << 30))
_U = np.uint64  # an unsigned index spares Numba's test for a negative one


class Kinds(NamedTuple):
    """Each array may have spare rows."""

    masks: Array  # uint64 [kind, block, mask]
    sizes: Array  # int32 [kind]: its number of readings
    states: Array  # int32 [kind, reading]
    weights: Array  # int32 [kind, reading]
    favoured_by: Array  # uint64 [state, block]: the rules' bits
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
    open_tokens: Array  # int32: those that have a choice, or a head, in order
    scores: Array  # int32 [token, reading]
    chosen: Array  # int32 [token]: a reading
    heads: Array  # these two are as in `Links`
    link_rules: Array


@kernel()
def choose_states(tokens: Array, sentence_offsets: Array, kinds: Kinds, rules: Rules, links: Links) -> None:
    """Replace each token's kind (int32) by its state. Fill `links` too, unless it is empty."""
    room = _BATCH_TOKENS + np.diff(sentence_offsets).max()
    batch = _Batch(
        holding=np.empty((len(rules.is_agreement), room), _U),
        open_tokens=np.empty(room + 1, np.int32),
        scores=np.empty((room, MAX_READINGS), np.int32),
        chosen=np.empty(room, np.int32),
        heads=np.empty(room, np.int32),
        link_rules=np.empty(room, np.int32),
    )
    first = 0
    while first < len(sentence_offsets) - 1:
        start = sentence_offsets[first]
        end = first + 1
        while end < len(sentence_offsets) - 1 and sentence_offsets[end] - start < _BATCH_TOKENS:
            end += 1
        own_tokens = tokens[start : sentence_offsets[end]]
        _find_rules(own_tokens, sentence_offsets[first : end + 1], kinds.masks, rules, batch.holding)
        open_count = _weigh_readings(own_tokens, kinds, rules, batch)
        _tell_heads(own_tokens, batch.open_tokens[:open_count], kinds, rules, batch)
        _choose(own_tokens, batch.open_tokens[:open_count], kinds, rules, batch)
        if len(links.heads):
            for token in range(len(own_tokens)):
                links.heads[start + token] = batch.heads[token]
                links.rules[start + token] = batch.link_rules[token]
        first = end


@kernel(inline="always")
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


@kernel(inline="always")
def _weigh_readings(tokens: Array, kinds: Kinds, rules: Rules, batch: _Batch) -> int:
    """List the open tokens, score their readings, and find their heads. Returns how many they are."""
    holding, open_tokens, scores, chosen, heads, link_rules = batch
    count = 0
    for token in range(len(tokens)):  # with no branch, since the CPU could not foresee it
        linking = _U(0)
        for block in range(len(holding)):
            linking |= holding[block, token] & rules.is_agreement[block]
        open_tokens[_U(count)] = token
        count += (kinds.sizes[_U(tokens[token])] > 1) | (linking != 0)
        chosen[token] = 0
        heads[token] = NO_HEAD

    for number in range(count):
        token = _U(open_tokens[number])
        kind = _U(tokens[token])
        for reading in range(MAX_READINGS):
            scores[token, reading] = kinds.weights[kind, reading]
        for block in range(len(holding)):
            weighing = holding[block, token] & ~rules.is_agreement[block]
            while weighing:
                place = lowest_bit(weighing)
                weighing &= weighing - _U(1)
                steps = rules.steps[_U(block * BLOCK) + place]
                for reading in range(kinds.sizes[kind]):
                    is_favoured = kinds.favoured_by[_U(kinds.states[kind, reading]), block] >> place & _U(1)
                    scores[token, reading] += steps * np.int32(is_favoured)
            linking = holding[block, token] & rules.is_agreement[block]
            if linking and heads[token] == NO_HEAD:
                rule = _U(block * BLOCK) + lowest_bit(linking)
                link_rules[token] = rule
                heads[token] = _head_of(tokens, open_tokens[number], kinds.masks, block, rules.links[rule, FIRST_STEP])
    return count


@kernel(inline="always")
def _head_of(tokens: Array, token: int, masks: Array, block: int, first_step: np.uint64) -> int:
    """How far to the left the nearest token stands that the first step wants."""
    for distance in range(1, token + 1):
        if masks[_U(tokens[_U(token - distance)]), block, WANTED + LEFT] & first_step:
            return distance
    return NO_HEAD


@kernel(inline="always")
def _tell_heads(tokens: Array, open_tokens: Array, kinds: Kinds, rules: Rules, batch: _Batch) -> None:
    """The pass from the right. A head with one reading has nothing to choose, and is told nothing."""
    for number in range(len(open_tokens) - 1, -1, -1):
        token = open_tokens[number]
        if batch.heads[_U(token)] == NO_HEAD:
            continue
        head = _U(token - batch.heads[_U(token)])
        head_kind = _U(tokens[head])
        if kinds.sizes[head_kind] > 1:
            for reading in range(kinds.sizes[head_kind]):
                _, score = _best_beside(kinds.states[head_kind, reading], tokens, _U(token), kinds, rules, batch)
                batch.scores[head, reading] += score


@kernel(inline="always")
def _choose(tokens: Array, open_tokens: Array, kinds: Kinds, rules: Rules, batch: _Batch) -> None:
    """The pass from the left. Of equal readings the first wins."""
    chosen = batch.chosen
    for number in range(len(open_tokens)):
        token = _U(open_tokens[number])
        if batch.heads[token] == NO_HEAD:
            best = batch.scores[token, 0]
            for reading in range(1, kinds.sizes[_U(tokens[token])]):
                chosen[token] = reading if batch.scores[token, reading] > best else chosen[token]
                best = max(best, batch.scores[token, reading])
        else:
            head = token - _U(batch.heads[token])
            head_state = kinds.states[_U(tokens[head]), _U(chosen[head])]
            chosen[token], _ = _best_beside(head_state, tokens, token, kinds, rules, batch)
    for token in range(len(tokens)):
        tokens[token] = kinds.states[_U(tokens[token]), _U(chosen[token])]


@kernel(inline="always")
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
    best = _LOWEST
    for reading in range(kinds.sizes[kind]):
        values = kinds.values[_U(kinds.states[kind, reading]), _OWN_VALUES]
        differences = np.int32(0) if values & exempt else np.int32(bit_count(values & excluded))
        score = np.int32(batch.scores[token, reading] - penalty * differences)
        best_reading = reading if score > best else best_reading
        best = max(best, score)
    return best_reading, best
