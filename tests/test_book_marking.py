"""The notebooks that a reader downloads from the book, through nbgrader. See `make test-marking`."""

import csv
import os
import shutil
import subprocess

import nbformat
import pytest

from ngramlab.classroom import lessons
from ngramlab.classroom.marking.lessons import student_copy
from ngramlab.cli import main
from ngramlab.marking import write_assignments
from tests.exercises import solutions_of

LESSON = next(path for path in lessons() if path.name.startswith("03"))


def test_a_students_copy_has_no_solution_and_no_hidden_case():
    notebook = student_copy(LESSON)
    nbformat.validate(notebook)
    cells = {cell.metadata.nbgrader.grade_id: cell.source for cell in notebook.cells}
    for name in solutions_of("03"):
        assert cells[name].endswith("raise NotImplementedError()") and "return" not in cells[name]
        assert "cases = " in cells[f"{name}-tests"] and "cases +=" not in cells[f"{name}-tests"]


@pytest.mark.slow
def test_downloaded_answers_get_the_marks_that_they_deserve(tmp_path, monkeypatch, capsys):
    command = shutil.which(os.environ.get("NGRAMLAB_TEST_NBGRADER", "nbgrader"))
    if not command:
        pytest.skip("nbgrader is not installed: run make test-marking")
    monkeypatch.setenv("PATH", os.path.dirname(os.path.abspath(command)), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    write_assignments(tmp_path)
    subprocess.run(["nbgrader", "generate_assignment", LESSON.stem], check=True)

    answers = solutions_of("03")
    del answers["backoff_row"]
    # This passes the cases that the student's copy shows, so only the hidden ones can fail it.
    answers["bigram_continuation"] = (
        "def bigram_continuation(trigrams, x, y):\n    return {'york': 2, 'car': 1}.get(y, 0)"
    )
    notebook = student_copy(LESSON)
    for cell in notebook.cells:
        cell.source = answers.get(cell.metadata.nbgrader.grade_id, cell.source)
    folder = tmp_path / "submitted" / "reader" / LESSON.stem
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / LESSON.name)

    def marks():
        with open("grades.csv") as file:
            return [(row["score"], row["max_score"]) for row in csv.DictReader(file)]

    subprocess.run(["nbgrader", "autograde", LESSON.stem], check=True)
    subprocess.run(["nbgrader", "export"], check=True)
    assert marks() == [("3.0", "5.0")]
    assert main(["mark", ".", LESSON.stem]) == 0
    assert marks() == [("3.0", "5.0")] and "need a look" not in capsys.readouterr().out
