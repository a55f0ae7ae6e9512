"""Every public call explains its arguments, and its example gives the output that it shows."""

import doctest
import inspect
import re
import shutil

import pytest

from corpusdb import Warehouse
from docs.reference import API_SETUP, public_calls

CALLS = dict(public_calls())


@pytest.fixture(scope="module")
def project(tmp_path_factory, examples):
    folder = tmp_path_factory.mktemp("project")
    shutil.copytree(examples, folder / "examples")
    Warehouse(folder / "warehouse").run(folder / "examples")
    return folder


@pytest.mark.parametrize("name", CALLS)
def test_the_example_gives_what_it_shows(name, project, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(project, tmp_path / "project"))
    text = inspect.getdoc(CALLS[name])
    assert ">>>" in text
    example = doctest.DocTestParser().get_doctest(f"{API_SETUP}\n\n{text}", {}, name, None, 0)
    report = []
    doctest.DocTestRunner().run(example, out=report.append)
    assert not report, "".join(report)


@pytest.mark.parametrize("name", CALLS)
def test_every_argument_is_explained(name):
    text = inspect.getdoc(CALLS[name])
    explained = re.findall(r"(?m)^    (\w+):", text) + re.findall(r"`(\w+)`", text)
    if "arguments" in text and "`search`" in text:
        explained += inspect.signature(Warehouse.search).parameters
    assert set(inspect.signature(CALLS[name]).parameters) - {"self"} <= set(explained)
