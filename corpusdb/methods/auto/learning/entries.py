"""Making the student's vocabulary from the teacher's lexicon, the corpus's counts, gold tags and the dictionary.

`vocabulary.py` explains the columns.
"""

from functools import partial

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary, capitalised
from corpusdb.languages.grammar import Grammar
from corpusdb.languages.listings import ANY_WORD, PatternEntry, first_match
from corpusdb.methods.auto.learning.supervision import Supervision
from corpusdb.methods.auto.vocabulary import (
    CAPITAL_RATES,
    NO_CLASS,
    UNKNOWN_RATE,
    WORD_COLUMNS,
    WORD_QUOTE,
    Vocabulary,
    with_all_columns,
)
from corpusdb.methods.common.prior import GUESSED, ORIGIN_NAMES, SHAPE, UNSEEN_CAPITAL_SHARE, Prior, normalised
from corpusdb.methods.common.threads import side_by_side
from corpusdb.native.arrays import Array, sums_by
from corpusdb.tagsets.upos import MEANINGS, UPOS

MAX_WORDS = 150_000  # rarer words are tagged by their suffixes, shape and context
WORDS_WITH_OWN_GROUP = 150  # the commonest
MIN_SECOND_STATE = 0.1  # the probability from which a word's second state is part of its class
PROFILE_STEPS = [0.03, 0.2, 0.6]  # the probabilities from which a word is seldom, often and mostly of a tag
CAPITAL_STEPS = (0.03, 0.2, 0.55, 0.85)  # the shares between the CAPITAL_RATES
IN_DICTIONARY = ("lacks", "has in lower case only", "has with a capital only", "has with and without a capital")
MIN_SHARE = 0.002  # a less likely tag is dropped from a word's shares
SHARE_DIGITS = 4
MIN_TREEBANK_COUNT = 4  # a rarer word's treebank class would give its tag away, and the student learn nothing else
MIN_TREEBANK_SHARE = 0.03  # of a word's gold tokens, for a tag to be in its treebank class
# With no pack: the patterns for punctuation, symbols, numbers, codes and words, and the tags as rules name them.
SHAPES = [r"^\p{P}+$", r"^[^\p{L}\p{N}]+$", r"^\P{L}+$", r"\d", ANY_WORD]
PATTERN_SMOOTHING = 0.1
TAG_NAMES = [meaning.partition(",")[0].partition(" or ")[0] for meaning in MEANINGS.values()]


def from_teacher(grammar: Grammar, prior: Prior, lexicon: Array, workers: int) -> tuple[pl.DataFrame, Array]:
    """Entries for the words and for the pack's patterns, and their probabilities as [entry, tag].

    `lexicon` is the teacher's P(state | word), for the words of the prior.
    """
    counts = prior.words["n"].to_numpy()
    is_common = (np.arange(len(counts)) < MAX_WORDS) & (counts > 0)
    is_listed = ~np.isin(prior.origin, (GUESSED, SHAPE))
    kept = np.flatnonzero(is_common | is_listed)
    words = prior.words[kept].with_columns(origin=pl.Series(ORIGIN_NAMES).gather(prior.origin[kept]))
    patterns = _patterns(grammar)
    entries = pl.concat([words, pl.DataFrame({"pattern": [entry.pattern for entry in patterns]})], how="diagonal")

    by_state = np.concatenate([lexicon[kept], [entry.readings for entry in patterns]])
    by_tag, classes = side_by_side(
        partial(_by_tag, by_state, grammar), partial(_classes, by_state, grammar.states), workers
    )
    return entries.with_columns(classes.alias("class"), profile=_profiles(by_tag, grammar.tags)), by_tag


def _by_tag(by_state: Array, grammar: Grammar) -> Array:
    return np.stack([by_state[:, grammar.tag_of_state == tag].sum(1) for tag in range(len(grammar.tags))], axis=1)


def _patterns(grammar: Grammar) -> list[PatternEntry]:
    """The pack's shapes, then its suffixes. A word that is known only by its suffix may also be a name."""
    as_name = UNSEEN_CAPITAL_SHARE * grammar.capitals.fallback
    suffixes = [
        PatternEntry(entry.pattern, (1 - UNSEEN_CAPITAL_SHARE) * entry.readings + as_name)
        for entry in grammar.suffixes.patterns
    ]
    return grammar.closed.patterns + suffixes


def _classes(by_state: Array, states: list[str]) -> pl.Expr:
    """Each entry's likeliest state, and its second if that is likely enough: "NN VB"."""
    names = pl.Series(states)
    rows = np.arange(len(by_state))
    first = by_state.argmax(1)
    others = by_state.copy()
    others[rows, first] = -1
    second = others.argmax(1)
    has_second = pl.Series(by_state[rows, second] > MIN_SECOND_STATE)
    parts = [names.gather(first), pl.when(has_second).then(names.gather(second))]
    return pl.concat_str(parts, separator=" ", ignore_nulls=True)


def _profiles(by_tag: Array, tags: list[str]) -> pl.Expr:
    """Each entry's probabilities in coarse steps: "mostly NOUN, seldom VERB"."""
    levels = np.digitize(by_tag, PROFILE_STEPS)
    parts = []
    for number, tag in enumerate(tags):
        by_level = pl.Series(str(number), [None, f"seldom {tag}", f"often {tag}", f"mostly {tag}"])
        parts.append(by_level.gather(levels[:, number]))
    return pl.concat_str(parts, separator=", ", ignore_nulls=True)


def from_counts(words: pl.DataFrame) -> pl.DataFrame:
    """Entries for a language with no pack: the commonest words, and one pattern for all others."""
    commonest = words.head(MAX_WORDS).with_columns(origin=pl.lit("corpus"))
    return pl.concat([commonest, pl.DataFrame({"pattern": [ANY_WORD]})], how="diagonal")


def commonest_and(words: pl.DataFrame, others: pl.Series) -> pl.DataFrame:
    """The commonest of the corpus's words, and then those of the others that they lack, with counts of 0."""
    commonest = words.head(MAX_WORDS).drop("id")
    lacking = others.unique().sort().to_frame("word").join(commonest, on="word", how="anti", maintain_order="left")
    return pl.concat([commonest, lacking], how="diagonal").fill_null(0)


def from_encoder(words: pl.DataFrame, by_word: Array, is_labelled: Array) -> tuple[pl.DataFrame, Array]:
    """As `from_teacher`, for a language with no pack. A pattern starts as the mean of its rarer words."""
    is_rare = words["n"].to_numpy() <= np.median(words["n"].to_numpy())
    matches = first_match(words["word"], SHAPES)
    usual = by_word[is_rare].mean(0)
    by_pattern = normalised(sums_by(matches[is_rare], by_word[is_rare], groups=len(SHAPES)) + PATTERN_SMOOTHING * usual)
    shares = np.concatenate([by_word, by_pattern])

    words = words.with_columns(origin=np.where(is_labelled, "encoder", "corpus"))
    entries = pl.concat([words, pl.DataFrame({"pattern": SHAPES})], how="diagonal")
    return entries.with_columns(_classes(shares, UPOS).alias("class"), profile=_profiles(shares, UPOS)), shares


def to_vocabulary(entries: pl.DataFrame, shares: Array, supervision: Supervision, dictionary: Dictionary) -> Vocabulary:
    """Add the gold words to the entries of a teacher or `from_counts`, and fill in what the columns still lack."""
    entries = with_all_columns(entries)
    gold_counts = supervision.gold_counts
    if gold_counts is not None:
        entries, shares = _with_words(Vocabulary(entries, shares), gold_counts["word"])
        if supervision.is_treebank:
            classes = _treebank_classes(gold_counts)
            entries = entries.drop("treebank class").join(classes, on="word", how="left", maintain_order="left")
    columns = {
        "dictionary": _in_dictionary(entries["word"], dictionary),
        "capitals": _capital_rates(),
        "group": _groups(),
    }
    entries = entries.with_columns(pl.coalesce(name, values) for name, values in columns.items())
    shares = normalised(shares * (shares >= MIN_SHARE)).round(SHARE_DIGITS)
    return Vocabulary(entries.select("word", "pattern", "origin", *WORD_COLUMNS), shares)


def _with_words(vocabulary: Vocabulary, words: pl.Series) -> tuple[pl.DataFrame, Array]:
    """The entries and their shares, with those of `words` that are new. Each starts as the pattern that it matches."""
    entries = vocabulary.entries
    new = words.unique().to_frame().join(entries, on="word", how="anti").sort("word")["word"]
    patterns = vocabulary.find(new)
    added = entries[patterns].with_columns(word=new, pattern=pl.lit(None, pl.String), origin=pl.lit("treebank"))
    end = vocabulary.word_count
    shares = np.insert(vocabulary.shares, end, vocabulary.shares[patterns], axis=0)
    return pl.concat([entries[:end], added, entries[end:]]), shares


def _treebank_classes(gold_counts: pl.DataFrame) -> pl.DataFrame:
    total = pl.col("n").sum().over("word")
    usual = gold_counts.filter(total >= MIN_TREEBANK_COUNT, pl.col("n") >= MIN_TREEBANK_SHARE * total)
    return usual.sort("word", "tag").group_by("word").agg(pl.col("tag").str.join(" ").alias("treebank class"))


def _in_dictionary(words: pl.Series, dictionary: Dictionary) -> pl.Expr:
    """One of `IN_DICTIONARY`; null for a pattern, or with no dictionary."""
    in_lower_case = dictionary.has(words).cast(pl.Int8)
    with_capital = dictionary.has(capitalised(words)).cast(pl.Int8)
    labels = pl.Series(IN_DICTIONARY).gather(in_lower_case + 2 * with_capital)
    return pl.when(pl.col("word").is_not_null() & (len(dictionary) > 0)).then(labels)


def _capital_rates() -> pl.Expr:
    with_capital = pl.col("capital_middle")
    smoothed_share = (with_capital + 0.5) / (with_capital + pl.col("lower") + 1)
    level = pl.sum_horizontal(smoothed_share > step for step in CAPITAL_STEPS)
    rate = level.replace_strict(range(len(CAPITAL_RATES)), CAPITAL_RATES)
    return pl.when(pl.col("n") > 0).then(rate).otherwise(pl.lit(UNKNOWN_RATE))


def _groups() -> pl.Expr:
    has_own_group = (pl.int_range(pl.len()) < WORDS_WITH_OWN_GROUP) & pl.col("word").is_not_null()
    word_in_quotes = WORD_QUOTE + pl.col("word") + WORD_QUOTE
    its_class = pl.coalesce("class", "treebank class", pl.lit(NO_CLASS))
    return pl.when(has_own_group).then(word_in_quotes).otherwise(its_class)
