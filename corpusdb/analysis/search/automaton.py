"""A query as a position automaton (Glushkov's): a state for each token test, and a set of states in one word."""

from dataclasses import dataclass
from typing import NamedTuple

from corpusdb.analysis.search.syntax import Atom, Edge, Logic, Pattern, Repeat, Series, Test, mistake

MAX_STATES = 64  # token tests and sentence edges, once each repetition is written out


@dataclass(frozen=True)
class Automaton:
    """Sets of states are bits. A state is entered by a token that passes its test."""

    tests: tuple[Test | None, ...]  # None for a sentence's edge
    follow: tuple[int, ...]
    first: int
    last: int
    first_at_start: int  # where a sentence starts
    last_at_end: int

    @property
    def is_one_token(self) -> bool:
        return self.first == self.first_at_start and not self.first & ~self.last

    def can_match(self, possible: int) -> bool:
        """With only these states."""
        return bool(_closure(self.first_at_start, self.follow, possible) & possible & self.last_at_end)


class _Part(NamedTuple):
    first: int = 0
    last: int = 0
    may_be_empty: bool = True


def _closure(states: int, follow: tuple[int, ...], through: int) -> int:
    """The states, and all that they lead to by way of those in `through`."""
    while True:
        wider = states
        for state, next_states in enumerate(follow):
            wider |= next_states if (states & through) >> state & 1 else 0
        if wider == states:
            return states
        states = wider


class _Builder:
    def __init__(self, query: str) -> None:
        self.query, self.leaves, self.follow = query, list[Test | Edge](), list[int]()

    def part(self, pattern: Pattern) -> _Part:
        if isinstance(pattern, Atom | Logic | Edge):
            if len(self.leaves) == MAX_STATES:
                reason = (
                    f"it has over {MAX_STATES} tokens, with each repetition written out. Use * or + for a long run."
                )
                raise mistake(self.query, 0, reason)
            self.leaves.append(pattern)
            self.follow.append(0)
            return _Part(bit := 1 << len(self.leaves) - 1, bit, False)
        if isinstance(pattern, Repeat):
            return self._repeated(pattern)
        assert isinstance(pattern, Series)
        whole = _Part(may_be_empty=not pattern.is_choice)
        for part in map(self.part, pattern.parts):
            either = _Part(whole.first | part.first, whole.last | part.last, whole.may_be_empty or part.may_be_empty)
            whole = either if pattern.is_choice else self._joined(whole, part)
        return whole

    def _repeated(self, repeat: Repeat) -> _Part:
        whole, copies = _Part(), max(1, repeat.least) if repeat.most is None else repeat.most
        for number in range(copies):
            part = self.part(repeat.part)
            if not part.first:  # it has no tokens, however often it is repeated
                break
            if repeat.most is None and number == copies - 1:
                self._joined(part, part)
            whole = self._joined(whole, part._replace(may_be_empty=part.may_be_empty or number >= repeat.least))
        return whole

    def _joined(self, left: _Part, right: _Part) -> _Part:
        for state in range(len(self.follow)):
            self.follow[state] |= right.first if left.last >> state & 1 else 0
        first, last = left.first | right.first * left.may_be_empty, right.last | left.last * right.may_be_empty
        return _Part(first, last, left.may_be_empty and right.may_be_empty)


def compiled(query: str, pattern: Pattern) -> Automaton:
    builder = _Builder(query)
    whole, follow = builder.part(pattern), tuple(builder.follow)
    starts, ends = (sum(1 << n for n, leaf in enumerate(builder.leaves) if leaf == Edge(s)) for s in (True, False))
    tokens = (1 << len(follow)) - 1 & ~starts & ~ends
    if whole.may_be_empty or _closure(whole.first, follow, starts | ends) & (starts | ends) & whole.last:
        raise mistake(query, 0, "it would match where there is no token. Make one token required, as with + for *.")
    closing = [n for n in range(len(follow)) if _closure(follow[n], follow, ends) & ends & whole.last]
    automaton = Automaton(
        tuple(None if isinstance(leaf, Edge) else leaf for leaf in builder.leaves),
        follow,
        whole.first & tokens,
        whole.last & tokens,
        _closure(whole.first, follow, starts) & tokens,
        (whole.last | sum(1 << n for n in closing)) & tokens,
    )
    if not automaton.can_match(tokens):
        raise mistake(query, 0, "no match leaves its sentence, so <s> can only come first, and </s> last.")
    return automaton
