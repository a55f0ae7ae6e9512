"""The types of the user's document columns. A column's type follows from all its values, wherever shards are cut.

Each shard records a "kind" for each of its columns. A kind is a SQL type, or one of those below. NUMBER stands for
`bigint`, `wide bigint` or `double`.

    kind              what the shard's file holds                         in the view
    wide bigint       integers, some of which a double cannot hold        bigint
    NUMBER as text    numbers as written, and marks such as n/a           a number
    NUMBER in quotes  the same, from a file that gave them as strings     varchar, unless other parts are numbers
    missing           nothing but such marks                              likewise
    NUMBER and text   numbers among strings that were not looked into     varchar

Numbers are stored as written in case another file makes the column text: it then shows what each file had.
"""

DETECTED_LANG = "detected_lang"  # the one column that the loader adds to those of the input

TEXT = "varchar"  # the kind that any value fits
WHOLE = "bigint"
WIDE = "wide bigint"
FRACTION = "double"
MISSING = "missing"
# What may follow the kind of a number.
AS_TEXT = " as text"
IN_QUOTES = " in quotes"
AND_TEXT = " and text"

MAX_EXACT = 2**53  # in a double
_NUMBERS = (WHOLE, WIDE, FRACTION)  # a column has the last of those that its parts have
_NUMBER_OF_KIND = {number + ending: number for number in _NUMBERS for ending in ("", AS_TEXT, IN_QUOTES)}


def number_of(kind: str) -> str | None:
    """WHOLE, WIDE or FRACTION for a kind whose values can all be read as numbers, and None for any other."""
    return _NUMBER_OF_KIND.get(kind)


def merged_kind(kinds: set[str]) -> str:
    """The kind of a column whose parts have these kinds."""
    if len(kinds) == 1:
        return next(iter(kinds))
    if kinds == {WHOLE, WIDE}:
        return WIDE
    with_values = kinds - {MISSING}
    numbers = {number_of(kind) for kind in with_values}
    if None in numbers or {WIDE, FRACTION} <= numbers:
        return TEXT
    number = next(number for number in reversed(_NUMBERS) if number in numbers)
    if all(kind.endswith(IN_QUOTES) for kind in with_values):
        return number + IN_QUOTES
    return number + AS_TEXT


def merged_type(kinds: set[str]) -> str:
    """The SQL type of such a column in the view `documents`."""
    kind = merged_kind(kinds)
    if kind == MISSING or kind.endswith((IN_QUOTES, AND_TEXT)):
        return TEXT
    kind = kind.removesuffix(AS_TEXT)
    return WHOLE if kind == WIDE else kind


def is_spelled(kind: str) -> bool:
    """Whether a column of this kind is stored as strings."""
    return kind in (TEXT, MISSING) or kind.endswith((AS_TEXT, IN_QUOTES, AND_TEXT))


def value_sql(stored: str, kind: str, sql_type: str) -> str:
    """The SQL that gives a stored column in its merged type. Among numbers, a mark such as n/a or NaN is null."""
    if is_spelled(kind) and sql_type != TEXT:
        return f"case when regexp_matches({stored}, '[0-9]|inf') then try_cast({stored} as {sql_type}) end"
    return f"cast({stored} as {sql_type})"
