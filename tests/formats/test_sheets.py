"""The table of --metadata."""

import openpyxl
import pytest

from corpusdb import CorpusdbError
from corpusdb.formats import sheets


def filled(sheet, *rows):
    for row in rows:
        sheet.append(row)
    return sheet


def read(workbook, folder):
    workbook.save(folder / "a.xlsx")
    return sheets.read_sheet(str(folder / "a.xlsx"), likely=())


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_passed_over(tmp_path, state):
    workbook = openpyxl.Workbook()
    filled(workbook.active, ["id", "old"], ["a", 1]).sheet_state = state
    workbook.active = filled(workbook.create_sheet(), ["id", "new"], ["a", 2])
    assert read(workbook, tmp_path).columns == {"id": ["a"], "new": [2]}


def test_a_row_of_zeros_is_kept_and_so_is_a_column_named_0(tmp_path):
    workbook = openpyxl.Workbook()
    filled(workbook.active, ["id", 0], [0, 0], [1, False])
    assert read(workbook, tmp_path).columns == {"id": [0, 1], "0": [0, False]}


def test_a_cell_in_the_last_column_is_a_column_with_no_name(tmp_path):
    workbook = openpyxl.Workbook()
    filled(workbook.active, ["id", "year"], ["a", 2020], ["b", 2021])["XFD2"] = "note"
    assert read(workbook, tmp_path).columns == {"id": ["a", "b"], "year": [2020, 2021], "column16384": ["note", None]}


def test_very_many_columns_with_no_name_are_refused(tmp_path):
    workbook = openpyxl.Workbook()
    filled(workbook.active, ["id", "year"], *({100 + number: "note"} for number in range(101)))
    with pytest.raises(CorpusdbError, match="line 102: over 100 columns have no name"):
        read(workbook, tmp_path)


def test_a_workbook_or_a_table_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_BYTES", 100)
    with pytest.raises(CorpusdbError, match="holds over"):
        read(openpyxl.Workbook(), tmp_path)
    (tmp_path / "a.csv").write_text("id,year\n" * 20)
    with pytest.raises(CorpusdbError, match="holds over"):
        sheets.read_sheet(str(tmp_path / "a.csv"), likely=())


def test_a_workbooks_first_filled_sheet_is_read_from_its_header_on(tmp_path):
    workbook = openpyxl.Workbook()
    sheet = workbook.create_sheet()
    for row in ["A title"], [], ["id", "year", "unused"], [" a ", 2020], ["b"]:
        sheet.append(row)
    workbook.save(tmp_path / "a.xlsx")
    content = sheets.read_sheet(str(tmp_path / "a.xlsx"), likely=())
    assert content.lines == [4, 5]
    assert content.columns == {"id": ["a", "b"], "year": [2020, None]}
