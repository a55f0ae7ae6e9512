"""What a load task finds out about a batch's documents, besides their tokens and metadata."""

import numpy as np
import polars as pl

from corpusdb.formats.common.base import Batch
from corpusdb.formats.common.cursor import Cursor
from corpusdb.formats.common.records import RowsBatch
from corpusdb.store.shards import IDS_PER_SOURCE


def count_empty(batch: Batch, cursor: Cursor) -> int:
    """What a batch adds to the documents that have no tokens. `cursor` is where the shard before it ended."""
    count = batch.textless_rows if isinstance(batch, RowsBatch) else 0
    doc_ids = batch.documents["doc_id"].to_numpy()
    token_doc_ids = batch.tokens["doc_id"].to_numpy()
    sizes = np.searchsorted(token_doc_ids, doc_ids, side="right") - np.searchsorted(token_doc_ids, doc_ids)
    count += int(np.count_nonzero(sizes == 0))
    if cursor.doc_id in token_doc_ids[:1] and not cursor.sentences:
        count -= 1  # an earlier shard has counted this document, whose first token comes only now
    return count


def detect_languages(batch: Batch) -> list[tuple[int, str, int]]:
    """Add the column `detected_lang` to the documents, and count its values by source."""
    from corpusdb.languages import detection  # a run with nothing new should not pay for it

    found = detection.of_documents(batch.tokens, batch.documents)
    batch.documents = batch.documents.append_column("detected_lang", found)
    rows = pl.DataFrame({"source": batch.documents["doc_id"].to_numpy() // IDS_PER_SOURCE, "lang": found})
    return rows.drop_nulls().group_by("source", "lang", maintain_order=True).len().rows()
