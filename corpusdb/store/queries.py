"""Users' queries: DuckDB's errors made short."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from corpusdb.errors import CorpusdbError, UsageError

_PLAIN_TYPES = ("int", "double", "float", "decimal", "varchar")
_MISTAKES = (duckdb.ParserException, duckdb.BinderException, duckdb.CatalogException)


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except _MISTAKES as error:
        raise UsageError(f"{str(error).strip()}\n`corpusdb sql --list` shows the views and their columns.") from None
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except duckdb.Error as error:
        if ours := re.match(r'Invalid Input Error: (no \w+ named .*|".*" is no tag.*)', str(error)):
            raise UsageError(ours[1]) from None
        raise CorpusdbError(str(error).strip()) from None


def printable(relation: duckdb.DuckDBPyRelation) -> duckdb.DuckDBPyRelation:
    """The same rows, with everything but numbers as text."""
    kinds = [kind.id for kind in relation.types]
    columns = [
        f"#{n}" + ("" if kind.removesuffix("eger").endswith(_PLAIN_TYPES) else "::varchar")
        for n, kind in enumerate(kinds, 1)
    ]
    return relation.project(", ".join(columns))
