"""Run the lessons for the book, and keep each run for as long as it would come out the same."""

import hashlib
import json
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import cache
from pathlib import Path

import nbformat

from ngramlab._support.atomic import replacing
from ngramlab._support.warn import ReadingWarning, warn
from ngramlab._support.work import Ticker
from ngramlab.classroom.book.lesson import Lesson
from ngramlab.classroom.running import failed_claims, run_for_pages, tidied

_PACKAGE = Path(__file__).parents[2]
_KERNELS = 2  # Each may need 1 GB.


class Runs:
    """The outputs of lessons that were run with NGRAMLAB_BOOK=1, in a folder.

    A run is known by the lesson's code, its text and the library, so an edit to prose costs none.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def fill(self, lessons: Sequence[Lesson]) -> None:
        """Give each lesson's cells their outputs, and run those lessons that need it."""
        due = [lesson for lesson in lessons if lesson.code and not self._path(lesson).exists()]
        if due:
            print(f"Running {len(due)} of the lessons. Each takes about a minute.", flush=True)
            self._run(due)
        for lesson in (lesson for lesson in lessons if lesson.code):
            kept = nbformat.from_dict(json.loads(self._path(lesson).read_bytes()))
            for cell, outputs in zip(lesson.code, kept, strict=True):
                cell.outputs = outputs
                for says in failed_claims(cell):
                    message = f"In {lesson.path.name}, the claim that “{says}” does not hold."
                    warn(f"{message} Its page says so.", ReadingWarning)
            tidied(lesson.notebook)

    def keep(self, lesson: Lesson) -> None:
        """Keep the outputs that a lesson holds, in place of any earlier run."""
        self._folder.mkdir(parents=True, exist_ok=True)
        for old in self._folder.glob(f"{lesson.name}-*"):
            old.unlink(missing_ok=True)
        with replacing(self._path(lesson)) as file:
            file.write(json.dumps([cell.outputs for cell in lesson.code]).encode())

    def _run(self, lessons: Sequence[Lesson]) -> None:
        def run_one(lesson: Lesson) -> None:
            run_for_pages(lesson.notebook, lesson.path, ticker.tick)
            self.keep(lesson)

        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
            os.environ.setdefault(name, "1")
        pool = ThreadPoolExecutor(_KERNELS)
        try:
            with Ticker("Running the lessons", sum(len(each.code) for each in lessons)) as ticker:
                for job in as_completed([pool.submit(run_one, lesson) for lesson in lessons]):
                    job.result()
        finally:
            pool.shutdown(cancel_futures=True)

    def _path(self, lesson: Lesson) -> Path:
        code = [cell.source.strip() for cell in lesson.code]
        digest = hashlib.sha256(_library_digest() + json.dumps(code).encode())
        if any("prepared_text(" in source for source in code):
            for path in sorted(lesson.path.parent.glob("text/*.*")):
                digest.update(path.read_bytes())
        return self._folder / f"{lesson.name}-{digest.hexdigest()[:16]}.json"


@cache
def _library_digest() -> bytes:
    """Return a digest of all the code and records that a lesson can use."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*")):
        if (
            path.suffix in (".py", ".json", ".mplstyle")
            and _PACKAGE / "classroom" not in path.parents
        ):
            digest.update(path.read_bytes())
    return digest.digest()
