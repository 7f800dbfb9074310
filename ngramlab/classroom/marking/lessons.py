"""The lessons' exercises as nbgrader source notebooks."""

import ast
import builtins
import importlib
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ngramlab._support.atomic import PathLike
from ngramlab.classroom.handout import TASK, lessons, made, solutions_in
from ngramlab.classroom.marking.cells import (
    Trial,
    folded,
    marked,
    set_up,
    tests_cell,
    write_notebook,
)
from ngramlab.classroom.running import METADATA
from ngramlab.views.exercises.exercise import Exercise

_SOLUTION = re.compile(r"### BEGIN SOLUTION.*### END SOLUTION", re.DOTALL)
_HIDDEN_TESTS = re.compile(r"### BEGIN HIDDEN TESTS.*### END HIDDEN TESTS\n", re.DOTALL)
_UNANSWERED = "# YOUR CODE HERE\n    raise NotImplementedError()"
_INTRODUCTION = (
    "Keep the lesson open beside this notebook. The check's cases are in the cell below each "
    "answer. Your answers may call one another, and the functions that the next, folded cell defines."
)


def write_assignments(folder: PathLike) -> tuple[list[Path], list[Path]]:
    """Write an nbgrader assignment for each lesson. No file is overwritten.

    Parameters
    ----------
    folder : str or path-like
        The course's folder. The assignments go in its subfolder ``source``.

    Returns
    -------
    written : list of Path
        The notebooks that were written.
    kept : list of Path
        The notebooks that were there already.
    """
    written: list[Path] = []
    kept: list[Path] = []
    for lesson in (path for path in lessons() if path.name[0].isdigit()):
        target = made(made(folder) / "source" / lesson.stem) / lesson.name
        if target.exists():
            kept.append(target)
            continue
        write_notebook(list(_cells(nbformat.read(lesson, 4).cells, lesson.name[:2])), target)
        written.append(target)
    return written, kept


def student_copy(lesson: Path) -> NotebookNode:
    """Return a lesson's assignment as nbgrader releases it, with no solutions and no hidden tests."""
    cells = list(_cells(nbformat.read(lesson, 4).cells, lesson.name[:2]))
    for number, cell in enumerate(cells):
        cell.source = _HIDDEN_TESTS.sub("", _SOLUTION.sub(_UNANSWERED, cell.source))
        cell.id = f"cell-{number}"
        cell.metadata.nbgrader.cell_type = cell.cell_type
    return new_notebook(cells=cells, metadata={"kernelspec": METADATA["kernelspec"]})


def _cells(lesson: Sequence[NotebookNode], number: str) -> Iterator[NotebookNode]:
    """Yield the cells of one lesson's assignment."""
    check = importlib.import_module(f"ngramlab.views.exercises.lesson{number}").check
    stubs = {
        name: at
        for name in check.definitions
        for at, cell in enumerate(lesson)
        if cell.cell_type == "code" and f"view.check({name})" in cell.source
    }
    title = lesson[0].source.partition("\n")[0]
    yield marked(new_markdown_cell(f"{title}: exercises\n\n{_INTRODUCTION}"), "title")
    code = [set_up(), "import pandas as pd", *definitions_in(lesson[: min(stubs.values())])]
    yield folded(marked(new_code_cell("\n\n\n".join(code)), "set-up"))
    for name, exercise in check.definitions.items():
        before, after = lesson[stubs[name] - 1], lesson[stubs[name] + 1]
        yield from _exercise_cells(name, exercise, before.source, after)


def definitions_in(cells: Sequence[NotebookNode]) -> Iterator[str]:
    """Yield a lesson's imports, and those of its functions that need none of its data.

    An answer that uses them passes in the lesson, so it must pass in the assignment. The imports
    are optional, so that NumPy and pandas are enough to mark any other answer.
    """
    known = {"math", "np", "pd", *dir(builtins)}
    for code in (cell.source for cell in cells if cell.cell_type == "code"):
        for node in ast.parse(code).body:
            text = ast.get_source_segment(code, node) or ""
            if isinstance(node, ast.Import | ast.ImportFrom) and "ngramlab.views" not in text:
                names = {alias.asname or alias.name for alias in node.names}
                if not names <= known:
                    yield f"with suppress(ImportError):\n    {text}"
                known |= names
            elif isinstance(node, ast.FunctionDef) and _global_names(node) <= known:
                yield text
                known.add(node.name)


def _global_names(function: ast.FunctionDef) -> set[str]:
    """Return the names that a function reads but does not set."""
    nodes = list(ast.walk(function))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    parameters = {node.arg for node in nodes if isinstance(node, ast.arg)}
    assigned = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    return {name.id for name in names} - parameters - assigned


def _exercise_cells(
    name: str, exercise: Exercise, question: str, folds: NotebookNode
) -> Iterator[NotebookNode]:
    """Yield an exercise's question, answer and tests, given the text around its stub in the lesson.

    The question is the numbered paragraph alone. Later paragraphs may need the lesson's data.
    """
    task = list(TASK.finditer(question))[-1][0]
    worth = "*1 point*" if exercise.points == 1 else f"*{exercise.points} points*"
    hint = folds.source.partition("</details>")[0] + "</details>"
    yield marked(new_markdown_cell(f"{task}\n\n{worth}\n\n{hint}"), f"{name}-question")

    solution = solutions_in([folds])[0]
    signature, body = solution[solution.index(f"def {name}(") :].rstrip().split("\n", 1)
    answer = f"{signature}\n    ### BEGIN SOLUTION\n{body}\n    ### END SOLUTION"
    yield marked(new_code_cell(answer), name, solution=True, locked=False)

    shown, secret = (
        [
            Trial(
                case.arguments, case.expected, list(map(case.attempt, exercise.mistakes.values()))
            )
            for case in cases
        ]
        for cases in (exercise.cases, exercise.hidden_cases)
    )
    yield tests_cell(name, exercise.points, list(exercise.mistakes), shown, secret)
