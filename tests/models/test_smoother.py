"""A smoother written in a few lines has all that the library's own have."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngramlab as ng
from ngramlab.models.base import Model
from ngramlab.models.levels import Chain, Level, discounted, uniform
from tests.helpers import TOY, textbook_model, texts, zipf_text


class SquareRoot(ng.Smoother):
    def counts(self, text):
        return ng.continuation_counts(text)

    def given_up(self, counts):
        return counts**0.5 / 2


def smoother(rule, order=2, **more):
    return type("Mine", (ng.Smoother,), {"given_up": lambda _, c: rule(c), **more})(order)


@given(texts, texts, st.integers(1, 4), st.booleans())
def test_it_is_the_recursion_that_it_says(train, test, order, interpolate):
    expected = textbook_model(train, order, lambda _, c: (c, c**0.5 / 2), True, interpolate)
    assert SquareRoot(order, interpolate).fit(train).log_probs(test) == pytest.approx(
        expected(test)
    )


@given(texts, texts, st.integers(1, 4))
def test_textbook_absolute_discounting(train, test, order):
    expected = textbook_model(train, order, lambda _, c: (c, 0.75), False)(test)
    for model in (
        ng.InterpolatedAbsoluteDiscounting(order, discount=0.75),
        smoother(lambda _: 0.75, order),
    ):
        assert model.fit(train).log_probs(test) == pytest.approx(expected)


def test_it_has_everything(tmp_path):
    text = zipf_text()
    model = SquareRoot(3).fit(text)
    assert model.explain("w1", "w0 w7").probability == pytest.approx(model.prob("w1", "w0 w7"))
    assert set(model.generate(seed=0).split()) <= set(model.vocabulary)
    assert ng.compare([SquareRoot(3)], text, text)["perplexity"][0] == pytest.approx(
        model.perplexity(text)
    )
    model.to_arpa(tmp_path / "arpa")
    model.save(tmp_path / "saved")
    for other in (ng.read_arpa(tmp_path / "arpa"), ng.load(tmp_path / "saved")):
        assert other.log_probs(text) == pytest.approx(model.log_probs(text), abs=1e-5)


def test_a_table_of_discounts_is_an_expectation_on_weighted_text():
    text, curve = ng.Corpus(zipf_text(), np.linspace(0, 1, 300)), [0.5, 1.0, 1.3, 2.0]
    mine = smoother(lambda c: c.look_up(curve), 3, counts=SquareRoot.counts).fit(text)
    assert mine.log_probs(text) == pytest.approx(
        ng.KneserNey(3, discount=[curve] * 3).fit(text).log_probs(text)
    )


def test_counts_of_ones_own_and_no_harm_to_the_shared_ones():
    text = ng.Corpus(TOY * 3)
    binary = smoother(lambda c: c / 2, counts=lambda _, t: [np.sign(c) for c in ng.raw_counts(t)])
    assert binary.fit(text).prob("fox", "red") == pytest.approx(0.25 + 0.5 * (0.125 + 0.1))
    assert smoother(lambda c: c).fit(text).prob("fox", "red") == pytest.approx(1 / 5)
    assert ng.MaximumLikelihood().fit(text).prob("fox", "red") == 0.5


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda c: 1.5, r"takes 1.5 from the 1-gram 'fox', whose count is 1\..*np.minimum"),
        (lambda c: c - 1.5, "takes -0.5 .*wrong sign"),
        (lambda c: 0 / (c - 1), "takes nan"),
        (lambda c: None, "returned nothing"),
        (lambda c: [0.5, 0.5], "one for each of the 5 counts"),
        (lambda c: 0.5 if c == 1 else 0.75, "np.where"),
        (lambda c: c.__isub__(1), "read-only"),
    ],
    ids=range(7),
)
def test_a_mistake_is_explained(rule, message):
    with pytest.raises(ValueError, match=message):
        smoother(rule).fit(TOY)


def test_a_model_written_on_the_levels_themselves_still_works():
    class Direct(Model):
        def _estimate(self, training):
            pairs = zip(training.table.orders, training.counts(), strict=True)
            levels = [discounted(g, c.mean, c.mean**0.5 / 2) for g, c in pairs]
            return [Chain(tuple(levels), uniform(training.table), alone=False)]

    model = Direct().fit(TOY)
    assert model.log_probs(TOY) == pytest.approx(
        smoother(lambda c: c**0.5 / 2).fit(TOY).log_probs(TOY)
    )
    chain = replace(model.chains_[0], alone=True)
    level = Level(chain.levels[0].kept, chain.levels[0].freed, entrance=np.full((1, 1), 2))
    assert chain.alone and chain.one_order_only and level.entrance == level.starting_mixture == 2
