"""Runs in the reader's browser, where it gives the code in a box to the lesson's own checker.

It may import only the standard library, NumPy, and modules of ngramlab that do the same.
"""

import ast
import base64
import importlib
import io
import json
import linecache
import traceback
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import Any

import numpy as np

from ngramlab.views.exercises.scoring import score

_OWN_CODE = "<this box>"
_ANOTHER_BOX = "<an earlier box>"
_MOST_PRINTED = 2000  # characters
_MOST_LINES = 4  # of a traceback


class _Printed(io.StringIO):
    """The beginning of what some code prints."""

    def write(self, text: str) -> int:
        room = _MOST_PRINTED - self.tell()
        if room > 0:
            super().write(text if len(text) < room else f"{text[:room]}\n[The rest is left out.]")
        return len(text)


class Page:
    """The exercises of one lesson, from the description that `exercises.Exercises` wrote."""

    def __init__(self, description: str) -> None:
        self._lesson = json.loads(description)
        self._check = importlib.import_module(self._lesson["module"]).check
        self._passed: dict[str, Any] = {}
        # The cases are drawn now, so that the time limit is spent on the student's code alone.
        for exercise in self._check.definitions.values():
            _ = exercise.hidden_cases

    def check(self, name: str, code: str, earlier: list[str]) -> str:
        """Return the verdict on a box as JSON. Its code may use what the `earlier` boxes define."""
        names: dict[str, Any] = {"__name__": "__main__", "np": np, "suppress": suppress}
        with redirect_stdout(None), redirect_stderr(None):
            exec(self._lesson["definitions"], names)
            for source in earlier:
                with suppress(BaseException):  # That box shows its own errors.
                    exec(compile(source, _ANOTHER_BOX, "exec"), names)
        names.pop(name, None)
        with redirect_stdout(_Printed()) as printed, redirect_stderr(printed):
            try:
                _run_as_a_cell(code, names)
                reply = self._judged(name, names.get(name))
            except BaseException as error:  # even SystemExit, which would end Python itself
                reply = self._failure(error)
        return json.dumps(reply | {"printed": printed.getvalue().rstrip()})

    def score(self, name: str) -> str:
        """Return as JSON what the lesson's scoring cell prints, for an answer that has just passed."""
        packed = base64.b64decode(self._lesson["scoring"][name])
        try:
            printed = score(packed, self._check, self._passed[name])
        except BaseException as error:
            return json.dumps(self._failure(error))
        return json.dumps({"status": "right", "message": printed.rstrip()})

    def _judged(self, name: str, answer: Any) -> dict[str, Any]:
        if getattr(answer, "__name__", None) != name:
            message = f"Not yet. The check looks for a function that begins `def {name}(`."
            return {"status": "wrong", "message": message}
        verdict = self._check(answer)
        if verdict.status == "right":
            self._passed[name] = answer
        reply = {"status": verdict.status, "message": verdict.message, "cases": verdict.cases}
        return reply | (self._place_of(verdict.error) if verdict.error else {})

    def _failure(self, error: BaseException) -> dict[str, Any]:
        """Return the reply for an error that stopped the code before it could be judged."""
        words = error.msg if isinstance(error, SyntaxError) else str(error)
        message = f"{type(error).__name__}: {words:.500}".rstrip(": ")
        return {"status": "wrong", "message": message} | self._place_of(error)

    def _place_of(self, error: BaseException) -> dict[str, Any]:
        """Return the student's own lines that led to an error, and any advice about it."""
        frames = traceback.extract_tb(error.__traceback__)
        numbers = [frame.lineno for frame in frames if frame.filename == _OWN_CODE]
        if isinstance(error, SyntaxError) and error.filename == _OWN_CODE:
            numbers.append(error.lineno)
        shown = [number for number in dict.fromkeys(numbers) if number][-_MOST_LINES:]
        notes = [f"Line {n}: {linecache.getline(_OWN_CODE, n).strip():.200}" for n in shown]
        if any(frame.filename == _ANOTHER_BOX for frame in frames):
            notes.append("The error arose in one of your earlier answers, which this one calls.")
        if isinstance(error, ModuleNotFoundError):
            notes.append("This page has NumPy and the standard library, and no other package.")
        if isinstance(error, NameError) and error.name in self._lesson["names"]:
            notes.append(
                f"`{error.name}` is defined in the lesson's notebook, but not in this page."
            )
        return {"notes": "\n".join(notes), "line": shown[-1] if shown else None}


def _run_as_a_cell(code: str, names: dict[str, Any]) -> None:
    """Run some code, and print the value of its last line, as a notebook would."""
    linecache.cache[_OWN_CODE] = (len(code), None, code.splitlines(keepends=True), _OWN_CODE)
    module = ast.parse(code, _OWN_CODE)
    last = module.body[-1] if module.body else None
    if not isinstance(last, ast.Expr):
        exec(compile(module, _OWN_CODE, "exec"), names)
        return
    module.body.pop()
    exec(compile(module, _OWN_CODE, "exec"), names)
    value = eval(compile(ast.Expression(last.value), _OWN_CODE, "eval"), names)
    if value is not None:
        print(repr(value))
