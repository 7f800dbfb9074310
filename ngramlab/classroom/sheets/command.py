"""`ngramlab sheets`: write a folder of sheets, keys and answers."""

import argparse
import hashlib
import json
from pathlib import Path
from typing import Any

import pandas as pd

from ngramlab._support.atomic import replacing
from ngramlab._support.warn import ReadingWarning, warn
from ngramlab._support.work import progress
from ngramlab.classroom.chance import strong_seed
from ngramlab.classroom.handout import made
from ngramlab.classroom.reading import read_corpus
from ngramlab.classroom.sheets.counts import Sentence
from ngramlab.classroom.sheets.problems import KINDS, Sheet, serves_a_class, sheet_for
from ngramlab.classroom.sheets.roster import Student, read_roster
from ngramlab.classroom.sheets.sentences import Sentences
from ngramlab.classroom.sheets.toys import Phrases, Source, about_animals
from ngramlab.classroom.sheets.typeset import Typesetter
from ngramlab.readers.export import write_table

_MEMORY = "settings.json"
_OUTPUTS = ("sheets", "keys", "all-sheets.pdf", "answers.csv", "answers.xlsx")
_MOST_STUDENTS = 5000
_MOST_TOKENS = 1_000_000  # More text would only slow the drawing.
#: Raise this with any change that gives a seed other problems, so that no folder gets a mixture.
_EDITION = 1


def write_sheets(options: argparse.Namespace) -> None:
    """Write each student's sheet and key, the file for the printer, and the table of answers."""
    folder = Path(options.folder).expanduser()
    before = _remembered(folder)
    kinds = _kinds(options.problems) if options.problems else before.get("problems", list(KINDS))
    title = options.title or before.get("title", "N-gram smoothing")
    typesetter = Typesetter(title, kinds, options.paper)
    students = _class(options)
    source, text = _source(options, before)
    seed = options.seed or before.get("seed") or strong_seed()
    settings = {"seed": seed, "problems": kinds, "corpus": text, "edition": _EDITION}
    settings["phrases"] = isinstance(source, Phrases)
    for name, value in settings.items():
        if before.get(name, value) != value:
            raise ValueError(
                f"The sheets in {options.folder} were made with another choice of {name}, "
                "and their keys must not be lost. Give the same options as before, or a new folder."
            )
    # Students of an earlier run keep their rows in the table of answers.
    ids = list(dict.fromkeys([*before.get("students", []), *(student.id for student in students)]))
    if len({each.casefold() for each in ids}) < len(ids):
        raise ValueError(f"An ID in {options.folder} now has other capitals. Write it as before.")
    sheets = {each: sheet_for(each, seed, source) for each in progress(ids, "Drawing problems")}
    _warn_of_missing_letters(typesetter, title, students, sheets)

    _write(
        made(folder) / _MEMORY, json.dumps(settings | {"title": title, "students": ids}).encode()
    )
    for student in progress(students, "Typesetting"):
        for part, is_key in (("sheets", False), ("keys", True)):
            pdf = typesetter.pdf([(student, sheets[student.id])], is_key=is_key)
            _write(made(folder / part) / student.file_name, pdf)
    whole = typesetter.pdf([(student, sheets[student.id]) for student in students], is_key=False)
    _write(folder / "all-sheets.pdf", whole)
    answers = _answers(sheets, kinds)
    write_table(answers, folder / "answers.csv")
    write_table(answers, folder / "answers.xlsx")
    print(
        f"{len(students):,} sheets of {len(kinds)} problems were written to {options.folder}, with their keys."
    )
    print(f"Print all-sheets.pdf. Keep keys, answers and {_MEMORY} from the students.")
    _tell_of_shared_corpora(sheets, source)
    if not (options.seed or before):
        print(
            f"The seed is {seed}. Keep it secret. With --seed {seed} you get the same sheets again."
        )


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def _remembered(folder: Path) -> dict[str, Any]:
    """Return how the sheets in a folder were made. One that holds other files of those names is refused."""
    try:
        settings = json.loads((folder / _MEMORY).read_text("utf-8"))
        if {"seed", "students", "edition"} <= set(settings):
            # A folder that does not say has phrases, if it has a teacher's text at all.
            return {"phrases": bool(settings.get("corpus")), **settings}
    except (OSError, ValueError, TypeError):
        pass
    for name in (_MEMORY, *_OUTPUTS):
        if (folder / name).exists():
            raise ValueError(
                f"{folder / name} is not from this command, or {_MEMORY} was lost. Give a new folder."
            )
    return {}


def _kinds(typed: list[str]) -> list[str]:
    names = " ".join(typed).lower().replace(",", " ").replace("_", "-").split()
    for name in names or [""]:
        if name not in KINDS:
            raise ValueError(
                f"There is no kind of problem “{name}”. Choose among {', '.join(KINDS)}."
            )
    return list(dict.fromkeys(names))


def _class(options: argparse.Namespace) -> list[Student]:
    if options.roster is None:
        if not 1 <= options.count <= _MOST_STUDENTS:
            raise ValueError(f"--count must be from 1 to {_MOST_STUDENTS:,}, not {options.count}.")
        return [Student(f"{number:03}", "") for number in range(1, options.count + 1)]
    students, where = read_roster(options.roster, options.id_column, options.roster_encoding)
    first = students[0]
    print(
        f"Read {len(students):,} students, with their IDs from {where}. The first is {first.id} {first.name}".rstrip()
        + "."
    )
    return students


def _source(options: argparse.Namespace, before: dict[str, Any]) -> tuple[Source, str | None]:
    """Return where the sentences come from, and a digest of the teacher's text if there is one."""
    if not options.corpus:
        return about_animals, None
    corpus, name, how, _ = read_corpus(options)
    print(f"Read {name} as {how}.", flush=True)
    beginning = corpus.head(_MOST_TOKENS)
    digest = hashlib.sha256(" ".join(beginning.tokens()).encode()).hexdigest()[:16]
    if not (options.phrases or before.get("phrases")):
        sentences = Sentences(beginning)
        if before or serves_a_class(sentences):
            return sentences, digest
        print(
            "It has too few short sentences with words in common, so the corpora are runs of three "
            "or four words. Whole sentences need a few hundred thousand tokens."
        )
    return Phrases(beginning, name), digest


def _tell_of_shared_corpora(sheets: dict[str, Sheet], source: Source) -> None:
    owners: dict[frozenset[Sentence], list[str]] = {}
    for student, sheet in sheets.items():
        owners.setdefault(frozenset(sheet.toy.sentences), []).append(student)
    if shared := [" and ".join(ids) for ids in owners.values() if ids[1:]]:
        cure = "more text, or --phrases," if isinstance(source, Sentences) else "another seed"
        print(
            f"These have the same sentences in another order, so seat them apart: {'; '.join(shared)}. "
            f"In a new folder, {cure} would give other corpora."
        )


def _warn_of_missing_letters(
    typesetter: Typesetter, title: str, students: list[Student], sheets: dict[str, Sheet]
) -> None:
    cure = "Install a font for that script, such as one of the Noto fonts, and run this again."
    words = " ".join({word for sheet in sheets.values() for word in sheet.toy.words})
    if not typesetter.can_print(words):
        raise ValueError(f"No font on this machine has all the letters of the text. {cure}")
    texts = [title, *(f"{student.id} {student.name}".strip() for student in students)]
    if lacking := [text for text in texts if not typesetter.can_print(text)]:
        warn(
            f"These print with boxes in place of some letters: {'; '.join(lacking)}. {cure}",
            ReadingWarning,
        )


def _answers(sheets: dict[str, Sheet], kinds: list[str]) -> pd.DataFrame:
    rows = [
        (student, number, str(answer), float(f"{float(answer):.6g}"))
        for student, sheet in sheets.items()
        for number, answer in enumerate((sheet.problems[name].answer for name in kinds), 1)
    ]
    return pd.DataFrame(rows, columns=["student", "problem", "answer", "decimal"])
