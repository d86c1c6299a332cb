"""The compiled decoder of RDKit's binary layout, against a walk over RDKit's public interface.

Set FUZZ_ROUNDS to run more rounds of fuzzing than the few that suit a test run, and
NUMBA_BOUNDSCHECK=1 to have a stray read or write fail at once.
"""

import os
import random
import struct

import numpy as np
import pytest
from rdkit import Chem
from support.encoding import DRUGS, UNUSUAL, are_equal, row_of

from chemsearch.chem import labels
from chemsearch.chem.binary import KNOWN_VERSIONS, binary_of, decode
from chemsearch.chem.parsing import parse_smiles, prepare
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.chem.walking import has_notes, walk

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "300"))
ETHANOL = binary_of(parse_smiles("CCO"))

pytestmark = pytest.mark.skipif(
    struct.unpack_from("<3I", ETHANOL, 8) not in KNOWN_VERSIONS,
    reason="this RDKit's layout is left to the walk",
)


def sizes(batch):
    return np.diff(batch.graphs.vertex_start).tolist()


def shuffled(mol, rng):
    """The same molecule with its atoms, and so its bonds, in another order."""
    return parse_smiles(Chem.MolToRandomSmilesVect(mol, 1, randomSeed=rng.randrange(1, 10**6))[0])


def test_ordinary_molecules_are_decoded_as_they_are_walked_in_any_atom_order():
    rng = random.Random(0)
    mols = list(map(parse_smiles, DRUGS))
    mols += [shuffled(mol, rng) for mol in mols]
    mols += [prepare(Chem.MolFromMolBlock(Chem.MolToMolBlock(mol))) for mol in mols[:100]]
    batch = decode(list(map(binary_of, mols)))
    for row, mol in enumerate(mols):
        assert are_equal(row_of(batch, row), walk(mol)), Chem.MolToSmiles(mol)


def test_unusual_molecules_are_decoded_rightly_or_declined():
    declined = []
    for smiles in UNUSUAL:
        mol = parse_smiles(smiles)
        batch = decode([binary_of(mol)])
        if sizes(batch) == [0] or has_notes(mol):
            declined.append(smiles)
        else:
            assert are_equal(batch, walk(mol)), smiles
    assert len(declined) < len(UNUSUAL) / 4, declined


def test_an_unknown_version_is_declined_and_then_walked(monkeypatch):
    newer = ETHANOL[:12] + struct.pack("<I", 99) + ETHANOL[16:]
    assert sizes(decode([ETHANOL, newer, ETHANOL])) == [3, 0, 3]
    monkeypatch.setattr("chemsearch.chem.rdkit_encoding.binary_of", lambda mol: newer)
    mol = parse_smiles("C[C@H](N)C(=O)O")
    assert are_equal(encode([mol]), walk(mol))


def test_the_users_pickle_settings_do_not_matter():
    before = Chem.GetDefaultPickleProperties()
    Chem.SetDefaultPickleProperties(Chem.PropertyPickleOptions.AllProps)
    try:
        assert binary_of(parse_smiles("CCO")) == ETHANOL
    finally:
        Chem.SetDefaultPickleProperties(before)


def test_a_binary_that_ends_early_or_late_is_declined():
    whole = binary_of(parse_smiles("F/C=C/[C@H](N)c1cc[13cH]cc1 |&1:3|"))
    wrong = [whole[:end] for end in range(len(whole))] + [whole + b"\0"]
    assert sizes(decode([whole, *wrong])) == [11] + [0] * len(wrong)
    assert sizes(decode([])) == []


def damaged(binary, rng):
    data = bytearray(binary)
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        at = rng.randrange(len(data))
        new = rng.choice([rng.randbytes(1), b"\xff", b"\0", bytes([rng.randrange(12)])])
        data[at : at + rng.choice([0, 1, 1, 1, 1, 4])] = new * rng.choice([0, 1, 1, 1, 1, 4])
    return bytes(data)


def assert_sound(batch):
    """What the kernels downstream take for granted."""
    vertex_start, _, edge_start, neighbour, kind = batch.graphs
    size = np.diff(vertex_start)
    molecule = np.repeat(np.arange(len(size)), size)
    one = np.repeat(np.arange(len(molecule)), np.diff(edge_start))
    assert ((neighbour >= 0) & (neighbour < size[molecule[one]])).all()
    two = neighbour + vertex_start[molecule[one]]
    there, back = one * len(molecule) + two, two * len(molecule) + one
    assert (np.diff(there) > 0).all() and (one != two).all()
    assert np.array_equal(there, np.sort(back))
    assert ((kind >= 0) & (kind < labels.KINDS)).all()
    limit = np.repeat(size, np.diff(batch.stereo_start))
    assert ((batch.stereo["atom"] < limit) & (batch.stereo["other"] < limit)).all()
    assert (batch.stereo["parity"] <= 1).all()


def test_damaged_binaries_give_sound_graphs_or_none_and_spoil_no_other():
    samples = [binary_of(parse_smiles(smiles)) for smiles in DRUGS[::4] + UNUSUAL]
    expected, accepted = decode([ETHANOL]), 0
    for rng in map(random.Random, range(ROUNDS)):
        batch = decode([*(damaged(rng.choice(samples), rng) for _ in range(50)), ETHANOL])
        assert_sound(batch)
        assert are_equal(row_of(batch, 50), expected)
        accepted += np.count_nonzero(sizes(batch)[:50])
    assert accepted > ROUNDS  # or else the checks above saw nothing
