"""Numbering the tokens of a document that goes on from one block into the next.

A block is read on its own, so its sentences count from 1, its characters from 0, and a document that it continues
has a stand-in id (see `CONTINUED_LINE`). A cursor carries what is needed to put those right.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa
from msgspec import Struct

from corpusdb.formats.common.base import Batch, is_continued
from corpusdb.native.arrays import pooled_empty
from corpusdb.store.columns import CORE_COLUMNS
from corpusdb.store.metadata import DETECTED_LANG


class Cursor(Struct, frozen=True):
    """How far the last document has come."""

    doc_id: int = 0  # the stand-in, if the document started before the stretch that this cursor covers
    sentences: int = 0
    chars: int = 0
    lang: str | None = None  # as it was detected where the document started

    def then(self, later: "Cursor") -> "Cursor":
        """The cursor after a further batch, given that batch's own `end_of`."""
        if not is_continued(later.doc_id):
            return later
        return Cursor(self.doc_id, self.sentences + later.sentences, self.chars + later.chars, self.lang)


def end_of(batch: Batch) -> Cursor:
    """Where a batch ends, by its own numbering. Take it before `continued` renumbers the batch."""
    last_doc_id = batch.documents["doc_id"][-1].as_py() if len(batch.documents) else 0
    lang = None
    if len(batch.documents) and DETECTED_LANG in batch.documents.column_names:
        lang = batch.documents[DETECTED_LANG][-1].as_py()
    if not len(batch.tokens):
        return Cursor(last_doc_id, lang=lang)
    [token] = batch.tokens.select(CORE_COLUMNS).slice(len(batch.tokens) - 1).to_pylist()
    if last_doc_id > token["doc_id"]:  # the last document has no tokens yet
        return Cursor(last_doc_id, lang=lang)
    chars = token["start"] + len(token["form"]) + len(token["space_after"])
    return Cursor(token["doc_id"], token["sentence"], chars, lang)


def continued(batch: Batch, cursor: Cursor) -> Batch:
    """Renumber the tokens that open a batch, as the continuation of the document at `cursor`."""
    tokens = batch.tokens
    doc_ids = tokens["doc_id"].to_numpy()
    if not len(tokens) or not is_continued(doc_ids[0]):
        return batch
    count = np.searchsorted(doc_ids, doc_ids[0], side="right")  # the tokens of that document
    shifts = {"doc_id": cursor.doc_id - doc_ids[0], "sentence": cursor.sentences, "start": cursor.chars}
    for name, shift in shifts.items():
        old = tokens[name].to_numpy()
        new = pooled_empty(len(tokens), np.int64)
        np.add(old[:count], shift, out=new[:count])
        new[count:] = old[count:]
        tokens = tokens.set_column(tokens.column_names.index(name), name, pa.array(new))
    return replace(batch, tokens=tokens)
