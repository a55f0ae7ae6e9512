"""What the formats with a document a row share: finding the text and id columns, and keeping the rest as metadata."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from corpusdb.formats.common.base import Batch, ReadContext
from corpusdb.formats.common.metadata_values import Column, as_text, concatenate, ids_of
from corpusdb.native.arrays import Array
from corpusdb.store.metadata import DETECTED_LANG

# The built-in columns of the view `documents`. A metadata column of such a name gets the prefix `meta_`.
RESERVED = frozenset({"corpus", "doc_id", "source", "id", "encoding", "space_before", DETECTED_LANG})
_LIKELY_TEXT_COLUMNS = ("body", "content", "document", "sentence")  # to suggest, when there is no `text`
_MAX_NAMES_SHOWN = 20
_QUOTED_CHARS = 80  # of a name, in a message


class Field(NamedTuple):
    """A column under the name that its file gives it. Two fields of one file may have the same name."""

    name: str
    column: Column


class Records(NamedTuple):
    """A run of documents that have the same fields."""

    doc_ids: list[int] | Array
    texts: pa.Array
    fields: list[Field]  # all but the text; the id is among them, if there is one


@dataclass
class RowsBatch(Batch):
    """The batch of a format in which a row with no text is no document."""

    textless_rows: int = 0


def text_column(context: ReadContext) -> str:
    return context.options.get("text_column", "text")


def id_column(context: ReadContext) -> str:
    return context.options.get("id_column", "id")


def nested_columns(context: ReadContext) -> list[str]:
    """Those of the text and id columns that the user has named by a path, such as `post.body`."""
    return [name for name in (text_column(context), id_column(context)) if "." in name]


def name_key(name: str) -> str:
    """Two names count as the same if they differ only in letter case or surrounding space."""
    return name.strip().lower()


def find_column(names: Iterable[str], wanted: str) -> str | None:
    """The wanted name if it is among these, or else the first that counts as the same."""
    names = list(names)
    if wanted in names:
        return wanted
    return next((name for name in names if name_key(name) == name_key(wanted)), None)


def text_index(names: list[str], context: ReadContext) -> int:
    """The place of the text column among names that `missing_column` has accepted."""
    return names.index(find_column(names, text_column(context)) or "")


def missing_column(context: ReadContext, names: Iterable[str], noun: str) -> str | None:
    """Why a record with these names cannot be read, if it lacks the text column or an id column that the user named.

    `noun` is the format's own word: "column" or "field".
    """
    names = list(names)
    if find_column(names, text_column(context)) is None:
        missing = text_column(context)
        likely = next((name for name in names if name.lower() in _LIKELY_TEXT_COLUMNS), "NAME")
        remedy = f"--text-column {likely}"
    elif "id_column" in context.options and find_column(names, id_column(context)) is None:
        missing = id_column(context)
        remedy = "--id-column NAME"
    else:
        return None
    found = ", ".join(name[:_QUOTED_CHARS] for name in names[:_MAX_NAMES_SHOWN]) or "none"
    return f'no "{missing}" {noun} (found: {found}). Name it with {remedy}.'


def documents_batch(runs: list[Records], context: ReadContext) -> Batch:
    """Tokenise the records' texts, and make their other fields into the rows of documents."""
    doc_ids = np.concatenate([np.asarray(run.doc_ids, np.int64) for run in runs])
    ids = pa.concat_arrays([_ids(run, context) for run in runs])
    metadata = _merge_metadata(runs, context)
    texts = pa.concat_arrays([run.texts.cast(pa.string()) for run in runs])
    tokens, space_before = context.tokeniser(texts, doc_ids)
    columns = {"doc_id": doc_ids, "id": ids, "space_before": space_before}
    columns |= {name: column.values for name, column in metadata.items()}
    kinds = {name: column.kind for name, column in metadata.items()}
    return Batch(tokens, pa.table(columns), kinds)


def _id_field(run: Records, context: ReadContext) -> Field | None:
    name = find_column([field.name for field in run.fields], id_column(context))
    return next((field for field in run.fields if field.name == name), None)


def _ids(run: Records, context: ReadContext) -> pa.Array:
    """The documents' own ids as text; nulls if they have none."""
    field = _id_field(run, context)
    if field is None:
        return pa.nulls(len(run.doc_ids), pa.string())
    values = field.column.values
    if pa.types.is_floating(values.type):
        return ids_of(values.to_pylist())
    return as_text(values)


def _metadata(run: Records, context: ReadContext) -> dict[str, Column]:
    """The fields that are not the id and hold any value, each under a name that SQL can tell from all others."""
    id_field = _id_field(run, context)
    taken = set(RESERVED)
    metadata = {}
    for field in run.fields:
        if field is id_field:
            continue
        name = field.name.strip().replace("\0", "") or "unnamed"
        while name.lower() in taken:
            name = f"meta_{name}"
        taken.add(name.lower())
        if not field.column.is_empty:
            metadata[name] = field.column
    return metadata


def _merge_metadata(runs: list[Records], context: ReadContext) -> dict[str, Column]:
    """Each metadata column over all the runs. Names that differ in case are one column, spelled as it first was."""
    spellings: dict[str, str] = {}
    parts: dict[str, list[Column | None]] = {}  # for each column, its part in each run
    for number, run in enumerate(runs):
        for name, column in _metadata(run, context).items():
            spelling = spellings.setdefault(name.lower(), name)
            if spelling not in parts:
                parts[spelling] = [None] * len(runs)
            parts[spelling][number] = column
    lengths = [len(run.doc_ids) for run in runs]
    return {name: concatenate(columns, lengths) for name, columns in parts.items()}
