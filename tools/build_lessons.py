"""Build the notebooks from their sources and run them: python tools/build_lessons.py [03 04 ...]."""

import argparse
import hashlib
import os
import sys
import time
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode

from ngramlab._atomic import replacing

NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def cells_of(notebook: NotebookNode) -> list[tuple[str, str]]:
    """Return what a notebook and its source must agree on."""
    return [(cell.cell_type, cell.source.strip()) for cell in notebook.cells]


def fingerprint(notebook: NotebookNode) -> str:
    """Return a short digest of the cells, by which edits made in Jupyter are noticed."""
    return hashlib.sha256(repr(cells_of(notebook)).encode()).hexdigest()[:16]


def read_source(source: Path) -> NotebookNode:
    """Return a lesson's source as a notebook with no outputs."""
    return jupytext.reads(source.read_text(encoding="utf-8"), fmt="md:myst")


def build(source: Path, force: bool = False) -> None:
    """Run one lesson and write its notebook, unless that would lose edits made in Jupyter."""
    target, notebook = source.parent.parent / f"{source.stem}.ipynb", read_source(source)
    if target.exists() and not force:
        old = nbformat.read(target, 4)
        if fingerprint(old) not in (old.metadata.get("built_from"), fingerprint(notebook)):
            sys.exit(
                f"{target.name} was edited in Jupyter. Copy the edits to sources/{source.name}, "
                "or pass --force to discard them."
            )
    notebook.metadata = nbformat.from_dict(METADATA | {"built_from": fingerprint(notebook)})
    NotebookClient(
        notebook,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": target.parent}},
    ).execute()
    notebook.metadata.language_info = METADATA["language_info"]
    for number, cell in enumerate(notebook.cells):
        cell.id, cell.metadata = f"cell-{number}", {}
        for output in cell.get("outputs", []):
            # With no saved state a widget would show as an error; its text says what it is.
            output.get("data", {}).pop(WIDGET, None)
    with replacing(target) as file:
        file.write(nbformat.writes(notebook).encode() + b"\n")


def main() -> None:
    """Build the lessons named on the command line, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", help="numbers, such as 03")
    parser.add_argument("--force", action="store_true", help="discard edits made in Jupyter")
    arguments = parser.parse_args()
    os.environ["NGRAMLAB_PROGRESS"] = "0"
    for source in sorted((NOTEBOOKS / "sources").glob("*.md")):
        if not arguments.lessons or source.name[:2] in arguments.lessons:
            started = time.perf_counter()
            build(source, arguments.force)
            print(f"{source.stem}: {time.perf_counter() - started:.0f} s", flush=True)


if __name__ == "__main__":
    main()
