"""The ready models: one of `auto` for each built-in pack, which lies in this folder. `make ready` makes them again.

A ready model is an ordinary one, packed small. Its file is a zip of Parquet tables that leaves out the dictionary,
which simplemma has, and the tables that only serve to study a model. Words that behave alike share one row of
`kinds`. Files and code ship together, so the layout is free to change.
"""

import io
import zipfile
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import polars as pl
import pyarrow.parquet as pq

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages.pack import Pack
from corpusdb.methods.auto.vocabulary import Vocabulary
from corpusdb.methods.common import carried
from corpusdb.methods.common.lazy_tables import LazyTables
from corpusdb.methods.common.lexicons import lexicon_table
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.prior import normalised

FOLDER = Path(__file__).parent
NOTICE = "NOTICE.txt"
WEIGHT_STEP = 0.04  # weights are rounded to its multiples
SHARE_STEP = 2.0  # and a word's probabilities to its powers
_DESCRIPTION = "model.json"
_LEFT_OUT = ("lexicon", "rules", "rule_conditions", "traits", "transitions", "learning_curve")
_ZSTD_LEVEL = 19


class _Description(msgspec.Struct):
    tags: list[str]
    settings: dict[str, Any]


def path_of(lang: str) -> Path:
    return FOLDER / f"{lang}.zip"


def read(lang: str) -> LearnedModel:
    """The ready model of a built-in pack's language."""
    with zipfile.ZipFile(path_of(lang)) as archive:
        description = msgspec.json.decode(archive.read(_DESCRIPTION), type=_Description)
        names = [name for name in archive.namelist() if name.endswith(".parquet")]
        tables = LazyTables({Path(name).stem: pl.read_parquet(archive.read(name)) for name in names})

    vocabulary = _unpacked_vocabulary(tables.pop("words"), tables.pop("kinds"), description.tags)
    tables |= vocabulary.to_tables(description.tags)
    tables.add_makers({"lexicon": lambda: lexicon_table(vocabulary.lexicon_entries(tables["shares"]))})
    tables["weights"] = tables["weights"].with_columns(pl.col("weight").cast(pl.Float32) * WEIGHT_STEP)
    dictionary = Dictionary.of(Pack(lang).dictionary_code)
    return LearnedModel(tables, description.tags, description.settings, dictionary)


def packed(model: LearnedModel) -> bytes:
    """A model as the file that `read` opens."""
    tables = {name: table for name, table in model.tables.items() if _is_kept(name)}
    tables["words"], tables["kinds"] = _packed_vocabulary(Vocabulary.from_tables(tables, model.tags), model.tags)
    del tables["vocabulary"], tables["shares"]
    steps = (pl.col("weight") / WEIGHT_STEP).round().cast(pl.Int32)
    tables["weights"] = tables["weights"].drop("support", "rule").with_columns(weight=steps)

    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_DESCRIPTION), msgspec.json.encode(_Description(model.tags, model.settings)))
        for name, table in tables.items():
            archive.writestr(zipfile.ZipInfo(f"{name}.parquet"), _as_parquet(table))
    return sink.getvalue()


def _is_kept(table: str) -> bool:
    """The words that a model carries hold neither for rounded weights nor for later code."""
    return table not in _LEFT_OUT and not table.startswith(carried.PREFIX)


def _packed_vocabulary(vocabulary: Vocabulary, tags: list[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The tables `words`, in the alphabet's order and then the patterns, and `kinds`, with a column for each tag."""
    is_possible = vocabulary.shares > 0
    leads = np.where(is_possible, vocabulary.shares / vocabulary.shares.max(1, keepdims=True), 1)
    steps = np.where(is_possible, np.round(-np.log(leads) / np.log(SHARE_STEP)), -1).astype(np.int8)
    entries = vocabulary.entries.hstack(pl.DataFrame(steps, tags)).sort("word", nulls_last=True, maintain_order=True)

    columns = entries.drop("word").columns
    kinds = entries.group_by(columns, maintain_order=True).len().sort("len", descending=True, maintain_order=True)
    kinds = kinds.drop("len").with_row_index("kind")
    words = entries.join(kinds, on=columns, nulls_equal=True, maintain_order="left")
    return words.select("word", "kind"), kinds.drop("kind")


def _unpacked_vocabulary(words: pl.DataFrame, kinds: pl.DataFrame, tags: list[str]) -> Vocabulary:
    steps = kinds.select(tags).to_numpy()
    shares = normalised(np.where(steps >= 0, SHARE_STEP**-steps, 0)).astype(np.float32)
    entries = words.select("word").hstack(kinds.drop(tags)[words["kind"]])
    return Vocabulary(entries, shares[words["kind"].to_numpy()])


def _as_parquet(table: pl.DataFrame) -> bytes:
    """Sorted words keep only what differs from the word before."""
    delta_coded = [name for name in table.columns if name in ("word", "lemma", "value")]
    sink = io.BytesIO()
    pq.write_table(
        table.to_arrow(compat_level=pl.CompatLevel.oldest()),
        sink,
        compression="zstd",
        compression_level=_ZSTD_LEVEL,
        use_dictionary=False,
        column_encoding=dict.fromkeys(delta_coded, "DELTA_BYTE_ARRAY"),
        write_statistics=False,
        store_schema=False,
    )
    return sink.getvalue()
