"""From tagged rows to JSON Lines, a sentence a line:

    {"doc_id":1,"id":"a.txt","sentence":1,"start":0,"text":"Cats","tokens":[{"form":"Cats","tag":"NOUN",…}]}

A token has its form, its text annotations, `start` and `end`, and then its numeric annotations. Offsets count code
points in the document, and `text` is the sentence's own stretch of it.
"""

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Passage
from corpusdb.formats.common.formatters import (
    ColumnFormatter,
    SentenceBoundaries,
    format_rows,
    format_sentences,
    sentence_table,
)
from corpusdb.native.arrays import Array
from corpusdb.store.columns import Annotation, annotations_among


def render_sentences(passage: Passage) -> Array:
    """A JSON object and a line end for each sentence. A token has only the annotations that its model gives."""
    tokens = passage.tokens
    sentences = SentenceBoundaries.of(tokens)
    annotations = annotations_among(tokens.column_names)
    form = ColumnFormatter.of(tokens["form"])
    starts = tokens["start"].to_numpy()
    lengths = form.strings.str.len_chars().to_numpy()[form.indices]
    members = [
        form.map(lambda forms: "{" + _members("form", forms)),
        *(_annotation_member(annotation, tokens) for annotation in annotations if annotation.is_text),
        _offset_member("start", starts),
        _offset_member("end", starts + lengths),
        *(_annotation_member(annotation, tokens) for annotation in annotations if not annotation.is_text),
    ]
    closing = ColumnFormatter.choice(sentences.is_last, "}]}\n", otherwise="},")
    return format_rows(_sentence_openings(passage, sentences, form), *members, closing)


def _sentence_openings(passage: Passage, sentences: SentenceBoundaries, form: ColumnFormatter) -> ColumnFormatter:
    """Before a sentence's first token, its object as far as the bracket that opens `tokens`."""
    space = ColumnFormatter.of(passage.tokens["space_after"]).where(sentences.is_last, "")
    texts = format_sentences(sentences.offsets, form, space)
    table = sentence_table(passage, sentences, ["sentence", "start"]).with_columns(text=texts)
    unclosed = _unclosed_objects(table.select("doc_id", "id", "sentence", "start", "text"))
    return ColumnFormatter.sparse(len(passage.tokens), sentences.first_rows, unclosed + ',"tokens":[')


def _annotation_member(annotation: Annotation, tokens: pa.Table) -> ColumnFormatter:
    return ColumnFormatter.by_value(annotation.values(tokens), lambda values: "," + _members(annotation.name, values))


def _offset_member(name: str, offsets: Array) -> ColumnFormatter:
    """Offsets seldom repeat, so each row has its own string."""
    return ColumnFormatter(np.arange(len(offsets)), f',"{name}":' + pl.Series(offsets).cast(pl.String))


def _members(name: str, values: pl.Series) -> pl.Series:
    """`"name":value` for each value."""
    return _unclosed_objects(values.to_frame(name)).str.slice(1)


def _unclosed_objects(rows: pl.DataFrame) -> pl.Series:
    """Each row as a JSON object that lacks its closing brace."""
    return rows.to_struct().struct.json_encode().str.head(-1)
