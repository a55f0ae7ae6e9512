"""The languages of a shard's documents, where nearly all are expected to be in one.

The detector takes longer over a short document than all the rest of the job does. So of very many documents, it is
shown only some. A language that is common in the shard shows in an even sample, and then every document is looked at.
One that is rare there has rare words, so its documents come first when all are sorted by how familiar their words are.
Those are looked at in that order until only the usual language is met, and the others are taken to be in it.
"""

from collections import Counter

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.languages import detection
from corpusdb.languages.codes import UNKNOWN
from corpusdb.native.arrays import Array, dictionary_encode, read_only
from corpusdb.native.compiling import kernel
from corpusdb.store.shards import spans_of

ROUND = 200  # documents in the sample, and in each round of the unfamiliar ones
FEW = 3 * ROUND  # of so many, each is looked at
MIN_TOKENS = 4  # with fewer, a document's language is unknown
MIXED_SHARE = 0.03  # of the sample's clear documents: more than the detector's own errors on single sentences
STEPS_OF_FAMILIARITY = 1000  # to a unit of the logarithm; 16-bit integers sort fastest
MAX_UNCLEAR_ROUNDS = 5  # rounds that may end with no verdict, as on lists of names


def of_documents(tokens: pa.Table, doc_ids: Array, expected: str | None = None) -> pl.Series:
    """Each document's language. The tokens are in the order of `doc_id`."""
    starts, lengths = spans_of(tokens, doc_ids)
    languages = pl.repeat(UNKNOWN, len(doc_ids), eager=True)

    def look_at(documents: Array) -> Counter[str]:
        """Detect some documents' languages. Returns how many were clearly in each."""
        excerpts = detection.excerpts_of_tokens(tokens["form"], starts[documents], lengths[documents])
        found = detection.of_excerpts(excerpts, expected)
        languages.scatter(documents, pl.Series(found, dtype=pl.String))
        return Counter(lang for lang in found if lang != UNKNOWN)

    if len(doc_ids) <= FEW:
        look_at(np.flatnonzero(lengths))
        return languages
    candidates = np.flatnonzero(lengths >= MIN_TOKENS)
    step = len(candidates) // ROUND + 1
    usual = _usual_language(look_at(candidates[::step]))
    unseen = np.delete(candidates, slice(None, None, step))
    if usual is None:
        look_at(unseen)
        return languages

    languages.scatter(unseen, usual)
    unseen = unseen[np.argsort(_familiarity(tokens["form"], starts[unseen], lengths[unseen]), kind="stable")]
    unclear_rounds = 0
    for start in range(0, len(unseen), ROUND):
        found = look_at(unseen[start : start + ROUND])
        has_others = found.total() - found[usual] > MIXED_SHARE * ROUND
        is_unclear = found.total() < ROUND / 2
        unclear_rounds += is_unclear and not has_others
        if not has_others and (not is_unclear or unclear_rounds >= MAX_UNCLEAR_ROUNDS):
            break
    return languages


def _usual_language(sample: Counter[str]) -> str | None:
    """None if the sample is mixed, and `UNKNOWN` if the documents are mostly too short to tell."""
    if sample.total() < MIXED_SHARE * ROUND:
        return UNKNOWN
    [(lang, count)] = sample.most_common(1)
    return lang if count >= (1 - MIXED_SHARE) * sample.total() else None


def _familiarity(forms: pa.ChunkedArray, starts: Array, lengths: Array) -> Array:
    """For each span of tokens, the mean logarithm of its forms' counts in the shard."""
    codes, distinct = dictionary_encode(forms)
    codes = read_only(codes, np.int32)
    counts = np.zeros(len(distinct), np.int32)
    _count(codes, counts)
    log_counts = (STEPS_OF_FAMILIARITY * np.log1p(counts)).astype(np.int32)
    means = np.empty(len(starts), np.int16)
    _average_spans(codes, log_counts, starts, lengths, means)
    return means


@kernel()
def _count(codes: Array, counts: Array) -> None:
    """`np.bincount`, which would first widen and check every code. Both are int32."""
    for token in range(len(codes)):
        counts[codes[token]] += 1


@kernel()
def _average_spans(codes: Array, values: Array, starts: Array, lengths: Array, means: Array) -> None:
    """Fill `means` (int16 [span]) from each form's value. tests/languages/test_detection.py has a case by hand."""
    for span in range(len(starts)):
        total = 0
        for token in range(starts[span], starts[span] + lengths[span]):
            total += values[codes[token]]
        means[span] = total // lengths[span]
