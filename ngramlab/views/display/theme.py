"""One look for every chart: large dark text on white, and a fixed colour for each method."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

INK = "#1f2328"
GREY = "#8c8c8c"

# From the palettes of Okabe and Ito and of Paul Tol, made for colour-blind readers. There are
# more methods than safe colours, so line charts give each a shape of point as well.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"
INDIGO = "#332288"
WINE = "#882255"
ROSE = "#CC6677"
PALETTE = (BLUE, ORANGE, GREEN, RED, PINK, SKY, INDIGO, WINE, "#999933", "#44AA99")

# A series takes the colour of the longest of these names that its own name contains.
METHOD_COLOURS = {
    "maximum likelihood": GREY,
    "add-": ORANGE,
    "Good-Turing": GREEN,
    "contextual Good-Turing": "#117733",
    "Katz": "#999933",
    "absolute discounting": SKY,
    "absolute discounting, interpolated": "#7766CC",
    "Jelinek-Mercer": "#AA4499",
    "Witten-Bell": "#44AA99",
    "Stupid Backoff": "#6b5b3e",
    "Kneser-Ney": BLUE,
    "add-1/2 low rank": WINE,
    "discounted low rank": PINK,
    "naive add-1/2 low rank": "#117733",
    "naive discounted low rank": "#999999",
    "power low rank": INDIGO,
    "Partial Low-Rank": RED,
    "blend of views": "#7A2E00",
    "product": WINE,
    "GPT-2": ROSE,
    "truth": INK,
    "held-out": INK,
    "bound": INK,
    "the oracle": INK,
    "the paper's": GREY,
    "as printed": GREY,
    "your ": INK,
    "Turing's formula": GREY,
}

# Every colour is given, or JupyterLab would put its dark theme's white text on this white ground.
CONFIG: dict[str, Any] = {
    "background": "white",  # For a dark theme, web/lab/dark.css inverts the whole chart.
    "padding": 12,
    "font": "Helvetica, Arial, sans-serif",
    "view": {"stroke": None},
    "title": {
        "fontSize": 16,
        "anchor": "start",
        "color": INK,
        "subtitleFontSize": 13,
        "subtitleColor": "#57606a",
        "offset": 10,
    },
    "axis": {
        "labelFontSize": 13,
        "titleFontSize": 14,
        "titleFontWeight": "normal",
        "gridColor": "#ececec",
        "domainColor": "#888888",
        "tickColor": "#888888",
        "labelColor": INK,
        "titleColor": INK,
        "labelLimit": 280,
    },
    "legend": {
        "labelFontSize": 13,
        "titleFontSize": 13,
        "labelLimit": 260,
        "symbolSize": 110,
        "labelColor": INK,
        "titleColor": INK,
    },
    "header": {"labelFontSize": 14, "titleFontSize": 14, "labelColor": INK, "titleColor": INK},
    "text": {"fontSize": 13, "color": INK},
    "mark": {"color": BLUE},
    "range": {"category": list(PALETTE)},
}


def colours(names: Iterable[object]) -> list[str]:
    """Return a colour for each series: its method's, or else the next that is free.

    >>> colours(["Kneser-Ney, order 3", "something else"]) == [BLUE, ORANGE]
    True
    """
    known = []
    for name in map(str, names):
        method = max((m for m in METHOD_COLOURS if m in name), key=len, default=None)
        known.append(METHOD_COLOURS[method] if method else None)
    free = cycle(colour for colour in PALETTE if colour not in known)
    return [colour or next(free, GREY) for colour in known]
