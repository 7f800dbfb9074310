"""Estimators that look at each context alone. In a context never seen, all words are equal."""

import numpy as np

from ngramlab._arrays import FloatArray
from ngramlab._checks import number
from ngramlab.counts.table import NgramTable
from ngramlab.models.base import Model, Training
from ngramlab.models.levels import Chain, Level, backing_off, discounted, uniform


def evenly_over_unseen(
    table: NgramTable, levels: list[Level], present: list[FloatArray] | None = None
) -> Chain:
    """Return the chain in which each row spreads what it frees evenly over its unseen words."""
    spread = [
        backing_off(
            grams, level, np.full(len(grams), 1 / table.n_words), present[i] if present else None
        )
        for i, (grams, level) in enumerate(zip(table.orders, levels, strict=True))
    ]
    return Chain(tuple(spread), uniform(table), alone=True)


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
        return [Chain(levels, uniform(training.table), alone=True)]


class AddK(Model):
    """Pretend that each word was seen k more times: P(w | x) = (c(x, w) + k) / (n(x) + kV).

    k = 1 is Laplace's rule, and k = 1/2 Krichevsky and Trofimov's.

    >>> round(AddK(order=2, k=1).fit(["red fox", "red hen"]).prob("fox", "red"), 4)  # 2 / (2 + 5)
    0.2857
    """

    def __init__(self, order: int = 2, k: float = 0.5) -> None:
        super().__init__(order)
        self.k = number("k", k, 0, 1e12)

    def _estimate(self, training: Training) -> list[Chain]:
        imagined = self.k * training.table.n_words
        levels = []
        for grams, counts in zip(training.table.orders, training.counts(), strict=True):
            total = grams.row_sums(counts.mean) + imagined
            levels.append(Level.plain(counts.mean / total[grams.row], imagined / total))
        return [Chain(tuple(levels), uniform(training.table), alone=True)]


class AbsoluteDiscounting(Model):
    """Take `discount` from every count, and share it evenly among the row's unseen words.

    P(w | x) = (c(x, w) - D) / n(x) for a seen word. Ney, Essen and Kneser, *On Structuring
    Probabilistic Dependences in Stochastic Language Modelling*.

    >>> AbsoluteDiscounting(order=2).fit(["red fox", "red hen"]).prob("fox", "red")
    0.125
    """

    def __init__(self, order: int = 2, discount: float = 0.75) -> None:
        super().__init__(order)
        self.discount = number("discount", discount, 0, 1)

    def _estimate(self, training: Training) -> list[Chain]:
        counts = training.counts()
        levels = [
            discounted(grams, c.mean, self.discount * c.present)
            for grams, c in zip(training.table.orders, counts, strict=True)
        ]
        return [evenly_over_unseen(training.table, levels, [c.present for c in counts])]
