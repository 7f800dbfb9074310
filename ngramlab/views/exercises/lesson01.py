"""The exercises of lesson 01."""

import numpy as np

from ngramlab.views.exercises.checker import Checker
from ngramlab.views.exercises.exercise import Case

check = Checker()


@check.exercise(
    cases=[
        Case(10, 50, 1000, 50, gives=100.0),
        Case(2, 30, 32, 10, gives=4.0),
        Case(7, 1, 7, 99, gives=7.0),
    ],
    inputs=lambda draw: (
        draw.whole(2, 300),
        draw.whole(1, 40),
        draw.whole(2, 300),
        draw.whole(1, 40),
    ),
    mistakes={
        "Perplexities do not average. Their logarithms do.": lambda a, n, b, m: (
            (n * a + m * b) / (n + m)
        ),
        "That is the arithmetic mean. Average the logarithms, and weight each by its text's length.": (
            lambda a, n, b, m: (a + b) / 2
        ),
        "The longer text should count for more.": lambda a, n, b, m: (a * b) ** 0.5,
        "That is the cross-entropy. Take its exponential.": lambda a, n, b, m: (
            (n * np.log(a) + m * np.log(b)) / (n + m)
        ),
    },
)
def joint_perplexity(perplexity1: int, n1: int, perplexity2: int, n2: int) -> float:
    return np.exp((n1 * np.log(perplexity1) + n2 * np.log(perplexity2)) / (n1 + n2))


@check.exercise(
    cases=[
        Case(3, 10, 1, 5, gives=8 / 3),
        Case(0, 10, 0.5, 20, gives=0.25),
        Case(100, 100, 1, 9900, gives=1.01),
    ],
    inputs=lambda draw: (
        draw.whole(0, 9),
        draw.whole(10, 99),
        draw.number(0.1, 2),
        draw.whole(10, 500),
    ),
    mistakes={
        "That is the probability. Multiply it by n_x.": lambda c, n, k, V: (c + k) / (n + k * V),
        "Each of the V words gains k, so the total grows by k times V.": lambda c, n, k, V: (
            n * (c + k) / (n + V)
        ),
        "The total grows by k for every word, not by k once.": lambda c, n, k, V: (
            n * (c + k) / (n + k)
        ),
    },
)
def adjusted_count(count: int, n_x: int, k: float, V: int) -> float:
    return n_x * (count + k) / (n_x + k * V)


@check.exercise(
    cases=[
        Case(0.5, 10, 2, 12, gives=1.25),
        Case(0.25, 30, 5, 100, gives=7.5 / 70),
        Case(0.1, 90, 10, 10_000, gives=9 / 8990),
    ],
    inputs=lambda draw: (
        draw.number(0.05, 0.6),
        draw.whole(20, 99),
        draw.whole(1, 20),
        draw.whole(100, 500),
    ),
    mistakes={
        "The pseudo-counts raise the row's total too: it is n_x + k V.": lambda mass, n, d, V: (
            mass * n / (V - d)
        ),
        "Only V - d_x of the words are unseen.": lambda mass, n, d, V: mass * n / (V - mass * V),
    },
)
def k_for_mass(mass: float, n_x: int, d_x: int, V: int) -> float:
    return mass * n_x / (V - d_x - mass * V)


@check.exercise(
    cases=[
        Case(3, 10, 0.2, 5, gives=4 / 15),
        Case(0, 90, 0.01, 10, gives=0.001),
    ],
    inputs=lambda draw: (
        draw.whole(0, 9),
        draw.whole(10, 99),
        draw.number(0.01, 0.3),
        draw.whole(1, 300),
    ),
    mistakes={
        "The row's total grows too, by m.": lambda c, n, f, m: (c + m * f) / n,
        "The row gains all m pseudo-counts, not just this word's part.": lambda c, n, f, m: (
            (c + m * f) / (n + m * f)
        ),
    },
    points=2,
    scored_in_book=True,
)
def add_by_frequency(c: int, n_x: int, frequency: float, m: int) -> float:
    return (c + m * frequency) / (n_x + m)
