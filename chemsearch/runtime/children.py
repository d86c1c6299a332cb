"""Python processes of our own that take one call at a time, over a pipe.

``multiprocessing`` and its kin import from the current folder, where the data is, cannot start
inside the user's own pool, and hang after a fork. These do none of that, and end with their parent.
"""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypeVar
from weakref import WeakSet

if sys.platform == "linux":
    import fcntl

Result = TypeVar("Result")

IDLE_SECONDS = 60  # then a child ends itself; it gets no more calls after half of that

_READY = b"\0chemsearch is ready\n"  # a sitecustomize may print anything before it
_START = (
    f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve({{arguments}})"
)
# BLAS would start a thread, and reserve address space, for each core.
_SETTINGS = {"OPENBLAS_NUM_THREADS": "1", "PYTHONSAFEPATH": "1"}
_LENGTH_BYTES = 8

_living: "WeakSet[Child]" = WeakSet()


class NoChildError(Exception):
    """No process could be started. The text says why."""


class ChildDiedError(Exception):
    """The process crashed or was killed in a call."""


class ChildTimeoutError(ChildDiedError):
    """The process ended itself because a call took too long."""


class Child:
    def __init__(self, *, is_lasting: bool = False) -> None:
        """A lasting one waits for its next call as long as its parent lives."""
        self._idle_seconds = None if is_lasting else IDLE_SECONDS
        if not sys.executable or getattr(sys, "frozen", False):
            raise NoChildError("this Python is built into another program")
        # Nothing is ever written to this pipe. It closes when we die.
        theirs, ours = os.pipe()
        self._lifeline = open(ours, "wb", 0)
        start = _START.format(arguments=f"{theirs}, {self._idle_seconds}")
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", start, *_module_folders()],
                pass_fds=[theirs] if sys.platform == "linux" else [],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=os.environ | _SETTINGS,
                start_new_session=True,  # Ctrl-C is the parent's to handle
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),  # and on Windows
            )
        except OSError as error:
            self._lifeline.close()
            raise NoChildError(str(error)) from None
        finally:
            os.close(theirs)
        assert self._process.stdin and self._process.stdout
        self._calls, self._answers = self._process.stdin, self._process.stdout
        self._is_ready, self._is_busy, self._used_at = False, False, time.monotonic()
        _living.add(self)

    @property
    def idle_for(self) -> float:
        return time.monotonic() - self._used_at

    @property
    def is_usable(self) -> bool:
        is_fresh = self._idle_seconds is None or self.idle_for < IDLE_SECONDS / 2
        return is_fresh and not self._is_busy and self._process.poll() is None

    def call(
        self, function: Callable[..., Result], *arguments: object, seconds: float | None = None
    ) -> Result:
        """Return ``function(*arguments)``, or raise what it raises."""
        call = pickle.dumps((function, arguments, seconds), pickle.HIGHEST_PROTOCOL)
        self._is_busy = True  # and for good, if anything interrupts us
        self._wait_until_ready()
        started = time.monotonic()
        try:
            _send(self._calls, call)
            answer = _receive(self._answers)
        except (OSError, EOFError):
            is_late = seconds is not None and time.monotonic() - started >= seconds
            raise (ChildTimeoutError if is_late else ChildDiedError) from None
        self._is_busy, self._used_at = False, time.monotonic()
        result, error = pickle.loads(answer)
        if error is not None:
            raise error
        return result

    def _wait_until_ready(self) -> None:
        said = b""
        while not self._is_ready:
            if not (more := self._answers.read(4096)):
                lines = said.decode(errors="replace").strip().splitlines()
                raise NoChildError(lines[-1] if lines else "it ended at once")
            said += more
            self._is_ready = _READY in said

    def kill(self) -> None:
        """Stop the process. Any thread may; one that waits in ``call`` gets an error."""
        with suppress(OSError):
            self._process.kill()

    def end(self) -> None:
        self.kill()
        self._process.wait()
        self._close_pipes()

    def disown(self) -> None:
        """After a fork, leave the process to the parent that started it."""
        self._process.returncode = 0
        self._close_pipes()

    def _close_pipes(self) -> None:
        self._calls.close()
        self._answers.close()
        self._lifeline.close()


class Children:
    """Lends each caller a process of its own, and keeps it for the next."""

    def __init__(self) -> None:
        self._idle: list[Child] = []

    @contextmanager
    def borrowed(self) -> Iterator[Child]:
        child = self._take()
        try:
            yield child
        finally:
            if child.is_usable:
                self._idle.append(child)
            else:
                child.end()

    def end_idle(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().end()

    def _take(self) -> Child:
        with suppress(IndexError):
            while not (child := self._idle.pop()).is_usable:
                child.end()
            return child
        return Child()


@atexit.register
def end_all() -> None:
    for child in list(_living):
        child.end()


def _disown_all() -> None:
    for child in list(_living):
        child.disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)


def _module_folders() -> list[str]:
    """Return ``sys.path`` without the current folder. That comes last if this package is in it."""
    home, here = str(Path(__file__).parents[2]), ""
    with suppress(OSError):
        here = os.path.realpath(os.getcwd())
    given = [each for each in sys.path if isinstance(each, str) and (here or os.path.isabs(each))]
    folders = [os.path.realpath(each) for each in given]
    return [*(folder for folder in folders if folder != here), home]


def _send(pipe: IO[bytes], message: bytes) -> None:
    rest = memoryview(len(message).to_bytes(_LENGTH_BYTES, "little") + message)
    while rest:
        rest = rest[pipe.write(rest) :]


def _receive(pipe: IO[bytes]) -> bytearray:
    return _read(pipe, int.from_bytes(_read(pipe, _LENGTH_BYTES), "little"))


def _read(pipe: Any, size: int) -> bytearray:
    data = bytearray(size)
    rest = memoryview(data)
    while rest:
        if not (count := pipe.readinto(rest)):
            raise EOFError
        rest = rest[count:]
    return data


def serve(lifeline: int, idle_seconds: float | None) -> None:
    """In a child, answer calls until the parent closes the pipe or dies."""
    calls, answers = open(os.dup(0), "rb", 0), open(os.dup(1), "wb", 0)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for standard in range(3):
        os.dup2(nowhere, standard)
    _end_with_parent(lifeline)
    with suppress(OSError, EOFError):
        answers.write(_READY)
        while True:
            with _ending_after(idle_seconds):
                call = _receive(calls)
            _send(answers, _answer(call))
    os._exit(0)


def _answer(call: bytearray) -> bytes:
    try:
        function, arguments, seconds = pickle.loads(call)
        with _ending_after(seconds):
            return pickle.dumps((function(*arguments), None), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        with suppress(Exception):
            return pickle.dumps((None, pickle.loads(pickle.dumps(error))))
        return pickle.dumps((None, RuntimeError("".join(traceback.format_exception(error)))))


@contextmanager
def _ending_after(seconds: float | None) -> Iterator[None]:
    """End the process if a block takes so long, even inside RDKit, which holds the GIL."""
    if seconds is not None:
        faulthandler.dump_traceback_later(seconds, exit=True, file=2)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


def _end_with_parent(lifeline: int) -> None:
    """Die of SIGIO if the parent does. On other systems the call in hand is finished first.

    The pipe of the calls would not do: a write signals too, and may do so after it has been read.
    """
    if sys.platform == "linux":
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
