"""Lesson 06, Discount curves."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from ngramlab._support.arrays import FloatArray
from ngramlab.counts.counts import counts_of_counts
from ngramlab.counts.table import count_ngrams
from ngramlab.data.corpus import Corpus
from ngramlab.experiments import held_out_discounts
from ngramlab.models.base import quietly
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.views import Explorer, Guess, Sketch, choice, slider
from ngramlab.views.display.chart import Chart, panels
from ngramlab.views.display.claims import finding
from ngramlab.views.display.theme import BLUE, GREY, INK, ORANGE
from ngramlab.views.exercises.lesson06 import check as check
from ngramlab.views.pictures.charts import bars, lines_of
from ngramlab.views.pictures.tables import provenance

_R = np.arange(1, 13)
_NAMES = {1: "unigrams", 2: "bigrams", 3: "trigrams", 4: "4-grams"}
_HANDLES = {
    1: np.linspace(0.05, 0.95, 19),
    2: np.linspace(0.1, 1.9, 19),
    4: np.linspace(0.2, 3.8, 19),
    10: np.linspace(0.5, 9.5, 19),
}


def inequalities(corpus: Corpus, up_to: int = 30) -> Chart:
    """Return the ratio of (r + 1) N(r + 1) to r N(r), which should stay under 1."""
    table = count_ngrams(corpus, 4)
    r = np.arange(1, up_to + 1)
    mass = {_NAMES[n]: r * counts_of_counts(table[n].count, up_to)[r] for n in (2, 4)}
    links = {name: m[1:] / np.where(m[:-1], m[:-1], np.nan) for name, m in mass.items()}
    return lines_of(
        r[:-1],
        links | {"bound": np.ones(up_to - 1)},
        ("count r", "(r + 1) N(r + 1) ÷ r N(r)"),
        finding(
            "The ratio stays under 1 for small counts, and then becomes noisy",
            all((ratio[:4] < 1).all() for ratio in links.values()),
        ),
        dashed=["bound"],
        y_range=(0, 2),
        size=(520, 180),
    )


class _Bench:
    """One training text and its held-out texts, with the best discounts for each, worked out once."""

    def __init__(self, train: Corpus, held_out: Mapping[str, Corpus]) -> None:
        self.train = train
        self.held_out = dict(held_out)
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

    def draw(self, discounts: FloatArray, scores: dict[str, float]) -> Chart:
        order = len(discounts)
        usual = self.usual[order]
        charts = []
        for n, curve in enumerate(discounts, 1):
            curves = {"Kneser-Ney's formula": curve[np.minimum(_R, len(curve)) - 1]}
            for name in self.held_out:
                wanted = self.wanted[order, name]
                curves[f"best {name}"] = wanted["discount"][wanted["order"] == n]
            charts.append(
                lines_of(
                    _R,
                    curves,
                    ("count r", "discount D(r)"),
                    _NAMES[n],
                    dots=list(curves)[1:],
                    points=False,
                    y_range=(0, 12),
                    size=(640 // order - 20, 190),
                    legend="bottom",
                )
            )
        title = "Perplexity: " + ", ".join(
            f"{score:.1f} {name} ({score / usual[name] - 1:+z.1%})"
            for name, score in scores.items()
        )
        return panels(
            charts, title, "The percentages are changes from three discounts.", share_legend=True
        )


_bench = lru_cache(1)(lambda train, held_out: _Bench(train, dict(held_out)))


def curve_explorer(train: Corpus, held_out: Mapping[str, Corpus]) -> Explorer:
    """Return the estimated curves and the perplexities, as the number of discounts changes."""
    bench = _bench(train, tuple(held_out.items()))

    fits = {(r, order): bench.fit(KneserNey(order, r)) for r in range(1, 13) for order in (2, 3)}

    def draw(how_many: int, order: int) -> Chart:
        return bench.draw(*fits[how_many, order])

    def wanted(name: str) -> float:
        return float(bench.wanted[2, name].query("order == 2")["discount"].iloc[2:].mean())

    names = list(held_out)
    guess = Guess(
        "For counts of 3 and more, where are the best discounts larger?",
        max(names, key=wanted),
        names,
    )
    return Explorer(
        draw,
        how_many=slider("Discounts", range(1, 13), 10),
        order=choice("Order", (2, 3)),
    ).after(guess)


def hand_explorer(train: Corpus, held_out: Mapping[str, Corpus]) -> Explorer:
    """Return a bigram model's discount curve to shape by hand, against the score of ten estimated ones."""
    bench = _bench(train, tuple(held_out.items()))
    formula, to_beat = bench.fit(KneserNey(2, 10))
    usual = bench.usual[2]

    def x(r: float) -> float:
        return 50 + 40 * (r - 0.5)

    def y(discount: float) -> float:
        return 280 - 26 * min(discount, 10)

    def draw(domain: str, **handles: float) -> Chart:
        r = np.arange(1, 11)
        sketch = Sketch(790, 345)
        curve = np.interp(r, list(_HANDLES), list(handles.values()))
        _, scores = bench.fit(KneserNey(2, discount=[curve.tolist()] * 2))
        for (at, stops), (name, value) in zip(_HANDLES.items(), handles.items(), strict=True):
            sketch.box(x(at) - 20, y(stops[-1]), 40, y(stops[0]) - y(stops[-1]), ORANGE, 0.13)
            edges = [y(0) + 12, *map(y, (stops[1:] + stops[:-1]) / 2), y(stops[-1]) - 25]
            for stop, low, high in zip(stops, edges, edges[1:], strict=False):
                sketch.box(x(at) - 20, high, 40, low - high, INK, 0, sets={name: f"{stop:g}"})
            sketch.mark(x(at), y(value), ORANGE, size=200)
        for tick in range(0, 11, 2):
            sketch.line(50, y(tick), 450, y(tick), "#e4e4e4")
            sketch.text(42, y(tick), str(tick), "right")
        sketch.text(10, 4, "discount D(r)")
        sketch.text(250, 312, "count r", "center")
        for count in r.tolist():
            sketch.text(x(count), 294, str(count), "center")
        for i in range(1, len(r)):
            for values, colour in ((formula[1], BLUE), (curve, ORANGE)):
                ends = x(i), y(values[i - 1]), x(i + 1), y(values[i])
                sketch.line(*ends, colour, 2.5, dashed=colour == BLUE)
        for order, count, discount in bench.wanted[2, domain].query("r <= 10").to_numpy():
            sketch.mark(x(count), y(discount), INK if order == 2 else GREY, size=40)
        sketch.key(
            50,
            336,
            {
                "yours": ORANGE,
                "ten estimated": BLUE,
                "best for known words: bigrams": INK,
                "unigrams": GREY,
            },
        )
        for i, (name, score) in enumerate(scores.items()):
            top = 20 + 140 * i
            sketch.text(500, top, f"Perplexity {name}", bold=True)
            sketch.text(500, top + 18, "against three estimated discounts", colour=GREY)
            sketch.line(620, top + 30, 620, top + 90)
            for row, (label, value, colour) in enumerate(
                (("yours", score, ORANGE), ("ten", to_beat[name], BLUE))
            ):
                change = value / usual[name] - 1
                middle = top + 46 + 28 * row
                length = float(np.clip(400 * change, -80, 60))
                sketch.text(500, middle, label)
                sketch.box(620 + min(length, 0), middle - 10, abs(length), 20, colour)
                if length != 400 * change:  # A white slash marks a bar that is cut short.
                    cut = 620 + 0.8 * length
                    sketch.line(cut - 4, middle + 11, cut + 4, middle - 11, "white", 4)
                sketch.text(790, middle, f"{value:,.1f} ({change:+z.1%})", "right")
        ahead = scores[domain] < to_beat[domain]
        verdict = "you have beaten" if ahead else "the score to beat is"
        title = f"{domain.capitalize()}, you have {scores[domain]:,.1f}: {verdict} {to_beat[domain]:,.1f}"
        return sketch.chart(
            title,
            "A discount curve with handles",
            "Drag the orange handles up and down. Lower perplexity is better.",
        )

    starts = {1: 0.5, 2: 0.6, 4: 0.8, 10: 1.0}
    winning_in_domain = {1: 0.7, 2: 1.0, 4: 1.2, 10: 2.0}  # so that the book's reader can win too
    labels = {r: f"D({r})" for r in _HANDLES} | {10: "D(10) and beyond"}
    sliders = {
        f"d{r}": slider(labels[r], stops, starts[r], keep=[winning_in_domain[r]])
        for r, stops in _HANDLES.items()
    }
    return Explorer(draw, **sliders, domain=choice("Challenge", held_out, list(held_out)[-1]))


def gain_bars(gains: pd.DataFrame, title: str) -> Chart:
    """Return how ten discounts change the perplexity of each row of `gains`: on all tokens, and on known words."""
    names = [", ".join(map(str, key if isinstance(key, tuple) else [key])) for key in gains.index]
    columns = {"All tokens": "% with 10", "Known words only": "% with 10, known words"}
    charts = [
        bars(
            pd.DataFrame({"setting": names, "gain": 0.0 - gains[column].to_numpy().round(1) / 100}),
            "setting",
            ("gain", "fall in perplexity, from 3 discounts to 10"),
            heading,
            colour=BLUE,
            number=".1%",
            limit=-gains["% with 10"].round(1).min() / 100,
            width=220,
        )
        for heading, column in columns.items()
    ]
    return panels(charts, title, provenance(gains))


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
