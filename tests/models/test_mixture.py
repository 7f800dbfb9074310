"""`mix`: against hand calculations, its own parts, a grid search, and KenLM."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngramlab as ng
from tests.helpers import TOY, examples, no_warnings, sentences, zipf_text

FIRST = zipf_text(200, 30)
SECOND = [
    [word.replace("w1", "x1") for word in sentence] for sentence in zipf_text(200, 40, seed=1)
]
HELD_OUT = zipf_text(30, 50, seed=2) + SECOND[:30]
CLOSED = ng.Vocabulary({word: 0 for sentence in SECOND for word in sentence}, closed=True)


@cache
@ng.quietly()
def models():
    """Return models to mix. If they were fitted on import, each worker would compile their loops."""
    found = [
        ng.KneserNey(3).fit(FIRST),
        ng.Katz(2).fit(SECOND),
        ng.WittenBell(4).fit(SECOND, CLOSED),
        ng.MaximumLikelihood(1).fit(FIRST),
        ng.PartialLowRank(3, iterations=2).fit(SECOND),
        ng.ViewBlend(3, iterations=2).fit(FIRST),
        ng.Cache(ng.WittenBell(2)).fit(SECOND),
    ]
    return [*found, ng.mix(found[:2], [0.9, 0.1])]


any_model = st.deferred(lambda: st.sampled_from(models()))


def test_the_textbooks_interpolation_with_fixed_weights():
    parts = [ng.MaximumLikelihood(n).fit(["a b c", "a b d", "e b c c"]) for n in (3, 2, 1)]
    expected = 0.5 * 1 / 2 + 0.3 * 2 / 3 + 0.2 * 3 / 13
    assert ng.mix(parts, [0.5, 0.3, 0.2]).prob("c", "a b") == pytest.approx(expected)


def test_a_word_that_one_model_lacks_gets_nothing_from_it():
    first, second = models()[:2]
    mixture = ng.mix([first, second], weights=[0.7, 0.3])
    assert set(mixture.vocabulary) == set(first.vocabulary) | set(second.vocabulary)
    for word in (*mixture.vocabulary, "never"):
        is_unknown = word not in mixture.vocabulary
        expected = sum(
            weight * part.prob(word, "x1 w1")
            for weight, part in ((0.7, first), (0.3, second))
            if is_unknown or word in part.vocabulary
        )
        assert mixture.prob(word, "x1 w1") == pytest.approx(expected)


def test_a_closed_model_forgets_what_came_before_a_word_that_it_lacks():
    mixture = ng.mix([models()[0], models()[2]], [0, 1])
    assert mixture.prob("w0", "w0 w1 w2") == pytest.approx(models()[2].prob("w0", "w2"))


@settings(max_examples=examples(25))
@given(st.lists(any_model, min_size=1, max_size=3), sentences, st.integers(0, 59))
def test_all_ways_of_asking_agree_and_survive_saving(tmp_path_factory, parts, noise, which):
    mixture = ng.mix([*parts, models()[0]])
    tokens = ["<s>", *HELD_OUT[which], *noise[:1], "w1", "x1", "w0", "</s>"]
    scores = np.exp(mixture.log_probs([tokens]))
    for t, word in enumerate(tokens[1:], 1):
        probs = mixture.distribution(tokens[:t])
        assert probs.sum() == pytest.approx(1)
        ways = [mixture.prob(word, tokens[:t]), probs.get(word, probs["<unk>"])]
        assert ways == pytest.approx([scores[t - 1]] * 2)
    assert mixture.explain("</s>", tokens[:-1]).probability == pytest.approx(scores[-1])
    assert mixture.surprisal([tokens])["probability"].to_numpy() == pytest.approx(scores)
    mixture.save(path := tmp_path_factory.getbasetemp() / "mixture.ngram")
    loaded = ng.load(path)
    assert np.array_equal(np.exp(loaded.log_probs([tokens])), scores)
    assert loaded.generate(seed=1, max_words=4) == mixture.generate(seed=1, max_words=4)


def test_em_finds_the_best_weights_of_a_grid():
    fitted = ng.mix(models()[:2], valid=HELD_OUT)
    grid = {
        w: ng.mix(models()[:2], [w, 1 - w]).perplexity(HELD_OUT) for w in np.arange(1, 100) / 100
    }
    assert fitted.weights_[0] == pytest.approx(min(grid, key=grid.get), abs=0.01)
    assert fitted.perplexity(HELD_OUT) <= min(grid.values()) + 1e-9
    only_first = ng.Corpus(HELD_OUT, [1] * 30 + [0] * 30)
    expected = ng.mix(models()[:2], valid=HELD_OUT[:30]).weights_
    assert ng.mix(models()[:2], valid=only_first).weights_ == pytest.approx(expected, abs=1e-5)


def test_it_can_be_compared_refitted_and_given_a_memory():
    mixture = ng.mix(models()[:2], [0.6, 0.4])
    refitted = ng.mix([part.clone().fit(FIRST) for part in models()[:2]], [0.6, 0.4])
    found = ng.compare([mixture], FIRST, HELD_OUT)["perplexity"][0]
    assert found == pytest.approx(refitted.perplexity(HELD_OUT))
    fair = ng.compare([ng.mix(models()[:1] * 2), models()[0]], None, HELD_OUT)["perplexity_fair"]
    assert fair[0] == pytest.approx(fair[1])
    remembering = ng.Cache(mixture, refit=False).fit(FIRST)
    assert remembering.distribution("w0 x1").sum() == pytest.approx(1)


def test_refitting_a_part_leaves_the_mixture_as_it_was():
    part = ng.WittenBell(2).fit(TOY)
    mixture = ng.mix([part, models()[0]])
    before = mixture.distribution("red")
    part.fit(FIRST)
    assert mixture.distribution("red").equals(before)


def test_models_of_pairs():
    first = ng.AddK(k=1).fit(ng.Pairs(["a", "a", "b"], ["x", "y", "x"]))
    second = ng.AddK(k=1).fit(ng.Pairs(["c", "a"], ["z", "x"]))
    mixture = ng.mix([first, second])
    assert mixture.prob("x", "a") == pytest.approx((2 / 5 + 2 / 4) / 2)
    assert mixture.prob("z", "c") == pytest.approx((0 + 2 / 4) / 2)
    assert mixture.matrix(["a", "b", "c", "never"]).sum(axis=1).tolist() == pytest.approx([1] * 4)


def test_a_mixture_reads_strings_as_its_models_do(tmp_path):
    own = ng.WittenBell(2).fit(ng.parse_text("Well, it rained.", tokenizer="words", lowercase=True))
    own.to_arpa(tmp_path / "own.arpa")
    with no_warnings():
        mixture = ng.mix([ng.read_arpa(tmp_path / "own.arpa"), own])
        assert mixture.perplexity("Well, it.") == pytest.approx(
            own.perplexity("Well, it."), rel=1e-5
        )
    letters = ng.WittenBell(2).fit(ng.parse_text("well well", tokenizer="characters"))
    with pytest.warns(ng.ReadingWarning, match="different ways"):
        ng.mix([own, letters])


@pytest.mark.parametrize(
    "more",
    [
        lambda: models()[1],
        lambda: models()[2],
        lambda: models()[-1],
        lambda: ng.AddK(2).fit(SECOND),
        lambda: ng.KneserNey(4, cutoff=2, unk_probability=0.05).fit(SECOND),
    ],
    ids=["Katz", "WittenBell", "Mixture", "AddK", "KneserNey"],
)
def test_the_arpa_file_is_exact_where_it_lists_and_sums_to_one(more, tmp_path):
    mixture = ng.mix([models()[0], more()], [0.6, 0.4])
    mixture.to_arpa(path := tmp_path / "mixed.arpa")
    static = ng.read_arpa(path)
    lines = [line.split("\t") for line in path.read_text().splitlines() if "\t" in line]
    for log_prob, ngram, *_ in lines[::7]:
        *context, word = ngram.split()
        if word != "<s>":
            assert float(log_prob) == pytest.approx(np.log10(mixture.prob(word, context)), abs=1e-6)
        assert static.distribution(ngram).sum() == pytest.approx(1, abs=1e-5)
    assert static.perplexity(HELD_OUT) == pytest.approx(mixture.perplexity(HELD_OUT), rel=0.1)

    theirs = pytest.importorskip("kenlm").Model(str(path))
    expected = [theirs.score(" ".join(sentence)) * np.log(10) for sentence in HELD_OUT]
    assert static.score_samples(HELD_OUT) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("mistake", "named"),
    [
        (lambda: ng.mix([]), "one or more models"),
        (lambda: ng.mix(models()[0]), "a list of one or more"),
        (lambda: ng.mix([models()[0], ng.AddK()]), "not fitted"),
        (lambda: ng.mix(models()[:2], [0.7]), "each of the 2 models"),
        (lambda: ng.mix(models()[:2], [0.7, 0.7]), "add up to 1"),
        (lambda: ng.mix(models()[:2], [1.5, -0.5]), "from 0 to 1"),
        (lambda: ng.mix(models()[:2], [0.5, 0.5], valid=HELD_OUT), "not both"),
        (lambda: ng.mix([models()[0], ng.StupidBackoff().fit(TOY)]), "sum to one"),
        (lambda: ng.mix([models()[0], ng.AddK().fit(ng.Pairs(["a"], ["b"]))]), "Pairs"),
        (lambda: ng.mix([models()[0], models()[4]]).to_arpa("never.arpa"), "PartialLowRank cannot"),
        (lambda: ng.Cache(ng.mix([models()[0], models()[6]])), "no memory yet"),
    ],
)
def test_mistakes_are_named(mistake, named):
    with pytest.raises(ValueError, match=named):
        mistake()


def test_a_model_that_em_gives_no_weight_leaves_no_word_behind():
    useful = ng.WittenBell(1).fit(TOY)
    useless = ng.MaximumLikelihood(2).fit(["owl red owl"])
    mixture = ng.mix([useful, useless], valid=["red"])
    assert list(mixture.weights_) == [1, 0]
    assert mixture.log_probs("owl") == pytest.approx(useful.log_probs("owl"))


def test_a_score_of_mostly_unknown_words_is_named_by_a_mixture_and_an_arpa_model(tmp_path):
    model = ng.WittenBell().fit(TOY)
    model.to_arpa(tmp_path / "toy.arpa")
    for other in (ng.mix([model, model]), ng.read_arpa(tmp_path / "toy.arpa")):
        with pytest.warns(ng.SmoothingWarning, match="100% .* unknown.*letter case"):
            other.perplexity("RED FOX")


def test_compare_warns_that_it_drops_the_tuned_weights_of_a_part():
    tuned = ng.Cache(ng.WittenBell(2)).fit(FIRST, valid=HELD_OUT)
    with pytest.warns(ng.SmoothingWarning, match="tuned on validation text"):
        ng.compare([ng.mix([tuned, models()[0]])], FIRST, HELD_OUT)
