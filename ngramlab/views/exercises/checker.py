"""Check a student's function against an exercise's cases, without stopping the notebook."""

import copy
import inspect
import linecache
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ngramlab._support import html as _html
from ngramlab.views.display.theme import GREEN, GREY, RED
from ngramlab.views.exercises.exercise import Case, Draw, Exercise, Function, Mistakes
from ngramlab.views.exercises.judging import judged, shown, shown_call
from ngramlab.views.exercises.scoring import show_stored

_Solution = TypeVar("_Solution", bound=Function)

_COLOURS = {"not tried": GREY, "wrong": RED, "right": GREEN}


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
        status, message, error, printed = judged(name, exercise, function)
        if printed:
            message += f"\n\nIt printed:\n{printed:.600}"
        worked = [f"{shown_call(name, case)} → {shown(case.expected)}" for case in exercise.cases]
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
