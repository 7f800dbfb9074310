import gzip
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ngramlab as ng
from ngramlab.formats import arpa_parser
from ngramlab.formats.arpa_parser import parse
from tests.helpers import TOY, examples, no_warnings, outside_file, zipf_text

TEXT = [*zipf_text(), ["w1", "<unk>", "naïve\u00a0one", "$"]]
HELD_OUT = [*zipf_text(60, 70, seed=1), *TEXT[-5:]]
WEIGHTED = ng.Corpus(TEXT, np.linspace(0, 1, len(TEXT)))
SMALL = """\\data\\
ngram 1=4
ngram 2=2

\\1-grams:
-99\t<s>\t-0.5
-0.4\ta\t-0.25
-0.6\t</s>
-1\t<unk>

\\2-grams:
-0.1\t<s> a
-0.2\ta </s>

\\end\\
"""

CASES = [
    *((model, TEXT) for model in (
        ng.KneserNey(2), ng.KneserNey(5), ng.KneserNey(3, interpolate=False), ng.WittenBell(3), ng.Katz(3),
        ng.JelinekMercer(3), ng.AddK(3), ng.GoodTuring(2), ng.AbsoluteDiscounting(4), ng.PartialLowRank(3, 1),
        ng.PowerLowRankEnsemble(3, []), ng.KneserNey(4, cutoff=2), ng.KneserNey(4, cutoff=(0, 3, 2, 0)),
        ng.KneserNey(3, unk_probability=0.05),
    )),
    *((model, WEIGHTED) for model in (
        ng.KneserNey(3), ng.KneserNey(3, interpolate=False, cutoff=0.6), ng.WittenBell(3, False, spread="sqrt"),
        ng.WittenBell(4, False, cutoff=0.8, unk_probability=0.2),
    )),
    (ng.KneserNey(6), ng.Corpus(TOY)),
]  # fmt: skip


@pytest.fixture
def read(tmp_path):
    def read(text):
        (path := tmp_path / "model.arpa").write_bytes(
            text if isinstance(text, bytes) else text.encode()
        )
        return ng.read_arpa(path)

    return read


def log10(model, text):
    return model.log_probs(text) / np.log(10)


@pytest.mark.parametrize(("model", "data"), CASES, ids=[repr(model) for model, _ in CASES])
def test_kenlm_and_our_reader_agree_on_every_token(model, data, tmp_path):
    ours = log10(model.fit(data), HELD_OUT)
    for name in ("model.arpa", "model.arpa.gz"):
        model.to_arpa(tmp_path / name)
        assert log10(ng.read_arpa(tmp_path / name), HELD_OUT) == pytest.approx(ours, abs=1e-5)
    assert gzip.decompress((tmp_path / name).read_bytes()) == (tmp_path / "model.arpa").read_bytes()
    theirs = pytest.importorskip("kenlm").Model(str(tmp_path / "model.arpa"))
    assert [
        score for s in HELD_OUT for score, _, _ in theirs.full_scores(" ".join(s))
    ] == pytest.approx(ours, abs=1e-4)


def test_a_cutoff_shortens_the_file_and_unigrams_alone_are_written(tmp_path):
    sizes = []
    for model in (ng.KneserNey(3), ng.KneserNey(3, cutoff=2), ng.KneserNey(1), ng.AddK(1)):
        model.fit(TEXT).to_arpa(path := tmp_path / "model.arpa")
        assert log10(ng.read_arpa(path), HELD_OUT) == pytest.approx(
            log10(model, HELD_OUT), abs=1e-5
        )
        sizes.append(path.stat().st_size)
    assert sizes[0] > 2 * sizes[1] > sizes[2]


@pytest.mark.parametrize(
    ("model", "data", "why"),
    [
        (ng.PartialLowRank(), TEXT, "several lower distributions"),
        (ng.PowerLowRankEnsemble(ranks=2), TEXT, "several lower distributions"),
        (ng.SmoothedLowRank(iterations=2), TEXT, "several lower distributions"),
        (ng.ViewBlend(3, [("w2", 1)]), TEXT, "several lower distributions"),
        (ng.StupidBackoff(), TEXT, "never seen"),
        (ng.MaximumLikelihood(), TEXT, "probability zero"),
        (ng.KneserNey(), ng.Pairs(["a"], ["b"]), "Pairs"),
        (ng.KneserNey(), [["New York", "is"]], "'New York' holds a blank"),
    ],
    ids=range(8),
)
def test_a_model_with_no_backoff_form_says_why(model, data, why, tmp_path):
    with pytest.raises(ValueError, match=f"{why}.*save"):
        model.fit(data).to_arpa(tmp_path / "model.arpa")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        SMALL, SMALL.replace("\t", " "), SMALL.replace("ngram 1=4", "ngram  1 =    4"), SMALL.replace("\n", "\r\n"),
        SMALL.replace("\n", "\r"), SMALL.replace("\n\n", "\n").rstrip(), "Made by a tool.\n\n" + SMALL,
        "\ufeff" + SMALL,
        SMALL.encode("utf-16"), SMALL.replace("<unk>", "<UNK>"), SMALL.replace("2=2\n", "2=2\nngram 3=0\n"),
    ],
    ids=range(11),
)  # fmt: skip
def test_ways_to_write_one_file(read, text):
    assert log10(read(text), ["a a owl", "a"]) == pytest.approx(
        [-0.1, -0.65, -1.25, -0.6, -0.1, -0.2]
    )


def test_a_model_that_was_read_works_like_any_other(read, tmp_path):
    model = read(
        SMALL.replace("a", "a\u00a0b")
        .replace("da\u00a0bta\u00a0b", "data")
        .replace("gra\u00a0bm", "gram")
    )
    assert (
        model.prob("a\u00a0b", "<s>")
        == pytest.approx(10**-0.1)
        == model.explain("a\u00a0b", "<s>").probability
    )
    model.save(tmp_path / "saved")
    ng.load(tmp_path / "saved").to_arpa(tmp_path / "again.arpa")
    assert ng.read_arpa(tmp_path / "again.arpa").distribution("<s>").to_numpy() == pytest.approx(
        model.distribution("<s>")
    )
    with pytest.raises(ValueError, match="cannot be fitted"):
        model.fit(TOY)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL[: SMALL.index("-0.2\t")], "line 12: the header promises 2 2-grams, but 1"),
        (SMALL[: SMALL.index("\\end")], r"line 13: expected \\end"),
        (SMALL.replace("1=4", "1=3"), "line 11: the header promises 3 1-grams, but 4"),
        (SMALL.replace("2=2", "2=999999999999"), "line 15: the header promises"),
        (SMALL.replace("-0.4", "nan"), "line 7: a log10 probability"),
        (SMALL.replace("<s> a", "<s> b"), "line 12: the word b'b' is not among the unigrams"),
        (SMALL.replace("-0.25", "-0,25"), "line 7: .*decimal comma"),
        ("just text", "line 1: .*not ARPA"),
    ],
    ids=range(8),
)
def test_a_faulty_file_names_the_line(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def kenlms(path, text):
    peer = pytest.importorskip("kenlm").Model(str(path))
    return [score for line in text for score, _, _ in peer.full_scores(line)]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (SMALL.replace("1=4", "1=4.0"), None),
        (SMALL.replace("-1\t", "-1.\t").replace("-0.4", "-4E-1").replace("-0.25", "-.25"), None),
        (SMALL.replace("1=4", "1=5").replace("-1\t", "-0.9\t\fa\n-1\t"), None),
        (SMALL.replace("1=4", "1=5").replace("-1\t", "-0.9\t</s>\n-1\t"), "line 9: .*listed twice"),
        (SMALL.replace("2=2", "2=3").replace("</s>\n\n", "</s>\n-2\t<s> a\n\n"), "line 14: .*twice"),
    ],
    ids=range(5),
)  # fmt: skip
def test_odd_files_load_as_kenlm_loads_them(read, tmp_path, text, warning):
    with pytest.warns(ng.ReadingWarning, match=warning) if warning else no_warnings():
        model = read(text)
    lines = ["a a owl", "a"]
    assert log10(model, lines) == pytest.approx(kenlms(tmp_path / "model.arpa", lines), abs=1e-6)


def test_two_unicode_forms_merge(read):
    text = SMALL.replace("1=4", "1=6").replace("-1\t", "-2\t\u00f1\n-3\tn\u0303\n-1\t")
    with pytest.warns(ng.ReadingWarning, match="two Unicode forms"):
        assert read(text).prob("n\u0303") == pytest.approx(0.01)


def test_verbatim_keeps_two_unicode_forms_apart(tmp_path):
    text = SMALL.replace("1=4", "1=6").replace("-1\t", "-2\t\u00c5\n-3\t\u212b\n-1\t")
    (tmp_path / "m.arpa").write_text(text, "utf-8")
    with no_warnings():
        model = ng.read_arpa(tmp_path / "m.arpa", tokenizer="verbatim")
    model.save(tmp_path / "saved")
    model.to_arpa(tmp_path / "again.arpa")
    again = ng.read_arpa(tmp_path / "again.arpa", tokenizer="verbatim")
    for each in (model, ng.load(tmp_path / "saved"), again):
        assert [each.prob("\u00c5"), each.prob("\u212b")] == pytest.approx([0.01, 0.001])
        for typed in ("\u212b \u00c5", [["\u212b", "\u00c5"]]):
            assert each.log_probs(typed) / np.log(10) == pytest.approx([-3.5, -2, -0.6])
    with pytest.raises(ValueError, match="tokenizer"):
        ng.read_arpa(tmp_path / "m.arpa", tokenizer="words")


def test_pieces_change_neither_the_model_nor_the_line_of_a_fault(tmp_path, monkeypatch, read):
    ng.KneserNey(3).fit([*zipf_text(2000, 30), ["0", "-99"]]).to_arpa(tmp_path / "whole.arpa")
    text = (tmp_path / "whole.arpa").read_text("utf-8")
    expected = read(text).log_probs(HELD_OUT)
    monkeypatch.setattr(arpa_parser, "_PIECE", 1)
    assert np.array_equal(read(text).log_probs(HELD_OUT), expected)
    lines = text.split("\n")
    lines[-20] = "-1\tw1 stray w1"
    with pytest.raises(ValueError, match=f"line {len(lines) - 19}: .*stray"):
        read("\n".join(lines))


def test_a_missing_end_mark_is_named(read):
    with pytest.warns(ng.ReadingWarning, match="</s> is missing"):
        read(SMALL.replace("</s>", "b"))


@pytest.mark.parametrize("blank", ["\u00a0", "\u3000", "\u202f"])
def test_a_model_that_was_read_splits_text_as_arpa_does(tmp_path, blank):
    ng.WittenBell(2).fit([[f"10{blank}km", "away"], ["far", "away"]]).to_arpa(tmp_path / "m.arpa")
    lines = [f"10{blank}km away", "far away", "10 km away"]
    (tmp_path / "text").write_text("\n".join(lines), "utf-8")
    ng.read_arpa(tmp_path / "m.arpa").save(tmp_path / "saved")
    expected = kenlms(tmp_path / "m.arpa", lines)
    for data in (lines, "\n".join(lines), ng.read_text(tmp_path / "text")):
        assert log10(ng.load(tmp_path / "saved"), data) == pytest.approx(expected, abs=1e-5)


def test_a_kenlm_binary_is_named_by_every_reader(tmp_path):
    (path := tmp_path / "model.bin").write_bytes(b"mmap lm http://kheafield.com/code format\n\0\0")
    for reader in (ng.read_arpa, ng.load, ng.read_text):
        with pytest.raises(ValueError, match="is a KenLM binary"):
            reader(path)


@given(st.floats(-250, 0), st.sampled_from(["{!r}", "{:.7g}", "{:.25f}", "{:E}"]))
def test_numbers_are_read_as_python_reads_them(value, form):
    written = form.format(value)
    _, sections = parse(SMALL.replace("-0.4", written).encode())
    assert sections[0].prob[1] == pytest.approx(float(written), rel=1e-14, abs=1e-300)


pieces = st.sampled_from(
    [
        b"\n",
        b"\t",
        b" ",
        b"<s>",
        b"</s>",
        b"a",
        b"-inf",
        b"1e400",
        b"99",
        b"\\3-grams:",
        b"ngram 3=1\n",
        b"\xff",
        b"\0",
    ]
)
edits = st.lists(
    st.tuples(st.integers(0, len(SMALL)), st.integers(0, 6), pieces | st.binary(max_size=3)),
    max_size=3,
)


@settings(max_examples=examples(500))
@given(
    edits, st.none() | st.none() | st.binary(max_size=60), st.sampled_from([b"", b"", b"\x1f\x8b"])
)
def test_any_bytes_give_a_model_or_a_line_number(tmp_path_factory, changes, noise, prefix):
    content = SMALL.encode()
    for at, removed, piece in changes:
        content = content[:at] + piece + content[at + removed :]
    (path := tmp_path_factory.getbasetemp() / "fuzz.arpa").write_bytes(
        content if noise is None else prefix + noise
    )
    try:
        model = ng.read_arpa(path)
    except ValueError as error:
        assert re.search(r"line \d+|KenLM binary", str(error))
    else:
        assert not np.isnan(model.log_probs("a a owl")).any()


def theirs(*parts):
    return ng.read_arpa(outside_file("NGRAMLAB_TEST_ARPA", *parts))


def test_other_tools_files_give_their_known_scores():
    known = [
        -0.484652,
        -0.348837,
        -0.0155266,
        -0.00306122,
        -4.04005,
        -1.9889,
        -2.29666,
        -21.20632,
        -0.51363,
        -0.0191651,
    ]
    assert log10(
        theirs("kenlm", "test.arpa"), "looking on a little the biarritz not_found more ."
    ) == pytest.approx(known, abs=1e-5)
    kaldi = theirs("kaldi", "input.arpa")
    assert [-kaldi.log_probs(s).sum() for s in ("b b b a", "a b")] == pytest.approx(
        [59.2649, 4.36082], rel=1e-5
    )
    assert np.log10(theirs("pocketsphinx", "100.lm.gz").prob("huggins", "david")) == pytest.approx(
        -0.0361
    )
    tiny = ng.read_text(outside_file("NGRAMLAB_TEST_ARPA", "irstlm", "tiny.txt"))
    assert theirs("irstlm", "tiny_wb3.arpa").perplexity(tiny) == pytest.approx(2.06316, abs=1e-5)


def test_all_other_tools_files_are_read_and_kenlms_match_kenlm():
    paths = [
        path for path in outside_file("NGRAMLAB_TEST_ARPA").glob("*/*") if path.suffix != ".txt"
    ]
    assert len(paths) >= 14
    for path in paths:
        model = ng.read_arpa(path)
        text = [model.sample(seed=seed, max_words=12) + " owl" for seed in range(20)]
        assert np.isfinite(model.log_probs(text)).all()
        if path.parent.name == "kenlm":
            peer = pytest.importorskip("kenlm").Model(str(path))
            assert log10(model, text) == pytest.approx(
                [s for line in text for s, _, _ in peer.full_scores(line)], abs=1e-4
            )
