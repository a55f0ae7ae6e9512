"""The student's weights in their two shapes: one matrix, and the model's table `weights`.

The table has a line for each weight that matters. Its keys are `feature`, `offset`, `value` and, for a pair,
`neighbour`. A row of the matrix is the lines that share their keys, and those are adjacent.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from corpusdb.methods.auto.features import FEATURES, GROUP, OTHER
from corpusdb.methods.auto.layout import GROUP_AND_PLACE, GROUP_PAIR, PAIR_SLOTS, SLOTS, Layout, Slot
from corpusdb.native.arrays import Array
from corpusdb.native.string_table import StringTable
from corpusdb.text.sentences import EDGE, index_in

MIN_WEIGHT = 0.04  # smaller weights are dropped from the model
WEIGHT_DIGITS = 3
_KEYS = ["feature", "offset", "value", "neighbour"]


@dataclass
class Weights:
    layout: Layout
    matrix: Array  # float32 [row, tag]
    row_of_line: Array  # for each line of the table, its row in the matrix


def to_table(layout: Layout, matrix: Array, tag_counts: Array, tags: list[str]) -> pl.DataFrame:
    """The table, where `support` counts the training tokens with a line's keys, and `wins` those with its tag too.

    `tag_counts` has the second count, and is shaped like the matrix.
    """
    support = tag_counts.sum(1, dtype=np.int32)
    is_kept = np.abs(matrix) >= MIN_WEIGHT
    keys = [_keys_of_slot(layout, slot) for slot in SLOTS]
    keys += [_keys_of_pair_slot(layout, slot, np.any(is_kept, axis=1)) for slot in PAIR_SLOTS]
    rows, columns = np.nonzero(is_kept)
    lines = pl.DataFrame(
        {
            "row": rows.astype(np.uint32),
            "tag": pl.Series(tags).gather(columns),
            "weight": matrix[rows, columns].round(WEIGHT_DIGITS),
            "support": support[rows],
            "wins": tag_counts[rows, columns],
        }
    )
    lines = lines.join(pl.concat(keys), on="row", maintain_order="left")
    return lines.select(*_KEYS, "tag", "weight", "support", "wins")


def _keys_of_slot(layout: Layout, slot: Slot) -> pl.DataFrame:
    values = layout.values[slot.feature].to_frame("value").with_row_index("row", layout.starts[slot])
    return values.with_columns(feature=pl.lit(slot.feature), offset=slot.offset, neighbour=pl.lit(None, pl.String))


def _keys_of_pair_slot(layout: Layout, slot: Slot, has_weights: Array) -> pl.DataFrame:
    """Only for the pairs whose rows have weights, which are a few of all."""
    start = layout.starts[slot]
    group_count = len(layout.groups)
    met = np.flatnonzero(has_weights[start : start + group_count**2])
    groups, partners = np.divmod(met, group_count)
    pairs = pl.DataFrame({"row": (start + met).astype(np.uint32), "value": layout.groups.gather(groups)})
    neighbours = layout.partners(slot).gather(partners)
    return pairs.with_columns(feature=pl.lit(slot.feature), offset=slot.offset, neighbour=neighbours)


def from_table(table: pl.DataFrame, tags: pl.Series, more: Layout | None = None) -> Weights:
    """The table as a matrix, in a layout with the values that have weights, and with those of `more` but its groups."""
    table = table.with_columns(key=pl.struct(_KEYS).rle_id())
    keys = table.filter(pl.col("key") != pl.col("key").shift(1, fill_value=1))  # the first line of each
    by_slot = keys.partition_by("feature", "offset", as_dict=True)
    by_feature = keys.partition_by("feature", as_dict=True)
    names = [*FEATURES, GROUP_PAIR, GROUP_AND_PLACE]
    layout = _layout_of({name: by_feature.get((name,), keys.clear()) for name in names}, more)

    row_of_key = np.zeros(len(keys), np.int64)
    for slot in SLOTS + PAIR_SLOTS:
        in_slot = by_slot.get(slot, keys.clear())
        row_of_key[in_slot["key"].to_numpy()] = _rows_of(layout, slot, in_slot)
    row_of_line = row_of_key[table["key"].to_numpy()]

    matrix = np.zeros((layout.size, len(tags)), np.float32)
    matrix[row_of_line, StringTable(tags).find(table["tag"])] = table["weight"].to_numpy()
    return Weights(layout, matrix, row_of_line)


def _layout_of(by_feature: dict[str, pl.DataFrame], more: Layout | None) -> Layout:
    values = {name: by_feature[name]["value"] for name in FEATURES if name != GROUP}
    if more:
        values = {name: pl.concat([own, more.values[name].rename("value")]) for name, own in values.items()}
    values = {name: mentioned.unique(maintain_order=True) for name, mentioned in values.items()}
    mentions = [
        pl.Series([EDGE, OTHER]),
        by_feature[GROUP_PAIR]["neighbour"],
        by_feature[GROUP_PAIR]["value"],
        by_feature[GROUP_AND_PLACE]["value"],
    ]
    groups = pl.concat([names.rename(GROUP) for names in mentions]).unique(maintain_order=True)
    return Layout(values, groups)


def _rows_of(layout: Layout, slot: Slot, keys: pl.DataFrame) -> Array:
    """The rows of some keys that are all in one slot."""
    if slot in PAIR_SLOTS:
        groups = layout.codes_of(GROUP, keys["value"])
        partners = index_in(keys["neighbour"], layout.partners(slot))
        return layout.pair_rows(slot, groups, partners)
    return layout.starts[slot] + layout.codes_of(slot.feature, keys["value"])
