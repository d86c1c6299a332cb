"""One call on a worker, of a pool or of a cluster, and how its warnings get back to the user."""

from collections.abc import Callable
from typing import TypeVar

from chemsearch.errors import held_back, warn

Item = TypeVar("Item")
Result = TypeVar("Result")

AHEAD = 3  # items in flight for each worker: enough to keep it busy, few enough to bound memory


def call_in_worker(function: Callable[[Item], Result], item: Item) -> tuple[Result, list[str]]:
    """Return a call's result with the warnings that it raised, for ``deliver`` in the caller."""
    with held_back() as raised:
        return function(item), raised


def deliver(result: Result, raised: list[str]) -> Result:
    """Raise a worker's warnings here, where the user is, and return its result."""
    warn(*raised)
    return result
