"""A setting that is accepted takes effect, or else is refused."""

import numpy as np
import pytest

import ngramlab as ng
from ngramlab.models.levels import Chain, Level, uniform
from tests.helpers import no_warnings, zipf_text

TEXT = zipf_text(60, 12)


def test_a_vocabulary_as_long_as_the_text_is_still_a_vocabulary():
    text = ["ash elm", "elm oak", "oak yew", "yew ash"]
    with no_warnings():
        for words in (["ash", "elm", "ash", "elm"], ["ash", "elm", "elm", "elm"]):
            model = ng.AddK().fit(text, vocabulary=words)
            assert set(model.vocabulary) == {"ash", "elm", "</s>", "<unk>"}
        for labels in (["ash", "elm", "ash", "elm"], ["good", "bad", "fair", "good"]):
            assert len(ng.AddK().fit(text, labels).vocabulary) == 6
    with pytest.warns(ng.ReadingWarning, match="vocabulary="):
        assert len(ng.AddK().fit(text, ["ash", "elm", "oak", "ash"]).vocabulary) == 5


class InTheClass(ng.Smoother):
    d = 0.5

    def given_up(self, counts):
        return self.d


class InTheConstructor(InTheClass):
    def __init__(self, order=2):
        super().__init__(order)
        self.d = order / 4


@pytest.mark.parametrize("kind", [InTheClass, InTheConstructor])
def test_an_attribute_set_by_hand_is_used_by_fit_compare_and_cache(kind):
    model = kind()
    model.d = 0.9
    expected = ng.InterpolatedAbsoluteDiscounting(2, discount=0.9).fit(TEXT).perplexity(TEXT)
    assert ng.compare([model], TEXT, TEXT)["perplexity"][0] == pytest.approx(expected)
    assert ng.Cache(model).fit(TEXT).model_.perplexity(TEXT) == pytest.approx(expected)
    assert model.fit(TEXT).fit(TEXT).perplexity(TEXT) == pytest.approx(expected)


def test_what_the_constructor_or_the_fit_sets_is_no_setting():
    assert InTheConstructor(2).clone(order=3).d == 0.75

    class Learning(InTheClass):
        def learn(self, counts, text):
            self.d = self.d / 2

    assert Learning().fit(TEXT).fit(TEXT).d == 0.25


@pytest.mark.parametrize(
    "model", [ng.Cache(ng.AddK(2)), ng.Mixture([ng.AddK(2)]), ng.LogLinear([ng.AddK(2)])]
)
def test_an_order_that_follows_from_the_parts_cannot_be_assigned(model):
    with pytest.raises(AttributeError, match="set_params"):
        model.order = 3


ESTIMATORS = [
    kind
    for kind in map(ng.__dict__.get, ng.__all__)
    if isinstance(kind, type) and issubclass(kind, ng.Model)
    if kind not in (ng.Model, ng.Smoother, ng.Cache, ng.Mixture, ng.LogLinear, ng.ArpaModel)
]


@pytest.mark.parametrize("base", ESTIMATORS)
def test_given_up_is_called_or_refused(base):
    calls = []
    model = type("Mine", (base,), {"given_up": lambda _, counts: calls.append(1) or 0.5})()
    if issubclass(base, ng.Smoother):
        model.fit(TEXT)
        assert calls
        return
    with pytest.raises(ValueError, match="never calls") as refusal:
        model.fit(TEXT)
    named = {kind for kind in ESTIMATORS if f" {kind.__name__}" in str(refusal.value)}
    assert named == {kind for kind in ESTIMATORS if issubclass(kind, ng.Smoother)}


def test_a_grid_search_reaches_the_model_under_a_cache():
    from sklearn.model_selection import GridSearchCV

    cache = ng.Cache(ng.AddK(2), "words")
    assert cache.get_params()["model__order"] == 2
    assert "model__order" not in cache.get_params(deep=False)
    assert repr(ng.Cache(**cache.get_params())) == repr(cache)
    search = GridSearchCV(cache, {"model__k": [0.1, 1000]}, cv=2, error_score="raise").fit(TEXT)
    assert len(set(search.cv_results_["mean_test_score"])) == 2
    assert search.best_estimator_.model_.k == search.best_params_["model__k"]
    with pytest.raises(TypeError, match="model__k"):
        ng.Cache(ng.AddK(2), k=1)


@pytest.mark.parametrize("array", ["kept", "freed", "base"])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_value_that_is_not_finite_is_refused_wherever_it_is(array, value):
    class Broken(ng.Model):
        def _estimate(self, training):
            orders = training.table.orders
            levels = [Level.plain(np.zeros(len(g)), np.ones(g.n_rows)) for g in orders]
            chain = Chain(tuple(levels), uniform(training.table))
            getattr(chain if array == "base" else levels[-1], array)[-1] = value
            return [chain]

    with pytest.raises(ValueError, match="NaN or infinity"):
        Broken().fit(TEXT)
