"""Tag maps: from the tags of a treebank to a smaller set."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from corpusdb.errors import InputError, UsageError
from corpusdb.text.smallfiles import read_lines

if TYPE_CHECKING:
    import polars as pl  # slow to import, and the views read these maps on every query

_BUILT_IN = Path(__file__).resolve().parent / "tagmaps"


class PatternLine(NamedTuple):
    """A line of a tag map, with the old tag as a regular expression."""

    pattern: str
    tag: str  # the new one
    lemma: str | None = None


@dataclass(frozen=True)
class TagMap:
    """A line is `TAG<TAB>NEW`. `~PATTERN` matches by regular expression, and a third field asks for a lemma.

    Lines with a lemma are tried first, then exact tags, then tags in any letter case, then patterns in order.
    A tag that no line matches stays as it is.
    """

    exact: dict[str, str] = field(default_factory=dict)
    patterns: list[PatternLine] = field(default_factory=list)
    by_lemma: list[PatternLine] = field(default_factory=list)

    @classmethod
    def load(cls, name: str) -> "TagMap":
        """A built-in map by its name, or else a file."""
        path = _path_of(name)
        tag_map = cls()
        for number, line in enumerate(read_lines(path), 1):
            if line.split() and not line.startswith("# "):  # "#" alone is one of Penn's tags
                tag_map._add(line.split(), path, number)
        return tag_map

    def _add(self, fields: list[str], path: Path, number: int) -> None:
        """Check one line of a file, and add it."""
        if len(fields) not in (2, 3):
            raise InputError(path, number, "not a tag map entry. Write the old tag, a tab, then the new tag.")
        old, new, *lemma = fields
        is_pattern = old.startswith("~") and old != "~"
        pattern = old.removeprefix("~") if is_pattern else re.escape(old)
        try:
            re.compile(pattern)
        except re.error as error:
            raise InputError(path, number, f"not a regular expression ({error}).") from None
        if lemma:
            self.by_lemma.append(PatternLine(pattern, new, *lemma))
        elif is_pattern:
            self.patterns.append(PatternLine(pattern, new))
        else:
            self.exact[old] = new

    def table(self) -> "pl.DataFrame":
        """The view `tag_maps`: every line as a pattern, in the order in which they are tried."""
        import polars as pl

        exact = [PatternLine(re.escape(old), new) for old, new in self.exact.items()]
        in_any_case = [PatternLine("(?i)" + line.pattern, line.tag) for line in exact]
        lines = [*self.by_lemma, *exact, *in_any_case, *self.patterns]
        schema = dict.fromkeys(PatternLine._fields, pl.String)
        return pl.DataFrame([tuple(line) for line in lines], schema, orient="row").with_row_index("priority", 1)

    def one(self, tag: str, lemma: str | None = None) -> str:
        """Map one tag."""
        for line in self.by_lemma:
            if lemma == line.lemma and re.fullmatch(line.pattern, tag):
                return line.tag
        for spelling in (tag, tag.upper(), tag.lower()):
            if spelling in self.exact:
                return self.exact[spelling]
        for line in self.patterns:
            if re.fullmatch(line.pattern, tag):
                return line.tag
        return tag

    def __call__(self, tags: "pl.Series", lemmas: "pl.Series | None" = None) -> "pl.Series":
        """Map a column of tags. Python sees only the distinct ones, with the few lemmas that the map asks about."""
        import polars as pl

        tokens = pl.DataFrame({"tag": tags.cast(pl.String)}).with_columns(lemma=pl.lit(""))
        if self.by_lemma and lemmas is not None:
            asked = [line.lemma for line in self.by_lemma]
            relevant = lemmas.cast(pl.String).replace_strict(asked, asked, default="")
            tokens = tokens.with_columns(lemma=relevant.fill_null(""))
        distinct = tokens.drop_nulls().unique()
        new_tags = [self.one(tag, lemma) for tag, lemma in distinct.iter_rows()]
        distinct = distinct.with_columns(new=pl.Series(new_tags, dtype=pl.String))
        mapped = tokens.join(distinct, on=["tag", "lemma"], how="left", maintain_order="left")
        return mapped["new"].rename(tags.name)


def built_in_maps() -> dict[str, Path]:
    """The maps that `--map` knows by name."""
    return {path.stem: path for path in sorted(_BUILT_IN.glob("*.map"))}


def _path_of(name: str) -> Path:
    built_in = built_in_maps()
    if name in built_in:
        return built_in[name]
    if not Path(name).is_file():
        raise UsageError(f'no tag map "{name}". Name a file, or one of: {", ".join(built_in)}.')
    return Path(name)
