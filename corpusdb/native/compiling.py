"""The decorator of every compiled kernel."""

from collections.abc import Callable
from typing import Any

from numba import njit


def kernel(**options: Any) -> Callable[[Any], Any]:
    """Compiled on first use, free of the GIL, and cached wherever a folder can be written."""

    def compiled(function: Any) -> Any:
        try:
            return njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # Numba found no such folder, as in a read-only container
            return njit(nogil=True, **options)(function)

    return compiled
