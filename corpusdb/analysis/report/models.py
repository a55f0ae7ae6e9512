"""The report's sections on several models: the table of `compare`, and a picture of where they disagree."""

from html import escape

import numpy as np
import polars as pl

from corpusdb.analysis.report import charts
from corpusdb.analysis.report.elements import Column, section, table
from corpusdb.analysis.report.facts import SideBySide
from corpusdb.tagsets.upos import COARSE

_SHARES = {"coarse_accuracy": "coarse accuracy", "many_to_one": "many-to-one", "agreement": "agreement"}


def comparison_table(models: SideBySide) -> str:
    """A row for each model. A measure that none of them has gets no column."""
    rows = [standing.row() for standing in models.standings]
    shares = [name for name in _SHARES if any(row[name] is not None for row in rows)]
    columns = [Column("model"), Column("method"), Column("tag set")]
    columns += [Column(heading, is_numeric=True) for heading in [*(_SHARES[name] for name in shares), "rules"]]
    lines = []
    for row in rows:
        names = [escape(row[name]) for name in ("model", "method", "tag_set")]
        figures = ["–" if row[name] is None else f"{row[name]:.1%}" for name in shares]
        lines.append([*names, *figures, f"{row['rules']:,}"])

    note = "Their tag sets may differ, so each tag counts as one of twelve coarse ones."
    if "many_to_one" in shares:
        note += " For many-to-one, it stands for its commonest gold tag instead."
        note += f" Both are scored on the {rows[0]['scored']:,} tokens that have a gold {rows[0]['gold']} tag."
    if models.default:
        note += f" Agreement is with “{models.default}”, which makes mistakes too."
    return section("The models side by side", note, table(columns, lines))


def disagreements(models: SideBySide) -> str:
    """A grid of the other models by the default model's coarse tags, with the commonest of those first."""
    others = [standing for standing in models.standings if standing.tagged.model_name != models.default]
    if not models.default or not others:
        return ""
    by_tag = others[0].counts.group_by(pl.col("default").replace_strict(COARSE)).agg(pl.col("n").sum())
    tags = by_tag.sort("n", "default", descending=True)["default"].to_list()
    rows = [standing.disagreement_by_tag() for standing in others]
    shares = np.array([[row[tag] for tag in tags] for row in rows])
    names = [standing.tagged.model_name for standing in others]
    chart = charts.grid("disagreements", rows=names, columns=tags, shares=shares)
    note = (
        f"Of the tokens to which “{models.default}” gives each coarse tag, the share to which a model gives another. "
        "PRT is a particle, and the dot is punctuation. In SQL, disagreements() lists the tokens."
    )
    return section("Where the models disagree", note, chart)
