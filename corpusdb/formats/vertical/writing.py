"""From tagged rows to a vertical file. Tokens that were read with markup get it back, and others get ours."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import IO, NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Passage
from corpusdb.formats.common.formatters import ColumnFormatter, DocumentStarts, SentenceBoundaries, format_rows
from corpusdb.formats.vertical.syntax import EDGE_SPACE, ENTITIES
from corpusdb.native.arrays import Array
from corpusdb.store.columns import LEMMA, NO_VALUE, TAG
from corpusdb.store.metadata import DETECTED_LANG

# The columns after the form, unless the user chooses others.
# TreeTagger and the Corpus Workbench expect just these, in this order.
WRITTEN_ANNOTATIONS = (TAG, LEMMA)

_END_OF_DOCUMENT = "</doc>\n"
_ENTITIES_IN_CELLS = {character: entity for character, entity in ENTITIES.items() if character not in "\"'"}
_ENTITIES_IN_ATTRIBUTES = {character: entity for character, entity in ENTITIES.items() if character != "'"}
_NOT_IN_NAMES = r"[^\p{L}\p{M}\p{Nd}_]"
_NOT_ATTRIBUTES = ("doc_id", "space_before", DETECTED_LANG)  # among the documents' columns


class Stretch(NamedTuple):
    """Some rendered lines, whose markup is either all the input's or all ours."""

    data: Array
    has_input_markup: bool


def render_stretches(passage: Passage) -> list[Stretch]:
    """Usually one stretch; more if the passage mixes files that had markup with files that had none."""
    tokens = passage.tokens
    if "markup_before" not in tokens.column_names:
        return [_with_our_markup(passage)]
    has_markup = tokens["markup_before"].is_valid().to_numpy()
    changes = np.flatnonzero(np.diff(has_markup)) + 1
    stretches = []
    for start, end in itertools.pairwise([0, *changes, len(tokens)]):
        part = replace(passage, tokens=tokens.slice(start, end - start))
        if has_markup[start]:
            stretches.append(_with_input_markup(part))
        else:
            stretches.append(_with_our_markup(part))
    return stretches


def write_stretches(sink: IO[bytes], stretches: Iterable[Stretch]) -> None:
    """Write stretches in order, and make our <doc> and </doc> pair up.

    A passage does not know whether its last document goes on, so our markup closes a document only where it opens the
    next. That leaves an end tag too many where our markup begins, and one too few where it ends.
    """
    end_tag = _END_OF_DOCUMENT.encode()
    ours_is_open = False
    for data, has_input_markup in stretches:
        if has_input_markup:
            if ours_is_open:
                sink.write(end_tag)
        elif not ours_is_open and data[: len(end_tag)].tobytes() == end_tag:
            data = data[len(end_tag) :]
        sink.write(data.data)
        ours_is_open = not has_input_markup
    sink.write(end_tag if ours_is_open else b"")


def _with_input_markup(passage: Passage) -> Stretch:
    tokens = passage.tokens
    before = ColumnFormatter.of(tokens["markup_before"])
    after = ColumnFormatter.of(tokens["markup_after"])
    return Stretch(format_rows(before, *_cells(passage), after), has_input_markup=True)


def _with_our_markup(passage: Passage) -> Stretch:
    """<doc> with the metadata as attributes, <s> around each sentence, and <g/> where no space follows a token."""
    tokens = passage.tokens
    sentences = SentenceBoundaries.of(tokens)
    starts_sentence = np.zeros(len(tokens), bool)
    starts_sentence[sentences.first_rows] = True
    starts = DocumentStarts.of(passage)
    data = format_rows(
        ColumnFormatter.sparse(len(tokens), starts.rows, _document_tags(starts.documents)),
        ColumnFormatter.choice(starts_sentence, "<s>\n"),
        *_cells(passage),
        ColumnFormatter.choice(sentences.is_last, "</s>\n"),
        ColumnFormatter.of(tokens["space_after"]).map(_glue),
    )
    return Stretch(data, has_input_markup=False)


def _cells(passage: Passage) -> list[ColumnFormatter]:
    """Each token's own line, with its end."""
    tokens = passage.tokens
    annotations = passage.attributes or [annotation for annotation in WRITTEN_ANNOTATIONS if annotation.is_in(tokens)]
    columns = [tokens["form"]]
    for annotation in annotations:
        values = annotation.values(tokens)
        columns.append(values if annotation.is_text else values.cast(pa.string()))
    *earlier, last = (ColumnFormatter.of(column, null=NO_VALUE).map(_escape_cells) for column in columns)
    return [*(cell.wrapped(after="\t") for cell in earlier), last.wrapped(after="\n")]


def _escape_cells(cells: pl.Series) -> pl.Series:
    return cells.str.replace_many(_ENTITIES_IN_CELLS).str.replace_all("^ | $", EDGE_SPACE)


def _glue(spaces: pl.Series) -> pl.Series:
    return (spaces == "").replace_strict({True: "<g/>\n", False: ""})


def _document_tags(documents: pl.DataFrame) -> pl.Series:
    """For each document, the end tag of the one before, and its own start tag. A null gives no attribute."""
    if documents.is_empty():
        return pl.Series([], dtype=pl.String)
    documents = documents.with_columns(id=pl.coalesce("id", pl.col("doc_id").cast(pl.String)))
    metadata = documents.drop(_NOT_ATTRIBUTES, strict=False)
    names = _attribute_names(metadata.columns)
    attributes = [_attribute(name, column) for name, column in zip(names, metadata, strict=True)]
    tags = pl.concat_str(pl.lit(f"{_END_OF_DOCUMENT}<doc"), *attributes, pl.lit(">\n"), ignore_nulls=True)
    return pl.select(tags).to_series()


def _attribute_names(columns: list[str]) -> list[str]:
    """The columns' names as XML allows them, in any script. One that has to change never takes another's."""
    spellings = pl.Series(columns).str.replace_all(_NOT_IN_NAMES, "_").str.replace(r"^([^\p{L}_])", "_$1")
    taken = {column.lower() for column in columns}
    names = []
    for column, name in zip(columns, spellings, strict=True):
        while name != column and name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        names.append(name)
    return names


def _attribute(name: str, column: pl.Series) -> pl.Series:
    """` name="value"` for each value."""
    values = column.cast(pl.String).str.replace_many(_ENTITIES_IN_ATTRIBUTES)
    return f' {name}="' + values + '"'
