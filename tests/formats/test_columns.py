"""Which columns hold the structures and the ids, and which rows are no records."""

import pytest
from support.files import CASES, ids, molfile, pairs, read, said, sdf_record

from chemsearch.errors import ChemsearchError

ALANINOL, FLAT = "C[C@H](N)CO", "CC(N)CO"
ETHANOL = "InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3"


def table(header, *rows):
    return "".join(f"{row}\n" for row in (header, *rows))


@pytest.mark.parametrize(
    ("text", "taken", "left"),
    [
        (table("Structure,Scaffold_SMILES", "Cc1ccccc1,c1ccccc1"), "Structure", "Scaffold_SMILES"),
        (table("id,MurckoSmiles,Compound", "a,C1CC1,CC1CC1"), "Compound", "MurckoSmiles"),
        (table("Salt SMILES,Structure", "Cl,CCN", "Br,CCCN"), "Structure", "Salt SMILES"),
        (table("Mol,Counterion smiles", "CN,OC(=O)C(F)(F)F"), "Mol", "Counterion smiles"),
        (table("Ring SMILES,Mol", "C1CC1,CC1CC1", "C1CC1,OC1CC1"), "Mol", "Ring SMILES"),
        (table("Salt SMILES,Structure", "CCN.Cl,CCN"), "Salt SMILES", "Structure"),
        (table("Fragment SMILES,Reagent", "CCCCNC,CCCl"), "Fragment SMILES", "Reagent"),
        (table("SMILES,Scaffold", "Cc1ccccc1,c1ccccc1"), "SMILES", "Scaffold"),
        (table("SMILES,Isomeric SMILES", f"{FLAT},{ALANINOL}"), "Isomeric SMILES", "SMILES"),
        (table("smiles,smiles_3d", f"{FLAT},{ALANINOL}"), "smiles_3d", "smiles"),
        (table("ConnectivitySMILES,SMILES", f"{FLAT},{ALANINOL}"), "SMILES", "ConnectivitySMILES"),
        (table("can_smiles,iso_smiles", "CCO,OCC"), "iso_smiles", "can_smiles"),
        (table("SMILES,Isomeric SMILES", "CCO,OCC"), "SMILES", "Isomeric SMILES"),
        (table("SMILES,product_smiles", f"CCO,{ALANINOL}"), "SMILES", "product_smiles"),
    ],
)
def test_the_structures_are_judged_by_name_and_content_and_the_choice_is_told(
    tmp_path, text, taken, left
):
    with said() as warnings:
        records = read(tmp_path, text)
    assert records == read(tmp_path, text, structure_column=taken)
    assert warnings == [
        f"read structures from '{taken}', not from '{left}'; --structure-column chooses"
    ]


def test_stereo_far_down_an_isomeric_column_is_not_lost(tmp_path):
    text = table("SMILES,Isomeric SMILES", *["CCO,CCO"] * 400, f"{FLAT},{ALANINOL}")
    with said():
        assert read(tmp_path, text)[-1].structure == ALANINOL


def test_the_flat_spelling_fills_the_gaps_of_the_isomeric_one(tmp_path):
    with said():
        records = read(tmp_path, table("id,SMILES,IsoSMILES", "a,CCO,", f"b,{FLAT},{ALANINOL}"))
    assert pairs(records) == [("CCO", "a"), (ALANINOL, "b")]
    assert not records[0].damage


def test_an_inchi_gives_way_to_a_smiles_and_is_mentioned_only_if_it_has_more_stereo(tmp_path):
    with said() as warnings:
        (record,) = read(tmp_path, table("InChI,id,drawing", f'"{ETHANOL}",a,CCCO'))
    assert (record.structure, warnings) == ("CCCO", [])
    chiral = "InChI=1S/C3H9NO/c1-3(4)2-5/h3,5H,2,4H2,1H3/t3-/m0/s1"
    with said() as warnings:
        assert read(tmp_path, table("smiles;inchi", f"{FLAT};{chiral}"))[0].structure == FLAT
    assert "not from 'inchi'" in warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        table("Name,Hazard", "acid,C", "acetone,F"),
        table("Name,CAS,Risk", "acid,1-2-3,C", "acetone,4-5-6,F", "nitrate,7-8-9,O"),
        table("acid,7664-93-9,C", "acetone,67-64-1,F"),
        table("Supplier,Country", "Acme,CN", "Bolt,CO"),
        table("id,lot,Counterion", "a,7,Cl", "b,8,Br", "c,7,Cl"),
    ],
)
def test_letters_and_codes_are_not_molecules(tmp_path, text):
    with pytest.raises(ChemsearchError, match="found no column of SMILES"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text", ["C a\nO b\n", "a,C\nb,O\n", "id,compound\na,C\nb,O\n", "id,x,SMILES\na,1,C\nb,2,O\n"]
)
def test_a_list_of_single_atoms_is_still_read(tmp_path, text):
    assert pairs(read(tmp_path, text)) == [("C", "a"), ("O", "b")]


@pytest.mark.parametrize(
    ("header", "cells", "expected", "message"),
    [
        ("UniProt ID,Drug Name", "P1,a P1,b P1,c", "abc", "took ids from 'Drug Name', since 'Uni"),
        ("Cluster ID,Drug Name", "1,a 1,b 2,c", "abc", "since 'Cluster ID' does not tell"),
        ("Cluster ID,mw", "7,1 7,2 7,3", "123", "numbered the records"),
        ("Vendor ID,Ref", "x,A1 x,A2 x,A3", ["A1", "A2", "A3"], "took ids from 'Ref'"),
        ("CID,Name", "5,a ,b ,c", "abc", "since 'CID' is mostly empty"),
        ("CID,Name", "5,a N/A,b -,c", "abc", "since 'CID' is mostly empty"),
        ("old_id,new_id", "a,x b,y c,z", "abc", "took ids from 'old_id', not from 'new_id'"),
        ("old_id,new_id", "a,x ,y c,z", "xyz", "took ids from 'new_id', not from 'old_id'"),
        ("Cluster ID,Drug Name", "7,a 8,b 9,c", "789", None),
        ("ID,Name", "x,a x,b y,c", "xxy", None),
        ("CID,mw", "5,1 ,2 ,3", "523", None),
    ],
)
def test_an_id_tells_records_apart(tmp_path, header, cells, expected, message):
    rows = [
        f"{row},{smiles}" for row, smiles in zip(cells.split(), ["CO", "CN", "CS"], strict=True)
    ]
    with said() as warnings:
        assert ids(read(tmp_path, table(f"{header},SMILES", *rows))) == list(expected)
    assert [message in each for each in warnings] == [True] * bool(message)


def test_one_compound_measured_many_times_keeps_its_id(tmp_path):
    rows = [f"Z1,m{number},CCO" for number in range(9)]
    with said() as warnings:
        assert ids(read(tmp_path, table("Sample ID,Name,SMILES", *rows))) == ["Z1"] * 9
    assert warnings == []


def test_without_a_header_a_useless_column_gives_way_to_codes(tmp_path):
    with said() as warnings:
        assert ids(read(tmp_path, "CO,hit,Z1\nCN,hit,Z2\nCS,hit,Z3\n")) == ["Z1", "Z2", "Z3"]
    assert "took ids from column 3" in warnings[0]


@pytest.mark.parametrize(
    ("titles", "elements", "fields", "expected", "message"),
    [
        ("ttt", "ONS", {"Cat No": "xyz"}, "xyz", "took ids from the field 'Cat No'"),
        ("ttt", "ONS", {"Ref": ["A1", "A2", "A3"]}, ["A1", "A2", "A3"], "field 'Ref'"),
        ("ttt", "ONS", {"mw": "567"}, "123", "numbered the records, since the title 't'"),
        ("ttt", "ONS", {"ID": "sss", "Name": "abc"}, "abc", "field 'Name'"),
        ("ttt", "ONS", {"Structure No": "123", "Catalog ID": "xyz"}, "xyz", "'Catalog ID'"),
        ("ttq", "ONS", {"ID": "abc"}, "abq", "since the title 't'"),
        (["Untitled"], "O", {"ID": "a"}, "a", "since the title 'Untitled'"),
        ([""] * 3, "ONS", {"Supplier ID": "sss", "Name": "abc"}, "abc", "the field 'Supplier ID'"),
        ("ttt", "OOO", {"score": "567"}, "ttt", None),
        ("aabb", "OONN", {"Pose ID": "1234"}, "aabb", None),
        ("tt", "ON", {}, "tt", None),
        ("abc", "ONS", {"ID": "xyz"}, "abc", None),
    ],
)
def test_a_title_is_the_id_if_it_tells_compounds_apart(
    tmp_path, titles, elements, fields, expected, message
):
    text = "".join(
        sdf_record(title, element, **{name: values[at] for name, values in fields.items()})
        for at, (title, element) in enumerate(zip(titles, elements, strict=True))
    )
    with said() as warnings:
        assert ids(read(tmp_path, text)) == list(expected)
    assert [message in each for each in warnings] == [True] * bool(message)


def test_titles_that_only_count_stay_and_a_note_names_the_better_field(tmp_path, capsys):
    text = "".join(
        sdf_record(f"Compound {n}", **{"Structure No": n, "Catalog ID": f"Z{n}"}) for n in (1, 2)
    )
    assert ids(read(tmp_path, text)) == ["Compound 1", "Compound 2"]
    assert "--id-column 'Catalog ID' gives ids such as 'Z2'" in capsys.readouterr().err


QUOTE = table("Item,SMILES,Price", "A1,CCO,10", "A2,CCN,20")


@pytest.mark.parametrize(
    "footer",
    [
        "Total,,30\n",
        ",Total,30\n",
        ",,\nSubtotal,,30\nVAT 20%,,6\nGrand total:,,36\n\nAcme Ltd\n",
        "All compounds ship within two weeks.\n",
        '"* Prices in EUR, ex works",,\n',
        "(2 rows)\n",
    ],
)
def test_a_footer_is_no_record_and_is_named(tmp_path, footer):
    with said() as warnings:
        assert pairs(read(tmp_path, QUOTE + footer)) == [("CCO", "A1"), ("CCN", "A2")]
    assert ["for a footer" in each for each in warnings] == [True]


@pytest.mark.parametrize(
    "rest", ["A3,,30\n", "sodium dodecyl sulfate,,\n", "Total,,30\nA3,,5\n", "Total,,3\nA3,CS,5\n"]
)
def test_a_row_that_may_be_a_record_is_reported(tmp_path, rest):
    records = read(tmp_path, QUOTE + rest)
    assert len(records) == 2 + rest.count("\n")
    assert records[2].damage == "the row has no structure"


def test_datawarriors_sections_are_no_records(tmp_path):
    start = '<datawarrior-fileinfo>\n<version="3.3">\n</datawarrior-fileinfo>\n'
    start += '<column properties>\n<columnName="Structure">\n</column properties>\n'
    end = '<hitlist data>\n<hitlistName="CO">\n</hitlist data>\n'
    end += "<detail data>\nCN\tx\n</detail data>\n"
    rows = "Structure\tSmiles\tID\neMHAIh@\tCCO\ta\n"
    assert pairs(read(tmp_path, (start + rows + end).replace("\n", " \r\n"))) == [("CCO", "a")]
    with pytest.raises(ChemsearchError, match="DataWarrior file with structures only in its own"):
        read(tmp_path, f"{start}Structure\tID\neMHAIh@\ta\n{end}")


def test_a_pubchem_row_without_a_structure_is_still_reported(tmp_path):
    records = read(tmp_path, (CASES / "assay.csv").read_text() + "3,8003,303,,1.0\n")
    assert [(one.id, bool(one.damage)) for one in records] == [("301", 0), ("302", 0), ("303", 1)]


@pytest.mark.parametrize(
    ("data", "fields"),
    [
        ("> (AB-12) <mp>\n5\n", [("mp", "5")]),
        ("> 7 DT3\n5\n\n> 7\n6\n", [("DT3", "5"), ("field 2", "6")]),
        (
            "> 55 (MD-089) <bp> DT12\n5\n\n> DT2 FROM ARCHIVES\n6\n",
            [("bp", "5"), ("DT2 FROM ARCHIVES", "6")],
        ),
        ("> (MD-1)\n5\n", [("field 1", "5")]),
        ("> <purity>\n>99 <HPLC>\n\n> <b>\n6\n", [("purity", ">99 <HPLC>"), ("b", "6")]),
        ("> <fate>\n> DT50 10 d\n", [("fate", "> DT50 10 d")]),
        ("> <a>\nfirst\n> 7\n>99 <x>\n", [("a", "first\n> 7\n>99 <x>")]),
        ("> (AB(1)) <a>\n5\n\n> AB-1 <b>\n6\n> 2 <c>\n7\n", [("a", "5"), ("b", "6"), ("c", "7")]),
        ("> <a>\n\n> 10\n", [("a", "> 10")]),
        ("> 7 <a>\n> 7 <x>\n\n> 7 <b>\n6\n", [("a", "> 7 <x>"), ("b", "6")]),
        ("> 7 <a>\n5\n> 7 <b>\n6\n", [("a", "5"), ("b", "6")]),
        ("> 7 <a>\n> 7 <b>\n6\n", [("a", ""), ("b", "6")]),
        ("> <a>\n> <b>\n6\n", [("a", ""), ("b", "6")]),
    ],
)
def test_a_header_is_told_from_a_value_by_its_place(tmp_path, data, fields):
    assert list(read(tmp_path, f"{molfile()}{data}\n$$$$\n")[0].fields) == fields
