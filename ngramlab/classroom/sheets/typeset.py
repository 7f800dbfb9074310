"""Make the pages of sheets and keys with Typst."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ngramlab.classroom.extra import teach_is_missing
from ngramlab.classroom.sheets.counts import END, START
from ngramlab.classroom.sheets.problem import written
from ngramlab.classroom.sheets.problems import KINDS, Sheet
from ngramlab.classroom.sheets.roster import Student
from ngramlab.classroom.sheets.wording import joined

_PAGES = Path(__file__).with_name("pages.typ")
# An ordinary PDF shows a box for a letter that no font has. This kind refuses it.
_STRICT = "a-2b"
_PROBE = b"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.text"


class Typesetter:
    """Sets one title and one choice of problems, for any students."""

    def __init__(self, title: str, kinds: Sequence[str], paper: str) -> None:
        try:
            import typst
        except ImportError:
            raise teach_is_missing("Sheets need Typst", "typst") from None
        self._error = typst.TypstError
        self._compiler: Any = typst.Compiler()
        self._kinds = kinds
        self._settings = {"title": title, "paper": {"letter": "us-letter"}.get(paper, paper)}

    def pdf(self, sheets: Iterable[tuple[Student, Sheet]], *, is_key: bool) -> bytes:
        """Return some students' sheets, or their keys, as one file."""
        pages = [self._described(student, sheet, is_key) for student, sheet in sheets]
        data = json.dumps(self._settings | {"is_key": is_key, "sheets": pages})
        return bytes(self._compiler.compile(_PAGES.read_bytes(), sys_inputs={"data": data}))

    def can_print(self, text: str) -> bool:
        """Return whether Typst's fonts, or those of this machine, have all of a text's letters."""
        try:
            if not text.isascii():
                self._compiler.compile(_PROBE, sys_inputs={"text": text}, pdf_standards=[_STRICT])
        except self._error:
            return False
        return True

    def _described(self, student: Student, sheet: Sheet, is_key: bool) -> dict[str, Any]:
        problems = []
        for name in self._kinds:
            problem = sheet.problems[name]
            described: dict[str, Any] = {
                "title": KINDS[name].title,
                "question": problem.question,
                "given": problem.given,
                "points": len(problem.steps),
            }
            if is_key:
                described["steps"] = problem.steps
                described["answer"] = written(problem.answer)
                described["mistakes"] = [(written(x), why) for why, x in problem.mistakes.items()]
            problems.append(described)
        corpus = [joined([START, *words, END], " ") for words in sheet.toy.sentences]
        folded = {word.casefold() for word in sheet.toy.words}
        return {
            "id": student.id,
            "name": student.name,
            "corpus": corpus,
            "capitals_matter": len(folded) < len(sheet.toy.words),
            "problems": problems,
        }
