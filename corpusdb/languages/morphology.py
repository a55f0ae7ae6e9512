"""A pack's inflections: regular ones as changes of ending, and irregular ones as tables of forms."""

import re
from typing import NamedTuple

import polars as pl

from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row

_MAX_IRREGULAR_COLUMNS = 20
_HEADING = "@"
_NO_FORM = "-"


class Change(NamedTuple):
    """A change of ending, which a pack writes as y>ies. Either side may be empty."""

    old: str
    new: str

    def apply(self, words: pl.Series) -> pl.Series:
        """The words with the ending replaced; null for a word that lacks it, or has nothing before it."""
        word = pl.first()
        fits = word.str.ends_with(self.old) & (word != self.old)
        changed = word.str.strip_suffix(self.old) + self.new
        return words.to_frame().select_seq(pl.when(fits).then(changed)).to_series()


class IrregularForm(NamedTuple):
    heading: Row  # the line that gives it its inflection and its readings
    base: str
    form: str
    inflection: str
    readings: str


def changes_in(row: Row, text: str) -> list[Change]:
    """The changes that a field lists. Braces are letters like any other here; see `expand_braces`."""
    changes = []
    for written in text.split():
        if written.count(">") != 1 or written == ">":
            raise row.error(f'"{written}" is not a change of ending. Write it like y>ies, or >s to add an ending.')
        old, new = written.split(">")
        changes.append(Change(old, new))
    return changes


def expand_braces(written: str) -> list[str]:
    """Write out the alternatives in a change: a{b,c}>d stands for ab>d and ac>d. Only lemma rules allow them."""
    found = re.fullmatch(r"(?P<before>.*?)\{(?P<alternatives>.*?)\}(?P<after>.*)", written)
    if not found:
        return [written]
    expanded = []
    for alternative in found["alternatives"].split(","):
        expanded += expand_braces(found["before"] + alternative + found["after"])
    return expanded


def inflection_rules(pack: Pack) -> pl.DataFrame:
    """`inflections.tsv` as one row per way to inflect: the base's ending gives way to the form's."""
    rules = []
    for row in pack.rows("inflections.tsv", "inflection changes"):
        inflection, changes = row.fields
        rules += [(inflection, change.old, change.new) for change in changes_in(row, changes)]
    schema = dict.fromkeys(["inflection", "base_ending", "form_ending"], pl.String)
    return pl.DataFrame(rules, schema, orient="row")


def irregular_forms(pack: Pack) -> list[IrregularForm]:
    """Every form in `irregular.tsv`, the bases among them. The file is tables, each under a heading:

    @        base=VB    ed=VBD    ed=VBN
    arise    arose      arisen
    """
    forms = []
    heading = None
    for row in pack.rows("irregular.tsv", "form " * _MAX_IRREGULAR_COLUMNS, optional=_MAX_IRREGULAR_COLUMNS - 1):
        first, *others = _cells(row)
        if first == _HEADING:
            if not others or not all("=" in cell for cell in others):
                raise row.error("a heading needs INFLECTION=READINGS for each column, such as ed=VBD.")
            heading = row
        elif heading is None:
            raise row.error("these forms have no heading. Put a line that starts with @ above them.")
        else:
            forms += _forms_under(heading, row)
    return forms


def _cells(row: Row) -> list[str]:
    return [field for field in row.fields if field]


def _forms_under(heading: Row, row: Row) -> list[IrregularForm]:
    columns = [field for field in heading.fields[1:] if field]
    cells = _cells(row)
    if len(cells) != len(columns):
        raise row.error(f"{len(cells)} columns under a heading of {len(columns)}. Write - for a missing form.")
    forms = []
    for column, cell in zip(columns, cells, strict=True):
        inflection, readings = column.split("=", 1)
        for form in cell.split():
            if form != _NO_FORM:
                forms.append(IrregularForm(heading, base=cells[0], form=form, inflection=inflection, readings=readings))
    return forms


def irregular_pairs(pack: Pack) -> pl.DataFrame:
    """One row per irregular form that differs from its base: base, form, inflection."""
    pairs = [(entry.base, entry.form, entry.inflection) for entry in irregular_forms(pack) if entry.form != entry.base]
    schema = dict.fromkeys(["base", "form", "inflection"], pl.String)
    return pl.DataFrame(pairs, schema, orient="row").unique(maintain_order=True)
