"""Blocks on a dask.distributed cluster. The model's text and the assumptions travel with the work."""

import pickle
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import distributed

from fairmark.engine.block_sums import Block, BlockResult
from fairmark.engine.blocks import Plan
from fairmark.engine.workers import ValueAll, in_order, value_packed
from fairmark.errors import FairmarkError, InputError
from fairmark.version import __version__

CONNECT_SECONDS = 5
WORKER_SECONDS = 30


def _require_version(worker: str, version: str, wanted: str) -> None:
    if version != wanted:
        raise InputError(
            f"{worker} has Fairmark {version}, and this run has {wanted}. Install {wanted} on every worker."
        )


def _value_on_worker(version: str, packed: bytes, block: Block) -> BlockResult:
    _require_version("A worker", __version__, version)  # it may have joined since the run began
    return value_packed(packed, block)


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"The Dask scheduler at {address} cannot be reached ({error}). Check its address.") from None


def _check_workers(client: Any) -> int:
    """Refuse a cluster with no workers or with another version, and otherwise count its workers."""
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"The Dask scheduler has had no workers for {WORKER_SECONDS} s. Start some.") from None

    def version() -> str:  # nested, so that it is sent by value and runs where Fairmark is missing
        try:
            from fairmark.version import __version__ as found
        except ImportError:
            return "not installed"
        return found

    versions = client.run(version)
    for worker, found in versions.items():
        _require_version(f"The worker {worker}", found, __version__)
    return len(versions)


@contextmanager
def open_cluster(plan: Plan, scheduler: Any) -> Iterator[ValueAll]:
    """Value blocks through a client, or through a new one for an address."""
    with ExitStack() as stack:
        client = stack.enter_context(_connect(scheduler)) if isinstance(scheduler, str) else scheduler
        workers = _check_workers(client)
        # Made by a task and not scattered, so that the scheduler can make it again if its worker dies.
        packed = client.submit(bytes, pickle.dumps(plan), pure=False)
        submit = partial(client.submit, _value_on_worker, __version__, packed, pure=False)
        try:
            yield partial(in_order, submit, 4 * workers)
        except distributed.KilledWorker:
            raise FairmarkError("One block killed several workers, perhaps by memory. Lower --block-size.") from None
