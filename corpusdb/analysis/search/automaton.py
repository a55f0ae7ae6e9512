"""Compiling a query's tree to a position automaton, by Glushkov's construction.

The automaton has a state for each token test and sentence edge in the query, and a token enters a state by passing
its test. `"a" "b"* "c"` has the states a, b and c. A match may start with {a} and end with {c}, and {b, c} may follow
both a and b. A set of states is an integer with a bit for each, so the kernel can follow them all at once.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from corpusdb.analysis.search.syntax import Atom, Choice, Edge, Pattern, Repeat, Series, Test, atoms_of, query_error

MAX_STATES = 64  # the bits of a machine word; each repetition counts as it would be written out


@dataclass(frozen=True)
class Automaton:
    """A compiled query. No token enters the state of a sentence's edge: the last two fields stand in for those."""

    tests: tuple[Test | None, ...]  # for each state; None for an edge
    follow: tuple[int, ...]  # for each state, those that may come next
    first: int  # the states that a match may start with
    last: int  # and end with
    first_at_start: int  # the same at the start of a sentence
    last_at_end: int  # and at its end

    @cached_property
    def atoms(self) -> list[Atom]:
        """The distinct atoms of its tests, in the query's order."""
        atoms = [atom for test in self.tests if test for atom in atoms_of(test)]
        return list(dict.fromkeys(atoms))

    @property
    def attributes(self) -> list[str]:
        """Those that its tests look at."""
        return sorted({atom.attribute for atom in self.atoms})

    @property
    def is_one_token(self) -> bool:
        """Whether every match is a single token, wherever it stands."""
        return self.first == self.first_at_start and not self.first & ~self.last

    def can_match(self, possible: int) -> bool:
        """Whether there could be a match in a text whose tokens enter only the `possible` states."""
        reachable = _closure(self.first_at_start, self.follow, through=possible)
        return bool(reachable & possible & self.last_at_end)


def compile_pattern(query: str, pattern: Pattern) -> Automaton:
    """The automaton of a pattern. `query` is its text, for errors."""
    builder = _Builder(query)
    whole = builder.add(pattern)
    follow = tuple(builder.follow)
    starts = _set_of(state for state, leaf in enumerate(builder.leaves) if leaf == Edge(is_start=True))
    ends = _set_of(state for state, leaf in enumerate(builder.leaves) if leaf == Edge(is_start=False))
    edges = starts | ends
    tokens = _set_of(range(len(follow))) & ~edges

    reachable_with_no_token = _closure(whole.first, follow, through=edges) & edges
    if whole.may_be_empty or reachable_with_no_token & whole.last:
        raise query_error(query, 0, "it would match where there is no token. Make one token required, as with + for *.")

    after_start = _closure(whole.first, follow, through=starts)
    final_ends = ends & whole.last
    before_end = _set_of(
        state for state, following in enumerate(follow) if _closure(following, follow, through=ends) & final_ends
    )
    automaton = Automaton(
        tests=tuple(None if isinstance(leaf, Edge) else leaf for leaf in builder.leaves),
        follow=follow,
        first=whole.first & tokens,
        last=whole.last & tokens,
        first_at_start=after_start & tokens,
        last_at_end=(whole.last | before_end) & tokens,
    )
    if not automaton.can_match(tokens):
        raise query_error(query, 0, "no match leaves its sentence, so <s> can only come first, and </s> last.")
    return automaton


def _set_of(states: Iterable[int]) -> int:
    return sum(1 << state for state in states)


def _members(states: int) -> list[int]:
    return [state for state in range(states.bit_length()) if states & (1 << state)]


def _closure(states: int, follow: tuple[int, ...], through: int) -> int:
    """The states, and all that they lead to by way of those in `through`."""
    while True:
        wider = states
        for state in _members(states & through):
            wider |= follow[state]
        if wider == states:
            return states
        states = wider


class _Fragment(NamedTuple):
    """What the construction must know about a part of the pattern."""

    first: int  # the states that it may start with
    last: int  # and end with
    may_be_empty: bool


_EMPTY = _Fragment(first=0, last=0, may_be_empty=True)
_IMPOSSIBLE = _Fragment(first=0, last=0, may_be_empty=False)


class _Builder:
    """Collects the states and their transitions, while it walks the tree."""

    def __init__(self, query: str) -> None:
        self.query = query
        self.leaves: list[Test | Edge] = []  # for each state
        self.follow: list[int] = []

    def add(self, pattern: Pattern) -> _Fragment:
        """Add new states for a pattern."""
        if isinstance(pattern, Series):
            return self._add_series(pattern)
        if isinstance(pattern, Choice):
            return self._add_choice(pattern)
        if isinstance(pattern, Repeat):
            return self._add_repeat(pattern)
        return self._add_leaf(pattern)

    def _add_leaf(self, leaf: Test | Edge) -> _Fragment:
        if len(self.leaves) == MAX_STATES:
            reason = f"it has over {MAX_STATES} tokens, with each repetition written out. Use * or + for a long run."
            raise query_error(self.query, 0, reason)
        state = 1 << len(self.leaves)
        self.leaves.append(leaf)
        self.follow.append(0)
        return _Fragment(first=state, last=state, may_be_empty=False)

    def _add_series(self, series: Series) -> _Fragment:
        whole = _EMPTY
        for part in series.parts:
            whole = self._concatenate(whole, self.add(part))
        return whole

    def _add_choice(self, choice: Choice) -> _Fragment:
        whole = _IMPOSSIBLE
        for part in choice.parts:
            option = self.add(part)
            whole = _Fragment(
                first=whole.first | option.first,
                last=whole.last | option.last,
                may_be_empty=whole.may_be_empty or option.may_be_empty,
            )
        return whole

    def _add_repeat(self, repeat: Repeat) -> _Fragment:
        """Write the repetition out: x{1,3} is x x? x?, and x{2,} is x x+."""
        copies = max(1, repeat.least) if repeat.most is None else repeat.most
        whole = _EMPTY
        for number in range(1, copies + 1):
            copy = self.add(repeat.part)
            if not copy.first:  # it has no tokens, however often it is repeated
                break
            if repeat.most is None and number == copies:
                self._link(copy, copy)
            if number > repeat.least:
                copy = copy._replace(may_be_empty=True)
            whole = self._concatenate(whole, copy)
        return whole

    def _concatenate(self, left: _Fragment, right: _Fragment) -> _Fragment:
        self._link(left, right)
        first = left.first | right.first if left.may_be_empty else left.first
        last = left.last | right.last if right.may_be_empty else right.last
        return _Fragment(first, last, left.may_be_empty and right.may_be_empty)

    def _link(self, left: _Fragment, right: _Fragment) -> None:
        """Let `right` follow `left`."""
        for state in _members(left.last):
            self.follow[state] |= right.first
