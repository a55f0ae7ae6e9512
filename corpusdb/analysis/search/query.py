"""A query that has been parsed and checked, and its matches in a shard."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.analysis.search import simple
from corpusdb.analysis.search.automaton import Automaton, compile_pattern
from corpusdb.analysis.search.problems import problem_with
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.syntax import Pattern, in_language, query_error
from corpusdb.analysis.search.token_classes import classify
from corpusdb.languages.pack import Pack
from corpusdb.native.arrays import Array, concatenated_ranges
from corpusdb.store.columns import TAG
from corpusdb.store.shards import Shard
from corpusdb.text.sentences import sentence_offsets_of

MAX_CHARACTERS = 10_000
MAX_ATOMS = 200
MAX_WIDTH = 1_000  # tokens of context on one side of a match
_EARLY_WORDS = 1_000  # rows of a shard's word counts that `may_match` tries first


class Spans(NamedTuple):
    """Runs of rows in a table of tokens, such as the matches of a query."""

    starts: Array  # the first row of each
    ends: Array  # the row after its last

    @property
    def lengths(self) -> Array:
        return self.ends - self.starts

    def rows(self) -> Array:
        """The rows of all the spans, end to end."""
        return concatenated_ranges(self.starts, self.lengths)

    def take(self, indices: Array | slice) -> "Spans":
        return Spans(self.starts[indices], self.ends[indices])

    def without_overlaps(self) -> "Spans":
        """The same rows, each in only the first span that has it. The spans must be in the order of their starts."""
        ends = np.maximum.accumulate(self.ends)
        starts = self.starts.copy()
        starts[1:] = np.maximum(starts[1:], ends[:-1])
        return Spans(starts, ends)

    def contexts(self, tokens: pa.Table, left: int, right: int) -> tuple["Spans", "Spans"]:
        """The `left` tokens before each span, and the `right` after it, as far as its sentence reaches."""
        sentence_offsets = sentence_offsets_of(tokens)
        next_sentences = np.searchsorted(sentence_offsets, self.starts, side="right")
        context_starts = np.maximum(self.starts - left, sentence_offsets[next_sentences - 1])
        context_ends = np.minimum(self.ends + right, sentence_offsets[next_sentences])
        return Spans(context_starts, self.starts), Spans(self.ends, context_ends)


@dataclass
class Query:
    """A compiled query, and the scope in which it is asked."""

    scope: Scope
    automaton: Automaton
    _seems_common: bool = False  # whether the last tokens that were searched had a match; it changes no result

    @classmethod
    def of(cls, text: str, scope: Scope) -> "Query":
        """From CQL or a simple query. Anything that would fail on a shard, or must be a mistake, is an error here."""
        if len(text) > MAX_CHARACTERS:
            raise query_error(text, MAX_CHARACTERS, f"it is longer than {MAX_CHARACTERS:,} characters. Split it.")
        is_utf8 = text == text.encode(errors="replace").decode()
        if not text.strip() or not is_utf8:
            raise query_error(text, 0, 'it is empty, or not UTF-8. Give a word, or CQL such as \'[tag="ADJ"] "dog"\'.')
        automaton = compile_pattern(text, in_language(_parse(text, scope), scope.letters))
        if len(automaton.atoms) > MAX_ATOMS:
            raise query_error(text, 0, f'it has over {MAX_ATOMS} tests. List words in one, like "dog|cat".')
        for atom in automaton.atoms:
            if reason := problem_with(atom, scope):
                raise query_error(text, atom.at, reason)
        return cls(scope, automaton)

    def read(self, shard: Shard, also: Collection[str] = ()) -> pa.Table:
        """The shard's tokens with the columns that `matches` needs, and some more."""
        return self.scope.read(shard, {*self.automaton.attributes, "position", *also})

    def matches(self, tokens: pa.Table) -> Spans:
        """The matches among tokens that `read` gave, in order."""
        from corpusdb.analysis.search.kernel import find_matches  # slow to import, and counts often do without it

        classes = classify(tokens, self.automaton)
        matches = Spans(*find_matches(self.automaton, classes, tokens["position"].to_numpy()))
        self._seems_common = len(matches.starts) > 0
        return matches

    def matching_word_counts(self, shard: Shard, also: Collection[str] = ()) -> pa.Table | None:
        """The rows of the shard's word counts that a query of one token matches; None if the tokens must be read."""
        if not self.automaton.is_one_token:
            return None
        counts = self.scope.exact_word_counts(shard, {*self.automaton.attributes, *also})
        if counts is None:
            return None
        classes = classify(counts, self.automaton)
        is_matching_class = (classes.states & np.uint64(self.automaton.first)) != 0
        return counts.filter(is_matching_class[classes.ids])

    def may_match(self, shard: Shard) -> bool:
        """Whether a shard is worth reading. It is not if its word counts lack a word that every match needs."""
        if self._seems_common:  # the counts would only cost time
            return True
        if set(self.automaton.attributes) <= {TAG.name}:  # nearly every shard has every tag
            return True
        counts = self.scope.word_counts(shard, self.automaton.attributes)
        if counts is None:
            return True
        # Common words come early in the counts. Plain strings leave the rest of the dictionary behind.
        early = pa.table({name: counts[name][:_EARLY_WORDS].cast(pa.string()) for name in self.automaton.attributes})
        return self._can_match_with(early) or self._can_match_with(counts)

    def _can_match_with(self, words: pa.Table) -> bool:
        classes = classify(words, self.automaton)
        possible_states = np.bitwise_or.reduce(classes.states[classes.ids])
        return self.automaton.can_match(int(possible_states))

    def count(self, shard: Shard) -> int:
        """The number of matches in a shard."""
        counts = self.matching_word_counts(shard)
        if counts is not None:
            return int(pl.Series(counts["n"]).cast(pl.Int64).sum())
        if not self.may_match(shard):
            return 0
        return len(self.matches(self.read(shard)).starts)


def occurs(pattern: Pattern, scope: Scope) -> bool:
    """Whether a valid pattern has any match."""
    query = Query(scope, compile_pattern("", pattern))
    return any(query.count(shard) for shard in scope.shards())


def _parse(text: str, scope: Scope) -> Pattern:
    if not simple.is_simple(text):
        from corpusdb.analysis.search import cql  # Lark is slow to import

        return cql.parse(text)

    rules = Pack(scope.corpus.lang).tokeniser
    return simple.parse(text, tags=scope.tags, rules=rules, occurs=partial(occurs, scope=scope))
