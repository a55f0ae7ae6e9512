"""Part-of-speech tagging for huge corpora, learned from raw text, in a DuckDB/Parquet warehouse.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from typing import TYPE_CHECKING, Any

from corpusdb.errors import CorpusdbError

if TYPE_CHECKING:
    from corpusdb.api import Warehouse

__version__ = "0.1.0"
__all__ = ["CorpusdbError", "Warehouse"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `corpusdb --help` loads none of the heavy libraries.
    if name in __all__:
        from corpusdb import api

        return getattr(api, name)
    raise AttributeError(f"module 'corpusdb' has no attribute {name!r}")
