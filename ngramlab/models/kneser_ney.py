"""Kneser-Ney: discount every count, and back off to how many contexts a word was seen in."""

from collections.abc import Iterator, Sequence

import numpy as np

from ngramlab._arrays import FloatArray
from ngramlab._checks import whole
from ngramlab.counts.counts import Counts, continuation_counts
from ngramlab.models.base import Training
from ngramlab.models.discounts import (
    MAX_DISCOUNTS,
    Discount,
    checked_discount,
    estimated_curves,
    given_curves,
)
from ngramlab.models.recursive import RecursiveModel


class KneserNey(RecursiveModel):
    """P(w | x) = (c(x, w) - D) / n(x) + freed(x) * P(w | shorter x), as KenLM computes it.

    Below the top order, c is the number of distinct words seen before the n-gram. Kneser and
    Ney, *Improved Backing-off for M-gram Language Modeling*; Chen and Goodman, *An Empirical
    Study of Smoothing Techniques for Language Modeling*. On a corpus with weights every
    quantity is an expectation (Levit, Parthasarathy and Chang).

    Each order gets `n_discounts` estimated discounts, the last of which serves all larger
    counts. `discount` replaces them: one number, or for each order from 1 up a number or a list
    D(1), D(2), ... with 0 < D(r) < r.

    `interpolate=False` gives freed mass only to the words that the context has not seen.
    `spread` says who gets what the unigrams free: "uniform", "unseen", "frequency" or "sqrt".
    `cutoff` drops n-grams whose c is below it: one number for orders 2 and up, or one for each
    order. `unk_probability` fixes P(`<unk>` | x) in every context.

    >>> model = KneserNey(order=2, discount=0.5).fit(["red fox", "red hen"])
    >>> round(model.prob("fox", "red"), 4)  # 0.5/2 + 0.5 * (0.5/5 + 0.4/5)
    0.34
    """

    #: [order, r]: the discounts D(1), D(2), ... that each order used.
    discounts_: FloatArray

    def __init__(
        self,
        order: int = 2,
        n_discounts: int = 3,
        discount: Discount = None,
        interpolate: bool = True,
        *,
        spread: str = "uniform",
        cutoff: float | Sequence[float] = 0,
        unk_probability: float | None = None,
    ) -> None:
        super().__init__(order, interpolate, spread, cutoff, unk_probability)
        self.n_discounts = whole("n_discounts", n_discounts, 1, MAX_DISCOUNTS)
        self.discount = checked_discount(discount, self.order)

    def _shares(self, training: Training) -> Iterator[tuple[Counts, FloatArray, FloatArray]]:
        if self.discount is None:
            counts = continuation_counts(training.table, training.counts(self.n_discounts + 1))
            self.discounts_ = estimated_curves(counts, self.n_discounts)
        else:
            self.discounts_ = given_curves(self.discount, self.order)
            counts = continuation_counts(training.table, training.counts(self.discounts_.shape[1]))
        for c, discounts in zip(counts, self.discounts_, strict=True):
            yield c, c.mean, c.expect(np.append(0.0, discounts))

    def _summary(self) -> list[tuple[str, str]]:
        curves = [
            (f"discounts, order {n}", ", ".join(f"{d:.2f}" for d in curve))
            for n, curve in enumerate(self.discounts_, 1)
        ]
        return super()._summary() + curves
