"""Ids and metadata keep their values, whoever wrote the file and wherever it is split into shards."""

import json
import uuid

import pyarrow as pa
import pytest

from tests.conftest import jsonl
from tests.formats.samples import parquet


def test_missing_or_repeated_ids_give_distinct_documents(bench):
    for name, row in ("a", {"id": 1}), ("b", {"id": 1}), ("c", {}):
        bench.put(f"{name}.jsonl", (json.dumps({"text": "x"} | row) + "\n") * 2)
    assert bench.rows("select count(distinct doc_id), count(id) from documents") == [(6, 4)]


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


@pytest.mark.parametrize("size", ["64", "100", "1MB"])
def test_types_and_values_do_not_depend_on_the_sharding(bench, monkeypatch, size):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", size)
    rows = [
        {"id": 10, "big": 2**53 + 1, "wide": 2**53 + 1, "mixed": 10, "any": 10, "Year": 1},
        {"ID": 9.0, "big": 1.5, "wide": 1, "mixed": 9.0, "any": 9.0, "year": 2},
        {"ID": "other", "id": "own", "big": 2, "any": "some"},
    ]
    bench.put("a.jsonl", jsonl(*(row | {"text": "x"} for row in rows)))
    assert bench.rows('select id, meta_id, big, wide, mixed, "any", year from documents order by doc_id') == [
        ("10", None, "9007199254740993", 2**53 + 1, 10.0, "10", 1),
        ("9", None, "1.5", 1, 9.0, "9.0", 2),
        ("own", "other", "2", None, None, "some", None),
    ]


@pytest.mark.parametrize("size", ["64", "1MB"])
def test_the_line_that_makes_a_column_text_is_named(bench, monkeypatch, size):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", size)
    summary = bench.put(
        "a.jsonl", jsonl(*({"text": "It is one of the best. " * 3, "year": year} for year in (1999, "unknown")))
    )
    assert bench.column("select year from documents order by doc_id") == ["1999", "unknown"]
    assert [warning.partition("a.jsonl, ")[2][:27] for warning in summary["warnings"]] == [
        'line 2: "year" is "unknown"'
    ]


def test_an_exponent_and_a_decimal_comma_are_numbers(bench):
    summary = bench.put("a.csv", "text;size;score\nCats nap.;1.5E+03;1,5\nDogs bark.;2;2,25\n")
    assert bench.rows("select size, score from documents order by doc_id") == [(1500.0, 1.5), (2.0, 2.25)]
    assert summary["warnings"] == []
