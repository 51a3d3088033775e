"""Touching less new memory, which otherwise takes half the time of a light calculation."""

import ctypes
import sys

from fairmark.process import is_own_process

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_KEPT_BYTES, _LARGEST_POOLED_BYTES = 2**29, 2**25


def keep_freed_memory() -> None:
    """Have glibc keep one block's memory for the next. That cannot be undone, so the user's process is left alone."""
    if is_own_process() and sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_POOLED_BYTES)
        mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)
