"""Tracing words to their bases, through the changes of spelling that the vocabulary shows.

A *change* is what happens to a base's end before an ending: a letter is `dropped`, one is `added`, or both. So "moving"
drops the e of "move", "stopped" adds the last letter again, and "carried" has i for y. None is listed by language.
"""

import polars as pl

MIN_BASE_LENGTH = 3
MIN_STEM_LENGTH = 2  # as in "us-ed"
MAX_TIMES_BASE = 20  # a form that is so much commoner than a word does not come from it, as "during" from "dure"
# A change must explain so many words, and these shares: of all with the ending, and of those that it could apply to.
MIN_CHANGE_WORDS = 4
MIN_SHARE_OF_ENDING = 0.015
MIN_SHARE_EXPLAINED = 0.25

_DOUBLED = "="  # what is added, if that is the base's last letter again
_CHANGE = ["dropped", "added"]
_IS_PLAIN = (pl.col("dropped") == "") & (pl.col("added") == "")
_TRACED = dict.fromkeys(["word", "ending", "base", "dropped"], pl.String)


def trace(vocabulary: pl.DataFrame, endings: list[str]) -> pl.DataFrame:
    """The words that are another with an ending: word, ending, base, and the letter that the base has `dropped`.

    `vocabulary` has each `word` and its tokens `n`. Each ending takes its turn at the words that are left, so "used"
    has -ed and not -d. A change holds for later endings with the same first letter, since -est has too few words to
    show what -ed does.
    """
    bases = _bases(vocabulary)
    traced = pl.DataFrame(schema=_TRACED)
    changes = pl.DataFrame(schema=dict.fromkeys([*_CHANGE, "before"], pl.String))
    for ending in endings:
        forms = _forms_with(ending, vocabulary).join(traced, on="word", how="anti")
        splits = _splits(forms)
        candidates = _candidates(splits, bases)
        learned = _usual_changes(forms, splits, candidates).with_columns(before=pl.lit(ending[0]))
        changes = pl.concat([changes, learned])

        changed = candidates.join(changes.filter(before=ending[0]), on=_CHANGE, how="semi")
        possible = pl.concat([candidates.filter(_IS_PLAIN), changed])
        commonest = possible.sort("base_n", "base", descending=True).unique("word", keep="first")
        traced = pl.concat([traced, commonest.with_columns(ending=pl.lit(ending)).select(_TRACED.keys())])
    return traced.sort("word")


def inflection_rules(traced: pl.DataFrame, ending: str) -> pl.DataFrame:
    """How the traced forms with an ending are spelt: inflection, base_ending, form_ending. The first just adds it."""
    kept_letters = pl.col("base").str.len_chars() - pl.col("dropped").str.len_chars()
    rules = traced.filter(ending=ending).select(
        base_ending="dropped", form_ending=pl.col("word").str.slice(kept_letters)
    )
    plain = pl.DataFrame({"base_ending": [""], "form_ending": [ending]})
    rules = pl.concat([plain, rules.sort("base_ending", "form_ending")]).unique(maintain_order=True)
    return rules.select(pl.lit(ending).alias("inflection"), "base_ending", "form_ending")


def _forms_with(ending: str, vocabulary: pl.DataFrame) -> pl.DataFrame:
    """The words that end so: word, n, and the `stem` before the ending."""
    forms = vocabulary.filter(pl.col("word").str.ends_with(ending))
    forms = forms.select("word", "n", stem=pl.col("word").str.strip_suffix(ending))
    return forms.filter(pl.col("stem").str.len_chars() >= MIN_STEM_LENGTH)


def _splits(forms: pl.DataFrame) -> pl.DataFrame:
    """Each stem as a `root` and what was `added` to it: "carri" is carri + nothing, or carr + i."""
    stem = pl.col("stem")
    last = stem.str.tail(1)
    added = pl.when(stem.str.head(-1).str.ends_with(last)).then(pl.lit(_DOUBLED)).otherwise(last)
    whole = forms.with_columns(root=stem, added=pl.lit(""))
    return pl.concat([whole, forms.with_columns(root=stem.str.head(-1), added=added)])


def _bases(vocabulary: pl.DataFrame) -> pl.DataFrame:
    """Each word as a `root` and what may be `dropped` from it: "carry" is carry + nothing, or carr + y."""
    base = pl.col("base")
    bases = vocabulary.select(base="word", base_n="n").filter(base.str.len_chars() >= MIN_BASE_LENGTH)
    whole = bases.with_columns(root=base, dropped=pl.lit(""))
    return pl.concat([whole, bases.with_columns(root=base.str.head(-1), dropped=base.str.tail(1))])


def _candidates(splits: pl.DataFrame, bases: pl.DataFrame) -> pl.DataFrame:
    """Every form with every base that shares its root."""
    can_replace = (pl.col("added") != _DOUBLED) & (pl.col("added") != pl.col("dropped"))
    return splits.join(bases, on="root").filter(
        pl.col("word") != pl.col("base"),
        pl.col("n") < MAX_TIMES_BASE * pl.col("base_n"),
        (pl.col("dropped") == "") | can_replace,
    )


def _usual_changes(forms: pl.DataFrame, splits: pl.DataFrame, candidates: pl.DataFrame) -> pl.DataFrame:
    """The changes that often lead to a base, from forms that have none without one. At most one for each `added`."""
    plain = candidates.filter(_IS_PLAIN)
    unexplained = splits.join(plain, on="word", how="anti").filter(pl.col("stem").str.len_chars() >= MIN_BASE_LENGTH)
    chances = unexplained.group_by("added").len("chances")
    changes = candidates.join(unexplained, on="word", how="semi").group_by(_CHANGE).len("explained")
    explained = pl.col("explained")
    usual = changes.join(chances, on="added").filter(
        explained >= max(MIN_CHANGE_WORDS, MIN_SHARE_OF_ENDING * len(forms)),
        explained >= MIN_SHARE_EXPLAINED * pl.col("chances"),
    )
    return usual.sort("explained", "dropped", descending=True).unique("added", keep="first").select(_CHANGE)
