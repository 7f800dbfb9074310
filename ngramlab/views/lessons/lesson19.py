"""Lesson 19, multiplying models."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ngramlab.models.base import Model
from ngramlab.models.product import log_linear
from ngramlab.views import Explorer, Guess, choice, needs, slider, stepper, table, text_box
from ngramlab.views.display.chart import Chart, panels
from ngramlab.views.display.claims import finding
from ngramlab.views.display.theme import BLUE, GREY, METHOD_COLOURS, RED
from ngramlab.views.exercises.lesson19 import check as check
from ngramlab.views.lessons.lesson16_results import final_leaderboard as final_leaderboard
from ngramlab.views.pictures.charts import bars, lines_of
from ngramlab.views.pictures.tables import Table, provenance
from ngramlab.views.pictures.words import (
    as_known,
    notes,
    shortened,
    unknown_note,
    word_bars,
)

_PRODUCT = METHOD_COLOURS["product"]
_CONTEXTS = ("solve the", "filed a", "raise its")  # for a page with no kernel
_WEIGHTS = (0, 0.25, 0.5, 0.75, 1)


def _weighted_mean(probs: np.ndarray, weights: Sequence[float]) -> np.ndarray:
    """Return the mixture whose weights are in this proportion, or equal if they are all zero."""
    return np.average(probs, axis=0, weights=weights if any(weights) else None)


def toy_explorer(toy: pd.DataFrame) -> Explorer:
    """Return two experts, which are rows of probabilities, with their sum and their product."""
    probs = toy.to_numpy(float)
    needs(
        "two rows of probabilities that are above zero and add up to 1",
        len(toy) == 2 and (probs > 0).all() and np.allclose(probs.sum(axis=1), 1),
    )
    words = list(toy.columns)

    def multiplied(first: float, second: float) -> np.ndarray:
        return probs[0] ** first * probs[1] ** second

    def draw(first: float, second: float) -> Chart:
        product = multiplied(first, second)
        shown = [
            (toy.index[0], probs[0], GREY),
            (toy.index[1], probs[1], GREY),
            ("their sum", _weighted_mean(probs, (first, second)), BLUE),
            ("their product", product / product.sum(), _PRODUCT),
        ]
        charts = [
            bars(
                pd.DataFrame({"word": words, "probability": values}),
                "word",
                ("probability", "probability"),
                name,
                colour=colour,
                number=".0%",
                limit=1,
                width=125,
            )
            for name, values, colour in shown
        ]
        note = f"Each is scaled to add up to 1. The product is divided by Z = {product.sum():.3g}."
        return panels(charts, "The sum and the product of two experts", note)

    plain = multiplied(1, 1)
    best = plain.argmax()
    guess = Guess(
        f"The average of the two rows gives “{words[best]}” {probs[:, best].mean():.0%}. "
        "What does it get if we multiply the rows, and scale the result to add up to 1?",
        100 * plain[best] / plain.sum(),
    )
    stops = (*_WEIGHTS, 1.5, 2)
    return Explorer(
        draw,
        first=slider("First weight", stops, 1, keep=(0, 2)),
        second=slider("Second weight", stops, 1, keep=(0, 2)),
    ).after(guess)


def _likeliest(probs: pd.Series) -> pd.DataFrame:
    top = probs.nlargest(8)
    return pd.DataFrame({"word": top.index, "probability": top.to_numpy()})


def context_explorer(experts: Mapping[str, Model], context: str) -> Explorer:
    """Return the likeliest words under the sum of the first two experts, and the product of all three."""
    needs("three experts", len(experts) == 3)
    models = list(experts.values())
    product_model = log_linear(models)  # this refuses experts whose vocabularies differ
    words = product_model.vocabulary.words

    def draw(context: str, near: float, far: float, unigram: float) -> Chart:
        typed = as_known(models[0], context).split()
        probs = np.array([model.distribution(typed)[list(words)] for model in models])
        product = np.exp(np.array([near, far, unigram]) @ np.log(probs))
        tops = {
            "sum of the two experts": pd.Series(_weighted_mean(probs[:2], (near, far)), words),
            "product, with the unigram": pd.Series(product / product.sum(), words),
        }
        used = "The experts use only the last two words." if len(typed) > 2 else ""
        return panels(
            word_bars({name: _likeliest(p) for name, p in tops.items()}, (BLUE, _PRODUCT), 220),
            f"The likeliest words after “{shortened(' '.join(typed[-2:]), 40)}”",
            notes(unknown_note(models[0], typed[-2:]), used),
        )

    return Explorer(
        draw,
        context=text_box("Context (two words)", context, _CONTEXTS),
        near=slider("One back", _WEIGHTS, 1, keep=(0.5,)),
        far=slider("Two back", _WEIGHTS, 1, keep=(0.5,)),
        unigram=slider("Unigram", (-1.5, -1, -0.5, 0), 0, keep=(-1.5, -1)),
    )


def steps_explorer(names: Sequence[str], history: Sequence[Sequence[np.ndarray]]) -> Explorer:
    """Return a fit, step by step. `history` holds each step's weights, observed and expected."""
    weights, observed, expected = np.swapaxes(history, 0, 1)
    steps = range(len(history))
    paths = dict(zip(names, weights.T, strict=True))

    def draw(step: int) -> tuple[Chart, Table]:
        chart = lines_of(
            steps,
            paths,
            ("step", "weight"),
            "Each weight moves by observed minus expected",
            at=step,
            size=(480, 150),
        )
        columns = {
            "expert": names,
            "weight": weights[step],
            "observed": observed[step],
            "expected": expected[step],
            "gradient": observed[step] - expected[step],
        }
        return chart, table(columns, 2)

    return Explorer(draw, step=stepper("Step", steps))


def gains(results: pd.DataFrame) -> Chart:
    """Return recorded perplexities of some models, alone and combined with the same experts."""
    by_form = results.pivot(index="model", columns="form", values="test")
    named = results.assign(name=results["model"] + ", " + results["form"])
    return bars(
        named.assign(paint=named["model"].mask(named["form"] == "product", "product")),
        "name",
        ("test", "test perplexity"),
        finding(
            "The same experts help more when they are multiplied",
            (by_form["product"] < by_form["mixture"]).all(),
        ),
        series="paint",
        subtitle=provenance(results),
        number=".1f",
    )


def _nearest(vectors: pd.DataFrame, word: str) -> pd.DataFrame:
    """Return the words whose rows have the largest cosine with that of `word`."""
    unit = vectors.div(np.linalg.norm(vectors, axis=1), axis=0)
    top = (unit @ unit.loc[word]).drop(word).nlargest(6)
    return pd.DataFrame({"word": top.index, "cosine": top.to_numpy()})


def neighbours_explorer(vectors: pd.DataFrame, W: pd.DataFrame, words: Sequence[str]) -> Explorer:
    """Return the words nearest to a chosen one, by a network's vectors and by the rows of W."""
    shared = vectors.index.intersection(W.index)
    needs("words of the small vocabulary", len(words) and set(words) <= set(shared))
    spaces = {
        "by the network's vectors": (vectors.loc[shared], _PRODUCT),
        "by Partial Low-Rank's W": (W.loc[shared], RED),
    }

    def draw(word: str) -> Chart:
        charts = [
            bars(
                _nearest(rows, word),
                "word",
                ("cosine", "cosine similarity"),
                name,
                colour=colour,
                number=".2f",
                limit=1,
                width=220,
            )
            for name, (rows, colour) in spaces.items()
        ]
        return panels(charts, f"The words most like “{word}”")

    return Explorer(draw, word=choice("Word", words))
