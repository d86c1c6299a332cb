"""``where`` and ``sort``, beside plain Python on RDKit's values."""

import csv
from random import Random

import pandas as pd
import pytest
from support.encoding import SAMPLE
from support.libraries import use_small_shards
from support.rdkit_properties import PROPERTIES

from chemsearch import ChemsearchError, ChemsearchWarning, Library

STOCK = [
    ("CCO", "a10", "$1,200.00", "Ethanol, dry", "2024-03-01"),
    ("CCN", "a9", "$95.00", "", "2023-12-31"),
    ("CCCl", "007", "on request", "chloride", ""),
    ("c1ccccc1O", "7", "$95.00", "Phenol", "2024-11-05"),
    ("CC(=O)O", "B2", "", "acid", "2022-01-09"),
    ("C", "b1", "backorder 4 wk", "5-methane", "2024-03-01"),
]


def table(tmp_path, header, rows, name="a.csv"):
    with open(tmp_path / name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return tmp_path / name


def column(tmp_path, name, values, file="a.csv"):
    rows = [("C", f"n{at}", value) for at, value in enumerate(values)]
    return table(tmp_path, ["smiles", "id", name], rows, file)


@pytest.fixture
def stock(tmp_path):
    return Library.build(table(tmp_path, ["smiles", "id", "Unit price", "Name", "made"], STOCK))[:]


@pytest.fixture(scope="module")
def drugs():
    return Library.build(SAMPLE / "drugs.smi")[:]


def random_expression(random, depth=0):
    if depth > 2 or random.random() < 0.3:
        name = random.choice(["mw", "logp", "tpsa", "hbd", "rings"])
        bound = {"mw": 300, "tpsa": 70}.get(name, 2) * random.choice([0.5, 1, 1.5])
        sign = random.choice(["<", "<=", ">", ">=", "==", "!="])
        ranges = [f"{name} {sign} {bound}", f"{bound} {sign} {name}", f"1 < {name} <= {bound}"]
        return random.choice(
            [*ranges, f"{name} in (1, 3)", f"{name} not in [0, 2]", f"hbd {sign} rings"]
        )
    one, other = (random_expression(random, depth + 1) for _ in "ab")
    return random.choice(
        [f"{one} and {other}", f"{one} or {other}", f"not {one}", f"not ({one} or {other})"]
    )


def test_random_expressions_mean_what_they_do_in_python(drugs):
    random, names = Random(3), ["mw", "logp", "tpsa", "hbd", "rings"]
    rows = [{name: round(PROPERTIES[name](mol), 9) for name in names} for mol in drugs.mols()]
    for text in (random_expression(random) for _ in range(150)):
        assert drugs.where(text).positions.tolist() == [
            n for n, row in enumerate(rows) if eval(text, row)
        ], text


@pytest.mark.parametrize(
    ("expression", "ids"),
    [
        ("mw between 46.069 and 60.052", "a10 B2"),
        ("mw in 46.069..60.052", "a10 B2"),
        ("mw not between 17 and 90", "7 b1"),
        ("MW ≤ 46.069 AND LogP < 0", "a10 a9"),
        ("mw = 46.069 || charge <> 0", "a10"),
        ("logp < -0.01", "a9"),
        ("id == 007", "007"),
        ("id in (7, 'B2',)", "7 B2"),
        ("formula == 'C2H6O' or formula contains 'Cl'", "a10 007"),
        ("formula contains 'cl'", ""),
        ("scaffold == 'C1=CC=CC=C1'", "7"),
        ("scaffold == '' and heavy_atoms > 3", "B2"),
        ("inchikey contains 'LFQSCWFLJHTTHZ'", "a10"),
        ("source contains 'A.CSV' and name is missing", "a9"),
        ("name is not missing and name contains \u201cOL\u201d", "a10 7"),
        ("not name is missing and 'dry' not in Name and name != 'acid'", "007 7 b1"),
        ("made is missing or made >= 2024-03-01", "a10 007 7 b1"),
        ("`unit price` contains '$' and `Unit price` > 100 and `Unit price` is not missing", "a10"),
        ("`Unit price` is not missing and `Unit price` == 'on request'", "007"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_each_form(stock, expression, ids):
    assert stock.where(expression).ids == ids.split()


def test_records_with_no_value_are_left_out_and_counted_only_if_it_matters(stock):
    message = "left out 3 records with no value for Unit price, such as 'on request'"
    for expression, ids in [
        ("`Unit price` <= $95", ["a9", "7"]),
        ("not `Unit price` <= 95", ["a10"]),
    ]:
        with pytest.warns(ChemsearchWarning, match=message):
            assert stock.where(expression).ids == ids
    with pytest.warns(ChemsearchWarning, match="left out 1 record with no value for Unit price$"):
        assert stock.where("(`Unit price` < 100 or mw < 20) and mw < 62").ids == ["a9", "b1"]


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("", "expected a name at its end"),
        ("mw <", "expected a number, text in quotes or a name at its end"),
        ("mw", "expected a comparison"),
        ("mw < 400 logp < 4", "expected 'and' or 'or' at 'logp < 4'"),
        ("mw < 400 Da", "unit or other signs goes in quotes"),
        ("(mw < 400", r"expected '\)'"),
        ("Unit price < 4", "goes in backticks"),
        ("'Unit price' < 4", "a field's name goes in backticks"),
        ("name == 'acid", "the ' at character 9 is not closed"),
        ("name == acid", "as text it needs quotes: 'acid'"),
        ("mw in 400", "takes a list"),
        ("mw < 'heavy'", "not a number"),
        ("mw contains '4'", "mw is a number"),
        ("formula < 4", "formula is text"),
        ("name == ''", "name is missing"),
        ("scaffold == 'c1cc'", "cannot read the scaffold"),
        ("lopg < 4", "no field or property 'lopg'; did you mean 'logp'"),
        ("weight < 4", "did you mean 'mw'"),
        ("unit_price < 4", "did you mean '`Unit price`'"),
        ("`mw` < 4", "no field or property 'mw'"),
        ("zzz < 4", "the fields are `Unit price`, Name, made"),
        ("__import__('os').system('x')", "cannot read the expression"),
        ("(" * 5000, "levels deep"),
        (None, "an expression is text"),
    ],
)
def test_a_bad_expression_gets_one_clear_line_also_with_no_hits(stock, expression, message):
    for hits in stock, stock[:0]:
        with pytest.raises(ChemsearchError, match=message) as raised:
            hits.where(expression)
        assert "\n" not in str(raised.value)


@pytest.mark.filterwarnings("ignore")
def test_mangled_expressions_raise_only_our_error(stock):
    random = Random(5)
    words = "mw name `made` id formula 4 -1e3 'a' '' and or not in between is missing".split()
    words += "contains ( ) [ , .. < == !=".split()
    answered = 0
    for _ in range(3000):
        text = " ".join([random.choice(words[:5]), *random.choices(words, k=random.randint(1, 4))])
        try:
            answered += stock.where(text) is not None
        except ChemsearchError:
            pass
    assert answered > 10


def test_sorting_is_stable_and_records_with_no_value_come_last(stock):
    message = "3 records with no value for Unit price sorted last"
    with pytest.warns(ChemsearchWarning, match=message):
        assert stock.sort("Unit price").ids == ["a9", "7", "a10", "007", "B2", "b1"]
        assert stock.sort("`Unit price`", descending=True).ids == [
            "a10",
            "a9",
            "7",
            "007",
            "B2",
            "b1",
        ]
        assert stock.sort(["Unit price", "mw:desc"]).ids == ["7", "a9", "a10", "007", "B2", "b1"]
        assert stock.sort("name").ids == ["b1", "B2", "007", "a10", "7", "a9"]
        assert stock.sort("made:desc").ids == ["7", "a10", "b1", "a9", "B2", "007"]
    assert stock.sort("id").ids == ["007", "7", "a9", "a10", "b1", "B2"]


def test_sorting_by_properties_across_shards(monkeypatch):
    use_small_shards(monkeypatch)
    hits = Library.build(SAMPLE / "drugs.smi")[::-1]
    for name in "mw", "hba":
        values = dict(
            zip(hits.ids, (round(PROPERTIES[name](m), 9) for m in hits.mols()), strict=True)
        )
        for descending in False, True:
            assert hits.sort(name, descending).ids == sorted(
                hits.ids, key=values.get, reverse=descending
            )


@pytest.mark.parametrize(
    ("values", "order"),
    [
        (["1,250", "9.50", "80"], [1, 2, 0]),
        (["1,250", "9,50", "0,8"], [2, 0, 1]),
        (["1 250,50 €", "EUR 99,00", "7 €"], [2, 1, 0]),
        ([">10000 nM", "5 nM", "1e3 nM"], [1, 2, 0]),
        (["-2", "-10", "0.5"], [1, 0, 2]),
        (["CHEMBL100", "CHEMBL25", "ZINC1"], [1, 0, 2]),
        (["12b", "2c", "12a"], [1, 2, 0]),
        (["5-HT", "aspirin", "2-propanol"], [2, 0, 1]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_numbers_are_read_as_catalogues_write_them_and_names_as_names(tmp_path, values, order):
    assert Library.build(column(tmp_path, "x", values))[:].sort("x").positions.tolist() == order


def test_the_decimal_mark_comes_from_the_whole_source_and_doubt_is_an_error(tmp_path):
    files = [
        column(tmp_path, "x", ["1,250", "0,5"], "de.csv"),
        column(tmp_path, "x", ["1,250", "0.5"], "us.csv"),
    ]
    assert Library.build(files)[[0, 2]].where("x > 1000").positions.tolist() == [2]
    with pytest.raises(
        ChemsearchError, match=r"a\.csv, record 1: x '1,250' could have a decimal comma"
    ):
        Library.build(column(tmp_path, "x", ["1,250", "7"]))[:].where("x > 1000")


def test_different_units_are_not_compared(tmp_path):
    hits = Library.build(column(tmp_path, "ic50", ["5 µM", "50 nM", "500 nM"]))[:]
    for call in lambda: hits.where("ic50 < 100"), lambda: hits.sort("ic50"):
        with pytest.raises(ChemsearchError, match="cannot compare ic50 in 'µM' with 'nM'"):
            call()
    with pytest.warns(ChemsearchWarning, match="left out 1 record .* such as '5 µM'"):
        assert hits.where("ic50 < '100 nM'").ids == ["n1"]
    assert hits.where("ic50 contains 'nM'").sort("ic50:desc").ids == ["n2", "n1"]


def test_a_bare_name_is_the_property_with_a_note_and_backticks_give_the_field(tmp_path, capsys):
    hits = Library.build(column(tmp_path, "MW", ["999"]))[:]
    assert len(hits.where("`MW` > 100")) == 1 and "backticks" not in capsys.readouterr().err
    assert len(hits.where("MW > 100")) == 0 and "in backticks: `MW`" in capsys.readouterr().err


def test_a_field_that_only_a_late_record_has_is_found(tmp_path):
    (tmp_path / "a.smi").write_text("C a\n" * 30)
    library = Library.build([tmp_path / "a.smi"] * 25 + [column(tmp_path, "x", ["", "4"])])
    assert library[:5].where("x is not missing").ids == []


def test_frames_give_fields_as_text_or_on_request_as_numbers(stock):
    assert stock.to_frame()["Unit price"].iloc[0] == "$1,200.00"
    for numeric in True, ["unit price"]:
        with pytest.warns(ChemsearchWarning, match="NaN for 2 texts such as 'on request'"):
            frame = stock.to_frame(["mw"], numeric=numeric)
        assert frame["Unit price"].fillna(0).tolist() == [1200, 95, 0, 95, 0, 0]
        assert frame.iloc[2][["id", "Name"]].tolist() == ["007", "chloride"]
        assert frame["made"].iloc[0] == "2024-03-01"
    with pytest.raises(ChemsearchError, match="did you mean 'made'"):
        stock.to_frame(numeric=["mad"])


def test_hits_of_a_frame_keep_its_rows_and_it_is_not_changed():
    given = pd.DataFrame(
        {"smiles": ["CCCO", None, "CO", "CCO"], "dose": [1.5, 2, 30, 4]}, list("wxyz")
    )
    with pytest.warns(ChemsearchWarning):
        hits = Library.from_frame(given, "smiles")[:]
    frame = hits.where("dose >= 4").sort("mw:desc").to_frame(["heavy_atoms"])
    assert frame.to_dict("list") == {
        "smiles": ["CCO", "CO"],
        "dose": [4, 30],
        "heavy_atoms": [3, 2],
    }
    assert list(frame.index) == ["z", "y"] and list(given) == ["smiles", "dose"]


def values_in(tmp_path, name, values):
    return Library.build(column(tmp_path, name, values))[:]


@pytest.mark.parametrize(
    "name, values", [("Price", ["$10", "$200", "2 weeks"]), ("IC50", ["5", "200", "see note 3"])]
)
def test_a_remark_is_one_whichever_records_are_asked_about(tmp_path, name, values):
    hits = values_in(tmp_path, name, values)
    with pytest.warns(ChemsearchWarning, match="1 record with no value"):
        assert hits.where(f"{name} < 100").ids == ["n0"]
    with pytest.warns(ChemsearchWarning, match="1 record with no value"):
        assert hits[2:].where(f"{name} < 100").ids == []
    with pytest.warns(ChemsearchWarning, match="sorted last"):
        assert hits.sort(name).ids == ["n0", "n1", "n2"]
    assert hits.where(f"{name} < 100 or {name} is missing").ids == ["n0", "n2"]
    assert hits.where(f"{name} is missing").ids == []


@pytest.mark.parametrize(
    "values, expression, expected",
    [
        (["1.2 µM", "3 uM"], "x < '2 uM'", ["n0"]),
        (["2024-03-01 10:30:00", "2024-03-02T00:00:00"], "x <= 2024-03-01", ["n0"]),
        (["$1,200.00", "$200.00"], "x in ($1,200.00)", ["n0"]),
        (["$95.00/5mg", "$1,200.00 / 5 mg"], "x < 100", ["n0"]),
        (["Batch 4", "Batch 12"], "x < 5", ["n0"]),
        (["1", "2"], "mw < '17 Da' and x == 1", ["n0"]),
    ],
)
def test_values_as_people_write_them(tmp_path, values, expression, expected):
    assert values_in(tmp_path, "x", values).where(expression).ids == expected


@pytest.mark.parametrize(
    "expression, reason",
    [
        ("made > 2024", "a date is written as 2024-03-01"),
        ("`Unit price` > 2024-01-01", "a date is written as 2024-03-01"),
        ("mw < '0.03 kDa'", "mw takes a bare number"),
        ("mw between 400 and 200", "lower end"),
        ("`id` == 1", "without backticks"),
        ("R1 == 'C'", "R groups are found last"),
    ],
)
def test_a_comparison_that_would_mislead_is_refused(stock, expression, reason):
    with pytest.raises(ChemsearchError, match=reason):
        stock.where(expression)


def test_messages_are_the_same_on_every_run(stock, tmp_path):
    with pytest.warns(ChemsearchWarning) as caught:
        stock.where(f"source in {tuple('abcdefgh')}")
    assert [str(each.message).split("'")[1] for each in caught] == list("abcdefgh")
    dates = values_in(tmp_path, "x", [f"{year}-03-01" for year in range(1950, 2025)])
    with pytest.raises(ChemsearchError, match="which holds '1950-03-01'"):
        dates.where("x > 5")


def test_what_cannot_be_what_was_meant_is_told(stock, tmp_path):
    with pytest.warns(ChemsearchWarning, match="no source is 'a'; they are .*a.csv"):
        assert not stock.where("source == 'a'")
    with pytest.warns(ChemsearchWarning, match="no value for x in nM, such as '1 uM'"):
        values_in(tmp_path, "x", ["5 nM", "1 uM"]).where("x < '9 nM'")
    with pytest.warns(ChemsearchWarning, match="sorted as text"):
        values_in(tmp_path, "x", ["12/31/2023", "1/2/2024"]).sort("x")
    for key, descending in (["mw", "logp"], [True, False]), ("-mw", False), ("mw desc", False):
        with pytest.raises(ChemsearchError, match="mw:desc"):
            stock.sort(key, descending)
    with pytest.raises(ChemsearchError, match="alerts='pains'"):
        stock.library.scan("pains")


def test_labels_among_numbers_sort_last(tmp_path):
    with pytest.warns(ChemsearchWarning, match="2 records with no value"):
        hits = values_in(tmp_path, "Batch", ["12", "A7", "7", "B2", "8.0"]).sort("Batch")
    assert hits.ids == ["n2", "n4", "n0", "n1", "n3"]


def test_a_frames_own_numbers_stay_among_texts():
    frame = pd.DataFrame({"smiles": ["C", "N", "O"], "x": [1, "2", 3.5]})
    hits = Library.from_frame(frame, "smiles")[:]
    assert hits.to_frame(numeric=["x"])["x"].tolist() == [1, 2, 3.5]


def test_sorted_hits_take_the_scores_of_the_neighbours_that_they_meet(drugs):
    near = drugs.library.similar("CC(=O)Nc1ccc(O)cc1", 0.1)
    both = drugs.library.search("c1ccccc1").sort("mw") & near
    scores = dict(zip(near.ids, near.scores, strict=True))
    assert len(both) > 5 and both.scores.tolist() == [scores[id] for id in both.ids]
    assert both.to_frame(["mw"])["mw"].is_monotonic_increasing


BOUNDED = {
    "50": lambda x: x == 50,
    ">100": lambda x: x > 100,
    ">= 100": lambda x: x >= 100,
    "≥10": lambda x: x >= 10,
    "<10": lambda x: x < 10,
    "<=100": lambda x: x <= 100,
    "≤ 10": lambda x: x <= 10,
    "~100": lambda x: x == 100,
}


@pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")
@pytest.mark.parametrize("sign", ["<", "<=", ">", ">=", "==", "!="])
@pytest.mark.parametrize("number", [5, 10, 50, 100, 200])
def test_a_bound_passes_only_if_every_value_within_it_would(tmp_path, sign, number):
    hits = Library.build(column(tmp_path, "x", [*BOUNDED, ">n.d."]))[:]
    for expression in f"x {sign} {number}", f"not x {sign} {number}":
        expected = [
            at
            for at, allows in enumerate(BOUNDED.values())
            if all(eval(expression, {"x": x}) for x in filter(allows, range(300)))
        ]
        assert hits.where(expression).positions.tolist() == expected, expression


def test_a_bound_that_leaves_the_answer_open_is_named(tmp_path):
    hits = Library.build(column(tmp_path, "IC50", ["<1 nM", ">100 nM", "20 nM"]))[:]
    with pytest.warns(ChemsearchWarning, match="left out 1 record .* such as '>100 nM'"):
        assert hits.where("IC50 < '500 nM'").positions.tolist() == [0, 2]
