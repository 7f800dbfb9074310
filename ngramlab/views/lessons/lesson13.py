"""Lesson 13, Smoothing as noise."""

from functools import cache

import numpy as np
import pandas as pd

from ngramlab._arrays import IntArray
from ngramlab.data.corpus import Corpus
from ngramlab.uses.noising import Noiser
from ngramlab.views import Case, Checker, Explorer, Guess, choice, slider, table
from ngramlab.views.chart import Chart, panels
from ngramlab.views.charts import lines, tidy
from ngramlab.views.tables import Table, provenance

_SCHEMES = {
    "unigram": "unigram",
    "Kneser-Ney": "kneser-ney",
    "Partial Low-Rank": "partial-low-rank",
}
_NAMES = {scheme: name for name, scheme in _SCHEMES.items()} | {"none": "no noise"}
_RATES = (0.1, 0.3, 0.5, 0.7, 0.9)


def noise_explorer(corpus: Corpus, context: str = "could") -> Explorer:
    """Return noised sentences, and one context's noised counts against the smoothed model's."""
    vocabulary = corpus.vocabulary()
    tokens, words = corpus.encode(vocabulary), np.array(vocabulary.words, dtype=object)
    x = int(vocabulary.encode([context])[0])
    outcomes = tokens[1:][tokens[:-1] == x]
    lengths = corpus.tokens_per_item
    ends = np.cumsum(lengths)
    excerpts = [
        tokens[ends[i] - lengths[i] - 1 : ends[i] - 1]
        for i in np.flatnonzero((lengths > 11) & (lengths < 16))[20:24]
    ]
    noisers = {
        (name, rate): Noiser(tokens, scheme, rate)
        for name, scheme in _SCHEMES.items()
        for rate in _RATES
    }

    def marked(before: IntArray, after: IntArray) -> str:
        return " ".join(
            np.where(before == after, words[after], [f"[{word.upper()}]" for word in words[after]])[
                1:
            ]
        )

    @cache
    def draw(scheme: str, rate: float, passes: int) -> tuple[Table, Chart]:
        noiser = noisers[scheme, rate]
        text = table(
            {
                "noised sentences, with [REPLACED] words": [
                    f"» {marked(each, noiser(each, seed=i))}" for i, each in enumerate(excerpts)
                ]
            }
        )
        repeated = np.tile(outcomes, passes)
        noised = (
            np.bincount(
                noiser.outcomes(np.full(len(repeated), x), repeated, seed=0), minlength=len(words)
            )
            / passes
        )
        smoothed = noiser.limit(x).to_numpy() * len(outcomes)
        ranks = np.unique(np.geomspace(1, 1000, 70).astype(int))
        at = np.argsort(-smoothed)[ranks - 1]
        counts = {
            f"smoothed: {scheme}": smoothed[at],
            "real counts (maximum likelihood)": np.bincount(outcomes, minlength=len(words))[at],
            "your noised counts, a pass": noised[at],
        }
        title = (
            f"Over {passes:,} passes, the noised counts after “{context}” are "
            f"{np.abs(noised - smoothed).sum() / 2 / len(outcomes):.0%} from the smoothed ones"
        )
        title = title.replace(" are ", " are ≈")
        return text, lines(
            tidy(ranks, counts),
            ("x", "words, from the likeliest down"),
            ("value", "count"),
            title,
            series="series",
            log="xy",
            dots=list(counts)[1:],
            points=False,
            y_range=(0.001, 200),
            size=(460, 250),
            subtitle="A count of zero cannot be drawn on these axes.",
        )

    busiest = max(
        ("unigram", "Kneser-Ney"),
        key=lambda name: noisers[name, 0.7].chances(tokens[:-1], tokens[1:]).mean(),
    )
    guess = Guess(
        "At the same rate, which noise replaces more words?",
        busiest,
        ["unigram", "Kneser-Ney", "they tie"],
    )
    return Explorer(
        draw,
        scheme=choice("Scheme", _SCHEMES, "Partial Low-Rank"),
        rate=slider("Rate", _RATES, 0.7),
        passes=slider("Passes over the text", (1, 10, 100, 1000), 100),
    ).after(guess)


def search(results: pd.DataFrame) -> Chart:
    """Return the validation perplexity of every setting that was tried."""
    first = results[results["seed"] == results["seed"].iloc[0]]
    plain = first[first["scheme"] == "none"]
    span = float(np.floor(first["valid"].min()) - 1), float(np.ceil(first["valid"].max()) + 1)
    charts = []
    for noised, part in first[first["scheme"] != "none"].groupby("noised", sort=False):
        runs = pd.concat(
            [*(plain.assign(scheme=scheme) for scheme in part["scheme"].unique()), part]
        )
        runs = runs.assign(scheme=runs["scheme"].map(_NAMES), share=100 * runs["share"])
        charts.append(
            lines(
                runs,
                ("share", "tokens replaced (%)"),
                ("valid", "validation perplexity"),
                f"Noise on the {noised}",
                series="scheme",
                y_range=span,
                size=(320, 230),
                legend="bottom",
            )
        )
    best = first.loc[first["valid"].idxmin()]
    return panels(
        charts,
        f"The best on validation text is {_NAMES[best['scheme']]} noise on the {best['noised']}",
        provenance(results),
        share_legend=True,
    )


def chosen(results: pd.DataFrame) -> pd.DataFrame:
    """Return each scheme's chosen setting, with its test perplexity under each seed."""
    runs = results[results["chosen"]].assign(
        scheme=lambda r: r["scheme"].map(_NAMES), rate=lambda r: r["rate"].map("{:.2f}".format)
    )
    tests = runs.pivot_table(
        index=["scheme", "noised", "rate"], columns="seed", values="test", sort=False
    )
    summary = tests.add_prefix("test, seed ").assign(mean=tests.mean(axis=1))
    summary.attrs = results.attrs
    return summary


check = Checker(
    expected_noised=[
        Case(
            np.array([3, 1, 0]),
            np.array([0.5, 0.5, 0.5]),
            np.array([0.2, 0.3, 0.5]),
            gives=[1.9, 1.1, 1.0],
        ),
        Case(
            np.array([4, 1, 0]),
            np.array([0.2, 0.8, 0.0]),
            np.array([0.25, 0.25, 0.5]),
            gives=[3.6, 0.6, 0.8],
        ),
    ],
    share_replaced=[
        Case(np.array([[3, 1], [0, 6]]), 0.5, gives=0.15),
        Case(np.array([[1, 1], [1, 1]]), 0.75, gives=0.75),
    ],
    add_k_chance=[
        Case(10, 1, 10, gives=0.5),
        Case(90, 0.5, 20, gives=0.1),
        Case(20, 1, 10_000, gives=10_000 / 10_020),
    ],
)

check.knows(
    expected_noised={
        "What is lost comes back, shared out by q.": lambda c, chances, q: c * (1 - chances),
        "The whole row's loss is shared out, not each cell's own.": lambda c, chances, q: (
            c * (1 - chances) + c * chances * q
        ),
        "Those are probabilities. Return the counts.": lambda c, chances, q: (
            (c * (1 - chances) + c @ chances * q) / c.sum()
        ),
    },
    share_replaced={
        "Only the non-empty cells lose anything.": lambda C, D: D * C.size / C.sum(),
        "That is the mean over the cells. A cell with more tokens should count for more.": lambda C, D: (
            (D / C[C > 0]).mean()
        ),
    },
    add_k_chance={
        "That is what one word gains. All V words gain it.": lambda n, k, V: k / (n + k * V),
        "That is the share that is kept.": lambda n, k, V: n / (n + k * V),
    },
)
