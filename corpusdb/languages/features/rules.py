"""A pack's `feature_rules.tsv`: what a word's place in its sentence says about its features.

    <modifier>                  DET ADJ NUM ADV
    Dat                         [mit von zu] <modifier>* _    50
    AGREE Case Number Gender    [DET ADJ] ADV* _[ADJ NOUN]    100

The first line names a set of words. The second makes a dative 50 times likelier after one of three prepositions and any
number of modifiers. The third links an adjective or a noun to the word with which its context starts, and makes their
readings 100 times less likely for each of three features in which they differ.
"""

import re

import msgspec
import polars as pl

from corpusdb.languages.features import notation
from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row, positive_number
from corpusdb.tagsets import features
from corpusdb.tagsets.features import Bundle
from corpusdb.tagsets.upos import UPOS
from corpusdb.text.sentences import EDGE

FILE = "feature_rules.tsv"
MAX_STEPS = 8  # on one side of a word
_AGREEMENT = re.compile(rf"AGREE (?P<names>{features.NAME}(?: {features.NAME})*?)(?: IF (?P<condition>\S+))?")
_SET_NAME = r"<\w+>"
_ITEM = re.compile(
    r"(?P<is_own>_)?(?:\[(?P<negation>\^)?(?P<members>[^]]+)\]|(?P<member>\[|[^\s*[][^\s*]*))?(?P<star>\*)?(?: |$)"
)


class Member(msgspec.Struct, frozen=True, omit_defaults=True):
    """The words that have all of these. The features are those of a word's likeliest reading, out of context."""

    tag: str | None = None  # EDGE for a sentence's edge
    ending: str = ""
    features: Bundle = {}


class WordSet(msgspec.Struct, frozen=True, omit_defaults=True):
    members: list[Member] = []
    is_negated: bool = False


ANY_WORD = WordSet(is_negated=True)
_EDGE = Member(tag=EDGE)


class Step(msgspec.Struct, frozen=True, omit_defaults=True):
    """One word of a context, and the words that may stand between it and the next step, in any number."""

    wanted: WordSet
    skipped: WordSet = WordSet()


class Rule(msgspec.Struct, frozen=True, omit_defaults=True):
    """A model stores its rules, so the fields' names are fixed. On either side, the farthest step comes first."""

    factor: float
    own: WordSet = ANY_WORD
    left: list[Step] = []
    right: list[Step] = []
    favoured: list[Bundle] = []  # the factor is for the readings that have one of these
    agreeing: list[str] = []  # or else it is against a difference in each of these features
    condition: Bundle = {}  # and that only between readings that do not contradict this


def read_rules(pack: Pack) -> list[Rule]:
    """The rules in the file's order. Of the rules of agreement that fit a word, only the first counts."""
    parser = _RuleParser()
    rules = []
    for row in pack.rows(FILE, "features context factor", optional=1):
        effect, context, factor = row.fields
        if re.fullmatch(_SET_NAME, effect):
            parser.named[effect] = parser.members(row, context)
        else:
            rules.append(parser.rule(row, effect, context=context, factor=positive_number(row, factor)))
    return rules


def to_table(rules: list[Rule]) -> pl.DataFrame:
    """As a model stores them: a row of JSON each."""
    return pl.DataFrame({"rule": [msgspec.json.encode(rule).decode() for rule in rules]}, {"rule": pl.String})


def from_table(table: pl.DataFrame) -> list[Rule]:
    return [msgspec.json.decode(text, type=Rule) for text in table["rule"]]


class _RuleParser:
    def __init__(self) -> None:
        self.named = {EDGE: [_EDGE]}  # the sets that earlier lines have given a name

    def rule(self, row: Row, effect: str, context: str, factor: float) -> Rule:
        """That of one line, whose `effect` is the readings that it favours, or AGREE and some features."""
        items = [item for item in _ITEM.finditer(context) if item[0].strip()]
        own_places = [place for place, item in enumerate(items) if item["is_own"]]
        if len(own_places) != 1 or "".join(item[0] for item in items).split() != context.split():
            raise row.error(f'"{context}" is no context. Write it with one _ for the word, like: [mit von] ADJ* _NOUN')
        [place] = own_places
        rule = Rule(
            factor=factor,
            own=self._set(row, items[place]),
            left=self._steps(row, items[:place]),
            right=self._steps(row, items[:place:-1]),
        )
        if not effect.startswith("AGREE"):
            return msgspec.structs.replace(rule, favoured=[one.features for one in notation.readings_in(row, effect)])
        found = _AGREEMENT.fullmatch(effect)
        starts_with_word = rule.left and rule.left[0].wanted.is_negated == (_EDGE in rule.left[0].wanted.members)
        if not found or not starts_with_word:
            raise row.error("write agreement like: AGREE Case Number, a tab, then the other word and _, as in DET _")
        for name in found["names"].split():
            notation.check_name(row, name)
        condition = notation.bundle_in(row, found["condition"]) if found["condition"] else {}
        return msgspec.structs.replace(rule, agreeing=found["names"].split(), condition=condition)

    def _steps(self, row: Row, items: list[re.Match[str]]) -> list[Step]:
        """One side of a context, from its far end."""
        steps: list[Step] = []
        for item in items:
            if not item["star"]:
                steps.append(Step(self._set(row, item)))
            elif steps and steps[-1].skipped == WordSet():
                steps[-1] = Step(steps[-1].wanted, skipped=self._set(row, item))
            else:
                raise row.error(f'"{item[0].strip()}" needs a word with no * beyond it. Add one, or leave it out.')
        if len(steps) > MAX_STEPS:
            raise row.error(f"a context has at most {MAX_STEPS} words with no * on either side. Shorten it.")
        return steps

    def _set(self, row: Row, item: re.Match[str]) -> WordSet:
        text = item["members"] or item["member"]
        if not text:
            return ANY_WORD
        return WordSet(self.members(row, text), is_negated=bool(item["negation"]))

    def members(self, row: Row, text: str) -> list[Member]:
        """Those of a set: words, endings, tags and features, or several of them joined by bars; and named sets."""
        members = []
        for item, _ in notation.weighted_items(row, text):
            if not re.fullmatch(_SET_NAME, item):
                members.append(_member(row, item))
            elif item in self.named:
                members += self.named[item]
            else:
                raise row.error(f"no set is named {item}. Define it on an earlier line.")
        return members


def _member(row: Row, text: str) -> Member:
    tag = None
    ending = ""
    bundle: Bundle = {}
    for part in text.split("|"):
        if part in UPOS:
            tag = part
        elif part[:1].isupper():
            bundle |= notation.bundle_in(row, part)
        else:
            ending = notation.ending_of(part)
    return Member(tag, ending, bundle)
