import polars as pl

from corpusdb.analysis.evaluation import acquisition


def lemmas_of(pairs):
    rows = [pair.split("/") for pair in pairs.split()]
    return pl.DataFrame(rows, ["word", "lemma"], orient="row").with_columns(inflected=True)


def test_endings_by_hand():
    lemmas = lemmas_of("cats/cat dogs/dog news/news walked/walk")
    scores = acquisition.endings(pl.DataFrame({"word": ["cats", "news", "other"], "ending": "s"}), lemmas, False)
    assert scores["scored"] == ["s", "ed"]
    assert scores["precision"] == 1 / 2
    assert scores["recall"] == 1 / 3


def test_in_english_the_papers_endings_count_however_the_stem_is_spelt():
    """Four words have one, and `was` and `best` have none. -ies is not among the six."""
    lemmas = lemmas_of("knives/knife lying/lie cities/city meeting/meeting meeting/meet was/be best/good")
    analyses = pl.DataFrame({"word": ["knives", "meeting", "cities", "best"], "ending": ["s", "ing", "ies", "est"]})
    scores = acquisition.endings(analyses, lemmas, True)
    assert scores["precision"] == 2 / 3
    assert scores["recall"] == 2 / 4
