"""Compare the compiled reader with RDKit on real files and on generated records, or try to harm it.

    python benchmarks/reader_agreement.py files FILE_OR_FOLDER...
    python benchmarks/reader_agreement.py generated LIBRARY.smi.gz [--count N] [--seed TEXT]
    NUMBA_BOUNDSCHECK=1 python benchmarks/reader_agreement.py mangled LIBRARY.smi.gz [--seconds N]

A record that the reader accepts must give exactly RDKit's arrays. Any that does not is printed.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from random import Random

import numba
import numpy as np
from peers import smiles_in
from rdkit import Chem, rdBase

from chemsearch.chem.reader import causes
from chemsearch.chem.reader.agreement import disagreements
from chemsearch.chem.reader.probes import PROBES
from chemsearch.chem.reader.reading import read
from chemsearch.errors import ChemsearchError
from chemsearch.formats.folders import expand_sources
from chemsearch.formats.reading import read_records
from chemsearch.formats.spans import end_to_end

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support import generated_records as generated

AT_ONCE = 5000
DIFFERENT = -1  # counted beside the causes


def compared(texts: list[str], notation: str) -> Counter[int]:
    tally: Counter[int] = Counter()
    for first in range(0, len(texts), AT_ONCE):
        different, why = disagreements(texts[first : first + AT_ONCE], notation)
        tally.update([*why.tolist(), *[DIFFERENT] * len(different)])
        for text in different:
            print(f"DIFFERENT: {text!r}", flush=True)
    return tally


def report(name: str, tally: Counter[int]) -> None:
    total, accepted = tally.total() - tally[DIFFERENT], tally[causes.ACCEPTED]
    share = f"{accepted:,} accepted ({accepted / max(total, 1):.2%})"
    print(f"{name}: {total:,} records, {share}, {tally[DIFFERENT]} different", flush=True)
    for cause, count in tally.most_common():
        if cause in causes.NAMES:
            print(f"    {count:9,} {causes.NAMES[cause]}")


def of_files(sources: list[Path]) -> Iterator[tuple[str, Counter[int]]]:
    for source in sources:
        tally: Counter[int] = Counter()
        for file in expand_sources([source]):
            try:
                records = [record for record in read_records([file]) if not record.damage]
            except ChemsearchError as error:
                print(error)
                continue
            for notation in ("smiles", "molfile"):
                tally += compared(
                    [r.structure for r in records if r.notation == notation], notation
                )
        yield source.name, tally


def molecules(random: Random, library: list[str]) -> Iterator[Chem.Mol]:
    """Yield molecules to start from: of the library, of the probes, and invented ones."""
    while True:
        for smiles in (*random.choices(library, k=2), random.choice(PROBES + generated.POLYENES)):
            if (mol := Chem.MolFromSmiles(smiles)) is not None:
                yield mol
        yield from (generated.invented(random) for _ in range(2))


def of_generated(mols: Iterator[Chem.Mol], random: Random, count: int) -> Iterator[tuple]:
    generators = generated.OF_SMILES + generated.OF_MOLFILES
    for generator in generators:
        notation = "smiles" if generator in generated.OF_SMILES else "molfile"
        tally: Counter[int] = Counter()
        while tally.total() < count / len(generators):
            tally += compared(generated.records(random, generator, mols, AT_ONCE), notation)
        yield generator.__name__, tally


def of_mangled(mols: Iterator[Chem.Mol], random: Random, seconds: float) -> Iterator[tuple]:
    if not numba.config.BOUNDSCHECK:
        raise SystemExit("without NUMBA_BOUNDSCHECK=1 a stray index would go unnoticed")
    extreme, tally = list(generated.extreme_smiles()), Counter[int]()
    read(b"C", np.array([[0, 1]]), np.array([False]))
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        generator = random.choice(generated.OF_SMILES + generated.OF_MOLFILES)
        is_molfile = generator in generated.OF_MOLFILES
        texts = generated.records(random, generator, mols, 100)
        texts += random.choices(extreme, k=1 if is_molfile else 5)
        mangled = [generated.mangled(random, texts) for _ in range(AT_ONCE)]
        spans = end_to_end(np.array(list(map(len, mangled))))
        _, why = read(b"".join(mangled), spans, np.full(len(spans), is_molfile))
        tally.update(why.tolist())
        accepted = (mangled[row] for row in np.flatnonzero(why == causes.ACCEPTED))
        some = [text.decode() for text in islice(accepted, 300) if text.isascii()]
        tally[DIFFERENT] += compared(some, "molfile" if is_molfile else "smiles")[DIFFERENT]
    yield "mangled", tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kind", choices=["files", "generated", "mangled"])
    parser.add_argument("sources", type=Path, nargs="+")
    parser.add_argument("--count", type=int, default=2_000_000)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", default="0")
    options = parser.parse_args()
    rdBase.DisableLog("rdApp.*")
    if options.kind == "files":
        tallies = of_files(options.sources)
    else:
        random = Random(options.seed)
        mols = molecules(random, list(smiles_in(options.sources[0])))
        if options.kind == "generated":
            tallies = of_generated(mols, random, options.count)
        else:
            tallies = of_mangled(mols, random, options.seconds)
    whole: Counter[int] = Counter()
    for name, tally in tallies:
        report(name, tally)
        whole += tally
    report("in all", whole)
    sys.exit(whole[DIFFERENT] > 0)


if __name__ == "__main__":
    main()
