"""Lesson 02, Good-Turing."""

from functools import lru_cache

import numpy as np
import pandas as pd

from ngramlab._support.arrays import FloatArray
from ngramlab.counts.counts import counts_of_counts
from ngramlab.models.classical.good_turing import simple_good_turing
from ngramlab.theory import power_law
from ngramlab.views import Explorer, Guess, Sketch, again, choice, slider, stepper
from ngramlab.views.display.chart import Chart, panels
from ngramlab.views.display.claims import finding
from ngramlab.views.display.theme import BLUE, GREY, INK, ORANGE
from ngramlab.views.exercises.lesson02 import check as check
from ngramlab.views.pictures.charts import lines, lines_of, tidy

_SIZES = (10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000)
_ALPHAS = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
_CATCHES = range(61)
_FISH = "M1,0Q0.2,-0.75 -0.5,-0.1L-1,-0.45V0.45L-0.5,0.1Q0.2,0.75 1,0Z"
_KINDS = (
    "carp", "perch", "pike", "trout", "eel", "tench", "roach", "bream", "rudd", "dace", "chub", "ide",
    "barbel", "ruffe", "bleak", "loach", "minnow", "zander", "burbot", "char", "asp", "smelt",
)  # fmt: skip


def lake_explorer() -> Explorer:
    """Return a catch that grows fish by fish, and Turing's estimate beside what the lake really hides."""
    p = power_law(len(_KINDS), 0.8)
    n = np.arange(1, _CATCHES[-1] + 1)

    def draw(caught: int, lake: str, seed: int) -> Chart:
        fish = np.random.default_rng(seed + 5).choice(len(p), len(n), p=p)
        tallies = np.eye(len(p), dtype=int)[fish[:caught]].cumsum(axis=0)
        turing = (tallies == 1).sum(axis=1) / n[:caught]
        truth = (tallies == 0) @ p
        counts = np.bincount(fish[:caught], minlength=len(p))
        revealed = lake == "revealed"
        sketch = Sketch(440, 300)
        for column, kind in enumerate(dict.fromkeys(fish[:caught].tolist())):
            x, y = 220 * (column // 11), 10 + 20 * (column % 11)
            sketch.text(x + 58, y, _KINDS[kind], "right", bold=kind == fish[caught - 1])
            for i in range(counts[kind]):
                place = x + 72 + i * min(20, 135 / counts[kind])
                sketch.mark(place, y, ORANGE if counts[kind] == 1 else BLUE, _FISH, 330)
        sketch.text(
            0,
            236,
            "The lake: the true share of each species" if revealed else "The lake",
            bold=True,
        )
        for kind, left in enumerate(p.cumsum() - p):
            colour = (INK, ORANGE, BLUE)[min(counts[kind], 2)] if revealed else "#cfe3ee"
            tip = f"{_KINDS[kind]}: {p[kind]:.1%}" if revealed else ""
            edge = "white" if revealed and p[kind] > 0.008 else colour
            sketch.box(
                440 * left,
                248,
                440 * p[kind],
                28,
                colour,
                edge=edge,
                tip=tip,
                sets={"lake": "revealed"},
            )
        sketch.text(220, 262, "" if revealed else "click to reveal it", "center", GREY)
        sketch.key(
            0,
            292,
            {"caught once": ORANGE, "more often": BLUE} | ({"never": INK} if revealed else {}),
        )
        curves = {"Good-Turing": turing} | ({"truth": truth} if revealed else {})
        if not caught:
            sketch.text(220, 110, "Press Step to catch the first fish.", "center", size=16)
            title = f"Catch {seed + 1} has no fish yet, so the next is sure to be new"
            return sketch.chart(title, "An empty catch")
        chase = lines_of(
            n[:caught],
            curves,
            ("fish caught, n", "chance that the next is new"),
            "The estimate so far",
            here=("now", caught, turing[-1]),
            y_range=(0, 1),
            size=(260, 230),
            legend="bottom",
        )
        latest = fish[caught - 1]
        once = (counts == 1).sum()
        last = (
            f"Fish {caught}: {'the first' if counts[latest] == 1 else 'another'} {_KINDS[latest]}"
        )
        title = f"N₁ / n = {once} / {caught}, so Good-Turing says {turing[-1]:.0%}"
        if revealed:
            title += f". The truth is {truth[-1]:.0%}"
        return panels([sketch.chart(last, "Fish by species"), chase], title)

    controls = {
        "caught": stepper("Fish caught", _CATCHES),
        "lake": choice("The lake is", ("hidden", "revealed")),
    }
    return Explorer(draw, None, **controls, seed=again("Try another catch", resets=controls))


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
        estimates = np.transpose([masses(alpha, each, seed) for each in _SIZES])
        by_size = dict(zip(names, estimates, strict=True))
        truth, counts = samples(alpha, seed)[n]
        tally = counts_of_counts(counts, 7)
        r = np.arange(1, 7)
        by_count = {
            "truth": np.bincount(np.minimum(counts, 7), truth, 8)[r],
            "Good-Turing": (r + 1) * tally[r + 1] / n,
            "maximum likelihood": r * tally[r] / n,
        }
        left = lines_of(
            _SIZES,
            by_size,
            ("sample size n", "missing mass"),
            "Never seen, at every sample size",
            log="xy",
            y_range=(0.0005, 1.1),
            size=(310, 220),
            legend="bottom",
        )
        right = lines_of(
            r,
            by_count,
            ("count r", "total probability"),
            f"Seen r times, at n = {n:,}",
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
        f"After a sample of 3,000 words, the true missing mass is {true_mass:.0%}. "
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
    fall = lines(
        tidy(r, {"N(r)": tally[r]}),
        ("x", "count r"),
        ("value", "n-grams seen r times, N(r)"),
        "The counts of counts",
        log="xy",
        dots=["n-grams seen r times, N(r)"],
        size=(310, 230),
    )
    adjusted = lines_of(
        r,
        ratios,
        ("count r", "adjusted count ÷ count, r* / r"),
        "The adjusted counts",
        log="x",
        dots=["Turing's formula"],
        points=False,
        y_range=(0, 3.2),
        size=(310, 230),
        legend="bottom",
    )
    jumps = np.abs(np.diff(ratios["Turing's formula"]))
    title = finding(
        "Turing's formula is steady for small counts and noisy for large ones",
        len(jumps) > 10 and jumps[1:5].mean() < jumps[len(jumps) // 2 :].mean(),
    )
    return panels([fall, adjusted], title)


def levels_off(discounts: pd.Series) -> bool:
    """Return whether the discounts of the larger counts are within a quarter of their mean.

    Few n-grams have those counts, so the one that is farthest from the rest is taken for noise.
    """
    large = discounts.dropna().to_numpy()[discounts.count() // 3 :]
    if len(large) > 4:
        large = np.delete(large, np.abs(large - np.median(large)).argmax())
    return bool(np.abs(large - large.mean()).max() < 0.25 * abs(large.mean()))


def constant_discount(held_out: pd.DataFrame) -> Chart:
    """Return how much of its count a bigram loses in held-out text, and Good-Turing's forecast."""
    lost = {
        "held-out text": held_out["discount"],
        "Good-Turing": held_out["r"] - held_out["good_turing"],
    }
    discounts = held_out["discount"].dropna().to_numpy()
    if levels_off(held_out["discount"]):
        level = discounts[len(discounts) // 3 :].mean()
        title = f"The discount levels off at about {round(level, 1):g}"
    else:
        title = f"The discount does not level off: it ranges from {discounts.min():.1f} to {discounts.max():.1f}"
    drawn = pd.concat(lost)
    return lines_of(
        held_out["r"],
        lost,
        ("count r in the first half", "discount (count lost)"),
        title,
        y_range=(min(np.floor(drawn.min()), 0), max(np.ceil(drawn.max()), 2)),
    )
