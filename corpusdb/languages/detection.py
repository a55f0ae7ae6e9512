"""Telling a text's language by the packs' function words."""

from functools import cache

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.native.arrays import Array, concatenated_ranges, dictionary_encode
from corpusdb.native.compiling import kernel
from corpusdb.native.string_table import StringTable

UNKNOWN = "und"
TOKENS = 150  # of each document
MIN_HITS, MIN_LEAD = 4, 1.0  # function words of the best language, and its score over the next
MIN_SHARE, MIN_WORDS = 0.12, 40  # with so many words and so few of them function words, the language has no pack


@cache
def _table() -> tuple[list[str], StringTable, Array]:
    """A word counts for less the more languages have it, and a single letter for less again."""
    codes = built_in_codes()
    lists = [{word.rstrip("'") for word in Pack(code).function_words} for code in codes]
    words = sorted(set().union(*lists))
    has = np.array([[word in own for own in lists] for word in words], np.float32)
    weights = has / np.sqrt(has.sum(1, keepdims=True)) * np.array([[0.5 if len(word) == 1 else 1] for word in words])
    return codes, StringTable(pl.Series(words)), weights.astype(np.float32)


def languages(forms: pa.ChunkedArray, firsts: Array, lengths: Array) -> pa.Array:
    """For each run of tokens: a pack's code, `UNKNOWN`, or null if it is too short or unclear."""
    codes, numbering, weights = _table()
    ids, values = dictionary_encode(forms)
    ids = ids[concatenated_ranges(firsts, lengths)]
    used = np.flatnonzero(np.bincount(ids, minlength=len(values)))
    words = pl.Series(values.take(used), dtype=pl.String).str.to_lowercase().str.replace(r"['’].*", "")
    rows = np.full(len(values), -2, np.int32)
    rows[used] = np.where(words.str.contains(r"^\p{L}").to_numpy(), numbering.find(words), -2)
    scores, hits, counted = _scores(rows[ids], np.array(lengths, np.int64), weights)
    best, ranked = scores.argmax(1), np.sort(scores, 1)
    hits = hits[np.arange(len(best)), best]
    is_rare = hits < MIN_SHARE * counted
    is_clear = ~is_rare & (hits >= MIN_HITS) & (ranked[:, -1] - ranked[:, -2] >= MIN_LEAD)
    is_unknown = is_rare & (counted >= MIN_WORDS)
    return pa.array([*codes, UNKNOWN]).take(
        pa.array(np.where(is_clear, best, len(codes)), mask=~(is_clear | is_unknown))
    )


@kernel()
def _scores(rows: Array, lengths: Array, weights: Array) -> tuple[Array, Array, Array]:
    """A row is -1 for another word, and -2 for a token that is no word."""
    scores, hits = np.zeros((2, len(lengths), weights.shape[1]), np.float32)
    counted, token = np.zeros(len(lengths), np.int32), 0
    for run in range(len(lengths)):
        for row in rows[token : token + lengths[run]]:
            counted[run] += row > -2
            for language in range(weights.shape[1] if row >= 0 else 0):
                scores[run, language] += weights[row, language]
                hits[run, language] += weights[row, language] > 0
        token += lengths[run]
    return scores, hits, counted


def of_documents(tokens: pa.Table, documents: pa.Table) -> pa.Array:
    firsts, ends = (
        np.searchsorted(tokens["doc_id"].to_numpy(), documents["doc_id"].to_numpy(), side=s) for s in ("left", "right")
    )
    return languages(tokens["form"], firsts, np.minimum(ends - firsts, TOKENS))
