"""Hand the lessons out: copy them to a folder, and never over a file that is there."""

import importlib.metadata
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from ngramlab._support.atomic import PathLike, replacing
from ngramlab.classroom.slides.wording import without_wording

#: The lessons of one week.
CORE_PATH = ("00", "01", "02", "03", "08", "15")

_PACKAGE = Path(__file__).parents[1]
_IN_CHECKOUT = (_PACKAGE.parent / "pyproject.toml").is_file()
_MANUAL = _PACKAGE.parent / "docs" if _IN_CHECKOUT else _PACKAGE / "manual"
_SOLUTION = re.compile(r"\s*<details><summary>Solution</summary>.*?</details>", re.DOTALL)
_SOLUTION_CODE = re.compile(r"<summary>Solution</summary>\s*```python\n(.*?)```", re.DOTALL)
#: An exercise's numbered paragraph. Its groups are the title and the rest.
TASK = re.compile(r"^\*\*\d+\. (.*?)\*\* *(.*?)(?=\n\n|\Z)", re.MULTILINE | re.DOTALL)
#: In a course on a teacher's text, the lessons that are copied in place of the package's.
ORIGINALS = ".originals"
#: The id of the cell that `--install-from` adds.
INSTALLATION_CELL = "install-ngramlab"
_MEMORY = ".ngramlab.json"  # how a folder's copies are made
_GUESS_FIRST = "Run this cell to guess first."  # as `views` writes it, which is slow to import
_FOR_OTHERS = (
    "architecture",
    "book",
    "marking",
    "own-text",
    "performance",
    "sheets",
    "slides",
    "teaching",
)
_LINK_FOR_OTHERS = re.compile(rf"\[([^]]+)\]\((?:{'|'.join(_FOR_OTHERS)}|\.\./[A-Z]+)\.md[^)]*\)")
# pip is run without a shell, since no one way of quoting an address suits every system.
_INSTALL = """\
# This cell installs ngramlab if it is missing, as it is on Colab.
import importlib.util
import subprocess
import sys

if importlib.util.find_spec("ngramlab") is None:
    source = {source!r}
    print("Installing ngramlab. This can take a few minutes.")
    command = [sys.executable, "-m", "pip", "install", "--quiet", source]
    pip = subprocess.run(command, capture_output=True, text=True)
    if pip.returncode != 0:
        raise RuntimeError(f"ngramlab could not be installed from {{source}}:\\n{{pip.stderr}}")
    importlib.invalidate_caches()"""


def lessons(folder: PathLike | None = None) -> list[Path]:
    """Return the notebooks of the course: those of a checkout, or else those of the wheel.

    If a `folder` has lessons on a text of its own, those take the place of the usual ones.
    """
    home = _PACKAGE.parent / "notebooks" if _IN_CHECKOUT else _PACKAGE / "course"
    names = [f"{source.stem}.ipynb" for source in sorted(home.glob("sources/*.md"))]
    own = Path(folder).expanduser() / ORIGINALS if folder else home
    return [(own if (own / name).is_file() else home) / name for name in names]


def solutions_in(cells: Iterable[Any]) -> list[str]:
    """Return the code of each solution that some cells print."""
    return [code for cell in cells for code in _SOLUTION_CODE.findall(cell.source)]


def without_solutions(source: str) -> str:
    """Return a cell's source with its solutions left out, and the answers that are meant for slides."""
    return without_wording(_SOLUTION.sub("", source), "answer")


def copy_lessons(
    folder: PathLike, *, solutions: bool = True, install_from: str | None = None
) -> tuple[list[Path], list[Path]]:
    """Copy the lessons that `folder` lacks. Return those written, and those left as they were.

    With `install_from`, which is anything that `pip install` accepts, each copy begins with a cell
    that installs the package from there if it is missing. The folder remembers that, and that
    solutions were left out, for every later copy.
    """
    options = _remembered(made(folder), solutions, install_from)
    written: list[Path] = []
    kept: list[Path] = []
    for lesson in lessons(folder):
        target = made(folder) / lesson.name
        if target.exists():
            kept.append(target)
        else:
            written.append(_copy(lesson, target, **options))
    if written:
        # A notebook that is newer than this is the student's work.
        (made(folder) / _MEMORY).touch()
    return written, kept


def fresh_copy(
    folder: PathLike, number: str, *, solutions: bool = True, install_from: str | None = None
) -> Path:
    """Write a new copy of one lesson beside the student's own, and return its path."""
    start = f"{number:0>2}_"
    lesson = next((path for path in lessons(folder) if path.name.startswith(start)), None)
    if lesson is None:
        numbers = [path.name[:2] for path in lessons() if path.name[0].isdigit()]
        raise ValueError(
            f"There is no lesson {number!r}. Give a number from {numbers[0]} to {numbers[-1]}."
        )
    options = _remembered(made(folder), solutions, install_from)
    names = (made(folder) / f"{lesson.stem}-fresh{i if i > 1 else ''}.ipynb" for i in count(1))
    return _copy(lesson, next(name for name in names if not name.exists()), **options)


def options_of(folder: PathLike) -> dict[str, Any]:
    """Return how the copies in a folder are made. If it does not say, its lessons show it."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        options = json.loads((made(folder) / _MEMORY).read_text("utf-8"))
        return {"solutions": bool(options["solutions"]), "install_from": options["install_from"]}
    was_stripped = _holding(folder, b"<summary>Hint") and not with_solutions(folder)
    return {"solutions": not was_stripped, "install_from": None}


def with_solutions(folder: PathLike) -> list[Path]:
    """Return the notebooks in a folder that hold solutions."""
    return _holding(folder, b"<summary>Solution")


def last_worked_on(folder: PathLike) -> Path | None:
    """Return the notebook that the student saved last, or else opened last, if there is one."""
    handed_out = (made(folder) / _MEMORY).stat().st_mtime
    times = {}
    for path in made(folder).glob("*.ipynb"):
        # Jupyter makes a checkpoint when a notebook is first opened.
        checkpoint = path.parent / ".ipynb_checkpoints" / f"{path.stem}-checkpoint.ipynb"
        if checkpoint.exists():
            times[path] = max(path.stat().st_mtime, checkpoint.stat().st_ctime)
        elif path.stat().st_mtime > handed_out:
            times[path] = path.stat().st_mtime
    return max(times, key=times.__getitem__, default=None)


def _holding(folder: PathLike, text: bytes) -> list[Path]:
    notebooks = sorted(made(folder).glob("*.ipynb"))
    return [path for path in notebooks if path.is_file() and text in path.read_bytes()]


def _remembered(folder: Path, solutions: bool, install_from: str | None) -> dict[str, Any]:
    """Return a folder's options with these added, and have it remember them."""
    if install_from is not None:
        installation_cell(install_from)  # A bad address is refused before it is remembered.
    before = options_of(folder)
    options = {
        "solutions": solutions and before["solutions"],
        "install_from": install_from or before["install_from"],
    }
    if options != before or not (folder / _MEMORY).exists():
        with replacing(folder / _MEMORY) as file:
            file.write(json.dumps(options).encode())
    return options


def made(folder: PathLike) -> Path:
    """Return a folder, after making it if need be."""
    path = Path(folder).expanduser()
    if path.exists() and not path.is_dir():
        raise ValueError(f"{folder} is a file. Give the name of a folder for the lessons.")
    path.mkdir(parents=True, exist_ok=True)
    return path


def _copy(lesson: Path, target: Path, solutions: bool, install_from: str | None) -> Path:
    text = lesson.read_text("utf-8")
    if "](../docs/" in text:  # Jupyter opens nothing above the student's folder
        _copy_manual(target.parent / "manual")
    notebook = json.loads(text.replace("](../docs/", "](manual/"))
    if not solutions:
        for cell in notebook["cells"]:
            cell["source"] = without_solutions("".join(cell["source"])).splitlines(keepends=True)
    for cell in notebook["cells"]:
        if any(map(_asks_for_a_guess, cell.get("outputs", []))):  # Its picture gives the answer.
            cell["outputs"] = [
                o for o in cell["outputs"] if "ngramlab" not in o.get("metadata", {})
            ]
    if install_from is not None:
        notebook["cells"].insert(0, installation_cell(install_from))
    with replacing(target) as file:
        file.write(f"{json.dumps(notebook, indent=1, ensure_ascii=False)}\n".encode())
    return target


def _asks_for_a_guess(output: dict[str, Any]) -> bool:
    return "".join(output.get("data", {}).get("text/plain", "")).startswith(_GUESS_FIRST)


def manual_for_students() -> dict[str, str]:
    """Return the pages of the manual that students need, by name, with no links to the others."""
    pages = (page for page in sorted(_MANUAL.glob("*.md")) if page.stem not in _FOR_OTHERS)
    return {page.name: _LINK_FOR_OTHERS.sub(r"\1", page.read_text("utf-8")) for page in pages}


def _copy_manual(folder: Path) -> None:
    """Copy the pages of the manual that students need and `folder` lacks."""
    for name, text in manual_for_students().items():
        if not (target := made(folder) / name).exists():
            with replacing(target) as file:
                file.write(text.replace("](../notebooks/", "](../").encode())


def readme() -> str:
    """Return the project's README: that of a checkout, or else the copy in the wheel's metadata."""
    if _IN_CHECKOUT:
        return (_PACKAGE.parent / "README.md").read_text("utf-8")
    return importlib.metadata.distribution("ngramlab").read_text("METADATA") or ""


def installation_cell(source: str) -> dict[str, object]:
    """Return the cell that installs the package from `source`."""
    if not source.strip() or source.startswith("-"):
        raise ValueError(
            f"Cannot install from {source!r}. Give the address of a wheel, or git+ followed by the "
            "address of your repository."
        )
    return {
        "cell_type": "code",
        "execution_count": None,
        "id": INSTALLATION_CELL,
        "metadata": {},
        "outputs": [],
        "source": _INSTALL.format(source=source).splitlines(keepends=True),
    }
