"""What several of these scripts need: the command, some paths, and a clock."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click

Result = TypeVar("Result")

CHEMSEARCH = [sys.executable, "-m", "chemsearch"]
SAMPLE = Path(__file__).resolve().parents[1] / "sample_data" / "drugs.sdf"
COMMON_GROUPS = Path(__file__).with_name("common_groups.smi")

existing = click.Path(exists=True, path_type=Path)


def timed(work: Callable[..., Result], **options: object) -> tuple[float, Result]:
    """Return the seconds that some work takes, and its result."""
    start = time.perf_counter()
    result = work(**options)
    return time.perf_counter() - start, result
