import string
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nltk.probability import FreqDist, SimpleGoodTuringProbDist
from scipy.optimize import minimize

import ngramlab as ng
from tests.helpers import TOY, textbook_model, texts, zipf_text


@given(texts, texts, st.integers(1, 4), st.booleans())
def test_kneser_ney_is_the_textbook_recursion(train, test, order, interpolate):
    curves = [[0.3 + 0.1 * n, 0.9, 1.4] for n in range(order)]
    expected = textbook_model(
        train, order, lambda n, c: (c, curves[n - 1][min(c, 3) - 1]), True, interpolate
    )
    model = ng.KneserNey(order, discount=curves, interpolate=interpolate).fit(train)
    assert model.log_probs(train + test) == pytest.approx(expected(train + test))


@given(texts, texts, st.integers(1, 4), st.booleans())
def test_witten_bell_is_the_textbook_recursion(train, test, order, interpolate):
    expected = textbook_model(train, order, lambda n, c: (c + 1, 1), False, interpolate)
    assert ng.WittenBell(order, interpolate).fit(train).log_probs(test) == pytest.approx(
        expected(test)
    )


@pytest.mark.parametrize(
    ("order", "valid", "test"),
    [(5, 148.007, 141.186), (4, 149.896, 142.716), (3, 157.765, 148.281), (2, 199.018, 185.705)],
)
def test_penn_treebank_matches_kenlm(order, valid, test):
    ptb = ng.datasets.penn_treebank()
    model = ng.KneserNey(order).fit(ptb.train)
    assert [model.perplexity(ptb.valid), model.perplexity(ptb.test)] == pytest.approx(
        [valid, test], abs=0.01
    )


def test_penn_treebank_with_the_papers_discounts():
    ptb = ng.datasets.penn_treebank()
    model = ng.KneserNey(5, discount=[0.8, 0.8, 0.9, 0.9, 0.9]).fit(ptb.train)
    assert model.perplexity(ptb.test) == pytest.approx(143.18, abs=0.01)


@pytest.mark.parametrize(
    ("text", "order"),
    [
        (TOY, 3),
        (list("abbcccdddeee"), 1),
        ([list(string.ascii_lowercase[i:] + "abc") for i in range(3)] * 9, 3),
    ],
)
def test_discounts_that_cannot_be_estimated_fall_back_with_one_warning(text, order):
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = ng.KneserNey(order).fit(text)
    [warning] = caught
    assert "fallback" in str(warning.message) and warning.filename == __file__
    assert ((model.discounts_ > 0) & (model.discounts_ < [1, 2, 3])).all()
    assert model.distribution("<s>").sum() == pytest.approx(1)


def test_a_negative_discount_takes_the_one_before():
    # n1 = n2 = 1 and n3 = 3, so D(1) = 1/3 and D(2) = -1.
    assert ng.KneserNey(1).fit(list("abbcccdddeee")).discounts_[0] == pytest.approx([1 / 3] * 3)


@pytest.mark.parametrize(
    ("spread", "share"),
    [("uniform", 1 / 5), ("unseen", 1), ("frequency", 1 / 7), ("sqrt", 1 / (3 + 2 * 2**0.5))],
)
def test_who_gets_the_last_freed_mass(spread, share):
    assert ng.KneserNey(1, discount=0.5, spread=spread).fit(TOY).prob("<unk>") == pytest.approx(
        2 / 6 * share
    )


def test_row_wise_models_by_hand():
    text = ["a b a b a c"]  # five words with </s> and <unk>; after "a": b, b, c
    assert ng.AddK(2, 0.5).fit(text).prob("b", "a") == pytest.approx(2.5 / 5.5)
    discounting = ng.AbsoluteDiscounting(2, 0.6).fit(text)
    assert [discounting.prob(w, "a") for w in "bca"] == pytest.approx([1.4 / 3, 0.4 / 3, 0.4 / 3])
    assert discounting.prob("a", "owl") == pytest.approx(1 / 5)
    trigrams = ng.MaximumLikelihood(3).fit(text)
    assert [trigrams.prob("b", x) for x in ("b a", "a", "c c", "")] == pytest.approx(
        [1 / 2, 2 / 3, 1 / 5, 2 / 7]
    )


def test_stupid_backoff_pays_for_every_step_down():
    model = ng.StupidBackoff(3).fit(["a b a b a c"])
    assert [model.prob("b", x) for x in ("b a", "c a", "c c")] == pytest.approx(
        [1 / 2, 0.4 * 2 / 3, 0.16 * 2 / 7]
    )
    with pytest.warns(ng.SmoothingWarning, match="no perplexity"):
        model.perplexity("a b")


@given(st.lists(st.integers(1, 40), min_size=1, max_size=60))
def test_simple_good_turing_is_positive_and_in_order(counts):
    probs = ng.simple_good_turing([*sorted(counts), 0])
    assert (
        (probs > 0).all()
        and probs.sum() == pytest.approx(1)
        and (np.diff(probs[:-1]) > -1e-15).all()
    )


def test_good_turing_with_gaps_in_the_counts():
    model = ng.GoodTuring(1).fit(ng.Pairs(["x"] * 9, list("abccddddd")))
    a, b, c, d, unseen = (model.prob(word) for word in "abcdz")
    assert 0 < a == b < c < d and unseen == pytest.approx(2 / 9)


def test_simple_good_turing_matches_nltk():
    counts = ng.datasets.genesis().train.word_counts()
    theirs = SimpleGoodTuringProbDist(FreqDist(counts.to_dict()))
    assert ng.simple_good_turing([*counts, 0]) == pytest.approx(
        [theirs.prob(w) for w in [*counts.index, "?unseen"]]
    )


def test_katz_frees_the_good_turing_mass_and_backs_off_in_proportion():
    train = ng.datasets.genesis().train
    model, counts = ng.Katz(2).fit(train), ng.count_ngrams(train, 2)
    n = ng.counts_of_counts(counts[2].count)
    assert n[1:6] @ model.discounts_[1] == pytest.approx(n[1])
    row = counts.matrix(["the"]).iloc[0]
    assert model.distribution("the")[row > 5].to_numpy() == pytest.approx(row[row > 5] / row.sum())
    ratios = (model.distribution("the") / model.distribution())[row == 0]
    assert ratios.max() == pytest.approx(ratios.min())


def test_jelinek_mercer_finds_the_best_weight():
    train, valid = zipf_text(30), ng.Corpus(zipf_text(400, seed=1))
    model = ng.JelinekMercer(1, buckets=1, iterations=200).fit(train, valid=valid)
    plain = np.exp(ng.MaximumLikelihood(1).fit(train).log_probs(valid))
    grid = np.linspace(0.01, 0.99, 99)
    best = grid[
        np.argmax([np.log(w * plain + (1 - w) / len(model.vocabulary)).sum() for w in grid])
    ]
    assert model.weights_[0, 0] == pytest.approx(best, abs=0.01)
    deeper = ng.JelinekMercer(3).fit(train, valid=valid)
    assert deeper.cross_entropy(valid) == pytest.approx(deeper.history_[-1], abs=1e-3)
    assert deeper.history_[-1] < deeper.history_[0]


def test_jelinek_mercer_finds_the_weights_of_two_orders_that_a_blind_search_finds():
    train = zipf_text(100)
    valid = zipf_text(1000, seed=1) + 500 * [["owl", "hen", "elk"]]
    known = ng.Corpus(train).vocabulary()
    is_seen = np.array([word in known for row in valid for word in ("</s>", *row)])
    unigram, bigram = (np.exp(ng.MaximumLikelihood(n).fit(train).log_probs(valid)) for n in (1, 2))

    def loss(weights):
        lower = weights[0] * unigram + (1 - weights[0]) / len(known)
        own = weights[1] * is_seen  # After an unknown word, the bigram has no say.
        return -np.log(own * bigram + (1 - own) * lower).mean()

    best = minimize(loss, [0.5, 0.5], method="Nelder-Mead", bounds=[(0.001, 0.999)] * 2).x
    model = ng.JelinekMercer(2, buckets=1, iterations=300).fit(train, valid=valid)
    assert model.weights_[:, 0] == pytest.approx(best, abs=0.01)


def test_compare_refits_copies_on_one_vocabulary():
    small = ng.AddK().fit(TOY, ["red"])
    table = ng.compare(
        {"fitted": small, "new": ng.AddK(), "stupid": ng.StupidBackoff()},
        TOY,
        ["red owl", "red hen"],
    )
    assert table["perplexity"][0] == table["perplexity"][1] and len(small.vocabulary) == 3
    known = np.delete(ng.AddK().fit(TOY).log_probs(["red owl", "red hen"]), 1)
    assert table["perplexity_known"][0] == pytest.approx(np.exp(-known.mean()))
    assert np.isnan(table["perplexity"][2]) and "no perplexity" in table["note"][2]
    with pytest.warns(ng.SmoothingWarning, match="different vocabularies"):
        ng.compare([small, ng.AddK().fit(TOY)], None, TOY)


def test_the_interval_covers_the_truth_most_of_the_time():
    model = ng.WittenBell().fit(zipf_text())
    samples = [ng.Corpus(zipf_text(60, seed=seed)) for seed in range(1, 101)]
    truth = model.perplexity(sum(samples[1:], samples[0]))
    rows = [ng.compare([model], None, sample).iloc[0] for sample in samples]
    assert 88 <= sum(row["low"] < truth < row["high"] for row in rows) <= 99
