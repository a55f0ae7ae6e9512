"""The types of the user's document columns. A column's type follows from all its values, wherever shards are cut."""

WIDE = "wide bigint"  # integers, some of which a double cannot hold
MIXED = "double as text"  # integers and fractions, stored as written in case the column turns out to be text
MAX_EXACT = 2**53
_SQL_TYPES = {WIDE: "bigint", MIXED: "double"}


def merged_kind(kinds: set[str]) -> str:
    """The kind of a column whose parts have these kinds."""
    if len(kinds) == 1:
        return next(iter(kinds))
    if kinds == {"bigint", WIDE}:
        return WIDE
    return MIXED if kinds <= {"bigint", "double", MIXED} else "varchar"


def merged_type(kinds: set[str]) -> str:
    """The SQL type of such a column in the view `documents`."""
    kind = merged_kind(kinds)
    return _SQL_TYPES.get(kind, kind)
