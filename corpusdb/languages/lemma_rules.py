"""What a pack says about lemmas: a rule for each tag that inflects, and the words that follow no rule."""

from functools import lru_cache

import msgspec
import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary, has_dictionary
from corpusdb.languages import morphology
from corpusdb.languages.morphology import Change
from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row, checked_pattern, first_state
from corpusdb.languages.states import STATES, States
from corpusdb.tagsets.upos import UPOS
from corpusdb.text.spelling import normalise

LONGEST_ENDING = 5  # in letters
SAMPLED_ENTRIES = 60_000  # of a dictionary, at most, to find the usual changes in
# A change is the usual one for an ending if so many of the forms with that ending have it, and such a share of them.
MIN_SUPPORT = 3
MIN_SHARE = 0.6
INFLECTING_TAGS = ("NOUN", "VERB", "AUX", "ADJ", "PRON", "DET")  # with no rules, these take the dictionary's lemma
_USUAL_CHANGES = pl.Schema({"ending": pl.String, "cut": pl.UInt8, "add": pl.String})

# The marks in the last field of `lemma_rules.tsv`, and that in the second field of `lemmas.tsv`.
_USUAL = "*"
_COMPOUNDS = "+"
_SURE = "!"
_FORM_ITSELF = "="


class LemmaRule(msgspec.Struct, frozen=True):
    """How the lemmas of some tags are found. A model stores its rules, so the fields' names are fixed."""

    tags: tuple[str, ...]
    pattern: str = ""  # the dictionary is right where "form lemma" matches it
    is_negated: bool = False  # or, with this, where it does not
    changes: tuple[Change, ...] = ()  # to try where the dictionary is not right; one must lead to a known word
    tries_usual: bool = False  # whether the change that is usual for an ending is tried too, and made to a new word
    sure_changes: tuple[Change, ...] = ()  # made even if they lead to no known word
    has_compounds: bool = False  # whether a new word inflects as its longest known ending does
    last_changes: tuple[Change, ...] = ()  # like `changes`, but tried only after the usual change

    def accepts(self, forms: pl.Series, lemmas: pl.Series) -> pl.Series:
        """Which of the dictionary's entries suit the rule's tags: "saw see" suits a verb, but not a noun."""
        matches = (forms + " " + lemmas).str.contains(self.pattern)
        return (matches ^ self.is_negated).fill_null(False)


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[lemmas]` in a pack."""

    capitalised: tuple[str, ...] = ("PROPN",)  # the tags whose lemmas keep their capitals
    derived: tuple[str, ...] = ("ADJ", "NOUN")  # those that keep one where the dictionary lacks the word without it


def rules_of(pack: Pack) -> list[LemmaRule]:
    """The rules of `lemma_rules.tsv`. A language with none, but with a dictionary, gets one that trusts it."""
    rules = [_rule(row) for row in pack.rows("lemma_rules.tsv", "tags test changes", optional=1)]
    if not rules and has_dictionary(pack.dictionary_code):
        return [LemmaRule(INFLECTING_TAGS, tries_usual=True)]
    return rules


def _rule(row: Row) -> LemmaRule:
    """One line of `lemma_rules.tsv`, such as `ADJ    NOT /a$/    a> {ade,at}>ad! + *`."""
    tags, test, last_field = row.fields
    pattern = checked_pattern(row, test.removeprefix("NOT "))
    items = [item for written in last_field.split() for item in morphology.expand_braces(written)]
    if not all(item.removesuffix(_SURE) for item in items):
        raise row.error(f'"{_SURE}" or a pair of braces holds no change of ending. Write it like ies>y{_SURE}.')
    items_before_usual = items[: items.index(_USUAL)] if _USUAL in items else items
    first_count = sum(item != _COMPOUNDS for item in items_before_usual)
    change_items = [item for item in items if item not in (_USUAL, _COMPOUNDS)]
    changes = morphology.changes_in(row, " ".join(item.removesuffix(_SURE) for item in change_items))
    sure_changes = [change for change, item in zip(changes, change_items, strict=True) if item.endswith(_SURE)]
    return LemmaRule(
        tags=_checked_tags(row, tags),
        pattern=pattern,
        is_negated=test.startswith("NOT "),
        changes=tuple(changes[:first_count]),
        tries_usual=_USUAL in items,
        sure_changes=tuple(sure_changes),
        has_compounds=_COMPOUNDS in items,
        last_changes=tuple(changes[first_count:]),
    )


def _checked_tags(row: Row, text: str) -> tuple[str, ...]:
    tags = tuple(text.split())
    for tag in tags:
        if tag not in UPOS:
            raise row.error(f'"{tag}" is not a tag of Universal Dependencies. Use: {" ".join(UPOS)}')
    return tags


def exceptions_of(pack: Pack) -> pl.DataFrame:
    """One row per lower-case form and tag with a lemma of its own: from `lemmas.tsv`, or else the irregular forms."""
    schema = dict.fromkeys(["form", "tag", "lemma"], pl.String)
    table = pl.DataFrame([*_listed_lemmas(pack), *_irregular_lemmas(pack)], schema, orient="row")
    table = table.with_columns(form=normalise(table["form"]))
    return table.unique(["form", "tag"], keep="first", maintain_order=True)


def _listed_lemmas(pack: Pack) -> list[tuple[str, str, str]]:
    entries = []
    for row in pack.rows("lemmas.tsv", "tags lemma forms"):
        tags, lemma, forms = row.fields
        for tag in _checked_tags(row, tags):
            for form in forms.split():
                entries.append((form.lower(), tag, form if lemma == _FORM_ITSELF else lemma))
    return entries


def _irregular_lemmas(pack: Pack) -> list[tuple[str, str, str]]:
    """The bases come first, so that a form that is both a base and another word's inflection is its own lemma."""
    if not pack.has(STATES):
        return []
    states = States(pack)
    tag_of_state = {state: states.tags[tag] for state, tag in zip(states.names, states.tag_of_state, strict=True)}
    entries = sorted(morphology.irregular_forms(pack), key=lambda entry: entry.form != entry.base)
    return [(entry.form, tag_of_state[first_state(entry.readings)], entry.base) for entry in entries]


def prepare(pack: Pack) -> None:
    """Work out the `usual_changes` of a pack's rules before they are needed, in a thread that is idle."""
    for rule in rules_of(pack):
        usual_changes(pack.dictionary_code, rule)


@lru_cache(maxsize=16)
def usual_changes(code: str, rule: LemmaRule) -> pl.DataFrame:
    """`changes_by_ending` among those entries of a language's dictionary that suit a rule."""
    dictionary = Dictionary.of(code)
    sample = dictionary.entries_at(np.arange(0, len(dictionary), len(dictionary) // SAMPLED_ENTRIES + 1))
    return changes_by_ending(sample.filter(rule.accepts(sample["form"], sample["lemma"])))


def changes_by_ending(entries: pl.DataFrame) -> pl.DataFrame:
    """One row per ending that has a usual change: how many letters to `cut` from a form, and what to `add`.

    From "cities city", "ladies lady" and their like, the ending "ies" gets cut 3 and add "y".
    """
    edits = edits_of(entries)
    form = pl.col("form")
    endings = []
    for size in range(1, LONGEST_ENDING + 1):
        within_ending = edits.filter(pl.col("cut") <= size, form.str.len_chars() > size)
        endings.append(within_ending.select("cut", "add", ending=form.str.tail(size)))

    counts = pl.concat(endings).group_by("ending", "cut", "add").len("support")
    support = pl.col("support")
    usual = counts.filter(support >= MIN_SUPPORT, support >= MIN_SHARE * support.sum().over("ending"))
    usual = usual.sort("ending", "support", "cut", "add", descending=[False, True, False, False])
    usual = usual.unique("ending", keep="first", maintain_order=True)
    return usual.select(_USUAL_CHANGES.names()).cast(_USUAL_CHANGES)


def edits_of(entries: pl.DataFrame) -> pl.DataFrame:
    """Each entry with the least `cut` and `add` that lead from form to lemma, if that leaves two letters or more."""
    form = pl.col("form")
    lemma = pl.col("lemma")
    length = form.str.len_chars().cast(pl.Int32)
    sufficient_cuts = [
        pl.when(lemma.str.starts_with(form.str.head(length - cut))).then(cut) for cut in range(LONGEST_ENDING + 1)
    ]
    edits = entries.with_columns(cut=pl.coalesce(sufficient_cuts))
    stem_length = length - pl.col("cut")
    return edits.filter(stem_length > 1).with_columns(add=lemma.str.slice(stem_length))
