"""Our own figures: every record against the code, and the README's against a new run."""

import re

import numpy as np
import pytest

import ngramlab as ng
from ngramlab.experiments import records
from tests.helpers import ROOT

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", records.RECORDS)
def test_a_records_small_case_still_gives_what_it_gave(name, monkeypatch):
    """If not, the code has changed since: run `ngramlab record` again."""
    if name == "lstm_noising":
        pytest.importorskip("torch")
    if name.startswith("gpt2"):
        pytest.importorskip("transformers")
        monkeypatch.delenv("NGRAMLAB_OFFLINE")
    try:
        today = records._small_case(name)
    except ValueError as error:
        if "NGRAMLAB_OFFLINE" not in str(error):
            raise
        pytest.skip("its corpora are not on this machine")
    stored = records._stored(name)["case"]
    assert list(today) == list(stored) != []
    for column, figures in today.items():
        ours, theirs = (np.array(each, float) for each in (figures, stored[column]))
        # The figures are stored with five decimals, so a small one may round the other way.
        assert ours == pytest.approx(theirs, rel=0.003, abs=2e-5, nan_ok=True), column


def test_the_readmes_perplexities():
    ptb, readme = ng.datasets.penn_treebank(), (ROOT / "README.md").read_text("utf-8")
    best = ng.experiments.best_penn_treebank()

    def remembering(model, **options):
        return ng.Cache(model, **options).fit(ptb.train, valid=ptb.valid)

    models = {
        "KneserNey(5)": lambda: ng.KneserNey(5).fit(ptb.train),
        "PartialLowRank(5)": lambda: ng.PartialLowRank(5).fit(ptb.train),
        "best_penn_treebank()": lambda: best,
        "Cache(PartialLowRank(5))": lambda: remembering(ng.PartialLowRank(5)),
        "best_with_memory()": lambda: remembering(best, refit=False),
    }
    stated = dict(
        re.findall(r"(?m)^\| `(?:ng\.experiments\.)?([^`]+)`[^|]*\| ([\d.]+) \|$", readme)
    )
    # The best product takes eight minutes, so its figures are compared with its record.
    products = ng.experiments.recorded("penn_treebank_best_products").set_index(["reach", "model"])
    for name, reach in {"best_product(window=True)": "window", "best_product()": "memory"}.items():
        assert stated.pop(name) == f"{products['test'][reach, 'product under a Cache']:.1f}"
    assert set(stated) == set(models)
    for name, fit in models.items():
        model = fit()
        assert model.perplexity(ptb.test) == pytest.approx(float(stated[name]), abs=0.15), name

    # The figure with memory is too good to take on trust: far into a text, its bets still sum to one.
    text = ptb.test.head(1500)
    tokens, scores = ["<s>", *text.tokens()], np.exp(model.log_probs(text))
    for t in range(1, len(scores), 97):
        history = [
            part
            for token in tokens[:t]
            for part in ([token, "<s>"] if token == "</s>" else [token])
        ]
        probs = model.distribution(history)
        assert (probs.sum(), probs[tokens[t]]) == pytest.approx((1, scores[t - 1]), rel=1e-8)
