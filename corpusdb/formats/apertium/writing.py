"""From tagged rows to an Apertium stream with one reading in each unit."""

from functools import partial

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Passage
from corpusdb.formats.common.formatters import ColumnFormatter, DocumentStarts, format_rows
from corpusdb.native.arrays import Array
from corpusdb.store.columns import LEMMA, READINGS, TAG
from corpusdb.tagsets.maps import TagMap
from corpusdb.text.readings import one_per_row

_SPECIAL = r"([\[\]\\/@<>^${}*])"  # the characters that need a backslash


def render_units(passage: Passage) -> Array:
    """A unit for each token, with the blanks of the input around them."""
    tokens = passage.tokens
    if not len(tokens):
        blanks = _valid_blanks(tokens, pl.Series(passage.documents["space_before"]))
        return np.frombuffer("".join(blanks).encode(), np.uint8)
    starts = DocumentStarts.of(passage)
    blanks_before = _valid_blanks(tokens, starts.documents["space_before"])
    leading_blank = ColumnFormatter.sparse(len(tokens), starts.rows, blanks_before)
    if READINGS in tokens.column_names:
        unit = [_chosen_reading(tokens).wrapped("^", "$")]
    else:
        unit = _unit_from_annotations(tokens)
    blank = ColumnFormatter.of(tokens["space_after"]).map(partial(_valid_blanks, tokens))
    return format_rows(leading_blank, *unit, blank)


def _valid_blanks(tokens: pa.Table, blanks: pl.Series) -> pl.Series:
    """Those of an Apertium stream are valid as they are. In other text, a colour code's [ would open a superblank."""
    return blanks if READINGS in tokens.column_names else _escape(blanks)


def _unit_from_annotations(tokens: pa.Table) -> list[ColumnFormatter]:
    """For text that had no readings: `^form/lemma<tag>$`, or `^form<tag>$` if the model has no lemmas."""
    parts = [_escaped(tokens["form"]).wrapped(before="^")]
    if LEMMA.is_in(tokens):
        parts.append(_escaped(LEMMA.values(tokens)).wrapped(before="/"))
    parts.append(_escaped(TAG.values(tokens)).wrapped("<", ">$"))
    return parts


def _escaped(column: pa.Array | pa.ChunkedArray) -> ColumnFormatter:
    return ColumnFormatter.of(column).map(_escape)


def _escape(strings: pl.Series) -> pl.Series:
    return strings.str.replace_all(_SPECIAL, r"\$1")


def _chosen_reading(tokens: pa.Table) -> ColumnFormatter:
    """Each token's reading that fits its tag best. The choice is made once for each distinct pair of the two."""
    readings = ColumnFormatter.of(tokens[READINGS])
    tags = ColumnFormatter.of(TAG.values(tokens))
    tag_count = len(tags.strings)
    pairs = pa.array(readings.indices.astype(np.int64) * tag_count + tags.indices).dictionary_encode()
    reading_indices, tag_indices = np.divmod(pairs.dictionary.to_numpy(), tag_count)
    chosen = _best_readings(readings.strings.gather(reading_indices), tags.strings.gather(tag_indices))
    return ColumnFormatter(pairs.indices.to_numpy(), chosen)


def _best_readings(readings: pl.Series, tags: pl.Series) -> pl.Series:
    """Row by row, the first reading that has the tag; else the first with its part of speech; else the first."""
    candidates = one_per_row(readings)
    wanted = tags.gather(candidates["row"])
    part_of_speech = TagMap.load("upos")
    same_tag = (candidates["tag"] == wanted).fill_null(False)
    same_part_of_speech = (part_of_speech(candidates["tag"]) == part_of_speech(wanted)).fill_null(False)
    score = 2 * same_tag.cast(pl.Int8) + same_part_of_speech.cast(pl.Int8)
    ranked = candidates.with_columns(score=score).sort("row", -pl.col("score"), maintain_order=True)
    return ranked.unique("row", keep="first", maintain_order=True)["reading"]
