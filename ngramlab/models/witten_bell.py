"""Witten-Bell: expect new words as often as words have turned out to be new."""

from collections.abc import Iterator, Sequence

from ngramlab._arrays import FloatArray
from ngramlab.counts.counts import Counts
from ngramlab.models.base import Training
from ngramlab.models.recursive import RecursiveModel


class WittenBell(RecursiveModel):
    """P(w | x) = (c(x, w) + d(x) P(w | shorter x)) / (n(x) + d(x)), d being x's distinct words.

    Witten and Bell, *The Zero-Frequency Problem*. On a corpus with weights, c, n and d are
    expectations (Levit, Parthasarathy and Chang). The options are those of `KneserNey`.

    >>> model = WittenBell(order=2).fit(["red fox", "red hen"])
    >>> round(model.prob("fox", "red"), 4)  # (1 + 2 * (1 + 4/5) / (6 + 4)) / (2 + 2)
    0.34
    """

    def __init__(
        self,
        order: int = 2,
        interpolate: bool = True,
        *,
        spread: str = "uniform",
        cutoff: float | Sequence[float] = 0,
        unk_probability: float | None = None,
    ) -> None:
        super().__init__(order, interpolate, spread, cutoff, unk_probability)

    def _shares(self, training: Training) -> Iterator[tuple[Counts, FloatArray, FloatArray]]:
        for counts in training.counts():
            yield counts, counts.mean + counts.present, counts.present.copy()
