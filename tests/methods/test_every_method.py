"""What the rest of the product may assume of any method."""

import re

import polars as pl
import pytest

from corpusdb import methods

HOSTILE = "The <script>document.title='ran'</script> costs $x$ & more."


@pytest.fixture(scope="module", params=methods.NAMES)
def trained(request, new_bench, examples):
    bench = new_bench()
    bench.run(examples, method=request.param, model="m")
    return bench


@pytest.mark.slow
def test_workers_and_shards_do_not_change_the_model(trained, new_bench, examples, small_shards):
    other = new_bench(workers=1)
    other.run(examples, method=trained.model("m").method, model="m")
    assert other._snapshot().model("m").fingerprint == trained._snapshot().model("m").fingerprint
    assert other.rows("from tagged order by all") == trained.rows("from tagged order by all")


def test_the_model_object_tags_as_the_warehouse_does(trained, examples):
    text = (examples / "bees.txt").read_text()
    model = trained.model("m")
    stored = trained.rows("select form, tag, start from tagged where doc_id = 1 order by start")
    assert model.tag(text) == [(form, tag) for form, tag, _ in stored]
    assert model.tag("") == []
    column = pl.DataFrame({"text": ["Go home", None, "", text]}).select(model.tag(pl.col("text")))["text"].to_list()
    assert column[1:3] == [None, []]
    assert [tuple(token.values()) for token in column[3]] == stored


def test_every_tag_is_explained(trained):
    tokens = trained.model("m").explain("They can book a zorpish table. Go!")
    assert len(tokens) == 9
    assert tokens["reason"].str.len_chars().min() > 10
    assert trained.rows("select count(*) from tagged anti join rules using (rule) where rule is not null") == [(0,)]


@pytest.mark.slow
def test_cross_validation_scores_each_token_once_and_stores_nothing(trained):
    trained.put("gold.conllu", trained.exported("main", "m", "conllu"), corpus="gold")
    before = sorted(trained.path.rglob("*"))
    scores = trained.evaluate("gold", "m", folds=2)
    assert scores["tokens"] == len(trained.forms("gold"))
    assert len(scores["folds"]) == 2
    assert sorted(trained.path.rglob("*")) == before


@pytest.mark.slow
def test_the_report_is_self_contained_and_shows_text_as_text(trained, tmp_path):
    tag = trained.model("m").tags[0]
    trained.put("hostile.txt", " ".join(f"{word}/{tag}" for word in HOSTILE.split()), corpus="hostile", format="slash")
    path = tmp_path / "report.html"
    trained.cli("report", "hostile", "--model", "m", "-o", path)
    page = path.read_text()
    assert page.count("<svg") == 4
    assert "&lt;script&gt;" in page
    assert not re.search(r"<script|https?:|src=", page)
