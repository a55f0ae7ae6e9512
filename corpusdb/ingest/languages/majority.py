"""One language for several documents."""

from collections import Counter

import polars as pl

from corpusdb.languages.codes import UNKNOWN

DEFAULT = "en"  # for text whose language is unclear


def of_most(documents: pl.DataFrame, are_labelled: bool = False) -> str:
    """The language of some documents, each with its `lang`, its `weight` and an `excerpt`; or `UNKNOWN`."""
    from corpusdb.languages import detection, short_texts  # only a new corpus needs them

    votes: Counter[str] = Counter()
    for lang, weight in documents.select("lang", "weight").rows():
        votes[lang] += weight
    all_text = documents["excerpt"].str.join(" ")
    unclear = votes.pop(UNKNOWN, 0)
    if votes.total() > unclear:
        [(lang, _)] = votes.most_common(1)
        if are_labelled:
            return lang
    else:  # each is too short by itself
        [lang] = detection.of_texts(all_text)
    return short_texts.confirmed(all_text.item(), lang)
