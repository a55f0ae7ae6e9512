"""Kinds and features as tables, for counting."""

import numpy as np
import polars as pl

from corpusdb.methods.common.features import kernel
from corpusdb.methods.common.features.kinds import Kinds
from corpusdb.tagsets.features import parsed


def readings_table(kinds: Kinds) -> pl.DataFrame:
    """One row per reading of a kind: its state and weight, and the state's two masks of values."""
    arrays = kinds.arrays
    numbers, places = np.nonzero(np.arange(kernel.MAX_READINGS) < arrays.sizes[: len(kinds), None])
    states = arrays.states[numbers, places]
    weights = np.exp(arrays.weights[numbers, places] / kernel.STEPS_PER_NAT)
    own, excluded = arrays.values[states].T
    return pl.DataFrame({"kind": numbers, "state": states, "weight": weights, "own": own, "excluded": excluded})


def values_table(kinds: Kinds) -> pl.DataFrame:
    """One row per state and feature, with its value."""
    rows = [(state, *value) for state, text in enumerate(kinds.states.values) for value in parsed(text).items()]
    return pl.DataFrame(rows, {"state": pl.Int32, "feature": pl.String, "value": pl.String}, orient="row")
