"""The types of the columns of --metadata."""

from datetime import date, datetime

import pytest

from corpusdb.ingest.cells.sheet import typed_column


@pytest.mark.parametrize(
    ("cells", "kind", "values"),
    [
        (["2020-01-31", None], "date", [date(2020, 1, 31), None]),
        (["2020-01-31", "2020-02-31"], "varchar", ["2020-01-31", "2020-02-31"]),
        (["31.01.2020", "n/a", datetime(2020, 3, 1)], "date", [date(2020, 1, 31), None, date(2020, 3, 1)]),
        (["TRUE", "false"], "boolean", [True, False]),
        (["2019.0", "7"], "bigint as text", ["2019.0", "7"]),
        ([2019.0, "n/a", 7], "bigint as text", ["2019.0", "n/a", "7"]),
        (["1,5", "2"], "double as text", ["1.5", "2"]),
        ([1.234, "1,5"], "varchar", ["1.234", "1,5"]),
        (["007", "8"], "varchar", ["007", "8"]),
        (["NA", "Zu\u0308rich"], "varchar", ["NA", "Zürich"]),
        ([datetime(2020, 1, 31)], "date", [date(2020, 1, 31)]),
        ([datetime(2020, 1, 31, 9)], "timestamp", [datetime(2020, 1, 31, 9)]),
    ],
)
def test_a_column_gets_the_type_that_all_its_cells_fit(cells, kind, values):
    column, _ = typed_column("a", cells)
    assert column.kind == kind
    assert column.values.to_pylist() == values
