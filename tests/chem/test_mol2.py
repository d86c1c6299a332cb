"""MOL2 records with the atom types of any program."""

import pytest
from rdkit import Chem
from rdkit.Chem import AllChem
from support.files import said, save
from support.formats import built, canonical, smiles_in
from support.libraries import SAMPLE

KINDS = {Chem.BondType.AROMATIC: "ar", Chem.BondType.DOUBLE: "2", Chem.BondType.TRIPLE: "3"}


def mol2(smiles, *, states_charges=True, partial_charge=0.0, spell="{}.ar".format):
    """Write every aromatic bond as such, as Open Babel does and RDKit's reader does not expect."""
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    AllChem.EmbedMolecule(mol, randomSeed=1)
    lines = ["@<TRIPOS>MOLECULE", "m", f"{mol.GetNumAtoms()} {mol.GetNumBonds()}", "SMALL"]
    lines += ["GASTEIGER", "", "@<TRIPOS>ATOM"]
    for atom, (x, y, z) in zip(mol.GetAtoms(), mol.GetConformer().GetPositions(), strict=True):
        symbol, share = atom.GetSymbol(), (0.5, partial_charge - 0.5, 0)[min(atom.GetIdx(), 2)]
        kind = (
            spell(symbol) if atom.GetIsAromatic() else f"{symbol}.3" if symbol in "CNO" else symbol
        )
        lines.append(f"{atom.GetIdx() + 1} X {x:.4f} {y:.4f} {z:.4f} {kind} 1 UNL {share}")
    charged = [atom for atom in mol.GetAtoms() if atom.GetFormalCharge() and states_charges]
    lines += ["@<TRIPOS>UNITY_ATOM_ATTR"] if charged else []
    lines += [f"{atom.GetIdx() + 1} 1\ncharge {atom.GetFormalCharge()}" for atom in charged]
    lines.append("@<TRIPOS>BOND")
    for bond in mol.GetBonds():
        ends = f"{bond.GetBeginAtomIdx() + 1} {bond.GetEndAtomIdx() + 1}"
        lines.append(f"{bond.GetIdx() + 1} {ends} {KINDS.get(bond.GetBondType(), 1)}")
    return "\n".join([*lines, ""])


def test_rings_charges_and_stereo_come_back(tmp_path):
    smiles = [
        *("c1cc[nH]c1", "Cn1cnc2c1c(=O)n(C)c(=O)n2C", "O=c1[nH][nH]c(=O)c2ccccc12", "CNC(=N)N"),
        *("O=[N+]([O-])c1ccccc1", "[O-][n+]1ccccc1", "CS(=O)(=O)[O-]", "c1ccc2cccc2cc1"),
        *("C[C@H]([NH3+])C(=O)[O-]", "C/C=C\\Cl", "Cn1cc[n+](C)c1", "c1ccsc1", "CP(=O)(O)O"),
    ]
    library = built(save(tmp_path, "".join(map(mol2, smiles))))
    flat_imine = [
        each.replace("[H]/N=C(/", "N=C(").replace("[H]/N=C(\\", "N=C(")
        for each in smiles_in(library)
    ]
    assert canonical(flat_imine) == canonical(smiles)


def test_the_sample_drugs_come_back(tmp_path):
    smiles = [line.split()[0] for line in (SAMPLE / "drugs.smi").read_text().splitlines()[::4]]
    smiles = [each for each in smiles if "." not in each]
    found = built(save(tmp_path, "".join(map(mol2, smiles)))).exact(smiles, ignore=["stereo"])
    assert all(at in hits.positions for at, hits in enumerate(found))


def test_an_aromatic_dication_is_not_its_reduced_form(tmp_path):
    smiles = ["C[n+]1cc[n+](C)cc1", "c1ccc2[nH+]cc[nH+]c2c1"]
    text = "".join(mol2(each, states_charges=False, partial_charge=2) for each in smiles)
    assert smiles_in(built(save(tmp_path, text))) == canonical(smiles)


def test_a_metal_has_its_stated_charge(tmp_path):
    smiles = ["[Zn+2].[Cl-].[Cl-]", "[Fe+3].[Cl-].[Cl-].[Cl-]", "[Na+].CC(=O)[O-]"]
    assert smiles_in(built(save(tmp_path, "".join(map(mol2, smiles))))) == canonical(smiles)


def test_ambers_atom_types_are_read(tmp_path):
    text = mol2("Clc1ccncc1", spell=lambda symbol: f"{symbol.lower()}a").replace(" Cl ", " cl ")
    assert smiles_in(built(save(tmp_path, text))) == ["Clc1ccncc1"]


@pytest.mark.parametrize(("total", "warnings"), [(-1, 0), (0, 1)])
def test_a_guessed_charge_is_checked_against_the_partial_ones(tmp_path, total, warnings):
    with said() as heard:
        library = built(save(tmp_path, mol2("CC[O-]", states_charges=False, partial_charge=total)))
    assert smiles_in(library) == ["CC[O-]"]
    assert ["its charge is read as -1" in each for each in heard] == [True] * warnings
