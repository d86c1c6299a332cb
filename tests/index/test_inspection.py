"""Damage gives a clear error or the right answer, and verifying finds all of it."""

import json
import random
import shutil

import numpy as np
import pytest
from support.libraries import answers, rows, run, use_small_shards, write_smiles

from chemsearch import ChemsearchError, ChemsearchWarning, Library
from chemsearch.index import inspection, manifest, transaction
from chemsearch.index.array_file import ArrayFile, checksum
from chemsearch.index.shard import Shard


@pytest.fixture
def index(tmp_path, monkeypatch):
    """Two shards, the first with an unreadable record and a removed one."""
    use_small_shards(monkeypatch)
    pairs = rows(45)
    pairs[5] = ("C1CC", "broken")
    with pytest.warns(ChemsearchWarning):
        library = Library.build(write_smiles(tmp_path / "a.smi", pairs), tmp_path / "a.csx", jobs=1)
    library.remove("m7")
    return library.path


def first_shard(index):
    return Library.open(index)._snapshot[0]


def is_refused(index, expected):
    """Use all of an index. If it answers at all, the answers must be right."""
    try:
        assert answers(Library.open(index)) == expected
    except ChemsearchError:
        return True
    return False


def complaint(index):
    try:
        return "\n".join(inspection.find_damage(index))
    except ChemsearchError as error:
        return str(error)


def flipped(data, place, bit=0):
    return data[:place] + bytes([data[place] ^ 1 << bit]) + data[place + 1 :]


def test_a_flipped_bit_in_each_array_is_found_and_named(index):
    expected, choose = answers(Library.open(index)), random.Random(1)
    places = [
        (file.path, name, place.start, place.end)
        for file in first_shard(index).files
        for name, place in file._places.items()
        if place.end > place.start
    ]
    assert len(places) > 30
    for path, name, start, end in places:
        whole = path.read_bytes()
        path.write_bytes(flipped(whole, choose.randrange(start, end), choose.randrange(8)))
        is_refused(index, expected)
        assert f"{path.name} is damaged: its array {name} fails" in complaint(index)
        path.write_bytes(whole)


def test_a_search_checks_the_screen_columns_that_it_reads(index):
    file = first_shard(index).arrays
    place, data = file._places["screen.frames"], bytearray(file.path.read_bytes())
    data[place.start : place.end] = bytes(place.end - place.start)
    file.path.write_bytes(data)
    with pytest.raises(ChemsearchError, match="screen"):
        Library.open(index).search("c1ccncc1")


def test_a_flipped_bit_in_a_table_or_in_padding_is_found(index):
    expected, file = answers(Library.open(index)), first_shard(index).arrays
    padding = next(place.end for place in file._places.values() if place.end % 64)
    whole = file.path.read_bytes()
    for place in (0, 8, 15, 100, padding):
        file.path.write_bytes(flipped(whole, place, 7))
        assert is_refused(index, expected) == (place != padding)
        assert file.path.name in complaint(index)


def test_a_flipped_bit_anywhere_in_the_manifest_is_found(index):
    path = index / "manifest.json"
    whole = path.read_bytes()
    for place in range(len(whole)):
        path.write_bytes(flipped(whole, place))
        with pytest.raises(ChemsearchError, match=r"manifest\.json is damaged"):
            Library.open(index)


@pytest.mark.parametrize("pattern", ["*.shard", "*.removals", "manifest.json"])
@pytest.mark.parametrize("share", [None, 0, 0.5, 0.99, 1.5])
def test_a_missing_short_or_long_file_is_found(index, pattern, share):
    path = next(index.glob(pattern))
    whole = path.read_bytes()
    path.unlink()
    if share is not None:
        path.write_bytes((whole * 2)[: int(len(whole) * share)])
    with pytest.raises(ChemsearchError, match=path.name):
        Library.open(index)
    assert path.name in complaint(index)


def test_damage_is_not_copied_into_a_new_index(index, tmp_path):
    file = Library.open(index)._snapshot[1].arrays
    file.path.write_bytes(flipped(file.path.read_bytes(), file._places["records.data"].start + 20))
    with pytest.raises(ChemsearchError, match="damaged"):
        Library.build(index, tmp_path / "copy.csx")


def test_verify_names_every_damaged_file(index):
    assert "verified:   yes" in run("info", index, "--verify").stdout
    paths = list(index.glob("*.shard"))
    for path in paths:
        path.write_bytes(flipped(path.read_bytes(), path.stat().st_size // 2))
    result = run("info", index, "--verify", "--json")
    assert result.exit_code == 1
    assert all(path.name in result.stderr for path in paths)
    assert len(json.loads(result.stdout)["damage"]) == len(paths) == 2


def spoiled(array):
    """Yield what a faulty program might have written instead of an array."""
    yield array[:-1]
    yield array.reshape(1, -1)
    if array.dtype.names is None:
        yield array.astype(np.float32)
    for byte in (0x7F, 0xFF):
        yield np.full(array.nbytes, byte, np.uint8).view(array.dtype).reshape(array.shape)


def with_valid_checksums(arrays):
    if "screen.columns" in arrays:
        parts = arrays["screen.columns"]
    else:
        parts = np.split(arrays["screen.frames"].ravel(), arrays["screen.frame_start"][1:-1])
    return {**arrays, "screen.checksums": np.array([checksum(p.tobytes()) for p in parts], "u8")}


@pytest.mark.parametrize("format", [1, 2])
def test_wrong_arrays_under_valid_checksums_crash_nothing(index, tmp_path, format):
    shard = first_shard(index)
    arrays = {name: shard.arrays[name] for name in shard.arrays._places}
    if format == 1:
        plain = Library.build(index)._snapshot[0]
        shard, arrays = plain, with_valid_checksums(dict(plain.arrays))
    refused = 0
    for name, array in arrays.items():
        for wrong in spoiled(array):
            changed = {**arrays, name: wrong}
            if name in ("screen.columns", "screen.frames"):
                changed = with_valid_checksums(changed)
            with transaction.writing(tmp_path / "b.csx", create=True) as folder:
                file = ArrayFile.write(folder, ".shard", changed)
                transaction.commit(folder, [Shard(file, shard.contents._replace(removed=0))])
            try:
                answers(Library.open(folder))
            except ChemsearchError:
                refused += 1
            complaint(folder)
    assert refused > 3 * len(arrays)


def test_an_array_of_objects_is_refused(tmp_path):
    file = ArrayFile.write(tmp_path, ".shard", {"a": np.zeros(4, np.int64)})
    data = file.path.read_bytes().replace(b'"<i8"', b'"|O8"')
    file.path.write_bytes(data)
    head = data[: 16 + int.from_bytes(data[8:16], "little")]
    with pytest.raises(ChemsearchError, match="malformed"):
        ArrayFile(tmp_path, file.stamp._replace(checksum=checksum(head)))["a"]


def rewrite_manifest(index, change):
    body = json.loads((index / "manifest.json").read_text())
    del body["checksum"]
    change(body)
    body["checksum"] = manifest._checksum_of(body)
    (index / "manifest.json").write_text(json.dumps(body))


def test_a_manifest_cannot_name_a_file_outside_its_folder(index, tmp_path):
    shutil.copy(first_shard(index).arrays.path, tmp_path / "outside")
    rewrite_manifest(index, lambda body: body["shards"][0]["file"].update(name="../outside"))
    with pytest.raises(ChemsearchError, match="malformed"):
        Library.open(index)


def test_a_newer_format_names_the_remedy(index):
    rewrite_manifest(index, lambda body: body.update(format=3, shards="something new"))
    with pytest.raises(ChemsearchError, match=r"format 3.*Upgrade chemsearch"):
        Library.open(index)


def test_an_index_from_another_rdkit_opens_and_says_what_might_differ(index):
    expected = answers(Library.open(index))
    rewrite_manifest(index, lambda body: body["shards"][0].update(rdkit=["2019.03.1"]))
    with pytest.warns(ChemsearchWarning, match=r"RDKit 2019\.03\.1.*aromaticity"):
        assert answers(Library.open(index)) == expected
