"""What collocates and keywords share: the items that they count, and the ranking of results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl
import pyarrow as pa

from corpusdb.analysis.counting import count_codes, sum_counts
from corpusdb.analysis.search.attributes import WORD
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.syntax import suggestion
from corpusdb.errors import UsageError
from corpusdb.native.arrays import dictionary_encode
from corpusdb.store.columns import TAG
from corpusdb.text.spelling import Letters, normalise, with_letters

TagChoice = str | Sequence[str] | None  # as the user gives it: "NOUN", or ["NOUN", "VERB"], or "!PUNCT"
_NOT = "!"


@dataclass(frozen=True)
class Items:
    """What is counted: the values of an attribute, perhaps only those of the tokens with some tags."""

    by: str
    wanted_tags: tuple[str, ...] = ()  # if there are none, any tag will do
    unwanted_tags: tuple[str, ...] = ()
    letters: Letters = ()

    @classmethod
    def of(cls, scope: Scope, by: str, tags: TagChoice) -> "Items":
        """From the user's `--by` and `--tag`, checked against a scope."""
        names = [tags] if isinstance(tags, str) else list(tags or [])
        wanted = []
        unwanted = []
        for name in filter(None, names):
            if name.startswith(_NOT) and name not in scope.tags:  # some tag sets have a tag "!"
                unwanted.append(name.removeprefix(_NOT))
            else:
                wanted.append(name)
        if contradicted := set(wanted) & set(unwanted):
            raise UsageError(f'--tag both asks for "{min(contradicted)}" and excludes it. Leave one out.')
        items = cls(by, wanted_tags=tuple(wanted), unwanted_tags=tuple(unwanted), letters=scope.letters)
        items.check(scope)
        return items

    @property
    def attributes(self) -> list[str]:
        """Those that counting needs."""
        if self._named_tags and self.by != TAG.name:
            return [self.by, TAG.name]
        return [self.by]

    @property
    def _named_tags(self) -> tuple[str, ...]:
        return self.wanted_tags + self.unwanted_tags

    def check(self, scope: Scope) -> None:
        """Raise the user's error if the scope has no such items."""
        for attribute in self.attributes:
            scope.require(attribute)
        for tag in self._named_tags:
            if tag not in scope.tags:
                raise UsageError(f'there is no tag "{tag}". {suggestion(tag, scope.tags)}')

    def among(self, rows: pa.Table) -> pa.Table:
        """Of some tokens or word counts, those whose tag is chosen."""
        if not self._named_tags:
            return rows
        codes, values = dictionary_encode(rows[TAG.name])
        tags = pl.Series(values)
        is_chosen = ~tags.is_in(self.unwanted_tags)
        if self.wanted_tags:
            is_chosen &= tags.is_in(self.wanted_tags)
        return rows.filter(is_chosen.to_numpy()[codes])

    def spell(self, values: pl.Series) -> pl.Series:
        """The item that each value counts as. All are normalised, and words are put in lower case."""
        spellings = with_letters(normalise(values), self.letters)
        return spellings.str.to_lowercase() if self.by == WORD else spellings

    def count(self, rows: pa.Table) -> pl.DataFrame:
        """The `item` and `n` of some tokens or word counts, for `add_up`. Items are still spelled as written."""
        rows = self.among(rows)
        if "n" in rows.column_names:  # they have few repeats, which `add_up` will merge
            return pl.DataFrame({"item": rows[self.by].cast(pa.string()), "n": rows["n"]})
        codes, values = dictionary_encode(rows[self.by])
        counts = count_codes(codes, rows)
        return pl.DataFrame({"item": pl.Series(values).gather(counts["code"]), "n": counts["n"]})

    def add_up(self, parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
        """Add up the counts of several shards, and merge the spellings of each item."""
        as_written = sum_counts(parts, key="item")
        return as_written.with_columns(item=self.spell(as_written["item"])).group_by("item").sum()


def top(rows: pl.DataFrame, measure: str, min_count: int, limit: int | None) -> pl.DataFrame:
    """The best collocates or keywords by one of their columns. Ties go by the first column, which is the item."""
    item, *measures = rows.columns
    if measure not in measures:
        raise UsageError(f'cannot sort by "{measure}". {suggestion(measure, measures)}')
    order = [measure]
    if measure == "text_dispersion":  # with few documents it has few values, so the tokens decide before the alphabet
        order.append("log_likelihood")
    frequent = rows.filter(pl.col("n") >= min_count)
    ordered = frequent.sort(item).sort(order, descending=True, maintain_order=True)
    return ordered.head(limit) if limit else ordered
