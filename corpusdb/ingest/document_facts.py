"""What a load task finds out about a batch's documents, besides their tokens and metadata."""

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Batch
from corpusdb.formats.common.cursor import Cursor
from corpusdb.formats.common.records import RowsBatch
from corpusdb.languages.codes import UNKNOWN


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


def count_languages(documents: pa.Table) -> dict[str, int]:
    """By `detected_lang`, which the documents of format 1 lack."""
    if "detected_lang" not in documents.column_names:
        return {}
    counts = pl.Series("lang", documents["detected_lang"], pl.String).fill_null(UNKNOWN).value_counts()
    return dict(counts.sort("lang").rows())
