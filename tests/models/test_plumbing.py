"""Reading, counting and drawing, each against a plainer way to the same result."""

import copy
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chisquare

import ngramlab as ng
from ngramlab.models.generation import Sampler
from tests.helpers import TOY, examples, ngram_counts, texts, zipf_text
from tests.models.test_every_model import at_order, every_model

WORDS = [
    "a",
    "é",
    "seven77",
    "eight888",
    "eight888x",
    "sixteen_sixteen_",
    "sixteen_sixteen_!",
    "a\x01",
    "\0",
    "<unk>",
]
ODD = [
    "owl",
    "eight88",
    "e\u0301",
    "<s>",
    "</s>",
    "<s>a",
    "\u00a0",
    "\f",
    "\n",
    "\r",
    "\t",
    " ",
    "\ud800",
]
TRAIN = [[WORDS[int(word[1:])] for word in sentence] for sentence in zipf_text(80, 10)]
FITTED = [
    model.fit(TRAIN)
    for model in (ng.WittenBell(1), ng.WittenBell(7), ng.WittenBell(3, False), ng.AddK(3))
]
rows = st.lists(st.sampled_from(WORDS * 4 + ODD), max_size=6).map(" ".join)


@settings(max_examples=examples(300))
@given(st.lists(rows, max_size=4), st.sampled_from(FITTED), st.sampled_from([1, 1, 400]))
def test_strings_score_as_their_tokens_do(lines, model, times):
    lines = [*lines, "a"] * times
    tokens = [line.replace("<s>", " <s> ").split() for line in lines]
    with warnings.catch_warnings(action="ignore"):
        expected = np.log(model._score(model.table_.symbols.encode(ng.Corpus(tokens))))
        assert np.allclose(model.log_probs(lines), expected, rtol=1e-12)
        assert np.allclose(model.score_samples(lines), model.score_samples(tokens), rtol=1e-12)
        assert model.score(lines) == pytest.approx(expected.mean())


def test_a_copy_or_a_new_fit_scores_by_its_own_arrays():
    model = ng.WittenBell(3).fit(TOY)
    expected = model.log_probs("red fox")
    copies = pickle.loads(pickle.dumps(model)), copy.deepcopy(model)
    assert model.fit(["red red fox"]).log_probs("red fox") != pytest.approx(expected)
    del model
    assert all(np.array_equal(other.log_probs("red fox"), expected) for other in copies)


def assert_counts_are_right(text, order):
    table = ng.count_ngrams(text, order)
    found = {
        (*row.context.split(), row.word): row.count
        for n in range(1, order + 1)
        for row in table.frame(n).itertuples()
        if row.count
    }
    assert found == ngram_counts(text, order)
    for n in range(2, order + 1):
        assert np.array_equal(table.spell(n)[:, 1:], table.spell(n - 1, table[n].suffix))
        assert (np.diff(table[n].row.astype(int) * table.n_words + table[n].word) > 0).all()


def test_counting_agrees_with_a_dictionary():
    assert_counts_are_right(zipf_text(3000, 5000), 4)
    given(texts, st.integers(1, 5))(assert_counts_are_right)()


@every_model
def test_tokens_are_drawn_as_often_as_the_distribution_says(model):
    model = at_order(model, 3).fit(zipf_text(80, 12))
    for context in ("<s>", "w0 w0", "owl w1"):
        history = model.table_.symbols.encode_context(context)
        sampler = Sampler(model, seed=0, max_words=1, without="<unk>")
        size = 400
        drawn = np.bincount(
            [sampler.draw(history) for _ in range(size)], minlength=len(model.vocabulary)
        )
        probs = model.distribution(context)
        possible = ((probs > 0) & (probs.index != "<unk>")).to_numpy()
        expected = size * probs[possible] / probs[possible].sum()
        assert not drawn[~possible].any() and chisquare(drawn[possible], expected).pvalue > 1e-4


def test_sample_keeps_its_results_for_a_seed():
    model = ng.KneserNey(3).fit(zipf_text())
    assert [model.sample(seed=seed) for seed in (1, 2)] == ["w2", "w0 w0"]
