"""Giving freed memory back to the system."""

import ctypes
import sys

import pyarrow as pa


def release_unused() -> None:
    """Allocators keep what each thread has freed, so a server would grow with every day's fits."""
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
