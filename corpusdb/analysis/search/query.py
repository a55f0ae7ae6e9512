"""A checked query, and its matches in a shard. Each test is tried once on each distinct value."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.analysis.search import simple
from corpusdb.analysis.search.automaton import Automaton, compiled
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.syntax import Atom, Test, atoms_of, mistake, nearest
from corpusdb.languages.pack import Pack
from corpusdb.native.arrays import Array, dictionary_encode
from corpusdb.store.shards import Shard
from corpusdb.text.spelling import normalise

if TYPE_CHECKING:
    from corpusdb.analysis.search.kernel import Spans

MAX_CHARACTERS, MAX_ATOMS = 10_000, 200
MAX_KINDS = 1 << 16  # combinations of the attributes' classes; beyond it only those that occur are worked out


def values_of(column: pa.Array | pa.ChunkedArray) -> tuple[Array, pl.Series]:
    """Each token's code, and the codes' spellings."""
    codes, values = dictionary_encode(column)
    return codes, normalise(pl.Series(values, dtype=pl.String))


def _holds(atom: Atom, values: pl.Series) -> Array:
    pattern = pl.Series([unicodedata.normalize("NFC", atom.pattern).replace("’", "'")])
    if "d" in atom.flags:
        pattern, values = (s.str.normalize("NFD").str.replace_all(r"\p{Mn}", "") for s in (pattern, values))
    return values.str.contains(f"(?s{'i' * ('c' in atom.flags)})^(?:{pattern[0]})$").to_numpy()


def _truth(test: Test, atoms: dict[Atom, Array], size: int) -> Array:
    if isinstance(test, Atom):
        return atoms[test]
    parts = [_truth(part, atoms, size) for part in test.parts]
    if test.operator == "!":
        return ~parts[0]
    return reduce(np.logical_and, parts, np.ones(size, bool)) if test.operator == "&" else reduce(np.logical_or, parts)


@dataclass(frozen=True)
class Query:
    scope: Scope
    automaton: Automaton

    @classmethod
    def of(cls, text: str, scope: Scope) -> "Query":
        if len(text) > MAX_CHARACTERS:
            raise mistake(text, MAX_CHARACTERS, f"it is longer than {MAX_CHARACTERS:,} characters. Split it.")
        if not text.strip() or text != text.encode(errors="replace").decode():
            raise mistake(text, 0, 'it is empty, or not UTF-8. Give a word, or CQL such as \'[tag="ADJ"] "dog"\'.')
        if simple.is_simple(text):
            rules = Pack(scope.corpus.lang).tokeniser
            pattern = simple.parse(text, scope.tags, rules, lambda atom: cls(scope, compiled(text, atom)).occurs())
        else:
            from corpusdb.analysis.search import cql

            pattern = cql.parse(text)
        query = cls(scope, compiled(text, pattern))
        if len(query.atoms) > MAX_ATOMS:
            raise mistake(text, 0, f'it has over {MAX_ATOMS} tests. List words in one, like "dog|cat".')
        for atom in query.atoms:
            if reason := scope.lack_of(atom.attribute) or query._fault(atom):
                raise mistake(text, atom.at, reason)
        return query

    def _fault(self, atom: Atom) -> str | None:
        try:
            pl.Series([""]).str.contains(atom.pattern)
            _holds(atom, pl.Series([""]))
        except pl.exceptions.PolarsError as error:
            cause = re.findall(r"(?m)^error: (.*)", str(error)) or ["it is too large"]
            return f"this regular expression cannot be run ({cause[-1]}). Put \\ before a sign meant as it is."
        if atom.attribute == "tag":
            is_list = re.fullmatch(r"[\w|]+", atom.pattern)
            for pattern in atom.pattern.split("|") if is_list else [atom.pattern]:
                if not _holds(Atom("tag", pattern, atom.flags), pl.Series(self.scope.tags, dtype=pl.String)).any():
                    return f'no tag matches "{pattern}". {nearest(pattern, self.scope.tags)}'
        return None

    @cached_property
    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for test in self.automaton.tests if test for atom in atoms_of(test)))

    @property
    def attributes(self) -> list[str]:
        return sorted({atom.attribute for atom in self.atoms})

    def _kinds(self, table: pa.Table) -> tuple[Array, Array]:
        """Each row's kind, which rows that pass the same tests share; and the states that each kind can enter."""
        kinds: Array | None = None
        size, truths = 1, dict[Atom, Array]()
        for attribute in self.attributes:
            codes, values = values_of(table[attribute])
            classes, count, own = np.zeros(len(values), np.int32), 1, dict[Atom, Array]()
            for atom in (atom for atom in self.atoms if atom.attribute == attribute):
                used, classes = _renumbered(2 * classes + _holds(atom, values), 2 * count)
                count, own = len(used), {a: truth[used // 2] for a, truth in own.items()} | {atom: used % 2 == 1}
            if kinds is None:
                kinds, used = classes.take(codes), np.arange(count)
            elif size * count <= MAX_KINDS:
                kinds, used = kinds * np.int32(count) + classes.take(codes), np.arange(size * count)
            else:
                used, kinds = np.unique(kinds.astype(np.int64) * count + classes.take(codes), return_inverse=True)
            truths = {a: t[used // count] for a, t in truths.items()} | {a: t[used % count] for a, t in own.items()}
            size = len(used)
        entered = np.zeros(size, np.uint64)
        for state, test in enumerate(self.automaton.tests):
            if test:
                entered[_truth(test, truths, size)] |= np.uint64(1 << state)
        return np.zeros(len(table), np.int32) if kinds is None else kinds, entered

    def fitting(self, counts: pa.Table) -> Array:
        """For a query of one token: which rows of a shard's counts it matches."""
        kinds, entered = self._kinds(counts)
        return (entered & np.uint64(self.automaton.first) > 0)[kinds]

    def may_match(self, shard: Shard) -> bool:
        """False where the shard's counts lack a word that is needed."""
        counts = self.scope.counts(shard, self.attributes) if set(self.attributes) - {"tag"} else None
        if counts is None:
            return True
        kinds, entered = self._kinds(counts)
        return self.automaton.can_match(int(np.bitwise_or.reduce(entered[kinds])))

    def spans(self, tokens: pa.Table) -> "Spans":
        """`tokens` has the query's attributes and `position`."""
        from corpusdb.analysis.search.kernel import matches  # slow to import, and counts often do without it

        return matches(self.automaton, *self._kinds(tokens), tokens["position"].to_numpy())

    def count(self, shard: Shard) -> int:
        is_counted = self.automaton.is_one_token and self.scope.is_whole(shard)
        if is_counted and (counts := self.scope.counts(shard, self.attributes)) is not None:
            return int(counts["n"].to_numpy()[self.fitting(counts)].sum())
        if not self.may_match(shard):
            return 0
        return len(self.spans(self.scope.read(shard, [*self.attributes, "position"])).begins)

    def occurs(self) -> bool:
        return any(map(self.count, self.scope.shards()))


def _renumbered(numbers: Array, limit: int) -> tuple[Array, Array]:
    """The numbers that are used, and each one's place among those."""
    is_used = np.bincount(numbers, minlength=limit) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.int32) - 1).take(numbers)
