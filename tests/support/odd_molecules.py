"""SMILES that try the rules for atom types: the sample drugs, odd atoms, and invented molecules."""

from functools import cache
from random import Random

from rdkit import Chem, rdBase
from support.encoding import SAMPLE
from support.generated_records import atoms_of_every_kind, invented
from support.searching import AWKWARD

DRUGS = [line.split("\t")[0] for line in (SAMPLE / "drugs.smi").read_text().splitlines()]
TRICKY = """
P CP(C)c1ccccc1 OP(=O)([O-])C OC1Cn2ccc[n+]2C1 CCc1nc#cn1C [N-]=[N+]=[N-] C=[N+]=[N-] N=[N+]=N
O=C=O C=O O=C=C O=C=N OO ON OS OC=C OC(=O)O O=c1ccocc1 [O-]c1ccccc1 [O-]C=C C[OH2+] C[OH+]C
C=[O+]C [OH-] [OH3+] CC(C)(C)CC CC(C)(C)[Si](C)(C)CC FC(F)(F)CC ClC(Cl)(Cl)CC CCC(=O)NCC
CCC(=O)SCC CCC(=S)OCC CCC(=N)NCC CCC(=O)n1cccc1 CCC(=O)NC(=O)CC CC#CCC [2H]OCC [2H]C([2H])([2H])CC
[2H]C(C)O [2H]C([3H])(C)O [14CH4] C1NC1 CN1CC1C C1OC1 NC12CC3CC(CC(C3)C1)C2 C1CN2CCC1CC2O
CC1CC(C)C1 C[C@H]1C[C@@H](C)C1 CS(=O)CC C[C@@H](O)C(O)[C@H](C)O C[C@@H](O)C(O)[C@@H](C)O
CC(O)C(O)C(C)O C/C=C/C(O)/C=C\\C C[S+](CC)CCC O=S(=O)=O C1CC1C1CC1 C1C2CC12 C12C3C1C23 CC(C)(C)C
C1CCC1 C1CCCC1 [13CH3][12CH3] [18F]C [99C] [13*]C B1=CC=CC=C1
""".split()


@cache
def odd_smiles():
    random = Random(17)
    texts = [*DRUGS, *AWKWARD, *TRICKY, *(Chem.MolToSmiles(invented(random)) for _ in range(1500))]
    texts += random.sample(list(atoms_of_every_kind()), 6000)
    with rdBase.BlockLogs():
        return [text for text in dict.fromkeys(texts) if Chem.MolFromSmiles(text) is not None]


@cache
def odd_mols():
    with rdBase.BlockLogs():
        return list(map(Chem.MolFromSmiles, odd_smiles()))
