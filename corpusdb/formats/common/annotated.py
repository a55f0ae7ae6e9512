"""What the formats with tokens already cut share: lines as a frame, rejecting by sentence, and numbering."""

import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.formats.common.base import Batch, Block, ReadContext, split_blocks, with_line_feeds
from corpusdb.inputs.streams import HEAD_BYTES, Input
from corpusdb.languages.tagsets import UPOS, TagMap
from corpusdb.native.arrays import dictionary_array, dictionary_encode
from corpusdb.store.shards import IDS_PER_SOURCE
from corpusdb.text.sentences import offsets_from_ends
from corpusdb.text.tokeniser import token_table

ANNOTATIONS = ["lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc", "lines_before", "lines_after"]
ANNOTATIONS += ["markup_before", "markup_after"]
Faults = list[tuple[pl.Expr, pl.Expr | str]]
EMPTY_ELEMENT = "-NONE-"


def head_of(file: Input) -> str:
    pieces = (piece for piece in with_line_feeds(file.pieces()) if piece)
    return file.head or next(pieces, b"")[:HEAD_BYTES].decode(errors="ignore")


def whole_lines(head: str) -> list[str]:
    """Without the last, if the head may have cut it short."""
    lines = head.split("\n")
    return lines[:-1] if len(lines) > 1 and len(head) > HEAD_BYTES // 8 else lines


def look_like_tags(pairs: list[tuple[str, str]]) -> bool:
    """Whether the second of each pair is a tag, rather than a word, a number or part of a path."""
    tags = [tag.strip() for _, tag in pairs]
    if sum(bool(re.fullmatch(r"(?![\d.,:-]*\d[\d.,:-]*$)\S{1,32}", tag)) for tag in tags) < 0.95 * len(tags):
        return False
    marks = [tag for word, tag in pairs if word in (".", ",", "!", "?")]
    repeats = len(set(tags)) <= 0.6 * len(tags) and len(set(tags)) < len({word for word, _ in pairs})
    is_upper = sum(tag == tag.upper() for tag in tags) >= 0.9 * len(tags) and any(
        word != word.upper() for word, _ in pairs
    )
    is_known = is_upper and set(map(TagMap.load("upos").one, set(tags))) <= set(UPOS)
    return (bool(marks) and (repeats or is_upper or len(tags) < 30)) or (is_upper and (repeats or is_known))


def by_layout(
    blocks: list[Block],
    context: ReadContext,
    read: Callable[[list[Block], ReadContext, Any], tuple[pl.DataFrame, pl.DataFrame | None]],
) -> Batch:
    """`read` gives the words and the declared documents of blocks that share a layout."""
    parts = [
        read(list(alike), context, layout) for layout, alike in itertools.groupby(blocks, lambda block: block.layout)
    ]
    marked = [documents for _, documents in parts if documents is not None]
    return annotated_batch(
        blocks,
        pl.concat([words for words, _ in parts], how="diagonal_relaxed"),
        pl.concat(marked, how="diagonal") if marked else None,
    )


def split_at_stops(words: pl.DataFrame) -> pl.DataFrame:
    """For files that mark no sentences: one ends at a full stop, with the quotes and brackets that close after it."""
    is_stop, closes = pl.col("form").is_in([".", "!", "?"]), pl.col("form").is_in(["''", "”", "»", ")", "-RRB-"])
    after_stop = pl.when(~closes).then(is_stop).forward_fill().shift(1)
    starts = (after_stop & ~closes & ~is_stop).fill_null(False) | (
        pl.col("sentence") != pl.col("sentence").shift(1)
    ).fill_null(True)
    return words.with_columns(sentence=starts.cum_sum())


def sentence_blocks(file: Input, source: int, size: int, ending: bytes = rb"\n[ \t]*\n") -> Iterator[Block]:
    """Blocks that are cut after a match of `ending`, by default a blank line."""
    last_ending = re.compile(rb"(?s:.*)(?:" + ending + b")")

    def last_cut(data: bytes) -> int:
        found = last_ending.match(data)
        return found.end() if found else 0

    return split_blocks(with_line_feeds(file.pieces()), file, source, size, last_cut, "a sentence")


def lines_of(blocks: list[Block]) -> pl.DataFrame:
    """One row per line: block, line, text, opens (its block), base (doc_id of line 0) and opening (doc_id)."""
    frame = pl.DataFrame(
        {
            "text": pl.Series([block.data for block in blocks], dtype=pl.Binary).cast(pl.String).str.split("\n"),
            "first": [block.line for block in blocks],
            "base": [block.doc_id(0) for block in blocks],
            "opening": [block.opening_doc_id for block in blocks],
        }
    )
    frame = frame.with_row_index("block").with_columns(
        line=pl.int_ranges("first", pl.col("first") + pl.col("text").list.len())
    )
    return frame.explode("text", "line").with_columns(
        text=pl.col("text").str.strip_prefix("\ufeff"), opens=pl.col("line") == pl.col("first")
    )


def doc_ids(starts_document: pl.Expr) -> pl.Expr:
    """Each line's document, given the lines that start one."""
    return pl.when(starts_document).then(pl.col("base") + pl.col("line")).when("opens").then("opening").forward_fill()


def without_faults(rows: pl.DataFrame, faults: Faults, blocks: list[Block], context: ReadContext) -> pl.DataFrame:
    """Reject each `sentence` that has a faulty row.

    `faults` pairs a test with its reason; the first that holds counts.
    """
    tests = [test.fill_null(False) for test, _ in faults]
    if not rows.select(pl.any_horizontal(tests).any()).item():
        return rows
    reasons = [pl.when(test).then(pl.lit(why) if isinstance(why, str) else why) for test, why in faults]
    bad = (
        rows.with_columns(reason=pl.coalesce(reasons))
        .drop_nulls("reason")
        .unique("sentence", keep="first", maintain_order=True)
    )
    for number, line, reason, text in bad.select("block", "line", "reason", "text").iter_rows():
        context.reject(blocks[number].source, InputError(blocks[number].name, line, reason), text)
    return rows.filter(~pl.col("sentence").is_in(bad["sentence"].implode()))


def with_gold_tags(words: pl.DataFrame) -> pl.DataFrame:
    """Move `tag` to `upos` for a file whose tags are all UD's, and to `xpos` for any other."""
    is_ud = (pl.col("tag").is_in(list(UPOS)) | pl.col("tag").is_null()).all().over("base")
    return words.with_columns(upos=pl.when(is_ud).then("tag"), xpos=pl.when(~is_ud).then("tag"))


def annotated_batch(blocks: list[Block], words: pl.DataFrame, marked: pl.DataFrame | None = None) -> Batch:
    """Token rows from words with doc_id, sentence (any label), form, and perhaps space_after and annotations.

    `marked` holds the documents that the file declares: doc_id, id and metadata. The text that `start` refers to is
    the forms joined by their `space_after`, which is a space unless the file says otherwise.
    """
    if "space_after" not in words.columns:
        words = words.with_columns(space_after=pl.lit(" "))
    ids, doc_bounds = np.unique(words["doc_id"].to_numpy(), return_index=True)
    ends = words.select(((pl.col(c) != pl.col(c).shift(-1)).fill_null(True)) for c in ("doc_id", "sentence"))
    bounds = offsets_from_ends((ends["doc_id"] | ends["sentence"]).to_numpy())
    widths = (words["form"].str.len_chars() + words["space_after"].str.len_chars()).cast(pl.Int64).to_numpy()
    strings = (dictionary_array(*dictionary_encode(words[name].to_arrow())) for name in ("form", "space_after"))
    tokens = token_table(ids, np.append(doc_bounds, len(words)), bounds, widths, np.zeros(len(ids)), *strings)
    for name in ANNOTATIONS:
        if name in words.columns and words[name].null_count() < len(words):
            tokens = tokens.append_column(name, words[name].to_arrow().cast(pa.string()).dictionary_encode())

    # A file's opening document exists if it has tokens, or if a later block may yet give it some.
    declared = set() if marked is None else set(marked["doc_id"] // IDS_PER_SOURCE)
    opened = [b.opening_doc_id for b in blocks if b.first and not b.last and b.source not in declared]
    started = np.union1d(ids[ids % IDS_PER_SOURCE > 0], np.array(opened, np.int64))
    documents = pl.DataFrame({"doc_id": started}, {"doc_id": pl.Int64})
    if marked is None:
        marked = documents.with_columns(id=pl.lit(None, pl.String))
    documents = documents.join(marked, on="doc_id", how="full", coalesce=True).sort("doc_id")
    table = documents.select("doc_id", "id", pl.lit("").alias("space_before"), pl.exclude("doc_id", "id")).to_arrow()
    return Batch(
        tokens, table.cast(pa.schema([f if f.name == "doc_id" else f.with_type(pa.string()) for f in table.schema]))
    )
