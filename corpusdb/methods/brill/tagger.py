"""Section 2.3. A token changes at most once, so each one waits for the next turn of a rule that matches it."""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.brill.rules import FILE_HEADER, TEMPLATES
from corpusdb.methods.common.ambiguity import Annotator, membership
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.native.arrays import Array, dictionary_encode, offsets_of
from corpusdb.native.compiling import kernel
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


class Rules(NamedTuple):
    at: Array  # [class, side, context]: tags first, then words. The last class and the last word have no rules.
    tags: Array
    turn_firsts: Array  # where each rule's turns start
    turns: Array
    edge: int  # the context beyond a sentence
    freedom: int
    in_sequence: bool


class States(NamedTuple):
    """What a token can be: a single tag, or one of the text's classes."""

    firsts: Array  # where each state's tags start
    tags: Array
    rows: Array  # its class in `Rules.at`


class Text(NamedTuple):
    ids: Array
    sentence_offsets: Array
    words: Array  # per form, its context in `Rules.at`


class Tagger(BaseTagger):
    def __init__(self, model: LearnedModel) -> None:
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
        at = np.full((len(self.classes) + 1, 2, len(tags) + len(self.words) + 1), -1, np.int32)
        contexts = np.where(
            templates < 2, len(tags) + index_in(rules["value"], self.words), index_in(rules["value"], tags)
        )
        at[index_in(rules["from_tags"], self.classes), templates % 2, contexts] = np.arange(len(rules))
        order = model.tables["rule_order"]["rule"].to_numpy() - 1
        self.rules = Rules(
            at,
            index_in(rules["tag"], tags),
            offsets_of(np.bincount(order, minlength=len(rules))),
            np.argsort(order, kind="stable"),
            len(tags),
            model.settings["freedom"],
            model.settings["mode"] == "learned-sequence",
        )

    def tag(self, text: Sentences) -> Tagging:
        model, annotation = self.model, self.annotator.annotate(text)
        numbers, distinct = dictionary_encode(annotation.classes.to_arrow())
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
        rows = index_in(names, self.classes, missing=len(self.classes))
        known = States(offsets_of(sizes), np.nonzero(members)[1].copy(), rows)
        _apply(Text(text.ids, text.sentence_offsets, words), known, self.rules, states, rules)
        return Tagging(end_tags[states], rules)

    def rules_text(self) -> str:
        rules = self.model.tables["rules"].filter(pl.col("kind").is_in(TEMPLATES))
        return FILE_HEADER + "".join(rules["description"] + "\n")

    def candidates(self, text: Sentences) -> Candidates:
        return self.annotator.annotate(text).candidates()


@kernel(inline="always")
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


@kernel()
def _apply(text: Text, known: States, model: Rules, states: Array, rules: Array) -> None:
    """Change each token's entries in `states` and `rules`."""
    (ids, sentence_offsets, words), (firsts, tags, rows) = text, known
    rule_at, rule_tags, turn_firsts, turns, edge, freedom, in_sequence = model
    # Rules see only adjacent words, so each run of ambiguous tokens is settled on its own.
    longest = np.max(np.diff(sentence_offsets)) + 2
    due, waiting_for, stale = np.empty(longest, np.int64), np.empty(longest, np.int32), np.empty(longest, np.bool_)
    for sentence in range(len(sentence_offsets) - 1):
        begin, end = sentence_offsets[sentence], sentence_offsets[sentence + 1]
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
