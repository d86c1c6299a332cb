import math

import pandas as pd
import pytest

from chemsearch import ChemsearchError, ChemsearchWarning, Library
from chemsearch.formats.amounts import amount_of


def priced(folder, *prices):
    """Return copies of ethanol at these prices, and one other compound."""
    rows = "".join(f"CCO\te{n}\t{price}\n" for n, price in enumerate(prices))
    (folder / "a.tsv").write_text(f"smiles\tid\tPrice\n{rows}CCN\tother\task\n", encoding="utf-8")
    return Library.build(folder / "a.tsv", jobs=1)


@pytest.mark.parametrize(
    ("keep", "survivor"),
    [("first", "e0"), ("last", "e4"), ("min:price", "e1"), ("max:Price", "e2")],
)
def test_rules_compare_numbers_and_a_tie_goes_to_the_earlier(tmp_path, keep, survivor):
    library = priced(tmp_path, "$20", "$9.50", "$100", "9.5", "100")
    assert library.duplicates(keep=keep).kept.ids == [survivor, "other"]


@pytest.mark.parametrize("keep", ["min:price", "max:price"])
def test_no_value_ranks_last(tmp_path, keep):
    with pytest.warns(ChemsearchWarning, match="2 duplicates with no number"):
        assert priced(tmp_path, "", "on request", "7").duplicates(keep=keep).kept.ids[0] == "e2"


@pytest.mark.parametrize(
    ("prices", "keep", "message"),
    [
        (["$5", "€4"], "min:price", r"cannot compare price in '\$' with '€' \(e0, e1\)"),
        (["5", "95-98"], "min:price", "record 2: price '95-98' is not one number"),
        (["5", "1,250"], "min:price", "decimal comma or thousands"),
        (["$1,050", "12,50 €"], "min:price", "decimal comma or thousands"),
        (["$5 (10 mg, in stock)", "$20"], "min:price", "is not one number"),
        (["12.5"] * 200 + ["1,250", "3,50"], "min:price", "decimal comma or thousands"),
        (["$5", "$4/5mg"], "min:price", r"in '\$' with '\$/5 mg'"),
        (["$5 (1 g)", "$4 (5 mg)"], "min:price", "is not one number"),
        (["5", "2024-13-01"], "min:price", "is not a date"),
        (["5", "6"], "min:cost", "no field 'cost'.*Price"),
        (["5", "6"], "cheapest", "keep takes first, last"),
        (["5", "6"], "min:", "keep takes first, last"),
    ],
)
def test_what_cannot_be_ranked_is_an_error(tmp_path, prices, keep, message):
    with pytest.raises(ChemsearchError, match=message):
        priced(tmp_path, *prices).duplicates(keep=keep)


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("$1,250.00", (1250, "$")),
        ("1.250,50 €", (1250.5, "€")),
        ("0,125", (0.125, "")),
        (">95%", (95, "%")),
        ("98+%", (98, "%")),
        ("\N{MINUS SIGN}1.5e-3 M", (-0.0015, "M")),
        (".5", (0.5, "")),
        ("1 250,50 EUR", (1250.5, "€")),
        ("CHF 1'250.50", (1250.5, "CHF")),
        ("from USD 12 (in stock)", (12, "$")),
        ("0001-01-31", (31, "days")),
    ],
)
def test_amounts_as_catalogues_write_them(text, amount):
    assert amount_of(text) == amount


def test_words_are_no_amount():
    assert math.isnan(amount_of("n/a")[0])


@pytest.mark.parametrize(
    ("prices", "cheapest"),
    [
        (["$1,050", "$1,200.00", "$99"], "e2"),
        (["1,050", "12,5", "2"], "e0"),
        (["30 per gram", "12 per gram"], "e1"),
        (["$10.00", "$ 3.00 ea", "$4 in stock"], "e1"),
        (["Euro 30", "Euro 12"], "e1"),
        (["30/day", "12/day"], "e1"),
        (["120", "5 in stock"], "e1"),
        (["5 \N{LATIN CAPITAL LETTER I WITH DOT ABOVE}NR $", "7"], "e0"),
        (["1.050", "12.50", "20"], "e0"),
        (["$12", "11 USD", "US$ 13"], "e1"),
        (["Batch 12", "Batch 4"], "e1"),
    ],
)
def test_a_value_is_read_as_the_rest_of_its_column_is(tmp_path, prices, cheapest):
    name = "lot" if "Batch" in prices[0] else "Price"
    rows = "".join(f"CCO\te{n}\t{price}\n" for n, price in enumerate(prices))
    (tmp_path / "a.tsv").write_text(f"smiles\tid\t{name}\n{rows}")
    assert Library.build(tmp_path / "a.tsv").duplicates(keep=f"min:{name}").kept.ids == [cheapest]


@pytest.mark.parametrize(
    "remark",
    [
        "backorder 4 wk",
        "4 weeks",
        "2-3 days",
        "ships in 1 d",
        "ETA 3",
        "see note 3",
        "Q2 2027",
        "sold out: was 3 USD",
    ],
)
@pytest.mark.parametrize("price", ["$50", "50"])
def test_a_remark_with_a_number_in_it_ranks_last(tmp_path, remark, price):
    with pytest.warns(ChemsearchWarning, match=f"ranked last, such as '{remark}'"):
        assert priced(tmp_path, remark, price).duplicates(keep="min:price").kept.ids[0] == "e1"


@pytest.mark.parametrize(("third", "value", "cheapest"), [("20", 1050, "e0"), ("2.5", 1.05, "e1")])
def test_a_point_among_decimal_commas_is_warned_of(tmp_path, third, value, cheapest):
    library = priced(tmp_path, "12,50", "1.050", third)
    with pytest.warns(ChemsearchWarning, match=f"'1.050' stands among .* read as {value}$"):
        assert library.duplicates(keep="min:price").kept.ids[0] == cheapest


def test_another_sources_decimal_comma_settles_nothing(tmp_path):
    library = priced(tmp_path, "$1,050")
    library.add(priced(tmp_path, "900,50"), "other")
    with pytest.raises(ChemsearchError, match="decimal comma or thousands"):
        library.duplicates(keep="min:price")


def test_words_before_a_number_do_not_hide_it_outside_prices(tmp_path):
    (tmp_path / "a.csv").write_text("smiles,id,purity\nCO,a,95\nCO,b,greater than 99\n")
    assert Library.build(tmp_path / "a.csv").duplicates(keep="max:purity").kept.ids == ["b"]


def test_each_source_has_its_own_decimal_mark_shown_by_any_of_its_records(tmp_path):
    (tmp_path / "us.tsv").write_text("smiles\tid\tPrice\nCO\tus\t1,050\nCN\ta\t1,200.00\n")
    (tmp_path / "de.tsv").write_text("smiles\tid\tPRICE\nCO\tde\t2,050\nCF\tb\t12,50\n")
    library = Library.build([tmp_path / "us.tsv", tmp_path / "de.tsv"])
    assert library.duplicates(keep="min:price").dropped.ids == ["us"]
    library[:].write(tmp_path / "both.csv", properties=["source"])
    assert Library.build(tmp_path / "both.csv").duplicates(keep="min:price").dropped.ids == ["us"]
    apart = pd.concat(pd.read_csv(tmp_path / f"{each}.tsv", sep="\t") for each in ("us", "de"))
    for frame in apart, library[:].to_frame(["source"]):
        assert frame[frame.chem.duplicated(keep="min:price")]["id"].tolist() == ["us"]


def test_a_source_without_the_field_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    library = priced(tmp_path, "5", "4")
    (tmp_path / "b.csv").write_text("smiles,id,Price USD\nCCCC,b,1\n")
    library.add("b.csv")
    with pytest.warns(
        ChemsearchWarning, match=r"no field 'Price' in b\.csv.*nearest is 'Price USD'"
    ):
        assert library.duplicates(keep="min:Price").dropped.ids == ["e0"]


@pytest.mark.filterwarnings("ignore:.*ranked last")
@pytest.mark.parametrize(("third", "survivor"), [(",3", "b"), ("9,3", "a")])
def test_two_columns_are_one_field_unless_a_record_fills_both(tmp_path, third, survivor):
    (tmp_path / "a.csv").write_text(f"smiles,id,Ki,KI\nCO,a,5,\nCO,b,,2\nCO,c,{third}\n")
    assert Library.build(tmp_path / "a.csv").duplicates(keep="min:Ki").kept.ids == [survivor]
