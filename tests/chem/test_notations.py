"""InChI, CDXML, MRV, MOL2, RD files and JSON give the molecules that were written in them."""

import gzip
import os
import random

import pytest
from rdkit import Chem
from support.files import read, said, save
from support.formats import (
    MOLECULES,
    WRITERS,
    built,
    canonical,
    cdxml,
    fragment,
    inchi,
    marvin_document,
    mol2,
    mrv,
    smiles_in,
)
from support.libraries import run

from chemsearch import ChemsearchError, Library
from chemsearch.formats import limits
from chemsearch.formats.text import printable

FUZZ_ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "300")) // 10


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", WRITERS)
def test_each_format_is_read_indexed_searched_and_written(tmp_path, kind):
    text = WRITERS[kind](MOLECULES).replace("\n", "\r\n")
    Library.build(save(tmp_path, gzip.compress(text.encode("utf-16"))), tmp_path / "a.csx")
    library = Library.open(tmp_path / "a.csx")
    assert smiles_in(library) == canonical(MOLECULES)
    assert [hits.ids for hits in library.exact(MOLECULES)] == [[str(n)] for n in range(1, 6)]
    assert library.search(smarts="C(=O)[NH]").ids == ["4"]
    assert not library.exact("C[C@@H](N)C(=O)O")
    for name in ("out.sdf", "out.csv"):
        library[:].write(tmp_path / name)
        assert smiles_in(built(tmp_path / name)) == canonical(MOLECULES)


BAD_CARBON = fragment("CS(C)(C)(C)(C)C").replace('Element="16"', 'Element="6"')
WITH_ONE_BAD = {
    "InChI": (f"{inchi('CO')}\nInChI=1S/C2H6O/c1-2-3/h3H\n{inchi('CN')}\n", "InChI is faulty"),
    "CDXML": (cdxml(fragment("CO"), BAD_CARBON, fragment("CN")), "valence"),
    "MRV": (
        mrv(
            marvin_document("CO"),
            "<MDocument><MChemicalStruct><reaction/></MChemicalStruct></MDocument>",
            marvin_document("CN"),
        ),
        "reaction",
    ),
    "MOL2": (mol2("CO", "a") + mol2("CS", "b")[:120] + "\n" + mol2("CN", "c"), "."),
    "RD": (
        WRITERS["RD"](["CO"]) + "$RFMT\n$RXN\n\n\n\n  0  0\n" + WRITERS["RD"](["CN"]),
        "reaction",
    ),
    "JSON": ('[{"smiles": "CO"}, {"smiles": null}, {"smiles": "CN"}]', "no structure"),
    "JSON Lines": ('{"smiles": "CO"}\n{"smiles": "C\n{"smiles": "CN"}\n', "no JSON"),
}


@pytest.mark.parametrize("kind", WITH_ONE_BAD)
def test_a_bad_record_costs_only_itself(tmp_path, kind):
    text, reason = WITH_ONE_BAD[kind]
    with said():
        library = built(save(tmp_path, text))
    assert smiles_in(library) == ["CO", "CN"]
    assert [problem.record.number for problem in library.problems] == [2]
    with pytest.raises(ChemsearchError, match=f"record 2: .*{reason}"):
        Library.build(tmp_path / "input", strict=True)
    run("dedupe", tmp_path / "input", "--unreadable", tmp_path / "bad.csv")
    assert len(read(tmp_path, (tmp_path / "bad.csv").read_bytes(), "again")) == 1


@pytest.mark.parametrize("kind", WRITERS)
def test_mangled_files_give_records_or_one_clear_line(tmp_path, kind):
    sample = WRITERS[kind](MOLECULES[:3])
    for rng in map(random.Random, range(FUZZ_ROUNDS)):
        text = sample
        for _ in range(rng.randint(1, 3)):
            digits = [at for at, letter in enumerate(text) if letter.isdigit()] or [0]
            start = rng.choice([rng.randrange(len(text) + 1), rng.choice(digits)])
            end = start + rng.choice([0, 1, 1, 1, 8, 60])
            middle = ["", *'0129-\n\0é"{<', "99999999999", "Xx", text[start:end] * 2]
            text = text[:start] + rng.choice(middle) + text[end:]
        try:
            with said():
                given, library = read(tmp_path, text), built(tmp_path / "input")
                library[:].write(tmp_path / "out.smi")
        except ChemsearchError as error:
            assert printable(str(error)) == str(error), text
        else:
            assert len(library) + len(library.problems) == len(given), text


@pytest.mark.parametrize("root", ["CDXML", "cml"])
@pytest.mark.parametrize("entity", ['"&b;&b;"', 'SYSTEM "secret.txt"'])
def test_no_xml_entity_is_expanded(tmp_path, root, entity):
    start = f'<?xml version="1.0"?><!DOCTYPE {root} [<!ENTITY b "x"><!ENTITY a {entity}>]>'
    with pytest.raises(ChemsearchError, match="declares XML entities"):
        read(tmp_path, f"{start}<{root}><MDocument>&a;</MDocument></{root}>")


@pytest.mark.parametrize(
    "text",
    [
        cdxml("<group>" * 200 + "</group>" * 200),
        mrv("<MDocument>" * 200),
        '[{"smiles": "C", "a": ' + "[" * 200 + "]" * 200 + "}]",
        '[{"smiles": "C", "a": ' + "[" * 200_000,
    ],
    ids=["CDXML", "MRV", "JSON", "endless JSON"],
)
def test_nesting_has_a_limit(tmp_path, text):
    with pytest.raises(ChemsearchError, match="nested deeper than the limit of 100"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("start", "filler"),
    [
        ("<CDXML><page>", "<t/>"),
        ("<cml><MDocument><MChemicalStruct a='", "xxxx"),
        ("@<TRIPOS>MOLECULE\n", "xxx\n"),
        ("$RDFILE 1\n$MFMT\n", "xxx\n"),
        ('[{"smiles": "', "CCCC"),
        ('{"smiles": "C"}\n{"smiles": "', "CCCC"),
        ("InChI=1S/", "CCCC"),
    ],
)
def test_a_record_has_a_limit_of_size(tmp_path, monkeypatch, start, filler):
    monkeypatch.setattr(limits, "MAX_RECORD_BYTES", 2**20)
    with pytest.raises(ChemsearchError, match="longer than the limit of 1 MB"):
        read(tmp_path, start + filler * 2**19)


@pytest.mark.parametrize("kind", ["CDXML", "MRV", "JSON", "RDKit's JSON"])
def test_a_truncated_document_is_an_error(tmp_path, kind):
    with pytest.raises(ChemsearchError, match="damaged or truncated"):
        read(tmp_path, WRITERS[kind](MOLECULES)[:-5])


@pytest.mark.parametrize(
    "smiles", ["CC(=O)NCC(N)=O", "O=c1cccc[nH]1", "NC(N)=S", "O=c1cc[nH]c(=O)[nH]1", "COC(C)=N"]
)
def test_an_inchi_gives_the_amide_and_not_the_imidic_acid(tmp_path, smiles):
    assert smiles_in(built(save(tmp_path, inchi(smiles)))) == canonical([smiles])


def test_a_racemic_inchi_is_not_one_enantiomer(tmp_path):
    library = built(save(tmp_path, "InChI=1/C3H7NO2/c1-2(4)3(5)6/h2H,4H2,1H3,(H,5,6)/t2-/s3\n"))
    found = library.exact(["C[C@H](N)C(=O)O |&1:1|", "C[C@H](N)C(=O)O"])
    assert list(map(len, found)) == [1, 0]


def test_an_inchi_that_does_not_come_back_is_named(tmp_path):
    with said() as warnings:
        built(save(tmp_path, "InChI=1S/C3H7NO2/c1-2(4)3(5)6/h2H,4H2,1H3,(H,5,6)/t2- ala\n"))
    assert "record 1 ('ala'): the molecule that is read has another InChI" in warnings[0]


def test_an_inchi_may_be_typed_or_stand_unquoted_in_a_csv(tmp_path):
    library = built(save(tmp_path, f"id,inchi,price\na,{inchi('CCO')},5\n"))
    assert library["a"].fields == (("price", "5"),)
    assert library.exact(inchi("CCO")).ids == library.exact("CCO").ids == ["a"]


def test_titles_and_fields_come_along(tmp_path):
    properties = (
        '<propertyList><property title="Price"><scalar>5</scalar></property></propertyList>'
    )
    marvin = marvin_document("CO").replace('molID="m1">', f'molID="m1" title="a">{properties}')
    docked = "########## Score: -7.5\n" + mol2("CO", "a")
    long = "x" * 73
    rd = WRITERS["RD"](["CO"]).replace("$MFMT", "$MFMT $MEREG a") + f"$DTYPE N\n$DATUM {long}+\ny\n"
    assert [
        (one.id, one.fields) for text in (mrv(marvin), docked, rd) for one in read(tmp_path, text)
    ] == [
        ("a", (("Price", "5"),)),
        ("a", (("Score", "-7.5"),)),
        ("a", (("registry number", "a"), ("N", f"{long}y"))),
    ]


def test_a_mol2_without_hydrogens_is_reported(tmp_path):
    text = "@<TRIPOS>MOLECULE\na\n2 1\nSMALL\nNO_CHARGES\n\n@<TRIPOS>ATOM\n"
    text += "1 C 0.0 0.0 0.0 C.3\n2 O 1.4 0.0 0.0 O.3\n@<TRIPOS>BOND\n1 1 2 1\n"
    with said() as warnings:
        assert smiles_in(built(save(tmp_path, text + mol2("CN")))) == ["CN"]
    assert "record 1: the MOL2 lacks hydrogens" in warnings[0]


def test_marvins_older_lists_of_atoms_are_read(tmp_path):
    atoms = '<atomArray atomID="a1 a2" elementType="C O" formalCharge="0 -1" x2="0 1" y2="0 1"/>'
    bonds = '<bondArray><bond atomRefs2="a1 a2" order="1"/></bondArray>'
    molecule = f'<MChemicalStruct><molecule molID="m1">{atoms}{bonds}</molecule></MChemicalStruct>'
    assert smiles_in(built(save(tmp_path, f"<MDocument>{molecule}</MDocument>"))) == ["C[O-]"]


def chemdraw(node="", bond="", inside=""):
    """Propane, whose last atom and bond can be given more attributes."""
    return cdxml(
        '<fragment id="9"><n id="1" p="0 0"/><n id="2" p="26 15"/>'
        f'<n id="3" p="52 0" {node}>{inside}</n><b id="4" B="1" E="2"/>'
        f'<b id="5" B="2" E="3" {bond}/></fragment>'
    )


def marvin(atom="", bond=""):
    text = mrv(marvin_document("CCC"))
    return text.replace('id="a3"', f'id="a3" {atom}').replace('id="b2"', f'id="b2" {bond}')


def test_an_abbreviation_with_its_atoms_is_read_whole(tmp_path):
    inside = '<fragment id="10"><n id="11" p="52 0" Element="8"/><n id="12" p="78 15"/>'
    inside += '<n id="13" p="26 15" NodeType="ExternalConnectionPoint"/><b id="14" B="11" E="12"/>'
    inside += '<b id="15" B="13" E="11"/></fragment><t><s>OMe</s></t>'
    with said() as warnings:
        library = built(save(tmp_path, chemdraw('NodeType="Fragment"', inside=inside)))
    assert (smiles_in(library), warnings) == (["CCOC"], [])


def test_a_label_that_stands_alone_is_only_its_atoms(tmp_path):
    inside = '<n id="11" p="0 0"/><n id="12" p="26 15" Element="8"/><b id="14" B="11" E="12"/>'
    node = f'<n id="1" p="0 0" NodeType="Fragment"><fragment id="10">{inside}</fragment></n>'
    assert smiles_in(built(save(tmp_path, cdxml(f'<fragment id="9">{node}</fragment>')))) == ["CO"]


def test_an_rd_record_may_have_its_structure_in_a_field(tmp_path):
    molfile = Chem.MolToMolBlock(Chem.MolFromSmiles("CO"))
    text = f"$RDFILE 1\n$MIREG 7\n$DTYPE MOL\n$DATUM $MFMT\n{molfile}$DTYPE ID\n$DATUM a\n"
    library = built(save(tmp_path, text))
    assert (smiles_in(library), library[0].id, library[0].fields[1:]) == (
        ["CO"],
        "a",
        (("ID", "a"),),
    )


def test_the_auxiliary_lines_of_an_inchi_list_are_no_records(tmp_path):
    pairs = map(Chem.MolToInchiAndAuxInfo, map(Chem.MolFromSmiles, ["CO", "CCN"] * 300))
    library = built(save(tmp_path, "".join(f"{inchi}\n{more}\n" for inchi, more in pairs)))
    assert (smiles_in(library[:2]), len(library), library.problems) == (["CO", "CCN"], 600, [])


@pytest.mark.parametrize(
    "text",
    [
        marvin('mrvAlias="Boc" sgroupRef="sg1"').replace(
            "</bondArray>",
            '</bondArray><molecule id="sg1" role="DataSgroup" molID="m2" atomRefs="a3" '
            'fieldName="note" x="1" y="1" context="Atom" fieldData="x"/>',
        ),
        chemdraw('NodeType="Unspecified"', inside="<t><s>Boc</s></t>"),
        chemdraw('NodeType="Nickname"', inside="<t><s>Boc</s></t>"),
        marvin('mrvAlias="Boc"'),
        marvin('mrvPseudo="Boc"'),
    ],
)
def test_a_label_in_a_sketch_is_no_carbon(tmp_path, text):
    with said() as warnings:
        assert smiles_in(built(save(tmp_path, text))) == ["*CC"]
    assert "record 1 ('1'): the label 'Boc' stands in place of atoms" in warnings[0]
    failed = run("search", tmp_path / "input", "-q", tmp_path / "input", "--quiet")
    assert "the label 'Boc' in place of atoms" in failed.stderr


LIBRARY = ["CCC", "CCN", "CCO", "CCCl", "CC=C", "CCC(C)C", "CC1CC1", "CCNC", "C/C=C/C", "C/C=C\\C"]


@pytest.mark.parametrize(
    ("text", "smarts"),
    [
        (chemdraw(), "[#6]-[#6]-[#6]"),
        (chemdraw('Element="7" NumHydrogens="2"'), "CCN"),
        (chemdraw('Element="7" ImplicitHydrogens="yes"'), "CC[ND1]"),
        (chemdraw('NodeType="ElementList" ElementList="7 8"'), "CC[N,O]"),
        (chemdraw('NodeType="ElementList" ElementList="NOT 6 8"'), "C-C-[!C;!O]"),
        (chemdraw('NodeType="GenericNickname" GenericNickname="X"'), "CCCl"),
        (chemdraw('NodeType="GenericNickname" GenericNickname="Q"'), "CC[!#6]"),
        (chemdraw('SubstituentsExactly="3"'), "CC[CD3]"),
        (chemdraw('RingBondCount="SimpleRing"'), "CC[Cx2]"),
        (chemdraw(bond='Order="1 2"'), "CC-,=C"),
        (chemdraw(bond='Order="any" Topology="Ring"'), "CC@C"),
        (cdxml(fragment("C/C=C/C")), "C/C=C/C"),
        (marvin(), "[#6]-[#6]-[#6]"),
        (marvin('mrvQueryProps="L,N,O:"'), "CC[N,O]"),
        (marvin('mrvQueryProps="L!C!O:"'), "C-C-[!C;!O]"),
        (marvin('mrvQueryProps="Q:s2"'), "CC[!#6;D2]"),
        (marvin('mrvQueryProps="rb2"'), "CC[Cx2]"),
        (marvin(bond='queryType="SD"'), "CC-,=C"),
        (marvin(bond='topology="ring"'), "CC@C"),
        (mrv(marvin_document("C/C=C\\C")), "C/C=C\\C"),
    ],
)
def test_a_sketch_is_a_query_with_its_features(tmp_path, text, smarts):
    query = Chem.MolFromSmarts(smarts)
    mols = list(map(Chem.MolFromSmiles, LIBRARY))
    expected = [
        at for at, mol in enumerate(mols) if mol.HasSubstructMatch(query, useChirality=True)
    ]
    (hits,) = (table := Library.from_mols(mols).scan(save(tmp_path, text))).names
    assert table[hits].positions.tolist() == expected != []


@pytest.mark.parametrize("write", [WRITERS["CDXML"], WRITERS["MRV"], WRITERS["InChI list"]])
@pytest.mark.parametrize("smiles", ["C[C@H](N)C(=O)O", "C[C@@H](N)C(=O)O", "c1cc[nH]c1"])
def test_a_sketch_finds_what_its_smiles_finds(tmp_path, write, smiles):
    others = ["C[C@H](N)C(=O)OC", "C[C@@H](N)C(=O)OC", "Cc1cc[nH]c1", "C1CCNC1"]
    source = save(tmp_path, "\n".join(others), "a.smi")
    found = run("search", source, "-q", save(tmp_path, write([smiles]))).stdout
    assert found == run("search", source, "-s", smiles).stdout
    assert found.count("\n") == 1


@pytest.mark.parametrize(
    ("text", "feature"),
    [
        (chemdraw('FreeSites="1"'), "up to so many substituents"),
        (chemdraw('NodeType="LinkNode"'), "a link node"),
        (
            chemdraw().replace("</page>", '<bracketedgroup BracketedObjectIDs="2"/></page>'),
            "brackets",
        ),
        (marvin('mrvQueryProps="H1"'), "the atom property H1"),
    ],
)
def test_a_feature_that_cannot_be_searched_for_is_refused_by_name(tmp_path, text, feature):
    with pytest.raises(ChemsearchError, match=feature):
        Library.from_mols([Chem.MolFromSmiles("CCC")]).scan(save(tmp_path, text))
