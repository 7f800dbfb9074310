"""Lesson 02, Good-Turing."""

from functools import lru_cache

import numpy as np
import pandas as pd

from ngramlab._arrays import FloatArray
from ngramlab.counts.counts import counts_of_counts
from ngramlab.models.classical.good_turing import simple_good_turing
from ngramlab.theory import power_law
from ngramlab.views import Case, Checker, Explorer, Guess, again, slider
from ngramlab.views.chart import Chart, panels
from ngramlab.views.charts import lines, tidy

_SIZES = (10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000)
_ALPHAS = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def missing_mass_explorer(words: int = 100_000) -> Explorer:
    """Return the true missing mass beside two estimates, as the sample and the tail change."""
    laws = {alpha: power_law(words, alpha) for alpha in _ALPHAS}
    uniform = lru_cache(1)(lambda seed: np.random.default_rng(seed).random(_SIZES[-1]))

    @lru_cache(len(_ALPHAS))
    def samples(alpha: float, seed: int) -> dict[int, tuple[FloatArray, FloatArray]]:
        running = laws[alpha].cumsum()
        draws = running.searchsorted(uniform(seed) * running[-1], "right")
        tallies = {n: np.unique(draws[:n], return_counts=True) for n in _SIZES}
        return {n: (laws[alpha][seen], counts) for n, (seen, counts) in tallies.items()}

    def masses(alpha: float, n: int, seed: int) -> tuple[float, float, float]:
        truth, counts = samples(alpha, seed)[n]
        return 1 - truth.sum(), (counts == 1).sum() / n, (words - len(counts)) / (2 * n + words)

    def draw(n: int, alpha: float, seed: int) -> Chart:
        names = ("truth", "Good-Turing", "add-1/2")
        by_size = tidy(
            _SIZES,
            dict(
                zip(
                    names, np.transpose([masses(alpha, each, seed) for each in _SIZES]), strict=True
                )
            ),
        )
        truth, counts = samples(alpha, seed)[n]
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
        true_mass, turing, add_half = masses(alpha, n, seed)
        return panels(
            [left, right],
            f"The missing mass is {true_mass:.3f}. Good-Turing says {turing:.3f}, add-1/2 says {add_half:.3f}",
        )

    for alpha in _ALPHAS:  # now, so that the slider does not wait for them
        samples(alpha, 0)
    true_mass, turing, _ = masses(0.7, 3_000, 0)
    guess = Guess(
        f"A sample of 3,000 has missed words worth {true_mass:.0%} of the probability. "
        "Good-Turing sees only the sample. What will it say?",
        100 * turing,
        span=(0, 50),
    )
    return Explorer(
        draw,
        n=slider("Sample size n", _SIZES, 3_000),
        alpha=slider("Tail index α", _ALPHAS, 0.7),
        seed=again(),
    ).after(guess)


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

check.knows(
    missing_mass={
        "Divide by the number of observations, not of kinds.": lambda c: (c == 1).mean(),
        "Divide by the number of observations, not of the kinds that were seen.": lambda c: (
            (c == 1).sum() / (c > 0).sum()
        ),
        "The zeros cannot be counted in real life. Count the kinds that were seen once.": lambda c: (
            (c == 0).sum() / c.sum()
        ),
    },
    left_out_mass={
        "The observation that is set aside must not be counted.": lambda s, r: np.mean(
            [s.count(y) == r for y in s]
        ),
        "Set each observation aside in turn, not each kind.": lambda s, r: np.mean(
            [s.count(y) - 1 == r for y in set(s)]
        ),
    },
    power_law_discount={
        "That is r*. Return what the count loses, r - r*.": lambda r, alpha: r - alpha,
        "r* has the factor r + 1 before the ratio of the counts of counts.": lambda r, alpha: (
            r - (r - alpha) / (r + 1)
        ),
    },
)
