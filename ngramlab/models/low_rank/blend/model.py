"""The blend of views: this library's best model of counts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.checks import (
    is_many,
    jobs_or_none,
    one_of,
    seed_or_none,
    whole,
)
from ngramlab._support.memory import require_memory
from ngramlab._support.work import Ticker, parallel_map
from ngramlab.counts.counts import Counts
from ngramlab.counts.match import Match, values_at
from ngramlab.counts.table import NgramTable
from ngramlab.data.corpus import Corpus
from ngramlab.data.observations import weights_of
from ngramlab.data.pairs import Data, Pairs
from ngramlab.models.base import Model, Training
from ngramlab.models.classical.discounts import estimated_curves
from ngramlab.models.explanation import Explanation, explain_parts
from ngramlab.models.gate import fit_gate, mixture_weights, weighted_sum
from ngramlab.models.levels import Chain
from ngramlab.models.low_rank.blend.view import ViewTable, parse, windows
from ngramlab.models.low_rank.partial.leave_one_out import leave_one_out_splits
from ngramlab.models.low_rank.partial.model import checked_ranks
from ngramlab.models.low_rank.partial.split import Smoothing, assemble, check_size, default_prior
from ngramlab.models.low_rank.partial.tuning import tune

Views = Sequence[tuple[str, int | Sequence[int]]]


_L2_PENALTY = 1.0  # holds the mixture weights near equal, with the force of one token


class ViewBlend(Model):
    """A mixture of Partial Low-Rank models, each of which backs off in its own way.

    ::

        P(w | x) = sum over views of weight(view | x) * P_view(w | x)

    An n-gram model forgets its context in one way only, oldest word first. A *view* forgets in
    another. It lists what it looks at, most important first: `w2` is the word two places back,
    `c2/100` is that word's class among 100 found from the bigram counts, and `+` joins two things
    in one level.

    With ``fit(..., valid=)``, each view's smoothing is tuned on that text, and so are the mixture
    weights. Without it the weights are equal.

    Parameters
    ----------
    order : int, default=3
        The views may look at up to `order` - 1 words of context.
    views : sequence of (str, ranks), optional
        Each view with its ranks, which are as in `PartialLowRank`. By default there are three:
        the plain view, one through classes, and one that skips a word.
    iterations : int, default=20
        How many leave-one-out sweeps each view gets.
    seed : int or None, default=0
        For the random starts.
    gate : bool, default=True
        Let a view's mixture weight depend on how many tokens and distinct words it has counted in
        the context. If False, the weights are constants.
    n_jobs : int, optional
        How many views to fit at a time; -1 is one for each core.

    Attributes
    ----------
    views_ : tuple of ViewTable
        The counts of each view.
    gate_ : list of ndarray
        For each view, the coefficients of its mixture weight.

    Examples
    --------
    >>> text = ["red fox", "red hen", "a red fox ran"]
    >>> model = ViewBlend(order=3, views=[("w1 w2", 2), ("c1/2 w2", 1)]).fit(text)
    >>> round(float(model.distribution("a red").sum()), 9)
    1.0
    """

    views_: tuple[ViewTable, ...]  # `chains_` holds their models, in the same order
    gate_: list[FloatArray]

    def __init__(
        self,
        order: int = 3,
        views: Views | None = None,
        iterations: int = 20,
        seed: int | None = 0,
        *,
        gate: bool = True,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(whole("order", order, 2))
        if views is not None and not (is_many(views) and len(views)):
            raise ValueError("views must be a list of (view, ranks), such as [('w1 w2', (8, 2))].")
        self.views = None if views is None else tuple(map(self._checked, views))
        self.iterations = whole("iterations", iterations, 0)
        self.seed = seed_or_none(seed)
        self.gate: bool = one_of("gate", gate, (True, False))
        self.n_jobs = jobs_or_none(n_jobs)

    def _checked(self, pair: Any) -> tuple[str, tuple[int, ...]]:
        if not is_many(pair) or len(pair) != 2:
            raise ValueError(f"Each of views must be (view, ranks), not {pair!r}.")
        levels = parse(pair[0])
        if (back := max(back for level in levels for back, _ in level)) >= self.order:
            raise ValueError(f"The view {pair[0]!r} needs order={back + 1}, not {self.order}.")
        ranks = checked_ranks(pair[1], len(levels) + 1)
        return pair[0], (ranks if isinstance(ranks, tuple) else (ranks,))[: len(levels)] or (1,)

    def _default_views(self) -> list[tuple[str, tuple[int, ...]]]:
        words = [f"w{back}" for back in range(1, self.order)]
        through_classes = " ".join(f"c{word[1:]}/100 {word}" for word in words)
        views = [" ".join(words), through_classes, " ".join(words[:1] + words[2:])]
        return [(view, (16, 2)[: len(view.split())]) for view in views]

    def _estimate(self, training: Training) -> list[Chain]:
        if (weights := training.data.token_weights) is not None and (weights != 1).any():
            raise ValueError(
                "ViewBlend counts each sentence or pair once, so it takes no weights, repeats or "
                "table of counts. Use PartialLowRank, or drop them with .with_weights(None)."
            )
        table = training.table
        valid = training.valid
        views = self.views or self._default_views()
        cells = training.data.n_tokens * sum(len(view.split()) + 1 for view, _ in views)
        require_memory("The views' tables", 30 * cells, "Use fewer views or less text.")
        window = self._windows(table.symbols.encode(training.data))
        held_out = None if valid is None else self._windows(table.symbols.encode(valid))
        token_weights = None if valid is None else valid.token_weights
        jobs = zip(views, np.random.SeedSequence(self.seed).spawn(len(views)), strict=True)
        with Ticker("Views", len(views) * (self.iterations + 1)) as ticker:
            fit = partial(
                _fit_view, table, window, held_out, token_weights, self.iterations, ticker
            )
            self.views_, chains = zip(*parallel_map(fit, jobs, None, self.n_jobs), strict=True)
        self._fit_gate(chains, valid)
        return list(chains)

    def with_gate(self, gate: bool, valid: Data | None) -> Self:
        """Fit the mixture weights again, without fitting the views again.

        Parameters
        ----------
        gate : bool
            As in the constructor.
        valid : Corpus, Pairs, list of sentences, str or None
            The held-out text to fit them on. With None they are equal.

        Returns
        -------
        ViewBlend
            A new model, which shares this one's views.
        """
        other = self._snapshot()
        vars(other)["gate"] = one_of("gate", gate, (True, False))
        other._fit_gate(other.chains_, None if valid is None else other._read(valid))
        return other

    def _fit_gate(self, chains: Sequence[Chain], valid: Corpus | Pairs | None) -> None:
        stream = np.zeros(1, np.int32) if valid is None else self.table_.symbols.encode(valid)
        matches = self._matches(self._windows(stream))
        features = self._features(matches)
        self.gate_ = [np.zeros(x.shape[1]) for x in features]
        if valid is None:
            return
        cuts = np.cumsum([x.shape[1] for x in features])[:-1]
        coefficients = fit_gate(
            lambda flat: _scores(features, np.split(flat, cuts)),
            lambda grad_scores: np.concatenate(list(map(np.matmul, grad_scores.T, features))),
            _probs(chains, matches),
            weights_of(valid),
            l2_penalty=_L2_PENALTY,
            iterations=150,
        )
        self.gate_ = np.split(coefficients, cuts)

    def _windows(self, stream: IntArray) -> IntArray:
        return windows(stream, self.table_.n_words, self.order)

    def _matches(self, window: IntArray) -> list[Match]:
        return [view.match(window) for view in self.views_]

    def _features(self, matches: Sequence[Match]) -> list[FloatArray]:
        """Return [tokens, features] for each view, from what each of its levels has counted."""
        features = []
        for view, match in zip(self.views_, matches, strict=True):
            levels = list(zip(view.orders[1:], match.rows[1:], strict=True))
            totals = np.array([values_at(grams.row_totals, rows) for grams, rows in levels])
            distinct = np.array([values_at(grams.row_sizes, rows) for grams, rows in levels])
            columns: list[FloatArray] = [np.ones(len(match))]
            if self.gate:
                columns += [totals > 0, np.log1p(totals) / 4, np.log1p(distinct) / 4]
            features.append(np.vstack(columns).T)
        return features

    def _weights(self, matches: Sequence[Match]) -> FloatArray:
        return mixture_weights(_scores(self._features(matches), self.gate_))

    def _score(self, stream: IntArray, instead: int | None = None) -> FloatArray:
        def score(part: IntArray) -> FloatArray:
            window = self._windows(part)
            if instead is not None:
                window[0] = instead
            matches = self._matches(window)
            return (self._weights(matches) * _probs(self.chains_, matches)).sum(axis=1)

        return self._in_batches(stream, score)

    def _next(self, history: IntArray) -> FloatArray:
        stream = np.append(history[-self.order :], np.int32(0))
        return next(self._distributions(stream, [np.array([-1])]))[0]

    def _distributions(self, stream: IntArray, batches: Sequence[IntArray]) -> Iterator[FloatArray]:
        window = self._windows(stream)
        for tokens in batches:
            matches = self._matches(window[:, tokens])
            parts = zip(self.chains_, matches, self.views_, strict=True)
            probs = (chain.distributions(match, view.orders) for chain, match, view in parts)
            yield weighted_sum(self._weights(matches).T[:, :, None], probs)

    def _explain(self, stream: IntArray) -> Explanation:
        """Give a row to each view. Its `order` is how many of the view's levels hold the word."""
        stream = stream[-self.order :]
        matches = self._matches(self._windows(stream)[:, -1:])
        depths = [int(match.hit_length[0]) for match in matches]
        counts = [
            int(view.orders[n - 1].count[match.entries[n - 1, 0]])
            for view, match, n in zip(self.views_, matches, depths, strict=True)
        ]
        return explain_parts(
            self.table_.symbols.names[stream],
            [view.view for view in self.views_],
            depths,
            counts,
            self._weights(matches)[0],
            _probs(self.chains_, matches)[0],
        )

    @property
    def _is_tuned(self) -> bool:
        return any(coefficients.any() for coefficients in self.gate_)

    def _check(self) -> None:
        for view, chain in zip(self.views_, self.chains_, strict=True):
            view.check()
            chain.check(view.orders)


def _scores(features: Sequence[FloatArray], coefficients: Sequence[FloatArray]) -> FloatArray:
    """Return [tokens, views]: the scores whose softmax gives the mixture weights."""
    return np.array([x @ c for x, c in zip(features, coefficients, strict=True)]).T


def _probs(chains: Sequence[Chain], matches: Sequence[Match]) -> FloatArray:
    """Return [tokens, views]."""
    return np.array([chain.probs(match) for chain, match in zip(chains, matches, strict=True)]).T


def _fit_view(
    table: NgramTable,
    window: IntArray,
    held_out: IntArray | None,
    token_weights: FloatArray | None,
    iterations: int,
    ticker: Ticker,
    job: tuple[tuple[str, tuple[int, ...]], np.random.SeedSequence],
) -> tuple[ViewTable, Chain]:
    (view, ranks), seed = job
    rng = np.random.default_rng(seed)
    counted = ViewTable.count(view, table, window, rng)
    orders = counted.orders
    check_size(orders, ranks, 1, 0 if held_out is None else held_out.shape[1])
    counts = [
        np.bincount(longer.suffix, minlength=len(grams)).astype(float)
        for grams, longer in zip(orders, orders[1:], strict=False)
    ] + [orders[-1].count]
    curves = estimated_curves([Counts(c) for c in counts], 3, quiet=True)
    smoothing = Smoothing.of(curves, default_prior(ranks, len(orders)), "pooled")
    splits = leave_one_out_splits(orders, counts, ranks, smoothing, rng)
    for _ in range(iterations + 1):
        split = next(splits)
        ticker.tick()
    if held_out is not None:
        smoothing = tune(orders, [split], smoothing, counted.match(held_out), token_weights)
    return counted, assemble(orders, split, smoothing)
