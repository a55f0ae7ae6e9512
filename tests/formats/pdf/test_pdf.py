import sys
import zlib

import pytest

from benchmarks.documents import drawing, pdf
from corpusdb import CorpusdbError
from corpusdb.formats import pdf as pdf_format
from corpusdb.formats.pdf import pages

LONG = "the water ran over the weir and on past the mill and"
SCAN = zlib.compress(b"BI /W 1 /H 1 /BPC 8 /CS /G ID x EI")


def page(*body, head=None, foot=None):
    lines = [(750, head), *((700 - 12 * row, line) for row, line in enumerate(body)), (40, foot)]
    return drawing((height, text) for height, text in lines if text)


def test_running_heads_and_page_numbers_go_and_a_sentence_runs_on(read):
    drawings = [
        page(LONG, "the wag-", head="THE MILL", foot="- 1 -"),
        page("gon came", head="Chapter One 2"),
        page("to the gate.", head="THE MILL", foot="Page 3 of 4"),
        page("It was shut.", head="Chapter Two 4"),
    ]
    assert read("a.pdf", pdf(drawings)).sentences == f"{LONG} the waggon came to the gate . ‖ It was shut ."


def test_text_that_recurs_outside_a_margin_stays(read):
    assert read("a.pdf", pdf([page("It ran.", foot="i")] * 3)).sentences == " ‖ ".join(["It ran ."] * 3)


def test_a_gap_ends_a_paragraph_and_a_line_does_not(read):
    drawings = [page(f"Then {LONG} far", "", f"Then {LONG} to", f"York and {LONG} neigh-", "bours")]
    expected = f"Then {LONG} far ‖ Then {LONG} to York and {LONG} neighbours"
    assert read("a.pdf", pdf(drawings)).sentences == expected


def test_a_raised_number_is_no_part_of_its_word(read):
    operators = b"BT /F 10 Tf 72 700 Td (B12 is deep) Tj /F 6 Tf 4 Ts (1) Tj ET"
    assert read("a.pdf", pdf([zlib.compress(operators)])).sentences == "B12 is deep 1"


def test_a_long_text_is_handed_on_between_paragraphs(read, monkeypatch):
    monkeypatch.setattr(pdf_format, "PART_CHARS", 100)
    drawings = [page(f"Then {LONG}", "fell.", "", f"Then {LONG}"), page("rose.")]
    assert read("a.pdf", pdf(drawings)).sentences == f"Then {LONG} fell . ‖ Then {LONG} rose ."


def test_its_metadata(read):
    result = read("a.pdf", pdf([page("x")], "/Title(Weir)/Author(Ann Reed)/CreationDate(D:20200314120000Z)"))
    assert result.metadata("title", "author", "date") == [("Weir", "Ann Reed", "2020-03-14")]


def test_scanned_pages_among_others_are_counted_in_a_warning(bench):
    [warning] = bench.put("a.pdf", pdf([page("Text"), SCAN, SCAN]))["warnings"]
    assert warning.endswith("a.pdf: pages that are pictures with no text layer are left out: 2")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(pdf([SCAN]), "no text layer"), (pdf([page("Text")])[:200], "cut off"), (b"<html>Not found</html>", "no PDF")],
    ids=range(3),
)
def test_a_pdf_with_no_text_to_read_is_refused(read, content, cause):
    with pytest.raises(CorpusdbError, match=cause):
        read("a.pdf", content)


def test_without_its_library_the_install_command_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypdfium2", None)
    with pytest.raises(CorpusdbError, match=r"a.pdf: .* pip install 'corpusdb\[pdf\]'"):
        read("a.pdf", pdf([page("Text")]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("limit", "value", "operators", "cause"),
    [("MAX_MEMORY_BYTES", 200 << 20, b" ", "over 200 MB"), ("MAX_PAGE_SECONDS", 1, b"q Q ", "over 1 seconds")],
)
def test_a_page_past_a_limit_is_refused(read, monkeypatch, limit, value, operators, cause):
    monkeypatch.setattr(pages, limit, value)
    bomb = zlib.compress(operators * (200_000_000 // len(operators)), 1)
    with pytest.raises(CorpusdbError, match=f"page 2 .*{cause}"):
        read("a.pdf", pdf([page("Text"), bomb]))
