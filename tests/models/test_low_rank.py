"""Smoothed low rank, power low rank ensembles, contextual Good-Turing and noising."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngramlab as ng
from ngramlab import theory
from tests.helpers import texts, zipf_text


@given(texts, st.integers(1, 5), st.integers(0, 9))
def test_the_penalised_risk_never_rises(text, rank, seed):
    risk = ng.SmoothedLowRank(rank, "add-half", 25, seed).fit(text).history_["penalised_risk"]
    assert (np.diff(risk) < 1e-12).all()


def test_rank_one_is_the_add_half_unigram():
    text = zipf_text()
    assert ng.SmoothedLowRank(1, "add-half").fit(text).log_probs(text) == pytest.approx(
        ng.AddK(1).fit(text).log_probs(text)
    )


def test_held_out_data_finds_the_true_rank():
    pairs = ng.Pairs.from_counts(theory.low_rank_world(30, 3, "power-law").sample(20_000, seed=0))
    train, valid = pairs.split(0.7, seed=0)
    model = ng.SmoothedLowRank([1, 2, 3, 20], "add-half").fit(train, valid=valid)
    assert model.rank_ == 3 == model.factors().rank and len(model.selection_) == 4
    assert ng.SmoothedLowRank([1, 6], iterations=30).fit(zipf_text(1000)).rank_ == 6


@given(texts, st.integers(1, 4))
def test_the_ensemble_gives_kneser_ney_in_two_ways(text, order):
    def scores(model):
        return model.fit(text).log_probs([*text, ["b", "owl"]])

    assert scores(ng.PowerLowRankEnsemble(order, [], discount=0.7)) == pytest.approx(
        scores(ng.KneserNey(order, discount=0.7))
    )
    full = ng.PowerLowRankEnsemble(order, [0.6, 0.3], 50, 0.7)
    assert scores(full) == pytest.approx(scores(ng.KneserNey(order, discount=0.7**3)))


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize(("powers", "ranks"), [(0.5, 3), ((0.7, 0.2), ((5, 2), 1))])
def test_the_ensemble_keeps_the_marginal(order, powers, ranks):
    text = zipf_text(120)
    model = ng.PowerLowRankEnsemble(
        order, powers, ranks, 0.7, iterations=7, exact_marginal=True
    ).fit(text)
    assert all(level.low_rank for level in model.chains_[0].levels[1:3])
    contexts = [["<s>", *sentence[:t]] for sentence in text for t in range(len(sentence) + 1)]
    observed = ng.count_ngrams(text, 1)[1].count
    assert model.matrix(map(tuple, contexts)).sum().to_numpy() == pytest.approx(observed, abs=1e-8)
    assert ng.experiments.marginal_counts(model, ng.Corpus(text))[
        "implied"
    ].to_numpy() == pytest.approx(observed, abs=1e-8)


def test_the_ensemble_on_penn_treebank():
    ptb = ng.datasets.penn_treebank()
    assert ng.PowerLowRankEnsemble(2).fit(ptb.train).perplexity(ptb.test) <= 178


@pytest.mark.parametrize("binning", ["contexts", "pattern", "none"])
def test_contextual_good_turing_lies_between_the_formula_and_kneser_ney(binning):
    C = theory.power_law_world(3, 20_000, alpha=0.9).sample(9000, seed=0)
    stiff = theory.estimate(ng.ContextualGoodTuring(binning, strength=1e12), C)
    assert stiff == pytest.approx(theory.estimate(ng.KneserNey(), C), rel=1e-6)
    loose, formula = (
        theory.estimate(ng.ContextualGoodTuring(binning, strength=1e-9), C),
        theory.empirical_good_turing(C, binning),
    )
    well_filled = (C[0] <= 1) & (C[1:].sum(axis=0) == 0)
    ratios = loose[0, well_filled] / formula[0, well_filled]
    assert ratios.max() == pytest.approx(
        ratios.min(), rel=1e-6
    )  # equal, but for normalising the row


@pytest.mark.parametrize("scheme", ["unigram", "kneser-ney", "partial-low-rank"])
def test_noised_counts_approach_the_smoothed_model(scheme):
    corpus = ng.Corpus(zipf_text(60, 20))
    tokens = corpus.encode(corpus.vocabulary())
    size, x = tokens.max() + 1, int(tokens[1])
    pairs, words = ng.Pairs(tokens[:-1], tokens[1:]), ng.Vocabulary(range(size), closed=True)
    smoothed = {
        "unigram": 0.4 * ng.MaximumLikelihood(2).fit(pairs, words).distribution(x)
        + 0.6 * ng.MaximumLikelihood(1).fit(pairs, words).distribution(),
        "kneser-ney": ng.KneserNey(discount=0.6).fit(pairs, words).distribution(x),
        "partial-low-rank": ng.PartialLowRank(2, 3, 0.6, restarts=1)
        .fit(pairs, words)
        .distribution(x),
    }[scheme].to_numpy()
    noiser = ng.Noiser(tokens, scheme, 0.6, rank=3)
    assert noiser.limit(x).to_numpy() == pytest.approx(smoothed)
    gaps = []
    for passes in (10, 10_000):
        noised = noiser(np.tile(tokens, (passes, 1)))[:, 1:][:, tokens[:-1] == x]
        gaps.append(
            np.abs(np.bincount(noised.ravel(), minlength=size) / noised.size - smoothed).sum()
        )
    assert gaps[1] < min(0.02, gaps[0] / 5)


def test_a_noiser_leaves_its_input_alone_and_refuses_odd_ids():
    tokens = np.arange(50) % 7
    noiser = ng.Noiser(tokens, "unigram", 0.9)
    assert np.array_equal(noiser(tokens, seed=1), noiser(tokens, seed=1)) and not np.array_equal(
        noiser(tokens), noiser(tokens)
    )
    assert np.array_equal(tokens, np.arange(50) % 7)
    assert ng.Noiser(np.arange(1000), "unigram", 0.9)(tokens.astype(np.uint8)).max() > 255
    for odd, message in (
        ([0, -1], "from 0 to 6"),
        ([0, 7], "from 0 to 6"),
        (["a", "b"], "whole ids"),
    ):
        with pytest.raises(ValueError, match=message):
            noiser(odd)
