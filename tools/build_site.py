"""Build the course as a static book, with search and an API reference, in build/site."""

import shutil
import sys
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parent.parent
SOURCE, SITE = ROOT / "build" / "site-source", ROOT / "build" / "site"
MODULES = (
    "ngramlab",
    "ngramlab.datasets",
    "ngramlab.theory",
    "ngramlab.experiments",
    "ngramlab.views",
)

SETTINGS = {
    "project": "ngramlab",
    "html_title": "ngramlab",
    "html_theme": "furo",
    "html_show_copyright": False,
    "html_static_path": ["static"],
    "html_css_files": ["tables.css"],
    "extensions": ["myst_nb", "sphinx.ext.autodoc", "sphinx-mathjax-offline"],
    "myst_enable_extensions": ["dollarmath"],
    "myst_heading_anchors": 3,
    "nb_execution_mode": "off",  # the notebooks hold their outputs
    "suppress_warnings": ["mystnb.unknown_mime_type"],  # a live chart; its picture is shown
    "default_role": "code",
    "autodoc_member_order": "bysource",
    "autodoc_typehints": "none",
}

# JupyterLab styles the tables that cells show. The book's theme leaves them bare.
TABLES = """\
.cell_output .text_html { overflow-x: auto; }
.cell_output table { border-collapse: collapse; font-size: 0.9em; }
.cell_output th, .cell_output td { padding: 0.2em 0.7em; }
.cell_output thead { border-bottom: 1px solid var(--color-foreground-border); }
"""


def _contents(caption: str, pages: list[str]) -> str:
    return "\n".join([f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n", *pages, "```\n"])


def _copy_lesson(path: Path) -> str:
    """Copy a notebook, with each picture's description where the book's builder looks for it."""
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        pictures = [
            o.metadata["image/png"]
            for o in cell.get("outputs", [])
            if "image/png" in o.get("data", {})
        ]
        if pictures:
            cell.metadata["mystnb"] = {"image": {"alt": " ".join(p["alt"] for p in pictures)}}
    nbformat.write(notebook, SOURCE / "notebooks" / path.name)
    return f"notebooks/{path.stem}"


def main() -> int:
    """Gather the pages in one folder and run Sphinx on it. Any warning is an error."""
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "docs", SOURCE / "docs")
    (SOURCE / "static").mkdir()
    (SOURCE / "static" / "tables.css").write_text(TABLES)
    (SOURCE / "notebooks").mkdir()
    sources = sorted((ROOT / "notebooks" / "sources").glob("*.md"))
    lessons = [_copy_lesson(ROOT / "notebooks" / f"{source.stem}.ipynb") for source in sources]
    manual = [f"docs/{page.stem}" for page in sorted((ROOT / "docs").glob("*.md"))]
    front = (
        (ROOT / "README.md").read_text("utf-8")
        + _contents("Lessons", lessons)
        + _contents("Manual", [*manual, "api"])
    )
    (SOURCE / "index.md").write_text(front, "utf-8")
    sections = (f"{name}\n{'-' * 40}\n\n.. automodule:: {name}\n   :members:\n" for name in MODULES)
    (SOURCE / "api.rst").write_text(
        "API reference\n=============\n\n" + "\n".join(sections), "utf-8"
    )
    (SOURCE / "conf.py").write_text(
        "".join(f"{name} = {value!r}\n" for name, value in SETTINGS.items())
    )
    status = build_main(["-q", "-W", "--keep-going", "-b", "html", str(SOURCE), str(SITE)])
    if not status:
        print(f"Open {SITE.relative_to(ROOT) / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
