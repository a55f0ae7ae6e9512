"""Laying out columns as text."""

import numpy as np
import pyarrow as pa

from corpusdb.formats.common.formatters import ColumnFormatter, format_rows, format_sentences


def columns_of_three_tokens():
    form = ColumnFormatter.of(pa.array(["é", "b", "é"]))
    tag = ColumnFormatter.of(pa.array(["X", None, "Y"]), null="_").wrapped(before="/")
    gap = ColumnFormatter.choice(np.array([False, True, True]), "\n", otherwise=" ")
    return form, tag, gap


def test_rows_are_their_columns_in_turn():
    assert format_rows(*columns_of_three_tokens()).tobytes().decode() == "é/X b/_\né/Y\n"


def test_sentences_are_the_same_text_in_parts():
    assert format_sentences(np.array([0, 2, 3]), *columns_of_three_tokens()).to_list() == ["é/X b/_\n", "é/Y\n"]
