"""The formulas of collocation and keyness, as Polars expressions over a table with a row for each item."""

from dataclasses import dataclass

import polars as pl

_LOG_DICE_MAXIMUM = 14  # for two words that only ever occur together
_ZERO_COUNT = 0.5  # stands for a count of 0 in a ratio


@dataclass(frozen=True)
class Cooccurrence:
    """The counts that the measures of collocation are made of. None of them includes the matches' own tokens."""

    joint: pl.Expr  # the collocate's tokens in any window
    collocate: pl.Expr  # its tokens anywhere
    matches: float
    window_tokens: float  # all the tokens in any window
    tokens: float  # all that were searched

    @property
    def expected(self) -> pl.Expr:
        """What `joint` would be by chance: the windows' share of the collocate's tokens (Evert 2008)."""
        return self.window_tokens * self.collocate / self.tokens

    def log_dice(self) -> pl.Expr:
        """Rychlý (2008). It does not depend on the size of the corpus.

        One match may have the collocate several times in its window, so the matches set a bound on the joint count.
        """
        dice = 2 * self.joint.clip(upper_bound=self.matches) / (self.matches + self.collocate)
        return _LOG_DICE_MAXIMUM + dice.log(2)

    def mutual_information(self) -> pl.Expr:
        """Church and others (1991). It favours rare words."""
        return (self.joint / self.expected).log(2)

    def t_score(self) -> pl.Expr:
        """Church and others (1991). It favours common words."""
        return (self.joint - self.expected) / self.joint.sqrt()

    def log_likelihood(self) -> pl.Expr:
        """Dunning's (1993) G², over the four cells of the contingency table. Below chance it is negative."""
        both = _g2_term(self.joint, self.expected)
        window_only = _g2_term(self.window_tokens - self.joint, self.window_tokens - self.expected)
        collocate_only = _g2_term(self.collocate - self.joint, self.collocate - self.expected)
        others = self.tokens - self.window_tokens - self.collocate
        neither = _g2_term(others + self.joint, others + self.expected)
        direction = self.joint * self.tokens - self.window_tokens * self.collocate
        return _signed(both + window_only + collocate_only + neither, direction)


@dataclass(frozen=True)
class Comparison:
    """The counts that the measures of keyness are made of: an item's count in two texts, and their sizes.

    All four are in tokens. In documents, they give Egbert and Biber's (2019) text dispersion keyness.
    """

    n: pl.Expr
    size: float
    reference_n: pl.Expr
    reference_size: float

    def direction(self) -> pl.Expr:
        """Positive if the item has a higher rate in the target than in the reference, and negative if a lower."""
        return self.n * self.reference_size - self.reference_n * self.size

    def log_likelihood(self) -> pl.Expr:
        """Rayson and Garside's (2000) G², over the item's two cells. For a lower rate it is negative."""
        overall_rate = (self.n + self.reference_n) / (self.size + self.reference_size)
        target = _g2_term(self.n, overall_rate * self.size)
        reference = _g2_term(self.reference_n, overall_rate * self.reference_size)
        return _signed(target + reference, self.direction())

    def log_ratio(self) -> pl.Expr:
        """Hardie (2014): how many times the reference's rate must be doubled to give the target's."""
        rate = self.n.clip(lower_bound=_ZERO_COUNT) / self.size
        reference_rate = self.reference_n.clip(lower_bound=_ZERO_COUNT) / self.reference_size
        return (rate / reference_rate).log(2)


def _g2_term(observed: pl.Expr, expected: pl.Expr) -> pl.Expr:
    """One cell's part of G². It is 0 for a cell that is not positive."""
    term = 2 * observed * (observed / expected).log()
    return pl.when(observed > 0, expected > 0).then(term).otherwise(0.0)


def _signed(g2: pl.Expr, direction: pl.Expr) -> pl.Expr:
    """G² with the sign of a difference. Where there is none it is exactly 0, whatever rounding has left."""
    return g2.abs() * direction.sign()
