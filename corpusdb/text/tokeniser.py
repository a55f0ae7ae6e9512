"""Lossless tokenising of many documents at once.

The text is split at white space, each chunk that the worker has not met is cut into tokens, and the cuts are spread
back over the text.
"""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.native.arrays import Array
from corpusdb.native.worker_cache import WorkerCache
from corpusdb.text.roles import FORCED
from corpusdb.text.sentences import offsets_from_ends
from corpusdb.text.words import TokeniserRules


@dataclass(frozen=True)
class Tokeniser:
    rules: TokeniserRules
    pretokenised: bool = False  # white space alone separates tokens
    by_line: bool = False  # each line is one sentence

    def __call__(self, texts: pa.Array, doc_ids: Array) -> tuple[pa.Table, pa.Array]:
        """The token rows of the texts, and the white space before each text's first token."""
        from corpusdb.text import boundaries, chunks, scanning  # Numba is slow to import, and a rerun never gets here

        with _memories(self).borrowed(partial(chunks.Cutter, self.rules, self.pretokenised, self.by_line)) as cutter:
            cut = cutter.cut(texts)
        ends = np.zeros(len(cut.roles), bool)
        ends[scanning.having(cut.roles, FORCED)] = True
        ends[cut.bounds[cut.bounds > 0] - 1] = True
        bounds = offsets_from_ends(
            ends if self.by_line else boundaries.sentence_ends(cut.roles, cut.widths, cut.bounds, ends)
        )
        indents = pl.Series(cut.space_before).str.len_chars().to_numpy()
        return token_table(doc_ids, cut.bounds, bounds, cut.widths, indents, cut.forms, cut.spaces), cut.space_before


@lru_cache(maxsize=4)
def _memories(_: Tokeniser) -> WorkerCache:
    return WorkerCache()


def token_table(
    doc_ids: Array, doc_bounds: Array, bounds: Array, widths: Array, indents: Array, form: pa.Array, space: pa.Array
) -> pa.Table:
    """Token rows. `widths` counts each token's characters with its space; `indents` those before each document."""
    from corpusdb.text import scanning

    doc_id, sentence, position, start = scanning.numbered((doc_ids, doc_bounds, indents), bounds, widths)
    return pa.table(
        {
            "doc_id": doc_id,
            "sentence": sentence,
            "position": position,
            "form": form,
            "start": start,
            "space_after": space,
        }
    )
