"""The three places where blocks can run: this process, local processes and a Dask cluster."""

import gc
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import lru_cache, partial
from importlib import import_module
from typing import Any, TypeAlias

from fairmark.engine.block_sums import Block, BlockResult
from fairmark.engine.blocks import Plan, value_block
from fairmark.engine.live import shared_model
from fairmark.engine.shipped import shipped_model
from fairmark.errors import FairmarkError, InputError
from fairmark.process import own_process

ValueAll: TypeAlias = Callable[[Iterable[Block]], Iterator[BlockResult]]

WATCH_SECONDS = 0.25
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# A worker keeps its memory from block to block, which loky would take for a leak and answer with a restart.
_WORKER_ENV = _ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}


def in_order(submit: Callable[[Block], Any], ahead: int, blocks: Iterable[Block]) -> Iterator[BlockResult]:
    """Keep a few blocks under way, and yield their results in the order given, so that sums are repeatable."""
    futures: deque[Any] = deque()
    try:
        for block in blocks:
            futures.append(submit(block))
            if len(futures) > ahead:
                yield futures.popleft().result()
        while futures:
            yield futures.popleft().result()
    finally:
        for future in futures:
            future.cancel()


@lru_cache(maxsize=2)
def _unpack(packed: bytes) -> Plan:
    """The plan as one object for all of a run's blocks, so that a worker keeps its curves and scenarios."""
    plan: Plan = pickle.loads(packed)
    return plan


def value_packed(packed: bytes, block: Block) -> BlockResult:
    """Value a block in a worker, which is sent the plan as bytes."""
    return value_block(_unpack(packed), block)


def _end_with(parent: int) -> None:
    """End this process once its parent has ended, which a parent that is killed cannot ask for."""
    if sys.platform == "win32":
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
    os._exit(1)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process, which then stops its workers
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    own_process()
    import_module("pandas")  # the first block would need it, and now the points are still being read
    gc.freeze()  # the libraries live as long as the worker, so looking for garbage in them is wasted
    gc.set_threshold(500_000)


def _read_ahead(packed: bytes) -> None:
    plan = _unpack(packed)
    if not shipped_model(plan.model, plan.space):
        shared_model(plan.model)


def start_processes(workers: int) -> Any:
    """The pool of local workers. They start at once, and stay for a few idle seconds in case another run follows."""
    # Unlike multiprocessing, loky does not run the caller's script again in each worker.
    import loky

    workers = min(workers, 2 * loky.cpu_count())  # more would only take memory
    # modelx warns of a limited stack as it is imported, and engine.stack sees to that.
    filters = ",".join(filter(None, [os.environ.get("PYTHONWARNINGS"), "ignore:Stack is not unlimited"]))
    env = _WORKER_ENV | {"PYTHONWARNINGS": filters}
    pool = loky.get_reusable_executor(workers, initializer=_start_worker, initargs=(os.getpid(),), env=env)
    pool.submit(int)
    return pool


@contextmanager
def _processes(plan: Plan, workers: int) -> Iterator[ValueAll]:
    from loky import BrokenProcessPool

    pool, packed = start_processes(workers), pickle.dumps(plan)
    try:
        for _ in range(workers):
            pool.submit(_read_ahead, packed)
        yield partial(in_order, partial(pool.submit, value_packed, packed), 3 * workers)
    except BaseException as error:
        pool.shutdown(kill_workers=True)
        if isinstance(error, BrokenProcessPool):
            raise FairmarkError("A worker died, perhaps for lack of memory. Lower --workers or --block-size.") from None
        raise


def open_workers(plan: Plan, workers: int, scheduler: Any) -> AbstractContextManager[ValueAll]:
    """A function that values blocks in order, for as long as the context lasts."""
    if scheduler is not None:
        try:
            from fairmark.engine.cluster import open_cluster
        except ImportError:
            raise InputError('A cluster needs Dask. In the project folder, run: pip install ".[cluster]"') from None
        return open_cluster(plan, scheduler)
    if workers > 1:
        return _processes(plan, workers)
    return nullcontext(partial(map, partial(value_block, plan)))
