"""Formats whose text lies inside something else: pages, TEI, Word, subtitles and crawls."""

import gzip

import pytest

from tests.formats.samples import DOCX, MARKUP_TEXT, PAGE, SRT, TEI, VTT, XML, wet


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.html", PAGE), ("page", PAGE), ("a.xml", TEI), ("b.xml", XML), ("a.docx", DOCX)],
    ids=range(5),
)
def test_markup_gives_its_text_and_its_title_author_and_date(bench, name, content):
    bench.put(name, content)
    assert bench.texts() == [(name, MARKUP_TEXT)]
    assert bench.column("select max(sentence) from tokens") == [2]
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


def test_control_characters_in_a_page_are_kept(bench):
    bench.put("a.html", "<html><h1>Do\x11gs</h1>&#2;<p>bark")
    assert bench.texts() == [("a.html", "Do\x11gs\n\n\x02\n\nbark")]


def test_a_wet_record_is_a_document_with_its_url(bench):
    bench.put("a.warc.wet.gz", gzip.compress(wet("Dogs bark.", "Cafés\nshut.")))
    assert bench.texts() == [("<1>", "Dogs bark."), ("<2>", "Cafés\nshut.")]
    assert bench.column("select max(url) from documents") == ["http://example.org/2"]


def test_each_work_of_a_tei_corpus_is_a_document(bench):
    works = '<TEI xml:id="one"><text><p>Cats</p></text></TEI><TEI><text><p>Dogs</p></text></TEI>'
    bench.put("a.xml", f"<teiCorpus>{works}</teiCorpus>")
    assert bench.texts() == [("one", "Cats"), ("a.xml#2", "Dogs")]


def test_records_keep_their_numbers_across_blocks(bench, monkeypatch):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", "64")
    bench.put("a.wet", wet("Cats nap. " * 7, "Dogs bark.", "Bees hum. " * 7, "Owls hoot."))
    assert bench.column("select doc_id % 100 from documents order by doc_id") == [1, 2, 3, 4]
