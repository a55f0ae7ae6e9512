"""Files as people have them: pages, TEI, Word, subtitles, crawls, archives, and tables with their oddities."""

import contextlib
import gzip
import io
import os
import select
import subprocess
import sys
import tarfile

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from corpusdb import CorpusdbError, formats
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.sniffing import sniff
from corpusdb.inputs.streams import Input
from corpusdb.languages.pack import Pack
from corpusdb.text.tokeniser import Tokeniser
from tests.conftest import jsonl
from tests.inputs.test_containers import zipped

FUZZ = int(os.environ.get("CORPUSDB_FUZZ", "150"))
TEXT = "Dogs\n\nThe dog ran home & sat"
W = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
PAGE = (
    '<!DOCTYPE html><head><title>T</title><meta name="author" content="A"><meta name="date" content="2001"><style>p{}'
    "</style></head><body><h1>Dogs</h1><script>x<y</script><p>The dog\n <i>ran</i> home<!-- no --> &amp; sat</body>"
)
TEI = (
    '<?xml version="1.0"?><TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc><titleStmt><title>T</title>'
    '<author>A</author></titleStmt><sourceDesc><bibl><date when="2001"/></bibl></sourceDesc></fileDesc></teiHeader>'
    '<text><body><head>Dogs</head><p>The <choice><sic>dgo</sic><corr>dog</corr></choice> <hi rend="i">ran</hi> ho-\n'
    '<lb break="no"/>me<fw>12</fw> &amp; sat</p></body></text></TEI>'
)
XML = (
    '<!DOCTYPE a SYSTEM "missing.dtd"><a><title>T</title><author>A</author><date>2001</date><lead>Dogs</lead>'
    "<story>The dog <b>ran</b> home &amp; sat</story></a>"
)
DOCX = zipped(
    (
        "word/document.xml",
        f"<w:document {W}><w:body><w:p><w:r><w:t>Dogs</w:t></w:r></w:p><w:p><w:r><w:t>The d</w:t><w:t>og</w:t><w:tab/>"
        "</w:r><w:del><w:t>walked</w:t></w:del><w:r><w:t>ran home &amp; sat</w:t></w:r></w:p></w:body></w:document>",
    ),
    ("docProps/core.xml", "<core><title>T</title><creator>A</creator><created>2001</created></core>"),
)
SRT = (
    "1\r\n00:00:01,000 --> 00:00:02,000\r\n<i>The dog</i>\r\nran\r\n\r\n2\r\n00:00:03,000 --> 00:00:04,000\r\nhome.\r\n"
)
VTT = "WEBVTT\n\nintro\n00:01.000 --> 00:02.000 line:0\n<v Ann>The dog\nran\n\nNOTE no\nmore\n\n"
VTT += "b\n00:03.000 --> 00:04.000\nhome.\n"


def wet(*texts):
    records = [("warcinfo", "software: x"), *(("conversion", text) for text in texts)]
    return "".join(
        f"WARC/1.0\r\nWARC-Type: {kind}\r\nWARC-Target-URI: http://example.org/{n}\r\nWARC-Record-ID: <{n}>\r\n"
        f"Content-Length: {len(text.encode())}\r\n\r\n{text}\r\n\r\n"
        for n, (kind, text) in enumerate(records)
    ).encode()


def tarred(members, mode="w"):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode=mode) as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.html", PAGE), ("page", PAGE), ("a.xml", TEI), ("b.xml", XML), ("a.docx", DOCX)],
    ids=range(5),
)
def test_markup_gives_its_text_and_its_title_author_and_date(bench, name, content):
    bench.put(name, content)
    assert bench.texts() == [(name, TEXT)] and bench.column("select max(sentence) from tokens") == [2]
    assert bench.rows("select title, author, date from documents") == [("T", "A", "2001")]


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        ("a.htm", '<meta charset="windows-1251"><p>Мир</p></html><p>и труд'.encode("cp1251"), "Мир\n\nи труд"),
        ("a.html", "<div>" * 600 + "deep<br>down", "deep\ndown"),
        ("a.xml", '<!DOCTYPE a [<!ENTITY me "I">]><a>&me; like caf&eacute;s</a>', "I like cafés"),
        ("a.tei", "<TEI><text><p>It<note>See me.</note> fell.</p></text></TEI>", "It fell.\n\nSee me."),
        ("a.srt", SRT, "The dog ran\nhome."),
        ("captions", SRT, "The dog ran\nhome."),
        ("a.vtt", VTT, "The dog ran\nhome."),
        ("a.txt", "café ".encode() + b"\xa320", "café £20"),
        ("b.txt", "naïve\n".encode() + b"\x93so\x94", "naïve\n“so”"),
    ],
    ids=range(9),
)
def test_the_text_alone(bench, name, content, text):
    bench.put(name, content)
    assert bench.texts() == [(name, text)]


BOMB = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xml", '<!DOCTYPE a [<!ENTITY x SYSTEM "secret.txt">]><a>&x;</a>', "not XML"),
        ("a.xml", f'<!DOCTYPE a [<!ENTITY e0 "ha">{BOMB}]><a>&e9;</a>', "not XML"),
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


def test_control_characters_in_a_page_are_kept(bench):
    bench.put("a.html", "<html><h1>Do\x11gs</h1>&#2;<p>bark")
    assert bench.texts() == [("a.html", "Do\x11gs\n\n\x02\n\nbark")]


def test_an_archive_that_expands_too_far_is_refused(bench, monkeypatch):
    monkeypatch.setattr("corpusdb.inputs.archives.FREE_BYTES", 1000)
    with pytest.raises(CorpusdbError, match="expands over 200-fold"):
        bench.put("a.tgz", tarred({"a.txt": bytes(3_000_000)}, "w:gz"))


def test_a_wet_record_is_a_document_with_its_url(bench):
    bench.put("a.warc.wet.gz", gzip.compress(wet("Dogs bark.", "Cafés\nshut.")))
    assert bench.texts() == [("<1>", "Dogs bark."), ("<2>", "Cafés\nshut.")]
    assert bench.column("select max(url) from documents") == ["http://example.org/2"]


@pytest.mark.parametrize(("name", "mode"), [("a.tar", "w"), ("a.tar.gz", "w:gz"), ("a.tar.xz", "w:xz")])
def test_a_tar_archive_is_read_like_a_folder(bench, name, mode):
    members = {"./x/a.txt": b"Cats nap.", "../b.docx": DOCX, "x/._a.txt": b"\0\5", "c.log": b"no"}
    summary = bench.put(name, tarred(members, mode), exclude="*.log")
    assert bench.texts() == [(f"{name}/../b.docx", TEXT), (f"{name}/x/a.txt", "Cats nap.")]
    assert summary["files_passed_over"] == 2 and summary["passed_over"][0].endswith("c.log")
    assert bench.load("c", bench.path.parent / "in", exclude="*.log")["files_unchanged"] == 2
    assert bench.load("c", bench.path.parent / "in", exclude="*.log", encoding="cp1252")["files_loaded"] == 2


def test_exclude_passes_over_files_and_folders(bench):
    for name in "a.txt", "drafts/b.txt", "x/drafts/c.txt", "x/notes.md":
        bench.file(name, "Cats nap.")
    bench.load("c", bench.path.parent / "in", exclude=["drafts", "*.md"])
    assert bench.column("select id from documents") == ["a.txt"]


@pytest.mark.parametrize(
    "content",
    [
        '[\n {"post": {"body": "Dogs bark.", "n": 1}},\n {"post":\n {"body": "Cats nap."}}\n]\n',
        '{\n "post": {"body": "Dogs bark."}\n}\n{\n "post": {"body": "Cats nap."}\n}',
        jsonl({"post": {"body": "Dogs bark."}}, {"post": {"body": "Cats nap."}}),
    ],
)
def test_json_in_any_layout_with_a_nested_text(bench, content):
    bench.put("a.json", content, text_column="post.body")
    assert [text for _, text in bench.texts()] == ["Dogs bark.", "Cats nap."]


@pytest.mark.parametrize(
    ("lang", "encoding", "text"), [("ru", "cp1251", "Наш мир"), ("zh", "gbk", "你好"), ("ko", "cp949", "안녕 세상")]
)
def test_a_short_file_is_read_by_its_language_or_else_the_rivals_are_named(bench, lang, encoding, text):
    bench.put("a.csv", f"id,text\n1,{text}\n".encode(encoding), lang=lang)
    assert bench.texts() == [("1", text)]
    assert "would fit too" in bench.put("b.txt", text.encode(encoding), "other")["warnings"][0]


def test_a_corpuss_long_files_settle_the_encoding_of_a_short_one(bench):
    bench.file("long.txt", ("Мы долго шли по лесу и говорили о том, что будет завтра. " * 20).encode("cp1251"))
    bench.load("c", bench.file("short.txt", "Да".encode("cp1251")).parent)
    assert bench.texts()[1] == ("short.txt", "Да")


@pytest.mark.parametrize("foot", [",4039.0\n", "Total,4039\n", ""])
def test_rows_of_units_and_totals_are_no_documents_and_years_are_numbers(bench, foot):
    summary = bench.put("a.csv", f"text,year\n,(AD)\nCats nap.,2019.0\nDogs bark.,1999.0\n{foot}")
    assert bench.rows("select count(*), count(*) filter (year > 2000) from documents") == [(2, 1)]
    assert "a.csv, line 2: this row has no text" in summary["warnings"][0]


@pytest.mark.parametrize("size", ["64", "1MB"])
def test_the_line_that_makes_a_column_text_is_named(bench, monkeypatch, size):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", size)
    summary = bench.put(
        "a.jsonl", jsonl(*({"text": "It is one of the best. " * 3, "year": year} for year in (1999, "unknown")))
    )
    assert bench.column("select year from documents order by doc_id") == ["1999", "unknown"]
    assert [warning.partition("a.jsonl, ")[2][:27] for warning in summary["warnings"]] == [
        'line 2: "year" is "unknown"'
    ]


def test_items_with_no_stops_get_advice(bench):
    assert "--format lines" in bench.put("a.txt", "so tired lol\nbest day ever\nwhere is my bus\nnice\n")["warnings"][0]
    assert bench.put("b.txt", "It was a long\nday. We went\nhome, and then\nslept.\n")["warnings"] == []


@pytest.mark.parametrize(
    "content", ["word\ttag\nCats\tNOUN\nnap\tVERB\n", "n\tPOS\tToken\n1\tNOUN\tCats\n2\tVERB\tnap\n"]
)
def test_a_table_of_words_and_tags(bench, content):
    bench.put("a.tsv", content)
    assert bench.rows("select form, upos from tokens") == [("Cats", "NOUN"), ("nap", "VERB")]


def test_the_structure_of_vertical_text_passes_through(ready, monkeypatch):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", "64")
    paragraph = '<p n="1">\n<s id="s1">\n<name>\nAnn\n</name>\nnaps\n<g/>\n.\n</s>\n</p>\n'
    text = f'<corpus>\n<doc id="d">\n{paragraph * 3}</doc>\n</corpus>\n'
    ready.run(ready.file("a.vrt", text))
    for written in ready.exported("main", "auto", "vertical").decode(), ready.cli("apply", stdin=text).stdout:
        assert [line.partition("\t")[0] for line in written.splitlines()] == text.splitlines()
        assert "naps\tVERB\tnap\n" in written or "naps\tNOUN\tnap\n" in written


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
            assert select.select([filter.stdout], [], [], 40)[0] and filter.stdout.readline().startswith(b"Cats/")


SEEDS = {
    "a.html": PAGE.encode(),
    "a.xml": TEI.encode(),
    "a.docx": DOCX,
    "a.srt": SRT.encode(),
    "a.vtt": VTT.encode(),
    "a.wet": wet("Dogs bark."),
    "a.json": b'[{"text": "a", "n": 1},\n{"text": "b"}]',
    "a.csv": b'id,text,n\n1,"a, b",2.0\n',
    "a.vrt": b'<doc id="a">\n<s>\na\tX\n</s>\n</doc>\n',
    "a.txt": b"1. A re-\njected &amp; <a b='c d'>.[2]\n* x",
}
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 12), st.binary(max_size=4) | st.sampled_from([b"<", b"&", b"\n", b'"'])
)


@settings(max_examples=FUZZ, deadline=20_000, phases=[Phase.generate])
@given(st.sampled_from(sorted(SEEDS)), st.lists(EDITS, min_size=1, max_size=4))
def test_a_mangled_file_loads_or_is_refused(tmp_path_factory, name, edits):
    data, path = SEEDS[name], tmp_path_factory.getbasetemp() / name
    for place, size, new in edits:
        at = int(place * len(data))
        data = data[:at] + new + data[at + size :]
    path.write_bytes(data)
    with contextlib.suppress(CorpusdbError):
        facts, reading = sniff(Input(str(path), name), {}), ReadContext(Tokeniser(Pack("en").tokeniser))
        format = formats.reader(facts.format)
        batch = format.read(
            list(format.blocks(Input(str(path), name, encoding=facts.encoding), 0, 999, reading)), reading
        )
        assert set(batch.tokens["doc_id"].to_pylist()) - {0} <= set(batch.documents["doc_id"].to_pylist())
