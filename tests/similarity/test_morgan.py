import pytest
from support.odd_molecules import odd_mols, odd_smiles
from support.rdkit_properties import MORGAN

from chemsearch import Library
from chemsearch.chem.reader import choosing
from chemsearch.search.neighbours import bits_of_all
from chemsearch.similarity.queries import bits_of_smiles


def differing(found):
    rows = zip(odd_smiles(), odd_mols(), found, strict=True)
    return [
        text
        for text, mol, bits in rows
        if bits is not None
        and sorted(bits.tolist()) != list(MORGAN.GetFingerprint(mol).GetOnBits())
    ]


def test_stored_graphs_give_rdkits_bits():
    assert differing(bits_of_all(Library.from_smiles(odd_smiles(), strict=True)._snapshot)) == []


def test_typed_queries_give_rdkits_bits_or_are_left_to_it():
    if not choosing.uses_reader(len(odd_smiles())):
        pytest.skip("the compiled reader is off")
    found = bits_of_smiles(odd_smiles())
    assert differing(found) == [] and sum(bits is not None for bits in found) > 1000
    assert bits_of_smiles(["C1CC", "", "CC O", "Cé", None, "C" * 300 + "("] * 50) == [None] * 300
