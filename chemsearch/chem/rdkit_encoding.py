"""Molecules and records to labelled graphs by way of RDKit, a batch at a time.

There are two ways to the same arrays. ``binary`` decodes an ordinary RDKit molecule in compiled
code, and leaves what it is not sure of to ``walking``, which asks RDKit about each atom and bond.
"""

from collections.abc import Sequence

from rdkit import Chem

from chemsearch.chem import molecules
from chemsearch.chem.binary import binary_of, decode
from chemsearch.chem.doubts import DOUBTS, doubts_of, warn_of_doubts
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.parsing import parse, parse_all
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.chem.walking import has_notes, walk
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Record

_RUN = 8  # RDKit is fastest at one step for a few molecules, which all stay in the cache


def encode(mols: Sequence[Chem.Mol]) -> Molecules:
    """Return the graphs of prepared molecules."""
    decoded = decode([b"" if has_notes(mol) else binary_of(mol) for mol in mols])
    rows = _declined(decoded)
    return _filled(decoded, rows, [walk(mols[row]) for row in rows])


def encode_by_rdkit(records: Sequence[Record]) -> tuple[Molecules, dict[int, str]]:
    """Return a graph for each record, and by index why some are unreadable and have no atoms."""
    binaries: list[bytes] = []
    reasons: dict[int, str] = {}
    doubts: list[tuple[Record, str]] = []
    with our_perception(), quiet():  # once for the batch, so that each run finds them set
        for start in range(0, len(records), _RUN):
            run = records[start : start + _RUN]
            for record, parsed in zip(run, parse_all(run), strict=True):
                if isinstance(parsed, str):
                    reasons[len(binaries)] = parsed
                elif parsed.HasProp(DOUBTS):
                    doubts += [(record, doubt) for doubt in doubts_of(parsed)]
                binaries.append(_binary(parsed, record))
    warn_of_doubts(doubts)
    return _with_declined_walked(decode(binaries), records, reasons), reasons


def _binary(parsed: Chem.Mol | str, record: Record) -> bytes:
    """Return what to decode. No bytes leave the molecule to the walk."""
    if isinstance(parsed, str):
        return b""
    is_bare_smiles = record.notation == "smiles" and "|" not in record.structure
    return binary_of(parsed) if is_bare_smiles or not has_notes(parsed) else b""


def _with_declined_walked(
    decoded: Molecules, records: Sequence[Record], reasons: dict[int, str]
) -> Molecules:
    """Fill in what the decoder declined. A molecule that the walk refuses joins ``reasons``."""
    rows, walked = [], []
    for row in _declined(decoded):
        if row not in reasons:
            try:  # parsing the rare one again is cheaper than keeping every Mol alive
                walked.append(walk(parse(records[row])))
                rows.append(row)
            except ChemsearchError as error:
                reasons[row] = str(error)
    return _filled(decoded, rows, walked)


def _declined(batch: Molecules) -> list[int]:
    starts = batch.graphs.vertex_start
    return (starts[1:] == starts[:-1]).nonzero()[0].tolist()


def _filled(batch: Molecules, rows: list[int], parts: list[Molecules]) -> Molecules:
    """Return the batch with these rows replaced by the molecules of ``parts``, in order."""
    return molecules.filled(batch, rows, molecules.concatenate(parts)) if rows else batch
