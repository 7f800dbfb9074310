"""Run a lesson in a kernel of its own, and fit its outputs for a reader who has none."""

import os
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from ngramlab.views.display.claims import FAILED
from ngramlab.views.display.stored import without_widgets

METADATA = {
    "kernelspec": {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def run(
    notebook: NotebookNode,
    folder: Path,
    *,
    strict: bool = False,
    for_the_book: bool = False,
    after_each_cell: Callable[[], object] = lambda: None,
) -> None:
    """Run a notebook's cells in a folder, and store their outputs in them.

    With `strict`, a claim that does not hold is an error. With `for_the_book`, each explorer's
    output holds its picture for every setting. A cell that fails raises `CellExecutionError`.
    """
    # With no folders to search, the kernel is this Python, whatever else the user has installed.
    manager = AsyncKernelManager(
        kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[])
    )
    client = NotebookClient(
        notebook,
        manager,
        timeout=1800,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        on_cell_executed=lambda **_: after_each_cell(),
    )
    settings = {
        "NGRAMLAB_PROGRESS": "0",
        "NGRAMLAB_STRICT": str(int(strict)),
        "NGRAMLAB_BOOK": str(int(for_the_book)),
    }
    if for_the_book:
        settings["NGRAMLAB_PNG"] = "0"  # the page draws its own charts
    client.execute(
        cwd=folder,
        env=os.environ | settings,
        stderr=subprocess.DEVNULL,  # What a cell writes there reaches its outputs anyway.
        cleanup_kc=True,
    )


def read_notebook(path: Path) -> NotebookNode:
    """Return the notebook in a file that a teacher has named, or say that it is not one."""
    try:
        notebook = nbformat.reads(path.read_text("utf-8-sig"), 4)
        assert all(isinstance(cell.source, str) and cell.cell_type for cell in notebook.cells)
    except (ValueError, AssertionError, AttributeError, nbformat.ValidationError):
        raise ValueError(f"{path} is not a notebook. Give a file that ends in .ipynb.") from None
    return notebook


def run_for_pages(
    notebook: NotebookNode, path: Path, after_each_cell: Callable[[], object]
) -> None:
    """Run the notebook from `path` in its own folder, so that its explorers draw every setting.

    If it fails, the error says which cell did, in words for a teacher.
    """
    try:
        run(notebook, path.parent, for_the_book=True, after_each_cell=after_each_cell)
    except DeadKernelError:
        raise ValueError(f"{path} stopped its kernel, probably for lack of memory.") from None
    except CellExecutionError as error:
        code = (cell for cell in notebook.cells if cell.cell_type == "code")
        failed = next(c for c in code if any(o.output_type == "error" for o in c.outputs))
        first_line = re.sub(r"\s+", " ", failed.source.strip())[:60]
        raise ValueError(
            f"{path} must run from top to bottom, but the cell that begins “{first_line}” gives "
            f"{error.ename}: {error.evalue:.300}"
        ) from error


def text_of(output: NotebookNode) -> str:
    """Return an output as plain text."""
    return output.get("text") or output.get("data", {}).get("text/plain", "")


def failed_claims(cell: NotebookNode) -> list[str]:
    """Return what each claim says that failed when a cell was run."""
    pattern = rf"{FAILED} (.*?)\. That (?:does not hold|cannot be checked)"
    return [says for output in cell.outputs for says in re.findall(pattern, text_of(output))]


def authored(cell: NotebookNode) -> dict[str, Any]:
    """Return the metadata of a cell that its author set, and not Jupyter."""
    return {key: cell.metadata[key] for key in ("slideshow", "tags") if cell.metadata.get(key)}


def tidied(notebook: NotebookNode) -> NotebookNode:
    """Number the cells as if no others had run among them, and take the widgets out of their outputs."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for count, cell in enumerate(code, start=1):
        cell.execution_count = count
        cell.outputs = without_widgets(cell.outputs)
        for output in cell.outputs:
            if output.output_type == "execute_result":
                output.execution_count = count
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = authored(cell)
    return notebook
