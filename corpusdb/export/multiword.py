"""Writing contractions out as their words, for CoNLL-U's range rows: "au" as "à" and "le"."""

import numpy as np
import pyarrow as pa

from corpusdb.formats.conllu.fields import MULTIWORD
from corpusdb.formats.conllu.writing import came_from_conllu
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.native.arrays import Array
from corpusdb.store.columns import CORE_COLUMNS, annotations_among
from corpusdb.text.sentences import Sentences


def with_contractions_written_out(tokens: pa.Table, tagger: BaseTagger) -> pa.Table:
    """Tagged rows with two for each contraction, and the column `MULTIWORD`. The other rows keep their annotations.

    Rows from CoNLL-U stay as they are: they have their own range rows, and heads that count their words.
    """
    if came_from_conllu(tokens):
        return tokens
    text, first_words = tagger.written_out(Sentences.of_table(tokens))
    if len(text) == len(tokens):
        return tokens
    first_words = np.arange(len(text))[first_words]
    is_contraction = np.diff(first_words, append=len(text)) > 1
    source_rows = np.repeat(np.arange(len(tokens)), 1 + is_contraction)  # for each word, its token
    new_words = np.flatnonzero(is_contraction[source_rows])

    positions = np.arange(len(text)) - np.repeat(text.sentence_offsets[:-1], text.lengths) + 1
    words = pa.table({"form": text.forms.to_arrow().cast(pa.string()).take(text.ids), "position": positions})
    parts = _as_rows_of(tokens, tagger.annotate(words).take(new_words), source_rows[new_words])
    order = source_rows.copy()
    order[new_words] = len(tokens) + np.arange(len(new_words))
    rows = pa.concat_tables([tokens, parts]).take(order).combine_chunks()
    rows = rows.set_column(rows.column_names.index("position"), "position", pa.array(positions, pa.int32()))

    is_first = np.isin(np.arange(len(text)), first_words[is_contraction])
    return rows.append_column(MULTIWORD, tokens["form"].take(pa.array(source_rows, mask=~is_first)))


def _as_rows_of(tokens: pa.Table, words: pa.Table, source_rows: Array) -> pa.Table:
    """Annotated words with the columns of their tokens. What the input said of those is not true of them."""
    annotations = annotations_among(words.column_names)
    stand_ins = {field: annotation for annotation in annotations for field in annotation.conllu_fields}
    columns = []
    for field in tokens.schema:
        if field.name in words.column_names:
            column = words[field.name]
        elif field.name in CORE_COLUMNS:
            column = tokens[field.name].take(source_rows)
        elif field.name in stand_ins:
            column = stand_ins[field.name].values(words)
        else:
            column = pa.nulls(len(words), field.type)
        columns.append(column.cast(field.type))
    return pa.table(columns, names=tokens.column_names)
