"""How much memory a Parquet file's table takes is known before it is read, whatever its footer says."""

import contextlib

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from corpusdb.store.parquet import decoded_size
from corpusdb.store.parquet.thrift import zigzag
from tests.formats.samples import parquet

MB = 1_000_000
LONG = pa.DictionaryArray.from_arrays(np.zeros(1_000, np.int8), pa.array(["x" * 10_000]))


def written(column, **options):
    return parquet({"a": column}, compression="zstd", store_schema=False, write_statistics=False, **options)


@pytest.mark.parametrize(
    ("column", "options"),
    [
        (LONG, {}),
        (LONG, {"row_group_size": 500}),
        (LONG[:500], {"use_dictionary": False}),  # as pages, and again as strings
        (pa.ListArray.from_arrays([0, 1_000], LONG), {}),
        (np.zeros(1_250_000, np.int64), {}),
        (pa.nulls(1_250_000, pa.float64()), {}),
        (pa.ListArray.from_arrays([0, 625_000], np.zeros(625_000)), {}),
    ],
    ids=["codes", "row groups", "compressed", "listed codes", "a run", "nulls", "one long list"],
)
def test_each_way_to_pack_ten_megabytes_is_measured(column, options):
    data = written(column, **options)
    assert not decoded_size.fits([data], 10 * MB)
    assert decoded_size.fits([data], 13 * MB)


def test_the_limit_is_on_all_the_files_together():
    assert not decoded_size.fits([written(LONG)] * 2, 13 * MB)


def test_a_footer_that_understates_the_size_is_not_believed():
    data = written(LONG, use_dictionary=False)
    size = pq.read_metadata(pa.BufferReader(data)).row_group(0).total_byte_size
    forged = data.replace(zigzag(size), zigzag(2 * MB))
    assert pq.read_metadata(pa.BufferReader(forged)).row_group(0).total_byte_size == 2 * MB
    assert not decoded_size.fits([forged], 10 * MB)


@pytest.mark.parametrize(
    ("column", "options"),
    [
        (["a", "ab"], {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}),
        (pa.nulls(2, pa.binary(1 << 20)), {}),
        (["a"], {"data_page_version": "2.0"}),
    ],
)
def test_what_cannot_be_measured_is_refused(column, options):
    with pytest.raises(ValueError, match="never writes"):
        decoded_size.fits([written(column, **options)], MB)


@pytest.mark.parametrize(("limit", "column"), [("MAX_PAGE_BYTES", ["abc"]), ("MAX_LISTED_STRINGS", [["a", "b", "c"]])])
def test_what_would_take_much_memory_to_measure_is_refused(monkeypatch, limit, column):
    monkeypatch.setattr(decoded_size, limit, 2)
    with pytest.raises(ValueError, match="too large"):
        decoded_size.fits([written(column)], MB)


def test_a_damaged_page_raises_only_what_an_import_reports():
    data = parquet({"a": ["cat", "dog"]})
    for at in range(4, 90):
        for byte in b"\x00", b"\x1c", b"\xff":
            with contextlib.suppress(ValueError, OSError, pa.ArrowException):
                decoded_size.fits([data[:at] + byte + data[at + 1 :]], MB)
