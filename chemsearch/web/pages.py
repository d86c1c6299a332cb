"""The files of the page, and those of the sketcher, which come from the package ipyketcher."""

import mmap
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import StreamingResponse

_STATIC = Path(__file__).with_name("static")
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_SKETCHER_FILES = "widget.js", "widget.css"
_SOURCE_MAP = b"sourceMappingURL=data:"  # over half of the script, and of use only to its makers
_BLOCK = 1 << 20

# Ketcher needs more freedom than our own page gets, and so has a frame. It still reaches no host.
_SKETCHER_POLICY = (
    "default-src 'self' data: blob:; script-src 'self' 'unsafe-eval' blob:; "
    "style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)


@cache
def sketcher_folder() -> Path | None:
    """Find the sketcher without importing its package, which would load Jupyter."""
    found = find_spec("ipyketcher")
    folder = Path(found.origin).with_name("static") if found and found.origin else None
    return folder if folder and all((folder / n).is_file() for n in _SKETCHER_FILES) else None


def page_routes() -> APIRouter:
    """A request picks a file from a fixed list, and never names a path."""
    routes = APIRouter(include_in_schema=False)
    own = {path.name: path for path in _STATIC.iterdir() if path.suffix in _MEDIA_TYPES}

    @routes.get("/")
    def page() -> Response:
        return static("index.html")

    @routes.get("/static/{name}")
    def static(name: str) -> Response:
        if name not in own:
            raise HTTPException(404)
        policy = {"Content-Security-Policy": _SKETCHER_POLICY} if name == "sketcher.html" else None
        return Response(own[name].read_bytes(), 200, policy, _MEDIA_TYPES[own[name].suffix])

    @routes.get("/ketcher/{name}")
    def sketcher(request: Request, name: str) -> Response:
        if name not in _SKETCHER_FILES or (folder := sketcher_folder()) is None:
            raise HTTPException(404)
        path = folder / name
        tag = f'"{path.stat().st_size}-{path.stat().st_mtime_ns}"'
        if request.headers.get("if-none-match") == tag:
            return Response(status_code=304)
        size = _size_without_map(path)
        headers = {"ETag": tag, "Content-Length": str(size)}
        return StreamingResponse(_blocks(path, size), 200, headers, _MEDIA_TYPES[path.suffix])

    return routes


@cache
def _size_without_map(path: Path) -> int:
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        found = text.rfind(_SOURCE_MAP)
        return len(text) if found < 0 else text.rfind(b"\n", 0, found) + 1


def _blocks(path: Path, size: int) -> Iterator[bytes]:
    with open(path, "rb") as file:
        for start in range(0, size, _BLOCK):
            yield file.read(min(_BLOCK, size - start))
