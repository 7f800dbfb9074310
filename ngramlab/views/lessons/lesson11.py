"""Lesson 11, Uncertain data."""

import numpy as np
import pandas as pd

from ngramlab.counts.expected import count_distributions
from ngramlab.data.corpus import Corpus
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.views import Case, Checker, Explorer, slider
from ngramlab.views.chart import Chart, panels
from ngramlab.views.charts import bars, lines, tidy
from ngramlab.views.theme import BLUE


def count_explorer(discount: float = 0.75) -> Explorer:
    """Return the distribution of one n-gram's count, and its discount, as four weights change."""

    def draw(**weights: float) -> Chart:
        chance = np.array(list(weights.values()))
        law = count_distributions(np.zeros(4, np.int32), chance, np.ones(4, np.int64), 1, 4)[0, :5]
        mean, expected = chance.sum(), discount * (1 - law[0])
        counts = pd.DataFrame({"count": [f"count {r}" for r in range(5)], "chance": law})
        kept = pd.DataFrame(
            {
                "rule": ["before discounting", "expected Kneser-Ney", "naive"],
                "kept": [mean, mean - expected, max(mean - discount, 0)],
            }
        )
        left = bars(
            counts,
            "count",
            ("chance", "probability"),
            "What the count may be",
            colour=BLUE,
            number=".0%",
            limit=1,
            width=240,
        )
        right = bars(
            kept,
            "rule",
            ("kept", "count that is kept"),
            f"With D = {discount:g}",
            number=".2f",
            limit=4,
            width=260,
        )
        return panels(
            [left, right],
            f"The expected count is {mean:.2f}, and the expected discount is {expected:.2f}",
        )

    steps = np.linspace(0, 1, 11)
    starts = (0.3, 0.3, 0.0, 0.0)
    return Explorer(
        draw,
        **{
            f"weight{i}": slider(f"Sentence {i}", steps, start) for i, start in enumerate(starts, 1)
        },
    )


def discounts_by_weight(corpus: Corpus) -> Chart:
    """Return the bigram discount when every sentence has one weight, beside that of real samples."""
    shares = (0.05, 0.1, 0.2, 0.4, 0.7, 0.95)
    model = KneserNey(2, n_discounts=1)
    found = {
        "expected Kneser-Ney": [
            model.fit(corpus.with_weights(np.full(len(corpus), share))).discounts_[1, 0]
            for share in shares
        ],
        "a real sample (truth)": [
            model.fit(corpus.split(share, seed=0)[0]).discounts_[1, 0] for share in shares
        ],
    }
    title = "Giving every sentence the weight p is like keeping a share p of them"
    return lines(
        tidy(shares, found),
        ("x", "weight p, or share kept"),
        ("value", "estimated discount of bigrams"),
        title,
        series="series",
        dots=["a real sample (truth)"],
        points=False,
        size=(480, 220),
    )


check = Checker(
    expected_kept=[
        Case(np.array([0.3, 0.3]), 0.75, gives=0.2175),
        Case(np.array([1.0, 1.0, 1.0]), 0.75, gives=2.25),
        Case(np.array([0.1]), 0.5, gives=0.05),
    ],
    expected_contexts=[
        Case([[0.5, 0.5], [0.2]], gives=0.95),
        Case([[1.0, 0.3]], gives=1.0),
        Case([[0.1], [0.1], [0.1]], gives=0.3),
    ],
    chance_of_once=[
        Case(0.5, 2, gives=0.5),
        Case(0.1, 10, gives=0.9**9),
        Case(1.0, 1, gives=1.0),
        Case(1e-6, 10**6, gives=np.exp(-1)),
    ],
)
