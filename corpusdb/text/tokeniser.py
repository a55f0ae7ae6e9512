"""Lossless tokenising of many documents at once.

1. The texts are split at white space into chunks, and each chunk is looked up in a cache (`chunks.py`).
2. A chunk that is new is split into tokens by regular expressions (`words.py`).
3. Sentence ends follow from a few bits for each token (`boundaries/`).
4. The tokens are numbered, and become rows.

A rerun with no new text needs none of those modules, so they are imported on first use.
"""

from dataclasses import dataclass
from functools import lru_cache

import polars as pl
import pyarrow as pa

from corpusdb.native.arrays import Array
from corpusdb.native.worker_cache import WorkerCache
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.sentences import offsets_from_ends

_CACHED_TOKENISERS = 16  # enough for a feed in every language that has a pack


@dataclass(frozen=True)
class Tokeniser:
    """Splits texts into sentences and tokens, from which they can be rebuilt exactly."""

    rules: TokeniserRules
    pretokenised: bool = False  # white space alone separates tokens
    by_line: bool = False  # each line is one sentence

    def rules_for(self, text: str) -> TokeniserRules:
        """The rules by which this text will be tokenised. A subclass may choose them by its language."""
        return self.rules

    def __call__(self, texts: pa.Array, doc_ids: Array) -> tuple[pa.Table, pa.Array]:
        """The token rows of the texts, and the white space before each text's first token."""
        from corpusdb.text.boundaries.ends import forced_ends, sentence_ends
        from corpusdb.text.chunks import ChunkCache

        with _chunk_caches(self).borrowed(lambda: ChunkCache(self.rules, self.pretokenised, self.by_line)) as cache:
            tokens = cache.tokenise(texts)
        ends = forced_ends(tokens.roles, tokens.text_offsets)
        if not self.by_line:
            ends = sentence_ends(roles=tokens.roles, widths=tokens.widths, lines=tokens.lines, forced=ends)
        rows = token_table(
            doc_ids=doc_ids,
            document_offsets=tokens.text_offsets,
            sentence_offsets=offsets_from_ends(ends),
            widths=tokens.widths,
            indents=pl.Series(tokens.space_before).str.len_chars().to_numpy(),
            form=tokens.forms,
            space=tokens.spaces,
        )
        return rows, tokens.space_before


@lru_cache(maxsize=_CACHED_TOKENISERS)
def _chunk_caches(_: Tokeniser) -> WorkerCache:
    """The cache that equal tokenisers share. It is not a field, since a tokeniser is sent to workers."""
    return WorkerCache()


def token_table(
    *,
    doc_ids: Array,
    document_offsets: Array,
    sentence_offsets: Array,
    widths: Array,
    indents: Array,
    form: pa.Array,
    space: pa.Array,
) -> pa.Table:
    """Make the core columns of some documents' tokens.

    doc_ids: each document's id
    document_offsets, sentence_offsets: the offsets of the documents and of the sentences, in tokens
    widths: each token's characters, with its space
    indents: the characters before each document's first token
    form, space: each token, and the white space after it
    """
    from corpusdb.text.scanning import Documents, locate_tokens

    locations = locate_tokens(Documents(doc_ids, document_offsets, indents), sentence_offsets, widths)
    return pa.table(
        {
            "doc_id": locations.doc_id,
            "sentence": locations.sentence,
            "position": locations.position,
            "form": form,
            "start": locations.start,
            "space_after": space,
        }
    )
