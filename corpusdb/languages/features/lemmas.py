"""A pack's `lemma_features.tsv`: the features that all the forms of a lemma share, such as a noun's gender.

    NOUN    Fem                  frau ~ung ~heit
    NOUN    Masc Neut:0.6 Fem    ~
    NOUN    Fem:0.05             HAS >s >es

For each feature, a lemma has the values of the line with its longest ending. A line with HAS or LACKS then scales some
values, by whether the dictionary knows a word that one of the changes makes of the lemma.
"""

from collections.abc import Iterator

import polars as pl

from corpusdb.languages import morphology
from corpusdb.languages.features import notation
from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row

FILE = "lemma_features.tsv"
# The kinds of row. The last is added in training.
LISTED, HAS, LACKS, COUNTED = "listed", "HAS", "LACKS", "counted"
SCHEMA = pl.Schema(
    {
        "tag": pl.String,
        "kind": pl.String,
        "lemma": pl.String,  # an ending, as `notation.ending_of` gives it; for HAS and LACKS, the changes
        "feature": pl.String,
        "value": pl.String,
        "weight": pl.Float64,
    }
)


def read_lemma_features(pack: Pack) -> pl.DataFrame:
    """One row per tag, lemma and value, as in `SCHEMA`."""
    entries = [entry for row in pack.rows(FILE, "tags values lemmas") for entry in _entries(row)]
    return pl.DataFrame(entries, SCHEMA, orient="row")


def _entries(row: Row) -> Iterator[tuple[object, ...]]:
    """Those of one line of the file."""
    first, values, last = row.fields
    tags, rest = notation.split_tags(row, first)
    if rest:
        raise row.error(f'"{rest}" is no tag. Put a tab between the tags and the values.')
    keyword, _, changes = last.partition(" ")
    if keyword in (HAS, LACKS):
        kind = keyword
        written_out = " ".join(item for item, _ in notation.weighted_items(row, changes))
        morphology.changes_in(row, written_out or keyword)
        lemmas = [written_out]
    else:
        kind = LISTED
        lemmas = [notation.ending_of(item) for item, _ in notation.weighted_items(row, last)]
    for reading in notation.readings_in(row, values):
        for feature, value in reading.features.items():
            yield from ((tag, kind, lemma, feature, value, reading.weight) for tag in tags for lemma in lemmas)
