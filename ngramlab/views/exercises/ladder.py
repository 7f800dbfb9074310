"""The closing project: a student's model, checked, tuned and placed among the course's."""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ngramlab._support.work import progress
from ngramlab.data.corpus import Corpus
from ngramlab.data.vocabulary import END, START, UNKNOWN
from ngramlab.datasets import Splits
from ngramlab.evaluation.comparison import compare
from ngramlab.experiments.leaderboards import NEGLIGIBLE
from ngramlab.experiments.products import basic_experts
from ngramlab.models.base import Model, quietly
from ngramlab.models.classical.add_k import AddK
from ngramlab.models.classical.interpolated_absolute_discounting import (
    InterpolatedAbsoluteDiscounting,
)
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.models.classical.witten_bell import WittenBell
from ngramlab.models.combination import Combination
from ngramlab.models.low_rank.partial.model import PartialLowRank
from ngramlab.models.memory.cache import Cache
from ngramlab.models.product import LogLinear, log_linear
from ngramlab.views.display.chart import Chart
from ngramlab.views.exercises.checker import Verdict
from ngramlab.views.pictures.charts import bars

_YOURS = "your model"
_PRODUCT = "Partial Low-Rank in a product"
_CHECKED_TOKENS = 150
_FITTED_TOKENS = 1000  # of the validation text, for the weights of the product's rung
_PLACED_TOKENS = 3000  # of the validation text, for placing a product, which is slow to score
_SMALL_RANKS = (2, 4, 8)
_ONE_MODEL = "If you override one of the scoring methods, override the others to match."

# For each test text that has been used, the model that used it and the result. This outlives
# every ladder, so that running the notebook's first cell again does not grant a second test.
_FINISHED: dict[int, tuple[bytes, Chart]] = {}


class Ladder:
    """The course's methods on one data set, from add-k up to Partial Low-Rank, as rungs to climb.

    The rungs are ranked by fair perplexity. `tune` and `place` use the validation text, and
    `finish` uses the test text, once. Each method fits a copy of your model on the training text.
    A model from `ngramlab.mix` or `ngramlab.log_linear`, or a `Cache` or `ViewBlend` that was fitted
    with validation text, is taken as it is, so fit it on that text yourself.

    If your model multiplies others, the ladder gains a top rung that does so too. Products are slow
    to score, so `place` then uses only the first 3,000 tokens of the validation text.

    Parameters
    ----------
    data : Splits
        The training, validation and test texts.
    order : int, default=3
        The order of every model, yours included.

    Attributes
    ----------
    rungs : dict of str to Model
        The fitted models, by name.

    Examples
    --------
    >>> import ngramlab as ng
    >>> ladder = Ladder(ng.datasets.genesis().head(2000), order=2)
    >>> ladder.check(ng.WittenBell(2)).status
    'right'
    """

    def __init__(self, data: Splits, order: int = 3) -> None:
        self._data = data
        self._order = order
        _, add_k = self.tune(lambda k: AddK(order, k), k=(0.3, 0.1, 0.03, 0.01, 0.003, 0.001))
        models: dict[str, Model] = {
            "add-k, tuned": add_k,
            "Witten-Bell": WittenBell(order),
            "absolute discounting, interpolated": InterpolatedAbsoluteDiscounting(order),
            "Kneser-Ney": KneserNey(order),
        }
        for rank in _SMALL_RANKS:
            ranks = (rank, *[1] * (order - 2))
            models[f"Partial Low-Rank at rank {rank}"] = PartialLowRank(order, ranks, restarts=1)
        models["Partial Low-Rank"] = PartialLowRank(order)
        with quietly():
            self.rungs = {name: self._fitted(model) for name, model in models.items()}

    def check(self, model: Model) -> Verdict:
        """Check that a model is a distribution with no zeros, and that its methods agree.

        Parameters
        ----------
        model : Model
            Your model.

        Returns
        -------
        Verdict
            The first fault that was found at the start of the validation text, if there is one.
        """
        if fault := self._fault(self._fitted(model)):
            return Verdict("wrong", fault)
        return Verdict("right", "It sums to one and has no zeros, wherever it was asked.")

    def tune(self, make: Callable[..., Model], **grid: Iterable[Any]) -> tuple[pd.DataFrame, Model]:
        """Try every combination of some settings on the validation text.

        Parameters
        ----------
        make : callable
            Takes the settings as keyword arguments, and returns a model.
        **grid : iterable
            The values to try for each setting. A single number or string is one value.

        Returns
        -------
        tried : pandas.DataFrame
            Each combination's fair perplexity, best first, or a note on why it has none.
        best : Model
            The best model, fitted.
        """
        choices = [[values] if np.isscalar(values) else values for values in grid.values()]
        rows = []
        lowest = np.inf
        best = None
        for values in progress(list(product(*choices)), "Settings"):
            settings = dict(zip(grid, values, strict=True))
            model = make(**settings)
            try:
                model = self._fitted(model)
            except ValueError as error:  # One setting that takes too much does not end the search.
                note = " ".join([str(error), *getattr(error, "__notes__", [])])
                rows.append(settings | {"perplexity": np.nan, "note": note})
                continue
            score = compare([model], None, self._data.valid).iloc[0]
            rows.append(settings | {"perplexity": score["perplexity_fair"], "note": score["note"]})
            if best is None or score["perplexity_fair"] < lowest:
                lowest = np.fmin(score["perplexity_fair"], np.inf)
                best = model
        if best is None:
            why = rows[0]["note"] if rows else "Give each setting some values."
            raise ValueError(f"No setting could be fitted. {why}")
        return pd.DataFrame(rows).sort_values("perplexity", kind="stable"), best

    def place(self, model: Model) -> Chart | Verdict:
        """Place a model on the ladder by the validation text. Use this as often as you like.

        Parameters
        ----------
        model : Model
            Your model.

        Returns
        -------
        Chart or Verdict
            The ladder with your model on it, or the fault that `check` finds.
        """
        fitted = self._fitted(model)
        if fault := self._fault(fitted):
            return Verdict("wrong", fault)
        part = "start of the validation" if _multiplies(fitted) else "validation"
        return self._chart(fitted, self._valid_for(fitted), part)

    def finish(self, model: Model) -> Chart | Verdict:
        """Place a model on the ladder by the test text, on which only one model may be scored.

        The rule holds for every ladder with this test text, until the kernel is restarted.

        Parameters
        ----------
        model : Model
            Your final model.

        Returns
        -------
        Chart or Verdict
            The ladder with your model on it, or the reason why it was refused.
        """
        fitted = self._fitted(model)
        if fault := self._fault(fitted):
            return Verdict("wrong", fault)
        text = hash(tuple(self._data.test))
        fingerprint = fitted.log_probs(self._valid_for(fitted)).tobytes()
        if text not in _FINISHED:
            _FINISHED[text] = fingerprint, self._chart(fitted, self._data.test, "test")
        first, chart = _FINISHED[text]
        if fingerprint != first:
            return Verdict(
                "wrong",
                "Another model has used the test text. Its result stands, or this would be no test.",
            )
        return chart

    @cached_property
    def _product_rung(self) -> Model:
        with quietly():
            experts = basic_experts(self._data.train, self._order, rank=8)
        valid = self._data.valid.head(_FITTED_TOKENS)
        return log_linear([self.rungs["Partial Low-Rank"], *experts], valid=valid)

    def _valid_for(self, model: Model) -> Corpus:
        return self._data.valid.head(_PLACED_TOKENS) if _multiplies(model) else self._data.valid

    def _fitted(self, model: Model) -> Model:
        if not isinstance(model, Model) or model.order != self._order:
            raise ValueError(
                f"Give a model of the ladder's order, such as Mine(order={self._order}), "
                f"not {model!r:.60}."
            )
        # A copy would lose what these have learnt from validation text, so they are taken as they are.
        if not (model.is_fitted and (isinstance(model, Combination) or model._is_tuned)):
            return model.clone().fit(self._data.train)
        if set(model.vocabulary) != set(self._data.train.vocabulary()):
            raise ValueError(
                "The model's vocabulary is not that of the ladder's training text, so their "
                "perplexities cannot be compared. Fit it, or each of its parts, on that text."
            )
        return model

    def _fault(self, model: Model) -> str:
        """Return what is wrong with a fitted model, or nothing."""
        text = self._data.valid.head(_CHECKED_TOKENS)
        logs = model.log_probs(text)
        history = [START]  # All the text so far is the context, since a cache reads all of it.
        for token, scored in zip(text.tokens(), np.exp(logs), strict=True):
            if fault := _fault_at(model, history, token, scored):
                return f"After “{' '.join(history[-4:])}”, {fault}"
            history += [END, START] if token == END else [token]
        totals = {
            "score_samples": model.score_samples(text).sum() / len(logs),
            "cross_entropy": -model.cross_entropy(text),
            "perplexity": -np.log(model.perplexity(text)),
        }
        for method, mean in totals.items():
            if not np.isclose(mean, logs.mean()):
                return f"Its {method} disagrees with its log_probs. {_ONE_MODEL}"
        return compare([model], None, text if _multiplies(model) else self._data.valid)["note"][0]

    def _chart(self, model: Model, text: Corpus, part: str) -> Chart:
        rungs = self.rungs | ({_PRODUCT: self._product_rung} if _multiplies(model) else {})
        scores = compare(rungs | {_YOURS: model}, None, text, baseline=_YOURS)
        scores = scores.sort_values("perplexity_fair", kind="stable")
        names = scores["model"].tolist()
        at = names.index(_YOURS)
        neighbours = names[at + 1 : at + 2] + names[max(at - 1, 0) : at]  # below, then above
        standings = [_against(scores.set_index("model").loc[rival]) for rival in neighbours]
        # The headline is the rung just passed, unless the model is level with the one above.
        headline, _ = standings[-1] if standings[-1][0].startswith("level") else standings[0]
        return bars(
            scores[["model", "perplexity_fair"]],
            "model",
            ("perplexity_fair", f"fair perplexity on the {part} text"),
            f"On rung {len(names) - at} of {len(names)}: yours is {headline}",
            subtitle="\n".join(f"It is {standing} ({ci})." for standing, ci in standings),
            number=",.1f",
            limit=2 * scores["perplexity_fair"].iloc[0],
        )


def _multiplies(model: Model) -> bool:
    """Return whether a fitted model is a product, or has one inside it."""
    inner = model.models_ if isinstance(model, Combination) else ()
    if isinstance(model, Cache):
        inner = (model.model_,)
    return isinstance(model, LogLinear) or any(map(_multiplies, inner))


def _against(rung: pd.Series) -> tuple[str, str]:
    """Return how a model stands against one rung, given the rung's gap to it, and that gap's interval."""
    gap, low, high = rung[["behind", "behind_low", "behind_high"]]
    side = "ahead of"
    if gap < 0:  # a gap is always given as a share of the better perplexity
        gap, low, high = (1 / (1 + each) - 1 for each in (gap, high, low))
        side = "behind"
    interval = f"95% confidence interval: {low:.1%} to {high:.1%}"
    if not (low > 0 and gap >= NEGLIGIBLE):
        return f"level with {rung.name}", interval
    return f"{gap:.1%} {side} {rung.name}", interval


def _fault_at(model: Model, context: list[str], token: str, scored: float) -> str:
    """Return what is wrong in one context, where `log_probs` gave `token` the probability `scored`."""
    probs = model.distribution(context)
    if not np.isclose(probs.sum(), 1, rtol=0, atol=1e-6):
        return f"the probabilities add up to {probs.sum():.6g}, so its perplexity means nothing."
    if probs.min() <= 0:
        return f"“{probs.idxmin()}” gets {probs.min():g}. Every context must give something up."
    word = token if token in probs else UNKNOWN
    answers = [
        ("log_probs", word, scored),
        ("prob", word, model.prob(word, context)),
        ("prob", UNKNOWN, model.prob(UNKNOWN, context)),
    ]
    for method, asked, answer in answers:
        if not np.isclose(answer, probs[asked], atol=0):
            return (
                f"“{asked}” gets {answer:.4g} from {method}, but {probs[asked]:.4g} from "
                f"distribution. {_ONE_MODEL}"
            )
    return ""
