"""An export copies the shards' columns, and gives what SQL reads from the same files."""

import pyarrow.parquet as pq
import pytest

from corpusdb.export import tagged_files
from corpusdb.store import files
from tests.conftest import conllu


@pytest.fixture(autouse=True)
def as_for_a_large_corpus(monkeypatch):
    monkeypatch.setattr(files, "MIN_SCANNED_ROWS", 0)
    monkeypatch.setattr(tagged_files, "PASSAGE_TOKENS", 700)


@pytest.mark.parametrize("where", ["true", "id = 'bees.txt'"])
def test_the_rows_of_parquet_are_those_of_the_view(tagged_examples, tmp_path, where):
    tagged_examples.export("main", tmp_path / "a.parquet", model="auto", where=where)
    exported = pq.read_table(tmp_path / "a.parquet")
    columns = ", ".join("d.id" if name == "id" else f"t.{name}" for name in exported.column_names)
    expected = tagged_examples.rows(
        f"select {columns} from tagged as t join documents as d using (corpus, doc_id) "
        f"where t.corpus = 'main' and t.model = 'auto' and {where} order by doc_id, sentence, position"
    )
    assert expected
    assert [tuple(row.values()) for row in exported.to_pylist()] == expected


def test_a_second_models_export_has_the_inputs_own_columns(ready):
    ready.put("a.conllu", "# genre = fable\n" + conllu("Cats/NOUN/cat nap/VERB/nap"))
    ready.tag("c", model="auto")
    ready.train("hmm", "c")
    ready.tag("c", model="hmm")
    assert b"# genre = fable" in ready.exported("c", "auto", "conllu")
    assert b"# genre = fable" in ready.exported("c", "hmm", "conllu")
