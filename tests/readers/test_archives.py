"""Archives that are larger than they look, and folders that hold more than text."""

import gzip
import io
import struct
import tarfile
import tracemalloc
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngramlab as ng
from ngramlab.readers import files
from tests.helpers import examples, no_warnings

TEXT = b"the tide turns\nthe boat waits\n"
EXPECTED = [("the", "tide", "turns"), ("the", "boat", "waits")]
METHODS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
VIDEO = b"\0\0\0\x18ftypmp42"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz") as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return packed.getvalue()


@pytest.mark.parametrize("method", METHODS)
def test_every_compression_method_is_read(method):
    content = zipped({"a.txt": TEXT * 2000}, method)
    assert list(ng.read_text(io.BytesIO(content))) == EXPECTED * 2000


@pytest.mark.parametrize("declared", [30_000_000, 100])
def test_bzip2_in_a_zip_is_refused_before_it_is_unpacked(declared, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10**6)
    size = 30_000_000
    content = zipped({"a.txt": b"a" * size}, zipfile.ZIP_BZIP2)
    content = content.replace(struct.pack("<I", size), struct.pack("<I", declared))
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="limit of 1 MB"):
            ng.read_text(io.BytesIO(content))
        assert tracemalloc.get_traced_memory()[1] < size / 3
    finally:
        tracemalloc.stop()


def test_large_and_damaged_files_in_a_folder_are_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10**6)
    (tmp_path / "a.txt").write_bytes(TEXT)
    (tmp_path / "film.mp4").write_bytes(VIDEO * 200_000)
    # Its first member is intact, and is left out with the rest.
    half = zipped({"1.txt": b"first", "2.txt": b"second"}, zipfile.ZIP_STORED)
    (tmp_path / "half.zip").write_bytes(half.replace(b"second", b"sekond"))
    (tmp_path / "short.gz").write_bytes(gzip.compress(TEXT)[:-9])
    with pytest.warns(ng.ReadingWarning, match=r"left out \(3\).*film.mp4.*half.zip.*short.gz"):
        assert list(ng.read_text(tmp_path)) == EXPECTED
    with pytest.raises(ValueError, match="half.zip is a damaged zip"):
        ng.read_text(tmp_path / "half.zip")


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_dots_in_a_path_do_not_hide_a_member(pack):
    members = {
        "../texts/a.txt": b"the tide turns",
        "./b.txt": b"the boat waits",
        "../.git/config": b"hidden",
        "..notes": b"hidden",
        "__MACOSX/b.txt": b"hidden",
    }
    with no_warnings():
        assert list(ng.read_text(io.BytesIO(pack(members)))) == EXPECTED


def test_a_hidden_folder_is_read_when_it_is_named(tmp_path):
    (tmp_path / ".texts").mkdir()
    (tmp_path / ".texts" / "a.txt").write_bytes(TEXT)
    (tmp_path / ".texts" / "empty.txt").touch()
    with no_warnings():
        assert list(ng.read_text(tmp_path / ".texts")) == EXPECTED


@pytest.mark.filterwarnings("ignore::ngramlab.ReadingWarning")
@settings(max_examples=examples(100))
@given(st.sampled_from(METHODS), st.integers(4, 110), st.integers(1, 9))
def test_no_damage_to_an_inner_archive_stops_the_read(method, at, lost):
    inner = zipped({"b.txt": TEXT}, method)
    content = zipped({"a.txt": TEXT, "b.zip": inner[:at] + inner[at + lost :]})
    assert list(ng.read_text(io.BytesIO(content))) in (EXPECTED, EXPECTED * 2)
