"""One exercise: its solution, its cases, its usual mistakes, and the points that it is worth."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

Function = Callable[..., Any]
Mistakes = Mapping[str, Function]  # what to say, and a function that makes the mistake

_HIDDEN_CASES = 20
_DRAWS = 200


class Case:
    """Arguments for an exercise's function, and what it should return.

    Parameters
    ----------
    *arguments : object
        The arguments of one call.
    gives : number, str or array-like
        The right answer. Numbers must agree to about four digits.

    Examples
    --------
    >>> Case(2, 3, gives=6).expected
    6
    """

    def __init__(self, *arguments: Any, gives: Any) -> None:
        self.arguments = arguments
        self.expected = gives

    def attempt(self, function: Function) -> Any:
        """Call a function on a copy of the arguments, with NumPy's warnings turned off.

        Parameters
        ----------
        function : callable
            An answer to the exercise.

        Returns
        -------
        object
            What the function returned, or the exception that it raised.
        """
        try:
            with np.errstate(all="ignore"):
                return function(*copy.deepcopy(self.arguments))
        except Exception as error:  # A student's mistake gets a verdict, and not a traceback.
            return error


class Draw:
    """Random arguments for one case, with few enough digits to be read in a message.

    `m` and `n` are two sizes, for arguments whose shapes must match.
    """

    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self.m = self.whole(2, 4)
        self.n = self.whole(3, 6)

    def whole(self, low: int, high: int, *shape: int) -> Any:
        """Return a whole number from `low` to `high` inclusive, or an array of them."""
        values = self._rng.integers(low, high, shape, endpoint=True)
        return values if shape else int(values)

    def number(self, low: float, high: float, *shape: int) -> Any:
        """Return a number between `low` and `high` with two decimals, or an array of them."""
        values = self._rng.uniform(low, high, shape).round(2)
        return values if shape else float(values)

    def counts(self, *shape: int) -> np.ndarray:
        """Return small counts. Every row has a word that was seen, and one that was not."""
        counts = self._rng.choice([0, 1, 1, 2, 3, 7], shape)
        counts[..., 0] = 0
        counts[..., 1] += 1
        return self._rng.permuted(counts, axis=-1)

    def distribution(self, *shape: int) -> np.ndarray:
        """Return rows of positive probabilities, in thousandths, that each sum to one."""
        *rows, size = shape
        shares = self._rng.dirichlet(np.ones(size), rows)
        return (self._rng.multinomial(1000 - size, shares) + 1) / 1000

    def word(self) -> str:
        """Return one of three words."""
        return "abc"[self.whole(0, 2)]

    def words(self, how_many: int) -> list[str]:
        """Return a list of words, in which some are likely to repeat."""
        return [self.word() for _ in range(how_many)]

    def ngrams(self, order: int, how_many: int) -> list[tuple[str, ...]]:
        """Return a list of n-grams, in which some are likely to repeat."""
        return [tuple(self.words(order)) for _ in range(how_many)]


@dataclass
class Exercise:
    """All that is needed to check and to mark one exercise. See `Checker.exercise`."""

    cases: Sequence[Case]
    mistakes: Mistakes = field(default_factory=dict)
    solution: Function | None = None
    inputs: Callable[[Draw], tuple[Any, ...]] | None = None
    points: int = 1
    scored_in_book: bool = False

    @cached_property
    def hidden_cases(self) -> list[Case]:
        """Cases with random arguments and the solution's answers. They are the same in every run."""
        if self.solution is None or self.inputs is None:
            return []
        cases = (Case(*self.inputs(Draw(seed)), gives=None) for seed in range(_DRAWS))
        solved = (Case(*case.arguments, gives=case.attempt(self.solution)) for case in cases)
        return list(islice(filter(_has_an_answer, solved), _HIDDEN_CASES))


def _has_an_answer(case: Case) -> bool:
    """Return whether the solution is defined for these arguments, which it is not at 0 / 0."""
    if isinstance(case.expected, Exception):
        raise case.expected
    return bool(np.isfinite(case.expected).all())


def scaled(weights: Any) -> Any:
    """Return weights that sum to one."""
    return weights / weights.sum()
