"""Lesson 00, Start here."""

from collections.abc import Mapping

import pandas as pd

from ngramlab.models.base import Model
from ngramlab.views import Case, Checker, Explorer, next_words, text_box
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

    return Explorer(draw, phrase=text_box("Phrase", phrase))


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
    ],
)
