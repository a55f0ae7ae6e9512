"""Numbering the tokens of a document that goes on from one block into the next."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
from msgspec import Struct

from corpusdb.formats.common.base import Batch
from corpusdb.native.arrays import empty
from corpusdb.store.columns import CORE_COLUMNS
from corpusdb.store.shards import IDS_PER_SOURCE


class Cursor(Struct, frozen=True):
    """How far the last document has come: its id (line 0 if an earlier shard started it), sentences and characters."""

    doc_id: int = 0
    sentences: int = 0
    chars: int = 0

    def then(self, later: "Cursor") -> "Cursor":
        if later.doc_id % IDS_PER_SOURCE:
            return later
        return Cursor(self.doc_id, self.sentences + later.sentences, self.chars + later.chars)


def end_of(batch: Batch) -> Cursor:
    last = batch.tokens.select(CORE_COLUMNS).slice(max(0, len(batch.tokens) - 1)).to_pylist()
    declared = batch.documents["doc_id"][-1].as_py() if len(batch.documents) else 0
    if not last or declared > last[0]["doc_id"]:
        return Cursor(declared)
    token = last[0]
    return Cursor(token["doc_id"], token["sentence"], token["start"] + len(token["form"]) + len(token["space_after"]))


def continued(batch: Batch, cursor: Cursor) -> Batch:
    """Number the tokens that open a batch as the sequel of the document at `cursor`."""
    tokens = batch.tokens
    doc_ids = tokens["doc_id"].to_numpy()
    if not len(tokens) or doc_ids[0] % IDS_PER_SOURCE:
        return batch
    count = np.searchsorted(doc_ids, doc_ids[0], side="right")
    for name, step in ("doc_id", cursor.doc_id - doc_ids[0]), ("sentence", cursor.sentences), ("start", cursor.chars):
        old, new = tokens[name].to_numpy(), empty(len(tokens), np.int64)
        np.add(old[:count], step, out=new[:count])
        new[count:] = old[count:]
        tokens = tokens.set_column(tokens.column_names.index(name), name, pa.array(new))
    return replace(batch, tokens=tokens)
