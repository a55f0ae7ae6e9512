"""Looking words up in a model's paradigms. languages/features/paradigms.py describes the table."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.languages.features.notation import is_pattern
from corpusdb.languages.features.paradigms import THE_LEMMA
from corpusdb.methods.common.features.endings import Endings, tails_of
from corpusdb.methods.common.word_annotator import TaggedWords
from corpusdb.native.arrays import Array

Cells = tuple[tuple[str, float], ...]  # the readings of a form, each as its spelled features and its weight
NO_FEATURES: Cells = (("", 1.0),)
# A form's size is by how many letters it is longer than its lemma, plus _MAX_GROWTH; or else _IS_THE_LEMMA.
_MAX_GROWTH = 9
_IS_THE_LEMMA = 2 * _MAX_GROWTH + 1
# The cell with the longest ending wins. These count as so many letters.
_LETTERS_OF_PATTERN = 200
_LETTERS_OF_LEMMA = 100
_LETTERS_OF_REGULARITY = 2.5


class Words(NamedTuple):
    """Some distinct words, each with a tag."""

    forms: pl.Series  # in lower case
    lemmas: pl.Series  # in the letter case that the dictionary has
    lower_lemmas: pl.Series
    tags: Array  # indices in the model's tags

    @classmethod
    def new_in(cls, words: TaggedWords) -> "Words":
        """A text's new pairs. In a model that has no lemmas, each word is its own."""
        forms = words.new_respelled.str.to_lowercase()
        lemmas = forms if words.new_lemmas is None else words.new_lemmas
        return cls(forms=forms, lemmas=lemmas, lower_lemmas=lemmas.str.to_lowercase(), tags=words.new_tags)


class Paradigms:
    def __init__(self, table: pl.DataFrame, tags: list[str]) -> None:
        self._tags = tags
        self._cells: dict[tuple[str, str], dict[tuple[int, str], Cells]] = defaultdict(lambda: defaultdict(tuple))
        self._patterns: dict[str, list[str]] = defaultdict(list)  # of each tag
        for number, tag, form, lemma, features, weight in table.iter_rows():
            self._cells[tag, form][number, lemma] += ((features, weight),)
            if is_pattern(form) and form not in self._patterns[tag]:
                self._patterns[tag].append(form)
        self._form_endings = Endings(form for _, form in self._cells if not is_pattern(form))
        self._lemma_endings = Endings(table["lemma"].unique())

    def keys_of(self, words: Words) -> list[Array]:
        """All that decides each word's cells, as the arguments of `cells`."""
        sizes = np.full(len(words.tags), _MAX_GROWTH, np.int32)
        if len(self._lemma_endings.texts) > 1:  # or else no inflection is regular
            sizes += (_lengths(words.forms) - _lengths(words.lower_lemmas)).clip(-_MAX_GROWTH, _MAX_GROWTH)
        sizes[(words.forms == words.lower_lemmas).to_numpy()] = _IS_THE_LEMMA
        form_endings = self._form_endings.longest(words.forms)
        lemma_endings = self._lemma_endings.longest(words.lower_lemmas)
        return [words.tags, form_endings, lemma_endings, sizes, self._first_patterns(words)]

    def _first_patterns(self, words: Words) -> Array:
        """For each word, the number of the first of its tag's patterns that it matches, from 1; or else 0."""
        numbers = np.zeros(len(words.tags), np.int32)
        for tag, patterns in self._patterns.items():
            rows = np.flatnonzero(words.tags == self._tags.index(tag))
            forms = words.forms.gather(rows)
            for number, pattern in reversed(list(enumerate(patterns, 1))):
                numbers[rows[forms.str.contains(pattern[1:-1]).to_numpy()]] = number
        return numbers

    def cells(self, tag_number: int, form_ending: int, lemma_ending: int, size: int, pattern: int) -> Cells:
        """Those of the first table that has the word: for the most of its form, and then for the most of its lemma.

        A regular inflection counts for more. There the cell's ending takes the place of the row's, as far as the
        lengths show: "acaba" is acab-a, of acab-ar, and does not have the ending -aba.
        """
        tag = self._tags[tag_number]
        lemma = self._lemma_endings.texts[lemma_ending]
        growth = 0 if size == _IS_THE_LEMMA else size - _MAX_GROWTH
        letters = {form: len(form) for form in tails_of(self._form_endings.texts[form_ending])}
        if size == _IS_THE_LEMMA:
            letters[THE_LEMMA] = _LETTERS_OF_LEMMA
        if pattern:
            letters[self._patterns[tag][pattern - 1]] = _LETTERS_OF_PATTERN

        found = {}
        for form, length in letters.items():
            for (table, wanted_lemma), cells in self._cells.get((tag, form), {}).items():
                if lemma.endswith(wanted_lemma):
                    is_regular = bool(wanted_lemma) and length - len(wanted_lemma) == growth
                    found[-table, length + _LETTERS_OF_REGULARITY * is_regular, len(wanted_lemma)] = cells
        return found[max(found)] if found else NO_FEATURES


def _lengths(words: pl.Series) -> Array:
    return words.str.len_chars().cast(pl.Int32).to_numpy()
