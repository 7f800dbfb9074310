"""The exercises of lesson 14."""

import numpy as np

from ngramlab.views.exercises.checker import Checker
from ngramlab.views.exercises.exercise import Case, Draw

check = Checker()

# The 97.5th percentile of Student's t, by degrees of freedom. A page of the book has no SciPy.
_STUDENT = {1: 12.70620, 2: 4.302653, 3: 3.182446, 4: 2.776445, 5: 2.570582}


def _sentences(draw: Draw, how_many: int) -> list[str]:
    return [" ".join(draw.words(draw.whole(1, 2))) for _ in range(how_many)]


@check.exercise(
    cases=[
        Case(np.array([5.0, 7.0, 9.0, 11.0]), np.array([4.0, 6.0, 8.0, 10.0]), gives=0.0),
        Case(np.array([1.0, 3.0]), np.array([1.0, 1.0]), gives=1.96),
    ],
    inputs=lambda draw: (draw.number(1, 9, draw.n), draw.number(1, 9, draw.n)),
    mistakes={
        "That takes the two as independent. Subtract them first, event by event.": lambda a, b: (
            1.96 * np.sqrt((a.var(ddof=1) + b.var(ddof=1)) / len(a))
        ),
        "Use ddof=1 in the standard deviation.": lambda a, b: (
            1.96 * (a - b).std() / np.sqrt(len(a))
        ),
        "That takes t from Student's distribution. Use 1.96, as for many events.": lambda a, b: (
            _STUDENT[len(a) - 1] * (a - b).std(ddof=1) / np.sqrt(len(a))
        ),
        "That is the standard error. A 95% interval reaches 1.96 of them.": lambda a, b: (
            (a - b).std(ddof=1) / np.sqrt(len(a))
        ),
    },
)
def paired_margin(first: np.ndarray, second: np.ndarray) -> float:
    return 1.96 * (first - second).std(ddof=1) / np.sqrt(len(first))


@check.exercise(
    cases=[
        Case(["a b", "c d"], ["a b", "e f", "a b", "c"], gives=0.5),
        Case(["a b"], ["b a"], gives=0.0),
    ],
    inputs=lambda draw: (_sentences(draw, draw.n), _sentences(draw, draw.whole(4, 8))),
    mistakes={
        "That counts each distinct sentence once. Repeats count each time.": lambda a, b: (
            len(set(a) & set(b)) / len(set(b))
        ),
        "That is the share that did not leak.": lambda a, b: np.mean([s not in a for s in b]),
        "A sentence must occur whole, not as a part of another.": lambda a, b: np.mean(
            [s in " ".join(a) for s in b]
        ),
    },
)
def leaked_share(train: list[str], test: list[str]) -> float:
    seen = set(train)
    return float(np.mean([sentence in seen for sentence in test]))


@check.exercise(
    cases=[
        Case(np.log([0.5, 0.25]), 6, gives=0.5),
        Case(np.log([1 / 256] * 3), 3, gives=8.0),
    ],
    inputs=lambda draw: (draw.number(-9, -1, draw.n), draw.whole(10, 40)),
    mistakes={
        "That is in nats. Divide by log 2.": lambda logs, n: -logs.sum() / n,
        "That is for a token. Divide by the number of characters.": lambda logs, n: (
            -logs.mean() / np.log(2)
        ),
    },
)
def bits_per_character(log_probs: np.ndarray, n_characters: int) -> float:
    return -log_probs.sum() / np.log(2) / n_characters


@check.exercise(
    cases=[
        Case(
            np.array([0.3, 0.6, 0.1]),
            np.array([0.6, 0.6, 0.6]),
            np.array([True, False, True]),
            gives=4 / 3**0.5,
        ),
        Case(np.array([0.1]), np.array([0.5]), np.array([True]), gives=5.0),
    ],
    inputs=lambda draw: (
        draw.number(0.01, 0.4, draw.n),
        draw.number(0.01, 0.5, draw.n),
        draw.counts(draw.n) > 0,
    ),
    mistakes={
        "Skipping the unknown tokens is not enough. Divide by 1 - p_unk too.": lambda p, u, known: (
            np.exp(-np.log(p[known]).mean())
        ),
        "Leave the unknown tokens out.": lambda p, u, known: np.exp(-np.log(p / (1 - u)).mean()),
    },
    points=2,
)
def fair_perplexity(p: np.ndarray, p_unk: np.ndarray, known: np.ndarray) -> float:
    return np.exp(-np.log((p / (1 - p_unk))[known]).mean())
