"""What the formats with a document a row share: finding the text and id columns, and keeping the rest."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from corpusdb.formats.common.base import Batch, ReadContext
from corpusdb.formats.common.columns import Column, as_text, first_stray, ids_of, joined, made_text

RESERVED = frozenset({"corpus", "doc_id", "source", "id", "encoding", "space_before", "detected_lang"})
Part = tuple[Any, pa.Array, list[tuple[str, Column]]]  # a run of documents: doc_ids, texts, and the other columns


def wanted(context: ReadContext, role: str) -> str:
    """The name of the `text` or `id` column."""
    return context.options.get(f"{role}_column", role)


def nested_columns(context: ReadContext) -> list[str]:
    return [name for role in ("text", "id") if "." in (name := wanted(context, role))]


def find_column(names: Iterable[str], name: str) -> str | None:
    """The column of that name, or else one that differs only in letter case or surrounding space."""
    names = list(names)
    return name if name in names else next((n for n in names if n.strip().lower() == name.strip().lower()), None)


def missing_column(context: ReadContext, names: Iterable[str], noun: str) -> str | None:
    """Why a record with these fields cannot be read, if it lacks the text column or a named id column."""
    names = list(names)
    for role in ("text", "id") if "id_column" in context.options else ("text",):
        if find_column(names, wanted(context, role)) is None:
            likely = next((n for n in names if n.lower() in ("body", "content", "document", "sentence")), "NAME")
            example = likely if role == "text" else "NAME"
            found = ", ".join(names[:20]) or "none"
            return f'no "{wanted(context, role)}" {noun} (found: {found}). Name it with --{role}-column {example}.'
    return None


def documents_batch(parts: list[Part], context: ReadContext) -> Batch:
    """Tokenise the texts. A metadata column whose name is taken gets the prefix `meta_`."""
    ids, spellings, pieces = [], dict[str, str](), dict[str, dict[int, Column]]()
    for number, (doc_ids, _, others) in enumerate(parts):
        names = [name for name, _ in others]
        id_column = find_column(names, wanted(context, "id"))
        own = others.pop(names.index(id_column))[1].values if id_column is not None else pa.nulls(len(doc_ids))
        ids.append(ids_of(own.to_pylist()) if pa.types.is_floating(own.type) else as_text(own))
        taken = set(RESERVED)
        for name, column in others:
            name = name.strip().replace("\0", "") or "unnamed"
            while name.lower() in taken:
                name = f"meta_{name}"
            taken.add(name.lower())
            if not column.is_empty:
                pieces.setdefault(spellings.setdefault(name.lower(), name), {})[number] = column
    metadata = {
        name: joined([found.get(number, len(part[0])) for number, part in enumerate(parts)])
        for name, found in pieces.items()
    }
    doc_ids = np.concatenate([np.asarray(part[0], np.int64) for part in parts])
    for name, column in metadata.items():
        if (row := first_stray(column)) is not None:
            context.note(int(doc_ids[row]), made_text(name, column.values[row].as_py()))
    tokens, space_before = context.tokeniser(pa.concat_arrays([part[1].cast(pa.string()) for part in parts]), doc_ids)
    columns = {"doc_id": doc_ids, "id": pa.concat_arrays(ids), "space_before": space_before}
    documents = pa.table(columns | {name: column.values for name, column in metadata.items()})
    return Batch(tokens, documents, {name: column.kind for name, column in metadata.items()})
