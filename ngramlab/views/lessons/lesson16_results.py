"""Lesson 16's charts of recorded results, and the page that closes the course."""

import pandas as pd

from ngramlab.experiments.leaderboards import full_name
from ngramlab.views import Sketch
from ngramlab.views.display.chart import Chart
from ngramlab.views.display.claims import finding
from ngramlab.views.display.theme import BLUE, GREY, INK, METHOD_COLOURS, RED
from ngramlab.views.pictures.charts import bars
from ngramlab.views.pictures.tables import provenance

# The record's name for each step, and the reader's.
_STEPS = {
    "none": "no memory",
    "recent words": "a plain cache",
    "each where its kind is due": "weighted by class",
    "and recent phrases": "and recent phrases",
    "and recalled passages": "and similar passages",
}
_PUBLISHED = {
    "Kneser-Ney, cache (Mikolov)": 125.7,
    "best with no network (Mikolov)": 108.7,
    "medium LSTM (Zaremba)": 82.7,
    "LSTM, cache (Grave)": 72.1,
}
_WINDOW_LSTM = 103  # as Towards Competitive N-gram Smoothing reports it
_PAPERS = "the paper's"
_KEY = {
    "Kneser-Ney": BLUE,
    "built on Partial Low-Rank": RED,
    "other methods of the course": GREY,
    "published figures": INK,
}
_COLOURS = {
    "Kneser-Ney": BLUE,
    "Partial Low-Rank": RED,
    "blend of views": RED,
    "product": METHOD_COLOURS["product"],
    _PAPERS: INK,
}
_LONGEST = 260  # the perplexity at which a bar is cut short
_PIXELS = 0.6  # for each unit of perplexity
_ROW = 19  # pixels, few enough for the leaderboard to be read on a slide


def ablation(results: pd.DataFrame, model: str) -> Chart:
    """Return one model's recorded test perplexity, as one part of the memory after another is added."""
    rows = results[(results["model"] == model) & results["memory"].isin(list(_STEPS))]
    return bars(
        rows.replace({"memory": _STEPS}),
        "memory",
        ("test", "test perplexity"),
        finding(
            f"Every step lowers the perplexity of {model}", rows["test"].is_monotonic_decreasing
        ),
        series="model",
        subtitle=provenance(results),
        number=".1f",
    )


def _with_memory(results: pd.DataFrame) -> pd.DataFrame:
    """Return our models with memory, and published ones that also see past the sentence."""
    ours = results[results["memory"] == "and recalled passages"]
    rows = [(f"{row.model}, memory", row.test, row.model) for row in ours.itertuples()]
    rows += [(name, figure, _PAPERS) for name, figure in _PUBLISHED.items()]
    return pd.DataFrame(rows, columns=["name", "perplexity", "model"]).sort_values("perplexity")


def beside_the_networks(results: pd.DataFrame) -> Chart:
    """Return our models with memory among published ones, which are grey."""
    return bars(
        _with_memory(results),
        "name",
        ("perplexity", "test perplexity"),
        "Counts with memory, beside published models",
        series="model",
        subtitle=provenance(results),
        number=".1f",
    )


def final_leaderboard(
    scores: pd.DataFrame, memory: pd.DataFrame | None = None, products: pd.DataFrame | None = None
) -> Chart:
    """Return every method at its better order, and beside them the results with `memory`.

    `products` adds lesson 19's best model to each side, and the LSTM that has the same window.
    """
    best = scores.dropna(subset="cross_entropy").sort_values("perplexity").drop_duplicates("model")
    best = best[best["perplexity"] < float("inf")]
    best["name"] = [f"{full_name(row.model)} ({row.order})" for row in best.itertuples()]
    ranked = None if memory is None else _with_memory(memory)
    key = _KEY
    if products is not None:
        figures = products[products["model"] != "product"].set_index("reach")["test"]
        lstm = ("LSTM, as published (5)", _WINDOW_LSTM, _PAPERS)
        best = _with_rows(best, ("product of experts (5)", figures["window"], "product"), lstm)
        ranked = _with_rows(ranked, ("product of experts, memory", figures["memory"], "product"))
        key = {"lesson 19": _COLOURS["product"]} | key

    sketch = Sketch(860, _ROW * len(best) + 58)
    _draw_ranking(sketch, 235, "Inside a window (the better of orders 2 and 5)", best)
    title = f"Inside the window, counts reach a test perplexity of {_our_lowest(best):.1f}"
    if ranked is not None:
        _draw_ranking(sketch, 690, "Reading the whole text in order", ranked)
        title += f", and with memory {_our_lowest(ranked):.1f}"
    commands = [each.attrs["command"] for each in (memory, products) if each is not None]
    sketch.key(0, sketch.height - 10, key)
    return sketch.chart(title, "Leaderboard", ",\nand ".join([provenance(scores), *commands]))


def _with_rows(ranking: pd.DataFrame | None, *rows: tuple[str, float, str]) -> pd.DataFrame:
    more = pd.DataFrame(rows, columns=["name", "perplexity", "model"])
    return pd.concat([ranking, more]).sort_values("perplexity")


def _our_lowest(ranking: pd.DataFrame) -> float:
    return ranking["perplexity"][ranking["model"] != _PAPERS].min()


def _draw_ranking(sketch: Sketch, left: float, heading: str, rows: pd.DataFrame) -> None:
    """Draw a labelled bar for each row, starting at `left`."""
    sketch.text(left, 8, heading, "center", bold=True)
    for i, (name, perplexity, model) in enumerate(rows[["name", "perplexity", "model"]].to_numpy()):
        y = 32 + _ROW * i
        length = _PIXELS * min(perplexity, _LONGEST)
        sketch.text(left - 6, y, name, "right")
        sketch.box(left, y - 7.5, length, 15, _COLOURS.get(model, GREY))
        sketch.text(left + length + 5, y, f"{perplexity:.1f}")
        if perplexity > _LONGEST:
            sketch.box(left + length - 44, y - 8.5, 28, 17, "white")
            sketch.text(left + length - 30, y, "cut", "center")
