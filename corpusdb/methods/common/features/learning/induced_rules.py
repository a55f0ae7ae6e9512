"""Rules of agreement and of context, from the tokens of a treebank in a language with no pack."""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.languages.features.notation import WORD_START
from corpusdb.languages.features.rules import Member, Rule, Step, WordSet
from corpusdb.methods.common.features.kinds import Kinds
from corpusdb.methods.common.features.learning.frames import readings_table, values_table
from corpusdb.native.arrays import Array
from corpusdb.tagsets.features import by_feature
from corpusdb.text.sentences import EDGE

MAX_TOKENS = 200_000  # the first of the treebank's
MIN_LINKS = 30  # between two tags, in which both words have a feature
MIN_AGREEMENT = 0.8  # their share that has the same value
MAX_AGREEMENT_BY_CHANCE = 0.75
MAX_AGREEMENT_RULES = 32
MAX_CONTEXT_RULES = 160
MIN_EVIDENCE = 12  # a context's log likelihood ratio
CUE_WORDS = 150  # the commonest, which may be a context themselves
OPEN_RANGE = (0.02, 0.98)  # a value's probability, for a token to say anything about contexts
DAMPING = 0.7  # the power to which a context's factor is raised, since contexts overlap
MAX_FACTOR = 100
_MODIFIERS = ("DET", "ADJ", "NUM", "ADV")


class _Place(NamedTuple):
    """Where a cue stands."""

    is_left: bool
    skipped: tuple[str, ...] = ()  # tags


_PLACES = [_Place(is_left=True), _Place(is_left=False), _Place(is_left=True, skipped=_MODIFIERS)]


def induce(tokens: pl.DataFrame, sentence_offsets: Array, kinds: Kinds) -> list[Rule]:
    """`tokens` has the columns word, tag, features (the gold ones) and kind."""
    sentences = np.repeat(np.arange(len(sentence_offsets) - 1), np.diff(sentence_offsets))
    tokens = tokens.with_columns(sentence=sentences).head(MAX_TOKENS).with_row_index("token")
    return [*_agreement_rules(tokens), *_context_rules(tokens, kinds)]


def _agreement_rules(tokens: pl.DataFrame) -> list[Rule]:
    """A rule for two tags whose adjacent words have the same values far more often than by chance."""
    values = by_feature(tokens).select("token", "sentence", "tag", "feature", "value")
    links = values.join(values.with_columns(pl.col("token") + 1), on=["token", "sentence", "feature"], suffix="_before")
    keys = ["tag_before", "tag", "feature"]
    rates = links.with_columns(of_value=pl.len().over(*keys, "value") / pl.len().over(keys))
    rates = rates.group_by(keys).agg(
        n=pl.len(), rate=(pl.col("value") == pl.col("value_before")).mean(), chance=pl.col("of_value").mean()
    )
    agreeing = rates.filter(
        pl.col("n") >= MIN_LINKS, pl.col("rate") >= MIN_AGREEMENT, pl.col("chance") <= MAX_AGREEMENT_BY_CHANCE
    )
    factor = _odds(pl.col("rate") * pl.col("n"), pl.col("n")) / _odds(pl.col("chance") * pl.col("n"), pl.col("n"))
    by_tags = agreeing.group_by("tag_before", "tag").agg(
        pl.col("feature").sort(), pl.col("n").max(), factor=factor.median()
    )
    commonest = by_tags.sort("n", "tag_before", "tag", descending=True).head(MAX_AGREEMENT_RULES)
    return [
        Rule(_rounded(factor), own=_tags(tag), left=[Step(_tags(before))], agreeing=names)
        for before, tag, names, _, factor in commonest.iter_rows()
    ]


def _context_rules(tokens: pl.DataFrame, kinds: Kinds) -> list[Rule]:
    """A rule for each neighbour beside which a value is much more or less common than its words' endings suggest."""
    choices = _open_choices(tokens, kinds)
    cues = pl.concat(_cues(tokens, place).with_columns(place=number) for number, place in enumerate(_PLACES))
    keys = ["place", "cue", "is_word", "feature", "value"]
    totals = choices.join(cues, on="token").group_by(keys).agg(pl.col("observed", "expected").sum(), n=pl.len())

    observed = pl.col("observed")
    expected = pl.col("expected")
    n = pl.col("n")
    evidence = _log_ratio(observed, expected) + _log_ratio(n - observed, n - expected)
    odds_ratio = _odds(observed, n) / _odds(expected, n)
    totals = totals.with_columns(evidence=evidence.round(6), factor=odds_ratio**DAMPING)
    favouring = totals.filter(pl.col("evidence") >= MIN_EVIDENCE, observed > expected)
    best = favouring.sort("evidence", *keys, descending=True).head(MAX_CONTEXT_RULES)
    return [_context_rule(**row) for row in best.select(*keys, "factor").iter_rows(named=True)]


def _open_choices(tokens: pl.DataFrame, kinds: Kinds) -> pl.DataFrame:
    """A row per token and value that it may or may not have: the value's probability, and whether it has it."""
    readings = readings_table(kinds).join(values_table(kinds), on="state")
    expected = readings.group_by("kind", "feature", "value").agg(expected=pl.col("weight").sum().round(3))
    choices = tokens.select("token", "kind").join(
        expected.filter(pl.col("expected").is_between(*OPEN_RANGE)), on="kind"
    )
    gold = by_feature(tokens).select("token", "feature", "value", observed=1)
    return choices.join(gold, on=["token", "feature", "value"], how="left").fill_null(0)


def _cues(tokens: pl.DataFrame, place: _Place) -> pl.DataFrame:
    """A row per `token` and `cue` that stands in the place: a tag or the edge, and perhaps a common word."""
    common = tokens["word"].value_counts().sort("count", "word", descending=True)["word"].head(CUE_WORDS)
    step = 1 if place.is_left else -1

    def neighbour(column: str) -> pl.Expr:
        unskipped = pl.when(~pl.col("tag").is_in(place.skipped)).then(column)
        return unskipped.shift(step).fill_null(strategy="forward" if place.is_left else "backward").over("sentence")

    near = tokens.with_columns(word=neighbour("word"), tag=neighbour("tag"), adjacent=pl.col("tag").shift(step))
    words = near.filter(pl.col("word").is_in(common.implode()))
    if place.skipped:  # only a word reaches so far, as a preposition does; the adjacent ones have rules already
        return words.filter(pl.col("adjacent").is_in(place.skipped)).select("token", cue="word", is_word=True)
    tags = near.select("token", cue=pl.col("tag").fill_null(EDGE), is_word=False)
    return pl.concat([words.select("token", cue="word", is_word=True), tags])


def _context_rule(place: int, cue: str, is_word: bool, feature: str, value: str, factor: float) -> Rule:
    is_left, skipped = _PLACES[place]
    steps = [Step(WordSet([Member(ending=WORD_START + cue)]) if is_word else _tags(cue), skipped=_tags(*skipped))]
    if skipped:
        steps.append(Step(_tags(*skipped)))
    left, right = (steps, []) if is_left else ([], steps)
    return Rule(_rounded(factor), left=left, right=right, favoured=[{feature: value}])


def _tags(*tags: str) -> WordSet:
    return WordSet([Member(tag=tag) for tag in tags])


def _odds(part: pl.Expr, whole: pl.Expr) -> pl.Expr:
    return (part + 0.5) / (whole - part + 0.5)


def _log_ratio(observed: pl.Expr, expected: pl.Expr) -> pl.Expr:
    """One term of the statistic G."""
    return 2 * observed * ((observed + 1e-9) / expected).log()


def _rounded(factor: float) -> float:
    return round(min(factor, MAX_FACTOR), 1)
