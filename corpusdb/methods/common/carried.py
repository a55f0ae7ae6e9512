"""What a model carries ready worked out for its commonest words, so that each job need not begin with them.

These tables change no result. They hold only for the code that made them, so any other code passes them over.
"""

import hashlib
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

from corpusdb.methods.common.model import LearnedModel
from corpusdb.native.arrays import Array

PREFIX = "carried_"  # of these tables' names
FOLDED_FORMS = PREFIX + "forms"
PAIRS = PREFIX + "pairs"
MIN_TOKENS = 200_000  # a smaller sample gives a model no such tables, and a shorter text is done sooner without them
MAX_ROWS = 80_000
_ROOT = Path(__file__).parents[2]
_DECIDING_PACKAGES = ("dictionaries", "languages", "methods", "native", "tagsets", "text")


def commonest(ids: Array) -> Array:
    """The commonest of some tokens' numbers, in order of their counts."""
    return np.argsort(-np.bincount(ids), kind="stable")[:MAX_ROWS]


def put(model: LearnedModel, name: str, table: pl.DataFrame) -> None:
    model.tables[name] = table.with_columns(made_by=pl.lit(code_digest()))


def get(model: LearnedModel, name: str, tokens: int) -> pl.DataFrame | None:
    """The table, if the model has it from this code, and it is worth reading for so many tokens."""
    table = model.tables.get(name) if tokens >= MIN_TOKENS else None
    if table is None or table.is_empty() or table["made_by"][0] != code_digest():
        return None
    return table


@cache
def code_digest() -> str:
    """Of the code that works a word out, and of Polars, which knows the letters' cases."""
    digest = hashlib.sha256(pl.__version__.encode())
    for package in _DECIDING_PACKAGES:
        for path in sorted((_ROOT / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
