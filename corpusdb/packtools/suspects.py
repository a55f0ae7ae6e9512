"""What makes a word suspect in an audit. Each kind of finding is a function of a corpus's counts.

The counts have a row per `KEYS`, with its tokens (`n`), those that are `doubtful`, and the `place` of the first.
"""

import polars as pl

from corpusdb.dictionaries.dictionary import capitalised
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.spelling import normalise

KEYS = ["form", "tag", "lemma", "attached"]  # the last is the next token, if it touches this one and fits ATTACHED
ATTACHED = r"^\p{L}|^\.$"
SURE = 0.8  # the confidence below which a token is doubtful
MIN_TOKENS = 3
MIN_STOP_SHARE = 0.9  # of an abbreviation's tokens
MAX_ABBREVIATION_LETTERS = 5
MIN_BOUND_SHARE = 0.9  # of the tokens of a word that is never found alone
_NUMBER = r"\d|^[ivxlc]+$"
_LISTED = ("closed class", "shape", "word list", "irregular", "user", "treebank")  # origins in a model's lexicon

_N = pl.col("n")
_TOTALS = [_N.sum().alias("tokens"), pl.col("place").min()]


def findings(counts: pl.DataFrame, tagger: BaseTagger, rules: TokeniserRules) -> pl.DataFrame:
    """A row per finding: its `kind`, `word`, `tokens`, the `finding` in words, and the `place` of an example."""
    forms = normalise(counts["form"])
    words = tagger.respelled(forms).str.to_lowercase()
    counts = counts.with_columns(form=forms, word=forms.str.to_lowercase(), is_known=_are_known(words, tagger))
    counts = counts.filter(pl.col("word").str.contains(r"\p{L}"))
    kinds = {
        "X": _mostly_x(counts),
        "doubtful": _doubtful(counts),
        "unknown": _unknown(counts),
        "lemma": _lemmas_that_are_no_words(counts, tagger),
        "split": _suspect_splits(counts),
        "abbreviation": _abbreviations(counts, rules),
    }
    parts = [rows.select("word", "tokens", "finding", "place", kind=pl.lit(kind)) for kind, rows in kinds.items()]
    return pl.concat(parts).filter(pl.col("tokens") >= MIN_TOKENS)


def _are_known(words: pl.Series, tagger: BaseTagger) -> pl.Series:
    """Whether the pack or the dictionary has each word, which is in lower case."""
    tables = tagger.model.tables
    listed = pl.concat(
        [tables["lexicon"].filter(pl.col("origin").is_in(_LISTED))["word"], tables["contractions"]["word"]]
    )
    dictionary = tagger.dictionary
    return words.is_in(listed.implode()) | dictionary.has(words) | dictionary.has(capitalised(words))


def _with_tags(counts: pl.DataFrame) -> pl.DataFrame:
    """A row per word, with its commonest `tag`, that tag's `share`, and its `tags` in words: "NOUN 70%, VERB 30%"."""
    by_tag = counts.group_by("word", "tag").agg(pl.col("n", "doubtful").sum(), pl.col("place").min())
    by_tag = by_tag.sort("n", "tag", descending=[True, False]).with_columns(share=_N / _N.sum().over("word"))
    each = pl.format("{} {}%", "tag", (100 * pl.col("share")).round().cast(pl.Int32))
    commonest = pl.col("tag", "share", "place").first()
    return by_tag.group_by("word").agg(
        commonest, pl.col("doubtful").sum(), tokens=_N.sum(), tags=each.head(3).str.join(", ")
    )


def _mostly_x(counts: pl.DataFrame) -> pl.DataFrame:
    words = _with_tags(counts).filter(pl.col("share") > 0.5, tag="X")
    return words.with_columns(finding="tags")


def _doubtful(counts: pl.DataFrame) -> pl.DataFrame:
    """The words of which most tokens are doubtful. Those are the tokens that count."""
    words = _with_tags(counts).filter(2 * pl.col("doubtful") > pl.col("tokens"))
    return words.with_columns(tokens="doubtful", finding="tags")


def _unknown(counts: pl.DataFrame) -> pl.DataFrame:
    """The words, other than names, whose tags rest on their endings and contexts alone."""
    is_abbreviation = pl.col("word").str.ends_with(".")
    words = _with_tags(counts.filter(~pl.col("is_known"), ~is_abbreviation)).filter(
        ~pl.col("tag").is_in(["PROPN", "X"])
    )
    return words.with_columns(finding="tags")


def _lemmas_that_are_no_words(counts: pl.DataFrame, tagger: BaseTagger) -> pl.DataFrame:
    """Those that neither the pack, the dictionary nor the corpus has."""
    changed = counts.with_columns(key=pl.col("lemma").str.to_lowercase()).filter(pl.col("key") != pl.col("word"))
    is_word = _are_known(changed["key"], tagger) | changed["key"].is_in(counts["word"].implode())
    rows = changed.filter(~is_word).group_by("word", "tag", "lemma").agg(_TOTALS)
    return rows.with_columns(finding=pl.format("{} with the lemma {}", "tag", "lemma"))


def _suspect_splits(counts: pl.DataFrame) -> pl.DataFrame:
    """Splits between two letters that leave an unknown word, which hardly occurs alone; or that leave a name."""
    is_split = pl.col("attached").str.contains(r"^\p{L}").fill_null(False) & pl.col("word").str.contains(r"\p{L}$")
    is_bound = (_N * is_split).sum().over("word") >= MIN_BOUND_SHARE * _N.sum().over("word")
    is_verb = pl.col("tag").is_in(["VERB", "AUX"])
    splits = counts.filter(is_split, (is_bound & ~pl.col("is_known") & ~is_verb) | (pl.col("tag") == "PROPN"))
    rows = splits.group_by("word", "attached").agg(_TOTALS)
    return rows.with_columns(
        word=pl.col("word") + pl.col("attached"), finding=pl.format("split as {} {}", "word", "attached")
    )


def _abbreviations(counts: pl.DataFrame, rules: TokeniserRules) -> pl.DataFrame:
    """Short words that nearly always have a full stop, which the tokeniser takes for a sentence's end."""
    has_stop = pl.col("attached").eq_missing(".")
    with_share = counts.with_columns(share=(_N * has_stop).sum().over("word") / _N.sum().over("word"))
    is_short = pl.col("word").str.len_chars() <= MAX_ABBREVIATION_LETTERS
    is_listed = pl.col("word").is_in([*rules.before_stops, *rules.before_numbers, *rules.names])
    is_number = pl.col("word").str.contains(_NUMBER)
    words = with_share.filter(has_stop, is_short, ~is_listed, ~is_number, pl.col("share") >= MIN_STOP_SHARE)
    rows = words.group_by("word").agg(*_TOTALS, pl.col("share").first())
    percent = (100 * pl.col("share")).round().cast(pl.Int32)
    return rows.with_columns(finding=pl.format("{}% of its tokens stand before a full stop", percent))
