"""The state of the cache folder changes no byte of what a run writes."""

import os
import signal
import subprocess
import sys
import time

import pytest

from corpusdb import Warehouse


@pytest.mark.slow
def test_a_run_writes_the_same_files_with_the_cache_cold_warm_cut_short_or_unusable(tmp_path, examples):
    cache = tmp_path / "cache"

    def start(name, cache):
        command = [sys.executable, "-m", "corpusdb", "run", examples, "-w", tmp_path / name]
        environment = os.environ | {"CORPUSDB_CACHE": str(cache)}
        return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True, start_new_session=True)

    def run(name, cache):
        """What it says, and the files of its tokens and its model, which are named by their checksums."""
        process = start(name, cache)
        _, messages = process.communicate()
        assert process.returncode == 0, messages
        manifest = Warehouse(tmp_path / name)._snapshot()
        return messages, (set(manifest.corpus("main").token_files()), manifest.model("auto").tables)

    with start("killed", cache) as process:
        while len(list(cache.glob("kernels/*.lock"))) < 8 and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGKILL)
    messages, after_kill = run("killed", cache)
    assert messages.count("compiling") == 1

    messages, warm = run("warm", cache)
    assert "compiling" not in messages

    for path in [*sorted(cache.glob("kernels/*"))[::6], *cache.glob("dictionaries/*")]:
        os.truncate(path, path.stat().st_size // 2)
    _, cut_short = run("cut short", cache)

    (tmp_path / "file").touch()
    messages, unusable = run("unusable", tmp_path / "file" / "cache")
    assert "Set CORPUSDB_CACHE" in messages
    assert after_kill == warm == cut_short == unusable
