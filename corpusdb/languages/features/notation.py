"""How a pack writes features and words: `Nom|Sing {Acc,Dat}|Sing:0.5` is three readings, and `~ung` is an ending."""

import difflib
import re
from typing import NamedTuple

from corpusdb.languages.morphology import expand_braces
from corpusdb.languages.rows import Row, positive_number
from corpusdb.tagsets import features
from corpusdb.tagsets.features import FINE_TAG, Bundle
from corpusdb.tagsets.upos import UPOS

NO_VALUE = "_"  # as in Gender=_, which keeps a reading from taking its lemma's gender
WORD_START = " "  # a whole word is an ending that begins with this
_NO_FEATURES = "*"
_ENDING_MARK = "~"
_SLIP_SIMILARITY = 0.85
_WEIGHTED = re.compile(r"(?P<item>.+):(?P<weight>\d[\d.]*)")


class Reading(NamedTuple):
    """One way to read a word, and how likely it is beside the others."""

    features: Bundle
    weight: float = 1.0


def weighted_items(row: Row, text: str) -> list[tuple[str, float]]:
    """A field's items with their braces written out, each with its weight. That is 1, unless a colon gives another."""
    items = []
    for written in text.split():
        found = _WEIGHTED.fullmatch(written)
        item = found["item"] if found else written
        weight = positive_number(row, found["weight"]) if found else 1.0
        alternatives = [item] if is_pattern(item) else expand_braces(item)
        items += [(alternative, weight) for alternative in alternatives]
    return items


def is_pattern(item: str) -> bool:
    return bool(re.fullmatch(r"/.+/", item))


def readings_in(row: Row, text: str) -> list[Reading]:
    """The readings that a field lists. An empty field has one, with no features."""
    return [Reading(bundle_in(row, item), weight) for item, weight in weighted_items(row, text or _NO_FEATURES)]


def bundle_in(row: Row, text: str) -> Bundle:
    """Features joined by bars. A value needs no name if only one feature has it."""
    if text == _NO_FEATURES:
        return {}
    given = [_feature(row, written) for written in text.split("|")]
    if len(dict(given)) < len(given):
        raise row.error(f'"{text}" gives a feature twice. For two readings, use braces: {{Sing,Plur}}.')
    return dict(given)


def _feature(row: Row, written: str) -> tuple[str, str]:
    name, equals, value = written.partition("=")
    if not equals:
        return _owner_of(row, written), written
    is_well_formed = re.fullmatch(features.NAME, name) and (value == NO_VALUE or re.fullmatch(features.VALUE, value))
    if not is_well_formed and not (name == FINE_TAG and value):
        raise row.error(f'"{written}" is no feature. Write it as CoNLL-U does, like Case=Nom.')
    check_name(row, name)
    return name, value


def check_name(row: Row, name: str) -> None:
    """A language may have features of its own, but one that is nearly a universal one's name is a slip."""
    alike = difflib.get_close_matches(name, features.VALUES, n=1, cutoff=_SLIP_SIMILARITY)
    if alike and name.partition("[")[0] not in features.VALUES:
        raise row.error(f'no feature is named "{name}". Did you mean {alike[0]}?')


def _owner_of(row: Row, value: str) -> str:
    owners = [name for name, values in features.VALUES.items() if value in values]
    if not owners:
        raise row.error(f'"{value}" is no usual value of a feature. Correct it, or name its feature, like Case=Nom.')
    if len(owners) > 1:
        raise row.error(f'"{value}" could be several things. Write {" or ".join(f"{o}={value}" for o in owners)}.')
    return owners[0]


def combined(first: list[Reading], second: list[Reading]) -> list[Reading]:
    """Each reading of the first with each of the second, whose values prevail."""
    return [Reading(one.features | other.features, one.weight * other.weight) for one in first for other in second]


def split_tags(row: Row, text: str) -> tuple[list[str], str]:
    """The tags with which a field starts, and the rest of it."""
    items = text.split()
    count = next((number for number, item in enumerate(items) if item not in UPOS), len(items))
    if not count:
        raise row.error(f"the line must start with tags of Universal Dependencies: {' '.join(UPOS)}")
    return items[:count], " ".join(items[count:])


def ending_of(item: str) -> str:
    """What a word must end with: "ung" for `~ung`, anything for `~`, and " frau" for the whole word `frau`."""
    if item.startswith(_ENDING_MARK):
        return item.removeprefix(_ENDING_MARK).lower()
    return WORD_START + item.lower()
