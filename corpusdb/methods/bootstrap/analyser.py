"""The morphological analyser: which ending and prefix each word has.

The paper's (section 3.1) splits a word if Algorithm 1 has justified its stem. Ours takes the same endings, and then:

1. traces each word to a base, through the changes of `spelling.py`;
2. takes the paper's split of what is left, for the endings whose stems are often no words;
3. gives a rare word the ending of those that end like it, since its base may not have turned up;
4. sets apart the words that are bases themselves, like "player" beside "players": these are derived, not inflected.

The thresholds were chosen on EWT dev.
"""

import polars as pl

from corpusdb.methods.bootstrap.findings import MIN_STEM_LENGTH, Findings

MIN_TRACED_SHARE = 0.7  # of the paper's splits with an ending; if fewer have a base, its stems are taken as bound
MAX_GUESSED_TOKENS = 5  # the base of a commoner word would have been seen
TAIL_LENGTH = 3  # words end alike if they share so many letters
MIN_TAIL_SHARE = 0.3  # of those words, the share that must have the ending
INFLECTIONS = 3  # the most diverse endings, which are taken to be inflections
MIN_INFLECTED_SHARE = 0.1  # a word is a base if its inflected forms have this share of its own tokens
MIN_LETTERS_BETWEEN = 2  # a prefix and an ending


def papers_tables(findings: Findings) -> dict[str, pl.DataFrame]:
    """The model's table `morphology`, from the paper's analyser."""
    return {"morphology": _morphology_table(findings, _papers_splits(findings))}


def extended_tables(findings: Findings, traced: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The tables `morphology` and `derivations`, from ours. `traced` is what `spelling.trace` gives."""
    splits = traced.select("word", "ending")
    splits = pl.concat([splits, _with_bound_stems(_papers_splits(findings), splits)])
    splits = pl.concat([splits, _guessed(findings.vocabulary, splits)])

    bases = _inflected_bases(findings, traced)
    derived = splits.join(bases, on="word", how="semi").sort("word")
    stem = pl.col("word").str.strip_suffix(pl.col("ending"))
    return {
        "morphology": _morphology_table(findings, splits.join(bases, on="word", how="anti")),
        "derivations": derived.select("word", stem=stem, suffix="ending"),
    }


def _papers_splits(findings: Findings) -> pl.DataFrame:
    return findings.words.select("word", "ending").drop_nulls()


def _with_bound_stems(papers: pl.DataFrame, traced: pl.DataFrame) -> pl.DataFrame:
    """Those of the paper's splits that have no base, where that is usual for their ending, as for Russian -ая."""
    is_traced = pl.col("word").is_in(traced["word"].implode())
    return papers.filter(~is_traced, is_traced.mean().over("ending") < MIN_TRACED_SHARE)


def _guessed(vocabulary: pl.DataFrame, splits: pl.DataFrame) -> pl.DataFrame:
    """Splits for rare words that have none, by their last letters. Names take no part."""
    word = pl.col("word")
    words = vocabulary.filter(~pl.col("is_name"), word.str.len_chars() > TAIL_LENGTH + 1)
    words = words.with_columns(tail=word.str.tail(TAIL_LENGTH)).with_columns(alike=pl.len().over("tail"))
    votes = words.join(splits, on="word").group_by("tail", "alike", "ending").len("votes")
    winners = votes.sort("votes", "ending", descending=True).unique("tail", keep="first")
    usual = winners.filter(pl.col("votes") >= MIN_TAIL_SHARE * (pl.col("alike") + 1))

    rare = words.filter(pl.col("n") <= MAX_GUESSED_TOKENS).join(splits, on="word", how="anti")
    guesses = rare.join(usual, on="tail").filter(word.str.ends_with(pl.col("ending")))
    stem_length = word.str.len_chars() - pl.col("ending").str.len_chars()
    return guesses.filter(stem_length >= MIN_STEM_LENGTH).select("word", "ending")


def _inflected_bases(findings: Findings, traced: pl.DataFrame) -> pl.DataFrame:
    """Each `word` that is itself inflected often enough."""
    inflections = findings.endings().head(INFLECTIONS)
    forms = traced.join(inflections, on="ending", how="semi").join(findings.vocabulary, on="word")
    inflected = forms.group_by(word="base").agg(inflected=pl.col("n").sum())
    return inflected.join(findings.vocabulary, on="word").filter(
        pl.col("inflected") >= MIN_INFLECTED_SHARE * pl.col("n")
    )


def _morphology_table(findings: Findings, splits: pl.DataFrame) -> pl.DataFrame:
    """Each word that has a prefix or an ending, the commonest first. Its parts add up to it."""
    words = findings.vocabulary.join(splits, on="word", how="left", maintain_order="left")
    words = words.join(findings.words.select("word", "prefix"), on="word", how="left", maintain_order="left")
    words = words.with_columns(stem=pl.col("word").str.strip_suffix(pl.col("ending").fill_null("")))
    has_room = pl.col("stem").str.len_chars() >= pl.col("prefix").str.len_chars() + MIN_LETTERS_BETWEEN
    words = words.with_columns(prefix=pl.when(has_room).then("prefix"))
    analysed = words.filter(pl.col("ending").is_not_null() | pl.col("prefix").is_not_null())
    stem = pl.col("stem").str.strip_prefix(pl.col("prefix").fill_null(""))
    return analysed.select("word", "prefix", stem, "ending")
