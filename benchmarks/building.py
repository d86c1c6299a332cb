"""Time, memory and size of whole commands, from start to exit, and libraries to run them on."""

import itertools
import json
import subprocess
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import click
import peers
import psutil
from common import CHEMSEARCH

SUBSTITUENTS = ["C", "FC", "OC", "NC", "COC", "N#CC", "C1CC1", "NC(=O)"]


def own_megabytes(process: psutil.Process) -> float:
    """Return the memory of a process and its children.

    On Linux that leaves out the pages of mapped files, which the system takes back at will.
    """
    held = [member.memory_info() for member in [process, *process.children(recursive=True)]]
    return sum(each.rss - getattr(each, "shared", 0) for each in held) / 1e6


def measured(*command: object) -> tuple[float, float]:
    """Run a command. Return its seconds, and its peak megabytes."""
    start, peak = time.perf_counter(), 0.0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    while True:
        with suppress(psutil.Error):
            peak = max(peak, own_megabytes(process))
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.05):
                raise click.ClickException(f"{command} failed")
            return time.perf_counter() - start, peak


def build(library: Path, index: Path, *options: object) -> tuple[float, float]:
    return measured(*CHEMSEARCH, "index", library, "-o", index, "--quiet", *options)


def facts_of(index: Path) -> dict:
    return json.loads(subprocess.check_output([*CHEMSEARCH, "info", index, "--json"]))


def write_molecules(library: Path, count: int, target: Path) -> Path:
    """Write the first molecules of a library; if it has too few, go on with substituted ones."""

    def enumerated() -> Iterator[str]:
        yield from peers.smiles_in(library)
        for substituent in SUBSTITUENTS:
            for smiles in peers.smiles_in(library):
                if smiles.startswith(("CC", "CN", "CO", "Cc", "Cn")):  # it opens with a methyl
                    yield substituent + smiles

    with open(target, "w") as file:
        for number, smiles in enumerate(itertools.islice(enumerated(), count), 1):
            file.write(f"{smiles}\tM{number:09}\n")
    return target


def file_commands(source: Path, folder: Path) -> dict[str, tuple[float, float]]:
    """Return the seconds and the peak megabytes of each command that reads a plain file."""
    output = ["-o", folder / "out.smi", "--quiet"]
    return {
        "dedupe": measured(*CHEMSEARCH, "dedupe", source, *output),
        "search": measured(*CHEMSEARCH, "search", source, "-s", "c1ccncc1", *output),
    }
