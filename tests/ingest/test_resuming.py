"""Every durable write ends in a rename, so stopping the job at each rename in turn covers every step."""

import errno
import itertools
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from corpusdb import CorpusdbError
from corpusdb.ingest import sharding

TABLE = "from tagged order by all"
KILLER = """
import os, pathlib, sys
from corpusdb.commands import main
number, when, part = int(sys.argv.pop(1)), sys.argv.pop(1), sys.argv.pop(1)
rename = pathlib.Path.replace
def replace(self, target):
    if part in str(target) and when == "before":
        os.kill(os.getpid(), number)
    rename(self, target)
    if part in str(target):
        os.kill(os.getpid(), number)
pathlib.Path.replace = replace
main()
"""


@pytest.fixture
def job(new_bench, small_shards):
    """A warehouse with one commit, a folder with more to do, and the tables before and after an undisturbed run."""
    bench = new_bench(workers=1)
    undisturbed = new_bench()
    folder = bench.file("a.txt", "The cats nap.").parent
    bench.run(folder, method="functional")
    bench.file("b.txt", "".join(f"The {n} dogs will bark. " for n in range(200)))
    shutil.copytree(bench.path, undisturbed.path)
    undisturbed.run(folder, method="functional")
    return bench, folder, bench.rows(TABLE), undisturbed.rows(TABLE)


@pytest.mark.parametrize(
    ("number", "when", "part"),
    [
        *itertools.product(
            [signal.SIGKILL], ["before", "after"], ["/tagged/", "manifest.json", "catalog.duckdb", "catalog.stamp"]
        ),
        (signal.SIGKILL, "after", "receipts/load"),
        (signal.SIGTERM, "after", "/counts/"),
        (signal.SIGINT, "before", "manifest.json"),
    ],
)
@pytest.mark.slow
def test_a_killed_job_leaves_a_whole_commit_and_the_rerun_finishes_it(job, number, when, part):
    bench, folder, before, after = job
    command = [
        sys.executable,
        "-c",
        KILLER,
        str(int(number)),
        when,
        part,
        "run",
        folder,
        "--method",
        "functional",
        "-w",
        bench.path,
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode in (-number, 128 + number)
    assert "Traceback" not in done.stderr
    assert bench.rows(TABLE) in (before, after)
    bench.run(folder, method="functional")
    assert bench.rows(TABLE) == after
    assert bench.column("select outcome from runs order by started_at")[1] == (
        "killed" if number == signal.SIGKILL else "interrupted"
    )


@pytest.mark.slow
def test_a_disk_that_fills_at_any_write_loses_nothing_and_no_shard_is_made_twice(job, monkeypatch):
    bench, folder, before, after = job
    sync = os.fsync
    write = sharding.write_shard
    written = []

    def recording(*arguments, **options):
        written.append(write(*arguments, **options))
        return written[-1]

    monkeypatch.setattr(sharding, "write_shard", recording)
    start = shutil.copytree(bench.path, Path(f"{bench.path}-start"))
    for room in itertools.count(0, 2):
        shutil.rmtree(bench.path)
        shutil.copytree(start, bench.path)
        written.clear()
        left = iter(range(room))

        def fsync(descriptor, left=left):
            if next(left, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")
            sync(descriptor)

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fsync)
            try:
                bench.run(folder, method="functional")
                break
            except CorpusdbError as error:
                assert "No space left" in str(error)
        assert bench.rows(TABLE) in (before, after)
        assert not list(bench.path.rglob("*.tmp"))
        bench.run(folder, method="functional")
        assert bench.rows(TABLE) == after
        assert len(written) <= len({shard.name for shard, _ in written}) + 1  # only the shard that the disk cut short
    assert room > 30
