"""Check a student's function against a few cases, at once and without stopping the notebook."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ngramlab import _html
from ngramlab.views.theme import GREEN, GREY, RED


class Case:
    """Arguments for an exercise's function, and what it should return."""

    def __init__(self, *arguments: Any, gives: Any) -> None:
        self.arguments, self.expected = arguments, gives


@dataclass(frozen=True, repr=False)
class Verdict:
    """The answer to a check: `status` is "not tried", "wrong" or "right"."""

    status: str
    message: str

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        return _html.notice(
            self.message, {"not tried": GREY, "wrong": RED, "right": GREEN}[self.status]
        )


class Checker:
    """The exercises of one lesson, by the names of their functions.

    >>> check = Checker(double=[Case(2, gives=4), Case(3, gives=6)])
    >>> def double(x):
    ...     return x * x
    >>> check(double)
    Not yet. double(3)
    gave      9
    expected  6
    """

    def __init__(self, **exercises: Sequence[Case]) -> None:
        self.exercises = exercises

    def __call__(self, function: Callable[..., Any]) -> Verdict:
        """Return the verdict on `function`. A stub, which returns None, has not been tried yet."""
        name = getattr(function, "__name__", None)
        if name not in self.exercises:
            return Verdict(
                "wrong", f"Pass the function itself, named one of: {', '.join(self.exercises)}."
            )
        cases = self.exercises[name]
        outcomes = [_attempt(function, case) for case in cases]
        if all(outcome is None for outcome in outcomes):
            return Verdict(
                "not tried", f"{name}: not tried yet. Replace the ... and return a value."
            )
        for case, outcome in zip(cases, outcomes, strict=True):
            if not _agrees(outcome, case.expected):
                call = f"{name}({', '.join(map(_shown, case.arguments))})"
                came = (
                    f"raised    {outcome!r}"
                    if isinstance(outcome, Exception)
                    else f"gave      {_shown(outcome)}"
                )
                return Verdict(
                    "wrong", f"Not yet. {call}\n{came}\nexpected  {_shown(case.expected)}"
                )
        return Verdict("right", f"{name}: right in all {len(cases)} cases.")


def _attempt(function: Callable[..., Any], case: Case) -> Any:
    try:
        with np.errstate(all="ignore"):
            return function(*copy.deepcopy(case.arguments))
    except Exception as error:  # the student's mistake is the verdict, not a traceback
        return error


def _agrees(outcome: Any, expected: Any) -> bool:
    try:
        if np.shape(outcome) != np.shape(expected):
            return False
        if np.asarray(expected).dtype.kind in "US":
            return bool(np.array_equal(outcome, expected))
        return bool(np.allclose(np.asarray(outcome, float), expected, rtol=1e-4, atol=1e-9))
    except (TypeError, ValueError):
        return False


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else f"{value!r:.200}"
