"""What Kneser-Ney and Witten-Bell share: everything but how much each n-gram gives up."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ngramlab._arrays import FloatArray
from ngramlab._checks import is_many, number, one_an_order, one_of
from ngramlab.counts.counts import Counts
from ngramlab.counts.table import NgramTable
from ngramlab.data.vocabulary import UNKNOWN
from ngramlab.models.base import Model, Training
from ngramlab.models.levels import Chain, Level, backing_off, discounted, entry_probs

SPREADS = ("uniform", "unseen", "frequency", "sqrt")


class RecursiveModel(Model):
    """A model in which each order frees some mass for the order below.

    `interpolate=False` gives that mass only to the words that the context has not seen.

    `spread` says who gets what the unigrams free: every word alike ("uniform"), only the words
    never seen ("unseen"), or every word by its count ("frequency") or the count's square root
    ("sqrt"), where no count is taken as less than 1.

    `cutoff` drops n-grams whose expected count is below it: one number for orders 2 and up, or
    one for each order from 1 up. `unk_probability` fixes P(`<unk>` | context) in every context.
    """

    def __init__(
        self,
        order: int,
        interpolate: bool,
        spread: str,
        cutoff: float | Sequence[float],
        unk_probability: float | None,
    ) -> None:
        super().__init__(order)
        self.interpolate: bool = one_of("interpolate", interpolate, (True, False))
        self.spread: str = one_of("spread", spread, SPREADS)
        self.cutoff = (
            tuple(number("cutoff", c, ends=True) for c in one_an_order("cutoff", cutoff, order))
            if is_many(cutoff)
            else number("cutoff", cutoff, ends=True)
        )
        self.unk_probability = (
            None if unk_probability is None else number("unk_probability", unk_probability, 0, 1)
        )

    @abstractmethod
    def _shares(self, training: Training) -> Iterator[tuple[Counts, FloatArray, FloatArray]]:
        """Yield for each order its counts, each entry's mass, and how much of that it gives up.

        The last must be a new array, since it is overwritten.
        """

    def _estimate(self, training: Training) -> list[Chain]:
        table = training.table
        cutoffs = self.cutoff
        if not isinstance(cutoffs, tuple):
            cutoffs = (0.0, *[cutoffs] * (self.order - 1))
        unknown = None if self.unk_probability is None else self._unknown_id(table)
        levels = []
        for n, (counts, mass, taken) in enumerate(self._shares(training), 1):
            grams = table[n]
            if cutoffs[n - 1] > 0:
                taken = np.where(counts.mean < cutoffs[n - 1], mass, taken)
            if unknown is not None:
                mass, taken = (np.where(grams.word == unknown, 0, x) for x in (mass, taken))
            level = discounted(grams, mass, taken, reuse=True)
            if n == 1:
                base = self._base(training, counts, unknown)
                lower = entry_probs(grams, level, base)
            elif not self.interpolate:
                level = backing_off(grams, level, lower[grams.suffix], counts.present)
                lower = entry_probs(grams, level, lower[grams.suffix])
            levels.append(level)
        chain = Chain(tuple(levels), base)
        if unknown is None or self.unk_probability is None:
            return [chain]
        known = replace(chain, weight=1 - self.unk_probability)
        return [known, _always(table, unknown, self.unk_probability)]

    def _unknown_id(self, table: NgramTable) -> int:
        if table.symbols.vocabulary.closed or table.n_words < 2:
            raise ValueError("unk_probability needs a vocabulary with <unk> and some other word.")
        return table.symbols.encode_word(UNKNOWN)

    def _base(self, training: Training, unigrams: Counts, unknown: int | None) -> FloatArray:
        allowed = np.arange(training.table.n_words) != unknown
        shares = np.ones(len(allowed))
        if self.spread == "unseen":
            # A trace for every word, in case a cutoff or a weight leaves one with nothing kept.
            absent = np.maximum(1 - unigrams.present, 0) * allowed
            shares = absent + 1e-12 if absent.sum() > 1e-6 else shares
        elif self.spread != "uniform":
            counts = np.maximum(training.counts()[0].mean, 1)
            shares = counts if self.spread == "frequency" else np.sqrt(counts)
        return shares * allowed / (shares @ allowed)


def _always(table: NgramTable, word: int, weight: float) -> Chain:
    """Return a chain that predicts `word` whatever the context."""
    passes_on = Level.plain(np.zeros(table.n_words), np.ones(1))
    return Chain((passes_on,), (np.arange(table.n_words) == word).astype(float), weight)
