"""Compiling the kernels of the main job side by side, in other processes, as soon as one of them is missed.

`main_job.json` lists them with their signatures, in the order in which a first `run` needs them. `make kernels` writes
it. An entry that is out of date changes no result: its kernel is compiled when it is called.
"""

import atexit
import importlib
import json
import logging
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from corpusdb.native import disk_cache
from corpusdb.native.machine import cores
from corpusdb.native.machine_code.arguments import Signature, from_json

LIST = Path(__file__).with_name("main_job.json")
_MAX_PROCESSES = 4
_log = logging.getLogger("corpusdb.compiling")
# Each is taken once, and never released.
_has_spoken = threading.Lock()
_has_begun = threading.Lock()


def main_job() -> list[tuple[str, Signature]]:
    """Each kernel's full name, and its signature."""
    return [(name, from_json(signature)) for name, signature in json.loads(LIST.read_text())]


def before_compiling(name: str, signature: Signature) -> None:
    """Say why the user waits. If the kernel is one of the main job's, put the other cores to work on the rest."""
    can_be_kept = disk_cache.can_be_written()
    if _has_spoken.acquire(blocking=False):
        if can_be_kept:
            _log.info("compiling for this machine, which takes some seconds the first time")
        else:
            _log.warning(f"compiling, on every run, since {disk_cache.folder()} cannot be written. Set CORPUSDB_CACHE.")
    if can_be_kept and (name, signature) in main_job() and _has_begun.acquire(blocking=False):
        with suppress(OSError):  # this process then compiles them all
            for _ in range(min(cores(), _MAX_PROCESSES) if cores() > 1 else 0):
                _start_process()


def _start_process() -> None:
    """It ends with this one, or when it has nothing left to compile."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as ahead; ahead.compile_all()"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    atexit.register(process.wait)
    atexit.register(process.kill)


def compile_all() -> None:
    """Put each of the main job's kernels in the cache, unless it is there or another process is at work on it."""
    for name, signature in main_job():
        module, _, function = name.rpartition(".")
        getattr(importlib.import_module(module), function).compile_ahead(signature)
