"""Observations of one label in the context of another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ngramlab._support.arrays import IntArray
from ngramlab._support.memory import require_memory
from ngramlab.data.corpus import Corpus, Sentences
from ngramlab.data.dates import parse_dates
from ngramlab.data.observations import Observations, drop_unused, merge_labels
from ngramlab.data.vocabulary import PLAIN_SPACES


class Pairs(Observations):
    """Two columns of labels: each outcome, and the context in which it was seen.

    Labels are kept as text and are never split. Labels that differ only by a no-break space are the
    same label. A pair is counted as a bigram, so a model of a higher order treats it as a model of
    order 2 would.

    Parameters
    ----------
    contexts : iterable
        The context of each pair. Numbers and dates become text, and a tuple becomes one joint label.
    outcomes : iterable
        The outcome of each pair, in the same forms.
    weights : array-like of float, optional
        The probability that each pair really occurred.
    repeats : array-like of int, optional
        How many times each pair was recorded.
    dates : array-like, optional
        The day of each pair, as dates or as text.

    Attributes
    ----------
    context_labels : tuple of str
        The distinct contexts.
    words : tuple of str
        The distinct outcomes.
    dates : ndarray of datetime64 or None
        The day of each pair.
    dropped : mapping of str to int
        How many rows `read_pairs` left out, for each reason.

    Examples
    --------
    >>> pairs = Pairs(["New York", "New York", "Oslo"], ["rain", "sun", "snow"])
    >>> pairs
    Pairs(3 pairs, 2 contexts, 3 outcomes)
    >>> pairs[0]
    ('New York', 'rain')
    """

    context_labels: tuple[str, ...]  # the distinct contexts
    context_ids: IntArray  # each pair's context, as an index into them
    dates: IntArray | None = None  # each pair's day, as datetime64[D]
    dropped: Mapping[str, int] = {}  # rows that a file reader left out, by the reason

    _COLUMNS = (*Observations._COLUMNS, "dates")

    def __init__(
        self,
        contexts: Iterable[object],
        outcomes: Iterable[object],
        weights: ArrayLike | None = None,
        *,
        repeats: ArrayLike | None = None,
        dates: ArrayLike | None = None,
    ) -> None:
        self.context_labels, self.context_ids = _number_labels("contexts", contexts)
        self.words, self.ids = _number_labels("outcomes", outcomes)
        if len(self.context_ids) != len(self.ids):
            raise ValueError(
                f"There are {len(self.context_ids):,} contexts but {len(self.ids):,} outcomes. "
                "Give one of each for every pair."
            )
        if not len(self.ids):
            raise ValueError("The pairs are empty. Give at least one context and outcome.")
        self._weigh(len(self), weights, repeats, None)
        if dates is not None:
            self.dates = parse_dates(dates)
            if len(self.dates) != len(self):
                raise ValueError(f"dates must hold one date for each of {len(self):,} pairs.")

    @classmethod
    def from_counts(cls, counts: ArrayLike) -> Pairs:
        """Build the pairs that a matrix of counts describes.

        Parameters
        ----------
        counts : array-like or DataFrame
            Whole numbers, with a row for each context and a column for each outcome. The labels are
            those of the DataFrame, or else the row and column numbers.

        Returns
        -------
        Pairs
            Each pair, as many times as it was counted.
        """
        frame = pd.DataFrame(counts)
        values = frame.to_numpy(dtype=float)
        if not np.isfinite(values).all() or (values < 0).any() or (values % 1).any():
            raise ValueError("counts must be a matrix of whole numbers of 0 or more.")
        require_memory("The pairs", 40 * values.sum(), "Use Pairs(..., repeats=...).")
        rows, columns = np.nonzero(values)
        distinct = cls(frame.index[rows], frame.columns[columns])
        return distinct.take(np.repeat(np.arange(len(rows)), values[rows, columns].astype(int)))

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def tokens_per_item(self) -> IntArray:
        """The number of predicted tokens in each pair, which is always one."""
        return np.ones(len(self), np.int64)

    @property
    def contexts(self) -> list[str]:
        """The context of each pair."""
        return [self.context_labels[i] for i in self.context_ids]

    @property
    def outcomes(self) -> list[str]:
        """The outcome of each pair."""
        return [self.words[i] for i in self.ids]

    def _narrow(self, index: IntArray) -> None:
        self.words, self.ids = drop_unused(self.words, self.ids[index])
        self.context_labels, self.context_ids = drop_unused(
            self.context_labels, self.context_ids[index]
        )

    def __getitem__(self, which: Any) -> Any:
        """Return one (context, outcome), or a slice or selection as Pairs."""
        if isinstance(which, int | np.integer):
            return self.context_labels[self.context_ids[which]], self.words[self.ids[which]]
        return self.take(which)

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return zip(self.contexts, self.outcomes, strict=True)

    def __repr__(self) -> str:
        return (
            f"Pairs({len(self):,} pairs, {len(self.context_labels):,} contexts, "
            f"{len(self.words):,} outcomes)"
        )


Data = Corpus | Pairs | Sentences


def as_data(data: Data) -> Corpus | Pairs:
    """Return a Corpus or Pairs as it is, and anything else read as sentences."""
    return data if isinstance(data, Corpus | Pairs) else Corpus(data)


def _number_labels(name: str, labels: Any) -> tuple[tuple[str, ...], IntArray]:
    """Return the distinct labels of a column, and the index of each cell among them."""
    if not pd.api.types.is_list_like(labels, allow_sets=False) or getattr(labels, "ndim", 1) != 1:
        raise ValueError(
            f"{name} must be one column of labels, not a {type(labels).__name__}. "
            "To use several columns, join them into tuples."
        )
    if not isinstance(labels, np.ndarray | pd.Series | pd.Index):
        labels = np.fromiter(labels, dtype=object)
    try:
        ids, distinct = pd.factorize(labels)
    except TypeError:
        raise ValueError(f"{name} must be text, numbers or tuples of them, not lists.") from None
    if (missing := ids < 0).any():
        raise ValueError(
            f"{name}[{missing.argmax()}] is missing (None or NaN). Drop that pair or give it a label."
        )
    # A label keeps its no-break spaces unless it is also spelt in another way.
    texts, ids = merge_labels(list(distinct), ids)
    plain = {text: text.translate(PLAIN_SPACES) for text in texts}
    spellings = Counter(plain.values())
    return merge_labels(
        [same if spellings[same] > 1 else text for text, same in plain.items()], ids
    )
