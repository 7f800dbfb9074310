"""The exercises as nbgrader assignments. `make test-marking` takes them through nbgrader itself."""

import csv
import os
import re
import shutil
import subprocess
import sys

import nbformat
import numpy as np
import pytest

from ngramlab.marking import write_assignments
from tests.exercises import SOURCES, check_of, other_answers
from tests.helpers import is_chosen


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_assignments(folder)
    return folder


def cells_of(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    return {cell.metadata.nbgrader.grade_id: cell.source for cell in notebook.cells}


@pytest.fixture(params=SOURCES)
def assignment(request, course, monkeypatch):
    """One lesson's check, its assignment's cells, and the names that the set-up cell defines."""
    cells = cells_of(next(course.glob(f"source/{request.param}*/*.ipynb")))
    names = {}
    monkeypatch.setattr(sys, "stderr", sys.stderr)  # The set-up cell changes it.
    with np.errstate():
        exec(cells["set-up"], names)
        yield check_of(request.param), cells, names


@pytest.mark.whole
def test_differently_written_answers_pass_both_the_check_and_the_assignment(assignment):
    check, cells, names = assignment
    for name in check.definitions:
        for answer in (cells[name], other_answers()[name]):
            exec(answer, names)
            assert check(names[name]).status == "right", check(names[name])
            exec(cells[f"{name}-tests"], names)


def test_an_answer_that_recites_the_visible_tests_fails_the_hidden_ones(assignment):
    check, cells, names = assignment
    for name, cases in check.exercises.items():
        whole = cells[f"{name}-tests"]
        visible = re.sub(r"(?s)### BEGIN.*### END", "#", whole)
        recited = iter([case.expected for case in cases] * 30)
        cheat = names | {name: lambda *_, recited=recited: next(recited)}
        exec(visible, cheat)
        with pytest.raises(AssertionError):
            exec(whole, cheat)


@pytest.mark.whole
def test_the_tests_give_the_lessons_diagnoses(assignment):
    check, cells, names = assignment
    for name, mistakes in check.mistakes.items():
        for says, mistake in mistakes.items():
            with pytest.raises(AssertionError, match=f"^{re.escape(says)}"):
                exec(cells[f"{name}-tests"], names | {name: mistake})


def test_a_question_mentions_nothing_that_its_assignment_lacks(assignment):
    check, cells, names = assignment
    for name in check.definitions:
        question = cells[f"{name}-question"]
        assert "Solution" not in question
        assert not re.search(r"(table|matrix|`) above|the cell|top of the lesson", question, re.I)
        assert not re.search(r"\b(try|apply) (it|`)", question, re.I)
        task = question.partition("<details>")[0]
        quoted = re.findall(r"`\(?([A-Za-z_]\w*)[^`]*`", task)
        assert set(quoted) <= {*names, *re.findall(r"\w+", cells[name])}, question


def test_a_teachers_edits_are_kept(course):
    path = min(course.glob("source/*/*.ipynb"))
    edited = path.read_text("utf-8").replace("Keep the lesson", "Have the lesson")
    path.write_text(edited, "utf-8")
    written, kept = write_assignments(course)
    assert path.read_text("utf-8") == edited and path in kept and not written


@pytest.mark.slow
def test_nbgrader_gives_right_answers_full_marks_and_the_stubs_none(tmp_path):
    course = tmp_path
    command = shutil.which(os.environ.get("NGRAMLAB_TEST_NBGRADER", "nbgrader"))
    if not command:
        pytest.skip("nbgrader is not installed: run make test-marking")

    def nbgrader(*arguments):
        path = os.path.dirname(os.path.abspath(command)) + os.pathsep + os.environ["PATH"]
        subprocess.run(
            [os.path.abspath(command), *arguments],
            cwd=course,
            env=os.environ | {"PATH": path},
            check=True,
        )

    write_assignments(course)
    for source in (course / "source").iterdir():
        if not is_chosen(source.name):
            shutil.rmtree(source)
    nbgrader("generate_assignment", "*")
    for released in (course / "release").glob("*/*.ipynb"):
        where = released.relative_to(course / "release")
        students = {
            "stubs": cells_of(released),
            "solutions": cells_of(course / "source" / where),
            "others": other_answers(),
        }
        notebook = nbformat.read(released, 4)
        assert not any(re.search("HIDDEN|SOLUTION", cell.source) for cell in notebook.cells)
        answer_cells = [cell for cell in notebook.cells if cell.metadata.nbgrader.solution]
        assert not any("return" in cell.source for cell in answer_cells)
        for student, answers in students.items():
            for cell in answer_cells:
                cell.source = answers[cell.metadata.nbgrader.grade_id]
            target = course / "submitted" / student / where
            target.parent.mkdir(parents=True)
            nbformat.write(notebook, target)
    nbgrader("autograde", "*")
    nbgrader("export")
    with (course / "grades.csv").open() as file:
        grades = list(csv.DictReader(file))
    assert len(grades) == 3 * sum(map(is_chosen, SOURCES))
    for row in grades:
        assert float(row["max_score"]) >= 4
        deserved = 0 if row["student_id"] == "stubs" else float(row["max_score"])
        assert float(row["score"]) == deserved, row
