import json

import pandas as pd
import pytest
from support.files import molfile, pairs, read

from chemsearch.errors import ChemsearchError
from chemsearch.formats import streams

ROWS = [{"id": "a", "smiles": "CCCO"}, {"id": "b", "smiles": "CCCN"}, {"id": "c", "smiles": "CCCS"}]
CLEAN = [("CCCO", "a"), ("CCCN", "b"), ("CCCS", "c")]
FRAME = pd.DataFrame(ROWS)


@pytest.mark.parametrize(
    "text",
    [
        *(FRAME.to_json(orient=how) for how in ("records", "columns", "split", "index", "table")),
        FRAME.to_json(orient="values"),
        FRAME.to_json(orient="records", lines=True),
        f"```json\n{json.dumps(ROWS, indent=1)}\n```\n",
        "// hits\n```\n" + FRAME.to_json(orient="records", lines=True) + "```",
        json.dumps(FRAME.to_dict("list")),
        json.dumps({"page": {"next": None}, "molecules": ROWS}, indent=2),
        json.dumps({"PropertyTable": {"Properties": ROWS}}),
        json.dumps({row["id"]: row["smiles"] for row in ROWS}),
        json.dumps([{"id": r["id"], "parts": {"canonical_smiles": r["smiles"]}} for r in ROWS]),
        json.dumps(ROWS[:1]) + "\n" + json.dumps(ROWS[1:]),
        "".join(json.dumps(row, indent=2) for row in ROWS),
        json.dumps({"hits": ROWS[:2]}) + "\n" + json.dumps({"hits": ROWS[2:]}),
    ],
)
def test_each_shape_gives_the_same_records(tmp_path, text):
    assert pairs(read(tmp_path, text)) == CLEAN


def test_values_stay_as_they_are_written_and_late_keys_are_kept(tmp_path):
    first = '{"smiles": "CO", "id": 7, "price": 1.50, "ok": true, "tags": ["a", 1e3], "no": NaN}\n'
    records = read(tmp_path, first * 400 + '{"smiles": "CN", "late": {"x": "µ"}}\n')
    fields = {"price": "1.50", "ok": "true", "tags": '["a", 1e3]', "no": ""}
    assert (records[0].id, dict(records[0].fields)) == ("7", fields)
    assert (records[-1].id, records[-1].fields) == ("401", (("late.x", "µ"),))


def test_a_value_may_be_a_molfile_and_a_list_may_hold_bare_smiles(tmp_path):
    (record,) = read(tmp_path, json.dumps([{"name": "a", "molblock": molfile("")}]))
    assert (record.structure, record.notation) == (molfile(""), "molfile")
    assert pairs(read(tmp_path, '["CCO", "CCN"]')) == [("CCO", "1"), ("CCN", "2")]


@pytest.mark.parametrize("chunk", [7, 1000, 2**18])
def test_one_long_line_is_streamed_at_any_chunk_size(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(streams, "CHUNK_BYTES", chunk)
    monkeypatch.setattr("chemsearch.formats.limits.MAX_RECORD_BYTES", 2**19)
    rows = [{"smiles": "CCO", "id": f"µ{number}", "n": number} for number in range(20_000)]
    records = read(tmp_path, json.dumps(rows, ensure_ascii=False))
    assert [(one.id, one.fields) for one in records] == [
        (row["id"], (("n", str(row["n"])),)) for row in rows
    ]


def test_a_bad_first_line_costs_only_itself(tmp_path):
    records = read(tmp_path, '{"smiles": "CO\n{"smiles": "CN"}\n')
    assert [bool(record.damage) for record in records] == [True, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"name": "settings", "depth": 3}', "found no column of SMILES"),
        ("[]", "holds no records"),
        ('[\n{"smiles": "CO"}\n{"smiles": "CN"}]', "line 3: a comma"),
    ],
)
def test_other_json_is_one_clear_line(tmp_path, text, message):
    with pytest.raises(ChemsearchError, match=message):
        read(tmp_path, text)
