"""Hits as the bytes of a file, handed over while they are still being written."""

import io
import queue
import threading
from collections.abc import Sequence
from typing import Any

from chemsearch.api.export import destination_of
from chemsearch.api.hits import Hits
from chemsearch.api.library import Library
from chemsearch.errors import held_back
from chemsearch.formats.targets import target_of

_PART_BYTES = 1 << 16
_PARTS_AHEAD = 4


class Download:
    """A thread writes, and waits whenever it is some parts ahead of the reader."""

    def __init__(self, hits: Hits[Library], format: str, properties: Sequence[str]) -> None:
        self._parts: queue.Queue[bytes | Exception] = queue.Queue(_PARTS_AHEAD)
        self._warnings: list[str] = []
        threading.Thread(target=self._write, args=(hits, format, properties), daemon=True).start()

    def next_part(self) -> tuple[bytes, list[str]]:
        if isinstance(part := self._parts.get(), Exception):
            raise part
        return part, [self._warnings.pop(0) for _ in range(len(self._warnings))]

    def _write(self, hits: Hits[Library], format: str, properties: Sequence[str]) -> None:
        try:
            with (
                held_back() as self._warnings,
                io.BufferedWriter(_Queued(self._parts), _PART_BYTES) as stream,
            ):
                target = target_of(f"hits.{format}")._replace(stream=stream)
                hits.write(destination_of(target, None, properties))
        except Exception as error:
            self._parts.put(error)
        else:
            self._parts.put(b"")


class _Queued(io.RawIOBase):
    def __init__(self, parts: "queue.Queue[bytes | Exception]") -> None:
        self._parts = parts

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if part := bytes(data):
            self._parts.put(part)
        return len(part)
