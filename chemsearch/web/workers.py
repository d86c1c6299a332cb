"""The processes that answer requests.

RDKit holds the GIL and cannot be interrupted. So only with a process for each request does a slow
one leave the others alone, and only by ending that process can its time be limited.
"""

import asyncio
import math
import time
from collections import deque
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import partial
from typing import Any

from chemsearch.api.asking import Asked
from chemsearch.api.watching import WatchedIndexes
from chemsearch.runtime import progress
from chemsearch.runtime.calls import Result
from chemsearch.runtime.children import Child, ChildDiedError
from chemsearch.web import answers, limits
from chemsearch.web.limits import Refusal

HasLeft = Callable[[], Awaitable[bool]]  # whether the client no longer waits for the answer

STANDING = 3  # one page asks for its count, its pictures and its switches at once
MOST = 8
SPARE_SECONDS = 60  # then an idle one beyond those that stand by is ended
_SLOW = 1  # seconds after which a request's worker is no longer counted on
_TICK = 0.25  # seconds between looks at a request that waits
_GRACE = 2  # seconds for work that nobody waits for; a new worker would take about as long


class Workers:
    """Lends each request a process. The one that was used last is lent first, as it is warmest."""

    def __init__(self, indexes: WatchedIndexes) -> None:
        self._indexes = indexes
        self._all: set[Child] = set()
        self._idle: list[Child] = []
        self._lent_at: dict[Child, float] = {}
        self._waiting: deque[asyncio.Future[Child]] = deque()
        self._starting: set[asyncio.Task[None]] = set()
        self.threads = ThreadPoolExecutor(MOST, "chemsearch-web")

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        for _ in range(STANDING):
            self._start_one()
        tidying = asyncio.create_task(self._end_spares())
        try:
            await asyncio.wait(self._starting)
            yield
        finally:
            tidying.cancel()
            self._close()

    def _close(self) -> None:
        for task in self._starting:
            task.cancel()
        for child in self._all:
            child.kill()
        self.threads.shutdown()
        while self._all:
            self._all.pop().end()

    @asynccontextmanager
    async def borrowed(self, has_left: HasLeft) -> AsyncIterator["Loan"]:
        loan = Loan(self, await self._take(has_left), has_left)
        self._lent_at[loan.child] = time.monotonic()
        try:
            yield loan
        finally:
            del self._lent_at[loan.child]
            if loan.is_spoilt or not loan.child.is_usable:
                self._replace(loan.child)
            else:
                self._give_back(loan.child)

    async def wait_for(self, result: asyncio.Future, seconds: float, has_left: HasLeft) -> bool:
        """Say whether a result came in time. Meanwhile see that others will find a free worker."""
        end, last = time.monotonic() + seconds, math.inf
        while not (await asyncio.wait([result], timeout=_TICK))[0]:
            self._make_up_for_slow_ones()
            if last == math.inf and await has_left():
                last = time.monotonic() + _GRACE
            if time.monotonic() > min(end, last):
                return False
        return True

    def _make_up_for_slow_ones(self) -> None:
        """Many quick requests add no worker: it would cost memory, and share the same cores."""
        slow = sum(time.monotonic() - since > _SLOW for since in self._lent_at.values())
        if len(self._all) < min(slow + STANDING - 1, MOST):
            self._start_one()

    async def _take(self, has_left: HasLeft) -> Child:
        while self._idle:
            if (child := self._idle.pop()).is_usable:
                return child
            self._replace(child)
        self._waiting.append(turn := asyncio.get_running_loop().create_future())
        try:
            if await self.wait_for(turn, limits.WAIT_SECONDS, has_left) and not await has_left():
                return turn.result()
            raise Refusal(503, f"the server has been busy for {limits.WAIT_SECONDS:g} s; try again")
        except BaseException:
            if not turn.cancel():
                self._give_back(turn.result())
            raise

    def _give_back(self, child: Child) -> None:
        while self._waiting:
            if not (turn := self._waiting.popleft()).cancelled():
                return turn.set_result(child)
        self._idle.append(child)

    def _replace(self, child: Child) -> None:
        if child in self._all:  # unless the server is stopping
            self._all.remove(child)
            child.end()
            if len(self._all) < STANDING:
                self._start_one()

    def _start_one(self) -> None:
        self._all.add(child := Child(is_lasting=True))
        self._starting.add(task := asyncio.create_task(self._begin(child)))
        task.add_done_callback(self._starting.discard)

    async def _begin(self, child: Child) -> None:
        begin = partial(child.call, answers.begin, self._indexes, STANDING)
        try:
            await asyncio.get_running_loop().run_in_executor(self.threads, begin)
        except Exception as error:
            progress.note(f"Warning: a process for searching did not start: {error!r}")
            self._all.discard(child)
            child.end()
        else:
            self._give_back(child)

    async def _end_spares(self) -> None:
        while True:
            await asyncio.sleep(SPARE_SECONDS / 4)
            while len(self._idle) > STANDING and self._idle[0].idle_for > SPARE_SECONDS:
                self._replace(self._idle.pop(0))


class Loan:
    """A worker, for the time of one request."""

    def __init__(self, workers: Workers, child: Child, has_left: HasLeft) -> None:
        self._workers, self.child, self._has_left = workers, child, has_left
        self.is_spoilt = False  # whether it has been left in the middle of some work

    async def call(self, seconds: float, work: Callable[..., Result], *arguments: Any) -> Result:
        result = asyncio.get_running_loop().run_in_executor(
            self._workers.threads, partial(self.child.call, work, *arguments)
        )
        try:
            if await self._workers.wait_for(result, seconds, self._has_left):
                return result.result()
        except ChildDiedError:
            raise Refusal(500, "the process that searched crashed or ran out of memory") from None
        finally:
            if not result.done():
                self.is_spoilt = True
                self.child.kill()
                await asyncio.gather(result, return_exceptions=True)
        raise OverdueError(
            422, f"the answer takes over {seconds:g} s; ask for less, or use the command line"
        )

    async def prepare_for(self, asked: Asked) -> None:
        """Wait for work that depends on the library alone, and that would be lost if cut short."""
        if asked.mode in ("exact", "similar"):
            patient = Loan(self._workers, self.child, _never)
            await patient.call(math.inf, answers.prepare_for, asked)


class OverdueError(Refusal):
    """A worker had to be ended."""


async def _never() -> bool:
    return False
