"""Compression, archives, and the limits on what they unpack to."""

import bz2
import gzip
import io
import lzma
import struct
import sys
import tarfile
import zipfile
import zlib

import inflate64
import pytest
import zstandard
from support.files import ids, read, sdf_record

from chemsearch.errors import ChemsearchError, ChemsearchWarning
from chemsearch.formats import limits

TEXT = "".join(f"{'C' * (number % 9)}O m{number}\n" for number in range(60)).encode()
IDS = [f"m{number}" for number in range(60)]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


CODECS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": zstandard.ZstdCompressor(write_checksum=True).compress,
}
WRAPPERS = {
    **CODECS,
    "zip": lambda data: zipped({"a.smi": data}),
    "tar.gz": lambda data: gzip.compress(tarred({"a.smi": data})),
    "gzip in zip": lambda data: zipped({"a.gz": gzip.compress(data)}),
    "zip in gzip": lambda data: gzip.compress(zipped({"a": data})),
}


@pytest.mark.parametrize("kind", WRAPPERS)
def test_wrappers_are_told_by_content(tmp_path, kind):
    assert ids(read(tmp_path, WRAPPERS[kind](TEXT), "misnamed.csv")) == IDS


def test_a_plain_file_with_the_suffix_of_a_compressed_one(tmp_path):
    assert ids(read(tmp_path, TEXT, "a.smi.gz")) == IDS


@pytest.mark.parametrize("kind", CODECS)
def test_joined_streams_are_all_read(tmp_path, kind):
    assert ids(read(tmp_path, CODECS[kind](TEXT) * 2 + bytes(8))) == IDS * 2


@pytest.mark.parametrize("kind", CODECS)
def test_a_damaged_second_stream_is_an_error(tmp_path, kind):
    whole = CODECS[kind](TEXT)
    with pytest.raises(ChemsearchError, match=f"{kind} data is damaged"):
        read(tmp_path, whole + b"?" + whole[1:])


@pytest.mark.parametrize("kind", WRAPPERS)
def test_a_truncated_file_is_an_error_wherever_it_ends(tmp_path, kind):
    whole = WRAPPERS[kind](TEXT)
    for size in range(10, len(whole)):
        with pytest.raises(ChemsearchError, match="truncated"):
            read(tmp_path, whole[:size])


@pytest.mark.parametrize("size", [600, 1536, 1600])
def test_a_tar_archive_cut_in_or_between_members_is_an_error(tmp_path, size):
    with pytest.raises(ChemsearchError, match="truncated"):
        read(tmp_path, tarred({"a.smi": TEXT, "b.smi": TEXT})[:size])


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_gives_its_molecule_files_and_names_the_rest(tmp_path, pack):
    members = {
        "README.txt": b"Thank you for your order.\n",
        "plates/a.sdf": sdf_record("a").encode(),
        "__MACOSX/plates/._a.sdf": b"\0\5\26\7",
        "b.csv": b"id,smiles\nb,CN\n",
    }
    with pytest.warns(ChemsearchWarning, match="skipped: .*README.txt") as caught:
        records = read(tmp_path, pack(members), "order")
    assert len(caught) == 1
    assert ids(records) == ["a", "b"]
    assert records[0].source == f"{tmp_path / 'order'}/plates/a.sdf"


def test_an_archive_without_molecules_is_an_error(tmp_path):
    with pytest.raises(ChemsearchError, match="empty archive"):
        read(tmp_path, zipped({}))
    with pytest.raises(ChemsearchError, match="found no column"):
        read(tmp_path, zipped({"README": "Thank you\n"}))


def test_archives_nested_too_deep_are_refused(tmp_path):
    data = TEXT
    for _ in range(limits.MAX_ARCHIVE_NESTING):
        data = gzip.compress(data)
    assert ids(read(tmp_path, data)) == IDS
    with pytest.raises(ChemsearchError, match="nested deeper"):
        read(tmp_path, gzip.compress(data))


@pytest.mark.parametrize("kind", CODECS)
def test_an_endless_line_is_refused_long_before_its_end(tmp_path, kind, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECORD_BYTES", 2**20)
    endless = CODECS[kind](b"C" * 2**21) * 100 + b"damage that is never reached"
    with pytest.raises(ChemsearchError, match="a line is longer than the limit of 1 MB"):
        read(tmp_path, endless)


@pytest.mark.parametrize("start", [sdf_record()[:-5], "HEADER    X\nATOM  \n"])
def test_an_endless_record_is_refused(tmp_path, start, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECORD_BYTES", 2**20)
    with pytest.raises(ChemsearchError, match="a record is longer than the limit"):
        read(tmp_path, start + "and on\n" * 300_000)


def test_truncated_utf16_is_an_error(tmp_path):
    with pytest.raises(ChemsearchError, match="UTF-16 text is damaged"):
        read(tmp_path, TEXT.decode().encode("utf-16")[:-1])


@pytest.mark.parametrize("pack", [zipped, tarred, lambda members: gzip.compress(tarred(members))])
def test_joined_archives_are_all_read(tmp_path, pack):
    joined = b"".join(pack({"a.smi": f"CO {name}\n".encode()}) for name in "abc")
    assert ids(read(tmp_path, joined)) == ["a", "b", "c"]


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize("cut_one", [0, 1])
def test_a_truncated_one_among_joined_archives_is_an_error(tmp_path, pack, cut_one):
    parts = [pack({"a.smi": TEXT})] * 2
    parts[cut_one] = parts[cut_one][: 200 if pack is zipped else 700]
    with pytest.raises(ChemsearchError, match="damaged or truncated"):
        read(tmp_path, b"".join(parts))


def test_a_link_in_a_tar_is_followed_or_named(tmp_path):
    buffer = io.BytesIO(tarred({"a.smi": b"CO a\n"}))
    with tarfile.open(fileobj=buffer, mode="a") as archive:
        for name, kind, target in [
            ("hard.smi", tarfile.LNKTYPE, "a.smi"),
            ("soft.smi", tarfile.SYMTYPE, "a.smi"),
            ("out.smi", tarfile.SYMTYPE, "../a.smi"),
            ("loop.smi", tarfile.SYMTYPE, "loop.smi"),
        ]:
            link = tarfile.TarInfo(name)
            link.type, link.linkname = kind, target
            archive.addfile(link)
    with pytest.warns(ChemsearchWarning, match="is a link to no file in the archive") as raised:
        records = read(tmp_path, buffer.getvalue())
    assert [one.source.rpartition("/")[2] for one in records] == ["a.smi", "hard.smi", "soft.smi"]
    assert len(raised) == 2


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zstandard.compress])
@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
def test_a_line_end_after_compressed_data_does_no_harm(tmp_path, pack, end):
    assert ids(read(tmp_path, (pack(TEXT) + end) * 2)) == IDS * 2


def test_zstd_with_a_long_window(tmp_path):
    settings = zstandard.ZstdCompressionParameters(window_log=31)
    packer = zstandard.ZstdCompressor(compression_params=settings).compressobj()
    data = packer.compress(TEXT) + packer.flush()
    assert zstandard.get_frame_parameters(data).window_size == 2**31
    assert ids(read(tmp_path, data)) == IDS


def zipped_by(method, packed, content):
    """Return a zip archive whose member is already packed."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("a.smi", packed)
    data = bytearray(buffer.getvalue())
    for start in (8, data.rfind(b"PK\x01\x02") + 10):
        struct.pack_into(
            "<H4xIII", data, start, method, zlib.crc32(content), len(packed), len(content)
        )
    return bytes(data)


def test_a_zip_as_windows_packs_large_files(tmp_path, monkeypatch):
    packer = inflate64.Deflater()
    packed = packer.deflate(TEXT * 1000) + packer.flush()
    assert ids(read(tmp_path, zipped_by(9, packed, TEXT * 1000))) == IDS * 1000
    with pytest.raises(ChemsearchError, match="damaged"):
        read(tmp_path, zipped_by(9, packed[:-20], TEXT * 1000))
    with pytest.raises(ChemsearchError, match="packed with PPMd; unpack it first"):
        read(tmp_path, zipped_by(98, packed, TEXT))
    monkeypatch.setitem(sys.modules, "inflate64", None)
    with pytest.raises(ChemsearchError, match="Deflate64 zip files need inflate64"):
        read(tmp_path, zipped_by(9, packed, TEXT))


def test_a_zip_from_which_a_member_was_taken_in_place_is_whole(tmp_path):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in "ab":
            archive.writestr(f"{name}.smi", f"CO {name}\n")
        del archive.filelist[0]
    assert ids(read(tmp_path, buffer.getvalue())) == ["b"]
