"""Users' queries: DuckDB's errors made short."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from corpusdb.errors import CorpusdbError, UsageError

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
        raise CorpusdbError(str(error).strip()) from None
