"""Lesson 10, Power low rank ensembles."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import pandas as pd

from ngramlab._support.work import progress
from ngramlab.data.corpus import Corpus
from ngramlab.experiments import marginal_counts
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.models.classical.witten_bell import WittenBell
from ngramlab.models.low_rank.power import PowerLowRankEnsemble
from ngramlab.views import Explorer, Guess, Sketch, about, choice, count_grid, slider
from ngramlab.views.display.chart import Chart, panels
from ngramlab.views.display.claims import needs
from ngramlab.views.display.theme import BLUE, GREEN, GREY, ORANGE
from ngramlab.views.exercises.lesson10 import check as check
from ngramlab.views.pictures.charts import heatmap, lines_of

_POWERS = (0.1, 0.3, 0.5, 0.7, 0.9)
_RANKS = (1, 3, 10, 30, 100)


def powers(counts: pd.DataFrame) -> Chart:
    """Return a matrix of counts raised to three powers."""
    charts = [
        heatmap(
            (counts**power).where(counts > 0, 0), f"power {power:g}", number=".1~f", cell=(42, 30)
        )
        for power in (1, 0.5, 0)
    ]
    return panels(charts, "A lower power evens the counts out, until only their pattern is left")


def powers_explorer(counts: pd.DataFrame) -> Explorer:
    """Return the same, for counts that can be edited."""
    first = counts.index[0], counts.columns[0]
    examples = {
        "the first cell at 400": {first: 400},
        "the first cell at 1": {first: 1},
        "the first cell at 0": {first: 0},
    }
    return Explorer(
        lambda rows: powers(pd.DataFrame(rows, counts.index, counts.columns)),
        rows=count_grid(counts, examples),
    )


def slices_explorer(
    counts: pd.DataFrame, low_rank: Callable[[np.ndarray, int], np.ndarray]
) -> Explorer:
    """Return the three slices of counts that can be edited, each smoothed by `low_rank`, and their sum."""
    first = (counts.index[0], counts.columns[0])
    last = (counts.index[1], counts.columns[-1])
    examples = {
        f"“{' '.join(cell)}” at {count}": {cell: count} for cell, count in ((first, 1), (last, 9))
    }

    def draw(rows: Sequence[Sequence[int]], power: float, rank: int, discount: float) -> Chart:
        C = np.array(rows, float)
        needs("at least one count above zero", C.any())
        edges = [C, discount * C**power * (C > 0), discount**2 * (C > 0), 0 * C]
        cut = -np.diff(edges, axis=0)
        smooth = np.array([cut[0], low_rank(cut[1], rank), low_rank(cut[2], 1)])
        K, V = C.shape
        colours = (BLUE, GREEN, ORANGE)
        sketch = Sketch(790, 2 * (26 * K + 66))
        cell = 140 / V
        stages = (
            (cut, ["slice 0", "slice 1", "slice 2", "the counts"]),
            (
                smooth,
                ["kept as it is", f"fitted at rank {rank}", "fitted at rank 1", "the ensemble"],
            ),
        )
        for stage, (parts, names) in enumerate(stages):
            top = 38 + stage * (26 * K + 70)
            for k, (name, matrix) in enumerate(
                zip(names, [*parts, parts.sum(axis=0)], strict=True)
            ):
                left = 60 + 180 * k
                sketch.text(left, top - 30, name, bold=True)
                sketch.text(left + 160, top + 13 * K, ("+", "+", "=", "")[k], "center", size=22)
                for (i, j), value in np.ndenumerate(matrix):
                    x = left + cell * j
                    y = top + 26 * i
                    depth = min(0.12 + 0.2 * value**0.5, 0.7)
                    if k < 3:
                        sketch.box(x, y, cell - 2, 24, colours[k], depth if value > 0.005 else 0.03)
                    elif value > 1e-9:
                        sketch.box(x, y, cell - 2, 24, GREY, 0.1)
                        sketch.stack(x, y + 19, (cell - 2) * parts[:, i, j] / value, 5, colours)
                    sketch.text(x + cell / 2 - 1, y + 11, _short(value), "center", size=12)
                for j, word in enumerate(counts.columns):
                    sketch.text(left + cell * (j + 0.5), top - 10, str(word), "center", size=12)
                    total = _short(matrix[:, j].sum())
                    sketch.text(
                        left + cell * (j + 0.5), top + 26 * K + 9, total, "center", GREY, size=12
                    )
            for i, context in enumerate([*counts.index, "total"]):
                sketch.text(52, top + 26 * i + 10, str(context), "right")
        moved = smooth.sum(axis=0)[C == 0].sum()
        drift = np.abs((smooth - cut).sum(axis=(0, 1))).max()
        totals = (
            "every column keeps its total"
            if drift < 0.005
            else f"a column's total changes by {drift:.2f}"
        )
        title = f"The slices move {moved:.2f} counts into the empty cells, and {totals}"
        note = " "
        if rank >= min(K, V) and (miss := np.abs(smooth[1] - cut[1]).max()) >= 0.005:
            note = f"At full rank the best fit is slice 1 itself, but on these counts EM ends up to {miss:.2f} away."
        return sketch.chart(title, "Three slices that add up, before and after smoothing", note)

    return Explorer(
        draw,
        rows=count_grid(counts, examples),
        power=slider("Power ρ", (0.1, 0.3, 0.5, 0.7, 0.9), 0.5),
        discount=slider("D", (0.25, 0.5, 0.75, 0.9), 0.75),
        rank=choice("Rank of slice 1", range(1, len(counts) + 1), 2),
    )


def _short(value: float) -> str:
    if value < 0.005:
        return ""
    digits = 2 if value < 10 else 1 if value < 100 else 0
    return f"{round(round(value, 8), digits):.15g}"


def power_explorer(train: Corpus, valid: Corpus) -> Explorer:
    """Return the perplexity, and how well the marginal is kept, as the power and the rank change."""

    sample = train.head(4000)  # adding up a marginal takes a distribution for every context

    def ratios(model: PowerLowRankEnsemble | WittenBell) -> pd.Series:
        counts = marginal_counts(model.fit(sample), sample).query("observed > 0")
        return (counts["implied"] / counts["observed"]).groupby(counts["observed"]).first()

    scores = {}
    kept = {}
    for power, rank in progress(list(product(_POWERS, _RANKS)), "Fits"):
        model = PowerLowRankEnsemble(2, power, rank, 0.75)
        scores[power, rank] = model.fit(train).perplexity(valid)
        kept[power, rank] = ratios(model.clone(exact_marginal=True))
    baseline = KneserNey(2, discount=0.75).fit(train).perplexity(valid)
    other = ratios(WittenBell(2))

    def draw(power: float, rank: int) -> Chart:
        curves = {
            "power low rank": [scores[power, m] for m in _RANKS],
            "Kneser-Ney": [baseline] * len(_RANKS),
        }
        span = min(*scores.values(), baseline) - 1, max(*scores.values(), baseline) + 1
        left = lines_of(
            _RANKS,
            curves,
            ("rank m", "validation perplexity"),
            f"At power {power:g}",
            here=("your rank", rank, scores[power, rank]),
            log="x",
            dashed=["Kneser-Ney"],
            y_range=(round(span[0]), round(span[1])),
            size=(310, 220),
            legend="bottom",
        )
        both = {"Witten-Bell": other, "power low rank": kept[power, rank]}
        right = lines_of(
            other.index,
            both,
            ("count of the word", "expected count ÷ count"),
            "One word of each count, in a fit to 4,000 tokens",
            log="x",
            dots=["Witten-Bell", "power low rank"],
            size=(310, 220),
            legend="bottom",
        )
        verdict = "holds" if (kept[power, rank] - 1).abs().max() < 1e-8 else "fails"
        return panels(
            [left, right],
            f"Perplexity {about(scores[power, rank])}, against Kneser-Ney's {baseline:.1f}. "
            f"The marginal constraint {verdict}",
        )

    lowest = _RANKS[0]
    highest = _RANKS[-1]
    answers = {
        (True, False): f"rank {lowest}",
        (False, True): f"rank {highest}",
        (True, True): "both",
        (False, False): "neither",
    }
    guess = Guess(
        f"At power 0.5, which ensemble beats Kneser-Ney: that of rank {lowest}, or that of rank {highest}?",
        answers[scores[0.5, lowest] < baseline, scores[0.5, highest] < baseline],
        list(answers.values()),
    )
    return Explorer(
        draw, power=slider("Power ρ", _POWERS, 0.5), rank=slider("Rank m", _RANKS)
    ).after(guess)


def by_order(results: pd.DataFrame) -> pd.DataFrame:
    """Return the recorded test perplexities, with a row for each order and a column for each method."""
    table = results.pivot(index="order", columns="method", values="test")
    table = table[results["method"].unique()]
    table.attrs = results.attrs
    return table
