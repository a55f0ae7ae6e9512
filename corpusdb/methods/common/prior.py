"""The states that each word can take, judged from the pack and from counts of the whole corpus, with no context.

This is stage 1 of `auto`, and the source of the other methods' ambiguity classes.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from corpusdb.languages.dictionaries import dictionary
from corpusdb.languages.evidence import Judge, titled
from corpusdb.languages.grammar import Grammar, Listing
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database
from corpusdb.text.sentences import index_in

CLOSED, SHAPE, LISTED, IRREGULAR, GUESSED, PINNED = range(6)
ORIGIN_NAMES = ("closed class", "shape", "word list", "irregular", "corpus", "user")
MIN_PROBABILITY = 0.001
UNLISTED_SHARE = 0.02  # what a listed open-class word keeps of the readings that its suffix suggests
GUESSED_SHARE = 0.03  # and what one keeps that the dictionary has readings for
# In tokens: a capital that opens a sentence, on a word that a dictionary has or lacks; and the entry itself.
OPENING_WORD, OPENING_STRANGER, UNSEEN_WORD = 0.05, 1.0, 1.0
# A paradigm rule has its full effect where the related forms are this much more, or less, frequent than usual.
FULLY_ATTESTED, FULLY_ABSENT = 6, 50
UNSEEN_CAPITAL_SHARE, CLOSED_CAPITAL_SHARE = 0.3, 0.2


@dataclass
class Prior:
    """A row per word. A word is a mixture of two: the one written in lower case, and the capitalised one."""

    words: pl.DataFrame  # word, and its counts: n, lower, capital_middle
    plain: Array  # [word, state]: the lower-case word's part of P(state | word)
    capital: Array  # the capitalised word's part
    origin: Array

    @property
    def probabilities(self) -> Array:
        return self.plain + self.capital

    @property
    def is_fixed(self) -> Array:
        return np.isin(self.origin, (CLOSED, SHAPE, PINNED))


def normalised(weights: Array) -> Array:
    return weights / np.maximum(weights.sum(-1, keepdims=True), 1e-30)


def first_match(words: pl.Series, patterns: list[str]) -> Array:
    """For each word, the first pattern that it matches, or -1."""
    found = np.full(len(words), -1, np.int32)

    def search(rows: Array, words: pl.Series, first: int, end: int) -> None:
        """By halves, since one pass with several patterns costs what one with a single pattern does."""
        if end - first == 1 or not len(rows):
            found[rows] = first if first < len(patterns) else -1
            return
        middle = (first + end) // 2
        matches = words.str.contains("|".join(f"(?:{pattern})" for pattern in patterns[first:middle]))
        search(rows[matches.to_numpy()], words.filter(matches), first, middle)
        search(rows[~matches.to_numpy()], words.filter(~matches), middle, end)

    search(np.arange(len(words)), words, 0, len(patterns) + 1)
    return found


def estimate(db: Database, grammar: Grammar, more_words: list[pl.Series]) -> Prior:
    """For the table `words`, followed by the pack's own words and `more_words` where it lacks them."""
    listed = [*grammar.closed.words, *grammar.open.words, *grammar.capitals.words, *grammar.irregular]
    others = pl.concat([pl.Series("word", listed, pl.String), *more_words]).unique().sort().to_frame()
    words = db.table("words").sort("id").drop("id")
    words = pl.concat(
        [words, others.join(words, on="word", how="anti", maintain_order="left")], how="diagonal"
    ).fill_null(0)
    word, origin = words["word"], np.full(len(words), GUESSED, np.int8)

    plain = _look_up(word, grammar.suffixes)[1]
    capital, entries = _look_up(word, grammar.capitals)[1], dictionary(grammar.dictionary_code)
    in_lower_case, in_capitals = Judge(entries, word), Judge(entries, titled(word))
    _weigh_dictionary(grammar, in_lower_case, plain, for_capitals=False)
    is_named = word.is_in(list(grammar.capitals.words)).to_numpy()
    capital = np.where(is_named[:, None], capital, _weigh_dictionary(grammar, in_capitals, capital.copy(), True))
    is_irregular, irregular = _look_up(word, Listing(grammar.irregular), len(grammar.states))
    plain[is_irregular], origin[is_irregular] = normalised(irregular[is_irregular]), IRREGULAR
    _weigh_paradigms(db, grammar, words, plain, ~is_irregular)
    is_listed, given = _look_up(word, grammar.open, len(grammar.states))
    plain[is_listed], origin[is_listed] = UNLISTED_SHARE * plain[is_listed] + given[is_listed], LISTED

    is_word = is_listed | is_irregular | in_lower_case.lemmas.is_not_null().to_numpy()
    share = _capital_share(words, is_word if grammar.dictionary_rules else None)
    is_only_lower = is_word & in_capitals.lemmas.is_null().to_numpy() & bool(grammar.dictionary_rules)
    kept, firmness = plain * grammar.kept_in_names, grammar.settings.kept_share
    keeps = (kept.sum(1) > 0.6) & ((share < 0.5) | is_listed | is_only_lower) & ~is_named
    capital[keeps] = (1 - firmness) * capital[keeps] + firmness * normalised(kept[keeps])

    is_closed, closed = _look_up(word, grammar.closed, len(grammar.states))
    plain[is_closed] = closed[is_closed]
    origin[is_closed] = np.where(word.is_in(list(grammar.closed.words)).to_numpy(), CLOSED, SHAPE)[is_closed]
    share[is_closed] = CLOSED_CAPITAL_SHARE * is_named[is_closed]

    plain, capital = normalised(plain) * (1 - share)[:, None], capital * share[:, None]
    likely = plain + capital >= MIN_PROBABILITY
    scale = likely / ((plain + capital) * likely).sum(1, keepdims=True)
    return Prior(words, plain * scale, capital * scale, origin)


def _look_up(words: pl.Series, listing: Listing, states: int = 0) -> tuple[Array, Array]:
    """Which words the listing covers, and their readings."""
    rows = [*listing.words.values(), *(weights for _, weights in listing.patterns)]
    found = index_in(words, pl.Series(list(listing.words), dtype=pl.String))
    unlisted = np.flatnonzero(found < 0)
    matched = first_match(words.gather(unlisted), [pattern for pattern, _ in listing.patterns])
    found[unlisted] = np.where(matched < 0, -1, matched + len(listing.words))
    # With no `states`, the listing ends in a pattern for any word.
    return found >= 0, np.array([*rows, np.zeros(states)] if states else rows, np.float32)[found]


def _capital_share(words: pl.DataFrame, is_word: Array | None) -> Array:
    """How much of each word is the capitalised one. `is_word` marks those known in lower case to a dictionary.

    A capital that opens a sentence says little, unless the dictionary lacks the word.
    """
    n, lower, middle = (words[column].to_numpy().astype(np.float32) for column in ("n", "lower", "capital_middle"))
    opening = 0.3 if is_word is None else np.where(is_word, OPENING_WORD, OPENING_STRANGER)
    unseen = 0.5 if is_word is None else np.where(is_word, UNSEEN_WORD, 0.1)
    opened = opening * (n > middle + lower)
    share = 0.9 * (middle + opened + 0.05) / (middle + lower + unseen + (0 if is_word is None else opened))
    return np.where(n > 0, share.clip(0.005, 0.97), UNSEEN_CAPITAL_SHARE)


def _weigh_dictionary(grammar: Grammar, judge: Judge, weights: Array, for_capitals: bool) -> Array:
    """The rules that hold add up their readings, which all but replace the guess; then the factors apply."""
    rules = [rule for rule in grammar.dictionary_rules if rule.is_for_capitals == for_capitals]
    found = np.zeros_like(weights)
    for rule in rules:
        if rule.factor is None:
            found[judge.holds(rule.condition)] += rule.weights
    weights[:] = normalised(GUESSED_SHARE * weights + normalised(found))
    for rule in rules:
        if rule.factor is not None:
            weights[np.ix_(judge.holds(rule.condition), rule.weights)] *= rule.factor
    weights[:] = normalised(weights)
    return weights


def _weigh_paradigms(db: Database, grammar: Grammar, words: pl.DataFrame, weights: Array, regular: Array) -> None:
    """Scale readings by how the related forms' frequency compares with the usual one, and normalise."""
    if not grammar.paradigms:
        return
    paths = [(number, *path) for number, rule in enumerate(grammar.paradigms) for path in rule.paths]
    db.put("paths", pl.DataFrame(paths, ["rule", "undo", "apply"], orient="row"))
    db.put("inflection_rules", grammar.inflections)
    db.put("irregular", grammar.irregular_pairs)
    db.materialise("inflected", "counts/inflected")
    evidence, own = db.frame("counts/paradigm_evidence"), words["lower"].to_numpy()
    for number, rule in enumerate(grammar.paradigms):
        related, rows = np.zeros(len(words)), evidence.filter(pl.col("rule") == number)
        related[rows["id"].to_numpy()] = rows["tokens"].to_numpy()
        surprise = np.log((related / rule.usual + 1) / (own + 1))
        attested = rule.if_attested ** (surprise / np.log(FULLY_ATTESTED)).clip(0, 1)
        absent = rule.if_absent ** (regular * (-surprise / np.log(FULLY_ABSENT)).clip(0, 1))
        weights[:, rule.states] *= (attested * absent)[:, None]
    weights[:] = normalised(weights)
