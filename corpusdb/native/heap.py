"""The process's heap, which several libraries share."""

import ctypes
import gc

import pyarrow as pa


def release_memory() -> None:
    """Give freed memory back to the system.

    Allocators keep what one stage has freed, and the next stage, using other ones, would come on top of it.
    """
    gc.collect()
    pa.default_memory_pool().release_unused()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):  # glibc
        trim(0)
