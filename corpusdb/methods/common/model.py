"""What a learner returns: a model, as tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl
import pyarrow as pa

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.methods.common.lazy_tables import LazyTables
from corpusdb.text.sentences import Sentences
from corpusdb.text.spelling import Letters, letters_in

Tables = dict[str, pl.DataFrame] | LazyTables[pl.DataFrame]
DICTIONARY = "dictionary"  # the name of its table
_RULE_COLUMNS = {
    "rule": pl.Int32,
    "context": pl.String,
    "tag": pl.String,
    "support": pl.Float64,
    "score": pl.Float64,
    "description": pl.String,
    "kind": pl.String,
    "from_tags": pl.String,
    "fired": pl.Int64,
}


@dataclass
class LearnedModel:
    """A model in memory. It has at least the tables `lexicon` and `rules`; one named like a view appears in it."""

    tables: Tables
    tags: list[str]
    settings: dict[str, Any] = field(default_factory=dict)  # whatever else the tagger needs, as JSON values
    dictionary: Dictionary | None = None  # only if it gives lemmas. It is stored as one more table.
    # Some of the text that it learned from, if the method leaves any for the annotators. It is not stored.
    sample: Sentences | None = None
    start: "LearnedModel | None" = None  # a model that it started from, whose findings they keep; nor is that stored

    def stored_tables(self) -> dict[str, pa.Table]:
        tables = {name: table.to_arrow() for name, table in self.tables.items()}
        if self.dictionary is not None:
            tables[DICTIONARY] = self.dictionary.to_arrow()
        return tables

    @property
    def letters(self) -> Letters:
        return letters_in(self.settings)

    @property
    def is_induced(self) -> bool:
        """Whether the tags are clusters found in raw text, whose names mean nothing."""
        return "induced" in self.settings


def rules_table(*parts: pl.DataFrame) -> pl.DataFrame:
    """The `rules` table: the parts in order, numbered from 1, with nulls where a method has nothing to say."""
    rules = pl.concat([pl.DataFrame(schema=_RULE_COLUMNS), *parts], how="diagonal_relaxed")
    return rules.with_columns(rule=pl.int_range(1, len(rules) + 1)).cast(pl.Schema(_RULE_COLUMNS))


def curve_table(measure: str, values: Sequence[float]) -> pl.DataFrame:
    """The `learning_curve` table: what was measured after each step of training."""
    steps = pl.Series("value", values, pl.Float64).to_frame().with_row_index("step", 1)
    return steps.with_columns(measure=pl.lit(measure))
