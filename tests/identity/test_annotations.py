import pytest
from rdkit import Chem
from support.duplicates import PEG
from support.identity import batch, from_molfile, through_molfile

from chemsearch.chem.parsing import parse_smiles
from chemsearch.identity.annotations import partition_annotated


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (PEG, "*OCC* |Sg:n:3,2,1:n:ht|", True),
        (PEG, "*CCO*", False),
        (PEG, "*CCO* |Sg:n:1,2:n:ht|", False),
        (PEG, "*CCO* |Sg:n:1,2,3:5-10:ht|", False),
        (PEG, "*CCO* |Sg:n:1,2,3:n:hh|", False),
        ("CCO |SgD:1:purity:90::::|", "OCC |SgD:1:purity:90::::|", True),
        ("CCO |SgD:1:purity:90::::|", "CCO |SgD:1:purity:99::::|", False),
        ("CCO |SgD:1:purity:90::::|", "CCO |SgD:0:purity:90::::|", False),
        (
            "CCO |Sg:n:0,1:n:ht,Sg:n:0,1:m:ht,SgH:0:1|",
            "CCO |Sg:n:0,1:m:ht,Sg:n:0,1:n:ht,SgH:1:0|",
            True,
        ),
        (
            "CCO |Sg:n:0,1:n:ht,Sg:n:0,1:m:ht,SgH:0:1|",
            "CCO |Sg:n:0,1:n:ht,Sg:n:0,1:m:ht,SgH:1:0|",
            False,
        ),
        ("*CO* |$_R1;;;_R2$|", "*OC* |$_R2;;;_R1$|", True),
        ("*CO* |$_R1;;;_R2$|", "*CO* |$_R2;;;_R1$|", False),
        ("*CC |$Q_e;;$|", "*CC |$X_p;;$|", False),
        ("*C[CH3:1] |$Q_e;;$|", "CC* |$;;Q_e$|", True),
        ("[*:1]CC |$Q_e;;$|", "CC* |$;;Q_e$|", False),
        ("CCO |rb:0:0|", "CCO |rb:1:0|", False),
        ("C~CO", "OC~C", True),
        ("C~CO", "CC~O", False),
        ("OC1CCCC1 |LN:1:1.3.2.5|", "OC1CCCC1 |LN:1:1.4.2.5|", False),
        ("OC1CCCC1 |LN:1:1.3.2.5|", "C1CCCC1O |LN:4:1.3.0.3|", True),
        ("*O.c1ccncc1 |m:0:2.3|", "*O.c1ccncc1 |m:0:2.7|", True),
        ("*O.c1ccncc1 |m:0:2.3|", "*O.c1ccncc1 |m:0:2.4|", False),
        ("*[C@H](C)O* |Sg:n:1,2,3:n:ht|", "*[C@@H](C)O* |Sg:n:1,2,3:n:ht|", False),
    ],
)
def test_annotations_must_follow_the_mapping(first, second, expected):
    first, second = parse_smiles(first), parse_smiles(second)
    assert batch(first).annotated[0]
    assert partition_annotated([first, second]).tolist() == [0, int(not expected)]


def test_copies_in_molfiles_merge():
    mols = [through_molfile(parse_smiles(text)) for text in (PEG, "*CCO*", PEG, "*CCO*")]
    assert partition_annotated(mols).tolist() == [0, 1, 0, 1]
    assert partition_annotated([]).tolist() == []


def test_an_alias_over_a_real_atom_counts():
    def amine(alias):
        mol = Chem.MolFromSmiles("CNC")
        Chem.SetAtomAlias(mol.GetAtomWithIdx(0), alias)
        return from_molfile(Chem.MolToMolBlock(mol))

    assert batch(amine("Boc")).annotated[0]
    mols = [amine("Boc"), amine("Fmoc"), amine("Boc")]
    assert partition_annotated(mols).tolist() == [0, 1, 0]
