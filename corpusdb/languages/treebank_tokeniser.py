"""Learning from a treebank how its text is cut: elisions, clitics, abbreviations, splits and contractions."""

import msgspec
import polars as pl

from corpusdb.text.spelling import normalise
from corpusdb.text.words import TokeniserRules

MIN_TOKENS = 2_000  # fewer are corrections, not a treebank
MIN_COUNT, MAX_WORDS = 2, 300


def _usual(yes: pl.Series, no: pl.Series) -> tuple[str, ...]:
    """The words that are seen one way more than once, and more often than the other way."""
    counts = yes.rename("word").value_counts().join(no.rename("word").value_counts(name="other"), on="word", how="left")
    usual = counts.filter(pl.col("count") >= MIN_COUNT, pl.col("count") > pl.col("other").fill_null(0))
    return tuple(usual.sort("count", "word", descending=[True, False])["word"].head(MAX_WORDS))


def learned_rules(rules: TokeniserRules, tokens: pl.DataFrame) -> TokeniserRules | None:
    """The rules with the treebank's words added. None unless `tokens` (form, space_after, position) show a cutting."""
    if len(tokens) < MIN_TOKENS or not (tokens["space_after"] == "").any():
        return None
    word, following, is_last = pl.col("word"), pl.col("word").shift(-1), pl.col("position").shift(-1, fill_value=1) == 1
    rows = tokens.with_columns(word=normalise(tokens["form"]).str.to_lowercase())
    rows = rows.with_columns(following=following, touches=(pl.col("space_after") == "") & ~is_last, is_last=is_last)
    words = rows["word"]
    pairs = rows.filter("touches", word.str.contains(r"^-?\p{L}"), pl.col("following").str.contains(r"\p{L}"))
    inside = rows.filter(~pl.col("is_last"))

    def those(pattern: str, among: pl.Series = words) -> pl.Series:
        return among.filter(among.str.contains(pattern))

    joined = pairs.filter(word.str.contains(r"^\p{L}+$"), pl.col("following").str.contains(r"^\p{L}+$"))
    splits = joined.select(split=word + " " + pl.col("following"), whole=word + pl.col("following"))
    as_one = words.rename("whole").to_frame().join(splits.unique("whole"), on="whole")["split"]
    dotted = those(r"^\p{L}[\p{L}.-]*\.$").str.head(-1)
    before_stop = inside.filter("touches", pl.col("following") == ".")["word"]
    hyphens = len(rows.filter("touches", pl.col("touches").shift(1), word == "-"))
    found = {
        "elisions": _usual(those(r"^\p{L}+'$", pairs["word"]), words[:0]),
        "clitics": _usual(those(r"^(-|\p{L}?')[\p{L}-]+$", pairs["following"]), words[:0]),
        "abbreviations": _usual(dotted, before_stop),
        "splits": _usual(splits["split"], as_one),
        "keep": _usual(those(r"^\p{L}+['-][\p{L}'-]+$"), words[:0])[: MAX_WORDS // 3],
    }
    found["keep"] = tuple(word for word in found["keep"] if word not in found["clitics"])
    merged = {key: tuple(dict.fromkeys([*getattr(rules, key), *new])) for key, new in found.items()}
    return msgspec.structs.replace(rules, split_hyphens=hyphens > len(those(r"\p{L}-\p{L}")), **merged)


def contractions(tokens: pl.DataFrame) -> dict[str, list[str]]:
    """The words that stand for two which do not spell them, from the range rows in `lines_before`."""
    words = normalise(tokens["form"]).str.to_lowercase()
    ranges = tokens["lines_before"].str.extract_groups(r"(?m)^(\d+)-(\d+)\t([^\t]+)").struct.unnest()
    rows = ranges.select(size=pl.nth(1).cast(pl.Int64) - pl.nth(0).cast(pl.Int64), word=pl.nth(2).str.to_lowercase())
    rows = rows.with_columns(first=words, second=words.shift(-1)).filter(pl.col("size") == 1)
    rows = rows.filter(pl.col("word").str.contains(r"^\p{L}+$"), pl.col("word") != pl.col("first") + pl.col("second"))
    usual = rows.filter(pl.col("word").is_in(list(_usual(rows["word"], words))))
    counts = usual.group_by("word", "first", "second").len().sort("len", "first", "second", "word")
    return {word: [first, second] for word, first, second, _ in counts.iter_rows()}
