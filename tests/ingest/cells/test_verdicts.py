"""What the cells of one column of one file become. All the cases are settled at once, as a job's columns are."""

import polars as pl
import pytest

from corpusdb.ingest.cells import evidence
from corpusdb.ingest.cells.verdicts import decide

# In each case, a bar stands between the cells.
DATES = {
    "01.03.2020|14.03.2020": "2020-03-01|2020-03-14",
    "1/3/2020|3/14/2020": "2020-01-03|2020-03-14",
    "1-3-2020|14-3-2020|n/a": "2020-03-01|2020-03-14|n/a",
    "14. 3. 2020| 1.3.2020 |2020-01-03": "2020-03-14|2020-03-01|2020-01-03",
    "03/03/2020": "2020-03-03",
    "2020/03/14|2020/3/1|2020.03.02|2020-3-4": "2020-03-14|2020-03-01|2020-03-02|2020-03-04",
    "14 Mar 2020|1-MAR-2020|02Mar2020|3rd of March, 1853": "2020-03-14|2020-03-01|2020-03-02|1853-03-03",
    "March 14, 2020|Sept. 1st 2020|Sunday, March 1, 2020": "2020-03-14|2020-09-01|2020-03-01",
    "14. März 2020|1er août 2020|2 de marzo de 2020|3 mrt 2020": "2020-03-14|2020-08-01|2020-03-02|2020-03-03",
    "14 МАРТА 2020 г.|1 października 2020 r.|2 Agustus 2020": "2020-03-14|2020-10-01|2020-08-02",
    "3/14/2020 9:05 PM|3/1/2020 12:00:30\u202fAM": "2020-03-14 21:05|2020-03-01 00:00:30",
    "3/14/2020 12:10 p.m.|2020-03-01 9:05|2020-03-01T09:05Z": "2020-03-14 12:10|2020-03-01 09:05|2020-03-01T09:05Z",
    "Sat, 14 Mar 2020 10:00:00 GMT|14.03.2020, 23:59 -0130": "2020-03-14 10:00:00+00:00|2020-03-14 23:59:00-01:30",
}
NUMBERS = {
    "12|n/a|NaN|-|#DIV/0!| ": ("bigint", "12|n/a|NaN|-|#DIV/0!| "),
    "2019.0|7|NA": ("bigint", "2019.0|7|NA"),
    "1,5|2|1,250": ("double", "1.5|2|1.250"),
    "0,125|1,250": ("double", "0.125|1.250"),
    "1.234,5|1.234": ("double", "1234.5|1234"),
    "1,234.5|1,234": ("double", "1234.5|1234"),
    "1,234,567|1,500": ("bigint", "1234567|1500"),
    "12,000|950": ("bigint", "12000|950"),
    "12.000|950": ("bigint", "12000|950"),
    "1\u00a0234,5|12 000": ("double", "1234.5|12000"),
    "1’234.5| −7 |-inf|1.5E+03": ("double", "1234.5|-7|-inf|1.5E+03"),
    "1.234|0.5": ("double", "1.234|0.5"),
    "9,007,199,254,740,993|-": ("wide bigint", "9007199254740993|-"),
}
PLAIN_TEXT = [
    "1.2.10|3.14.15|2020.3.1",
    "1/2|3/4",
    "192.168.100.200",
    "007|012",
    "12-34-5678|2020-13-45",
    "before 14 March 2020|14 jui 2020",
    "NA|DE|FR|n/a",
    "inf|fin",
    "12e34|56e7",
    "123456789012345678901",
    "9007199254740993|0.5",
    "2020-03-14|unknown",
    "14 March 2020|Emma|Persuasion",
]
# The cell that the warning names, and some of its words.
DOUBTS = {
    "03.03.2020|01.03.2020|1 Mar 2020": ("01.03.2020", "whether the day or the month comes first"),
    "14/03/2020|03/15/2020": ("03/15/2020", "the other way round"),
    "14/03/20": ("14/03/20", "no century"),
    "14.03.2020|14-Mar-20": ("14-Mar-20", "no century"),
    "7|1,500|2,250": ("1,500", "whether its comma marks decimals or thousands"),
    "12,000": ("12,000", "whether its comma marks decimals or thousands"),
    "1,5|2.5": ("2.5", "the other way round"),
    "1,5|n/a|about 2": ("about 2", "so that column is text"),
    "8|007": ("007", "so that column is text"),
}
WARNED = ["14.03.2020|31.02.2020", "1.234|950", "43904|43891"]


@pytest.fixture(scope="module")
def settled():
    """Each case's verdict and cells. It is a file of its own, with one column named `date`."""
    cases = [*DATES, *NUMBERS, *PLAIN_TEXT, *DOUBTS, *WARNED]
    cells = pl.DataFrame({"cell": [case.split("|") for case in cases]}).with_row_index("source").explode("cell")
    cells = cells.with_row_index("doc_id").with_columns(column=pl.lit("date"))
    tallied = evidence.by_column_of_file(evidence.tally(cells, has_types=False))
    verdicts = [decide(name, groups, has_types=False) for name, _, groups in tallied]
    conventions = pl.Series([verdict.convention for verdict in verdicts]).gather(cells["source"])
    cells = cells.with_columns(evidence.respelled(cells.with_columns(convention=conventions), False).alias("cell"))
    joined = cells.group_by("source", maintain_order=True).agg(pl.col("cell").str.join("|"))["cell"]
    return dict(zip(cases, zip(verdicts, joined, strict=True), strict=True))


@pytest.mark.parametrize("case", DATES)
def test_dates_become_iso_text(settled, case):
    verdict, cells = settled[case]
    assert (verdict.kind, cells, verdict.doubt) == ("varchar", DATES[case], None)


@pytest.mark.parametrize("case", NUMBERS)
def test_numbers_are_read_by_the_convention_that_their_column_settles(settled, case):
    verdict, cells = settled[case]
    number, expected = NUMBERS[case]
    assert (verdict.kind, cells, verdict.doubt) == (f"{number} as text", expected, None)


@pytest.mark.parametrize("case", PLAIN_TEXT)
def test_versions_fractions_codes_and_words_stay_as_they_are(settled, case):
    verdict, cells = settled[case]
    assert (verdict.kind, cells, verdict.doubt) == ("varchar", case, None)


@pytest.mark.parametrize("case", DOUBTS)
def test_what_a_column_does_not_settle_stays_as_it_is_and_a_warning_says_why(settled, case):
    verdict, cells = settled[case]
    cell, cause = DOUBTS[case]
    assert (verdict.kind, cells, verdict.doubt.cell) == ("varchar", case, cell)
    assert cause in verdict.doubt.warning("date")


def test_a_day_that_does_not_exist_stays_among_the_dates_and_is_named(settled):
    verdict, cells = settled["14.03.2020|31.02.2020"]
    assert (cells, verdict.doubt.cell) == ("2020-03-14|31.02.2020", "31.02.2020")


def test_a_point_that_could_mark_thousands_is_a_decimal_point_with_a_warning(settled):
    verdict, cells = settled["1.234|950"]
    assert (verdict.kind, cells) == ("double as text", "1.234|950")
    assert "read as a decimal point" in verdict.doubt.reason


def test_a_spreadsheets_counts_of_days_stay_numbers_with_a_warning(settled):
    verdict, _ = settled["43904|43891"]
    assert verdict.kind == "bigint as text"
    assert "count of days" in verdict.doubt.reason
