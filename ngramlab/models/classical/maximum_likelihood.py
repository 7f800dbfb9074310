"""Maximum likelihood: no smoothing at all. In a context never seen, all words are equal."""

import numpy as np

from ngramlab.models.base import Model, Training
from ngramlab.models.levels import Chain, discounted, uniform


class MaximumLikelihood(Model):
    """Relative frequency, P(w | x) = c(x, w) / n(x). What was never seen gets zero.

    >>> model = MaximumLikelihood(order=2).fit(["red fox", "red hen"])
    >>> model.prob("fox", "red"), model.prob("red", "red")
    (0.5, 0.0)
    """

    def _estimate(self, training: Training) -> list[Chain]:
        levels = tuple(
            discounted(grams, counts.mean, np.zeros(len(grams)))
            for grams, counts in zip(training.table.orders, training.counts(), strict=True)
        )
        return [Chain(levels, uniform(training.table), one_order_only=True)]
