"""Tag maps: from the tags of a treebank to a smaller set."""

import re
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from corpusdb.errors import InputError, UsageError
from corpusdb.text.smallfiles import read_lines

BUILT_IN = Path(__file__).resolve().parent / "tagmaps"
UPOS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()


@dataclass(frozen=True)
class TagMap:
    """A line is `TAG<TAB>NEW`. `~PATTERN` matches by regular expression, and a third field asks for a lemma.

    Lines with a lemma are tried first, then exact tags, then tags in any letter case, then patterns in order.
    A tag that no line matches stays as it is.
    """

    exact: dict[str, str]
    patterns: list[tuple[str, str]]
    by_lemma: list[tuple[str, str, str]]

    @classmethod
    def load(cls, name: str) -> "TagMap":
        built_in = {path.stem: path for path in sorted(BUILT_IN.glob("*.map"))}
        if name not in built_in and not Path(name).is_file():
            raise UsageError(f'no tag map "{name}". Name a file, or one of: {", ".join(built_in)}.')
        path, result = built_in.get(name, Path(name)), cls({}, [], [])
        for number, line in enumerate(read_lines(path), 1):
            fields = line.split()
            if not fields or line.startswith("# "):
                continue
            if len(fields) not in (2, 3):
                raise InputError(path, number, "not a tag map entry. Write the old tag, a tab, then the new tag.")
            is_pattern = fields[0].startswith("~") and len(fields[0]) > 1
            pattern = fields[0][1:] if is_pattern else re.escape(fields[0])
            try:
                re.compile(pattern)
            except re.error as error:
                raise InputError(path, number, f"not a regular expression ({error}).") from None
            if len(fields) == 3:
                result.by_lemma.append((pattern, fields[1], fields[2]))
            elif is_pattern:
                result.patterns.append((pattern, fields[1]))
            else:
                result.exact[fields[0]] = fields[1]
        return result

    def table(self) -> pl.DataFrame:
        """The view `tag_maps`."""
        rows: list[tuple[str, str, str | None]] = [*self.by_lemma]
        rows += [(flag + re.escape(old), new, None) for flag in ("", "(?i)") for old, new in self.exact.items()]
        rows += [(pattern, new, None) for pattern, new in self.patterns]
        return pl.DataFrame(rows, dict.fromkeys(["pattern", "tag", "lemma"], pl.String), orient="row").with_row_index(
            "priority", 1
        )

    def one(self, tag: str, lemma: str | None = None) -> str:
        for pattern, new, wanted in self.by_lemma:
            if lemma == wanted and re.fullmatch(pattern, tag):
                return new
        for spelling in (tag, tag.upper(), tag.lower()):
            if spelling in self.exact:
                return self.exact[spelling]
        return next((new for pattern, new in self.patterns if re.fullmatch(pattern, tag)), tag)

    def __call__(self, tags: pl.Series, lemmas: pl.Series | None = None) -> pl.Series:
        frame = pl.DataFrame({"tag": tags.cast(pl.String)}).with_columns(lemma=pl.lit(""))
        if self.by_lemma and lemmas is not None:
            wanted = [lemma for _, _, lemma in self.by_lemma]
            frame = frame.with_columns(
                lemma=lemmas.cast(pl.String).replace_strict(wanted, wanted, default="").fill_null("")
            )
        distinct = frame.drop_nulls().unique()
        distinct = distinct.with_columns(
            new=pl.Series([self.one(*row) for row in distinct.iter_rows()], dtype=pl.String)
        )
        return frame.join(distinct, on=["tag", "lemma"], how="left", maintain_order="left")["new"].rename(tags.name)
