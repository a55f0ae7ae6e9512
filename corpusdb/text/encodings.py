"""Naming the encoding of a byte stream: by its mark where it has one, otherwise by a checked guess."""

import codecs
import re
import unicodedata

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


def guess(sample: bytes) -> str | None:
    """The most plausible legacy encoding for lines that are not UTF-8; None if none reads them."""
    import chardet

    detected = chardet.detect_all(sample, ignore_threshold=True, encoding_era=chardet.EncodingEra.ALL)
    confidence = dict.fromkeys(_ALWAYS_TRIED, 0.0)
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
        return None
    # The detector decides among the readings that look about as sane as the sanest.
    sanest = min(scored)[0]
    return min((score, name) for oddity, score, name in scored if oddity <= sanest * 1.5)[1]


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
