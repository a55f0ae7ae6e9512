"""Token files are Parquet that Arrow, DuckDB and Polars all read back as it was."""

import itertools
from contextlib import suppress

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.errors import CorpusdbError
from corpusdb.store import files
from corpusdb.store.files import read_table, scan_tokens, write_tokens
from corpusdb.store.parquet import thrift, writer


@pytest.fixture(autouse=True, scope="module")
def our_reader_for_any_size():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "MIN_SCANNED_ROWS", 0)
        yield


def check(table, folder):
    file = write_tokens(folder, "tokens", table)
    path = folder / file.path
    assert pq.read_metadata(path).created_by == "corpusdb"
    expected = table.to_pydict()
    read = pq.read_table(path, page_checksum_verification=True)
    assert read.schema.types == [pa.string() if pa.types.is_dictionary(kind) else kind for kind in table.schema.types]
    assert read.to_pydict() == expected
    assert pl.read_parquet(path).to_dict(as_series=False) == expected
    assert duckdb.connect().read_parquet(str(path)).to_arrow_table().to_pydict() == expected
    scanned = scan_tokens(folder, file)
    scanned.validate(full=True)
    assert scanned.schema == read_table(folder, file, encoded=True).schema
    assert scanned.to_pydict() == expected
    return path


def coded(indices, strings, mask=None):
    return pa.DictionaryArray.from_arrays(pa.array(indices, pa.int32(), mask=mask), pa.array(strings))


@given(
    rows=st.integers(1, 1500),
    bits=st.integers(0, 54),
    strings=st.lists(st.text(), min_size=1, max_size=300, unique=True),
    null_share=st.sampled_from([0, 0.01, 0.7, 1]),
    page_rows=st.sampled_from([1 << 18, 257, 64, 7]),
    seed=st.integers(0, 99),
)
def test_any_table_of_tokens_reads_back(tmp_path_factory, rows, bits, strings, null_share, page_rows, seed):
    random = np.random.default_rng(seed)
    columns = {
        "doc_id": np.sort(random.integers(0, 2**bits, rows)),
        "start": random.integers(-(2**bits) // 2, 2**bits // 2 + 1, rows),
        "position": random.integers(-3, 2 ** min(bits, 15), rows, np.int32),
        "confidence": random.integers(0, 256, rows, np.uint8),
        "tag": coded(random.integers(0, len(strings), rows), strings),
        "lemma": coded(random.integers(0, len(strings), rows), strings, random.random(rows) < null_share),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(writer, "PAGE_ROWS", page_rows)
        check(pa.table(columns).slice(seed % rows), tmp_path_factory.mktemp("pages"))


def test_a_large_vocabulary_and_many_columns_read_back_and_statistics_lose_no_row(tmp_path):
    numbers = np.arange(140_000)
    columns = {"doc_id": numbers // 3 * 10**10, "form": coded(numbers[::-1], numbers.astype(str))}
    path = check(pa.table(columns), tmp_path)
    last = columns["doc_id"][-1]
    assert duckdb.connect().sql(f"select form from '{path}' where doc_id >= {last}").fetchall() == [("1",), ("0",)]
    check(pa.table({f"c{n}": numbers[:5] for n in range(20)}), tmp_path)


@pytest.mark.parametrize("column", [[0, 2**62], [1.5, 2], ["a", None], [None, 3], [None, None]])
def test_other_columns_are_left_to_arrow(tmp_path, column):
    table = pa.table({"start": column})
    assert writer.parquet_of(table) is None
    assert read_table(tmp_path, write_tokens(tmp_path, "tokens", table)).to_pydict() == {"start": column}


def test_a_flipped_bit_is_noticed(tmp_path):
    file = write_tokens(tmp_path, "tokens", pa.table({"tag": coded(np.arange(9000) % 4, list("abcd"))}))
    data = bytearray((tmp_path / file.path).read_bytes())
    data[1000] ^= 1
    (tmp_path / file.path).write_bytes(data)
    with pytest.raises(CorpusdbError, match="damaged"):
        read_table(tmp_path, file)


def test_our_reader_notices_damage_in_any_byte_or_reads_what_was_written(tmp_path):
    table = pa.table({"lemma": coded(np.arange(40) % 3, ["a", "", "ccc"], np.arange(40) % 7 == 0)})
    file = write_tokens(tmp_path, "tokens", table)
    path = tmp_path / file.path
    whole = path.read_bytes()
    pages_end = 4 + pq.read_metadata(path).row_group(0).column(0).total_compressed_size
    for at, bit in itertools.product(range(4, pages_end), range(8)):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << bit]) + whole[at + 1 :])
        with suppress(CorpusdbError):
            assert scan_tokens(tmp_path, file).to_pydict() == table.to_pydict()


def test_some_columns_are_scanned_in_the_order_asked_for(tmp_path):
    table = pa.table({"position": pa.array([1, 2], pa.int32()), "form": coded([1, 0], ["nap", "Cats"])})
    file = write_tokens(tmp_path, "tokens", table)
    assert scan_tokens(tmp_path, file, ["form", "absent", "position"]).column_names == ["form", "position"]
    assert scan_tokens(tmp_path, file, ["form"]).to_pydict() == {"form": ["Cats", "nap"]}


def test_a_page_of_nulls_has_no_run_of_codes():
    dictionary = writer.Page(b"", thrift.DictionaryPageHeader(2))
    _, page = writer._coded_pages("lemma", dictionary, pa.nulls(8, pa.int32()))
    levels = bytes([2, 0, 0, 0, 0b11, 0])  # two bytes: one bit-packed group, of eight zeros
    assert page.body == levels + bytes([1])  # the codes' width, and nothing after it
