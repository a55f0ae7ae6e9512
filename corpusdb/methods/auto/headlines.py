"""In a headline capitals say nothing, so its words are read in the case that the corpus mostly gives them."""

import numpy as np
import polars as pl

from corpusdb.languages.evidence import looked_up, titled
from corpusdb.methods.auto.features import Vocabulary
from corpusdb.native.arrays import Array, concatenated_ranges, distinct_sorted
from corpusdb.text.casing import HEADLINE, INITIAL, MIDDLE, places
from corpusdb.text.sentences import Sentences

MIN_WORDS = 5  # fewer capitalised words are more often a name, unless a function word is among them
MIN_RAISED, MAX_TITLE_TOKENS = 3, 20  # in a title that leaves its function words in lower case
_MOSTLY_LOWER = ("hardly ever", "seldom")
_UNDECIDED = ("sometimes", "at an unknown rate")


def _unpunctuated(text: Sentences) -> Array:
    """The short sentences that end with a word."""
    short = np.flatnonzero((text.lengths > MIN_RAISED) & (text.lengths <= MAX_TITLE_TOKENS))
    return short[text.forms.gather(text.ids[text.sentence_offsets[short + 1] - 1]).str.contains(r"^\w").to_numpy()]


def in_usual_case(text: Sentences, vocabulary: Vocabulary, dictionary: pl.DataFrame, pinned: pl.Series) -> Sentences:
    place = places(text)
    marked = distinct_sorted(
        np.searchsorted(text.sentence_offsets, np.flatnonzero(place == HEADLINE), side="right") - 1
    )
    if not len(sentences := distinct_sorted(np.sort(np.concatenate([marked, _unpunctuated(text)])))):
        return text
    lengths = text.sentence_offsets[sentences + 1] - text.sentence_offsets[sentences]
    tokens, owners = (
        concatenated_ranges(text.sentence_offsets[sentences], lengths),
        np.repeat(np.arange(len(sentences)), lengths),
    )
    used, ids = np.unique(text.ids[tokens], return_inverse=True)
    forms = text.forms.gather(used)
    words = forms.str.to_lowercase()
    rows = vocabulary.rows[vocabulary.find(words)]
    # Where the corpus does not tell, a word is in lower case if the dictionary has it so and not as a name, or if the
    # pack lists it.
    lemmas, is_name = looked_up(dictionary, words), looked_up(dictionary, titled(words)).is_not_null()
    is_listed = (
        lemmas.is_not_null() & (~is_name | (lemmas != words) & (lemmas == lemmas.str.to_lowercase()))
    ).fill_null(False)
    is_listed |= rows["origin"].is_in(["closed class", "word list", "irregular"]).fill_null(False)
    is_lower = rows["capitals"].is_in(_MOSTLY_LOWER) | rows["capitals"].is_in(_UNDECIDED) & is_listed
    is_lower &= ~forms.is_in(pinned.implode())
    is_capitalised, is_inside = (forms != words).to_numpy()[ids], place[tokens] != INITIAL
    is_function_word = (rows["origin"] == "closed class").fill_null(False).to_numpy()[ids]
    is_raised, is_small = is_capitalised & is_lower.to_numpy()[ids], forms.str.contains(r"^\p{Ll}").to_numpy()[ids]

    def count(is_counted: Array) -> Array:
        return np.bincount(owners, is_counted)

    has_signs = (count(is_capitalised) >= MIN_WORDS) | (count(is_raised & is_function_word & is_inside) > 0)
    is_title = (count(is_raised) >= MIN_RAISED) & (count(is_small) > 0) & (count(is_small & ~is_function_word) == 0)
    chosen = (has_signs & (count(place[tokens] == HEADLINE) > 0) | is_title)[owners]
    # The first word keeps its capital, as in any sentence.
    spellings = pl.concat([words.zip_with(is_lower, forms), words.str.to_titlecase().zip_with(is_lower, forms)])
    new_ids, new_places = text.ids.copy(), place.copy()
    new_ids[tokens[chosen]] = (len(text.forms) + ids + len(used) * (~is_inside & is_capitalised))[chosen]
    new_places[tokens[chosen & is_inside]] = MIDDLE
    return Sentences(
        pl.concat([text.forms, spellings.rename("form")]), new_ids, text.sentence_offsets, places=new_places
    )
