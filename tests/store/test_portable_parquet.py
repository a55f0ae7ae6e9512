"""Exported Parquet reads back as it was in Arrow, DuckDB and Polars, however its columns were coded."""

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.store.parquet import portable


def written(folder, schema, tables):
    path = folder / "out.parquet"
    with path.open("wb") as sink:
        portable.write(sink, schema, (portable.encode(table, schema) for table in tables), {"made": "here"})
    return path


def check(folder, schema, tables):
    path = written(folder, schema, tables)
    expected = {name: [value for table in tables for value in table[name].to_pylist()] for name in schema.names}
    read = pq.read_table(path, page_checksum_verification=True)
    assert read.schema == schema
    assert read.to_pydict() == expected
    assert pq.read_table(path, read_dictionary=schema.names).to_pydict() == expected
    assert pl.read_parquet(path).to_dict(as_series=False) == expected
    assert duckdb.connect().read_parquet(str(path)).to_arrow_table().to_pydict() == expected
    return path


def coded(indices, entries, mask=None):
    return pa.DictionaryArray.from_arrays(pa.array(indices, pa.int32(), mask=mask), entries)


@given(
    rows=st.integers(1, 1500),
    bits=st.integers(0, 62),
    strings=st.lists(st.none() | st.text(), min_size=1, max_size=300),
    null_share=st.sampled_from([0, 0.01, 0.7, 1]),
    mean_run=st.sampled_from([1, 10, 200]),
    page_rows=st.sampled_from([1 << 18, 257, 7]),
    seed=st.integers(0, 99),
)
def test_any_table_reads_back(tmp_path_factory, rows, bits, strings, null_share, mean_run, page_rows, seed):
    random = np.random.default_rng(seed)
    entries = pa.array(strings, pa.string())
    runs = np.cumsum(random.random(rows) < 1 / mean_run)
    is_null = random.random(rows) < null_share
    numbers = random.integers(-(2**bits), 2**bits, rows + 1)
    columns = {
        "repeating": (pa.int64(), numbers[runs]),
        "narrow": (pa.int32(), random.integers(-3, 2 ** min(bits, 30), rows, np.int32)),
        "some_numbers": (pa.int64(), pa.array(numbers[1:], mask=is_null)),
        "share": (pa.float64(), coded(random.integers(0, 101, rows), np.arange(101) / 100)),
        "codes": (pa.string(), coded(random.integers(0, len(strings), rows), entries, is_null)),
        "runs": (pa.string(), pc.run_end_encode(entries.take(runs % len(strings)))),
        "plain": (pa.string(), entries.take(runs % len(strings))),
        "nothing": (pa.int32(), pa.nulls(rows)),
    }
    schema = pa.schema({name: kind for name, (kind, _) in columns.items()})
    table = pa.table({name: values for name, (_, values) in columns.items()})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(portable, "PAGE_ROWS", page_rows)
        check(tmp_path_factory.mktemp("groups"), schema, [table, table.slice(seed % rows, 1 + rows // 2)])


def test_many_long_runs_and_a_large_dictionary_read_back(tmp_path):
    numbers = np.repeat(np.arange(70_000) * 10**10, [20_000] + [9] * 69_999)
    words = pa.array(np.arange(140_000).astype(str))
    table = pa.table({"doc_id": numbers, "form": coded(np.arange(len(numbers)) % len(words), words)})
    check(tmp_path, pa.schema({"doc_id": pa.int64(), "form": pa.string()}), [table])


def test_a_file_of_no_rows_has_its_columns_and_metadata(tmp_path):
    path = check(tmp_path, pa.schema({"form": pa.string()}), [])
    assert pq.read_metadata(path).metadata == {b"made": b"here"}


def test_entries_that_no_row_uses_are_not_written(tmp_path):
    table = pa.table({"form": coded([2, 0, 2], pa.array(["bee", "secret", "hive"]))})
    path = written(tmp_path, pa.schema({"form": pa.string()}), [table])
    assert pq.read_table(path, read_dictionary=["form"])["form"].chunk(0).dictionary.to_pylist() == ["bee", "hive"]


def test_only_what_every_reader_has_is_used_and_statistics_are_exact(tmp_path):
    columns = {
        "start": [7, -(10**12), 10**12],
        "form": coded([3, 0, 1], pa.array(["é", None, "zz", "b"])),
        "id": pc.run_end_encode(pa.array([None, None, "a"])),
        "long": ["a", "b", "c" * 1000],
    }
    schema = pa.schema({"start": pa.int64(), "form": pa.string(), "id": pa.string(), "long": pa.string()})
    group = pq.read_metadata(check(tmp_path, schema, [pa.table(columns)])).row_group(0)
    chunks = [group.column(number) for number in range(4)]
    assert {chunk.compression for chunk in chunks} == {"SNAPPY"}
    assert {name for chunk in chunks for name in chunk.encodings} == {"PLAIN", "RLE", "RLE_DICTIONARY"}
    found = [(chunk.statistics.min, chunk.statistics.max, chunk.statistics.null_count) for chunk in chunks]
    assert found == [(-(10**12), 10**12, 0), ("b", "é", 1), ("a", "a", 2), (None, None, 0)]
