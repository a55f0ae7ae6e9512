"""Ids and metadata keep their values, whoever wrote the file and wherever shards are cut."""

import datetime
import io
import uuid

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from corpusdb import CorpusdbError, formats
from corpusdb.formats.common.base import ReadContext
from corpusdb.inputs.streams import Input
from tests.conftest import jsonl


def parquet(columns, **options):
    data = io.BytesIO()
    pq.write_table(pa.table(columns), data, **options)
    return data.getvalue()


def test_spark_dates_and_hive_folders(bench):
    early = datetime.datetime(1600, 1, 2)
    data = parquet({"text": ["a"], "at": pa.array([early], pa.timestamp("us"))}, use_deprecated_int96_timestamps=True)
    path = bench.file("year=2020/place=New%20York/p.parquet", data)
    bench.load("c", path.parents[2])
    assert bench.rows('select "at", year, place from documents') == [(early, 2020, "New York")]
    path.parents[1].rename(path.parents[2] / "year=2021")
    bench.load("c", path.parents[2], prune=True)
    assert bench.column("select year from documents") == [2021]


@pytest.mark.parametrize(
    ("ids", "expected"),
    [
        (pa.array([uuid.UUID(int=1).bytes], pa.uuid()), "00000000-0000-0000-0000-000000000001"),
        (pa.array([1e15]), "1000000000000000"),
        (pa.array([2.5]), "2.5"),
        (pa.array(["x"], pa.string_view()), "x"),
    ],
)
def test_an_id_is_spelled_plainly(bench, ids, expected):
    bench.put("a.parquet", parquet({"id": ids, "text": pa.array(["Cats"], pa.string_view())}))
    assert bench.texts() == [(expected, "Cats")]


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
    rows = [len(block.data) for block in blocks]
    assert path.stat().st_size < 2000 and sum(rows) == 2000 and max(rows) * 50_000 < 3 << 20


@pytest.mark.parametrize("size", ["64", "100", "1MB"])
def test_types_and_values_do_not_depend_on_the_sharding(bench, monkeypatch, size):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", size)
    rows = [
        {"id": 10, "big": 2**53 + 1, "wide": 2**53 + 1, "mixed": 10, "any": 10, "Year": 1},
        {"ID": 9.0, "big": 1.5, "wide": 1, "mixed": 9.0, "any": 9.0, "year": 2},
        {"ID": "other", "id": "own", "big": 2, "any": "n/a"},
    ]
    bench.put("a.jsonl", jsonl(*(row | {"text": "x"} for row in rows)))
    assert bench.rows('select id, meta_id, big, wide, mixed, "any", year from documents order by doc_id') == [
        ("10", None, "9007199254740993", 2**53 + 1, 10.0, "10", 1),
        ("9", None, "1.5", 1, 9.0, "9.0", 2),
        ("own", "other", "2", None, None, "n/a", None),
    ]


def test_only_newdoc_and_newdoc_id_start_a_document(bench):
    word = "1\ta" + "\t_" * 8 + "\n\n"
    comments = ["# newdoc id = one\n# newdoc title = T", "# newdoc title = U", "# newdoc", "# newdocs = 3"]
    bench.put("a.conllu", "".join(f"{comment}\n{word}" for comment in comments))
    assert bench.texts() == [("one", "a a "), (None, "a a ")]


def test_an_exponent_is_a_number_and_a_decimal_comma_gets_a_warning(bench):
    summary = bench.put("a.csv", "text;size;score\nCats nap.;1.5E+03;1,5\nDogs bark.;2;2,25\n")
    assert bench.rows("select size, score from documents order by doc_id") == [(1500.0, "1,5"), (2.0, "2,25")]
    [warning] = summary["warnings"]
    assert 'line 2: "score" is "1,5"' in warning and "commas" in warning
