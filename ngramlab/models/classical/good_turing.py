"""Good-Turing: what was seen r + 1 times tells how much belongs to what was seen r times."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.compiled import compiled, inlined
from ngramlab._support.warn import ReadingWarning, warn
from ngramlab.counts.counts import as_counts
from ngramlab.models.base import Model, Training
from ngramlab.models.levels import Chain, Level, evenly_over_unseen

_AS_LIST = "Given the number N_r of outcomes that were seen r times, pass np.repeat(r, N_r)."


class GoodTuring(Model):
    """Simple Good-Turing smoothing, in each context on its own.

    The unseen words share the missing mass N[1] / n equally. A word seen r times gets a probability in
    proportion to r* = (r + 1) N[r+1] / N[r], with a power law fitted to N[r] where that is too noisy.
    So that nothing gets zero, N[1] is kept between 1/2 and n - 1/2.

    Parameters
    ----------
    order : int, default=2
        The n of the n-grams: the model looks at up to `order` - 1 words of context.

    References
    ----------
    Gale and Sampson, *Good-Turing Frequency Estimation Without Tears*.

    Examples
    --------
    >>> model = GoodTuring(order=1).fit(["a b c c d d d d d"])  # n1 = 3 of 10, with </s>
    >>> round(model.prob("<unk>"), 4)
    0.3
    """

    def _estimate(self, training: Training) -> list[Chain]:
        counts = training.whole_counts("GoodTuring")
        levels = [
            # numba would compile the loop a second time for counts that are read-only.
            Level.plain(*_smooth_rows(grams.starts, c.mean.copy()))
            for grams, c in zip(training.table.orders, counts, strict=True)
        ]
        return [evenly_over_unseen(training.table, levels)]


def simple_good_turing(counts: ArrayLike) -> FloatArray:
    """Apply Gale and Sampson's Simple Good-Turing estimator to one list of counts.

    Parameters
    ----------
    counts : array-like or Counter
        How often each outcome was seen. Include a 0 for each outcome that was not. If you have
        the counts of counts, as a table of r and N_r, pass ``np.repeat(r, N_r)``.

    Returns
    -------
    ndarray
        A probability for each count. The zeros, if there are any, share the missing mass equally.
        With no zeros, the others are scaled to sum to one.

    Notes
    -----
    The missing mass is N_1 / n, where N_1 is kept between 1/2 and n - 1/2. So if nothing was seen
    just once, the unseen still get 1 / (2 n), and if everything was, the seen keep that much.

    Examples
    --------
    >>> simple_good_turing([0, 1, 1, 2, 5]).round(3).tolist()
    [0.222, 0.084, 0.084, 0.172, 0.438]
    """
    values = as_counts(counts)
    if sum(length > 1 for length in np.shape(counts)) > 1:
        raise ValueError(
            f"counts must be one list, with a count for each outcome, but has the shape "
            f"{np.shape(counts)}. From a table of species by site, take one site or the totals. {_AS_LIST}"
        )
    if isinstance(counts, Mapping | pd.Series) and _are_counts_of_counts(dict(counts)):
        warn(
            f"These look like counts of counts, but were read as the counts of outcomes named 1, 2 and "
            f"so on. If that is what they are, pass only the values. {_AS_LIST}",
            ReadingWarning,
        )
    if not values.any():
        raise ValueError("counts must hold at least one count above 0.")
    kept, freed = _smooth_rows(np.array([0, len(values)], np.int32), values)
    unseen = values == 0
    return np.where(unseen, freed / unseen.sum(), kept) if unseen.any() else kept / kept.sum()


def _are_counts_of_counts(table: dict[Any, Any]) -> bool:
    """Return whether the keys are counts r, and the values fall from N_1 as counts of counts do."""
    is_by_count = all(isinstance(key, Real) for key in table) and 0 not in table
    return is_by_count and len(table) > 1 and table.get(1) == max(table.values())


@compiled
def _smooth_rows(starts: IntArray, counts: FloatArray) -> tuple[FloatArray, FloatArray]:
    kept = np.zeros(len(counts))
    freed = np.ones(len(starts) - 1)
    for row in range(len(freed)):
        first = starts[row]
        last = starts[row + 1]
        total = singles = largest = 0.0
        for entry in range(first, last):
            total += counts[entry]
            singles += counts[entry] == 1
            largest = max(largest, counts[entry])
        if total == 0:
            continue
        freed[row] = min(max(singles, 0.5), total - 0.5) / total
        shares = kept[first:last]  # a view: numba takes seconds to compile an assignment to a slice
        if largest > 1 and last - first > 1:
            _adjust(counts[first:last], shares)
        else:
            shares += counts[first:last]
        shares *= (1 - freed[row]) / shares.sum()
    return kept, freed


@inlined
def _adjust(counts: FloatArray, adjusted: FloatArray) -> None:
    """Fill `adjusted` with r* for each count r of one row."""
    r = np.empty(len(counts))  # the distinct counts
    n = np.zeros(len(counts))  # and how many there are of each
    size = 0
    for count in np.sort(counts):
        if count > 0:
            if size == 0 or count != r[size - 1]:
                r[size] = count
                size += 1
            n[size - 1] += 1

    # Spread each n[r] over the gap around r, then fit a line to log n against log r.
    sum_x = sum_y = sum_xx = sum_xy = 0.0
    for i in range(size):
        before = r[i - 1] if i > 0 else 0.0
        after = r[i + 1] if i + 1 < size else 2 * r[i] - before
        x = np.log(r[i])
        y = np.log(2 * n[i] / (after - before))
        sum_x += x
        sum_y += y
        sum_xx += x * x
        sum_xy += x * y
    spread = size * sum_xx - sum_x**2
    slope = (size * sum_xy - sum_x * sum_y) / spread if spread > 1e-12 else -1.0
    slope = min(slope, -1.0)  # a flatter line would raise the counts

    star = np.empty(size)
    use_turing = True  # Turing's own estimate serves until the line's is within its error
    for i in range(size):
        star[i] = r[i] * max((1 + 1 / r[i]) ** (slope + 1), 1e-6)
        use_turing = use_turing and i + 1 < size and r[i + 1] == r[i] + 1
        if use_turing:
            turing = (r[i] + 1) * n[i + 1] / n[i]
            error = (r[i] + 1) / n[i] * np.sqrt(n[i + 1] * (1 + n[i + 1] / n[i]))
            use_turing = abs(turing - star[i]) > 1.96 * error
            star[i] = turing if use_turing else star[i]
        if i > 0:
            star[i] = max(star[i], star[i - 1])
    for entry in range(len(counts)):
        if counts[entry] > 0:
            adjusted[entry] = star[np.searchsorted(r[:size], counts[entry])]
