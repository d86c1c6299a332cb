"""Molecules in the formats that RDKit reads for us."""

import json
import re

from rdkit import Chem
from rdkit.Chem import AllChem, rdDepictor

from chemsearch import Library

MOLECULES = ["C[C@H](N)C(=O)O", "F/C=C/Cl", "c1cc[nH]c1", "CC(=O)NC", "C[N+](C)(C)C"]


def drawn(smiles):
    mol = Chem.MolFromSmiles(smiles)
    rdDepictor.Compute2DCoords(mol)
    return mol


def smiles_in(library):
    return [Chem.CanonSmiles(Chem.MolToSmiles(Chem.RemoveHs(mol))) for mol in library[:].mols()]


def canonical(smiles):
    return list(map(Chem.CanonSmiles, smiles))


def built(path):
    return Library.build(path, jobs=1)


def cdxml(*fragments):
    return (
        f'<?xml version="1.0"?>\n<CDXML BondLength="30"><page>{"".join(fragments)}</page></CDXML>'
    )


def fragment(smiles):
    mol, nodes, bonds = drawn(smiles), "", ""
    Chem.Kekulize(mol)
    Chem.WedgeMolBonds(mol, mol.GetConformer())
    displays = {Chem.BondDir.BEGINWEDGE: "WedgeBegin", Chem.BondDir.BEGINDASH: "WedgedHashBegin"}
    for atom, (x, y, _) in zip(mol.GetAtoms(), mol.GetConformer().GetPositions(), strict=True):
        nodes += f'<n id="{atom.GetIdx() + 1}" p="{20 * x:.2f} {-20 * y:.2f}" '
        nodes += f'Element="{atom.GetAtomicNum()}" Charge="{atom.GetFormalCharge()}"/>'
    for bond in mol.GetBonds():
        bonds += f'<b id="{bond.GetIdx() + 500}" B="{bond.GetBeginAtomIdx() + 1}" '
        bonds += f'E="{bond.GetEndAtomIdx() + 1}" Order="{int(bond.GetBondTypeAsDouble())}" '
        bonds += f'Display="{displays.get(bond.GetBondDir(), "Solid")}"/>'
    return f'<fragment id="999">{nodes}{bonds}</fragment>'


def mrv(*documents):
    return f'<?xml version="1.0"?>\n<cml xmlns="http://www.chemaxon.com">{"".join(documents)}</cml>'


def marvin_document(smiles):
    return re.search("<MDocument>.*</MDocument>", Chem.MolToMrvBlock(drawn(smiles)))[0]


def mol2(smiles, name="m"):
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    AllChem.EmbedMolecule(mol, randomSeed=1)
    lines = ["@<TRIPOS>MOLECULE", name, f"{mol.GetNumAtoms()} {mol.GetNumBonds()}", "SMALL"]
    lines += ["USER_CHARGES", "", "@<TRIPOS>ATOM"]
    Chem.Kekulize(mol, clearAromaticFlags=True)
    for atom, (x, y, z) in zip(mol.GetAtoms(), mol.GetConformer().GetPositions(), strict=True):
        kind = atom.GetSymbol()
        if kind in "CNO":
            is_double = atom.GetTotalValence() > atom.GetDegree()
            kind += ".4" if atom.GetFormalCharge() else ".2" if is_double else ".3"
        lines.append(f"{atom.GetIdx() + 1} X {x:.4f} {y:.4f} {z:.4f} {kind} 1 UNL 0.0")
    lines.append("@<TRIPOS>BOND")
    for bond in mol.GetBonds():
        ends = f"{bond.GetBeginAtomIdx() + 1} {bond.GetEndAtomIdx() + 1}"
        lines.append(f"{bond.GetIdx() + 1} {ends} {int(bond.GetBondTypeAsDouble())}")
    return "\n".join([*lines, ""])


def rdfile(smiles):
    records = [f"$MFMT\n{Chem.MolToMolBlock(drawn(one))}" for one in smiles]
    return "$RDFILE 1\n$DATM 01/02/24 09:00\n" + "".join(records)


def inchi(smiles):
    return Chem.MolToInchi(Chem.MolFromSmiles(smiles))


WRITERS = {
    "InChI list": lambda smiles: "".join(f"{inchi(one)}\n" for one in smiles),
    "InChI column": lambda smiles: "InChI,mw\n" + "".join(f'"{inchi(one)}",1\n' for one in smiles),
    "CDXML": lambda smiles: cdxml(*map(fragment, smiles)),
    "MRV": lambda smiles: mrv(*map(marvin_document, smiles)),
    "MOL2": lambda smiles: "".join(mol2(one, str(at)) for at, one in enumerate(smiles, 1)),
    "RD": rdfile,
    "JSON": lambda smiles: json.dumps([{"smiles": one, "mw": 1} for one in smiles], indent=1),
    "JSON Lines": lambda smiles: "".join(json.dumps({"smiles": one}) + "\n" for one in smiles),
    "RDKit's JSON": lambda smiles: Chem.MolsToJSON(list(map(Chem.MolFromSmiles, smiles))),
}
