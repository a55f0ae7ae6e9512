"""What a pack says about parts of speech: states, word lists, suffix, paradigm and context rules, and bans."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import compress

import msgspec
import numpy as np
import polars as pl

from corpusdb.languages import evidence, morphology
from corpusdb.languages.evidence import DictionaryRule, Test, condition_of
from corpusdb.languages.pack import Pack, Row, checked_pattern
from corpusdb.languages.tagsets import UPOS
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import EDGE
from corpusdb.text.spelling import normalise

STATES = "states.tsv"
RANK_DECAY = 0.2  # with no weight given, each reading weighs this much of the one before
LISTED_SHARE = 0.1  # of a listed word's readings, for LISTED to hold
CAPITALISED, LOWER_CASE, NAME = "<capital>", "<lower>", "<name>"
TESTS = (EDGE, CAPITALISED, LOWER_CASE, NAME)


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[auto]` in a pack."""

    rivals: tuple[str, ...] = ()  # two sets of states, as "A B | C", of which a word mostly has one
    kept_in_names: tuple[str, ...] = ()  # states that a word keeps when a name capitalises it
    kept_share: float = 0.9  # how much of a capitalised word has those states
    uncapitalised: float = 0.2  # how likely a capitalised word's readings are when it is written in lower case


@dataclass
class Listing:
    """Readings, as a weight per state: for single words, and for patterns, of which the first match counts."""

    words: dict[str, Array] = field(default_factory=dict)
    patterns: list[tuple[str, Array]] = field(default_factory=list)


@dataclass
class ParadigmRule:
    states: Array
    paths: list[tuple[str, str]]  # (the inflection to undo, the one to apply); either may be ""
    usual: float
    if_attested: float
    if_absent: float


@dataclass
class Things:
    """What a token may be: of some states, one of some words, or passing one of `TESTS`."""

    states: Array
    words: list[str]
    tests: list[str]


@dataclass
class Clause:
    offsets: list[int]
    skipped: Things | None
    negated: bool
    things: Things


@dataclass
class ContextRule:
    states: Array
    words: list[str]
    clauses: list[Clause]
    if_true: float
    if_false: float


class Grammar:
    """Reading it checks it: every mistake raises an error that names file and line."""

    def __init__(self, pack: Pack) -> None:
        self.states: list[str] = []
        self.descriptions: list[str] = []
        self._members: dict[str, list[int]] = {}
        state_tags = self._read_states(pack)
        self.tags = list(UPOS) if set(state_tags) <= set(UPOS) else sorted(set(state_tags))
        self.tag_of_state = np.array([self.tags.index(tag) for tag in state_tags])
        self.closed, self.open = self._listing(pack, "closed.tsv"), self._listing(pack, "open.tsv")
        self.capitals, self.suffixes = self._listing(pack, "capitals.tsv"), self._listing(pack, "suffixes.tsv")
        for name, listing in (("suffixes.tsv", self.suffixes), ("capitals.tsv", self.capitals)):
            if not listing.patterns or listing.patterns[-1][0] != ".":
                last = (pack.rows(name, "readings words") or [Row(pack.folder / name, 1, [])])[-1]
                raise last.error("the last line must give the readings of any other word, with the pattern /./.")
        self.irregular: dict[str, Array] = {}
        for heading, _, form, _, readings in morphology.irregular_forms(pack):
            self.irregular[form] = np.maximum(self.irregular.get(form, 0), self._readings(heading, readings))
        self.inflections, self.irregular_pairs = morphology.inflection_rules(pack), morphology.irregular_pairs(pack)
        self.paradigms = [self._paradigm(row) for row in pack.rows("paradigms.tsv", "states evidence usual yes no")]
        self.contexts = [self._context(row) for row in pack.rows("context.tsv", "states words condition yes no")]
        self.dictionary_code, self.dictionary_rules = pack.dictionary_code, self._dictionary_rules(pack)
        self.banned = self._bans(pack)
        self.contractions = _contractions(pack)
        self.settings = pack.section("auto", Settings)
        self.kept_in_names = self._setting(pack, "kept_in_names", self.settings.kept_in_names)
        sides = " ".join(self.settings.rivals).split("|")
        if self.settings.rivals and len(sides) != 2:
            raise pack.error("auto", "rivals", 'write two sets of states with | between them, like "NN NNS | JJ".')
        self.rivals = [self._setting(pack, "rivals", side.split()) for side in sides if side]

    @classmethod
    def of(cls, pack: Pack) -> "Grammar | None":
        return cls(pack) if pack.has(STATES) else None

    @property
    def to_tags(self) -> Array:
        """The matrix that adds states up to tags."""
        return np.eye(len(self.tags), dtype=np.float32)[self.tag_of_state]

    def _read_states(self, pack: Pack) -> list[str]:
        rows = pack.rows(STATES, "state tag groups description", optional=2)
        if not rows:
            raise Row(pack.folder / STATES, 1, []).error("no states. Write a state, a tab, then its tag on each line.")
        own = {row.fields[0] for row in rows if row.path.parent == pack.folder}
        rows = [row for row in rows if row.path.parent == pack.folder or row.fields[0] not in own]
        for number, row in enumerate(rows):
            state, tag, groups, description = row.fields
            if state in self.states or not re.fullmatch(r"[A-Z][A-Z0-9_$]*", state) or len(tag.split()) != 1:
                raise row.error(f'"{state}" needs a name of its own in capital letters, and one tag.')
            self.states.append(state)
            self.descriptions.append(description or f"word tagged {tag}")
            for name in {tag, *groups.split()} - {"-"}:
                self._members.setdefault(name, []).append(number)
        self._members |= {state: [number] for number, state in enumerate(self.states)}
        return [row.fields[1] for row in rows]

    def _mask(self, row: Row, names: Iterable[str]) -> Array:
        mask = np.zeros(len(self.states), bool)
        for name in names:
            if name not in self._members:
                raise row.error(f'"{name}" is no state, tag or group. Add it to {STATES}, or correct it.')
            mask[self._members[name]] = True
        return mask

    def _setting(self, pack: Pack, key: str, names: Iterable[str]) -> Array:
        return self._mask(Row(pack.folder / "pack.toml", pack.error("auto", key, "").line or 1, []), names)

    def _readings(self, row: Row, text: str) -> Array:
        weights, weight = np.zeros(len(self.states), np.float32), 1 / RANK_DECAY
        for reading in text.split():
            state, colon, given = reading.partition(":")
            if state not in self.states:
                raise row.error(f'"{state}" is not a state. Use one from {STATES}: {" ".join(self.states)}')
            weights[self.states.index(state)] = weight = _number(row, given) if colon else weight * RANK_DECAY
        if not weights.any():
            raise row.error("no readings. Write states, the likeliest first.")
        return weights

    def _listing(self, pack: Pack, name: str) -> Listing:
        listing, lines = Listing(), dict[str, Row]()
        for row in pack.rows(name, "readings words"):
            weights, text = self._readings(row, row.fields[0]), row.fields[1]
            if re.fullmatch(r"/\S+/", text):
                listing.patterns.append((checked_pattern(row, text), weights / weights.sum()))
                continue
            for word in _words(text):
                if (first := lines.setdefault(word, row)).path != row.path:
                    continue  # a pack's own line overrides the one that it inherits
                if first is not row:
                    raise row.error(f'"{word}" is on line {first.line} too. Give all its readings on one line.')
                listing.words[word] = weights / weights.sum()
        return listing

    def _paradigm(self, row: Row) -> ParadigmRule:
        known, paths = {"", *self.inflections["inflection"], *self.irregular_pairs["inflection"]}, []
        for path in row.fields[1].split():
            found = re.fullmatch(r"(?:-(\w+))?(?:\+(\w+))?", path)
            if not found or not set(found.groups("")) <= known:
                raise row.error(f'"{path}" is not +X, -X or -X+Y, with X and Y from inflections.tsv.')
            paths.append((found[1] or "", found[2] or ""))
        usual, attested, absent = (_number(row, text) for text in row.fields[2:])
        return ParadigmRule(self._mask(row, row.fields[0].split()), paths, usual, attested, absent)

    def _dictionary_rules(self, pack: Pack) -> list[DictionaryRule]:
        rules, named = [], dict[str, Test]()
        for row in pack.rows("dictionary.tsv", "readings condition factor", optional=1):
            first, text, factor = row.fields
            condition = condition_of(row, text.removeprefix(evidence.CAPITALISED), named, partial(self._listed, row))
            if re.fullmatch("[a-z_]+", first):
                named[first] = condition
            else:
                weights = self._mask(row, first.split()) if factor else self._readings(row, first)
                is_for_capitals = text.startswith(evidence.CAPITALISED)
                rules.append(
                    DictionaryRule(weights, condition, _number(row, factor) if factor else None, is_for_capitals)
                )
        return rules

    def _listed(self, row: Row, names: list[str]) -> tuple[str, ...]:
        states, known = self._mask(row, names), self.irregular | self.open.words
        weights = np.array(list(known.values())).reshape(len(known), len(states))
        return tuple(compress(known, weights[:, states].sum(1) > LISTED_SHARE * weights.sum(1)))

    def _things(self, row: Row, text: str) -> Things:
        items = text.split()
        names = [item for item in items if re.fullmatch(r"[A-Z][A-Z0-9_$]*", item)]
        if wrong := [item for item in items if re.fullmatch(r"<\w+>", item) and item not in TESTS]:
            raise row.error(f"{wrong[0]} is not a test. Use {', '.join(TESTS)}.")
        words = _words(" ".join(item for item in items if item not in names and item not in TESTS))
        return Things(self._mask(row, names), words, [item for item in items if item in TESTS])

    def _context(self, row: Row) -> ContextRule:
        states, words, condition, if_true, if_false = row.fields
        clauses = []
        for text in condition.split(" AND "):
            found = re.fullmatch(r"((?:(?:[+-][1-9]|0) )+)(?:PAST (.+?) )?IS (NOT )?(.+)", " ".join(text.split()))
            if not found:
                raise row.error(f'"{text}" is not a condition. Write it like: +1 +2 IS NN of')
            skipped = self._things(row, found[2]) if found[2] else None
            clauses.append(
                Clause([int(n) for n in found[1].split()], skipped, bool(found[3]), self._things(row, found[4]))
            )
        targets = [] if words == "*" else _words(words)
        return ContextRule(
            self._mask(row, states.split()), targets, clauses, _number(row, if_true), _number(row, if_false)
        )

    def _bans(self, pack: Pack) -> Array:
        """[state, next state], where the last index stands for the sentence's edge."""
        banned = np.zeros((len(self.states) + 1,) * 2, bool)
        for row in pack.rows("bans.tsv", "states relation states"):
            if row.fields[1] not in ("never before", "only before"):
                raise row.error('the middle field must be "never before" or "only before".')
            sides = (text.split() for text in row.fields[::2])
            first, second = (np.append(self._mask(row, [n for n in s if n != EDGE]), EDGE in s) for s in sides)
            banned |= np.outer(first, second if row.fields[1] == "never before" else ~second)
        return banned


def _words(text: str) -> list[str]:
    words = text.lower().split()
    return words if text.isascii() and "&" not in text else normalise(pl.Series(words, dtype=pl.String)).to_list()


def _number(row: Row, text: str) -> float:
    if not re.fullmatch(r"\d+(\.\d+)?", text) or not float(text):
        raise row.error(f'"{text}" is not a number above 0. Write it like 20 or 0.05.')
    return float(text)


def _contractions(pack: Pack) -> dict[str, list[str]]:
    contractions = {}
    for row in pack.rows("contractions.tsv", "word parts"):
        word, parts = _words(row.fields[0]), _words(row.fields[1])
        if len(word) != 1 or len(parts) != 2:
            raise row.error("write one word, a tab, then the two words that it stands for.")
        contractions[word[0]] = parts
    return contractions
