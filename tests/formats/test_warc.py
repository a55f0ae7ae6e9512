import gzip
import zlib

import pyarrow as pa
import pytest

from benchmarks.documents import page, response, warc
from corpusdb import CorpusdbError
from tests.formats.samples import wet

PAGE = page(["Café"]).encode()
HTML = "Content-Type: text/html"


@pytest.mark.parametrize(
    "sent",
    [
        response(PAGE),
        response(PAGE, "Server: one that names no type"),
        response(PAGE, f"{HTML}; charset=latin1"),
        response(page(["Café"]).encode("cp437"), f"{HTML}; charset=IBM437"),
        response(page(["Café"]).encode("cp1252"), f"{HTML}; charset=undefined"),
        response(b"<meta charset=macintosh><p>Caf\x8e"),
        response(gzip.compress(PAGE), f"{HTML}\r\nContent-Encoding: gzip"),
        response(zlib.compress(PAGE, wbits=-15), f"{HTML}\r\nContent-Encoding: deflate"),
        response(pa.compress(PAGE, "brotli", asbytes=True), f"{HTML}\r\nContent-Encoding: br"),
        response(PAGE, f"{HTML}\r\nContent-Encoding: gzip"),
        response(b"3\r\n<p>\r\n5\r\nCaf\xc3\xa9\r\n0\r\n\r\n", f"{HTML}\r\nTransfer-Encoding: chunked"),
    ],
    ids=range(11),
)
def test_a_page_is_read_however_it_was_sent(read, sent):
    assert read("a.warc", warc([sent])).sentences == "Café"


def test_what_is_no_page_is_passed_over_and_counted(read):
    others = [response("<p>Gone", status="404 Not Found"), response(b"\x89PNG", "Content-Type: image/png")]
    result = read("a.warc", warc([*others, response(PAGE)]))
    assert result.metadata("url") == [("http://example.org/3",)]
    assert result.warnings[0].endswith("other than HTML: 2")


def test_a_crawl_with_no_page_has_no_document(bench):
    assert bench.put("a.warc", warc([response("<p>Gone", status="404 Not Found")]))["documents"] == 0


def test_the_whole_page_can_be_had(read):
    assert read("a.warc", warc([response(PAGE)]), main_text="False").sentences == "Home ‖ Café ‖ Imprint"


def test_a_bad_page_is_one_reject(read):
    bad = response(b"\x01\x02\x03", f"{HTML}\r\nContent-Encoding: gzip")
    result = read("a.warc", warc([bad, response(PAGE)]), skip=True)
    assert result.sentences == "Café"
    assert result.rejects[0].startswith("record 1, of http://example.org/1, cannot be unpacked as gzip")


def test_a_wet_file_may_be_named_warc(read):
    assert read("a.warc", wet("Dogs bark.")).format == "wet"


def test_a_crawl_that_is_cut_off_is_refused(read):
    with pytest.raises(CorpusdbError, match="near record 2"):
        read("a.warc", warc([response(PAGE)] * 2)[:-20])


@pytest.mark.slow
def test_a_page_that_unpacks_past_the_limit_is_refused(read):
    bomb = response(gzip.compress(b" " * 70_000_000, 1), f"{HTML}\r\nContent-Encoding: gzip")
    with pytest.raises(CorpusdbError, match="over 64 MB"):
        read("a.warc", warc([bomb]))
