"""What a notebook uses, and the report in a browser."""

import shutil
from pathlib import Path

import nbclient
import nbformat
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from playwright.sync_api import sync_playwright

ROWS = {"id": ["a", "b"], "text": ["Cats nap.", "Dogs bark."], "year": [1, 2]}


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame, pa.table])
def test_a_frame_is_loaded_once_and_comes_back_as_one(ready, frame):
    assert [ready.run(frame(ROWS))["documents_added"] for _ in range(2)] == [2, 0]
    assert ready.sql("select id from documents where year = $year", {"year": 2}).fetchall() == [("b",)]
    nouns = ready.scan("tagged").filter(pl.col("position") == 1).select("lemma").collect()
    assert nouns["lemma"].to_list() == ["cat", "dog"]
    assert ready.status()["corpora"]["main"]["tokens"] == 6


@pytest.mark.slow
def test_the_example_notebook_runs_and_shows_progress(tmp_path, examples):
    notebook = nbformat.read(Path(__file__).parents[2] / "docs/notebook.ipynb", 4)
    shutil.copytree(examples, tmp_path / "examples")
    (tmp_path / "docs").mkdir()
    nbclient.NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path / "docs"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert any(output["output_type"] == "display_data" and "text/html" in output["data"] for output in outputs)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
@pytest.mark.slow
def test_the_report_fits_a_phone_and_a_desk_and_fetches_nothing(ready, examples, tmp_path):
    ready.run(examples)
    ready.cli("report", "main", "-o", tmp_path / "report.html")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        for width in 400, 1200:
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        text = page.inner_text("body")
    assert len(requests) == 1
    for words in "subordinating conjunction", "commonest lemmas", "Keywords by id", "is likelier", "is unsure":
        assert words in text
