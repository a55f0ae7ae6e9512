"""Warehouses as releases wrote them. Never regenerate one: add another for a new format version.

Each holds the corpus `c`, which is examples/letter.txt, tagged by one model of each method.
"""

import shutil
from pathlib import Path

import pytest


@pytest.mark.parametrize("archive", ["format-1.zip"])
def test_an_old_warehouse_opens_whole_and_its_models_tag_as_they_did(bench, archive):
    shutil.unpack_archive(Path(__file__).with_name(archive), bench.path)
    bench.cli("verify")
    for view in bench.column("select distinct view_name from descriptions"):
        bench.rows(f"from {view}")
    [text] = bench.column("select string_agg(form || space_after, '' order by start) from tokens")
    models = bench.column("select model from models")
    assert len(models) == 7
    for name in models:
        stored = bench.rows(f"select form, tag from tagged where model = '{name}' order by start")
        assert bench.model(name).tag(text) == stored
    assert bench.run(bench.file("new.txt", "Cats nap."), corpus="c")["tokens_tagged"] == 3
