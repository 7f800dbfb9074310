"""Lesson 02, Good-Turing."""

import numpy as np
import pandas as pd

from ngramlab._arrays import FloatArray
from ngramlab.counts.counts import counts_of_counts
from ngramlab.models.classical.good_turing import simple_good_turing
from ngramlab.theory import power_law
from ngramlab.views import Case, Checker, Explorer, slider
from ngramlab.views.chart import Chart, panels
from ngramlab.views.charts import lines, tidy

_SIZES = (10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000)
_ALPHAS = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def missing_mass_explorer(words: int = 100_000) -> Explorer:
    """Return the true missing mass beside two estimates, as the sample and the tail change."""
    samples = {}
    for alpha in _ALPHAS:
        law = power_law(words, alpha)
        draws = np.random.default_rng(0).choice(words, _SIZES[-1], p=law)
        for n in _SIZES:
            seen, counts = np.unique(draws[:n], return_counts=True)
            samples[alpha, n] = law[seen], counts

    def masses(alpha: float, n: int) -> tuple[float, float, float]:
        truth, counts = samples[alpha, n]
        return 1 - truth.sum(), (counts == 1).sum() / n, (words - len(counts)) / (2 * n + words)

    def draw(n: int, alpha: float) -> Chart:
        names = ("truth", "Good-Turing", "add-1/2")
        by_size = tidy(
            _SIZES,
            dict(zip(names, np.transpose([masses(alpha, each) for each in _SIZES]), strict=True)),
        )
        truth, counts = samples[alpha, n]
        tally, r = counts_of_counts(counts, 7), np.arange(1, 7)
        by_count = {
            "truth": np.bincount(np.minimum(counts, 7), truth, 8)[r],
            "Good-Turing": (r + 1) * tally[r + 1] / n,
            "maximum likelihood": r * tally[r] / n,
        }
        left = lines(
            by_size,
            ("x", "sample size n"),
            ("value", "missing mass"),
            "Never seen, at every sample size",
            series="series",
            log="xy",
            y_range=(0.0005, 1.1),
            size=(310, 220),
            legend="bottom",
        )
        right = lines(
            tidy(r, by_count),
            ("x", "count r"),
            ("value", "total probability"),
            f"Seen r times, at n = {n:,}",
            series="series",
            size=(310, 220),
            legend="bottom",
        )
        true_mass, turing, add_half = masses(alpha, n)
        return panels(
            [left, right],
            f"The missing mass is {true_mass:.3f}. Good-Turing says {turing:.3f}, add-1/2 says {add_half:.3f}",
        )

    return Explorer(
        draw, n=slider("Sample size n", _SIZES, 3_000), alpha=slider("Tail index α", _ALPHAS, 0.7)
    )


def noisy_counts(counts: FloatArray, up_to: int = 150) -> Chart:
    """Return Turing's adjusted counts, which fall apart, beside Simple Good-Turing's."""
    tally = counts_of_counts(counts, up_to + 1)
    r = np.flatnonzero(tally[1:-1]) + 1
    smooth = (
        pd.Series(simple_good_turing(np.append(counts, 0))[:-1] * counts.sum())
        .groupby(counts)
        .first()
    )
    ratios = {
        "Turing's formula": (r + 1) * tally[r + 1] / tally[r] / r,
        "Simple Good-Turing": smooth[r] / r,
    }
    title = "Turing's formula is steady for small counts and wild for large ones"
    return lines(
        tidy(r, ratios),
        ("x", "count r"),
        ("value", "adjusted count over count, r* / r"),
        title,
        series="series",
        log="x",
        dots=["Turing's formula"],
        points=False,
        y_range=(0, 3),
    )


def constant_discount(held_out: pd.DataFrame) -> Chart:
    """Return how much of its count a bigram loses in held-out text, and Good-Turing's forecast."""
    lost = {
        "held-out text": held_out["discount"],
        "Good-Turing": held_out["r"] - held_out["good_turing"],
    }
    title = "Whatever its count, a bigram loses about one, or a little less"
    return lines(
        tidy(held_out["r"], lost),
        ("x", "count r in the first half"),
        ("value", "r less the count in the second half"),
        title,
        series="series",
        y_range=(0, 2),
    )


check = Checker(
    missing_mass=[
        Case(np.array([1, 1, 2, 5]), gives=2 / 9),
        Case(np.array([3, 0, 1]), gives=0.25),
        Case(np.array([4, 4]), gives=0.0),
    ],
    left_out_mass=[
        Case(list("aabc"), 0, gives=0.5),
        Case(list("aabbbc"), 1, gives=1 / 3),
        Case(list("aabbbc"), 2, gives=0.5),
        Case(list("aab"), 2, gives=0.0),
    ],
    power_law_discount=[Case(1, 0.5, gives=0.5), Case(7, 0.5, gives=0.5), Case(3, 0.8, gives=0.8)],
)
