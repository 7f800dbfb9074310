"""`ngramlab slides`: what goes on each slide, and the command on a teacher's own notebook."""

import importlib.metadata
import re
from fractions import Fraction
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image
from pytest import approx

import ngramlab as ng
from ngramlab.classroom.handout import copy_lessons, lessons
from ngramlab.classroom.slides import page
from ngramlab.classroom.slides.markup import Markup
from ngramlab.classroom.slides.outline import outline
from ngramlab.classroom.slides.wording import Wording, pieces, without_wording
from ngramlab.cli import main
from tests.edits.lessons import run
from tests.helpers import ROOT

WORDED = """## A part

<!-- slide: First $x$
One
. . .
Two
-->

Some prose.

<!-- slide: A picture -->

More prose."""


def typed(cell, role):
    if role:
        cell.metadata["slideshow"] = {"slide_type": role}
    return cell


def prose(source, role=None):
    return typed(new_markdown_cell(source), role)


def printing(text, role=None):
    output = new_output("stream", name="stdout", text=text)
    return typed(new_code_cell("print(x)", outputs=[output]), role)


def words(html):
    return " ".join(re.sub("<[^>]*>", " ", html).split())


def summary(*cells, folder=Path()):
    slides = outline(new_notebook(cells=list(cells)), Markup(folder), "name")
    return [(words(slide.title), *map(words, slide.steps)) for slide in slides[1:]]


def test_wording_makes_the_slides_and_prose_the_notes():
    cells = [prose(WORDED, "slide"), printing("<b>7", "-")]
    assert summary(*cells) == [("First x", "One", "Two"), ("A picture", "&lt;b&gt;7")]
    _, first, second = outline(new_notebook(cells=cells), Markup(Path()), "name")
    assert list(map(words, first.notes + second.notes)) == ["Some prose.", "More prose."]
    assert (first.part, first.minutes) == ("A part", 1.5)
    assert without_wording(WORDED) == "## A part\n\nSome prose.\n\nMore prose."


@pytest.mark.parametrize(
    ("cell", "added"),
    [
        (prose("## Mine\nText", "slide"), [("T", "Body"), ("Mine", "Text")]),
        (prose("## Mine\nText", "subslide"), [("T", "Body"), ("Mine", "Text")]),
        (prose("Text", "fragment"), [("T", "Body", "Text")]),
        (prose("Text", "-"), [("T", "Body Text")]),
        (prose("Text <details>Solution</details>", "-"), [("T", "Body Text")]),
        (prose("$$x$$", "notes"), [("T", "Body")]),
        (prose("So:\n\n$$x$$"), [("T", "Body"), ("name", "So: x")]),
        (prose(WORDED, "skip"), [("T", "Body")]),
        (prose(WORDED, "notes"), [("T", "Body")]),
        (printing("7", "-"), [("T", "Body 7")]),
        (printing("7", "fragment"), [("T", "Body", "7")]),
        (printing("7", "slide"), [("T", "Body"), ("name", "7")]),
        (printing("7"), [("T", "Body"), ("name", "7")]),
        (printing("7", "skip"), [("T", "Body")]),
        (typed(new_code_cell("x = 1"), "-"), [("T", "Body x = 1")]),
        (new_code_cell("x = 1"), [("T", "Body")]),
    ],
)
def test_each_slide_type_of_jupyters_sidebar_is_obeyed(cell, added):
    assert summary(prose("<!-- slide: T\nBody\n-->"), cell) == added


def test_a_teachers_pictures_go_into_the_file_or_are_named(tmp_path):
    Image.new("RGB", (2, 2)).save(tmp_path / "my plot.png")
    markup = Markup(tmp_path)
    markup.attachments = {"a.png": {"image/png": "QUJD"}}
    with pytest.warns(ng.ReadingWarning, match="example.org/b.png was left out"):
        html = markup.block(
            "![](my%20plot.png) ![](attachment:a.png) ![](https://example.org/b.png)"
        )
    sources = re.findall('src="(.{26})', html)
    assert sources == ["data:image/png;base64,iVBO", "data:image/png;base64,QUJD"]


def test_a_hand_out_without_solutions_has_no_answers_for_slides(tmp_path):
    written, _ = copy_lessons(tmp_path, solutions=False)
    assert "<!-- answer" in lessons()[3].read_text("utf-8")
    assert not [path for path in written if "<!-- answer" in path.read_text("utf-8")]


def wording_of(number, kind):
    cells = nbformat.read(next(p for p in lessons() if p.name.startswith(number)), 4).cells
    found = [piece for cell in cells for piece in pieces(cell.source)]
    return [piece for piece in found if isinstance(piece, Wording) and piece.kind == kind]


def results(number):
    """Return the last figure of each line of working on a lesson's answer slide."""
    [answer] = wording_of(number, "answer")
    last = r"= (?:\\frac\{(\d+)\}\{(\d+)\}|([\d.]+))\$\$"
    found = re.findall(last, "".join(answer.steps))
    return [float(decimal or Fraction(int(top), int(bottom))) for top, bottom, decimal in found]


def test_the_answers_on_the_slides_are_the_librarys():
    mixed = 0.75 * np.array([1, 0]) / 4 + 0.25 * np.array([0.3, 0.5])
    assert results("00") == approx([*mixed, 1])

    names, _ = run("01", "view.count_matrix", "our one line")
    assert results("01") == approx([names["library"].perplexity("a hen hid")], abs=0.005)

    catch = np.array([5, 2, 1, 1, 1, 1, 1])
    N = ng.counts_of_counts(catch, 2)
    assert results("02") == approx([N[2], N[1] / 12, 2 * N[2] / N[1] / 12])

    names, _ = run("03", "view.refill_explorer", "table(counts)", "def expected", "def discount")
    smoothed = names["discount"](names["C"], names["b"] / names["b"].sum(), 0.75)
    row = dict(zip(names["words"], smoothed[names["contexts"].index("my")], strict=True))
    assert results("03") == approx([0.75, row["car"], row["hat"]])

    worlds = [np.array([[0.9, 0.1], [e, 1 - e]]) for e in (0.8, 0.2)]
    ideal = [ng.theory.binned_good_turing(p, [0, 1], context=0, count=0, others=1) for p in worlds]
    assert results("04") == approx(np.array(ideal))

    names, _ = run("08", "view.split_picture", "one_factor =")
    [answer] = wording_of("08", "answer")
    shown = [float(Fraction(p)) for p in re.findall(r"([\d/]+)\$ \|", answer.steps[1])]
    assert shown == approx(
        [P[3, j] for P in (names["one_factor"], names["two_factors"]) for j in (5, 0)]
    )


def test_the_slides_that_the_teachers_table_names_exist():
    text = (ROOT / "docs" / "teaching.md").read_text("utf-8")
    named = re.findall(
        r"(\d\d) “(.+?)”", text.partition("Jurafsky and Martin")[2].partition("\n## ")[0]
    )
    assert len(named) > 10
    for number, title in named:
        assert title in [wording.title for wording in wording_of(number, "slide")]


def test_without_the_extra_the_command_says_what_to_install(tmp_path, capsys, monkeypatch):
    def missing(name):
        raise importlib.metadata.PackageNotFoundError(name)

    page.libraries.cache_clear()
    monkeypatch.setattr(importlib.metadata, "distribution", missing)
    assert main(["slides", "03", "--output", str(tmp_path / "slides")]) == 1
    assert 'pip install ".[teach]"' in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "content", "says"),
    [
        ("99", None, "no notebook 99"),
        ("notes.md", "# Notes", "not a notebook"),
        ("list.ipynb", "[1]", "not a notebook"),
        ("empty.ipynb", "{}", "not a notebook"),
        ("index.ipynb", nbformat.writes(new_notebook()), "is not a deck"),
    ],
)
def test_a_mistake_is_named_and_no_page_is_lost(tmp_path, capsys, monkeypatch, name, content, says):
    monkeypatch.chdir(tmp_path)
    Path("index.html").write_text("my own page")
    if content:
        Path(name).write_text(content)
    assert main(["slides", name, "--output", "."]) == 1
    assert says in capsys.readouterr().err and Path("index.html").read_text() == "my own page"


@pytest.mark.slow
def test_a_teachers_edits_reach_the_deck_and_the_notebook_is_untouched(tmp_path, capsys):
    copy_lessons(tmp_path)
    notebook = nbformat.read(path := tmp_path / lessons()[3].name, 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace('"my hat"]', '"my <b>hat"]')
    notebook.cells.insert(2, prose("## My own\n\nA *point*", "slide"))
    notebook.cells.insert(3, new_code_cell('claim("mine holds", False)'))
    nbformat.write(notebook, path)
    before = path.read_bytes()
    assert main(["slides", str(path), "--output", str(tmp_path / "slides")]) == 0
    deck = (tmp_path / "slides" / f"{path.stem}.html").read_text("utf-8")
    assert "<h2>My own</h2>" in deck and "&lt;b&gt;hat" in deck and "<b>hat" not in deck
    assert "“mine holds” does not hold" in capsys.readouterr().err
    assert path.read_bytes() == before and str(tmp_path) not in deck

    notebook.cells[1].source = "1 / 0"
    nbformat.write(notebook, path)
    assert main(["slides", str(path), "--output", str(tmp_path / "slides")]) == 1
    assert "“1 / 0” gives ZeroDivisionError" in capsys.readouterr().err
    assert (tmp_path / "slides" / f"{path.stem}.html").read_text("utf-8") == deck


def slides_from(*cells):
    return outline(new_notebook(cells=list(cells)), Markup(Path()), "name")[1:]


@pytest.mark.parametrize(
    ("sentence", "caption"),
    [
        ("We add them. So the risk is", "<p>The risk is</p>"),
        ("**Step 2.** Add the counts:", "<p>Add the counts:</p>"),
        ("It has no end, so we get", ""),
        ("We keep such counts:", ""),
    ],
)
def test_a_title_waits_for_a_formula_whose_caption_can_stand_alone(sentence, caption):
    source = f"<!-- slide: The point -->\n\n{sentence}\n\n$$a = b$$"
    [slide] = slides_from(new_markdown_cell(source))
    assert slide.title == "The point"
    assert slide.steps[0].partition("<div")[0].strip() == caption and "a = b" in slide.steps[0]
