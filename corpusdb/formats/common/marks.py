"""The marks that an extractor leaves in its text, since the white space of markup means nothing, and their removal."""

import re
from collections.abc import Collection

import polars as pl

from corpusdb.text.spelling import INVISIBLE, SPACES

PARAGRAPH = "\u2029"
LINE = "\u2028"
# The others are noncharacters, which Unicode keeps for a program's own use.
GAP = "\ufdd0"  # where something was taken out, or two things touch: a space, if a word would else run on
NO_BREAK = "\ufdd1"  # the end of a line or a page that is known to lie inside a word
TURN = "\ufdd2"  # the end of a page or a column: a space, unless a hyphen shows that it lies inside a word

_BREAKS = PARAGRAPH + LINE
_SEVERAL_BREAKS = rf" ?[{_BREAKS}][ {_BREAKS}]*[{_BREAKS}] ?"
_GAP_BEFORE_WORD = rf"([^\s{GAP}(\[„“‘«'’\"/-]){GAP}+(\w)"
_WORD_CHARACTER = re.compile(f"[^{SPACES}{INVISIBLE}{GAP}{NO_BREAK}{TURN}]")

_HYPHENS = "-\u2010\u00ad\u00ac\u2e17"  # the last two are how transcribers write the hyphen of older type
_SPACE = rf"[ \t\r\n{GAP}]"
_TYPOGRAPHIC_BREAK = f"[{LINE}{TURN}{NO_BREAK}]"
_BREAK_RUN = re.compile(f"{_TYPOGRAPHIC_BREAK}(?:{_SPACE}|{_TYPOGRAPHIC_BREAK})*")
_COMPOUND = re.compile(r"\b(\w+)(?=[-\u2010](\w+))")
_MAX_WORD_CHARS = 100
_WORD = re.compile(rf"\w{{0,{_MAX_WORD_CHARS}}}")


def has_words(text: str) -> bool:
    """Whether the text would give any token."""
    return bool(_WORD_CHARACTER.search(text))


def reflow(texts: pl.Series) -> pl.Series:
    """Make each run of the source's white space one space, and the marks into spaces, line ends and blank lines."""
    if texts.str.contains(GAP, literal=True).any():
        for _ in range(2):  # a word of one letter can serve only one match at a time
            texts = texts.str.replace_all(_GAP_BEFORE_WORD, "${1} ${2}")
    texts = texts.str.replace_many({"\n": " ", "\t": " ", "\r": " ", TURN: " ", GAP: "", NO_BREAK: ""})
    texts = texts.str.replace_all("  +", " ")
    texts = texts.str.replace_all(f"{_SEVERAL_BREAKS}| ?{PARAGRAPH} ?", "\n\n")
    texts = texts.str.replace_all(f" ?{LINE} ?", "\n")
    return texts.str.strip_chars(" \n")


def join_broken_words(text: str, conjunctions: Collection[str]) -> str:
    """Mend the words that a printer broke at the end of a line or a page, and leave one mark for each other break.

    `wag-|gon` becomes `waggon`. The hyphen stays in `Anglo-|Saxon`, and in a compound that the text also has within
    a line. Before one of the `conjunctions`, as in `Ein-|und Ausgang`, no word is broken.
    """
    first, *others = _BREAK_RUN.split(text)
    compounds = _Compounds(text)
    pieces = [first]
    for marks, after in zip(_BREAK_RUN.findall(text), others, strict=True):
        before = pieces.pop().rstrip(f" \t\r\n{GAP}")
        head = _word_before_hyphen(before)
        tail = _first_word(after)
        is_inside_word = NO_BREAK in marks
        if head and tail and (is_inside_word or tail not in conjunctions):
            keeps_hyphen = not tail.islower() and not (tail.isupper() and head.isupper() and len(head) > 1)
            pieces.append(before[:-1])
            if keeps_hyphen or compounds.has(head, tail):
                pieces.append("-")
        elif is_inside_word:
            pieces.append(before)
        else:
            pieces += [before, LINE if LINE in marks else " "]
        pieces.append(after)
    return "".join(pieces)


class _Compounds:
    """The pairs of words that a text joins with a hyphen. They are looked for when the first is asked about."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._pairs: set[tuple[str, str]] | None = None

    def has(self, head: str, tail: str) -> bool:
        if self._pairs is None:
            self._pairs = set(_COMPOUND.findall(self._text.lower()))
        return (head.lower(), tail.lower()) in self._pairs


def _first_word(text: str) -> str:
    match = _WORD.match(text)
    return match.group() if match else ""


def _word_before_hyphen(text: str) -> str:
    """The last word of a text that ends in a hyphen; else nothing."""
    if not text.endswith(tuple(_HYPHENS)):
        return ""
    backwards = text[-_MAX_WORD_CHARS:-1][::-1]
    return _first_word(backwards)[::-1]
