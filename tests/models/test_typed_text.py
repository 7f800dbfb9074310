"""Strings as people type them: read as the training text was, scored, and continued."""

import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngramlab as ng
from tests.helpers import NAMES, TOY, no_warnings, novel, prose, zipf_text

pytestmark = pytest.mark.filterwarnings("error::ngramlab.ReadingWarning")


def fitted(text, **options):
    return ng.WittenBell(4).fit(ng.parse_text(text, **options))


@pytest.fixture(params=["fitted", "loaded"])
def again(request, tmp_path):
    def again(model):
        model.save(tmp_path / "model")
        return ng.load(tmp_path / "model") if request.param == "loaded" else model

    return again


def test_a_model_of_characters_reads_characters(again):
    model = again(fitted([*NAMES, "ann lo"], tokenizer="characters", lowercase=True))
    expected = model.log_probs([list("kara")])
    for typed in ("kara", "Kara", ["kara"], "k a r a", "<s>kara</s>", pd.Series(["kara"])):
        assert np.array_equal(model.log_probs(typed), expected)
    assert model.prob("A", "kar") == model.prob("a", "k a r") == model.prob("a", list("kar"))
    assert model.prob("l", "ann ") == model.prob("l", list("ann␣")) > 0.5
    assert model.prob(" ", "<s>ann") == model.prob("␣", ["<s>", *"ann"]) > 0.5
    with pytest.raises(ValueError, match="one word"):
        model.prob("kara")


def test_a_model_of_prose_reads_prose(again):
    options = {"tokenizer": "words", "lowercase": True, "split": "sentences"}
    model = again(fitted(" ".join(prose()), **options))
    wrapped = novel(16).split("***")[2]
    corpus = ng.parse_text(wrapped, **options)
    tokenised = list(map(" ".join, corpus))
    for typed in (wrapped, prose(16), [" ".join(prose(16))], tokenised, "\n".join(tokenised)):
        assert np.array_equal(model.log_probs(typed), model.log_probs(corpus))
    assert model.prob("Aunt", "It rained. My") == model.prob("aunt", ["<s>", "my"])


def test_held_out_strings_are_read_the_same_way_everywhere():
    train, typed = ng.parse_text(NAMES, tokenizer="characters")[::2], NAMES[1::2]
    tokens = list(map(list, typed))
    first, second = (ng.JelinekMercer(3).fit(train + train, valid=v) for v in (typed, tokens))
    assert np.array_equal(first.weights_, second.weights_) and first.unknown_share(typed) < 0.2
    for data in (train, None):
        assert ng.compare([first], data, iter(typed)).equals(ng.compare([first], data, tokens))


def test_a_function_is_asked_for_again_on_loading(tmp_path):
    def by_dashes(text):
        return text.split("-")

    model = fitted("A-b\nb-c", tokenizer=by_dashes, lowercase=True)
    model.save(path := tmp_path / "model")
    assert ng.load(path, tokenizer=by_dashes).perplexity("A-b") == model.perplexity([["a", "b"]])
    with pytest.warns(ng.ReadingWarning, match=r"by_dashes\(\).*tokenizer="):
        bare = ng.load(path)
    assert bare.perplexity([["a", "b"]]) == model.perplexity("a-b")
    with pytest.raises(ValueError, match="tokenizer="):
        bare.perplexity("a-b")


@given(
    st.lists(
        st.sampled_from(["red fox", "", " ", "<s> </s>", "red </s> hen", [], ["fox"]]), max_size=25
    )
)
def test_every_row_gets_its_score(rows):
    model = ng.WittenBell(3).fit(TOY)

    def by_hand(row):
        words = [
            w for w in (row.split() if isinstance(row, str) else row) if w not in ("<s>", "</s>")
        ]
        return model.log_probs([row]).sum() if words else np.log(model.prob("</s>", "<s>"))

    assert model.score_samples(rows).tolist() == pytest.approx(list(map(by_hand, rows)))


def test_score_is_a_mean_and_higher_is_better():
    model = ng.WittenBell().fit(TOY)
    assert model.score(TOY) == pytest.approx(model.score_samples(ng.Corpus(TOY)).sum() / 6)
    assert model.score("red fox") > model.score("fox red")
    pairs = ng.Pairs(["a", "a", "b"], ["x", "y", "x"])
    assert ng.AddK(k=1).fit(pairs).score_samples(pairs) == pytest.approx(np.log([0.4, 0.4, 0.5]))


@pytest.mark.parametrize(
    ("text", "tokenizer"),
    [
        ('"Well," she said (twice), "it costs $5--or 10%!"', "words"),
        ("¿Qué? The boys' dog—Rex—left at 9:30…", "words"),
        ("Er sagt „ja“ und »gut«, um 5 p.m. für 5€ oder o' so.", "words"),
        ("我爱Python。", "words"),
        ("Mary Ann", "characters"),
        ("red , fox", "whitespace"),
        ("a b", list),
    ],
)
def test_generated_text_is_as_it_was_written(text, tokenizer):
    model = ng.MaximumLikelihood(9).fit(ng.parse_text(text, tokenizer=tokenizer))
    assert model.generate(seed=0) == text


def test_a_prompt_is_kept_and_continued():
    model = fitted(" ".join(prose()), tokenizer="words", lowercase=True, split="sentences")
    assert model.generate("My Aunt couldn't", top_k=1, max_words=1) == "My Aunt couldn't find"
    assert model.generate("A zebra.", seed=1) == "A zebra. " + model.generate(seed=1)
    assert model.generate("Dr.", temperature=0, max_words=1) == "Dr. quill"
    names = fitted(NAMES, tokenizer="characters")
    assert names.generate("kari", temperature=0) == names.generate("k a r i", top_k=1) == "karine"
    assert fitted("I am\nIan", tokenizer="characters").generate("I a", top_k=1) == "I am"
    for name, value in (("temperature", -1), ("top_k", 0), ("seed", "x")):
        with pytest.raises(ValueError, match=f"{name} must be"):
            model.generate(**{name: value})


def test_top_k_keeps_no_more_than_k_of_some_tied_words():
    model = ng.AddK().fit(ng.Pairs(["a"] * 5, [*"xxyzw"]))
    drawn = {model.generate("a", top_k=2, seed=seed) for seed in range(60)}
    assert len(drawn) == 2 and "x" in drawn


@pytest.mark.parametrize(("temperature", "top_k"), [(1, None), (0.5, None), (2, 3), (1e-9, None)])
def test_draws_follow_the_tempered_distribution(temperature, top_k):
    model = ng.AddK().fit(ng.Pairs(["a"] * 12, [*"xxxxxxyyyzzw"]))
    probs = model.distribution("a").drop("<unk>").nlargest(top_k or 9)
    weights = (probs / probs.max()) ** (1 / temperature)
    drawn = Counter(
        model.generate("a", temperature=temperature, top_k=top_k, seed=s) for s in range(1500)
    )
    assert set(drawn) <= set(probs.index)
    assert [drawn[w] / 1500 for w in probs.index] == pytest.approx(
        list(weights / weights.sum()), abs=0.04
    )


@pytest.mark.parametrize(
    ("slip", "cure"),
    [
        (lambda: ng.Corpus([{"text": "old owl"}]), r"row\['text'\]"),
        (lambda: ng.Corpus([[["old", "owl"]]]), "one flat list"),
        (lambda: ng.AddK().fit([(1, "the old owl sat still"), (2, "a fox ran by it")]), "flat list"),
        (lambda: ng.AddK().fit(["texts/a.txt", "texts/b"]), r"read_text\(\["),
        (lambda: ng.AddK().fit("texts"), "names a folder"),
        (lambda: ng.AddK().fit("txets.txt"), "none of that name"),
        (lambda: ng.parse_text("texts/b"), "read_text"),
        (lambda: ng.read_text("one line\nand another"), "parse_text"),
        (lambda: ng.AddK().fit(["the", "owl", "sat", "still"]), "running text"),
        (lambda: ng.compare([ng.AddK()], NAMES, NAMES), "tokenizer='characters'"),
        (lambda: ng.AddK().fit(prose()).perplexity(prose()[0].split()), "running text"),
        (lambda: fitted(prose(), tokenizer="words").perplexity(ng.Corpus(prose())), "model.tokenizer"),
        (lambda: ng.parse_text("a", tokenizer=str.upper), "list of tokens"),
    ],
    ids=range(13),
)  # fmt: skip
def test_a_slip_is_named(slip, cure, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "texts").mkdir()
    (tmp_path / "texts" / "b").write_text("old owl")
    with pytest.raises((ValueError, ng.ReadingWarning), match=cure):
        slip()


def test_a_score_of_mostly_unknown_words_is_named():
    model = ng.WittenBell().fit(TOY)
    for score in (model.perplexity, model.score_samples, model.log_probs):
        with pytest.warns(ng.SmoothingWarning, match="100% .* unknown.*letter case"):
            score("RED FOX")
    with no_warnings():
        assert model.perplexity("red owl") == model.perplexity("red <unk>")
        assert np.isfinite(model.perplexity("<unk> <unk>"))


def test_labels_are_text_and_say_so():
    probs = ng.WittenBell().fit([[60, 62, 64], [60, 62]]).distribution([60])
    assert probs["62"] == probs.get(62) == probs.max()
    for ask in (lambda: probs[62], lambda: probs.loc[62], lambda: probs[[62, 1]]):
        with pytest.raises(KeyError, match="Labels are text"):
            ask()


TRAIN, TEST = zipf_text(150, 300), zipf_text(60, 300, seed=1)


def test_no_bet_on_the_unknown_moves_the_fair_figure():
    bets = [ng.KneserNey(3, unk_probability=p) for p in (1e-6, 0.05, 0.6)]
    scores = ng.compare(bets, TRAIN, TEST)
    assert scores["perplexity"].idxmin() == 1 and scores["perplexity_known"].idxmin() == 0
    assert scores["perplexity_fair"].tolist() == pytest.approx([scores["perplexity_fair"][0]] * 3)


def test_the_fair_figure_and_its_interval_by_brute_force():
    models = [
        ng.Katz(3),
        ng.AddK(2),
        ng.PartialLowRank(3),
        ng.ViewBlend(3),
        ng.PowerLowRankEnsemble(3),
    ]
    with warnings.catch_warnings(action="ignore"):
        scores = ng.compare([model.fit(TRAIN) for model in models], None, TEST)

    def surprises(model, sentence):
        tokens = ["<s>", *sentence, "</s>"]
        laws = (
            (model.distribution(tokens[:t]).drop("<unk>"), tokens[t]) for t in range(1, len(tokens))
        )
        return [-np.log(law[word] / law.sum()) for law, word in laws if word in law]

    found = [[surprises(model, sentence) for sentence in TEST] for model in models]
    sums, sizes = np.array([list(map(sum, f)) for f in found]), np.array(list(map(len, found[0])))
    assert scores["perplexity_fair"].tolist() == pytest.approx(
        np.exp(sums.sum(axis=1) / sizes.sum())
    )
    gaps = sums - sums[sums.sum(axis=1).argmin()]
    mean = gaps.sum(axis=1) / sizes.sum()
    residuals = gaps - np.outer(mean, sizes)
    by_sentence = 1.96 * np.sqrt(60) * residuals.std(axis=1, ddof=1)
    by_block = 2.262 * np.sqrt(10) * residuals.reshape(-1, 10, 6).sum(axis=2).std(axis=1, ddof=1)
    margin = np.maximum(by_sentence, by_block) / sizes.sum()
    assert scores["behind_low"].tolist() == pytest.approx(np.expm1(mean - margin), abs=1e-4)


def test_a_prompt_may_be_a_list_of_tokens_or_none():
    model = ng.KneserNey(3).fit(["the red fox ran", "the red hen sat", "a hen ran"])
    for seed in range(5):
        assert model.generate(["the", "red"], seed=seed) == model.generate("the red", seed=seed)
        assert model.generate(None, seed=seed) == model.generate(seed=seed)
