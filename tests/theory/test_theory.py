from functools import partial
from itertools import product

import numpy as np
import pytest
from joblib import parallel_config
from scipy.stats import binom

import ngramlab as ng
from ngramlab import theory
from tests.helpers import zipf_text

P = np.random.default_rng(0).dirichlet(np.ones(3), 3)
SIZES = np.array([2, 1, 3])


@pytest.fixture(scope="module")
def cases():
    """Every word in every possible sample: the sample's chance, the word's column, its pattern."""
    rows, context = [], np.repeat(range(3), SIZES)
    for drawn in product(range(3), repeat=SIZES.sum()):
        chance = P[context, drawn].prod()
        rows += [
            (chance, j, *np.bincount(context[np.equal(drawn, j)], minlength=3)) for j in range(3)
        ]
    found = np.array(rows)
    return found[:, 0], found[:, 1].astype(int), found[:, 2:].astype(int)


def test_equation_6_equals_enumeration(cases):
    chance, column, patterns = cases
    for pattern, x in product(np.unique(patterns, axis=0), range(3)):
        expected = np.average(P[x, column], weights=chance * (patterns == pattern).all(axis=1))
        assert theory.ideal_good_turing(P, SIZES, pattern, x) == pytest.approx(expected, abs=1e-13)


def test_theorem_3_equals_enumeration(cases):
    chance, column, patterns = cases
    for x, count, b in product(range(3), range(2), range(3)):
        alike = (patterns[:, x] == count) & ((np.delete(patterns, x, axis=1) > 0).sum(axis=1) == b)
        expected = np.average(P[x, column], weights=chance * alike)
        assert theory.binned_good_turing(P, SIZES, x, count, b) == pytest.approx(
            expected, abs=1e-13
        )


def test_copies_stand_for_repeated_rows_and_columns():
    small = P / 4
    written_out = theory.binned_good_turing(
        np.repeat(np.repeat(small, [2, 3, 1], 0), [1, 4, 2], 1), 5, 0, 1, [0, 3]
    )
    assert theory.binned_good_turing(
        small, 5, 0, 1, [0, 3], row_copies=[2, 3, 1], column_copies=[1, 4, 2]
    ) == pytest.approx(written_out)


def test_equation_6_does_not_underflow():
    world = theory.power_law_world(500, 50, shuffled=1.0)
    counts = world.sample(10**6, seed=0)
    assert theory.ideal_good_turing(world.P, counts.sum(axis=1), counts[:, 7], 0) == pytest.approx(
        world.P[0, 7]
    )


def test_each_count_gets_its_good_turing_mass(cases):
    chance, _, patterns = cases
    ideal = np.array([theory.ideal_good_turing(P, SIZES, pattern, 2) for pattern in patterns])
    for r in range(4):
        assert (chance * ideal)[patterns[:, 2] == r].sum() == pytest.approx(
            (r + 1) / 4 * binom.pmf(r + 1, 4, P[2]).sum()
        )
    counts = np.random.default_rng(0).poisson(0.5, (3, 20_000))
    for binning, r in product(("pattern", "contexts"), (0, 1, 2)):
        mass = theory.empirical_good_turing(counts, binning)[0, counts[0] == r].sum()
        assert mass == pytest.approx((r + 1) * (counts[0] == r + 1).sum() / counts[0].sum())


def test_equation_7_equals_counting_columns():
    counts = np.random.default_rng(1).poisson(0.6, (3, 60))
    columns = counts.T.tolist()
    expected = [
        (c[0] + 1) / counts[0].sum() * columns.count([c[0] + 1, *c[1:]]) / columns.count(c)
        for c in columns
    ]
    assert theory.empirical_good_turing(counts)[0] == pytest.approx(expected)


@pytest.mark.parametrize("alpha", [0.3, 0.5, 0.8])
def test_aligned_tails_give_kneser_ney_and_shuffled_ones_do_not(alpha):
    b = np.arange(1, 11)
    limit = theory.good_turing_limit(0, b, alpha, 2000 * 50)
    gaps = [
        np.abs(theory.aligned_tails(alpha, b, share) / limit - 1).max() for share in (0, 0.2, 1)
    ]
    assert gaps[0] < 0.01 < gaps[1] < gaps[2]


def test_worlds_are_what_they_claim():
    assert np.linalg.matrix_rank(theory.low_rank_world(30, 4, "power-law").P) == 4
    assert theory.zero_column_world(9, 50, 7).P.any(axis=0).sum() == 7
    shuffled = theory.power_law_world(5, 40, shuffled=1.0)
    assert (
        np.allclose(-np.sort(-shuffled.P), theory.power_law_world(5, 40).P)
        and np.linalg.matrix_rank(shuffled.P) == 5
    )
    world = theory.low_rank_world(6, 2)
    assert world.sample(10**7, seed=0) / 10**7 == pytest.approx(
        world.pi[:, None] * world.P, abs=1e-3
    )
    assert theory.World([[0.5, 0.5], [1, 0]], [0.2, 0.8]).risk(
        [[0.5, 0.5], [0.5, 0.5]]
    ) == pytest.approx(0.8 * np.log(2))
    with pytest.raises(ValueError, match="fewer contexts or words"):
        theory.power_law_world(10**6, 10**6)


def test_no_row_wise_method_beats_the_permutation_oracle():
    world = theory.power_law_world(5, 30, shuffled=1.0)
    methods = {
        "oracle": partial(theory.permutation_oracle, world),
        "add": ng.AddK(),
        "turing": ng.GoodTuring(),
    }
    assert (
        theory.competitive_loss(theory.trials(world, methods, [20, 2000]), "oracle")["risk"] > 0
    ).all()


def test_a_model_that_holds_data_out_does_so_one_observation_at_a_time():
    world = theory.power_law_world(20, 30, shuffled=1.0)
    assert world.risk(theory.estimate(ng.JelinekMercer(), world.sample(20_000, seed=0))) < 0.1


def test_add_half_meets_the_minimax_rate():
    risk = theory.trials(theory.low_rank_world(20, 20), {"add": ng.AddK()}, [10**6], repeats=10)[
        "risk"
    ].mean()
    assert risk == pytest.approx(theory.minimax_rate(10**6, 20, 20), rel=0.1)


@pytest.mark.whole
def test_trials_restarts_and_sweeps_run_unchanged_on_dask():
    distributed = pytest.importorskip("distributed")
    world, text = theory.low_rank_world(12, 2), zipf_text()

    def work():
        risks = theory.trials(
            world, {"add": ng.AddK(), "low rank": ng.SmoothedLowRank(2, iterations=9)}, [50, 500], 2
        )
        restarts = ng.PartialLowRank(3, (3, 2), iterations=4).fit(text).log_probs(text)
        sweep = ng.compare(
            [ng.KneserNey(3, discount=d) for d in (0.3, 0.6, 0.9)], text, zipf_text(seed=1)
        )
        return [*risks["risk"], *restarts, *sweep["perplexity"]]

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        with parallel_config(backend="dask", n_jobs=-1):
            spread = work()
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 3
    assert spread == work()


def test_a_model_that_takes_no_table_of_counts_names_one_that_does():
    counts = [[2, 1, 0], [0, 1, 3]]
    with pytest.raises(ValueError, match="table of counts. Use PartialLowRank"):
        ng.theory.estimate(ng.ViewBlend(2), counts)
    assert ng.theory.estimate(ng.PartialLowRank(2), counts).sum(axis=1) == pytest.approx([1, 1])
