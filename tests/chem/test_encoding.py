"""Molecules as labelled graphs: what the labels hold, and that no record goes missing."""

import pytest
from rdkit import Chem
from support.encoding import DRUGS, UNUSUAL, are_equal, record, row_of
from support.files import molfile

from chemsearch.chem import labels
from chemsearch.chem.encoding import encode_records
from chemsearch.chem.labels import Order
from chemsearch.chem.parsing import parse, parse_smiles
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.chem.walking import walk


def encoded(smiles):
    return encode([parse_smiles(smiles)])


def test_labels_and_traits_hold_what_rdkit_says_of_each_atom():
    mols = list(map(parse_smiles, DRUGS + UNUSUAL))
    batch = encode(mols)
    atoms = [atom for mol in mols for atom in mol.GetAtoms()]

    def rings(atom):
        return atom.GetOwningMol().GetRingInfo()

    for field, packed, expected in [
        (labels.ELEMENT, batch.graphs.vertex_label, Chem.Atom.GetAtomicNum),
        (labels.AROMATIC, batch.graphs.vertex_label, Chem.Atom.GetIsAromatic),
        (labels.CHARGE, batch.graphs.vertex_label, Chem.Atom.GetFormalCharge),
        (labels.HYDROGENS, batch.graphs.vertex_label, Chem.Atom.GetTotalNumHs),
        (labels.RADICALS, batch.graphs.vertex_label, Chem.Atom.GetNumRadicalElectrons),
        (labels.ISOTOPE, batch.graphs.vertex_label, Chem.Atom.GetIsotope),
        (labels.HYBRIDISATION, batch.traits, Chem.Atom.GetHybridization),
        (labels.VALENCE, batch.traits, Chem.Atom.GetTotalValence),
        (labels.RING_COUNT, batch.traits, lambda a: rings(a).NumAtomRings(a.GetIdx())),
        (labels.SMALLEST_RING, batch.traits, lambda a: rings(a).MinAtomRingSize(a.GetIdx())),
    ]:
        assert field.read(packed).tolist() == [int(expected(atom)) for atom in atoms], field


def test_bonds_are_held_from_both_ends_with_their_order_and_ring():
    _, _, edge_start, neighbour, kind = encoded("C1=CN1->[Fe]").graphs
    assert edge_start.tolist() == [0, 2, 4, 7, 8]
    assert neighbour.tolist() == [1, 2, 0, 2, 0, 1, 3, 2]
    single, double = Order.SINGLE, Order.DOUBLE
    orders = [double, single, double, single, single, single, Order.DATIVE_OUT, Order.DATIVE_IN]
    assert (kind // 2).tolist() == orders
    assert (kind % 2).tolist() == [1, 1, 1, 1, 1, 1, 0, 0]


@pytest.mark.parametrize(
    ("smiles", "element"),
    [
        ("F[C@](Cl)(Br)I", (1, -1, 0, labels.TETRAHEDRAL, 0)),
        ("F[C@@](Cl)(Br)I", (1, -1, 0, labels.TETRAHEDRAL, 1)),
        ("F[C@H](Cl)Br", (1, -1, 0, labels.TETRAHEDRAL, 0)),  # the hydrogen moves two places
        ("[C@H](F)(Cl)Br", (0, -1, 0, labels.TETRAHEDRAL, 1)),  # and here three
        ("F[C@]1(Cl)CO1", (1, -1, 0, labels.TETRAHEDRAL, 0)),
        ("F[C@](Cl)1CO1", (1, -1, 0, labels.TETRAHEDRAL, 1)),
        ("F[C@H](Cl)Br |&7:1|", (1, -1, 1, labels.TETRAHEDRAL, 0)),
        ("F[C@H](Cl)Br |o7:1|", (1, -1, -1, labels.TETRAHEDRAL, 0)),
        ("F/C=C\\F", (1, 2, 0, labels.DOUBLE_BOND, 0)),
        ("F/C=C/F", (1, 2, 0, labels.DOUBLE_BOND, 1)),
        ("F/C=C(C)/Br", (1, 2, 0, labels.DOUBLE_BOND, 0)),
    ],
)
def test_stereo_is_told_against_ascending_neighbours(smiles, element):
    assert encoded(smiles).stereo.tolist() == [element]


@pytest.mark.parametrize(
    ("given", "is_annotated"),
    [
        (record("*CC*"), False),
        (record("[CH3:1]O"), False),
        (record(molfile(), "molfile"), False),
        (record("*CC* |$_R1;;;_R2$|"), True),
        (record("*CCO* |Sg:n:1,2,3::ht|"), True),
        (record("OC1CCC(F)C1 |LN:1:1.3.2.6|"), True),
        (record(molfile(element="Q"), "molfile"), True),
        (record(molfile().replace("M  END", "A    2\nOBoc\nM  END"), "molfile"), True),
        (record(molfile().replace("  1  2  1", "  1  2  5"), "molfile"), True),
    ],
)
def test_a_record_that_means_more_than_its_graph_is_marked(given, is_annotated):
    assert encode_records([given])[0].annotated.tolist() == [is_annotated]
    assert encode([parse(given)]).annotated.tolist() == [is_annotated]


@pytest.mark.parametrize("reader", ["compiled", "rdkit"])
def test_each_record_becomes_its_graph_or_a_problem_in_its_place(reader, monkeypatch):
    monkeypatch.setenv("CHEMSEARCH_READER", reader)
    texts = DRUGS + UNUSUAL
    bad = {0: "C1CC", 40: "c1cccc1", 41: "", 130: "CCO ethanol"}
    for row, text in bad.items():
        texts.insert(row, text)
    records = [record(text)._replace(number=row) for row, text in enumerate(texts)]
    batch, runs, problems, problem_rows, _ = encode_records(records)
    readable = [each.number for run in runs for each in run]
    assert problem_rows.tolist() == [0, 39, 39, 127]
    assert [problem.record.number for problem in problems] == list(bad)
    assert readable == [row for row in range(len(texts)) if row not in bad]
    for place, row in enumerate(readable):
        assert are_equal(row_of(batch, place), walk(parse(records[row]))), texts[row]


@pytest.mark.parametrize("texts", [[], ["C1CC"]])
def test_a_batch_may_have_no_molecules(texts):
    batch, runs, problems, _, _ = encode_records(list(map(record, texts)))
    readable = [each for run in runs for each in run]
    assert (batch.graphs.vertex_start.tolist(), readable, len(problems)) == ([0], [], len(texts))


def test_a_value_that_no_label_can_hold_is_reported():
    _, (readable,), problems, _, _ = encode_records([record("[Fe]" + "(F)" * 300), record("C")])
    assert list(readable) == [record("C")]
    assert "300" in problems[0].reason
