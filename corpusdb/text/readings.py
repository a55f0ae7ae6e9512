"""An analyser's readings as Apertium writes them: `run<n><sg>/run<vblex><inf>`, or `*word` for an unknown word."""

import polars as pl

_ESCAPED_CHARACTER = r"(?s)\\."
_READING = r"(?s)(?:\\.|[^/\\])+"  # up to a slash that is not escaped
_SYMBOLS = r"(?:<[^<>]+>)+"  # those of one word; a contraction has several words


def one_per_row(readings: pl.Series) -> pl.DataFrame:
    """Split each token's readings, and give each a row.

    The columns are `row` (the token's index), `reading`, and `tag`: the reading's symbols alone, as in n.sg or
    vaux.pres+adv, or null for an unknown word.
    """
    reading_lists = readings.str.extract_all(_READING).rename("reading")
    rows = reading_lists.to_frame().with_row_index("row").explode("reading")
    unescaped = pl.col("reading").str.replace_all(_ESCAPED_CHARACTER, "")
    symbols = unescaped.str.extract_all(_SYMBOLS).list.join("+")
    tag = symbols.str.replace_all("><", ".", literal=True).str.replace_all(r"[<>\s]", "")
    return rows.with_columns(tag=pl.when(tag != "").then(tag))
