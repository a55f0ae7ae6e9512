"""Which encoding a file is read in."""

import pytest

from corpusdb import CorpusdbError
from tests.formats.samples import ACCENTED, ACCENTED_FORMS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman"])
def test_encodings(bench, encoding):
    bench.put("a.txt", ACCENTED.encode(encoding))
    assert bench.forms() == ACCENTED_FORMS
    assert bench.column("select guessed from sources") == [not encoding.startswith("utf")]


def test_a_guess_can_be_overridden_for_one_file(bench):
    folder = bench.file("a.txt", "Très bien".encode("cp850")).parent
    bench.file("b.txt", "café")
    bench.load("c", folder, encoding="a.txt=cp850")
    assert bench.forms() == ["Très", "bien", "café"]


def test_a_bad_byte_deep_in_a_large_file_is_named(bench):
    with pytest.raises(CorpusdbError, match=r"line 300001: the bytes 81"):
        bench.put("a.txt", "café crème\n".encode() * 300_000 + b"\x81")


@pytest.mark.parametrize(
    ("lang", "encoding", "text"), [("ru", "cp1251", "Наш мир"), ("zh", "gbk", "你好"), ("ko", "cp949", "안녕 세상")]
)
def test_a_short_file_is_read_by_its_language_or_else_the_rivals_are_named(bench, lang, encoding, text):
    bench.put("a.csv", f"id,text\n1,{text}\n".encode(encoding), lang=lang)
    assert bench.texts() == [("1", text)]
    assert "would fit too" in bench.put("b.txt", text.encode(encoding), "other")["warnings"][0]


def test_a_corpuss_long_files_settle_the_encoding_of_a_short_one(bench):
    bench.file("long.txt", ("Мы долго шли по лесу и говорили о том, что будет завтра. " * 20).encode("cp1251"))
    bench.load("c", bench.file("short.txt", "Да".encode("cp1251")).parent)
    assert bench.texts()[1] == ("short.txt", "Да")


def test_raw_text_in_mixed_encodings_loads_with_no_flag(bench, data):
    bench.load("c", data / "en/raw")
    assert bench.rows("select count(*) from sources where guessed") == [(8,)]
    assert bench.rows("select count(*) from tokens where contains(form, chr(65533))") == [(0,)]


def test_text_with_runs_of_nul_is_text(bench):
    bench.put("a.log", b"The job" + bytes(4_000) + b"ran\0\0well.\0")
    assert bench.forms() == ["The", "job", "ran", "well", "."]
