"""What the formats share whose files mark their own tokens, usually with gold tags.

Such a reader works on a Polars frame, in these steps:

1. `lines_of` gives a row for each line.
2. The format makes that into a row for each word, with its `doc_id`, `sentence` and `form`.
3. `without_faults` rejects the sentences that are malformed.
4. `words_batch` numbers the words, and gives the Batch.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.formats.common.base import Batch, Block, ReadContext, is_continued
from corpusdb.native.arrays import Array, dictionary_array, dictionary_encode
from corpusdb.store.shards import IDS_PER_SOURCE
from corpusdb.tagsets.upos import UPOS
from corpusdb.text.sentences import offsets_from_ends
from corpusdb.text.tokeniser import token_table

# What a file may give its tokens besides the core columns: CoNLL-U's fields, and the lines between its words, which
# are kept so that an export can write them back.
INPUT_COLUMNS = [
    "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc",
    "lines_before", "lines_after", "markup_before", "markup_after",
]  # fmt: skip
EMPTY_ELEMENT = "-NONE-"  # the Penn Treebank's tag for a trace, which is no word
FULL_STOPS = [".", "!", "?"]
QUOTED_CHARS = 60  # of a faulty item, in a message
_CLOSING_MARKS = ["''", "”", "»", ")", "-RRB-"]

Layout = TypeVar("Layout")


@dataclass(frozen=True)
class TextWithLayout(Generic[Layout]):
    """A block's data, for a format whose files differ in ways that only their first lines show."""

    text: bytes
    layout: Layout


class Parsed(NamedTuple):
    """What a reader has found in some blocks: the arguments of `words_batch`."""

    words: pl.DataFrame
    declared_documents: pl.DataFrame | None = None


class Fault(NamedTuple):
    """One way for a row to be malformed."""

    test: pl.Expr  # true for such a row
    reason: pl.Expr | str  # what is wrong, and what to do


def with_layout(blocks: Iterator[Block[bytes]], layout: Layout) -> Iterator[Block[TextWithLayout[Layout]]]:
    return (block.with_data(TextWithLayout(block.data, layout)) for block in blocks)


def read_by_layout(
    blocks: list[Block[TextWithLayout[Layout]]],
    context: ReadContext,
    parse: Callable[[list[Block[bytes]], ReadContext, Layout], Parsed],
) -> Batch:
    """Read blocks whose layouts may differ. `parse` is called for each run of blocks that share one."""
    parts = []
    for layout, alike in itertools.groupby(blocks, key=lambda block: block.data.layout):
        plain_blocks = [block.with_data(block.data.text) for block in alike]
        parts.append(parse(plain_blocks, context, layout))
    words = pl.concat([part.words for part in parts], how="diagonal_relaxed")
    declared = [part.declared_documents for part in parts if part.declared_documents is not None]
    if not declared:
        return words_batch(blocks, words)
    return words_batch(blocks, words, pl.concat(declared, how="diagonal"))


def lines_of(blocks: list[Block[bytes]]) -> pl.DataFrame:
    """A row for each line of the blocks, with these columns:

    text            the line, without its end
    line            its number in its file
    block           its block's index in `blocks`
    opens_block     whether it is the first line of its block
    doc_id_base     the same for all of one file; a document's id is this plus the line where it starts
    opening_doc_id  that of its block
    """
    texts = pl.Series([block.data for block in blocks], dtype=pl.Binary).cast(pl.String)
    per_block = pl.DataFrame(
        {
            "text": texts.str.split("\n"),
            "first_line": [block.line for block in blocks],
            "doc_id_base": [block.doc_id(0) for block in blocks],
            "opening_doc_id": [block.opening_doc_id for block in blocks],
        }
    )
    line_numbers = pl.int_ranges("first_line", pl.col("first_line") + pl.col("text").list.len())
    lines = per_block.with_row_index("block").with_columns(line=line_numbers).explode("text", "line")
    return lines.with_columns(
        text=pl.col("text").str.strip_prefix("\ufeff"),  # files that were joined leave byte-order marks inside
        opens_block=pl.col("line") == pl.col("first_line"),
    )


def doc_ids(starts_document: pl.Expr) -> pl.Expr:
    """For the rows of `lines_of`: each line's document, given which lines start one."""
    own_id = pl.col("doc_id_base") + pl.col("line")
    known = pl.when(starts_document).then(own_id).when("opens_block").then("opening_doc_id")
    return known.forward_fill()


def starts_run(column: str) -> pl.Expr:
    """Whether a row is the first of a run of rows that have the same value in this column."""
    return (pl.col(column) != pl.col(column).shift(1)).fill_null(True)


def ends_run(column: str) -> pl.Expr:
    """Whether a row is the last of such a run."""
    return (pl.col(column) != pl.col(column).shift(-1)).fill_null(True)


def split_at_stops(words: pl.DataFrame) -> pl.DataFrame:
    """For files that mark no sentences: end one at each full stop, with the quotes and brackets that close after it."""
    is_stop = pl.col("form").is_in(FULL_STOPS)
    is_closing = pl.col("form").is_in(_CLOSING_MARKS)
    follows_stop = pl.when(~is_closing).then(is_stop).forward_fill().shift(1)  # looking back past closing marks
    starts_after_stop = (follows_stop & ~is_closing & ~is_stop).fill_null(False)
    starts_sentence = starts_after_stop | starts_run("sentence")
    return words.with_columns(sentence=starts_sentence.cum_sum())


def without_faults(
    rows: pl.DataFrame, faults: list[Fault], *, blocks: list[Block], context: ReadContext
) -> pl.DataFrame:
    """Reject each `sentence` that has a faulty row, and return the rows of the others.

    A sentence is reported once: at its first faulty row, with the first of the faults that holds there. The rows need
    `block`, `line` and `text`, as `lines_of` gives them.
    """
    is_faulty = pl.any_horizontal([fault.test.fill_null(False) for fault in faults])
    if not rows.select(is_faulty.any()).item():
        return rows
    reasons = [pl.when(fault.test).then(_as_expression(fault.reason)) for fault in faults]
    faulty = rows.with_columns(reason=pl.coalesce(reasons)).drop_nulls("reason")
    reported = faulty.unique("sentence", keep="first", maintain_order=True)
    for index, line, reason, text in reported.select("block", "line", "reason", "text").iter_rows():
        block = blocks[index]
        context.reject(block.source, InputError(block.name, line, reason), text)
    return rows.filter(~pl.col("sentence").is_in(reported["sentence"].implode()))


def _as_expression(reason: pl.Expr | str) -> pl.Expr:
    return pl.lit(reason) if isinstance(reason, str) else reason


def with_gold_tags(words: pl.DataFrame) -> pl.DataFrame:
    """Copy `tag` to `upos` for a file whose tags here are all UD's, and to `xpos` for any other."""
    fits_ud = pl.col("tag").is_in(list(UPOS)) | pl.col("tag").is_null()
    file_is_ud = fits_ud.all().over("doc_id_base")
    return words.with_columns(upos=pl.when(file_is_ud).then("tag"), xpos=pl.when(~file_is_ud).then("tag"))


def words_batch(blocks: list[Block], words: pl.DataFrame, declared_documents: pl.DataFrame | None = None) -> Batch:
    """Make a frame of words into token rows and document rows.

    `words` has doc_id, sentence (any value that changes between sentences) and form, and perhaps space_after and some
    of `INPUT_COLUMNS`. A document's text, to which `start` refers, is its forms joined by their `space_after`; by
    default that is a space.

    `declared_documents` holds those that the file opens with a mark of its own: doc_id, id, and any metadata.
    """
    if "space_after" not in words.columns:
        words = words.with_columns(space_after=pl.lit(" "))
    ids_with_words, first_words = np.unique(words["doc_id"].to_numpy(), return_index=True)
    tokens = _token_rows(words, ids_with_words, document_offsets=np.append(first_words, len(words)))
    return Batch(tokens, _document_rows(blocks, ids_with_words, declared_documents))


def _token_rows(words: pl.DataFrame, ids: Array, document_offsets: Array) -> pa.Table:
    """The core columns, and each of `INPUT_COLUMNS` that holds any value."""
    ends_sentence = words.select(ends_run("doc_id") | ends_run("sentence")).to_series()
    sentence_offsets = offsets_from_ends(ends_sentence.to_numpy())
    widths = (words["form"].str.len_chars() + words["space_after"].str.len_chars()).cast(pl.Int64).to_numpy()
    indents = np.zeros(len(ids))
    forms = dictionary_array(*dictionary_encode(words["form"].to_arrow()))
    spaces = dictionary_array(*dictionary_encode(words["space_after"].to_arrow()))
    tokens = token_table(
        doc_ids=ids,
        document_offsets=document_offsets,
        sentence_offsets=sentence_offsets,
        widths=widths,
        indents=indents,
        form=forms,
        space=spaces,
    )
    for name in INPUT_COLUMNS:
        if name in words.columns and words[name].null_count() < len(words):
            tokens = tokens.append_column(name, words[name].to_arrow().cast(pa.string()).dictionary_encode())
    return tokens


def _document_rows(blocks: list[Block], ids_with_words: Array, declared: pl.DataFrame | None) -> pa.Table:
    """The documents that start in these blocks, whether or not the file declares them. All metadata is text."""
    if declared is None:
        declared = pl.DataFrame(schema={"doc_id": pl.Int64, "id": pl.String})
    # A file's opening document exists if it has words, or if a later block may yet give it some.
    sources_that_declare = set(declared["doc_id"] // IDS_PER_SOURCE)
    still_open = [
        block.opening_doc_id
        for block in blocks
        if block.first and not block.last and block.source not in sources_that_declare
    ]
    started = np.union1d(ids_with_words[~is_continued(ids_with_words)], np.array(still_open, np.int64))
    documents = pl.DataFrame({"doc_id": started}, {"doc_id": pl.Int64})
    documents = documents.join(declared, on="doc_id", how="full", coalesce=True).sort("doc_id")
    table = documents.select("doc_id", "id", pl.lit("").alias("space_before"), pl.exclude("doc_id", "id")).to_arrow()
    fields = [field if field.name == "doc_id" else field.with_type(pa.string()) for field in table.schema]
    return table.cast(pa.schema(fields))
