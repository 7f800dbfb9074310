"""Lesson 06, Discount curves."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from ngramlab._arrays import FloatArray
from ngramlab.counts.counts import counts_of_counts
from ngramlab.counts.table import count_ngrams
from ngramlab.data.corpus import Corpus
from ngramlab.experiments import held_out_discounts
from ngramlab.models.base import quietly
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.views import Case, Checker, Explorer, Guess, choice, slider
from ngramlab.views.chart import Chart, panels
from ngramlab.views.charts import lines, tidy

_R = np.arange(1, 13)


def inequalities(corpus: Corpus, up_to: int = 30) -> Chart:
    """Return r N_r against r for several orders."""
    table, r = count_ngrams(corpus, 4), np.arange(1, up_to + 1)
    mass = {f"order {n}": r * counts_of_counts(table[n].count, up_to)[r] for n in (1, 2, 3, 4)}
    title = "r × N(r) falls with r, until the counts of counts become noise"
    return lines(
        tidy(r, mass),
        ("x", "count r"),
        ("value", "tokens in n-grams seen r times"),
        title,
        series="series",
        log="xy",
        points=False,
    )


class _Bench:
    """One training text and its held-out texts, with what those ask for, worked out once."""

    def __init__(self, train: Corpus, held_out: Mapping[str, Corpus]) -> None:
        self.train, self.held_out = train, dict(held_out)
        self.wanted = {
            (order, name): held_out_discounts(train, text, order, len(_R))
            for order in (3, 2)
            for name, text in held_out.items()
        }
        self.usual = {order: self.fit(KneserNey(order))[1] for order in (2, 3)}

    def fit(self, model: KneserNey) -> tuple[FloatArray, dict[str, float]]:
        """Return the model's discounts, and its perplexity on each held-out text."""
        with quietly():
            model.fit(self.train)
        return model.discounts_, {
            name: model.perplexity(text) for name, text in self.held_out.items()
        }

    def draw(self, discounts: FloatArray, scores: dict[str, float], domain: str) -> Chart:
        order = len(discounts)
        usual = self.usual[order]
        wanted, charts = self.wanted[order, domain], []
        for n, curve in enumerate(discounts, 1):
            curves = {
                "Kneser-Ney's discounts": curve[np.minimum(_R, len(curve)) - 1],
                f"best for held-out known words, {domain}": wanted["discount"][
                    wanted["order"] == n
                ],
            }
            charts.append(
                lines(
                    tidy(_R, curves),
                    ("x", "count r"),
                    ("value", "discount D(r)"),
                    f"order {n}",
                    series="series",
                    dots=list(curves)[1:],
                    points=False,
                    y_range=(0, 12),
                    size=(640 // order - 20, 190),
                    legend="bottom",
                )
            )
        title = "Perplexity: " + ", ".join(
            f"{score:.1f} {name} ({score / usual[name] - 1:+.1%})" for name, score in scores.items()
        )
        return panels(
            charts, title, "The changes are against three estimated discounts.", share_legend=True
        )


_bench = lru_cache(1)(lambda train, held_out: _Bench(train, dict(held_out)))


def curve_explorer(train: Corpus, held_out: Mapping[str, Corpus]) -> Explorer:
    """Return the estimated curves and the perplexities, as the number of discounts changes."""
    bench = _bench(train, tuple(held_out.items()))

    fits = {(r, order): bench.fit(KneserNey(order, r)) for r in range(1, 31) for order in (2, 3)}

    def draw(how_many: int, order: int, domain: str) -> Chart:
        return bench.draw(*fits[how_many, order], domain)

    def wanted(name: str) -> float:
        return float(bench.wanted[2, name].query("order == 2")["discount"].iloc[2:].mean())

    names = list(held_out)
    guess = Guess(
        "From counts of 3 on, which held-out text asks for the larger discounts?",
        max(names, key=wanted),
        names,
    )
    return Explorer(
        draw,
        how_many=slider("Discounts", range(1, 31), 10),
        order=choice("Order", (2, 3)),
        domain=choice("Dots for", held_out),
    ).after(guess)


def hand_explorer(train: Corpus, held_out: Mapping[str, Corpus]) -> Explorer:
    """Return the same for a bigram model whose curve is set by hand."""
    bench = _bench(train, tuple(held_out.items()))

    def draw(first: float, second: float, tenth: float) -> Chart:
        curve = np.interp(np.arange(1, 11), [1, 2, 10], [first, second, tenth]).tolist()
        return bench.draw(
            *bench.fit(KneserNey(2, discount=[curve, curve])), next(iter(bench.held_out))
        )

    return Explorer(
        draw,
        first=slider("D(1)", np.linspace(0.05, 0.95, 19), 0.75),
        second=slider("D(2)", np.linspace(0.1, 1.9, 19), 1.0),
        tenth=slider("D(10) and beyond", np.linspace(0.5, 9.5, 19), 1.0),
    )


def gains(results: pd.DataFrame) -> pd.DataFrame:
    """Return, for each setting, the perplexity with 3 discounts and its change in percent with more."""
    keys = [name for name in ("language", "test", "tokens", "order") if name in results]
    by_number = {how_many: part.set_index(keys) for how_many, part in results.groupby("discounts")}
    three = by_number[3]
    table = pd.DataFrame(
        {
            "unknown %": 100 * three["unknown_share"],
            "hit length": three["hit_length"],
            "perplexity, 3": three["perplexity"],
        }
    )
    for how_many in (4, 10):
        table[f"% with {how_many}"] = 100 * (
            by_number[how_many]["perplexity"] / three["perplexity"] - 1
        )
    table["% with 10, known words"] = 100 * (
        by_number[10]["perplexity_known"] / three["perplexity_known"] - 1
    )
    table.attrs = results.attrs
    return table.sort_index()


_N = np.array([0, 600, 200, 100, 50, 30])

check = Checker(
    first_violation=[
        Case(_N, gives=0),
        Case(np.array([0, 10, 6, 1]), gives=2),
        Case(np.array([0, 90, 20, 8, 6, 1]), gives=4),
    ],
    unknown_probability=[
        Case(np.array([1, 1, 2, 6]), np.array([0.5, 1.0]), 5, gives=0.06),
        Case(np.array([1, 9]), np.array([0.5]), 10, gives=0.01),
    ],
    whole_perplexity=[
        Case(100.0, 0.0, 1e-6, gives=100.0),
        Case(100.0, 0.5, 1e-6, gives=10_000.0),
        Case(200.0, 0.1, 5e-7, gives=200 * 10**0.4),
    ],
)

check.knows(
    first_violation={
        "Compare r times N[r], not N[r] alone.": lambda N: next(
            (r for r in range(2, len(N)) if N[r] >= N[r - 1]), 0
        ),
        "Start at r = 2: N[0] plays no part.": lambda N: 1,
        "That is the r before the break.": lambda N: next(
            (r - 1 for r in range(2, len(N)) if r * N[r] >= (r - 1) * N[r - 1]), 0
        ),
    },
    unknown_probability={
        "That is all of the freed mass. One word gets a share of it.": lambda b, D, V: (
            D[np.minimum(b, len(D)) - 1].sum() / b.sum()
        ),
        "A larger count pays a discount of its own, not D[0].": lambda b, D, V: (
            D[0] * len(b) / b.sum() / V
        ),
    },
    whole_perplexity={
        "Perplexities do not average. Their logarithms do.": lambda known, share, p: (
            (1 - share) * known + share / p
        ),
        "A token's surprise is minus the log of its probability.": lambda known, share, p: (
            known ** (1 - share) * p**share
        ),
    },
)
