"""An index in each format must open, and answer alike, in every later version.

If one of these fails, the meaning of stored arrays or keys has changed, and that is a new format.
"""

import json
import shutil

import pytest
from support.format_fixture import CASES, SDF, SMILES
from support.libraries import rows, write_smiles

from chemsearch import Library
from chemsearch.index import compaction, inspection

pytestmark = pytest.mark.filterwarnings("ignore:.*was built with RDKit")

KEPT = {id: smiles for id, smiles in SMILES.items() if id not in ("removed", "unreadable")}
KEPT_IN = {"format-1.csx": {id: KEPT[id] for id in KEPT if id != "tropine"}, "format-2.csx": KEPT}


@pytest.fixture(params=KEPT_IN)
def index(request):
    return CASES / request.param


def test_its_records_come_back(index, tmp_path):
    library = Library.open(index)
    assert inspection.find_damage(index) == []
    assert f"format-{inspection.describe(library._snapshot)['format']}.csx" == index.name
    kept = list(KEPT_IN[index.name].items())
    assert [(record.id, record.structure) for record in library[:-1]] == kept
    assert [problem.record.id for problem in library.problems] == ["unreadable"]
    assert library["007"].fields == (("price", "1.50"),)
    library[-1:].write(tmp_path / "last.sdf")
    assert (tmp_path / "last.sdf").read_bytes() == SDF.encode()


@pytest.mark.parametrize(
    "smarts, ids",
    [
        ("[CH2][OH]", ["ethanol", "007"]),
        ("C[C@@H](N)C=O", ["D-alanine", "racemic alanine"]),
        ("C/C=C/C", ["trans-butene"]),
        ("C/C=C\\C", []),
        ("[O-]C(=O)c1ccccc1", ["sodium benzoate"]),
        ("[13C]", ["heavy methanol"]),
        ("[SX6]F", ["sulfur hexafluoride"]),
        ("N->[Pt]", ["cisplatin"]),
        ("[nH;r5]c[cR2]", ["\N{GREEK SMALL LETTER BETA}-carboline"]),
        ("CCCCCCCCCC", ["wax"]),
    ],
)
def test_its_screen_and_graphs_give_the_hits(index, smarts, ids):
    assert Library.open(index).search(smarts=smarts).ids == ids


@pytest.mark.filterwarnings("ignore:.*non-tetrahedral")
@pytest.mark.parametrize(("name", "id"), [(name, id) for name in KEPT_IN for id in KEPT_IN[name]])
def test_its_keys_and_columns_find_each_compound(name, id):
    library = Library.open(CASES / name)
    assert library.exact(KEPT[id]).ids == [id] + ["007"] * (id == "ethanol")
    assert id in library.search(KEPT[id]).ids


def test_its_sources_are_known_and_can_be_replaced(index, tmp_path):
    library = Library.open(shutil.copytree(index, tmp_path / "copy.csx"))
    second = "second.sdf" if index.name == "format-1.csx" else "a label"
    assert library.sources == {"first.smi": len(KEPT_IN[index.name]), second: 1}
    assert library["007"].source == second
    assert library.compare().to_frame().loc["first.smi", second] == 1
    library.add(write_smiles(tmp_path / "new.smi", [("OCC", "new")]), "first.smi", replace=True)
    assert (library[:].ids, library.problems) == (["007", "new"], [])
    assert library.remove(source=second) == 1
    assert inspection.find_damage(library.path) == []


def test_it_can_be_changed(index, tmp_path):
    library = Library.open(shutil.copytree(index, tmp_path / "copy.csx"))
    (tmp_path / "new.smi").write_text("OCC again\nCCCO propanol\n")
    assert library.add(tmp_path / "new.smi", skip_duplicates=True) == 1
    assert library.search(smarts="[CH2][OH]").ids == ["ethanol", "007", "propanol"]


def names_in(index):
    """Return the keys of an index's manifest, and the name and type of each of its arrays."""
    found = set()
    for shard in json.loads((index / "manifest.json").read_text())["shards"]:
        found |= {*shard, *(f"file.{key}" for key in shard["file"])}
        for stamp in filter(None, [shard["file"], shard["removals"]]):
            data = (index / stamp["name"]).read_bytes()
            table = json.loads(data[16 : 16 + int.from_bytes(data[8:16], "little")])
            found |= {f"{name} {array['dtype']} {list(array)}" for name, array in table.items()}
    return found


def test_a_new_index_has_its_names_and_types(tmp_path, monkeypatch):
    monkeypatch.setattr(compaction, "TINY", 0)  # keeps the list of removed rows
    library = Library.build(write_smiles(tmp_path / "a.smi", rows(9)), tmp_path / "a.csx")
    library.remove("m0")
    assert names_in(library.path) == names_in(CASES / "format-2.csx")


def test_format_1_gives_todays_duplicates_though_its_keys_are_older(tmp_path):
    """The release wrote this index, when each second record still differed from the first."""
    library = Library.open(shutil.copytree(CASES / "format-1-cages.csx", tmp_path / "copy.csx"))
    for _ in "before", "after":
        assert [group.ids for group in library.duplicates()] == [
            ["marked norbornene", "norbornene"],
            ["short", "full"],
        ]
        for smiles in "C1=CC2CCC1C2", "C1=C[C@H]2CC[C@@H]1C2":
            assert library.exact(smiles).ids == ["marked norbornene", "norbornene"]
        assert library.exact("COc1ccccc1").ids == ["short", "full"]
        assert library.exact("[*:1]NC(=O)[*:2]").ids == ["amide"]
        (tmp_path / "new.smi").write_text("CCCO propanol\n")
        library.add(tmp_path / "new.smi", skip_duplicates=True)


def test_format_1_keys_that_hung_on_the_order_of_atoms_are_made_again():
    """The release wrote this index, and parted its first record from the next two."""
    library = Library.open(CASES / "format-1-twins.csx")
    assert [group.ids for group in library.duplicates()] == [["a", "b", "c"], ["d", "e"]]
    for smiles in "C/N=P(/C)=NC", r"CN=P(/C)=N\C":
        assert library.exact(smiles).ids == ["a", "b", "c"]
