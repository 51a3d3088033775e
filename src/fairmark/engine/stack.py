"""Room on the C stack for a long chain of cells.

Python 3.11 uses that stack for each link, and a chain that overflows it kills the process with no message. Where the
thread's own stack may be too small, the cells are calculated on another thread. On Windows modelx does so itself.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from typing import Any

import modelx as mx
from modelx.core import mxsys

from fairmark.errors import FairmarkError

BYTES_PER_LINK = 4096
"""A plain call takes about a fifth of this. One through a comprehension or a function of the kit takes more."""

_MEBIBYTE = 2**20


def _has_room(size: int) -> bool:
    if sys.version_info >= (3, 12) or sys.platform == "win32":
        return True
    else:
        import resource

        limit = resource.getrlimit(resource.RLIMIT_STACK)[0]
        is_large = limit == resource.RLIM_INFINITY or limit >= size
        return is_large and threading.current_thread() is threading.main_thread()


def _calculate_on(thread: ThreadPoolExecutor, calculate: Callable[[Any], Any], node: Any) -> Any:
    future = thread.submit(copy_context().run, calculate, node)
    try:
        return future.result()
    finally:
        if not future.done():  # after Ctrl-C, the next cell that is called ends the chain
            mx.set_recursion(0)
            wait([future])


@contextmanager
def room_for(depth: int) -> Iterator[None]:
    """Within the block, a chain of cells may be this deep."""
    size = (depth * BYTES_PER_LINK // _MEBIBYTE + 8) * _MEBIBYTE
    executor = mxsys.executor
    if _has_room(size) or "_start_exec" in vars(executor):
        yield
        return
    with ThreadPoolExecutor(1, "fairmark-cells") as thread:
        usual = threading.stack_size(size)
        try:
            thread.submit(int)
        except RuntimeError:
            raise FairmarkError("There is too little memory to start calculating. Lower --block-size.") from None
        finally:
            threading.stack_size(usual)
        executor._start_exec = partial(_calculate_on, thread, executor._start_exec)
        try:
            yield
        finally:
            del executor._start_exec
