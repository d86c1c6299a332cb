"""A SMILES that the compiled reader reads as a query asks just what it asks through RDKit."""

import pickle
from random import Random

import pytest
from rdkit import Chem
from support.encoding import needs_reader
from support.odd_molecules import DRUGS, odd_smiles

from chemsearch import Library
from chemsearch.query.compiling import PlainPattern, compile_query
from chemsearch.query.full_compiler import compile_in_full

pytestmark = [needs_reader, pytest.mark.filterwarnings("ignore")]

STEREO = [
    "C[P@H](=O)O",
    "C[P@@H](=O)O",
    "C/C=N/[H]",
    "C/C=C/C",
    "C/C=C\\C",
    "[2H]C(=O)O",
    "C[NH3+]",
]


@pytest.fixture(scope="module")
def library():
    return Library.from_smiles([*DRUGS, *STEREO, *odd_smiles()[:600]])


def pieces(random, count):
    """Yield parts of molecules, some with a few of their hydrogens drawn."""
    for _ in range(count):
        mol = Chem.MolFromSmiles(random.choice([*DRUGS, *STEREO * 3, *odd_smiles()[:100]]))
        if random.random() < 0.6:
            hosts = random.sample(range(mol.GetNumAtoms()), min(3, mol.GetNumAtoms()))
            mol = Chem.AddHs(mol, onlyOnAtoms=hosts)
        bonds = [bond.GetIdx() for bond in mol.GetBonds() if not bond.IsInRing()]
        cut = Chem.RWMol(mol)
        for bond in map(mol.GetBondWithIdx, random.sample(bonds, min(2, len(bonds)))):
            cut.RemoveBond(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx())
        yield random.choice(Chem.MolToSmiles(cut).split("."))
        yield Chem.MolToSmiles(mol, doRandom=True)


def test_both_ways_find_the_same(library):
    Chem.rdBase.SeedRandomNumberGenerator(1)
    index, compared = library._snapshot[0].substructure_index, []
    for text in ["[H][P@](C)(=O)O", "[H]/N=C/C", "[H]C(C)=O", *pieces(Random(1), 300)]:
        if Chem.MolFromSmiles(text) and isinstance(
            plain := compile_query("smiles", text), PlainPattern
        ):
            (form,) = compile_in_full("smiles", text, (), False, False).forms
            expected = index.search(form.query, use_screen=False).rows.tolist()
            assert index.search(plain.queries[0]).rows.tolist() == expected, text
            compared.append(text)
    assert sum("[H]" in text for text in compared) > 100 < sum("@" in text for text in compared)


@pytest.mark.parametrize(
    "query, flat",
    [
        ("N[C@H](C)C[H]", "CC(C)N"),
        ("C/C=C(/C)C[H]", "CC=C(C)CC"),
        ("[H][N@]1CC1C", "CC1CN1"),
        ("C1([H])([H])[C@@H](N)CCC([H])C1", "NC1CCCCC1"),
    ],
)
def test_stereo_that_hangs_on_a_drawn_hydrogen_is_kept(query, flat):
    library = Library.from_smiles([flat])
    assert library.search(query, ignore=["stereo"])
    assert not library.search(query)


def test_a_query_outlasts_the_next_and_a_journey(library):
    first, _ = compile_query("smiles", "[H]OC(C)=O"), compile_query("smiles", "c1ccccc1N")
    acids = library.search(smarts="[#6]C(=O)[OH]").positions.tolist()
    for pattern in first, pickle.loads(pickle.dumps(first)):
        found = library._snapshot[0].substructure_index.search(pattern.queries[0])
        assert found.rows.tolist() == acids and pattern.mol.GetNumAtoms() == 5
