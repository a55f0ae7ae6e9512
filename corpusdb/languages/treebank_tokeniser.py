"""Learning from a treebank how its text is tokenised: elisions, clitics, abbreviations, splits and contractions."""

import msgspec
import polars as pl

from corpusdb.text.rules import TokeniserRules
from corpusdb.text.spelling import normalise

MIN_TOKENS = 2_000  # fewer are corrections, not a treebank
MIN_COUNT = 2
MAX_WORDS = 300  # in each list
MAX_KEPT_WORDS = 100

_LETTERS = r"^\p{L}+$"
_ELISION = r"^\p{L}+'$"  # l'
_CLITIC = r"^(-|\p{L}?')[\p{L}-]+$"  # -il, 's, n't
_WITH_FULL_STOP = r"^\p{L}[\p{L}.-]*\.$"  # e.g.
_WITH_INNER_MARK = r"^\p{L}+['-][\p{L}'-]+$"  # aujourd'hui
_RANGE_ROW = r"(?m)^(?<first_id>\d+)-(?<last_id>\d+)\t(?<form>[^\t]+)"  # CoNLL-U's row for a multiword token


def learned_rules(rules: TokeniserRules, tokens: pl.DataFrame) -> TokeniserRules | None:
    """The rules with the treebank's words added. `tokens` has the columns form, space_after and position.

    None if the treebank is too small, or has a space after every token and so shows nothing.
    """
    if len(tokens) < MIN_TOKENS or not (tokens["space_after"] == "").any():
        return None
    rows = _with_following(tokens)
    words = rows["word"]
    # Two tokens with letters that the source wrote as one word.
    pairs = rows.filter("touches", pl.col("word").str.contains(r"^-?\p{L}"), pl.col("following").str.contains(r"\p{L}"))

    clitics = _usual(_matching(pairs["following"], _CLITIC))
    unsplit = _usual(_matching(words, _WITH_INNER_MARK))[:MAX_KEPT_WORDS]
    learned = {
        "elisions": _usual(_matching(pairs["word"], _ELISION)),
        "clitics": clitics,
        "abbreviations": _abbreviations(rows),
        "splits": _splits(pairs, words),
        "keep": [word for word in unsplit if word not in clitics],
    }
    merged = {key: tuple(dict.fromkeys([*getattr(rules, key), *new])) for key, new in learned.items()}
    return msgspec.structs.replace(rules, split_hyphens=_splits_at_hyphens(rows), **merged)


def contractions(tokens: pl.DataFrame) -> dict[str, list[str]]:
    """The words that stand for two which do not spell them, such as "au" for "à le", each with its commonest two.

    They come from the range rows that `tokens` has in `lines_before`.
    """
    words = _words(tokens)
    ranges = tokens["lines_before"].str.extract_groups(_RANGE_ROW).struct.unnest()
    ranges = ranges.with_columns(word=pl.col("form").str.to_lowercase(), first=words, second=words.shift(-1))
    fused = ranges.filter(
        pl.col("last_id").cast(pl.Int64) - pl.col("first_id").cast(pl.Int64) == 1,
        pl.col("word").str.contains(_LETTERS),
        pl.col("word") != pl.col("first") + pl.col("second"),
    )
    usually_fused = _usual(fused["word"], counterexamples=words)
    counts = fused.filter(pl.col("word").is_in(usually_fused)).group_by("word", "first", "second").len()
    commonest_last = counts.sort("len", "first", "second", "word").drop("len")
    return {word: [first, second] for word, first, second in commonest_last.iter_rows()}


def _words(tokens: pl.DataFrame) -> pl.Series:
    return normalise(tokens["form"]).str.to_lowercase()


def _with_following(tokens: pl.DataFrame) -> pl.DataFrame:
    """Each token's `word`, the `following` one, and whether it `touches` that one within a sentence."""
    ends_sentence = pl.col("position").shift(-1, fill_value=1) == 1
    return tokens.with_columns(word=_words(tokens)).with_columns(
        following=pl.col("word").shift(-1),
        touches=(pl.col("space_after") == "") & ~ends_sentence,
    )


def _abbreviations(rows: pl.DataFrame) -> list[str]:
    """The words that hold their full stop more often than it is a token of its own."""
    with_stop = _matching(rows["word"], _WITH_FULL_STOP).str.head(-1)
    before_stop = rows.filter("touches", following=".")["word"]
    return _usual(with_stop, counterexamples=before_stop)


def _splits(pairs: pl.DataFrame, words: pl.Series) -> list[str]:
    """The words that are split between two letters more often than they are left whole, such as "can not"."""
    word = pl.col("word")
    following = pl.col("following")
    of_letters = pairs.filter(word.str.contains(_LETTERS), following.str.contains(_LETTERS))
    splits = of_letters.select(split=word + " " + following, whole=word + following)
    left_whole = words.to_frame("whole").join(splits.unique("whole"), on="whole")
    return _usual(splits["split"], counterexamples=left_whole["split"])


def _splits_at_hyphens(rows: pl.DataFrame) -> bool:
    """Whether a hyphen inside a word is more often a token than a part of one."""
    as_token = rows.filter("touches", pl.col("touches").shift(1), word="-")
    inside_token = _matching(rows["word"], r"\p{L}-\p{L}")
    return len(as_token) > len(inside_token)


def _matching(words: pl.Series, pattern: str) -> pl.Series:
    return words.filter(words.str.contains(pattern))


def _usual(examples: pl.Series, counterexamples: pl.Series | None = None) -> list[str]:
    """The words that are among the examples more than once, and more often than among the others; commonest first."""
    counts = examples.rename("word").value_counts().filter(pl.col("count") >= MIN_COUNT)
    if counterexamples is not None:
        against = counterexamples.rename("word").value_counts(name="against")
        counts = counts.join(against, on="word", how="left").filter(pl.col("count") > pl.col("against").fill_null(0))
    ranked = counts.sort("count", "word", descending=[True, False])
    return ranked["word"].head(MAX_WORDS).to_list()
