"""Measures of association and keyness, as Polars expressions."""

import polars as pl


def _part(observed: pl.Expr, expected: pl.Expr) -> pl.Expr:
    return pl.when(observed > 0, expected > 0).then(2 * observed * (observed / expected).log()).otherwise(0.0)


def association(joint: pl.Expr, node: float, collocate: pl.Expr, tokens: float) -> dict[str, pl.Expr]:
    """logDice (Rychlý 2008), MI and t-score (Church and others 1991), and log-likelihood (Dunning 1993)."""
    expected = node * collocate / tokens
    cells = [
        (joint, expected),
        (node - joint, node - expected),
        (collocate - joint, collocate - expected),
        (tokens - node - collocate + joint, tokens - node - collocate + expected),
    ]
    return {
        "log_dice": 14 + (2 * joint / (node + collocate)).log(2),
        "mi": (joint / expected).log(2),
        "t_score": (joint - expected) / joint.sqrt(),
        "log_likelihood": pl.sum_horizontal(_part(*cell) for cell in cells),
    }


def keyness(n: pl.Expr, tokens: float, reference_n: pl.Expr, reference_tokens: float) -> dict[str, pl.Expr]:
    """Log-likelihood (Rayson and Garside 2000), and log ratio (Hardie 2014), in which a count of 0 stands as 0.5."""
    rate = (n + reference_n) / (tokens + reference_tokens)
    return {
        "log_likelihood": _part(n, rate * tokens) + _part(reference_n, rate * reference_tokens),
        "log_ratio": (n.clip(0.5) / tokens / (reference_n.clip(0.5) / reference_tokens)).log(2),
    }
