import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngramlab as ng
from ngramlab.formats import saved
from tests.helpers import TOY, examples

FIXTURES = Path(__file__).with_name("fixtures")


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    ng.PartialLowRank(3, (2, 2), restarts=1).fit(TOY).save(
        path := tmp_path_factory.mktemp("saved") / "good"
    )
    return path


def rewritten(good, target, change):
    with zipfile.ZipFile(good) as source, zipfile.ZipFile(target, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, change(name, source.read(name)))
    return target


@pytest.mark.parametrize("version", range(1, saved.VERSION + 1))
def test_files_of_every_format_version_load_whole(version):
    """The fixtures are never written again. A new version adds a folder of its own."""
    folder = FIXTURES / f"version{version}"
    expected = json.loads((folder / "scores.json").read_text("utf-8"))
    assert len(expected) == len(list(folder.glob("*.ngram"))) > 0
    for name, entry in expected.items():
        model = ng.load(folder / name)
        data = ng.Pairs(*entry["pairs"]) if "pairs" in entry else entry["text"]
        assert model.log_probs(data) == pytest.approx(entry["log_probs"], abs=1e-9)
        assert set(entry["fitted"]) <= set(vars(model))


def test_a_file_of_version_1_reads_strings_at_white_space():
    model = ng.load(FIXTURES / "version1" / "kneser-ney.ngram")
    assert model.tokenizer("The fox, too.") == ["The", "fox,", "too."]


def test_what_was_learnt_is_kept(good):
    model, loaded = ng.PartialLowRank(3, (2, 2), restarts=1).fit(TOY), ng.load(good)
    assert loaded.get_params() == model.get_params() and loaded.history_.equals(model.history_)
    assert loaded.factors().W.equals(model.factors().W)


def test_a_newer_file_says_to_upgrade(good, tmp_path):
    newer = rewritten(
        good, tmp_path / "newer", lambda _, data: data.replace(b'"version": 2', b'"version": 99')
    )
    with pytest.raises(ValueError, match="format version 99.*Upgrade"):
        ng.load(newer)


@pytest.mark.parametrize(
    "bad", [np.array([print], dtype=object), np.array([10**9], np.int32)], ids=["pickle", "index"]
)
def test_a_pickle_or_a_wild_index_is_refused(good, tmp_path, bad):
    np.save(buffer := io.BytesIO(), bad)
    with pytest.raises(ValueError, match="damaged"):
        ng.load(
            rewritten(
                good,
                tmp_path / "bad",
                lambda name, data: buffer.getvalue() if name == "1.npy" else data,
            )
        )


@settings(max_examples=examples(200))
@given(st.floats(0, 1, exclude_max=True), st.integers(1, 255), st.booleans())
def test_damage_is_reported_or_harmless(good, where, flip, cut):
    content = bytearray(good.read_bytes())
    at = int(where * len(content))
    content[at] ^= flip
    (path := good.with_name("damaged")).write_bytes(content[:at] if cut else content)
    try:
        model = ng.load(path)
    except ValueError as error:
        assert "is damaged" in str(error)
    else:
        assert np.array_equal(model.log_probs(TOY), ng.load(good).log_probs(TOY))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    (path := tmp_path / "model").write_text("the old one")

    def full_disk(*_, **__):
        raise OSError("No space left")

    monkeypatch.setattr(np.lib.format, "write_array", full_disk)
    with pytest.raises(OSError, match="No space"):
        ng.AddK().fit(TOY).save(path)
    assert path.read_text() == "the old one" and list(tmp_path.iterdir()) == [path]
    with pytest.raises(ValueError, match="folder does not exist"):
        ng.AddK().fit(TOY).save(tmp_path / "no" / "model")


@pytest.mark.parametrize("field", ["kept", "freed", "starting_mixture", "base"])
@pytest.mark.parametrize(
    "spoil", [lambda a: np.concatenate([a, a]), lambda a: a * np.nan], ids=["size", "nan"]
)
def test_a_chain_that_does_not_suit_its_tables_is_refused(good, tmp_path, field, spoil):
    model = ng.load(good)
    part = model.chains_[0] if field == "base" else model.chains_[0].levels[1]
    vars(part)[field] = spoil(getattr(part, field))
    model.save(tmp_path / "spoilt")
    with pytest.raises(ValueError, match="damaged"):
        ng.load(tmp_path / "spoilt")
