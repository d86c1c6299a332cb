"""The JSON interface. Each route lends its request a worker, and passes on what that answers."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Path, Request, Response
from starlette.types import Receive, Scope, Send

from chemsearch.api import asking
from chemsearch.formats.text import printable
from chemsearch.runtime import progress
from chemsearch.web import answers, limits, pages, schemas
from chemsearch.web.command_line import command_for
from chemsearch.web.limits import Refusal
from chemsearch.web.workers import OverdueError, Workers

_MEDIA_TYPES = {
    "sdf": "chemical/x-mdl-sdfile",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_REFUSED: dict[int | str, dict[str, Any]] = {
    status: {"model": schemas.ErrorAnswer, "description": "Refused"} for status in ("4XX", "5XX")
}


def json_routes(workers: Workers, sources: Sequence[str]) -> APIRouter:
    routes = APIRouter(prefix="/api", responses=_REFUSED)
    downloads = asyncio.Semaphore(limits.DOWNLOADS)

    async def passed_on(request: Request, work: Callable[..., Any], *arguments: Any) -> Response:
        async with workers.borrowed(request.is_disconnected) as worker:
            body = await worker.call(limits.FURTHER_SECONDS, answers.as_json, work, *arguments)
        return Response(body, media_type="application/json")

    @routes.get("/library", response_model=schemas.LibraryAnswer)
    async def library(request: Request) -> Response:
        """What is served."""
        known = {
            "properties": asking.PROPERTY_NAMES,
            "ignorable": asking.WORDS_OF_MODE,
            "sketcher": pages.sketcher_folder() is not None,
        }
        return await passed_on(request, answers.about_library, known)

    @routes.post("/search", response_model=schemas.SearchAnswer)
    async def search(request: Request, body: schemas.SearchBody) -> Response:
        """The number of hits, and one page of them."""
        asked = body.asked()
        arguments = asked, body.offset, body.limit, body.timeout, command_for(asked, sources)
        async with workers.borrowed(request.is_disconnected) as worker:
            await worker.prepare_for(asked)
            seconds = body.timeout + limits.FURTHER_SECONDS
            answer = await worker.call(seconds, answers.as_json, answers.search, *arguments)
        return Response(answer, media_type="application/json")

    @routes.post("/near-misses")
    async def near_misses(request: Request, body: schemas.QueryBody) -> schemas.NearMissesAnswer:
        """How many more hits would pass the filter with each further word ignored."""

        async def count(asked: asking.Asked) -> int | None:
            with suppress(OverdueError):
                async with workers.borrowed(request.is_disconnected) as worker:
                    await worker.prepare_for(asked)
                    seconds = limits.NEAR_MISS_SECONDS
                    return await worker.call(2 * seconds, answers.count, asked, seconds)
            return None

        looser = asking.with_each_further_word(body.asked())
        more: dict[Any, int | None] = dict.fromkeys(looser)
        now = await count(body.asked())
        for word, asked in looser.items():
            if now is None or await request.is_disconnected():
                break
            with suppress(Refusal):  # not every query can be loosened in every way
                then = await count(asked)
                more[word] = None if then is None else then - now
        return schemas.NearMissesAnswer(more=more)

    @routes.post("/pictures", response_model=schemas.PicturesAnswer)
    async def pictures(request: Request, body: schemas.PicturesBody) -> Response:
        """Some hits as SVG, lined up with their query and highlighted."""
        return await passed_on(request, answers.pictures, body.asked(), body.positions, body.state)

    @routes.post("/drawing", response_model=schemas.DrawingAnswer)
    async def drawing(request: Request, body: schemas.QueryBody) -> Response:
        """A SMILES query as a molfile."""
        return await passed_on(request, answers.drawing, body.asked(), limits.NEAR_MISS_SECONDS)

    @routes.get("/records/{position}", response_model=schemas.RecordAnswer)
    async def record(
        request: Request, position: Annotated[int, Path(ge=0)], state: str | None = None
    ) -> Response:
        """One record, with every property and a molfile."""
        return await passed_on(request, answers.record, position, state)

    @routes.post(
        "/export",
        response_class=Response,
        responses={200: {"content": {kind: {} for kind in _MEDIA_TYPES.values()}}},
    )
    async def export(body: schemas.ExportBody) -> Response:
        """All the hits as a file. The header X-Hit-Count gives their number."""
        return Export(workers, downloads, body)

    return routes


class Export(Response):
    """Sends a file as a worker writes it. A failure on the way cuts the connection."""

    def __init__(self, workers: Workers, room: asyncio.Semaphore, body: schemas.ExportBody) -> None:
        super().__init__(media_type=_MEDIA_TYPES[body.format])
        self._workers, self._room, self._wanted = workers, room, body
        del self.headers["content-length"]
        self.headers["Content-Disposition"] = f'attachment; filename="hits.{body.format}"'

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:  # one that has just been cancelled keeps its place for a moment
            await asyncio.wait_for(self._room.acquire(), limits.DOWNLOAD_WAIT_SECONDS)
        except asyncio.TimeoutError:
            busy = f"{limits.DOWNLOADS} downloads are running; wait for one to end"
            raise Refusal(429, busy) from None
        try:
            await self._send(scope, receive, send)
        finally:
            self._room.release()

    async def _send(self, scope: Scope, receive: Receive, send: Send) -> None:
        asked, has_left = self._wanted.asked(), Request(scope, receive).is_disconnected
        async with self._workers.borrowed(has_left) as worker:
            await worker.prepare_for(asked)
            seconds = limits.DOWNLOAD_SEARCH_SECONDS
            end = time.monotonic() + limits.DOWNLOAD_SECONDS
            count = await worker.call(
                2 * seconds, answers.begin_download, asked, self._wanted.format, seconds
            )
            self.headers["X-Hit-Count"] = str(count)
            worker.is_spoilt = True  # unless it gets to the end
            start = {"type": "http.response.start", "status": 200, "headers": self.raw_headers}
            unsent = [start]  # until the first bytes, an error can still be told as one
            while not await has_left():
                left = end - time.monotonic()
                part, warnings = await worker.call(left, answers.more_of_download)
                for warning in warnings:
                    progress.note(printable(f"Warning: {warning}"))
                worker.is_spoilt = bool(part)
                if unsent:
                    await send(unsent.pop())
                message = {"type": "http.response.body", "body": part, "more_body": bool(part)}
                try:
                    await asyncio.wait_for(send(message), left)
                except asyncio.TimeoutError:
                    raise Refusal(408, "the download was not taken in time") from None
                if not part:
                    return
