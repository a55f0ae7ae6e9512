"""What a pack says about older and variant spellings: `[spelling]` in its settings, and `spellings.tsv`.

    has    hath
    ss     /ß/

The first line reads a listed word as another. The second is tried on any word that is not known, and counts if it
leads to one that is. With ! after the new spelling, it counts even if nothing does.
"""

import re

import msgspec
import polars as pl

from corpusdb.languages import morphology
from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import checked_pattern, words_in
from corpusdb.text.spelling import WORD_END, Letters, unaccented

FILE = "spellings.tsv"
WORD, CHANGE, SURE, ACCENT, KNOWN = "word", "change", "sure", "accent", "known"  # the kinds of row
SCHEMA = pl.Schema({"kind": pl.String, "old": pl.String, "new": pl.String})
_NOTHING = "_"
_SURE = "!"


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[spelling]` in a pack."""

    letters: tuple[str, ...] = ()  # each as OLD>NEW
    accents: tuple[str, ...] = ()  # letters whose accents older or careless writers leave out, or put elsewhere


def letters_of(pack: Pack) -> Letters:
    """The letters that are always read, counted and searched as others, in both letter cases."""
    written = " ".join(pack.section("spelling", Settings).letters)
    if not written:
        return ()
    row = pack.setting_row("spelling", "letters")
    letters = {}
    for old, new in morphology.changes_in(row, written):
        if len(old.removesuffix(WORD_END)) != 1:
            raise row.error(f'"{old}>{new}" must change one letter. Put longer changes in {FILE}.')
        letters[old.upper()] = new.upper()
        letters[old] = new
    return tuple(letters.items())


def read_spellings(pack: Pack, known_words: list[str]) -> pl.DataFrame:
    """The file as a model's table. `known_words` are those that the pack lists, which the dictionary may lack."""
    entries = []
    for row in pack.rows(FILE, "today older"):
        new, older = row.fields
        if len(new.split()) != 1:
            raise row.error("write one spelling of today, a tab, then the older words or one /pattern/.")
        if re.fullmatch(r"/\S+/", older):
            kind = SURE if new.endswith(_SURE) else CHANGE
            replacement = "" if new.removesuffix(_SURE) == _NOTHING else new.removesuffix(_SURE)
            pattern = checked_pattern(row, older)
            if _highest_group(replacement) > _count_groups(pattern):
                raise row.error(f'"{replacement}" names a group that the pattern lacks. Its first is $1.')
            entries.append((kind, pattern, replacement))
        else:
            entries += [(WORD, word, new.lower()) for word in words_in(older)]
    for letter in pack.section("spelling", Settings).accents:
        entries.append((ACCENT, letter, unaccented(letter)))
    if any(kind != WORD for kind, _, _ in entries):
        entries += [(KNOWN, word, word) for word in sorted(known_words)]
    return pl.DataFrame(entries, SCHEMA, orient="row").unique(maintain_order=True)


def _highest_group(replacement: str) -> int:
    return max(map(int, re.findall(r"\$\{?(\d+)", replacement)), default=0)


def _count_groups(pattern: str) -> int:
    return len(pl.Series([""]).str.extract_groups(f"({pattern})").struct.fields) - 1
