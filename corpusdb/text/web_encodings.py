"""The encodings that pages and XML files state, understood as browsers understand them (the WHATWG's table)."""

import re

from corpusdb.errors import UsageError
from corpusdb.text.encodings import HEAD_BYTES, canonical

_STATEMENT = rb"""(?i)<(?:\?xml[^>]+encoding|meta[^>]+charset)\s*=\s*["']?(?P<label>[\w:.-]+)"""
# Browsers decode each of these as the larger one. The last two are reached by Python's spellings, such as latin-1.
_SUPERSETS = {"gbk": "gb18030", "iso8859-1": "cp1252", "ascii": "cp1252"}
_NO_CODECS = ("replacement", "x-user-defined")  # the table's names for what is not to be read as text


def from_label(label: str) -> str | None:
    """The legacy encoding of a label: cp1254 for `iso-8859-9`. None for UTF-8 and its kin, and for an unknown one."""
    import webencodings

    known = webencodings.lookup(label)
    if known and known.name not in _NO_CODECS:
        label = known.codec_info.name
    try:
        name = canonical(label)  # XML may name encodings that browsers lack
    except (UsageError, ValueError):
        return None
    return None if name.startswith("utf") else _SUPERSETS.get(name, name)


def from_markup(head: bytes) -> str | None:
    """The legacy encoding that a page or an XML file says it has. It counts only where the bytes are not UTF-8."""
    match = re.search(_STATEMENT, head[:HEAD_BYTES])
    return from_label(match["label"].decode()) if match else None
