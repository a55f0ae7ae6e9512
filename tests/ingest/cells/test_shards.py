"""A file's whole column settles its cells, however the file falls into shards, and the view joins the files."""

import random

import pytest

from corpusdb.ingest import guards, sharding
from tests.conftest import jsonl
from tests.formats.samples import parquet

TEXT = "It is one of the best of all the things that we have."


def table(**columns):
    """A CSV file with these columns, and a text in each row."""
    rows = [("text", *columns), *((TEXT, *map(str, cells)) for cells in zip(*columns.values(), strict=True))]
    return "".join(";".join(row) + "\n" for row in rows)


def objects(**columns):
    return jsonl(
        *({"text": TEXT, **dict(zip(columns, row, strict=True))} for row in zip(*columns.values(), strict=True))
    )


def values(bench, column):
    """With their types, since 1 == 1.0."""
    return [repr(value) for value in bench.column(f"select {column} from documents order by source, doc_id")]


def causes(summary):
    return [warning.rpartition("/in/")[2] for warning in summary["warnings"]]


@pytest.mark.parametrize("size", ["64", pytest.param("1MB", marks=pytest.mark.slow)])
def test_the_last_row_settles_the_first_and_no_file_settles_another(bench, monkeypatch, size):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", size)
    bench.file("a.csv", table(day=["01/03/2020", "14/03/2020"], n=["1.234", "1,5"]))
    bench.file("b.csv", table(day=["01/03/2020", "03/14/2020"], n=["1.234", "1.5"]))
    folder = bench.file("c.csv", table(day=["01/03/2020"], n=["NaN"])).parent
    [cause] = causes(bench.load("c", folder))
    assert bench.rows("select day, n from documents order by source, doc_id") == [
        ("2020-03-01", 1234),
        ("2020-03-14", 1.5),
        ("2020-01-03", 1.234),
        ("2020-03-14", 1.5),
        ("01/03/2020", None),
    ]
    assert cause.startswith('c.csv, line 2: "day" is "01/03/2020" here, and no cell shows whether the day')


def test_json_has_nulls_for_marks_integers_for_whole_numbers_and_keeps_its_own_fractions(bench):
    columns = {"a": [2019.0, 2020.0], "b": [7, "n/a"], "c": [1.5, float("nan")], "d": [1.234, "1,5"], "e": ["1,5", "2"]}
    bench.put("a.jsonl", objects(**columns))
    assert values(bench, "(a, b, c, d, e)") == ["(2019, 7, 1.5, '1.234', 1.5)", "(2020, None, None, '1,5', 2.0)"]


def test_a_year_that_is_an_integer_in_one_file_and_text_in_another_is_an_integer(bench):
    bench.file("1.parquet", parquet({"text": ["Cats nap."], "year": [2020]}))
    folder = bench.file("2.parquet", parquet({"text": ["Dogs bark."], "year": ["2021"]})).parent
    assert bench.load("c", folder)["warnings"] == []
    assert bench.search("*s", where="year > 2020")["match"].to_list() == ["Dogs"]


@pytest.mark.slow
def test_a_columns_type_follows_the_files_that_join_it_and_no_value_is_lost(bench):
    [cause] = causes(bench.put("a.jsonl", objects(year=["2019", "n/a"])))
    assert cause.startswith('a.jsonl, line 1: "year" is "2019" here, a number that the file gives as a string')
    assert values(bench, "year") == ["'2019'", "'n/a'"]
    bench.put("b.csv", table(year=["2020.0", "-"]))
    assert values(bench, "year") == ["2019", "None", "2020", "None"]
    [cause] = causes(bench.put("c.csv", table(year=["NA", "early"])))
    assert cause.startswith('c.csv, line 3: "year" is "early" here, so that column is text')
    assert values(bench, "year") == ["'2019'", "'n/a'", "'2020.0'", "'-'", "'NA'", "'early'"]


def test_the_attributes_of_vertical_text_are_settled_like_strings_in_json(bench):
    bench.put("a.vrt", '<doc day="14.03.2020" score="1,5" year="1999" place="Zu\u0308rich">\nCats\tNOUN\n</doc>\n')
    assert values(bench, "(day, score, year, place)") == ["('2020-03-14', 1.5, '1999', 'Zürich')"]


@pytest.mark.slow
def test_a_title_that_looks_like_a_date_stays_as_it_is(bench):
    bench.put("a.html", "<html><head><title>14 March 2020</title></head><body>Cats nap.</body></html>")
    assert values(bench, "title") == ["'14 March 2020'"]


@pytest.mark.slow
def test_files_with_one_doubt_share_a_warning(bench):
    paths = [bench.file(f"{name}.csv", table(day=["01/03/2020"])) for name in "abc"]
    [cause] = causes(bench.load("c", paths))
    assert cause.endswith("Other files like it: 2.")


@pytest.mark.slow
def test_a_doubt_in_the_sheet_names_its_line(bench):
    sheet = bench.file("m.csv", "Our texts\nid;day;year\na.txt;01.03.2020;2019.0\n")
    [cause] = causes(bench.put("a.txt", "Cats nap.", metadata=sheet))
    assert cause.startswith('m.csv, line 3: "day" is "01.03.2020" here')
    assert values(bench, "(day, year)") == ["('01.03.2020', 2019)"]


@pytest.mark.slow
def test_a_job_that_dies_after_settling_resumes_to_the_same_values(bench, monkeypatch):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", "64")
    path = bench.file("a.csv", table(n=["1.234", "1,5"]))
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(guards, "check_rejects", lambda *_, **__: 1 / 0)
        bench.load("c", path)
    monkeypatch.delattr(sharding, "write_shard")  # every shard must come from its checkpoint
    bench.load("c", path)
    assert values(bench, "n") == ["1234.0", "1.5"]


@pytest.mark.slow
def test_a_document_whose_tokens_begin_in_a_later_shard_is_not_counted_as_empty(bench, monkeypatch):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", "64")
    content = '<doc id="a">\n</doc>\n<doc id="b">\n' + "\n" * 100 + "Cats\tNOUN\n</doc>\n"
    bench.file("b.txt", "\n" * 200 + "Cats nap.")
    assert bench.load("c", bench.file("a.vrt", content).parent)["documents_empty"] == 1


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "write"), [("csv", table), ("jsonl", objects)])
def test_random_columns_do_not_depend_on_shards_or_workers(new_bench, monkeypatch, suffix, write):
    rng = random.Random(1)
    numbers = [7, 950, 2019.0, 1.234, 1.5, 2**53 + 1, "7", "1.234", "1,5", "12,000", "1.234,5", "n/a", "some"]
    dates = ["01/03/2020", "14/03/2020", "03/14/2020", "2020-03-01", "1 Mar 2020", "1/3/20", "n/a", "some"]
    pools = {f"c{number}": rng.sample(numbers if number % 3 else dates, rng.randint(1, 3)) for number in range(90)}
    files = [write(**{name: rng.choices(pool, k=3) for name, pool in pools.items()}) for _ in range(3)]
    results = []
    for size, workers in ("64", 2), ("3000", 1), ("1MB", 1):
        monkeypatch.setenv("CORPUSDB_SHARD_SIZE", size)
        bench = new_bench(workers=workers)
        bench.load("c", [bench.file(f"{number}.{suffix}", content) for number, content in enumerate(files)])
        rows = bench.rows(f"select {', '.join(pools)} from documents order by doc_id")
        results.append({name: repr(column) for name, column in zip(pools, zip(*rows, strict=True), strict=True)})
    assert results[0] == results[2]
    assert results[1] == results[2]
