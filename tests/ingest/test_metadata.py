"""`--metadata`."""

import datetime
import io

import openpyxl
import pytest

from corpusdb import CorpusdbError

ROWS = [
    ["My corpus"],
    [],
    ["File", "year", "seen", "title"],
    ["sub/a.txt", 2019, "2020-01-02", "Café"],
    ["B", 1999, None, "x"],
]


def workbook(rows):
    book = openpyxl.Workbook()
    data = io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def delimited(rows, mark, ending, encoding):
    return "".join(mark.join(str(cell or "") for cell in row) + ending for row in rows).encode(encoding)


@pytest.mark.parametrize(
    "content",
    [
        delimited(ROWS, ",", "\n", "utf-8"),
        delimited(ROWS, ";", "\r\n", "cp1252"),
        delimited(ROWS, "\t", "\r", "utf-16"),
        workbook(ROWS),
    ],
    ids=range(4),
)
def test_a_sheet_as_people_save_it_gives_typed_columns(bench, content):
    bench.file("sub/a.txt", "Cats nap.")
    folder = bench.file("b.txt", "Dogs bark.").parent
    assert bench.load("c", folder, metadata=bench.file("sheet", content))["warnings"] == []
    assert bench.rows("select id, year, seen, title from documents order by id") == [
        ("b.txt", 1999, None, "x"),
        ("sub/a.txt", 2019, datetime.date(2020, 1, 2), "Café"),
    ]


def test_the_sheet_is_remembered_mismatches_are_reported_and_nothing_is_tagged_again(ready):
    folder = ready.file("a.txt", "Cats nap.").parent
    ready.run(folder, metadata=ready.file("m.csv", "id,genre\na.txt,news\n"))
    ready.file("b.txt", "Dogs bark.")
    assert "documents that have no row: 1, such as b.txt" in ready.run(folder)["warnings"][0]
    ready.file("m.csv", "id,genre\na.txt,blog\nb.txt,news\nz.txt,news\n")
    summary = ready.run(folder)
    assert summary["tokens_tagged"] == 0
    assert "z.txt (line 4)" in summary["warnings"][0]
    assert ready.search("*s", where="genre = 'blog'")["match"].to_list() == ["Cats"]
    for content, cause in ("id,x\na.txt,1\na.txt,2\n", "line 3: .* has a row already"), ("id,x\nq,1\n", "no column"):
        ready.file("m.csv", content)
        with pytest.raises(CorpusdbError, match=cause):
            ready.run(folder)
