"""What a pack says about lemmas: a rule for each tag that inflects, and the words that follow no rule."""

import re
from functools import lru_cache

import msgspec
import polars as pl

from corpusdb.languages import morphology
from corpusdb.languages.dictionaries import dictionary, has_dictionary
from corpusdb.languages.grammar import Grammar
from corpusdb.languages.pack import Pack, Row, checked_pattern
from corpusdb.languages.tagsets import UPOS
from corpusdb.text.spelling import normalise

LONGEST_ENDING, STUDIED_FORMS = 5, 60_000
MIN_SUPPORT, MIN_SHARE = 3, 0.6  # of the forms with an ending, for a change to be the usual one
OPEN = ("NOUN", "VERB", "AUX", "ADJ", "PRON", "DET")  # the tags that take the dictionary's word where no pack speaks
ENDINGS = {"ending": pl.String, "cut": pl.UInt8, "add": pl.String}


class Rule(msgspec.Struct, frozen=True):
    """How the lemmas of some tags are found."""

    tags: tuple[str, ...]
    pattern: str = ""  # the dictionary is right where "form lemma" matches it
    is_negated: bool = False
    changes: tuple[tuple[str, str], ...] = ()  # to try where it is not
    tries_usual: bool = False  # whether the change that is usual for an ending is tried too, and made to a new word
    sure_changes: tuple[tuple[str, str], ...] = ()  # made even if they lead to no known word
    has_compounds: bool = False  # whether a new word inflects as its longest known ending does

    def accepts(self, forms: pl.Series, lemmas: pl.Series) -> pl.Series:
        return ((forms + " " + lemmas).str.contains(self.pattern) ^ self.is_negated).fill_null(False)


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[lemmas]` in a pack."""

    capitalised: tuple[str, ...] = ("PROPN",)  # the tags whose lemmas keep their capitals
    derived: tuple[str, ...] = ("ADJ", "NOUN")  # those that keep one where the dictionary lacks the word without it


def _tags(row: Row) -> tuple[str, ...]:
    if wrong := [tag for tag in row.fields[0].split() if tag not in UPOS]:
        raise row.error(f'"{wrong[0]}" is not a tag of Universal Dependencies. Use: {" ".join(UPOS)}')
    return tuple(row.fields[0].split())


def _expanded(change: str) -> list[str]:
    """a{b,c}>d stands for ab>d and ac>d."""
    found = re.fullmatch(r"(.*?)\{(.*?)\}(.*)", change)
    return [c for part in found[2].split(",") for c in _expanded(found[1] + part + found[3])] if found else [change]


def rules_of(pack: Pack) -> list[Rule]:
    rules = []
    for row in pack.rows("lemma_rules.tsv", "tags test changes", optional=1):
        test, changes = row.fields[1], [change for item in row.fields[2].split() for change in _expanded(item)]
        pattern, plain = checked_pattern(row, test.removeprefix("NOT ")), [c for c in changes if c not in ("*", "+")]
        listed = tuple(morphology.changes_in(row, " ".join(change.removesuffix("!") for change in plain)))
        sure = tuple(change for change, text in zip(listed, plain, strict=True) if text.endswith("!"))
        rules.append(Rule(_tags(row), pattern, test.startswith("NOT "), listed, "*" in changes, sure, "+" in changes))
    return rules or ([Rule(OPEN, tries_usual=True)] if has_dictionary(pack.dictionary_code) else [])


def exceptions_of(pack: Pack) -> pl.DataFrame:
    """One row per lower-case word and tag with a lemma of its own: `lemmas.tsv`, then the irregular forms."""
    rows = [
        (form.lower(), tag, row.fields[1] if row.fields[1] != "=" else form)
        for row in pack.rows("lemmas.tsv", "tags lemma forms")
        for tag in _tags(row)
        for form in row.fields[2].split()
    ]
    if grammar := Grammar.of(pack):
        tag_of = {state: grammar.tags[tag] for state, tag in zip(grammar.states, grammar.tag_of_state, strict=True)}
        forms = sorted(morphology.irregular_forms(pack), key=lambda entry: entry[1] != entry[2])
        rows += [(form, tag_of[states.split()[0].partition(":")[0]], base) for _, base, form, _, states in forms]
    table = pl.DataFrame(rows, dict.fromkeys(["form", "tag", "lemma"], pl.String), orient="row")
    return table.with_columns(form=normalise(table["form"])).unique(["form", "tag"], keep="first", maintain_order=True)


@lru_cache(maxsize=16)
def usual_changes(code: str, rule: Rule) -> pl.DataFrame:
    entries = dictionary(code)
    entries = entries.gather_every(len(entries) // STUDIED_FORMS + 1)
    return changes_by_ending(entries.filter(rule.accepts(entries["form"], entries["lemma"])))


def changes_by_ending(entries: pl.DataFrame) -> pl.DataFrame:
    """One row per ending: the change that most often turns a form with it into its lemma."""
    form, lemma = pl.col("form"), pl.col("lemma")
    length = form.str.len_chars().cast(pl.Int32)
    cuts = [pl.when(lemma.str.starts_with(form.str.head(length - n))).then(n) for n in range(LONGEST_ENDING + 1)]
    edits = entries.with_columns(cut=pl.coalesce(cuts)).filter(length > pl.col("cut") + 1)
    edits = edits.with_columns(add=lemma.str.slice(length - pl.col("cut")))
    endings = pl.concat(
        edits.filter(pl.col("cut") <= n, length > n).select("cut", "add", ending=form.str.tail(n))
        for n in range(1, LONGEST_ENDING + 1)
    )
    counts = endings.group_by("ending", "cut", "add").len()
    counts = counts.filter(
        pl.col("len") >= MIN_SUPPORT, pl.col("len") >= MIN_SHARE * pl.col("len").sum().over("ending")
    ).sort("ending", -pl.col("len").cast(pl.Int32), "cut", "add")
    return counts.unique("ending", keep="first", maintain_order=True).select(*ENDINGS).cast(pl.Schema(ENDINGS))
