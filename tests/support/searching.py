"""Molecules and shorthands for the tests of searching."""

from functools import cache

from rdkit import Chem
from support import query_oracle
from support.libraries import SAMPLE

from chemsearch import Library
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.query.compiling import compile_query
from chemsearch.search.conditions import Contains
from chemsearch.search.finding import find

AWKWARD = """
C CC O N [Na+].[Cl-] [H][H] [H+] [2H]C([2H])([2H])O [13CH3]C(=O)O C[CH]C C=C C#C CC=O NC=O
C1CC1 C1CC2CCC1C2 C12C3C4C1C5C2C3C45 C1CCC2(CC1)OCCO2 C1CCCCCCCCCCC1 C1CC2CCC1CC2 c1ccc2cccc2cc1
c1cc[se]c1 c1cc[n+]([O-])cc1 O=c1cccc[nH]1 Oc1ccccn1 c1c[nH]cn1 C[N+](C)(C)C CC(=O)[O-] C[NH3+]
FS(F)(F)(F)(F)F F[P-](F)(F)(F)(F)F OP(=O)(O)O CS(C)=O C[Si](C)(C)Cl OB(O)c1ccccc1 CN=[N+]=[N-]
N->[Pt](<-N)(Cl)Cl c1ccccn1->[Cu+2] C1CN->[Ni]<-N1 [Fe+2].[cH-]1cccc1 *CCO C/C=C/C C/C=C\\C
C[C@H](N)C(=O)O C[C@@H](N)C(=O)O CC(N)C(=O)O C[C@H]1CCCO1 C[C@@H]1CCCO1 [H]/N=C(/C)CC
""".split()
AWKWARD += ["C" * 70 + "N", "C1" + "CCO" * 10 + "1", "N" + "CC(=O)N" * 66 + "c1ccccc1"]


def mols_of(smiles):
    with our_perception(), quiet():
        return [Chem.MolFromSmiles(text) for text in smiles]


def library_of(*smiles):
    """Return a library whose ids are its SMILES."""
    options = Chem.SmilesParserParams()
    options.removeHs = False
    with our_perception(), quiet():
        return Library.from_mols([Chem.MolFromSmiles(text, options) for text in smiles], smiles)


@cache
def varied():
    """Return the sample drugs and some awkward molecules: as Mols, with hydrogens, and indexed."""
    drugs = [line.split("\t")[0] for line in (SAMPLE / "drugs.smi").read_text().splitlines()]
    mols = mols_of(drugs + AWKWARD)
    return mols, list(map(query_oracle.with_hydrogens, mols)), library_of(*drugs, *AWKWARD)


def rdkit_hits(language, text):
    """Return the positions in ``varied`` that RDKit finds."""
    with our_perception(), quiet():
        return query_oracle.reference(language, text).hits(*varied()[:2])


def molfile(atoms, bonds, *lines):
    """Return a V2000 molfile of symbols and (first, second, type[, topology]) counted from 1."""
    rows = [f"{len(atoms):3}{len(bonds):3}  0  0  0  0  0  0  0  0999 V2000"]
    for number, symbol in enumerate(atoms):
        rows.append(f"{number:10.4f}{number % 2:10.4f}{0:10.4f} {symbol:3} 0" + "  0" * 11)
    for first, second, kind, *topology in bonds:
        rows.append(f"{first:3}{second:3}{kind:3}  0  0{sum(topology):3}  0")
    return "\n".join(["drawn", "", "", *rows, *lines, "M  END", ""])


def grid(side):
    """Return the SMILES of a square lattice, in which there are very many ways to go wrong."""
    mol = Chem.RWMol()
    for at in range(side * side):
        mol.AddAtom(Chem.Atom(6))
        for before in [at - 1] * (at % side > 0) + [at - side] * (at >= side):
            mol.AddBond(before, at, Chem.BondType.SINGLE)
    return Chem.MolToSmiles(mol, canonical=False)


ODD_RING = "C1" + "C" * 59 + "C1"  # no lattice has one, but a matcher must try every path to see it


def check(language, query, hits, misses, ignore=()):
    hits, misses = hits.split(";"), misses.split(";")
    library = library_of(*filter(None, hits + misses))
    pattern = compile_query(language, query, ignore)
    assert library[find(library._snapshot, Contains(pattern)).positions].ids == list(
        filter(None, hits)
    )
    return pattern
