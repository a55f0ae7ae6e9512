"""A zip or tar archive is read like a folder."""

import io
import tarfile

import pytest

from corpusdb import CorpusdbError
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
