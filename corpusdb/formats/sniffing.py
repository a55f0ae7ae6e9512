"""One cheap pass over a file before any of it is loaded: is it whole, what is it, and in which encoding?"""

import hashlib
import itertools
from collections.abc import Sequence
from dataclasses import replace

from msgspec import Struct

from corpusdb import formats
from corpusdb.errors import InputError, MachineError
from corpusdb.formats.common.base import MAX_RECORD_BYTES, Format
from corpusdb.formats.encoding_choice import (
    UTF8,
    EncodingChoice,
    Utf8Check,
    check_encoding,
    choose_encoding,
    declared_encoding,
)
from corpusdb.inputs.decompressing import MAGIC_BYTES, decompressor_for, window_of
from corpusdb.inputs.streams import HEAD_BYTES, READ_BYTES, Input
from corpusdb.inputs.zips import ZIP_MAGIC
from corpusdb.store.files import DIGEST_LENGTH
from corpusdb.text.encodings import without_stray_nuls

_HEAD_GROWTH = 4  # a head that does not yet show the format is made so many times as long
_NOT_TEXT = {
    b"%PDF-": "a PDF",  # where a format for text was named
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF87a": "a GIF image",
    b"GIF89a": "a GIF image",
    b"II*\0": "a TIFF image",
    b"MM\0*": "a TIFF image",
    b"\xd0\xcf\x11\xe0": "a Microsoft Office file",
    ZIP_MAGIC: "an Office file or a nested zip archive",
    b"{\\rtf": "an RTF document",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"SQLite format 3": "an SQLite database",
}
_NOT_TEXT_MAGICS = tuple(_NOT_TEXT)
_TAR_MAGIC = (b"ustar\0", b"ustar ")
_TAR_MAGIC_OFFSET = 257
_CONTROLS = bytes(range(9)) + bytes(range(14, 26))  # the control characters that text has no use for


class FileProfile(Struct, frozen=True):
    """What sniffing has found out about a file."""

    format: str
    encoding: str
    guessed: bool  # whether the encoding is a guess
    size: int  # decompressed
    digest: str  # the checksum of its decompressed bytes
    is_cut_off: bool = False  # whether it ends inside a record; looked into only when faults are being skipped
    notes: tuple[str, ...] = ()  # for the user, each a sentence that starts with the file's name
    is_doubtful: bool = False  # whether the encoding is guessed from few bytes


def sniff(
    file: Input, options: dict[str, str], skip: bool = False, allowance: int | None = None, likely: Sequence[str] = ()
) -> FileProfile:
    """Find a file's format, encoding, size and checksum. Raises InputError if it is damaged, or is not text.

    `options` are the user's for this file; `format` and `encoding` among them are taken as given. `skip` says whether
    --on-error skip is in force. `allowance` is the memory that a decompressor may take, in bytes, and `likely` has the
    encodings to prefer in a guess.
    """
    # What the first bytes show.
    scan = _Scan(file)
    forced_format = _forced_format(file, scan.head, options)
    declared = declared_encoding(scan.head, options)
    is_text = _should_be_text(file, forced_format)
    if is_text:
        refuse_binary(file, scan.head, declared.name or "", trusting=forced_format is not None)

    # What takes all of them.
    scan.read_to_end(allowance, checks_utf8=is_text and declared.may_be_utf8)
    encoding = choose_encoding(file, scan.head, declared=declared, utf8=scan.utf8, likely=likely)
    head = encoding.decode_head(scan.head)
    format = forced_format or formats.recognise(replace(file, encoding=encoding.name), head, options)
    if is_text:
        check_encoding(file, encoding, scan.utf8, tolerates_bad_utf8=skip and format.checks_bytes)

    advice = None if forced_format else format.advice(head)
    return FileProfile(
        format=format.name,
        encoding=encoding.name,
        guessed=encoding.is_guess,
        size=format.unpacked_size(file, scan.size),
        digest=scan.checksum(format.identity(file)),
        is_cut_off=skip and encoding.name == UTF8 and _is_cut_off(format, scan.last_line()),
        notes=_notes(file, encoding, advice),
        is_doubtful=encoding.is_doubtful,
    )


def has_magic(head: bytes) -> bool:
    """Whether a file's first bytes, as they are stored, show it to be compressed, or something other than text."""
    if head.startswith(_NOT_TEXT_MAGICS) or head.startswith(_TAR_MAGIC, _TAR_MAGIC_OFFSET):
        return True
    return bool(decompressor_for(head[:MAGIC_BYTES]) or formats.by_magic(head))


def refuse_binary(file: Input, head: bytes, encoding: str, trusting: bool) -> None:
    """Raise InputError if a file that should be text plainly is not.

    `trusting` lets control characters pass in good UTF-8, for a file whose format the user has named.
    """
    if head.startswith(_TAR_MAGIC, _TAR_MAGIC_OFFSET):
        raise InputError(file.name, None, "a tar archive. End its name in .tar, or unpack it.")
    if head.startswith(ZIP_MAGIC) and file.name.lower().endswith(".zip") and not file.member:
        raise InputError(file.name, None, "a zip archive that is cut off or damaged. Fetch it again.")
    for magic, kind in _NOT_TEXT.items():
        if head.startswith(magic):
            raise _not_text(file, kind)
    if encoding.startswith(("utf-16", "utf-32")) or not _has_many_controls(without_stray_nuls(head)):
        return
    is_utf8 = "\ufffd" not in head.decode(errors="replace")[:-1]  # the head may end inside a character
    if not (trusting and is_utf8):
        raise _not_text(file, "a binary file")


class _Scan:
    """The one pass over a file's decompressed bytes. Making it reads the head, and `read_to_end` reads the rest."""

    def __init__(self, file: Input) -> None:
        self.name = file.name
        magics: list[bytes] = []
        self._pieces = file.raw_pieces(seen=magics.append)
        self._start = next(self._pieces, b"")  # all that has been read so far
        self._window = window_of(magics[0]) if magics else 0
        self._digest = hashlib.sha256()
        self._ending: list[bytes] = []  # the pieces from the last that holds a line end
        self.head = self._read_head()
        self.size = 0
        self.utf8 = Utf8Check()

    def read_to_end(self, allowance: int | None, checks_utf8: bool) -> None:
        """Measure and hash the file. It is an error if decompressing it takes more memory than `allowance`."""
        for piece in itertools.chain([self._start], self._pieces):
            self._digest.update(piece)
            self.size += len(piece)
            if b"\n" in piece or len(self._ending) * READ_BYTES > MAX_RECORD_BYTES:
                self._ending.clear()
            self._ending.append(piece)
            if allowance and min(self.size, self._window) > allowance:
                raise self._needs_more_memory()
            if checks_utf8:
                self.utf8.feed(piece)

    def checksum(self, extra: bytes) -> str:
        """Of the file's bytes and then these."""
        digest = self._digest.copy()
        digest.update(extra)
        return digest.hexdigest()[:DIGEST_LENGTH]

    def last_line(self) -> bytes:
        """What follows the file's last line end."""
        ending = b"".join(self._ending)
        last_line_end = max(ending.rfind(b"\n"), ending.rfind(b"\r"))
        return ending[last_line_end + 1 :]

    def _read_head(self) -> bytes:
        """As much of the file's start as it takes to tell its format: nearly always `HEAD_BYTES`."""
        head = self._start[:HEAD_BYTES]
        while len(head) < len(self._start) and formats.is_undecided(head):
            length = _HEAD_GROWTH * len(head)
            self._start += b"".join(itertools.islice(self._pieces, length // READ_BYTES + 1))
            head = self._start[:length]
        return head

    def _needs_more_memory(self) -> MachineError:
        enough_gigabytes = self._window // 10**9 + 2
        return MachineError(
            f"{self.name}: unpacking it takes {self._window / 1e9:.1f} GB in each worker, more than --memory-limit "
            f"leaves. Pass --workers 1 --memory-limit {enough_gigabytes}GB, or compress it without --long."
        )


def _forced_format(file: Input, head: bytes, options: dict[str, str]) -> Format | None:
    """The format that the user has named, or that the first bytes give away. None if it must be recognised."""
    format = formats.reader(options["format"]) if "format" in options else formats.by_magic(head)
    if format and format.is_binary:
        return format.for_file(file, "", options)
    return format


def _should_be_text(file: Input, forced_format: Format | None) -> bool:
    expected = forced_format or formats.by_suffix(file.name) or formats.RUNNING_TEXT
    return not expected.is_binary


def _notes(file: Input, encoding: EncodingChoice, advice: str | None) -> tuple[str, ...]:
    notes = []
    if encoding.note:
        notes.append(encoding.note)
    if advice:
        notes.append(f"{file.name} {advice}")
    return tuple(notes)


def _is_cut_off(format: Format, last_line: bytes) -> bool:
    return bool(last_line.strip()) and format.is_cut_off(last_line)


def _has_many_controls(head: bytes) -> bool:
    """More than one in a hundred bytes, and more than a stray few."""
    controls = len(head) - len(head.translate(None, _CONTROLS))
    return controls > 2 + len(head) // 100


def _not_text(file: Input, kind: str) -> InputError:
    return InputError(file.name, None, f"{kind}, not text. Convert or remove it, or pass --on-error skip.")
