"""Telling a text's language by the packs' function words."""

from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.native.arrays import Array, concatenated_ranges, dictionary_encode
from corpusdb.native.compiling import kernel
from corpusdb.native.string_table import StringTable

UNKNOWN = "und"
TOKENS_PER_DOCUMENT = 150  # from its start
# A language is clear if the text has so many of its function words, and its score leads the next by so much.
MIN_HITS = 4
MIN_LEAD = 1.0
# A text of so many words is in a language with no pack if fewer than this share are the best language's function words.
MIN_WORDS = 40
MIN_SHARE = 0.12
SINGLE_LETTER_WEIGHT = 0.5

# What a token is, where it is not one of the function words.
_OTHER_WORD = -1
_NO_WORD = -2


class _FunctionWords(NamedTuple):
    codes: list[str]  # the languages
    words: StringTable
    weights: Array  # float32 [word, language]; 0 where the language lacks the word


class _Scores(NamedTuple):
    scores: Array  # float32 [span, language]: the sum of its function words' weights
    hits: Array  # float32 [span, language]: their number
    words: Array  # int32 [span]: the number of all words


def of_documents(tokens: pa.Table, documents: pa.Table) -> pa.Array:
    """Each document's language, as `languages` gives it. The tokens are in the order of `doc_id`."""
    document_of_token = tokens["doc_id"].to_numpy()
    doc_ids = documents["doc_id"].to_numpy()
    starts = np.searchsorted(document_of_token, doc_ids, side="left")
    ends = np.searchsorted(document_of_token, doc_ids, side="right")
    return languages(tokens["form"], starts, np.minimum(ends - starts, TOKENS_PER_DOCUMENT))


def languages(forms: pa.ChunkedArray, starts: Array, lengths: Array) -> pa.Array:
    """For each span of tokens: a pack's code, `UNKNOWN`, or null if it is too short or unclear."""
    known = _function_words()
    token_words = _find_words(forms, concatenated_ranges(starts, lengths), known.words)
    found = _score(token_words, np.array(lengths, np.int64), known.weights)

    best = found.scores.argmax(1)
    ranked = np.sort(found.scores, 1)
    lead = ranked[:, -1] - ranked[:, -2]
    hits = found.hits[np.arange(len(best)), best]
    has_few_hits = hits < MIN_SHARE * found.words
    is_clear = ~has_few_hits & (hits >= MIN_HITS) & (lead >= MIN_LEAD)
    is_unknown = has_few_hits & (found.words >= MIN_WORDS)

    names = [*known.codes, UNKNOWN]
    choices = np.where(is_clear, best, names.index(UNKNOWN))
    return pa.array(names).take(pa.array(choices, mask=~(is_clear | is_unknown)))


@cache
def _function_words() -> _FunctionWords:
    """Those of all the packs. A word weighs less the more languages have it, and a single letter less again."""
    codes = built_in_codes()
    by_language = [{word.rstrip("'") for word in Pack(code).function_words} for code in codes]
    words = sorted(set().union(*by_language))
    is_listed = np.array([[word in listed for listed in by_language] for word in words], np.float32)
    by_rarity = is_listed / np.sqrt(is_listed.sum(1, keepdims=True))
    by_length = np.array([SINGLE_LETTER_WEIGHT if len(word) == 1 else 1 for word in words])
    weights = by_rarity * by_length[:, None]
    return _FunctionWords(codes, StringTable(pl.Series(words)), weights.astype(np.float32))


def _find_words(forms: pa.ChunkedArray, tokens: Array, function_words: StringTable) -> Array:
    """For each of the given tokens, its index among the function words, `_OTHER_WORD` or `_NO_WORD`."""
    ids, distinct_forms = dictionary_encode(forms)
    ids = ids[tokens]
    is_used = np.zeros(len(distinct_forms), bool)
    is_used[ids] = True
    used = np.flatnonzero(is_used)

    words = pl.Series(distinct_forms.take(used), dtype=pl.String).str.to_lowercase()
    words = words.str.replace(r"['’].*", "")  # "l'homme" counts as "l"
    is_word = words.str.contains(r"^\p{L}").to_numpy()
    of_form = np.full(len(distinct_forms), _NO_WORD, np.int32)
    of_form[used] = np.where(is_word, function_words.find(words, missing=_OTHER_WORD), _NO_WORD)
    return of_form[ids]


@kernel()
def _score(token_words: Array, lengths: Array, weights: Array) -> _Scores:
    """Add up each span's function words.

    `token_words` (int32) is what `_find_words` gives, for the spans end to end; `lengths` (int64) has a span's tokens.
    """
    language_count = weights.shape[1]
    scores = np.zeros((len(lengths), language_count), np.float32)
    hits = np.zeros((len(lengths), language_count), np.float32)
    words = np.zeros(len(lengths), np.int32)
    start = 0
    for span in range(len(lengths)):
        for word in token_words[start : start + lengths[span]]:
            words[span] += word != _NO_WORD
            if word >= 0:
                for language in range(language_count):
                    scores[span, language] += weights[word, language]
                    hits[span, language] += weights[word, language] > 0
        start += lengths[span]
    return _Scores(scores, hits, words)
