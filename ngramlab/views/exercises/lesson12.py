"""The exercises of lesson 12."""

import numpy as np

from ngramlab.views.exercises.checker import Checker
from ngramlab.views.exercises.exercise import Case, scaled

check = Checker()


def _crosstab(groups: list[int], truth: list[str]) -> np.ndarray:
    """Return how often each group has each label. A page of the book has no pandas."""
    pairs = list(zip(groups, truth, strict=True))
    return np.array([[pairs.count((g, t)) for t in set(truth)] for g in set(groups)])


@check.exercise(
    cases=[
        Case([("a", "x"), ("b", "y")], [("a", "x"), ("a", "y"), ("c", "x"), ("a", "x")], gives=0.5),
        Case([("a", "x")], [("a", "x")], gives=0.0),
    ],
    inputs=lambda draw: (draw.ngrams(2, draw.n), draw.ngrams(2, draw.whole(4, 8))),
    mistakes={
        "That counts each distinct pair once. Repeats count each time.": lambda a, b: (
            len(set(b) - set(a)) / len(set(b))
        ),
        "That is the share that was seen.": lambda a, b: np.mean([pair in a for pair in b]),
        "A pair can be new although its context is known.": lambda a, b: np.mean(
            [x not in dict(a) for x, _ in b]
        ),
    },
)
def new_pair_share(train: list[tuple[str, ...]], test: list[tuple[str, ...]]) -> float:
    seen = set(train)
    return float(np.mean([pair not in seen for pair in test]))


@check.exercise(
    cases=[
        Case([0, 0, 0, 1, 1], ["AA", "AA", "UA", "UA", "UA"], gives=0.8),
        Case([0, 0, 0, 0], ["AA", "B6", "UA", "UA"], gives=0.5),
        Case([0, 1, 2], ["AA", "AA", "UA"], gives=1.0),
    ],
    inputs=lambda draw: (draw.whole(0, draw.m, draw.n + 5).tolist(), draw.words(draw.n + 5)),
    mistakes={
        "Take the largest cell of each group, not of each true label.": lambda g, t: (
            _crosstab(g, t).max(axis=0).sum() / len(t)
        ),
        "A larger group should count for more.": lambda g, t: np.mean(
            [scaled(row).max() for row in _crosstab(g, t)]
        ),
    },
)
def purity(groups: list[int], truth: list[str]) -> float:
    return _crosstab(groups, truth).max(axis=1).sum() / len(truth)


@check.exercise(
    cases=[
        Case(np.array([[1, 0], [0, 1]]), gives=np.log(2)),
        Case(np.array([[2, 4], [1, 2]]), gives=0.0),
        Case(np.array([[3, 1], [1, 3]]), gives=0.75 * np.log(1.5) + 0.25 * np.log(0.5)),
    ],
    inputs=lambda draw: (draw.counts(draw.m, draw.n) + draw.counts(draw.n, draw.m).T,),
    mistakes={
        "An empty cell takes the log of 0 here. Keep only the cells above 0.": lambda c: (
            (c * np.log(c * c.sum() / np.outer(c.sum(axis=1), c.sum(axis=0)))).sum() / c.sum()
        ),
        "That is the loss on all the events. Return it for one.": lambda c: np.nansum(
            c * np.log(c * c.sum() / np.outer(c.sum(axis=1), c.sum(axis=0)))
        ),
    },
)
def joint_cost(counts: np.ndarray) -> float:
    p = counts / counts.sum()
    apart = np.outer(p.sum(axis=1), p.sum(axis=0))
    return p[p > 0] @ np.log(p[p > 0] / apart[p > 0])


@check.exercise(
    cases=[
        Case(
            np.array([[5, 0], [1, 1], [0, 7]]),
            np.array([0, 0, 1]),
            gives=[[21 / 32, 11 / 32], [21 / 32, 11 / 32], [1 / 12, 11 / 12]],
        ),
        Case(np.array([[2, 0]]), np.array([3]), gives=[[11 / 12, 1 / 12]]),
    ],
    inputs=lambda draw: (draw.counts(5, draw.n), draw.whole(0, 2, 5)),
    mistakes={
        "Count the aircraft that flew there, not the flights.": lambda C, g: [
            scaled(C[g == own].sum(axis=0) + 0.1) for own in g
        ],
        "That pools all the rows. Use only those of the same group.": lambda C, g: [
            scaled((C > 0).sum(axis=0) + 0.1) for _ in g
        ],
    },
    points=2,
)
def group_backoff(C: np.ndarray, groups: np.ndarray) -> np.ndarray:
    b = 1.0 * (groups[:, None] == groups) @ (C > 0) + 0.1
    return b / b.sum(axis=1, keepdims=True)
