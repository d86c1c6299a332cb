"""What each kind of query means."""

import re

import numpy as np
import pytest
from rdkit import Chem
from rdkit.Chem import rdqueries
from support.searching import check, library_of, molfile

from chemsearch import ChemsearchError, Library
from chemsearch.query.compiling import compile_query


@pytest.mark.parametrize(
    ("query", "hits", "misses"),
    [
        ("[H]C([H])([H])O", "CO;[2H]C([2H])([2H])O;COC", "CCO;OCO"),
        ("[2H]C", "[2H]C", "C;[3H]C"),
        ("[H][C@](C)(N)O", "[H][C@](C)(N)O", "[H][C@@](C)(N)O;CC(N)O;C[C@](C)(N)O"),
        ("[H]/C(C)=C/O", "C/C=C\\O", "C/C=C/O;CC=CO"),
        ("[H]", "C;[H][H]", "ClCl;O=C=O"),
        ("*c1ccccc1*", "Cc1ccccc1O;*c1ccccc1*", "Cc1ccccc1;Cc1cccc(C)c1"),
        ("C[C@H](N)O |o1:1|", "C[C@H](N)O |o1:1|;C[C@@H](N)O |&1:1|", "C[C@H](N)O;CC(N)O"),
        ("C[CH2] |^1:1|", "C[CH2]", "CC"),
        ("N->[Pt]", "N->[Pt]", "N[Pt];N<-[Pt]"),
        ("OC1CCC1 |LN:1:1.2.2.4|", "OC1CCC1;OC1CCCC1O", "OC1CCCC1"),
    ],
)
def test_smiles(query, hits, misses):
    check("smiles", query, hits, misses)


def test_a_symmetric_ring_keeps_its_stereo(tmp_path):
    # From a file: a Mol that RDKit made under its newer perception has lost the marks already.
    all_cis = "O[C@H]1[C@@H](O)[C@@H](O)[C@@H](O)[C@H]1O"
    rings = [all_cis, all_cis.replace("@@", "@", 1), "OC1C(O)C(O)C(O)C1O"]
    (tmp_path / "rings.smi").write_text("\n".join(rings))
    library = Library.build(tmp_path / "rings.smi")
    assert [library.search(ring).positions.tolist() for ring in rings] == [[0], [1], [0, 1, 2]]


@pytest.mark.parametrize(
    ("query", "hits", "misses"),
    [
        ("[$(C/C=C/O)]", "C/C=C/O", "C/C=C\\O;CC=CO"),
        ("[C;$([C;$(C[C@H]1CCCO1)])]", "C[C@H]1CCCO1", "C[C@@H]1CCCO1"),
        ("[N;!$(N[C@H](C)O)]", "N[C@@H](C)O;NC(C)O", "N[C@H](C)O"),
        ("O=C[$([#1]),$(O[CH3])]", "CC=O;COC(C)=O", "CC(C)=O;CC(O)=O"),
        ("O=[CX3]([!#6])[!#6]", "NC(N)=O", "C=O;NC=O"),
        ("F/C=,-C/F", "F/C=C/F;FCCF", "F/C=C\\F"),
        pytest.param("[$(" * 100 + "C" + ")]N" * 100, "CN", "CO", id="deep"),
    ],
)
def test_smarts(query, hits, misses):
    assert not check("smarts", query, hits, misses).left_to_rdkit


CHAIN = [(1, 2, 1)]
PAIR = [(1, 2, 1), (2, 3, 1)]


@pytest.mark.parametrize(
    ("query", "hits", "misses"),
    [
        (molfile(["C", "L"], CHAIN, "M  ALS   2  2 F N   O"), "CN;CO", "CS;CC"),
        (molfile(["C", "L"], CHAIN, "M  ALS   2  3 T N   O   C"), "CS", "CN;CC;C"),
        (molfile(["Cl", "C", "L"], PAIR, "M  ALS   3  2 F H   F"), "CCl;FC(F)(F)Cl", "CC(C)(C)Cl"),
        (molfile(["O", "A"], CHAIN), "CO;NO", "O"),
        (molfile(["O", "AH"], CHAIN), "CO;O", "C=O"),
        (molfile(["C", "Q"], CHAIN), "CO;CCl", "CC"),
        (molfile(["C", "X"], CHAIN), "CF;CI", "CO;C"),
        (molfile(["C", "M"], CHAIN), "C[Li];C[Hg]C", "CO;CB"),
        (molfile(["O", "R#"], CHAIN, "M  RGP  1   2   1"), "CO;NO", "O"),
        (molfile(["C", "N"], [(1, 2, 5)]), "CN;C=N", "C#N;c1ccncc1"),
        (molfile(["C", "N"], [(1, 2, 6)]), "CN;c1ccncc1", "C=N"),
        (molfile(["C", "N"], [(1, 2, 7)]), "C=N;c1ccncc1", "CN"),
        (molfile(["C", "N"], [(1, 2, 8)]), "CN;C#N", "CON"),
        (molfile(["C", "N"], [(1, 2, 1, 1)]), "C1CN1", "CN"),
        (molfile(["C", "N"], [(1, 2, 1, 2)]), "CN", "C1CN1"),
        (molfile(["C", "N"], CHAIN, "M  RBC  1   2   2"), "C1CN1", "CN;C1CN2CCC1CC2"),
        (molfile(["C", "N"], CHAIN, "M  SUB  1   2   2"), "CNC", "CN;CN(C)C"),
        (molfile(["C", "N"], CHAIN, "M  SUB  1   2  -2"), "CN;CCN", "CNC"),
        (molfile(["C", "N", "H"], PAIR, "M  SUB  1   2  -2"), "CN", "CNC"),
        (molfile(["C", "N"], CHAIN, "M  UNS  1   1   1"), "NC=O", "CN"),
        (molfile(["C", "N", "H"], PAIR), "CN;CNC", "CN(C)C"),
        (
            molfile(["C"] * 6, [(n, n % 6 + 1, n % 2 + 1) for n in range(1, 7)]),
            "Cc1ccccc1",
            "C1=CCCCC1",
        ),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_drawings(query, hits, misses):
    assert not check("molfile", query, hits, misses).left_to_rdkit


def ring(*orders):
    return [(n, n % len(orders) + 1, *np.atleast_1d(order)) for n, order in enumerate(orders, 1)]


@pytest.mark.parametrize(
    ("query", "hits", "misses"),
    [
        (molfile("SCCCC", ring(1, 8, 1, 2, 1)), "c1ccsc1;C1CC=CS1", "C1CCCS1"),
        (molfile("SCCCC", ring(5, 2, 1, 2, 1)), "c1ccsc1;O=S1(=O)C=CC=C1", "C1CC=CS1"),
        (molfile("NCCCCC", ring((1, 1), 2, 1, 2, 1, 2)), "c1ccc2ncccc2c1", "C1C=CC=NC1"),
        (molfile("ACCCC", ring(1, 2, 1, 2, 1)), "C1C=CC=C1;c1ccoc1", "C1CC=CC1"),
        (
            molfile("LCCCC", ring(1, 2, 1, 2, 1), "M  ALS   1  2 F C   O"),
            "C1C=CC=C1;c1ccoc1",
            "c1ccsc1",
        ),
        (molfile("CCCCCC", ring(1, 2, 1, 2, 1, 2), "M  SUB  1   1   3"), "Cc1ccccc1", "c1ccccc1"),
        (
            molfile("NCCCCCA", [*ring(1, 1, 2, 1, 2, 1), (2, 7, 2)]),
            "O=c1cccc[nH]1;C=C1C=CC=CN1",
            "Oc1ccccn1",
        ),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_loosened_ring_is_read_as_aromatic_and_as_not(query, hits, misses):
    assert check("molfile", query, hits, misses).warnings == ()
    check("mol", Chem.MolFromMolBlock(query.replace("\nM  END", "   \nM  END")), hits, misses)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("numbers", "count"),
    [
        ((1, 2, 3, 4), "SUBST=-2"),
        ((10, 20, 30, 40), "SUBST=-2"),
        ((2, 1, 3, 4), "SUBST=-2"),
        ((1, 2, 3, 4), "-\nM  V30 SUBST=-2"),
    ],
)
def test_substituents_as_drawn_in_any_layout_of_v3000(numbers, count, line_end):
    first, nitrogen, hydrogen, last = numbers
    lines = [
        *("BEGIN CTAB", "COUNTS 4 3 0 0 0", "BEGIN ATOM"),
        f"{first} C 0 0 0 0",
        f"{nitrogen} N 1 0 0 0 {count}",
        f"{hydrogen} H 2 1 0 0",
        f"{last} C -1 1 0 0",
        *("END ATOM", "BEGIN BOND"),
        f"1 1 {first} {nitrogen}",
        f"2 1 {nitrogen} {hydrogen}",
        f"3 1 {first} {last}",
        *("END BOND", "END CTAB"),
    ]
    header = "drawn\n\n\n  0  0  0     0  0            999 V3000\n"
    query = header + "".join(f"M  V30 {line}\n" for line in lines) + "M  END\n"
    check("molfile", query.replace("\n", line_end), "CCN", "CCNC")


@pytest.mark.parametrize("symbol", ["P", "[N,P]", "Q"])
def test_a_drawn_valence_is_required(symbol):
    text = Chem.MolToV3KMolBlock(Chem.MolFromSmiles("CP(C)C"))
    query = re.sub(r"(?m)^(M  V30 2) P (.*)", rf"\1 {symbol} \2 VAL=3", text)
    check("molfile", query, "CP(C)C", "CP(C)(C)=O;C[P+](C)(C)C")


def test_a_valence_in_a_v2000_drawing_counts_hydrogens_too():
    lines = molfile("CS", CHAIN).split("\n")
    lines[5] = lines[5][:48] + "  2" + lines[5][51:]
    for language, query in (
        ("molfile", "\n".join(lines)),
        ("mol", Chem.MolFromMolBlock("\n".join(lines))),
    ):
        check(language, query, "CS;CSC", "CS(C)=O")


@pytest.mark.parametrize(
    ("language", "query", "hits", "misses"),
    [
        ("smiles", "C/C=C\\O", "C1C=COC1;C1CCCC=CO1;CC(C)=CO", "C1CCCCC=CO1;CC=CO"),
        ("smiles", "N/C=C/C=O", "NC1=CC(=O)CC1;NC(N)=CC=O", "NC1=C(C=O)CCC1;NC(O)=CC=O"),
        ("smiles", "C/C=C/Cl", "ClC=C1CCCC1;CCC(CC)=CCl", "ClC=C1CCCCC1C;CCC(CO)=CCl"),
        ("smarts", "[$(C/C=C\\C)]O", "OC1C=CCC1", "OCC=CC"),
        ("smarts", "[#1]/C=C/Cl", "C=CCl", "CC=CCl"),
        ("smiles", "[H]/N=C(/C)O", "N=C(C)O;[H]/N=C(\\C)O", "CN=C(C)O"),
        ("smiles", "O/N=C/C", "O/N=C/C", "O/N=C\\C;ON=CC"),
        (
            "molfile",
            molfile("CCNO", [*CHAIN, (2, 3, 2), (3, 4, 1)]),
            "ON=CC;O/N=C/C;O/N=C\\C",
            "ONCC",
        ),
        ("molfile", molfile("CCCO", [*CHAIN, (2, 3, 2), (3, 4, 1)]), "O/C=C/C", "O/C=C\\C;OC=CC"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_geometry_that_needs_no_mark(language, query, hits, misses):
    check(language, query, hits, misses)


@pytest.mark.parametrize(
    ("language", "query", "hits", "misses"),
    [
        ("smiles", "CN(C)[Pd]", "CN(C)[Pd];C[N](C)(C)[Pd]", "CN(C)C.[Pd];CN(C)<-[Pd]"),
        ("smiles", "C[N](C)(C)[Pd]", "C[N](C)(C)[Pd];C[N+](C)(C)[Pd-]", "CN(C)[Pd]"),
        ("smiles", "*N(C)C", "[Cu][NH](C)C;CN(C)C", "CNC"),
        ("smiles", "C1CN[Ni]N1", "C1C[NH2][Ni][NH2]1", "NCCN[Ni]"),
        ("smarts", "[Pd,Pt]-[#7]", "[NH3][Pt]", "[NH3][Cu]"),
        ("smarts", "[N;!$(N[Pt])]", "N", "[NH3][Pt]"),
        ("smarts", "N-*", "NC", "[NH3][Pt]"),
        ("smarts", "O1CCO->[Zn]<-1", "O1CCO->[Zn]<-1", "O1CCO[Zn]1"),
        ("smarts", "[Zn]1<-OCCO->1", "O1CCO->[Zn]<-1", "O1CCO<-[Zn]->1"),
        ("smiles", "OC=O", "O~C=O;OC~O", "OCO"),
        ("smarts", "OC=O", "OC=O", "O~C=O"),
    ],
)
def test_bonds_to_metals_and_of_no_order(language, query, hits, misses):
    check(language, query, hits, misses)


@pytest.mark.parametrize("label", ["ALK", "Ar", "Boc"])
def test_an_abbreviation_in_place_of_atoms_is_refused(label):
    group = ["M  STY  1   1 SUP", "M  SAL   1  1   1"]
    check("molfile", molfile("CCO", PAIR, *group, "M  SMT   1 Me"), "CCO", "CO")
    with pytest.raises(ChemsearchError, match=f"the abbreviation '{label}'"):
        compile_query("molfile", molfile("CCO", PAIR, *group, f"M  SMT   1 {label}"))


@pytest.mark.parametrize("element", ["S", "Se"])
def test_a_drawing_that_rdkit_cannot_sanitise_is_sound_as_a_file_and_as_a_mol(element):
    text = molfile([element, *"CCCC"], ring(8, 2, 1, 2, 1))
    hit = f"c1cc[{element.lower()}]c1"
    assert check("molfile", text, hit, "C1CCCS1").warnings == ()
    for mol in filter(None, [Chem.MolFromMolBlock(text, sanitize=way) for way in (True, False)]):
        check("mol", mol, hit, "C1CCCS1")


def test_a_loosened_drawing_has_the_tautomers_of_its_readings():
    drawn = molfile("CCCCCNL", [*ring(2, 1, 2, 1, 7, 1), (1, 7, 1)], "M  ALS   7  2 F O   S")
    check("molfile", drawn, "O=c1cccc[nH]1;S=c1cccc[nH]1", "N=c1cccc[nH]1", ("tautomers",))


def test_a_wedge_is_required_unless_a_list_allows_two_like_groups():
    text = Chem.MolToV3KMolBlock(Chem.MolFromSmiles("F[C@H](C)N"))
    one, other = "F[C@H](C)N", "F[C@@H](C)N"
    for symbol in "[F,Cl]", "R":
        assert not check("molfile", text.replace(" F ", f" {symbol} "), one, other).warnings
    loose = check("molfile", text.replace(" F ", " [F,C] "), f"{one};{other};CC(C)N", "CCN")
    assert "wedge at atom 2 is not required" in loose.warnings[0]


def test_enhanced_stereo_in_a_drawing():
    drawn = Chem.MolToV3KMolBlock(Chem.MolFromSmiles("C[C@H](N)[C@H](C)O |&1:1,3|"))
    hits = "C[C@@H](N)[C@@H](C)O |&1:1,3|"
    check("molfile", drawn, hits, "C[C@H](N)[C@H](C)O;C[C@@H](N)[C@H](C)O |&1:1,3|")


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        (["M  $3D  1"], "3D constraints"),
        (["M  LOG  1   1   0   0 >0"], "R-group logic"),
        (["A    2", "Boc"], "the label 'Boc'"),
        (["M  STY  1   1 SRU", "M  SAL   1  1   2", "M  SBL   1  2   1   2"], "type SRU"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(lines, named):
    with pytest.raises(ChemsearchError, match=named):
        compile_query("molfile", molfile(["C", "C", "O"], PAIR, *lines))


def test_a_mol_with_query_atoms_made_in_python():
    query = Chem.RWMol(Chem.MolFromSmiles("CO"))
    query.ReplaceAtom(0, rdqueries.ExplicitDegreeGreaterQueryAtom(2))
    check("mol", query, "CC(C)O", "CCO;CO")
    adjusted = Chem.AdjustQueryProperties(Chem.MolFromSmiles("*C1CC1"))
    check("mol", adjusted, "OC1CC1", "C1CC1;OC1CC1O")


def test_what_the_index_lacks_is_left_to_rdkit():
    query = Chem.RWMol(Chem.MolFromSmiles("CO"))
    query.ReplaceAtom(0, rdqueries.IsBridgeheadQueryAtom())
    assert check("mol", query, "OC12CCC(CC1)C2", "OC1CCCC1;CO").left_to_rdkit
    library = library_of("CO", "OC12CCC(O)(CC1)C2")
    assert library.search(query, min_matches=2).matches() == [[(1, 0), (4, 5)]]
    assert "RDKit's matcher" in repr(library.explain(query))
    with pytest.raises(ChemsearchError, match="cannot be combined with ignoring charges"):
        library.search(query, ignore="charges")


@pytest.mark.parametrize(
    ("language", "query", "ignore", "hits", "misses"),
    [
        ("smiles", "C[N+]", "charges", "CN;C[NH3+]", "CO"),
        ("smiles", "[H]OC=O", "charges", "OC=O;[O-]C=O", "COC=O"),
        ("smarts", "C(=O)[OX2H1]", "charges", "OC=O;[O-]C=O", "COC=O"),
        ("smarts", "[NX4H3+]C", "charges", "CN;C[NH3+]", "CNC"),
        ("smiles", "[13CH3]O", "isotopes", "CO;[14CH3]O", "CN"),
        ("smiles", "[2H]C(C)=O", "isotopes", "CC=O;[3H]C(C)=O", "CC(C)=O"),
        ("smiles", "CS(=O)C", "charges", "CS(C)=O;C[S+](C)[O-]", "CSO;CS(C)O"),
        ("smiles", "C[P+](C)(C)[S-]", "charges", "CP(C)(C)=S", "CP(C)(C)=O"),
        ("smiles", "CS(=O)=O", "charges", "C[S+2](C)([O-])[O-]", "CS(=O)[O-]"),
        ("smarts", "O=n1ccccc1", "charges", "[O-][n+]1ccccc1", "O[n+]1ccccc1"),
        ("smarts", "n=O", "charges", "[O-][n+]1ccccc1", "CN=O"),
        ("smiles", "[2H]Oc1ccccn1", "isotopes,tautomers", "O=c1cccc[nH]1", "COc1ccccn1"),
        ("smarts", "[#8]-[#6]!=[#6]", "aromaticity", "OCC;Oc1ccccc1", "c1ccoc1"),
        ("smarts", "[#8][#6][#6]", "aromaticity", "OCC;c1ccoc1", "OC=C"),
        ("smarts", "[#1,F]C=CC=C", "aromaticity", "c1ccoc1", "Cc1oc(C)c(C)c1C"),
        ("smiles", "CN=O", "charges", "CN=O", "C[N+](C)(C)[O-]"),
        ("smiles", "[13CH3][C@H](C)O", "isotopes", "CC(C)O", "CCO"),
        ("smiles", "[2H]C([2H])([2H])[S@](C)=O", "isotopes", "[H]CS(C)=O", "CSC"),
        ("smiles", "[2H]/C=C/Cl", "isotopes", "C=CCl;CC=CCl", "CCCl"),
        ("smiles", "[2H][C@](C)(N)O", "isotopes", "[H][C@](C)(N)O", "[H][C@@](C)(N)O;CC(N)O"),
        ("smiles", "[13CH3][C@H](N)CO", "isotopes", "C[C@H](N)CO", "C[C@@H](N)CO;CC(N)CO"),
        (
            "smiles",
            "C[C@H](F)C(C)=O",
            "tautomers",
            "C[C@H](F)C(O)=C;CC(F)=C(C)O",
            "C[C@@H](F)C(C)=O",
        ),
        ("smiles", "C/C=C/C(C)=O", "tautomers", "C/C=C/C(O)=C", "C/C=C\\C(C)=O"),
        ("smiles", "[H]Oc1ccccn1", "tautomers", "O=c1cccc[nH]1", "COc1ccccn1;O=c1ccccn1C"),
        ("smiles", "[H]NC(C)=O", "tautomers", "CNC(C)=O;CN=C(C)O", "CN(C)C(C)=O;CN=C(C)OC"),
        ("smarts", "[nH]1cncc1C", "tautomers", "Cc1c[nH]cn1", "Cc1cn(C)cn1;Cc1cncn1C"),
        ("smarts", "C1=CC=CN1", "aromaticity", "Cn1cccc1;c1ccc2[nH]ccc2c1", "C1=CCCN1"),
        ("smarts", "C1CCCCC1", "aromaticity", "C1CCCCC1", "c1ccccc1"),
        ("smarts", "[C;!$(C=O)]N", "aromaticity", "CN;Nc1ccccc1", "NC=O"),
        ("smarts", "[!C]O", "aromaticity", "Oc1ccccc1", "CO"),
        ("smarts", "[$(C=N)]Cl", "aromaticity", "Clc1ccccn1", "Clc1ccc[nH]1"),
        ("smiles", "C=CC=CC=C", "aromaticity", "c1ccccc1", "c1ccoc1"),
        ("smiles", "c1ccsc1", "aromaticity", "c1ccsc1;O=S1(=O)C=CC=C1", "C1C=CCS1"),
        ("smiles", "CC(C)=C(C)C", "aromaticity", "c1ccc2ccccc2c1", "c1ccc2cocc2c1"),
        ("smarts", "[$(C/C=C/O)]", "stereo", "C/C=C\\O;CC=CO", "CCCO"),
        ("smarts", "O=[CH]C", "tautomers", "CC=O;C=CO", "CC(C)=O;C=C(C)O"),
        ("smiles", "CC(C)=O", "tautomers", "CC(C)=O;C=C(C)O", "CC(C)O"),
        ("smarts", "[OH]c1ccccn1", "tautomers", "Oc1ccccn1;O=c1cccc[nH]1", "Oc1cccnc1"),
        (
            "smiles",
            "[13CH3][C@H](F)c1cccc([O-])n1",
            "stereo,charges,isotopes,tautomers",
            "CC(F)c1cccc(=O)[nH]1",
            "CC",
        ),
    ],
)
def test_ignoring(language, query, ignore, hits, misses):
    check(language, query, hits, misses, tuple(ignore.split(",")))
