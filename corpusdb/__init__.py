"""Part-of-speech tagging for huge corpora, learned from raw text, in a DuckDB/Parquet warehouse.

The names in `__all__` are the public interface. Every submodule is internal.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from corpusdb.errors import CorpusdbError

if TYPE_CHECKING:
    from corpusdb.api import Warehouse
    from corpusdb.model import Model

__version__ = "0.1.0"
__all__ = ["CorpusdbError", "Model", "Warehouse"]


def _check_platform() -> None:
    """A commit renames and syncs files and folders that others have open, which Windows does not allow."""
    if sys.platform == "win32":
        raise CorpusdbError(
            "corpusdb does not run on Windows itself. Install it in WSL, the Windows Subsystem for Linux: "
            "`wsl --install` sets that up."
        )


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `corpusdb --help` loads none of the heavy libraries.
    if name in __all__:
        _check_platform()
        return getattr(importlib.import_module("corpusdb.api" if name == "Warehouse" else "corpusdb.model"), name)
    raise AttributeError(f"module 'corpusdb' has no attribute {name!r}")
