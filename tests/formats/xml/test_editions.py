"""TEI as editors write it."""

import lzma
import re

import polars as pl
import pytest

from corpusdb import CorpusdbError
from corpusdb.formats.xml.works import works_of
from tests.formats.reading import Read
from tests.formats.samples import ENTITY_BOMB, tei


@pytest.mark.parametrize(
    ("body", "sentences"),
    [
        ("<p>a wag-<pb/>\n gon</p>", "a waggon"),
        ("<p>a wag\u00ad<lb break='no'/>gon</p>", "a waggon"),
        ("<p>a wag¬<lb/>gon</p>", "a waggon"),
        ("<p>A WAG-<lb/>GON</p>", "A WAGGON"),
        ("<p>an Anglo-<lb/>Saxon</p>", "an Anglo - Saxon"),
        ("<p>well-known and well-<pb/>known</p>", "well - known and well - known"),
        ("<p>to<pb/>me</p>", "to me"),
        ("<p>It ran<fw>THE MILL</fw><pb/>Home</p>", "It ran Home"),
        ("<p>a<app>\n <rdg>b</rdg>\n <rdg>c</rdg>\n</app>d</p>", "abd"),
        ("<p><app><rdgGrp><rdg>no</rdg></rdgGrp><rdgGrp><lem>yes</lem></rdgGrp></app></p>", "yes"),
        ("<p><choice><unclear>one</unclear><unclear>owe</unclear></choice></p>", "one"),
        ("<p><choice><abbr>Dr</abbr><expan>Doctor</expan></choice></p>", "Doctor"),
        ("<p>It <del>never</del> fell<gap><desc>torn</desc></gap>down</p>", "It fell down"),
        ("<p>It fell<note>See.</note>down.</p>", "It fell down . ‖ See ."),
        ("<p>It<ref target='#n'>1</ref> fell</p><note xml:id='n'><p>One</p><p>Two</p></note>", "It fell ‖ One ‖ Two"),
        ("<p>See page <ref target='#p5'>5</ref></p>", "See page 5"),
        ("<p>deep<hi rend='sup'>1</hi> on the 1<hi rend='sup'>st</hi></p>", "deep 1 on the 1st"),
        ("<p><forename>Ann</forename><surname>Reed</surname> met<foreign>Frau</foreign></p>", "Ann Reed met Frau"),
        ("<p>" + "so " * 30 + "<w>two</w><w>words</w></p>", "so " * 30 + "two words"),
        (
            "<titlePage><titlePart>Mill</titlePart><docAuthor>Reed</docAuthor>"
            "<docImprint><pubPlace>York</pubPlace><publisher>Hall</publisher></docImprint></titlePage>",
            "Mill ‖ Reed ‖ York Hall",
        ),
        (
            "<lg><l>Go</l><l>Down to the river where the willows hang over the water</l></lg><lg><l>Sit</l></lg>",
            "Go Down to the river where the willows hang over the water ‖ Sit",
        ),
    ],
    ids=range(21),
)
def test_the_authors_text(read, body, sentences):
    assert read("a.xml", tei(body)).sentences == sentences


def test_a_hyphen_before_a_conjunction_breaks_no_word(read):
    assert read("a.xml", tei("<p>Ein-<lb/>und Aus-<lb/>gang</p>"), lang="de").sentences == "Ein - und Ausgang"


@pytest.mark.parametrize(("text", "sentences"), [("<text><p>Fair copy</p></text>", "Fair copy"), ("", "Rough draft")])
def test_a_transcription_of_the_pages_is_read_only_if_there_is_no_other(read, text, sentences):
    pages = "<sourceDoc><surface><line>Rough</line><line>draft</line></surface></sourceDoc>"
    assert read("a.xml", f"<TEI>{pages}{text}</TEI>").sentences == sentences


def source(*books):
    return f"<sourceDesc>{''.join(books)}</sourceDesc>"


def book(date, kind="printSource", inner=""):
    return f"<bibl type='{kind}'><date>{date}</date>{inner}</bibl>"


PUBLISHED = "<publicationStmt><date when='2021-04-09'/></publicationStmt>"


@pytest.mark.parametrize(
    ("header", "date"),
    [
        (source(book(2000, "digitalSource"), book(1850), book(1853, "firstEdition")), "1853"),
        (source(book(1963), book("Paris, 1879.")), "1879"),
        (source(book("1879-1880")), "1879"),
        (source(book(1963)) + "<creation><date when='1788-05-02'/></creation>", "1788-05-02"),
        (source(book(2019, "digitalSource", inner=book(1801, "originalSource"))), "1801"),
        (PUBLISHED + source(book(2000, "digitalSource")), None),
        (PUBLISHED + source("<p>Born digital.</p>"), "2021-04-09"),
    ],
    ids=range(7),
)
def test_the_date_is_the_works_own(read, header, date):
    assert read("a.xml", tei("<p>x</p>", header)).documents.to_dicts()[0].get("date") == date


def test_an_author_is_one_name(read):
    names = "<persName><forename>Ann</forename><surname>Reed</surname></persName><persName xml:lang='ru'>Рид</persName>"
    header = f"<titleStmt><author>{names}<idno>Q1</idno></author></titleStmt>"
    assert read("a.xml", tei("<p>x</p>", header)).metadata("author") == [("Ann Reed",)]


@pytest.mark.slow
def test_a_text_node_may_be_as_large_as_the_file(read):
    assert len(read("a.xml", "<a>" + "elevenbytes " * 1_000_000 + "</a>").tokens) == 1_000_000


@pytest.mark.slow
@pytest.mark.parametrize("markup", [ENTITY_BOMB, "<a>" * 300 + "</a>" * 300], ids=["entities", "depth"])
def test_the_other_limits_hold_for_a_large_file_too(read, markup):
    with pytest.raises(CorpusdbError, match="not XML"):
        read("a.xml", markup.replace("</a>", "x " * 5_500_000 + "</a>", 1))


def test_a_real_play_has_its_speeches_first(data):
    read = Read(data / "formats/tei/dracor-play.xml.xz", lang="sv")
    assert "Hvart skall du gå ? ‖ På jagt . ‖ Men du" in read.sentences
    assert read.metadata("author", "date") == [("Zacharias Topelius", "1886")]


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["de", "en", "es", "fr", "it", "pl", "pt"])
def test_nine_novels_in_ten_are_dated_as_their_catalogue_has_it(data, lang):
    sheet = pl.read_csv(data / f"novels/{lang}.tsv", separator="\t", infer_schema=False, quote_char=None)
    years = sheet.select("filename", pl.concat_str("first-edition", "reference-year", ignore_nulls=True))
    catalogue = {f"{name}.xml.xz": int(year[0]) for name, text in years.rows() if (year := re.search(r"\d{4}", text))}
    are_near = []
    for path in (data / "novels" / lang).iterdir():
        [work] = works_of(path.name, lzma.decompress(path.read_bytes()))
        are_near.append(abs(int((work.metadata["date"] or "9999")[:4]) - catalogue.get(path.name, 0)) <= 2)
    assert sum(are_near) >= 0.9 * len(are_near)
