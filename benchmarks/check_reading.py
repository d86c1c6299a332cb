"""Reads every molecule file under some folders, and compares the result with RDKit's own readers.

    python benchmarks/check_reading.py FOLDER...

Each molecule that RDKit reads from an SDF must be read the same, and each SDF must be written back
as it came. Every line of any other file must be a record, but for its header.
"""

import gzip
import io
import sys
from collections import Counter
from pathlib import Path

from rdkit import Chem

from chemsearch.chem.parsing import parse, prepare
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.errors import ChemsearchError
from chemsearch.formats.decoding import BOM
from chemsearch.formats.folders import expand_sources
from chemsearch.formats.reading import read_records
from chemsearch.formats.record import Record


def spelling(mol: Chem.Mol) -> str:
    return Chem.MolToCXSmiles(mol, Chem.SmilesWriteParams(), Chem.CXSmilesFields.CX_ENHANCEDSTEREO)


def our_spelling(record: Record) -> str | None:
    try:
        return spelling(parse(record))
    except ChemsearchError:
        return None


def check_sdf(data: bytes, records: list[Record], totals: Counter[str]) -> list[str]:
    theirs = [mol for mol in Chem.ForwardSDMolSupplier(io.BytesIO(data)) if mol is not None]
    if not theirs and (mol := Chem.MolFromMolBlock(data.decode("latin-1"))) is not None:
        theirs = [mol]
    theirs = [prepare(mol) for mol in theirs if mol.GetNumAtoms()]  # we report one with no atoms
    ours = Counter(map(our_spelling, records))
    reported = ours.pop(None, 0)
    totals.update({"RDKit read": len(theirs), "we read": ours.total(), "we reported": reported})
    notes = [f"only RDKit reads {smiles}" for smiles in Counter(map(spelling, theirs)) - ours]
    if ours.total() > len(theirs):
        notes.append(f"we read {ours.total()}, and RDKit {len(theirs)}")
    if b"".join(record.raw for record in records).rstrip() != data.removeprefix(BOM).rstrip():
        notes.append("the records' bytes differ from the file's")
    return notes


def check_lines(data: bytes, records: list[Record]) -> list[str]:
    lines = [line for line in data.decode().splitlines() if line.strip()]
    lines = lines[1:] if "smiles" in lines[0].lower() else lines
    if len(lines) != len(records):
        return [f"{len(records)} records in {len(lines)} lines"]
    return [
        f"record {record.number} is not its line"
        for record, line in zip(records, lines, strict=True)
        if record.damage
        or not line.startswith((record.structure, f"{record.id} {record.structure}"))
    ]


def main() -> None:
    totals: Counter[str] = Counter()
    for path in expand_sources(sys.argv[1:]):
        data = Path(path).read_bytes()
        data = gzip.decompress(data) if path.endswith(".gz") else data
        try:
            records = list(read_records([path]))
        except ChemsearchError as error:
            print(f"refused: {error}")
            continue
        totals.update(files=1, records=len(records))
        if records[0].notation == "molfile":
            notes = check_sdf(data, records, totals)
        else:
            notes = [] if path.endswith((".parquet", ".xlsx")) else check_lines(data, records)
        for note in notes:
            print(f"{path}: {note}")
    print(dict(totals))


if __name__ == "__main__":
    with our_perception(), quiet():
        main()
