"""Linear interpolation of any fitted models."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.warn import SmoothingWarning, warn
from ngramlab.data.corpus import Corpus
from ngramlab.data.pairs import Data, Pairs
from ngramlab.models.base import Model
from ngramlab.models.combination import Combination
from ngramlab.models.explanation import Explanation, explain_parts
from ngramlab.models.gate import responsibilities, weighted_sum

_EM_STEPS = 1000
_EM_TOLERANCE = 1e-7  # EM stops once no weight moves by more than this


def mix(
    models: Iterable[Model], weights: Sequence[float] | None = None, *, valid: Data | None = None
) -> Mixture:
    """Mix fitted models by linear interpolation: P(w | x) = sum of weight * P_model(w | x).

    The mixture's vocabulary is the union of its models'. A word that one model lacks gets zero
    from that model, so the mixture sums to one. A model of weight zero adds no words.

    Parameters
    ----------
    models : iterable of Model
        Fitted or loaded models, of any kind and order. They are not changed.
    weights : sequence of float, optional
        A mixture weight for each model. They must add up to 1. By default they are equal.
    valid : Corpus, Pairs, list of sentences or str, optional
        Held-out text. In place of `weights`, use those that make it likeliest, found by EM.

    Returns
    -------
    Mixture
        A fitted model. Its `weights_` are the weights in use.

    Examples
    --------
    Half a bigram model and half a unigram model, as in a textbook: 1/2 * 1/2 + 1/2 * 1/6.

    >>> from ngramlab import MaximumLikelihood
    >>> parts = [MaximumLikelihood(order).fit(["red fox", "red hen"]) for order in (2, 1)]
    >>> round(mix(parts, weights=[0.5, 0.5]).prob("fox", "red"), 4)
    0.3333
    """
    return Mixture._of_fitted(models, weights, valid)


class Mixture(Combination):
    """A weighted sum of models. `mix` makes one of models that are fitted already.

    `fit` fits a copy of each model on the same data.

    Parameters
    ----------
    models : iterable of Model
        The models to mix.
    weights : sequence of float, optional
        A mixture weight for each model. By default they are fitted by EM on ``fit(..., valid=)``.
        A later fit with no such text, of this model or of a copy, keeps them. Otherwise they are equal.

    Attributes
    ----------
    models_ : tuple of Model
        The fitted models.
    weights_ : ndarray
        Their mixture weights.

    Examples
    --------
    >>> from ngramlab import AddK, WittenBell
    >>> Mixture([AddK(1), WittenBell(2)]).fit(["red fox", "red hen"]).weights_
    array([0.5, 0.5])
    """

    def _checked(self, weights: Any) -> tuple[float, ...]:
        checked = super()._checked(weights)
        if abs(sum(checked) - 1) > 1e-4:
            raise ValueError(
                f"weights must add up to 1, not {sum(checked):g}. Divide each by that sum."
            )
        return checked

    def _weigh(self, weights: FloatArray) -> None:
        super()._weigh(weights / weights.sum())

    def _fit_weights(self, valid: Corpus | Pairs) -> None:
        """Run EM: each weight becomes its model's mean responsibility for the held-out tokens."""
        probs = self._probs_of_parts(self.table_.symbols.encode(valid))
        for _ in range(_EM_STEPS):
            _, responsibility = responsibilities(self.weights_, probs)
            expected = np.array([valid.mean(column) for column in responsibility.T])
            if not expected.any():
                raise ValueError("Every model gives zero to all of valid. Smooth one of them.")
            change = np.abs(expected / expected.sum() - self.weights_).max()
            self.weights_ = expected / expected.sum()
            if change < _EM_TOLERANCE:
                break
        if not self.weights_.all():
            self._weigh(self.weights_)

    def _probs_of_parts(self, stream: IntArray, instead: int | None = None) -> FloatArray:
        return np.column_stack([part.score(stream, instead) for part in self._parts])

    def _score(self, stream: IntArray, instead: int | None = None) -> FloatArray:
        return self._probs_of_parts(stream, instead) @ self.weights_

    def _combined(self, distributions: Sequence[FloatArray]) -> FloatArray:
        return weighted_sum(self.weights_, distributions)

    def _explain(self, stream: IntArray) -> Explanation:
        names = [repr(model) for model in self.models_]
        orders = [model.order for model in self.models_]
        probs = self._probs_of_parts(stream)[-1]
        return explain_parts(
            self.table_.symbols.names[stream], names, orders, 0, self.weights_, probs
        )

    def _warn_of_unknown(self, data: Data, stream: IntArray, logs: FloatArray, count: int) -> None:
        if all(model.vocabulary.closed for model in self._in_use(self.models_)):
            warn(
                f"{count:,} of these words are out of vocabulary, and get probability zero, because "
                "only a model of weight zero has <unk>. Give that model some weight.",
                SmoothingWarning,
            )
        else:
            super()._warn_of_unknown(data, stream, logs, count)
