"""A free drawing of boxes, lines, marks and words, for pictures of a mechanism.

Every sketch has the same layers, so a page redraws one by swapping its data.
"""

from collections.abc import Container, Iterable, Mapping
from typing import Any
from urllib.parse import urlencode

import pandas as pd

from ngramlab.views.display.chart import Chart, Spec, data_of, titled
from ngramlab.views.display.theme import GREY, INK

Sets = Mapping[str, object] | None  # controls by name, and the settings that a click gives them

_COLUMNS = {
    "area": ("x", "y", "y2", "stream", "colour"),
    "rect": ("x", "y", "x2", "y2", "opacity", "colour", "edge", "tip", "sets"),
    "rule": ("x", "y", "x2", "y2", "opacity", "width", "dash", "colour"),
    "point": ("x", "y", "size", "colour", "shape", "tip"),
    "text": ("x", "y", "size", "limit", "colour", "text", "align", "weight"),
}


class Sketch:
    """A canvas for a free drawing, measured in pixels from its top left corner.

    Streams are drawn first, and then boxes, lines, marks and text, whatever the order of the calls.

    Parameters
    ----------
    width, height : int
        The size of the canvas.

    Examples
    --------
    >>> sketch = Sketch(200, 40)
    >>> sketch.box(0, 0, 80, 20, "orange")
    >>> sketch.chart("One box", "A sketch")
    A sketch: One box
    """

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self._rows: dict[str, list[tuple[Any, ...]]] = {kind: [] for kind in _COLUMNS}

    def box(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        colour: str,
        opacity: float = 1,
        *,
        edge: str = "transparent",
        tip: str = "",
        sets: Sets = None,
    ) -> None:
        """Draw a rectangle.

        Parameters
        ----------
        x, y : float
            Its top left corner.
        width, height : float
            Its size.
        colour : str
            A CSS colour.
        opacity : float, default=1
            The opacity of its fill, from 0 to 1.
        edge : str, default="transparent"
            The colour of its outline.
        tip : str, default=""
            The tooltip.
        sets : dict, default=None
            The settings that a click on it, or a drag across it, gives to an explorer's controls,
            by their names. Give each as its control shows it, or as a number.
        """
        place = map(float, (x, y, x + width, y + height, opacity))
        self._rows["rect"].append((*place, colour, edge, tip, urlencode(sets or {})))

    def stack(
        self, x: float, y: float, widths: Iterable[float], height: float, colours: Iterable[str]
    ) -> float:
        """Draw boxes end to end, from left to right.

        Parameters
        ----------
        x, y : float
            The top left corner of the first box.
        widths : iterable of float
            The width of each box.
        height : float
            The height of them all.
        colours : iterable of str
            The colour of each box.

        Returns
        -------
        float
            The x at which the last box ends.
        """
        for width, colour in zip(widths, colours, strict=False):
            self.box(x, y, width, height, colour)
            x += width
        return x

    def line(
        self,
        x: float,
        y: float,
        x2: float,
        y2: float,
        colour: str = GREY,
        width: float = 1,
        *,
        opacity: float = 1,
        dashed: bool = False,
    ) -> None:
        """Draw a straight line.

        Parameters
        ----------
        x, y, x2, y2 : float
            Its two ends.
        colour : str, default=GREY
            A CSS colour.
        width : float, default=1
            Its thickness.
        opacity : float, default=1
            Its opacity, from 0 to 1.
        dashed : bool, default=False
            Whether it is dashed.
        """
        self._rows["rule"].append((*map(float, (x, y, x2, y2, opacity, width, dashed)), colour))

    def stream(self, x: float, y: float, x2: float, y2: float, width: float, colour: str) -> None:
        """Draw a pale ribbon that is horizontal at both ends.

        Parameters
        ----------
        x, y, x2, y2 : float
            The middles of its two ends.
        width : float
            Its thickness.
        colour : str
            A CSS colour.
        """
        rows = self._rows["area"]
        number = float(len(rows))
        for along, middle in ((0.0, y), (0.4, y), (0.6, y2), (1.0, y2)):
            edges = float(middle - width / 2), float(middle + width / 2)
            rows.append((x + along * (x2 - x), *edges, number, colour))

    def mark(
        self,
        x: float,
        y: float,
        colour: str,
        shape: str = "circle",
        size: float = 80,
        tip: str = "",
    ) -> None:
        """Draw a symbol.

        Parameters
        ----------
        x, y : float
            Its centre.
        colour : str
            A CSS colour.
        shape : str, default="circle"
            The name of one of Vega's symbols, or an SVG path that runs from -1 to 1.
        size : float, default=80
            Its area, in square pixels.
        tip : str, default=""
            The tooltip.
        """
        self._rows["point"].append((*map(float, (x, y, size)), colour, shape, tip))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        align: str = "left",
        colour: str = INK,
        *,
        size: float = 13,
        bold: bool = False,
        limit: float = 0,
    ) -> None:
        """Write one line of text.

        Parameters
        ----------
        x, y : float
            Its anchor. The line is centred on `y`.
        text : str
            What to write.
        align : {"left", "center", "right"}, default="left"
            Which part of the text is at `x`.
        colour : str, default=INK
            A CSS colour.
        size : float, default=13
            The size of the font.
        bold : bool, default=False
            Whether it is bold.
        limit : float, default=0
            The width at which it is cut short, or 0 for none.
        """
        weight = "bold" if bold else "normal"
        self._rows["text"].append((*map(float, (x, y, size, limit)), colour, text, align, weight))

    def chips(
        self, top: float, chips: Iterable[tuple[str, str, str]], bold: Container[int] = ()
    ) -> float:
        """Write words on coloured boxes, in lines across the whole sketch.

        Parameters
        ----------
        top : float
            The y of the first line.
        chips : iterable of tuple
            Each word, with its colour and its tooltip.
        bold : container of int, default=()
            The positions of the words to frame and write in bold.

        Returns
        -------
        float
            The y at which the last line ends.
        """
        x = 0.0
        for i, (word, colour, tip) in enumerate(chips):
            width = min(text_width(word, 14) + 12, 180)
            if x + width > self.width:
                x = 0
                top = top + 28
            self.box(
                x, top, width - 2, 25, colour, edge=INK if i in bold else "transparent", tip=tip
            )
            self.text(
                x + width / 2 - 1,
                top + 13,
                word,
                "center",
                size=14,
                bold=i in bold,
                limit=width - 2,
            )
            x += width
        return top + 28

    def key(self, x: float, y: float, colours: Mapping[str, str]) -> None:
        """Write a legend in one line.

        Parameters
        ----------
        x, y : float
            Its left end.
        colours : dict of str to str
            The colour of each entry, by its name.
        """
        for name, colour in colours.items():
            self.box(x, y - 6, 12, 12, colour)
            self.text(x + 17, y, name)
            x += 36 + text_width(name)

    def chart(self, title: str, alt_text: str, subtitle: str = "") -> Chart:
        """Return the finished picture.

        Parameters
        ----------
        title : str
            The title, which should state the finding.
        alt_text : str
            What kind of picture it is, for readers who cannot see it.
        subtitle : str, default=""
            A line of smaller text under the title.

        Returns
        -------
        Chart
            The chart, which draws itself in a notebook.
        """
        layers = [
            _LAYERS[kind] | {"data": data_of(pd.DataFrame(rows, columns=_COLUMNS[kind]))}
            for kind, rows in self._rows.items()
        ]
        spec = {"layer": layers, "width": self.width, "height": self.height}
        return titled(spec, title, alt_text, subtitle)


def text_width(text: str, size: float = 13) -> float:
    """Return about how many pixels a text takes."""
    return size * sum(0.3 if c in "iljtfr.,'’ " else 1 if c > "\u2e80" else 0.57 for c in text)


def _layer(kind: str, fields: Mapping[str, str], **own: str) -> Spec:
    """Return a layer whose channels, and whose `own` properties, are taken as they stand in the data."""
    encoding: Spec = {}
    for channel, field in {"x": "x", "y": "y", **fields}.items():
        measure = "nominal" if field in ("colour", "edge", "shape") else "quantitative"
        encoding[channel] = {"field": field, "type": measure, "scale": None}
    encoding |= {end: {"field": end} for end in ("x2", "y2") if end in _COLUMNS[kind]}
    if kind == "area":
        encoding["detail"] = {"field": "stream", "type": "nominal"}
    look = {name: {"expr": expression} for name, expression in own.items()}
    return {"mark": {"type": kind, **look}, "encoding": encoding}


_LAYERS = {
    "area": _layer("area", {"fill": "colour"}, opacity="0.35", interpolate="'basis'"),
    "rect": _layer(
        "rect",
        {"fillOpacity": "opacity", "fill": "colour", "stroke": "edge"},
        tooltip="datum.tip",
        cursor="datum.sets ? 'pointer' : 'default'",
    ),
    "rule": _layer(
        "rule",
        {"opacity": "opacity", "strokeWidth": "width", "stroke": "colour"},
        strokeDash="datum.dash ? [5, 4] : [1, 0]",
    ),
    "point": _layer(
        "point",
        {"size": "size", "fill": "colour", "shape": "shape"},
        tooltip="datum.tip",
        opacity="1",
        strokeWidth="0",
    ),
    "text": _layer(
        "text",
        {"size": "size", "color": "colour"},
        text="datum.text",
        align="datum.align",
        fontWeight="datum.weight",
        limit="datum.limit",
    ),
}
