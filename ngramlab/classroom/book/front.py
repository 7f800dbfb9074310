"""The book's front page, with a live explorer and the way into the core path, and its contents."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from ngramlab.classroom.book.lesson import Lesson, key_of
from ngramlab.classroom.book.pages import DOWNLOAD, raw
from ngramlab.classroom.handout import lessons, readme
from ngramlab.views.display.book import opening_guess
from ngramlab.views.display.stored import BOOK

_OPENING = """\
# Why n-gram smoothing works

A language model must give some probability to phrases that it has never seen. This course shows how,
from counting to Kneser-Ney and beyond. It runs in your browser, with nothing to install."""
#: The lesson whose first explorer opens the book, and what is said about that explorer.
_SHOWN = "03"
_INVITATION = (
    "**Try it.** Move the discount. Probability is taken from the words that were seen, "
    "and shared among all the words."
)
_YOUR_WORK = """\
## Your work

Your answers and guesses are kept in this browser, and are sent nowhere. The contents show how many
of each lesson's exercises you have solved. To hand your answers in, or to keep them safe, download
them as Jupyter notebooks."""
_FORGET = (
    '<p class="ngramlab-work"><button type="button" data-forget>'
    "Erase my answers and guesses</button></p>"
)


def front_page(book: Sequence[Lesson], others: Mapping[str, list[str]], has_boxes: bool) -> str:
    """Return the front page as Markdown. `others` has the contents' later pages, by their caption."""
    core = [lesson for lesson in book if lesson.is_core]
    rest = [lesson for lesson in book if not lesson.is_core and lesson.code]
    blocks = [_OPENING, *_explorer(book)]
    first = (core or book)[0]
    blocks.append(
        raw(
            f'<p><a class="ngramlab-start" href="notebooks/{first.name}.html">Start the course</a></p>'
        )
    )
    if core:
        introduction = "If you have one week, take these lessons, which the contents mark with ★."
        blocks += ["## The core path", introduction, _listed(core)]
    if rest:
        blocks += ["## Going further" if core else "## The lessons", _listed(rest)]
    if has_boxes:
        blocks += [_YOUR_WORK, raw(DOWNLOAD + _FORGET)]
    parts = _parts()
    in_order = sorted(book, key=lambda each: not each.code)
    for caption, part in groupby(in_order, lambda x: parts[x.name] if x.code else "Reference"):
        blocks.append(_contents(caption, list(map(_entry, part))))
    blocks += [_contents(caption, pages) for caption, pages in others.items() if pages]
    return "\n\n".join(blocks) + "\n"


def _explorer(book: Sequence[Lesson]) -> Iterator[str]:
    """Yield an explorer that asks for no guess, and the words around it."""
    for lesson in sorted(book, key=lambda lesson: key_of(lesson.path) != _SHOWN):
        outputs = (output for cell in lesson.code for output in cell.outputs)
        for html in (output.get("data", {}).get(BOOK) for output in outputs):
            if html and not opening_guess(html):
                if key_of(lesson.path) == _SHOWN:
                    yield _INVITATION
                yield raw(html)
                yield f"This picture is from {_link(lesson)}."
                return


def _link(lesson: Lesson) -> str:
    return f"[{lesson.title}](notebooks/{lesson.name}.ipynb)"


def _listed(some: Sequence[Lesson]) -> str:
    """Return a list of lessons, with the question that each asks and the time that it takes."""
    lines = []
    for lesson in some:
        question = lesson.first_match(r"^# .*\n+\*\*(.+)\*\*$")
        time = lesson.first_match(r"^\| \*\*Time\*\* \| (\d+ minutes)")
        lines.append(f"- {_link(lesson)} {question} {time and f'*{time}*'}")
    return "\n".join(["```{container} ngramlab-lessons", *lines, "```"])


def _parts() -> dict[str, str]:
    """Return the part of the course that each lesson is in, by the table in the README.

    A notebook that the table does not list is in the same part as the one before it.
    """
    _, *pieces = re.split(r"(?m)^\| \*\*(Part .+?)\*\*", readme())
    rows = dict(zip(pieces[::2], pieces[1::2], strict=True))
    parts = {}
    part = "Lessons"
    for path in lessons():
        part = next((caption for caption, text in rows.items() if f"/{path.name})" in text), part)
        parts[path.stem] = part
    return parts


def _entry(lesson: Lesson) -> str:
    return f"{lesson.title}{' ★' * lesson.is_core} <notebooks/{lesson.name}>"


def _contents(caption: str, pages: list[str]) -> str:
    return "\n".join([f"```{{toctree}}\n:hidden:\n:caption: {caption}\n", *pages, "```"])
