"""The exercises of lesson 15."""

from itertools import pairwise

import numpy as np

from ngramlab.views.exercises.checker import Checker
from ngramlab.views.exercises.exercise import Case, scaled

check = Checker()


@check.exercise(
    cases=[
        Case(np.array([0.8, 0.2]), 0.5, gives=[16 / 17, 1 / 17]),
        Case(np.array([0.9, 0.1]), 2.0, gives=[0.75, 0.25]),
    ],
    inputs=lambda draw: (draw.distribution(draw.n), draw.number(0.3, 3)),
    mistakes={
        "The power is 1 / temperature, so that a low one sharpens.": lambda p, t: scaled(p**t),
        "Scale the result to sum to one.": lambda p, t: p ** (1 / t),
    },
)
def tempered(p: np.ndarray, temperature: float) -> np.ndarray:
    weights = p ** (1 / temperature)
    return weights / weights.sum()


@check.exercise(
    cases=[
        Case(np.log([0.03, 0.01]), np.array([0.5, 0.5]), gives=[0.75, 0.25]),
        Case(np.log([0.03, 0.01]), np.array([0.25, 0.75]), gives=[0.5, 0.5]),
        Case(np.array([-2000.0, -2000.0]), np.array([0.9, 0.1]), gives=[0.9, 0.1]),
    ],
    inputs=lambda draw: (
        draw.number(-4, 0, draw.m) - 10 ** draw.whole(1, 3),
        draw.distribution(draw.m),
    ),
    mistakes={
        "That leaves out the prior.": lambda logs, prior: scaled(np.exp(logs - logs.max())),
        "A long text's probability is too small for a float. Subtract the largest log first.": lambda logs, prior: (
            scaled(np.exp(logs) * prior)
        ),
    },
)
def posterior(log_probs: np.ndarray, prior: np.ndarray) -> np.ndarray:
    weights = prior * np.exp(log_probs - log_probs.max())
    return weights / weights.sum()


@check.exercise(
    cases=[
        Case(["a", "b", "a", "b", "a"], gives=0.5),
        Case(["a", "b", "c", "a"], gives=0.0),
        Case(["a", "a", "a", "a"], gives=2 / 3),
    ],
    inputs=lambda draw: (draw.words(draw.whole(4, 12)),),
    mistakes={
        "That counts repeated words. Look at pairs of neighbours.": lambda t: (
            1 - len(set(t)) / len(t)
        ),
        "That is the share that is new.": lambda t: (
            len(set(zip(t, t[1:], strict=False))) / (len(t) - 1)
        ),
    },
    points=2,
    scored_in_book=True,
)
def repeated_share(tokens: list[str]) -> float:
    pairs = list(pairwise(tokens))
    return 1 - len(set(pairs)) / len(pairs)
