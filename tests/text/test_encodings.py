import pytest

from corpusdb.text import encodings, web_encodings


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ("Cats nap.".encode("utf-8-sig"), "utf-8"),
        ("Cats nap.".encode("utf-32"), "utf-32"),
        ("Cats nap.".encode("utf-16-le"), "utf-16-le"),
        ("Cats nap.".encode("utf-16-be"), "utf-16-be"),
        (b"Cats\0 nap all day long.", None),
        (b"The\0job\0ran\0all\0day\0", None),
        ("Мы шли по лесу и пели".encode("utf-16-le"), "utf-16-le"),
        ("यह एक घर है और वह".encode("utf-16-be"), "utf-16-be"),
        (b"", None),
    ],
)
def test_an_encoding_is_declared_by_a_mark_or_by_zero_bytes(head, expected):
    assert encodings.from_mark(head) == expected


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        (b'<meta charset="latin-1">', "cp1252"),
        (b"<?xml version='1.0' encoding='KOI8-R'?>", "koi8-r"),
        (b"<meta charset=utf-8>", None),
        (b"<meta charset=nonsense>", None),
        (b"<p>", None),
    ],
)
def test_only_a_known_legacy_encoding_counts_as_stated(head, expected):
    assert web_encodings.from_markup(head) == expected


def test_a_languages_usual_encoding_is_the_only_guess_if_it_fits():
    sample = "Привет, мир\n".encode("cp1251")
    assert encodings.guesses(sample, encodings.usual_for("ru-RU")) == ["cp1251"]


def test_mixed_text_reads_stray_bytes_as_windows_1252():
    data = "é ".encode() + "é.".encode("cp1252")
    assert data.decode(*encodings.codec_of(encodings.MIXED)) == "é é."


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        (b"The job" + bytes(500) + b" ran.\0", b"The job ran."),
        ("Cats".encode("utf-32-le"), "Cats".encode("utf-32-le")),
        (b"Not UTF-8 \xff\0 at all", b"Not UTF-8 \xff\0 at all"),
        (bytes(9), bytes(9)),
    ],
)
def test_nuls_are_stray_only_between_stretches_of_text(head, expected):
    assert encodings.without_stray_nuls(head) == expected
