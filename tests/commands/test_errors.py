import subprocess
import sys

import pytest


@pytest.mark.slow
def test_help_imports_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "corpusdb", "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"duckdb", "pyarrow", "polars", "numpy", "numba"}


@pytest.fixture(scope="module")
def loaded(new_bench):
    bench = new_bench()
    bench.run(bench.file("a.txt", "Dogs bark."), method="functional")
    bench.file("bad.jsonl", '{"text": "Fine."}\n{"text": \n')
    return bench


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["run", "missing.txt"], 2, "no such file"),
        (["tag", "main", "--model", "nobody"], 2, 'no model named "nobody". Choose from: functional'),
        (["train", "functional", "nothing"], 2, 'no corpus named "nothing"'),
        (["load", "a b", "IN/a.txt"], 2, "cannot name a corpus"),
        (["sql", "selec 1"], 2, "syntax error"),
        (["eval", "main", "--model", "functional"], 2, "no gold tags"),
        (["run", "IN"], 1, "bad.jsonl, line 2: not valid JSON"),
    ],
)
def test_a_mistake_gives_a_short_error_and_changes_nothing(loaded, arguments, code, message):
    before = (loaded.path / "manifest.json").read_bytes()
    done = loaded.cli(*(a.replace("IN", str(loaded.path.parent / "in")) for a in arguments), code=code)
    assert message in done.stderr
    assert not done.stdout
    assert (loaded.path / "manifest.json").read_bytes() == before
