"""What an estimator is given to learn from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ngramlab.counts.counts import Counts, raw_counts
from ngramlab.counts.table import NgramTable, count_ngrams
from ngramlab.data import slips
from ngramlab.data.corpus import Corpus
from ngramlab.data.pairs import Data, Pairs, as_data


@dataclass(frozen=True)
class Training:
    """What `fit` hands to an estimator."""

    data: Corpus | Pairs
    table: NgramTable
    valid: Corpus | Pairs | None = None
    exact_up_to: int = 0  # the least `up_to` that `counts` works with

    def counts(self, up_to: int = 0) -> list[Counts]:
        """Return each order's raw counts; with weights, P(count = r) is known up to `up_to`."""
        return raw_counts(self.table, self.data, max(up_to, self.exact_up_to))

    def whole_counts(self, method: str) -> list[Counts]:
        """Return each order's raw counts, for a method that cannot use uncertain ones."""
        counts = self.counts()
        if counts[0].chances is not None:
            raise ValueError(
                f"{method} needs whole counts, but this data has weights between 0 and 1. "
                "Use KneserNey or WittenBell, or drop the weights with .with_weights(None)."
            )
        return counts

    def held_out(self) -> tuple[Training, Corpus | Pairs] | None:
        """Return counts, and other text to judge them on; None if there is too little.

        That is `valid` if it was given. Otherwise a tenth of the data is set aside, in runs of
        neighbouring items, and the rest is counted over the same vocabulary.
        """
        if self.valid is not None:
            return self, self.valid
        data, size = self.data, len(self.data)
        if (size if data.repeats is None else data.repeats.sum()) < 10:
            return None
        if data.repeats is None and data.groups is None:
            chosen = np.arange(size) // min(max(size // 100, 1), 50) % 10 == 9
            rest, aside = data.take(~chosen), data.take(chosen)
        else:
            rest, aside = data.split(0.9, seed=0)
        if any(is_weightless(part) for part in (rest, aside)):
            return None
        table = count_ngrams(rest, self.table.order, self.table.symbols.vocabulary)
        return Training(rest, table), aside


def training_data(data: Data, order: int) -> Corpus | Pairs:
    """Return data to count, after naming any slip in how it was passed."""
    slips.refuse_a_folder(data)
    read = as_data(data)
    if isinstance(read, Corpus) and not slips.warn_of_sentences_as_tokens(read):
        as_tokens = isinstance(data, list | tuple) and not isinstance(data[0], str)
        if not as_tokens and (order > 1 or max(map(len, read.words[:20])) > 1):
            slips.warn_of_single_words(read)
    return read


def is_weightless(data: Corpus | Pairs) -> bool:
    """Return whether every weight, or every number of repeats, is 0."""
    return (weights := data.token_weights) is not None and not weights.any()
