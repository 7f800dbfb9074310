"""The exercises of lesson 08."""

import numpy as np

from ngramlab.views.exercises.checker import Checker
from ngramlab.views.exercises.exercise import Case, scaled

check = Checker()

_H = np.array([[0.5, 0.4, 0.1], [0.1, 0.1, 0.8]])


def _tally(kind: np.ndarray, word: np.ndarray, m: int, V: int) -> np.ndarray:
    return np.bincount(kind * V + word, minlength=m * V).reshape(m, V)


def _pooled(H: np.ndarray, strength: float) -> list[np.ndarray]:
    return [scaled(row + strength * scaled(H.sum(axis=0))) for row in H]


@check.exercise(
    cases=[
        Case(np.array([3, 0, 0]), np.array([1.0, 0.0]), _H, 0.6, gives=[0.9, 0.08, 0.02]),
        Case(np.array([1, 0, 1]), np.array([0.5, 0.5]), _H, 0.5, gives=[0.4, 0.125, 0.475]),
    ],
    inputs=lambda draw: (
        draw.counts(draw.n),
        draw.distribution(draw.m),
        draw.distribution(draw.m, draw.n),
        draw.number(0.1, 0.9),
    ),
    mistakes={
        "Scale the lower distribution by the freed mass.": lambda row, w, H, D: (
            np.maximum(row - D, 0) / row.sum() + w @ H
        ),
        "Each non-empty cell frees D, not the row as a whole.": lambda row, w, H, D: (
            (np.maximum(row - D, 0) + D * (w @ H)) / row.sum()
        ),
    },
)
def partial_low_rank_row(row: np.ndarray, w: np.ndarray, H: np.ndarray, D: float) -> np.ndarray:
    given = D * np.minimum(row, 1)
    return (row - given + given.sum() * (w @ H)) / row.sum()


@check.exercise(
    cases=[
        Case(np.array([1, 0, 0]), _H, gives=[2 / 3, 1 / 3]),
        Case(np.array([0, 0, 0]), _H, gives=[0.5, 0.5]),
        Case(np.array([50, 0, 0]), _H, gives=[2 / 3, 1 / 3]),
    ],
    inputs=lambda draw: (draw.counts(draw.n), draw.distribution(draw.m, draw.n)),
    mistakes={
        "Each seen word counts once, however often it was seen.": lambda row, H: scaled(
            (H / H.sum(axis=0)) @ row + 0.5
        ),
        "Add 1/2 to each factor's soft count.": lambda row, H: scaled(
            (H / H.sum(axis=0)) @ np.minimum(row, 1)
        ),
        "A word's responsibilities must add up to one over the factors.": lambda row, H: scaled(
            H @ np.minimum(row, 1) + 0.5
        ),
        "Split each seen word by itself, and add up the responsibilities afterwards.": lambda row, H: (
            scaled(H @ (row > 0) / max((H @ (row > 0)).sum(), 1e-9) + 0.5)
        ),
    },
)
def mixture_for(row: np.ndarray, H: np.ndarray) -> np.ndarray:
    soft = (H / H.sum(axis=0)) @ np.minimum(row, 1) + 0.5
    return soft / soft.sum()


@check.exercise(
    cases=[
        Case(np.array([[0.9, 0.1], [0.2, 0.8], [0.7, 0.3]]), 0, gives=2),
        Case(np.array([[0.9, 0.1], [0.2, 0.8], [0.7, 0.3], [0.0, 1.0]]), 1, gives=3),
    ],
    inputs=lambda draw: (draw.distribution(8, draw.n), draw.whole(0, 7)),
    mistakes={
        "That is the row itself. Take the next nearest.": lambda W, x: x,
        "That is the row that is furthest away.": lambda W, x: (
            np.abs(W - W[x]).sum(axis=1).argmax()
        ),
        "That is the nearest by squared differences. Add up the absolute differences.": lambda W, x: (
            np.argsort(((W - W[x]) ** 2).sum(axis=1))[1]
        ),
    },
)
def most_alike(W: np.ndarray, x: int) -> int:
    return np.argsort(np.abs(W - W[x]).sum(axis=1))[1]


@check.exercise(
    cases=[
        Case(
            np.array([0, 0, 0, 1]),
            np.array([0, 0, 0, 1]),
            2,
            2,
            4,
            gives=np.array([[6 / 7, 1 / 7], [3 / 5, 2 / 5]]),
        ),
        Case(np.array([0]), np.array([2]), 1, 3, 1, gives=[[0, 0, 1]]),
    ],
    inputs=lambda draw: (
        draw.whole(0, draw.m - 1, 9),
        draw.whole(0, draw.n - 1, 9),
        draw.m,
        draw.n,
        draw.whole(1, 20),
    ),
    mistakes={
        "`H[kind, word] += 1` counts a repeated cell only once. "
        "Use np.add.at.": lambda kind, word, m, V, strength: _pooled(
            np.minimum(_tally(kind, word, m, V), 1), strength
        ),
        "Add the pseudo-counts, "
        "or a word that a class has not seen gets zero.": lambda kind, word, m, V, _: _pooled(
            _tally(kind, word, m, V), 0
        ),
    },
    points=2,
    scored_in_book=True,
)
def factors_by_hand(
    kind: np.ndarray, word: np.ndarray, m: int, V: int, strength: int
) -> np.ndarray:
    H = np.zeros((m, V))
    np.add.at(H, (kind, word), 1)
    H += strength * H.sum(axis=0) / H.sum()
    return H / H.sum(axis=1, keepdims=True)
