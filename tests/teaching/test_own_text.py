"""`ngramlab lessons --corpus`: its parts on a small text, and the whole of it on German."""

import ast
import base64
import gzip
import html
import inspect
import json
import os
import re
import shutil
from collections import Counter
from itertools import pairwise
from pathlib import Path

import matplotlib
import nbformat
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from matplotlib.font_manager import FontProperties, findfont
from pytest import approx

import ngramlab as ng
from ngramlab.classroom.handout import lessons, solutions_in
from ngramlab.classroom.own_text import text as preparing
from ngramlab.classroom.own_text.adapting import MODULES, _drop_failed_claims, _warnings, key_of
from ngramlab.classroom.own_text.choices import read_choices, write_choices
from ngramlab.classroom.own_text.edits import Edits, italic, literal, place_of, quoted
from ngramlab.classroom.own_text.examples import found_in
from ngramlab.classroom.running import run
from ngramlab.cli import main
from ngramlab.views import prepared_text
from ngramlab.views.lessons.lesson02 import levels_off
from ngramlab.views.pictures.words import as_known
from ngramlab.views.prepared import write_prepared
from tests.helpers import ngram_counts, zipf_text

OWN = [path for path in lessons() if key_of(path) in MODULES]
ODD_TEXT = st.text("ab \"'\\*_`$<>&[]{}|~#äя字", min_size=1).filter(str.strip)


@pytest.fixture(scope="module")
def genesis():
    return preparing.Text(ng.datasets.splits(ng.datasets.genesis().train), "genesis.txt")


@pytest.mark.parametrize("path", OWN, ids=key_of)
def test_every_passage_that_is_replaced_is_in_the_lesson(path):
    sources = [cell.source for cell in nbformat.read(path, 4).cells]
    passages = []
    for node in ast.walk(ast.parse(inspect.getsource(MODULES[key_of(path)]))):
        match node:
            case ast.Call(ast.Attribute(_, "rewrite" | "expect" | "title"), [passage, *_]):
                passages.append(ast.literal_eval(passage))
    assert passages
    for passage in passages:
        place_of(passage, sources)


def test_edits_never_take_the_new_text_for_the_old():
    edits = Edits()
    edits.swap({"*francisco*": "*ticket*", "*ticket*": "*francisco*"})
    edits.expect("is very\nrare […] here.", False, otherwise="is common.", why="why")
    edits.expect("Indeed.", True, otherwise="No.")
    sources = edits.applied(
        ["First. *francisco* is very rare, as *ticket* is here. Indeed.", "*ticket*"]
    )
    assert sources == ["First. *ticket* is common. Indeed.", "*francisco*"]
    assert edits.failures == [("is common.", "why")]
    assert quoted("is common.", sources) == "“ticket” is common."


@given(ODD_TEXT)
def test_a_teachers_words_stay_text_in_prose_and_code(text):
    assert ast.literal_eval(literal([text])) == [text]
    page = MarkdownIt().renderInline(f"after {italic(text)}, and {italic(text)}")
    assert "$" not in italic(text)
    shown = re.findall(r"<em>([^<]*)</em>", re.sub("</?span>", "", page))
    assert list(map(html.unescape, shown)) == [" ".join(text.split())] * 2


def test_the_examples_are_what_the_lessons_say_they_are(genesis):
    found = found_in(genesis, {})
    counts = ngram_counts(genesis.data.train, 3)

    def count(*phrases):
        return counts[tuple(" ".join(phrases).split())]

    contexts = Counter(gram[1] for gram in counts if len(gram) == 2)
    assert 0.7 * count(found.narrow) > count(found.wide)
    assert 2 * contexts[found.narrow] < contexts[found.wide]
    before = found.lead_in.split()[-1]
    assert count(before) and count(before, found.narrow) == count(before, found.wide) == 0
    assert count(found.phrase, found.new_word) == 0 < count(found.phrase.split()[1], found.new_word)
    assert (count(found.unseen_phrase), count(found.rare_phrase)) == (0, 1)
    assert count("<s>", *found.opening.split()[:2]) > 5
    clauses = re.split(r" ?[,.;:?!\n] ?", "\n".join(map(" ".join, genesis.data.valid)))
    assert any(f"{c} ".startswith(f"{found.lead_in} {found.wide} ") for c in clauses)
    assert count(found.predictable) < count(found.varied)
    assert tuple(found.sentence.split()) in set(genesis.data.valid)


def test_a_choice_is_kept_and_the_rest_are_found_to_suit_it(genesis, tmp_path):
    found = found_in(genesis, {"narrow": "Canaan", "opening": "And  God said,"})
    assert (found.narrow, found.opening) == ("canaan", "and god said ,")
    bigrams = set(pairwise(genesis.data.train.tokens()))
    assert (found.lead_in.split()[-1], "canaan") not in bigrams
    write_choices('a "name"\\', found, tmp_path)
    assert read_choices(tmp_path / "examples.toml") == ('a "name"\\', vars(found))


@pytest.mark.parametrize(
    ("chosen", "says"),
    [
        ({"narrow": "giraffe"}, "“giraffe” does not"),
        ({"narrow": "the land"}, "have 1 token, and has 2"),
        ({"phrase": ""}, "have 2 tokens, and has 0"),
        ({"unseen_phrase": "the land"}, "not occur in the training text"),
        ({"narrow": "canaan", "lead_in": "land of"}, "neither “canaan” nor"),
    ],
)
def test_an_example_that_cannot_play_its_part_is_refused(genesis, chosen, says):
    with pytest.raises(ValueError, match=says):
        found_in(genesis, chosen)


@pytest.mark.filterwarnings("ignore:Line 1 of")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_choices_are_read_as_notepad_saves_them(tmp_path, encoding):
    (path := tmp_path / "mine.toml").write_bytes('narrow = "Königreich"\r\n'.encode(encoding))
    assert read_choices(path) == (None, {"narrow": "Königreich"})


@pytest.mark.parametrize(
    ("content", "says"),
    [("narow = 'a'", "mean narrow"), ("narrow = “a”", "straight quot"), ("wide = 3", "not a text")],
)
def test_a_mistake_in_the_choices_is_named(tmp_path, content, says):
    (path := tmp_path / "mine.toml").write_text(content, "utf-8")
    with pytest.raises(ValueError, match=says):
        read_choices(path)


def test_a_large_text_is_cut_down_and_says_so(monkeypatch):
    monkeypatch.setattr(preparing, "MOST_TOKENS", 25_000)
    monkeypatch.setattr(preparing, "MOST_WORDS", 500)
    data, lines = preparing.prepared(ng.datasets.genesis().train, "x")
    total = data.train.n_tokens + data.valid.n_tokens + data.test.n_tokens
    assert f"cut to its first {total:,} of" in lines[0] and 24_900 < total <= 25_000
    assert 400 < len(data.train.words) <= 501


def test_a_test_text_is_closed_off_and_is_the_only_one():
    whole = ng.datasets.genesis().train
    corpus, test = whole[100:], whole[:100]
    data, _ = preparing.prepared(corpus, "x", test)
    assert len(data.train) + len(data.valid) == len(corpus)
    assert len(data.valid) == approx(len(corpus) / 10, abs=20)
    known = set(data.train.words)
    assert list(data.test) == [tuple(w if w in known else "<unk>" for w in s) for s in test]
    with pytest.raises(ValueError, match="chance would decide"):
        preparing.prepared(corpus, "x", test[:10])
    with pytest.raises(ValueError, match="same language"):
        preparing.prepared(corpus, "x", ng.Corpus([[w[::-1] + "x" for w in s] for s in test]))


@pytest.mark.parametrize(
    ("tokenizer", "sentence", "typed"),
    [
        ("words", "It's 5 o'clock, <b>Sir!", "O'clock, SIR!"),
        ("whitespace", "Das Haus , sagt er .", "Haus , sagt"),
        ("characters", "今天 天气。", "今天"),
        ("verbatim", "\u212b a\xa0b \x0c", "\u212b"),
    ],
)
def test_the_prepared_text_comes_back_as_it_was(tmp_path, tokenizer, sentence, typed):
    corpus = ng.parse_text([sentence] * 10, tokenizer=tokenizer, lowercase=tokenizer == "words")
    write_prepared(ng.datasets.splits(corpus), tmp_path)
    data = prepared_text(tmp_path)
    assert [*data.train, *data.valid, *data.test] == list(corpus)
    model = ng.AddK(2).fit(data.train)
    assert as_known(model, typed).split() == corpus.tokenizer(typed)
    (tmp_path / "test.txt").unlink()
    with pytest.raises(ValueError, match="test.txt is not there.*whole folder"):
        prepared_text(tmp_path)


def test_a_font_without_bold_brings_no_complaint(tmp_path, caplog):
    write_prepared(ng.datasets.splits(["今天 天气"] * 10), tmp_path)
    with matplotlib.rc_context():
        prepared_text(tmp_path)
    findfont(FontProperties(family="cmr10", weight="bold"))
    assert not caplog.records


def test_one_noisy_count_does_not_hide_that_the_discount_levels_off():
    assert levels_off(pd.Series([0.6, 0.8, 0.9, 0.85, 0.9, 1.0, 1.0, 1.1, 0.3]))
    assert not levels_off(pd.Series([0.3 * r for r in range(1, 10)]))


def test_a_typed_phrase_keeps_the_capitals_and_marks_that_the_text_has():
    model = ng.AddK(2).fit(["das Haus , sagt er ."])
    assert as_known(model, "Das Haus, sagt Er.") == "das Haus , sagt er ."


def test_a_failed_claim_and_a_path_are_taken_out_of_a_cell():
    cell = nbformat.v4.new_code_cell('x = 1\nclaim("a wins",\n      lambda: x > 1)\nx')
    verdict = "The text says that a wins. That does not hold for these numbers."
    warning = "/home/me/x.py:3: SmoothingWarning: Few counts.\n  fit()\n"
    cell.outputs = [
        nbformat.v4.new_output("stream", name="stderr", text=warning),
        nbformat.v4.new_output("display_data", {"text/plain": verdict}),
    ]
    assert "“a wins” fails" in _drop_failed_claims(cell, cell)[0]
    assert "Few counts" in _warnings(cell)[0]
    assert cell.source == "x = 1\nx"
    assert [output.text for output in cell.outputs] == ["SmoothingWarning: Few counts.\n"]


@pytest.mark.parametrize(
    ("lines", "options", "says"),
    [
        (zipf_text(300, 50), [], "need at least 20,000"),
        ([["a", "b", "c", "d"] * 20] * 300, [], "need 25"),
        ([[f"w{i}x{j}" for j in range(12)] + [f"k{i % 40}"] for i in range(2000)], [], "too rare"),
        ([[f"w{j}" for j in range(500)]] * 50, ["--split", "lines"], "50 sentences"),
        (zipf_text(9, 9), ["--context", "a", "--outcome", "b"], "Lesson 12"),
        (zipf_text(9, 9), ["--test", "nowhere.txt"], "nowhere.txt"),
        (zipf_text(9, 9), ["--fresh", "03"], "leave out --corpus"),
        (zipf_text(9, 9), ["--install-from", " "], "Cannot install"),
    ],
)
def test_a_refusal_leaves_nothing_behind(tmp_path, capsys, lines, options, says):
    (text := tmp_path / "text.txt").write_text("\n".join(map(" ".join, lines)))
    assert main(["lessons", str(tmp_path / "kurs"), "--corpus", str(text), *options]) == 1
    assert says in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [text]


def test_no_lesson_is_overwritten_and_no_option_ignored(tmp_path, capsys):
    (mine := tmp_path / OWN[3].name).write_text("my work")
    assert main(["lessons", str(tmp_path), "--corpus", "state-of-the-union"]) == 1
    assert main(["lessons", str(tmp_path), "--lowercase"]) == 1
    assert re.search("(?s)Give a new folder.*with --corpus", capsys.readouterr().err)
    assert list(tmp_path.iterdir()) == [mine] and mine.read_text() == "my work"


@pytest.fixture(scope="module")
def german(tmp_path_factory):
    """The course on German, made in one place and unzipped in another."""
    sittings = sorted(
        Path(os.environ.get("NLTK_DATA", "")).glob("corpora/europarl_raw/german/*.de")
    )
    if not sittings:
        pytest.skip("NLTK_DATA does not hold europarl_raw")
    home = tmp_path_factory.mktemp("teacher")
    (chosen := home / "meine.toml").write_text('name = "Reden <b>$"\nnarrow = "Verfügung"', "utf-8")
    command = ["lessons", str(home / "kurs"), "--examples", str(chosen), "--corpus"]
    assert main([*command, *map(str, sittings[:4])]) == 0
    archive = shutil.make_archive(home / "kurs", "zip", home / "kurs")
    shutil.unpack_archive(archive, folder := tmp_path_factory.mktemp("student"))
    shutil.rmtree(home)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("path", OWN, ids=key_of)
def test_a_german_lesson_holds_nothing_of_penn_treebank_and_runs_elsewhere(german, path):
    written = (german / path.name).read_text("utf-8")
    assert not re.search(r"teacher\d|nltk_data|site-packages|ipykernel_\d", written)
    notebook = nbformat.reads(written, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    texts = [o.get("text") or o.data["text/plain"] for cell in code for o in cell.outputs]
    read = "\n".join([*(cell.source for cell in notebook.cells), *texts])
    english = r"(?i)francisco|\bptb\b|kenlm|newspaper|zurich|painting|technology|ticket|\bnan\b"
    assert not re.findall(english + r"|(?<!On )(?<!Nested, on )Penn Treebank|text says that", read)
    assert "Reden &lt;b&gt;<span>" in read

    # A student's Run All, with every exercise solved: each claim that is left must hold.
    solved = nbformat.v4.new_code_cell("\n".join(solutions_in(notebook.cells)))
    scoring = [nbformat.v4.new_code_cell(c.source) for c in code if "check.passes(" in c.source]
    notebook.cells += [solved, *scoring]
    run(notebook, german, strict=True)
    assert not [o for cell in code for o in cell.outputs if o.get("name") == "stderr"]


@pytest.mark.slow
def test_the_german_figures_are_those_of_the_text(german):
    train, valid = (
        [line.split() for line in (german / "text" / f"{part}.txt").read_text("utf-8").splitlines()]
        for part in ("train", "valid")
    )
    seen = ngram_counts(train, 2)
    held_out = {gram: n for gram, n in ngram_counts(valid, 2).items() if len(gram) == 2}
    new = sum(n for gram, n in held_out.items() if gram not in seen) / sum(held_out.values())
    assert f"{new:.0%} of the held-out bigrams are new" in (german / OWN[1].name).read_text("utf-8")
    lesson = (german / OWN[3].name).read_text("utf-8")
    assert seen["zur", "Verfügung"] == seen["Verfügung",]
    assert f"all {seen['Verfügung',]} occurrences of *Verfügung* come after *zur*" in lesson
    shown = dict(re.findall(r"(Katz|three discounts) \| ([\d.]+)", lesson))
    data = prepared_text(german / "text")
    fair = ng.compare([ng.Katz(3), ng.KneserNey(3)], data.train, data.test)["perplexity_fair"]
    assert float(shown["Katz"]) / float(shown["three discounts"]) == approx(fair[0] / fair[1], 0.05)


@pytest.mark.slow
def test_a_german_deck_offers_german_examples(german, tmp_path):
    assert main(["slides", str(german / OWN[3].name), "--output", str(tmp_path)]) == 0
    deck = (tmp_path / f"{OWN[3].stem}.html").read_text("utf-8")
    packed = re.findall(r'data-frames="([^"]+)"', deck)
    frames = [json.loads(gzip.decompress(base64.b64decode(each))) for each in packed]
    slides = deck[deck.index("<section") : deck.rindex("</section>")]
    shown = slides + json.dumps(frames, ensure_ascii=False)
    assert "Verfügung" in shown and not re.findall("francisco|ticket|angeles|he lost", shown)


@pytest.mark.slow
def test_the_folder_remembers_its_text(german):
    (german / OWN[1].name).rename(german / "mine.ipynb")
    assert main(["lessons", str(german), "--fresh", "03"]) == 0
    for name in (OWN[1].name, f"{OWN[3].stem}-fresh.ipynb"):
        assert "prepared_text" in json.dumps(nbformat.read(german / name, 4))
