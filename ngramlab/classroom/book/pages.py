"""Turn a lesson that has been run into the notebook from which Sphinx makes its page."""

import copy
import re
from collections.abc import Sequence

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_output

from ngramlab.classroom.book.exercises import Exercises, scored_by
from ngramlab.classroom.book.lesson import Lesson
from ngramlab.classroom.handout import lessons
from ngramlab.classroom.slides.wording import without_wording
from ngramlab.views.display.book import output_html

#: The button with which a reader takes their answers away. `web/work.js` brings it to life.
DOWNLOAD = (
    '<p class="ngramlab-work"><button type="button" data-download>Download my answers</button> '
    '<span role="status"></span></p>'
)
_HOW_TO_ANSWER = (
    '<p class="ngramlab-aside">In this book, type each answer into its box and press <b>Check</b>. '
    "It runs in your browser, with NumPy as <code>np</code>, and your browser keeps it.</p>"
)
_LINK_TO_A_LESSON = re.compile(r"\[([^]]+)\]\((?:\.\./notebooks/)?(\w+)\.ipynb[^)]*\)")
_NEXT = re.compile(r"(?m)^\*\*Next:\*\*")


def page_of(
    lesson: Lesson, book: Sequence[Lesson], exercises: Exercises | None, has_deck: bool
) -> NotebookNode:
    """Return a lesson's page, in a `book` of lessons. With no `exercises`, it has no boxes."""
    page = Lesson(lesson.path, copy.deepcopy(lesson.notebook))
    for cell in page.prose:
        cell.source = without_wording(cell.source).replace("](manual/", "](../docs/")
    _add_way_on(page, book)
    for cell in page.prose:
        cell.source = linked_within(cell.source, book)
    if has_deck:
        link = f'<a class="deck" href="../slides/{page.name}.html">Slides for this lesson</a>'
        first = page.prose[0]
        first.source = re.sub(r"(?m)^# .*", rf"\g<0>\n\n{link}", first.source, count=1)
    for cell in page.code:
        _draw_in_the_page(cell)
        if name := scored_by(cell.source):
            is_stored = exercises is not None and name in exercises.scoring
            cell.outputs = [_html_output(_score(name) if is_stored else _in_notebook(page))]
    _add_boxes(page, exercises)
    return page.notebook


def next_on_the_core_path(lesson: Lesson, book: Sequence[Lesson]) -> Lesson | None:
    """Return the core lesson after this one, if this one is on the core path too."""
    later = (each for each in book if each.is_core and each.name > lesson.name)
    return next(later, None) if lesson.is_core else None


def linked_within(markdown: str, book: Sequence[Lesson]) -> str:
    """Return some Markdown without its links to lessons that the book leaves out."""
    absent = {path.stem for path in lessons()} - {lesson.name for lesson in book}
    return _LINK_TO_A_LESSON.sub(lambda link: link[1] if link[2] in absent else link[0], markdown)


def raw(html: str) -> str:
    """Return Markdown that gives this very HTML."""
    return f"````{{raw}} html\n{html}\n````"


def _add_way_on(page: Lesson, book: Sequence[Lesson]) -> None:
    """Where the core path leaves the order of the lessons, have the line "Next" give both ways."""
    cell = next((cell for cell in page.prose if _NEXT.search(cell.source)), None)
    if cell is None or not page.is_core:
        return
    following = next_on_the_core_path(page, book)
    if following is None:
        way = "★ This is the last lesson of the core path."
    elif f"({following.name}.ipynb)" in cell.source[cell.source.rindex("**Next:**") :]:
        return
    else:
        way = f"**★ Next on the core path:** [{following.title}]({following.name}.ipynb)"
    cell.source = _NEXT.sub(lambda _: f"{way}\n\n**Next in the whole course:**", cell.source)


def _draw_in_the_page(cell: NotebookNode) -> None:
    """Make each of a cell's charts an element that the book's script draws."""
    cell.outputs = [output for output in cell.outputs if output_html(output) != ""]
    for output in cell.outputs:
        data = output.get("data", {})
        if html := output_html(output):
            output.data = {"text/html": html}
        elif "image/png" in data:  # or its alternative text would be the name of its file
            cell.metadata["mystnb"] = {"image": {"alt": data.get("text/plain", "A picture")}}


def _add_boxes(page: Lesson, exercises: Exercises | None) -> None:
    """Put a box in place of each stub, or else a line that points to the notebook."""
    cells = page.notebook.cells
    boxed = list(exercises.stubs) if exercises else []
    for name, stub in page.stubs.items():
        if exercises is None:
            stub.outputs = [_html_output(_in_notebook(page))]
        elif name not in boxed:
            why = "This exercise needs more than NumPy, so this page cannot check it."
            stub.outputs = [_html_output(_in_notebook(page, why))]
        else:
            cells[cells.index(stub)] = new_markdown_cell(raw(exercises.box(name)))
    if boxed:
        for cell in page.prose:
            introduced = rf"\g<0>\n\n{_HOW_TO_ANSWER}\n\n{DOWNLOAD}\n"
            cell.source = re.sub(r"(?m)^## Exercises$", introduced, cell.source)


def _html_output(html: str) -> NotebookNode:
    return new_output("display_data", {"text/html": html})


def _score(name: str) -> str:
    waiting = "When your answer above passes its check, this cell's output appears here."
    return f'<pre class="ngramlab-score" data-score-of="{name}">{waiting}</pre>'


def _in_notebook(page: Lesson, why: str = "This cell does not run in the page.") -> str:
    link = f'<a href="{page.name}.ipynb" download>the lesson’s notebook</a>'
    return f'<p class="ngramlab-aside">{why} Run it in {link}, with ngramlab installed.</p>'
