"""Random queries must have RDKit's hits, whether or not the screen is used."""

import random
from itertools import permutations

import numpy as np
import pytest
from rdkit import Chem
from support import query_oracle
from support.random_smarts import random_smarts
from support.searching import library_of, mols_of, rdkit_hits, varied

from chemsearch.chem.switches import our_perception, quiet
from chemsearch.query.compiling import compile_query
from chemsearch.query.patterns import IGNORABLE

pytestmark = pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")


def small_mols():
    return [mol for mol in varied()[0] if mol.GetNumAtoms() < 60]


def without_screen(language, text):
    (shard,) = varied()[2]._snapshot
    forms = compile_query(language, text).forms
    rows = [shard.substructure_index.search(form.query, use_screen=False).rows for form in forms]
    return np.unique(np.concatenate(rows)).tolist()


def fragment(choose, spell=Chem.MolFragmentToSmiles):
    """Return some bonds around an atom, with the stereo that they hold."""
    mol = choose.choice(small_mols())
    centre = choose.randrange(mol.GetNumAtoms())
    bonds = list(Chem.FindAtomEnvironmentOfRadiusN(mol, choose.randint(1, 4), centre))
    ends = (mol.GetBondWithIdx(bond) for bond in bonds)
    atoms = {at for bond in ends for at in (bond.GetBeginAtomIdx(), bond.GetEndAtomIdx())}
    return spell(mol, sorted(atoms), bonds) if bonds else "C"


def smiles_fragments(seed, count):
    choose, found = random.Random(seed), []
    while len(found) < count:
        with our_perception(), quiet():
            if Chem.MolFromSmiles(text := fragment(choose)) is not None:
                found.append(text.replace("@@", "@", 1) if choose.random() < 0.2 else text)
    return found


@pytest.mark.parametrize("seed", range(4))
def test_random_smarts(seed):
    choose, with_hits = random.Random(seed), 0
    for _ in range(100):
        smarts = random_smarts(choose, small_mols())
        expected = rdkit_hits("smarts", smarts)
        assert varied()[2].search(smarts=smarts).positions.tolist() == expected, smarts
        assert without_screen("smarts", smarts) == expected, smarts
        with_hits += bool(expected)
    assert with_hits > 25


def test_random_smarts_with_stereo():
    choose, with_stereo = random.Random(1), 0
    for _ in range(250):
        smarts = fragment(choose, Chem.MolFragmentToSmarts)
        if choose.random() < 0.3:
            smarts = smarts.replace("@@", "@", 1).replace("/", "\\", 1)
        expected = rdkit_hits("smarts", smarts)
        assert varied()[2].search(smarts=smarts).positions.tolist() == expected, smarts
        with_stereo += "@" in smarts or "/" in smarts
    assert with_stereo > 20


@pytest.mark.parametrize("smarts", ["I[*@](F)(Cl)Br", "F[*@](Cl)(Br)I", "F[*@](Cl)Br"])
def test_a_centre_with_a_dative_bond_as_its_fifth_in_every_spelling(smarts):
    smiles = [
        f"{first.replace('->[Fe]', '[Fe]<-')}[Si{tag}]({')('.join(others)})"
        for first, *others in permutations(["F", "Cl", "Br", "I", "->[Fe]"])
        for tag in ("@", "@@")
    ]
    query = Chem.MolFromSmarts(smarts)
    expected = [mol.HasSubstructMatch(query, useChirality=True) for mol in mols_of(smiles)]
    assert sum(expected) == len(smiles) // 2
    assert library_of(*smiles).search(smarts=smarts).mask.tolist() == expected


def test_random_smiles_as_text_and_as_mol():
    mols, _, library = varied()
    for smiles in smiles_fragments(2, 120):
        expected = rdkit_hits("smiles", smiles)
        assert library.search(smiles).positions.tolist() == expected, smiles
        assert without_screen("smiles", smiles) == expected, smiles
        with our_perception():
            query = Chem.MolFromSmiles(smiles)
        if query.GetNumHeavyAtoms() == query.GetNumAtoms():
            literal = query_oracle.Reference(query, False).hits(mols, None)
            assert library.search(query).positions.tolist() == literal, smiles


def test_random_smiles_with_drawn_hydrogens_and_stars():
    choose, library = random.Random(7), varied()[2]
    for smiles in smiles_fragments(7, 150):
        with our_perception():
            mol = Chem.MolFromSmiles(smiles)
            some = choose.sample(range(mol.GetNumAtoms()), (mol.GetNumAtoms() + 1) // 2)
            text = Chem.MolToSmiles(Chem.AddHs(mol, onlyOnAtoms=some))
        text = text.replace("[H]", "*", choose.random() < 0.3)
        expected = rdkit_hits("smiles", text)
        assert library.search(text).positions.tolist() == expected, text
        # A name sends the query the long way, through RDKit's atoms and bonds.
        assert library.search(f"{text} name").positions.tolist() == expected, text


def test_matches_cover_the_atoms_that_rdkit_covers():
    choose, compared = random.Random(3), 0
    mols, _, library = varied()
    small = library[:][[mol.GetNumAtoms() < 25 for mol in mols]]
    for _ in range(60):
        smarts = random_smarts(choose, small_mols())
        reference = query_oracle.reference("smarts", smarts)
        if reference.needs_hydrogens:
            continue
        hits = library.search(smarts=smarts, within=small)
        for mol, matches, count in zip(hits.mols(), hits.matches(), hits.match_counts, strict=True):
            every = mol.GetSubstructMatches(reference.query, uniquify=False, maxMatches=10**6)
            assert set(matches) <= set(every), smarts
            assert count == len(matches) == len({frozenset(match) for match in every}), smarts
            compared += 1
    assert compared > 500


def test_ignoring_never_loses_a_hit():
    choose, library = random.Random(4), varied()[2]
    queries = [{"query": smiles} for smiles in smiles_fragments(4, 60)]
    queries += [{"smarts": random_smarts(choose, small_mols())} for _ in range(90)]
    for query in queries:
        hits = library.search(**query)
        words = choose.sample(IGNORABLE, len(IGNORABLE))
        for size in 1, 2, 4:
            looser = library.search(**query, ignore=words[:size])
            assert not len(hits - looser), (query, words[:size])
            hits = looser


def test_tautomer_search_has_the_hits_of_rdkits_tautomer_query():
    from rdkit.Chem.rdTautomerQuery import TautomerQuery

    mols, _, library = varied()
    gained = 0
    for smiles in ["Oc1ccccn1", "C=CO", "Oc1ncnc2nc[nH]c12", "N=CO", *smiles_fragments(5, 80)]:
        if "[" in smiles.replace("[nH]", "") or "*" in smiles:
            continue
        with our_perception():
            query = TautomerQuery(Chem.MolFromSmiles(smiles))
        expected = {
            row for row, mol in enumerate(mols) if query.IsSubstructOf(mol, useChirality=True)
        }
        plain = set(rdkit_hits("smiles", smiles))
        found = set(library.search(smiles, ignore="tautomers").positions.tolist())
        assert found == expected | plain, smiles
        gained += len(found - plain)
    assert gained > 50


def test_superstructure_is_the_search_the_other_way_round():
    mols, with_hydrogens, library = varied()
    with our_perception(), quiet():
        references = [query_oracle.reference("smiles", id) for id in library[:].ids]
    for row in random.Random(6).sample(range(len(mols) - 3), 30):
        expected = [
            position
            for position, reference in enumerate(references)
            if reference.hits([mols[row]], [with_hydrogens[row]])
        ]
        assert library.superstructure(library[row].id).positions.tolist() == expected, row
