import polars as pl

from corpusdb.analysis.evaluation import acquisition


def test_endings_by_hand():
    lemmas = pl.DataFrame(
        {"word": ["cats", "dogs", "news", "walked"], "lemma": ["cat", "dog", "news", "walk"], "inflected": True}
    )
    scores = acquisition.endings(pl.DataFrame({"word": ["cats", "news", "other"], "ending": "s"}), lemmas)
    assert scores["precision"] == 1 / 2
    assert scores["recall"] == 1 / 3
