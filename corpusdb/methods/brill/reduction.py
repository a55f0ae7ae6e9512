"""Applying rules to the training text, always the one that removes the most ambiguity (section 2.2, step 6)."""

from typing import NamedTuple

import numpy as np

from corpusdb.methods.brill.ambiguous_text import AmbiguousText, Matches
from corpusdb.methods.brill.candidates import Candidates, ValueCounts
from corpusdb.methods.brill.rules import Rule
from corpusdb.native.arrays import Array, distinct_sorted


class Application(NamedTuple):
    """One turn of a rule. A rule can have several, since other rules may later bring its context about."""

    rule: int  # its index, in the order in which the rules were added
    token_count: int  # how many tokens it changed


class _Action(NamedTuple):
    rule: int
    tag: int


class Reducer:
    """Changes a text by a growing list of rules, and keeps a record of each application."""

    def __init__(self, text: AmbiguousText, freedom: int, candidates: Candidates | None = None) -> None:
        """`freedom` is the most tags on a neighbour that fires a rule. Any `candidates` are kept up to date."""
        self.text = text
        self.freedom = freedom
        self.candidates = candidates
        self.applications: list[Application] = []
        self._rule_count = 0
        self._actions: dict[int, _Action] = {}  # by condition

    def add(self, rule: Rule) -> None:
        """Put a rule at the end of the list, without applying it."""
        condition = self.text.condition_of(rule)
        if condition is not None:
            self._actions[condition] = _Action(self._rule_count, self.text.tags.index(rule.tag))
        self._rule_count += 1

    def add_and_reduce(self, rule: Rule) -> None:
        """Add a rule to a text that the earlier ones have already reduced, and go on reducing."""
        self.add(rule)
        self.reduce(self.text.tokens_of_class(rule.from_tags))

    def reduce(self, tokens: Array) -> None:
        """Apply the best rule again and again, until none applies. At first, only `tokens` can match."""
        conditions = np.fromiter(self._actions, np.int64, len(self._actions))
        pending = self._matches(tokens, conditions)
        while len(pending.tokens):
            best = self._best_condition(pending)
            affected = self._apply(self._actions[best], pending.tokens[pending.conditions == best])
            still_valid = pending.where(~np.isin(pending.tokens, affected))
            pending = still_valid.followed_by(self._matches(affected, conditions))

    def _matches(self, tokens: Array, conditions: Array) -> Matches:
        """Which of the tokens meet which of these conditions."""
        matches = self.text.matches(self.text.ambiguous(tokens), self.freedom)
        return matches.where(np.isin(matches.conditions, conditions))

    def _best_condition(self, pending: Matches) -> int:
        """That of the rule that would remove the most tags. On a tie, the earliest rule wins."""
        conditions, token_counts = ValueCounts.of(pending.conditions)
        classes, _ = self.text.split(conditions)
        tags_removed = token_counts * (self.text.class_sizes[classes] - 1)
        tied = conditions[tags_removed == tags_removed.max()].tolist()
        return min(tied, key=lambda condition: self._actions[condition].rule)

    def _apply(self, action: _Action, tokens: Array) -> Array:
        """Give the tokens the rule's tag. Returns them and their neighbours, whose conditions have now changed."""
        affected = distinct_sorted(np.sort(np.concatenate([tokens - 1, tokens, tokens + 1])))
        if self.candidates:
            self.candidates.remove(affected)
        self.text.class_of_token[tokens] = action.tag
        if self.candidates:
            self.candidates.add(affected)
        self.applications.append(Application(action.rule, len(tokens)))
        return affected
