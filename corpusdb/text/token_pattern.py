"""The regular expression that finds the tokens in a chunk, built from a language's rules.

It has an alternative for each kind of token. The first that matches wins, and the last matches any character. Polars
runs it, so the syntax is that of Rust's `regex`. Since it sees one chunk at a time, ^ and $ stand for white space.
Repetitions that can fail late are bounded, which keeps tokenising linear in the input.
"""

import re
from collections.abc import Iterable
from functools import cache

import polars as pl

from corpusdb.text.rules import TokeniserRules

APOSTROPHE = "['’`´]"
NOTHING = r"[^\s\S]"  # never matches
INNER_SPACE = "\x1f"  # stands for a space inside a chunk, since a real one marks a split

_COMBINING = r"\p{gcb=Extend}\p{gcb=SpacingMark}\u200d"  # for a character class: accents, vowel signs and joiners
_WORD_END = r"(?-u:\b)"
_HYPHEN = "[-‐‑]"
_ALPHANUMERICS = rf"[\p{{L}}\p{{N}}][\p{{L}}\p{{N}}{_COMBINING}\u00ad\u2060]*"
_WORD = rf"{_ALPHANUMERICS}(?:(?:{APOSTROPHE}|_+|·){_ALPHANUMERICS})*"  # dog  won't  snake_case  col·legi

_ATTRIBUTE_VALUE = r"""(?:"[^"<>\n]*"|'[^'<>\n]*'|[A-Za-z0-9]+)"""
HTML_TAG = rf"</?[A-Za-z][A-Za-z0-9]{{0,15}}(?:[ \x1f]+[A-Za-z:-]+={_ATTRIBUTE_VALUE})*[ \x1f]?/?>"  # <a href="x">

# The rest of a URL. It may hold a pair of brackets, and does not end in punctuation.
_URL_TAIL = r"""(?:[^<>"()\[\]]|\([^<>"()]{0,100}\))*(?:[^<>"()\[\].,;:!?'’”»*…]|\([^<>"()]{0,100}\))"""
_DOMAINS = r"com|org|net|edu|gov|mil|info|biz|io|co\.uk"
_FILE_TYPES = "docx?|xlsx?|pptx?|pdf|html?|txt|csv|jpe?g|png|gif|zip|exe|php"
_ADDRESSES = [
    # https://example.org/a?b=1
    rf"(?i-u:(?:https?|ftp)://|www\.|mailto:){_URL_TAIL}",
    # ann.lee@example.org
    r"[A-Za-z0-9][A-Za-z0-9._%+-]{0,63}@[A-Za-z0-9][A-Za-z0-9_-]*(?:\.[A-Za-z0-9-]+)*",
    # alt.animals.cat
    r"^[a-z]{2,20}(?:\.[a-z]{2,20}){2,5}$",
    # example.com/about  report.pdf
    rf"[A-Za-z0-9][A-Za-z0-9._-]{{0,63}}\.(?i-u:{_DOMAINS}|{_FILE_TYPES}){_WORD_END}(?:/{_URL_TAIL})?",
]
_WORDS_WITH_SIGNS = [
    r"[A-Z]{1,3}\$",  # US$
    r"^[CcGg]\+\+|^[CFJ]#",  # C++  C#
    rf"\p{{Lu}}\p{{L}}+(?:[:*]|/-?)in(?:nen)?{_WORD_END}",  # both genders in one German word: Lehrer:innen
    r"(?:[0-9]+|\p{L}{1,4})\.[ºª]s?",  # 2.º  D.ª
]
_EMOTICONS = [
    r"^[:;=][-^']?[DPpOo/\\|]$",  # :-D
    r"[:;]-?[()]+$|^=[()]$",  # :)  =(
    r"\^_*\^|^<3+$|^[-oO]_+[-oO]$",  # ^_^  <3  o_O
]
_NUMBERS = [
    r"(?:1-)?[0-9]{3}[-/][0-9]{3}-[0-9]{4}",  # a telephone number: 1-800-555-0100
    rf"[0-9]{{3}}-[0-9]{{4}}{_WORD_END}",  # a local one: 555-0100
    rf"[0-9]{{5}}-[0-9]{{4}}{_WORD_END}",  # a ZIP code: 77002-7361
    rf"[0-9]-[0-9]{{4}}{_WORD_END}",  # an extension: 3-0100
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}-[0-9]{1,2}-[0-9]{2,4}",  # 2024-01-31  1-31-24
    r"[0-9]+(?:[.,:/][0-9]+)+|^\.[0-9]+",  # 3.50  10:30  1/2  .5
    rf"^['’][0-9]{{2}}s?{_WORD_END}|[0-9]+['’]s{_WORD_END}",  # '90s  1990's
]
_DOTTED_LETTERS = rf"(?:[A-Za-z]\.){{2,}}(?:[A-Za-z]{_WORD_END})?|[A-Za-z]\.[A-Za-z]{_WORD_END}"  # U.S.  U.S.A  a.m
_AMPERSAND_NAME = rf"[A-Z]{{1,3}}&[A-Z]{{1,3}}{_WORD_END}"  # AT&T
_HANDLE = r"^[@#][A-Za-z][A-Za-z0-9_]+"  # @ann  #news
_PUNCTUATION = r"[.!?…]+|-+|\*+|=+|_+|~+|\++|<+|>+|\$+|#+|,+|''|``|’’|‘’"  # ?!  --  ''
_EMOJI = rf"\p{{Extended_Pictographic}}(?:[{_COMBINING}]*\u200d\p{{Extended_Pictographic}})*"
_FLAG = r"\p{Regional_Indicator}{2}"
_ANY_CHARACTER = "(?s:.)"

# Most chunks are prose: they hold no HTML tag, address or number. Without those kinds of token, the pattern's
# automaton is far smaller and faster. Every token of those kinds has a match of NOT_PROSE.
_NOT_PROSE_KINDS = (HTML_TAG, *_ADDRESSES, *_NUMBERS)
NOT_PROSE = r"[0-9@</]|\.[A-Za-z]|(?i-u:www\.|mailto:)"


@cache
def token_pattern(rules: TokeniserRules, is_prose: bool) -> str:
    """The pattern of one token, with its combining marks. With `is_prose`, it only suits chunks that are prose."""
    kinds = _token_kinds(rules)
    if is_prose:
        kinds = [kind for kind in kinds if kind not in _NOT_PROSE_KINDS]
    return rf"\p{{gcb=Prepend}}*(?:{'|'.join(kinds)})[{_COMBINING}]*"


def any_of(words: Iterable[str]) -> str:
    """A pattern for the words, longest first, in any case and with any kind of apostrophe."""
    longest_first = sorted(words, key=len, reverse=True)
    patterns = [pl.escape_regex(word).replace("'", APOSTROPHE) for word in longest_first]
    return f"(?i:{'|'.join(patterns)})" if patterns else NOTHING


def _token_kinds(rules: TokeniserRules) -> list[str]:
    """A pattern for each kind of token, in the order in which they are tried."""
    kinds = [HTML_TAG, *_ADDRESSES, *_WORDS_WITH_SIGNS, *rules.patterns, *_EMOTICONS]
    kinds += [_kept_word(word) for word in rules.keep]
    kinds += _abbreviations(rules)
    if not rules.before_stops:  # a language that splits the stop from abbreviations splits it from initials too
        kinds.append(_initial(rules))
    kinds += _NUMBERS
    kinds += [_lone_clitic(rules), _AMPERSAND_NAME, _HANDLE, _compound(rules)]
    kinds += [_PUNCTUATION, _EMOJI, _FLAG, _ANY_CHARACTER]
    return kinds


def _kept_word(word: str) -> str:
    """A word that the pack never splits: b/c."""
    pattern = any_of([word])
    if re.search("[a-z0-9]$", word):
        pattern += _WORD_END
    return pattern


def _abbreviations(rules: TokeniserRules) -> list[str]:
    """Abbreviations with their full stop. Those with a stop inside come first, so that "Ph.D." is not split."""
    listed = rules.titles + rules.abbreviations
    with_inner_stop = any_of(word for word in listed if "." in word)
    capitalised = "|".join(pl.escape_regex(word.capitalize()) for word in rules.capital_abbreviations) or NOTHING
    return [
        rf"(?:{with_inner_stop})\.",
        _DOTTED_LETTERS,
        rf"(?:{any_of(listed)}|{capitalised})\.(?:\.\.+)?",  # "etc..." is matched whole, and split later
    ]


def _initial(rules: TokeniserRules) -> str:
    """A capital and a full stop, as in "J. Smith", unless the capital is a word, as in "So do I."."""
    words = "".join(pl.escape_regex(letter.upper()) for letter in rules.letter_words)
    return rf"^[\p{{Lu}}--[0{words}]]\p{{M}}*\.$"  # the 0 keeps the subtracted class from being empty


def _lone_clitic(rules: TokeniserRules) -> str:
    """A clitic that the writer has already split off: "Ann 's"."""
    clitics = any_of(clitic for clitic in rules.clitics if clitic.startswith("'"))
    return f"^{clitics}{_WORD_END}"


def _compound(rules: TokeniserRules) -> str:
    """A word, with the hyphens that the language keeps: all of them, or those after a prefix, as in "e-mail"."""
    if rules.split_hyphens:
        return f"(?:{any_of(rules.hyphen_prefixes)}{_HYPHEN})*{_WORD}"
    return f"{_WORD}(?:{_HYPHEN}{_WORD})*"
