"""Small files as editors, browsers, video sites and office programs write them, each with the tokens that it holds."""

import shutil

import pytest

from tests.formats.reading import FILES, Read

WEIR = "The water ran over the weir ."
OTTER = "The otter is a mammal that lives near rivers ."
EXPECTED = {
    "tei-w.xml": ("tei-tokens", "The votes count"),
    "tei-header.xml": ("xml", "We shall scare him by counting . ‖ J. Engraver"),
    "edition.xml": (
        "xml",
        "The miller sold wheat at the market . ‖ The harvest was late , and the neighbours waited for the waggon to "
        "come . ‖ It was cold outside that night . ‖ See the map .",
    ),
    "play.xml": (
        "xml",
        "I saw him lift the latch . ‖ The wind that blew across the Meadow shut the gate . ‖ MAUD ‖ ( she points ) ‖ "
        "NED",
    ),
    "inline.html": ("html", "It is deep 1 here . ‖ Home News ‖ She was born in spring ."),
    "timed.vtt": ("subtitles", "today we plant"),
    "roll.srt": ("subtitles", "today we plant garlic in the cold frame behind the shed"),
    "box.docx": ("docx", "The walk starts at the old mill . ‖ Bring your boots . ‖ Send an e-mail to the guide ."),
    "wiki_00": (
        "wikiextractor",
        f"{OTTER} ‖ It eats fish and crabs . ‖ The heron is a tall bird . ‖ It waits in shallow water .",
    ),
    "dump.xml": ("mediawiki", f"{OTTER} ‖ The heron is a tall bird ."),
    "book.epub": ("epub", WEIR),
    "letter.odt": ("odt", WEIR),
    "weir.pdf": ("pdf", WEIR),
    "crawl.warc.gz": ("warc", "The ferry is late . ‖ The bridge is shut today ."),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_gives_its_tokens(name):
    read = Read(FILES / name)
    assert (read.format, read.sentences) == EXPECTED[name]


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - {"box.docx"}))
def test_a_file_is_known_without_its_suffix(tmp_path, name):
    read = Read(shutil.copy(FILES / name, tmp_path / "download"))
    assert (read.format, read.sentences) == EXPECTED[name]


@pytest.mark.parametrize(
    ("name", "columns", "rows"),
    [
        ("tei-header.xml", ["title", "author", "date"], [("Mill", "Ann Reed", "1860")]),
        ("book.epub", ["title", "author"], [("The Weir", "A. Writer")]),
        ("wiki_00", ["id", "title"], [("11", "Otter"), ("12", "Heron")]),
        ("dump.xml", ["id", "title", "date"], [("11", "Otter", "2020-01-02T03:04:05Z"), ("12", "Heron", None)]),
        ("crawl.warc.gz", ["url", "date"], [(f"https://example.org/{page}", "2021-05-03T10:00:00Z") for page in "ab"]),
    ],
)
def test_a_file_keeps_its_metadata(name, columns, rows):
    assert Read(FILES / name).metadata(*columns) == rows


@pytest.mark.slow
def test_a_folder_of_them_all_loads_in_one_job(bench):
    bench.load("c", FILES)
    assert bench.forms() == " ".join(EXPECTED[name][1] for name in sorted(EXPECTED)).replace("‖", "").split()
