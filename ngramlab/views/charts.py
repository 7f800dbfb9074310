"""The few kinds of chart that the course uses. Each takes a tidy table and a title that states the finding."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ngramlab.views.theme import INK, colours

Chart = Any  # one of Altair's several chart classes
Axis = tuple[str, str]  # a column, and its label with the unit

_SHAPES = (
    "circle",
    "square",
    "triangle-up",
    "diamond",
    "triangle-down",
    "cross",
    "triangle-left",
    "triangle-right",
)


def chart_of(frame: pd.DataFrame) -> Chart:
    """Return an empty chart of `frame`, held as CSV with five digits to keep notebooks small.

    Only the numeric columns are parsed, so a token such as 007 stays text.
    """
    numeric = {name: "number" for name, column in frame.items() if column.dtype.kind in "fiu"}
    text = frame.replace([np.inf, -np.inf], np.nan).to_csv(
        index=False, float_format="%.5g", lineterminator="\n"
    )
    return alt.Chart({"values": text, "format": {"type": "csv", "parse": numeric}})


def titled(chart: Chart, title: str, alt_text: str, subtitle: str = "") -> Chart:
    """Return `chart` with its title, and a description for readers who cannot see it."""
    heading = alt.Title(title, subtitle=subtitle.split("\n")) if subtitle else title
    return chart.properties(title=heading, description=f"{alt_text}: {title}")


def panels(
    charts: Sequence[Chart], title: str, subtitle: str = "", *, share_legend: bool = False
) -> Chart:
    """Return charts side by side under one title. Their own titles become small headings."""
    small = [
        c.properties(
            title=alt.Title(
                c.title if isinstance(c.title, str) else c.title.text,
                fontSize=14,
                fontWeight="normal",
            )
        )
        for c in charts
    ]
    row = alt.hconcat(*small, spacing=22)
    own = "shared" if share_legend else "independent"
    row = row.resolve_scale(color=own, shape=own, strokeDash=own)
    return titled(row, title, "; ".join(c.description for c in charts) + ". Together", subtitle)


def lines(
    frame: pd.DataFrame,
    x: Axis,
    y: Axis,
    title: str,
    *,
    series: str | None = None,
    subtitle: str = "",
    log: str = "",
    dashed: Sequence[str] = (),
    dots: Sequence[str] = (),
    points: bool = True,
    y_range: tuple[float, float] | None = None,
    size: tuple[int, int] = (520, 280),
    legend: str | None = "right",
) -> Chart:
    """Return `y` against `x`, a line for each `series`, in a band if there are `low` and `high`.

    `log` holds "x", "y" or both. Series named in `dashed` are references, and those in `dots`
    are measurements that no line joins.
    """
    data = pd.DataFrame(
        {
            "x": frame[x[0]],
            "y": frame[y[0]],
            "series": frame[series].astype(str) if series else y[1],
        }
    )
    if banded := {"low", "high"} <= set(frame):
        data = data.assign(low=frame["low"], high=frame["high"])
    if "y" in log:
        data = data[data["y"] > 0]
        data = data.assign(low=np.maximum(data["low"], data["y"] / 3)) if banded else data
    names = list(dict.fromkeys(data["series"]))
    joined, marked = (
        [n for n in names if n not in dots],
        [n for n in names if n not in dashed and (points or n in dots)],
    )
    y_scale = {"domain": list(y_range), "nice": False} if y_range else {}
    stacked = {"columns": 2 if size[0] > 300 else 1} if legend == "bottom" else {}
    key = (
        {"title": None, "orient": legend, "symbolOpacity": 1, **stacked}
        if series and legend
        else None
    )
    base = chart_of(data).encode(
        x={"field": "x", **_axis(x[1], "x" in log, data["x"])},
        y={"field": "y", **_axis(y[1], "y" in log, data["y"], **y_scale)},
        color={
            "field": "series",
            "type": "nominal",
            "scale": {"domain": names, "range": colours(names)},
            "legend": key,
        },
    )

    def only(chosen: Sequence[str]) -> Chart:
        return base.transform_filter({"field": "series", "oneOf": list(chosen)})

    layers = [only([n for n in joined if n not in dashed]).mark_line(strokeWidth=2.5, clip=True)]
    if dashed:
        layers.append(only(dashed).mark_line(strokeWidth=2, strokeDash=[6, 4], clip=True))
    if banded:
        layers.insert(
            0,
            base.mark_area(opacity=0.15, clip=True).encode(
                y={"field": "low", "type": "quantitative"}, y2="high:Q"
            ),
        )
    if marked:
        shapes = ["stroke" if n not in marked else _SHAPES[marked.index(n) % 8] for n in names]
        layers.append(
            only(marked)
            .mark_point(filled=True, size=60, opacity=1, clip=True)
            .encode(
                shape={
                    "field": "series",
                    "type": "nominal",
                    "legend": key,
                    "scale": {
                        "domain": names,
                        "range": [_DASH if s == "stroke" else s for s in shapes],
                    },
                },
                tooltip=[
                    {"field": "series", "type": "nominal"},
                    {"field": "x", "type": "quantitative", "title": x[1]},
                    {"field": "y", "type": "quantitative", "title": y[1]},
                ],
            )
        )
    chart = alt.layer(*layers, data=base.data).properties(width=size[0], height=size[1])
    return titled(chart, title, f"Line chart of {y[1]} against {x[1]}", subtitle)


_DASH = "M-1.4,-0.25H1.4V0.25H-1.4Z"  # the legend's symbol for a series that has no points


def _axis(title: str, log: bool, values: pd.Series, **scale: Any) -> dict[str, Any]:
    axis: dict[str, Any] = {"tickCount": 6}
    if values.dtype.kind in "iu":
        axis |= {"tickMinStep": 1, "format": ",d"}
    if log and len(values):
        low, high = scale.get("domain") or (values.min(), values.max())
        powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
        ticks = (
            powers[:: 1 + len(powers) // 7]
            if high / low > 300
            else np.outer(powers, [1, 2, 5] if high / low > 8 else [1, 1.5, 2, 3, 4, 6, 8]).ravel()
        )
        axis = {"values": [float(f"{t:.2g}") for t in ticks], "format": "~s" if low >= 1 else "~g"}
        scale = {"type": "log", "nice": False, **scale}
    scale = {"zero": False, **scale} if not log else scale
    return {
        "type": "quantitative",
        "title": title,
        "axis": axis,
        "scale": scale | ({} if "domain" in scale else {"padding": 8, "nice": False}),
    }


def bars(
    frame: pd.DataFrame,
    label: str,
    value: Axis,
    title: str,
    *,
    series: str | None = None,
    colour: str | None = None,
    subtitle: str = "",
    number: str = ".3~g",
    limit: float | None = None,
    width: int = 440,
    legend: bool = False,
) -> Chart:
    """Return a bar for each row, in order, with its value at the end and whiskers from `low` to `high`.

    Bars take their method's colour from `series` (by default the label), unless `colour` is given.
    """
    data = pd.DataFrame(
        {
            "label": frame[label].astype(str),
            "value": frame[value[0]],
            "series": frame[series or label].astype(str),
        }
    )
    if whiskers := {"low", "high"} <= set(frame):
        data = data.assign(low=frame["low"], high=frame["high"])
    data["end"] = (data["high"].fillna(data["value"]) if whiskers else data["value"]).clip(0, limit)
    names = list(dict.fromkeys(data["series"]))
    span = [
        min(data["value"].min(), 0) * 1.05,
        (limit or data["end"].max() or 1) * (1 + 55 / width),
    ]
    x = {
        "type": "quantitative",
        "title": value[1],
        "scale": {"domain": [float(f"{x:.4g}") for x in span], "nice": False},
        "axis": {"tickCount": max(width // 90, 2), "format": "~%" if "%" in number else ",~r"},
    }
    base = chart_of(data).encode(
        y={"field": "label", "type": "nominal", "sort": None, "title": None}
    )
    paint = {"domain": names, "range": [colour] * len(names) if colour else colours(names)}
    layers = [
        base.mark_bar(clip=True).encode(
            x={"field": "value", **x},
            color={
                "field": "series",
                "type": "nominal",
                "scale": paint,
                "legend": {"title": None, "orient": "bottom"} if legend else None,
            },
        ),
        base.mark_text(align="left", dx=4).encode(
            x={"field": "end", **x},
            text={"field": "value", "type": "quantitative", "format": number},
        ),
    ]
    if whiskers:
        layers.append(
            base.mark_rule(color=INK, strokeWidth=1.5, clip=True).encode(
                x={"field": "low", **x}, x2="high:Q"
            )
        )
    chart = alt.layer(*layers, data=base.data).properties(width=width, height={"step": 23})
    return titled(chart, title, f"Bar chart of {value[1]}", subtitle)


def heatmap(
    matrix: pd.DataFrame | np.ndarray,
    title: str,
    *,
    names: tuple[str, str] = ("context", "word"),
    subtitle: str = "",
    number: str | None = None,
    top: float | None = None,
    cell: tuple[int, int] = (44, 26),
    scheme: str = "blues",
) -> Chart:
    """Return a matrix as shaded cells, darkest at `top`, with their values if `number` is a format."""
    frame = pd.DataFrame(matrix)
    rows, columns = ([str(name) for name in axis] for axis in frame.axes)
    values = frame.to_numpy(dtype=float)
    top = float(top or values.max() or 1)
    data = pd.DataFrame(
        {
            "r": np.repeat(rows, len(columns)),
            "c": np.tile(columns, len(rows)),
            "v": values.ravel().round(4),
        }
    )
    labelled = isinstance(matrix, pd.DataFrame)
    axis = {"labels": labelled, "ticks": False, "domain": False}
    slant = -40 if max(map(len, columns)) * 7 > cell[0] else 0
    base = chart_of(data).encode(
        x={
            "field": "c",
            "type": "nominal",
            "sort": None,
            "title": names[1],
            "axis": axis | {"labelAngle": slant},
        },
        y={"field": "r", "type": "nominal", "sort": None, "title": names[0], "axis": axis},
    )
    shade = {
        "field": "v",
        "type": "quantitative",
        "legend": None,
        "scale": {
            "domain": [0, top],
            "range": ["#f7f9fb", _DARKEST[scheme]],
            "clamp": True,
            "interpolate": "lab",
        },
    }
    layers = [base.mark_rect().encode(color=shade)]
    if number:
        ink = {"condition": {"test": f"datum.v > {0.55 * top:.4g}", "value": "white"}, "value": INK}
        layers.append(
            base.transform_filter("datum.v != 0")
            .mark_text()
            .encode(text={"field": "v", "type": "quantitative", "format": number}, color=ink)
        )
    chart = alt.layer(*layers, data=base.data).properties(
        width=cell[0] * len(columns), height=cell[1] * len(rows)
    )
    return titled(chart, title, f"Heat map by {names[0]} and {names[1]}", subtitle)


_DARKEST = {"blues": "#004a75", "reds": "#a34700"}


def tidy(x: Any, series: Mapping[str, Any]) -> pd.DataFrame:
    """Return columns `x`, `series` and `value` from several sequences of values at the points `x`."""
    columns = {name: np.asarray(values, dtype=float) for name, values in series.items()}
    return pd.DataFrame({"x": np.asarray(x), **columns}).melt("x", var_name="series")
