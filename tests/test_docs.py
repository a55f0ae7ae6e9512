"""The manual's commands, queries and programs run as written, and its reference is complete."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from corpusdb import formats
from corpusdb.ingest.options import FORMAT_NAMES
from docs.reference import PAGES

ROOT = Path(__file__).resolve().parent.parent
MANUAL = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "warehouse/README.md", *sorted(ROOT.glob("docs/*.md"))]


def environment_of_a_user():
    environment = {name: value for name, value in os.environ.items() if name != "CORPUSDB_WAREHOUSE"}
    return environment | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"}


@pytest.mark.parametrize(
    "pages",
    [
        "README.md docs/search.md docs/features.md docs/python.md",
        "docs/encoder.md docs/tutorial.md docs/cookbook.md",
        "docs/packs.md docs/operations.md docs/languages.md",
    ],
)
@pytest.mark.slow
def test_what_the_manual_shows_runs(pages, examples, tmp_path):
    shutil.copytree(examples, tmp_path / "examples")
    runners = {
        "sh": ["bash", "-e", "-o", "pipefail", "-c"],
        "sql": ["corpusdb", "sql"],
        "python": [sys.executable, "-c"],
    }
    for page in pages.split():
        blocks = re.findall(r"(?ms)^```(sh|sql|python)\n(.*?)^```", (ROOT / page).read_text())
        assert blocks
        for language, code in blocks:
            code = re.sub(r"(?m)^(make|source) .*", "", code)  # the set-up, which this test already runs in
            done = subprocess.run(
                [*runners[language], code], cwd=tmp_path, env=environment_of_a_user(), capture_output=True, text=True
            )
            assert done.returncode == 0, f"{page}:\n{code}\n{done.stderr}"


@pytest.mark.slow
def test_the_page_on_metadata_shows_what_its_commands_print(tmp_path):
    page = (ROOT / "docs/metadata.md").read_text()
    examples = re.findall(r"(?ms)^```sh\n(.*?)^```\n\n```text\n(.*?)^```", page)
    assert len(examples) == page.count("```sh")
    for code, shown in examples:
        printed = subprocess.check_output(["bash", "-ec", code], cwd=tmp_path, env=environment_of_a_user(), text=True)
        assert printed.endswith(f"\n{shown}")


@pytest.mark.slow
def test_the_cron_line_and_the_airflow_task_run_and_their_guards_trip(examples, trained, tmp_path):
    page = (ROOT / "docs/operations.md").read_text().replace("/data/", f"{tmp_path}/").replace("/opt/corpusdb/bin/", "")
    cron = re.search(r"(?m)^15 2 \* \* \* +(.*)", page)[1]
    airflow = re.search(r"(?s)bash_command=(\(.*?\))", page)[1]
    commands = cron.replace("\\%", "%"), ast.literal_eval(airflow)
    assert "%" not in cron.replace("\\%", "")  # cron would end the command there

    def exit_codes():
        return [subprocess.run(command, shell=True, env=environment_of_a_user()).returncode for command in commands]

    shutil.copytree(trained.path, tmp_path / "warehouse")
    incoming = shutil.copytree(examples, tmp_path / "incoming")
    assert exit_codes() == [0, 0]
    (incoming / "bees.txt").unlink()
    assert exit_codes() == [1, 1]
    assert "over --max-removed 5%" in (tmp_path / "corpusdb.log").read_text()


@pytest.mark.parametrize("page", PAGES)
def test_every_command_and_view_is_in_the_reference(page):
    assert (ROOT / "docs" / page).read_text() == PAGES[page](), "run `make reference`"


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    links = {
        (page, (page.parent / link).resolve())
        for page in MANUAL
        for link in re.findall(r"\]\(([^)#]+)", page.read_text())
    }
    assert [target for _, target in links if not target.exists()] == []
    assert set(MANUAL[1:]) <= {target for page, target in links if page == MANUAL[0]}


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_the_modules_that_a_guide_names_exist(page):
    text = re.sub(r"(?s)```.*?```|(?i:new file) `[^`]+`", "", (ROOT / page).read_text())
    paths = re.findall(r"`(\w+/[\w/]*(?:\.(?:py|sql|toml|txt))?)`", text)
    assert len(paths) > 10
    assert [path for path in paths if not (ROOT / path).exists() and not (ROOT / "corpusdb" / path).exists()] == []


def test_the_help_names_every_format_that_a_user_would_ask_for():
    named = set(re.findall(r"[\w-]+", FORMAT_NAMES)) - {"or"}
    assert named == set(formats.FORMATS) - {"parquet-tokens"}
