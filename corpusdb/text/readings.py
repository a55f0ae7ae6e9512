"""An analyser's readings as Apertium writes them: `run<n><sg>/run<vblex><inf>`, or `*word` for an unknown word."""

import polars as pl


def one_per_row(readings: pl.Series) -> pl.DataFrame:
    """`row`, `reading`, and its `tag`: the symbols alone, as in n.sg or vaux.pres+adv; null for an unknown word."""
    rows = readings.str.extract_all(r"(?s)(?:\\.|[^/\\])+").rename("reading").to_frame().with_row_index("row")
    symbols = pl.col("reading").str.replace_all(r"(?s)\\.", "").str.extract_all(r"(?:<[^<>]+>)+").list.join("+")
    tag = symbols.str.replace_all("><", ".", literal=True).str.replace_all(r"[<>\s]", "")
    return rows.explode("reading").with_columns(tag=pl.when(tag != "").then(tag))
