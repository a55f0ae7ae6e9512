"""Writing a batch as the files of a shard, and what is counted of its documents on the way."""

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Batch
from corpusdb.formats.common.cursor import Cursor
from corpusdb.formats.common.records import RowsBatch
from corpusdb.languages.codes import UNKNOWN
from corpusdb.store.columns import CORE_COLUMNS
from corpusdb.store.files import File, write_table
from corpusdb.store.metadata import DETECTED_LANG, TEXT
from corpusdb.store.shards import Shard, spans_of
from corpusdb.tagging.shard_writer import ShardWriter

_DOCUMENT_COLUMNS = ("doc_id", "id", "space_before")  # the view takes the others, `detected_lang` too, as metadata
_REJECTS = pa.schema({"source": pa.int64(), "line": pa.int64(), "reason": pa.string(), "text": pa.string()})


def kinds_of(batch: Batch) -> dict[str, str]:
    """Each metadata column, and its kind."""
    names = [name for name in batch.documents.column_names if name not in _DOCUMENT_COLUMNS]
    return {name: batch.kinds.get(name, TEXT) for name in names}


def write_shard(
    writer: ShardWriter, batch: Batch, *, sources: list[int], rejects: list[dict[str, Any]]
) -> tuple[Shard, File]:
    """Write all the files of a shard. Returns it, and its word counts."""
    root = writer.root
    written = writer.write(batch.tokens)
    shard = Shard(
        tokens=written.file,
        documents=write_table(root, "documents", batch.documents),
        sentences=written.sentences,
        sources=sources,
        input_columns=[name for name in batch.tokens.column_names if name not in CORE_COLUMNS],
        metadata=kinds_of(batch),
        rejects=write_table(root, "rejects", pa.Table.from_pylist(rejects, _REJECTS)) if rejects else None,
        languages=count_languages(batch.documents),
        hashes=write_hashes(root, batch.tokens, batch.documents),
    )
    return shard, written.counts


def write_hashes(root: Path, tokens: pa.Table, documents: pa.Table) -> File:
    """Store a hash of the text of each document in a shard."""
    from corpusdb.text.hashing import document_hashes  # slow to import

    return write_table(root, "hashes", document_hashes(tokens, documents), repetitive=False)


def count_empty(batch: Batch, cursor: Cursor) -> int:
    """What a batch adds to the documents that have no tokens. `cursor` is where the shard before it ended."""
    count = batch.textless_rows if isinstance(batch, RowsBatch) else 0
    _, sizes = spans_of(batch.tokens, batch.documents["doc_id"].to_numpy())
    count += int(np.count_nonzero(sizes == 0))
    if cursor.doc_id in batch.tokens["doc_id"][:1].to_pylist() and not cursor.sentences:
        count -= 1  # an earlier shard has counted this document, whose first token comes only now
    return count


def count_languages(documents: pa.Table) -> dict[str, int]:
    """By `detected_lang`, which the documents of format 1 lack."""
    if DETECTED_LANG not in documents.column_names:
        return {}
    counts = pl.Series("lang", documents[DETECTED_LANG], pl.String).fill_null(UNKNOWN).value_counts()
    return dict(counts.sort("lang").rows())
