"""The three places where blocks can run: this process, local processes and a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import Any, TypeAlias

from fairmark.engine.blocks import Block, BlockResult, Plan, value_block
from fairmark.engine.live import shared_model
from fairmark.errors import FairmarkError, InputError

ValueAll: TypeAlias = Callable[[Iterable[Block]], Iterator[BlockResult]]

_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# A worker keeps its memory from block to block, which loky would take for a leak and answer with a restart.
_WORKER_ENV = _ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
_worker_plan: list[Plan] = []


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


def _start_worker(plan: Plan) -> None:
    _worker_plan.append(plan)
    shared_model(plan.model)


def _value_in_worker(block: Block) -> BlockResult:
    return value_block(_worker_plan[0], block)


@contextmanager
def _processes(plan: Plan, workers: int) -> Iterator[ValueAll]:
    # Unlike multiprocessing, loky does not run the caller's script again in each worker.
    import loky

    pool = loky.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(plan,), env=_WORKER_ENV)
    try:
        pool.submit(int)  # starts the workers
        yield partial(in_order, partial(pool.submit, _value_in_worker), 3 * workers)
    except loky.BrokenProcessPool:
        raise FairmarkError("A worker died, perhaps for lack of memory. Lower --workers or --block-size.") from None
    finally:
        pool.shutdown(kill_workers=True)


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
