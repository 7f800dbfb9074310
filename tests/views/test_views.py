import base64
import io
import json
import re
from html import unescape

import altair as alt
import nbformat
import numpy as np
import pandas as pd
import pytest
import vl_convert

import ngramlab as ng
from ngramlab import views
from ngramlab.views import render
from ngramlab.views.explorer import bundle_of

ODD = ["$", "$x$", "<b>", "=1+1", "NA", "null", "007", 'a,"b"']


def drawn_text(chart):
    """Return the text that Vega-Lite 5, which JupyterLab has, draws for a chart."""
    svg = vl_convert.vegalite_to_svg(bundle_of(chart)[0][render.VEGA_LITE], vl_version="5.21")
    return [unescape(text) for text in re.findall(r"<text[^>]*>([^<]*)</text>", svg)]


def test_tokens_are_drawn_as_typed():
    model = ng.PartialLowRank(2, 2).fit([ODD, ODD[::-1]])
    frame = pd.DataFrame({"word": ODD, "p": np.arange(1.0, 9)})
    charts = [
        views.bars(frame, "word", ("p", "p"), "title"),
        views.lines(frame, ("p", "p"), ("p", "p"), "title", series="word"),
        views.heatmap(frame.set_index("word"), "title"),
        views.next_words({"model": model}, "$", "title", 10),
        views.linked_factors(model.factors(), ODD, "title"),
    ]
    for chart in charts:
        assert set(ODD) <= set(drawn_text(chart))
    assert set(drawn_text(views.factor_map(model.factors(), "title"))) >= set(
        model.factors().telling_words(6)["word"]
    )
    html = views.table(frame)._repr_html_()
    assert "<b>" not in html and "$x$" not in html
    assert set(ODD) <= {
        unescape(re.sub("</?span>", "", cell)) for cell in re.findall(r"<td[^>]*>(.*?)</td>", html)
    }


def test_a_chart_holds_the_models_figures():
    model = ng.WittenBell().fit(["red fox", "red hen", "red fox"])
    chart = views.next_words({"Witten-Bell": model}, "red", "title", 2)
    assert isinstance(chart.to_altair(), alt.HConcatChart)
    data = chart.spec["hconcat"][0]["data"]["values"]
    rows = pd.read_csv(io.StringIO(data))
    assert rows["label"].tolist() == ["fox", "hen"]
    assert rows["value"].tolist() == pytest.approx(
        [model.prob(w, "red") for w in ("fox", "hen")], rel=1e-4
    )


def test_any_altair_chart_gives_a_valid_output_with_a_picture():
    chart = alt.Chart(pd.DataFrame({"x": [1, 2]})).mark_point().encode(x="x")
    data, metadata = chart._repr_mimebundle_()
    assert (
        base64.b64decode(data["image/png"]).startswith(b"\x89PNG")
        and "/v5" in data[render.VEGA_LITE]["$schema"]
    )
    output = nbformat.v4.new_output("display_data", json.loads(json.dumps(data)), metadata=metadata)
    nbformat.validate(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[output])]))


def test_an_explorer_fails_at_once_but_survives_later_errors():
    def draw(x):
        return views.table({"inverse": [1 / x]})

    with pytest.raises(ZeroDivisionError):
        views.Explorer(draw, x=views.slider("x", [0, 1]))
    explorer = views.Explorer(draw, x=views.slider("x", [1, 0, 4]))
    explorer.controls["x"].value = 0
    assert isinstance(explorer.error, ZeroDivisionError)
    explorer.controls["x"].value = 4
    assert explorer.error is None and explorer.pictures[0].rows == [["0.250"]]


@pytest.mark.parametrize(
    ("body", "status", "says"),
    [
        (lambda x: None, "not tried", "not tried yet"),
        (lambda x: x * 2, "right", "right"),
        (lambda x: x.sum(), "wrong", "double([1, 2])\ngave      3\nexpected  [2, 4]"),
        (lambda x: x[5], "wrong", "raised    IndexError"),
        (lambda x: "<b>", "wrong", "'<b>'"),
    ],
)
def test_the_verdict_on_an_exercise(body, status, says):
    body.__name__ = "double"
    verdict = views.Checker(double=[views.Case(np.array([1, 2]), gives=[2, 4])])(body)
    assert (
        verdict.status == status and says in verdict.message and "<b>" not in verdict._repr_html_()
    )
