"""Lesson 12, Beyond language."""

from itertools import product

import numpy as np
import pandas as pd

from ngramlab._work import progress
from ngramlab.experiments import before_and_after, event_models
from ngramlab.readers.events import read_pairs
from ngramlab.views import Case, Checker, Explorer, Guess, about, choice, slider
from ngramlab.views.chart import Chart
from ngramlab.views.charts import bars, heatmap, lines

_DAYS, _RANKS = (1, 3, 7, 14, 21), (1, 2, 5, 10, 16)
_OUTCOMES = {
    "destination": ["dest"],
    "hour of departure": ["hour"],
    "origin and destination": ["origin", "dest"],
}
_AIRLINES = {
    "9E": "Endeavor", "AA": "American", "B6": "JetBlue", "DL": "Delta", "EV": "ExpressJet",
    "FL": "AirTran", "MQ": "Envoy", "UA": "United", "US": "US Airways", "WN": "Southwest",
}  # fmt: skip
_NATS = ("cross_entropy", "test cross-entropy (nats; lower is better)")


def window_explorer(january: pd.DataFrame) -> Explorer:
    """Return the four methods' scores as the training window, the rank and the outcome change."""
    first_test_day, results = np.datetime64("2013-01-22"), {}
    tables = {
        name: read_pairs(january, "tailnum", columns, date="date")
        for name, columns in _OUTCOMES.items()
    }
    models = event_models()
    models |= {f"rank {rank}": models["Partial Low-Rank"].clone(ranks=rank) for rank in _RANKS}
    del models["Partial Low-Rank"]
    for outcome, days in progress(list(product(_OUTCOMES, _DAYS)), "Fits"):
        pairs = tables[outcome]
        results[outcome, days] = before_and_after(
            pairs[pairs.dates >= first_test_day - days], first_test_day, models
        )

    def draw(days: int, rank: int, outcome: str) -> Chart:
        scores = results[outcome, days]
        shown = scores[
            ~scores["method"].str.startswith("rank") | (scores["method"] == f"rank {rank}")
        ]
        shown = shown.replace({"method": {f"rank {rank}": f"Partial Low-Rank, rank {rank}"}})
        *_, kneser_ney, ours = shown["cross_entropy"]
        side = "behind" if ours > kneser_ney + 1e-9 else "ahead of"
        note = (
            f"Trained on {scores['train'].iloc[0]:,} flights; "
            "tested on 22 to 31 January. Whiskers are 95% intervals."
        )
        return bars(
            shown,
            "method",
            _NATS,
            f"Partial Low-Rank is {about(abs(kneser_ney - ours), 2)} nats a flight {side} Kneser-Ney",
            subtitle=note,
            number=".2f",
            limit=5.6,
        )

    def gain(outcome: str) -> float:
        nats = results[outcome, _DAYS[-1]].set_index("method")["cross_entropy"]
        return float(nats["Kneser-Ney"] - nats["rank 5"])

    outcomes = list(_OUTCOMES)[:2]
    guess = Guess(
        "With three weeks of flights, for which outcome do the factors gain more?",
        max(outcomes, key=gain),
        outcomes,
    )
    return Explorer(
        draw,
        days=slider("Days of training", _DAYS, 21),
        rank=slider("Rank m", _RANKS, 5),
        outcome=choice("Outcome", _OUTCOMES),
    ).after(guess)


def factors_against_carriers(shares: pd.DataFrame) -> Chart:
    """Return the mean mixture of each carrier's aircraft."""
    return heatmap(
        shares.rename(_AIRLINES).set_axis(range(1, shares.shape[1] + 1), axis=1),
        "The factors follow the airlines, which the model was never told about",
        names=("airline", "factor"),
        subtitle="The mean row of W over each airline's aircraft.",
        number=".1f",
        top=1,
        cell=(46, 24),
        scheme="reds",
    )


def by_month(results: pd.DataFrame) -> Chart:
    """Return each method's cross-entropy less Kneser-Ney's, month by month."""
    base = results["split"].map(
        results[results["method"] == "Kneser-Ney"].set_index("split")["cross_entropy"]
    )
    frame = pd.DataFrame(
        {
            "month": results["split"].str[5:].astype(int),
            "method": results["method"],
            "excess": results["cross_entropy"] - base,
        }
    )
    return lines(
        frame,
        ("month", "month that is predicted, from all those before it"),
        ("excess", "nats, less Kneser-Ney's"),
        "Sharing between aircraft matters most when data is scarce",
        series="method",
    )


check = Checker(
    new_pair_share=[
        Case([("a", "x"), ("b", "y")], [("a", "x"), ("a", "y"), ("c", "x"), ("a", "x")], gives=0.5),
        Case([("a", "x")], [("a", "x")], gives=0.0),
    ],
    purity=[
        Case([0, 0, 0, 1, 1], ["AA", "AA", "UA", "UA", "UA"], gives=0.8),
        Case([0, 0, 0, 0], ["AA", "B6", "UA", "UA"], gives=0.5),
        Case([0, 1, 2], ["AA", "AA", "UA"], gives=1.0),
    ],
    joint_cost=[
        Case(np.array([[1, 0], [0, 1]]), gives=np.log(2)),
        Case(np.array([[2, 4], [1, 2]]), gives=0.0),
        Case(np.array([[3, 1], [1, 3]]), gives=0.75 * np.log(1.5) + 0.25 * np.log(0.5)),
    ],
)

check.knows(
    new_pair_share={
        "That counts each distinct pair once. Repeats count each time.": lambda a, b: (
            len(set(b) - set(a)) / len(set(b))
        ),
        "That is the share that was seen.": lambda a, b: np.mean([pair in a for pair in b]),
        "A pair can be new although its context is known.": lambda a, b: np.mean(
            [x not in dict(a) for x, _ in b]
        ),
    },
    purity={
        "Take the largest cell of each group, not of each true label.": lambda g, t: (
            pd.crosstab(np.array(g), np.array(t)).max().sum() / len(t)
        ),
        "A larger group should count for more.": lambda g, t: (
            pd.crosstab(np.array(g), np.array(t), normalize="index").max(axis=1).mean()
        ),
    },
    joint_cost={
        "An empty cell takes the log of 0 here. Keep only the cells above 0.": lambda c: (
            (c * np.log(c * c.sum() / np.outer(c.sum(axis=1), c.sum(axis=0)))).sum() / c.sum()
        ),
        "That is the loss on all the events. Return it for one.": lambda c: np.nansum(
            c * np.log(c * c.sum() / np.outer(c.sum(axis=1), c.sum(axis=0)))
        ),
    },
)
