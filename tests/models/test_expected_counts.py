from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import ngramlab as ng
from ngramlab.counts.counts import raw_counts
from ngramlab.counts.expected import count_distributions
from tests.helpers import ngram_counts, texts, zipf_text

no_repeats = st.lists(st.permutations("abcd").map(lambda words: words[:3]), min_size=1, max_size=5)


def laws(corpus, order, continuation=False):
    """Return each n-gram's P(count = 0..5), as the library finds it."""
    table = ng.count_ngrams(corpus, order)
    counts = raw_counts(table, corpus, 5)
    counts = ng.continuation_counts(table, counts) if continuation else counts
    return {
        tuple(gram): law[:6]
        for n, c in enumerate(counts, 1)
        for gram, law in zip(table.symbols.names[table.spell(n)], c.chances, strict=True)
    }


def enumerated(outcomes, count):
    """Return the same from a list of (chance, corpus)."""
    seen = [(chance, count(text)) for chance, text in outcomes]
    grams = set().union(*(counts for _, counts in seen))
    return {g: np.bincount([c[g] for _, c in seen], [p for p, _ in seen], 6) for g in grams}


def all_corpora(text, weights):
    for kept in product([0, 1], repeat=len(text)):
        yield (
            np.where(kept, weights, 1 - weights).prod(),
            [s for s, k in zip(text, kept, strict=True) if k],
        )


@given(no_repeats, st.integers(0, 99))
def test_counts_equal_enumeration_over_all_corpora(text, seed):
    weights = np.random.default_rng(seed).random(len(text))
    found = laws(ng.Corpus(text, weights), 3)
    for gram, law in enumerated(all_corpora(text, weights), lambda t: ngram_counts(t, 3)).items():
        assert found[gram] == pytest.approx(law, abs=1e-12)


@given(no_repeats, st.integers(0, 99))
def test_continuation_counts_equal_enumeration(text, seed):
    weights = np.random.default_rng(seed).random(len(text))
    found = laws(ng.Corpus(text, weights), 2, continuation=True)
    expected = enumerated(
        all_corpora(text, weights),
        lambda t: Counter(g[1:] for g in ngram_counts(t, 2) if len(g) == 2),
    )
    for gram, law in expected.items():
        assert found[gram] == pytest.approx(law, abs=1e-12)


def test_alternatives_exclude_one_another():
    lists = [[("a b", 0.5), ("a c", 0.3)], [("c b", 0.6), ("a b", 0.4)]]
    flat = [(text, p, i) for i, options in enumerate(lists) for text, p in options]
    text, weights, groups = zip(*flat, strict=True)
    choices = product(*([*options, ("", 1 - sum(p for _, p in options))] for options in lists))
    outcomes = [
        (first[1] * second[1], [t.split() for t, _ in (first, second) if t])
        for first, second in choices
    ]
    found = laws(ng.Corpus(text, weights, groups=groups), 2)
    for gram, law in enumerated(outcomes, lambda t: ngram_counts(t, 2)).items():
        assert found[gram] == pytest.approx(law, abs=1e-12)


@pytest.mark.parametrize(
    ("p", "times"), [(0.3, 4), (0.3, 14), (1e-7, 10**7), (1.0, 3), (1.0, 9), (0.0, 5), (0.5, 0)]
)
def test_repeats_are_binomial(p, times):
    [law] = count_distributions(np.zeros(1, int), np.array([p]), np.array([times]), 1, 4)
    assert law == pytest.approx([*binom.pmf(range(5), times, p), binom.sf(4, times, p)], abs=1e-9)


@pytest.mark.parametrize("model", [ng.KneserNey(3), ng.WittenBell(3, interpolate=False)], ids=repr)
def test_repeats_equal_writing_the_lines_out(model):
    text = zipf_text(40)
    weights, times = np.linspace(0.1, 1, 40), np.arange(40) % 7 + 1
    written = ng.Corpus(
        [s for s, k in zip(text, times, strict=True) for _ in range(k)], np.repeat(weights, times)
    )
    compact = model.clone().fit(ng.Corpus(text, weights, repeats=times))
    assert compact.log_probs(text) == pytest.approx(model.clone().fit(written).log_probs(text))
    assert compact.perplexity(written) == pytest.approx(
        compact.perplexity(ng.Corpus(text, weights, repeats=times))
    )


@given(texts, st.sampled_from([ng.KneserNey, ng.WittenBell]), st.booleans())
def test_weights_of_one_give_the_ordinary_model(text, method, interpolate):
    model = method(3, interpolate=interpolate)
    plain = model.fit(text).log_probs(text)
    assert np.array_equal(model.fit(ng.Corpus(text, np.ones(len(text)))).log_probs(text), plain)
    # A line that may not have occurred sends the fit through the count distributions.
    nearly = ng.Corpus([*text, text[0]], [*np.ones(len(text)), 1e-13])
    if method is ng.WittenBell:
        assert model.fit(nearly).log_probs(text) == pytest.approx(plain, abs=1e-6)
    else:
        fixed = model.clone(discount=[[0.5, 1.0, 1.5]] * 3)
        assert fixed.fit(nearly).log_probs(text) == pytest.approx(
            fixed.fit(text).log_probs(text), abs=1e-6
        )


def test_backoff_follows_equation_37():
    # After "red": fox has E[c] = 0.5, and is absent half the time; then it too is backed off to.
    model = ng.KneserNey(2, discount=0.6, interpolate=False).fit(
        ng.Corpus(["red fox", "old hen"], [0.5, 1])
    )
    lower = model.distribution()
    gamma = 0.6 / (1 - 0.5 * lower["fox"])
    assert model.prob("fox", "red") == pytest.approx(0.4 + 0.5 * gamma * lower["fox"])
    assert model.prob("hen", "red") == pytest.approx(gamma * lower["hen"])


@pytest.mark.parametrize(
    "model", [ng.KneserNey(3, 1), ng.KneserNey(3, 4), ng.WittenBell(3)], ids=repr
)
def test_every_combination_of_options_sums_to_one(model):
    text = [*zipf_text(38), ["<unk>", "w1"], ["w1", "<unk>"]]
    corpus = ng.Corpus(
        text, np.linspace(0, 0.5, 40), repeats=np.arange(40) // 2 % 3 + 1, groups=np.arange(40) // 2
    )
    options = product(
        [True, False],
        ["uniform", "unseen", "frequency", "sqrt"],
        [0, 0.4, (0.3, 0.2, 1.5)],
        [None, 0.05],
    )
    for interpolate, spread, cutoff, unknown in options:
        fitted = model.clone(
            interpolate=interpolate, spread=spread, cutoff=cutoff, unk_probability=unknown
        ).fit(corpus)
        rows = fitted.matrix(["", "<s>", "w1", "owl", text[0][:2], text[30][:2], "<s> w0"])
        assert rows.sum(axis=1).to_numpy() == pytest.approx(1) and (rows > 0).all(axis=None)
        assert unknown is None or rows["<unk>"].to_numpy() == pytest.approx(unknown)


def test_a_cutoff_frees_all_of_a_light_ngram():
    model = ng.KneserNey(2, discount=0.5, cutoff=0.4).fit(
        ng.Corpus(["red fox", "red hen"], [0.9, 0.3])
    )
    top = model.explain("hen", "red").levels.iloc[0]
    assert (top["kept"], top["freed"]) == pytest.approx((0, (0.45 + 0.3) / 1.2))
