"""Running work on a Dask cluster whose workers share a file system with this process."""

from __future__ import annotations

import logging
import pickle
import socket
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, suppress
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from itertools import islice
from typing import TYPE_CHECKING

from chemsearch import version
from chemsearch.errors import ChemsearchError, MissingFileError
from chemsearch.runtime import progress
from chemsearch.runtime.calls import AHEAD, Item, Result, call_in_worker, deliver
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    import cloudpickle
    import distributed
    from distributed import Client
else:
    cloudpickle = LazyModule("cloudpickle")
    distributed = LazyModule("distributed")

CONNECT_SECONDS = 10
ITEMS_PER_TASK = 16  # of quick ones: scheduling a task takes longer than searching a shard
RECOUNT_SECONDS = 5  # how often the workers are counted, since a queue may start more


@contextmanager
def connect(address: str) -> Iterator[Client]:
    """Give the command line a client of the scheduler at an address."""
    try:
        import_module("distributed")
    except ImportError:
        raise ChemsearchError("a cluster needs Dask: pip install distributed") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs tracebacks
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ChemsearchError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client


def threads_of(client: Client) -> list[str]:
    """Return the address of each worker, once for each task that it can run at a time."""
    if not callable(getattr(client, "nthreads", None)):
        raise ChemsearchError(f"client must be a distributed.Client, not {type(client).__name__}")
    with _explained(client):
        counts = client.nthreads()
    turns = sorted((turn, address) for address in counts for turn in range(counts[address]))
    return [address for _, address in turns]


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    client: Client,
    threads: list[str] | None = None,
) -> Generator[Result, None, None]:
    """Be ``workers.ordered_map`` on a cluster, where Dask repeats a dead worker's tasks."""
    threads, counted_at = threads or threads_of(client), time.monotonic()
    if not threads:
        progress.note("Waiting for the cluster's first worker.")
    run = _runner()
    pending: deque[distributed.Future] = deque()

    def oldest() -> Result:
        with _explained(client):
            failure, answer = pending[0].result()
        pending.popleft()
        if failure:
            raise ChemsearchError(failure)
        return deliver(*pickle.loads(answer))

    try:
        for number, item in enumerate(items):
            # As bytes, so that Dask does not look inside and the scheduler needs no chemsearch.
            call = cloudpickle.dumps((function, item))
            # A shard goes to the same worker each time, which then has it in memory and checked.
            usual = {"workers": [threads[number % len(threads)]]} if threads else {}
            with _explained(client):
                pending.append(
                    client.submit(run, call, pure=False, allow_other_workers=bool(usual), **usual)
                )
            if time.monotonic() > counted_at + RECOUNT_SECONDS:
                threads, counted_at = threads_of(client), time.monotonic()
            while len(pending) >= AHEAD * max(len(threads), 1):
                yield oldest()
        while pending:
            yield oldest()
    finally:
        if pending:
            with suppress(ChemsearchError), _explained(client):
                client.cancel(list(pending))


def bundled_map(
    function: Callable[[Item], Result], items: Iterable[Item], client: Client
) -> Generator[Result, None, None]:
    """Be ``ordered_map`` in fewer tasks: each worker thread gets every n-th item, in one bundle."""
    addresses, rest = threads_of(client), iter(items)
    threads = max(len(addresses), 1)
    rounds = iter(lambda: list(islice(rest, threads * ITEMS_PER_TASK)), [])
    bundles = (
        batch[first::threads] for batch in rounds for first in range(min(threads, len(batch)))
    )
    with closing(ordered_map(partial(_each, function), bundles, client, addresses)) as answers:
        while answered := list(islice(answers, threads)):
            for turn in range(len(answered[0])):
                yield from (bundle[turn] for bundle in answered if turn < len(bundle))


def _each(function: Callable[[Item], Result], items: list[Item]) -> list[Result]:
    return list(map(function, items))


def run_call(call: bytes) -> tuple[str, bytes]:
    """On a worker, return why a pickled call failed, or else its pickled answer."""
    try:
        function, item = pickle.loads(call)
        return "", pickle.dumps(call_in_worker(function, item))
    except MissingFileError as error:
        return (
            f"a worker on {socket.gethostname()} cannot see {error.args[0]}. Every worker needs "
            "the files at the same path as this machine, on a shared file system."
        ), b""
    except (ChemsearchError, OSError) as error:
        prefix = "" if isinstance(error, ChemsearchError) else f"on {socket.gethostname()}: "
        return f"{prefix}{error}", b""


def _runner() -> Callable[[bytes], tuple[str, bytes]]:
    """Return the task's function. Being local, it is sent whole, and so runs on any worker."""
    homes = {"chemsearch": version.__name__, "rdkit": "rdkit"}
    wanted = {package: import_module(home).__version__ for package, home in homes.items()}
    # By name: unpickling the function itself would import chemsearch before it is checked.
    module, name = run_call.__module__, run_call.__name__

    def chemsearch_task(call: bytes) -> tuple[str, bytes]:
        for package, home in homes.items():
            try:
                found = f"{package} {import_module(home).__version__}"
            except ImportError:
                found = f"{'another' if find_spec(package) else 'no'} {package}"
            if found != f"{package} {wanted[package]}":
                return (
                    f"a worker on {socket.gethostname()} has {found}, but this machine has "
                    f"{package} {wanted[package]}. Install the same version on every worker."
                ), b""
        return getattr(import_module(module), name)(call)

    return chemsearch_task


@contextmanager
def _explained(client: Client) -> Iterator[None]:
    try:
        if client.status != "running":
            raise ConnectionError(f"the client is {client.status}")
        yield
    except distributed.KilledWorker:
        raise ChemsearchError(
            "the cluster's workers keep dying on one task, perhaps for want of memory"
        ) from None
    except (CancelledError, OSError) as error:
        raise ChemsearchError("lost the connection to the Dask scheduler") from error
