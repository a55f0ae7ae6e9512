"""Section 2.3. A token changes at most once, so each one waits for the next turn of a rule that matches it."""

import numpy as np
import polars as pl
from numba import njit

from corpusdb.methods.brill.rules import TEMPLATES
from corpusdb.methods.common.ambiguity import Annotator, membership
from corpusdb.methods.common.base import Candidates, Learned, Tagger, Tagging
from corpusdb.text.arrays import Array, dictionary_of, offsets_of
from corpusdb.text.sentences import EDGE, Sentences, index_in

FIXED_RULES = pl.DataFrame(
    [
        ("leftover", "no rule applies: the word takes whichever of its tags was commonest in training"),
        ("lexicon", "the word's class has one tag"),
    ],
    ["kind", "description"],
    orient="row",
)
NEVER = 1 << 62


class BrillTagger(Tagger):
    def __init__(self, model: Learned) -> None:
        super().__init__(model)
        self.annotator, tags, table = Annotator.of(model), pl.Series(model.tags), model.tables["rules"]
        rules = table.filter(pl.col("kind").is_in(TEMPLATES)).with_columns(
            value=pl.col("context").str.replace("^.*? = ", "")
        )
        templates = index_in(rules["kind"], pl.Series(TEMPLATES))
        self.leftovers = table.filter(pl.col("kind") == "leftover").drop_nulls("from_tags")
        self.words = pl.concat([pl.Series("value", [EDGE]), rules["value"].filter(templates < 2)]).unique(
            maintain_order=True
        )
        self.classes = rules["from_tags"].unique(maintain_order=True)
        # [class, side, context]: tags first, then words. The last class and the last word are those with no rules.
        self.rule_at = np.full((len(self.classes) + 1, 2, len(tags) + len(self.words) + 1), -1, np.int32)
        contexts = np.where(
            templates < 2, len(tags) + index_in(rules["value"], self.words), index_in(rules["value"], tags)
        )
        self.rule_at[index_in(rules["from_tags"], self.classes), templates % 2, contexts] = np.arange(len(rules))
        self.rule_tags = index_in(rules["tag"], tags)
        order = model.tables["rule_order"]["rule"].to_numpy() - 1
        self.turn_firsts, self.turns = (
            offsets_of(np.bincount(order, minlength=len(rules))),
            np.argsort(order, kind="stable"),
        )

    def tag(self, text: Sentences) -> Tagging:
        model, annotation = self.model, self.annotator.annotate(text)
        numbers, distinct = dictionary_of(annotation.classes.to_arrow())
        names = pl.Series(
            [*model.tags, *distinct.to_pylist()]
        )  # a state is a single tag, or one of this text's classes
        members = membership(names.to_list(), model.tags)
        sizes, last_rule = members.sum(1), len(model.tables["rules"])
        leftover = index_in(names, self.leftovers["from_tags"])
        end_tags = np.where(members, model.settings["frequencies"], -1).argmax(1).astype(np.int32)
        end_rules = np.where(sizes == 1, last_rule, last_rule - 1).astype(np.int32)
        end_tags[leftover >= 0] = index_in(self.leftovers["tag"], pl.Series(model.tags))[leftover[leftover >= 0]]
        end_rules[leftover >= 0] = self.leftovers["rule"].to_numpy()[leftover[leftover >= 0]]

        states = (numbers + np.int32(len(model.tags)))[annotation.ids]
        words = index_in(text.words, self.words, missing=len(self.words)) + np.int32(len(model.tags))
        rules = end_rules[states]
        _apply(
            states,
            rules,
            text.ids,
            words,
            text.bounds,
            offsets_of(sizes),
            np.nonzero(members)[1].copy(),
            index_in(names, self.classes, missing=len(self.classes)),
            self.rule_at,
            self.rule_tags,
            self.turn_firsts,
            self.turns,
            len(model.tags),
            model.settings["freedom"],
            model.settings["mode"] == "learned-sequence",
        )
        return Tagging(end_tags[states], rules)

    def candidates(self, text: Sentences) -> Candidates:
        return self.annotator.annotate(text).candidates()


@njit(cache=True, nogil=True, inline="always")
def _next_turn(rule: int, now: int, turn_firsts: Array, turns: Array, in_sequence: bool) -> int:
    if in_sequence:  # stage s applies rule s at step 0, then each earlier rule r again at step r + 1
        count = len(turn_firsts) - 1
        stage = max(now, 0) // (count + 1)
        if now < rule * (count + 1):
            return rule * (count + 1)
        if stage == rule or stage * (count + 1) + rule + 1 <= now:
            stage += 1
        return stage * (count + 1) + rule + 1 if stage < count else NEVER
    for at in range(turn_firsts[rule], turn_firsts[rule + 1]):
        if turns[at] > now:
            return turns[at]
    return NEVER


@njit(cache=True, nogil=True)
def _apply(
    states: Array, rules: Array, ids: Array, words: Array, bounds: Array, firsts: Array, tags: Array, rows: Array,
    rule_at: Array, rule_tags: Array, turn_firsts: Array, turns: Array, edge: int, freedom: int, in_sequence: bool,
) -> None:  # fmt: skip
    # Rules see only adjacent words, so each run of ambiguous tokens is settled on its own.
    longest = np.max(np.diff(bounds)) + 2
    due, waiting_for, stale = np.empty(longest, np.int64), np.empty(longest, np.int32), np.empty(longest, np.bool_)
    for sentence in range(len(bounds) - 1):
        begin, end = bounds[sentence], bounds[sentence + 1]
        first = begin
        while first < end:
            last, now = first, -1
            while last < end and rows[states[last]] < len(rule_at) - 1:
                stale[last - first + 1] = True
                last += 1
            while last > first and now < NEVER:
                soonest = NEVER
                for token in range(first, last):
                    at, row = token - first + 1, rows[states[token]]
                    if stale[at]:
                        due[at], stale[at] = NEVER, False
                        for side in range(2 * (row < len(rule_at) - 1)):
                            other = token + 2 * side - 1
                            word, low, high = edge, 0, 0
                            if begin <= other < end:
                                word, low, high = words[ids[other]], firsts[states[other]], firsts[states[other] + 1]
                            for context in range(low - 1, high if high - low <= freedom else low):
                                rule = rule_at[row, side, word if context < low else tags[context]]
                                if rule >= 0:
                                    turn = _next_turn(rule, now, turn_firsts, turns, in_sequence)
                                    if turn < due[at]:
                                        due[at], waiting_for[at] = turn, rule
                    soonest = min(soonest, due[at])
                now = soonest
                for token in range(first, last if now < NEVER else first):
                    at = token - first + 1
                    if due[at] == now:
                        states[token], rules[token] = rule_tags[waiting_for[at]], waiting_for[at] + 1
                        stale[at - 1], stale[at], stale[at + 1] = True, True, True
            first = last + 1
