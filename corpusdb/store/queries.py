"""Users' queries: DuckDB's errors made short."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from corpusdb.errors import CorpusdbError, UsageError

_MISTAKES = (duckdb.ParserException, duckdb.BinderException, duckdb.CatalogException)
_RAISED_BY_A_MACRO = re.compile(r'Invalid Input Error: (no \w+ named .*|".*" is no tag.*|the models? ".*)')


@contextmanager
def explained() -> Iterator[None]:
    """Run a user's SQL, turning DuckDB's errors into ours."""
    try:
        yield
    except _MISTAKES as error:
        raise UsageError(f"{str(error).strip()}\n`corpusdb sql --list` shows the views and their columns.") from None
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except duckdb.Error as error:
        if ours := _RAISED_BY_A_MACRO.match(str(error)):
            raise UsageError(ours[1]) from None
        raise CorpusdbError(str(error).strip()) from None
