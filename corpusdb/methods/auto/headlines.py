"""In a headline capitals say nothing, so its words are read in the case that the corpus mostly gives them.

"Police Arrest Man In London" is read as "Police arrest man in London". Two kinds of sentence are treated so:

- a headline, which has hardly a word in lower case (`casing.places` marks it), and is not just a long name;
- a title, which is short, has no final stop, and leaves only its function words in lower case.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary, capitalised
from corpusdb.methods.auto.vocabulary import UNKNOWN_RATE, Vocabulary
from corpusdb.native.arrays import Array, concatenated_ranges, distinct_sorted
from corpusdb.text.casing import HEADLINE, INITIAL, MIDDLE, places
from corpusdb.text.sentences import Sentences

MIN_HEADLINE_CAPITALS = 5  # fewer capitalised words are more often a name, unless a function word is among them
MIN_TITLE_CAPITALS = 3  # on words that are usually in lower case
MAX_TITLE_TOKENS = 20
# Values of the vocabulary's columns `capitals` and `origin`.
_MOSTLY_LOWER_CASE = ("hardly ever", "seldom")
_UNDECIDED = ("sometimes", UNKNOWN_RATE)
_LISTED_BY_PACK = ("closed class", "word list", "irregular")


class _Suspects:
    """The tokens of the sentences that may be headlines or titles, with the few forms that they use."""

    def __init__(self, text: Sentences, sentences: Array) -> None:
        starts = text.sentence_offsets[sentences]
        lengths = text.sentence_offsets[sentences + 1] - starts
        self.tokens = concatenated_ranges(starts, lengths)  # in the text
        self.sentence_of_token = np.repeat(np.arange(len(sentences)), lengths)
        used_forms, self.ids = np.unique(text.ids[self.tokens], return_inverse=True)
        self.forms = text.forms.gather(used_forms)
        self.words = self.forms.str.to_lowercase()
        self.places = places(text)[self.tokens]
        self.has_capital = self.per_token(self.forms != self.words)

    def per_token(self, per_form: pl.Series) -> Array:
        return per_form.to_numpy()[self.ids]

    def count(self, is_counted: Array) -> Array:
        """For each sentence, its tokens that are marked."""
        return np.bincount(self.sentence_of_token, weights=is_counted)


@dataclass
class HeadlineReader:
    vocabulary: Vocabulary
    dictionary: Dictionary
    pinned: pl.Series  # the user's words, whose spelling is never changed

    def in_usual_case(self, text: Sentences) -> Sentences:
        """The same tokens, with those of headlines and titles respelled and placed as in any other sentence."""
        sentences = distinct_sorted(np.sort(np.concatenate([_marked_as_headlines(text), _short_and_unstopped(text)])))
        if not len(sentences):
            return text
        suspects = _Suspects(text, sentences)
        entries = self.vocabulary.origins_and_capitals(suspects.words)
        is_usually_lower = self._is_usually_lower(suspects, entries)
        is_function_word = (entries["origin"] == "closed class").fill_null(False)
        is_chosen = _is_headline_or_title(suspects, is_usually_lower, is_function_word)
        return _respelled(text, suspects, is_chosen=is_chosen, is_usually_lower=is_usually_lower)

    def _is_usually_lower(self, suspects: _Suspects, entries: pl.DataFrame) -> pl.Series:
        """Per form: by the corpus or, where that does not tell, by the pack or the dictionary."""
        is_listed = entries["origin"].is_in(_LISTED_BY_PACK).fill_null(False) | self._is_common_word(suspects.words)
        rate = entries["capitals"]
        is_lower = rate.is_in(_MOSTLY_LOWER_CASE) | (rate.is_in(_UNDECIDED) & is_listed)
        return is_lower & ~suspects.forms.is_in(self.pinned.implode())

    def _is_common_word(self, words: pl.Series) -> pl.Series:
        """Whether the dictionary has a word in lower case: not also as a name, unless it inflects a common word."""
        lemmas = self.dictionary.lemmas(words)
        is_name = self.dictionary.has(capitalised(words))
        is_inflection = (lemmas != words) & (lemmas == lemmas.str.to_lowercase())
        return (lemmas.is_not_null() & (~is_name | is_inflection)).fill_null(False)


def _marked_as_headlines(text: Sentences) -> Array:
    tokens = np.flatnonzero(places(text) == HEADLINE)
    return distinct_sorted(np.searchsorted(text.sentence_offsets, tokens, side="right") - 1)


def _short_and_unstopped(text: Sentences) -> Array:
    """The sentences that have a title's length, and end with a word."""
    short = np.flatnonzero((text.lengths > MIN_TITLE_CAPITALS) & (text.lengths <= MAX_TITLE_TOKENS))
    last_tokens = text.sentence_offsets[short + 1] - 1
    ends_with_word = text.forms.gather(text.ids[last_tokens]).str.contains(r"^\w")
    return short[ends_with_word.to_numpy()]


def _is_headline_or_title(suspects: _Suspects, is_usually_lower: pl.Series, is_function_word: pl.Series) -> Array:
    """For each token, whether its sentence is one. The two series have a value for each form."""
    count = suspects.count
    has_needless_capital = suspects.has_capital & suspects.per_token(is_usually_lower)
    is_function_token = suspects.per_token(is_function_word)
    is_lower_case = suspects.per_token(suspects.forms.str.contains(r"^\p{Ll}"))

    is_marked = count(suspects.places == HEADLINE) > 0
    has_many_capitals = count(suspects.has_capital) >= MIN_HEADLINE_CAPITALS
    capitalises_function_word = count(has_needless_capital & is_function_token & (suspects.places != INITIAL)) > 0
    is_headline = is_marked & (has_many_capitals | capitalises_function_word)

    lowers_only_function_words = (count(is_lower_case) > 0) & (count(is_lower_case & ~is_function_token) == 0)
    is_title = (count(has_needless_capital) >= MIN_TITLE_CAPITALS) & lowers_only_function_words
    return (is_headline | is_title)[suspects.sentence_of_token]


def _respelled(text: Sentences, suspects: _Suspects, is_chosen: Array, is_usually_lower: pl.Series) -> Sentences:
    """Each suspect's form gets two new ones: for mid-sentence, and for a sentence's start, where a capital stays."""
    in_middle = suspects.words.zip_with(is_usually_lower, suspects.forms)
    at_start = suspects.words.str.to_titlecase().zip_with(is_usually_lower, suspects.forms)
    forms = pl.concat([text.forms, in_middle.rename("form"), at_start.rename("form")])

    is_initial = suspects.places == INITIAL
    first_id = np.where(is_initial & suspects.has_capital, len(text.forms) + len(in_middle), len(text.forms))
    ids = text.ids.copy()
    ids[suspects.tokens[is_chosen]] = (first_id + suspects.ids)[is_chosen]
    new_places = places(text).copy()
    new_places[suspects.tokens[is_chosen & ~is_initial]] = MIDDLE
    return Sentences(forms, ids, text.sentence_offsets, places=new_places)
