"""The writers follow `ANNOTATIONS`, so a new annotation needs no change in them."""

import io

import polars as pl
import pyarrow as pa
import pytest

from corpusdb import formats
from corpusdb.formats.common.base import Passage
from corpusdb.formats.parquet import token_rows
from corpusdb.store import columns
from corpusdb.store.columns import Annotation, Integers, Strings

RELATION = Annotation("relation", "", Strings(), stored_as="model_relation", conllu_fields=("deprel",))
RANK = Annotation("rank", "", Integers())
TOKENS = {
    "doc_id": [1, 1], "sentence": [1, 1], "position": [1, 2], "form": ["Cats", "nap"], "start": [0, 5],
    "space_after": [" ", " "], "tag": ["NOUN", "VERB"], "confidence": pa.array([100, 7], pa.uint8()),
    "model_lemma": ["cat", None], "morphology": ["Number=Plur NNS", " VB"],
    "model_relation": ["nsubj", None], "rank": pa.array([3, 4], pa.int32()),
}  # fmt: skip


@pytest.fixture(autouse=True)
def two_more_annotations(monkeypatch):
    extended = (*columns.ANNOTATIONS, RANK, RELATION)
    monkeypatch.setattr(columns, "ANNOTATIONS", extended)
    monkeypatch.setattr(token_rows, "ANNOTATIONS", extended)


def written(format, **input_columns):
    documents = pa.table({"doc_id": [1], "id": ["a"], "space_before": [""]})
    passage = Passage(pa.table(TOKENS | input_columns), documents, "upos")
    writer = formats.writer(format)
    sink = io.BytesIO()
    writer.write(sink, [writer.render(passage)])
    return sink.getvalue()


def test_jsonl_has_text_annotations_before_the_offsets_and_numbers_after_them():
    assert written("jsonl").decode() == (
        '{"doc_id":1,"id":"a","sentence":1,"start":0,"text":"Cats nap","tokens":['
        '{"form":"Cats","tag":"NOUN","lemma":"cat","features":"Number=Plur","fine_tag":"NNS","relation":"nsubj",'
        '"start":0,"end":4,"confidence":1.0,"rank":3},'
        '{"form":"nap","tag":"VERB","lemma":"nap","features":null,"fine_tag":"VB","relation":null,'
        '"start":5,"end":8,"confidence":0.07,"rank":4}]}\n'
    )


def test_parquet_has_every_annotation_in_order_and_nulls_for_one_that_the_model_lacks():
    table = pl.read_parquet(io.BytesIO(written("parquet")))
    annotations = table[:, table.get_column_index("tag") :]
    assert annotations.columns == [annotation.name for annotation in columns.ANNOTATIONS]
    assert annotations.select("tag", "rule", "confidence", "lemma", "rank", "features", "relation").rows() == [
        ("NOUN", None, 1.0, "cat", 3, "Number=Plur", "nsubj"),
        ("VERB", None, 0.07, "nap", 4, None, None),
    ]


def test_conllu_has_annotations_in_their_declared_fields():
    assert b"1\tCats\tcat\tNOUN\tNNS\tNumber=Plur\t_\tnsubj\t_\t_\n2\tnap\tnap\tVERB\tVB\t_\t" in written("conllu")


def test_conllu_keeps_the_inputs_own_fields_but_for_the_tag():
    gold = {"lemma": ["l", "l"], "upos": ["X", "X"], "xpos": ["x", "x"], "feats": ["F=1", "F=1"]}
    assert b"1\tCats\tl\tNOUN\tx\tF=1\t" in written("conllu", **gold)


def test_vertical_and_apertium_keep_to_form_tag_and_lemma():
    assert written("vertical") == b'<doc id="a">\n<s>\nCats\tNOUN\tcat\nnap\tVERB\tnap\n</s>\n</doc>\n'
    assert written("apertium") == b"^Cats/cat<NOUN>$ ^nap/nap<VERB>$ "
