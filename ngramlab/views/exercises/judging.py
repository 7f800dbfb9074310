"""Run an answer on an exercise's cases, and say where it first goes wrong, and why."""

import dis
import io
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import Any

import numpy as np

from ngramlab.views.exercises.exercise import Case, Exercise, Function, Mistakes

_LONGEST_SHOWN = 100  # items of a list

# Mistakes that can be made in any exercise. Each is a function of the right answer.
_COMMON_MISTAKES: Mistakes = {
    "The size is right, but the sign is not.": lambda right: -right,
    "That is a percentage. Return a share, from 0 to 1.": lambda right: 100 * right,
    "That is the answer upside down: swap the top and the bottom.": lambda right: 1 / right,
}

_ERRORS = {
    "truth value of an array": "max, min and if take one number. For an array, use np.maximum, np.minimum or np.where.",
    "UFunc": "That array holds integers, and cannot take fractions. Make it with dtype=float.",
    "name 'math' is not": "Write `import math` above your function.",
    "numpy.ndarray": "The argument is a NumPy array, not a list.",
    "IndexError": "An index ran past the end. Look at where the loop starts and stops.",
    "RecursionError": "Python allows only a few thousand calls within calls. Use a loop.",
}


def judged(
    name: str, exercise: Exercise, function: Function
) -> tuple[str, str, Exception | None, str]:
    """Return an answer's status, message and error, and what it printed in one case.

    That is the case which the message names, or else the first that printed anything.
    """
    if _is_stub(function) and exercise.cases[0].attempt(function) in (None, ...):
        return "not tried", f"{name}: not tried yet. Replace the ... and return a value.", None, ""
    cases = [*exercise.cases, *exercise.hidden_cases]
    outcomes, printings = zip(*(_overheard(case, function) for case in cases), strict=True)
    first_printing = next(filter(None, printings), "")
    if all(outcome is None or outcome is ... for outcome in outcomes):
        if first_printing:
            advice = "prints, but returns nothing. Put `return` in place of `print`."
        else:
            advice = "returns nothing. Put `return` before its answer."
        return "wrong", f"Not yet. {name} {advice}", None, first_printing
    for case, outcome, printed in zip(cases, outcomes, printings, strict=True):
        if _agrees(outcome, case.expected):
            continue
        error = outcome if isinstance(outcome, Exception) else None
        verb = "gave" if error is None else "raised"
        report = (
            f"Not yet. {shown_call(name, case)}\n"
            f"{verb:<9} {shown(outcome)}\n"
            f"expected  {shown(case.expected)}"
        )
        why = _diagnosis(exercise.mistakes, cases, outcomes) or _wrong_shape(outcome, case.expected)
        return "wrong", f"{report}\n\n{why}" if why else report, error, printed
    return "right", f"{name}: right in all {len(cases)} cases.", None, first_printing


def _overheard(case: Case, function: Function) -> tuple[Any, str]:
    """Return the outcome of one case, and what the function printed meanwhile."""
    with redirect_stdout(io.StringIO()) as output:
        outcome = case.attempt(function)
    return outcome, output.getvalue().rstrip()


def _diagnosis(mistakes: Mistakes, cases: Sequence[Case], outcomes: Sequence[Any]) -> str:
    """Return what to say of the mistake that gives these very outcomes, if one does."""
    answers = [Case(np.array(case.expected), gives=None) for case in cases]
    for known, inputs in ((mistakes, cases), (_COMMON_MISTAKES, answers)):
        for says, mistake in known.items():
            if all(map(_agrees, outcomes, (case.attempt(mistake) for case in inputs))):
                return says
    return ""


def _is_stub(function: Function) -> bool:
    """Return whether a function does no work at all."""
    idle = ("RESUME", "NOP", "LOAD_CONST", "RETURN_VALUE", "RETURN_CONST")
    return hasattr(function, "__code__") and all(
        step.opname in idle for step in dis.get_instructions(function)
    )


def shown_call(name: str, case: Case) -> str:
    """Return the call that a case makes, as a student would type it."""
    return f"{name}({', '.join(map(shown, case.arguments))})"


def _agrees(outcome: Any, expected: Any) -> bool:
    if isinstance(expected, Exception) or outcome is None:
        # Many unlike mistakes raise a ValueError, so its message must be the same too.
        is_vague = isinstance(expected, ValueError)
        return repr(outcome) == repr(expected) if is_vague else type(outcome) is type(expected)
    try:
        if np.shape(outcome) != np.shape(expected):
            return False
        if np.asarray(expected).dtype.kind in "US":
            return bool(np.array_equal(outcome, expected))
        return bool(
            np.allclose(np.asarray(outcome, float), expected, rtol=1e-4, atol=1e-9, equal_nan=True)
        )
    except (TypeError, ValueError):
        return False


def _wrong_shape(outcome: Any, expected: Any) -> str:
    """Return what to say if the outcome is not even the right kind of thing."""
    if isinstance(outcome, Exception):
        return next((says for sign, says in _ERRORS.items() if sign in repr(outcome)), "")
    if outcome is None:
        return "In this case it returns nothing. Is there a path through it with no `return`?"
    if _kind(outcome) == _kind(expected):
        return ""
    return f"That is {_kind(outcome)}, but the answer should be {_kind(expected)}."


def _kind(value: Any) -> str:
    if isinstance(value, str):
        return "text"
    try:
        shape = np.asarray(value, float).shape
    except (TypeError, ValueError):
        return f"a {type(value).__name__}"
    if len(shape) == 1:
        return "a sequence of 1 number" if shape == (1,) else f"a sequence of {shape[0]} numbers"
    return f"an array of {' × '.join(map(str, shape))} numbers" if shape else "one number"


def shown(value: Any) -> str:
    """Return a value as short text, with arrays written as lists."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, tuple):
        items = ", ".join(map(shown, value))
        return f"({items},)" if len(value) == 1 else f"({items})"
    if isinstance(value, list) and len(value) > _LONGEST_SHOWN:
        return f"[{', '.join(map(shown, value[:8]))}, and {len(value) - 8:,} more]"
    if isinstance(value, list):
        return f"[{', '.join(map(shown, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else f"{value!r:.200}"
