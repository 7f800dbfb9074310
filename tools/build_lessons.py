"""Build the notebooks from their sources and run them: python tools/build_lessons.py [03 04 ...]."""

import argparse
import hashlib
import re
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode

from ngramlab._support.atomic import replacing
from ngramlab.classroom.book.lesson import Lesson
from ngramlab.classroom.book.runs import Runs
from ngramlab.classroom.running import METADATA, authored, run, tidied

NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"
CLAIMS = NOTEBOOKS.parent / "tests" / "claims"
RUNS = NOTEBOOKS.parent / "build" / "site-runs"


def cells_of(notebook: NotebookNode) -> list[tuple[Any, ...]]:
    """Return what a notebook and its source must agree on."""
    return [
        (cell.cell_type, cell.source.strip(), *sorted(authored(cell).items()))
        for cell in notebook.cells
    ]


def fingerprint(notebook: NotebookNode) -> str:
    """Return a short digest of the cells, by which edits made in Jupyter are noticed."""
    return hashlib.sha256(repr(cells_of(notebook)).encode()).hexdigest()[:16]


def read_source(source: Path) -> NotebookNode:
    """Return a lesson's source as a notebook with no outputs."""
    return jupytext.reads(source.read_text(encoding="utf-8"), fmt="md:myst")


def is_ahead(source: Path) -> bool:
    """Return whether a lesson's notebook holds edits that its source lacks."""
    if not (target := notebook_of(source)).exists():
        return False
    old = nbformat.read(target, 4)
    return fingerprint(old) not in (
        old.metadata.get("built_from"),
        fingerprint(read_source(source)),
    )


def notebook_of(source: Path) -> Path:
    """Return where a source's notebook is kept."""
    return source.parent.parent / f"{source.stem}.ipynb"


def refuse_to_lose_edits(source: Path) -> None:
    """Stop if building this lesson, or opening it as a pair, would drop edits."""
    if is_ahead(source):
        sys.exit(
            f"{notebook_of(source).name} was edited in Jupyter, apart from its source. `make lab` keeps a copy. "
            f"Then run `git restore notebooks/{notebook_of(source).name}`, or pass --force to discard the edits."
        )


def hidden_claims(lesson: Path, code: Sequence[str]) -> dict[int, str]:
    """Return the code to run after some of a lesson's `code` cells, by each cell's index.

    Claims that only pin a figure are kept where no student sees them, in tests/claims/NN.py. There
    a line `# after: TEXT` begins a section, which runs in the lesson's kernel straight after the
    one code cell that contains TEXT. It can use the lesson's names, and `claim`.
    """
    path = CLAIMS / f"{lesson.stem.partition('_')[0]}.py"
    if not path.exists():
        return {}
    before, *sections = re.split(r"(?m)^# after: *(.+?) *$", path.read_text("utf-8"))
    if "claim(" in before:
        raise ValueError(f"{path.name} has a claim before its first line `# after: TEXT`.")
    claims: dict[int, str] = {}
    for text, section in zip(sections[::2], sections[1::2], strict=True):
        matches = [index for index, source in enumerate(code) if text in source]
        if len(matches) != 1:
            raise ValueError(
                f"{path.name} has claims to run after {text!r}, which is in {len(matches)} code "
                f"cells of {lesson.name}. Give a text that is in exactly one."
            )
        claims.setdefault(matches[0], "from ngramlab.views import claim")
        claims[matches[0]] += section
    return claims


def with_hidden_claims(notebook: NotebookNode, source: Path) -> NotebookNode:
    """Return a notebook of the very same cells, with the lesson's hidden claims among them."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    claims = hidden_claims(source, [cell.source for cell in code])
    whole = nbformat.v4.new_notebook(metadata=METADATA)
    for index, cell in enumerate(code):
        whole.cells.append(cell)
        if index in claims:
            whole.cells.append(nbformat.v4.new_code_cell(claims[index]))
    return whole


def executed(source: Path, for_the_book: bool = False) -> NotebookNode:
    """Run a lesson, in which every claim must hold, and return it with the outputs to store."""
    notebook = read_source(source)
    notebook.metadata = nbformat.from_dict(METADATA | {"built_from": fingerprint(notebook)})
    run(
        with_hidden_claims(notebook, source),
        source.parent.parent,
        strict=True,
        for_the_book=for_the_book,
    )
    return tidied(notebook)


def keep_for_the_book(name: str, notebook: NotebookNode) -> None:
    """Keep a lesson that was run with NGRAMLAB_BOOK=1, where `make site` looks for it."""
    Runs(RUNS).keep(Lesson(NOTEBOOKS / f"{name}.ipynb", notebook))


def build(source: Path, force: bool = False) -> None:
    """Run one lesson and write its notebook, unless that would lose edits made in Jupyter."""
    if not force:
        refuse_to_lose_edits(source)
    content = nbformat.writes(executed(source)).encode() + b"\n"
    with replacing(notebook_of(source)) as file:
        file.write(content)


def main() -> None:
    """Build the lessons named on the command line, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", help="such as 03, or project")
    parser.add_argument("--force", action="store_true", help="discard edits made in Jupyter")
    parser.add_argument("--check", action="store_true", help="only look for such edits")
    arguments = parser.parse_args()
    sources = sorted((NOTEBOOKS / "sources").glob("*.md"))
    for name in arguments.lessons:
        if not any(source.name.startswith(name) for source in sources):
            parser.error(f"No file in notebooks/sources begins with {name!r}.")
    for source in sources:
        if arguments.check:
            refuse_to_lose_edits(source)
        elif not arguments.lessons or source.name.startswith(tuple(arguments.lessons)):
            started = time.perf_counter()
            build(source, arguments.force)
            print(f"{source.stem}: {time.perf_counter() - started:.0f} s", flush=True)


if __name__ == "__main__":
    main()
