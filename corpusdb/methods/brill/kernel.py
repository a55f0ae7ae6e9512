"""The loop that applies the rules to new text (section 2.3).

In the paper, each rule in its *turn* passes over the whole text, and there are thousands of turns. But a token changes
at most once, and only a few rules can match it. So here each ambiguous token looks up the rules that match it, and
waits for the earliest of their turns. Time jumps from one such turn to the next. When a token changes, its neighbours
look their rules up again. The result is the same as the paper's.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.methods.common.ambiguity.encoding import ClassTags
from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel

NO_RULE = -1
PREVIOUS = 0  # the side on which a rule's context lies
NEXT = 1
_BEFORE_FIRST_TURN = -1
_NEVER = 1 << 62


class RuleIndex(NamedTuple):
    """Finds a rule by its condition. Rules are numbered from 0 here."""

    # int32 [row, side, context]: the rule, or NO_RULE. A row is a class that has rules, and the last row serves all
    # the others. The contexts are the tags, then the words that rules name, and last one for any other word.
    by_condition: Array
    tags: Array  # int32 [rule]: the tag that it gives
    edge_context: int  # that of the "word" beyond a sentence
    freedom: int  # the most tags on a neighbour whose tags count as contexts


class Schedule(NamedTuple):
    """When each rule has its turns."""

    is_learned_sequence: bool  # in this mode the turns follow from a formula, and the arrays list none
    offsets: Array  # int64 [rule + 1]: where each rule's turns start
    turns: Array  # int64, ascending for each rule


class Text(NamedTuple):
    """A text's words, and the classes that its tokens can have. Class n is tag n alone, as far as there are tags."""

    form_ids: Array  # int32 [token]
    sentence_offsets: Array  # int64 [sentence + 1]
    word_contexts: Array  # int32 [form]: its context in the rule index
    class_tags: ClassTags
    class_rows: Array  # int32 [class]: its row in the rule index


@kernel(is_inlined=True)
def _next_turn_in_sequence(rule: int, now: int, rule_count: int) -> int:
    """The rule's first turn after `now`, in the mode learned-sequence.

    Round n applies rule n at step 0, and then each earlier rule r again at step r + 1.
    """
    round_length = rule_count + 1
    first_turn = rule * round_length
    if now < first_turn:
        return first_turn
    step = rule + 1
    next_round = now // round_length
    if next_round == rule or next_round * round_length + step <= now:
        next_round += 1
    return next_round * round_length + step if next_round < rule_count else _NEVER


@kernel(allocates=True)
def apply_rules(text: Text, index: RuleIndex, schedule: Schedule, classes: Array, rules: Array) -> None:
    """Where a rule settles a token, put its tag in `classes`, and its number, counted from 1, in `rules`.

    Both are int32 [token]. The plain references are `best_first` and `learned_sequence` in
    tests/methods/brill/test_against_paper.py.
    """
    form_ids, sentence_offsets, word_contexts, (class_offsets, class_tags), class_rows = text
    by_condition, rule_tags, edge_context, freedom = index
    is_learned_sequence, turn_offsets, turns = schedule
    row_with_no_rules = len(by_condition) - 1

    # For each token of the run in hand, with a spare slot at either end: the rule that it waits for, that rule's
    # turn, and whether these must be looked up again.
    slot_count = np.max(np.diff(sentence_offsets)) + 2
    awaited_rule = np.empty(slot_count, np.int32)
    awaited_turn = np.empty(slot_count, np.int64)
    is_stale = np.empty(slot_count, np.bool_)

    def has_rules(token: int) -> bool:
        return class_rows[classes[token]] != row_with_no_rules

    def next_turn(rule: int, now: int) -> int:
        if is_learned_sequence:
            return _next_turn_in_sequence(rule, now, len(rule_tags))
        for position in range(turn_offsets[rule], turn_offsets[rule + 1]):
            if turns[position] > now:
                return turns[position]
        return _NEVER

    def await_if_sooner(slot: int, rule: int, now: int) -> None:
        if rule != NO_RULE:
            turn = next_turn(rule, now)
            if turn < awaited_turn[slot]:
                awaited_turn[slot] = turn
                awaited_rule[slot] = rule

    def look_up_rules(token: int, slot: int, sentence: int, now: int) -> None:
        """Make the token wait for the soonest of the rules that match it."""
        row = class_rows[classes[token]]
        for side in range(PREVIOUS, NEXT + 1):
            neighbour = token - 1 if side == PREVIOUS else token + 1
            if not sentence_offsets[sentence] <= neighbour < sentence_offsets[sentence + 1]:
                await_if_sooner(slot, by_condition[row, side, edge_context], now)
                continue
            await_if_sooner(slot, by_condition[row, side, word_contexts[form_ids[neighbour]]], now)
            first_member = class_offsets[classes[neighbour]]
            end_member = class_offsets[classes[neighbour] + 1]
            if end_member - first_member <= freedom:
                for member in range(first_member, end_member):
                    await_if_sooner(slot, by_condition[row, side, class_tags[member]], now)

    def settle_run(begin: int, end: int, sentence: int) -> None:
        """Go through the turns for the tokens from `begin` to `end`, until no rule is left that matches one."""
        for token in range(begin, end):
            is_stale[token - begin + 1] = True
        now = _BEFORE_FIRST_TURN
        while True:
            soonest = _NEVER
            for token in range(begin, end):
                slot = token - begin + 1
                if is_stale[slot]:
                    is_stale[slot] = False
                    awaited_turn[slot] = _NEVER
                    if has_rules(token):
                        look_up_rules(token, slot, sentence, now)
                soonest = min(soonest, awaited_turn[slot])
            if soonest == _NEVER:
                break
            now = soonest
            for token in range(begin, end):
                slot = token - begin + 1
                if awaited_turn[slot] == now:
                    classes[token] = rule_tags[awaited_rule[slot]]
                    rules[token] = awaited_rule[slot] + 1
                    is_stale[slot - 1] = True
                    is_stale[slot] = True
                    is_stale[slot + 1] = True

    # Rules see only adjacent words, so each run of tokens that have rules is settled on its own.
    for sentence in range(len(sentence_offsets) - 1):
        sentence_end = sentence_offsets[sentence + 1]
        run_begin = sentence_offsets[sentence]
        while run_begin < sentence_end:
            run_end = run_begin
            while run_end < sentence_end and has_rules(run_end):
                run_end += 1
            if run_end > run_begin:
                settle_run(run_begin, run_end, sentence)
            run_begin = run_end + 1
