"""The leave-one-out update: an n-gram may not vote for a component that it filled itself.

Each entry's split is kept. To update it, its share is taken out of W's soft counts and out of
the order below, split afresh by what the *other* n-grams say, and put back at once. This is
the scheme of collapsed variational inference (CVB0).
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ngramlab._arrays import FloatArray, IntArray
from ngramlab._compiled import compiled
from ngramlab.counts.table import Ngrams
from ngramlab.models.low_rank.partial.split import Smoothing, Split, random_split

# The split is found under one discount for every count, whatever the finished model uses. Its
# value hardly matters.
_DISCOUNT = np.float32(0.7)
_STRENGTH = np.float32(0.01)  # keeps a component that has emptied from dividing by zero
_ZERO, _ONE = np.float32(0), np.float32(1)


def leave_one_out_splits(
    orders: Sequence[Ngrams],
    counts: Sequence[FloatArray],
    ranks: Sequence[int],
    smoothing: Smoothing,
    rng: np.random.Generator,
) -> Iterator[Split]:
    """Yield a random split, then the split after each sweep. Each overwrites the one before."""
    split, shares = random_split(orders, counts, ranks, rng, np.float32)
    while True:
        yield split
        lower = np.repeat(smoothing.base(split).astype(np.float32)[:, None], ranks[0], axis=1)
        for i, share in enumerate(shares, 1):
            grams, below, pooled = orders[i], orders[i - 1], split.counts[i - 1]
            w_counts = split.w_counts[i]
            assert w_counts is not None
            lower = _sweep(
                grams.starts, grams.suffix, below.row,
                split.counts[i], share, w_counts, np.float32(smoothing.prior[i]),
                pooled, below.row_sums(pooled).astype(np.float32),
                below.row_sums(np.minimum(pooled, 1)).astype(np.float32), lower,
            )  # fmt: skip


@compiled
def _sweep(
    starts: IntArray,
    suffix: IntArray,
    row_below: IntArray,
    counts: FloatArray,  # [entries, a]
    share: FloatArray,  # [entries, a, b]: how min(count, 1) is split
    w_counts: FloatArray,  # [rows, a, b]
    prior: np.float32,
    h_counts: FloatArray,  # [entries below, b]: the counts of the order below
    total: FloatArray,  # [rows below, b]: their sum
    distinct: FloatArray,  # [rows below, b]: their sum when each is capped at 1
    lower: FloatArray,  # [entries below, b]: what the order below itself backs off to
) -> FloatArray:
    """Split every entry of one order afresh; return what each backs off to, itself left out."""
    backoff = np.empty(counts.shape, np.float32)
    m = share.shape[2]
    own, h, vote = np.empty(m, np.float32), np.empty(m, np.float32), np.empty(m, np.float32)
    for row in range(len(starts) - 1):
        for entry in range(starts[row], starts[row + 1]):
            s = suffix[entry]
            z = row_below[s]

            # Take the entry out of the order below, and smooth what is left.
            own[:] = 0
            for a in range(share.shape[1]):
                for b in range(m):
                    own[b] += share[entry, a, b]
            for b in range(m):
                left = max(h_counts[s, b] - own[b], _ZERO)
                distinct[z, b] += min(left, _ONE) - min(h_counts[s, b], _ONE)
                total[z, b] -= own[b]
                h_counts[s, b] = left
            for b in range(m):
                kept = h_counts[s, b] - _DISCOUNT * min(h_counts[s, b], _ONE)
                freed = _DISCOUNT * max(distinct[z, b], _ZERO) + _STRENGTH
                h[b] = (kept + freed * lower[s, b]) / (max(total[z, b], _ZERO) + _STRENGTH)

            # Take it out of W, and split it in proportion to W times H.
            own[:] = 0
            for a in range(share.shape[1]):
                w_total = votes = _ZERO
                for b in range(m):
                    others = max(w_counts[row, a, b] - share[entry, a, b], _ZERO)
                    w_counts[row, a, b] = others
                    vote[b] = (others + prior) * h[b]
                    w_total += others + prior
                    votes += vote[b]
                backoff[entry, a] = votes / w_total
                scale = min(counts[entry, a], _ONE) / votes if votes > 1e-35 else _ZERO
                for b in range(m):
                    share[entry, a, b] = vote[b] * scale
                    w_counts[row, a, b] += vote[b] * scale
                    own[b] += vote[b] * scale

            # Put it back.
            for b in range(m):
                full = h_counts[s, b] + own[b]
                distinct[z, b] += min(full, _ONE) - min(h_counts[s, b], _ONE)
                total[z, b] += own[b]
                h_counts[s, b] = full
    return backoff
