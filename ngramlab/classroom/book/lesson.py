"""The notebooks that go into a book: the course's own, or the copies in a teacher's folder."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from ngramlab.classroom.handout import CORE_PATH, INSTALLATION_CELL, lessons
from ngramlab.classroom.running import read_notebook

_CHECK = re.compile(r"(?m)^view\.check\((\w+)\)[ \t]*$")


@dataclass
class Lesson:
    """A notebook, and the file that it came from. The project and the glossary count as lessons."""

    path: Path
    notebook: NotebookNode

    @property
    def name(self) -> str:
        """The name of its file and of its page, such as 03_kneser_ney."""
        return self.path.stem

    @property
    def is_core(self) -> bool:
        """Whether it is on the core path."""
        return key_of(self.path) in CORE_PATH

    @property
    def title(self) -> str:
        """Its first heading."""
        return self.first_match(r"^# (.+)") or self.name

    @property
    def code(self) -> list[NotebookNode]:
        """Its code cells."""
        return [cell for cell in self.notebook.cells if cell.cell_type == "code"]

    @property
    def prose(self) -> list[NotebookNode]:
        """Its Markdown cells."""
        return [cell for cell in self.notebook.cells if cell.cell_type == "markdown"]

    @property
    def stubs(self) -> dict[str, NotebookNode]:
        """The cell in which each exercise is answered, by the exercise's name."""
        return {found[1]: cell for cell in self.code if (found := _CHECK.search(cell.source))}

    def first_match(self, pattern: str) -> str:
        """Return the group of a pattern where the prose first has it, or an empty string."""
        found = re.search(pattern, "\n".join(cell.source for cell in self.prose), re.MULTILINE)
        return found[1] if found else ""

    def original(self) -> "Lesson":
        """Return the course's own lesson of this name."""
        path = next(path for path in lessons() if path.name == self.path.name)
        return Lesson(path, read_notebook(path))


def key_of(path: Path) -> str:
    """Return a lesson's number, or its name if it has none."""
    return path.stem.partition("_")[0]


def without_check(stub: NotebookNode) -> str:
    """Return the code of an exercise's cell, without the line that checks it."""
    return _CHECK.sub("", stub.source).strip()


def chosen_lessons(folder: str | None, only: Sequence[str]) -> list[Lesson]:
    """Return the lessons of a folder, or of the course, or `only` some of them and the glossary."""
    paths = lessons()
    if folder is not None:
        copies = (Path(folder).expanduser() / path.name for path in paths)
        paths = [copy for copy in copies if copy.is_file()]
        if not paths:
            raise ValueError(f"{folder} holds no lessons. Give a folder from ngramlab lessons.")
    if only:
        keys = {key for name in only for key in (CORE_PATH if name == "core" else [name.zfill(2)])}
        known = list(map(key_of, paths))
        if unknown := sorted(keys.difference(known)):
            raise ValueError(
                f"There is no lesson {unknown[0]!r}. Give core, or some of {', '.join(known)}."
            )
        paths = [path for path in paths if key_of(path) in {*keys, "glossary"}]
    return list(map(_unanswered, paths))


def _unanswered(path: Path) -> Lesson:
    """Return a lesson with no outputs, and without any answers that were typed into this copy."""
    lesson = Lesson(path, read_notebook(path))
    cells = lesson.notebook.cells
    cells[:] = [cell for cell in cells if cell.get("id") != INSTALLATION_CELL]
    blank = lesson.original().stubs
    for name, cell in lesson.stubs.items():
        cell.source = blank.get(name, cell).source
    for cell in lesson.code:
        cell.outputs = []
    return lesson
