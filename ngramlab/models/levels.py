"""The one shape that every fitted model has, and the one walk that scores it.

    P(word | context) = kept(context, word) + freed(context) * P(word | shorter context)

A classical method has one lower distribution. Partial Low-Rank has several *components* and
mixes them, so `kept` and `freed` carry a component axis, of length 1 for the classical methods.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ngramlab._support.arrays import BoolArray, FloatArray, IntArray, added
from ngramlab._support.checks import require_shape
from ngramlab._support.compiled import compiled, inlined
from ngramlab._support.renamed import formerly
from ngramlab.counts.match import Match
from ngramlab.counts.ngrams import Ngrams
from ngramlab.counts.table import NgramTable

__all__ = ["Chain", "Level", "backing_off", "discounted", "evenly_over_unseen", "uniform"]

# The tokens of a batch times their components, whose weights then stay in the processor's cache.
_BATCH_CELLS = 2**15
_SLACK = 1 + 1e-9  # for rounding, when a count gives up all that it has
_NO_ROOM = 1e-9  # less lower-order mass than this on a row's unseen words counts as none


@dataclass(frozen=True, eq=False)
class LowRank:
    """Mass that some rows keep as a product w h, for words seen after the shorter context."""

    row: IntArray  # [rows]: the row of `w`, or -1
    column: IntArray  # [entries one order down]: the row of `h`, or -1
    w: FloatArray
    h: FloatArray

    def at(self, rows: IntArray, entries_below: IntArray) -> FloatArray:
        """Return the product for each token, or 0 where it has none."""
        found = np.flatnonzero((rows >= 0) & (entries_below >= 0))
        row = self.row[rows[found]]
        column = self.column[entries_below[found]]
        both = (row >= 0) & (column >= 0)
        product = np.zeros(len(rows))
        product[found[both]] = np.einsum("tb,tb->t", self.w[row[both]], self.h[column[both]])
        return product


@formerly(entrance="starting_mixture")
@dataclass(frozen=True, eq=False)
class Level:
    """What one order keeps for its n-grams, and what it hands to the order below."""

    kept: FloatArray  # [entries, components]
    freed: FloatArray  # [rows, components, components below]
    # [rows or 1, components]: the mixture to begin with when no longer context was seen.
    starting_mixture: FloatArray = field(default_factory=lambda: np.ones((1, 1)))
    # Backoff rather than interpolation: a word for which anything is kept gets nothing more.
    backs_off: bool = False
    low_rank: tuple[LowRank, ...] = ()  # kept besides, by a power low rank ensemble

    @classmethod
    def plain(cls, kept: FloatArray, freed: FloatArray, backs_off: bool = False) -> "Level":
        """Return a level of one component from `kept` by entry and `freed` by row."""
        return cls(kept.reshape(-1, 1), freed.reshape(-1, 1, 1), backs_off=backs_off)


class Step(NamedTuple):
    """One order's part in scoring some tokens. Order 0 is the base distribution."""

    order: int
    reach: FloatArray  # [tokens, components]: the weight that arrives at this order
    gain: FloatArray  # [tokens]: what it adds to the probability


@formerly(alone="one_order_only")
@dataclass(frozen=True, eq=False)
class Chain:
    """Levels from order 1 up, over a base distribution. A model is a weighted sum of chains."""

    levels: tuple[Level, ...]
    base: FloatArray  # [words]: where the mass that order 1 frees goes
    weight: float = 1.0
    # Use only the order that fits the history, and go from there straight to the base.
    one_order_only: bool = False
    # The factor for each order that is skipped because its context was never seen.
    penalty: float = 1.0

    def walk(self, match: Match) -> Iterator[Step]:
        """Yield the steps from the highest order down; their gains add up to the score."""
        # The weight that has met no known context yet.
        waiting = np.full(len(match), self.weight, float)
        if self.penalty != 1:
            waiting *= self.penalty ** (match.depth - (match.rows >= 0).sum(axis=0))
        reach = np.zeros((len(match), self.levels[-1].kept.shape[1]))
        for n in range(len(self.levels), 0, -1):
            level = self.levels[n - 1]
            rows = match.rows[n - 1]
            if self.one_order_only:
                rows = np.where(match.depth == n, rows, -1)
            gain, below = _descend(
                rows,
                match.entries[n - 1],
                waiting,
                reach,
                level.kept,
                level.freed,
                level.starting_mixture,
                level.backs_off,
            )
            for term in level.low_rank:
                gain += reach[:, 0] * term.at(rows, match.entries[n - 2])
            yield Step(n, reach, gain)
            reach = below
        waiting += reach[:, 0]
        yield Step(0, waiting[:, None], waiting * self.base.take(match.words))

    def probs(self, match: Match) -> FloatArray:
        """Return this chain's part of each token's probability."""
        size = self._batch_size
        if len(match) > size:
            firsts = range(0, len(match), size)
            return np.concatenate([self.probs(match[first : first + size]) for first in firsts])
        return added(step.gain for step in self.walk(match))

    def distribution(self, context: Match, orders: Sequence[Ngrams]) -> FloatArray:
        """Return this chain's part of every word's probability, after one `context`."""
        return self.distributions(context, orders)[0]

    def distributions(self, contexts: Match, orders: Sequence[Ngrams]) -> FloatArray:
        """Return [contexts, words]: this chain's part of every word's probability after each.

        Most words were never seen there, and all of those take the same walk. So it is taken once,
        and each order adds what it has kept for the few words of its row.
        """
        unseen = Match(contexts.rows, np.full_like(contexts.entries, -1), contexts.depth)
        *steps, to_base = self.walk(unseen)
        total = np.zeros((len(contexts), len(self.base)))
        goes_on = np.ones(total.shape, bool)  # False once a word need back off no further
        backs_off = any(level.backs_off for level in self.levels)
        for n, reach, _ in steps:
            level = self.levels[n - 1]
            grams = orders[n - 1]
            rows = contexts.rows[n - 1]
            if n == 1 and not backs_off:  # its one row holds every word
                total += reach @ level.kept.T
                continue
            _add_kept(
                total, goes_on, rows, grams.starts, grams.word, level.kept, reach, level.backs_off
            )
            for term, t in product(level.low_rank, range(len(rows))):
                shorter = np.r_[orders[n - 2].entries_of(contexts.rows[n - 2, t])]
                kept = term.at(np.full_like(shorter, rows[t]), shorter)
                total[t, orders[n - 2].word[shorter]] += reach[t, 0] * kept
        return np.add(total, to_base.reach * self.base, out=total, where=goes_on)

    def reach(self, match: Match, order: int) -> FloatArray:
        """Return [tokens, components]: the weight that the orders above hand to one order."""
        return next(step.reach for step in self.walk(match) if step.order == order)

    @cached_property
    def _batch_size(self) -> int:
        widest = max(level.kept.shape[1] for level in self.levels)
        return _BATCH_CELLS // widest + 1

    def check(self, orders: Sequence[Ngrams]) -> None:
        """Raise a ValueError unless every array has the shape that these tables call for."""
        if not 0 < len(self.levels) <= len(orders):
            raise ValueError(f"A chain needs 1 to {len(orders)} levels, not {len(self.levels)}.")
        _check_array("The base distribution", self.base, (len(orders[0]),))
        _check_array("The weight of a chain", np.asarray(self.weight * self.penalty), ())
        below = 1
        for n, (grams, level) in enumerate(zip(orders, self.levels, strict=False), 1):
            width = np.shape(level.kept)[-1]
            mixtures = 1 if len(level.starting_mixture) == 1 else grams.n_rows
            _check_array(f"kept of order {n}", level.kept, (len(grams), width))
            _check_array(f"freed of order {n}", level.freed, (grams.n_rows, width, below))
            _check_array(
                f"starting_mixture of order {n}", level.starting_mixture, (mixtures, width)
            )
            below = width


def _check_array(name: str, array: FloatArray, shape: tuple[int, ...]) -> None:
    if np.shape(array) != shape:
        raise ValueError(
            f"{name} has the shape {np.shape(array)}, where the n-gram tables call for {shape}. "
            "A level keeps a value for each n-gram, and frees one for each context: see Level.plain."
        )
    if not np.isfinite(array.sum()):
        raise ValueError(f"{name} holds NaN or infinity. Look for a division by a count of zero.")


@compiled
def _descend(
    rows: IntArray,
    entries: IntArray,
    waiting: FloatArray,
    reach: FloatArray,
    kept: FloatArray,
    freed: FloatArray,
    starting_mixture: FloatArray,
    backs_off: bool,
) -> tuple[FloatArray, FloatArray]:
    """Apply the formula at one order: return what it keeps for each token, and what it hands down."""
    _, width, width_below = freed.shape
    gain = np.zeros(len(rows))
    below = np.zeros((len(rows), width_below))
    arrays = rows, entries, waiting, reach, kept, freed, starting_mixture, gain, below
    if width == width_below == 1:
        _apply_formula(1, 1, backs_off, arrays)  # told this, the compiler drops the inner loops
    else:
        _apply_formula(width, width_below, backs_off, arrays)
    return gain, below


@inlined
def _apply_formula(
    width: int, width_below: int, backs_off: bool, arrays: tuple[FloatArray, ...]
) -> None:
    """P(word | context) = kept(context, word) + freed(context) * P(word | shorter context)

    `reach` is the product of what the longer contexts freed. So this order adds
    gain = reach * kept to the probability, and hands below = reach * freed to the next.
    Weight is `waiting` until it meets a context that was seen.
    """
    rows, entries, waiting, reach, kept, freed, starting_mixture, gain, below = arrays
    for t in range(len(rows)):
        if rows[t] < 0:  # the context was never seen, so all the weight waits for a shorter one
            waiting[t] += reach[t, 0]
            for a in range(width):
                reach[t, a] = 0
            continue
        row = np.uint32(rows[t])  # unsigned, which spares numba a test for a negative index
        mixture = row if len(starting_mixture) > 1 else np.uint32(0)
        for a in range(width):
            reach[t, a] += waiting[t] * starting_mixture[mixture, a]
        waiting[t] = 0

        if entries[t] >= 0:  # the word was seen in this context
            entry = np.uint32(entries[t])
            for a in range(width):
                gain[t] += reach[t, a] * kept[entry, a]
        if backs_off and gain[t] > 0:  # then it gets nothing from the shorter context
            continue
        for a in range(width):
            for b in range(width_below):
                below[t, b] += reach[t, a] * freed[row, a, b]


@compiled
def _add_kept(
    total: FloatArray,
    goes_on: BoolArray,
    rows: IntArray,
    starts: IntArray,
    words: IntArray,
    kept: FloatArray,
    reach: FloatArray,
    backs_off: bool,
) -> None:
    """Add to `total`, [contexts, words], what each context's row keeps for its words."""
    for t, row in enumerate(rows):
        if row < 0:
            continue
        for entry in range(np.uint32(starts[row]), np.uint32(starts[row + 1])):
            word = np.uint32(words[entry])
            if goes_on[t, word]:
                gain = 0.0
                for a in range(reach.shape[1]):
                    gain += reach[t, a] * kept[entry, a]
                total[t, word] += gain
                if backs_off and gain > 0:
                    goes_on[t, word] = False


def uniform(table: NgramTable) -> FloatArray:
    """Return the distribution that gives every word 1/V."""
    return np.full(table.n_words, 1 / table.n_words)


def discounted(
    grams: Ngrams,
    counts: FloatArray,
    taken: FloatArray,
    complaint: Callable[[int, float], str] | None = None,
    *,
    reuse: bool = False,
) -> Level:
    """Return the level that keeps (count - taken) / row total and frees the rest of each row.

    A count of 0 gives nothing. `complaint` words the error for an entry from which less than
    nothing, or more than its count, is taken; without it, such an entry keeps nothing. `reuse`
    writes the result over `taken`.
    """
    require_shape("counts", counts, (len(grams),), "n-gram")
    require_shape("taken", taken, (len(grams),), "n-gram")
    counts = np.asarray(counts, float)
    taken = np.asarray(taken, float)
    kept = taken if reuse else np.empty(len(grams))
    freed = np.empty(grams.n_rows)
    overdrawn = _keep_and_free(grams.starts, counts, taken, kept, freed)
    if overdrawn >= 0 and complaint:
        raise ValueError(complaint(overdrawn, taken[overdrawn]))
    return Level.plain(kept, freed)


@compiled
def _keep_and_free(
    starts: IntArray, counts: FloatArray, taken: FloatArray, kept: FloatArray, freed: FloatArray
) -> int:
    """Fill in `kept` and `freed`. Return the first entry that cannot afford what is taken, or -1."""
    overdrawn = -1
    for row in range(len(freed)):
        entries = range(starts[row], starts[row + 1])
        total = given = 0.0
        for entry in entries:
            if counts[entry] > 0:
                total += counts[entry]
                given += taken[entry]
                if overdrawn < 0 and not 0 <= taken[entry] <= counts[entry] * _SLACK:
                    overdrawn = entry
        freed[row] = given / total if total > 0 else 1.0
        for entry in entries:
            kept[entry] = (
                max(counts[entry] - taken[entry], 0.0) / total if counts[entry] > 0 else 0.0
            )
    return overdrawn


def backing_off(
    grams: Ngrams, level: Level, lower: FloatArray, present: FloatArray | None = None
) -> Level:
    """Return `level` with its freed mass spread over the words that a row has not seen.

    `lower` is the lower-order probability of each entry, and `present` the chance that it was
    seen. A row that has seen every word has no one to back off for, and interpolates.
    """
    kept = level.kept[:, 0]
    freed = level.freed[:, 0, 0]
    seen = (kept > 0) * (1.0 if present is None else present)
    room = 1 - grams.row_sums(seen * lower)
    full = room < _NO_ROOM
    seen[full[grams.row]] = 0
    scale = freed / np.where(full, 1, room)
    whole = np.where(kept > 0, kept + (1 - seen) * scale[grams.row] * lower, 0)
    return Level.plain(whole, scale, backs_off=True)


def entry_probs(grams: Ngrams, level: Level, lower: FloatArray) -> FloatArray:
    """Return the whole probability of each entry of a plain level, given its `lower` one."""
    kept = level.kept[:, 0]
    passed = level.freed[grams.row, 0, 0] * lower
    return np.where(kept > 0, kept, passed) if level.backs_off else kept + passed


def evenly_over_unseen(
    table: NgramTable, levels: list[Level], present: list[FloatArray] | None = None
) -> Chain:
    """Return the chain in which each row spreads what it frees evenly over its unseen words."""
    spread = []
    for i, (grams, level) in enumerate(zip(table.orders, levels, strict=True)):
        lower = np.full(len(grams), 1 / table.n_words)
        spread.append(backing_off(grams, level, lower, present[i] if present else None))
    return Chain(tuple(spread), uniform(table), one_order_only=True)
