"""Build the book in build/site, with the whole manual and the API reference.

`ngramlab book` does the work, and this adds the pages that need a checkout. Runs of the lessons are
kept in build/site-runs, where `make test WHOLE=1` leaves its runs too.
"""

import shutil
import sys
from pathlib import Path

from ngramlab.classroom.book.building import Manual, build_book
from tools import api_reference
from tools.build_lessons import RUNS

ROOT = Path(__file__).resolve().parent.parent
SITE = ROOT / "build" / "site"


def _write_manual(source: Path) -> list[str]:
    """Write the manual's pages among Sphinx's sources, and return their entries in the contents."""
    shutil.copytree(ROOT / "docs", source / "docs")
    for name in ("README.md", "CONTRIBUTING.md"):
        shutil.copy(ROOT / name, source)
    api_reference.write_pages(source)
    pages = [f"docs/{page.stem}" for page in sorted((ROOT / "docs").glob("*.md"))]
    return ["Installation and the library <README>", *pages, "api", "CONTRIBUTING"]


def main() -> None:
    """Build the book. Any warning of Sphinx's is an error."""
    shutil.rmtree(SITE, ignore_errors=True)
    manual = Manual(_write_manual, api_reference.EXTENSIONS, api_reference.SETTINGS)
    try:
        build_book(SITE, manual=manual, runs_folder=RUNS, strict=True)
    except ValueError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
