import pytest

from benchmarks.documents import wiki_dump, wiki_page
from corpusdb import CorpusdbError
from tests.formats.reading import FILES


@pytest.mark.parametrize(
    ("source", "sentences"),
    [
        ("{{a|{{b|c}}|\nd=e}}'''Otters''' ({{IPA|x}}) ''swim''", "Otters swim"),
        ("Ann ({{IPA|x}}; born 1900) swims", "Ann ( born 1900 ) swims"),
        ("[[otter]]s and [[a (b)|herons]] and [http://example.org crabs]", "otters and herons and crabs"),
        ("a[[File:x.jpg|thumb|An [[otter]]]] b [[Bild:y.PNG|mini|z]][[Kategorie:K]][[de:Otter]]", "a b"),
        ("see [[:Category:Otters]] and [[Alien: Isolation]]", "see Category : Otters and Alien : Isolation"),
        ("a<ref name=x/> b<REF>{{cite}}\nmore</REF> c<!-- no\nno --> <math>{{x</math>d", "a b c d"),
        ("a\n{| class=x\n|-\n| cell\n{|\n| inner\n|}\n|}\nb", "a ‖ b"),
        ("== Diet ==\nfish\nand crabs\n* one\n* two\n\nend __NOTOC__", "Diet ‖ fish and crabs ‖ one ‖ two ‖ end"),
        ("<small>a\nb</small>&nbsp;c<br/>d &amp; e", "a b c d & e"),
        ("a <ref>b\n\nc {{d}}", "a b ‖ c"),
    ],
    ids=range(10),
)
def test_the_prose_of_an_article(read, source, sentences):
    assert read("a.xml", wiki_dump([wiki_page("T", source)])).sentences == sentences


def test_only_the_last_revision_of_an_article_counts(read):
    pages = [
        wiki_page("Otter", "old", "older", "new"),
        wiki_page("Talk:Otter", "talk", namespace=1),
        wiki_page("Otters", "#REDIRECT [[Otter]]"),
    ]
    result = read("a.xml", wiki_dump(pages))
    assert (result.sentences, result.metadata("title")) == ("new", [("Otter",)])


@pytest.mark.parametrize(("name", "cause"), [("dump.xml", "line 8: cut off"), ("wiki_00", "line 7: no whole <doc>")])
def test_a_file_that_is_cut_off_is_refused(read, name, cause):
    with pytest.raises(CorpusdbError, match=cause):
        read(name, (FILES / name).read_bytes()[:-30])


def test_a_vertical_file_with_the_same_tag_stays_vertical(read):
    content = '<doc id="1" url="u" title="Otter">\nOtter\tNOUN\nswims\tVERB\n</doc>\n'
    assert read("corpus", content).format == "vertical"


@pytest.mark.slow
def test_an_article_past_the_limit_is_refused(read):
    with pytest.raises(CorpusdbError, match="over 10 MB"):
        read("a.xml", wiki_dump([wiki_page("T", "a " * 6_000_000)]))


@pytest.mark.slow
def test_a_dump_may_be_larger_than_other_xml(bench):
    page = wiki_page("T", "Otters swim.<!--" + " " * 1_000_000 + "-->")
    assert bench.put("a.xml", wiki_dump([page] * 70))["documents"] == 70
