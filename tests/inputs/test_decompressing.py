"""Compressed files are read to their end, or refused."""

import bz2
import gzip
import lzma

import pyarrow as pa
import pytest

from corpusdb import CorpusdbError
from corpusdb.formats.sniffing import sniff
from corpusdb.inputs.decompressing import zstd
from corpusdb.inputs.streams import Input
from tests.formats.samples import ACCENTED, ACCENTED_FORMS
from tests.inputs.samples import zipped

PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": lambda data: pa.compress(data, "zstd", asbytes=True),
    "zip": lambda data: zipped(("inner/a.txt", data), ("__MACOSX/._a.txt", b"\0\5\0\0\0")),
}


@pytest.mark.parametrize("suffix", PACKERS)
def test_compressed_files_load_and_cut_ones_are_refused(bench, suffix):
    data = PACKERS[suffix](ACCENTED.encode())
    bench.put(f"a.txt.{suffix}", data)
    with pytest.raises(CorpusdbError, match=f"b.txt.{suffix}"):
        bench.put(f"b.txt.{suffix}", data[:-12])
    assert bench.forms() == ACCENTED_FORMS


@pytest.mark.parametrize(("name", "pack"), [("a.xz", lzma.compress), ("a.bz2", bz2.compress)])
def test_every_stream_is_read_and_a_damaged_later_one_is_an_error(bench, name, pack):
    first = pack(b"Cats nap. ")
    second = pack(b"Dogs bark.")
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
