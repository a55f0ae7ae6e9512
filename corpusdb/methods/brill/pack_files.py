"""What a language pack can tell `brill`: the section `[brill]`, `rewrites.tsv` and `unknown.tsv`.

They are written in the paper's tags, of which there are two sets (section 3.1). In the *simple* one, every finite verb
is V. The *complex* one adds its tense, person and number, as in V-PRETERIT-3PL.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import msgspec
import polars as pl

from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row, checked_pattern
from corpusdb.methods.common.ambiguity.lookup import GUESS_SCHEMA
from corpusdb.methods.common.ambiguity.rewriting import REWRITE_SCHEMA

PERSONS = ("1SG", "2SG", "3SG", "1PL", "2PL", "3PL")
_ANY_PERSON = "*"  # in a complex tag
_NONE = "-"  # in place of a complex tag, or of an ending


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[brill]` in a pack."""

    open_tags: tuple[str, ...] = ()  # those of a word that no rule knows
    state_tags: tuple[str, ...] = ()  # the paper's tags for the pack's states: STATE=TAG, or TAG=TAG for all its states


class _Rewrite(NamedTuple):
    ending: str
    root_ending: str
    root_tag: str
    tag: str
    complex_tag: str  # the same as `tag`, unless the form is a finite verb


@dataclass
class PackFiles:
    settings: Settings
    rewrites: pl.DataFrame  # the morphological analyser (section 2.1.1), with the columns of `_Rewrite`
    guesses: pl.DataFrame  # the rules for unknown words (section 2.1.2): pattern, tags

    @classmethod
    def read(cls, pack: Pack) -> "PackFiles":
        """Raises an error at the first mistake. Whatever the pack lacks is empty."""
        settings = pack.section("brill", Settings)
        rewrite_rows = pack.rows("rewrites.tsv", "root-tag tags complex-tag changes")
        rewrites = [rewrite for row in rewrite_rows for rewrite in _rewrites_of(row)]
        guesses = [_guess_of(row) for row in pack.rows("unknown.tsv", "tags pattern")]
        return cls(
            settings=settings,
            rewrites=pl.DataFrame(rewrites, REWRITE_SCHEMA | {"complex_tag": pl.String}, orient="row"),
            guesses=pl.DataFrame(guesses, GUESS_SCHEMA, orient="row"),
        )

    @property
    def finite_rewrites(self) -> pl.DataFrame:
        """The rewrite rules for finite verbs, in which alone the two tag sets differ."""
        return self.rewrites.filter(pl.col("tag") != pl.col("complex_tag"))

    @property
    def simple_tags(self) -> dict[str, str]:
        """Each complex tag of a finite verb, with its simple tag."""
        return dict(self.finite_rewrites.select("complex_tag", "tag").iter_rows())


def _rewrites_of(row: Row) -> Iterator[_Rewrite]:
    """The rules on one line. A change such as `ar>o,as,a,amos,áis,an` gives one for each ending and tag."""
    root_tag, tags, complex_pattern, changes = row.fields
    has_persons = _ANY_PERSON in complex_pattern
    for change in changes.split():
        root_ending, arrow, listed_endings = change.partition(">")
        endings = listed_endings.split(",")
        if not arrow or not all(endings) or (has_persons and len(endings) != len(PERSONS)):
            raise row.error(
                f'"{change}" is not a change of ending. Write ROOT>FORM,FORM; six forms if the tag has a *.'
            )
        for number, ending in enumerate(endings):
            if ending == _NONE:
                continue
            complex_tag = complex_pattern.replace(_ANY_PERSON, PERSONS[number]) if has_persons else complex_pattern
            for tag in tags.split():
                yield _Rewrite(
                    ending=ending,
                    root_ending=root_ending,
                    root_tag=root_tag,
                    tag=tag,
                    complex_tag=tag if complex_tag == _NONE else complex_tag,
                )


def _guess_of(row: Row) -> tuple[str, str]:
    tags, pattern = row.fields
    return checked_pattern(row, pattern), " ".join(sorted(tags.split()))
