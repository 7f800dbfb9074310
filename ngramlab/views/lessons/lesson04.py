"""Lesson 04, Contextual Good-Turing."""

from collections.abc import Mapping
from functools import cache
from itertools import groupby

import numpy as np
import pandas as pd

from ngramlab._support.arrays import IntArray
from ngramlab.experiments import collapse
from ngramlab.theory import aligned_tails, good_turing_limit, power_law_world
from ngramlab.views import Explorer, Guess, Sketch, again, choice, slider
from ngramlab.views.display.chart import Chart, panels
from ngramlab.views.display.claims import finding
from ngramlab.views.display.theme import BLUE, GREEN, GREY, INK, ORANGE, RED
from ngramlab.views.exercises.lesson04 import check as check
from ngramlab.views.pictures.charts import lines, lines_of, tidy
from ngramlab.views.pictures.tables import number_of

_BINNINGS = {
    "the very same counts": "none",
    "the same contexts": "pattern",
    "the same number of contexts": "contexts",
}
_WORLD = (
    np.array(
        [[40, 25, 5, 14, 8, 4, 3, 1], [35, 20, 30, 6, 4, 2, 2, 1], [45, 22, 2, 15, 7, 5, 2, 2]]
    )
    / 100
)
_CONTEXTS = ("here", "second", "third")
_SAMPLES = 6
_collapse = cache(collapse)


def posterior_explorer() -> Explorer:
    """Return a matrix with its columns shuffled, and which of them a word with a chosen pattern may be."""

    def draw(seed: int, **counts: int) -> Chart:
        p = _WORLD[:, np.random.default_rng(seed).permutation(8)]
        c = np.array([*counts.values()])
        weights = (p.T**c * (1 - p.T) ** (_SAMPLES - c)).prod(axis=1)
        posterior = weights / weights.sum()
        # Rounding the running totals makes the printed terms add up to the printed sum.
        terms = np.diff((posterior * p[0]).cumsum().round(4), prepend=0)
        sketch = Sketch(780, 275)
        sketch.text(205, 10, "pattern", "center", bold=True)
        for i, name in enumerate(counts):
            sketch.text(140, 40 + 32 * i, "this context" if not i else f"{name} context", "right")
            for token in range(_SAMPLES):
                filled = token < c[i]
                # A click fills the boxes up to this one, or empties it if it is the last filled.
                count = token if token + 1 == c[i] else token + 1
                sketch.box(
                    152 + 18 * token,
                    32 + 32 * i,
                    15,
                    16,
                    ORANGE if filled else "#eee",
                    sets={name: count},
                )
        for j, x in enumerate(range(290, 770, 60)):
            sketch.text(x + 28, 10, "?", "center", bold=True)
            for i, value in enumerate(p[:, j]):
                sketch.box(x, 25 + 32 * i, 56, 30, BLUE, 0.04 + 1.2 * value)
                sketch.text(x + 28, 40 + 32 * i, f"{value:.2f}", "center", bold=not i)
            sketch.box(x + 6, 240 - 95 * posterior[j], 44, 95 * posterior[j], GREEN)
            sketch.text(x + 28, 231 - 95 * posterior[j], f"{posterior[j]:.0%}", "center")
            sketch.text(x + 28, 260, f"{terms[j]:.4f}", "center")
        sketch.line(290, 240, 766, 240)
        sketch.text(275, 215, "posterior probability of this column", "right")
        sketch.text(275, 260, "times its probability here", "right")
        title = (
            f"The pattern {tuple(c.tolist())} gets {terms.sum():.4f} here: the sum of the last row"
        )
        return sketch.chart(
            title,
            "A matrix over a posterior",
            f"Each context has {_SAMPLES} samples. Click the squares to change the pattern.",
        )

    labels = "Seen here", "in the second", "in the third"
    controls = {
        name: slider(label, range(_SAMPLES + 1), start, keep=(1, 2, 4))
        for name, label, start in zip(_CONTEXTS, labels, (0, 2, 0), strict=True)
    }
    return Explorer(draw, **controls, seed=again("Shuffle again"))


def bins_explorer(words: int = 48) -> Explorer:
    """Return a small sample's words sorted into bins, with the unseen ones that are left at zero."""

    def draw(binning: str, others: int, seed: int) -> Chart:
        counts = power_law_world(7, words, 0.9).sample(7 * 28, seed)[: others + 1].T
        summary = {
            "none": tuple,
            "pattern": lambda c: tuple(c > 0),
            "contexts": lambda c: (),
        }[_BINNINGS[binning]]

        def key(c: IntArray) -> tuple[int, object]:
            return int((c[1:] > 0).sum()), summary(c[1:])

        rare = sorted(
            (c for c in counts if c[0] < 2 and c[1:].any()), key=lambda c: (key(c), -c[0])
        )
        bins = [list(members) for _, members in groupby(rare, key)]
        step = min(700 / max(len(rare) + 0.6 * len(bins), 1), 24)
        x = 85.0
        zeros = 0
        sketch = Sketch(790, 205)
        for members in bins:
            lucky = any(c[0] for c in members)
            sketch.box(x - 1, 26, step * len(members) + 1, 20 * others + 2, "#eef1f4", edge=GREY)
            for c in members:
                colour = ORANGE if c[0] else GREEN if lucky else RED
                sketch.mark(x + step / 2, 12, colour, "circle" if c[0] or lucky else "diamond", 110)
                for i in np.flatnonzero(c[1:]).tolist():
                    sketch.box(x + 1, 28 + 20 * i, step - 3, 18, BLUE, 0.3)
                    sketch.text(x + step / 2, 37 + 20 * i, str(c[1 + i]), "center", size=12)
                x += step
            if not lucky:
                zeros += len(members)
            x += 0.6 * step
        sketch.text(76, 12, "here", "right", bold=True)
        sketch.text(76, 37, "elsewhere", "right", INK)
        sketch.key(
            85,
            180,
            {
                "seen once here": ORANGE,
                "unseen, and gets a share": GREEN,
                "unseen, and gets zero": RED,
            },
        )
        title = (
            f"With {number_of(len(rare), 'word')} in {number_of(len(bins), 'bin')}, "
            f"{number_of(zeros, 'unseen word gets', 'unseen words get')} zero"
        )
        note = "Each column is a word's pattern, and each frame a bin. Only words seen at most once here are drawn."
        return sketch.chart(title, "Words sorted into bins", note)

    return Explorer(
        draw,
        binning=choice("Words share a bin if elsewhere they have", _BINNINGS),
        others=slider("Other contexts", range(1, 7), 5),
        seed=again(),
    )


def collapse_explorer(bins: bool = True) -> Explorer:
    """Return the share of words that the empirical formula sends to zero, under a chosen binning."""
    results = _collapse()

    def draw(binning: str) -> Chart:
        bare, chosen = (
            results[results["binning"] == name] for name in ("none", _BINNINGS[binning])
        )
        shares = {"chosen bins": 100 * chosen["zero_share"], "no binning": 100 * bare["zero_share"]}
        shares = shares if bins else {"no binning": shares["no binning"]}
        title = (
            f"With {chosen['contexts'].iloc[-1]} contexts, "
            f"{chosen['zero_share'].iloc[-1]:.1%} of the words get probability zero"
        )
        note = "A power-law world of 1,000 words, 100 samples a context. Only words seen somewhere are counted."
        return lines(
            tidy(chosen["contexts"], shares),
            ("x", "contexts K"),
            ("value", "words with probability zero (%)"),
            title,
            series="series" if bins else None,
            subtitle=note,
            log="x",
            dashed=["no binning"] if bins else [],
            y_range=(0, 100),
            size=(520, 220),
        )

    if bins:
        return Explorer(
            draw,
            binning=choice(
                "Words share a bin if elsewhere they have", _BINNINGS, list(_BINNINGS)[-1]
            ),
        )
    most = results[results["binning"] == "none"].iloc[-1]
    guess = Guess(
        f"With {most['contexts']} contexts, what share of the words get probability zero?",
        100 * most["zero_share"],
    )
    return Explorer(lambda: draw(next(iter(_BINNINGS)))).after(guess)


def limit_explorer(contexts: int = 2000, size: int = 50) -> Explorer:
    """Return the exact binned estimate beside b - alpha, as the tail and its alignment change."""
    b = np.arange(1, 11)
    n = contexts * size

    alphas = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
    shares = (0.0, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0)
    found = {
        (alpha, share): aligned_tails(alpha, b, share, contexts=contexts, size=size)
        for alpha in alphas
        for share in shares
    }

    def draw(alpha: float, shuffled: float) -> Chart:
        exact = found[alpha, shuffled]
        limit = good_turing_limit(0, b, alpha, n)
        line = tidy([alpha, b[-1]], {"Kneser-Ney's b − α": [0, b[-1] - alpha]})
        curves = pd.concat([tidy(b, {"contextual Good-Turing, exact": n * exact}), line])
        gap = np.abs(exact / limit - 1).max()
        verdict = "matches" if gap < 0.01 else "differs from"
        title = f"With {shuffled:.0%} shuffled, the exact estimate {verdict} b − α"
        note = f"{contexts:,} contexts of {size} samples each; a word never seen here. Largest gap: {gap:.1%}."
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
            size=(480, 220),
        )

    first, last = found[0.5, 1.0][[0, -1]]
    shapes = ["it falls", "it is about flat", "it rises"]
    guess = Guess(
        "With the whole tail shuffled, what does a word's probability do as b goes from 1 to 10?",
        shapes[int(np.searchsorted([0.5, 2], last / first))],
        shapes,
    )
    return Explorer(
        draw,
        alpha=slider("Tail index α", alphas, 0.5),
        shuffled=slider("Share of the tail shuffled", shares),
    ).after(guess)


def unseen_against_b(tables: Mapping[str, pd.DataFrame], alpha: float = 0.6) -> Chart:
    """Return each corpus's held-out rate of new bigrams against b, with a line through b = alpha."""
    charts = []
    rises = []
    for name, found in tables.items():
        large = found[found["b"] >= 10]
        rises.append(large["b"].corr(large["rate"]) > 0.5)
        slope = large["rate"].sum() / (large["b"] - alpha).sum()
        label = f"in proportion to b − {alpha:g}"
        rates = {"held-out text": 1e6 * found["rate"], label: 1e6 * slope * (found["b"] - alpha)}
        charts.append(
            lines_of(
                found["b"],
                rates,
                ("continuation count b", "per million new bigrams"),
                name,
                dashed=[label],
                dots=["held-out text"],
                size=(320, 190),
                legend="bottom",
            )
        )
    note = (
        "How often one word with that b ends a bigram never seen "
        "in training. The slope is fitted on b of 10 and more."
    )
    return panels(
        charts,
        finding(
            "The more contexts a word has been seen in, the more often it appears in a new one",
            all(rises),
        ),
        note,
        share_legend=True,
    )
