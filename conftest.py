"""Settings for every test, and what runs in each lesson's kernel besides its own cells.

One run of a lesson serves every check that needs one. Its outputs are compared. With --book they
are kept for the book, and with --audit its hidden claims, controls, solutions and edits are tried.
"""

import copy
import os
from collections import defaultdict
from functools import partial

import nbformat
import nbval.kernel
import pytest
from hypothesis import HealthCheck, settings
from nbval.plugin import IPyNbCell, IPyNbFile

from ngramlab.classroom.running import METADATA, tidied
from ngramlab.views.display.stored import without_widgets
from tests.charts import VEGA_LITE, chart_differences
from tests.helpers import examples, is_chosen
from tools.build_lessons import hidden_claims, keep_for_the_book

# These run inside notebooks' kernels.
collect_ignore = [
    "tests/claims",
    "tests/teaching/reference_solution.py",
    "ngramlab/classroom/marking/in_notebook.py",
]

os.environ |= {"NGRAMLAB_PROGRESS": "0", "NGRAMLAB_OFFLINE": "1", "NGRAMLAB_STRICT": "1"}
os.environ["NGRAMLAB_PNG"] = "0"  # A test that looks at a picture asks for the fixture `png`.

# nbval lays out every message, with its charts, for a log that is off. `type` costs nothing.
nbval.kernel.pformat = type

settings.register_profile(
    "quick",
    max_examples=examples(30),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

# What may differ between processors: figures of iterative fits, and sentences drawn from them.
UNSTEADY = {r"≈-?[\d,.]+": "≈", r"» [^\n]*": "»", r"ngramlab-rough.*": ""}


def pytest_addoption(parser):
    parser.addoption(
        "--audit", action="store_true", help="try each lesson's hidden claims and controls"
    )
    parser.addoption("--book", action="store_true", help="keep each lesson's run for the book")


def pytest_ignore_collect(collection_path):
    if collection_path.suffix == ".ipynb" and not is_chosen(collection_path.name):
        return True
    return None


@pytest.fixture
def png(monkeypatch):
    monkeypatch.delenv("NGRAMLAB_PNG")


def comparable(outputs):
    """Return outputs as they are stored, less the text that only stands in for a widget."""
    kept = []
    for output in without_widgets(copy.deepcopy(outputs)):
        text = output["data"].get("text/plain") if "data" in output else output.get("text")
        if text and not text.startswith("Run this cell"):
            kept.append(output)
    return kept


def compare_with_charts(cell, new, stored, **options):
    """Make nbval's comparison of a cell's outputs, and then ours of its charts."""
    cell.new_outputs = copy.deepcopy(new)
    new = comparable(new)
    if not IPyNbCell.compare_outputs(cell, new, comparable(stored), **options):
        return False
    cell.comparison_traceback = list(chart_differences(new, stored))
    return not cell.comparison_traceback


def keep_the_run(notebook, cells):
    """Keep the outputs that a lesson's cells have just given."""
    whole = nbformat.read(notebook.path, 4)
    whole.metadata = nbformat.from_dict(METADATA)
    code = [cell for cell in whole.cells if cell.cell_type == "code"]
    for cell, test in zip(code, cells, strict=True):
        cell.outputs = nbformat.from_dict(test.new_outputs)
    keep_for_the_book(notebook.path.stem, tidied(whole))


def extra_cell(notebook, name, source):
    """Return a test that runs `source` in a notebook's kernel, and fails if it raises an error."""
    cell = nbformat.v4.new_code_cell(source)
    return IPyNbCell.from_parent(
        notebook, name=name, cell_num=0, cell=cell, options=defaultdict(bool)
    )


def lesson_tests(notebook, cells):
    """Yield the tests of a notebook: its cells, its hidden claims, and the audit."""
    claims = hidden_claims(notebook.path, [cell.cell.source for cell in cells])
    if not notebook.config.option.audit:
        claims = {}
    # These wait for the solutions, which the audit puts in.
    solved = {index: source for index, source in claims.items() if "check.passes(" in source}
    if notebook.config.option.book:
        yield extra_cell(notebook, "start", "__import__('os').environ['NGRAMLAB_BOOK'] = '1'")
    for index, cell in enumerate(cells):
        cell.compare_outputs = partial(compare_with_charts, cell)
        yield cell
        if index in claims and index not in solved:
            yield extra_cell(notebook, f"hidden claims after cell {index}", claims[index])
    if notebook.config.option.book:
        keep = partial(keep_the_run, notebook, cells)
        yield pytest.Function.from_parent(
            notebook, name="kept for the book", callobj=lambda: keep()
        )
    # The closing project has no exercises.
    if not (notebook.config.option.audit and notebook.path.name[0].isdigit()):
        return
    script = notebook.config.rootpath / "tests" / "lesson_audit.py"
    audit = f"__import__('runpy').run_path({str(script)!r})['audit']"
    source = f"{audit}({str(notebook.path)!r}, globals())"
    yield extra_cell(notebook, "controls and solutions", source)
    for index, source in solved.items():
        yield extra_cell(notebook, f"hidden claims after cell {index}, solved", source)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed and report.result:
        collector.skip_compare += (VEGA_LITE,)
        collector.sanitize_patterns.update(UNSTEADY)
        report.result = list(lesson_tests(collector, report.result))
        if collector.path.stem == "project":  # It is no lesson, and is slower than any.
            collector.add_marker("whole")
    return report
