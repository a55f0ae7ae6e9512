"""The Apertium stream, read from files and through pipes."""

import fcntl
import re
import struct
import subprocess
import sys
import termios
import time
from pathlib import Path

import pytest

from corpusdb import CorpusdbError

TRAINING = (
    "^the/the<det>$ ^cat/cat<n><sg>$ ^sleeps/sleep<vblex><pri>$^./.<sent>$ ^the/the<det>$ ^run/run<vblex>"
    "<inf>/run<n><sg>$^./.<sent>$\n"
)
TRAINING += "^to/to<pr>$ ^go/go<vblex><inf>$ ^home/home<adv>$^./.<sent>$\n" * 3
PAIR = Path("/usr/share/apertium/modes/eng-spa.mode")


@pytest.fixture(scope="module")
def stream_models(new_bench, examples):
    """A warehouse with three models that have learned from readings, and `auto`, which has not."""
    bench = new_bench()
    bench.put("stream", TRAINING)
    for method in ("window", "hmm", "brill"):
        bench.train(method, "c")
    bench.run(examples)
    return bench


@pytest.mark.parametrize("model", ["window", "hmm", "brill", "auto"])
def test_one_reading_is_chosen_and_everything_else_passes_through(stream_models, model):
    stream = (
        r"[<b>^x$]^the/the<det>$ ^run/run<vblex><inf>/run<n><sg>$\/^1\/2/1\/2<num>$ ^zu/zu<pr>+x<newtag>$[\]]^q/*q$[]"
        + "\n"
    )
    expected = r"[<b>^x$]^the<det>$ ^run<n><sg>$\/^1\/2<num>$ ^zu<pr>+x<newtag>$[\]]^*q$[]" + "\n"
    assert stream_models.cli("apply", "--model", model, stdin=stream).stdout == expected


def test_forms_are_unescaped_and_a_broken_unit_is_named(bench):
    bench.put("a.apertium", r"^1\/2/1\/2<num>$ ^because of/because of<pr>$")
    assert bench.forms() == ["1/2", "because of"]
    with pytest.raises(CorpusdbError, match=r"b\.apertium, line 2: .*not closed"):
        bench.put("b.apertium", "^a/a<n>$\n^b/b<n> ^c/c<n>$")


@pytest.mark.slow
def test_a_null_is_answered_while_the_pipe_is_still_open(stream_models):
    command = [sys.executable, "-m", "corpusdb", "apply", "--model", "window", "-w", stream_models.path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for given, expected in (
            (b"^cat/cat<n><sg>$\0", b"^cat<n><sg>$\0"),
            (b"[x]\0", b"[x]\0"),
            (b" ^a/*a$\0", b" ^*a$\0"),
        ):
            process.stdin.write(given)
            process.stdin.flush()
            assert process.stdout.read(len(expected)) == expected


@pytest.mark.skipif(not PAIR.exists(), reason="apertium-eng-spa is not installed")
@pytest.mark.slow
def test_it_stands_in_for_apertium_tagger_in_a_real_pipeline(bench, examples):
    def shell(command, text):
        return subprocess.run(
            ["bash", "-o", "pipefail", "-c", command, "-", "-g"], input=text, check=True, capture_output=True, text=True
        ).stdout

    mode = PAIR.read_text().strip()
    prose = "".join(path.read_text() for path in sorted(examples.iterdir()))
    bench.put("analysed", shell(f"apertium-destxt | {mode.split('|')[0]}", prose))
    bench.train("window", "c")
    ours = re.sub(r"apertium-tagger [^|]*", f"{sys.executable} -m corpusdb apply --model window -w {bench.path} ", mode)
    assert (
        shell(f"apertium-destxt | {ours} | apertium-retxt", "The dog is in the house.\n") == "El perro es en la casa.\n"
    )


@pytest.mark.parametrize("length", [5_000, 3_000_000])
def test_a_stream_that_opens_with_a_long_blank_is_recognised(bench, length):
    bench.put("stream", f"[{'x ' * length}]^cats/cat<n><pl>$")
    assert bench.forms() == ["cats"]


@pytest.mark.slow
def test_a_stream_that_opens_with_a_pause_is_recognised(ready):
    command = [sys.executable, "-m", "corpusdb", "apply", "--model", "auto", "-w", ready.path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as filter:
        filter.stdin.write(b"[<p>]^ca")
        filter.stdin.flush()
        while struct.unpack("i", fcntl.ioctl(filter.stdin, termios.FIONREAD, bytes(4)))[0]:
            time.sleep(0.02)
        time.sleep(0.3)
        assert filter.communicate(b"ts/cat<n><pl>$")[0] == b"[<p>]^cat<n><pl>$"
