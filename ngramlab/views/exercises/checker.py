"""Check a student's function against an exercise's cases, without stopping the notebook."""

import copy
import dis
import inspect
import io
import linecache
import os
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ngramlab._support import html as _html
from ngramlab.views.display.theme import GREEN, GREY, RED
from ngramlab.views.exercises.exercise import Case, Draw, Exercise, Function, Mistakes
from ngramlab.views.exercises.scoring import show_stored

_Solution = TypeVar("_Solution", bound=Function)

_COLOURS = {"not tried": GREY, "wrong": RED, "right": GREEN}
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


@dataclass(frozen=True, repr=False)
class Verdict:
    """The answer to a check. `status` is "not tried", "wrong" or "right".

    `cases` has a line for each worked case. They are folded until the answer is right.
    `error` is what the answer raised, if that is why it is wrong.
    """

    status: str
    message: str
    cases: Sequence[str] = ()
    error: Exception | None = None

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        notice = _html.notice(self.message, _COLOURS[self.status])
        if not self.cases:
            return notice
        fold = "<details open>" if self.status == "right" else "<details>"
        items = "".join(f"<li><code>{_html.text(case)}</code></li>" for case in self.cases)
        return f"{notice}{fold}<summary>The check's cases</summary><ol>{items}</ol></details>"


class Checker:
    """The exercises of one lesson. Call it on a student's function to get a verdict.

    An exercise is known by the name of its function. Printing in place of returning, a result of
    the wrong shape and a wrong sign are recognised in every exercise.

    Parameters
    ----------
    **exercises : sequence of Case
        The cases of each exercise that needs nothing more. Add the others with `exercise`.

    Attributes
    ----------
    definitions : dict
        Each exercise's cases, hidden cases, mistakes, solution and points, by its name.

    Examples
    --------
    >>> check = Checker(double=[Case(2, gives=4), Case(3, gives=6)])
    >>> def double(x):
    ...     return x * x
    >>> check(double)
    Not yet. double(3)
    gave      9
    expected  6
    """

    def __init__(self, **exercises: Sequence[Case]) -> None:
        self.definitions = {name: Exercise(cases) for name, cases in exercises.items()}

    @property
    def exercises(self) -> dict[str, Sequence[Case]]:
        """The worked cases of each exercise."""
        return {name: exercise.cases for name, exercise in self.definitions.items()}

    @property
    def mistakes(self) -> dict[str, Mistakes]:
        """The usual mistakes of each exercise."""
        return {name: exercise.mistakes for name, exercise in self.definitions.items()}

    def exercise(
        self,
        *,
        cases: Sequence[Case],
        inputs: Callable[[Draw], tuple[Any, ...]],
        mistakes: Mistakes,
        points: int = 1,
        scored_in_book: bool = False,
    ) -> Callable[[_Solution], _Solution]:
        """Define an exercise, by decorating its solution.

        Parameters
        ----------
        cases : sequence of Case
            Cases worked out by hand. The student can read them.
        inputs : callable
            Takes a source of random numbers, counts, distributions and words, and returns the
            arguments of one hidden case. It should vary every argument.
        mistakes : dict of str to callable
            What to say about each usual mistake, and a function that makes it.
        points : int, default=1
            What the exercise is worth in an nbgrader assignment.
        scored_in_book : bool, default=False
            Whether the book runs the exercise's scoring cell too. The values that the cell passes
            to the answer are then published with the book, with their rows sorted.

        Returns
        -------
        callable
            A decorator, which leaves the solution as it is.
        """

        def define(solution: _Solution) -> _Solution:
            exercise = Exercise(cases, mistakes, solution, inputs, points, scored_in_book)
            self.definitions[solution.__name__] = exercise
            return solution

        return define

    def knows(self, **mistakes: Mistakes) -> None:
        """Set the usual mistakes of exercises that were given to the constructor.

        Parameters
        ----------
        **mistakes : dict of str to callable
            For each exercise, what to say about each mistake, and a function that makes it.
        """
        for name, known in mistakes.items():
            self.definitions[name].mistakes = known

    def __call__(self, function: Function) -> Verdict:
        """Return the verdict on `function`. A stub, which returns None, has not been tried yet."""
        name = getattr(function, "__name__", None)
        if name not in self.definitions:
            names = ", ".join(self.definitions)
            return Verdict("wrong", f"Pass the function itself, named one of: {names}.")
        exercise = self.definitions[name]
        status, message, error, printed = _judged(name, exercise, function)
        if printed:
            message += f"\n\nIt printed:\n{printed:.600}"
        worked = [f"{_call(name, case)} → {_shown(case.expected)}" for case in exercise.cases]
        return Verdict(status, message, worked, error)

    def passes(self, function: Function) -> bool:
        """Return whether an answer is right. If it is not, say that the cell is waiting for it.

        Parameters
        ----------
        function : callable
            The student's answer.

        Returns
        -------
        bool
            True if the answer is right in every case.
        """
        if self(function).status == "right":
            return True
        name = getattr(function, "__name__", "function")
        print(f"Run this cell again when the check above passes. It will put your {name} to work.")
        exercise = self.definitions.get(name, Exercise(()))
        if exercise.scored_in_book and exercise.solution and os.environ.get("NGRAMLAB_BOOK") == "1":
            cell = inspect.stack(0)[1]
            source = "".join(linecache.getlines(cell.filename))
            show_stored(source, cell.frame.f_globals, exercise.solution)
        return False

    def for_real_data(self, function: Function) -> Function:
        """Wrap an answer so that, on real data, it is called just as the check called it.

        Any answer that passes the check therefore works in a scoring cell. It gets its own copy
        of each argument, with a plain array in place of a pandas column. If a column is given
        where the check gave one number, it is called once for each row.

        Parameters
        ----------
        function : callable
            An answer that passes the check.

        Returns
        -------
        callable
            A function with the same arguments, which returns a NumPy array or a NumPy number.
        """
        exercise = self.definitions[function.__name__]
        example = exercise.cases[0]
        dtype = np.asarray(example.attempt(exercise.solution)).dtype if exercise.solution else None

        def wrapped(*arguments: Any) -> Any:
            pairs = list(zip(arguments, example.arguments, strict=True))
            with np.errstate(all="ignore"):
                if any(np.isscalar(usual) and not np.isscalar(given) for given, usual in pairs):
                    result = _row_by_row(function, arguments, example.arguments)
                else:
                    result = function(*(_copied(given, usual) for given, usual in pairs))
            return np.asarray(result, dtype)[()]

        return wrapped


def _copied(given: Any, usual: Any) -> Any:
    """Return a copy of an argument, as a list or an array of floats if the check gives one there."""
    if isinstance(usual, list):
        return list(given)
    if not isinstance(usual, np.ndarray):
        return copy.copy(given)
    array = np.asarray(given)
    return array.astype(np.promote_types(array.dtype, usual.dtype))


def _row_by_row(function: Function, arguments: Sequence[Any], usuals: Sequence[Any]) -> Any:
    """Call `function` on each row. Where it is used to an array, it gets an array of one number."""
    columns = [
        column.tolist() if np.isscalar(usual) else _copied(column[:, None], usual)
        for column, usual in zip(np.broadcast_arrays(*arguments), usuals, strict=True)
    ]
    results = list(map(function, *columns))
    return results if all(map(np.isscalar, usuals)) else np.hstack(results)


def _judged(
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
            f"Not yet. {_call(name, case)}\n"
            f"{verb:<9} {_shown(outcome)}\n"
            f"expected  {_shown(case.expected)}"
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


def _call(name: str, case: Case) -> str:
    return f"{name}({', '.join(map(_shown, case.arguments))})"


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


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, tuple):
        items = ", ".join(map(_shown, value))
        return f"({items},)" if len(value) == 1 else f"({items})"
    if isinstance(value, list) and len(value) > _LONGEST_SHOWN:
        return f"[{', '.join(map(_shown, value[:8]))}, and {len(value) - 8:,} more]"
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else f"{value!r:.200}"
