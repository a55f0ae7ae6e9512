"""Compressed files and archives are read to their end, or refused."""

import bz2
import io
import lzma
import warnings
import zipfile

import pytest

from corpusdb import CorpusdbError
from corpusdb.formats.sniffing import sniff
from corpusdb.inputs.decompressing import zstd
from corpusdb.inputs.streams import Input


def zipped(*members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive, warnings.catch_warnings(action="ignore"):
        for name, text in members:
            archive.writestr(name, text)
    return data.getvalue()


@pytest.mark.parametrize(("name", "pack"), [("a.xz", lzma.compress), ("a.bz2", bz2.compress)])
def test_every_stream_is_read_and_a_damaged_later_one_is_an_error(bench, name, pack):
    first, second = pack(b"Cats nap. "), pack(b"Dogs bark.")
    bench.put(name, first + bytes(8) + second + bytes(4))
    assert bench.forms() == ["Cats", "nap", ".", "Dogs", "bark", "."]
    for damaged in b"X" + second[1:], second[:12] + b"XXXX" + second[16:], second[:-5]:
        with pytest.raises(CorpusdbError, match="cut off or damaged"):
            bench.put(name, first + damaged)


def test_zstd_with_a_long_window_loads_or_says_what_it_needs(bench):
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 31})
    path = bench.file("a.zst", packer.compress(b"Cats nap. " * 100) + packer.flush())
    assert bench.load("c", path)["tokens"] == 300
    with pytest.raises(CorpusdbError, match=r"takes 2\.1 GB .* --memory-limit 4GB"):
        sniff(Input(str(path), "a.zst"), {}, skip=True, allowance=500)


def test_no_member_of_an_archive_is_lost(bench):
    bench.put("a.zip", zipped(("../a.txt", "Cats"), ("./b.txt", "nap"), (".hidden", "no")))
    assert bench.texts() == [("a.zip/../a.txt", "Cats"), ("a.zip/./b.txt", "nap")]
    with pytest.raises(CorpusdbError, match=r"b\.zip/c\.txt: the archive has 2 members"):
        bench.put("b.zip", zipped(("c.txt", "one"), ("c.txt", "two")))


def test_a_link_to_an_archive_loads(bench):
    blob = bench.file("blob", zipped(("a.txt", "Cats nap.")))
    (blob.parent / "link.zip").symlink_to(blob)
    assert bench.load("c", blob.parent / "link.zip")["tokens"] == 3
