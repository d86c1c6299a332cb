"""Cuts text into records at the lines that start one."""

import re
from collections.abc import Iterable, Iterator

from chemsearch.formats.decoding import check_size, decode


def sections(blocks: Iterable[bytes], start: re.Pattern[str], source: str) -> Iterator[str]:
    """The text before the first line that `start` finds, and then that from each to the next."""
    pending: list[str] = []
    size = 0
    for block in map(decode, blocks):
        done = 0
        for found in start.finditer(block):
            yield "".join([*pending, block[done : found.start()]])
            pending, size, done = [], 0, found.start()
        pending.append(block[done:])
        size += len(pending[-1])
        check_size(size, f"{source}: a record")
    yield "".join(pending)
