import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ngramlab as ng
from ngramlab.data import tokenizers
from tests.helpers import TOY, texts


@pytest.mark.parametrize(
    "text",
    [
        "a b\nc", ["<s> a b </s>", "", "c </s>"], [("a", "b"), [], ["c"]], "a\u00a0b\r\n \r\nc\n",
        ["<s> a b </s> <s> c </s>"], iter(["a\u3000b\n", "c\n"]), pd.Series(["a b", "c"]), ["<s> </s>", "a b", "c"],
    ],
)  # fmt: skip
def test_ways_to_write_the_same_sentences(text):
    corpus = ng.Corpus(text)
    assert list(corpus) == [("a", "b"), ("c",)] and sorted(corpus.words) == ["a", "b", "c"]
    assert corpus.tokens() == ["a", "b", "</s>", "c", "</s>"]


@given(
    st.lists(
        st.text("ab é\t\n\x1f\x85\u00a0\u3000\ud800日", max_size=12), min_size=20, max_size=30
    ),
    st.sampled_from(["z", "z\0"]),
)
@pytest.mark.filterwarnings("ignore:Some distinct tokens")
def test_the_compiled_splitter_agrees_with_pythons(lines, last):
    assert list(ng.Corpus([*lines, last])) == [
        tuple(line.split()) for line in [*lines, last] if line.split()
    ]


def test_the_compiled_splitter_with_many_words_and_colliding_hashes():
    lines = [f"Aa BB w{i} AaBB {i % 7} BBAa" for i in range(40_000)]
    fast, plain = ng.Corpus(lines), ng.Corpus(map(str.split, lines))
    assert fast.words == plain.words and np.array_equal(fast.ids, plain.ids)


def test_a_literal_unk_is_counted():
    assert ng.MaximumLikelihood().fit(["<s> a b </s>", "a <unk> b"]).prob("<unk>", "a") == 0.5


def test_accents_are_composed_everywhere():
    model = ng.MaximumLikelihood().fit(["caf\u00e9 noir", "cafe\u0301 noir"])
    assert model.prob("cafe\u0301", "<s>") == model.prob("noir", "cafe\u0301") == 1


def test_a_file_name_is_not_a_sentence(tmp_path):
    (path := tmp_path / "train.txt").write_text("red fox")
    model = ng.AddK().fit(TOY)
    for name in (path, str(path)):
        with pytest.raises(ValueError, match="read_text"):
            model.perplexity(name)
    assert model.perplexity("red fox") == model.perplexity([["red", "fox"]])
    assert np.isfinite(model.perplexity("red " * 5000))


def test_weights_follow_their_lines():
    corpus = ng.Corpus(["a", "", "b </s> c", "d"], [0.1, 0.2, 0.3, 0.4])
    assert corpus.weights.tolist() == [0.1, 0.3, 0.3, 0.4]
    assert (corpus[[3, 0]] + ng.Corpus("e")).weights.tolist() == [0.4, 0.1, 1]


@given(texts, texts)
def test_slices_and_sums_behave_as_lists_do(first, second):
    both, listed = ng.Corpus(first) + ng.Corpus(second), list(map(tuple, first + second))
    assert list(both) == listed and list(both[::-2]) == listed[::-2] and both[-1] == listed[-1]
    assert set(both[:1].words) == set(listed[0])
    assert sorted(s for part in both.split(0.5, seed=0) for s in part) == sorted(listed)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ng.Corpus(" \n"), "empty"),
        (lambda: ng.Corpus(TOY, [1, -1]), r"from 0 to 1, but weights\[1\] is -1"),
        (lambda: ng.Corpus(TOY, [np.nan, 1]), r"from 0 to 1, but weights\[0\] is nan"),
        (lambda: ng.Corpus(TOY, [3, 1]), "use repeats"),
        (lambda: ng.Corpus(TOY, [1]), "one value for each of 2"),
        (lambda: ng.Corpus(TOY, repeats=[1, 0.5]), "whole numbers"),
        (lambda: ng.Corpus(TOY, [0.7, 0.7], groups=["clip", "clip"]), "add up to at most 1"),
        (lambda: ng.Corpus(["a", None]), "Drop missing values"),
        (lambda: ng.Corpus(b"a b"), "not bytes"),
        (lambda: ng.AddK().fit(ng.datasets.genesis()), r"\.train"),
        (lambda: ng.Pairs([1, 2], [1]), "2 contexts but 1 outcomes"),
        (lambda: ng.Pairs(["a", None], [1, 2]), r"contexts\[1\] is missing"),
        (lambda: ng.Pairs([], []), "empty"),
        (lambda: ng.Pairs.from_counts([[0.5]]), "whole numbers"),
        (lambda: ng.Vocabulary("abc"), "list of words"),
        (lambda: ng.AddK().fit(TOY, ng.Corpus(TOY)), "valid="),
        (lambda: ng.AddK().fit(TOY, TOY), "No training word"),
        (lambda: ng.Corpus([["a", None]]), "token is missing"),
        (lambda: ng.Pairs({"a", "b"}, [1, 2]), "one column"),
        (lambda: ng.counts_of_counts([1], up_to=-2), "up_to"),
        (lambda: ng.counts_of_counts([1, 1e19]), "smaller up_to"),
    ],
)
def test_bad_input_names_the_cause(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_a_split_keeps_alternatives_together_and_deals_out_repeats():
    corpus = ng.Corpus(list("abcdef"), [0.5] * 6, groups=[0, 0, 1, 1, None, None])
    for seed in range(9):
        first = set(corpus.split(0.5, seed=seed)[0].words)
        assert ("a" in first, "c" in first) == ("b" in first, "d" in first)
    with pytest.raises(ValueError, match="at most 1"):
        corpus[[0, 0, 0]]
    first, rest = ng.Corpus(TOY, repeats=[1000, 100]).split(0.9, seed=0)
    assert (first.repeats + rest.repeats).tolist() == [
        1000,
        100,
    ] and first.repeats == pytest.approx([900, 90], rel=0.1)


def test_repeats_report_what_the_lines_written_out_do():
    model = ng.WittenBell().fit(TOY)
    compact, written = (
        ng.Corpus(["red fox", "old owl"], repeats=[30, 3]),
        ["red fox"] * 30 + ["old owl"] * 3,
    )
    first, second = (
        ng.compare([model], None, test).filter(regex="perplexity|unknown").to_numpy()
        for test in (compact, written)
    )
    assert first == pytest.approx(second)


def test_only_cr_and_lf_end_a_line():
    assert list(ng.parse_text("a\x85b\fc\r<s> d </s>", tokenizer="characters")) == [
        tuple("a␣b␣c"),
        ("d",),
    ]


def test_joint_labels_stay_apart():
    pairs = ng.Pairs([("a | b", "c"), ("a", "b | c")], ["x", "y"])
    assert len(pairs.context_labels) == 2
    assert ng.MaximumLikelihood().fit(pairs).prob("y", ("a", "b | c")) == 1


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("«Привет, мир!»", "« Привет , мир ! »"),
        ("नमस्ते दुनिया।", "नमस्ते दुनिया ।"),
        ("مرحبا، بالعالم", "مرحبا ، بالعالم"),
        ("我爱Python。", "我 爱 Python 。"),
        ("well-known--it's <unk>, 3.14", "well-known - - it's <unk> , 3.14"),
        ("ok👩‍👩‍👧!", "ok 👩‍👩‍👧 !"),
    ],
)
def test_words_in_any_script(text, tokens):
    assert tokenizers.words(text) == tokens.split(" ")


def test_a_character_keeps_its_accents():
    assert list(ng.parse_text("e\u0301 कि", tokenizer="characters")) == [("\u00e9", "␣", "कि")]


@pytest.mark.parametrize(
    "parts",
    [
        ["Dr. Fox paid 3.50 in the U.S. today.", '"Why?" he asked.', "Nobody knew…"],
        ["今天下雨。", "你好吗？", "好！"],
        ["यह घर है।", "वह आया।"],
        ["Он ушёл.", "Куда?"],
    ],
)
def test_sentences_in_any_script(parts):
    assert tokenizers.sentences(" ".join(parts)) == parts


def test_prose_may_be_wrapped():
    assert list(ng.parse_text("A title\n\nIt was\nlate. We left.", split="sentences")) == [
        ("A", "title"),
        ("It", "was", "late."),
        ("We", "left."),
    ]


def test_a_copy_or_a_sum_keeps_weights_and_keeps_groups_and_documents_apart():
    heard = ng.Corpus(["a b", "a c", "b c"], [0.5, 0.5, 0.9], groups=["x", "x", "y"])
    plain = ng.Corpus(["c a", "b b"])
    marked = plain.with_documents(["first", "second"])

    def changes(numbers):
        return (numbers[1:] != numbers[:-1]).tolist()

    assert ng.Corpus(heard).weights.tolist() == [0.5, 0.5, 0.9]
    assert changes(ng.Corpus(heard).groups) == [False, True]
    assert ng.Corpus(heard, [0.1, 0.2, 0.3]).groups is None
    assert (heard + plain).weights.tolist() == [0.5, 0.5, 0.9, 1, 1]
    assert len(set((heard + plain).groups)) == len(set((heard + heard).groups)) == 4
    assert changes(ng.Corpus(marked).documents) == [True]
    assert changes((marked + plain).documents) == [True, True, False]
    assert changes((plain + marked).documents) == [False, True, True]
