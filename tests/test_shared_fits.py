"""A kept fit is taken only for the very call that made it."""

import pytest

import ngramlab as ng
from tests import shared_fits
from tests.helpers import zipf_text

TEXT = zipf_text(40)


@pytest.fixture
def fitted(monkeypatch):
    """The models that were really fitted. Every fit counts as slow."""
    monkeypatch.setattr(shared_fits, "SLOW", -1)
    return []


def fit_in(folder, fitted, may_take=True):
    def fit(model, *arguments, **named):
        fitted.append(model)
        return model.fit(*arguments, **named)

    return shared_fits.sharing(fit, folder, may_take)


def test_the_same_call_takes_the_kept_model(tmp_path, fitted):
    fit = fit_in(tmp_path, fitted)
    first = fit(ng.PartialLowRank(3), TEXT)
    second = fit(ng.PartialLowRank(3), TEXT)
    assert fitted == [first]
    assert list(second.log_probs(TEXT)) == list(first.log_probs(TEXT))


def test_a_main_run_and_any_change_fit_again(tmp_path, fitted):
    fit = fit_in(tmp_path, fitted)
    fit(ng.PartialLowRank(3), TEXT)
    fit_in(tmp_path, fitted, may_take=False)(ng.PartialLowRank(3), TEXT)
    fit(ng.PartialLowRank(3, seed=1), TEXT)
    fit(ng.PartialLowRank(3), TEXT[1:])
    fit(ng.PartialLowRank(3), TEXT, valid=TEXT)
    assert len(fitted) == 5


def test_nothing_that_a_lesson_defines_is_kept(tmp_path, fitted, monkeypatch):
    mine = type("Mine", (ng.WittenBell,), {"__module__": "__main__"})
    monkeypatch.setattr("__main__.Mine", mine, raising=False)
    fit = fit_in(tmp_path, fitted)
    fit(mine(), TEXT)
    fit(ng.WittenBell(), ng.parse_text("red fox", tokenizer=lambda line: line.split()))
    fit(ng.WittenBell(), (sentence for sentence in TEXT))
    assert len(fitted) == 3
    assert not list(tmp_path.iterdir())
