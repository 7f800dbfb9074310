"""Lesson 14, Your own data."""

import numpy as np
import pandas as pd

from ngramlab.experiments.leaderboards import full_name
from ngramlab.views import Case, Checker, leaderboard_chart
from ngramlab.views.chart import Chart


def final_leaderboard(scores: pd.DataFrame) -> Chart:
    """Return every method at the highest order that it has, or that suits it better."""
    best = scores.sort_values("perplexity").drop_duplicates("model")
    named = best.assign(
        model=[f"{full_name(row.model)}, order {row.order}" for row in best.itertuples()]
    )
    return leaderboard_chart(
        named, "Penn Treebank, test text. Each method is shown at the better of orders 2 and 5."
    )


check = Checker(
    paired_margin=[
        Case(np.array([5.0, 7.0, 9.0, 11.0]), np.array([4.0, 6.0, 8.0, 10.0]), gives=0.0),
        Case(np.array([1.0, 3.0]), np.array([1.0, 1.0]), gives=1.96),
    ],
    leaked_share=[
        Case(["a b", "c d"], ["a b", "e f", "a b", "c"], gives=0.5),
        Case(["a b"], ["b a"], gives=0.0),
    ],
    bits_per_character=[
        Case(np.log([0.5, 0.25]), 6, gives=0.5),
        Case(np.log([1 / 256] * 3), 3, gives=8.0),
    ],
)
