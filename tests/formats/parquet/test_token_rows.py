"""Reading Parquet files with a token a row."""

from tests.formats.samples import parquet

ROWS = {"doc_id": [7, 7, 7, 7], "sentence": [1, 1, 2, 2], "form": ["Cats", "nap", "Dogs", "bark"]}


def test_only_the_four_required_columns_are_needed(bench):
    bench.put("a.parquet", parquet(ROWS | {"position": [1, 2, 1, 2]}))
    assert bench.texts() == [(None, "Cats nap Dogs bark ")]


def test_a_sentence_that_is_out_of_order_is_rejected_by_row(bench):
    bench.put("a.parquet", parquet(ROWS | {"position": [1, 2, 2, 1]}), on_error="skip")
    assert bench.forms() == ["Cats", "nap"]
    assert bench.column("select line from rejects") == [3]
