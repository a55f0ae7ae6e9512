"""Telling a tag set by the names of its tags, and so what each is in UPOS.

One name proves nothing: IN is a preposition in the Penn Treebank, and an interjection in the Swedish SUC. So names
count only where nearly all of them belong to one known set.
"""

from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import NamedTuple

from corpusdb.tagsets.maps import TagMap
from corpusdb.tagsets.upos import COARSE, UPOS

MIN_KNOWN_SHARE = 0.8  # of a set's tags
OTHER = "other"
# As gold, these Penn tags cannot tell two coarse ones apart: "to" may be a preposition, and IN has "if" beside "in".
ALSO_RIGHT = {"TO": "ADP", "IN": "CONJ"}
_SHORT_NAMES = Path(__file__).with_name("short_names.map")


class TagSet(NamedTuple):
    """What is known of some tags."""

    name: str  # upos, penn, apertium or other
    upos: dict[str, str]  # of those whose meaning is known

    @property
    def coarse(self) -> dict[str, str]:
        return {tag: COARSE[upos] for tag, upos in self.upos.items()}


def recognise(tags: Collection[str]) -> TagSet:
    """The set that some tags seem to belong to."""
    if set(tags) <= set(UPOS):
        return TagSet("upos", {tag: tag for tag in tags})
    in_lower_case = [tag for tag in tags if tag[:1].islower()]
    others = [tag for tag in tags if not tag[:1].islower()]
    candidates = [
        TagSet(OTHER, _known_among(tags, str(_SHORT_NAMES))),
        TagSet("penn", _known_among(others, "upos")),
        TagSet("apertium", _known_among(in_lower_case, "upos")),
    ]
    best = max(candidates, key=lambda candidate: len(candidate.upos))
    if len(best.upos) < MIN_KNOWN_SHARE * len(tags):
        return TagSet(OTHER, {})
    return best


def _known_among(tags: Collection[str], map_name: str) -> dict[str, str]:
    """The tags that a map takes to UPOS."""
    mapped = {tag: _loaded(map_name).one(tag) for tag in tags}
    return {tag: upos for tag, upos in mapped.items() if upos in UPOS}


@cache
def _loaded(map_name: str) -> TagMap:
    return TagMap.load(map_name)
