import polars as pl

ATTESTED_SCHEMA = pl.Schema({"word": pl.String, "tag": pl.String, "features": pl.String, "n": pl.Float64})


def learn(model, gold, tagger):
    return {}
