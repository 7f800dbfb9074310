"""Lesson 16's picture of where each memory looks when it predicts a word."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from ngramlab._support.arrays import IntArray
from ngramlab.data.vocabulary import END, START
from ngramlab.models.memory.cache import Cache
from ngramlab.views import Explorer, Sketch, about, text_area
from ngramlab.views.display.chart import Chart
from ngramlab.views.display.theme import GREEN, GREY, INK
from ngramlab.views.pictures.sketch import text_width
from ngramlab.views.pictures.words import (
    UNKNOWN_COLOUR,
    UNKNOWN_TIP,
    is_unknown,
    running_tokens,
    unknown_note,
)

_WIDTH = 720
_ROW = 86  # the height of one memory's part of the picture
_GAP = 10  # between tokens
_EARLIER = 130  # the room for what stands for the tokens that do not fit
_QUOTED = 3  # places in the training text


def arcs_explorer(model: Cache, lines: Sequence[str]) -> Explorer:
    """Return arcs from a typed text's last word to the places that each memory predicts it from."""
    training = model.text_[model.text_ < len(model.vocabulary)]

    def draw(text: str) -> Chart | str:
        tokens = running_tokens(model, text)
        if len(tokens) < 2:
            return "Type at least two words."
        *past, word = tokens
        if is_unknown(model, word):
            return (
                f"{unknown_note(model, [word])}\nA memory cannot tell one such word from another, "
                "so end the text with a word that the model knows."
            )
        recalled = _recalled(model, past)
        if recalled is None:
            return "This picture needs a Cache with all three memories, and no window."
        half_life, words, phrases, passages = recalled
        plain = words.assign(probability=words["count"] / words["count"].sum())
        rows = {
            f"The plain cache, with a {half_life}, gives {_given(plain, word):.2f}": plain,
            f"Recent words, weighted by class, give {about(_given(words, word), 2)}": words,
            f"Recent phrases, after “{past[-1]}”, give {_given(phrases, word):.2f}": phrases,
        }
        sketch = Sketch(_WIDTH, 4 * _ROW)
        for row, (heading, places) in enumerate(rows.items()):
            sketch.text(0, row * _ROW + 8, heading, bold=True)
            _draw_text(sketch, row * _ROW + 70, model, tokens, places)
        _draw_passages(sketch, model.vocabulary.words, training, tokens, passages)
        key = "A thicker arc carries more probability. The green arcs lead to the right word."
        return sketch.chart(
            f"The probability that each memory gives to “{word}”",
            "Arcs to earlier places",
            f"{key}\n{unknown_note(model, past)}",
        )

    examples = {
        "ending in “but the bank”": [*lines[:-1], "but the bank"],
        "ending in “but mr. smith”": [*lines[:-1], "but mr. smith"],
    }
    return Explorer(draw, text=text_area("Text", lines, examples))


def _recalled(
    model: Cache, past: Sequence[str]
) -> tuple[str, pd.DataFrame, pd.DataFrame, pd.DataFrame] | None:
    """Return the words' half-life, and what the first source of each memory counts after `past`."""
    context = [START]
    for token in past:
        context += [END, START] if token == END else [token]
    sources = model.explain(END, context).levels
    rows = []
    for memory, order in (("words", 1), ("phrases", 2), ("passages", 2)):
        found = sources.index[
            sources["context"].str.startswith(memory) & (sources["order"] == order)
        ]
        if not len(found):
            return None
        rows.append(found[0])
    half_life = sources["context"][rows[0]].partition(", ")[2].replace(" ", " of ")
    words, phrases, passages = (model.recall(context, row) for row in rows)
    return half_life, words, phrases, passages


def _given(places: pd.DataFrame, word: str) -> float:
    return places["probability"][places["word"] == word].sum()


def _draw_text(
    sketch: Sketch, y: float, model: Cache, tokens: Sequence[str], places: pd.DataFrame
) -> None:
    """Write the tokens in a line, with an arc from the last to each place that has a share.

    The tokens that do not fit are gathered at the left, and their arcs end there.
    """
    widths = np.array([min(text_width(token), _EARLIER) + _GAP for token in tokens])
    room = _WIDTH if widths.sum() <= _WIDTH else _WIDTH - _EARLIER
    first = len(tokens) - int((widths[::-1].cumsum() <= room).sum())
    middles = np.full(len(tokens), _EARLIER / 2 - _GAP)
    middles[first:] = _WIDTH - room + widths[first:].cumsum() - widths[first:] / 2
    if first:
        sketch.text(0, y, f"({first:,} earlier) …", colour=INK)
    for token, x in zip(tokens[first:-1], middles[first:], strict=False):
        sketch.text(x, y, token, "center", limit=_EARLIER)
        if is_unknown(model, token):
            width = min(text_width(token), _EARLIER) + 6
            sketch.box(x - width / 2, y - 9, width, 18, UNKNOWN_COLOUR, tip=UNKNOWN_TIP)
    sketch.text(middles[-1], y, tokens[-1], "center", GREEN, bold=True)
    ends = [middles[places["place"]], (places["word"] == tokens[-1]).to_numpy()]
    for (x, is_right), share in places["probability"].groupby(ends).sum().items():
        if share > 0.002:
            height = 12 + 32 * (middles[-1] - x) / middles[-1]
            if x < _WIDTH - room and is_right:  # Two arcs end at the earlier tokens.
                height -= 8
            colour = GREEN if is_right else GREY
            _draw_arc(sketch, (x, y - 10), (middles[-1], y - 10), height, share, colour)


def _draw_arc(
    sketch: Sketch,
    start: tuple[float, float],
    end: tuple[float, float],
    height: float,
    share: float,
    colour: str,
) -> None:
    angles = np.linspace(0, np.pi, 15)
    along = (1 - np.cos(angles)) / 2
    xs = start[0] + along * (end[0] - start[0])
    ys = start[1] + along * (end[1] - start[1]) - height * np.sin(angles)
    for (x, y), (x2, y2) in pairwise(zip(xs, ys, strict=True)):
        sketch.line(x, y, x2, y2, colour, 0.4 + 8 * share)


def _draw_passages(
    sketch: Sketch,
    vocabulary: Sequence[str],
    training: IntArray,
    tokens: Sequence[str],
    places: pd.DataFrame,
) -> None:
    """Quote the places in the training text that count for most after the same word."""
    top = 3 * _ROW
    prob = _given(places, tokens[-1])
    heading = f"Similar passages of the training text, after “{tokens[-2]}”, give {prob:.2f}"
    sketch.text(0, top + 8, heading, bold=True)
    sketch.text(_WIDTH - 90, top + 53, tokens[-1], colour=GREEN, bold=True, limit=90)
    for row, best in enumerate(places.nlargest(_QUOTED, "probability").itertuples()):
        y = top + 32 + 21 * row
        before = (vocabulary[i] for i in training[max(best.place - 7, 0) : best.place])
        colour = GREEN if best.word == tokens[-1] else GREY
        sketch.text(400, y, " ".join(before), "right", INK, limit=400)
        sketch.text(405, y, best.word, bold=True)
        start = (415 + text_width(best.word), y)
        _draw_arc(sketch, start, (_WIDTH - 96, top + 53), 0, best.probability, colour)
