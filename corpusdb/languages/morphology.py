"""A pack's inflections: regular ones as pairs of endings, and irregular ones as tables of forms."""

import polars as pl

from corpusdb.languages.pack import Pack, Row


def changes_in(row: Row, text: str) -> list[tuple[str, str]]:
    for change in text.split():
        if change.count(">") != 1 or change == ">":
            raise row.error(f'"{change}" is not a change of ending. Write it like y>ies, or >s to add an ending.')
    return [change.partition(">")[::2] for change in text.split()]


def inflection_rules(pack: Pack) -> pl.DataFrame:
    """`inflections.tsv` as one row per way to inflect: the base's ending gives way to the form's."""
    rules = []
    for row in pack.rows("inflections.tsv", "inflection changes"):
        rules += [(row.fields[0], *change) for change in changes_in(row, row.fields[1])]
    return pl.DataFrame(rules, dict.fromkeys(["inflection", "base_ending", "form_ending"], pl.String), orient="row")


def irregular_forms(pack: Pack) -> list[tuple[Row, str, str, str, str]]:
    """`irregular.tsv` as (its heading, base, form, inflection, readings), with each base as a form of its own."""
    forms, heading = [], None
    for row in pack.rows("irregular.tsv", "form " * 20, optional=19):
        fields = [field for field in row.fields if field]
        if fields[0] == "@":
            if len(fields) < 2 or not all("=" in field for field in fields[1:]):
                raise row.error("a heading needs INFLECTION=READINGS for each column, such as ed=VBD.")
            heading = row
            continue
        if heading is None:
            raise row.error("these forms have no heading. Put a line that starts with @ above them.")
        columns = [field.split("=", 1) for field in heading.fields[1:] if field]
        if len(fields) != len(columns):
            raise row.error(f"{len(fields)} columns under a heading of {len(columns)}. Write - for a missing form.")
        for (inflection, readings), cell in zip(columns, fields, strict=True):
            forms += [(heading, fields[0], form, inflection, readings) for form in cell.split() if form != "-"]
    return forms


def irregular_pairs(pack: Pack) -> pl.DataFrame:
    """One row per irregular form that differs from its base: base, form, inflection."""
    pairs = [(base, form, inflection) for _, base, form, inflection, _ in irregular_forms(pack) if form != base]
    frame = pl.DataFrame(pairs, dict.fromkeys(["base", "form", "inflection"], pl.String), orient="row")
    return frame.unique(maintain_order=True)
