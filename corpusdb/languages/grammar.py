"""All that a pack says about parts of speech, read into one object: states, listings, rules and bans."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import msgspec
import numpy as np

from corpusdb.languages import morphology
from corpusdb.languages.context_rules import read_context_rules
from corpusdb.languages.evidence import read_dictionary_rules
from corpusdb.languages.listings import check_covers_any_word, read_listing
from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row, positive_number, words_in
from corpusdb.languages.states import STATES, States
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import EDGE


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[auto]` in a pack."""

    rivals: tuple[str, ...] = ()  # two sets of states, as "A B | C", of which a word mostly has one
    kept_in_names: tuple[str, ...] = ()  # states that a word keeps when a name capitalises it
    kept_share: float = 0.9  # how much of a capitalised word has those states
    uncapitalised: float = 0.2  # how likely a capitalised word's readings are when it is written in lower case


class InflectionPath(NamedTuple):
    """The way from a word to a related form: -s+ed leads from "walks" to "walked". Either step may be ""."""

    undo: str
    apply: str


@dataclass
class ParadigmRule:
    """Scales some of a word's states by how often the corpus has its related forms."""

    states: Array  # a mask
    paths: list[InflectionPath]
    usual_share: float  # the related forms' usual frequency, as a share of the word's
    if_attested: float
    if_absent: float


class Grammar:
    """A pack's knowledge of parts of speech. Reading it checks it: a mistake raises an error with file and line."""

    def __init__(self, pack: Pack) -> None:
        """Read the states first, since every other file names them."""
        states = States(pack)
        self.states = states.names
        self.descriptions = states.descriptions
        self.tags = states.tags
        self.tag_of_state = states.tag_of_state  # as an index into `tags`

        self.closed = read_listing(pack, "closed.tsv", states)
        self.open = read_listing(pack, "open.tsv", states)
        self.capitals = read_listing(pack, "capitals.tsv", states)
        self.suffixes = read_listing(pack, "suffixes.tsv", states)
        check_covers_any_word(pack, "suffixes.tsv", self.suffixes)
        check_covers_any_word(pack, "capitals.tsv", self.capitals)

        self.irregular = _irregular_readings(pack, states)
        self.inflections = morphology.inflection_rules(pack)
        self.irregular_pairs = morphology.irregular_pairs(pack)
        inflection_names = {*self.inflections["inflection"], *self.irregular_pairs["inflection"]}
        self.paradigms = _paradigm_rules(pack, states, inflection_names)

        self.contexts = read_context_rules(pack, states)
        self.dictionary_code = pack.dictionary_code
        self.dictionary_rules = read_dictionary_rules(pack, states, listed=self.irregular | self.open.words)
        self.banned = _bans(pack, states)
        self.contractions = _contractions(pack)

        self.settings = pack.section("auto", Settings)
        self.kept_in_names = states.mask(pack.setting_row("auto", "kept_in_names"), self.settings.kept_in_names)
        self.rivals = _rivals(pack, states, self.settings)

    @classmethod
    def of(cls, pack: Pack) -> "Grammar | None":
        """None for a pack that serves for tokenising only."""
        return cls(pack) if pack.has(STATES) else None

    @property
    def to_tags(self) -> Array:
        """[state, tag]: the matrix that adds states up to tags."""
        return np.eye(len(self.tags), dtype=np.float32)[self.tag_of_state]

    @property
    def listed_words(self) -> list[str]:
        """Every word that the pack gives readings of its own, or writes out as two."""
        return [*self.closed.words, *self.open.words, *self.capitals.words, *self.irregular, *self.contractions]

    @property
    def state_tags(self) -> list[str]:
        """Each state's tag, by name."""
        return [self.tags[tag] for tag in self.tag_of_state]


def _irregular_readings(pack: Pack, states: States) -> dict[str, Array]:
    """Each irregular form's readings. A form that stands in several columns has those of them all."""
    readings: dict[str, Array] = {}
    for entry in morphology.irregular_forms(pack):
        of_column = states.readings(entry.heading, entry.readings)
        readings[entry.form] = np.maximum(readings.get(entry.form, 0), of_column)
    return readings


def _paradigm_rules(pack: Pack, states: States, inflections: set[str]) -> list[ParadigmRule]:
    rules = []
    for row in pack.rows("paradigms.tsv", "states evidence usual yes no"):
        scaled, paths, usual_share, if_attested, if_absent = row.fields
        rule = ParadigmRule(
            paths=[_inflection_path(row, text, inflections) for text in paths.split()],
            usual_share=positive_number(row, usual_share),
            if_attested=positive_number(row, if_attested),
            if_absent=positive_number(row, if_absent),
            states=states.mask(row, scaled.split()),
        )
        rules.append(rule)
    return rules


def _inflection_path(row: Row, text: str, inflections: set[str]) -> InflectionPath:
    found = re.fullmatch(r"(?:-(?P<undo>\w+))?(?:\+(?P<apply>\w+))?", text)
    if not found or any(step and step not in inflections for step in found.groups()):
        raise row.error(f'"{text}" is not +X, -X or -X+Y, with X and Y from inflections.tsv.')
    return InflectionPath(**found.groupdict(default=""))


def _bans(pack: Pack, states: States) -> Array:
    """[state, next state]: whether the pack rules the transition out. The last index stands for a sentence's edge."""
    size = len(states) + 1
    banned = np.zeros((size, size), bool)
    for row in pack.rows("bans.tsv", "states relation states"):
        left, relation, right = row.fields
        if relation not in ("never before", "only before"):
            raise row.error('the middle field must be "never before" or "only before".')
        before = _mask_with_edge(row, left.split(), states)
        after = _mask_with_edge(row, right.split(), states)
        banned |= np.outer(before, after if relation == "never before" else ~after)
    return banned


def _mask_with_edge(row: Row, names: list[str], states: States) -> Array:
    mask = states.mask(row, [name for name in names if name != EDGE])
    return np.append(mask, EDGE in names)


def _contractions(pack: Pack) -> dict[str, list[str]]:
    """Each word that stands for two, with those two."""
    contractions = {}
    for row in pack.rows("contractions.tsv", "word parts"):
        words, parts = map(words_in, row.fields)
        if len(words) != 1 or len(parts) != 2:
            raise row.error("write one word, a tab, then the two words that it stands for.")
        contractions[words[0]] = parts
    return contractions


def _rivals(pack: Pack, states: States, settings: Settings) -> list[Array]:
    """The two sets of rival states as masks, or none."""
    sides = " ".join(settings.rivals).split("|")
    if settings.rivals and len(sides) != 2:
        raise pack.error("auto", "rivals", 'write two sets of states with | between them, like "NN NNS | JJ".')
    return [states.mask(pack.setting_row("auto", "rivals"), side.split()) for side in sides if side]
