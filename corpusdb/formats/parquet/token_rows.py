"""Parquet with a token in each row: what an export writes, and how such a file is read back."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.errors import InputError
from corpusdb.formats.common import pretokenised
from corpusdb.formats.common.base import CONTINUED_LINE, Batch, Block, Passage, ReadContext
from corpusdb.formats.common.pretokenised import Fault
from corpusdb.formats.parquet.files import open_parquet
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import one_chunk
from corpusdb.store.columns import ANNOTATIONS, CORE_COLUMNS

BYTES_PER_ROW = 8  # roughly, in a file
_MIN_BATCH_ROWS = 16
# The core columns and the document's own id. In an export, the annotations follow.
_TOKEN_TYPES = {
    "doc_id": pa.int64(),
    "id": pa.string(),
    "sentence": pa.int64(),
    "position": pa.int32(),
    "form": pa.string(),
    "start": pa.int64(),
    "space_after": pa.string(),
}
# What is read back. The annotations of the word become gold columns, and `start` is worked out again.
_READ_TYPES = {name: arrow_type for name, arrow_type in _TOKEN_TYPES.items() if name != "start"}
_READ_TYPES |= {"tag": pa.string(), "lemma": pa.string(), "features": pa.string(), "fine_tag": pa.string()}
_REQUIRED = ("doc_id", "sentence", "position", "form")


def exported_schema() -> pa.Schema:
    """The same for every model: an annotation that it does not give is null."""
    annotation_types = {annotation.name: annotation.storage.arrow_type for annotation in ANNOTATIONS}
    return pa.schema(_TOKEN_TYPES | annotation_types)


def exported_columns(passage: Passage) -> pa.Table:
    """A passage with the columns of `exported_schema`, still coded as `store/parquet/portable.py` takes them."""
    tokens = passage.tokens
    columns = {name: tokens[name] for name in CORE_COLUMNS}
    doc_ids = pc.run_end_encode(one_chunk(tokens["doc_id"]))
    document_rows = pc.index_in(doc_ids.values, one_chunk(passage.documents["doc_id"]))
    ids = one_chunk(passage.documents["id"].take(document_rows))
    columns["doc_id"] = doc_ids
    columns["id"] = pa.RunEndEncodedArray.from_arrays(doc_ids.run_ends, ids)
    columns |= {annotation.name: annotation.coded_values(tokens) for annotation in ANNOTATIONS}
    return pa.table(columns)


class TokenTable(NamedTuple):
    """A block's data."""

    rows: pl.DataFrame  # of whole sentences
    previous_doc_id: int | None  # the file's own, in the row before; it shows whether the first row starts a document


def has_token_columns(names: list[str]) -> bool:
    return set(_REQUIRED) <= set(names)


def token_blocks(file: Input, source: int, size: int) -> Iterator[Block[TokenTable]]:
    """Blocks of whole sentences. A row's number stands for its line."""
    with open_parquet(file) as parquet:
        stored_names = parquet.schema_arrow.names
        if not has_token_columns(stored_names):
            raise InputError(file.name, None, f"not a table of tokens. It needs the columns {', '.join(_REQUIRED)}.")
        schema = pa.schema({name: arrow_type for name, arrow_type in _READ_TYPES.items() if name in stored_names})
        batch_rows = max(_MIN_BATCH_ROWS, size // BYTES_PER_ROW)
        held = pl.DataFrame(schema.empty_table())
        first_row = 1
        previous_doc_id = None
        for batch in parquet.iter_batches(batch_rows, columns=schema.names, use_threads=False):
            if end := _start_of_last_sentence(held):  # which may go on in this batch
                table = TokenTable(held[:end], previous_doc_id)
                yield Block(source, file.name, line=first_row, data=table, size=size, first=first_row == 1, last=False)
                previous_doc_id = held["doc_id"][end - 1]
                first_row += end
                held = held[end:]
            new_rows = pa.table(batch).select(schema.names).cast(schema)
            held = pl.concat([held, pl.DataFrame(new_rows)])
        table = TokenTable(held, previous_doc_id)
        yield Block(source, file.name, line=first_row, data=table, size=BYTES_PER_ROW * len(held), first=first_row == 1)


def _sentence_numbers() -> pl.Expr:
    """A number that goes up by one at each new sentence, whatever its document."""
    return pl.struct("doc_id", "sentence").rle_id()


def _start_of_last_sentence(rows: pl.DataFrame) -> int:
    if rows.is_empty():
        return 0
    sentences = rows.select(_sentence_numbers()).to_series()
    return sentences.search_sorted(sentences[-1])


def read_tokens(blocks: list[Block[TokenTable]], context: ReadContext) -> Batch:
    """Token rows with the file's tags as gold tags. Documents keep their `id`, and get a new doc_id."""
    rows = pl.concat([_as_lines(block, index) for index, block in enumerate(blocks)], how="diagonal")
    rows = rows.with_columns(pl.col("space_after").fill_null(" "), sentence=_sentence_numbers())
    due_position = pl.int_range(1, pl.len() + 1).over("sentence")
    faults = [
        Fault(pl.col("form").fill_null("") == "", "this row has no form. Mend or remove it."),
        Fault(
            pl.col("position").ne_missing(due_position),
            "this row is out of order. Sort by doc_id, sentence and position.",
        ),
    ]
    words = pretokenised.without_faults(rows, faults, blocks=blocks, context=context)
    documents = rows.filter("starts_document").select("doc_id", "id")
    words = pretokenised.with_gold_tags(words).with_columns(feats="features", xpos=pl.coalesce("xpos", "fine_tag"))
    return pretokenised.words_batch(blocks, words, documents)


def _as_lines(block: Block[TokenTable], index: int) -> pl.DataFrame:
    """A block's rows with our own `doc_id`, and with the columns of `pretokenised.lines_of` that later steps need."""
    rows, previous_doc_id = block.data
    absent = [name for name in ("id", "tag", "features", "fine_tag", "space_after") if name not in rows.columns]
    rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in absent)
    rows = rows.with_columns(
        block=index,
        line=pl.int_range(pl.len()) + block.line,
        doc_id_base=pl.lit(block.doc_id(0), pl.Int64),
        text="form",
    )
    starts_document = pl.col("doc_id").ne_missing(pl.col("doc_id").shift(1, fill_value=previous_doc_id))
    started_here = pl.when(starts_document).then(pl.col("doc_id_base") + pl.col("line")).forward_fill()
    return rows.with_columns(
        starts_document=starts_document, doc_id=started_here.fill_null(block.doc_id(CONTINUED_LINE))
    )
