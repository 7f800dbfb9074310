"""Linear interpolation, with weights learnt from held-out text."""

import numpy as np

from ngramlab._arrays import FloatArray, IntArray
from ngramlab._checks import whole
from ngramlab.data.corpus import Corpus
from ngramlab.data.pairs import Pairs
from ngramlab.models.base import Model, Training
from ngramlab.models.levels import Chain, Level, uniform


class JelinekMercer(Model):
    """P(w | x) = weight * c(x, w) / n(x) + (1 - weight) * P(w | shorter x).

    Each order has `buckets` weights, for contexts seen once, 2 to 3 times, 4 to 7 times and so
    on. They are fitted by EM on `fit(..., valid=)`, or else on a tenth of the training data set
    aside for the purpose. Jelinek and Mercer, *Interpolated Estimation of Markov Source
    Parameters from Sparse Data*.

    >>> model = JelinekMercer(order=2).fit(["red fox", "red hen"], valid=["red fox"])
    >>> bool(model.history_[-1] < model.history_[0])
    True
    """

    #: [order, bucket]: the weight on the relative frequency.
    weights_: FloatArray
    #: The held-out cross-entropy before each step of EM.
    history_: FloatArray

    def __init__(self, order: int = 2, buckets: int = 12, iterations: int = 30) -> None:
        super().__init__(order)
        self.buckets = whole("buckets", buckets, 1, 64)
        self.iterations = whole("iterations", iterations, 0)

    def _estimate(self, training: Training) -> list[Chain]:
        # One more bucket, of weight 0, holds the contexts that were never seen.
        weights = np.tile(np.append(np.full(self.buckets, 0.5), 0), (self.order, 1))
        held_out = training.held_out()
        self.history_ = np.array(self._tune(weights, *held_out) if held_out else [])
        self.weights_ = weights[:, :-1]
        levels = tuple(
            Level.plain(weight[bucket][grams.row] * frequency, 1 - weight[bucket])
            for grams, weight, (frequency, bucket) in zip(
                training.table.orders, weights, self._frequencies(training), strict=True
            )
        )
        return [Chain(levels, uniform(training.table))]

    def _frequencies(self, training: Training) -> list[tuple[FloatArray, IntArray]]:
        """Return, for each order, the relative frequency of each entry and each row's bucket."""
        result = []
        for grams, counts in zip(training.table.orders, training.counts(), strict=True):
            total = grams.row_sums(counts.mean)
            bucket = np.minimum(np.log2(np.maximum(total, 1)).astype(int), self.buckets - 1)
            frequency = counts.mean / np.where(total > 0, total, 1)[grams.row]
            result.append((frequency, np.where(total > 0, bucket, self.buckets)))
        return result

    def _tune(self, weights: FloatArray, training: Training, valid: Corpus | Pairs) -> list[float]:
        """Improve `weights` in place by EM; return the cross-entropy before each step."""
        match = training.table.match(valid)
        times = np.ones(len(match)) if valid.token_weights is None else valid.token_weights
        frequency, bucket = np.zeros(match.rows.shape), np.zeros(match.rows.shape, int)
        for i, (by_entry, by_row) in enumerate(self._frequencies(training)):
            frequency[i] = np.append(by_entry, 0)[match.entries[i]]  # -1 picks what is appended
            bucket[i] = np.append(by_row, self.buckets)[match.rows[i]]
        history = []
        for _ in range(self.iterations):
            weight = np.take_along_axis(weights, bucket, axis=1)
            prob = [np.full(len(match), 1 / training.table.n_words)]
            for own, rate in zip(frequency, weight, strict=True):
                prob.append(rate * own + (1 - rate) * prob[-1])
            history.append(float(-(times @ np.log(prob[-1])) / max(times.sum(), 1e-300)))
            reach = times / prob[-1]
            for i in reversed(range(self.order)):
                stopped = np.bincount(bucket[i], reach * weight[i] * frequency[i], self.buckets + 1)
                arrived = np.bincount(bucket[i], reach * prob[i + 1], self.buckets + 1)
                weights[i, :-1] = ((stopped + 0.5) / (arrived + 1))[:-1]  # never 0 or 1
                reach = reach * (1 - weight[i])
        return history
