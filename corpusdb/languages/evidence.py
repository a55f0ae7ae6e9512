"""What a dictionary of forms shows about a word's part of speech: the rules of a pack's `dictionary.tsv`.

The dictionary has no tags, but a word's lemma and its other forms give much away:

    JJ    /ing$/ AND HAS >ly    2.5

A word in -ing is 2.5 times likelier to be JJ if the dictionary also has it with -ly. docs/packs.md lists the clauses.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Literal

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages.morphology import Change, changes_in
from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row, checked_pattern, positive_number
from corpusdb.languages.states import States
from corpusdb.native.arrays import Array

LISTED_SHARE = 0.1  # of a listed word's readings, for LISTED to hold
_FOR_CAPITALS = "CAPITALISED "
_CONDITION_NAME = "[a-z_]+"
_CLAUSE = re.compile(
    r"(?P<negation>NOT )?(?:"
    r"(?:(?P<subject>LEMMA|FAMILY) )?(?P<pattern>/\S+/)"
    r"|(?P<bare_keyword>BASE|KNOWN)"
    r"|(?P<keyword>HAS|FROM|LISTED) (?P<arguments>.+)"
    rf"|(?P<name>{_CONDITION_NAME}))"
)


@dataclass(frozen=True)
class Condition:
    """One clause, or several that must all hold. Which fields are set depends on the kind."""

    kind: str  # a clause's keyword; WORD for a bare pattern; or ALL
    is_negated: bool = False
    pattern: str = ""  # WORD, LEMMA and FAMILY
    changes: tuple[Change, ...] = ()  # HAS and FROM
    words: tuple[str, ...] = ()  # LISTED
    parts: tuple["Condition", ...] = ()  # ALL


@dataclass
class AddingRule:
    """Gives some readings to the words that meet a condition."""

    condition: Condition
    readings: Array


@dataclass
class ScalingRule:
    """Scales some states of the words that meet a condition."""

    condition: Condition
    states: Array  # a mask
    factor: float


@dataclass
class DictionaryRules:
    lower_case: list[AddingRule | ScalingRule]
    capitalised: list[AddingRule | ScalingRule]  # these are about the word with a capital

    def __bool__(self) -> bool:
        return bool(self.lower_case or self.capitalised)


def read_dictionary_rules(pack: Pack, states: States, listed: dict[str, Array]) -> DictionaryRules:
    """The pack's rules. `listed` has the readings of its open-class words, which the clause LISTED asks about."""
    rules = DictionaryRules([], [])
    parser = _ConditionParser(states, listed)
    for row in pack.rows("dictionary.tsv", "readings condition factor", optional=1):
        head, text, factor = row.fields
        condition = parser.parse(row, text.removeprefix(_FOR_CAPITALS))
        of_its_case = rules.capitalised if text.startswith(_FOR_CAPITALS) else rules.lower_case
        if re.fullmatch(_CONDITION_NAME, head):
            parser.named[head] = condition
        elif factor:
            of_its_case.append(ScalingRule(condition, states.mask(row, head.split()), positive_number(row, factor)))
        else:
            of_its_case.append(AddingRule(condition, states.readings(row, head)))
    return rules


class _ConditionParser:
    def __init__(self, states: States, listed: dict[str, Array]) -> None:
        self.states = states
        self.listed = listed
        self.named: dict[str, Condition] = {}  # the conditions that earlier lines have given a name

    def parse(self, row: Row, text: str) -> Condition:
        clauses = " ".join(text.split()).split(" AND ")
        return Condition("ALL", parts=tuple(self._clause(row, clause) for clause in clauses))

    def _clause(self, row: Row, text: str) -> Condition:
        """One clause as a condition."""
        found = _CLAUSE.fullmatch(text)
        if not found or (found["name"] and found["name"] not in self.named):
            raise row.error(f'"{text}" is no test. Write it like: /ed$/ AND NOT BASE AND FAMILY /ing$/ AND HAS ed>s')
        is_negated = bool(found["negation"])
        if found["pattern"]:
            return Condition(found["subject"] or "WORD", is_negated, pattern=checked_pattern(row, found["pattern"]))
        if found["name"]:
            return Condition("ALL", is_negated, parts=self.named[found["name"]].parts)
        if found["bare_keyword"]:
            return Condition(found["bare_keyword"], is_negated)
        if found["keyword"] == "LISTED":
            return Condition("LISTED", is_negated, words=self._listed_with(row, found["arguments"].split()))
        return Condition(found["keyword"], is_negated, changes=tuple(changes_in(row, found["arguments"])))

    def _listed_with(self, row: Row, names: list[str]) -> tuple[str, ...]:
        """The words that the pack lists with some of these states."""
        wanted = self.states.mask(row, names)
        readings = np.array(list(self.listed.values())).reshape(len(self.listed), len(self.states))
        has_states = readings[:, wanted].sum(1) > LISTED_SHARE * readings.sum(1)
        return tuple(compress(self.listed, has_states))


class Evidence:
    """Tests conditions on a fixed list of words. Rules share many clauses, so each result is kept."""

    def __init__(self, dictionary: Dictionary, words: pl.Series) -> None:
        self.dictionary = dictionary
        self.words = words
        self.lemmas = dictionary.lemmas(words)
        self.is_known = self.lemmas.is_not_null().to_numpy()
        self._results: dict[Condition, Array] = {}
        self._with_ending: dict[str, Array] = {}

    def holds(self, condition: Condition) -> Array:
        """For each word, whether it meets the condition."""
        if condition not in self._results:
            self._results[condition] = self._test(condition) ^ condition.is_negated
        return self._results[condition]

    def _test(self, condition: Condition) -> Array:
        """As `holds`, but with no regard to negation."""
        match condition.kind:
            case "ALL":
                return np.all([self.holds(part) for part in condition.parts], axis=0)
            case "KNOWN":
                return self.is_known
            case "HAS":
                return self._changes_lead_to("form", condition.changes)
            case "FROM":
                return self._changes_lead_to("lemma", condition.changes)
            case "BASE":
                result = self.lemmas == self.words
            case "WORD":
                result = self.words.str.contains(condition.pattern)
            case "LEMMA":
                result = self.lemmas.str.contains(condition.pattern)
            case "FAMILY":
                matching = self._families.filter(pl.col("form").str.contains(condition.pattern))
                result = self.lemmas.is_in(matching["lemma"].unique().implode())
            case "LISTED":
                result = self.lemmas.is_in(list(condition.words))
        return result.fill_null(False).to_numpy()

    def _changes_lead_to(self, goal: Literal["form", "lemma"], changes: tuple[Change, ...]) -> Array:
        """For each word, whether one of the changes makes it a known form, or a lemma."""
        result = np.zeros(len(self.words), bool)
        for change in changes:
            rows = np.flatnonzero(~result & self._has_ending(change.old))
            changed = self.words.gather(rows).str.strip_suffix(change.old) + change.new
            if goal == "form":
                is_reached = self.dictionary.has(changed)
            else:
                is_reached = self.dictionary.lemmas(changed).eq_missing(changed)
            result[rows] |= is_reached.to_numpy()
        return result

    def _has_ending(self, ending: str) -> Array:
        """For each word, whether it has the ending after something else. Many changes start from the same one."""
        if ending not in self._with_ending:
            self._with_ending[ending] = (self.words.str.ends_with(ending) & (self.words != ending)).to_numpy()
        return self._with_ending[ending]

    @cached_property
    def _families(self) -> pl.DataFrame:
        """The dictionary's entries that share a lemma with one of the words."""
        lemmas = self.lemmas.drop_nulls().unique()
        return self.dictionary.entries_with(lemmas)
