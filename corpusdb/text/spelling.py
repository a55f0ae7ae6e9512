"""The spelling under which a form is tagged, counted and searched. Stored forms stay the source's own."""

import html
import re

import polars as pl

# Soft hyphen, word joiner, marks of direction and the like. The zero-width joiners are part of some scripts' spelling.
INVISIBLE = r"\u00ad\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\u061c\u180e\u034f"
ENTITY = r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});"
LINE_BREAK = r"[-\u2010\u00ad][ \t\x1f]*\r?\n[ \t\x1f]*"  # inside a word that is broken at a line's end
_LIGATURES = {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "’": "'", "ʼ": "'"}


def normalise(forms: pl.Series) -> pl.Series:
    """Two spellings of a word become one: entities, invisible marks, line breaks, composition and apostrophes."""
    unusual = forms.str.contains(r"[^ -%'-~]").fill_null(False).arg_true()
    if not len(unusual):
        return forms
    written = spelled = forms.gather(unusual)
    if len(marked := spelled.str.contains(ENTITY).arg_true()):
        spelled = spelled.clone().scatter(marked, [unescaped(form) for form in spelled.gather(marked)])
    spelled = spelled.str.replace_all(f"{LINE_BREAK}|[{INVISIBLE}]", "").str.normalize("NFC")
    spelled = spelled.str.replace_many(_LIGATURES).str.strip_chars()
    return forms.clone().scatter(unusual, spelled.zip_with(spelled != "", written))


def unescaped(text: str) -> str:
    return re.sub(ENTITY, lambda found: character_of(found[0]), text)


def character_of(entity: str) -> str:
    """The entity itself if it names no character."""
    character = html.unescape(entity)
    return character if len(character) == 1 else entity
