"""The languages of a shard's documents, where nearly all are expected to be in one.

The detector takes longer over a short document than all the rest of the job does. So of very many documents, it is
shown only some. A language that is common in the shard shows in an even sample, and then every document is looked at.
One that is rare there has rare words, so its documents come first when all are sorted by how familiar their words are.
Those are looked at in that order until only the usual language is met, and the others are taken to be in it.
"""

from collections import Counter

import numpy as np
import pyarrow as pa

from corpusdb.languages import detection
from corpusdb.languages.codes import UNKNOWN
from corpusdb.native.arrays import Array, dictionary_encode

ROUND = 200  # documents in the sample, and in each round of the unfamiliar ones
FEW = 3 * ROUND  # of so many, each is looked at
MIN_TOKENS = 4  # with fewer, a document's language is unknown
MIXED_SHARE = 0.03  # of the sample's clear documents: more than the detector's own errors on single sentences
MAX_UNCLEAR_ROUNDS = 5  # rounds that may end with no verdict, as on lists of names


def of_documents(tokens: pa.Table, doc_ids: Array, expected: str | None = None) -> Array:
    """Each document's language, as an array of strings. The tokens are in the order of `doc_id`."""
    starts, lengths = detection.spans_of(tokens, doc_ids)
    languages = np.full(len(doc_ids), UNKNOWN, "U3")

    def look_at(documents: Array) -> Counter[str]:
        """Detect some documents' languages. Returns how many were clearly in each."""
        excerpts = detection.excerpts_of_tokens(tokens["form"], starts[documents], lengths[documents])
        found = detection.of_excerpts(excerpts, expected)
        languages[documents] = found
        return Counter(lang for lang in found if lang != UNKNOWN)

    if len(doc_ids) <= FEW:
        look_at(np.flatnonzero(lengths))
        return languages
    candidates = np.flatnonzero(lengths >= MIN_TOKENS)
    step = len(candidates) // ROUND + 1
    usual = _usual_language(look_at(candidates[::step]))
    unseen = np.setdiff1d(candidates, candidates[::step], assume_unique=True)
    if usual is None:
        look_at(unseen)
        return languages

    languages[unseen] = usual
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
    codes, _ = dictionary_encode(forms)
    log_counts = np.log1p(np.bincount(codes), dtype=np.float32)
    of_token = np.append(log_counts[codes], np.float32(0))  # so that a span may end at the last token
    edges = np.column_stack([starts, starts + lengths]).ravel()
    return np.add.reduceat(of_token, edges)[::2] / lengths
