"""In a headline capitals say nothing, so its words are read in the case that the corpus mostly gives them."""

import numpy as np
import polars as pl

from corpusdb.languages.evidence import looked_up, titled
from corpusdb.methods.auto.features import Vocabulary
from corpusdb.text.arrays import distinct, ranges
from corpusdb.text.casing import HEADLINE, INITIAL, MIDDLE, places
from corpusdb.text.sentences import Sentences

MIN_WORDS = 5  # fewer capitalised words are more often a name, unless a function word is among them
_MOSTLY_LOWER = ("hardly ever", "seldom")
_UNDECIDED = ("sometimes", "at an unknown rate")


def in_usual_case(text: Sentences, vocabulary: Vocabulary, dictionary: pl.DataFrame, pinned: pl.Series) -> Sentences:
    place = places(text)
    marked = np.flatnonzero(place == HEADLINE)
    if not len(marked):
        return text
    sentences = distinct(np.searchsorted(text.bounds, marked, side="right") - 1)
    lengths = text.bounds[sentences + 1] - text.bounds[sentences]
    tokens, owners = ranges(text.bounds[sentences], lengths), np.repeat(np.arange(len(sentences)), lengths)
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
    is_telling = (is_lower & (rows["origin"] == "closed class")).fill_null(False).to_numpy()[ids] & is_inside
    is_headline = (np.bincount(owners, is_capitalised) >= MIN_WORDS) | (
        np.bincount(owners, is_capitalised & is_telling) > 0
    )
    chosen = is_headline[owners]
    # The first word keeps its capital, as in any sentence.
    spellings = pl.concat([words.zip_with(is_lower, forms), words.str.to_titlecase().zip_with(is_lower, forms)])
    new_ids, new_places = text.ids.copy(), place.copy()
    new_ids[tokens[chosen]] = (len(text.forms) + ids + len(used) * (~is_inside & is_capitalised))[chosen]
    new_places[tokens[chosen & is_inside]] = MIDDLE
    return Sentences(pl.concat([text.forms, spellings.rename("form")]), new_ids, text.bounds, places=new_places)
