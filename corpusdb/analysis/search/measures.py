"""The formulas of collocation and keyness, as Polars expressions over a table with a row for each item."""

from dataclasses import dataclass

import polars as pl

_LOG_DICE_MAXIMUM = 14  # for two words that only ever occur together
_ZERO_COUNT = 0.5  # stands for a count of 0 in a ratio


@dataclass(frozen=True)
class Cooccurrence:
    """The counts that the measures of collocation are made of. The node is what was searched for."""

    joint: pl.Expr  # the collocate's tokens near the node
    node: float  # the node's matches
    collocate: pl.Expr  # the collocate's tokens anywhere
    tokens: float  # all that were searched

    @property
    def expected(self) -> pl.Expr:
        """What `joint` would be by chance."""
        return self.node * self.collocate / self.tokens

    def log_dice(self) -> pl.Expr:
        """Rychlý (2008). It does not depend on the size of the corpus."""
        dice = 2 * self.joint / (self.node + self.collocate)
        return _LOG_DICE_MAXIMUM + dice.log(2)

    def mutual_information(self) -> pl.Expr:
        """Church and others (1991). It favours rare words."""
        return (self.joint / self.expected).log(2)

    def t_score(self) -> pl.Expr:
        """Church and others (1991). It favours common words."""
        return (self.joint - self.expected) / self.joint.sqrt()

    def log_likelihood(self) -> pl.Expr:
        """Dunning's (1993) G², over the four cells of the contingency table."""
        both = _g2_term(self.joint, self.expected)
        node_only = _g2_term(self.node - self.joint, self.node - self.expected)
        collocate_only = _g2_term(self.collocate - self.joint, self.collocate - self.expected)
        others = self.tokens - self.node - self.collocate
        neither = _g2_term(others + self.joint, others + self.expected)
        return pl.sum_horizontal(both, node_only, collocate_only, neither)


@dataclass(frozen=True)
class Comparison:
    """The counts that the measures of keyness are made of: an item's, and all tokens', in two texts."""

    n: pl.Expr
    tokens: float
    reference_n: pl.Expr
    reference_tokens: float

    def is_commoner(self) -> pl.Expr:
        """Whether the item has a higher rate in the target than in the reference."""
        return self.n / self.tokens > self.reference_n / self.reference_tokens

    def log_likelihood(self) -> pl.Expr:
        """Rayson and Garside's (2000) G², over the item's two cells."""
        overall_rate = (self.n + self.reference_n) / (self.tokens + self.reference_tokens)
        target = _g2_term(self.n, overall_rate * self.tokens)
        reference = _g2_term(self.reference_n, overall_rate * self.reference_tokens)
        return target + reference

    def log_ratio(self) -> pl.Expr:
        """Hardie (2014): how many times the reference's rate must be doubled to give the target's."""
        rate = self.n.clip(lower_bound=_ZERO_COUNT) / self.tokens
        reference_rate = self.reference_n.clip(lower_bound=_ZERO_COUNT) / self.reference_tokens
        return (rate / reference_rate).log(2)


def _g2_term(observed: pl.Expr, expected: pl.Expr) -> pl.Expr:
    """One cell's part of G². It is 0 for a cell that is not positive."""
    term = 2 * observed * (observed / expected).log()
    return pl.when(observed > 0, expected > 0).then(term).otherwise(0.0)
