"""Sketches, bars, the picture of a transfer, and typed text."""

import os
import signal
import time
from unittest.mock import Mock

import pandas as pd
import psutil
import pytest

import ngramlab as ng
from ngramlab.views import Explorer, Sketch, bars, choice, slider, transfer
from ngramlab.views.display import painter
from ngramlab.views.display.render import png
from ngramlab.views.display.theme import ORANGE
from ngramlab.views.lessons import lesson16
from ngramlab.views.pictures.words import as_known, toy_corpus
from tests.charts import tables


def test_a_box_sets_the_controls_that_it_names():
    explorer = Explorer(
        lambda d, who: f"{who} {d}",
        d=slider("D", (0.5, 1.0, 2000)),
        who=choice("Who", ("a", "b & c")),
    )
    explorer.pick({"d": "2000", "who": "b & c"})
    assert explorer.pictures == ("b & c 2000",)
    explorer.pick({"d": "1"})
    assert explorer.pictures == ("b & c 1.0",)


def test_what_flows_into_the_pool_flows_out():
    chart = transfer(
        ["a", "<b>", "007"], [0.75, 0.25, 0], [0.5, 0, 0], [0.6, 0.1, 0.1], "Some of the words"
    )
    streams, boxes, *_, texts = tables(chart.to_dict())
    ends = streams.assign(width=streams["y2"] - streams["y"]).groupby("stream").first()
    pool = boxes[boxes["colour"] == ORANGE].iloc[0]
    for side in (ends["x"] < pool["x"], ends["x"] > pool["x"]):
        assert ends["width"][side].sum() == pytest.approx(pool["y2"] - pool["y"], abs=0.05)
    assert {"freed: 50%", "<b>", "007"} <= set(texts["text"])


@pytest.mark.parametrize(("limit", "cut"), [(None, []), (90, []), (50, ["c"]), (4, ["b", "c"])])
def test_the_bars_that_are_cut_short_are_marked_and_no_others(limit, cut):
    frame = pd.DataFrame({"word": ["a", "b", "c"], "n": [4, 5, 90]})
    layers = bars(frame, "word", ("n", "count"), "Counts", limit=limit).to_dict()["layer"]
    marks = [layer for layer in layers if layer["mark"].get("text") == "cut"]
    assert [label for layer in marks for label in next(iter(tables(layer)))["label"]] == cut


def test_a_picture_is_drawn_after_the_painter_has_gone(monkeypatch):
    monkeypatch.delenv("NGRAMLAB_PNG")
    (sketch := Sketch(50, 20)).box(0, 0, 9, 9, ORANGE)
    first = png(spec := sketch.chart("A box", "A sketch").to_dict(), 1)
    painter._waiting[0].kill()
    assert png(spec, 1) == first
    with pytest.raises(ValueError, match="Vega"):
        png({"mark": "no such"}, 1)


def is_soon_gone(process):
    """Tell whether a process leaves the system's list, without waiting for it ourselves."""
    for _ in range(3000):
        if not psutil.pid_exists(process.pid):
            return True
        time.sleep(0.01)
    return False


def test_a_painter_that_has_ended_leaves_nothing_for_a_kernel_to_wait_for():
    painter.convert("get_vegalite_versions")
    os.kill((child := painter._waiting[0]).pid, signal.SIGTERM)
    assert is_soon_gone(child)


def test_an_interrupt_ends_the_painter_and_the_next_call_gets_its_own_answer(monkeypatch):
    versions = painter.convert("get_vegalite_versions")
    child = painter._waiting[0]
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(painter.pickle, "load", Mock(side_effect=KeyboardInterrupt))
        painter.convert("no_such_function")
    assert is_soon_gone(child)
    assert painter.convert("get_vegalite_versions") == versions


def test_typed_prose_is_tidied_as_penn_treebank_was():
    model = ng.AddK(1).fit(ng.datasets.penn_treebank().train)
    typed = "In New York, the U.S. firm’s shares didn't rise 2.5% to $1,040. Giraffes!"
    assert (
        as_known(model, typed)
        == "in new york the u.s. firm 's shares did n't rise N to $ N giraffes"
    )


def test_drawing_a_long_or_odd_passage_keeps_within_its_limit():
    model = ng.Cache(ng.KneserNey(2)).fit(ng.datasets.penn_treebank().train.head(20_000))
    explorer = lesson16.passage_explorer(model, ["Zork sold it.", "Zork left."])
    for text in (" ".join(f"w{'x' * i}" for i in range(300)), "... !!! <s>", "中文 ☃\n\n$x$"):
        explorer.controls["text"].value = text
        assert explorer.error is None


def test_a_toy_is_tidied_and_an_empty_one_asks_for_text():
    assert list(toy_corpus("The Big Dog, barked!\n\nthe end.", 9)) == [
        ("the", "big", "dog", "barked"),
        ("the", "end"),
    ]
    for typed, says in ((" ?\n", "needs a few"), ("a b c", "it has 3")):
        with pytest.raises(ValueError, match=says):
            toy_corpus(typed, 2)
