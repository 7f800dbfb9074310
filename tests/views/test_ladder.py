"""The closing project's ladder."""

import numpy as np
import pytest

import ngramlab as ng
from ngramlab.views import Ladder
from tests.charts import tables


def discounting(share):
    class Mine(ng.Smoother):
        def given_up(self, counts):
            return share * np.ones(len(counts))

    return Mine(2)


@pytest.fixture
def ladder(monkeypatch):
    monkeypatch.setattr("ngramlab.views.exercises.ladder._FINISHED", {})
    return Ladder(ng.datasets.genesis().head(5000), order=2)


def test_the_ladder_tunes_on_validation_text_and_tests_once(ladder):
    tried, best = ladder.tune(discounting, share=[0.1, 0.7, 3])
    assert tried["share"].tolist() == [0.7, 0.1, 3] and "takes 3" in tried["note"].iloc[-1]
    assert "validation" in repr(ladder.place(best)) and "test text" in repr(
        final := ladder.finish(best)
    )
    assert "no test" in repr(ladder.finish(discounting(0.5)))
    assert ladder.finish(discounting(0.7)) is final
    again = Ladder(ng.datasets.genesis().head(5000), order=2)
    assert "no test" in repr(again.finish(discounting(0.5)))
    assert again.finish(discounting(0.7)) is final


def test_the_ladder_takes_one_value_for_a_setting_and_names_both_neighbours(ladder):
    tried, best = ladder.tune(discounting, share=0.3)
    assert tried["share"].tolist() == [0.3]
    title = ladder.place(best).spec["title"]
    assert "ahead of add-k" in title["text"]
    assert "ahead of add-k" in title["subtitle"][0] and "behind" in title["subtitle"][1]


def test_the_ladder_takes_only_distributions(ladder):
    assert ladder.check(discounting(0.5)).status == "right"
    assert "gets 0" in repr(ladder.finish(discounting(0)))
    assert "add up to" in repr(ladder.place(ng.StupidBackoff(2)))
    assert "level with Kneser-Ney" in repr(ladder.finish(ng.KneserNey(2)))
    with pytest.raises(ValueError, match="order=2"):
        ladder.place(ng.KneserNey(3))


def test_tuning_passes_on_the_hint_about_arrays(ladder):
    class Mine(ng.Smoother):
        def given_up(self, counts):
            return 0.5 if counts == 1 else 0.9

    with pytest.raises(ValueError, match=r"np\.where"):
        ladder.tune(Mine, order=[2])


@pytest.mark.parametrize(
    "method", ["prob", "distribution", "log_probs", "score_samples", "cross_entropy", "perplexity"]
)
def test_a_model_whose_methods_disagree_is_refused(ladder, method):
    def changed(self, *arguments):
        honest = getattr(ng.WittenBell, method)(self, *arguments)
        if method == "distribution":
            return 0.9 * honest + 0.1 / len(honest)
        return 0.9 * honest

    model = type("Mine", (ng.WittenBell,), {method: changed})(2)
    for verdict in (ladder.check(model), ladder.place(model), ladder.finish(model)):
        assert verdict.status == "wrong" and method in verdict.message


@pytest.mark.whole
def test_a_model_that_overrides_its_methods_alike_is_scored_by_them(ladder):
    class HalfUnknown(ng.WittenBell):
        """Half of the mass goes to <unk>, which leaves the fair perplexity as it was."""

        def prob(self, word, context=()):
            is_unknown = word == "<unk>" or word not in self.vocabulary
            return (super().prob(word, context) + is_unknown) / 2

        def distribution(self, context=()):
            probs = super().distribution(context)
            return (probs + (probs.index == "<unk>")) / 2

        def log_probs(self, data):
            is_unknown = [token not in self.vocabulary for token in data.tokens()]
            return np.log((np.exp(super().log_probs(data)) + is_unknown) / 2)

    assert "level with Witten-Bell" in repr(ladder.place(HalfUnknown(2)))


def test_a_cache_may_read_the_earlier_sentences(ladder):
    assert ladder.check(ng.Cache(ng.KneserNey(2), "words", rank=1)).status == "right"


def test_a_mixture_is_placed_with_the_weights_that_it_was_given(ladder):
    data = ng.datasets.genesis().head(5000)
    parts = [ng.AddK(1).fit(data.train), ng.KneserNey(2).fit(data.train)]
    mixture = ng.mix(parts, valid=data.valid)
    bars = next(iter(tables(ladder.place(mixture).to_dict()))).set_index("label")
    fair = ng.compare([mixture], None, data.valid)["perplexity_fair"][0]
    assert bars["value"]["your model"] == pytest.approx(fair, rel=1e-3)
    with pytest.raises(ValueError, match="vocabulary"):
        ladder.place(ng.mix([*parts, ng.AddK(2).fit(data.test)]))


def test_a_cache_keeps_the_gate_that_it_fitted_on_validation_text(ladder):
    data = ng.datasets.genesis().head(5000)
    cache = ng.Cache(ng.KneserNey(2), "words", rank=1).fit(data.train, valid=data.valid)
    rungs = tables(ladder.place(cache).spec)[0].set_index("label")["value"]
    expected = ng.compare([cache], None, data.valid)["perplexity_fair"][0]
    assert np.isclose(rungs, expected).sum() == 1


@pytest.mark.whole
def test_a_product_meets_one_more_rung(ladder):
    data = ng.datasets.genesis().head(5000)
    parts = [ng.KneserNey(2).fit(data.train), ng.AddK(1).fit(data.train)]
    product = ng.log_linear(parts, [1, -0.1])
    rungs = tables(ladder.place(product).spec)[0].set_index("label")["value"]
    fair = ng.compare([product], None, data.valid.head(3000))["perplexity_fair"][0]
    assert rungs["your model"] == pytest.approx(fair, rel=1e-3)
    assert set(rungs.index) - set(ladder.rungs) == {"your model", "Partial Low-Rank in a product"}
    assert "in a product" in str(ladder.finish(ng.mix([product, parts[0]])).spec)
