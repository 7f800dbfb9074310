"""Lesson 09, Nested, on Penn Treebank."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ngramlab.data.corpus import Corpus
from ngramlab.datasets import Splits
from ngramlab.experiments import paper_penn_treebank
from ngramlab.models.base import Model
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.models.low_rank.partial.model import PartialLowRank
from ngramlab.views import Explorer, Guess, Sketch, about, choice, slider, stepper
from ngramlab.views.display.chart import Chart, panels
from ngramlab.views.display.theme import GREEN, INK, PINK
from ngramlab.views.exercises.exercise import scaled
from ngramlab.views.exercises.lesson09 import check as check
from ngramlab.views.pictures.charts import bars, heatmap, lines, tidy
from ngramlab.views.pictures.nesting import nesting as nesting
from ngramlab.views.pictures.nesting import route_explorer as route_explorer
from ngramlab.views.pictures.tables import number_of, provenance

_PERPLEXITY = "validation perplexity"


def echo_explorer(rounds: int = 8) -> Explorer:
    """Return one n-gram's responsibilities, round by round, under both updates."""

    def draw(turn: int, lean: float, others: int) -> Chart:
        sketch = Sketch(790, 62 + 22 * rounds)
        rest = np.array([0, others])
        ends = []
        for left, name, counts_itself in (
            (70, "Published: it counts itself", True),
            (440, "Leave-one-out", False),
        ):
            vote = np.array([lean, 1 - lean])
            sketch.text(left, 8, name, bold=True)
            for t in range(turn + 1):
                y = 22 + 22 * t
                sketch.stack(left, y, 280 * vote, 19, (GREEN, PINK))
                sketch.text(left + 286, y + 10, f"{vote[0]:.0%}")
                sketch.text(left - 8, y + 10, f"round {t}" if counts_itself else "", "right")
                last = vote
                echo = vote if counts_itself else np.zeros(2)
                vote = scaled((echo + rest + 0.5) * (0.25 * echo + 0.01))
            sketch.line(left + 140, 20, left + 140, 44 + 22 * rounds, INK, dashed=True)
            ends.append(last[0])
        sketch.key(70, sketch.height - 6, {"first factor": GREEN, "second factor": PINK})
        title = f"At round {turn} the first factor has {ends[0]:.0%} on the left, and {ends[1]:.0%} on the right"
        note = "Any other n-grams of the context belong to the second factor."
        if others:
            note = f"The context has {number_of(others, 'other n-gram')} in the second factor."
        return sketch.chart(title, "One n-gram split between two factors", note)

    return Explorer(
        draw,
        turn=stepper("Round", range(rounds + 1)),
        lean=slider("First split", (0.3, 0.4, 0.5, 0.55, 0.6, 0.8, 0.95), 0.6),
        others=slider("Other n-grams", (0, 1, 2, 5)),
    )


def sweeps_picture(history: Sequence[np.ndarray], classes: Sequence[str]) -> Chart:
    """Return each context's weight on the first factor, from the W that each sweep left."""
    contexts = [f"{name} {i}" for i, name in enumerate(classes, 1)]
    weights = pd.DataFrame(np.array(history)[:, :, 0].T, contexts)
    in_first = weights.iloc[:, -1].gt(0.5).groupby(list(classes)).mean()
    separated = sorted(in_first) == [0, 1]
    return heatmap(
        weights,
        "The two classes end up in different factors"
        if separated
        else "The classes are still mixed",
        names=("context", "sweeps done"),
        subtitle="Each cell is a context's weight on the first factor.",
        number=".2f",
        cell=(46, 20),
    )


def by_restarts(fits: pd.DataFrame) -> pd.DataFrame:
    """Return the test perplexity of one and two leave-one-out restarts, beside the paper's."""
    ours = fits.query("update == 'leave-one-out'")
    test = ours.pivot(index="ranks", columns="restarts", values="test").loc[["30", "18, 4"]]
    table = pd.DataFrame({"one fit": test[1], "two restarts": test[2], "the paper's": [131, 126]})
    table.attrs = fits.attrs
    return table


def learning_curve(model: PartialLowRank, baseline: float) -> Chart:
    """Return each restart's validation perplexity by iteration."""
    history = model.history_
    curves = pd.DataFrame(
        {
            "x": history["iteration"],
            "value": np.exp(history["valid"]),
            "series": [f"restart {r + 1}" for r in history["restart"]],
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
        {"published": "the paper's update", "leave-one-out": "leave-one-out Partial Low-Rank"}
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
        "The published update fits the training text better, and new text worse",
        provenance(curves),
        share_legend=True,
    )


def fit_explorer(data: Splits, tokens: int = 150_000) -> Explorer:
    """Return a button that fits trigrams to part of the text with the chosen settings."""
    train = data.train.head(tokens)
    vocabulary = data.train.vocabulary()
    valid = data.valid.head(30_000)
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
            f"The fit {name} gives {about(scores[name])}",
            series="method",
            subtitle=f"Trigrams on {train.n_tokens:,} tokens. Each fit adds a bar, named (ranks) × restarts.",
            number=".1f",
        )

    return Explorer(
        draw,
        "Fit",
        m2=slider("Bigram rank", (1, 2, 4, 8, 16, 32), 8, keep=[32]),
        m3=slider("Trigram rank", (1, 2, 4, 8), 2),
        restarts=slider("Restarts", (1, 2, 4)),
        update=choice("Update", ("leave-one-out", "published")),
    )


def gain_explorer(model: Model, rival: Model, text: Corpus) -> Explorer:
    """Return the mean gain in log probability over the rival, for several ways to group the tokens."""
    tokens = rival.surprisal(text)
    words = tokens["token"]
    gain = np.log(model.surprisal(text)["probability"] / tokens["probability"])
    seen = rival.table_[1].count[rival.table_.match(text).words]
    previous = words.shift(fill_value="</s>").replace("</s>", "<s>")

    def extremes(labels: pd.Series) -> pd.Categorical:
        means = (
            gain.groupby(labels).mean()[labels.value_counts() >= 30].sort_values(ascending=False)
        )
        kept = list(dict.fromkeys([*means.index[:6], *means.index[-6:]]))
        return pd.Categorical(labels.where(labels.isin(kept)), kept)

    groupings = {
        "longest seen n-gram": tokens["order"].map(lambda n: f"{n}-gram"),
        "count of the word": pd.cut(
            seen,
            [-1, 10, 100, 1000, 10_000, np.inf],
            labels=["up to 10", "11 to 100", "101 to 1,000", "1,001 to 10,000", "over 10,000"],
        ),
        "word": extremes(words),
        "previous word": extremes(previous),
    }
    summaries = {
        name: gain.groupby(groups, observed=True).agg(["mean", "size"])
        for name, groups in groupings.items()
    }

    def draw(by: str) -> Chart:
        rows = summaries[by]
        frame = pd.DataFrame(
            {
                "group": [f"{name} ({size:,} tokens)" for name, size in rows["size"].items()],
                "gain": rows["mean"].to_numpy(),
                "ahead": np.where(rows["mean"] > 0, "Partial Low-Rank", "Kneser-Ney"),
            }
        )
        title = (
            f"The mean gain is {about(gain.mean(), 2)} nats a token, "
            f"yet {about(100 * (gain < 0).mean(), 0)}% of tokens lose"
        )
        note = "A negative gain means that Kneser-Ney does better."
        if rows["size"].sum() < len(gain):
            note += " Only the best and the worst groups are shown."
        return bars(
            frame,
            "group",
            ("gain", "gain over Kneser-Ney (nats a token)"),
            title,
            series="ahead",
            subtitle=note,
            number="+.2f",
        )

    question = "The nested model is better overall. On what share of the tokens is it worse than Kneser-Ney?"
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
