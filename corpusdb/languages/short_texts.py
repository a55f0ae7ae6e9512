"""A second opinion on a text of a sentence or two, from the packs' function words and dictionaries.

The detector misses one such text in twenty. That matters little for a document, but much where it is all the input
of a first run, and so decides a corpus's language.
"""

import re
from functools import cache

import polars as pl

from corpusdb.languages.codes import UNKNOWN
from corpusdb.languages.pack import Pack, built_in_codes

SHORT_CHARS = 300  # a longer text needs no second opinion
MIN_BYTES = 40  # with fewer, the detector's word alone is not enough
MIN_FUNCTION_WORDS = 3
MAX_DICTIONARIES = 3  # each takes a second or so to decode, the first time
MIN_KNOWN = 0.85  # the share of lower-case words in a dictionary; a neighbour's text has fewer


def confirmed(text: str, detected: str) -> str:
    """The language that the detector has named, unless the text's words speak against it."""
    if len(text) > SHORT_CHARS:
        return detected
    words = _words_of(text)
    if _count_function_words(words, detected) >= MIN_FUNCTION_WORDS:
        return detected
    if len(words) > MIN_FUNCTION_WORDS:
        counts = {lang: _count_function_words(words, lang) for lang in ["en", *built_in_codes()]}  # English wins a tie
        likeliest = max(counts, key=counts.__getitem__)
        if counts[likeliest] >= MIN_FUNCTION_WORDS and _are_known(words, likeliest):
            return likeliest
    return detected if len(text.encode()) >= MIN_BYTES else UNKNOWN


def by_words_alone(text: str) -> str:
    """For a few words that the detector cannot place: the one pack's language that has them all, or `UNKNOWN`."""
    words = _words_of(text[:SHORT_CHARS])
    counts = {lang: _count_function_words(words, lang) for lang in built_in_codes()}
    likely = [lang for lang, count in counts.items() if count and count == max(counts.values())]
    has_other_words = any(word.islower() and word not in _function_words(lang) for word in words for lang in likely)
    if len(likely) > MAX_DICTIONARIES or not has_other_words:
        return UNKNOWN
    fitting = [lang for lang in likely if _are_known(words, lang)]
    return fitting[0] if len(fitting) == 1 else UNKNOWN


def _words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", text)


@cache
def _function_words(lang: str) -> set[str]:
    return set(Pack(lang).function_words) if lang in built_in_codes() else set()


def _count_function_words(words: list[str], lang: str) -> int:
    return sum(word.lower() in _function_words(lang) for word in words)


def _are_known(words: list[str], lang: str) -> bool:
    from corpusdb.dictionaries.dictionary import Dictionary  # slow to import

    others = {word for word in words if word.islower()} - _function_words(lang)
    known = Dictionary.of(lang).lemmas(pl.Series(sorted(others), dtype=pl.String)).count()
    return known >= MIN_KNOWN * len(others)
