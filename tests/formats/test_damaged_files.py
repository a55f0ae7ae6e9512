"""A damaged file gives an error or a load, never a crash."""

import contextlib
import os

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from corpusdb import CorpusdbError
from corpusdb.formats.common.base import ReadContext
from tests.formats.reading import FILES, format_and_blocks, tokeniser_for
from tests.formats.samples import DOCX, ENTITY_BOMB, PAGE, SRT, TEI, VTT, WRITERS, read_tokens, wet
from tests.inputs.samples import tarred

FUZZ = int(os.environ.get("CORPUSDB_FUZZ", "150"))
SEEDS = {
    "a.html": PAGE.encode(),
    "a.xml": TEI.encode(),
    "a.docx": DOCX,
    "a.srt": SRT.encode(),
    "a.vtt": VTT.encode(),
    "a.wet": wet("Dogs bark."),
    **{path.name: path.read_bytes() for path in FILES.iterdir()},
    "a.json": b'[{"text": "a", "n": 1},\n{"text": "b"}]',
    "a.csv": b'id,text,n\n1,"a, b",2.0\n',
    "a.vrt": b'<doc id="a">\n<s>\na\tX\n</s>\n</doc>\n',
    "a.txt": b"1. A re-\njected &amp; <a b='c d'>.[2]\n* x",
}
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 12), st.binary(max_size=4) | st.sampled_from([b"<", b"&", b"\n", b'"'])
)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xml", '<!DOCTYPE a [<!ENTITY x SYSTEM "secret.txt">]><a>&x;</a>', "not XML"),
        ("a.xml", ENTITY_BOMB, "not XML"),
        ("a.xml", "<a>" * 300 + "x" + "</a>" * 300, "not XML"),
        ("a.html", "<div>" * 3000 + "x", "to its end"),
        ("a.docx", DOCX[:-30], "cut off"),
        ("a.srt", SRT.replace("03,000", "three"), "line 7: a cue"),
        ("a.wet", wet("Dogs bark.")[:-8], "not a whole WET"),
        ("a.tar", tarred({"a.txt": b"a", "b.txt": b"b"})[:1100], "cut off"),
        ("a.json", '[{"text": "a"},\n{"text": "b"', "line 2: not valid JSON"),
        ("a.json", '[{"text": "a"},', "ends before"),
    ],
    ids=range(10),
)
def test_a_file_that_is_broken_or_past_a_limit_is_refused(bench, name, content, cause):
    bench.file("secret.txt", "secret")
    with pytest.raises(CorpusdbError, match=cause):
        bench.put(name, content)


@pytest.mark.slow
@settings(max_examples=FUZZ, deadline=20_000, phases=[Phase.generate])
@given(st.sampled_from(sorted(SEEDS)), st.lists(EDITS, min_size=1, max_size=4))
def test_a_mangled_file_loads_or_is_refused(tmp_path_factory, name, edits):
    data = SEEDS[name]
    path = tmp_path_factory.getbasetemp() / name
    for place, size, new in edits:
        at = int(place * len(data))
        data = data[:at] + new + data[at + size :]
    path.write_bytes(data)
    with contextlib.suppress(CorpusdbError):
        context = ReadContext(tokeniser_for("en"))
        format, blocks = format_and_blocks(path, context, size=999)
        batch = format.read(list(blocks), context)
        assert set(batch.tokens["doc_id"].to_pylist()) - {0} <= set(batch.documents["doc_id"].to_pylist())


@pytest.fixture(scope="module")
def samples(tagged_examples):
    tagged_examples.put("sample.txt", "Ann's dog won't sit, she said. It ran!", corpus="sample")
    written = {writer: tagged_examples.exported("sample", "auto", writer) for writer in WRITERS}
    return written | {
        "csv": b'id,text\n1,"a, b"\n2,c\n',
        "brackets": b"(S (DT a)\n (NN b))\n(S (X c))",
        "columns": b"a DT O\nb NN O\n",
    }


@pytest.mark.slow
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
def test_a_mutated_file_gives_an_error_or_a_load(tagged_examples, samples, format, named, edits):
    data = samples[format]
    for at, size, new in edits:
        start = at % (len(data) + 1)
        data = data[:start] + new + data[start + size :]
    options = {"format": format} if named else {}
    try:
        assert all(read_tokens(tagged_examples.file("mutated", data), **options)["form"])
    except CorpusdbError as error:
        assert "mutated" in str(error)
