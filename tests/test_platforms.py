"""Where corpusdb does not run, it says so; and it runs with the oldest libraries that it allows."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import corpusdb
from tests.conftest import ROOT


@pytest.mark.parametrize("name", ["Warehouse", "Model"])
def test_on_windows_the_library_names_wsl(monkeypatch, name):
    with monkeypatch.context() as patch, pytest.raises(corpusdb.CorpusdbError, match="WSL"):
        patch.setattr(sys, "platform", "win32")
        getattr(corpusdb, name)


@pytest.mark.slow
def test_on_windows_the_command_line_names_wsl(tmp_path):
    as_on_windows = (
        "import sys; sys.modules.update(dict.fromkeys(['fcntl', 'termios', 'resource', 'pwd', 'grp'])); "
        "from corpusdb.commands import main; sys.platform = 'win32'; main()"
    )
    command = [sys.executable, "-c", as_on_windows, "run", ROOT / "examples", "-w", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    [line] = done.stderr.splitlines()
    assert "WSL" in line
    assert done.returncode == 1


@pytest.mark.slow
def test_a_job_runs_with_the_lowest_version_of_each_dependency(tmp_path, examples):
    uv = shutil.which("uv", path=Path(sys.executable).parent)
    if not uv:
        pytest.skip("uv is not installed")
    python = tmp_path / "venv/bin/python"
    subprocess.run([uv, "venv", "--quiet", "--python", sys.executable, tmp_path / "venv"], check=True)
    install = [uv, "pip", "install", "--quiet", "--python", python, "--resolution", "lowest-direct"]
    extras = [f"--extra={name}" for name in ("cluster", "main-text", "pdf", "s3")]
    subprocess.run([*install, "--requirements", ROOT / "pyproject.toml", *extras], check=True)
    # With an empty cache, that Numba has to compile the kernels.
    environment = os.environ | {"PYTHONPATH": str(ROOT), "CORPUSDB_CACHE": str(tmp_path / "kernels")}

    def run(*arguments):
        command = [python, "-m", "corpusdb", *arguments, "-w", tmp_path / "warehouse"]
        return subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout

    (tmp_path / "a.jsonl").write_text('{"text": "Cats nap."}\n\n')
    run("run", examples, tmp_path / "a.jsonl")
    assert "bees" in run("search", '[lemma="bee" & tag="NOUN"]')
    run("export", "main", "-o", tmp_path / "tagged.parquet")
    assert pq.read_metadata(tmp_path / "tagged.parquet").num_rows > 3_000
    run("model", "export", "auto", "-o", tmp_path / "auto.model")
    run("model", "import", tmp_path / "auto.model", "--name", "again")
    run("report", "main", "-o", tmp_path / "report.html")
