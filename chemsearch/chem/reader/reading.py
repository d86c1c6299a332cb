"""The reader's one kernel: from the texts of a batch to its graphs."""

import threading

import numpy as np

from chemsearch.chem import drafts, labels
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.reader import rings, structure
from chemsearch.chem.reader.aromaticity import aromatise
from chemsearch.chem.reader.causes import ACCEPTED, RINGS, SIZE, STEREO, SYNTAX, VALENCE
from chemsearch.chem.reader.geometry import read_geometry
from chemsearch.chem.reader.hybridisation import hybridise
from chemsearch.chem.reader.hydrogens import fold_hydrogens
from chemsearch.chem.reader.kekule import kekulise
from chemsearch.chem.reader.molfile import apply_fixed_valences
from chemsearch.chem.reader.polyenes import has_tangled_polyene
from chemsearch.chem.reader.rings import find_rings
from chemsearch.chem.reader.smiles import parse_smiles, read_marks
from chemsearch.chem.reader.stereo import settle_stereo
from chemsearch.chem.reader.structure import NO_PARITY, link
from chemsearch.chem.reader.v2000 import column, parse_v2000
from chemsearch.chem.reader.v3000 import ABSOLUTE, parse_v3000
from chemsearch.chem.reader.valence import fill_valences
from chemsearch.runtime.arrays import Bools, Int64Matrix, Int64s, UInt8s
from chemsearch.runtime.bits import count_bits, lowest_bit
from chemsearch.runtime.compiling import bare_kernel, bare_step
from chemsearch.runtime.scanning import array_of, has_at, line_at

_SHORTEST_LINE = 10  # of an atom or a bond in a molfile
_VALENCE_AT = labels.VALENCE.shift


class _Room(threading.local):
    """What one thread's reader works in."""

    def __init__(self) -> None:
        self.arrays = (
            np.empty(structure.MOST_ATOMS, structure.ATOM),
            np.empty(structure.MOST_BONDS, structure.BOND),
            np.empty(rings.MOST_RINGS, np.int64),
            np.empty(rings.SCRATCH, np.int64),
        )
        self.drawn_hydrogens = self.arrays[0]["drawn_hydrogens"]
        # For one SMILES at a time.
        self.span, self.is_molfile = np.zeros((1, 2), np.int64), np.zeros(1, bool)
        self.batch = drafts.new_batch(1, structure.MOST_ATOMS, structure.MOST_BONDS)
        self.cause = np.empty(1, np.uint8)


_room = _Room()


def read(text: bytes, spans: np.ndarray, is_molfile: np.ndarray) -> tuple[Molecules, np.ndarray]:
    """Return a graph for each start and end in the text, and why any were declined.

    A molecule that was declined has no atoms.
    """
    most = (spans[:, 1] - spans[:, 0]) // np.where(is_molfile, _SHORTEST_LINE, 1)
    room = int(np.minimum(most, structure.MOST_BONDS).sum())
    batch, causes = drafts.new_batch(len(spans), room, room), np.empty(len(spans), np.uint8)
    spans, is_molfile = np.array(spans, np.int64, order="C"), np.array(is_molfile, bool)
    read_texts(array_of(text), spans, is_molfile, *_room.arrays, batch, causes)
    return drafts.trimmed(batch), causes


def read_smiles(smiles: bytes) -> tuple[Molecules, np.ndarray] | None:
    """Return one molecule and how many hydrogens each atom had drawn, unless it is declined.

    The arrays are longer than the molecule, and last only until this thread reads again.
    """
    room = _room
    room.span[0, 1] = len(smiles)
    read_texts(array_of(smiles), room.span, room.is_molfile, *room.arrays, room.batch, room.cause)
    return None if room.cause[0] else (room.batch, room.drawn_hydrogens)


@bare_kernel
def read_texts(
    data: UInt8s,
    spans: Int64Matrix,
    is_molfile: Bools,
    all_atoms: structure.Atoms,
    all_bonds: structure.Bonds,
    sizes: Int64s,
    scratch: Int64s,
    batch: Molecules,
    causes: UInt8s,
) -> None:
    """The steps are called from here alone, since Numba optimises one anew for each caller."""
    for row in range(len(spans)):
        text = data[spans[row, 0] : spans[row, 1]]
        if is_molfile[row]:
            at, atom_count, bond_count, is_called_3d = _read_header(text)
            cause = SYNTAX if at < 0 else SIZE if atom_count > len(all_atoms) else ACCEPTED
            if not cause and atom_count:
                cause = parse_v2000(text, at, all_atoms[:atom_count], all_bonds[:bond_count])
            elif not cause:
                cause, atom_count, bond_count = parse_v3000(text, at, all_atoms, all_bonds)
        else:
            is_called_3d = False
            cause, atom_count, bond_count = parse_smiles(text, all_atoms, all_bonds, scratch)
        atoms, bonds = all_atoms[:atom_count], all_bonds[:bond_count]
        cause = cause or link(atoms, bonds)
        if is_molfile[row]:
            cause = cause or (ACCEPTED if apply_fixed_valences(atoms) else VALENCE)
            cause = cause or read_geometry(atoms, bonds, is_called_3d, not _is_by_rdkit(text))
        else:
            cause = cause or read_marks(atoms, bonds)
        if not cause:
            cause, atom_count, bond_count = fold_hydrogens(atoms, bonds)
            if not cause and atom_count < len(atoms):
                atoms, bonds = atoms[:atom_count], bonds[:bond_count]
                link(atoms, bonds)
        ring_count = 0 if cause else find_rings(atoms, bonds, sizes, scratch)
        cause = cause or (RINGS if ring_count < 0 else ACCEPTED)
        cause = cause or kekulise(atoms, bonds, scratch)
        cause = cause or fill_valences(atoms, bonds)
        cause = cause or aromatise(atoms, bonds, sizes[:ring_count], scratch)
        if not cause:
            hybridise(atoms, bonds)
            cause = settle_stereo(atoms, bonds, sizes, scratch)
        if not cause and is_molfile[row] and has_tangled_polyene(atoms, bonds, sizes, scratch):
            cause = STEREO
        causes[row] = cause
        _append(atoms[: 0 if cause else atom_count], bonds, sizes, batch, row)


@bare_step
def _is_by_rdkit(molfile: np.ndarray) -> bool:
    """See ``haworth.may_be_haworth``."""
    return has_at(molfile, line_at(molfile, 0)[1], b"     RDKit")


@bare_step
def _read_header(text: np.ndarray) -> tuple[int, int, int, bool]:
    """Return where a molfile's table starts or -1, its counts, and whether it calls itself 3D.

    The counts are 0 for V3000, which has its own further on.
    """
    _, at = line_at(text, 0)
    program, at = line_at(text, at)
    _, at = line_at(text, at)
    counts, at = line_at(text, at)
    atoms, bonds = column(counts, 0, 3), column(counts, 3, 3)
    if has_at(counts, 34, b"V3000"):
        is_sound = atoms == bonds == 0
    else:
        is_sound = has_at(counts, 34, b"V2000") and atoms > 0 and bonds >= 0
    is_called_3d = has_at(program, 20, b"3")
    for character in program:
        is_called_3d |= character > 127  # then its columns are in doubt
    for character in counts:
        is_sound &= 32 <= character < 127
    return at if is_sound and column(counts, 6, 3) == 0 else -1, atoms, bonds, is_called_3d


@bare_step
def _append(
    atoms: np.ndarray, bonds: np.ndarray, sizes: np.ndarray, batch: Molecules, row: int
) -> None:
    """Write the batch's next molecule."""
    vertex_start, label, edge_start, neighbour, kind = batch.graphs
    first, elements = vertex_start[row], batch.stereo_start[row]
    edge = edge_start[first]
    for index in range(len(atoms)):
        atom = atoms[index]
        label[first + index] = drafts.label_of(atom)
        traits, rings_left = atom.hybridisation | (atom.valence << _VALENCE_AT), atom.rings
        while rings_left:
            traits = drafts.with_ring(traits, sizes[lowest_bit(rings_left)])
            rings_left &= rings_left - 1
        batch.traits[first + index] = traits
        for slot in range(atom.degree):
            bond, other = bonds[atom.bonds[slot]], atom.neighbours[slot]
            neighbour[edge] = other
            kind[edge] = (bond.order << labels.ORDER_SHIFT) | (bond.rings != 0)
            edge += 1
            if (bond.parity > NO_PARITY) & (other > index):
                drafts.set_double_bond(batch.stereo[elements], index, other, bond.parity)
                elements += 1
        edge_start[first + index + 1] = edge
        if atom.parity > NO_PARITY:
            group = _group_number(atom.group, atoms) if atom.group else 0
            drafts.set_centre(batch.stereo[elements], index, group, atom.parity)
            elements += 1
    vertex_start[row + 1], batch.stereo_start[row + 1] = first + len(atoms), elements


@bare_step
def _group_number(group: int, atoms: np.ndarray) -> int:
    """Number a stereo group among those of its kind that still have a centre."""
    if group == ABSOLUTE:
        return 0
    up_to_it = 0
    for atom in atoms:
        if atom.parity > NO_PARITY and 0 < atom.group * group <= group * group:
            up_to_it |= 1 << abs(atom.group)
    return count_bits(up_to_it) if group > 0 else -count_bits(up_to_it)
