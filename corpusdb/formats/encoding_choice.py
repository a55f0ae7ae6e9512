"""Choosing the encoding of a file that is being sniffed.

The first of these that applies decides:

1. The user has named it, or a byte-order mark gives away UTF-16 or UTF-32.
2. The whole file is valid UTF-8.
3. It is plainly UTF-8, but for some stray bytes.
4. It states its encoding, as a web page does.
5. It is guessed from the file's non-ASCII passages, by text/encodings.py.
"""

import codecs
import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from corpusdb.errors import InputError
from corpusdb.inputs.streams import Input
from corpusdb.text import encodings, web_encodings

UTF8 = "utf-8"
SAMPLE_BYTES = 1 << 17  # of non-ASCII passages, for the encoding detector
MIN_UTF8_EVIDENCE = 4  # this many `Utf8Check.extra_bytes` rule out every code page
_NON_ASCII = re.compile(rb"[\x80-\xff]")
_PASSAGE = re.compile(rb"[\x80-\xff](?:[^\n]{0,60}[\x80-\xff]){0,200}")  # non-ASCII bytes, close together on a line
_CONTEXT_BYTES = 40  # taken on each side of a passage


class DeclaredEncoding(NamedTuple):
    """What is known before the whole file has been read."""

    name: str | None  # from the user, or else from the file's first bytes
    is_forced: bool  # whether it is from the user

    @property
    def may_be_utf8(self) -> bool:
        return self.name in (None, UTF8)


class EncodingChoice(NamedTuple):
    """The encoding that a file will be read in, and how sure that is."""

    name: str
    is_detected: bool = False  # whether the detector chose it
    is_doubtful: bool = False  # whether the detector had few bytes to go by
    note: str | None = None  # for the user

    @property
    def is_guess(self) -> bool:
        return self.is_detected or self.name == encodings.MIXED

    def decode_head(self, head: bytes) -> str:
        """A file's start as text, even if it ends inside a character."""
        codec, _ = encodings.codec_of(self.name)
        return head.decode(codec, errors="replace").removeprefix("\ufeff")


class Utf8Check:
    """Finds out whether a file is valid UTF-8, as it is fed the file's pieces in order."""

    def __init__(self) -> None:
        self.good_pieces = 0  # before the first that has an invalid byte
        self.extra_bytes = 0  # in those pieces, beyond one for each character
        self._decoder = codecs.getincrementaldecoder(UTF8)()
        self._met_invalid_byte = False

    def feed(self, piece: bytes) -> None:
        if self._met_invalid_byte:
            return
        try:
            if self._is_inside_character() or not piece.isascii():
                self.extra_bytes += len(piece) - len(self._decoder.decode(piece))
            self.good_pieces += 1
        except UnicodeDecodeError:
            self._met_invalid_byte = True

    @property
    def has_failed(self) -> bool:
        """Whether what has been fed, taken as a whole file, is not UTF-8."""
        return self._met_invalid_byte or self._is_inside_character()

    def _is_inside_character(self) -> bool:
        undecoded, _ = self._decoder.getstate()
        return bool(undecoded)


def declared_encoding(head: bytes, options: dict[str, str]) -> DeclaredEncoding:
    return DeclaredEncoding(options.get("encoding") or encodings.from_mark(head), is_forced="encoding" in options)


def choose_encoding(
    file: Input, head: bytes, *, declared: DeclaredEncoding, utf8: Utf8Check, likely: Sequence[str]
) -> EncodingChoice:
    """A file's encoding. `utf8` has been fed all of the file, if it may be UTF-8; `likely` is preferred in a guess.

    If nothing fits, the choice is UTF-8 after all, so that `check_encoding` names the line at fault.
    """
    if declared.is_forced or not utf8.has_failed:
        return EncodingChoice(declared.name or UTF8)
    sample = _non_ascii_passages(file, first_piece=max(0, utf8.good_pieces - 1))
    if declared.name == UTF8 or encodings.is_damaged_utf8(sample) or utf8.extra_bytes >= MIN_UTF8_EVIDENCE:
        return _utf8_with_stray_bytes(file)
    if stated := web_encodings.from_markup(head):
        return EncodingChoice(stated)
    return _guess(file, sample, likely)


def check_encoding(file: Input, encoding: EncodingChoice, utf8: Utf8Check, *, tolerates_bad_utf8: bool) -> None:
    """Raise an InputError that names the line, if a byte of the file is not valid in the chosen encoding.

    `tolerates_bad_utf8` is for a format that will reject just the records that hold such bytes.
    """
    if encoding.name == UTF8 and (tolerates_bad_utf8 or not utf8.has_failed):
        return
    if fault := _first_fault(file, encoding.name):
        raise fault


def _first_fault(file: Input, encoding: str) -> InputError | None:
    try:
        for _ in replace(file, encoding=encoding).decoded():
            pass
    except InputError as fault:
        return fault
    return None


def _utf8_with_stray_bytes(file: Input) -> EncodingChoice:
    """The encoding that reads the stray bytes as Windows-1252, if they are all valid in that."""
    stray = _first_fault(file, UTF8)
    if stray is None or _first_fault(file, encodings.MIXED) is not None:
        return EncodingChoice(UTF8)
    note = f"{file.name}, line {stray.line}: a byte is not UTF-8; it and any like it are read as Windows-1252"
    return EncodingChoice(encodings.MIXED, note=note)


def _guess(file: Input, sample: bytes, likely: Sequence[str]) -> EncodingChoice:
    guesses = encodings.guesses(sample, likely)
    is_doubtful = len(sample) < encodings.SHORT_SAMPLE
    if not guesses:
        return EncodingChoice(UTF8, is_doubtful=is_doubtful)
    best, *rivals = guesses
    note = f"{file.name} is not UTF-8; read as {best}, which is a guess"
    if rivals:
        note += f"; {', '.join(rivals)} would fit too"
    return EncodingChoice(best, is_detected=True, is_doubtful=is_doubtful, note=note)


def _non_ascii_passages(file: Input, first_piece: int) -> bytes:
    """A sample for the detector, a passage a line. The ASCII between passages would tell it nothing."""
    sample = bytearray()
    for piece in itertools.islice(file.raw_pieces(), first_piece, None):
        for passage in _PASSAGE.finditer(piece):
            sample += _with_context(passage) + b"\n"
            if len(sample) > SAMPLE_BYTES:
                return bytes(sample)
    return bytes(sample)


def _with_context(passage: re.Match[bytes]) -> bytes:
    """A passage and the ASCII around it, keeping clear of other passages, which might be entered mid-character."""
    before = passage.string[max(0, passage.start() - _CONTEXT_BYTES) : passage.start()]
    after = passage.string[passage.end() : passage.end() + _CONTEXT_BYTES]
    if not before.isascii() or not after.isascii():
        *_, before = _NON_ASCII.split(before)
        before = before[1:]  # in a two-byte encoding, a character's second byte may look like ASCII
        after, *_ = _NON_ASCII.split(after)
    return before + passage.group() + after
