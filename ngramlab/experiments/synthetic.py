"""Measured risks in synthetic worlds, beside the rates that the theorems give."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ngramlab.models.classical.absolute_discounting import AbsoluteDiscounting
from ngramlab.models.classical.add_k import AddK
from ngramlab.models.classical.good_turing import GoodTuring
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.models.classical.stupid_backoff import StupidBackoff
from ngramlab.models.low_rank.smoothed import SmoothedLowRank
from ngramlab.theory import (
    competitive_bound,
    competitive_loss,
    empirical_good_turing,
    low_rank_world,
    naive_low_rank,
    permutation_oracle,
    power_law_world,
    summarise,
    support_oracle,
    trials,
    zero_column_world,
)
from ngramlab.theory.trials import Estimator

# Kneser-Ney as the two papers by Falahatgar and others have it.
PAPERS_KNESER_NEY = KneserNey(discount=0.75, spread="unseen")


def collapse(
    contexts: Sequence[int] = (1, 2, 4, 8, 16, 32, 64, 128),
    size: int = 100,
    words: int = 1000,
    seed: int = 0,
) -> pd.DataFrame:
    """Return how much the empirical formula sends to zero, under each binning, as contexts are added.

    `zero_share` is of the words seen anywhere, over all contexts, and `zero_mass` is the true
    probability of all that gets zero. Each context has `size` samples on average.
    """
    rows = []
    for how_many in contexts:
        world = power_law_world(how_many, words, seed=seed)
        counts = world.sample(size * how_many, seed)
        for binning in ("none", "pattern", "contexts"):
            zero = empirical_good_turing(counts, binning) == 0
            share = zero[:, counts.any(axis=0)].mean()
            rows.append((how_many, binning, share, (world.P * zero).sum() / how_many))
    return pd.DataFrame(rows, columns=["contexts", "binning", "zero_share", "zero_mass"])


def oracle_regimes(
    contexts: int = 30,
    words: int = 30,
    shuffled: float = 1.0,
    sizes: Sequence[int] | None = None,
    repeats: int = 4,
    seed: int = 0,
) -> pd.DataFrame:
    """Return the loss to the permutation oracle in a power-law world, with Theorem 1's `bound`.

    Each `n` has its `regime`: "n < K", "K < n < KV²" or "n > KV²".
    """
    world = power_law_world(contexts, words, shuffled=shuffled, seed=seed)
    if sizes is None:
        sizes = np.geomspace(contexts / 10 + 1, 300 * contexts * words**2, 19).astype(int).tolist()
    methods: dict[str, Estimator] = {
        "oracle": partial(permutation_oracle, world),
        "Good-Turing": GoodTuring(),
        "absolute discounting": AbsoluteDiscounting(),
        "Kneser-Ney": PAPERS_KNESER_NEY,
    }
    loss = summarise(
        competitive_loss(trials(world, methods, sorted(set(sizes)), repeats, seed), "oracle")
    )
    regime = np.searchsorted([contexts, contexts * words**2], loss["n"])
    return loss.rename(columns={"risk": "loss"}).assign(
        bound=competitive_bound(loss["n"], contexts, words),
        regime=np.array(["n < K", "K < n < KV²", "n > KV²"])[regime],
    )


def zero_columns(
    contexts: int = 30,
    words: int = 300,
    support: int = 10,
    sizes: Sequence[int] = (1_000, 3_000, 10_000, 30_000, 100_000, 300_000),
    repeats: int = 4,
    seed: int = 0,
) -> pd.DataFrame:
    """Return each method's loss to itself when told the zero columns, with Theorem 2's m/n."""
    world = zero_column_world(contexts, words, support, seed)
    tables = []
    for name, model in (
        ("Kneser-Ney", PAPERS_KNESER_NEY),
        ("absolute discounting", AbsoluteDiscounting()),
    ):
        methods: dict[str, Estimator] = {
            name: model,
            "oracle": partial(support_oracle, world, estimator=model),
        }
        tables.append(
            summarise(competitive_loss(trials(world, methods, sizes, repeats, seed), "oracle"))
        )
    loss = pd.concat(tables, ignore_index=True).rename(columns={"risk": "loss"})
    return loss.assign(bound=support / loss["n"])


def low_rank_rate(repeats: int = 2, iterations: int = 600, seed: int = 0) -> pd.DataFrame:
    """Return the risk of add-1/2 low rank as one of n, V and m is `varied`, beside Vm/n."""
    usual = {"n": 300_000, "V": 50, "m": 4}
    sweeps = {
        "n": (30_000, 100_000, 300_000, 1_000_000),
        "V": (25, 50, 100, 200),
        "m": (1, 2, 4, 8),
    }
    tables = []
    for varied, values in sweeps.items():
        for value in values:
            n, words, m = (usual | {varied: value}).values()
            model = SmoothedLowRank(m, "add-half", iterations, seed)
            risks = trials(
                low_rank_world(words, m, seed=seed), {"add-1/2 low rank": model}, [n], repeats, seed
            )
            tables.append(summarise(risks).assign(varied=varied, value=value, rate=words * m / n))
    return pd.concat(tables, ignore_index=True)


def low_rank_comparison(
    rows: str = "uniform",
    words: int = 100,
    rank: int = 5,
    sizes: Sequence[int] = (1_000, 3_000, 10_000, 30_000),
    repeats: int = 3,
    iterations: int = 100,
    seed: int = 0,
) -> pd.DataFrame:
    """Return the risk of the eight methods of the low-rank paper's Figure 1, in one world."""
    naive = partial(naive_low_rank, rank=rank, iterations=iterations, seed=seed)
    methods: dict[str, Estimator] = {
        "add-1/2": AddK(),
        "absolute discounting": AbsoluteDiscounting(),
        "naive add-1/2 low rank": naive,
        "naive discounted low rank": partial(naive, smoothing="absolute-discounting"),
        "Stupid Backoff": StupidBackoff(),
        "Kneser-Ney": PAPERS_KNESER_NEY,
        "add-1/2 low rank": SmoothedLowRank(rank, "add-half", iterations, seed),
        "discounted low rank": SmoothedLowRank(rank, "absolute-discounting", iterations, seed),
    }
    return summarise(
        trials(low_rank_world(words, rank, rows, seed=seed), methods, sizes, repeats, seed)
    )
