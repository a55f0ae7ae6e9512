"""EPUB and ODT: one document of any length."""

import pytest

from benchmarks.documents import epub, odt
from corpusdb import CorpusdbError

CHAPTERS = [f"<html><body><h1>Part {n}</h1><p>The water ran. It ran on.</p></body></html>" for n in range(12)]


def test_chapters_come_in_their_reading_order(read):
    assert read("a.epub", epub(["<p>One", "<p> </p>", "<p>Two"])).sentences == "One ‖ Two"


def test_a_chapter_may_have_an_encoding_of_its_own(read):
    chapters = ['<?xml version="1.0" encoding="windows-1251"?><p>Мир'.encode("cp1251"), "<p>Café".encode("utf-16")]
    assert read("a.epub", epub(chapters)).sentences == "Мир ‖ Café"


def test_the_date_of_a_book_is_that_of_its_first_edition(read):
    events = {"modification": "2020", "publication": "2008", "original-publication": "1865"}
    dates = "".join(f'<dc:date opf:event="{event}">{date}</dc:date>' for event, date in events.items())
    assert read("a.epub", epub(["<p>One"], dates)).metadata("date") == [("1865",)]


def encrypting(part):
    return {"META-INF/encryption.xml": f'<encryption><CipherReference URI="{part}"/></encryption>'}


def test_encrypted_fonts_do_no_harm(read):
    assert read("a.epub", epub(["<p>One"], **encrypting("book/font.otf"))).sentences == "One"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.epub", epub(["xx"], **encrypting("book/text/c%200.xhtml")), "DRM"),
        ("a.epub", epub(["<p>One"]).replace(b"text/c 0", b"text/d 0"), "lacks its part book/text/c 0.xhtml"),
        ("a.epub", epub([]), "no chapters"),
        ("a.epub", epub(CHAPTERS)[:-40], "cut off"),
        ("a.odt", odt("", **{"META-INF/manifest.xml": "<m><encryption-data/></m>"}), "password"),
        ("a.odt", odt("<text:p>open"), "not XML"),
    ],
    ids=range(6),
)
def test_a_book_that_cannot_be_read_whole_is_refused(read, name, content, cause):
    with pytest.raises(CorpusdbError, match=cause):
        read(name, content)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a.epub", lambda: epub([" " * 60_000_000] * 2), "expands over 200-fold"),
        ("a.epub", lambda: epub([" " * 70_000_000]), "over 64 MB"),
        ("a.odt", lambda: odt("<text:p>" + "<text:s/>" * 1_300_000 + "</text:p>"), "over 10 MB"),
    ],
    ids=range(3),
)
def test_a_book_past_a_limit_is_refused(read, name, make, cause):
    with pytest.raises(CorpusdbError, match=cause):
        read(name, make())


def p(text):
    return f"<text:p>{text}</text:p>"


NOTE = f"<text:note><text:note-citation>1</text:note-citation><text:note-body>{p('See.')}</text:note-body></text:note>"
BOX = f"<draw:frame><draw:text-box>{p('Box')}</draw:text-box><svg:desc>x</svg:desc></draw:frame>"


@pytest.mark.parametrize(
    ("body", "sentences"),
    [
        ("<text:h>One</text:h>" + p("a<text:s/>b<text:tab/>c<text:span>d</text:span>"), "One ‖ a b cd"),
        (p(f"It{NOTE} fell.") + p("End"), "It fell . ‖ See . ‖ End"),
        (p(f"We {BOX}walk"), "We walk ‖ Box"),
        (f"<text:tracked-changes><text:deletion>{p('x')}</text:deletion></text:tracked-changes>{p('a')}", "a"),
        (p(f"a <office:annotation>{p('y')}</office:annotation>b"), "a b"),
        (f"<table:table-cell>{p('a')}</table:table-cell><table:table-cell>{p('b')}</table:table-cell>", "a ‖ b"),
        (f"<text:section text:display='none'>{p('x')}{p('y')}</text:section>{p('a')}", "a"),
    ],
    ids=range(7),
)
def test_the_text_of_an_odt_file(read, body, sentences):
    assert read("a.odt", odt(body)).sentences == sentences


def test_a_book_is_the_same_however_it_falls_into_shards(new_bench, monkeypatch):
    def loaded():
        bench = new_bench()
        bench.file("a.epub", epub(CHAPTERS, "<dc:title>Weir</dc:title>"))
        bench.load("c", bench.file("b.epub", epub(["<p>Next"])).parent)
        tokens = bench.rows("select doc_id, sentence, position, form, start, space_after from tokens order by all")
        return tokens + bench.rows("select doc_id, id, title from documents order by all"), bench

    whole, _ = loaded()
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", "100")
    split, bench = loaded()
    assert len(bench._snapshot().corpus("c").shards) > 3
    assert split == whole
