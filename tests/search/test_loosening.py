"""Loosening a query loses no hit, and ignoring aromaticity is a search of every Kekule form."""

import random
import re
from functools import cache
from itertools import product

import pytest
from rdkit import Chem
from support.searching import library_of, mols_of, varied

from chemsearch.query.compiling import compile_query
from chemsearch.search.conditions import Contains
from chemsearch.search.finding import find

pytestmark = pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")

RINGS = """
c1ccc2cocc2c1 c1ccn2cccc2c1 c1ccc2cccc2cc1 c1ccc2c(c1)ccc1ccccc12 C1=Cc2cccc3cccc1c23 O=c1ccocc1
c1cc2ccc3cccc4ccc(c1)c2c34 c1ccc2cc3ccccc3cc2c1 O=c1cccccc1 c1cc[o+]cc1 C[n+]1ccn(C)c1 c1nnn[n-]1
O=S1(=O)C=CC=C1 C=C1C=CC=C1 C1=CCC=C1 O=C1C=CC(=O)C=C1 S=c1ccss1 Cn1c(=O)c2c(ncn2C)n(C)c1=O
C=C1C=CNC=C1 CC(C)=CC(C)=O CCC(C)=CC(C)=O C/C(CC)=N/O CC(CC)=NO
[NH3][Pt]([NH3])(Cl)Cl C1=CC=CC=CC=C1
c1ccc2c(c1)[nH]c1ccccc12 O=c1c2ccccc2[nH]c2ccccc12 c1cc2cc3ccc(cc4ccc(cc5ccc(cc1n2)[nH]5)n4)[nH]3
""".split()


@cache
def molecules():
    smiles = RINGS + [id for id in varied()[2][:].ids if len(id) < 70 and "*" not in id]
    return mols_of(smiles), library_of(*smiles)


def piece(choose):
    """Return a connected part of a molecule in Kekule form, most often with its rings whole."""
    while True:
        mol = Chem.Mol(choose.choice(molecules()[0][: choose.choice([len(RINGS), None])]))
        Chem.Kekulize(mol, clearAromaticFlags=True)
        centre, radius = choose.randrange(mol.GetNumAtoms()), choose.randint(2, 5)
        if bonds := Chem.FindAtomEnvironmentOfRadiusN(mol, radius, centre, enforceSize=False):
            part = Chem.PathToSubmol(mol, bonds)
            for atom in part.GetAtoms():
                atom.SetNoImplicit(False)
                atom.SetNumExplicitHs(0)
            if not Chem.SanitizeMol(Chem.Mol(part), catchErrors=True):
                return part


def hits_of(drawing, ignore=()):
    return set(
        find(
            molecules()[1]._snapshot, Contains(compile_query("molfile", drawing, ignore))
        ).positions
    )


def loosened(drawing, choose):
    """Return a V3000 drawing in which one atom or bond admits more."""
    atoms = list(re.finditer(r"(?m)^(M  V30 \d+ )([B-GI-Z][a-z]?)( -?\d+\.)", drawing))
    bonds = list(re.finditer(r"(?m)^(M  V30 \d+ )([12])( \d+ \d+)$", drawing))
    if not bonds or (atoms and choose.random() < 0.5):
        found = choose.choice(atoms)
        other = choose.choice([each for each in "CNOS" if each != found[2]])
        new = choose.choice(
            [f"[{found[2]},{other}]", f"[{other},{found[2]}]", "A", f'"NOT [{other}]"']
        )
    else:
        found = choose.choice(bonds)
        new = choose.choice(["8", "5", "6" if found[2] == "1" else "7"])
    return drawing[: found.start(2)] + new + drawing[found.end(2) :]


@pytest.mark.parametrize("words", ["", "stereo", "charges isotopes", "tautomers", "aromaticity"])
def test_loosening_an_atom_or_a_bond_of_a_drawing_never_loses_a_hit(words):
    choose, gained, ignore = random.Random(words), 0, tuple(words.split())
    for _ in range(100):
        part = piece(choose)
        part.UpdatePropertyCache()
        drawing = Chem.MolToV3KMolBlock(part, kekulize=False)
        drawing = re.sub(r"(?m)^(M  V30 \d+ 2 \d+ \d+) CFG=2$", r"\1", drawing)
        hits = hits_of(drawing, ignore)
        for _ in range(min(3, part.GetNumAtoms())):
            looser = hits_of(drawing := loosened(drawing, choose), ignore)
            assert hits <= looser, drawing
            gained += len(looser - hits)
    assert gained > 300


def test_marking_a_ring_bond_as_one_loses_no_hit():
    choose, marked = random.Random(1), 0
    for _ in range(150):
        Chem.SanitizeMol(part := piece(choose))
        if in_rings := [bond.GetIdx() + 1 for bond in part.GetBonds() if bond.IsInRing()]:
            drawing = Chem.MolToV3KMolBlock(part)
            line = rf"(?m)^M  V30 {choose.choice(in_rings)} \d \d+ \d+\b"
            if not any(atom.GetAtomicNum() > 53 for atom in part.GetAtoms()):
                assert hits_of(re.sub(line, r"\g<0> TOPO=1", drawing)) >= hits_of(drawing), drawing
                marked += 1
    assert marked > 50


def kekule_forms(mol):
    """Try single and double on every aromatic bond that could be either."""
    Chem.Kekulize(one := Chem.Mol(mol), clearAromaticFlags=True)
    aromatic = [one.GetBondWithIdx(b.GetIdx()) for b in mol.GetBonds() if b.GetIsAromatic()]
    ends = {bond.GetIdx(): {bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()} for bond in aromatic}
    doubles = [ends[b.GetIdx()] for b in aromatic if b.GetBondType() == Chem.BondType.DOUBLE]

    def pairings(left):
        if not left:
            yield set()
        for number, pair in ends.items() if left else ():
            if min(left) in pair and pair <= left:
                yield from ({number} | rest for rest in pairings(left - pair))

    for chosen in pairings(set().union(*doubles)):
        form = Chem.Mol(one)
        for number in ends:
            form.GetBondWithIdx(number).SetBondType(Chem.BondType.values[1 + (number in chosen)])
        yield form


def as_smarts(part, choose):
    """Spell a Kekule form as a sketcher does, or in capitals. One bond may change its order."""
    smarts = Chem.MolToSmarts(part, isomericSmiles=False)
    if choose.random() < 0.4:
        at = choose.choice(list(re.finditer(r"(?<=[\d\]()])[-=](?=[\d\[%])", smarts)) or [None])
        smarts = (
            smarts if at is None else smarts[: at.start()] + "=-"[at[0] == "="] + smarts[at.end() :]
        )
    if choose.random() < 0.4:
        for number, symbol in (6, "C"), (7, "N"), (8, "O"):
            smarts = smarts.replace(f"[#{number}]", symbol)
        smarts = re.sub(r"(?<=[CNO])-(?=[CNO])", "", smarts)
    elif choose.random() < 0.3:
        smarts = re.sub(r"-(?=\[)", choose.choice(["", "!="]), smarts, count=2)
    return smarts


@pytest.mark.parametrize("seed", range(2))
def test_ignoring_aromaticity_is_a_search_of_every_kekule_form(seed):
    choose, (mols, library), gained = random.Random(seed), molecules(), 0
    forms = [[mol, *kekule_forms(mol)] for mol in mols]
    for _ in range(200):
        smarts = as_smarts(piece(choose), choose)
        if "#78" in smarts or "#1]" in smarts or ">" in smarts or "<" in smarts:
            continue
        query = Chem.MolFromSmarts(smarts)
        hits = library.search(smarts=smarts, ignore="aromaticity")
        found = [
            {frozenset(match) for form in own for match in form.GetSubstructMatches(query)}
            for own in forms
        ]
        assert hits.mask.tolist() == list(map(bool, found)), smarts
        assert hits.match_counts.tolist() == [len(each) for each in found if each], smarts
        gained += len(hits) - len(library.search(smarts=smarts))
    assert gained > 500


def test_superstructure_follows_each_word_as_a_search_does():
    smiles = [
        *RINGS[:18],
        "CS(C)=O",
        "C[S+](C)[O-]",
        "N[Pt]",
        "N->[Pt]",
        "NC(N)=O",
        "C=CN",
        "CN",
        "CC~N",
    ]
    library = library_of(*smiles)
    for word, target in product(["", "aromaticity", "charges"], smiles):
        alone = library_of(target)
        expected = [text for text in smiles if len(alone.search(text, ignore=word))]
        assert library.superstructure(target, ignore=word).ids == expected, (word, target)
