"""Lexicon files, and words grouped into ambiguity classes."""

import re
from collections.abc import Iterable, Sequence

import polars as pl

from corpusdb.errors import InputError
from corpusdb.text.smallfiles import read_lines
from corpusdb.text.spelling import normalise

_ENTRIES = {"word": pl.String, "tag": pl.String}


def read_lexicon(path: str, allowed: Iterable[str] | None = None) -> pl.DataFrame:
    """One row per word and tag, in the file's order. A line is `word<TAB>TAG TAG …`."""
    known = None if allowed is None else set(allowed)
    entries = []
    for number, line in enumerate(read_lines(path), 1):
        word, tab, tags = line.partition("\t")
        if not line.strip() or (line.startswith("#") and not tab):
            continue
        if not word.strip() or not tags.split():
            raise InputError(path, number, "not a lexicon entry. Write the word, a tab, then its tags.")
        if re.search(r"\t[0-9.]*[0-9]\s*$", tags):
            raise InputError(path, number, "the last column is a number, not a tag. Leave counts and weights out.")
        for tag in tags.split():
            if known is not None and tag not in known:
                raise InputError(path, number, f'this method has no tag "{tag}". Use: {" ".join(sorted(known))}')
            entries.append((word.strip(), tag))
    if not entries:
        raise InputError(path, None, "holds no entries. Write a word, a tab, then its tags on each line.")
    frame = pl.DataFrame(entries, _ENTRIES, orient="row")
    return frame.with_columns(word=normalise(frame["word"])).unique(maintain_order=True)


def lexicon_text(entries: pl.DataFrame) -> str:
    words = entries.group_by("word", maintain_order=True).agg(pl.col("tag").str.join(" "))
    return "".join(words["word"] + "\t" + words["tag"] + "\n")


def entries_of(words: dict[str, Sequence[str]]) -> pl.DataFrame:
    return pl.DataFrame([(word, tag) for word, tags in words.items() for tag in tags], _ENTRIES, orient="row")


def lower_cased(entries: pl.DataFrame) -> pl.DataFrame:
    """Merge a word's spellings. The lower-case spelling's tags come first."""
    lower = pl.col("word").str.to_lowercase()
    ordered = entries.sort(pl.col("word") != lower, maintain_order=True)
    return ordered.with_columns(lower).unique(["word", "tag"], keep="first", maintain_order=True)


def lexicon_table(entries: pl.DataFrame) -> pl.DataFrame:
    """The `lexicon` table from word, tag, origin and perhaps weight; with no weights, a word's tags share equally."""
    weight = pl.col("weight") if "weight" in entries.columns else pl.col("tag").is_not_null()
    share = weight.cast(pl.Float64) / weight.sum().over("word")
    return entries.select("word", "tag", share.alias("weight"), "origin")


def classes_of(entries: pl.DataFrame) -> pl.DataFrame:
    """One row per word: its `tags`, sorted and joined by spaces, which is how an ambiguity class is written."""
    return entries.group_by("word", maintain_order=True).agg(tags=pl.col("tag").unique().sort().str.join(" "))
