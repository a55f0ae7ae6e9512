"""The table of --metadata."""

import datetime

import openpyxl
import pytest

from corpusdb.formats import sheets


@pytest.mark.parametrize(
    ("cells", "kind", "values"),
    [
        (["2020-01-31", None], "date", [datetime.date(2020, 1, 31), None]),
        (["2020-01-31", "2020-02-31"], "varchar", ["2020-01-31", "2020-02-31"]),
        (["TRUE", "false"], "boolean", [True, False]),
        (["2019.0", "7"], "bigint", [2019, 7]),
        (["1,5", "2"], "double as text", ["1.5", "2"]),
        (["007", "8"], "varchar", ["007", "8"]),
        ([datetime.datetime(2020, 1, 31)], "date", [datetime.date(2020, 1, 31)]),
        ([datetime.datetime(2020, 1, 31, 9)], "timestamp", [datetime.datetime(2020, 1, 31, 9)]),
    ],
)
def test_a_column_gets_the_type_that_all_its_cells_fit(cells, kind, values):
    column = sheets.typed_column(cells)
    assert column.kind == kind
    assert column.values.to_pylist() == values


def test_a_workbooks_first_filled_sheet_is_read_from_its_header_on(tmp_path):
    workbook = openpyxl.Workbook()
    sheet = workbook.create_sheet()
    for row in ["A title"], [], ["id", "year", "unused"], [" a ", 2020], ["b"]:
        sheet.append(row)
    workbook.save(tmp_path / "a.xlsx")
    content = sheets.read_sheet(str(tmp_path / "a.xlsx"), likely=())
    assert content.lines == [4, 5]
    assert content.columns == {"id": ["a", "b"], "year": [2020, None]}
