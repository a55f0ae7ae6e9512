"""The manual's commands, queries and programs run as written, and its reference is complete."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from docs.reference import PAGES

ROOT = Path(__file__).resolve().parent.parent
MANUAL = [ROOT / "README.md", ROOT / "warehouse/README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "pages", [["README.md"], ["docs/tutorial.md", "docs/cookbook.md"], ["docs/packs.md"]], ids=" ".join
)
def test_what_the_manual_shows_runs(pages, examples, tmp_path):
    shutil.copytree(examples, tmp_path / "examples")
    environment = {name: value for name, value in os.environ.items() if name != "CORPUSDB_WAREHOUSE"}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"
    runners = {
        "sh": ["bash", "-e", "-o", "pipefail", "-c"],
        "sql": ["corpusdb", "sql"],
        "python": [sys.executable, "-c"],
    }
    for page in pages:
        blocks = re.findall(r"(?ms)^```(sh|sql|python)\n(.*?)^```", (ROOT / page).read_text())
        assert blocks
        for language, code in blocks:
            code = re.sub(r"(?m)^(make|source) .*", "", code)  # the set-up, which this test already runs in
            done = subprocess.run(
                [*runners[language], code], cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, f"{page}:\n{code}\n{done.stderr}"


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
