"""A page's text is what a browser shows."""

import sys

import pytest

from corpusdb import CorpusdbError
from tests.formats.reading import FILES, Read


@pytest.mark.parametrize(
    ("page", "sentences"),
    [
        ("<p>a <b hidden>x</b><b style='DISPLAY: none'>y</b><b style='visibility:hidden'>z</b>b", "a b"),
        ("<style>.k, i#j {display:none}</style><p>a <b class='x k'>x</b><i id=j>y</i><b id=j>b</b>", "a b"),
        ("<style>.tab {display:none} .tab.on {display:block}</style><p class='tab on'>a", "a"),
        ("<style>@media print {.k {display:none}}</style><p class=k>a", "a"),
        ("<style media=print>.k {display:none}</style><p class=k>a", "a"),
        ("<body style='display:none'><p aria-hidden=true>a", "a"),
        ("<dialog>x</dialog><dialog open>a</dialog><video>y</video>", "a"),
        ("<p>1<sup>st</sup> H<sub>2</sub>O deep<sup>12</sup>down<a href='#n'>3</a>", "1st H2O deep 12 down 3"),
        ("<p>deep<sup><a href='#n'>a</a></sup> <a href=x>bird</a>s", "deep a birds"),
        ("<p><b>W</b>ord<img src=x>next<wbr>door", "Word nextdoor"),
        ("<span style='display:block'>one</span><span>two</span>", "one ‖ two"),
        ("<pre>one\n\n<b>two</b>\nthree</pre>", "one ‖ two three"),
    ],
    ids=range(12),
)
def test_the_text_that_is_shown(read, page, sentences):
    assert read("a.html", page).sentences == sentences


def test_main_text_has_no_menu():
    assert Read(FILES / "inline.html", main_text="True").sentences == "It is deep 1 here . ‖ She was born in spring ."


def test_main_text_keeps_blocks_and_lines_apart(read):
    page = "<div>One thing</div><div>another<br>line</div><table><tr><td>left<td>right</table><footer>Imprint</footer>"
    assert read("a.html", page, main_text="True").sentences == "One thing ‖ another line ‖ left ‖ right"


def test_main_text_is_remembered_until_it_is_switched_off(bench):
    counts = []
    for flags in (["--main-text"], [], ["--no-main-text"]):
        bench.cli("load", "c", FILES / "inline.html", *flags)
        counts.append(bench.forms().count("Home"))
    assert counts == [0, 0, 1]


def test_main_text_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "resiliparse", None)
    with pytest.raises(CorpusdbError, match=r"inline.html: .* pip install 'corpusdb\[main-text\]'"):
        Read(FILES / "inline.html", main_text="True")


@pytest.mark.parametrize(
    ("label", "codec", "word"),
    [
        ("iso-8859-9", "cp1254", "ş€"),
        ("Shift_JIS", "cp932", "①髙"),
        ("x-sjis", "cp932", "日本"),
        ("iso-2022-jp", "iso2022_jp", "日本"),
        ("latin1", "cp1252", "œuvre"),
        ("tis-620", "cp874", "ก€"),
        ("gb2312", "gb18030", "堃"),
        ("ks_c_5601-1987", "cp949", "똠"),
    ],
)
def test_a_label_means_what_it_means_to_a_browser(read, label, codec, word):
    page = f'<meta charset="{label}"><p>{word}'.encode(codec)
    assert "".join(read("a.html", page).tokens["form"]) == word
