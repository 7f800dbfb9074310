"""A product of many experts, whose weights depend on the context.

log P(w | x) = log P_blend(w | x) + sum over experts of weight(x) * score(w, x) - log Z(x)
"""

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np
from scipy.special import log_softmax, softmax

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.work import progress
from ngramlab.experiments.experts import MEMORY_EXPERTS, MEMORY_FEATURES, Experts
from ngramlab.models.base import Model, Training
from ngramlab.models.explanation import Explanation
from ngramlab.models.levels import Chain
from ngramlab.models.low_rank.blend.model import ViewBlend

_BATCH = 96  # tokens
_CANDIDATES = 40  # the words among which the fit learns to pick the true one
_ITERATIONS = 20
_L2_PENALTY = 3000.0  # on how far the weights vary with the context
_L2_PENALTY_OF_CONSTANTS = 30.0


class GatedProduct(Model):
    """A fitted 5-gram `blend`, multiplied by `Experts`. It cannot be saved or explained.

    `fit` takes the text that the blend was fitted on, and needs `valid`. It finds two sets of
    weights, with and without the experts that look beyond the window, and `memory` chooses one.
    """

    _derived = ("order",)
    _takes_a_cache = True  # its memory has no phrases and no passages

    experts_: Experts
    gates_: FloatArray  # [without memory and with it, features, experts]

    def __init__(
        self, blend: ViewBlend, rank: int = 32, seed: int = 0, *, memory: bool = True
    ) -> None:
        super().__init__(blend.order)
        self.blend = blend
        self.rank = rank
        self.seed = seed
        self.memory = self._has_memory = memory
        # The last text's probabilities under both sets of weights, which share nearly all the work.
        self._last_scored: dict[tuple[bytes, int | None], FloatArray] = {}

    def within_window(self) -> Self:
        """Return the same fit, with the weights that use only the last four words."""
        other = self._snapshot()
        vars(other).update(memory=False, _has_memory=False)
        return other

    def _estimate(self, training: Training) -> Sequence[Chain]:
        if training.valid is None:
            raise ValueError("The weights of a GatedProduct need held-out text. Pass valid=.")
        self.table_ = self.blend.table_
        encode = self.table_.symbols.encode
        self.experts_ = Experts(self.blend, encode(training.data), self.rank, self.seed)
        features, scores = self._at_candidates(encode(training.valid))
        with_memory = _fitted_gate(features, scores)
        without = _fitted_gate(features[:, :-MEMORY_FEATURES], scores[:, :-MEMORY_EXPERTS])
        without = np.pad(without, ((0, MEMORY_FEATURES), (0, MEMORY_EXPERTS)))
        self.gates_ = np.array([without, with_memory])
        self.gates_[:, 0, 0] += 1  # the blend itself
        return ()

    def _words_and_batches(self, stream: IntArray) -> tuple[IntArray, list[IntArray]]:
        words = stream[self.table_.symbols.is_word(stream)]
        return words, np.array_split(np.arange(len(words)), 1 + len(words) // _BATCH)

    def _at_candidates(self, stream: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the features, and [tokens, experts, candidates].

        The first candidate is the true word, and the others are drawn from the blend.
        """
        words, batches = self._words_and_batches(stream)
        rng = np.random.default_rng(self.seed)
        all_features = []
        all_scores = []
        read = self.experts_.read(stream, batches)
        for tokens, (features, experts) in zip(progress(batches, "Fitting"), read, strict=True):
            totals = np.exp(experts[0]).cumsum(axis=1)
            drawn = np.array(
                [row.searchsorted(row[-1] * rng.random(_CANDIDATES)) for row in totals]
            )
            drawn[:, 0] = words[tokens]
            all_features.append(features)
            all_scores.append(np.stack([np.take_along_axis(e, drawn, 1) for e in experts], axis=1))
        return np.concatenate(all_features), np.concatenate(all_scores)

    def _both(self, stream: IntArray, batches: Sequence[IntArray]) -> Iterator[FloatArray]:
        """Yield [tokens, without memory and with it, words], normalised over every word."""
        for features, experts in self.experts_.read(stream, batches):
            weights = np.einsum("tf,mfe->tme", features, self.gates_).astype(np.float32)
            scores = [w @ np.array([e[t] for e in experts]) for t, w in enumerate(weights)]
            yield softmax(np.array(scores, float), axis=-1)

    def _distributions(self, stream: IntArray, batches: Sequence[IntArray]) -> Iterator[FloatArray]:
        return (probs[:, int(self.memory)] for probs in self._both(stream, batches))

    def _next(self, history: IntArray) -> FloatArray:
        stream = np.append(history, np.int32(0))  # any word will do to stand in the next place
        last = np.count_nonzero(self.table_.symbols.is_word(history))
        return next(self._distributions(stream, [np.array([last])]))[0]

    def _score(self, stream: IntArray, instead: int | None = None) -> FloatArray:
        key = stream.tobytes(), instead
        if (scores := self._last_scored.get(key)) is None:
            words, batches = self._words_and_batches(stream)
            if instead is not None:
                words[:] = instead
            found = zip(progress(batches, "Normalising"), self._both(stream, batches), strict=True)
            scores = np.concatenate([p[np.arange(len(at)), :, words[at]] for at, p in found])
            self._last_scored.clear()
            self._last_scored[key] = scores
        return scores[:, int(self.memory)].copy()

    def _explain(self, stream: IntArray) -> Explanation:
        raise ValueError("A GatedProduct has no explanation. Ask its blend, or use log_linear.")

    def _check(self) -> None:
        """Check nothing: the blend and the experts have checked their own arrays."""


def _fitted_gate(features: FloatArray, scores: FloatArray) -> FloatArray:
    """Return the [features, experts] under which the true word is likeliest among its candidates.

    This is a sampled softmax. It spares the fit a pass over the vocabulary at each iteration.
    """
    from scipy.optimize import minimize  # slow to import, and few fits need it

    # Both inputs are whitened, which makes the search several times shorter.
    scores = scores - scores.mean(axis=2, keepdims=True)
    of_scores = _whitening(np.hstack(scores[::10]).T, 0.02)
    scores = of_scores.T.astype(np.float32) @ scores
    means = features[:, 1:].mean(axis=0)
    of_features = np.eye(features.shape[1])
    of_features[1:, 1:] = _whitening(features[:, 1:] - means, 0.3)
    of_features[0, 1:] = -means @ of_features[1:, 1:]
    features = features @ of_features
    shape = features.shape[1], scores.shape[1]
    penalty = np.full(shape, _L2_PENALTY)
    penalty[0] = _L2_PENALTY_OF_CONSTANTS

    def loss(flat: FloatArray) -> tuple[float, FloatArray]:
        gate = flat.reshape(shape)
        weights = (features @ gate).astype(np.float32)
        logs = log_softmax((weights[:, None] @ scores)[:, 0], axis=1)
        expected = (scores @ np.exp(logs)[:, :, None])[:, :, 0]
        value = (penalty * gate**2).sum() / 2 - logs[:, 0].sum(dtype=float)
        gradient = penalty * gate + features.T @ (expected - scores[:, :, 0])
        return value / len(logs), gradient.ravel() / len(logs)

    options = {"maxiter": _ITERATIONS}
    found = minimize(loss, np.zeros(penalty.size), jac=True, method="L-BFGS-B", options=options)
    return of_features @ found.x.reshape(shape) @ of_scores.T


def _whitening(centred: FloatArray, floor: float) -> FloatArray:
    """Return a matrix that makes columns uncorrelated. `floor` is added to each axis's variance."""
    covariance = (centred.T @ centred).astype(float) / len(centred)
    scale = 1 / np.sqrt(np.diag(covariance) + 1e-4)
    variances, axes = np.linalg.eigh(covariance * np.outer(scale, scale))
    return scale[:, None] * axes / np.sqrt(variances + floor)
