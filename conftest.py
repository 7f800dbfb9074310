"""Settings for every test, and an audit that runs in each lesson's kernel after its last cell."""

import os
from collections import defaultdict
from functools import partial

import nbformat
import pytest
from hypothesis import HealthCheck, settings
from nbval.plugin import IPyNbCell, IPyNbFile

from tests.charts import VEGA_LITE, chart_differences

os.environ |= {"NGRAMLAB_PROGRESS": "0", "NGRAMLAB_OFFLINE": "1", "NGRAMLAB_STRICT": "1"}

settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

# What may differ between processors: figures of iterative fits, and sentences drawn from them.
UNSTEADY = {r"≈-?[\d,.]+": "≈", r"» [^\n]*": "»", r"ngramlab-rough.*": ""}


def compare_with_charts(cell, new, stored, **options):
    """nbval's comparison of a cell's outputs, and then ours of its charts."""
    if not IPyNbCell.compare_outputs(cell, new, stored, **options):
        return False
    cell.comparison_traceback = list(chart_differences(new, stored))
    return not cell.comparison_traceback


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed and report.result:
        collector.skip_compare += (VEGA_LITE,)
        for cell in report.result:
            cell.compare_outputs = partial(compare_with_charts, cell)
        collector.sanitize_patterns.update(UNSTEADY)
        if not collector.path.name[0].isdigit():  # the closing project has no exercises
            return report
        script = collector.config.rootpath / "tests" / "lesson_audit.py"
        source = f"__import__('runpy').run_path({str(script)!r})['audit']({str(collector.path)!r}, globals())"
        audit = IPyNbCell.from_parent(
            collector,
            name="controls and solutions",
            cell_num=len(report.result),
            cell=nbformat.v4.new_code_cell(source),
            options=defaultdict(bool),
        )
        report.result.append(audit)
    return report
