"""Files as people have them, and what must come of each."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import polars as pl
import pyarrow as pa
import pytest

from corpusdb import CorpusdbError

TEXT = "Zoë’s café is très bien, and the crème brûlée is naïve."
FORMS = ["Zoë", "’s", "café", "is", "très", "bien", ",", "and", "the", "crème", "brûlée", "is", "naïve", "."]


def zipped(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("inner/a.txt", data)
        archive.writestr("__MACOSX/._a.txt", b"\0\5\0\0\0")
    return buffer.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": lambda d: pa.compress(d, "zstd", asbytes=True),
    "zip": zipped,
}


@pytest.mark.parametrize("suffix", PACKERS)
def test_compressed_files_load_and_cut_ones_are_refused(bench, suffix):
    data = PACKERS[suffix](TEXT.encode())
    bench.put(f"a.txt.{suffix}", data)
    with pytest.raises(CorpusdbError, match=f"b.txt.{suffix}"):
        bench.put(f"b.txt.{suffix}", data[:-12])
    assert bench.forms() == FORMS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman"])
def test_encodings(bench, encoding):
    bench.put("a.txt", TEXT.encode(encoding))
    assert bench.forms() == FORMS
    assert bench.column("select guessed from sources") == [not encoding.startswith("utf")]


def test_a_guess_can_be_overridden_for_one_file(bench):
    folder = bench.file("a.txt", "Très bien".encode("cp850")).parent
    bench.file("b.txt", "café")
    bench.load("c", folder, encoding="a.txt=cp850")
    assert bench.forms() == ["Très", "bien", "café"]


def test_a_bad_byte_deep_in_a_large_file_is_named(bench):
    with pytest.raises(CorpusdbError, match=r"line 300001: the bytes 81"):
        bench.put("a.txt", "café crème\n".encode() * 300_000 + b"\x81")


@pytest.mark.parametrize(("data", "kind"), [(b"%PDF-1.4 text", "a PDF"), (b"\x89PNG\r\n\x1a\n\0\0", "a PNG")])
def test_a_file_that_is_not_text_is_named_or_skipped(bench, data, kind):
    folder = bench.file("a.txt", "Cats nap.").parent
    bench.file("b.txt", data)
    with pytest.raises(CorpusdbError, match=f"b.txt: {kind}"):
        bench.load("c", folder)
    assert bench.load("c", folder, on_error="skip")["rejects"] == 1 and len(bench.forms()) == 3


@pytest.mark.parametrize(
    "line",
    [
        "{broken",
        '{"text": null}',
        r'{"text": "\ud800"}',
        '{"body": "x"}',
        '{"text": "x", "m": ' + "[" * 5000 + "]" * 5000 + "}",
    ],
    ids=range(5),
)
def test_a_bad_jsonl_line_is_named_or_kept_in_rejects(bench, line):
    content = f'{{"text": "one"}}\n{line}\n{{"text": "two"}}\n'
    with pytest.raises(CorpusdbError, match=r"a\.jsonl, line 2"):
        bench.put("a.jsonl", content)
    assert bench.forms() == []
    bench.put("a.jsonl", content, on_error="skip")
    assert bench.forms() == ["one", "two"] and bench.rows("select parse_filename(file), line from rejects") == [
        ("a.jsonl", 2)
    ]


def test_missing_or_repeated_ids_give_distinct_documents(bench):
    for name, row in ("a", {"id": 1}), ("b", {"id": 1}), ("c", {}):
        bench.put(f"{name}.jsonl", (json.dumps({"text": "x"} | row) + "\n") * 2)
    assert bench.rows("select count(distinct doc_id), count(id) from documents") == [(6, 4)]


def test_parquet_columns_can_be_named_and_the_rest_are_metadata(bench):
    pl.DataFrame({"key": [7], "body": ["Cats nap."], "year": [2020], "source": ["web"]}).write_parquet(
        data := io.BytesIO()
    )
    with pytest.raises(CorpusdbError, match="--text-column body"):
        bench.put("part-0", data.getvalue())
    bench.put("part-0", data.getvalue(), text_column="body", id_column="key")
    assert bench.rows("select id, year, meta_source from documents") == [("7", 2020, "web")]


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
    assert bench.forms() == ["fine", "good"] and bench.column("select line from rejects") == [2, 4]


@pytest.mark.parametrize(
    ("content", "format"),
    [
        ("The/DT 1/2/CD cat/NN ./.\nGo/VB !/.\n", "slash"),
        ("The_DT 1/2_CD cat_NN ._.\nGo_VB !_.\n", "underscore"),
        ("The DT B-NP\n1/2 CD I-NP\ncat NN I-NP\n. . O\n\nGo VB O\n! . O\n", "columns"),
        ("The\tDT\tthe\n1/2\tCD\t1/2\ncat\tNN\tcat\n.\t.\t.\nGo\tVB\tgo\n!\t.\t!\n", "vertical"),
        (
            "<text>\n<s>\nThe\tthe\tDT\n1/2\t1/2\tCD\ncat\tcat\tNN\n<g/>\n.\t.\t.\n</s>\n<s>\nGo\tgo\tVB\n!\t!\t.\n</s>\n</text>\n",
            "vertical",
        ),
        ("( (S (NP (DT The) (CD 1/2)\n (NN cat) (-NONE- *T*)) (. .)))\n(S (VB Go) (. !))", "brackets"),
    ],
)
def test_tagged_formats_are_recognised_by_content(bench, content, format):
    bench.put("a.txt", content)
    assert bench.column("select format from sources") == [format]
    assert bench.column(
        "select string_agg(form || '=' || xpos, ' ' order by position) from tokens group by sentence order by sentence"
    ) == [
        "The=DT 1/2=CD cat=NN .=.",
        "Go=VB !=.",
    ]


@pytest.mark.parametrize(
    "content",
    [
        "and/or his/her",
        "src/a.py\nsrc/b.py\n",
        "Go home\nCome back\n",
        "my_var your_var\n",
        "(This (is not) a tree)",
        "1/2 3/4 5/6",
        "Well, text, more text\nand so on",
        "Chapter I\nChapter II\n",
        "x^2 is <b>big</b> and costs 5$",
    ],
)
def test_prose_is_not_mistaken_for_a_tagged_format(bench, content):
    bench.put("a.txt", content)
    assert bench.column("select format from sources") == ["text"]


def test_a_line_end_ends_a_sentence_only_on_request(bench):
    assert bench.put("a.txt", "One two\nthree four")["sentences"] == 1
    assert bench.put("a.txt", "One two\nthree four", format="lines")["sentences"] == 2


def test_standard_input_is_loaded_once(bench):
    for _ in range(2):
        bench.cli("load", "c", "-", stdin='{"text": "Cats nap."}\n')
    assert bench.forms() == ["Cats", "nap", "."]


@pytest.mark.parametrize(
    ("path", "tokens"),
    [
        ("en/brown.slash.gz", 1_161_192),
        ("en/wsj-conll2000.txt.gz", 259_104),
        ("nl/conll2002.latin1.txt.gz", 309_206),
        ("formats/brown-ca01", 2_242),
        ("formats/mac-morpho-ag94ab12.txt", 7_128),
        ("formats/wsj_000[12].mrg", 57),
        ("formats/wsj_000[12].pos", 57),
        ("formats/10017_20000413.tbf", 250),
    ],
)
def test_public_corpora_load_with_their_tags(bench, data, path, tokens):
    bench.load("c", data / path)
    assert bench.rows("select count(*), count(xpos) from tokens") == [(tokens, tokens)]


def test_raw_text_in_mixed_encodings_loads_with_no_flag(bench, data):
    bench.load("c", data / "en/raw")
    assert bench.rows("select count(*) from sources where guessed") == [(8,)]
    assert bench.rows("select count(*) from tokens where contains(form, chr(65533))") == [(0,)]
