"""Kneser-Ney: discount every count, and back off to how many contexts a word was seen in."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ngramlab._arrays import FloatArray
from ngramlab._checks import is_many, number, whole
from ngramlab.counts.counts import Counts, continuation_counts
from ngramlab.models.base import SmoothingWarning, Training
from ngramlab.models.recursive import RecursiveModel

MAX_DISCOUNTS = 100
_FALLBACK = 0.5


def estimate_discounts(counts_of_counts: ArrayLike, how_many: int) -> FloatArray:
    """Return D(1)..D(how_many): Good-Turing's adjustment, damped by the leave-one-out discount.

    `counts_of_counts[r]` is how many n-grams occurred r times. A discount that is undefined or
    outside (0, r) is NaN. Shareghi, Cohn and Haffari, *Richer Interpolative Smoothing Based on
    Modified Kneser-Ney Language Modeling*.

    >>> estimate_discounts([0, 600, 200, 100, 50], 3).round(2).tolist()
    [0.6, 1.1, 1.8]
    """
    r = np.arange(1, whole("how_many", how_many, 1, MAX_DISCOUNTS) + 1)
    n = np.pad(np.asarray(counts_of_counts, dtype=float), (0, how_many + 2))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        damping = n[1] / (n[1] + 2 * n[2])
        discounts = r - (r + 1) * damping * n[r + 1] / n[r]
    return np.where((discounts > 1e-9) & (discounts < r - 1e-9), discounts, np.nan)


def fill_discounts(discounts: FloatArray) -> FloatArray:
    """Return the discounts with each NaN replaced by the one before it, and D(1) by 0.5."""
    filled = [_FALLBACK]
    for discount in discounts:
        filled.append(filled[-1] if np.isnan(discount) else discount)
    return np.array(filled[1:])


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
        discount: float | Sequence[float | Sequence[float]] | None = None,
        interpolate: bool = True,
        *,
        spread: str = "uniform",
        cutoff: float | Sequence[float] = 0,
        unk_probability: float | None = None,
    ) -> None:
        super().__init__(order, interpolate, spread, cutoff, unk_probability)
        self.n_discounts = whole("n_discounts", n_discounts, 1, MAX_DISCOUNTS)
        self.discount: Any = None
        if is_many(discount):
            self.discount = tuple(map(_checked_curve, self._one_an_order("discount", discount)))
        elif discount is not None:
            self.discount = number("discount", discount, 0, 1)

    def _shares(self, training: Training) -> Iterator[tuple[Counts, FloatArray, FloatArray]]:
        if self.discount is None:
            counts = continuation_counts(training.table, training.counts(self.n_discounts + 1))
            self.discounts_ = self._estimated(counts)
        else:
            self.discounts_ = self._given()
            counts = continuation_counts(training.table, training.counts(self.discounts_.shape[1]))
        for c, discounts in zip(counts, self.discounts_, strict=True):
            yield c, c.mean, c.expect(np.append(0.0, discounts))

    def _given(self) -> FloatArray:
        given = self.discount if is_many(self.discount) else [self.discount] * self.order
        curves = [np.atleast_1d(curve) for curve in given]
        width = max(map(len, curves))
        return np.array([np.pad(curve, (0, width - len(curve)), "edge") for curve in curves])

    def _estimated(self, counts: list[Counts]) -> FloatArray:
        discounts, gaps = [], []
        for n, c in enumerate(counts, 1):
            estimates = estimate_discounts(c.of_counts(self.n_discounts + 1), self.n_discounts)
            discounts.append(fill_discounts(estimates))
            if len(c.mean) and len(missing := np.flatnonzero(np.isnan(estimates)) + 1):
                gaps.append(f"order {n}: r = {', '.join(map(str, missing))}")
        if gaps:
            warnings.warn(
                f"The counts of counts give no discount D(r) between 0 and r for {'; '.join(gaps)}. "
                f"Each such D(r) falls back to D(r-1), and D(1) to {_FALLBACK}. "
                "To avoid this, use more text, fewer n_discounts, or a fixed discount.",
                SmoothingWarning,
                stacklevel=5,
            )
        return np.array(discounts)

    def _summary(self) -> list[tuple[str, str]]:
        curves = [
            (f"discounts, order {n}", ", ".join(f"{d:.2f}" for d in curve))
            for n, curve in enumerate(self.discounts_, 1)
        ]
        return super()._summary() + curves


def _checked_curve(curve: Any) -> float | tuple[float, ...]:
    if not is_many(curve):
        return number("discount", curve, 0, 1)
    whole("The number of discounts of an order", len(curve), 1, MAX_DISCOUNTS)
    return tuple(number(f"discount D({r})", d, 0, r) for r, d in enumerate(curve, 1))
