"""Power low rank ensembles: the ground between an n-gram and the order below it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ngramlab._support.arrays import FloatArray
from ngramlab._support.checks import (
    MAX_RANK,
    is_many,
    number,
    one_of,
    one_or_each_order,
    seed_or_none,
    whole,
)
from ngramlab._support.memory import require_memory
from ngramlab._support.work import Ticker
from ngramlab.counts.counts import continuation_counts
from ngramlab.counts.ngrams import Ngrams, sum_by
from ngramlab.counts.table import NgramTable
from ngramlab.models.base import Model, Training
from ngramlab.models.classical.discounts import estimated_curves
from ngramlab.models.levels import Chain, Level, LowRank, discounted, uniform
from ngramlab.models.low_rank.factorise import split_counts


class PowerLowRankEnsemble(Model):
    """A power low rank ensemble: low-rank fits to the counts raised to falling powers, added up.

    With powers 1 = rho_0 > rho_1 > ... > 0 and a discount d, term j is c^rho_j - d c^rho_(j+1) over
    the seen n-grams, weighted by d^j / n(x). For j > 0 it is replaced by a low-rank fit with the same
    row and column sums. What is left goes to the order below.

    Parameters
    ----------
    order : int, default=2
        The n of the n-grams: the model looks at up to `order` - 1 words of context.
    powers : float or sequence of float, default=(0.5,)
        The powers between 1 and 0. With none, or at full rank, this is Kneser-Ney with the discount
        d^(len(powers) + 1).
    ranks : int or sequence, optional
        One number, or one for each power. Each may be a list for orders 2, 3, ..., whose last item
        serves the higher orders. Contexts that share all but their oldest word are fitted together,
        and such a block is kept exactly if it is no larger than its rank. By default (30, 3).
    discount : float or sequence of float, optional
        d, or one for each order from 1 up. By default it comes from Kneser-Ney's discount D. An n-gram
        loses d in a fitted block and d^(len(powers) + 1) in an exact one, so d is the root of D that
        suits the mix of the two.
    seed : int or None, default=0
        For the random start of each factorisation.
    iterations : int, default=40
        How many updates each factorisation gets.
    exact_marginal : bool, default=False
        Make the model expect each word exactly as often as it was seen in training. The unigrams are
        then not discounted, so a word never seen gets zero. A context that begins with `<s>`, which no
        discount from above has thinned, then counts for more.

    Attributes
    ----------
    discounts_ : ndarray
        d for each order.

    References
    ----------
    Parikh, Saluja, Dyer and Xing, *Language Modeling with Power Low Rank Ensembles*.

    Examples
    --------
    >>> from ngramlab import KneserNey
    >>> text = ["red fox", "red hen", "a red fox ran"]
    >>> full = PowerLowRankEnsemble(order=2, ranks=9, discount=0.5).fit(text)
    >>> abs(full.perplexity(text) - KneserNey(order=2, discount=0.25).fit(text).perplexity(text)) < 1e-9
    True
    """

    discounts_: FloatArray

    def __init__(
        self,
        order: int = 2,
        powers: float | Sequence[float] = (0.5,),
        ranks: int | Sequence[int | Sequence[int]] | None = None,
        discount: float | Sequence[float] | None = None,
        seed: int | None = 0,
        *,
        iterations: int = 40,
        exact_marginal: bool = False,
    ) -> None:
        super().__init__(order)
        self.powers = tuple(number("powers", p, 0, 1) for p in _several(powers))
        if (np.diff(self.powers) >= 0).any():
            raise ValueError(f"powers must fall from left to right, but are {self.powers}.")
        self.ranks: Any = None if ranks is None else _checked_ranks(ranks)
        if isinstance(self.ranks, tuple) and len(self.ranks) != len(self.powers):
            raise ValueError(
                f"ranks must be one number, or one for each of the {len(self.powers)} powers. "
                "For a rank that falls with the order, nest the list: ranks=[(50, 10)]."
            )
        self.discount = (
            None if discount is None else one_or_each_order("discount", discount, order, 1)
        )
        self.seed = seed_or_none(seed)
        self.iterations = whole("iterations", iterations)
        self.exact_marginal: bool = one_of("exact_marginal", exact_marginal, (True, False))

    def _estimate(self, training: Training) -> list[Chain]:
        table = training.table
        steps = len(self.powers) + 1
        counts = continuation_counts(table, training.whole_counts("PowerLowRankEnsemble"))
        if self.discount is None:
            self.discounts_ = estimated_curves(counts, 1)[:, 0] ** (
                1 / self._times_discounted(table)
            )
        else:
            self.discounts_ = np.broadcast_to(self.discount, self.order).astype(float)
        means = [c.mean for c in counts]
        boosts = [np.ones(grams.n_rows) for grams in table.orders]
        if self.exact_marginal:
            self._weigh_openings(table, means, boosts)
        taken = 0 if self.exact_marginal else self.discounts_[0] ** steps
        levels = [discounted(table[1], means[0], taken * counts[0].present)]
        rng = np.random.default_rng(self.seed)
        with Ticker("Factorising", (self.order - 1) * (steps - 1) * self.iterations) as ticker:
            fit = partial(_factorise, iterations=self.iterations, rng=rng, ticker=ticker)
            for n in range(2, self.order + 1):
                levels.append(self._level(table, n, means[n - 1], boosts[n - 1], fit))
        return [Chain(tuple(levels), uniform(table))]

    def _weigh_openings(
        self, table: NgramTable, counts: list[FloatArray], boosts: list[FloatArray]
    ) -> None:
        """Give each row that begins with `<s>` its weight against the others, and recount below it."""
        thinned = 1.0  # what a count of this order stands for, unless it begins a sentence
        for n in range(self.order, 1, -1):
            grams = table[n]
            opens = table.spell(n - 1, np.arange(grams.n_rows))[:, 0] >= table.n_words
            boosts[n - 1][opens] = 1 / thinned
            handed = sum_by(
                grams.suffix, boosts[n - 1][grams.row] * (counts[n - 1] > 0), len(table[n - 1])
            )
            counts[n - 2] = np.where(handed > 0, handed, counts[n - 2])
            thinned *= self.discounts_[n - 1] ** (len(self.powers) + 1)

    def _ranks_of_order(self, n: int) -> list[int]:
        ranks = self.ranks if is_many(self.ranks) else [self.ranks or (30, 3)] * len(self.powers)
        return [by_order[min(n - 2, len(by_order) - 1)] for by_order in map(_several, ranks)]

    def _times_discounted(self, table: NgramTable) -> FloatArray:
        """Return, for each order, the mean power of d that its n-grams lose."""
        times = np.full(self.order, len(self.powers) + 1.0)
        for n in range(2, self.order + 1):
            for rank in self._ranks_of_order(n):
                large = _in_large_block(table[n], table[n - 1], table[n].count, rank)
                times[n - 1] -= large.sum() / max(len(large), 1)
        return times

    def _level(
        self,
        table: NgramTable,
        n: int,
        c: FloatArray,
        boost: FloatArray,
        fit: Callable[..., LowRank],
    ) -> Level:
        grams = table[n]
        below = table[n - 1]
        d = self.discounts_[n - 1]
        raised = [d**j * c**power * (c > 0) for j, power in enumerate((1, *self.powers, 0))]
        total = grams.row_sums(c)
        scale = 1 / np.where(total > 0, total, 1)
        kept = raised[0] - raised[1]
        terms = []
        for j, rank in enumerate(self._ranks_of_order(n), 1):
            term = raised[j] - raised[j + 1]
            large = _in_large_block(grams, below, term, rank)
            kept += np.where(large, 0, term)
            if large.any():
                found = fit(grams, below, term * large * boost[grams.row], rank)
                terms.append(replace(found, w=found.w * (scale / boost)[found.row >= 0, None]))
        freed = np.where(total > 0, grams.row_sums(raised[-1]) * scale, 1)
        return replace(Level.plain(kept * scale[grams.row], freed), low_rank=tuple(terms))


def _several(value: Any) -> Sequence[Any]:
    return value if is_many(value) else [value]


def _checked_ranks(ranks: Any, depth: int = 0) -> Any:
    if is_many(ranks) and depth < 2 and (len(ranks) or depth == 0):
        return tuple(_checked_ranks(rank, depth + 1) for rank in ranks)
    return whole("ranks", ranks, 1, MAX_RANK)


def _in_large_block(grams: Ngrams, below: Ngrams, term: FloatArray, rank: int) -> FloatArray:
    """Return whether each entry's block has more rows, and more columns, than `rank`."""
    block = below.row[grams.suffix]
    first_of_row = grams.starts[:-1][grams.row_sizes > 0]
    height = np.bincount(block[first_of_row], minlength=below.n_rows)
    return (np.minimum(height, below.row_sizes) > rank)[block] & (term > 0)


def _factorise(
    grams: Ngrams,
    below: Ngrams,
    term: FloatArray,
    rank: int,
    iterations: int,
    rng: np.random.Generator,
    ticker: Ticker,
) -> LowRank:
    """Fit the entries where `term` is above zero, block by block, under generalised KL loss.

    Both factors come from one split of the counts, so every iteration keeps the row sums and
    the column sums exactly.
    """
    entries = np.flatnonzero(term)
    rows, sizes = np.unique(grams.row[entries], return_counts=True)
    columns, suffix = np.unique(grams.suffix[entries], return_inverse=True)
    cells = (len(rows) + len(columns)) * rank
    require_memory("The factors", 40 * cells, "Use lower ranks.")
    starts = np.append(0, np.cumsum(sizes)).astype(np.int32)
    part = Ngrams(starts, grams.word[entries], suffix.astype(np.int32), term[entries])
    blocks, block = np.unique(below.row[columns], return_inverse=True)
    w = rng.random((len(rows), 1, rank)) + 0.1
    h = rng.random((len(columns), rank)) + 0.1
    for _ in range(iterations):
        ticker.tick()
        w, h = split_counts(part, part.count[:, None], w, h)
        h /= np.maximum(sum_by(block, h, len(blocks)), 1e-300)[block]
    row = np.full(grams.n_rows, -1, np.int32)
    row[rows] = np.arange(len(rows))
    column = np.full(len(below), -1, np.int32)
    column[columns] = np.arange(len(columns))
    return LowRank(row, column, w[:, 0], h)
