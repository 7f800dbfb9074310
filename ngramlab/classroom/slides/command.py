"""`ngramlab slides`: find the notebooks, run them, and write their decks."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from nbformat import NotebookNode

from ngramlab._support.atomic import replacing
from ngramlab._support.warn import ReadingWarning, warn
from ngramlab._support.work import progress
from ngramlab.classroom.handout import CORE_PATH, lessons, made
from ngramlab.classroom.running import failed_claims, read_notebook, run_for_pages
from ngramlab.classroom.slides.page import SIGNATURE, deck_of, libraries, minutes_of


def write_decks(names: Sequence[str], folder: str) -> None:
    """Write a deck for each notebook that is named, or for the core path, and say what was written."""
    libraries()  # If they are missing, say so before anything is run.
    paths = list(dict.fromkeys(path for name in names or ["."] for path in _notebooks(name)))
    if repeated := [stem for stem, n in Counter(path.stem for path in paths).items() if n > 1]:
        raise ValueError(f"Two notebooks are called {repeated[0]}. Give each its own --output.")
    targets = [Path(folder).expanduser() / f"{path.stem}.html" for path in paths]
    for target in targets:
        if target.exists() and SIGNATURE.encode() not in target.read_bytes()[:1000]:
            raise ValueError(
                f"{target} exists, and is not a deck. Move it, or give another --output."
            )
    notebooks = list(map(read_notebook, paths))
    made(folder)
    for path, notebook, target in zip(paths, notebooks, targets, strict=True):
        _run(notebook, path)
        page, slides = deck_of(notebook, path)
        with replacing(target) as file:
            file.write(page.encode())
        origin = "the course's own lesson" if path in lessons() else path
        print(
            f"{target}: {len(slides)} slides, about {minutes_of(slides)} minutes, from {origin}.",
            flush=True,
        )
        kinds = Counter(slide.kind for slide in slides)
        if kinds["answer"] < kinds["pairs"]:
            warn(
                f"{path.name} has no solutions, so its exercise has no answer slide.",
                ReadingWarning,
            )


def _notebooks(name: str) -> list[Path]:
    """Return what a name stands for: a notebook, a folder's core path, or one of the course's lessons."""
    path = Path(name).expanduser()
    if path.is_file():
        return [path]
    if path.is_dir():
        core = [lesson for lesson in lessons() if lesson.name[:2] in CORE_PATH]
        copies = [path / lesson.name for lesson in core if (path / lesson.name).is_file()]
        if copies or name == ".":
            return copies or core
        raise ValueError(f"{name} holds none of the core lessons. Name the notebooks themselves.")
    for lesson in lessons():
        if name in (lesson.name, lesson.stem) or lesson.name.startswith(f"{name:0>2}_"):
            return [Path(lesson.name) if Path(lesson.name).is_file() else lesson]
    raise ValueError(f"There is no notebook {name}. Give a file, a folder, or a number such as 03.")


def _run(notebook: NotebookNode, path: Path) -> None:
    """Run a notebook in memory, and warn of the claims in it that fail."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    with progress(None, f"Running {path.stem}", len(code)) as bar:
        run_for_pages(notebook, path, bar.update)
    for says in (says for cell in code for says in failed_claims(cell)):
        warn(
            f"In {path.name}, the claim that “{says}” does not hold. Check what its slides say.",
            ReadingWarning,
        )
