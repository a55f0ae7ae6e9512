"""What a cell would mean as a number, with a decimal point and with a decimal comma."""

import re

import polars as pl

from corpusdb.store.metadata import FRACTION, MAX_EXACT, WHOLE, WIDE

# What stands for no value: as people type it, as programs write it, and a spreadsheet's errors.
_MISSING_MARKS = r"""
    - -- – — . .. ... … ? n/a n.a. na n.d. n/d k.a.
    nan nat null none <na> \n
    #n/a #div/0! #value! #ref! #name? #num! #null! #nv
""".split()
MISSING_MARK = rf"(?i)^\s*(?:{'|'.join(re.escape(mark) for mark in _MISSING_MARKS)})?\s*$"
NUMBER_LIKE = r"^\s*[-−]?(?:[0-9][0-9.,'’\s]*(?:[eE][+-][0-9]+)?|inf)\s*$"  # all that may prove a number, and more
POINT_OR_THOUSANDS = r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$"  # as in 1.234

_GROUP_SEPARATORS = " \u00a0\u2009\u202f'’"  # of thousands, beside whichever mark is not the decimal one
_EXPONENT = "[eE][+-][12]?[0-9]{1,2}"  # with a sign, since 12e34 is more likely a code
_PLAIN = rf"^-?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:{_EXPONENT})?|inf)$"
_BYTE = "(?:1[0-9][0-9]|2[0-4][0-9]|25[0-5]|[0-9][0-9]?)"
_IP_ADDRESS = rf"^{_BYTE}(?:\.{_BYTE}){{3}}$"


def with_numbers(cells: pl.DataFrame, has_types: bool) -> pl.DataFrame:
    """Add `point` and `comma`: each `cell` as a program would write it, if that is its decimal mark; or else null.

    If the file `has_types`, as JSON does, 1.234 may have been one of its own numbers. There, only a cell with a comma
    is taken for a person's spelling.
    """
    cell = pl.col("cell")
    point = _number(cell, decimal=".", thousands=",")
    comma = _number(cell, decimal=",", thousands=".")
    if has_types:
        has_comma = cell.str.contains(",", literal=True)
        point = pl.when(has_comma).then(point).when(cell.str.contains(_PLAIN)).then(cell)
        comma = pl.when(has_comma | (comma == cell)).then(comma)
    cells = cells.with_columns(point=point, comma=comma)
    return cells.with_columns(pl.when(_is_in_range(pl.col(mark))).then(mark) for mark in ("point", "comma"))


def kind_of(number: pl.Expr) -> pl.Expr:
    """WHOLE, WIDE or FRACTION for a value of `point` or `comma`. 2019.0 is whole."""
    whole = number.str.replace(r"\.0+$", "").cast(pl.Int64, strict=False)
    return (
        pl.when(whole.is_between(-MAX_EXACT, MAX_EXACT))
        .then(pl.lit(WHOLE))
        .when(whole.is_not_null())
        .then(pl.lit(WIDE))
        .when(number.is_not_null())
        .then(pl.lit(FRACTION))
    )


def _number(cell: pl.Expr, decimal: str, thousands: str) -> pl.Expr:
    """A leading zero makes a cell a code, and no number."""
    separators = thousands + _GROUP_SEPARATORS
    grouped = "|".join(f"(?:[{separator}][0-9]{{3}})+" for separator in separators)
    digits = f"0|[1-9][0-9]*|[1-9][0-9]{{0,2}}(?:{grouped})"
    pattern = f"^-?(?:(?:{digits})(?:[{decimal}][0-9]+)?(?:{_EXPONENT})?|inf)$"
    trimmed = cell.str.strip_chars().str.replace("−", "-", literal=True)
    plain = trimmed.str.replace_all(f"[{separators}]", "").str.replace(decimal, ".", literal=True)
    return pl.when(trimmed.str.contains(pattern) & ~trimmed.str.contains(_IP_ADDRESS)).then(plain)


def _is_in_range(number: pl.Expr) -> pl.Expr:
    """Whether what stands before the point fits 64 bits. A longer row of digits is a code, which a double would cut."""
    before_point = number.str.replace("[.eE].*", "")
    return before_point.cast(pl.Int64, strict=False).is_not_null() | number.str.ends_with("inf")
