"""`log_linear`: against hand calculations, brute force and a search for the best weights."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import ngramlab as ng
from ngramlab.models import product
from tests.helpers import TOY, examples, sentences, zipf_text

TRAIN = zipf_text(200, 30)
HELD_OUT = zipf_text(30, 30, seed=2)
WORDS = sorted({word for sentence in TRAIN for word in sentence})
COUNTED = [ng.MaximumLikelihood(n).fit(["red fox", "red hen", "old fox"]) for n in (2, 1)]


@cache
@ng.quietly()
def models():
    """Return models to multiply. If they were fitted on import, each worker would compile their loops."""
    found = [
        ng.KneserNey(3).fit(TRAIN),
        ng.AddK(1).fit(TRAIN),
        ng.ViewBlend(3, [("w2", 3), ("w1 w2", 2)], iterations=2).fit(TRAIN),
        ng.Katz(2).fit(TRAIN, WORDS[::-1]),  # the same words, numbered otherwise
        ng.PowerLowRankEnsemble(3, ranks=2, iterations=2).fit(TRAIN),
        ng.PartialLowRank(3, iterations=2).fit(TRAIN),
        ng.Cache(ng.WittenBell(2)).fit(TRAIN),
    ]
    return [*found, ng.mix(found[:2], [0.9, 0.1]), ng.log_linear(found[:2], [1, -0.3])]


any_model = st.deferred(lambda: st.sampled_from(models()))


def brute_force(parts, weights, word, context):
    def unnormalised(w):
        return math.prod(p.prob(w, context) ** k for p, k in zip(parts, weights, strict=True))

    return unnormalised(word) / sum(map(unnormalised, parts[0].vocabulary))


def test_a_case_worked_by_hand():
    model = ng.log_linear(COUNTED, [1, 2])
    assert model.prob("fox", "red") == pytest.approx(4 / 5)
    levels = model.explain("fox", "red").levels
    assert levels["factor"].tolist() == pytest.approx([1 / 2, 4 / 81, 162 / 5])


@settings(max_examples=examples(15))
@given(st.lists(st.tuples(any_model, st.floats(-2, 2)), min_size=1, max_size=3), sentences)
def test_all_ways_of_asking_equal_brute_force_and_survive_saving(tmp_path_factory, weighted, noise):
    parts, weights = zip(*weighted, strict=True)
    model = ng.log_linear(parts, weights)
    tokens = ["<s>", "w0", *noise[:1], "w1", "w7", "</s>"]
    scores = np.exp(model.log_probs([tokens]))
    assert scores[-1] == pytest.approx(brute_force(parts, weights, "</s>", tokens[:-1]))
    for t, word in enumerate(tokens[1:], 1):
        probs = model.distribution(tokens[:t])
        assert probs.sum() == pytest.approx(1)
        ways = [probs.get(word, probs["<unk>"]), model.explain(word, tokens[:t]).probability]
        assert ways == pytest.approx([scores[t - 1]] * 2)
    model.save(path := tmp_path_factory.getbasetemp() / "product.ngram")
    loaded = ng.load(path)
    assert np.array_equal(np.exp(loaded.log_probs([tokens])), scores)
    assert loaded.generate(seed=1, max_words=5) == model.generate(seed=1, max_words=5)


def test_weights_of_one_and_zero_give_back_the_first_model(monkeypatch):
    monkeypatch.setattr(product, "_BATCH_CELLS", 200)  # so that there are many batches
    for first in models():
        model = ng.log_linear([first, ng.MaximumLikelihood(3).fit(TRAIN)], [1, 0])
        assert model.log_probs(HELD_OUT) == pytest.approx(first.log_probs(HELD_OUT)), first


def test_a_zero_is_a_veto_even_under_a_negative_weight():
    model = ng.log_linear(COUNTED, [-1, 1])
    probs = model.distribution("red")
    assert probs[probs > 0].to_dict() == pytest.approx({"fox": 2 / 3, "hen": 1 / 3})
    assert model.explain("old", "red").probability == 0


def test_large_weights_do_not_overflow():
    for weight in (5000, -5000):
        assert ng.log_linear(models()[:2], [weight, 1]).distribution("w0").sum() == pytest.approx(1)


def test_the_fitted_weights_are_those_that_a_blind_search_finds():
    parts = models()[:3]
    valid = ng.Corpus(HELD_OUT, np.linspace(0, 1, len(HELD_OUT)))
    search = minimize(
        lambda weights: ng.log_linear(parts, weights).cross_entropy(valid),
        [1, 0, 0],
        method="Nelder-Mead",
    )
    assert ng.log_linear(parts, valid=valid).weights_ == pytest.approx(search.x, abs=2e-3)


def test_twins_share_their_weight():
    alone = ng.log_linear(models()[:1], valid=HELD_OUT).weights_[0]
    twins = ng.log_linear(models()[:1] * 2, valid=HELD_OUT).weights_
    assert twins == pytest.approx([alone / 2] * 2, abs=1e-3)


def test_it_is_fitted_compared_and_given_a_memory_like_any_other():
    model = ng.LogLinear([ng.KneserNey(3), ng.AddK(1)])
    with ng.quietly():
        table = ng.compare([model], TRAIN, HELD_OUT, valid=HELD_OUT)
        cache = ng.Cache(model).fit(TRAIN, valid=HELD_OUT)
    by_hand = ng.log_linear(models()[:2], valid=HELD_OUT)
    assert table["perplexity"][0] == pytest.approx(by_hand.perplexity(HELD_OUT))
    assert cache.model_.weights_ == pytest.approx(by_hand.weights_)
    assert cache.distribution("w0 w1 </s> <s> w0").sum() == pytest.approx(1)
    on_fitted = ng.Cache(by_hand, refit=False).fit(TRAIN, valid=HELD_OUT)
    assert on_fitted.perplexity(HELD_OUT) == pytest.approx(cache.perplexity(HELD_OUT), rel=1e-3)


def test_pairs():
    pairs = ng.Pairs(["a", "a", "b", "b"], ["x", "y", "x", "x"])
    parts = [ng.WittenBell(2).fit(pairs), ng.AddK(1).fit(pairs)]
    expected = [brute_force(parts, [1, -0.5], outcome, context) for context, outcome in pairs]
    assert np.exp(ng.log_linear(parts, [1, -0.5]).log_probs(pairs)) == pytest.approx(expected)


def test_tokens_stay_text_in_html():
    model = ng.log_linear([ng.AddK(2).fit(["<b> <script>"])], [1])
    assert "<script>" not in model.explain("<script>", "<b>")._repr_html_()


def disjoint():
    parts = [ng.MaximumLikelihood(2).fit([text], ["a", "b", "c"]) for text in ("a b", "a c")]
    return ng.log_linear(parts, [1, 1])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ng.log_linear([models()[0], COUNTED[0]]), "only over one vocabulary"),
        (lambda: ng.log_linear(models()[:2], [1]), "a number for each of the 2 models"),
        (lambda: ng.log_linear(models()[:2], [1, math.nan]), "Each of weights"),
        (lambda: ng.log_linear(models()[:2], [1, 1], valid=HELD_OUT), "not both"),
        (lambda: ng.log_linear([ng.AddK(2)]), "not fitted"),
        (lambda: ng.log_linear([ng.StupidBackoff(2).fit(TOY)]), "do not sum to one"),
        (lambda: ng.log_linear(COUNTED, valid=["old hen"]), "gives zero to a token of valid"),
        (lambda: ng.log_linear(COUNTED, valid=ng.Corpus(TOY, [0, 0])), "all weights"),
        (lambda: disjoint().prob("b", "a"), "cannot be normalised"),
        (lambda: models()[-1].to_arpa("never.arpa"), "normaliser of its own"),
        (
            lambda: ng.mix([models()[0], models()[-1]]).to_arpa("never.arpa"),
            "normaliser of its own",
        ),
    ],
)
def test_bad_input_names_the_cause(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_its_fair_perplexity_divides_out_its_own_probability_of_unk():
    model = ng.log_linear(models()[:2], [1, -0.3])
    fair = []
    for sentence in TRAIN[:5]:
        tokens = ["<s>", *sentence, "</s>"]
        for t in range(1, len(tokens)):
            probs = model.distribution(tokens[:t])
            fair.append(probs[tokens[t]] / (1 - probs["<unk>"]))
    [found] = ng.compare([model], None, TRAIN[:5])["perplexity_fair"]
    assert found == pytest.approx(np.exp(-np.log(fair).mean()))
