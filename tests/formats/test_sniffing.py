"""Which format a file is taken for."""

import pytest

from corpusdb import CorpusdbError


@pytest.mark.parametrize(("data", "kind"), [(b"%PDF-1.4 text", "a PDF"), (b"\x89PNG\r\n\x1a\n\0\0", "a PNG")])
def test_a_file_that_is_not_text_is_named_or_skipped(bench, data, kind):
    folder = bench.file("a.txt", "Cats nap.").parent
    bench.file("b.txt", data)
    with pytest.raises(CorpusdbError, match=f"b.txt: {kind}"):
        bench.load("c", folder)
    assert bench.load("c", folder, on_error="skip")["rejects"] == 1
    assert len(bench.forms()) == 3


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
