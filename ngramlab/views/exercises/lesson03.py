"""The exercises of lesson 03."""

import numpy as np

from ngramlab.views.exercises.checker import Checker
from ngramlab.views.exercises.exercise import Case

check = Checker()

_TRIGRAMS = [("in", "new", "york")] * 3 + [("to", "new", "york"), ("a", "new", "car")]


@check.exercise(
    cases=[
        Case(np.array([2, 1, 0]), 0.75, gives=0.5),
        Case(np.array([98, 2]), 0.5, gives=0.01),
        Case(np.array([0, 0]), 0.75, gives=1.0),
    ],
    inputs=lambda draw: (draw.counts(draw.n), draw.number(0.1, 0.9)),
    mistakes={
        "Only the non-empty cells pay.": lambda row, D: (
            D * len(row) / row.sum() if row.any() else 1.0
        ),
        "`if not row` cannot ask about a whole array. To test for an empty row, use row.sum() == 0.": (
            lambda row, D: 1.0 if not row else D * (row > 0).sum() / row.sum()
        ),
        "A row that was never seen frees everything, and here 0 is divided by 0.": lambda row, D: (
            D * (row > 0).sum() / row.sum()
        ),
        "A row that was never seen keeps nothing, so it must free all of its mass.": lambda row, D: (
            D * (row > 0).sum() / max(row.sum(), 1)
        ),
    },
)
def freed_mass(row: np.ndarray, D: float) -> float:
    return D * (row > 0).sum() / row.sum() if row.any() else 1.0


@check.exercise(
    cases=[
        Case(_TRIGRAMS, "new", "york", gives=2),
        Case(_TRIGRAMS, "new", "car", gives=1),
        Case(_TRIGRAMS, "in", "new", gives=0),
    ],
    inputs=lambda draw: (draw.ngrams(3, 12), draw.word(), draw.word()),
    mistakes={
        "That counts occurrences. Count the distinct first words.": lambda t, x, y: sum(
            each[1:] == (x, y) for each in t
        ),
        "The bigram is the end of each trigram, not its start.": lambda t, x, y: len(
            {each for each in t if each[:2] == (x, y)}
        ),
        "That looks at the last word alone. The middle word must be x.": lambda t, x, y: len(
            {each[0] for each in t if each[2] == y}
        ),
    },
)
def bigram_continuation(trigrams: list[tuple[str, ...]], x: str, y: str) -> int:
    return len({first for first, *rest in trigrams if rest == [x, y]})


@check.exercise(
    cases=[
        Case(
            np.array([3, 1, 0, 0]), np.array([0.4, 0.3, 0.2, 0.1]), 0.6, gives=[0.6, 0.1, 0.2, 0.1]
        ),
        Case(np.array([0, 2, 0]), np.array([0.1, 0.6, 0.3]), 0.8, gives=[0.1, 0.6, 0.3]),
        Case(np.array([1, 0]), np.array([0.9, 0.1]), 0.5, gives=[0.5, 0.5]),
    ],
    inputs=lambda draw: (draw.counts(draw.n), draw.distribution(draw.n), draw.number(0.1, 0.9)),
    mistakes={
        "That is interpolation. In backoff a seen word gets nothing from `lower`.": lambda row, lower, D: (
            (np.maximum(row - D, 0) + D * (row > 0).sum() * lower) / row.sum()
        ),
        "np.zeros_like(row) holds integers, so it rounds every probability down. Use np.zeros(len(row)).": (
            lambda row, lower, D: np.zeros_like(row)
        ),
        "That sums to less than one. Rescale `lower` over the unseen words.": lambda row, lower, D: (
            np.where(row > 0, row - D, D * (row > 0).sum() * lower) / row.sum()
        ),
    },
)
def backoff_row(row: np.ndarray, lower: np.ndarray, D: float) -> np.ndarray:
    freed = D * (row > 0).sum() / row.sum()
    return np.where(row > 0, (row - D) / row.sum(), freed * lower / lower[row == 0].sum())


@check.exercise(
    cases=[
        Case(np.array([3, 0]), 10, 4, np.array([0.1, 0.2]), 0.5, gives=[0.27, 0.04]),
        Case(np.array([1]), 1, 1, np.array([0.2]), 0.75, gives=[0.4]),
    ],
    inputs=lambda draw: (
        draw.counts(draw.n),
        draw.whole(40, 99),
        draw.whole(6, 20),
        draw.number(0.01, 0.15, draw.n),
        draw.number(0.1, 0.9),
    ),
    mistakes={
        "An unseen word has nothing to give up. Stop the kept part at 0.": lambda c, n, d, q, D: (
            (c - D + D * d * q) / n
        ),
        "Each of the d_x seen words frees D.": lambda c, n, d, q, D: (
            (np.maximum(c - D, 0) + D * q) / n
        ),
    },
    points=2,
    scored_in_book=True,
)
def interpolated(c: np.ndarray, n_x: int, d_x: int, q: np.ndarray, D: float) -> np.ndarray:
    return (np.maximum(c - D, 0) + D * d_x * q) / n_x
