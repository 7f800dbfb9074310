"""Wording that is only for slides. It stands in comments, in a lesson's Markdown cells.

    <!-- slide: The title
    What is on the slide at first.
    . . .
    What the next key press adds.
    -->

`pairs` and `answer` in place of `slide` make an exercise and its answer, and `step` adds to the
slide before. A title alone waits for the next output, or for a formula if its cell has no slide
type. The prose after a comment becomes the speaker's notes for that slide.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

_COMMENT = re.compile(
    r"^<!-- (slide|pairs|answer|step)\b:?[ \t]*([^\n]*?)(\n.*?)?[ \t]*-->[ \t]*\n*",
    re.MULTILINE | re.DOTALL,
)
_PAUSE = re.compile(r"(?m)^\. \. \.[ \t]*$")


class Wording(NamedTuple):
    """One comment."""

    kind: str
    title: str
    steps: list[str]  # in Markdown; the first may be empty


def pieces(source: str) -> Iterator[Wording | str]:
    """Yield a cell's comments for slides, and the prose between them."""
    at = 0
    for comment in _COMMENT.finditer(source):
        yield source[at : comment.start()]
        kind, title, body = comment.groups("")
        yield Wording(kind, title, [step.strip() for step in _PAUSE.split(body)])
        at = comment.end()
    yield source[at:]


def without_wording(source: str, kind: str | None = None) -> str:
    """Return a cell's source with no comments for slides, or with none of one kind."""
    return _COMMENT.sub(lambda comment: "" if kind in (None, comment[1]) else comment[0], source)
