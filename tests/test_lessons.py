"""The lessons off their script: wrong answers, changed numbers, old copies, and changed charts."""

import copy
import io
import json
import os
import re
import shutil
import subprocess

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

from tests.charts import VEGA_LITE, chart_differences
from tests.exercises import SOLUTION, SOURCES
from tests.helpers import RELEASES, ROOT, is_chosen
from tools import build_lessons

RELEASED = [path.stem for number, path in SOURCES.items() if number in RELEASES["80cb524"]]

# What a curious student might change. Every seed is changed besides.
CHANGES = {
    path.stem: json.loads(path.read_text("utf-8"))
    for path in (ROOT / "tests" / "changes").glob("*.json")
}


def test_no_lesson_holds_a_bare_assert():
    assert not [
        n for n, path in SOURCES.items() if re.search(r"(?m)^ *assert ", path.read_text("utf-8"))
    ]


def run(notebook, folder, monkeypatch):
    """Run every cell as a student's kernel would. A traceback is an error."""
    monkeypatch.delenv("NGRAMLAB_STRICT")
    client = NotebookClient(notebook, timeout=600, kernel_name="python3")
    client.shutdown_kernel = "immediate"  # Python takes most of a second to tidy up.
    client.execute(cwd=folder)
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@pytest.mark.slow
@pytest.mark.parametrize("number", list(filter(is_chosen, SOURCES)))
def test_a_lesson_with_its_numbers_changed_gives_results_and_no_traceback(
    number, tmp_path, monkeypatch, png
):
    """Its pictures are drawn, because no other test shows that these can be."""
    notebook = build_lessons.read_source(SOURCES[number])
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for old, new in CHANGES[number].items():
        assert any(old in cell.source for cell in code), old
        for cell in code:
            cell.source = cell.source.replace(old, new)
    for cell in code:
        cell.source = re.sub(
            r"(?<=seed=)\d+|(?<=default_rng\()\d+", lambda m: str(int(m[0]) + 1), cell.source
        )
    outputs = run(notebook, tmp_path, monkeypatch)
    assert any(
        "The text says" in output.get("data", {}).get("text/plain", "") for output in outputs
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", [*filter(is_chosen, RELEASED), "project"])
def test_students_copies_from_earlier_releases_still_run(name, tmp_path, monkeypatch):
    """Each copy has its solutions typed in, so that they are checked and then put to work.

    The copies of one lesson share a kernel, to save its start, but none of their names.
    """
    cells = []
    exercises = 0
    for release, lessons in RELEASES.items():
        if name[:2] not in lessons:
            continue
        notebook = released(release, name)
        prose = "\n".join(cell.source for cell in notebook.cells)
        solutions = iter(SOLUTION.findall(prose))
        for cell in notebook.cells:
            if stub := re.fullmatch(r"def .*\n +\.\.\.\n\n(view\.check\(\w+\))", cell.source):
                cell.source = f"{next(solutions)}\n{stub[1]}"
                exercises += 1
        assert next(solutions, None) is None
        if cells:
            cells.append(nbformat.v4.new_code_cell("%reset -f"))
        cells += notebook.cells
    for at, cell in enumerate(cells):
        cell.id = f"cell-{at}"
    outputs = run(nbformat.v4.new_notebook(cells=cells), tmp_path, monkeypatch)
    texts = [output.get("data", {}).get("text/plain", "") for output in outputs]
    assert len(outputs) > 3
    assert sum(": right in all" in text for text in texts) == exercises


def released(release, name):
    path = f"{release}:notebooks/{name}.ipynb"
    shown = subprocess.run(["git", "show", path], cwd=ROOT, capture_output=True)
    if shown.returncode:
        stop = pytest.fail if "CI" in os.environ else pytest.skip
        stop(f"git has no {path}: fetch the whole history")
    return nbformat.reads(shown.stdout.decode(), 4)


def changed(node, change):
    """Apply `change` to the y values of every line chart within a specification."""
    if isinstance(node, dict):
        values = node.get("data", {}).get("values")
        if isinstance(values, str) and values.startswith("x,y,"):
            frame = pd.read_csv(io.StringIO(values))
            node["data"]["values"] = frame.assign(y=change(frame["y"].to_numpy())).to_csv(
                index=False
            )
        node = list(node.values())
    for part in node if isinstance(node, list) else ():
        changed(part, change)


@pytest.mark.parametrize("number", ["02", "06"])
@pytest.mark.parametrize(
    ("change", "is_noticed"),
    [(lambda y: y[::-1], True), (lambda y: y * 1.03, True), (lambda y: y * 1.0001, False)],
)
def test_a_change_to_any_line_chart_is_noticed(number, change, is_noticed):
    cells = nbformat.read(build_lessons.notebook_of(SOURCES[number]), 4).cells
    charts = [
        o
        for cell in cells
        for o in cell.get("outputs", [])
        if "Line chart" in o.get("data", {}).get("text/plain", "")
    ]
    assert len(charts) >= 2
    for stored in charts:
        changed((new := copy.deepcopy(stored)).data[VEGA_LITE], change)
        assert bool(list(chart_differences([new], [stored]))) == is_noticed


@pytest.mark.parametrize("number", SOURCES)
def test_saving_a_lesson_in_jupyter_writes_its_source(number, tmp_path):
    from jupytext import TextFileContentsManager

    source, notebook = SOURCES[number], build_lessons.notebook_of(SOURCES[number])
    (tmp_path / "sources").mkdir()
    for path in (source, notebook, notebook.with_name("jupytext.toml")):
        shutil.copy(path, tmp_path / path.relative_to(notebook.parent))
    os.utime(tmp_path / "sources" / source.name, (0, 0))  # as a checkout may leave it
    contents = TextFileContentsManager(root_dir=str(tmp_path))
    model = contents.get(notebook.name)
    assert any(cell.get("outputs") for cell in model["content"].cells)
    model["content"].cells[-1].source += " Edited."
    contents.save(model, notebook.name)
    expected = source.read_text("utf-8").rstrip() + " Edited.\n"
    assert (tmp_path / "sources" / source.name).read_text("utf-8") == expected
    assert not build_lessons.is_ahead(tmp_path / "sources" / source.name)
