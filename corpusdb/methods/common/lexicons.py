"""Lexicons: which tags each word may take.

In a file, a line is `word<TAB>TAG TAG …`. In memory, the *entries* are a table with one row per `word` and `tag`.
"""

import re
from collections.abc import Container, Iterable, Mapping, Sequence

import polars as pl

from corpusdb.errors import InputError
from corpusdb.text.smallfiles import read_lines
from corpusdb.text.spelling import normalise

_ENTRY_SCHEMA = {"word": pl.String, "tag": pl.String}
_ENDS_IN_NUMBER_COLUMN = re.compile(r"\t[0-9.]*[0-9]\s*$")


def read_lexicon(path: str, allowed: Iterable[str] | None = None) -> pl.DataFrame:
    """Read a lexicon file's entries, in the file's order. If `allowed` is given, any other tag is an error."""
    allowed_tags = None if allowed is None else set(allowed)
    rows = []
    for number, line in enumerate(read_lines(path), 1):
        if is_blank_or_comment(line):
            continue
        word, _, tags = line.partition("\t")
        if mistake := _mistake_in_entry(word, tags, allowed_tags):
            raise InputError(path, number, mistake)
        rows += [(word.strip(), tag) for tag in tags.split()]
    if not rows:
        raise InputError(path, None, "holds no entries. Write a word, a tab, then its tags on each line.")
    entries = pl.DataFrame(rows, _ENTRY_SCHEMA, orient="row")
    return entries.with_columns(word=normalise(entries["word"])).unique(maintain_order=True)


def is_blank_or_comment(line: str) -> bool:
    """Whether a line of a tab-separated file says nothing. One with a tab is no comment: # can be a word or a tag."""
    is_comment = line.startswith("#") and "\t" not in line
    return is_comment or not line.strip()


def _mistake_in_entry(word: str, tags: str, allowed: set[str] | None) -> str | None:
    if not word.strip() or not tags.split():
        return "not a lexicon entry. Write the word, a tab, then its tags."
    if _ENDS_IN_NUMBER_COLUMN.search(tags):
        return "the last column is a number, not a tag. Leave counts and weights out."
    for tag in tags.split():
        if allowed is not None and tag not in allowed:
            return f'this method has no tag "{tag}". Use: {" ".join(sorted(allowed))}'
    return None


def lexicon_text(entries: pl.DataFrame) -> str:
    """The entries as the text of a lexicon file."""
    words = entries.group_by("word", maintain_order=True).agg(tags=pl.col("tag").str.join(" "))
    return "".join(words["word"] + "\t" + words["tags"] + "\n")


def entries_of(words: Mapping[str, Sequence[str]]) -> pl.DataFrame:
    """The entries for a mapping from each word to its tags."""
    rows = [(word, tag) for word, tags in words.items() for tag in tags]
    return pl.DataFrame(rows, _ENTRY_SCHEMA, orient="row")


def lower_cased(entries: pl.DataFrame) -> pl.DataFrame:
    """Merge the entries of a word's spellings. The lower-case spelling's tags come first."""
    in_lower_case = pl.col("word").str.to_lowercase()
    lower_case_first = entries.sort(pl.col("word") != in_lower_case, maintain_order=True)
    merged = lower_case_first.with_columns(word=in_lower_case)
    return merged.unique(["word", "tag"], keep="first", maintain_order=True)


def lexicon_table(entries: pl.DataFrame) -> pl.DataFrame:
    """A model's `lexicon` table, from entries that have an `origin` and perhaps a `weight`.

    Each word's weights are scaled to add up to 1. With no weights, its tags share equally.
    """
    weight = pl.col("weight") if "weight" in entries.columns else pl.col("tag").is_not_null()
    share = weight.cast(pl.Float64) / weight.sum().over("word")
    return entries.select("word", "tag", share.alias("weight"), "origin")


def classes_of(entries: pl.DataFrame, key: str = "word") -> pl.DataFrame:
    """One row per word, or per value of another `key`, with its ambiguity class `tags`, such as "NOUN VERB"."""
    ambiguity_class = pl.col("tag").unique().sort().str.join(" ")
    return entries.group_by(key, maintain_order=True).agg(tags=ambiguity_class)


def class_of_each(keys: pl.Series, classes: pl.DataFrame, key: str = "word") -> pl.Series:
    """Look each key up in a result of `classes_of`. The class is null where a key is not there."""
    wanted = keys.rename(key).to_frame()
    return wanted.join(classes, on=key, how="left", maintain_order="left")["tags"]


def split_tags(text: str, separator: str, known: Container[str]) -> set[str]:
    """The tags that a user wrote with spaces or `separator` between them. A known tag may hold the separator."""
    tags: set[str] = set()
    for part in text.split():
        if part in known:
            tags.add(part)
        else:
            tags.update(tag for tag in part.split(separator) if tag)
    return tags
