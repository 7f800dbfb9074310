"""The course's one picture of smoothing: mass leaves the seen words, is pooled, and lands again."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ngramlab.views.display.chart import Chart
from ngramlab.views.display.theme import BLUE, GREY, INK, ORANGE
from ngramlab.views.pictures.sketch import Sketch

_ROW = 22
_CLOSE_ROW = 18  # for more than _MANY_WORDS, so that the picture still fits a slide
_MANY_WORDS = 13
_BAR = 190
_LEFT = 95
_POOL = 385
_RIGHT = 485  # pixels


def transfer(
    words: Sequence[str],
    counted: ArrayLike,
    kept: ArrayLike,
    smoothed: ArrayLike,
    title: str,
    subtitle: str = "",
    *,
    marked: str | None = None,
) -> Chart:
    """Draw one context's probabilities before and after smoothing, and the mass that moves.

    Parameters
    ----------
    words : sequence of str
        The words. If they are only some of the vocabulary, a last stream goes to the rest. A gloss,
        as in "word: gloss", is shown on the right only.
    counted : array-like
        Each word's maximum likelihood estimate.
    kept : array-like
        The part of that estimate which the word keeps.
    smoothed : array-like
        Each word's smoothed probability, which includes what it keeps.
    title : str
        The title, which should state the finding.
    subtitle : str, default=""
        A line of smaller text under the title.
    marked : str, default=None
        A word to write in bold.

    Returns
    -------
    Chart
        The chart, which draws itself in a notebook.

    Examples
    --------
    >>> transfer(["fox", "hen"], [1, 0], [0.5, 0], [0.75, 0.25], "Half is freed")
    Bars before and after smoothing, joined by streams: Half is freed
    """
    before, stays, after = (np.asarray(shares, float) for shares in (counted, kept, smoothed))
    given = np.maximum(before - stays, 0)
    received = np.maximum(after - stays, 0)
    rest = float(1 - after.sum()) if after.sum() < 0.9999 else 0.0
    received = np.append(received, rest)
    scale = _BAR / max(before.max(), after.max())
    row = _ROW if len(words) <= _MANY_WORDS else _CLOSE_ROW
    bottom = 28 + row * (len(words) + bool(rest))
    sketch = Sketch(790, bottom + 26)
    middle = (28 + bottom) / 2
    sketch.text(_LEFT, 10, "counted", bold=True)
    sketch.text(_POOL, 10, f"freed: {received.sum():.0%}", "center", bold=True)
    sketch.text(_RIGHT, 10, "smoothed", bold=True)
    # Each stream has a place of its own in the pool, so that together they fill it.
    thick = min(64, bottom - 40)
    inflow, outflow = (
        middle + thick * (np.cumsum(flow) - flow / 2 - flow.sum() / 2) for flow in (given, received)
    )
    sketch.box(_POOL - 7, middle - thick * received.sum() / 2, 14, thick * received.sum(), ORANGE)
    for i, word in enumerate(words):
        y = 28 + row * (i + 0.5)
        bold = word == marked
        ink = INK if before[i] else GREY
        sketch.text(
            _LEFT - 8, y, word.partition(": ")[0], "right", ink, bold=bold, limit=_LEFT - 10
        )
        end = sketch.stack(_LEFT, y - 8, (scale * stays[i], scale * given[i]), 16, (BLUE, ORANGE))
        sketch.stream(end, y, _POOL - 7, inflow[i], thick * given[i], ORANGE)
        sketch.stream(_POOL + 7, outflow[i], _RIGHT, y, thick * received[i], ORANGE)
        end = sketch.stack(
            _RIGHT, y - 8, scale * np.array([received[i], stays[i]]), 16, (ORANGE, BLUE)
        )
        sketch.text(end + 6, y, f"{after[i]:.1%} · {word}", bold=bold, limit=790 - end)
    if rest:
        sketch.stream(_POOL + 7, outflow[-1], _RIGHT, bottom - row / 2, thick * rest, ORANGE)
        sketch.text(_RIGHT + 6, bottom - row / 2, f"{rest:.1%} · all the others together")
    sketch.key(_LEFT, bottom + 16, {"kept": BLUE, "freed, and handed on": ORANGE})
    sketch.text(_RIGHT, bottom + 16, "Those in grey were not seen here.", colour=GREY)
    return sketch.chart(title, "Bars before and after smoothing, joined by streams", subtitle)
