"""The levels of identity: examples of each word, RDKit as an oracle, and their lattice."""

import random
from itertools import combinations

import numpy as np
import pytest
from rdkit import Chem
from rdkit.Chem.MolStandardize import rdMolStandardize
from rdkit.Chem.rdMolDescriptors import CalcNumBridgeheadAtoms
from support.duplicates import DRUGS, canonical, firsts, graphs_of, respelled

from chemsearch import ChemsearchError
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.identity.standardising.level import WORDS, level_of
from chemsearch.identity.standardising.salt_list import built_in_salt_list

JOINED = r"""
stereo     [H]/N=C(/C)CC                 N=C(C)CC
stereo     Cl[Pt@SP1](Cl)([NH3])[NH3]    Cl[Pt@SP2](Cl)([NH3])[NH3]
isotopes   [13CH3][C@H](C)O              CC(C)O
isotopes   C[C@H]([2H])O                 CCO
isotopes   [2H][C@](C)(N)CO              [H][C@](C)(N)CO
isotopes   C[C@]([2H])(N)CO              C[C@]([H])(N)CO
isotopes   [2H]/C(C)=C/CO                [H]/C(C)=C/CO
isotopes   C/C([2H])=C(\[2H])CO          C/C=C/CO
isotopes   [2H]/C=C/CO                   C=CCO
isotopes   [2H]/N=C(/C)CC                [H]/N=C(/C)CC
isotopes   [2H][2H]                      [H][H]
charges    [NH3+]CC(=O)[O-]              NCC(=O)O
charges    C[N+](C)(C)CC(=O)[O-]         C[N+](C)(C)CC(=O)O
charges    C/N=N/NC                      CN/N=N/C
charges    c1cc[nH+]cc1                  c1ccncc1
charges    c1cc[cH-]c1                   C1=CCC=C1
charges    C[N@H+](CC)CCC                CN(CC)CCC
charges    CO[P@](=O)(O)[O-]             COP(=O)(O)O
salts      CC(=O)O[Na]                   CC(=O)O
salts      CCCC(=O)O[Ca]OC(=O)CCC        CCCC(=O)[O-].[K+]
salts      CCCC(=O)O.[Na]                CCCC(=O)O
salts      CCN.CCN.OS(=O)(=O)O.O         CC[NH3+].[Br-]
salts      CCN.[2H]O[2H]                 CCN
salts      CCN.OC(=O)/C=C\C(=O)[O-]      CCN.OC(=O)[C@H](O)[C@@H](O)C(=O)O
salts      CC(=O)[O-].[Na+]              CC(=O)[O-].[K+].O
salts      [Na+].[Cl-].O                 [Na+].[Cl-]
salts      NO.Cl                         NO
salts      C[n+]1ccccc1.[I-]             C[n+]1ccccc1.COS(=O)(=O)[O-]
salts      Cl.C[C@H](N)CO.O              C[C@H](N)CO
tautomers  CC(C)=O                       CC(O)=C
tautomers  CC(=O)CC(C)=O                 CC(=O)/C=C(/C)O
tautomers  Cc1cc[nH]n1                   Cc1ccn[nH]1
tautomers  O=c1cc[nH]cc1                 Oc1ccncc1
tautomers  CC1=NN(c2ccccc2)C(=O)C1       Cc1cc(O)n(-c2ccccc2)n1
tautomers  CNc1ccncc1                    C/N=C1\C=CNC=C1
tautomers  C/N=C(/C)N                    [H]/N=C(/C)NC
tautomers  O=Nc1ccc(O)cc1                ON=C1C=CC(=O)C=C1
tautomers  CCC(C)N=O                     CCC(C)=NO
tautomers  Oc1ccccc1                     O=C1CC=CC=C1
tautomers  COP(O)OC                      CO[PH](=O)OC
tautomers  [NH3+]CCCC(=O)[O-]            NCCCC(=O)O
tautomers  CCn1cc[n+](C)c1               CC[n+]1ccn(C)c1
tautomers  C[S+](CC)[O-]                 CS(=O)CC
tautomers  C[C@H](N)c1cccc(O)n1          C[C@H](N)c1cccc(=O)[nH]1
charges    Cc1c[nH]cn1                   Cc1cnc[nH]1
charges    CN(C)C(N)=[NH2+]              C[N+](C)=C(N)N
charges    CC(=O)[CH-]C(C)=O             CC(=O)C=C(C)[O-]
charges    CC(=O)[N-]S(C)(=O)=O          CC([O-])=NS(C)(=O)=O
charges    CN(C)C=CC=[N+]1CCCC1          C[N+](C)=CC=CN1CCCC1
charges    CN(C)[C+](C)N1CCCC1           C[N+](C)=C(C)N1CCCC1
charges    CCC(=O)[O-].[H+]              CCC(=O)O
charges    CCO[Na]                       CC[O-].[Na+]
charges    CCC[Li]                       CC[CH2-].[Li+]
charges    C[P@](=O)([O-])OC             C[P@@](=O)(O)OC
charges    CC[S@](=O)O                   CC[S@@](=O)[O-]
charges    [H]/N=C(/C)CC                 [H]/N=C(\C)CC
charges    CC[S+](C)[O-]                 CCS(C)=O
salts      CCCC(=O)O[Al](O)OC(=O)CCC     CCCC(=O)O
salts      CCS[Ag]                       CCS
salts      CCCCN.OC(=O)c1ccccc1          CCCCN
salts      OC(=O)c1ccccc1.NCCO           OC(=O)c1ccccc1.NCCO.O
tautomers  CC(=O)CN                      CC(O)=CN
tautomers  CCOC(=O)C(Cl)C(C)=O           CCOC(=O)C(Cl)=C(C)O
tautomers  O=C1CSc2ccccc12               Oc1csc2ccccc12
tautomers  Oc1ccc(/N=N/c2ccccc2)cc1      O=C1C=CC(=NNc2ccccc2)C=C1
tautomers  CC1=NN(C)C(=O)/C1=N\Nc1ccccc1  Cc1nn(C)c(O)c1/N=N/c1ccccc1
tautomers  CC1=NN(C)C(=O)C1/N=N/c1ccccc1  Cc1nn(C)c(O)c1/N=N/c1ccccc1
tautomers  CC(=O)CCC(C)=O                CC(O)=CC=C(C)O
tautomers  OC(=O)CC(=O)C(=O)O            OC(=O)C=C(O)C(=O)O
charges    O=[Mg]                        [Mg+2].[O-2]
salts      O=[Al]O[Al]=O                 [Al+3].[Al+3].[O-2].[O-2].[O-2]
charges,tautomers  [O-]c1ccccn1          O=c1cccc[nH]1
salts,stereo       C[C@H](N)CO.C[C@@H](N)CO  CC(N)CO
"""
PARTED = r"""
stereo     [13CH4]                       C
isotopes   [2H][C@](C)(N)CO              [H][C@@](C)(N)CO
isotopes   [2H]/C(C)=C/CO                [H]/C(C)=C\CO
isotopes   [2H]/N=C(/C)CC                [H]/N=C(\C)CC
charges    [Fe+2]                        [Fe+3]
charges    C[CH2]                        C[CH2-]
charges    CCN.Cl                        CCN
charges    C[N@+](CC)(CCC)CO             C[N@@+](CC)(CCC)CO
charges    C[N@]1CC1(C)C                 C[N@@]1CC1(C)C
salts      [Na+].[Cl-]                   [K+].[Cl-]
salts      Cl                            O
salts      CCCCN.CCCCCCO                 CCCCCCO
salts      N.N.[Pt+2].[Cl-].[Cl-]        N.N.[Pt+2].[Br-].[Br-]
salts      C[Mg]Br                       C[Mg]Cl
salts      Cl.C[C@H](N)CO                C[C@@H](N)CO.Cl
salts      NCCO.Cc1ccc(cc1)S(=O)(=O)O    Cc1ccc(cc1)S(=O)(=O)O
tautomers  CC(=O)C(O)CC                  CC(O)C(=O)CC
tautomers  CC=CCC                        C=CCCC
tautomers  CC=CC(=O)O                    C=CCC(=O)O
tautomers  CC=C(OC)C                     CCC(OC)=C
tautomers  O=C1C=CC(=O)C=C1              Oc1ccc(O)cc1
tautomers  CC(=O)CCCO                    CC(O)CCC=O
tautomers  CC(=O)[O-]                    CC(=O)O
tautomers  [CH3-]                        C
tautomers  C/C(CC)=N/O                   C/C(CC)=N\O
tautomers  CC(=O)N/C(=C/C)C(=O)O         CC(=O)N/C(=C\C)C(=O)O
tautomers  CC[C@H](C)C(C)=O              CCC(C)C(C)=O
tautomers  C[P@H]c1ccccc1                C[P@@H]c1ccccc1
charges    C[CH-]CCC                     CC[CH-]CC
charges    Cc1cc[c-]cc1                  Cc1ccccc1
charges    C[CH+]CCC                     CC[CH+]CC
charges    CC(=O)CC                      CC(O)=CC
salts      [Li]c1ccccc1                  [Na]c1ccccc1
salts      CCCC[Li]                      CCCC
salts      NCCO.OC(=O)c1ccccc1           NCCO.CCCCCCCCCCCCCCCC(=O)O
salts      CC[Zn]CC                      CC
tautomers  O=C1C=CC(=O)C(Oc2ccc(O)c(O)c2)=C1  Oc1ccc(O)c(OC2=CC(=O)C(=O)C=C2)c1
tautomers  O=C1C=CC(=O)N1c1ccc(O)c(O)c1  O=C1CCC(=O)N1C1=CC(=O)C(=O)C=C1
tautomers  Nc1cccc(/N=C/c2ccccc2)c1      Nc1cccc(/N=C\c2ccccc2)c1
tautomers  C/N=C/c1ccccc1                C/N=C\c1ccccc1
tautomers  CC(=O)CCC(=O)C=CC(=O)OC       CC(=O)C=CC(=O)CCC(=O)OC
tautomers  OC(=O)C=CC(=O)Nc1ccc(O)cc1    OC(=O)CCC(=O)N=C1C=CC(=O)C=C1
tautomers  OCC(=O)O                      OC(O)C=O
tautomers  CC(C)(C)C(O)C=O               CC(C)(C)C(=O)CO
tautomers  OC(=O)c1ccc(/C=N/C)cc1        OC(=O)c1ccc(/C=N\C)cc1
tautomers  O=N(=O)c1ccc(/N=N/C)cc1       O=N(=O)c1ccc(/N=N\C)cc1
tautomers  C/C(=N/NC(N)=S)c1ccccn1       C/C(=N\NC(N)=S)c1ccccn1
tautomers  OCC(O)C=O                     OCC(=O)CO
tautomers  [Mo]=[Mo]                     [Mo][Mo]
"""
MIXES = [mix for count in range(6) for mix in combinations(WORDS, count)]
SEEDS = [
    "C[C@H](N)C(=O)O",
    "C/C=C/C(=O)Nc1nc[nH]n1",
    "CC(=O)C[C@@H](C)C(=O)c1ccccn1",
    "CN(C)[C@H]1CC[C@@H](O)CC1",
    "C/N=C(/N)NC[C@@H](C)S(=O)(=O)O",
    "CO[P@](=O)(S)O[C@H](C)C(C)=O",
    "OC(=O)[C@H](O)[C@@H](O)C(=O)O",
    "Oc1cc(C)[nH]c(=O)n1",
    "C[C@H](O)[C@H](N)C=O |&1:1,3|",
    "CC(=O)O",
    "CCO",
    "CCC(C)=NO",
]
ADDED = ["Cl", "[Cl-]", "[Na+]", "O", "[2H]O[2H]", "CC(=O)[O-]", "OC(=O)/C=C/C(=O)O", "CCCCO"]


@pytest.mark.parametrize(
    ("row", "expected"),
    [(row, 0) for row in JOINED.strip().split("\n")]
    + [(row, 1) for row in PARTED.strip().split("\n")],
)
def test_examples(row, expected):
    ignore, *pair = row.split()
    assert firsts(graphs_of(pair), ignore) == [0, expected]


def tautomers_of(mol, most=8):
    enumerator = rdMolStandardize.TautomerEnumerator()
    enumerator.SetMaxTautomers(most)
    enumerator.SetRemoveSp3Stereo(False)
    enumerator.SetRemoveBondStereo(False)
    return list(enumerator.Enumerate(mol))


def varied(smiles, rng, kinds=("stereo", "isotope", "proton", "metal", "salt", "tautomer")):
    """Return a molecule with one change that some word ignores, or unchanged if none fits."""
    kind = rng.choice(kinds)
    with our_perception(), quiet():
        mol = Chem.MolFromSmiles(smiles)
        if kind == "salt":
            added = rng.choice([mol, *map(Chem.MolFromSmiles, ADDED)])
            mol = Chem.CombineMols(mol, added) if mol.GetNumAtoms() < 25 else mol
        elif kind == "tautomer":
            mol = rng.choice(tautomers_of(mol))
        else:
            mol = Chem.RWMol(Chem.AddHs(mol))
            change_atom(mol, kind, rng)
        text = Chem.MolToCXSmiles(mol)
        return text if Chem.MolFromSmiles(text) else smiles


def change_atom(mol, kind, rng):
    def some(smarts):
        matches = mol.GetSubstructMatches(Chem.MolFromSmarts(smarts))
        return [mol.GetAtomWithIdx(index) for index in rng.choice(matches)] if matches else []

    if kind == "isotope":
        (atom,) = some("*")
        atom.SetIsotope({1: 2, 6: 13, 7: 15, 8: 18}.get(atom.GetAtomicNum(), 0))
    elif kind == "stereo" and (found := some("[CX4]([!#1])([!#1])[!#1]")):
        found[0].SetChiralTag(Chem.ChiralType.values[rng.randrange(3)])
    elif kind == "metal" and (found := some("[#1][OX2,SX2]")):
        found[0].SetAtomicNum(11)
        found[0].SetIsotope(0)
    elif kind == "proton" and rng.random() < 0.5 and (found := some("[#1][OX2,SX2,nX3;+0]")):
        found[1].SetFormalCharge(-1)
        mol.RemoveAtom(found[0].GetIdx())
    elif kind == "proton" and (found := some("[NX3,nX2;+0]")):
        found[0].SetFormalCharge(1)
        mol.AddBond(found[0].GetIdx(), mol.AddAtom(Chem.Atom(1)), Chem.BondType.SINGLE)
    mol.UpdatePropertyCache(strict=False)


def family(seed, size, rng, **kinds):
    members = [seed]
    while len(members) < size:
        members.append(varied(rng.choice(members), rng, **kinds))
    return members


def test_a_looser_level_never_splits_and_spelling_never_counts():
    rng = random.Random(4)
    smiles = [member for seed in SEEDS for member in family(seed, 40, rng)]
    count = len(smiles)
    batch = graphs_of(smiles + [respelled(text, rng) for text in smiles])
    found = {mix: firsts(batch, mix) for mix in MIXES}
    for mix, first in found.items():
        assert first[:count] == first[count:], mix
        for word in set(WORDS) - set(mix):
            looser = found[tuple(w for w in WORDS if w == word or w in mix)]
            split = [
                (smiles[n], smiles[first[n]]) for n in range(count) if looser[n] != looser[first[n]]
            ]
            assert not split, (mix, word)
            assert len(set(looser)) < len(set(first)) or (word == "charges" and "salts" in mix)


@pytest.mark.parametrize(
    "smiles",
    [
        "COc1ccc2c(c1)[n+]([O-])c(/C(C)=N/NC(N)=S)c(C)[n+]2[O-]",
        "[O-][n+]1c(O)c(S)[n+]([O-])c2ccccc21",
        "CC1(C)N[C-](C(C)=O)[N+](=O)C1(C)O",
        "O=[n+]1onc(C)[c-]1-c1no[n+]([O-])c1-[c-]1c(C)no[n+]1=O",
        "CSC1=N[N+]2=CC(c3ccccc3)=[N+]3N=C(NCC(=O)O)[SH+][Ni-2]23[SH+]1",
    ],
)
def test_charges_that_compete_for_one_site_settle_alike_in_every_spelling(smiles):
    rng = random.Random(2)
    batch = graphs_of([respelled(smiles, rng) for _ in range(20)])
    for ignore in "charges", "tautomers", "salts,tautomers":
        assert set(firsts(batch, ignore)) == {0}, ignore


def without_isotopes(mol):
    for atom in mol.GetAtoms():
        atom.SetIsotope(0)
    return mol


def without_stereo(mol):
    Chem.RemoveStereochemistry(mol)
    return mol


@pytest.mark.parametrize(
    ("word", "by_rdkit"),
    [
        ("isotopes", without_isotopes),
        ("stereo", without_stereo),
        ("charges", rdMolStandardize.Uncharger(force=True).uncharge),
    ],
)
def test_a_word_agrees_with_rdkit(word, by_rdkit):
    rng = random.Random(word)
    kinds = ("stereo", "isotope", "proton")
    # RDKit does not know that one bridgehead's mark gives the other's.
    drugs = [text for text in DRUGS[:21] if not CalcNumBridgeheadAtoms(Chem.MolFromSmiles(text))]
    smiles = [member for seed in SEEDS[:8] + drugs for member in family(seed, 12, rng, kinds=kinds)]
    with our_perception(), quiet():
        keys = [canonical(Chem.MolToSmiles(by_rdkit(Chem.MolFromSmiles(text)))) for text in smiles]
    assert firsts(graphs_of(smiles), word) == [keys.index(key) for key in keys]


def test_every_shift_between_heteroatoms_that_rdkit_finds_is_joined():
    def on_carbons(mol):
        return [atom.GetTotalNumHs() for atom in mol.GetAtoms() if atom.GetSymbol() == "C"]

    smiles, expected = [], []
    with quiet():
        flat = dict.fromkeys(Chem.MolToSmiles(without_stereo(Chem.MolFromSmiles(d))) for d in DRUGS)
        for mol in map(Chem.MolFromSmiles, flat):
            forms = [t for t in tautomers_of(mol) if on_carbons(t) == on_carbons(mol)]
            expected += [len(smiles)] * len(forms)
            smiles += map(Chem.MolToSmiles, forms)
    first = firsts(graphs_of(smiles), "tautomers")
    assert first == [first[leader] for leader in expected]
    assert len(set(first)) == len(flat) - 1 < len(smiles) / 1.5  # allopurinol is there twice


def test_a_molecule_with_astronomically_many_tautomers_needs_no_limit():
    keto, enol = "CC(=O)" * 200 + "C", "C=C(O)" * 200 + "C"
    assert firsts(graphs_of([keto, enol, "CC(O)" + keto[6:]]), "tautomers") == [0, 0, 2]


def test_every_built_in_salt_is_stripped_from_a_parent():
    smiles = [f"CCCCCCCN.{salt}" for salt, _ in built_in_salt_list()]
    assert set(firsts(graphs_of(["CCCCCCCN", *smiles]), "salts")) == {0}


@pytest.mark.parametrize(
    "content",
    [
        b"CCCCCC(=O)O hexanoate\n[Na+].[Br-] two at once\n",
        b"\xef\xbb\xbfName;SMILES\r\nhexanoate;CCCCCC(=O)[O-]\r\nsodium;[Na]\r\nbromide;Br\r\n",
        "hexanoate\tCCCCCC(=O)O\nsodium\t[Na+]\nbromide\t[Br-]\n".encode("utf-16"),
    ],
)
def test_a_users_list_replaces_the_built_in_one(tmp_path, content):
    (tmp_path / "salts.txt").write_bytes(content)
    batch = graphs_of(["CCN", "CCN.CCCCCC(=O)O.Br", "CCN.Cl", "CCCCCC(=O)O", "CCCCCC(=O)O[Na]"])
    assert firsts(batch, (), tmp_path / "salts.txt") == [0, 0, 2, 3, 3]
    assert firsts(batch, (), ["CCCCCC(=O)O", Chem.MolFromSmiles("Br"), "[Na+]"]) == [0, 0, 2, 3, 3]


def test_kinds_rank_the_parts_of_a_record_that_is_all_salt(tmp_path):
    path = tmp_path / "salts.csv"
    batch = graphs_of(["CCN", "CCN.CC(=O)O"])
    path.write_text("smiles,name\nCCN,amine\nCC(=O)O,acetate\n")
    assert firsts(batch, (), path) == [0, 1]
    path.write_text("smiles,name,Kind\nCCN,amine,Base\nCC(=O)O,acetate,\n")
    assert firsts(batch, (), path) == [0, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Cl chloride\n[Br,I] halide\n", r"salts.txt, record 2"),
        ("smiles\tname\tkind\nCl\tchloride\tanion\n", "'anion' is not one of water"),
    ],
)
def test_a_bad_entry_in_a_salt_list_is_an_error(tmp_path, content, message):
    (tmp_path / "salts.txt").write_text(content)
    with pytest.raises(ChemsearchError, match=message):
        level_of((), tmp_path / "salts.txt")


@pytest.mark.parametrize(
    ("ignore", "salts", "message"),
    [
        (["sterio"], None, "cannot ignore 'sterio'"),
        (3, None, "list of words"),
        ((), [], "is empty"),
        ((), ["C1"], "entry 'C1'"),
        ((), 7, "file name or a list"),
    ],
)
def test_bad_arguments_are_errors(ignore, salts, message):
    with pytest.raises(ChemsearchError, match=message):
        level_of(ignore, salts)


def test_the_words_may_come_in_an_array():
    assert level_of(np.array(["salts", "stereo"])) == level_of("stereo,salts")
