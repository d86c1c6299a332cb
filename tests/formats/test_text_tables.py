import pytest
from support.files import ids, molfile, pairs, read, save

from chemsearch.errors import ChemsearchError, ChemsearchWarning
from chemsearch.formats.reading import read_patterns

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = [("CCO", "a"), ("c1ccccc1", "b")]


@pytest.mark.parametrize(
    "text",
    [
        "CCO a\nc1ccccc1 b",
        "CCO\ta\nc1ccccc1 b\n",
        "  CCO     a  \n\n\n c1ccccc1\t\tb\n",
        "CCO\t\t\ta\nc1ccccc1\t\t\tb\n",
        "CCO\u00a0\ta\nc1ccccc1\tb\n",
        "a CCO\nb c1ccccc1\n",
        "a\tCCO\nb\tc1ccccc1\n",
        "CCO,a\nc1ccccc1,b\n",
        "a;CCO\nb;c1ccccc1\n",
        "CCO|a\nc1ccccc1|b\n",
        "smiles | id\nCCO | a\nc1ccccc1 | b\n",
        "SMILES ID\nCCO a\nc1ccccc1 b\n",
        "#SMILES ID\nCCO a\nc1ccccc1 b\n",
        "# SMILES ID\nCCO a\nc1ccccc1 b\n",
        "# A list of SMILES from Monday\nCCO a\n# another remark\nc1ccccc1 b\n",
        "SMILES Compound Name\nCCO a\nc1ccccc1 b\n",
        '"smiles" "id"\n"CCO" "a"\n"c1ccccc1" "b"\n',
        '"smiles", "id"\n"CCO", "a"\n"c1ccccc1" , "b"\n',
        " Id , Canonical SMILES \n a , CCO \n,\n b , c1ccccc1 \n",
        "sep=;\nID;Smiles\na;CCO\nb;c1ccccc1\n",
        "CNS\nsmiles,id\nCCO,a\nc1ccccc1,b\n",
        'SMILES export, "plate 7\nMade on Monday\n\nid,smiles\na,CCO\nb,c1ccccc1\n',
        "smiles,id\nCCO,a\n\ufeffsmiles,id\nc1ccccc1,b\n",
        "smiles,id,,\nCCO,a,,\nc1ccccc1,b\n",
        ",smiles,name\n0,CCO,a\n1,c1ccccc1,b\n",
        "#,smiles,name\n1,CCO,a\n2,c1ccccc1,b\n",
        '"smiles"\t"name"\n"1"\t"CCO"\t"a"\n"2"\t"c1ccccc1"\t"b"\n',
        "name,drawing\na,CCO\nb,c1ccccc1\n",
        "Molecule,Structure\na,CCO\nb,c1ccccc1\n",
        "Struktur;Bezeichnung\nCCO;a\nc1ccccc1;b\n",
        "id,name,has_smiles,smiles_text\na,x,1,CCO\nb,y,1,c1ccccc1\n",
        "Assay ChEMBL ID,Molecule ChEMBL ID,Molecule Name,Smiles\n1,a,x,CCO\n2,b,y,c1ccccc1\n",
        "ID,Name,Smiles,Name copy\na,x,CCO,x\nb,y,c1ccccc1,y\n",
    ],
)
def test_each_way_to_save_a_table_gives_the_clean_result(tmp_path, text):
    records = read(tmp_path, text)
    assert pairs(records) == CLEAN
    assert [(record.number, record.damage) for record in records] == [(1, ""), (2, "")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    text = "smiles,id\nCO,µ–α\nCN,b\n".replace("\n", newline)  # noqa: RUF001
    assert ids(read(tmp_path, text.encode(encoding))) == ["µ–α", "b"]  # noqa: RUF001


def test_a_code_page_is_read_with_a_warning_and_spares_lines_in_utf8(tmp_path):
    with pytest.warns(ChemsearchWarning, match="Windows-1252, as in 'CN 5€'"):
        records = read(tmp_path, "CO µ\n".encode() + "CN 5€\n".encode("cp1252"))
    assert ids(records) == ["µ", "5€"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("CCO\nCN\n", [("CCO", "1"), ("CN", "2")]),
        ("Canonical SMILES\nCCO\nCN\n", [("CCO", "1"), ("CN", "2")]),
        ("CCO\nCN two  words\n", [("CCO", "1"), ("CN", "two  words")]),
        ("CCO N,N-di; x\nCN a,b\n", [("CCO", "N,N-di; x"), ("CN", "a,b")]),
        (
            "wood alcohol CO\nvitamin C OCC(O)CO\n",
            [("CO", "wood alcohol"), ("OCC(O)CO", "vitamin C")],
        ),
        ("smiles name mw\nCO wood alcohol 32\n", [("CO", "wood alcohol")]),
        ("smiles id note\nCO a a long note\n", [("CO", "a")]),
        ("C1\tCO\nC2\tCN\nC11\tCS\n", [("CO", "C1"), ("CN", "C2"), ("CS", "C11")]),
        ("CO\tCCCCCCN\nCN\tCCCCCCS\n", [("CO", "CCCCCCN"), ("CN", "CCCCCCS")]),
        ('CO\t"a\nCN\tb"\n', [("CO", '"a'), ("CN", 'b"')]),
        ('CO 5" rod\nCN b\n', [("CO", '5" rod'), ("CN", "b")]),
        ('id,smiles\n"a,CO\n"b",CN\nc,CS\n', [("CO", '"a'), ("CN", "b"), ("CS", "c")]),
        ("id,smiles\n#1,CO\n# a remark\n#2,xx\n", [("CO", "#1"), ("xx", "#2")]),
        ("smiles,mw\nCO,32.0\nCN,31.1\n", [("CO", "1"), ("CN", "2")]),
        ("smiles,mw,vendor\nCO,32,Z1\nCN,31,Z2\n", [("CO", "Z1"), ("CN", "Z2")]),
        ("smiles,id\nCO,'=1+1\nCN,'a\nCS,\n", [("CO", "=1+1"), ("CN", "'a"), ("CS", "3")]),
    ],
)
def test_names_and_structures_are_told_apart(tmp_path, text, expected):
    assert pairs(read(tmp_path, text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "C[C@H](N)[C@H](C)O |&1:1,3| a b\n",
        "C[C@H](N)[C@H](C)O |&1:1,3|\ta b\n",
        "C[C@H](N)[C@H](C)O\t|&1:1,3|\ta b\n",
        "C[C@H](N)[C@H](C)O   |&1:1,3|  a b\n",
        "a b C[C@H](N)[C@H](C)O |&1:1,3|\n",
        "smiles,id\nC[C@H](N)[C@H](C)O |&1:1,3|,a b\n",
        'smiles,id\n"C[C@H](N)[C@H](C)O |&1:1,3|",a b\n',
        "id;smiles\na b;C[C@H](N)[C@H](C)O |&1:1,3|\n",
        "smiles|id\nC[C@H](N)[C@H](C)O |&1:1,3||a b\n",
    ],
)
def test_the_block_between_bars_belongs_to_the_structure(tmp_path, text):
    assert pairs(read(tmp_path, text)) == [("C[C@H](N)[C@H](C)O |&1:1,3|", "a b")]


@pytest.mark.parametrize("bad", ["C1CC", "not_a_smiles", "invalid", "C(C", "???", "#N/A", "Xx1"])
@pytest.mark.parametrize("separator", [" ", "\t", ","])
@pytest.mark.parametrize("names", ["abc", "123"])
def test_a_bad_first_molecule_is_not_taken_for_a_header(tmp_path, bad, separator, names):
    expected = list(zip([bad, "CCO", "CCN"], names, strict=True))
    text = "".join(separator.join(row) + "\n" for row in expected)
    if (bad, separator, names) == ("Xx1", ",", "abc"):
        with pytest.warns(ChemsearchWarning, match="took 'Xx1', 'a' for a header"):
            read(tmp_path, text)
    else:
        assert pairs(read(tmp_path, text)) == expected


@pytest.mark.parametrize("cell", ["", "C O", "No structure", "CCµ", "CO\u200b", "C\x00O"])
def test_a_structure_that_rdkit_would_read_in_part_is_damaged(tmp_path, cell):
    records = read(tmp_path, f"id,smiles\na,{cell}\nb,CN\n")
    assert [bool(record.damage) for record in records] == [True, False]


def test_a_shifted_row_is_reported(tmp_path):
    records = read(tmp_path, "name,smiles\nx,N,CCCN\nb,CN,a surplus note\n")
    assert [bool(record.damage) for record in records] == [True, False]
    assert records[1].fields == (("column 3", "a surplus note"),)


def test_rows_between_two_stray_quotes_are_not_lost_in_silence(tmp_path):
    with pytest.warns(ChemsearchWarning, match="record 1: a quoted cell holds lines"):
        read(tmp_path, 'smiles,id\nCO,"a\nCN,b\nCS,c"\n')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,reactant,product\na,CO,CN\n", "'reactant' or 'product'"),
        ("id,smiles_1,smiles_2\na,CO,CN\n", "'smiles_1' or 'smiles_2'"),
        ("a,CO,CN\n", "column 2 or column 3"),
    ],
)
def test_where_two_columns_could_be_meant_both_are_listed(tmp_path, text, message):
    with pytest.raises(ChemsearchError, match=f"{message}; choose with --structure-column"):
        read(tmp_path, text)
    assert pairs(read(tmp_path, text, structure_column="3")) == [("CN", "a")]


def test_the_plain_name_wins_over_a_longer_one_with_a_warning(tmp_path):
    with pytest.warns(ChemsearchWarning, match="from 'SMILES', not from 'parent_smiles'"):
        assert pairs(read(tmp_path, "parent_smiles,SMILES\nCN,CN.Cl\n")) == [("CN.Cl", "1")]


def test_columns_are_named_in_any_letter_case(tmp_path):
    text = "A title\nLeft Side;Right Side;Key\nCO;CN;007\n"
    (record,) = read(tmp_path, text, structure_column="right_side", id_column="KEY")
    assert (record.structure, record.id, record.fields) == ("CN", "007", (("Left Side", "CO"),))


def test_a_column_that_is_not_there_is_an_error_that_lists_the_others(tmp_path):
    with pytest.raises(ChemsearchError, match="no column 'smi'; its columns are 'smiles', 'id'"):
        read(tmp_path, "smiles,id\nCO,a\n", structure_column="smi")


@pytest.mark.parametrize(
    "text",
    [
        "id,weight\na,1\nb,2\n",
        "id,active\na,N\nb,N\nc,Y\nd,N\n",
        "This folder holds SMILES and names.\nI made it on Monday.\nAsk me about it.\n",
    ],
)
def test_a_table_without_structures_is_an_error(tmp_path, text):
    with pytest.raises(ChemsearchError, match="found no column of SMILES"):
        read(tmp_path, text)


def test_a_smiles_file_of_bad_lines_reports_each(tmp_path):
    assert ids(read(tmp_path, "what a\nthen b\n", "bad.smi")) == ["a", "b"]


def test_cells_may_hold_molfiles(tmp_path):
    records = read(tmp_path, f'id,molblock\na,"{molfile("")}"\nb,"{molfile("t", "N")}"\n')
    assert pairs(records) == [(molfile(""), "a"), (molfile("t", "N"), "b")]
    assert records[0].notation == "molfile"


def test_of_two_molfiles_in_a_row_the_chosen_one_is_read(tmp_path):
    text = f'id,reactant,product\na,"{molfile("", "N")}","{molfile("", "O")}"\n'
    assert pairs(read(tmp_path, text, structure_column="product")) == [(molfile("", "O"), "a")]
    assert pairs(read(tmp_path, text, structure_column="reactant")) == [(molfile("", "N"), "a")]


def test_a_cell_may_hold_one_atom_under_three_empty_lines(tmp_path):
    atom = molfile().splitlines()[5]
    water = f"\n\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n{atom}\nM  END\n"
    records = read(tmp_path, f'id,molblock\na,"{molfile()}"\nb,"{water}"\n')
    assert pairs(records) == [(molfile(), "a"), (water, "b")]


def test_untidy_rows_far_down_are_read_like_those_at_the_top(tmp_path):
    text = "CO\tx\n" * 70_000 + "CN two words\n# a remark\n\nCS\n\tlost\nCC\ty\tz\n"
    records = read(tmp_path, text)[70_000:]
    assert pairs(records) == [("CN", "two words"), ("CS", "70002"), ("", "lost"), ("CC", "y")]
    assert records[3].fields == (("column 3", "z"),)


@pytest.mark.parametrize(
    ("text", "expected", "column"),
    [
        ("[C,N;H1]-,=O one\n*!@[a] two\n", [("[C,N;H1]-,=O", "one"), ("*!@[a]", "two")], ""),
        ("C-,=C\nC-;!@N\n", [("C-,=C", "1"), ("C-;!@N", "2")], ""),
        ('"[$([C,N]),O]","a"\n"C=O",b\n', [("[$([C,N]),O]", "a"), ("C=O", "b")], ""),
        ("name,SMARTS\nacid,C(=O)[OH]\n", [("C(=O)[OH]", "acid")], "smarts"),
        ("name,smarts\nhalide,C[F,Cl,Br]\n", [("C[F,Cl,Br]", "halide")], "smarts"),
        ("smiles\tname\nCO\ta\n", [("CO", "a")], "smiles"),
    ],
)
def test_pattern_files(tmp_path, text, expected, column):
    records, name = read_patterns(save(tmp_path, text))
    assert (pairs(records), name) == (expected, column)


@pytest.mark.parametrize(
    "text",
    [
        "smiles,name,lot,\nCCO,a,7,\nCCN,b,8,\n",
        ",,smiles,name,,lot\n,,CCO,a,,7\n,,CCN,b,,8\n",
        "```csv\nsmiles,name,lot\nCCO,a,7\nCCN,b,8\n```\n",
    ],
)
def test_margins_and_fences_are_neither_fields_nor_records(tmp_path, text):
    assert [(r.structure, r.id, r.fields) for r in read(tmp_path, text)] == [
        ("CCO", "a", (("lot", "7"),)),
        ("CCN", "b", (("lot", "8"),)),
    ]


def test_a_late_value_in_a_margin_is_kept(tmp_path):
    records = read(tmp_path, "smiles,name,\n" + "CCO,a,\n" * 1000 + "CCN,b,late\n")
    assert [record.fields for record in records] == [()] * 1000 + [(("column 3", "late"),)]


def test_one_column_of_quoted_smiles_needs_no_header(tmp_path):
    assert pairs(read(tmp_path, '"CCO"\n"c1ccccc1"\n', "a.smi")) == [
        ("CCO", "1"),
        ("c1ccccc1", "2"),
    ]


def test_a_record_that_holds_the_name_of_a_column_is_no_header(tmp_path):
    text = "SMILES,Code,Note\nCCCO,a,\nCCCN,b,ref\nCCCF,c,\n"
    assert [each.id for each in read(tmp_path, text, id_column=["Ref", "Code"])] == ["a", "b", "c"]
