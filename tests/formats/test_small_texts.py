"""Small files that are sniffed and read together give what they give one by one."""

import bz2
import gzip

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb import CorpusdbError, formats
from corpusdb.formats.common.base import Format
from corpusdb.formats.small_texts import plain_profiles
from corpusdb.formats.sniffing import sniff
from corpusdb.ingest import loader
from corpusdb.inputs import small_files
from corpusdb.inputs.found import Found
from corpusdb.inputs.stamps import stamp_of
from corpusdb.inputs.streams import Input
from tests.conftest import conllu
from tests.formats.samples import PAGE, SRT, TEI, VTT, wet

BY_CONTENT = {
    "json": '[{"text": "Cats nap."}]',
    "jsonl": '{"text": "Cats nap."}\n',
    "conllu": "# a comment\n" + conllu("Cats NOUN cat"),
    "apertium": "^Cats/cat<n><pl>$ ^nap/nap<vblex><pres>$",
    "brackets": "*x* a banner\n(S (VB Go) (. !))",
    "subtitles": SRT.replace("\r\n", "\n"),
    "html": PAGE,
    "wikiextractor": '<doc id="1" url="u" title="Cats">\nCats\n\nCats nap.\n</doc>\n',
    "mediawiki": "<mediawiki ><page></page></mediawiki>",
    "csv": "id,Text\n1,Cats nap.\n",
    "tsv": "id\ttext\n1\tCats nap.\n",
    "vertical": "<s>\nCats\nnap\n</s>\n",
    "xml": TEI,
    "slash": "The/DT cat/NN ./.\nGo/VB !/.\n",
    "underscore": "The_DT cat_NN ._.\nGo_VB !_.\n",
    "columns": "The DT B-NP\ncat NN I-NP\n. . O\n\nGo VB O\n! . O\n",
}
PROSE = [
    "",
    "Cats nap.",
    "Zoë’s café.\n\nAnd/or x^2.\n",
    "\ufeffChapter I\r\nIt rained.\r\nIt snowed.\r\n",
    "1\n<3\tb\n",
]
ODD = [
    b"cats\ndogs\nbirds\n",  # there is advice for it
    b"caf\xe9 cr\xe8me",
    b"cut caf\xc3",
    "Cats nap.".encode("utf-16"),
    "Cats nap.".encode("utf-16-le"),
    "猫が寝る。".encode("iso2022_jp"),
    b"\1\2\3\4\5 cats",
    b"%PDF-1.4\ncats",
    b"GIF89a cats",
    b"{\\rtf1 cats}",
    b"x" * 257 + b"ustar  ",
    b"BZh91AY&SY cats",
    gzip.compress(b"Cats nap.", mtime=0),
    bz2.compress(b"Cats nap."),
    VTT.encode(),
    wet("Cats nap."),
]
SAMPLES = [*(text.encode() for text in [*BY_CONTENT.values(), *PROSE]), *ODD]
NAMES = ["a.txt", "a", "a.txt", "é.text", "a.HTML", "a.conll", "a.bio.txt", "a.txt.gz"]


@pytest.fixture(autouse=True, scope="module")
def any_number_go_together():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(small_files, "MIN_FILES", 1)
        yield


def found_at(path, data):
    path.write_bytes(data)
    return Found(Input(str(path), path.name), str(path), stamp_of(str(path)))


@pytest.mark.parametrize(
    "format", [format for format in formats.FORMATS.values() if type(format).recognises is not Format.recognises]
)
def test_a_clue_is_found_in_what_its_format_recognises(format):
    assert format.recognises(BY_CONTENT[format.name])
    assert pl.Series([BY_CONTENT[format.name]]).str.contains(format.clue).item()


@given(
    files=st.lists(
        st.tuples(
            st.sampled_from(NAMES),
            st.sampled_from(["", "", "\ufeff", " ", "\n\n", "\xa0", "\x1c", "\x85", "\u2028"]),
            st.lists(st.sampled_from(SAMPLES) | st.text().map(str.encode), min_size=1, max_size=3),
            st.sampled_from([b"\n", b"\r\n", b"\r"]),
        ),
        min_size=10,
        max_size=30,
    ),
    options=st.sampled_from([{}, {}, {}, {"format": "lines"}, {"encoding": "utf-8"}, {"encoding": "cp1252"}]),
    skip=st.booleans(),
)
def test_a_profile_is_that_of_the_file_by_itself(tmp_path_factory, files, options, skip):
    folder = tmp_path_factory.mktemp("small")
    listed = []
    for number, (name, opening, parts, line_end) in enumerate(files):
        data = (opening.encode() + b"".join(parts)).replace(b"\n", line_end)
        listed.append(found_at(folder / f"{number}{name}", data))
    for place, profile in plain_profiles(listed, options).items():
        assert profile == sniff(listed[place].file, options, skip)


def test_prose_and_nothing_else_goes_together(tmp_path):
    listed = [found_at(tmp_path / f"{number}.txt", data) for number, data in enumerate(SAMPLES)]
    assert [SAMPLES[place].decode() for place in plain_profiles(listed, {})] == PROSE


def test_a_file_that_is_gone_or_of_another_size_is_null(tmp_path):
    listed = [found_at(tmp_path / name, name.encode()) for name in ("first", "gone", "grown", "shrunk", "läst")]
    (tmp_path / "gone").unlink()
    (tmp_path / "grown").write_text("grown more")
    (tmp_path / "shrunk").write_text("s")
    assert small_files.contents_of(listed).to_pylist() == [b"first", None, None, None, "läst".encode()]


def test_a_load_is_the_same_as_one_file_at_a_time(new_bench, monkeypatch):
    together = new_bench()
    alone = new_bench()
    for number, data in enumerate([*SAMPLES, *(text.encode() for text in PROSE), b"Dogs bark. " * 9000]):
        folder = together.file(f"{number:02}.txt", data).parent
    warnings = together.load("c", folder, on_error="skip", lang="en")["warnings"]
    monkeypatch.setattr(small_files, "MIN_FILES", 1000)
    assert alone.load("c", folder, on_error="skip", lang="en")["warnings"] == warnings
    assert together._snapshot().corpus("c").sources == alone._snapshot().corpus("c").sources
    assert together._snapshot().corpus("c").shards == alone._snapshot().corpus("c").shards


@pytest.mark.parametrize(
    ("text", "reason"), [("Dogs nap.", "changed while"), ("No.", "changed while"), ("", "cannot see")]
)
def test_a_file_that_changes_after_it_is_sniffed_is_noticed(bench, monkeypatch, text, reason):
    bench.file("a.txt", "Bees hum.")
    file = bench.file("b.txt", "Cats nap.")
    read = loader.Loader.read

    def meddle(*arguments, **options):
        file.unlink()
        if text:
            file.write_text(text)
        read(*arguments, **options)

    monkeypatch.setattr(loader.Loader, "read", meddle)
    with pytest.raises(CorpusdbError, match=f"b.txt.*{reason}"):
        bench.load("c", file.parent)
    assert bench.forms() == []
