"""Morphological analysis by rewrite rules (Aone and Hausman, section 2.1.1).

A rule replaces a word's `ending` by `root_ending`. If the lexicon has that root with `root_tag`, the word may take
`tag`. So with the rule (aron, ar, V-NIL-NIL, V), "cantaron" is a V because "cantar" is listed as an infinitive.
"""

import polars as pl

from corpusdb.methods.common.lexicons import class_of_each, classes_of

REWRITE_SCHEMA = dict.fromkeys(["ending", "root_ending", "root_tag", "tag"], pl.String)


def classes_by_rewriting(forms: pl.Series, rewrites: pl.DataFrame, entries: pl.DataFrame | None) -> pl.Series:
    """Each form's class: the tags of all the rules that lead to a root in `entries`. Null where there is none.

    With no entries, any root will do, so the ending alone decides.
    """
    if rewrites.is_empty():
        return pl.repeat(None, len(forms), dtype=pl.String, eager=True)
    numbered = forms.rename("form").to_frame().with_row_index("row")
    lengths = rewrites["ending"].str.len_chars().unique()
    roots = pl.concat([_possible_roots(numbered, rewrites, length) for length in lengths])
    if entries is not None:
        listed = entries.select(root="word", root_tag="tag")
        roots = roots.join(listed, on=["root", "root_tag"], how="semi")
    return class_of_each(numbered["row"], classes_of(roots, key="row"), key="row")


def _possible_roots(forms: pl.DataFrame, rewrites: pl.DataFrame, length: int) -> pl.DataFrame:
    """One row per form and matching rule, among the rules whose ending has `length` letters."""
    form = pl.col("form")
    long_enough = forms.filter(form.str.len_chars() > length)
    matches = long_enough.with_columns(ending=form.str.tail(length)).join(rewrites, on="ending")
    return matches.select("row", "root_tag", "tag", root=form.str.head(-length) + pl.col("root_ending"))
