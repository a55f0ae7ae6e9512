"""--lang-column: the languages that the input itself gives its documents."""

from collections.abc import Collection

import polars as pl

from corpusdb.formats.common.base import Batch, ReadContext
from corpusdb.formats.common.records import find_column
from corpusdb.ingest.cells.numbers import MISSING_MARK
from corpusdb.languages.codes import UNKNOWN, from_label
from corpusdb.native.arrays import one_chunk

MAX_NAMED = 5  # labels that name no language
SHOWN_CHARS = 40


def language_column(names: Collection[str], wanted: str) -> str | None:
    """Among some columns of documents, the one that --lang-column names."""
    return find_column(names, f"meta_{wanted}") or find_column(names, wanted)


def labelled(batch: Batch, context: ReadContext) -> pl.Series | None:
    """Each document's language, or None with no --lang-column. A label that names none is unknown, with a note."""
    wanted = context.options.get("lang_column")
    if not wanted:
        return None
    documents = batch.documents
    name = language_column(documents.column_names, wanted)
    if name is None:
        if len(documents):
            context.note(documents["doc_id"][0].as_py(), f'no value of "{wanted}" from here on. Check --lang-column')
        return pl.repeat(UNKNOWN, len(documents), eager=True)
    labels = pl.Series(one_chunk(documents[name])).cast(pl.String).str.replace(MISSING_MARK, UNKNOWN).fill_null(UNKNOWN)
    codes = {label: from_label(label) for label in labels.unique(maintain_order=True)}
    if wrong := [label for label, code in codes.items() if code is None]:
        named = ", ".join(f'"{label[:SHOWN_CHARS]}"' for label in wrong[:MAX_NAMED])
        message = f'"{wanted}" names no language in {named}, so it counts as unclear. Write a code, such as fr'
        context.note(documents["doc_id"][labels.index_of(wrong[0])].as_py(), message)
    return labels.replace_strict(codes, return_dtype=pl.String).fill_null(UNKNOWN)
