"""Naming the encoding of a byte stream: by its mark where it has one, otherwise by a checked guess."""

import codecs
import re
import unicodedata
from collections.abc import Sequence

from corpusdb.errors import UsageError

MIXED = "utf-8+cp1252"  # UTF-8, with each byte that is not valid in it read as Windows-1252
HEAD_BYTES = 4096  # how much of a file's start may name its encoding
SHORT_SAMPLE = 400  # bytes, below which the detector is often wrong

_BYTE_ORDER_MARKS = {  # UTF-32 comes first, since one of its marks starts with one of UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_JAPANESE_SHIFT = b"\x1b$B"  # ISO-2022-JP uses only bytes of ASCII, and so would pass for UTF-8
_CONTROL_BYTES = bytes(range(0x20))
_MIN_BYTES_PER_NUL_RUN = 3  # with fewer between them, the NULs are parts of numbers or of wide characters
# The legacy encodings of some languages, the likeliest first.
_USUAL = {
    "ru uk bg be sr mk": "cp1251 koi8-r cp866",
    "pl cs sk hu hr sl ro": "cp1250 iso8859-2",
    "en es pt de fr it nl sv da id no nb fi ca": "cp1252",
    "zh": "gb18030 big5",
    "ko": "cp949",
    "ja": "cp932 euc_jp",
    "el": "cp1253",
    "tr": "cp1254",
    "he": "cp1255",
    "ar fa": "cp1256",
    "th": "cp874",
}

# Tried beside the detector's favourites: it overlooks double-byte punctuation in otherwise English text.
_ALWAYS_TRIED = ["cp1252", "big5", "gb18030", "cp932"]
_TRIED_ON_SHORT_SAMPLES = ["cp1251", "cp949"]
_DETECTOR_FAVOURITES = 5
_MAX_GUESSES = 5
# Windows-1252 is by far the commonest legacy encoding, so it wins near-ties with the detector's first choice.
_WESTERN_HEAD_START = 0.03
_ODDITY_TOLERANCE = 1.5  # an encoding is plausible with up to this many times the odd characters of the best

_NON_ASCII = re.compile(r"[^\x00-\x7f]")
_PUNCTUATION_INSIDE_WORDS = "’‘´–—…·\u00ad\u00a0"
_UNPRINTABLE_CATEGORIES = ("Cc", "Co", "Cn")  # controls, private use, and unassigned
_CJK_START = 0x3000  # from here on, punctuation stands between letters with no space


def canonical(name: str) -> str:
    """Python's own name for a text encoding. An unknown one is the user's error."""
    try:
        b"a".decode(name, errors="ignore")  # refuses codecs that are not for text, such as base64
        return codecs.lookup(name).name.removesuffix("-sig")
    except LookupError:
        raise UsageError(f'unknown encoding "{name}". Use a name such as utf-8, latin-1 or cp1252.') from None


def codec_of(encoding: str) -> tuple[str, str]:
    """The `encoding` and `errors` to decode with, for any encoding including MIXED."""
    if encoding == MIXED:
        return "utf-8", MIXED
    return encoding, "strict"


def _decode_byte_as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """The error handler of MIXED. Returns the character, and where decoding goes on."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    is_truncated_character = error.reason == "unexpected end of data" and error.end - error.start > 1
    if is_truncated_character:
        raise error
    byte = error.object[error.start : error.start + 1]
    try:
        return byte.decode("cp1252"), error.start + 1
    except UnicodeDecodeError:
        raise error from None


codecs.register_error(MIXED, _decode_byte_as_cp1252)


def from_mark(head: bytes) -> str | None:
    """The encoding that a byte-order mark, the zero bytes of unmarked UTF-16, or a shift code gives away."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if _JAPANESE_SHIFT in head and head.isascii():
        return "iso2022_jp"
    return _unmarked_utf16(head) if b"\0" in head else None


def _unmarked_utf16(head: bytes) -> str | None:
    """In UTF-16, each ASCII character has a zero byte, and always on the same side."""
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    are_on_one_side = more >= 20 * fewer
    are_common = more >= len(head) / 20
    are_several = more >= min(4, len(head) // 2)
    if not (are_on_one_side and are_common and are_several):
        return None
    is_little_endian = odd_zeros > even_zeros
    high_bytes = head[1::2] if is_little_endian else head[0::2]
    printable = len(high_bytes.translate(None, _CONTROL_BYTES))  # the high byte of an alphabet's letter is not
    if 2 * printable >= len(high_bytes) and _is_utf8(head):
        return None
    return "utf-16-le" if is_little_endian else "utf-16-be"


def without_stray_nuls(head: bytes) -> bytes:
    """A file's start without its NULs, if it is UTF-8 text in which they stand between words, as in a log."""
    if b"\0" not in head or not _is_utf8(head):
        return head
    text = head.replace(b"\0", b"")
    runs = len(re.findall(rb"\0+", head))
    return text if len(text) >= _MIN_BYTES_PER_NUL_RUN * runs else head


def _is_utf8(head: bytes) -> bool:
    """The head may end inside a character."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return False
    return True


def is_damaged_utf8(sample: bytes) -> bool:
    """Whether bytes that fail as UTF-8 hold so much good UTF-8 that any code page would garble them."""
    text = sample.decode("utf-8", errors="replace")
    bad = text.count("\ufffd")
    good = len(_NON_ASCII.findall(text)) - bad
    return 2 * good >= bad


def usual_for(lang: str | None) -> tuple[str, ...]:
    """The legacy encodings that are usual for a language such as "pl" or "pt-BR", the likeliest first."""
    code, *_ = re.split("[-_]", (lang or "").lower())
    for codes, names in _USUAL.items():
        if code in codes.split():
            return tuple(names.split())
    return ()


def guesses(sample: bytes, likely: Sequence[str] = ()) -> list[str]:
    """The best legacy encoding for lines that are not UTF-8; for a short sample, its rivals too.

    If one of the `likely` encodings is plausible, it is the only guess.
    """
    is_short = len(sample) < SHORT_SAMPLE
    plausible = _plausible_encodings(sample, _confidences(sample, likely))
    expected = [name for name in plausible if name in likely]
    if expected:
        if is_short:  # the detector's order means little
            expected.sort(key=likely.index)
        return expected[:1]
    first_by_text: dict[str, str] = {}
    for name in plausible:
        first_by_text.setdefault(sample.decode(name), name)
    limit = _MAX_GUESSES if is_short else 1
    return list(first_by_text.values())[:limit]


def _confidences(sample: bytes, likely: Sequence[str]) -> dict[str, float]:
    """The encodings that are worth trying, and the detector's confidence in each."""
    import chardet

    confidences = dict.fromkeys([*_ALWAYS_TRIED, *likely], 0.0)
    if len(sample) < SHORT_SAMPLE:
        confidences |= dict.fromkeys(_TRIED_ON_SHORT_SAMPLES, 0.0)
    detected = chardet.detect_all(sample, ignore_threshold=True, encoding_era=chardet.EncodingEra.ALL)
    for rank, result in enumerate(detected):
        if not result["encoding"]:
            continue
        name = canonical(result["encoding"])
        if name in confidences or rank < _DETECTOR_FAVOURITES:
            confidences[name] = result["confidence"]
    confidences["cp1252"] += _WESTERN_HEAD_START
    return confidences


def _plausible_encodings(sample: bytes, confidences: dict[str, float]) -> list[str]:
    """The encodings under which the sample looks about as sane as under any, in the detector's order."""
    oddities = {}
    for name in confidences:
        try:
            if _is_legacy_ascii_superset(name):
                oddities[name] = _count_odd_characters(sample.decode(name))
        except UnicodeError:
            continue
    limit = min(oddities.values(), default=0) * _ODDITY_TOLERANCE
    plausible = [name for name, oddity in oddities.items() if oddity <= limit]
    return sorted(plausible, key=lambda name: (-confidences[name], name))


def _is_legacy_ascii_superset(name: str) -> bool:
    return not name.startswith("utf") and "a\n".encode(name) == b"a\n"


def _count_odd_characters(text: str) -> int:
    """Count the non-ASCII characters that stand where no writer would put them."""
    padded = f" {text} "
    count = 0
    for match in _NON_ASCII.finditer(padded):
        count += _is_odd(before=padded[match.start() - 1], character=match.group(), after=padded[match.end()])
    return count


def _is_odd(before: str, character: str, after: str) -> bool:
    """Whether a character between two others looks like the result of a wrong encoding."""
    category = unicodedata.category(character)
    if category in _UNPRINTABLE_CATEGORIES:
        return True
    if character.isalpha():
        is_latin = category != "Lo" and unicodedata.name(character, "").startswith("LATIN")
        if is_latin:  # cafÉ
            return before.islower() and (character.isupper() or after.isupper())
        mixes_scripts = any(neighbour.isascii() and neighbour.isalpha() for neighbour in (before, after))  # cafй
        return mixes_scripts or (character.isupper() and before.islower())
    is_combining = category.startswith("M")
    if is_combining or character in _PUNCTUATION_INSIDE_WORDS or ord(character) >= _CJK_START:
        return False
    return before.isalpha() and (after.isalpha() or not after.isascii())  # a sign inside a word: by³em
