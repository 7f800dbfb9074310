"""`ngramlab book`: run the lessons, gather Sphinx's sources in a temporary folder, and build them."""

import copy
import importlib.util
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import platformdirs

from ngramlab._support.atomic import PathLike
from ngramlab._support.warn import ReadingWarning, warn
from ngramlab.classroom.book.exercises import Exercises
from ngramlab.classroom.book.front import front_page
from ngramlab.classroom.book.lesson import Lesson, chosen_lessons, key_of
from ngramlab.classroom.book.pages import linked_within, next_on_the_core_path, page_of
from ngramlab.classroom.book.publishing import publish, refuse_to_overwrite
from ngramlab.classroom.book.runs import Runs
from ngramlab.classroom.book.runtime import Unavailable, python_files, write_python
from ngramlab.classroom.handout import CORE_PATH, manual_for_students, options_of, without_solutions
from ngramlab.classroom.sheets.problems import KINDS, sheet_for
from ngramlab.classroom.sheets.roster import Student
from ngramlab.classroom.sheets.toys import about_animals
from ngramlab.classroom.sheets.typeset import Typesetter
from ngramlab.classroom.slides.page import deck_of
from ngramlab.views.display.book import page_script
from ngramlab.views.display.stored import web_files

_WEB = Path(__file__).with_name("web")
_PACKAGES = ("sphinx", "furo", "myst_nb", "typst", "sphinx_revealjs", "sphinx-mathjax-offline")
#: The lessons whose slides were shaped with care, and which the book offers.
_WITH_DECKS = (*CORE_PATH, "04")
_EXTENSIONS = [
    "myst_nb",
    "sphinx-mathjax-offline",
    "sphinx.ext.githubpages",
    "ngramlab.classroom.book.extension",
]
_SETTINGS = {
    "project": "ngramlab",
    "html_title": "ngramlab",
    "html_theme": "furo",
    "html_show_copyright": False,
    "html_copy_source": False,
    "html_static_path": ["static"],
    "html_extra_path": ["extra"],
    "exclude_patterns": ["extra", "static"],
    "html_css_files": ["book.css"],
    "html_js_files": [("book.js", {"defer": "defer"})],
    "html_search_scorer": str(_WEB / "scorer.js"),
    "mathjax3_config": {"options": {"enableMenu": False}},  # or each formula is a Tab stop
    "myst_enable_extensions": ["dollarmath"],
    "myst_heading_anchors": 3,
    "nb_execution_mode": "off",  # the notebooks hold their outputs
}


class Manual(NamedTuple):
    """The pages that follow the lessons, and what Sphinx needs for them.

    `write` writes them among Sphinx's sources, and returns their entries in the contents.
    """

    write: Callable[[Path], list[str]]
    extensions: Sequence[str] = ()
    settings: Mapping[str, Any] = {}


def build_book(
    folder: PathLike,
    *,
    lessons_folder: str | None = None,
    only: Sequence[str] = (),
    solutions: bool = True,
    manual: Manual | None = None,
    runs_folder: Path | None = None,
    strict: bool = False,
) -> None:
    """Build the book in a folder, and say what was built.

    By default it has the course's own lessons and the students' pages of the manual, and runs are
    kept in the user's cache. With `strict`, a warning of Sphinx's is an error.
    """
    if not all(map(importlib.util.find_spec, _PACKAGES)):
        raise ValueError(
            'The book needs Sphinx and more, which come with the extra "teach". In ngramlab\'s '
            'folder, run pip install ".[teach]"'
        )
    target = Path(folder).expanduser()
    refuse_to_overwrite(target)
    book = chosen_lessons(lessons_folder, only)
    if lessons_folder is not None:
        solutions = solutions and options_of(lessons_folder)["solutions"]
    if not solutions:
        for cell in (cell for lesson in book for cell in lesson.prose):
            cell.source = without_solutions(cell.source)
    python = _python_if_it_can_be_had()
    Runs(runs_folder or platformdirs.user_cache_path("ngramlab") / "book-runs").fill(book)

    print("Building the pages.", flush=True)
    manual = manual or Manual(lambda source: _write_students_manual(source, book))
    exercises = {lesson.name: Exercises(lesson) for lesson in book} if python else {}
    with tempfile.TemporaryDirectory() as temporary:
        source = Path(temporary, "source")
        for part in ("notebooks", "static/exercises", "extra/notebooks", "extra/slides"):
            (source / part).mkdir(parents=True)
        for lesson in book:
            _write_lesson(lesson, book, exercises.get(lesson.name), source)
        _write_static_files(exercises, python, source / "static")
        others = {
            "Practice": _write_practice_sheet(source) if solutions else [],
            "Manual": manual.write(source),
        }
        (source / "index.md").write_text(front_page(book, others, bool(python)), "utf-8")
        _write_settings(book, manual, source)
        publish(_run_sphinx(source, strict), target)
    print(_report(target, book, exercises, solutions))


def _python_if_it_can_be_had() -> dict[str, bytes]:
    try:
        return python_files()
    except Unavailable as error:
        print(f"The book will have no exercise boxes, because {error}", file=sys.stderr, flush=True)
        return {}


def _write_lesson(
    lesson: Lesson, book: Sequence[Lesson], exercises: Exercises | None, source: Path
) -> None:
    """Write a lesson's page, and its deck and its notebook, to which the page links."""
    has_deck = key_of(lesson.path) in _WITH_DECKS
    if has_deck:
        deck, _ = deck_of(lesson.notebook, lesson.path)
        (source / "extra" / "slides" / f"{lesson.name}.html").write_text(deck, "utf-8")
    page = page_of(lesson, book, exercises, has_deck)
    nbformat.write(page, source / "notebooks" / lesson.path.name)
    unrun = Lesson(lesson.path, copy.deepcopy(lesson.notebook))
    for cell in unrun.code:
        cell.update(outputs=[], execution_count=None)
    nbformat.write(unrun.notebook, source / "extra" / "notebooks" / lesson.path.name)


def _write_static_files(
    exercises: Mapping[str, Exercises], python: dict[str, bytes], static: Path
) -> None:
    """Write the style sheet and the script that all pages share, and what the boxes fetch."""
    boxed = {name: each for name, each in exercises.items() if each.stubs}
    for each in boxed.values():
        each.write(static / "exercises")
    contents = {
        "exercises": {name: list(each.stubs) for name, each in boxed.items()},
        "python": write_python(python, static) if python else None,
    }
    styles = [web_files("screen.css", "lab/dark.css"), _web_files("book.css", "boxes.css")]
    (static / "book.css").write_text("\n".join(styles), "utf-8")
    own = _web_files("page.js", "zip.js", "work.js", "python.js", "editor.js", "boxes.js")
    script = f"{page_script()}(() => {{\nconst BOOK = {json.dumps(contents)};\n{own}\n}})();\n"
    (static / "book.js").write_text(script, "utf-8")
    shutil.copy(_WEB / "worker.js", static)


def _web_files(*names: str) -> str:
    return "\n".join((_WEB / name).read_text("utf-8") for name in names)


def _write_practice_sheet(source: Path) -> list[str]:
    """Write a problem sheet and its key, and return the page that offers them."""
    student = Student("practice", "")
    sheet = sheet_for(student.id, "practice", about_animals)
    typesetter = Typesetter("N-gram smoothing: practice", list(KINDS), "a4")
    for name, is_key in (("sheet", False), ("key", True)):
        pdf = typesetter.pdf([(student, sheet)], is_key=is_key)
        (source / "extra" / f"practice-{name}.pdf").write_bytes(pdf)
    shutil.copy(Path(__file__).with_name("practice.md"), source)
    return ["practice"]


def _write_students_manual(source: Path, book: Sequence[Lesson]) -> list[str]:
    (source / "docs").mkdir()
    pages = manual_for_students()
    for name, text in pages.items():
        (source / "docs" / name).write_text(linked_within(text, book), "utf-8")
    return [f"docs/{Path(name).stem}" for name in pages]


def _write_settings(book: Sequence[Lesson], manual: Manual, source: Path) -> None:
    way = {
        f"notebooks/{lesson.name}": f"notebooks/{following.name}"
        for lesson in book
        if (following := next_on_the_core_path(lesson, book))
    }
    settings = {
        **_SETTINGS,
        **manual.settings,
        "extensions": [*_EXTENSIONS, *manual.extensions],
        "next_on_the_core_path": way,
    }
    lines = [f"{name} = {value!r}\n" for name, value in settings.items()]
    (source / "conf.py").write_text("".join(lines), "utf-8")


def _run_sphinx(source: Path, strict: bool) -> Path:
    """Build the sources in a folder, and return the folder beside it that holds the site."""
    site = source.with_name("site")
    options = ["-q", "--no-color", "-b", "html", "-d", source.with_name("doctrees")]
    result = subprocess.run(
        [sys.executable, "-X", "utf8", "-m", "sphinx", *map(str, [*options, source, site])],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    said = result.stderr.replace(str(source), "").strip()
    if result.returncode != 0 or (strict and said):
        raise ValueError(
            f"Sphinx could not build the book, so nothing was written:\n{said[-3000:]}"
        )
    for line in said.splitlines():
        warn(f"Sphinx says: {line}", ReadingWarning)
    return site


def _report(
    folder: Path, book: Sequence[Lesson], exercises: Mapping[str, Exercises], solutions: bool
) -> str:
    n_exercises = sum(len(lesson.stubs) for lesson in book)
    n_boxes = sum(len(each.stubs) for each in exercises.values())
    return (
        f"The book is in {folder}, {'with' if solutions else 'without'} solutions. "
        f"{n_boxes} of its {n_exercises} exercises can be done in the page.\n"
        "Copy the folder to any static host. To try it here, run this and open http://localhost:8000\n"
        f'  python -m http.server --bind 127.0.0.1 --directory "{folder}"'
    )
