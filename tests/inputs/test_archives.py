"""A zip or tar archive is read like a folder."""

import io
import struct
import tarfile
import zipfile
import zlib
from unittest import mock

import pytest

from corpusdb import CorpusdbError
from corpusdb.inputs import zips
from corpusdb.inputs.streams import Input
from tests.formats.samples import DOCX, MARKUP_TEXT
from tests.inputs.samples import tarred, zipped


def test_no_member_of_an_archive_is_lost(bench):
    bench.put("a.zip", zipped(("../a.txt", "Cats"), ("./b.txt", "nap"), (".hidden", "no")))
    assert bench.texts() == [("a.zip/../a.txt", "Cats"), ("a.zip/./b.txt", "nap")]
    with pytest.raises(CorpusdbError, match=r"b\.zip/c\.txt: the archive has 2 members"):
        bench.put("b.zip", zipped(("c.txt", "one"), ("c.txt", "two")))


def test_a_link_to_an_archive_loads(bench):
    blob = bench.file("blob", zipped(("a.txt", "Cats nap.")))
    (blob.parent / "link.zip").symlink_to(blob)
    assert bench.load("c", blob.parent / "link.zip")["tokens"] == 3


@pytest.mark.parametrize(("name", "mode"), [("a.tar", "w"), ("a.tar.gz", "w:gz"), ("a.tar.xz", "w:xz")])
def test_a_tar_archive_is_read_like_a_folder(bench, name, mode):
    members = {"./x/a.txt": b"Cats nap.", "../b.docx": DOCX, "x/._a.txt": b"\0\5", "c.log": b"no"}
    summary = bench.put(name, tarred(members, mode), exclude="*.log")
    assert bench.texts() == [(f"{name}/../b.docx", MARKUP_TEXT), (f"{name}/x/a.txt", "Cats nap.")]
    assert summary["files_passed_over"] == 2
    assert summary["passed_over"][0].endswith("c.log")
    assert bench.load("c", bench.path.parent / "in", exclude="*.log")["files_unchanged"] == 2
    assert bench.load("c", bench.path.parent / "in", exclude="*.log", encoding="cp1252")["files_loaded"] == 2


def test_an_archive_that_expands_too_far_is_refused(bench, monkeypatch):
    monkeypatch.setattr("corpusdb.inputs.archives.FREE_BYTES", 1000)
    with pytest.raises(CorpusdbError, match="expands over 200-fold"):
        bench.put("a.tgz", tarred({"a.txt": bytes(3_000_000)}, "w:gz"))


def test_a_hard_link_in_a_tar_archive_gives_its_targets_text(bench):
    data = io.BytesIO(tarred({"a.txt": b"Cats nap."}))
    with tarfile.open(fileobj=data, mode="a") as archive:
        link = tarfile.TarInfo("b.txt")
        link.type = tarfile.LNKTYPE
        link.linkname = "a.txt"
        archive.addfile(link)
    bench.put("a.tar", data.getvalue())
    assert bench.texts() == [("a.tar/a.txt", "Cats nap."), ("a.tar/b.txt", "Cats nap.")]


def unflagged(stored_name, text="Cats nap.", extra=b""):
    """A zip archive whose one member has these bytes as its name, with no word of their encoding."""
    entry = zipfile.ZipInfo("x" * len(stored_name))
    entry.extra = extra
    return zipped((entry, text)).replace(entry.filename.encode(), stored_name)


def unicode_path(name, stored_name):
    data = struct.pack("<BI", 1, zlib.crc32(stored_name)) + name.encode()
    return struct.pack("<HH", 0x7075, len(data)) + data


@pytest.mark.parametrize(
    ("stored_name", "extra", "name"),
    [
        ("книга.txt".encode(), b"", "книга.txt"),
        ("café.txt".encode("cp437"), b"", "café.txt"),
        ("мир.txt".encode("cp866"), unicode_path("мир.txt", "мир.txt".encode("cp866")), "мир.txt"),
        (b"renamed.txt", unicode_path("мир.txt", b"before.txt"), "renamed.txt"),
    ],
)
def test_a_name_that_is_not_flagged_as_utf8_is_read_rightly(bench, stored_name, extra, name):
    bench.put("a.zip", unflagged(stored_name, extra=extra))
    assert bench.texts() == [(f"a.zip/{name}", "Cats nap.")]


@pytest.mark.parametrize("text", ["Cats nap.", "Cats have changed."])
def test_a_member_that_was_loaded_under_a_garbled_name_is_not_loaded_twice(bench, monkeypatch, text):
    with monkeypatch.context() as patch:
        patch.setattr(zips, "name_of", lambda entry: entry.filename)
        bench.put("a.zip", unflagged("café.txt".encode()))
    assert bench.texts() == [("a.zip/caf├⌐.txt", "Cats nap.")]
    bench.put("a.zip", unflagged("café.txt".encode(), text))
    assert bench.texts() == [("a.zip/café.txt", text)]


@pytest.mark.parametrize("member", ["café.txt", "caf├⌐.txt"])
def test_a_member_is_found_by_the_name_that_any_release_gave_it(bench, member):
    path = bench.file("a.zip", unflagged("café.txt".encode()))
    assert b"".join(Input(str(path), f"a.zip/{member}", member).raw_pieces()) == b"Cats nap."


@pytest.mark.slow
@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("flag_bits", 1, "is encrypted. Unpack the archive with its password"),
        ("compress_type", 9, "is compressed with Deflate64"),
        ("CRC", 0, "cut off or damaged"),
        ("header_offset", 1, "cut off or damaged"),
    ],
)
def test_a_member_that_cannot_be_unpacked_is_rejected_with_its_cause(bench, field, value, cause):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("bad.txt", "Dogs bark.")
        archive.writestr("good.txt", "Cats nap.")
        setattr(archive.getinfo("bad.txt"), field, value)
    assert bench.put("a.zip", data.getvalue(), on_error="skip")["documents"] == 1
    [reason] = bench.column("select reason from rejects")
    assert cause in reason


def test_a_zip_archives_directory_is_read_once(bench, monkeypatch):
    path = bench.file("a.zip", zipped(*((f"{n}.txt", "Cats nap.") for n in range(5))))
    opened = mock.Mock(wraps=zipfile.ZipFile)
    monkeypatch.setattr(zipfile, "ZipFile", opened)
    assert bench.load("c", path)["documents"] == 5
    assert opened.call_count == 1
