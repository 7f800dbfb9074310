"""Log-linear interpolation: a product of any fitted models, normalised over the vocabulary."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.work import progress
from ngramlab.data.corpus import Corpus
from ngramlab.data.observations import weights_of
from ngramlab.data.pairs import Data, Pairs
from ngramlab.models.base import Model
from ngramlab.models.combination import Combination
from ngramlab.models.explanation import Explanation, explain_factors

_BATCH_CELLS = 300_000  # the tokens of a batch times the words of the vocabulary
_MOST_VALID = 5000  # tokens: plenty for a few weights, and each costs a whole distribution
_L2_PENALTY = 1e-6  # too small to matter, unless the text leaves a weight undecided


def log_linear(
    models: Iterable[Model], weights: Sequence[float] | None = None, *, valid: Data | None = None
) -> LogLinear:
    """Multiply fitted models: P(w | x) = product of P_model(w | x) ** weight, divided by Z(x).

    This is log-linear interpolation, or a *product of experts*. Z(x) is the sum of that product
    over the whole vocabulary, so scoring is far slower than in `mix`.

    A zero is a veto. A word to which one model gives zero gets zero, even if that model's weight is
    negative, where the formula would divide by zero. A model of weight zero has no say.

    Parameters
    ----------
    models : iterable of Model
        Fitted or loaded models, of any kind and order, over one vocabulary. They are not changed.
    weights : sequence of float, optional
        The power to which each model is raised. They may be negative, and need not add up to 1.
        By default they are equal and do add up to 1, which gives the geometric mean.
    valid : Corpus, Pairs, list of sentences or str, optional
        Held-out text. In place of `weights`, use those that make it likeliest, found by Newton's
        method. Of a long text, at most 5,000 evenly spaced tokens are used.

    Returns
    -------
    LogLinear
        A fitted model. Its `weights_` are the weights in use.

    References
    ----------
    Klakow, *Log-linear Interpolation of Language Models* (1998).

    Examples
    --------
    After "red", the bigram model gives "fox" and "hen" 1/2 each, and the unigram model 2/9 and 1/9.

    >>> from ngramlab import MaximumLikelihood
    >>> parts = [MaximumLikelihood(n).fit(["red fox", "red hen", "old fox"]) for n in (2, 1)]
    >>> round(log_linear(parts, weights=[1, 1]).prob("fox", "red"), 4)
    0.6667
    """
    return LogLinear._of_fitted(models, weights, valid)


class LogLinear(Combination):
    """A weighted product of models. `log_linear` makes one of models that are fitted already.

    `fit` fits a copy of each model on the same data.

    Parameters
    ----------
    models : iterable of Model
        The models to multiply.
    weights : sequence of float, optional
        The power to which each is raised. By default they are fitted on ``fit(..., valid=)``. A later
        fit with no such text, of this model or of a copy, keeps them. Otherwise they are equal.

    Attributes
    ----------
    models_ : tuple of Model
        The fitted models.
    weights_ : ndarray
        Their weights.

    Examples
    --------
    >>> from ngramlab import AddK, WittenBell
    >>> model = LogLinear([WittenBell(2), AddK(1)], [1, -0.5]).fit(["red fox", "red hen"])
    >>> round(float(model.distribution("red").sum()), 9)
    1.0
    """

    _weight_range = (-10_000, 10_000)

    def _check(self) -> None:
        first, *others = (set(model.vocabulary) for model in self.models_)
        if odd := {word for words in others for word in words ^ first}:
            raise ValueError(
                f"Models can be multiplied only over one vocabulary, but not all of these have "
                f"{min(odd)!r}. Fit each with fit(text, vocabulary=first.vocabulary)."
            )
        super()._check()

    def _combined(self, distributions: Sequence[FloatArray]) -> FloatArray:
        return _product(distributions, self.weights_)[0]

    def _batches(self, tokens: IntArray) -> list[IntArray]:
        size = 1 + _BATCH_CELLS // self.table_.n_words
        return [tokens[first : first + size] for first in range(0, len(tokens), size)]

    def _score(self, stream: IntArray, instead: int | None = None) -> FloatArray:
        words = stream[self.table_.symbols.is_word(stream)]
        if instead is not None:
            words[:] = instead
        scores = np.empty(len(words))
        batches = self._batches(np.arange(len(words)))
        distributions = self._distributions(stream, batches)
        for tokens, probs in zip(progress(batches, "Normalising"), distributions, strict=True):
            scores[tokens] = probs[np.arange(len(tokens)), words[tokens]]
        return scores

    def _explain(self, stream: IntArray) -> Explanation:
        probs = np.array([part.predictor()(stream[:-1]) for part in self._parts])
        z = float(np.exp(_product(probs, self.weights_)[1]))
        names = [repr(model) for model in self.models_]
        tokens = self.table_.symbols.names[stream]
        return explain_factors(tokens, names, self.weights_, probs[:, stream[-1]], z)

    def _fit_weights(self, valid: Corpus | Pairs) -> None:
        """Minimise the cross-entropy, which is convex in the weights, by Newton's method."""
        from scipy.optimize import minimize  # slow to import, and few fits need it

        stream = self.table_.symbols.encode(valid)
        words = stream[self.table_.symbols.is_word(stream)]
        token_weights = weights_of(valid)
        chosen = np.flatnonzero(token_weights)
        if not len(chosen):
            raise ValueError("valid is empty: all weights or repeats are 0. Raise one.")
        for model, part in zip(self.models_, self._parts, strict=True):
            if not part.score(stream, None)[chosen].all():
                raise ValueError(
                    f"{model!r} gives zero to a token of valid, and so would the product. "
                    "Smooth that model, or leave it out."
                )
        chosen = chosen[:: math.ceil(len(chosen) / _MOST_VALID)]
        shares = token_weights / token_weights[chosen].sum()
        batches = self._batches(chosen)

        @cache
        def derivatives(*point: float) -> tuple[float, FloatArray, FloatArray]:
            weights = np.array(point)
            loss = _L2_PENALTY / 2 * weights @ weights
            gradient = _L2_PENALTY * weights
            hessian = _L2_PENALTY * np.eye(len(weights))
            experts = self._of_each_model(stream, batches)
            for tokens, probs in zip(progress(batches, "Fitting"), experts, strict=True):
                for t, of_token in zip(tokens, np.stack(probs, axis=1), strict=True):
                    product, log_z, logs = _product(of_token, weights)
                    observed = logs[:, words[t]]
                    expected = logs @ product
                    loss += shares[t] * (log_z - weights @ observed)
                    gradient += shares[t] * (expected - observed)
                    hessian += shares[t] * (logs * product @ logs.T - np.outer(expected, expected))
            return loss, gradient, hessian

        self.weights_ = minimize(
            lambda weights: derivatives(*weights)[:2],
            self.weights_,
            method="trust-exact",
            jac=True,
            hess=lambda weights: derivatives(*weights)[2],
            tol=1e-5,
        ).x


def _product(distributions: ArrayLike, weights: FloatArray) -> tuple[FloatArray, ...]:
    """Return the normalised product of [models, ..., words], its log Z, and each model's logs."""
    probs = np.asarray(distributions)
    is_zero = probs <= 0
    is_vetoed = is_zero[weights != 0].any(axis=0)
    if is_vetoed.all(axis=-1).any():
        raise ValueError(
            "In one context every word gets zero from some model, so the product cannot be "
            "normalised. Smooth the models."
        )
    logs = np.log(probs + is_zero)
    scores = np.where(is_vetoed, -np.inf, np.tensordot(weights, logs, 1))
    largest = scores.max(axis=-1, keepdims=True)  # taken out first, so that nothing overflows
    product = np.exp(scores - largest)
    total = product.sum(axis=-1, keepdims=True)
    return product / total, (largest + np.log(total))[..., 0], logs
