"""Our models under the real scikit-learn."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.utils.validation import check_is_fitted

import ngramlab as ng
from tests.helpers import NAMES, zipf_text
from tests.models.test_every_model import MODELS

TEXT = zipf_text(90, 20)


@pytest.mark.parametrize(
    "model", [*MODELS, ng.KneserNey(2, discount=[0.5, [0.5, 1]], cutoff=[0, 1])], ids=repr
)
def test_every_model_is_an_estimator(model):
    copy = clone(model)
    assert copy is not model and repr(copy) == repr(model)
    with pytest.raises(NotFittedError):
        check_is_fitted(copy)
    check_is_fitted(copy.fit(TEXT))
    assert not clone(copy).is_fitted
    by_hand = [
        model.clone().fit(a).score(b) for a, b in ((TEXT[45:], TEXT[:45]), (TEXT[:45], TEXT[45:]))
    ]
    assert cross_val_score(model, TEXT, cv=2, error_score="raise").tolist() == pytest.approx(
        by_hand
    )


@pytest.mark.parametrize(
    "data",
    [
        ng.Corpus(TEXT, np.linspace(0.1, 1, 90)),
        ng.parse_text(NAMES, tokenizer="characters"),
        ng.Pairs([s[0] for s in TEXT], [s[-1] for s in TEXT]),
    ],
    ids=["weighted", "characters", "pairs"],
)
def test_a_search_keeps_the_kind_of_the_data(data):
    folds, grid = KFold(3, shuffle=True, random_state=0), [(0.5, 0.1), (0.5, 0.9)]
    search = GridSearchCV(ng.KneserNey(2), {"discount": grid}, cv=folds, error_score="raise").fit(
        data
    )
    by_hand = [
        np.mean(
            [
                ng.KneserNey(2, discount=d).fit(data[a]).score(data[b])
                for a, b in folds.split(range(len(data)))
            ]
        )
        for d in grid
    ]
    assert search.cv_results_["mean_test_score"] == pytest.approx(by_hand)
    assert search.best_estimator_.discount == grid[np.argmax(by_hand)]
    assert len(search.score_samples(data)) == len(data)
