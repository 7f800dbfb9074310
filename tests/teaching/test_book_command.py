"""`ngramlab book`, and the parts of it that need no browser."""

import contextlib
import io
import json
import subprocess
from types import SimpleNamespace

import nbformat
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_output

from ngramlab.classroom import copy_lessons
from ngramlab.classroom.book import runtime
from ngramlab.classroom.book.exercises import Exercises
from ngramlab.classroom.book.lesson import Lesson, chosen_lessons
from ngramlab.classroom.book.publishing import publish
from ngramlab.classroom.book.runs import Runs
from ngramlab.cli import main
from ngramlab.views.exercises import lesson01, lesson14
from ngramlab.views.exercises.scoring import score, stored
from tests.exercises import SOURCES, solutions_of

CELL = """\
if view.check.passes(add_by_frequency):
    yours = view.check.for_real_data(add_by_frequency)
    seen = tokens.query("n_x > 0")
    p = yours(seen.c, seen.n_x, 0.1, 10)
    print(f"{%s:.6f}")
    claim("it holds", lambda: False)"""


def names_with(counts):
    tokens = pd.DataFrame({"word": "secret", "c": counts, "n_x": np.add(counts, 3)})
    return {"np": np, "view": SimpleNamespace(check=lesson01.check), "tokens": tokens}


@given(st.lists(st.integers(0, 50), min_size=1, max_size=20))
def test_a_stored_scoring_cell_scores_the_answer_and_forgets_the_order(counts):
    solution = lesson01.add_by_frequency
    packed = stored(CELL % "p.sum()", names_with(counts), solution)
    assert packed == stored(CELL % "p.sum()", names_with(counts[::-1]), solution)

    def add_by_frequency(c, n_x, frequency, m):
        print("This is not shown.")
        return c / n_x

    by_hand = sum(c / (c + 3) for c in counts)
    assert float(score(packed, lesson01.check, add_by_frequency)) == pytest.approx(
        by_hand, abs=1e-6
    )


@pytest.mark.parametrize(
    ("printed", "error"), [("p[0]", "stored form prints"), ("len(seen.word)", "columns of numbers")]
)
def test_a_scoring_cell_that_needs_the_order_or_the_words_is_not_stored(printed, error):
    with pytest.raises(ValueError, match=error):
        stored(CELL % printed, names_with([5, 1, 3]), lesson01.add_by_frequency)


def test_the_table_of_students_t_is_scipys():
    from scipy.special import stdtrit

    table = lesson14._STUDENT
    assert list(table.values()) == pytest.approx(stdtrit(list(table), 0.975), rel=1e-6)


@pytest.mark.whole
def test_every_exercise_but_one_gets_a_box():
    lessons = chosen_lessons(None, list(SOURCES))
    left_out = [name for each in lessons for name in each.stubs.keys() - Exercises(each).stubs]
    assert left_out == ["purity"]


def test_a_run_is_kept_until_the_code_or_the_text_changes(tmp_path, monkeypatch):
    ran = []

    def run_for_pages(notebook, path, after_each_cell):
        ran.append(path)
        notebook.cells[0].outputs = [new_output("stream", text=f"run {len(ran)}")]

    def output_of(code):
        lesson = Lesson(
            tmp_path / "01.ipynb", nbformat.v4.new_notebook(cells=[new_code_cell(code)])
        )
        Runs(tmp_path / "runs").fill([lesson])
        return lesson.code[0].outputs[0].text

    monkeypatch.setattr("ngramlab.classroom.book.runs.run_for_pages", run_for_pages)
    (text := tmp_path / "text" / "train.txt").parent.mkdir()
    text.write_text("a b")
    assert [output_of("1"), output_of("1"), output_of("prepared_text()")] == [
        "run 1",
        "run 1",
        "run 2",
    ]
    text.write_text("a c")
    assert output_of("prepared_text()") == "run 3"


def test_a_new_edition_replaces_the_old_ones_files_and_no_others(tmp_path):
    site = tmp_path / "site"
    for edition, names in {"first": ["index.html", "key.pdf"], "second": ["index.html"]}.items():
        (tmp_path / edition).mkdir()
        for name in names:
            (tmp_path / edition / name).write_text(edition)
        publish(tmp_path / edition, site)
        (site / f"mine-{edition}").write_text("mine")
    found = {path.name: path.read_text() for path in site.glob("[!.]*")}
    assert found == {"index.html": "second", "mine-first": "mine", "mine-second": "mine"}


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("notes", "not a book"),
        ("notes/todo.txt", "is a file"),
        ("course", "--lessons course"),
        ("site --lessons notes", "holds no lessons"),
        ("site --only 77", "no lesson '77'"),
        ("site --lessons course", "is not a notebook"),
    ],
)
def test_a_mistaken_command_says_why_and_writes_nothing(
    tmp_path, monkeypatch, capsys, arguments, says
):
    monkeypatch.chdir(tmp_path)
    for path in (tmp_path / "notes" / "todo.txt", tmp_path / "course" / "03_kneser_ney.ipynb"):
        path.parent.mkdir()
        path.write_text("mine")
    assert main(["book", *arguments.split()]) == 1
    assert says in capsys.readouterr().err
    assert len(list(tmp_path.rglob("*"))) == 4


@pytest.mark.parametrize(
    ("program", "status", "says"),
    [(None, 0, "Node.js"), ("npm", 1, "no network"), ("npm", 0, "checksum")],
)
def test_a_fetch_that_fails_says_why_and_keeps_nothing(
    tmp_path, monkeypatch, program, status, says
):
    def run(command, cwd, **_):
        (cwd / runtime._PYODIDE.name).write_text("another file")
        return subprocess.CompletedProcess(command, status, "", "no network")

    monkeypatch.delenv("NGRAMLAB_OFFLINE")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda _: tmp_path)
    monkeypatch.setattr("shutil.which", lambda _: program)
    monkeypatch.setattr("subprocess.run", run)
    with pytest.raises(runtime.Unavailable, match=says):
        runtime.python_files()
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_teachers_folder_becomes_a_book_with_no_solutions_even_with_no_pyodide(
    tmp_path, monkeypatch
):
    course, site = tmp_path / "mein Kurs", tmp_path / "site"
    copy_lessons(course, install_from="git+https://example.org/ngramlab")
    path = course / "03_kneser_ney.ipynb"
    lesson = Lesson(path, nbformat.read(path, 4))
    lesson.prose[0].source += "\n\nRead this by Tuesday."
    lesson.stubs[
        "freed_mass"
    ].source = f"{solutions_of('03')['freed_mass']}\nview.check(freed_mass)"
    # Only the imports and the exercises are kept, so that the lesson runs quickly.
    kept = [*lesson.code[:2], *lesson.stubs.values(), *lesson.prose]
    lesson.notebook.cells = [cell for cell in lesson.notebook.cells if cell in kept]
    nbformat.write(lesson.notebook, path)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda _: tmp_path / "empty cache")

    command = ["book", str(site), "--lessons", str(course), "--only", "3", "--no-solutions"]
    with contextlib.redirect_stderr(io.StringIO()) as said:
        assert main(command) == 0
    assert "no exercise boxes" in said.getvalue() and "Sphinx says" not in said.getvalue()
    page = (site / "notebooks" / "03_kneser_ney.html").read_text("utf-8")
    assert "Read this by Tuesday." in page and "<summary>Hint" in page
    assert "<textarea" not in page and page.count('href="03_kneser_ney.ipynb"') == 4
    assert "example.org" not in page and "<summary>Solution" not in page
    notebook = json.loads((site / "notebooks" / path.name).read_bytes())
    assert "row.any()" not in json.dumps(notebook)
    assert not list(site.glob("practice*")) and not list(site.glob("notebooks/04*"))
