"""Where models meet: random mixtures, caches and ARPA models, under every tokenizer."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngramlab as ng
from tests.helpers import examples, no_warnings, prose

WORDS = ["Ash", "elm", "oak", "fir.", "yew,", "Ash.", "bay", "\u212b", "\u00c5"]


def in_halves(text):
    return [half for word in text.split() for half in (f"▁{word[:2]}", word[2:]) if half]


READINGS = [
    {},
    {"lowercase": True},
    {"tokenizer": "words"},
    {"tokenizer": "words", "lowercase": True, "split": "sentences"},
    {"tokenizer": "characters"},
    {"tokenizer": "verbatim"},
    {"tokenizer": in_halves},
]
ESTIMATORS = [
    ng.KneserNey(3),
    ng.KneserNey(2, unk_probability=0.05, cutoff=2),
    ng.Katz(3),
    ng.AddK(2),
    ng.GoodTuring(3),
    ng.PartialLowRank(3, 2, iterations=2, restarts=2),
    ng.PowerLowRankEnsemble(3),
    ng.ViewBlend(3, iterations=1),
]


def lines_of(rng, size):
    words = rng.choice(WORDS, rng.integers(3, len(WORDS)), replace=False)
    return [" ".join(rng.choice(words, rng.integers(2, 7))) for _ in range(size)]


def simple_model(rng, folder):
    """Return a fitted model, and its text."""
    text = ng.parse_text(lines_of(rng, 12), **READINGS[rng.integers(len(READINGS))])
    if rng.random() < 0.2:
        ng.WittenBell(3).fit(text).to_arpa(folder / "part.arpa")
        return ng.read_arpa(folder / "part.arpa", tokenizer="verbatim"), text
    estimator = ESTIMATORS[rng.integers(len(ESTIMATORS))].clone()
    is_closed = rng.random() < 0.3 and not getattr(estimator, "unk_probability", None)
    return estimator.fit(text, ng.Vocabulary(text.words, closed=is_closed)), text


def any_model(rng, folder, depth):
    model, text = simple_model(rng, folder)
    if depth and rng.random() < 0.7:
        parts = [model, *(any_model(rng, folder, depth - 1) for _ in range(rng.integers(1, 3)))]
        model = ng.mix(parts, rng.dirichlet(np.ones(len(parts))))
    if not model._has_memory and rng.random() < 0.4:
        model = ng.Cache(model, refit=False).fit(list(text), valid=list(text))
    return model


@pytest.fixture(autouse=True)
def unlike_tokenizers_are_meant():
    with warnings.catch_warnings(action="ignore", category=ng.ReadingWarning):
        yield


@settings(max_examples=examples(40))
@given(st.integers(0, 2**32))
def test_every_way_of_asking_agrees_and_sums_to_one(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    folder = tmp_path_factory.getbasetemp()
    model = any_model(rng, folder, depth=2)
    words = [word for word in model.vocabulary if word != "</s>"]
    rows = [[words[i] for i in rng.integers(len(words), size=4)] for _ in range(2)]
    corpus = ng.Corpus(rows)
    scores = np.exp(model.log_probs(corpus))

    history = []
    asked = []
    for sentence in corpus:
        history.append("<s>")
        for word in (*sentence, "</s>"):
            probs = model.distribution(history)
            assert probs.sum() == pytest.approx(1, abs=1e-4)
            asked.append([probs[word], model.prob(word, history)])
            last = model.explain(word, history) if word == "</s>" else None
            history.append(word)
    assert np.transpose(asked) == pytest.approx(np.array([scores, scores]), rel=1e-6)
    assert last.probability == pytest.approx(scores[-1])
    assert model.surprisal(corpus)["probability"].to_numpy() == pytest.approx(scores)
    assert model.score_samples(corpus).sum() == pytest.approx(np.log(scores).sum())
    assert model.perplexity(corpus) == pytest.approx(scores.prod() ** (-1 / len(scores)))

    # The likeliest sentence is drawn with a memory that is carried along, and checked without one.
    drawn = ["<s>"]
    while len(drawn) < 6 and drawn[-1] != "</s>":
        drawn.append(model.distribution(drawn).drop("<unk>", errors="ignore").idxmax())
    expected = model.tokenizer.join([word for word in drawn[1:] if word != "</s>"])
    assert model.generate(temperature=0, max_words=5) == expected

    if not model.vocabulary.closed:
        [line] = lines_of(rng, 1)
        model.save(folder / "whole.ngram")
        function = model.tokenizer.function
        loaded = ng.load(folder / "whole.ngram", tokenizer=function)
        assert loaded.log_probs(line) == pytest.approx(model.log_probs((line,)))


@settings(max_examples=examples(40))
@given(st.integers(0, 2**32))
def test_a_mixture_with_all_its_weight_on_one_model_is_that_model(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    parts = [any_model(rng, tmp_path_factory.getbasetemp(), depth=1) for _ in range(2)]
    chosen = rng.integers(2)
    model = parts[chosen]
    mixture = ng.mix(parts, np.eye(2)[chosen])
    assert mixture.generate(seed=1, max_words=8) == model.generate(seed=1, max_words=8)
    if not model.vocabulary.closed:
        text = lines_of(rng, 3)
        assert mixture.surprisal(text).equals(model.surprisal(text))
        assert mixture.distribution(text[0]).equals(model.distribution(text[0]))


def test_a_second_model_does_not_change_how_the_first_reads(tmp_path):
    own = ng.WittenBell(2).fit(ng.parse_text(prose(), tokenizer="words", lowercase=True))
    ng.WittenBell(2).fit(prose()).to_arpa(tmp_path / "raw.arpa")
    other = ng.read_arpa(tmp_path / "raw.arpa")
    assert "noon." in other.vocabulary and "Nobody" in other.vocabulary
    for parts in ([own, other], [other, own]):
        table = ng.mix(parts).surprisal("Nobody sold before noon.")
        assert table["token"].tolist() == ["nobody", "sold", "before", "noon", ".", "</s>"]


def test_words_and_characters_are_said_not_to_mix(tmp_path):
    letters = ng.WittenBell(2).fit(ng.parse_text(prose(), tokenizer="characters"))
    with pytest.warns(ng.ReadingWarning, match="different ways"):
        ng.mix([ng.WittenBell(2).fit(prose()), letters])
    letters.to_arpa(tmp_path / "letters.arpa")
    with no_warnings():
        ng.mix([ng.read_arpa(tmp_path / "letters.arpa"), letters])


def test_a_word_that_only_a_weightless_model_could_score_is_named():
    closed = ng.AddK().fit(["elm oak"], ng.Vocabulary(["elm", "oak"], closed=True))
    mixture = ng.mix([closed, ng.AddK().fit(["elm yew"])], [1, 0])
    with pytest.warns(ng.SmoothingWarning, match="weight zero"):
        assert mixture.perplexity("elm yew") == np.inf


@pytest.mark.parametrize("is_saved", [False, True])
def test_tuned_weights_outlast_a_new_fit(is_saved, tmp_path):
    train = prose()
    valid = prose(9, seed=1)
    tuned = ng.mix([ng.WittenBell(n).fit(train) for n in (1, 2)], valid=valid)
    if is_saved:
        tuned.save(tmp_path / "tuned.ngram")
        tuned = ng.load(tmp_path / "tuned.ngram")
    assert tuned.weights_[0] < 0.1
    with no_warnings():
        assert ng.compare([tuned], train, valid)["perplexity"][0] == pytest.approx(
            tuned.perplexity(valid)
        )
    assert ng.Cache(tuned).fit(train).model_.weights_ == pytest.approx(tuned.weights_)
    assert ng.Mixture([tuned, ng.AddK()]).fit(train).models_[0].weights_[0] < 0.1
    backwards = [line.split()[::-1] for line in valid]
    assert tuned.clone().fit(train, valid=backwards).weights_[0] > 0.9
    assert tuned.clone(weights=[0.3, 0.7]).fit(train).set_params(weights=None).fit(
        train
    ).weights_ == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("model", [ng.Cache(ng.WittenBell(2)), ng.ViewBlend(3, iterations=1)])
def test_compare_says_when_it_drops_a_tuned_gate(model):
    tuned = model.clone().fit(prose(), valid=prose(30, seed=1))
    with pytest.warns(ng.SmoothingWarning, match="Pass valid="):
        ng.compare([tuned], prose(), prose(9, seed=2))


def test_what_a_source_recalls_adds_up_to_what_it_gives():
    model = ng.Cache(ng.WittenBell(2)).fit(prose())
    context = "\n".join(prose(6, seed=3)) + "\nMy aunt sold the"
    tokens = ng.Corpus(context).tokens()
    training = ng.Corpus(prose()).tokens()
    sources = model.explain("lamp", context).levels
    for row in sources[1:].itertuples():
        recalled = model.recall(context, row.Index)
        assert recalled.query("word == 'lamp'")["probability"].sum() == pytest.approx(row.kept)
        text = training if row.context.startswith("passages") else tokens
        assert [text[place] for place in recalled["place"]] == recalled["word"].tolist()
    with pytest.raises(ValueError, match="source"):
        model.recall(context, 0)
