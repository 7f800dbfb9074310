"""Pictures of what a low-rank model found."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ngramlab.models.low_rank.factors import Factors
from ngramlab.views.display import lazy_altair as alt
from ngramlab.views.display.chart import Chart, chart_of, small_title, titled
from ngramlab.views.display.theme import INK, PALETTE

_TILE = 76
_GAP = 62  # pixels: one word, and the arrow between contexts and words


def factor_map(
    factors: Factors,
    title: str,
    subtitle: str = "",
    *,
    headings: tuple[str, str] = ("after these words…", "…expect these"),
    order: Sequence[int] | None = None,
) -> Chart:
    """Draw a row for each factor: its typical contexts, its share, and its typical words.

    Parameters
    ----------
    factors : Factors
        The result of a low-rank model's ``factors()``.
    title : str
        The title, which should state the finding.
    subtitle : str, default=""
        A line of smaller text under the title.
    headings : tuple of str, default=("after these words…", "…expect these")
        The headings of the contexts and of the words.
    order : sequence of int, default=None
        The factors from the top down, so that a series of maps can keep them in place. By default
        the largest comes first.

    Returns
    -------
    Chart
        The chart, which draws itself in a notebook.

    Examples
    --------
    >>> import ngramlab as ng
    >>> text = ["a red fox", "a red hen", "the old fox"]
    >>> factors = ng.SmoothedLowRank(2).fit(text).factors()
    >>> factor_map(factors, "Two latent classes")
    Each factor's telling contexts and words: Two latent classes
    """
    place = factors.shares.rank(method="first", ascending=False).astype(int) - 1
    if order is not None:
        place[:] = np.argsort(order)
    left = factors.telling_contexts(4)
    right = factors.telling_words(6)
    left = left.assign(text=left["context"], x=(3 - left.groupby("factor").cumcount()) * _TILE)
    right = right.assign(
        text=right["word"], x=(4 + right.groupby("factor").cumcount()) * _TILE + _GAP
    )
    right["strength"] = np.sqrt(
        right["weight"] / right.groupby("factor")["weight"].transform("max")
    )
    tiles = pd.concat(
        [left.assign(strength=left["weight"] / left["weight"].max()), right], ignore_index=True
    )
    tiles = tiles.assign(
        row=tiles["factor"].map(place),
        end=tiles["x"] + _TILE - 3,
        middle=tiles["x"] + _TILE / 2 - 1,
    )
    arrows = pd.DataFrame(
        {
            "row": place,
            "text": [f"{share:.0%} →" for share in factors.shares],
            "middle": 4 * _TILE + _GAP / 2 - 1,
        }
    )
    width = 10 * _TILE + _GAP
    pixels = {"type": "quantitative", "axis": None, "scale": {"domain": [0, width], "nice": False}}
    row = {"field": "row", "type": "ordinal", "axis": None, "scale": {"paddingInner": 0.14}}
    base = chart_of(
        tiles[["row", "text", "x", "end", "middle", "strength", "weight", "lift"]]
    ).encode(y=row)
    labels = pd.DataFrame({"text": headings, "middle": [2 * _TILE, 7 * _TILE + _GAP]})
    words = {"x": {"field": "middle", **pixels}, "text": "text:N"}
    chart = alt.layer(
        base.mark_bar(cornerRadius=5).encode(
            x={"field": "x", **pixels},
            x2="end:Q",
            color={
                "field": "row",
                "type": "nominal",
                "legend": None,
                "scale": {"range": list(PALETTE)},
            },
            opacity={
                "field": "strength",
                "type": "quantitative",
                "legend": None,
                "scale": {"domain": [0, 1], "range": [0.08, 0.48]},
            },
            tooltip=["text:N", "weight:Q", "lift:Q"],
        ),
        base.mark_text(limit=_TILE - 5, fontSize=13).encode(**words),
        chart_of(arrows).mark_text(fontWeight="bold").encode(y=row, **words),
        chart_of(labels).mark_text(fontSize=14, fontStyle="italic", y=-12).encode(**words),
    ).properties(width=width, height={"step": 30})
    return titled(chart, title, "Each factor's telling contexts and words", subtitle)


def factor_names(factors: Factors) -> pd.Series:
    """Return a short name for each factor, made of its two most characteristic words."""
    return factors.telling_words(2).groupby("factor")["word"].agg(", ".join)


def linked_factors(factors: Factors, contexts: list[str], title: str) -> Chart:
    """Draw some rows of W beside one row of H, which the reader picks by pointing at W.

    Parameters
    ----------
    factors : Factors
        The result of a low-rank model's ``factors()``.
    contexts : list of str
        The contexts whose mixture weights are shown.
    title : str
        The title, which should state the finding.

    Returns
    -------
    Chart
        The chart, which draws itself in a notebook.

    Examples
    --------
    >>> import ngramlab as ng
    >>> text = ["a red fox", "a red hen", "the old fox"]
    >>> factors = ng.SmoothedLowRank(2).fit(text).factors()
    >>> linked_factors(factors, ["a", "red"], "Two contexts")
    Heat map of W linked to a bar chart of H: Two contexts
    """
    w = factors.W.loc[contexts].stack().rename("weight").reset_index()
    first = int(factors.W.loc[contexts[0]].idxmax())
    picked = alt.selection_point(
        name="picked",
        fields=["factor"],
        on="pointerover",
        value=[{"factor": first}],
        toggle=False,
        clear=False,
    )
    left = (
        chart_of(w)
        .mark_rect(strokeWidth=1.5)
        .encode(
            x=alt.X("factor:O", title="factor", axis={"labelAngle": 0}),
            y=alt.Y("context:N", sort=None, title="context"),
            color=alt.Color(
                "weight:Q",
                title="W",
                scale={"domain": [0, 1], "range": ["#f7f9fb", "#a34700"], "interpolate": "lab"},
                legend={"orient": "left", "gradientLength": 150},
            ),
            stroke=alt.condition(picked, alt.value(INK), alt.value(None), empty=False),
            tooltip=["context:N", "factor:O", "weight:Q"],
        )
        .add_params(picked)
        .properties(
            width={"step": 26},
            height={"step": 22},
            title=small_title("W: each context's mixture"),
        )
    )
    words = factors.telling_words(len(contexts))
    right = (
        chart_of(words)
        .transform_filter(picked)
        .mark_bar(color=PALETTE[3])
        .encode(
            x=alt.X(
                "weight:Q",
                title="probability in the factor",
                axis={"tickCount": 3, "labelSeparation": 8},
            ),
            y=alt.Y("word:N", sort="-x", title=None, axis={"minExtent": 90}),
            tooltip=["word:N", "weight:Q", "lift:Q"],
        )
        .properties(
            width=200,
            height=22 * len(contexts),
            title=small_title("H: the outlined factor's typical words"),
        )
    )
    return titled(
        alt.hconcat(left, right, spacing=30),
        title,
        "Heat map of W linked to a bar chart of H",
        "Point at a column of W to see that factor.",
    )
