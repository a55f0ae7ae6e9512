"""Simple queries: words, tags and wildcards between spaces."""

import re
from collections.abc import Callable, Collection

import polars as pl

from corpusdb.analysis.search.syntax import Atom, Logic, Pattern, Series, mistake, nearest
from corpusdb.text.words import TokeniserRules, tokenise_chunks


def is_simple(query: str) -> bool:
    """It has no bracket or quote. An apostrophe in a word, or before a clitic, is no quote."""
    return not re.search(r"""[\[\]()"]|</?s>|^\s*'[^']*'(\s|%|$)""", query)


def parse(query: str, tags: Collection[str], rules: TokeniserRules, occurs: Callable[[Atom], bool]) -> Pattern:
    """A word in lower case matches any case, and one with a capital only itself."""
    parts: list[Pattern] = []
    for found in re.finditer(r"\S+", query):
        item, at = found[0], found.start()
        flags = "c" if item == item.lower() else ""
        if item == "*":
            parts.append(Logic("&"))
        elif item in tags and re.search(r"\w", item):
            parts.append(Atom("tag", pl.escape_regex(item), "", at))
        elif re.search(r"[*?]", item) and re.search(r"\w", item):
            parts.append(Atom("word", pl.escape_regex(item).replace(r"\*", ".*").replace(r"\?", "."), flags, at))
        else:
            words = [
                Atom("word", pl.escape_regex(w), flags, at)
                for w in tokenise_chunks(pl.Series([item]), rules)[0].split()
            ]
            if tags and re.fullmatch(r"[A-Z][A-Z$]+", item) and not all(map(occurs, words)):
                raise mistake(query, at, f'"{item}" is neither a tag nor a word of the corpus. {nearest(item, tags)}')
            parts += words
    return Series(tuple(parts))
