"""The exercises of lesson 02."""

import math

import numpy as np

from ngramlab.views.exercises.checker import Checker
from ngramlab.views.exercises.exercise import Case

check = Checker()


@check.exercise(
    cases=[
        Case(np.array([1, 1, 2, 5]), gives=2 / 9),
        Case(np.array([3, 0, 1]), gives=0.25),
        Case(np.array([4, 4]), gives=0.0),
    ],
    inputs=lambda draw: (draw.counts(draw.n + 2),),
    mistakes={
        "Divide by the number of observations, not of species.": lambda c: (c == 1).mean(),
        "Divide by the number of observations, not of the species that were seen.": lambda c: (
            (c == 1).sum() / (c > 0).sum()
        ),
        "The zeros cannot be counted in real life. Count the species that were seen once.": lambda c: (
            (c == 0).sum() / c.sum()
        ),
    },
)
def missing_mass(counts: np.ndarray) -> float:
    return (counts == 1).sum() / counts.sum()


@check.exercise(
    cases=[
        Case(list("aabc"), 0, gives=0.5),
        Case(list("aabbbc"), 1, gives=1 / 3),
        Case(list("aabbbc"), 2, gives=0.5),
        Case(list("aab"), 2, gives=0.0),
    ],
    inputs=lambda draw: (draw.words(draw.whole(4, 9)), draw.whole(0, 3)),
    mistakes={
        "The observation that is set aside must not be counted.": lambda s, r: np.mean(
            [s.count(y) == r for y in s]
        ),
        "Set each observation aside in turn, not each species.": lambda s, r: np.mean(
            [s.count(y) - 1 == r for y in set(s)]
        ),
    },
)
def left_out_mass(sample: list[str], r: int) -> float:
    return float(np.mean([sample.count(y) - 1 == r for y in sample]))


@check.exercise(
    cases=[Case(1, 0.5, gives=0.5), Case(7, 0.5, gives=0.5), Case(3, 0.8, gives=0.8)],
    inputs=lambda draw: (draw.whole(1, 12), draw.number(0.1, 0.9)),
    mistakes={
        "That is r*. Return what the count loses, r - r*.": lambda r, alpha: r - alpha,
        "r* has the factor r + 1 before the ratio of the counts of counts.": lambda r, alpha: (
            r - (r - alpha) / (r + 1)
        ),
    },
)
def power_law_discount(r: int, alpha: float) -> float:
    def N(r: int) -> float:
        return math.gamma(r - alpha) / math.factorial(r)

    return r - (r + 1) * N(r + 1) / N(r)


@check.exercise(
    cases=[
        Case(4, 9, 2, 0.1, gives=0.75 * 4 / 9 + 0.025),
        Case(0, 3, 3, 0.2, gives=0.175),
    ],
    inputs=lambda draw: (
        draw.whole(0, 9),
        draw.whole(20, 99),
        draw.whole(0, 10),
        draw.number(0.01, 0.3),
    ),
    mistakes={
        "What is freed must come out of c / n_x.": lambda c, n, ones, f: (
            c / n + (ones + 0.5) / (n + 1) * f
        ),
        "The weights are swapped. The freed share is the weight of `frequency`.": (
            lambda c, n, ones, f: (ones + 0.5) / (n + 1) * c / n + (1 - (ones + 0.5) / (n + 1)) * f
        ),
        "Without the halves, a context of singletons keeps nothing.": lambda c, n, ones, f: (
            (1 - ones / n) * c / n + ones / n * f
        ),
    },
    points=2,
    scored_in_book=True,
)
def turing_mixture(c: int, n_x: int, ones_x: int, frequency: float) -> float:
    freed = (ones_x + 0.5) / (n_x + 1)
    return (1 - freed) * c / n_x + freed * frequency
