"""A model with memory: it sums to one, never looks ahead, and forgets when it is told to."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngramlab as ng
from ngramlab.models.memory import memory
from tests.helpers import TOY, examples, texts, zipf_text

BOOK = ng.datasets.genesis()


@pytest.fixture(scope="module", params=[False, True], ids=["memory", "window"])
def fitted(request):
    """Enough text for many passages, and a gate that has been fitted."""
    train = BOOK.train.head(4000)
    model = ng.Cache(ng.KneserNey(4), window=request.param)
    return model.fit(train, train.vocabulary(min_count=12), valid=BOOK.valid.head(2000))


def histories(sentences):
    tokens = [t for sentence in sentences for t in ("<s>", *sentence, "</s>")]
    return [(tokens[:t], token) for t, token in enumerate(tokens) if token != "<s>"]


@settings(max_examples=examples(15))
@given(text=texts, later=texts, order=st.integers(1, 3), valid=st.booleans())
def test_all_ways_of_asking_agree_and_sum_to_one(text, later, order, valid):
    model = ng.Cache(ng.WittenBell(order)).fit(text, valid=later if valid else None)
    later = [*later[:2], ["owl"], *later[:1]]
    for (history, token), score in zip(
        histories(later), np.exp(model.log_probs(later)), strict=True
    ):
        probs = model.distribution(history)
        assert probs.sum() == pytest.approx(1, abs=1e-9) and (probs > 0).all()
        ways = [probs.get(token, probs["<unk>"]), model.prob(token, history)]
        assert ways == pytest.approx([score] * 2, rel=1e-8)
    assert model.explain(token, history).probability == pytest.approx(score, rel=1e-8)


def test_the_scores_of_every_word_in_one_place_sum_to_one(fitted):
    """By brute force, through the path that scores a text, and past the end of a batch."""
    before = list(BOOK.test.head(3 * memory._BATCH))
    for start in ([], ["and"], ["and", "god", "said"]):
        place = sum(len(s) + 1 for s in before) + len(start)
        history = [*histories(before)[-1][0], "<s>", *start]
        probs = [
            fitted.prob(word, history)
            if word == "</s>"
            else np.exp(fitted.log_probs([*before, [*start, word]])[place])
            for word in fitted.vocabulary
        ]
        assert sum(probs) == pytest.approx(1, abs=1e-9)
        assert probs == pytest.approx(fitted.distribution(history).to_list())


def test_no_score_depends_on_what_comes_later(fitted):
    text = list(BOOK.test.head(600))
    whole = fitted.log_probs(text)
    for cut in range(1, len(text), 3):
        other = fitted.log_probs([*text[:cut], ["noah", "noah"]])[:-3]
        assert other == pytest.approx(whole[: len(other)], rel=1e-10)


def test_a_faded_count_by_hand():
    model = ng.Cache(ng.WittenBell(2), "words", rank=1).fit(TOY)
    first, second = TOY[0].split()[:2]
    ages = 0.5 ** (np.array([3, 2, 1]) / 30)
    kept = model.explain(first, ["<s>", first, second, first]).levels["kept"][1]
    assert kept == pytest.approx((ages[0] + ages[2]) / ages.sum())


def test_documents_are_read_apart(fitted):
    first, second = BOOK.test[:9], BOOK.test[9:20]
    apart = np.append(fitted.log_probs(first), fitted.log_probs(second))
    both = (first + second).with_documents(["a"] * 9 + ["b"] * 11)
    assert fitted.log_probs(both) == pytest.approx(apart)
    assert fitted.log_probs(both[5:]) == pytest.approx(
        np.append(fitted.log_probs(first[5:]), fitted.log_probs(second))
    )
    assert np.allclose(fitted.log_probs(first + second), apart) == fitted.window
    assert ng.compare([fitted], None, both)["perplexity"][0] == pytest.approx(
        fitted.perplexity(both)
    )
    with pytest.raises(ValueError, match="each of the 9 sentences"):
        first.with_documents([1, 2])


def test_a_window_sees_no_further_than_its_model(fitted):
    near = ["the", "lord", "god"]
    one, other = (
        fitted.distribution([*far, *near]) for far in (["noah"], ["<s>", "adam", "and", "he"])
    )
    assert np.allclose(one, other, rtol=1e-9) == fitted.window


def test_the_bet_on_unknown_words_is_divided_out(fitted):
    text = BOOK.test[:3]
    fair = [
        fitted.prob(token, history) / (1 - fitted.prob("<unk>", history))
        for history, token in histories(text)
        if token in fitted.vocabulary
    ]
    found = ng.compare([fitted], None, text)["perplexity_fair"][0]
    assert found == pytest.approx(np.exp(-np.log(fair).mean()))


def test_it_is_saved_whole_and_writes(fitted, tmp_path):
    fitted.save(tmp_path / "model")
    loaded = ng.load(tmp_path / "model")
    assert repr(loaded) == repr(fitted)
    assert np.array_equal(loaded.log_probs(BOOK.test[:9]), fitted.log_probs(BOOK.test[:9]))
    assert loaded.generate("God said. And", seed=1, max_words=5).startswith("God said. And")
    assert loaded.sample(seed=1, max_words=5) == fitted.sample(seed=1, max_words=5)
    with pytest.raises(ValueError, match="beyond a short context"):
        fitted.to_arpa(tmp_path / "model.arpa")


def test_typed_text_is_remembered_across_sentences_and_lines():
    model = ng.Cache(ng.KneserNey(2)).fit(BOOK.train)
    tokens = ["<s>", "noah", "slept", ".", "</s>", "<s>", "and"]
    expected = model.prob("noah", tokens)
    assert (
        model.prob("noah", "<s> Noah slept. And")
        == model.prob("noah", "Noah slept.\nAnd")
        == expected
    )
    assert expected > 5 * model.prob("noah", "<s> Adam slept. And")
    rows = model.score_samples(["Noah slept.", "", "Noah slept."])
    assert len(rows) == 3 and rows[2] > rows[0]


@pytest.mark.parametrize(
    "valid", [None, BOOK.valid.head(200), BOOK.valid], ids=["none", "little", "much"]
)
def test_memory_helps_on_a_book(valid):
    plain = ng.KneserNey(3).fit(BOOK.train)
    assert ng.Cache(plain).fit(BOOK.train, valid=valid).perplexity(
        BOOK.test
    ) < 0.7 * plain.perplexity(BOOK.test)


@pytest.mark.parametrize(
    "model", [ng.MaximumLikelihood(3), ng.Katz(3), ng.ViewBlend(3), ng.SmoothedLowRank(2)], ids=repr
)
def test_it_wraps_other_models(model):
    cache = ng.Cache(model).fit(TOY, valid=TOY[:1])
    assert cache.distribution(f"{TOY[0]}\n").sum() == pytest.approx(1)
    assert not model.is_fitted


def test_it_wraps_a_model_that_cannot_be_fitted_again(tmp_path):
    (plain := ng.KneserNey(3).fit(TOY)).to_arpa(tmp_path / "toy.arpa")
    ng.Cache(ng.read_arpa(tmp_path / "toy.arpa"), refit=False).fit(TOY).save(tmp_path / "saved")
    assert ng.load(tmp_path / "saved").log_probs(TOY) == pytest.approx(
        ng.Cache(plain).fit(TOY).log_probs(TOY), abs=1e-4
    )


def test_scikit_learn_can_search_the_wrapped_model():
    from sklearn.model_selection import GridSearchCV

    search = GridSearchCV(ng.Cache(ng.WittenBell()), {"model__order": [1, 3]}, cv=2).fit(BOOK.valid)
    assert search.best_estimator_.order == search.best_estimator_.model_.order == 3


@pytest.mark.parametrize(
    ("slip", "named"),
    [
        (lambda: ng.Cache(ng.KneserNey), "such as KneserNey"),
        (lambda: ng.Cache(ng.StupidBackoff()), "sums to one"),
        (lambda: ng.Cache(ng.AddK(), "word"), "memories"),
        (lambda: ng.Cache(ng.AddK(1), window=True), "order of 2"),
        (lambda: ng.Cache(ng.AddK()).fit(ng.Pairs(["a"], ["b"])), "running text"),
        (lambda: ng.Cache(ng.AddK(), refit=False).fit(TOY), "not fitted"),
        (lambda: ng.Cache(ng.AddK()).perplexity(TOY), "not fitted"),
    ],
)
def test_slips_are_named(slip, named):
    with pytest.raises(ValueError, match=named):
        slip()


@pytest.mark.parametrize("before", [[], ["<s>"], ["noah", "slept"], ["<s>", "adam", "</s>", "<s>"]])
def test_a_window_does_not_see_how_the_text_began(before):
    model = ng.Cache(ng.KneserNey(4), window=True).fit(BOOK.train.head(4000))
    found = model.distribution([*before, "it", "was", "</s>", "<s>", "and"])
    assert found.to_numpy() == pytest.approx(model.distribution("<s> and").to_numpy(), rel=1e-9)


def test_passages_on_the_same_topic_count_for_more():
    """Each topic has words of its own, and "the" is followed by a noun of that topic."""
    topics = [[f"t{topic}a t{topic}b the t{topic}noun"] * 100 for topic in range(8)]
    model = ng.Cache(ng.WittenBell(2), "passages").fit([line for lines in topics for line in lines])
    rows = model.explain("t3noun", "t3a t3b the").levels.set_index("context")["kept"]
    assert rows["the model"] < 1 / 8 < 0.9 < rows["passages after “the”"]


def test_the_gate_learns_from_validation_text():
    """Here nothing is worth remembering, and the default mixture weights do not know that."""
    train, valid, test = (zipf_text(n, seed=n) for n in (3000, 2000, 1000))
    plain = ng.KneserNey(2).fit(train).perplexity(test)
    default, gated = (
        ng.Cache(ng.KneserNey(2)).fit(train, valid=v).perplexity(test) for v in (None, valid)
    )
    assert gated - plain < 0.5 * (default - plain)


def test_a_sentence_of_weight_zero_is_not_remembered_as_a_passage():
    text = ng.Corpus(zipf_text(300))
    weighted = text.with_weights([1] * 200 + [0] * 100)
    cache = ng.Cache(ng.KneserNey(2, discount=0.5), rank=1)
    expected = cache.clone().fit(text[:200], text.vocabulary()).log_probs(text[-20:])
    assert cache.fit(weighted, text.vocabulary()).log_probs(text[-20:]) == pytest.approx(expected)


def test_a_new_order_reaches_the_wrapped_model():
    model = ng.Cache(ng.WittenBell(2)).clone(order=4)
    assert model.order == model.model.order == 4
