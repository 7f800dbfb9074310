"""Our best product is a distribution, sees nothing that it should not, and uses its experts."""

import numpy as np
import pytest

import ngramlab as ng
from ngramlab.experiments import experts, products
from tests.helpers import zipf_text

TRAIN, VALID, TEST = (ng.Corpus(zipf_text(n, 40, seed)) for seed, n in enumerate((300, 150, 20)))


@pytest.fixture(scope="module")
def models():
    with ng.quietly():
        return products.best_products(ng.datasets.Splits(TRAIN, VALID, TEST), 2, 2, 0)


def test_each_score_comes_from_a_distribution_that_saw_only_the_past(models):
    for (reach, _), model in models.items():
        logs = model.log_probs(TEST)
        assert products._is_sound(model, TEST, logs, reach == "window")
        assert not products._is_sound(model, TEST, logs + 0.01, reach == "window")


def test_only_the_models_with_memory_notice_the_order_of_the_sentences(models):
    for (reach, _), model in models.items():
        backwards = model.perplexity(TEST.take(np.arange(len(TEST))[::-1]))
        assert (backwards == pytest.approx(model.perplexity(TEST), rel=1e-5)) == (reach == "window")


def test_memory_is_emptied_between_documents(models):
    model = models["memory", "product"]
    both = model.log_probs(TEST.with_documents([0] * 10 + [1] * 10))
    second = model.log_probs(TEST.take(np.arange(10, 20)))
    assert both[-len(second) :] == pytest.approx(second, abs=1e-4)


def test_the_first_expert_is_the_blend(models):
    product = models["memory", "product"]
    stream = product.table_.symbols.encode(TEST)
    words = TEST.encode(product.vocabulary)
    tokens = np.arange(len(words))
    [(_, scores)] = product.experts_.read(stream, [tokens])
    assert scores[0][tokens, words] == pytest.approx(product.blend.log_probs(TEST), abs=1e-5)
    assert not product.gates_[0, :, -experts.MEMORY_EXPERTS :].any()


def test_the_recorded_figures_were_checked():
    assert ng.experiments.recorded("penn_treebank_best_products")["is_sound"].all()
