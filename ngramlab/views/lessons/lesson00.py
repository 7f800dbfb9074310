"""Lesson 00, Start here."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from ngramlab.models.base import Model
from ngramlab.views import Case, Checker, Explorer, Guess, next_words, text_box
from ngramlab.views.chart import Chart
from ngramlab.views.charts import bars
from ngramlab.views.words import as_known


def phrase_explorer(models: Mapping[str, Model], phrase: str = "shares rose to") -> Explorer:
    """Return a box to type a phrase in, over each model's next words."""
    models = dict(models)

    def draw(phrase: str) -> Chart:
        return next_words(
            models,
            as_known(next(iter(models.values())), phrase),
            f"The same counts give different bets after “{phrase:.40}”",
        )

    context = as_known(next(iter(models.values())), phrase)
    choosy = sum(model.distribution(context).std() > 1e-12 for model in models.values())
    question = f"After “{phrase}”, how many of the {len(models)} models can tell one next word from another?"
    examples = ("in new", "lawyers could", "lawyers would", "$ N", "<s>", "shares rose to")
    guess = Guess(question, str(choosy), [str(n) for n in range(len(models) + 1)])
    return Explorer(draw, phrase=text_box("Phrase", phrase, examples)).after(guess)


def scores(table: pd.DataFrame) -> Chart:
    """Return the perplexities that `compare` found."""
    finite = table[table["perplexity"] < float("inf")]
    title = "How the counts are smoothed changes perplexity many times over"
    note = "Whiskers are 95% intervals. Maximum likelihood is missing: its perplexity is infinite."
    return bars(
        finite,
        "model",
        ("perplexity", "test perplexity (lower is better)"),
        title,
        subtitle=note,
        number=",.0f",
    )


check = Checker(
    count_after=[
        Case("red", "fox", ["a", "red", "fox", "a", "red", "hen", "a", "red", "fox"], gives=2),
        Case("fox", "red", ["a", "red", "fox"], gives=0),
        Case("ha", "ha", ["ha", "ha", "ha"], gives=2),
    ],
    sentence_probability=[
        Case([0.5, 0.2, 0.1], gives=0.01),
        Case([0.9, 0.0, 0.9], gives=0.0),
        Case([0.3], gives=0.3),
    ],
    unseen_share=[
        Case(["a", "red", "fox"], ["a", "red", "hen"], gives=0.5),
        Case(["a", "b", "c"], ["c", "b", "a"], gives=1.0),
        Case(["a", "b"], ["a", "b", "a", "b", "a"], gives=0.5),
        Case(["a", "a"], ["a", "a", "a", "a", "b"], gives=0.25),
    ],
)


def _bigrams(tokens: list[str]) -> list[tuple[str, str]]:
    return list(pairwise(tokens))


check.knows(
    count_after={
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
    sentence_probability={
        "That is a sum. The chance of one word and then another is a product.": sum,
        "That is the mean. The chance of one word and then another is a product.": np.mean,
        "That is the logarithm. Return the probability itself.": lambda p: np.log(p).sum(),
    },
    unseen_share={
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
