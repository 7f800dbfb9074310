"""The records of GPT-2, and the network itself. The slow tests need the extra `transformers`."""

import os
import socket
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngramlab as ng
from ngramlab.experiments import network
from ngramlab.views.lessons import lesson18, lesson18_network
from tests.exercises import SOURCES
from tools import build_lessons

ODD_TEXT = "Naïve <b>$x$</b> 日本語 🦊 <|endoftext|> </s> <unk>\r\n\n  two  spaces , here."


def test_the_recorded_prompts_are_as_the_lesson_describes_them():
    prompts = ng.experiments.recorded("gpt2_francisco")
    examples = prompts.dropna(subset="prompt")
    assert len(examples) == 18
    for row in examples.itertuples():
        *pairs, (last,) = (tuple(pair.split()) for pair in row.prompt.split(","))
        varied, fixed = ([x for x, y in pairs if y == word] for word in row.words)
        assert len(pairs) == 30
        assert (len(varied), len(fixed)) == (4 if row.test == "rarer" else 8, 8)
        assert len(set(varied)) == row.contexts
        assert len(set(fixed)) == (8 if row.test == "equal contexts" else 1)
        assert row.prompt.replace(",", "").split().count(last) == (
            9 if row.test == "own context" else 1
        )
        latest = [y for _, y in pairs if y in row.words][-1]
        assert row.latest == ("varied" if latest == row.words[0] else "fixed")
    for _, rows in prompts[prompts["test"] != "rarer"].groupby(["test", "contexts"]):
        assert Counter(rows["latest"]) == {"varied": 50, "fixed": 50}


def test_the_recorded_missing_mass_is_near_its_expectation():
    unseen = ng.experiments.recorded("gpt2_missing_mass").query("r == 0")
    for row in unseen.itertuples():
        p = np.arange(1, 3001) ** -row.exponent
        p /= p.sum()
        assert row.truth == pytest.approx(p @ (1 - p) ** row.n, abs=0.02)
        assert row.words == pytest.approx(np.sum((1 - p) ** row.n), abs=4)


def test_the_recorded_tokens_fit_the_address():
    _, test = lesson18.Experiments().probabilities()
    address = " ".join(ng.datasets.addresses(2024, 2024)["text"][0].split())
    assert address.startswith("".join(test["token"]))
    # GPT-2's tokens take the space before a word, so a wrong length would put one inside a token.
    assert not test["token"].str.contains(r"\S ").any()


@pytest.mark.parametrize(("size", "has_interval"), [(3, False), (200, True)])
def test_a_text_too_short_for_a_confidence_interval_gets_none(size, has_interval):
    test = lesson18.Experiments().probabilities()[1].head(size)
    halves = -np.log2((test["GPT-2"] + test["Kneser-Ney"]) / 2)
    shown = lesson18.mixing_table(test, {"halves": halves})._repr_html_()
    assert ("% to " in shown) == has_interval
    assert ("too few tokens" in shown) != has_interval


@given(st.text(min_size=1), st.data())
def test_any_cut_of_a_text_into_bytes_gives_the_text_back(text, data):
    size = len(text.encode())
    ends = sorted({size, *data.draw(st.lists(st.integers(1, size)))})
    assert "".join(lesson18_network._cut(text, np.diff([0, *ends]))) == text


def test_without_the_extra_the_lesson_says_so_and_uses_the_records(monkeypatch):
    monkeypatch.setitem(sys.modules, "transformers", None)
    network.load.cache_clear()
    told = []
    monkeypatch.setattr(lesson18_network, "_tell", told.append)
    with pytest.raises(ValueError, match=r"pip install .*\[transformers\]"):
        ng.experiments.gpt2_francisco()
    gpt2 = lesson18.Experiments(live=True, text="My own text.")
    assert "[transformers]" in told[0]
    assert gpt2.result("copying").attrs["command"] == "ngramlab record gpt2_copying"
    lesson18.Experiments(text="My own text.")
    assert "live=True" in told[1]


@pytest.fixture
def gpt2(monkeypatch):
    pytest.importorskip("transformers")
    monkeypatch.delenv("NGRAMLAB_OFFLINE")
    return network.load(network.GPT2)


@pytest.mark.slow
def test_surprisals_agree_with_the_networks_own_loss(gpt2):
    import torch

    ids = gpt2.encode(ng.datasets.genesis_text()[:6000])[:1030]
    bits = gpt2.bits(ids)
    # The first 300 tokens take two passes. The last six have a window that has moved on.
    for start, first, end in ((0, 0, 300), (256, 1024, 1030)):
        inputs = torch.tensor([[50256, *ids[start:end]]])
        labels = inputs.clone()
        labels[0, : 1 + first - start] = -100
        with torch.inference_mode():
            loss = gpt2._model(inputs, labels=labels).loss.item()
        assert bits[first:end].mean() == pytest.approx(loss / np.log(2), rel=1e-4)


@pytest.mark.slow
def test_tokens_account_for_every_byte(gpt2):
    ids = gpt2.encode(ODD_TEXT)
    assert gpt2.decode(ids) == ODD_TEXT
    assert sum(gpt2.lengths(ids)) == len(ODD_TEXT.encode())
    assert 50256 not in ids


@pytest.mark.slow
def test_a_failed_download_is_explained(tmp_path):
    pytest.importorskip("transformers")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))  # It does not listen, so every connection is refused.
        settings = {
            "HF_ENDPOINT": f"http://127.0.0.1:{unused.getsockname()[1]}",
            "HF_HOME": str(tmp_path),
            "NGRAMLAB_OFFLINE": "0",
            "no_proxy": "127.0.0.1",
        }
        # The client would pause for most of a minute between its tries.
        script = "import time, ngramlab.cli; time.sleep = lambda _: 0; exit(ngramlab.cli.main())"
        command = [sys.executable, "-c", script, "record", "gpt2_copying", "--to", tmp_path]
        done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode != 0
    assert "could not be downloaded" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_the_lesson_runs_live_on_a_text_of_ones_own(gpt2, monkeypatch):
    small = {
        "francisco": {"contexts": [1, 8], "draws": 2},
        "missing_mass": {"exponents": [1.4], "sizes": [50, 200], "draws": 2},
        "surprisals": {"tokens": 300, "since": 2020},
        "copying": {"length": 5, "draws": 1, "since": 2020},
        "drafting": {"draft_lengths": [0, 8], "tokens": 6, "repeats": 1},
    }
    monkeypatch.setattr(lesson18_network, "_LIVE_SETTINGS", small)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.delenv("NGRAMLAB_STRICT")
    names = {}
    for cell in build_lessons.read_source(SOURCES["18"]).cells:
        if cell.cell_type == "code":
            exec(cell.source.replace('live=False, text=""', f"True, {ODD_TEXT!r}"), names)
    assert "".join(names["test"]["token"]) == " ".join(ODD_TEXT.split())
    assert names["passes"] == list(names["runs"]["passes"])
    assert "live network" in repr(lesson18.drafting_summary(names["runs"], 8))
