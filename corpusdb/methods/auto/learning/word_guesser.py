"""With no pack: each word's probabilities, from the encoder's labels or, where it has few or none, from words like it.

The encoder reads only some of the corpus's words. A softmax learns from those what a word's endings, its capitals and
its place in the dictionary say, and guesses for the others. This takes the place of a pack's suffixes and rules.
"""

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary, capitalised
from corpusdb.languages.lemma_rules import edits_of
from corpusdb.methods.auto.features import shapes
from corpusdb.methods.common.prior import normalised
from corpusdb.native.arrays import Array, softmax, sums_by

GUESS_TOKENS = 0.5  # a guess weighs as much as so many labelled tokens
SUFFIX_SIZES = (1, 2, 3, 4, 5)
FAMILY_ENDINGS = 3  # of a lemma's forms, so many stand for its paradigm
STEPS = 30  # of AdaGrad, each over all the labelled words
LEARNING_RATE = 0.3
PENALTY = 2.0  # on the squared weights


def shares_of(words: pl.DataFrame, label_sums: Array, dictionary: Dictionary) -> Array:
    """P(tag | word) as [word, tag]. `words` has the corpus's counts, and `label_sums` the sum of each one's labels."""
    traits = pl.concat([_spelling(words), _in_dictionary(words["word"], label_sums, dictionary)], how="horizontal")
    codes = [trait.rank("dense").fill_null(0).to_numpy() for trait in traits]
    return normalised(label_sums + GUESS_TOKENS * _guesses(codes, label_sums))


def _spelling(words: pl.DataFrame) -> pl.DataFrame:
    word = pl.col("word")
    return words.select(
        *(word.str.tail(size).alias(f"suffix{size}") for size in SUFFIX_SIZES),
        prefix=word.str.head(3),
        shape=shapes(words["word"]),
        capitals=pl.col("capital_middle").clip(0, 2) * 3 + pl.col("lower").clip(0, 2),
    )


def _in_dictionary(words: pl.Series, label_sums: Array, dictionary: Dictionary) -> pl.DataFrame:
    """What the dictionary shows: how a word differs from its lemma, how that inflects, and how its forms are tagged."""
    entries = pl.DataFrame({"form": words, "lemma": dictionary.lemmas(words)}).with_row_index()
    edits = edits_of(entries).select("index", change=pl.col("form").str.tail(pl.col("cut")) + ">" + pl.col("add"))
    entries = entries.join(edits, on="index", how="left", maintain_order="left")
    entries = entries.join(_families(dictionary, entries["lemma"]), on="lemma", how="left", maintain_order="left")

    lemmas = entries["lemma"].rank("dense").fill_null(0).to_numpy()
    shares = normalised(label_sums)
    of_relatives = (sums_by(lemmas, shares)[lemmas] - shares) * (lemmas > 0)[:, None]
    return entries.select(
        "change",
        "family",
        "family_size",
        lemma_ending=pl.col("lemma").str.tail(2),
        longer_lemma_ending=pl.col("lemma").str.tail(3),
        is_name=dictionary.has(capitalised(words)).cast(pl.Int8),
        tag_of_relatives=np.where(of_relatives.max(1) > 0.5, of_relatives.argmax(1), -1),
    )


def _families(dictionary: Dictionary, lemmas: pl.Series) -> pl.DataFrame:
    """Per lemma: how many forms it has, in steps of a half, and the commonest last letters of those."""
    forms = dictionary.entries_with(lemmas)
    endings = forms.group_by("lemma", ending=pl.col("form").str.tail(1)).len()
    endings = endings.sort("len", "ending", descending=[True, False])
    return endings.group_by("lemma").agg(
        family=pl.col("ending").head(FAMILY_ENDINGS).str.join(" "),
        family_size=pl.col("len").sum().log(1.5).cast(pl.Int32),
    )


def _guesses(codes: list[Array], label_sums: Array) -> Array:
    """[word, tag], from a softmax with a row of weights for each code of each trait. Each labelled word counts once."""
    labelled = np.flatnonzero(label_sums.any(1))
    targets = normalised(label_sums[labelled])
    weights = [np.zeros((int(trait.max()) + 1, targets.shape[1]), np.float32) for trait in codes]
    squared_gradients = [np.ones_like(rows) for rows in weights]

    def probabilities(words: Array | slice) -> Array:
        return softmax(np.add.reduce([rows[trait[words]] for rows, trait in zip(weights, codes, strict=True)]))

    for _ in range(STEPS):
        errors = targets - probabilities(labelled)
        for trait, rows, squares in zip(codes, weights, squared_gradients, strict=True):
            gradient = sums_by(trait[labelled], errors, groups=len(rows)) - PENALTY * rows
            squares += gradient**2
            rows += LEARNING_RATE * gradient / np.sqrt(squares)
    return probabilities(slice(None))
