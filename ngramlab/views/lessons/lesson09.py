"""Lesson 09, Nested, on Penn Treebank."""

import altair as alt
import numpy as np
import pandas as pd

from ngramlab.data.corpus import Corpus
from ngramlab.datasets import Splits
from ngramlab.experiments import paper_penn_treebank
from ngramlab.models.base import Model
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.models.low_rank.partial.model import PartialLowRank
from ngramlab.views import Case, Checker, Explorer, Guess, about, choice, slider
from ngramlab.views.chart import Chart, chart_of, panels, titled
from ngramlab.views.charts import bars, lines, tidy
from ngramlab.views.exercises import scaled
from ngramlab.views.tables import provenance
from ngramlab.views.theme import BLUE, GREY, RED

_PERPLEXITY = "validation perplexity"


def nesting() -> Chart:
    """Return a diagram of how freed mass flows down, in Kneser-Ney and in the nested model."""
    top = ["could not", "need not", "are not"]
    sides = {
        0: (BLUE, "Kneser-Ney", ["not"], ["all words"]),
        420: (
            RED,
            "Nested, ranks (3, 2)",
            ["not, kind 1", "not, kind 2"],
            ["factor 1", "factor 2", "factor 3"],
        ),
    }
    boxes, links, notes = [], [], []
    for left, (colour, name, middle, bottom) in sides.items():
        rows = [
            [
                (left + 180 + 112 * (i - (len(row) - 1) / 2), 50 + 85 * depth, text)
                for i, text in enumerate(row)
            ]
            for depth, row in enumerate((top, middle, bottom))
        ]
        boxes += [
            (x - 50, x + 50, y - 15, y + 15, x, y, text, colour)
            for row in rows
            for x, y, text in row
        ]
        links += [
            (a[0], a[1] + 15, b[0], b[1] - 15)
            for above, below in zip(rows, rows[1:], strict=False)
            for a in above
            for b in below
        ]
        notes.append((left + 180, 12, name))
    notes += [
        (390, 50 + 85 * depth, text) for depth, text in enumerate(("order 3", "order 2", "order 1"))
    ]
    across, down = (
        {"scale": {"domain": [0, 780], "nice": False}, "axis": None},
        {"scale": {"domain": [240, 0], "nice": False}, "axis": None},
    )
    place = {"x": alt.X("x:Q", **across), "y": alt.Y("y:Q", **down)}
    box = chart_of(
        pd.DataFrame(boxes, columns=["x0", "x1", "y0", "y1", "x", "y", "text", "colour"])
    )
    chart = alt.layer(
        chart_of(pd.DataFrame(links, columns=["x", "y", "x2", "y2"]))
        .mark_rule(color=GREY, strokeWidth=1.5)
        .encode(x2="x2:Q", y2="y2:Q", **place),
        box.mark_rect(cornerRadius=6, opacity=0.25).encode(
            x=alt.X("x0:Q", **across),
            x2="x1:Q",
            y=alt.Y("y0:Q", **down),
            y2="y1:Q",
            color=alt.Color("colour:N", scale=None),
        ),
        box.mark_text(fontSize=14).encode(text="text:N", **place),
        chart_of(pd.DataFrame(notes, columns=["x", "y", "text"]))
        .mark_text(fontSize=14, fontWeight="bold")
        .encode(text="text:N", **place),
    ).properties(width=780, height=240)
    return titled(
        chart,
        "Each box keeps some mass, and frees the rest to a mixture of the boxes below",
        "Diagram of three levels of contexts",
        "Each line is a cell of W.",
    )


def learning_curve(model: PartialLowRank, baseline: float) -> Chart:
    """Return each restart's validation perplexity by iteration."""
    history = model.history_
    curves = pd.DataFrame(
        {
            "x": history["iteration"],
            "value": np.exp(history["valid"]),
            "series": [f"Partial Low-Rank, restart {r}" for r in history["restart"]],
        }
    )
    flat = tidy([0, history["iteration"].max()], {"Kneser-Ney": [baseline] * 2})
    return lines(
        pd.concat([curves, flat]),
        ("x", "iteration"),
        ("value", _PERPLEXITY),
        "Every restart passes Kneser-Ney within a few iterations",
        series="series",
        dashed=["Kneser-Ney"],
        points=False,
        size=(480, 250),
    )


def two_updates(curves: pd.DataFrame) -> Chart:
    """Return training and validation perplexity under both updates."""
    names = curves["update"].map(
        {"published": "as printed", "leave-one-out": "leave-one-out Partial Low-Rank"}
    )
    charts = [
        lines(
            curves.assign(value=np.exp(curves[part]), name=names)[curves["iteration"] > 2],
            ("iteration", "iteration"),
            ("value", "perplexity"),
            title,
            series="name",
            points=False,
            size=(320, 220),
            legend="bottom",
        )
        for part, title in (("train", "Training text"), ("valid", "Validation text"))
    ]
    return panels(
        charts,
        "The printed update fits the training text better, and new text worse",
        provenance(curves),
        share_legend=True,
    )


def fit_explorer(data: Splits, tokens: int = 150_000) -> Explorer:
    """Return a button that fits trigrams to part of the text with the chosen settings."""
    train, vocabulary, valid = (
        data.train.head(tokens),
        data.train.vocabulary(),
        data.valid.head(30_000),
    )
    scores = {"Kneser-Ney": KneserNey(3).fit(train, vocabulary).perplexity(valid)}

    def draw(m2: int, m3: int, restarts: int, update: str) -> Chart:
        name = f"({m2}, {m3}) × {restarts}, {update}"
        if name not in scores:
            model = PartialLowRank(3, (m2, m3), iterations=30, restarts=restarts, update=update)
            scores[name] = model.fit(train, vocabulary).perplexity(valid)
        tried = pd.DataFrame(
            {
                "fit": list(scores),
                "value": list(scores.values()),
                "method": ["Kneser-Ney"] + ["Partial Low-Rank"] * (len(scores) - 1),
            }
        )
        return bars(
            tried,
            "fit",
            ("value", _PERPLEXITY),
            f"Your best so far is {about(min(scores.values()))}",
            series="method",
            subtitle=f"Trigrams on {train.n_tokens:,} tokens. Each fit adds a bar.",
            number=".1f",
        )

    return Explorer(
        draw,
        "Fit",
        m2=slider("Bigram rank", (1, 2, 4, 8, 16, 32), 16),
        m3=slider("Trigram rank", (1, 2, 4, 8), 2),
        restarts=slider("Restarts", (1, 2, 4)),
        update=choice("Update", ("leave-one-out", "published")),
    )


def gain_explorer(model: Model, rival: Model, text: Corpus) -> Explorer:
    """Return the mean gain in log probability over the rival, for several ways to group the tokens."""
    match, words = rival.table_.match(text), pd.Series(text.tokens())
    gain = pd.Series(model.log_probs(text) - rival.log_probs(text))
    seen = rival.table_[1].count[match.words]
    previous = words.shift(fill_value="</s>").replace("</s>", "<s>")
    groupings = {
        "longest n-gram seen in training": pd.Series(match.hit_length).map(lambda n: f"{n}-gram"),
        "count of the word": pd.cut(
            seen,
            [-1, 10, 100, 1000, 10_000, np.inf],
            labels=["up to 10", "to 100", "to 1,000", "to 10,000", "more"],
        ),
        "the word": words.where(words.isin(words.value_counts().index[:12])),
        "the word before": previous.where(previous.isin(previous.value_counts().index[:12])),
    }
    summaries = {
        name: gain.groupby(groups, observed=True).agg(["mean", "size"])
        for name, groups in groupings.items()
    }

    def draw(by: str) -> Chart:
        rows = summaries[by]
        frame = pd.DataFrame(
            {
                "group": [
                    f"{name} ({size / len(gain):.0%} of tokens)"
                    for name, size in rows["size"].items()
                ],
                "gain": rows["mean"].to_numpy(),
            }
        )
        title = (
            f"The mean gain is {about(gain.mean(), 2)} nats a token, "
            f"yet {about(100 * (gain < 0).mean(), 0)}% of tokens lose"
        )
        return bars(
            frame,
            "group",
            ("gain", "gain over Kneser-Ney (nats a token)"),
            title,
            colour=RED,
            number="+.2f",
        )

    question = "The model is better on the whole. What share of the tokens does it predict worse than Kneser-Ney does?"
    guess = Guess(question, round(100 * (gain < 0).mean()))
    return Explorer(draw, by=choice("Group tokens by", groupings)).after(guess)


def ablation(results: pd.DataFrame) -> pd.DataFrame:
    """Return each row's mean over the seeds, and the range of its test perplexity."""
    rows = results.groupby("change", sort=False)
    table = (
        rows[["valid", "test"]].mean().assign(lowest=rows["test"].min(), highest=rows["test"].max())
    )
    table.attrs = results.attrs
    return table


def beside_the_paper(ours: dict[str, float], note: str) -> Chart:
    """Return the paper's Table 1 with our figures among its rows."""
    theirs = paper_penn_treebank()
    rows = pd.concat(
        [
            theirs.assign(method="the paper's: " + theirs["method"], source="the paper's"),
            pd.DataFrame(
                {
                    "method": [f"ours: {name}" for name in ours],
                    "test": list(ours.values()),
                    "source": "Partial Low-Rank",
                }
            ),
        ]
    )
    return bars(
        rows.sort_values("test", ascending=False),
        "method",
        ("test", "test perplexity"),
        "Counts pass the feed-forward networks, but not the LSTM",
        series="source",
        subtitle=note,
        number=".0f",
        width=420,
    )


check = Checker(
    handed_down=[
        Case(
            np.array([5.0, 1.0, 0.4]),
            np.array([[1.0, 0.0], [0.5, 0.5], [0.0, 1.0]]),
            gives=[1.5, 0.9],
        ),
        Case(np.array([7.0, 2.0]), np.array([[1.0], [1.0]]), gives=[2.0]),
    ],
    honest_vote=[
        Case(np.array([0.9, 0.1]), np.array([0.9, 0.1]), np.array([0.9, 0.1]), gives=[0.5, 0.5]),
        Case(
            np.array([1.0, 0.0]), np.array([1.0, 1.0]), np.array([1.0, 0.5]), gives=[1 / 7, 6 / 7]
        ),
    ],
    averaging_gain=[
        Case(np.array([[0.1, 0.4], [0.4, 0.1]]), gives=np.log(1.25)),
        Case(np.array([[0.2, 0.3], [0.2, 0.3]]), gives=0.0),
    ],
)

check.knows(
    handed_down={
        "An n-gram hands down at most 1, whatever its count.": lambda counts, split: counts @ split,
        "A soft count under 1 hands down only itself.": lambda counts, split: split.sum(axis=0),
    },
    honest_vote={
        "The n-gram's own vote is still in the counts.": lambda vote, w, h: scaled(
            (w + 0.5) * (h + 0.5)
        ),
        "Take the vote out of both counts, not only of W's.": lambda vote, w, h: scaled(
            (w - vote + 0.5) * (h + 0.5)
        ),
        "A vote must sum to one.": lambda vote, w, h: (w - vote + 0.5) * (h - vote + 0.5),
    },
    averaging_gain={
        "Average over the restarts, axis 0, not over the tokens.": lambda p: (
            np.log(p.mean(axis=1)).mean() - np.log(p).mean()
        ),
        "That is the gain on all the tokens. Return it for one.": lambda p: (
            np.log(p.mean(axis=0)) - np.log(p).mean(axis=0)
        ).sum(),
    },
)
