"""The exercises of lesson 00."""

import math
from itertools import pairwise

import numpy as np

from ngramlab.views.exercises.checker import Checker
from ngramlab.views.exercises.exercise import Case

check = Checker()


def _bigrams(tokens: list[str]) -> list[tuple[str, str]]:
    return list(pairwise(tokens))


@check.exercise(
    cases=[
        Case("red", "fox", ["a", "red", "fox", "a", "red", "hen", "a", "red", "fox"], gives=2),
        Case("fox", "red", ["a", "red", "fox"], gives=0),
        Case("ha", "ha", ["ha", "ha", "ha"], gives=2),
    ],
    inputs=lambda draw: (draw.word(), draw.word(), draw.words(12)),
    mistakes={
        "That counts the word wherever it stands. Count it only straight after the context.": lambda x, y, t: (
            t.count(y)
        ),
        "The order is reversed: the context comes first.": lambda x, y, t: _bigrams(t).count(
            (y, x)
        ),
        "That misses the last pair.": lambda x, y, t: _bigrams(t[:-1]).count((x, y)),
        "Counting in a joined string misses pairs that overlap.": lambda x, y, t: " ".join(t).count(
            f"{x} {y}"
        ),
    },
)
def count_after(context: str, word: str, tokens: list[str]) -> int:
    return sum(pair == (context, word) for pair in pairwise(tokens))


@check.exercise(
    cases=[
        Case([0.5, 0.2, 0.1], gives=0.01),
        Case([0.9, 0.0, 0.9], gives=0.0),
        Case([0.3], gives=0.3),
    ],
    inputs=lambda draw: (draw.number(0.1, 0.9, draw.n).tolist(),),
    mistakes={
        "That is a sum. The chance of one word and then another is a product.": sum,
        "That is the mean. The chance of one word and then another is a product.": np.mean,
        "That is the logarithm. Return the probability itself.": lambda p: np.log(p).sum(),
    },
)
def sentence_probability(word_probabilities: list[float]) -> float:
    return math.prod(word_probabilities)


@check.exercise(
    cases=[
        Case(["a", "red", "fox"], ["a", "red", "hen"], gives=0.5),
        Case(["a", "b", "c"], ["c", "b", "a"], gives=1.0),
        Case(["a", "b"], ["a", "b", "a", "b", "a"], gives=0.5),
        Case(["a", "a"], ["a", "a", "a", "a", "b"], gives=0.25),
    ],
    inputs=lambda draw: (draw.words(draw.n + 1), draw.words(draw.whole(5, 9))),
    mistakes={
        "That counts each distinct bigram once. Repeats count each time.": lambda a, b: (
            len(set(_bigrams(b)) - set(_bigrams(a))) / len(set(_bigrams(b)))
        ),
        "That is the share of unseen words. Look at pairs of neighbours.": lambda a, b: np.mean(
            [word not in a for word in b]
        ),
        "Divide by the number of bigrams, which is one less than that of the tokens.": lambda a, b: (
            sum(pair not in _bigrams(a) for pair in _bigrams(b)) / len(b)
        ),
        "That is the share that was seen.": lambda a, b: np.mean(
            [pair in _bigrams(a) for pair in _bigrams(b)]
        ),
    },
)
def unseen_share(train: list[str], test: list[str]) -> float:
    seen = set(pairwise(train))
    pairs = list(pairwise(test))
    return sum(pair not in seen for pair in pairs) / len(pairs)


@check.exercise(
    cases=[
        Case(np.array([0.5, 0.0]), np.array([0.1, 0.2]), 0.25, gives=[0.4, 0.05]),
        Case(np.array([1.0]), np.array([0.5]), 0.0, gives=[1.0]),
    ],
    inputs=lambda draw: (
        draw.number(0, 0.9, draw.n),
        draw.number(0.01, 0.3, draw.n),
        draw.number(0.05, 0.95),
    ),
    mistakes={
        "The shares are swapped: `freed` goes to the unigram.": lambda b, u, f: f * b + (1 - f) * u,
        "What is freed must be taken from the bigram, or the total is over one.": lambda b, u, f: (
            b + f * u
        ),
    },
    points=2,
    scored_in_book=True,
)
def mixed(bigram: np.ndarray, unigram: np.ndarray, freed: float) -> np.ndarray:
    return (1 - freed) * bigram + freed * unigram
