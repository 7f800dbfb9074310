import base64
import io
import json
import re
import subprocess
import sys
from html import unescape

import altair as alt
import nbformat
import numpy as np
import pandas as pd
import pytest
import vl_convert
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbconvert import HTMLExporter
from PIL import Image

import ngramlab as ng
from ngramlab import views
from ngramlab.views.display import book, render
from ngramlab.views.display.frames import frame_of
from ngramlab.views.display.guess import asked
from tools import build_lessons

ODD = ["$", "$x$", "<b>", "=1+1", "NA", "null", "007", 'a,"b"']


def drawn_text(chart):
    """Return the text that Vega-Lite 5, which JupyterLab has, draws for a chart."""
    svg = vl_convert.vegalite_to_svg(chart.to_dict(), vl_version="5.21")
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


def test_any_altair_chart_gives_a_valid_output_with_a_picture(png):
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


@pytest.mark.parametrize(
    ("body", "says"),
    [
        (lambda x: print(x * 2), "prints, but returns nothing"),
        (lambda x: x.sort(), "Put `return` before"),
        (lambda x: (x[0] * 2,), "gave      (2,)"),
        (lambda x: max(x - 1, 0), "np.maximum"),
        (lambda x: x.count(1), "not a list"),
        (lambda x: x[len(x)], "past the end"),
        (lambda x: x.sum(), "one number, but the answer should be a sequence of 2 numbers"),
        (lambda x: x[:, None] * 2, "an array of 2 × 1 numbers"),
        (lambda x: (y * 2 for y in x), "a generator"),
        (lambda x: -2 * x, "the sign"),
        (lambda x: x * x, "That is the square."),
    ],
    ids=range(11),
)
def test_a_check_says_which_mistake_it_is(body, says, capsys):
    body.__name__ = "double"
    check = views.Checker(double=[views.Case(np.array([1, 2]), gives=[2, 4])])
    check.knows(double={"That is the square.": np.square})
    assert check(body).status == "wrong" and says in check(body).message
    assert not capsys.readouterr().out


def test_a_claim_fails_only_under_test(monkeypatch, capsys):
    with pytest.raises(AssertionError, match="one is two"):
        views.claim("one is two", lambda: False)
    monkeypatch.delenv("NGRAMLAB_STRICT")
    views.claim("one is two", lambda: False)
    views.claim("it is there", lambda: {}["it"])
    printed = capsys.readouterr().out
    assert (
        "one is two. That does not hold" in printed
        and "cannot be checked here (KeyError" in printed
    )


def refilled(frame):
    """Put a frame together as screen.js does."""
    spec = json.loads(frame["skeleton"])
    spec["params"] = spec.get("params", []) + [
        {"name": k, "value": v} for k, v in frame["signals"].items()
    ]
    spec["datasets"] = {
        name: [dict(zip(header, row, strict=True)) for row in rows]
        for name, (header, *rows) in frame["tables"].items()
    }
    return spec


def test_a_frame_draws_as_its_chart_does_and_shares_its_skeleton():
    def chart(n):
        frame = pd.DataFrame({"x": np.arange(1, n), "y": np.arange(1, n) ** 2.0, "s": f"s{n}"})
        return views.panels(
            [
                views.lines(frame, ("x", "x"), ("y", "y"), f"up to {n}", series="s", log="y"),
                views.bars(frame, "x", ("y", "y"), "bars"),
                views.heatmap(frame[["x", "y"]], "cells", number="d"),
            ],
            f"{n} <b>",
        )

    first, second = (frame_of(chart(n)) for n in (11, 8))
    assert first["skeleton"] == second["skeleton"]
    ours, theirs = (
        vl_convert.vegalite_to_png(s, vl_version="5.21")
        for s in (refilled(second), chart(8).to_dict())
    )
    assert ours == theirs


def test_the_book_holds_every_setting_or_says_that_it_is_thinned():
    def page(**controls):
        html = book.explorer_html(
            controls, lambda values: [views.table([list(values.values())])], None
        )
        return book.unpacked(html)

    small = page(a=views.slider("a", (1, 2, 3), 2), b=views.text_box("b", "<x>", ["y"]))
    assert [c["start"] for c in small["controls"]] == [1, 0] and "prepared" in small["note"]
    assert re.findall(r">(\w+)</td>", small["pool"][small["frames"][5][0]["html"]]) == ["3", "y"]
    large = page(**{name: views.slider(name, range(20), 7) for name in "abc"})
    assert len(large["frames"]) <= book.MAX_FRAMES and "fewer stops" in large["note"]
    assert all({"0", "7", "19"} <= set(control["names"]) for control in large["controls"])
    named = page(**{name: views.slider(name, range(20), 7, keep=(1, 2, 18)) for name in "abc"})
    assert len(named["frames"]) <= book.MAX_FRAMES
    assert all({"0", "1", "2", "7", "18", "19"} <= set(c["names"]) for c in named["controls"])


@pytest.mark.parametrize("last", range(1, 8))
def test_an_axis_of_whole_numbers_names_each_once(last):
    frame = pd.DataFrame({"r": np.arange(1, last + 1), "p": 100.5})
    drawn = drawn_text(views.lines(frame, ("r", "r"), ("p", "p"), "title"))
    assert [text for text in drawn if re.fullmatch(r"\d", text)] == [str(r) for r in frame["r"]]


def test_the_book_asks_each_setting_its_own_question():
    def ask(word):
        return views.Guess(f"How long is {word}?", len(word)) if word else None

    controls = {"word": views.text_box("w", "fox", ["wolf", ""]), "n": views.slider("n", [1, 2])}
    page = book.unpacked(book.explorer_html(controls, lambda values: [""], ask))
    guesses = [page["pool"][number] for number in page["guesses"]]
    assert [guess and guess["truth"] for guess in guesses] == [3, 3, 4, 4, None, None]


def test_a_guess_is_new_only_when_its_own_controls_change():
    def ask(word):
        return views.Guess("How long is the word?", len(word))

    first = asked(ask, {"word": "fox", "size": 1})
    assert asked(ask, {"word": "fox", "size": 2}) == first
    assert asked(ask, {"word": "hen", "size": 1}) != first  # The same answer must not give it away.


def notebook_after(*sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    return NotebookClient(nbformat.v4.new_notebook(cells=cells), store_widget_state=False).execute()


@pytest.mark.whole
def test_an_exported_notebook_has_the_last_pictures_as_pictures(png):
    notebook = notebook_after(
        "from ngramlab.views import Explorer, Sketch, slider, table\n"
        "def draw(n): return Sketch(40 * n, 40).chart(f'size {n}', 'A sketch'), table({'n': [111 * n]})\n"
        "pressed = Explorer(draw, 'Run', n=slider('n', [1, 9]))\n"
        "dragged = Explorer(draw, n=slider('n', [1, 8]))\n"
        "display(pressed, dragged)",
        "pressed.controls['n'].value = 9\npressed.button.click()\n"
        "dragged.controls['n'].value = 8\ndragged._screens[0]._timer.join()",
    )
    outputs = notebook.cells[0].outputs
    assert not [output for output in outputs if render.VEGA_LITE in output.data]
    pictures = [output.data["image/png"] for output in outputs if "image/png" in output.data]
    assert [Image.open(io.BytesIO(base64.b64decode(p))).width > 320 for p in pictures] == [True] * 2
    for sanitise in (True, False):
        html, _ = HTMLExporter(sanitize_html=sanitise).from_notebook_node(notebook)
        page = BeautifulSoup(html, "html.parser").select_one(".jp-OutputArea")
        assert [image["src"].partition(",")[2] for image in page.select("img")] == pictures
        assert [cell.text for cell in page.select("td")] == ["n", "999", "n", "888"]
        assert "base64" not in page.text and "<" not in page.text


@pytest.mark.whole
def test_a_plot_is_described_by_its_own_labels():
    [plot] = (
        notebook_after(
            "import matplotlib.pyplot as plt, ngramlab.views\n"
            "plt.gca().set(title=f'Only {1 + 1}', xlabel='rank', ylabel='count')\nplt.show()"
        )
        .cells[0]
        .outputs
    )
    assert plot.metadata["image/png"]["alt"] == "Plot of count against rank: Only 2"
    assert (
        plot.data["text/plain"] == "Plot of count against rank: Only 2" and plot.data["image/png"]
    )


@pytest.mark.parametrize(
    "imports",
    [
        "import altair as alt, ngramlab.views",
        "import ngramlab.views; assert 'altair' not in sys.modules; import altair as alt",
    ],
    ids=["before", "after"],
)
@pytest.mark.whole
def test_a_students_altair_chart_draws_offline_whenever_altair_is_imported(imports):
    script = (
        f"import sys; {imports}\n"
        "data, _ = alt.Chart({'values': [{}]}).mark_point()._repr_mimebundle_()\n"
        "print(*data, alt.theme.active)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {render.VEGA_LITE, "image/png", "ngramlab"} <= set(printed)


@pytest.mark.whole
def test_our_import_of_altair_skips_the_slow_grammars_and_leaves_them_to_others():
    script = (
        "import sys; from ngramlab.views.display import lazy_altair as alt\n"
        "print(alt.Chart.__name__, 'rfc3987_syntax' in sys.modules)"
    )
    # -E keeps out the tests' own sitecustomize, which skips them too.
    printed = subprocess.check_output([sys.executable, "-E", "-c", script], text=True)
    assert printed.split() == ["Chart", "False"]


@pytest.mark.whole
def test_hidden_claims_are_checked_where_they_belong_and_leave_no_trace(tmp_path, monkeypatch):
    source = tmp_path / "sources" / "99_toy.md"
    source.parent.mkdir()
    source.write_text("".join(f"```{{code-cell}} ipython3\nx = {x}\nx\n```\n\n" for x in (1, 2)))
    monkeypatch.setattr(build_lessons, "CLAIMS", tmp_path)
    claims = tmp_path / "99.py"

    claims.write_text("# after: x = 1\nclaim('it is secret', x == 1)\n")
    notebook = build_lessons.executed(source)
    assert "secret" not in nbformat.writes(notebook)
    counts = [(cell.execution_count, cell.outputs[0].execution_count) for cell in notebook.cells]
    assert counts == [(1, 1), (2, 2)]

    claims.write_text("# after: x = 2\nclaim('it is secret', x == 1)\n")
    with pytest.raises(CellExecutionError, match="The text says that it is secret"):
        build_lessons.executed(source)
    for text, cells in (("x = 3", 0), ("x =", 2)):
        claims.write_text(f"# after: {text}\n")
        with pytest.raises(ValueError, match=f"in {cells} code cells"):
            build_lessons.executed(source)
