"""Naming the encoding of a byte stream: by its mark where it has one, otherwise by a checked guess."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

from corpusdb.errors import UsageError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Tried beside the detector's favourites: it overlooks double-byte punctuation in otherwise English text.
_ALWAYS_TRIED = ["cp1252", "big5", "gb18030", "cp932"]
# Windows-1252 is by far the commonest legacy encoding, so it wins near-ties with the detector's first choice.
_WESTERN_HEAD_START = 0.03
MIXED = "utf-8+cp1252"  # UTF-8, with each byte that is not valid in it read as Windows-1252
SHORT_SAMPLE = 400  # bytes, below which the detector is often wrong
_RIVALS = ["cp1251", "cp949"]
_SUPERSETS = {"iso8859-1": "cp1252", "ascii": "cp1252", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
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
_NON_ASCII = re.compile(r"[^\x00-\x7f]")
_INSIDE_WORDS = "’‘´–—…·\u00ad\u00a0"


def canonical(name: str) -> str:
    try:
        b"a".decode(name, errors="ignore")  # refuses codecs that are not for text, such as base64
        return codecs.lookup(name).name.removesuffix("-sig")
    except LookupError:
        raise UsageError(f'unknown encoding "{name}". Use a name such as utf-8, latin-1 or cp1252.') from None


def declared(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of unmarked UTF-16, give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" in head:
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if min(even, odd) * 20 <= max(even, odd) and max(even, odd) >= max(len(head) / 20, min(4, len(head) // 2)):
            return "utf-16-le" if odd > even else "utf-16-be"
    return None


def is_damaged_utf8(sample: bytes) -> bool:
    """Whether bytes that fail as UTF-8 hold so much good UTF-8 that any code page would garble them."""
    text = sample.decode("utf-8", errors="replace")
    bad = text.count("\ufffd")
    return (len(_NON_ASCII.findall(text)) - bad) * 2 >= bad


def stated(head: bytes) -> str | None:
    """The encoding that a page or an XML file says it has. It counts only where the bytes are not UTF-8."""
    found = re.search(rb"""(?i)<(?:\?xml[^>]+encoding|meta[^>]+charset)\s*=\s*["']?([\w-]+)""", head[:4096])
    with suppress(UsageError):
        name = canonical(found[1].decode()) if found else "utf-8"
        return None if name.startswith("utf") else _SUPERSETS.get(name, name)
    return None


def usual_for(lang: str | None) -> tuple[str, ...]:
    code = re.split("[-_]", (lang or "").lower())[0]
    return next((tuple(names.split()) for codes, names in _USUAL.items() if code in codes.split()), ())


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError) or (
        error.reason == "unexpected end of data" and error.end - error.start > 1
    ):
        raise error
    try:
        return error.object[error.start : error.start + 1].decode("cp1252"), error.start + 1
    except UnicodeDecodeError:
        raise error from None


codecs.register_error(MIXED, _as_cp1252)


def codec_of(encoding: str) -> tuple[str, str]:
    """Python's name for it, and for its handling of errors."""
    return ("utf-8", MIXED) if encoding == MIXED else (encoding, "strict")


def guesses(sample: bytes, likely: Sequence[str] = ()) -> list[str]:
    """The plausible legacy encodings for lines that are not UTF-8, the best first; a `likely` one alone if it fits."""
    import chardet

    detected = chardet.detect_all(sample, ignore_threshold=True, encoding_era=chardet.EncodingEra.ALL)
    confidence = dict.fromkeys([*_ALWAYS_TRIED, *likely, *_RIVALS * (len(sample) < SHORT_SAMPLE)], 0.0)
    for rank, result in enumerate(detected):
        if result["encoding"] and ((name := canonical(result["encoding"])) in confidence or rank < 5):
            confidence[name] = result["confidence"]
    confidence["cp1252"] += _WESTERN_HEAD_START
    scored = []
    for name, score in confidence.items():
        try:
            if not name.startswith("utf") and "a\n".encode(name) == b"a\n":
                scored.append((_oddity(sample.decode(name)), -score, name))
        except UnicodeError:
            continue
    if not scored:
        return []
    # The detector decides among the readings that look about as sane as the sanest.
    sane = [name for _, name in sorted((score, name) for odd, score, name in scored if odd <= min(scored)[0] * 1.5)]
    if fitting := [name for name in sane if name in likely]:
        return [min(fitting, key=likely.index)] if len(sample) < SHORT_SAMPLE else fitting[:1]
    distinct = {sample.decode(name): name for name in reversed(sane)}
    return sorted(distinct.values(), key=sane.index)[: 5 if len(sample) < SHORT_SAMPLE else 1]


def _oddity(text: str) -> int:
    """Count the non-ASCII characters that stand where no writer would put them."""
    text = f" {text} "
    count = 0
    for match in _NON_ASCII.finditer(text):
        before, char, after = text[match.start() - 1], match[0], text[match.end()]
        category = unicodedata.category(char)
        if category in ("Cc", "Co", "Cn"):
            count += 1
        elif category == "Lo" or (char.isalpha() and not unicodedata.name(char, "").startswith("LATIN")):
            count += any(c.isascii() and c.isalpha() for c in (before, after)) or (char.isupper() and before.islower())
        elif char.isalpha():
            count += before.islower() and (char.isupper() or after.isupper())
        elif char not in _INSIDE_WORDS and category[0] != "M" and ord(char) < 0x3000:
            count += before.isalpha() and (after.isalpha() or not after.isascii())
    return count
