"""CSV and TSV, as spreadsheets save them."""

import pytest

from corpusdb import CorpusdbError


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", 'id,text,year\n007,"Hi, ""you""\nthere",2020\n8,Bye,2021\n'),
        (
            "a.csv",
            '\ufeffMy export;;\r\n;;\r\nID; Text ;Year\r\n007;"Hi, ""you""\r\nthere";2020\r\n;;\r\n\r\n8;Bye;2021',
        ),
        ("a.csv", 'sep=|\rid|text|year|\r007|"Hi, ""you"" there"|2020|\r8|Bye|2021|\r'),
        ("export.txt", 'id\ttext\tyear\n007\tHi, "you" there\t2020\n8\tBye\t2021\n'.encode("utf-16")),
    ],
)
def test_spreadsheet_exports(bench, name, content):
    bench.put(name, content)
    assert bench.forms() == ["Hi", ",", '"', "you", '"', "there", "Bye"]
    assert bench.rows("select id, year from documents") == [("007", 2020), ("8", 2021)]


def test_a_stray_quote_swallows_no_rows(bench):
    bench.put("a.tsv", 'id\ttext\n1\t"Hi\n2\t"So," he said\n', corpus="t")
    assert bench.forms("t") == ['"', "Hi", '"', "So", ",", '"', "he", "said"]
    assert bench.put("b.tsv", 'id\ttext\n1\t"Go on\n2\tplain\n3\tend"\n', corpus="b")["documents"] == 3
    bench.put("a.csv", 'id,text\n1,"open\n2,fine\n3,a,b\n4,good\n', on_error="skip")
    assert bench.forms() == ["fine", "good"]
    assert bench.column("select line from rejects") == [2, 4]


@pytest.mark.parametrize("foot", [",4039.0\n", "Total,4039\n", ""])
def test_rows_of_units_and_totals_are_no_documents_and_years_are_numbers(bench, foot):
    summary = bench.put("a.csv", f"text,year\n,(AD)\nCats nap.,2019.0\nDogs bark.,1999.0\n{foot}")
    assert bench.rows("select count(*), count(*) filter (year > 2000) from documents") == [(2, 1)]
    assert "a.csv, line 2: this row has no text" in summary["warnings"][0]


def test_rows_with_no_text_are_counted_but_not_one_that_says_total(bench):
    assert bench.put("a.csv", "id,text\n1,\n2,Cats\n3, \n,Total\n")["documents_empty"] == 2


@pytest.fixture
def low_limit(monkeypatch):
    """Rows of at most 100 bytes, which are read 16 at a time."""
    monkeypatch.setattr("corpusdb.inputs.streams.READ_BYTES", 16)
    monkeypatch.setattr("corpusdb.formats.delimited.lines.MAX_RECORD_BYTES", 100)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("é" * 60, "a line is longer"),
        ('"' + 'a ""b""\n' * 80 + '"', "a row is longer"),
        ('"a\nb",' * 80, "a row is longer"),
    ],
    ids=["one line", "many lines", "many cells"],
)
def test_a_cell_past_the_limit_is_refused_by_line(bench, low_limit, cell, cause):
    with pytest.raises(CorpusdbError, match=f"line 3: {cause}"):
        bench.put("a.csv", f"id,text\n1,Cats\n2,{cell}\n")


@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_cells_and_line_ends_may_lie_across_pieces(bench, low_limit, end):
    texts = [f'a "b"{end}' * count + "c" for count in range(9)]
    rows = ['"' + text.replace('"', '""') + '"' for text in texts]
    bench.put("a.csv", end.join(["text", *rows]))
    assert [text for _, text in bench.texts()] == texts


def test_a_row_of_endless_quoted_cells_is_refused_before_it_is_read_to_its_end(bench, monkeypatch):
    monkeypatch.setattr("corpusdb.inputs.streams.READ_BYTES", 16)
    monkeypatch.setattr("corpusdb.formats.delimited.lines.MAX_QUOTED_CELLS", 60)
    with pytest.raises(CorpusdbError, match="line 2: a row has over 60 quoted cells"):
        bench.put("a.csv", "id,text\n1," + '"a\nb",' * 80)


@pytest.mark.slow
def test_the_rows_after_a_quote_that_stays_open_past_the_limit_are_kept(bench, low_limit):
    summary = bench.put("a.csv", 'id,text\n1,"open\n' + "2,fine\n" * 50, on_error="skip")
    assert bench.column("select line from rejects") == [2]
    assert summary["documents"] == 50


def test_a_header_that_is_repeated_is_no_document(bench):
    bench.put("a.csv", "id,text\n1,Cats\n\ufeffid,text\n2,Dogs\n")
    assert bench.texts() == [("1", "Cats"), ("2", "Dogs")]
