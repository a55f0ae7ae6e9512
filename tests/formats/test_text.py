"""Running text, and text with a sentence a line."""

import select
import subprocess
import sys

import pytest

from corpusdb import formats


def test_a_line_end_ends_a_sentence_only_on_request(bench):
    assert bench.put("a.txt", "One two\nthree four")["sentences"] == 1
    assert bench.put("a.txt", "One two\nthree four", format="lines")["sentences"] == 2


def test_items_with_no_stops_get_advice(bench):
    assert "--format lines" in bench.put("a.txt", "so tired lol\nbest day ever\nwhere is my bus\nnice\n")["warnings"][0]
    assert bench.put("b.txt", "It was a long\nday. We went\nhome, and then\nslept.\n")["warnings"] == []


@pytest.mark.parametrize(
    ("format", "asked"),
    [
        ("lines", "Cats nap\n"),
        ("tokenised", "Cats nap\n"),
        ("text", "Cats nap.\n\n"),
        ("conllu", "1\tCats" + "\t_" * 8 + "\n\n"),
    ],
)
@pytest.mark.slow
def test_a_pipe_that_stays_open_is_answered_at_once(ready, format, asked):
    command = [sys.executable, "-m", "corpusdb", "apply", "--format", format, "--to", "slash", "-w", ready.path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as filter:
        for _ in range(2):
            filter.stdin.write(asked.encode())
            assert select.select([filter.stdout], [], [], 40)[0]
            assert filter.stdout.readline().startswith(b"Cats/")


@pytest.mark.parametrize(("stop", "is_advised"), [("", True), ("।", False), ("۔", False), ("։", False)])
def test_lines_that_end_in_another_scripts_full_stop_are_prose(stop, is_advised):
    assert bool(formats.reader("text").advice(f"यह घर है{stop}\n" * 10)) == is_advised
