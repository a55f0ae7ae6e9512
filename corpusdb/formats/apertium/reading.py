"""From an Apertium stream to token rows. A unit is a token, and the blank after it is its `space_after`."""

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.formats.apertium.syntax import BLANK, NULL_FLUSH, SENTENCE_END, UNIT, end_of_blank, well_formed_length
from corpusdb.formats.common.base import Batch, Block, ReadContext
from corpusdb.formats.common.blocks import file_documents, opening_doc_ids
from corpusdb.native.arrays import Array, dictionary_array, dictionary_encode, offsets_of
from corpusdb.store.columns import READINGS
from corpusdb.text.sentences import offsets_from_ends
from corpusdb.text.tokeniser import token_table

_PARTS = r"(?s)^\^(?<surface>(?:[^$/\\]|\\.)*)/?(?<readings>(?:[^$\\]|\\.)*)\$(?<blank>.*)$"  # of a unit and its blank
_LEMMA = r"(?s)^\*?((?:[^<\\]|\\.)+)"  # of a reading: what comes before its first <symbol>
_MALFORMED = "a ^unit$ or [blank] is empty or not closed. Escape ^ and [ in text with a backslash."


def read_units(blocks: list[Block[bytes]], context: ReadContext) -> Batch:
    """Token rows with the column `readings`. Each distinct unit is parsed only once."""
    leading_blanks = [block.data[: end_of_blank(block.data)] for block in blocks]
    units_by_block = _find_units(blocks, leading_blanks, context)
    indices, distinct_units = dictionary_encode(units_by_block.explode().drop_nulls().to_arrow())
    parsed = _parse(pl.Series(distinct_units, dtype=pl.String))

    doc_ids = opening_doc_ids(blocks)
    block_offsets = offsets_of(units_by_block.list.len().to_numpy())
    sentence_offsets = _sentence_offsets(parsed, indices, block_offsets)
    widths = (parsed["form"].str.len_chars() + parsed["blank"].str.len_chars()).to_numpy()[indices]
    space_before = [blank.decode() for blank in leading_blanks]
    indents = np.array([len(blank) for blank in space_before])
    forms = _per_token(parsed["form"], indices)
    blanks = _per_token(parsed["blank"], indices)
    tokens = token_table(
        doc_ids=doc_ids,
        document_offsets=block_offsets,
        sentence_offsets=sentence_offsets,
        widths=widths,
        indents=indents,
        form=forms,
        space=blanks,
    )
    tokens = tokens.append_column(READINGS, _per_token(parsed["readings"], indices))
    return Batch(tokens, file_documents(doc_ids, pa.array(space_before, pa.string())))


def _find_units(blocks: list[Block[bytes]], leading_blanks: list[bytes], context: ReadContext) -> pl.Series:
    """For each block, a list of its units, each with the blank after it. Anything left over is a fault."""
    rests = [block.data[len(blank) :] for block, blank in zip(blocks, leading_blanks, strict=True)]
    bodies = pl.Series(rests, dtype=pl.Binary)
    units = bodies.cast(pl.String).str.extract_all(f"(?s){UNIT}{BLANK}")
    matched_bytes = units.list.eval(pl.element().str.len_bytes()).list.sum()
    for index in (matched_bytes != bodies.bin.size()).arg_true():
        block = blocks[index]
        line = block.line + block.data.count(b"\n", 0, well_formed_length(block.data))
        context.reject(block.source, InputError(block.name, line, _MALFORMED))
    return units


def _parse(units: pl.Series) -> pl.DataFrame:
    """Each unit's `form`, `readings` and `blank`.

    A unit that is already disambiguated, such as ^cat<n>$, has no slash: it is one reading, whose lemma is its form.
    """
    parts = units.str.extract_groups(_PARTS).struct.unnest()
    surface = pl.col("surface")
    has_no_slash = pl.col("readings") == ""
    lemma = pl.coalesce(surface.str.extract(_LEMMA), pl.lit("_"))
    escaped_form = pl.when(has_no_slash | (surface == "")).then(lemma).otherwise(surface)
    return parts.select(
        "blank",
        form=escaped_form.str.replace_all(r"(?s)\\(.)", "$1"),
        readings=pl.when(has_no_slash).then(surface).otherwise("readings"),
    )


def _sentence_offsets(parsed: pl.DataFrame, indices: Array, block_offsets: Array) -> Array:
    """A sentence ends at a full stop, at a null flush, and at the end of a block."""
    is_stop = parsed["readings"].str.contains(SENTENCE_END, literal=True)
    is_flushed = parsed["blank"].str.contains(NULL_FLUSH.decode())
    ends_sentence = (is_stop | is_flushed).to_numpy()[indices]
    ends_sentence[block_offsets[block_offsets > 0] - 1] = True
    return offsets_from_ends(ends_sentence)


def _per_token(per_unit: pl.Series, indices: Array) -> pa.DictionaryArray:
    """A column of the distinct units, spread over the tokens."""
    codes, values = dictionary_encode(per_unit.to_arrow())
    return dictionary_array(codes[indices], values)
