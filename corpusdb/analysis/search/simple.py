"""Parsing simple queries: words, tags and wildcards between spaces, as in `the ADJ b*`."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import polars as pl

from corpusdb.analysis.search.attributes import WORD
from corpusdb.analysis.search.syntax import ANY_TOKEN, Atom, Choice, Pattern, Series, query_error, suggestion
from corpusdb.store.columns import TAG
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.spelling import normalise
from corpusdb.text.words import tokenise_chunks

# A bracket, a double quote, a sentence's edge, or a first value in single quotes. The apostrophes of don't and 's
# are none of these.
_SIGN_OF_CQL = r"""[\[\]()"]|</?s>|^\s*'([^']|'')*'(\s|%|$)"""
_ESCAPE = r"\\([^\w\s])"  # a sign that is meant as it is; before anything else, a backslash is itself
_WILDCARDS = {"*": ".*", "?": "."}
_LIKE_A_TAG = r"[A-Z][A-Z$]+"


def is_simple(query: str) -> bool:
    """Whether a query is a simple one, and not CQL."""
    return not re.search(_SIGN_OF_CQL, _with_escapes_as_letters(query))


def parse(query: str, tags: Collection[str], rules: TokeniserRules, occurs: Callable[[Atom], bool]) -> Pattern:
    """The tree of a simple query. Words are split by `rules`, as the corpus was, so `don't` is two tokens.

    `occurs` says whether the corpus has a word. It tells a mistyped tag, such as NOUNS, from a word such as NATO.
    """
    parts: list[Pattern] = []
    for match in re.finditer(r"\S+", query):
        term = match.group()
        at = match.start()
        signs = _with_escapes_as_letters(term)
        has_letter_or_digit = bool(re.search(r"\w", signs))  # so that ? and . alone are words
        if term == "*":
            parts.append(ANY_TOKEN)
        elif has_letter_or_digit and term in tags:
            parts.append(Atom(TAG.name, pl.escape_regex(term), at=at))
        elif has_letter_or_digit and re.search(r"[*?]", signs):
            parts.append(_wildcard_atom(term, at))
        else:
            words = _word_atoms(term, at, rules)
            if tags and re.fullmatch(_LIKE_A_TAG, term) and not all(occurs(word) for word in words):
                reason = f'"{term}" is neither a tag nor a word of the corpus. {suggestion(term, tags)}'
                raise query_error(query, at, reason)
            parts += _with_either_stop(words, rules)
    return Series(tuple(parts))


def split_words(text: str, rules: TokeniserRules) -> list[str]:
    """The tokens of a few words."""
    chunks = pl.Series(text.split(), dtype=pl.String)
    return " ".join(tokenise_chunks(chunks, rules)).split()


def _with_escapes_as_letters(text: str) -> str:
    """The text with only those signs that may have a meaning in a query."""
    return re.sub(_ESCAPE, "x", text)


def _wildcard_atom(term: str, at: int) -> Atom:
    pieces = []
    for escaped, character in re.findall(f"{_ESCAPE}|(.)", _spelling(term)):
        pieces.append(_WILDCARDS.get(character) or pl.escape_regex(escaped or character))
    return Atom(WORD, "".join(pieces), flags=_case_flags(term), at=at)


def _word_atoms(term: str, at: int, rules: TokeniserRules) -> list[Atom]:
    words = split_words(re.sub(_ESCAPE, r"\1", term), rules)
    return [Atom(WORD, pl.escape_regex(_spelling(word)), flags=_case_flags(term), at=at) for word in words]


def _with_either_stop(words: list[Atom], rules: TokeniserRules) -> list[Pattern]:
    """An ordinal's full stop, or that of a name like "Jan.", is a token of its own only in some places."""
    if len(words) != 2 or words[1].pattern != r"\.":
        return [*words]
    word, stop = words
    if not (word.pattern.lower() in rules.names or (rules.ordinal_stop and word.pattern.isdigit())):
        return [*words]
    return [Choice((replace(word, pattern=word.pattern + stop.pattern), Series((word, stop))))]


def _spelling(word: str) -> str:
    """It is found before the word is escaped, which would hide its entities."""
    return normalise(pl.Series([word])).item()


def _case_flags(term: str) -> str:
    """A term in lower case matches any case, and one with a capital only itself."""
    return "c" if term == term.lower() else ""
