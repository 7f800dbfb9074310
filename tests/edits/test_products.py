"""Lesson 19's toy is edited and its box typed in, and the bars are compared with plain arithmetic."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ngramlab as ng
from ngramlab.views.display.claims import UnsuitableToy
from ngramlab.views.lessons import lesson19
from tests.edits.lessons import bars_of, heading, picture_for, run
from tests.helpers import zipf_text

pytestmark = pytest.mark.whole


@pytest.mark.parametrize("n_words", [2, 7])
@pytest.mark.parametrize(("first", "second"), [(1, 1), (2, 0.5), (0, 1), (0, 0)])
def test_the_toys_sum_and_product(n_words, first, second):
    rows = np.random.default_rng(0).dirichlet(np.ones(n_words), 2)
    toy = pd.DataFrame(rows, ["one", "other"], [f"w{i}" for i in range(n_words)])
    _, [explorer] = run("19", "view.toy_explorer(", toy=toy)
    chart = picture_for(explorer, first=first, second=second)
    share = first / (first + second) if first + second else 0.5
    products = {word: a**first * b**second for word, (a, b) in toy.items()}
    assert bars_of(chart, 2) == approx(
        {w: share * a + (1 - share) * b for w, (a, b) in toy.items()}
    )
    assert bars_of(chart, 3) == approx({w: p / sum(products.values()) for w, p in products.items()})


def test_a_toy_that_does_not_sum_to_one_is_not_drawn():
    with pytest.raises(UnsuitableToy):
        lesson19.toy_explorer(pd.DataFrame([[0.5, 0.9], [0.5, 0.5]]))


@pytest.mark.parametrize("typed", ["w0 w1", "w3 w0 w1", "zebra w1", "w1", ""])
def test_a_typed_context(typed):
    models = [m.fit(zipf_text()) for m in (ng.WittenBell(2), ng.WittenBell(3), ng.AddK(1))]
    explorer = lesson19.context_explorer(dict(zip("abc", models, strict=True)), "w2 w2")
    chart = picture_for(explorer, context=typed, near=1, far=0.25, unigram=-0.5)
    combined = ng.mix(models[:2], [0.8, 0.2]), ng.log_linear(models, [1, 0.25, -0.5])
    for panel, model in enumerate(combined):
        drawn = list(bars_of(chart, panel).values())
        assert drawn == approx(model.distribution(typed).nlargest(8).tolist())
    assert ("<unk>: zebra" in heading(chart)) == ("zebra" in typed)
    assert ("only the last two" in heading(chart)) == (typed.count(" ") > 1)
