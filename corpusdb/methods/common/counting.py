"""The counts that the methods share. Each is SQL over one shard's integer columns, then SQL that adds the shards up."""

from collections.abc import Callable
from functools import partial

import polars as pl
import pyarrow as pa

from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database
from corpusdb.text.sentences import Sentences
from corpusdb.text.spelling import normalise

Encoder = Callable[[Sentences], dict[str, Array]]


def count_vocabulary(data: TrainingData, limit: int) -> None:
    """Make the tables `forms` and `words` (lower-cased), for the `limit` commonest forms."""
    data.count_forms("shard_forms")
    forms = data.db.frame("counts/forms", limit=limit)
    forms = forms.with_columns(normalise(forms["form"])).group_by("form").sum()
    forms = forms.sort("n", "form", descending=[True, False])
    # Lower-cased by Polars, as the taggers do it: DuckDB treats İ and the final sigma differently.
    data.db.store("forms", forms.with_columns(word=pl.col("form").str.to_lowercase()).with_row_index("id"))
    data.db.materialise("words", "counts/words")


def tally(data: TrainingData, table: str, encode: Encoder) -> None:
    """Make a table of how often (`n`) each combination of values occurs. `encode` gives the values per token."""
    data.count("shard_tallies", partial(_shard_tally, encode))
    data.db.materialise(table, "counts/add_tallies")


def tags_of_words(gold: Sentences) -> pl.DataFrame:
    """One row per lower-cased word and gold tag, with its count `n`."""
    pairs = pl.DataFrame({"word": gold.words.gather(gold.ids), "tag": gold.input_columns["gold"]})
    return pairs.drop_nulls().group_by("word", "tag").len("n").sort("word", "tag")


def _shard_tally(encode: Encoder, text: Sentences) -> pa.Table:
    with Database() as db:
        db.put("tokens", pa.table(encode(text)))
        return db.arrow("counts/tally")
