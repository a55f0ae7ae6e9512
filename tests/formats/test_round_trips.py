"""What a writer writes, its reader reads back; and a damaged file gives an error or a load, never a crash."""

import csv
import io
import itertools
import json
import subprocess
import sys
import unicodedata
from pathlib import Path

import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from corpusdb import CorpusdbError, formats
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.sniffing import sniff
from corpusdb.inputs.streams import Input
from corpusdb.languages.pack import Pack
from corpusdb.text.tokeniser import Tokeniser

AWKWARD = (
    "NULL NaN _ # 1/2 \" <s> & &amp; a_b [ ] ===== -NONE- ^a$ \\ =SUM(A1) <script> '); drop table x; --\n\n"
    "One\ttwo\u00a0three.\r\n"
)
WRITERS = ["conllu", "vertical", "slash", "underscore", "jsonl", "parquet", "apertium"]
SENTENCES = (
    "select list({} order by position) from {} where corpus = '{}' group by doc_id, sentence order by doc_id, sentence"
)
_names = (f"c{n}" for n in itertools.count())


@pytest.fixture(scope="module")
def trained(new_bench, examples):
    bench = new_bench()
    bench.run(examples)
    return bench


def read(path, size=1 << 20, **options):
    """A file's token rows, with no warehouse."""
    facts, reading = sniff(Input(str(path), path.name), options), ReadContext(Tokeniser(Pack("en").tokeniser), options)
    format = formats.reader(facts.format)
    blocks = format.blocks(Input(str(path), path.name, encoding=facts.encoding), 0, size, reading)
    return pl.concat(
        [pl.DataFrame(format.read([block], reading).tokens.to_pydict()) for block in blocks], how="diagonal_relaxed"
    )


@settings(max_examples=12)
@given(st.lists(st.text(min_size=1).map(lambda text: f"{text} x"), min_size=1, max_size=4))
@example([AWKWARD, "Second one."])
def test_every_writers_output_is_read_back(trained, texts):
    name = next(_names)
    trained.put(f"{name}.jsonl", "".join(json.dumps({"text": text, "id": text}) + "\n" for text in texts), corpus=name)
    tokens = trained.sql(f"from tokens where corpus = '{name}' order by all").pl()
    tags = [tag for text in trained.model().tag(texts) for _, tag in text]
    for writer in WRITERS:
        back = read(trained.file("back", trained.exported(name, "auto", writer)), format=writer)
        if writer == "jsonl":  # the text comes back, a sentence a document
            assert "".join(back["form"]) == "".join(tokens["form"])
            continue
        assert back["form"].to_list() == [
            unicodedata.normalize("NFC", f) if writer == "conllu" else f for f in tokens["form"]
        ]
        if writer != "apertium":
            assert back["upos"].to_list() == tags and back["position"].to_list() == tokens["position"].to_list()


@pytest.mark.parametrize("writer", WRITERS)
def test_a_written_corpus_is_recognised_and_loads_the_same_in_small_shards(trained, new_bench, small_shards, writer):
    bench = new_bench()
    summary = bench.put("out", trained.exported("main", "auto", writer))
    assert bench.forms() == trained.forms("main")
    if writer not in ("jsonl", "apertium"):
        assert len(bench._snapshot().corpus("c").shards) > 3
        assert bench.column(SENTENCES.format("upos", "tokens", "c")) == trained.column(
            SENTENCES.format("tag", "tagged", "main")
        )
    assert summary["documents"] == {"conllu": 5, "vertical": 5, "parquet": 5, "jsonl": summary["documents"]}.get(
        writer, 1
    )


def test_jsonl_offsets_point_into_the_document(trained):
    trained.put("offsets.txt", text := "  Zoë 👩‍👩‍👧 naps.\n\nShe wakes.", corpus="offsets")
    sentences = [json.loads(line) for line in trained.exported("offsets", "auto", "jsonl").splitlines()]
    assert [sentence["text"] for sentence in sentences] == ["Zoë 👩‍👩‍👧 naps.", "She wakes."]
    assert all(
        text[token["start"] : token["end"]] == token["form"] for sentence in sentences for token in sentence["tokens"]
    )


@pytest.mark.slow
def test_conllu_output_is_valid(trained):
    trained.put("valid.txt", AWKWARD + " cafe\u0301", corpus="valid")
    file = trained.file("valid.conllu", trained.exported("valid", "auto", "conllu"))
    assert (
        subprocess.run([Path(sys.executable).with_name("udvalidate"), "--level", "1", "--lang", "en", file]).returncode
        == 0
    )


def test_valid_conllu_comes_back_unchanged_but_for_the_tags(trained, data):
    def untagged(text):
        return [[field for n, field in enumerate(line.split("\t")) if n != 3] for line in text.split("\n")]

    for path in (data / "formats/conllu/valid").iterdir():
        trained.load(name := next(_names), path)
        assert untagged(trained.exported(name, "auto", "conllu").decode()) == untagged(path.read_text()), path.name


def test_invalid_conllu_is_read_correctly_or_refused_by_line(data):
    for path in (data / "formats/conllu/invalid-level1").iterdir():
        try:
            forms = read(path)["form"].to_list()
        except CorpusdbError as error:
            assert f"{path.name}, line " in str(error)
        else:
            assert forms == [
                line.split("\t")[1] for line in path.read_text().splitlines() if line.split("\t")[0].isdigit()
            ]


@pytest.fixture(scope="module")
def samples(trained):
    trained.put("sample.txt", "Ann's dog won't sit, she said. It ran!", corpus="sample")
    written = {writer: trained.exported("sample", "auto", writer) for writer in WRITERS}
    return written | {
        "csv": b'id,text\n1,"a, b"\n2,c\n',
        "brackets": b"(S (DT a)\n (NN b))\n(S (X c))",
        "columns": b"a DT O\nb NN O\n",
    }


@settings(max_examples=400)
@given(
    st.sampled_from([*WRITERS, "csv", "brackets", "columns"]),
    st.booleans(),
    st.lists(
        st.tuples(
            st.integers(0, 3000),
            st.integers(0, 30),
            st.binary(max_size=2) | st.sampled_from([b"\t", b"\n", b'"', b"(", b"$", b" "]),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_a_mutated_file_gives_an_error_or_a_load(trained, samples, format, named, edits):
    data = samples[format]
    for at, size, new in edits:
        data = data[: at % (len(data) + 1)] + new + data[at % (len(data) + 1) + size :]
    try:
        assert all(read(trained.file("mutated", data), **{"format": format} if named else {})["form"])
    except CorpusdbError as error:
        assert "mutated" in str(error)


def test_query_results_are_safe_in_a_spreadsheet_unless_exact(trained, tmp_path):
    query = """select unnest(['=SUM(A1)', '@x', '-', '-5', 'a,"b"']) as "=h", -1 as n"""
    for flags, cells in ([], ["'=h", "'=SUM(A1)", "'@x"]), (["--exact"], ["=h", "=SUM(A1)", "@x"]):
        rows = list(csv.reader(io.StringIO(trained.cli("sql", query, "--format", "csv", *flags).stdout)))
        assert [row[0] for row in rows] == [*cells, "-", "-5", 'a,"b"'] and rows[1][1] == "-1"
    trained.cli(
        "sql",
        "-f",
        trained.file("q.sql", "set threads = 1; select sum(1) as n, 'x' as s"),
        "-o",
        tmp_path / "r.parquet",
    )
    assert pl.read_parquet(tmp_path / "r.parquet").rows() == [(1, "x")]


@pytest.mark.parametrize("writer", ["conllu", "parquet"])
@pytest.mark.slow
def test_a_pipe_that_closes_early_ends_the_export_quietly(trained, writer):
    command = [
        sys.executable,
        "-m",
        "corpusdb",
        "export",
        "main",
        "--model",
        "auto",
        "--format",
        writer,
        "-w",
        trained.path,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"rror" not in process.stderr.read() and process.wait() == 0


@pytest.mark.parametrize("suffix", ["gz", "zst", "bz2", "xz"])
def test_an_outputs_name_decides_its_format_and_compression(trained, tmp_path, suffix):
    trained.cli("export", "main", "--model", "auto", "-o", path := tmp_path / f"out.vrt.{suffix}")
    assert b"<doc" not in path.read_bytes()[:4] and read(path)["form"].to_list() == trained.forms("main")


def test_an_output_is_never_of_another_format_than_its_name_or_over_an_input(trained, tmp_path):
    trained.put("own.txt", "Cats nap.", corpus="own")
    assert "output format" in trained.cli("export", "own", "--model", "auto", "-o", tmp_path / "a.csv", code=2).stderr
    assert (
        "own input"
        in trained.cli("export", "own", "--model", "auto", "-o", trained.file("own.txt", "Cats nap."), code=2).stderr
    )
    assert "no format" in trained.cli("sql", "select 1", "-o", tmp_path / "a.xlsx", code=2).stderr
