"""Why a query found nothing, where the reason is that the corpus has one of its words as several tokens.

A hint is given only once its query has been tried, and has a match.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from corpusdb.analysis.search.attributes import WORD
from corpusdb.analysis.search.query import Query, occurs
from corpusdb.analysis.search.regexes import matching_values
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.simple import split_words
from corpusdb.analysis.search.syntax import Atom, Series
from corpusdb.languages.pack import Pack
from corpusdb.store.shards import Shard
from corpusdb.text.spelling import normalise

_MAX_HINTS = 3
_MAX_WORDS_TRIED = 10  # of a query
_MAX_TOKENS = 8  # of one word
_LIST_OF_WORDS = r"(?:\\\W|[^\\+*?()\[\]{}^$])+"  # a full stop is more often meant as it is than as any letter
_RANGE_ROW = r"(?m)^([0-9]+)-([0-9]+)\t([^\t]*)\t"  # of CoNLL-U: its first word, its last, and its form
_OTHER_LINES = "lines_before"  # the input column that keeps range rows


class _Split(NamedTuple):
    """A written word, and the tokens that stand for it."""

    word: str
    tokens: list[str]


def hints_for(query: Query) -> list[str]:
    """For a query with no match: what to write in place of each word that the corpus has only in parts."""
    words = [word for atom in query.automaton.atoms if atom.attribute == WORD for word in _listed_words(atom)]
    hints = [hint for word in words[:_MAX_WORDS_TRIED] if (hint := _hint_for(word, query.scope))]
    return list(dict.fromkeys(hints))[:_MAX_HINTS]


def _listed_words(atom: Atom) -> list[Atom]:
    """An atom for each word of a list such as "cannot|can't". Any other pattern stays whole."""
    if not re.fullmatch(_LIST_OF_WORDS, atom.pattern):
        return [atom]
    return [replace(atom, pattern=pattern) for pattern in re.findall(r"(?:\\.|[^|])+", atom.pattern)]


def _hint_for(word: Atom, scope: Scope) -> str | None:
    for split in _splits_of(word, scope):
        tokens = [replace(word, pattern=_escaped(token)) for token in split.tokens]
        if 1 < len(tokens) <= _MAX_TOKENS and not occurs(word, scope) and occurs(Series(tuple(tokens)), scope):
            cql = " ".join(map(_as_cql, tokens))
            return f'the corpus has "{split.word}" as {len(tokens)} tokens. This finds it: {cql}'
    return None


def _splits_of(word: Atom, scope: Scope) -> Iterator[_Split]:
    """The ways in which a word may have been split: by the tokeniser, and then by the makers of a treebank."""
    if re.fullmatch(_LIST_OF_WORDS, word.pattern):
        text = re.sub(r"\\(.)", r"\1", word.pattern)
        yield _Split(text, split_words(text, Pack(scope.corpus.lang).tokeniser))
    shards = [shard for shard in scope.shards() if _OTHER_LINES in shard.input_columns]
    if not shards or occurs(word, scope):
        return
    for shard in shards:
        if split := _split_by_range_row(word, scope, shard):
            yield split
            return


def _split_by_range_row(word: Atom, scope: Scope, shard: Shard) -> _Split | None:
    """The first range row in a shard whose form matches, such as "au" above "à" and "le"."""
    tokens = pl.DataFrame(scope.read(shard, [WORD, _OTHER_LINES])).cast(pl.String)
    fields = pl.col(_OTHER_LINES).str.extract_groups(_RANGE_ROW).struct.rename_fields(["first", "last", "form"])
    ranges = tokens.select(fields.struct.unnest()).with_row_index("row").drop_nulls()
    matching = ranges.filter(matching_values(word, normalise(ranges["form"])))
    if matching.is_empty():
        return None
    row, first, last, form = matching.row(0)
    return _Split(form, tokens[WORD].slice(row, int(last) - int(first) + 1).to_list())


def _escaped(token: str) -> str:
    """A pattern for a token, with no more backslashes than CQL needs."""
    return re.sub(r'[\\.+*?()|\[\]{}^$"]', r"\\\g<0>", token)


def _as_cql(word: Atom) -> str:
    flags = f"%{word.flags}" if word.flags else ""
    return f'"{word.pattern}"{flags}'
