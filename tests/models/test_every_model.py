"""What must hold for every estimator."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngramlab as ng
from tests.helpers import TOY, examples, sentences, texts, zipf_text

MODELS = [
    ng.MaximumLikelihood(), ng.AddK(), ng.GoodTuring(), ng.Katz(), ng.AbsoluteDiscounting(),
    ng.JelinekMercer(iterations=3), ng.WittenBell(), ng.WittenBell(interpolate=False), ng.StupidBackoff(),
    ng.InterpolatedAbsoluteDiscounting(), ng.KneserNey(), ng.KneserNey(n_discounts=10, interpolate=False),
    ng.KneserNey(discount=0.6, spread="unseen", cutoff=2), ng.KneserNey(unk_probability=0.1),
    ng.PartialLowRank(iterations=3, restarts=2), ng.PartialLowRank(iterations=3, update="published", spread="unseen"),
    ng.PowerLowRankEnsemble(powers=(0.6, 0.3), ranks=(2, 1), iterations=3), ng.ViewBlend(2, iterations=2),
    ng.SmoothedLowRank(2, iterations=5), ng.SmoothedLowRank(2, "add-half", 5),
    ng.ContextualGoodTuring(), ng.ContextualGoodTuring("pattern"), ng.ContextualGoodTuring("none"),
]  # fmt: skip
every_model = pytest.mark.parametrize("model", MODELS, ids=repr)


def at_order(model, order):
    if "order" not in model.get_params():
        return model.clone()
    return model.clone(order=max(order, 2) if isinstance(model, ng.ViewBlend) else order)


def assert_is_a_distribution(model, context):
    probs = model.distribution(context)
    assert np.isfinite(probs).all()
    assert (probs >= 0).all() if isinstance(model, ng.MaximumLikelihood) else (probs > 0).all()
    assert not model.normalised or probs.sum() == pytest.approx(1, abs=1e-9)
    return probs


def test_no_estimator_is_left_out():
    public = {
        cls for cls in vars(ng).values() if isinstance(cls, type) and issubclass(cls, ng.Model)
    }
    assert public - {type(model) for model in MODELS} == {
        ng.Model,
        ng.Smoother,
        ng.ArpaModel,
        ng.Cache,  # these three have files of their own
        ng.Mixture,
        ng.LogLinear,
    }


@every_model
@settings(max_examples=examples(15))
@given(text=texts, sentence=sentences, order=st.integers(1, 4))
def test_all_ways_of_asking_agree_and_survive_saving(
    model, tmp_path_factory, text, sentence, order
):
    model = at_order(model, order).fit(text)
    tokens = ["<s>", *sentence, "owl", *text[0], "</s>"]
    scores = np.exp(model.log_probs([tokens]))
    assert len(scores) == len(tokens) - 1
    for t, word in enumerate(tokens[1:], 1):
        probs = assert_is_a_distribution(model, tokens[:t])
        ways = [model.prob(word, tokens[:t]), probs.get(word, probs["<unk>"])]
        assert ways == pytest.approx([scores[t - 1]] * 2, rel=1e-9)
    assert model.explain("</s>", tokens[:-1]).probability == pytest.approx(scores[-1], rel=1e-9)
    assert model.explain(tokens[1], "<s>").probability == pytest.approx(scores[0], rel=1e-9)
    for context in ((), sentence[:1], "</s>", "never seen before"):
        assert_is_a_distribution(model, context)

    if model.normalised:  # a product asks for many whole distributions at once
        assert np.exp(ng.log_linear([model], [1]).log_probs([tokens])) == pytest.approx(scores)

    model.save(path := tmp_path_factory.getbasetemp() / "any.ngram")
    loaded = ng.load(path)
    assert repr(loaded) == repr(model)
    assert np.array_equal(np.exp(loaded.log_probs([tokens])), scores)
    assert loaded.sample(seed=1, max_words=5) == model.sample(seed=1, max_words=5)


@every_model
@pytest.mark.parametrize("closed", [False, True])
def test_pairs(model, closed, tmp_path):
    pairs = ng.Pairs(
        ["New York", "New York", "Oslo", 7, 7, 7],
        ["light rain", "sun", "<s>", "sun", "sun", "</s>"],
    )
    model = model.clone().fit(
        pairs,
        ng.Vocabulary(pairs.words, closed=closed and not getattr(model, "unk_probability", 0)),
    )
    for context in ("New York", "Oslo", 7, "Nowhere", None):
        assert_is_a_distribution(model, context)
    assert np.exp(model.log_probs(pairs)) == pytest.approx([model.prob(y, x) for x, y in pairs])
    assert model.explain("light rain", "New York").probability == pytest.approx(
        model.prob("light rain", "New York")
    )
    assert model.sample("Oslo", seed=0) in model.vocabulary
    model.save(tmp_path / "pairs")
    assert ng.load(tmp_path / "pairs").distribution("Oslo").equals(model.distribution("Oslo"))


@every_model
@pytest.mark.parametrize("text", [["red"], ["red fox"], TOY, ["<unk>"]])
def test_an_order_longer_than_every_sentence(model, text):
    model = at_order(model, 9).fit(text)
    assert_is_a_distribution(model, "<s>")
    assert_is_a_distribution(model, "<s> red fox")


@every_model
def test_a_given_vocabulary_with_unseen_words(model):
    model = at_order(model, 3).fit(zipf_text(), [f"w{i}" for i in range(10, 90)])
    assert set(model.vocabulary) == {f"w{i}" for i in range(10, 90)} | {"<unk>", "</s>"}
    for context in ("w14", "w89", "w1 w14"):
        assert_is_a_distribution(model, context)


@every_model
def test_weights_are_used_or_clearly_refused(model):
    corpus = ng.Corpus(zipf_text(40), np.linspace(0, 1, 40))
    try:
        model = at_order(model, 3).fit(corpus)
    except ValueError as error:
        assert "with_weights(None)" in str(error)
    else:
        for context in ("<s>", corpus[0], corpus[1][:2]):
            assert_is_a_distribution(model, context)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ng.KneserNey(order=0), "order must be a whole number from 1 to 50"),
        (lambda: ng.AddK(order=2.5), "order must be a whole number"),
        (lambda: ng.AddK(order=10**9), "order must be a whole number from 1 to 50"),
        (lambda: ng.AddK(k=0), "k must be a number above 0"),
        (lambda: ng.KneserNey(discount=1.5), "discount must be a number above 0 and below 1"),
        (lambda: ng.KneserNey(3, discount=[0.5, 0.5]), "one for each order from 1 to 3"),
        (
            lambda: ng.KneserNey(1, discount=[[0.5, 2.5]]),
            r"D\(2\) must be a number above 0 and below 2",
        ),
        (lambda: ng.AbsoluteDiscounting(discount=float("nan")), "discount must be"),
        (lambda: ng.PartialLowRank(ranks=0), "ranks must be a whole number from 1"),
        (lambda: ng.PartialLowRank(2, ranks=(3, 2)), "reaches order 3"),
        (lambda: ng.PartialLowRank(update="printed"), "update must be one of"),
        (lambda: ng.PartialLowRank(noising=5), "update='published'"),
        (lambda: ng.PartialLowRank(n_jobs=0), "n_jobs must be"),
        (lambda: ng.PartialLowRank(tune=True).fit(TOY), "valid="),
        (lambda: ng.SmoothedLowRank(rank=0), "rank must be a whole number from 1"),
        (lambda: ng.PowerLowRankEnsemble(ranks=0), "ranks must be"),
        (lambda: ng.PowerLowRankEnsemble(powers=(0.3, 0.6)), "powers must fall"),
        (lambda: ng.ViewBlend(3, [("w3", 2)]), "needs order=4"),
        (lambda: ng.ViewBlend(3, [("x1", 2)]), "cannot read 'x1'"),
        (lambda: ng.KneserNey().prob("a"), "not fitted yet"),
        (lambda: ng.AddK().fit([]), "empty"),
        (lambda: ng.AddK().fit(ng.Corpus(TOY, [0, 0])), "all weights"),
        (lambda: ng.AddK().fit(TOY).prob("<s>"), "never predicted"),
        (lambda: ng.AddK().fit(TOY).prob("red fox"), "one word"),
        (lambda: ng.AddK().fit(TOY).perplexity(ng.Pairs(["a"], ["b"])), "fitted on text"),
        (lambda: ng.AddK().fit(TOY, ng.Vocabulary(["red"], closed=True)), "closed"),
    ],
)
def test_bad_input_names_the_cause(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_a_failed_fit_leaves_the_model_as_it_was():
    model = ng.GoodTuring().fit(TOY)
    before = model.distribution("red")
    with pytest.raises(ValueError, match="whole counts"):
        model.fit(ng.Corpus(["old owl"], [0.5]))
    assert model.distribution("red").equals(before)


def test_a_parameter_changed_after_the_fit_asks_for_a_new_one():
    model = ng.AddK(2).fit(TOY)
    model.k = 1
    with pytest.raises(ValueError, match="k changed after the fit"):
        model.prob("fox", "red")
    assert model.set_params(k=0.5).prob("fox", "red") == pytest.approx(1.5 / 4.5)
    assert model.set_params(k=1).fit(TOY).prob("fox", "red") == pytest.approx(2 / 7)


def test_shared_counts_cannot_be_spoilt():
    table = ng.count_ngrams(TOY, 2)
    for counts in (table[2].count, ng.continuation_counts(table)[0].mean):
        with pytest.raises(ValueError, match="read-only"):
            counts /= 2


def test_an_unknown_word_is_finite_and_reported():
    model = ng.KneserNey().fit(TOY)
    assert np.isfinite(model.perplexity("red owl"))
    assert model.unknown_share("red owl") == pytest.approx(1 / 3)
    assert model.perplexity("red owl") == model.perplexity([["red", "<unk>"]])


def test_samples_follow_the_distribution():
    model = ng.WittenBell().fit(TOY)
    drawn = [model.sample("red", seed=seed, max_words=1) for seed in range(1000)]
    assert drawn.count("fox") / 1000 == pytest.approx(model.prob("fox", "red"), abs=0.04)
    assert drawn.count("") / 1000 == pytest.approx(model.prob("</s>", "red"), abs=0.04)


def test_html_shows_tokens_as_text():
    model = ng.PartialLowRank(3).fit(["<b> $x$ <script>"])
    html = model.explain("<script>", "<b> $x$")._repr_html_() + model._repr_html_()
    assert (
        "&lt;b&gt;" in html and "<b>" not in html and "<script>" not in html and "$x$" not in html
    )


@every_model
def test_an_estimate_from_counts_holds_each_contexts_distribution(model):
    counts = np.array([[1, 1, 0, 1], [0, 0, 0, 0], [1, 0, 1, 0], [0, 0, 0, 0]])
    words = ng.Vocabulary(range(4), closed=True)
    if model.get_params().get("unk_probability"):  # That needs an <unk>.
        model = model.clone(unk_probability=None)
    fitted = model.clone().fit(ng.Pairs(*counts.nonzero()), words)
    expected = np.array([fitted.distribution(x) for x in range(4)])
    assert ng.theory.estimate(model, counts) == pytest.approx(expected)
