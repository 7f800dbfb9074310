"""`ngramlab lessons --corpus`: write a text, and the core lessons on it, into a folder."""

import argparse
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import nbformat

from ngramlab._support.atomic import replacing
from ngramlab._support.work import progress
from ngramlab.classroom.handout import ORIGINALS, lessons, made, without_solutions
from ngramlab.classroom.own_text.adapting import MODULES, adapted, key_of
from ngramlab.classroom.own_text.choices import FILE, read_choices, write_choices
from ngramlab.classroom.own_text.examples import Examples, found_in
from ngramlab.classroom.own_text.text import Text, prepared
from ngramlab.classroom.reading import read_corpus
from ngramlab.readers.guess import described
from ngramlab.views.prepared import prepared_text, write_prepared

TEXT = "text"
_REPORT = "report.txt"


def make_course(options: argparse.Namespace) -> str:
    """Prepare a folder's text and its original lessons, and return the report for the teacher.

    The work is done in a temporary folder, so an error or an interrupt leaves nothing behind.
    """
    chosen_lessons = [lesson for lesson in lessons() if key_of(lesson) in MODULES]
    _refuse_to_overwrite(options.folder, [TEXT, ORIGINALS, *(path.name for path in chosen_lessons)])
    title, chosen = read_choices(options.examples) if options.examples else (None, {})
    corpus, name, how, test = read_corpus(options, options.test)
    _say(f"Read {name} as {how}.", *described(corpus))
    data, lines = prepared(corpus, name, test)
    _say(*lines)
    with tempfile.TemporaryDirectory() as temporary:
        draft = Path(temporary)
        write_prepared(data, made(draft / TEXT))
        text = Text(
            prepared_text(draft / TEXT), title or name
        )  # exactly as the lessons will read it
        examples = found_in(text, chosen)
        write_choices(text.name, examples, draft / TEXT)
        _say("", *_listed(text.name, examples, Path(options.folder, TEXT, FILE)), "")
        notes = _write_lessons(chosen_lessons, text, examples, draft, not options.no_solutions)
        report = "\n".join(_report(notes))
        with replacing(draft / TEXT / _REPORT) as file:
            file.write("\n".join([*lines, "", report, ""]).encode())
        _refuse_to_overwrite(options.folder, [TEXT, ORIGINALS])
        for part in (TEXT, ORIGINALS):
            shutil.move(draft / part, made(options.folder) / part)
    return f"{report}\nThis report is kept in {Path(options.folder, TEXT, _REPORT)}."


def _say(*lines: str) -> None:
    print(*lines, sep="\n", flush=True)


def _refuse_to_overwrite(folder: str, names: list[str]) -> None:
    path = Path(folder).expanduser()
    if path.is_file():
        made(path)  # which says why not
    for name in names:
        if (path / name).exists():
            raise ValueError(
                f"{folder} already holds {name}, and nothing is ever overwritten. Give a new folder."
            )


def _listed(title: str, examples: Examples, path: Path) -> list[str]:
    """Return the examples as lines, so that a teacher who dislikes one can stop at once."""
    lines = [f"  {name:<16}{value}" for name, value in {"name": title, **vars(examples)}.items()]
    return [
        f"The examples will be these. {path} will say what each is for, and how to change it.",
        *lines,
    ]


def _write_lessons(
    paths: list[Path], text: Text, examples: Examples, draft: Path, solutions: bool
) -> dict[str, list[str]]:
    """Write the lessons among the folder's originals, and return the notes on each."""
    notes = {}
    n_cells = sum(path.read_text("utf-8").count('"cell_type": "code"') + 3 for path in paths)
    with progress(None, "Running the lessons", n_cells) as bar:
        for path in paths:
            notebook, notes[path.stem] = adapted(path, text, examples, draft, bar.update)
            if not solutions:
                for cell in notebook.cells:
                    cell.source = without_solutions(cell.source)
            with replacing(made(draft / ORIGINALS) / path.name) as file:
                file.write(nbformat.writes(notebook).encode())
    return notes


def _report(notes: dict[str, list[str]]) -> Iterator[str]:
    if any(notes.values()):
        yield "Some claims of the lessons do not hold on this text, so your copies say otherwise."
    else:
        yield "Every claim of the lessons that was checked holds on this text."
    for lesson, lines in notes.items():
        if lines:
            yield f"\n{lesson}"
            yield from (f"  - {line}" for line in lines)
    yield "\nThe other lessons are as usual, and many of them use Penn Treebank."
