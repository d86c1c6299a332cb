"""What every request must pass: whose it is, and how large. It also sets each answer's headers."""

import asyncio
import ipaddress
import socket
from collections.abc import Iterable
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from chemsearch.formats.text import printable
from chemsearch.runtime import progress
from chemsearch.web import limits
from chemsearch.web.limits import Refusal

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


class OwnNames:
    """The hosts that a request may name. A stranger's page can reach us under its own name too."""

    def __init__(self, listening_on: str, allowed: Iterable[str]) -> None:
        self._allowed = {_host_in(name) for name in allowed} - {""}
        self._is_shared = not is_loopback(listening_on)
        machine = socket.gethostname().lower()
        self._own = (
            {listening_on.lower(), machine, f"{machine}.local"} if self._is_shared else set()
        )

    def check(self, host: str, origin: str | None) -> None:
        name = _host_in(host)
        if not (is_loopback(name) or name in self._allowed | self._own or self._is_address(name)):
            raise Refusal(403, f"this server does not answer to {name!r}; see --allow-host")
        if origin is not None:
            theirs = origin.partition("://")[2]
            if theirs.lower() != host.lower() and _host_in(theirs) not in self._allowed:
                raise Refusal(403, f"this server does not answer pages from {origin!r}")

    def _is_address(self, name: str) -> bool:
        """A number cannot be turned against us, as a name can."""
        with suppress(ValueError):
            return self._is_shared and ipaddress.ip_address(name) is not None
        return False


class Guard:
    def __init__(self, app: ASGIApp, names: OwnNames) -> None:
        self._app, self._names = app, names

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers, has_begun = Headers(scope=scope), False

        async def send_with_headers(message: Message) -> None:
            nonlocal has_begun
            if message["type"] == "http.response.start":
                has_begun, own = True, MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    own.setdefault(name, value)
            await send(message)

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        try:
            self._names.check(headers.get("host", ""), headers.get("origin"))
            unread = [await _body_of(scope["method"], headers, receive)]
            return await self._app(scope, replay, send_with_headers)
        except Refusal as error:
            refusal = error
        except Exception as error:
            refusal = Refusal(500, f"an error in chemsearch: {error!r}")
        if has_begun or refusal.status == 500:
            progress.note(printable(f"Warning: {scope['path']}: {refusal.body['error']}"))
        if not has_begun:  # otherwise the connection is cut, which tells the client as much
            await JSONResponse(refusal.body, refusal.status)(scope, receive, send_with_headers)


async def _body_of(method: str, headers: Headers, receive: Receive) -> Message:
    if method == "POST" and headers.get("content-type", "").split(";")[0] != "application/json":
        raise Refusal(415, "send JSON, with the header Content-Type: application/json")
    too_large = Refusal(413, f"a request may have at most {limits.BODY_BYTES:,} bytes")

    async def read() -> Message:
        body = bytearray()
        while (message := await receive())["type"] == "http.request":
            body += message.get("body", b"")
            if len(body) > limits.BODY_BYTES:
                raise too_large
            if not message.get("more_body"):
                return {**message, "body": bytes(body)}
        return message

    try:
        return await asyncio.wait_for(read(), limits.BODY_SECONDS)
    except asyncio.TimeoutError:
        raise Refusal(408, f"the request took over {limits.BODY_SECONDS} s to arrive") from None


def _host_in(address: str) -> str:
    """Return the host of ``name:port`` or of a URL, or nothing if it is malformed."""
    with suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"//{address}")
        return "" if "@" in parts.netloc else parts.hostname or ""
    return ""
