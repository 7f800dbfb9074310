"""The exercises of lesson 19."""

import numpy as np

from ngramlab.views.exercises.checker import Checker
from ngramlab.views.exercises.exercise import Case, scaled

check = Checker()


def _expected(logs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return logs @ scaled(np.exp(weights @ logs))


@check.exercise(
    cases=[
        Case(np.array([[0.5, 0.5], [0.2, 0.8]]), np.array([1.0, 1.0]), gives=[0.2, 0.8]),
        Case(np.array([[0.25, 0.75], [0.5, 0.5]]), np.array([2.0, 0.0]), gives=[0.1, 0.9]),
        Case(np.array([[0.5, 0.5], [0.2, 0.8]]), np.array([1.0, -1.0]), gives=[0.8, 0.2]),
    ],
    inputs=lambda draw: (draw.distribution(draw.m, draw.n), draw.number(-1, 1.5, draw.m)),
    mistakes={
        "That is the product before it is divided by Z.": lambda probs, weights: np.exp(
            weights @ np.log(probs)
        ),
        "A weight is a power, and not a factor.": lambda probs, _: scaled(probs.prod(axis=0)),
        "That adds the experts. Multiply them.": lambda probs, weights: scaled(weights @ probs),
    },
)
def product_of(probs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    product = np.prod(probs ** weights[:, None], axis=0)
    return product / product.sum()


@check.exercise(
    cases=[
        Case(np.array([[-1.0, -3.0]]), np.array([0.0]), 0, gives=[1.0]),
        Case(np.array([[-1.0, -3.0], [-4.0, -2.0]]), np.array([1.0, 1.0]), 1, gives=[-1.0, 1.0]),
        Case(np.array([[-1.0, -2.0]]), np.array([np.log(3)]), 0, gives=[0.25]),
    ],
    inputs=lambda draw: (
        draw.number(-4, -0.5, draw.m, draw.n),
        draw.number(-1, 1.5, draw.m),
        draw.whole(0, draw.n - 1),
    ),
    mistakes={
        "That is expected minus observed.": lambda logs, weights, y: (
            _expected(logs, weights) - logs[:, y]
        ),
        "That is the observed part alone. Z depends on the weights too.": lambda logs, _, y: logs[
            :, y
        ],
        "Weight each word by its probability under the product.": lambda logs, _, y: (
            logs[:, y] - logs.mean(axis=1)
        ),
    },
)
def token_gradient(logs: np.ndarray, weights: np.ndarray, y: int) -> np.ndarray:
    product = np.exp(weights @ logs)
    return logs[:, y] - logs @ product / product.sum()


@check.exercise(
    cases=[
        Case(np.array([0.0, 0.0]), np.array([[1.0, 0.0], [0.0, 1.0]]), 0, 1.0, gives=[0.5, -0.5]),
        Case(np.array([1.0, 1.0]), np.array([[2.0, 0.0], [0.0, 2.0]]), 1, 0.5, gives=[0.5, 1.5]),
        Case(np.array([np.log(3)]), np.array([[1.0], [0.0]]), 0, 2.0, gives=[np.log(3) + 0.5]),
    ],
    inputs=lambda draw: (
        draw.number(-1, 1, draw.m),
        draw.number(-1.5, 1.5, draw.n, draw.m),
        draw.whole(0, draw.n - 1),
        draw.number(0.1, 0.9),
    ),
    mistakes={
        "That is the step alone. Add it to `h`.": lambda h, outputs, y, rate: (
            rate * (outputs[y] - _expected(outputs.T, h))
        ),
        "That step goes downhill, and makes `y` less likely.": lambda h, outputs, y, rate: (
            h - rate * (outputs[y] - _expected(outputs.T, h))
        ),
        "Subtract the output vector that the model expected.": lambda h, outputs, y, rate: (
            h + rate * outputs[y]
        ),
    },
    points=2,
)
def stepped_vector(h: np.ndarray, outputs: np.ndarray, y: int, rate: float) -> np.ndarray:
    scores = np.exp(outputs @ h)
    expected = scores @ outputs / scores.sum()
    return h + rate * (outputs[y] - expected)
