"""Smoothing as noise: corrupt tokens so that their expected counts are a smoothed model's."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.checks import MAX_DENSE_CELLS, number, one_of, seed_or_none, whole
from ngramlab.data.pairs import Pairs
from ngramlab.data.vocabulary import Vocabulary
from ngramlab.models.low_rank.partial.model import PartialLowRank

SCHEMES = ("unigram", "kneser-ney", "partial-low-rank")


class Noiser:
    """Data noising: replace some token ids by random ones, so that their counts come out smoothed.

    Call it on a batch of ids to get a noised copy. The last axis is time, and the first token is kept.
    Each call draws afresh, unless it is given a `seed`.

    Parameters
    ----------
    tokens : array-like of int
        The ids of the training text, in order. `Corpus.encode` makes them.
    scheme : {"kneser-ney", "unigram", "partial-low-rank"}, default="kneser-ney"
        "unigram" replaces any token with probability `rate`, by a draw from the unigram frequencies;
        the expected bigram counts are then those of linear interpolation. "kneser-ney" replaces a token
        whose bigram was seen c times with probability `rate` / c, by a draw from the continuation
        counts. "partial-low-rank" does the same, but draws from the previous token's own mixture of
        factors. The expected counts of those two are the smoother's, with the discount `rate`.
    rate : float, default=0.5
        How much noise to add, between 0 and 1.
    rank : int, default=16
        The number of factors, for "partial-low-rank".
    vocabulary_size : int, optional
        Ids run from 0 to this less 1. By default, up to the largest in `tokens`.
    seed : int or None, default=0
        For the fit and for the draws.

    References
    ----------
    Xie and others, *Data Noising as Smoothing in Neural Network Language Models*.

    Examples
    --------
    >>> noiser = Noiser([0, 1, 0, 2, 0, 1], "kneser-ney", rate=0.5)
    >>> noiser([[0, 1, 0], [2, 0, 1]]).shape
    (2, 3)
    """

    def __init__(
        self,
        tokens: ArrayLike,
        scheme: str = "kneser-ney",
        rate: float = 0.5,
        *,
        rank: int = 16,
        vocabulary_size: int | None = None,
        seed: int | None = 0,
    ) -> None:
        self.scheme: str = one_of("scheme", scheme, SCHEMES)
        self.rate = number("rate", rate, 0, 1)
        self.vocabulary_size = whole("vocabulary_size", vocabulary_size or MAX_DENSE_CELLS)
        ids = np.atleast_1d(self._checked(tokens))
        if ids.shape[-1] < 2 or not ids.size:
            raise ValueError("tokens must hold at least two ids in a row.")
        size = self.vocabulary_size = vocabulary_size or int(ids.max()) + 1
        self._rng = np.random.default_rng(seed_or_none(seed))

        pairs = Pairs(ids[..., :-1].ravel(), ids[..., 1:].ravel())
        rank = rank if scheme == "partial-low-rank" else 1
        self._model = PartialLowRank(2, rank, self.rate, restarts=1, seed=seed)
        table = self._model.fit(pairs, Vocabulary(range(size), closed=True)).table_
        self._bigrams = table[2]
        self._row = np.full(size, self._bigrams.n_rows - 1)  # the row of contexts never seen
        self._row[np.array(pairs.context_labels, int)] = size + np.arange(len(pairs.context_labels))
        self._h = self._model.factors().H.to_numpy()
        if scheme == "unigram":
            self._h = table[1].count[None, :] / len(pairs)
        self._w_cumulative = _cumulative(self._model.chains_[0].levels[1].freed[self._row, 0])
        self._h_cumulative = _cumulative(self._h)

    def __call__(self, tokens: ArrayLike, *, seed: int | None = None) -> IntArray:
        """Return a noised copy of `tokens`. The last axis is time; its first token is kept.

        Each call draws afresh, unless it is given a `seed`.
        """
        noised = self._widened(np.atleast_1d(self._checked(tokens)))
        noised[..., 1:] = self.outcomes(noised[..., :-1], noised[..., 1:], seed=seed)
        return noised

    def outcomes(
        self, contexts: ArrayLike, outcomes: ArrayLike, *, seed: int | None = None
    ) -> IntArray:
        """Noise some targets, each given the token before it.

        Parameters
        ----------
        contexts : array-like of int
            The id of the token before each outcome.
        outcomes : array-like of int
            The ids that may be replaced, in an array of the same shape.
        seed : int, optional
            The same seed gives the same result.

        Returns
        -------
        ndarray of int
            A noised copy of `outcomes`.
        """
        chance = self.chances(contexts, outcomes)
        rng = self._rng if seed is None else np.random.default_rng(seed_or_none(seed))
        noised = self._widened(np.asarray(outcomes))
        replaced = rng.random(chance.shape) < chance
        factors = _draw(self._w_cumulative, np.asarray(contexts)[replaced], rng)
        noised[replaced] = _draw(self._h_cumulative, factors, rng)
        return noised

    def chances(self, contexts: ArrayLike, outcomes: ArrayLike) -> FloatArray:
        """Return the probability that each outcome is replaced.

        Parameters
        ----------
        contexts : array-like of int
            The id of the token before each outcome.
        outcomes : array-like of int
            The ids that may be replaced, in an array of the same shape.

        Returns
        -------
        ndarray
            A probability for each. A bigram that was never seen counts as seen once.
        """
        before = self._checked(contexts)
        after = self._checked(outcomes)
        if before.shape != after.shape:
            raise ValueError(
                f"contexts has shape {before.shape} but outcomes {after.shape}. Match them."
            )
        if self.scheme == "unigram":
            return np.full(after.shape, self.rate)
        grams = self._bigrams
        entries = grams.find(self._row[before.ravel()], after.ravel())
        return (self.rate / np.where(entries < 0, 1, grams.count[entries])).reshape(after.shape)

    def limit(self, context: int) -> pd.Series:
        """Return the smoothed distribution that the noised outcomes approach.

        Parameters
        ----------
        context : int
            The id of the token before them.

        Returns
        -------
        Series
            The probability of each id.
        """
        row = self._row[self._checked(context)]
        grams = self._bigrams
        probs = self._model.distribution(context).to_numpy()
        if self.scheme == "unigram":
            span = slice(grams.starts[row], grams.starts[row + 1])
            probs = self._h[0] * (self.rate if span.stop > span.start else 1)
            probs[grams.word[span]] += (1 - self.rate) * grams.count[span] / grams.row_totals[row]
        return pd.Series(probs, name="probability").rename_axis("id")

    def _widened(self, ids: IntArray) -> IntArray:
        """Return a copy of `ids` in a type that can hold any id."""
        return ids.astype(
            ids.dtype if self.vocabulary_size - 1 <= np.iinfo(ids.dtype).max else np.int64
        )

    def _checked(self, tokens: ArrayLike) -> IntArray:
        ids = np.asarray(tokens)
        if ids.dtype.kind not in "iu":
            raise ValueError("tokens must be an array of whole ids. Corpus.encode makes one.")
        if ids.size and (ids.min() < 0 or ids.max() >= self.vocabulary_size):
            raise ValueError(
                f"tokens must be ids from 0 to {self.vocabulary_size - 1}, but run from "
                f"{ids.min()} to {ids.max()}. Remove padding, or give a larger vocabulary_size."
            )
        return ids

    def __repr__(self) -> str:
        return f"Noiser({self.scheme!r}, rate={self.rate}, vocabulary_size={self.vocabulary_size})"


def _cumulative(rows: FloatArray) -> FloatArray:
    """Return each row's cumulative distribution plus its row number: one rising sequence."""
    cumulative = np.cumsum(rows, axis=1)
    return cumulative / cumulative[:, -1:] + np.arange(len(rows))[:, None]


def _draw(cumulative: FloatArray, rows: IntArray, rng: np.random.Generator) -> IntArray:
    """Return a column drawn from each of `rows`."""
    width = cumulative.shape[1]
    rows = rows.astype(np.int64)
    found = np.searchsorted(cumulative.ravel(), rows + rng.random(len(rows)), side="right")
    return np.minimum(found - rows * width, width - 1)
