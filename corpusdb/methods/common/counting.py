"""The counts that the methods share.

Each is made in two steps: every shard is counted on its own, perhaps on another machine, and a query adds them up.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database
from corpusdb.text.sentences import Sentences
from corpusdb.text.spelling import normalise

ColumnMaker = Callable[[Sentences], dict[str, Array]]  # gives named integer columns, such as a value for each token


def count_vocabulary(data: TrainingData, limit: int, respell: Callable[[pl.Series], pl.Series] | None = None) -> None:
    """Make two tables in `data.db` from the `limit` commonest forms. In both, `id` counts from the commonest row.

    `forms` has each spelling: id, form, word (in lower case), n, and middle (its tokens in mid-sentence).
    `words` merges the spellings of a word: id, word, n, lower, and capital_middle.
    With `respell`, the words are in today's spelling, and the forms still in the corpus's own.
    """
    data.count_forms("shard_forms")
    as_written = data.db.frame("counts/forms", limit=limit)
    forms = as_written.with_columns(normalise(as_written["form"])).group_by("form").sum()
    forms = forms.sort("n", "form", descending=[True, False])
    # Lower-cased by Polars, as the taggers do it: DuckDB treats İ and the final sigma differently.
    as_read = respell(forms["form"]) if respell else forms["form"]
    forms = forms.with_columns(word=as_read.str.to_lowercase())
    data.db.store("forms", forms.with_row_index("id"))
    data.db.materialise("words", "counts/words")


def words_by_frequency(db: Database) -> pl.Series:
    """The words that `count_vocabulary` found, the commonest first. A word's index is its `id`."""
    return db.table("words").sort("id")["word"]


def tally(data: TrainingData, table: str, make_columns: ColumnMaker) -> None:
    """Count each combination of values in the whole corpus, into a table with those columns and the count `n`.

    For example, if `make_columns` gives each token's class and the class before it, the table counts class bigrams.
    It is called once for each shard, perhaps in another process, so it must be picklable.
    """
    data.count("shard_tallies", partial(_tally_shard, make_columns))
    data.db.materialise(table, "counts/add_tallies")


def _tally_shard(make_columns: ColumnMaker, text: Sentences) -> pa.Table:
    with Database() as db:
        db.put("tokens", pa.table(make_columns(text)))
        return db.arrow("counts/tally")


def count_array(shape: tuple[int, ...], indices: Sequence[Array], weights: Array | None = None) -> Array:
    """Count into an int64 array, for a kernel to read. `indices` has an array for each axis.

    For example, with the indices ([0, 0, 1], [2, 2, 0]), the cell [0, 2] is 2, [1, 0] is 1, and the others are 0.
    With integer `weights`, a cell has their sum instead.
    """
    cells = np.ravel_multi_index(tuple(indices), shape)
    if weights is None:
        weights = np.ones(len(cells), np.int64)
    totals = pl.DataFrame({"cell": cells, "n": weights}).group_by("cell").sum()
    counts = np.zeros(shape, np.int64)
    counts.flat[totals["cell"].to_numpy()] = totals["n"].to_numpy()
    return counts


def tags_of_words(gold: Sentences) -> pl.DataFrame:
    """Count labelled text: one row per lower-cased `word` and gold `tag`, with its count `n`."""
    tokens = pl.DataFrame({"word": gold.words.gather(gold.ids), "tag": gold.input_columns["gold"]})
    counts = tokens.drop_nulls().group_by("word", "tag").len("n")
    return counts.sort("word", "tag")
