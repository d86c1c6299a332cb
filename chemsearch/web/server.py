"""Putting the application together, and running it until Ctrl-C."""

import asyncio
import errno
import os
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from chemsearch.api.watching import WatchedIndexes
from chemsearch.errors import ChemsearchError
from chemsearch.formats.text import printable
from chemsearch.runtime.children import NoChildError
from chemsearch.version import __version__
from chemsearch.web.guard import Guard, OwnNames, is_loopback
from chemsearch.web.limits import Refusal
from chemsearch.web.pages import page_routes, sketcher_folder
from chemsearch.web.routes import json_routes
from chemsearch.web.workers import Workers

__all__ = [
    "address_of",
    "bound",
    "ending_tidily",
    "is_loopback",
    "open_browser",
    "run",
    "sketcher_folder",
]

USUAL_PORT = 8765
_PORTS_TRIED = 20
_SECONDS_TO_FINISH = 1  # for the requests that are under way at Ctrl-C
_SECONDS_KEPT_ALIVE = 75


def bound(host: str, port: int | None) -> socket.socket:
    """Take a port: the one that was asked for, or else the first free one from the usual on."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for tried in range(USUAL_PORT, USUAL_PORT + _PORTS_TRIED) if port is None else [port]:
        try:
            listener = socket.create_server((host, tried), family=family)
            # Or each body waits 40 ms behind its headers. Asyncio sees to that only for its own.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
        except OSError as error:
            is_taken = error.errno == errno.EADDRINUSE
            reason = "it is in use; choose another with --port" if is_taken else _reason(error)
            if not is_taken:
                break
    raise ChemsearchError(f"cannot listen on {host}, port {tried}: {reason}")


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def open_browser(address: str) -> None:
    """Open the page, unless there is no screen: a browser for terminals would take ours over."""
    screens = "DISPLAY", "WAYLAND_DISPLAY", "BROWSER"
    if sys.platform != "linux" or any(map(os.environ.get, screens)):
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()


@contextmanager
def ending_tidily() -> Iterator[None]:
    """Take a request to terminate, or the closing of the terminal, for Ctrl-C."""
    before = {signal.SIGTERM: signal.signal(signal.SIGTERM, signal.default_int_handler)}
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        before[signal.SIGHUP] = signal.signal(
            signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM)
        )
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def run(
    indexes: WatchedIndexes,
    sources: Sequence[str],
    listener: socket.socket,
    host: str,
    allowed_hosts: Sequence[str],
    when_ready: Callable[[], None],
) -> None:
    """Serve until Ctrl-C or a request to terminate."""
    workers = Workers(indexes)
    config = uvicorn.Config(
        application(workers, sources, OwnNames(host, allowed_hosts)),
        log_level="critical",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=_SECONDS_KEPT_ALIVE,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )

    async def serve() -> None:
        async with workers.running():
            when_ready()
            await uvicorn.Server(config).serve([listener])

    try:
        with suppress(KeyboardInterrupt):  # uvicorn raises the signal again once it has stopped
            asyncio.run(serve())
    except NoChildError as error:
        raise ChemsearchError(f"cannot start a process for searching: {error}") from None


def application(workers: Workers, sources: Sequence[str], names: OwnNames) -> FastAPI:
    app = FastAPI(
        title="chemsearch",
        version=__version__,
        openapi_url="/api/openapi.json",
        docs_url=None,  # these two pages would load their scripts from the internet
        redoc_url=None,
        redirect_slashes=False,
        exception_handlers={RequestValidationError: _invalid, HTTPException: _unknown},
    )
    app.include_router(json_routes(workers, sources))
    app.include_router(page_routes())
    app.add_middleware(Guard, names=names)
    return app


async def _invalid(_: Request, error: Any) -> JSONResponse:
    first = error.errors()[0]
    part = next((printable(step) for step in first["loc"][1:] if isinstance(step, str)), None)
    message = first["msg"].removeprefix("Value error, ")
    if first["type"] == "json_invalid":
        message = f"the request is not JSON: {first['ctx']['error']}"
    elif first["type"] == "extra_forbidden":
        message = "there is no such key"
    raise Refusal(422, f"{part}: {message}" if part else message, part)


async def _unknown(request: Request, error: Any) -> JSONResponse:
    messages = {404: "there is nothing at this address", 405: f"it takes no {request.method}"}
    raise Refusal(error.status_code, messages.get(error.status_code, error.detail))


def _reason(error: OSError) -> str:
    return str(error.strerror or error).partition(" (while")[0]
