"""Letting the corpus decide between two lemmas that both fit a form.

The dictionary has one lemma for each form, and it may be the rarer one: Italian "lavori" is from "lavorio" there. But a
corpus that has no other form of "lavorio", and many of "lavoro", shows which it is.
"""

import polars as pl

from corpusdb.languages.lemma_rules import LONGEST_ENDING, edits_of

MIN_LEMMAS = 5  # that inflect in some way, for it to be a regular one
MIN_SHARE = 0.1  # and their share of the tag's forms with that ending
MIN_TOKENS = 3  # of the rival
MIN_RATIO = 10  # of the form's own tokens, and of the rival's, to all other tokens of the first lemma


def better_lemmas(pairs: pl.DataFrame) -> pl.DataFrame:
    """A row per `form` and `tag` that should have another `lemma`. `pairs` has those three, and their tokens `n`.

    The first lemma must be all but unknown apart from this form. The rival must be known with this tag, and lead to
    the form at least as regularly.
    """
    pairs = pairs.group_by("form", "tag", "lemma").agg(pl.col("n").sum())
    changes = _regular_changes(pairs)
    with_others = pairs.with_columns(others=pl.col("n").sum().over("lemma") - pl.col("n"))
    doubted = with_others.filter(pl.col("form") != pl.col("lemma"), pl.col("n") >= MIN_RATIO * pl.col("others"))

    stem = pl.col("form").str.strip_suffix(pl.col("ending"))
    ways = _with_endings(doubted).join(changes, on=["tag", "ending"]).with_columns(rival=stem + pl.col("add"))
    is_first = pl.col("rival") == pl.col("lemma")
    share_of_first = (pl.col("share") * is_first).max().over("form", "tag")
    rivals = ways.filter(~is_first, pl.col("share") >= share_of_first, pl.col("share") >= MIN_SHARE)

    tokens = pairs.group_by("tag", rival="lemma").agg(tokens=pl.col("n").sum())
    rivals = rivals.join(tokens, on=["tag", "rival"])
    clear = rivals.filter(pl.col("tokens") >= MIN_TOKENS, pl.col("tokens") >= MIN_RATIO * pl.col("others"))
    best = clear.sort("form", "tag", "tokens", "rival").unique(["form", "tag"], keep="last", maintain_order=True)
    return best.select("form", "tag", lemma="rival")


def _with_endings(words: pl.DataFrame) -> pl.DataFrame:
    """A row for each `ending` of each form."""
    form = pl.col("form")
    sizes = range(1, LONGEST_ENDING + 1)
    return pl.concat(words.filter(form.str.len_chars() > n + 1).with_columns(ending=form.str.tail(n)) for n in sizes)


def _regular_changes(pairs: pl.DataFrame) -> pl.DataFrame:
    """A row per tag and way to inflect: the form's `ending`, what to `add` in its place, and that way's `share`."""
    edits = edits_of(pairs).filter(pl.col("cut") > 0).with_columns(ending=pl.col("form").str.tail(pl.col("cut")))
    changes = edits.group_by("tag", "ending", "add").len("lemmas")
    with_ending = _with_endings(pairs).group_by("tag", "ending").len("forms")
    changes = changes.join(with_ending, on=["tag", "ending"])
    return changes.filter(pl.col("lemmas") >= MIN_LEMMAS).with_columns(share=pl.col("lemmas") / pl.col("forms"))
