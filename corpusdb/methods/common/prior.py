"""The states that each word can take, judged from the pack and from counts of the whole corpus, with no context.

This is stage 1 of `auto`, and the source of the other methods' ambiguity classes.

A lower-cased word is a mixture of two words: the plain one ("bush") and the one whose capital belongs to it ("Bush").
Each gets its readings from the pack, and the corpus tells how much of the mixture each makes up.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary, capitalised
from corpusdb.languages.evidence import AddingRule, Evidence, ScalingRule
from corpusdb.languages.grammar import Grammar, ParadigmRule
from corpusdb.languages.listings import Listing
from corpusdb.methods.common.threads import in_threads, side_by_side
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database

# Where a word's readings come from, and the name of each origin in a model's lexicon.
CLOSED, SHAPE, LISTED, IRREGULAR, GUESSED, PINNED = range(6)
ORIGIN_NAMES = ("closed class", "shape", "word list", "irregular", "corpus", "user")

MIN_PROBABILITY = 0.001  # a less likely state is dropped
# What is left of the readings that a word's suffix suggests, where the pack lists the word, or a dictionary rule holds.
GUESS_BESIDE_LIST = 0.02
GUESS_BESIDE_DICTIONARY = 0.03
# A suffix can only guess at these tags for want of a better, and all but stops once the dictionary knows the word.
LAST_RESORTS = ("X", "INTJ")
LAST_RESORT_BESIDE_DICTIONARY = 0.001
# A paradigm rule has its full effect where the related forms are so many times more, or less, frequent than usual.
FULLY_ATTESTED = 6
FULLY_ABSENT = 50

# The capitalised word's share of the mixture: for a word that the corpus lacks, for a function word that the pack also
# lists as a name, and the bounds for any other.
UNSEEN_CAPITAL_SHARE = 0.3
CLOSED_CAPITAL_SHARE = 0.2
CAPITAL_SHARE_BOUNDS = (0.005, 0.97)
CAPITAL_DISCOUNT = 0.9  # not every capital in mid-sentence belongs to its word
CAPITAL_PSEUDO_COUNT = 0.05
MIN_KEPT_IN_NAMES = 0.6  # the share of a word's readings that must be among the pack's `kept_in_names`
_BLOCK_WORDS = 2_048  # so many are mixed at a time, which keeps their rows in the CPU's cache


class PseudoCount(NamedTuple):
    """A number of tokens that depends on whether a dictionary knows the word in lower case."""

    known: float
    unknown: float
    no_dictionary: float

    def of(self, is_known: Array) -> Array:
        return np.where(is_known, self.known, self.unknown)


# What all of a word's capitals at the start of a sentence count for: little, unless the dictionary lacks the word.
OPENING_TOKENS = PseudoCount(known=0.05, unknown=1.0, no_dictionary=0.3)
LOWER_CASE_TOKENS = PseudoCount(known=1.0, unknown=0.1, no_dictionary=0.5)  # added to those that the corpus has


@dataclass
class Prior:
    """A row per word. `plain` and `capital` together add up to 1."""

    words: pl.DataFrame  # word, and its counts: n, lower, capital_middle
    plain: Array  # [word, state]: the plain word's part of P(state | word)
    capital: Array  # [word, state]: the capitalised word's part
    origin: Array  # per word, an index into ORIGIN_NAMES

    @property
    def probabilities(self) -> Array:
        """P(state | word), as a new array."""
        return self.plain + self.capital

    @property
    def is_fixed(self) -> Array:
        """Which words the corpus may not revise."""
        return np.isin(self.origin, (CLOSED, SHAPE, PINNED))


def normalised(weights: Array) -> Array:
    """Scaled to add up to 1 along the last axis. All zeros stay so."""
    return weights / np.maximum(weights.sum(-1, keepdims=True), 1e-30)


def estimate(db: Database, grammar: Grammar, more_words: list[pl.Series], workers: int = 1) -> Prior:
    """The prior of the words in the table `words`, then of the pack's own and `more_words` where it lacks them."""
    counts = _word_counts(db, grammar, more_words)
    words = counts["word"]
    dictionary = Dictionary.of(grammar.dictionary_code)
    in_lower_case = Evidence(dictionary, words)
    with_capital = Evidence(dictionary, capitalised(words))
    is_listed_name = grammar.capitals.names(words)

    def other_sources() -> tuple[list[Array], Array, tuple[Array, Array]]:
        related = list(_count_related_forms(db, grammar, len(words))) if grammar.paradigms else []
        return related, _capital_readings(grammar, words, with_capital), grammar.closed.look_up(words)

    others, guessed = side_by_side(other_sources, partial(_guessed_readings, grammar, words, in_lower_case), workers)
    related, capital, (is_closed, closed) = others

    # The two words of each mixture, as if all were of an open class.
    plain, origin = _plain_readings(grammar, counts, readings=guessed, related=related)
    if grammar.dictionary_rules:
        is_plain_word = (origin != GUESSED) | in_lower_case.is_known
        capital_share = _capital_share(counts, is_plain_word)
        is_never_name = is_plain_word & ~with_capital.is_known
    else:
        capital_share = _capital_share(counts, is_plain_word=None)
        is_never_name = np.zeros(len(words), bool)
    is_mostly_plain = (capital_share < 0.5) | (origin == LISTED) | is_never_name
    _keep_states_in_names(grammar, plain=plain, capital=capital, may_keep=is_mostly_plain & ~is_listed_name)

    # Function words and shapes are what the pack says, whatever the corpus shows.
    plain[is_closed] = closed[is_closed]
    origin[is_closed] = SHAPE
    origin[grammar.closed.names(words)] = CLOSED
    capital_share[is_closed] = np.where(is_listed_name[is_closed], CLOSED_CAPITAL_SHARE, 0)

    prior = Prior(words=counts, plain=np.empty(plain.shape), capital=np.empty(plain.shape), origin=origin)

    def mix(start: int) -> None:
        rows = slice(start, start + _BLOCK_WORDS)
        prior.plain[rows], prior.capital[rows] = _mix(normalised(plain[rows]), capital[rows], capital_share[rows])

    list(in_threads(mix, range(0, len(words), _BLOCK_WORDS), workers))
    return prior


def _word_counts(db: Database, grammar: Grammar, more_words: list[pl.Series]) -> pl.DataFrame:
    """The corpus's words, commonest first; then the others in order, with counts of 0."""
    seen = db.table("words").sort("id").drop("id")
    others = pl.concat([pl.Series("word", grammar.listed_words, pl.String), *more_words]).unique().sort()
    unseen = others.to_frame().join(seen, on="word", how="anti", maintain_order="left")
    return pl.concat([seen, unseen], how="diagonal").fill_null(0)


def _guessed_readings(grammar: Grammar, words: pl.Series, evidence: Evidence) -> Array:
    """What their suffixes and the dictionary say of the plain words, as [word, state]."""
    readings = grammar.suffixes.guess(words)
    readings[np.ix_(evidence.is_known, np.isin(grammar.state_tags, LAST_RESORTS))] *= LAST_RESORT_BESIDE_DICTIONARY
    return _weighed_by_dictionary(readings, grammar.dictionary_rules.lower_case, evidence)


def _plain_readings(
    grammar: Grammar, counts: pl.DataFrame, readings: Array, related: list[Array]
) -> tuple[Array, Array]:
    """The plain words' readings as [word, state], and their origins. Each source is trusted more than the last.

    The first is the guessed `readings`. `related` is what `_count_related_forms` finds.
    """
    words = counts["word"]
    origin = np.full(len(words), GUESSED, np.int8)
    is_irregular, irregular = Listing(len(grammar.states), grammar.irregular).look_up(words)
    readings[is_irregular] = normalised(irregular[is_irregular])
    origin[is_irregular] = IRREGULAR

    if grammar.paradigms:
        for rule, tokens in zip(grammar.paradigms, related, strict=True):
            factors = _paradigm_factors(rule, related=tokens, own=counts["lower"].to_numpy(), is_regular=~is_irregular)
            readings[:, rule.states] *= factors[:, None]
        readings = normalised(readings)

    is_listed, listed = grammar.open.look_up(words)
    readings[is_listed] = GUESS_BESIDE_LIST * readings[is_listed] + listed[is_listed]
    origin[is_listed] = LISTED
    return readings, origin


def _capital_readings(grammar: Grammar, words: pl.Series, evidence: Evidence) -> Array:
    """The capitalised words' readings as [word, state]. The dictionary has no say on those that the pack lists."""
    guessed = grammar.capitals.guess(words)
    weighed = _weighed_by_dictionary(guessed, grammar.dictionary_rules.capitalised, evidence)
    return np.where(grammar.capitals.names(words)[:, None], guessed, weighed)


def _weighed_by_dictionary(guessed: Array, rules: list[AddingRule | ScalingRule], evidence: Evidence) -> Array:
    """The rules that hold add up their readings, which all but replace the guess; then the factors apply."""
    added = np.zeros_like(guessed)
    for rule in rules:
        if isinstance(rule, AddingRule):
            added[evidence.holds(rule.condition)] += rule.readings
    readings = normalised(GUESS_BESIDE_DICTIONARY * guessed + normalised(added))
    for rule in rules:
        if isinstance(rule, ScalingRule):
            readings[np.ix_(evidence.holds(rule.condition), rule.states)] *= rule.factor
    return normalised(readings)


def _count_related_forms(db: Database, grammar: Grammar, word_count: int) -> Iterator[Array]:
    """For each paradigm rule, an array with each word's tokens of the related forms that the rule asks about."""
    paths = [(number, path.undo, path.apply) for number, rule in enumerate(grammar.paradigms) for path in rule.paths]
    db.put("paths", pl.DataFrame(paths, ["rule", "undo", "apply"], orient="row"))
    db.put("inflection_rules", grammar.inflections)
    db.put("irregular", grammar.irregular_pairs)
    db.materialise("inflected", "counts/inflected")
    counts = db.frame("counts/paradigm_evidence")
    for number in range(len(grammar.paradigms)):
        of_rule = counts.filter(rule=number)
        tokens = np.zeros(word_count)
        tokens[of_rule["id"].to_numpy()] = of_rule["tokens"].to_numpy()
        yield tokens


def _paradigm_factors(rule: ParadigmRule, related: Array, own: Array, is_regular: Array) -> Array:
    """Each word's factor, from the tokens of its related forms and its own. An irregular word may lack those forms."""
    log_ratio = np.log((related / rule.usual_share + 1) / (own + 1))
    how_attested = (log_ratio / np.log(FULLY_ATTESTED)).clip(0, 1)
    how_absent = is_regular * (-log_ratio / np.log(FULLY_ABSENT)).clip(0, 1)
    return rule.if_attested**how_attested * rule.if_absent**how_absent


def _capital_share(counts: pl.DataFrame, is_plain_word: Array | None) -> Array:
    """How much of each word is the capitalised one: smoothed, the share of its tokens in mid-sentence with a capital.

    `is_plain_word` marks those that the pack or a dictionary knows in lower case. It is None with no dictionary.
    """
    tokens = counts["n"].to_numpy().astype(np.float32)
    lower = counts["lower"].to_numpy().astype(np.float32)
    middle = counts["capital_middle"].to_numpy().astype(np.float32)
    opens_sentences = tokens > middle + lower
    if is_plain_word is None:
        opening = np.where(opens_sentences, OPENING_TOKENS.no_dictionary, 0)
        total = middle + lower + LOWER_CASE_TOKENS.no_dictionary
    else:
        opening = np.where(opens_sentences, OPENING_TOKENS.of(is_plain_word), 0)
        total = middle + lower + LOWER_CASE_TOKENS.of(is_plain_word) + opening
    share = CAPITAL_DISCOUNT * (middle + opening + CAPITAL_PSEUDO_COUNT) / total
    return np.where(tokens > 0, share.clip(*CAPITAL_SHARE_BOUNDS), UNSEEN_CAPITAL_SHARE)


def _keep_states_in_names(grammar: Grammar, plain: Array, capital: Array, may_keep: Array) -> None:
    """Change `capital` where a word keeps its states inside a name, as "national" stays an adjective in English."""
    kept = plain * grammar.kept_in_names
    keeps = may_keep & (kept.sum(1) > MIN_KEPT_IN_NAMES)
    share = grammar.settings.kept_share
    capital[keeps] = (1 - share) * capital[keeps] + share * normalised(kept[keeps])


def _mix(plain: Array, capital: Array, capital_share: Array) -> tuple[Array, Array]:
    """The two words' parts of P(state | word), without the states that are too unlikely."""
    plain = plain * (1 - capital_share)[:, None]
    capital = capital * capital_share[:, None]
    is_likely = plain + capital >= MIN_PROBABILITY
    scale = is_likely / ((plain + capital) * is_likely).sum(1, keepdims=True)
    return plain * scale, capital * scale
