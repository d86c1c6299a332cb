"""Whatever the compiled reader accepts, it reads exactly as RDKit does."""

from itertools import cycle, permutations
from random import Random

import numpy as np
import pytest
from rdkit import Chem
from support import generated_records as generated
from support.encoding import DRUGS, SAMPLE, UNUSUAL, needs_reader
from support.files import molfile

from chemsearch.chem.reader import agreement, causes
from chemsearch.chem.reader.agreement import disagreements
from chemsearch.chem.reader.probes import PROBES
from chemsearch.chem.reader.reading import read
from chemsearch.chem.switches import quiet
from chemsearch.formats.reading import read_records
from chemsearch.formats.spans import end_to_end

pytestmark = needs_reader

# The least share of each generator's records that is accepted, so that agreeing means something.
ACCEPTED = {
    generated.spellings: 0.97,
    generated.false_marks: 0.7,
    generated.changed_smiles: 0.12,
    generated.drawings: 0.55,
    generated.models: 0.5,
    generated.changed_molfiles: 0.15,
}


def test_the_probes_and_the_sample_are_all_accepted_and_agree():
    drawn = [record.structure for record in read_records([SAMPLE / "drugs.sdf"])]
    for texts, notation in (PROBES + DRUGS, "smiles"), (drawn, "molfile"):
        different, why = disagreements(texts, notation)
        assert different == []
        assert [text for text, cause in zip(texts, why, strict=True) if cause] == []


@pytest.mark.parametrize("start", ["known", "invented"])
@pytest.mark.parametrize("generator", ACCEPTED, ids=lambda generator: generator.__name__)
def test_generated_records_agree(generator, start):
    random, is_smiles = Random(f"{generator.__name__} {start}"), generator in generated.OF_SMILES
    with quiet():
        known = [Chem.MolFromSmiles(text) for text in random.sample(PROBES + DRUGS, 200)]
        mols = cycle(known) if start == "known" else iter(lambda: generated.invented(random), None)
        count = (4000 if is_smiles else 1200) * (3 if ACCEPTED[generator] < 0.5 else 1)
        texts = generated.records(random, generator, mols, count)
    different, why = disagreements(texts, "smiles" if is_smiles else "molfile")
    assert different == []
    assert (why == causes.ACCEPTED).mean() > ACCEPTED[generator]


@pytest.mark.parametrize("generator", [generated.false_marks, generated.drawings, generated.models])
def test_polyenes_that_branch_or_close_a_circle_agree(generator):
    with quiet():
        mols = cycle(map(Chem.MolFromSmiles, generated.POLYENES))
        texts = generated.records(Random(1), generator, mols, 1500)
    different, why = disagreements(
        texts, "smiles" if generator in generated.OF_SMILES else "molfile"
    )
    assert different == []
    assert (why == causes.ACCEPTED).mean() > 0.2


@pytest.mark.parametrize("beside", range(1, 30))
def test_a_bond_close_beside_a_wedge_is_read_as_rdkit_reads_it(beside):
    texts = []
    for angles in permutations([0, beside, 100, 183]):
        places = ";".join(f"{np.cos(a):.4f},{np.sin(a):.4f}," for a in np.radians(angles))
        text = Chem.MolToMolBlock(Chem.MolFromSmiles(f"C(N)(O)(F)Cl |(0,0,;{places})|"))
        bond = f"  1  {angles.index(0) + 2}  1"
        texts.append(text.replace(f"{bond}  0\n", f"{bond}  1\n"))
    different, why = disagreements(texts, "molfile")
    assert different == []
    assert beside < 14 or not why.any()


def test_a_drawn_valence_does_not_hide_a_centre_in_a_model():
    mol = Chem.MolFromSmiles("CC(N)O |(1.5,0,0;0,0,.5;-.7,1.2,0;-.7,-1.2,0)|")
    lines = Chem.MolToMolBlock(mol).split("\n")
    lines[5] = lines[5][:48] + "  4" + lines[5][51:]
    different, why = disagreements(["\n".join(lines)], "molfile")
    assert (different, why.tolist()) == ([], [causes.ACCEPTED])


def test_a_wavy_bond_beside_a_bridgehead_with_a_false_mark_agrees():
    with quiet():
        cage = cycle([Chem.MolFromSmiles("CC1CC2CCCC1CCC2")])
        texts = generated.records(Random(1), generated.drawings, cage, 4000)
    assert disagreements(texts, "molfile")[0] == []


def test_a_doubly_charged_ring_atom_beside_deuterium_agrees():
    text = Chem.MolToV3KMolBlock(Chem.MolFromSmiles("[2H]Cn1cnc2cncnc21"))
    texts = [text.replace(line, f"{line} CHG=2") for line in text.split("\n") if " N " in line]
    assert disagreements(texts, "molfile")[0] == []


def test_every_element_agrees_at_every_charge_and_valence():
    different, why = disagreements([*generated.atoms_of_every_kind(), *UNUSUAL], "smiles")
    assert different == []
    assert (why == causes.ACCEPTED).sum() > 9000


def test_a_difference_in_any_array_is_seen(monkeypatch):
    for spoil in (
        lambda batch: batch.traits,
        lambda batch: batch.graphs.vertex_label,
        lambda batch: batch.graphs.edge_label,
        lambda batch: batch.stereo["parity"],
    ):

        def wrong(*arguments, spoil=spoil):
            batch, why = read(*arguments)
            spoil(batch)[-1] ^= 1
            return batch, why

        monkeypatch.setattr(agreement, "read", wrong)
        assert disagreements(["CC", "C[C@H](N)O"], "smiles")[0] == ["C[C@H](N)O"]


@pytest.mark.parametrize(
    "smiles",
    [
        "c1(nc2(s1)cc(F)cc2)N1CCCC1",  # four aromatic bonds
        "C=[Na]",
        "C[C@]1(C)[C@](C)(C)[C@](C)(C)[C@@H](S)[C@]1(C)C",
        "[CH3:3][C@](C)(F)Cl",
        "[CH3:3]/C(C)=C/F",
        "S=[N@H-8](N)N",
        "FC=c1ccc(=C\\F)/cc1",
        "C/C=N(=O)/O",
        "[SH-]1[Pt+]C1",  # RDKit makes a bond dative
        "COc1cc2ccn(C)c3cc4ccc(cc4)oc4cc(cc5c4OCO5)cc4c5c(cc(OC)c(oc1cc2-3)c5O)CCN4C",
        "[3H]/C=C(\\[3H])C",
        "[H]/C1=C(C)\\CCCCCCC1",
        "[H]\\[C-]=C([H])[H]",
        "C([13AsH+]/[H])(C)=C(\\[H])C",
        "[CH][C@@]1(C)CCOC1",
        "C12[C@@H]3CC3C1C2",  # the ligands are alike to colour refinement, but not the same
        "[C@H]1(CC)C2(C)CC[C@H]1CC2",
        "C1C[C@H]2[C@]3(CC3)[C@@]3([C@H]([C@]2(C)C)CCC1)CC3",
        "O[C@]1(O)[C@@]2=[C@@]3[C@@H]4[C@@](=[C@@]14)[C@H]23",
        "OC[C@H](O)[C@H](O)[C@H](O)CO",
        "O[C@H]1[C@H](O)[C@@H](O)[C@H](N)[C@@H]1O",
        "c1ccc2c(c1)c1ccccc21",
    ],
)
def test_where_rdkit_is_odd_the_reader_follows_or_declines(smiles):
    assert disagreements([smiles], "smiles")[0] == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, causes.SYNTAX) for text in ("", "C1CC", "C(C", "C)", "C..C", "CC=", "C11", "*C")),
        *((text, causes.SYNTAX) for text in ("C[C@TH1H](N)O", "CC |r|", "C C", "[C", "C1.C1")),
        ("C(C)(C)(C)(C)C", causes.VALENCE),
        ("CN=N#N", causes.VALENCE),
        ("OI(=O)=O", causes.REWRITTEN),
        ("c1cccc1", causes.KEKULE),
        ("cc", causes.KEKULE),
        ("[H][H]", causes.HYDROGEN),
        ("F/C(\\Cl)=C/F", causes.DRAWING),
        ("C[C@H](O)[C@H](O)[C@@H](C)O", causes.STEREO),
        ("C" * 1000, causes.SIZE),
        (molfile().replace("M  END", "M  RAD  1   1   2\nM  END"), causes.SYNTAX),
        (molfile().replace("M  END\n", ""), causes.SYNTAX),
        (molfile().replace("  2  1  0", "  2 -0  0"), causes.SYNTAX),
        (molfile(element="R#"), causes.SYNTAX),
    ],
)
def test_what_is_unusual_or_wrong_is_declined_with_its_cause(text, cause):
    assert disagreements([text], "molfile" if "\n" in text else "smiles")[1].tolist() == [cause]


def test_a_molfile_that_is_cut_off_anywhere_is_never_misread():
    mol = Chem.MolFromSmiles("C[C@H]([NH3+])/C=C/[13CH3] |&1:1|")
    wholes = [Chem.MolToMolBlock(mol), Chem.MolToV2KMolBlock(mol)]
    wholes += [whole.replace("\n", "\r\n") for whole in wholes]
    texts = [whole[:end] for whole in wholes for end in range(len(whole) + 1)]
    different, why = disagreements(texts, "molfile")
    assert different == []
    assert all(why[texts.index(whole)] == causes.ACCEPTED for whole in wholes)


def test_mangled_and_extreme_records_do_no_harm():
    """CI compiles with bounds checks, so a stray index raises here."""
    random, mols = Random(1), list(map(Chem.MolFromSmiles, DRUGS[:20]))
    drawn = generated.records(random, generated.drawings, mols, 100)
    extreme = list(generated.extreme_smiles())
    for texts, is_molfile in (DRUGS + PROBES + extreme[:50], False), (drawn, True):
        mangled = [generated.mangled(random, texts) for _ in range(10_000)]
        mangled += [text.encode() for text in extreme]
        spans = end_to_end(np.array(list(map(len, mangled))))
        batch, why = read(b"".join(mangled), spans, np.full(len(spans), is_molfile))
        assert np.array_equal(np.diff(batch.graphs.vertex_start) > 0, why == causes.ACCEPTED)
        assert 0 < np.count_nonzero(why == causes.ACCEPTED) < len(spans) / 2
    assert disagreements([text for text in extreme if len(text) < 600], "smiles")[0] == []
