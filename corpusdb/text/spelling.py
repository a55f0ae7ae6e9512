"""The spelling under which a form is tagged, counted and searched. Stored forms stay the source's own."""

import html
import re
import unicodedata
from typing import Any

import polars as pl

_LAST_SPACE = 0x3000  # the ideographic space
# Unicode's white space, and the two invisible characters that only ever separate: zero-width space and the BOM.
SPACES = "".join(chr(code) for code in range(_LAST_SPACE + 1) if chr(code).isspace()) + "\u200b\ufeff"
# For a character class: the soft hyphen, the word joiner, marks of direction and the like. The zero-width joiners
# are not among them, being part of some scripts' spelling.
INVISIBLE = r"\u00ad\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\u061c\u180e\u034f"
ENTITY = r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});"  # of HTML: &amp; &#39; &#x27;
LINE_BREAK = r"[-\u2010\u00ad][ \t\x1f]*\r?\n[ \t\x1f]*"  # inside a word that is hyphenated at a line's end

# Each letter that a language also writes as another, with that other: ("ё", "е"). With WORD_END after it, only there.
Letters = tuple[tuple[str, str], ...]
WORD_END = "$"

_UNUSUAL_CHARACTER = r"[^ -%'-~À-ſЀ-џ]"  # an ampersand, or what is not printable ASCII or a common letter
_REPLACEMENTS = {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "’": "'", "ʼ": "'"}


def normalise(forms: pl.Series) -> pl.Series:
    """Give the different spellings of a word one form, so that `ﬁn’s` and `fin&#39;s` are both `fin's`.

    It decodes entities, drops invisible marks and line breaks, composes accents, and replaces ligatures and curly
    apostrophes. A form of which nothing would be left stays as it is.
    """
    rows = forms.to_frame().select_seq(pl.first().str.contains(_UNUSUAL_CHARACTER).arg_true()).to_series()
    if not len(rows):
        return forms
    written = forms.gather(rows)
    spelled = pl.first().str.replace_all(f"{LINE_BREAK}|[{INVISIBLE}]", "")
    spelled = spelled.str.normalize("NFC")
    spelled = spelled.str.replace_many(_REPLACEMENTS)
    spelled = spelled.str.strip_chars()
    spellings = _decode_entities(written).to_frame().select_seq(spelled).to_series()
    return forms.clone().scatter(rows, spellings.zip_with(spellings != "", written))


def letters_in(settings: dict[str, Any]) -> Letters:
    """Those of a model's language, from the model's settings."""
    return tuple((old, new) for old, new in settings.get("letters", ()))


def with_letters(forms: pl.Series, letters: Letters) -> pl.Series:
    """Normalised forms, or phrases of them, with one spelling for the letters that have two in their language."""
    if not letters:
        return forms
    rows = forms.str.contains_any([old.removesuffix(WORD_END) for old, _ in letters]).fill_null(False).arg_true()
    written = forms.gather(rows)
    spelled = written.str.replace_many({old: new for old, new in letters if not old.endswith(WORD_END)})
    for old, new in letters:
        if old.endswith(WORD_END):
            spelled = spelled.str.replace_all(rf"\B{pl.escape_regex(old.removesuffix(WORD_END))}\b", new)
    return forms.clone().scatter(rows, spelled.zip_with(spelled != "", written))


def unaccented(letter: str) -> str:
    return unicodedata.normalize("NFD", letter)[0]


def character_of(entity: str) -> str:
    """The character that an HTML entity names, or the entity itself if it names none."""
    character = html.unescape(entity)
    return character if len(character) == 1 else entity


def _decode_entities(forms: pl.Series) -> pl.Series:
    rows = forms.str.contains(ENTITY).arg_true()
    if not len(rows):
        return forms
    decoded = [re.sub(ENTITY, lambda match: character_of(match.group()), form) for form in forms.gather(rows)]
    return forms.clone().scatter(rows, decoded)
