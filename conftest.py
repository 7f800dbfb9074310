"""Settings for every test, and an audit that runs in each lesson's kernel after its last cell."""

import os
from collections import defaultdict

import nbformat
import pytest
from hypothesis import HealthCheck, settings
from nbval.plugin import IPyNbCell, IPyNbFile

os.environ |= {"NGRAMLAB_PROGRESS": "0", "NGRAMLAB_OFFLINE": "1"}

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


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed and report.result:
        collector.skip_compare += ("application/vnd.vegalite.v5+json",)
        collector.sanitize_patterns.update(UNSTEADY)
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
