"""One cheap pass over a file before any of it is loaded: is it whole, what is it, and in which encoding?"""

import codecs
import hashlib
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from corpusdb import formats
from corpusdb.errors import InputError, MachineError
from corpusdb.formats.common.base import MAX_RECORD_BYTES
from corpusdb.inputs.decompressing import window_of
from corpusdb.inputs.streams import HEAD_BYTES, READ_BYTES, Input
from corpusdb.store.files import DIGEST_LENGTH
from corpusdb.text import encodings

SAMPLE_BYTES = 1 << 17  # of non-ASCII passages, for the encoding detector
MIN_UTF8_EVIDENCE = 4  # this much good UTF-8 before the first bad byte rules out every code page
_NOT_TEXT = {
    b"%PDF-": "a PDF",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF87a": "a GIF image",
    b"GIF89a": "a GIF image",
    b"II*\0": "a TIFF image",
    b"MM\0*": "a TIFF image",
    b"\xd0\xcf\x11\xe0": "a Microsoft Office file",
    b"PK\x03\x04": "an Office file or a nested zip archive",
    b"{\\rtf": "an RTF document",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"SQLite format 3": "an SQLite database",
}
_CONTROLS = bytes(range(9)) + bytes(range(14, 26))
_PASSAGE = re.compile(rb"[\x80-\xff](?:[^\n]{0,60}[\x80-\xff]){0,200}")


@dataclass(frozen=True)
class FileProfile:
    format: str
    encoding: str
    guessed: bool
    size: int  # decompressed
    digest: str
    is_cut_off: bool = False  # whether it ends inside a record
    notes: tuple[str, ...] = ()  # for the user, each a sentence that starts with the file's name
    is_doubtful: bool = False  # whether the encoding is guessed from few bytes


def sniff(
    file: Input, options: dict[str, str], skip: bool = False, allowance: int | None = None, likely: Sequence[str] = ()
) -> FileProfile:
    """`allowance` is the memory that a decompressor may take, and `likely` the encodings to prefer in a guess."""
    windows = [0]
    pieces = file.raw_pieces(lambda magic: windows.append(window_of(magic)))
    start = next(pieces, b"")
    head = start[:HEAD_BYTES]
    while len(head) < len(start) and formats.is_undecided(head):
        start += b"".join(itertools.islice(pieces, 4 * len(head) // READ_BYTES + 1))
        head = start[: 4 * len(head)]
    named = formats.reader(options["format"]) if "format" in options else None
    if not named and (found := formats.by_magic(head)):
        named = found
    if named and named.is_binary:
        named = named.for_file(file, "", options)
    is_binary = (named or formats.by_suffix(file.name) or formats.RUNNING_TEXT).is_binary
    encoding = options.get("encoding") or encodings.declared(head)
    if not is_binary:
        refuse_binary(file, head, encoding or "", trusting=bool(named))

    digest, size, check, ending = hashlib.sha256(), 0, _Utf8Check(), list[bytes]()
    for piece in itertools.chain([start], pieces):
        digest.update(piece)
        size += len(piece)
        ending = [piece] if b"\n" in piece or len(ending) * READ_BYTES > MAX_RECORD_BYTES else [*ending, piece]
        if allowance and min(size, windows[-1]) > allowance:
            raise MachineError(
                f"{file.name}: unpacking it takes {windows[-1] / 1e9:.1f} GB in each worker, more than --memory-limit "
                f"leaves. Pass --workers 1 --memory-limit {windows[-1] // 10**9 + 2}GB, or compress it without --long."
            )
        if not is_binary and encoding in (None, "utf-8"):
            check.feed(piece)

    rivals, notes, is_doubtful = list[str](), list[str](), False
    if not is_binary and encoding in (None, "utf-8") and "encoding" not in options and not check.passed():
        sample = _non_ascii_passages(file, check.first_bad_piece)
        if encoding or encodings.is_damaged_utf8(sample) or check.good_extra_bytes >= MIN_UTF8_EVIDENCE:
            encoding = _mixed(file, notes)
        elif not (encoding := encodings.stated(head)):
            rivals, is_doubtful = encodings.guesses(sample, likely), len(sample) < encodings.SHORT_SAMPLE
            encoding = rivals[0] if rivals else None
            others = f"; {', '.join(rivals[1:])} would fit too" * (len(rivals) > 1)
            notes += [f"{file.name} is not UTF-8; read as {encoding}, which is a guess{others}"] * bool(rivals)
    encoding = encoding or "utf-8"
    opening = head.decode(encodings.codec_of(encoding)[0], errors="replace").removeprefix("\ufeff")
    chosen = named or formats.recognise(file, opening, options)
    can_skip_lines = skip and chosen.checks_bytes
    if not is_binary and (encoding != "utf-8" or not (check.passed() or can_skip_lines)):
        for _ in replace(file, encoding=encoding).decoded():  # fails at the first bad byte, naming its line
            pass
    if not named and (advice := chosen.advice(opening)):
        notes.append(f"{file.name} {advice}")
    digest.update(chosen.identity(file))
    last_line = b"".join(ending).rpartition(b"\n")[2].rpartition(b"\r")[2] if skip else b""
    is_cut_off = bool(last_line.strip()) and encoding == "utf-8" and chosen.is_cut_off(last_line)
    size = chosen.unpacked_size(file, size)
    checksum, guessed = digest.hexdigest()[:DIGEST_LENGTH], bool(rivals) or encoding == encodings.MIXED
    return FileProfile(chosen.name, encoding, guessed, size, checksum, is_cut_off, tuple(notes), is_doubtful)


def _mixed(file: Input, notes: list[str]) -> str:
    """For UTF-8 with stray bytes: the encoding that reads those as Windows-1252, if it can."""
    lines = []
    for encoding in ("utf-8", encodings.MIXED):
        try:
            for _ in replace(file, encoding=encoding).decoded():
                pass
        except InputError as fault:
            lines.append(fault.line)
    if len(lines) != 1:
        return "utf-8"
    notes.append(f"{file.name}, line {lines[0]}: a byte is not UTF-8; it and any like it are read as Windows-1252")
    return encodings.MIXED


class _Utf8Check:
    def __init__(self) -> None:
        self.decoder = codecs.getincrementaldecoder("utf-8")()
        self.failed = False
        self.first_bad_piece = 0
        self.good_extra_bytes = 0  # bytes beyond one a character, before the first bad piece

    def feed(self, piece: bytes) -> None:
        if self.failed:
            return
        try:
            if self.decoder.getstate()[0] or not piece.isascii():
                self.good_extra_bytes += len(piece) - len(self.decoder.decode(piece))
            self.first_bad_piece += 1
        except UnicodeDecodeError:
            self.failed = True

    def passed(self) -> bool:
        return not self.failed and not self.decoder.getstate()[0]


def _non_ascii_passages(file: Input, first_piece: int) -> bytes:
    sample = bytearray()
    for piece in itertools.islice(file.raw_pieces(), max(0, first_piece - 1), None):
        for found in _PASSAGE.finditer(piece):
            before = piece[max(0, found.start() - 40) : found.start()]
            after = piece[found.end() : found.end() + 40]
            if not after.isascii() or not before.isascii():  # keep clear of half characters
                before, after = re.split(rb"[\x80-\xff]", before)[-1][1:], re.split(rb"[\x80-\xff]", after)[0]
            sample += before + found[0] + after + b"\n"
            if len(sample) > SAMPLE_BYTES:
                return bytes(sample)
    return bytes(sample)


def refuse_binary(file: Input, head: bytes, encoding: str, trusting: bool) -> None:
    """`trusting` lets control characters pass in good UTF-8, for a file whose format the user has named."""
    kind = next((kind for magic, kind in _NOT_TEXT.items() if head.startswith(magic)), None)
    if head[257:263] in (b"ustar\0", b"ustar "):
        raise InputError(file.name, None, "a tar archive. End its name in .tar, or unpack it.")
    controls = len(head) - len(head.translate(None, _CONTROLS))
    if not kind and not encoding.startswith(("utf-16", "utf-32")) and controls > 2 + len(head) // 100:
        kind = None if trusting and "\ufffd" not in head.decode(errors="replace")[:-1] else "a binary file"
    if kind:
        raise InputError(file.name, None, f"{kind}, not text. Convert or remove it, or pass --on-error skip.")
