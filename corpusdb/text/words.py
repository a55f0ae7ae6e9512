"""Cutting runs of non-space characters ("chunks") into tokens, for a whole column of distinct chunks at once."""

import re
from collections.abc import Iterable
from functools import cache

import msgspec
import polars as pl
import pyarrow as pa

from corpusdb.native.arrays import offsets_of
from corpusdb.text.spelling import ENTITY, INVISIBLE, LINE_BREAK, character_of

MAX_TOKEN_CHARS = 100_000  # a longer token is split
# Unicode's white space, and the two invisible characters that only ever separate: zero-width space and the BOM.
SPACES = "".join(chr(code) for code in range(0x3001) if chr(code).isspace()) + "\u200b\ufeff"


class TokeniserRules(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The language's part in tokenising: `[tokeniser]` in a pack. Words are lower case, with no final full stop."""

    titles: tuple[str, ...] = ()  # abbreviations that never end a sentence
    abbreviations: tuple[str, ...] = ()  # abbreviations that may end one
    capital_abbreviations: tuple[str, ...] = ()  # abbreviations only with a capital, being words otherwise
    sentence_starters: tuple[str, ...] = ()  # with a capital, these end the sentence after an abbreviation
    before_numbers: tuple[str, ...] = ()  # a full stop between one of these and a number ends no sentence
    letter_words: tuple[str, ...] = ()  # single capitals that are words, not initials
    clitics: tuple[str, ...] = ()  # endings that are tokens of their own
    elisions: tuple[str, ...] = ()  # beginnings that are tokens of their own
    endings: tuple[str, ...] = ()  # patterns for the end of a word, whose last group is a token of its own
    before_stops: tuple[str, ...] = ()  # abbreviations whose full stop is a token, and ends no sentence
    splits: tuple[str, ...] = ()  # words to cut, written with a space at the cut
    keep: tuple[str, ...] = ()  # words never to cut
    split_hyphens: bool = False
    hyphen_prefixes: tuple[str, ...] = ()  # these keep their hyphen where others are split
    units: tuple[str, ...] = ()  # split from a number that they follow
    capital_words: tuple[str, ...] = ()  # function words that may have a capital anywhere
    farewells: tuple[str, ...] = ()  # with a comma, these end the sentence before a signature
    conjunctions: tuple[str, ...] = ()  # before one of these, a hyphen that ends a line breaks no word
    colon_before_sentence: bool = False  # whether a quotation or a capital after a colon starts a sentence
    ordinal_stop: bool = False  # a full stop after one or two digits makes an ordinal


_MARK = r"\p{gcb=Extend}\p{gcb=SpacingMark}\u200d"
_RUN = rf"[\p{{L}}\p{{N}}][\p{{L}}\p{{N}}{_MARK}\u00ad\u2060]*"
_APOSTROPHE = "['’`´]"
_END = r"(?-u:\b)"
_PICTURE = rf"\p{{Extended_Pictographic}}(?:[{_MARK}]*\u200d\p{{Extended_Pictographic}})*|\p{{Regional_Indicator}}{{2}}"
_URL_TAIL = r"""(?:[^<>"()\[\]]|\([^<>"()]{0,100}\))*(?:[^<>"()\[\].,;:!?'’”»*…]|\([^<>"()]{0,100}\))"""
_DOMAINS = "com|org|net|edu|gov|mil|info|biz|io|co\\.uk|docx?|xlsx?|pptx?|pdf|html?|txt|csv|jpe?g|png|gif|zip|exe|php"
# Repetitions that can fail late are bounded, which keeps tokenising linear in the input.
_ADDRESSES = [
    rf"(?i-u:(?:https?|ftp)://|www\.|mailto:){_URL_TAIL}",
    r"[A-Za-z0-9][A-Za-z0-9._%+-]{0,63}@[A-Za-z0-9][A-Za-z0-9_-]*(?:\.[A-Za-z0-9-]+)*",
    r"^[a-z]{2,20}(?:\.[a-z]{2,20}){2,5}$",
    rf"[A-Za-z0-9][A-Za-z0-9._-]{{0,63}}\.(?i-u:{_DOMAINS}){_END}(?:/{_URL_TAIL})?",
]
_NUMBERS = [
    r"(?:1-)?[0-9]{3}[-/][0-9]{3}-[0-9]{4}",  # telephone numbers
    rf"[0-9]{{3}}-[0-9]{{4}}{_END}|[0-9]{{5}}-[0-9]{{4}}{_END}|[0-9]-[0-9]{{4}}{_END}",
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}-[0-9]{1,2}-[0-9]{2,4}",  # dates
    r"[0-9]+(?:[.,:/][0-9]+)+|^\.[0-9]+",
    rf"^['’][0-9]{{2}}s?{_END}|[0-9]+['’]s{_END}",
]
_VALUE = r"""(?:"[^"<>\n]*"|'[^'<>\n]*'|[A-Za-z0-9]+)"""
TAG = rf"</?[A-Za-z][A-Za-z0-9]{{0,15}}(?:[ \x1f]+[A-Za-z:-]+={_VALUE})*[ \x1f]?/?>"
INNER_SPACE = "\x1f"  # stands for a space inside a chunk, since a real one marks a cut
_SIGNS = [
    r"[A-Z]{1,3}\$|^[CcGg]\+\+|^[CFJ]#",
    rf"\p{{Lu}}\p{{L}}+(?:[:*]|/-?)in(?:nen)?{_END}",  # both genders in one German word
    r"(?:[0-9]+|\p{L}{1,4})\.[ºª]s?",
]
_EMOTICONS = r"^[:;=][-^']?[DPpOo/\\|]$|[:;]-?[()]+$|^=[()]$|\^_*\^|^<3+$|^[-oO]_+[-oO]$"
# Every tag, address and number has one of these. Without those kinds the pattern's automaton is far smaller.
_NOT_PROSE = r"[0-9@</]|\.[A-Za-z]|(?i-u:www\.|mailto:)"
_DISGUISED = re.compile(f"{ENTITY}|{LINE_BREAK}|[{INVISIBLE}]")
_PUNCTUATION = r"[.!?…]+|-+|\*+|=+|_+|~+|\++|<+|>+|\$+|#+|,+|''|``|’’|‘’"


def _any_of(words: Iterable[str]) -> str:
    """A case-blind pattern for the words, longest first, with either apostrophe."""
    patterns = [pl.escape_regex(word).replace("'", _APOSTROPHE) for word in sorted(words, key=len, reverse=True)]
    return f"(?i:{'|'.join(patterns)})" if patterns else r"[^\s\S]"


@cache
def _token_pattern(rules: TokeniserRules, is_prose: bool) -> str:
    """One alternative per kind of token; the first that matches wins, and the last matches anything."""
    word = rf"{_RUN}(?:(?:{_APOSTROPHE}|_+|·){_RUN})*"
    if rules.split_hyphens:
        compound = rf"(?:{_any_of(rules.hyphen_prefixes)}[-‐‑])*{word}"
    else:
        compound = rf"{word}(?:[-‐‑]{word})*"
    capitalised = "|".join(pl.escape_regex(w.capitalize()) for w in rules.capital_abbreviations) or r"[^\s\S]"
    kept = [_any_of([word]) + (_END if re.search("[a-z0-9]$", word) else "") for word in rules.keep]
    initial = "".join(pl.escape_regex(letter.upper()) for letter in rules.letter_words)
    abbreviations = rules.titles + rules.abbreviations
    kinds = [
        TAG,
        *_ADDRESSES,
        *_SIGNS,
        _EMOTICONS,
        *kept,
        rf"(?:{_any_of(w for w in abbreviations if '.' in w)})\.",
        rf"(?:[A-Za-z]\.){{2,}}(?:[A-Za-z]{_END})?|[A-Za-z]\.[A-Za-z]{_END}",
        rf"(?:{_any_of(abbreviations)}|{capitalised})\.(?:\.\.+)?",
        *([] if rules.before_stops else [rf"^[\p{{Lu}}--[0{initial}]]\p{{M}}*\.$"]),
        *_NUMBERS,
        *([r"^[0-9]{1,2}\.$"] if rules.ordinal_stop else []),
        rf"^{_any_of(c for c in rules.clitics if c.startswith(chr(39)))}{_END}",
        rf"[A-Z]{{1,3}}&[A-Z]{{1,3}}{_END}|^[@#][A-Za-z][A-Za-z0-9_]+",
        compound,
        _PUNCTUATION,
        _PICTURE,
        "(?s:.)",
    ]
    kinds = [kind for kind in kinds if not is_prose or kind not in (TAG, *_ADDRESSES, *_NUMBERS)]
    return rf"\p{{gcb=Prepend}}*(?:{'|'.join(kinds)})[{_MARK}]*"


def _cut_words(tokens: pl.Series, rules: TokeniserRules) -> pl.Series:
    """Put a space at each cut inside a word: before clitics and units, after elisions, and in listed splits."""
    lower = tokens.str.to_lowercase()
    whole = lower.str.replace_all(_APOSTROPHE, "'").is_in(list(rules.keep)) | tokens.str.contains("[/@<]")
    cut = tokens.str.replace(r"^(.*[^.])(\.\.\.+)$", "$1 $2")
    cut = cut.str.replace(rf"^([0-9]+)({_any_of(rules.units)})$", "$1 $2")
    clitic = _any_of(rules.clitics)
    cut = cut.str.replace(rf"^(\p{{L}}.*?|.*?\p{{L}})({clitic})({clitic})?$", "$1 $2 $3").str.strip_chars_end(" ")
    cut = cut.str.replace(rf"^({_any_of(rules.elisions)})(\p{{L}})", "$1 $2")
    for ending in rules.endings:
        found = cut.str.extract(f"(?i){ending}$")
        cut = (cut.str.strip_suffix(found) + " " + found).fill_null(cut)
    place = lower.replace_strict(
        {w.replace(" ", ""): w.index(" ") for w in rules.splits}, default=None, return_dtype=pl.Int64
    )
    frame = pl.DataFrame({"token": tokens, "cut": cut, "whole": whole, "place": place})
    token, at = pl.col("token"), pl.col("place")
    listed = token.str.head(at) + " " + token.str.slice(at)
    return frame.select(pl.when("whole").then(token).when(at.is_not_null()).then(listed).otherwise("cut")).to_series()


def tokenise_chunks(chunks: pl.Series, rules: TokeniserRules) -> pl.Series:
    """Each chunk with a space between its tokens. No character is changed, added or dropped besides those spaces."""
    if not len(rows := chunks.str.contains(_DISGUISED.pattern).arg_true()):
        return _cut_plain(chunks, rules)
    written = [re.findall(f"(?s){_DISGUISED.pattern}|.", chunk) for chunk in chunks.gather(rows)]
    read = [[_as_read(unit) for unit in units] for units in written]
    cut = _cut_plain(chunks.clone().scatter(rows, ["".join(letters) or "_" for letters in read]), rules)
    return cut.scatter(rows, list(map(_cut_alike, written, read, cut.gather(rows))))


def _as_read(unit: str) -> str:
    """The character that an entity stands for; nothing for a line break or an invisible mark."""
    if unit.startswith("&") and len(unit) > 1:
        character = character_of(unit)
        if character == unit:
            return "_"
        return "" if re.match(f"[{INVISIBLE}]", character) else character.replace(" ", "\xa0")
    return "" if _DISGUISED.fullmatch(unit) else unit


def _cut_alike(written: list[str], read: list[str], cut: str) -> str:
    """Cut the written units where their reading is cut. What is not seen stays with a neighbour."""
    pieces, at, is_seen = [], 0, False
    for unit, letter in zip(written, read, strict=True):
        if letter and cut[at] == " ":
            at += 1
            pieces += [" "] * (is_seen and letter not in SPACES)
        pieces.append(unit)
        at, is_seen = at + len(letter), is_seen or letter not in SPACES
    return "".join(pieces)


def _cut_plain(chunks: pl.Series, rules: TokeniserRules) -> pl.Series:
    # Most chunks are a plain word, perhaps with one mark after it, and need none of the patterns.
    words = chunks.str.strip_chars_end(".,;:")
    marks = chunks.str.len_bytes() - words.str.len_bytes()
    special = [*rules.titles, *rules.abbreviations, *rules.capital_abbreviations, *rules.keep]
    listed = words.str.to_lowercase().is_in([word.replace(" ", "").rstrip(".") for word in (*rules.splits, *special)])
    plain = words.str.contains(r"^\p{L}\p{L}+$") & (marks <= 1) & ~listed
    endings = "|".join(f"(?i:{ending})$" for ending in rules.endings) or r"[^\s\S]"
    if rules.endings:
        plain &= ~words.str.contains(endings)
    chunks = (words + " " + chunks.str.tail(1)).zip_with(plain & (marks == 1), chunks)
    hard = (~plain).arg_true()
    if not len(hard):
        return chunks
    is_prose = ~chunks.gather(hard).str.contains(_NOT_PROSE)
    parts = {kind: hard.filter(is_prose == kind) for kind in (True, False)}
    lists = pl.concat(
        [chunks.gather(rows).str.extract_all(_token_pattern(rules, kind)) for kind, rows in parts.items()]
    )
    hard = pl.concat(parts.values())
    tokens = lists.explode()
    candidates = tokens.str.contains(rf"{_APOSTROPHE}|^[0-9]+[^0-9]|[^.]\.\.\.|\p{{L}}-\p{{L}}|{endings}")
    candidates |= tokens.str.to_lowercase().is_in([word.replace(" ", "") for word in rules.splits])
    if len(inner := candidates.arg_true()):
        tokens = tokens.scatter(inner, _cut_words(tokens.gather(inner), rules))
    regrouped = pa.LargeListArray.from_arrays(offsets_of(lists.list.len().to_numpy()), tokens.to_arrow())
    return chunks.clone().scatter(hard, pl.Series(regrouped).list.join(" "))
