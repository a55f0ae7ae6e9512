"""Parquet files with a document a row, whoever wrote them."""

import datetime
import io

import polars as pl
import pyarrow as pa
import pytest

from corpusdb import CorpusdbError, formats
from corpusdb.formats.common.base import ReadContext
from corpusdb.inputs.streams import Input
from tests.formats.samples import parquet


def test_parquet_columns_can_be_named_and_the_rest_are_metadata(bench):
    data = io.BytesIO()
    pl.DataFrame({"key": [7], "body": ["Cats nap."], "year": [2020], "source": ["web"]}).write_parquet(data)
    with pytest.raises(CorpusdbError, match="--text-column body"):
        bench.put("part-0", data.getvalue())
    bench.put("part-0", data.getvalue(), text_column="body", id_column="key")
    assert bench.rows("select id, year, meta_source from documents") == [("7", 2020, "web")]


def test_a_null_text_is_a_document_with_no_tokens_and_nan_is_null(bench):
    summary = bench.put("a.parquet", parquet({"text": [None, "Cats"], "score": [2019.0, float("nan")]}))
    assert bench.rows("select score, typeof(score) from documents") == [(2019.0, "DOUBLE"), (None, "DOUBLE")]
    assert summary["documents_empty"] == 1


def test_spark_dates_and_hive_folders(bench):
    early = datetime.datetime(1600, 1, 2)
    data = parquet({"text": ["a"], "at": pa.array([early], pa.timestamp("us"))}, use_deprecated_int96_timestamps=True)
    path = bench.file("year=2020/place=New%20York/p.parquet", data)
    bench.load("c", path.parents[2])
    assert bench.rows('select "at", year, place from documents') == [(early, 2020, "New York")]
    path.parents[1].rename(path.parents[2] / "year=2021")
    bench.load("c", path.parents[2], prune=True)
    assert bench.column("select year from documents") == [2021]


def test_a_page_that_fails_its_checksum_is_an_error(bench):
    data = parquet({"text": ["Cats nap."]}, compression="none", write_page_checksum=True, write_statistics=False)
    with pytest.raises(CorpusdbError, match=r"a\.parquet"):
        bench.put("a.parquet", data.replace(b"Cats", b"Rats"))
    assert bench.put("a.parquet", data.replace(b"Cats", b"Rats"), on_error="skip")["rejects"] == 1


@pytest.mark.parametrize("store_schema", [True, False])
def test_batches_are_sized_by_decoded_bytes(bench, store_schema):
    texts = pa.DictionaryArray.from_arrays([0] * 2000, ["word " * 10_000])
    path = bench.file("a.parquet", parquet({"text": texts}, compression="zstd", store_schema=store_schema))
    blocks = formats.reader("parquet").blocks(Input(str(path), "a"), 0, 1 << 20, ReadContext(None))
    rows = [len(block.data.rows) for block in blocks]
    assert path.stat().st_size < 2000
    assert sum(rows) == 2000
    assert max(rows) * 50_000 < 3 << 20
