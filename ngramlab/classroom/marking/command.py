"""`ngramlab mark`: take a class through nbgrader one student at a time, so that none can stop the rest."""

import glob
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import nbformat
import pandas as pd
import psutil
from nbformat import NotebookNode

from ngramlab._support.work import progress
from ngramlab.classroom.extra import teach_is_missing
from ngramlab.classroom.marking.repair import repaired
from ngramlab.readers.export import write_table

_TO_START = 120  # seconds that nbgrader may take, besides the cells
_TOOLKIT = re.compile(
    r"(?m)^[^#\n]*\b(?:import|from|import_module|__import__)\W+(ngramlab|nltk|kenlm)\b"
)


class _Nbgrader:
    """The nbgrader command, in one course's folder."""

    def __init__(self, course: Path) -> None:
        here = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
        command = shutil.which("nbgrader", path=here)
        if command is None:
            raise teach_is_missing("Marking needs nbgrader", "nbgrader")
        self._command = os.path.abspath(command)
        self._course = course

    def __call__(self, *arguments: str, seconds: float | None = None) -> str:
        """Run it, and return what went wrong, or nothing."""
        # The students' code runs in the Python that nbgrader belongs to.
        path = os.pathsep.join([os.path.dirname(self._command), os.environ.get("PATH", "")])
        with tempfile.TemporaryFile("w+", errors="replace") as log:
            process = psutil.Popen(
                [self._command, *arguments],
                cwd=self._course,
                env=os.environ | {"PATH": path},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
            try:
                status = process.wait(seconds)
            except psutil.TimeoutExpired:
                return f"it was still running after {seconds:.0f} seconds"
            finally:
                _stop(process)
            log.seek(0)
            errors = re.findall(r"(?m)^[\w.]*Error\b.*|(?<=ERROR\] ).+", log.read())
        first = next((error for error in errors if "Error" in error), "".join(errors[:1]))
        return "" if status == 0 else first[:200] or f"nbgrader ended with status {status}"


def _stop(process: psutil.Popen) -> None:
    """End a process and its kernels, if they are still running."""
    with suppress(psutil.Error):
        for each in [*process.children(recursive=True), process]:
            with suppress(psutil.Error):
                each.kill()


def mark(folder: str, assignment: str, seconds: int) -> None:
    """Mark every student, write the feedback and the grades, and list who needs a look."""
    course = Path(folder).expanduser()
    released = _released(course, assignment)
    submitted = sorted((course / "submitted").glob("[!._]*"))
    if not any(path.is_dir() for path in submitted):
        raise ValueError(
            f"Nobody's work is in {course / 'submitted'}. Put each student's notebook in "
            f"{Path('submitted', 'STUDENT_ID', assignment)}."
        )
    if seconds < 1:
        raise ValueError(f"--timeout must be 1 second or more, not {seconds}.")
    nbgrader = _Nbgrader(course)
    given = nbformat.read(released, 4)
    reasons = {}
    for student in progress(submitted, "Marking"):
        reasons[student.name] = _mark_one(nbgrader, course, student, released, given, seconds)
    n_marked = sum(not any(r.startswith("Not marked") for r in found) for found in reasons.values())
    rows = [(student, why) for student, found in reasons.items() for why in found]
    listing = course / f"needs-a-look-{assignment}.csv"
    write_table(pd.DataFrame(rows, columns=["student", "why"]), listing)
    print(f"{n_marked} of {len(submitted)} students were marked.")
    if rows:
        print(f"These need a look. The list is also in {listing}.")
        print(*(f"  {student}: {why}" for student, why in rows), sep="\n")
    if n_marked:
        for arguments in (["export"], ["generate_feedback", assignment, "--force"]):
            if fault := nbgrader(*arguments):
                raise ValueError(
                    f"The work is marked, but `nbgrader {arguments[0]}` failed: {fault}"
                )
        print(
            f"The grades are in {course / 'grades.csv'}, and each student's feedback is in {course / 'feedback'}."
        )


def _released(course: Path, assignment: str) -> Path:
    """Return the notebook that the students were given."""
    known = sorted(path.name for path in (course / "source").glob("*") if path.is_dir())
    if assignment not in known:
        choices = (
            f"Choose among {', '.join(known)}."
            if known
            else "Make them with ngramlab lessons --nbgrader."
        )
        raise ValueError(f"{course} has no assignment {assignment}. {choices}")
    notebooks = list((course / "release" / assignment).glob("*.ipynb"))
    if not notebooks:
        raise ValueError(
            f"{assignment} was never released. In {course}, run nbgrader generate_assignment {assignment}"
        )
    if notebooks[1:]:
        raise ValueError(f"{assignment} has several notebooks. Mark it with nbgrader autograde.")
    return notebooks[0]


def _mark_one(
    nbgrader: _Nbgrader,
    course: Path,
    student: Path,
    released: Path,
    given: NotebookNode,
    seconds: int,
) -> list[str]:
    """Mark a mended copy of one student's work, and return the reasons for a person to look at it."""
    assignment = released.parent.name
    if not student.is_dir():
        return [
            f"Not marked: this is a file. Put it in {Path('submitted', 'STUDENT_ID', assignment)}."
        ]
    handed_in = student / assignment if (student / assignment).is_dir() else student
    notebook, reasons = repaired(handed_in, given, released.name)
    if notebook is None:
        return reasons
    with tempfile.TemporaryDirectory(prefix=".mended-", dir=course) as temporary:
        copy = Path(temporary, student.name, assignment)
        copy.mkdir(parents=True)
        for path in (p for p in handed_in.iterdir() if p.is_file() and p.suffix != ".ipynb"):
            shutil.copy(path, copy)  # such as timestamp.txt, or a module of the student's own
        nbformat.write(notebook, copy / released.name)
        fault = nbgrader(
            "autograde",
            assignment,
            "--force",
            f"--CourseDirectory.student_id={glob.escape(student.name)}",
            f"--CourseDirectory.submitted_directory={Path(temporary).name}",
            f"--Execute.timeout={seconds}",
            seconds=_TO_START + seconds * sum(cell.cell_type == "code" for cell in given.cells),
        )
    result = course / "autograded" / student.name / assignment / released.name
    if fault or not result.is_file():
        return [*reasons, f"Not marked: {fault or 'nbgrader could not use this folder’s name'}."]
    return reasons + _signs_of_trouble(nbformat.read(result, 4), given, seconds)


def _signs_of_trouble(marked: NotebookNode, given: NotebookNode, seconds: int) -> list[str]:
    """Return what a marked notebook shows that its mark does not."""
    stopped = []
    for number, cell in enumerate(marked.cells, 1):
        errors = {output.get("ename") for output in cell.get("outputs", [])}
        if errors & {"CellTimeoutError", "KeyboardInterrupt"}:
            stopped.append(cell.metadata.get("nbgrader", {}).get("grade_id", f"cell {number}"))
    reasons = []
    if stopped:
        reasons.append(
            f"An endless loop, or slow code, was stopped after {seconds} seconds in {', '.join(stopped)}."
        )
    stubs = {cell.source for cell in given.cells}
    is_fixed = [cell.metadata.get("nbgrader", {}).get("locked") for cell in marked.cells]
    own = [
        c.source
        for c, fixed in zip(marked.cells, is_fixed, strict=True)
        if not (fixed or c.source in stubs)
    ]
    if not own:
        reasons.append("Nothing has been answered. It may be the wrong copy.")
    forbids_toolkits = any("_NoToolkits" in source for source in stubs)
    if forbids_toolkits and (found := _TOOLKIT.search("\n".join(own))):
        reasons.append(f"It imports {found[1]}, which earns nothing.")
    return reasons
