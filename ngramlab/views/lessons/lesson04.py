"""Lesson 04, Contextual Good-Turing."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ngramlab._arrays import IntArray
from ngramlab.experiments import collapse
from ngramlab.theory import aligned_tails, good_turing_limit
from ngramlab.views import Case, Checker, Explorer, Guess, choice, slider
from ngramlab.views.chart import Chart, panels
from ngramlab.views.charts import lines, tidy

_BINNINGS = {
    "the very same counts": "none",
    "the same contexts": "pattern",
    "the same number of contexts": "contexts",
}


def collapse_explorer() -> Explorer:
    """Return the share of words that the empirical formula sends to zero, under a chosen binning."""
    results = collapse()

    def draw(binning: str) -> Chart:
        bare, chosen = (
            results[results["binning"] == name] for name in ("none", _BINNINGS[binning])
        )
        shares = {"chosen bins": 100 * chosen["zero_share"], "no binning": 100 * bare["zero_share"]}
        title = (
            f"With {chosen['contexts'].iloc[-1]} contexts, "
            f"{chosen['zero_share'].iloc[-1]:.0%} of the words get probability zero"
        )
        note = "A power-law world of 1,000 words, 100 samples a context. Only words seen somewhere are counted."
        return lines(
            tidy(chosen["contexts"], shares),
            ("x", "contexts K"),
            ("value", "words sent to zero (%)"),
            title,
            series="series",
            subtitle=note,
            log="x",
            dashed=["no binning"],
            y_range=(0, 100),
        )

    most = results[results["binning"] == "none"].iloc[-1]
    guess = Guess(
        f"With {most['contexts']} contexts, what share of the words get probability zero?",
        100 * most["zero_share"],
    )
    return Explorer(
        draw, binning=choice("Words share a bin if elsewhere they have", _BINNINGS)
    ).after(guess)


def limit_explorer(contexts: int = 2000, size: int = 50) -> Explorer:
    """Return the exact binned estimate beside b - alpha, as the tail and its alignment change."""
    b, n = np.arange(1, 11), contexts * size

    def draw(alpha: float, shuffled: float) -> Chart:
        exact, limit = (
            aligned_tails(alpha, b, shuffled, contexts=contexts, size=size),
            good_turing_limit(0, b, alpha, n),
        )
        line = tidy([alpha, b[-1]], {"Kneser-Ney's b − α": [0, b[-1] - alpha]})
        curves = pd.concat([tidy(b, {"contextual Good-Turing, exact": n * exact}), line])
        gap = np.abs(exact / limit - 1).max()
        title = f"The exact estimate {'lands on' if gap < 0.01 else 'drifts from'} b − α: the largest gap is {gap:.1%}"
        note = f"{contexts:,} contexts of {size} samples each; a word never seen in this context."
        return lines(
            curves,
            ("x", "other contexts in which the word was seen, b"),
            ("value", "probability × n"),
            title,
            series="series",
            subtitle=note,
            dashed=["Kneser-Ney's b − α"],
            dots=["contextual Good-Turing, exact"],
            y_range=(0, 10),
        )

    first, last = aligned_tails(0.5, b, 1.0, contexts=contexts, size=size)[[0, -1]]
    shapes = ["it falls", "it is about flat", "it rises"]
    guess = Guess(
        "With the whole tail shuffled, what does a word's probability do as b goes from 1 to 10?",
        shapes[int(np.searchsorted([0.5, 2], last / first))],
        shapes,
    )
    alphas, shares = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8), (0.0, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0)
    return Explorer(
        draw,
        alpha=slider("Tail index α", alphas, 0.5),
        shuffled=slider("Share of the tail shuffled", shares),
    ).after(guess)


def unseen_against_b(tables: Mapping[str, pd.DataFrame], alpha: float = 0.6) -> Chart:
    """Return each corpus's held-out rate of new bigrams against b, with a line through b = alpha."""
    charts = []
    for name, found in tables.items():
        large = found[found["b"] >= 10]
        slope = large["rate"].sum() / (large["b"] - alpha).sum()
        label = f"in proportion to b − {alpha:g}, as Kneser-Ney says"
        points = tidy(
            found["b"],
            {"held-out text": 1e6 * found["rate"], label: 1e6 * slope * (found["b"] - alpha)},
        )
        charts.append(
            lines(
                points,
                ("x", "contexts in training, b"),
                ("value", "per million new bigrams"),
                name,
                series="series",
                dashed=[label],
                dots=["held-out text"],
                size=(320, 230),
                legend="bottom",
            )
        )
    note = (
        "How often one word with that b ends a bigram never seen "
        "in training. The slope is fitted on b of 10 and more."
    )
    return panels(
        charts,
        "A word turns up in new contexts in proportion to the contexts that it already has",
        note,
        share_legend=True,
    )


check = Checker(
    seen_elsewhere=[
        Case(0.9, 0.8, gives=0.74),
        Case(0.9, 0.2, gives=0.26),
        Case(0.7, 0.5, gives=0.5),
    ],
    unseen_estimate=[
        Case(np.array([[1, 1, 0, 0, 2], [1, 0, 1, 3, 0], [0, 0, 0, 0, 1]]), 0, 1, gives=1 / 8),
        Case(np.array([[1, 1, 0, 6], [2, 1, 1, 0]]), 0, 1, gives=0.25),
        Case(np.array([[3, 1, 0, 0], [0, 0, 0, 1]]), 0, 0, gives=0.25),
    ],
    geometric_tail=[
        Case(1, 1000, 0.9, gives=0.001),
        Case(4, 10_000, 0.95, gives=0.0004),
        Case(2, 5000, 0.8, gives=0.0004),
    ],
)


def _ratio(row: IntArray, rows: IntArray, b: int) -> float:
    alike = row[(rows > 0).sum(axis=0) == b]
    return float((alike == 1).sum() / (alike == 0).sum())


check.knows(
    seen_elsewhere={
        "The word may be either column. Add the second column's part.": lambda a, e: a * e,
        "That is the prior. Weight each column by how likely it makes the sample.": lambda a, e: (
            0.5
        ),
        "The likelihoods are swapped: the first column's is e.": lambda a, e: (
            a * (1 - e) + (1 - a) * e
        ),
    },
    unseen_estimate={
        "That is an adjusted count. Divide it by n_x.": lambda C, x, b: _ratio(
            C[x], np.delete(C, x, 0), b
        ),
        "b counts the other rows only, not row x.": lambda C, x, b: _ratio(C[x], C, b) / C[x].sum(),
        "That is plain Good-Turing. Use only the words with that b.": lambda C, x, b: (
            (C[x] == 1).sum() / (C[x] == 0).sum() / C[x].sum()
        ),
    },
    geometric_tail={
        "q is not a tail index. Redo the integral with the new density.": lambda b, n, q: (
            (b - q) / n
        ),
        "That is for an even density of words. Here it goes as 1/p.": lambda b, n, q: (b + 1) / n,
    },
)
