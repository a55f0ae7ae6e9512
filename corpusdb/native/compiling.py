"""The decorator of every compiled kernel."""

from collections.abc import Callable
from typing import Any

from numba import njit


def kernel(**options: Any) -> Callable[[Any], Any]:
    """Make a function a Numba kernel, which releases the GIL. `options` are those of `numba.njit`.

    It is compiled on first use, and the machine code is cached if there is a folder that can be written.
    """

    def decorate(function: Any) -> Any:
        try:
            return njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # Numba found no such folder, as in a read-only container
            return njit(nogil=True, **options)(function)

    return decorate
