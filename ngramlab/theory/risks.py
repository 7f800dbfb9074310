"""Repeated trials of estimators in a known world, with confidence intervals."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import chain, product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.checks import one_of, whole
from ngramlab._support.work import parallel_map
from ngramlab.data.pairs import Pairs
from ngramlab.data.vocabulary import Vocabulary
from ngramlab.models.base import Model
from ngramlab.theory.worlds import World

Estimator = Model | Callable[[IntArray], FloatArray]


def estimate(estimator: Estimator, counts: ArrayLike) -> FloatArray:
    """Return the probabilities that an estimator gives for a matrix of counts.

    Parameters
    ----------
    estimator : Model or callable
        A model, of which a copy is fitted, or a function from counts to probabilities.
    counts : array-like
        The counts, with a row for each context and a column for each word.

    Returns
    -------
    numpy.ndarray
        The estimate of P(word | context), in the shape of `counts`.

    Examples
    --------
    >>> import ngramlab as ng
    >>> ng.theory.estimate(ng.AddK(k=1), [[2, 0], [0, 0]]).tolist()
    [[0.75, 0.25], [0.5, 0.5]]
    """
    matrix = np.atleast_2d(counts)
    if not isinstance(estimator, Model):
        return estimator(matrix)
    rows, columns = np.nonzero(matrix)
    pairs = Pairs(rows, columns, repeats=matrix[rows, columns])
    model = estimator.clone().fit(pairs, Vocabulary(range(matrix.shape[1]), closed=True))
    return model.matrix(range(len(matrix))).to_numpy()


def trials(
    world: World,
    estimators: Mapping[str, Estimator],
    sizes: Sequence[int],
    repeats: int = 5,
    seed: int = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Measure the exact risk of several estimators on repeated samples from a world.

    Within a trial, all the estimators see the same sample. Scores that do not sum to one are
    normalised first. The result does not depend on how the jobs are distributed.

    Parameters
    ----------
    world : World
        The world to sample from.
    estimators : mapping of str to Model or callable
        Models, or functions from counts to probabilities, by name.
    sizes : sequence of int
        The sample sizes.
    repeats : int, default=5
        The number of trials at each size.
    seed : int, default=0
        The random seed.
    n_jobs : int, default=None
        The number of jobs to run at once. By default `joblib.parallel_config` decides.

    Returns
    -------
    pandas.DataFrame
        The columns `method`, `n`, `trial` and `risk`, which is in nats.

    Examples
    --------
    >>> import ngramlab as ng
    >>> world = ng.theory.power_law_world(5, 20)
    >>> ng.theory.trials(world, {"add-1/2": ng.AddK()}, [100, 1000], repeats=1).round(2)
        method     n  trial  risk
    0  add-1/2   100      0  0.20
    1  add-1/2  1000      0  0.04
    """
    if not isinstance(estimators, Mapping):
        raise ValueError(
            "estimators must be a dict of names and models, such as {'add-1/2': AddK()}."
        )
    jobs = product(map(int, sizes), range(whole("repeats", repeats)))
    results = parallel_map(partial(_one_trial, world, estimators, seed), jobs, "Trials", n_jobs)
    return pd.DataFrame(chain(*results), columns=["method", "n", "trial", "risk"])


def _one_trial(
    world: World, estimators: Mapping[str, Estimator], seed: int, job: tuple[int, int]
) -> list[tuple]:
    n, trial = job
    counts = world.sample(n, np.random.SeedSequence([seed, n, trial]))
    rows = []
    for name, estimator in estimators.items():
        Q = estimate(estimator, counts)
        rows.append((name, n, trial, world.risk(Q / Q.sum(axis=1, keepdims=True))))
    return rows


def competitive_loss(results: pd.DataFrame, oracle: str) -> pd.DataFrame:
    """Subtract an oracle's risk from that of each other method on the same sample.

    Parameters
    ----------
    results : pandas.DataFrame
        A table from `trials`.
    oracle : str
        The name of the method to subtract.

    Returns
    -------
    pandas.DataFrame
        The other methods' rows, with the difference in the column `risk`.

    Examples
    --------
    >>> from ngramlab import theory
    >>> import pandas as pd
    >>> results = pd.DataFrame({"method": ["a", "b"], "n": 9, "trial": 0, "risk": [0.75, 0.5]})
    >>> theory.competitive_loss(results, oracle="b")
      method  n  trial  risk
    0      a  9      0  0.25
    """
    one_of("oracle", oracle, list(results["method"].unique()))
    is_oracle = results["method"] == oracle
    samples = [results["n"], results["trial"]]
    oracle_risk = results["risk"].where(is_oracle).groupby(samples).transform("first")
    return results.assign(risk=results["risk"] - oracle_risk)[~is_oracle]


def summarise(results: pd.DataFrame, value: str = "risk") -> pd.DataFrame:
    """Return the mean over the trials, with an approximate 95% confidence interval.

    Parameters
    ----------
    results : pandas.DataFrame
        A table from `trials`. Rows are grouped by every column other than `trial` and `value`.
    value : str, default="risk"
        The column to average.

    Returns
    -------
    pandas.DataFrame
        A row for each group, in which `low` and `high` lie two standard errors from the mean.

    Examples
    --------
    >>> from ngramlab import theory
    >>> import pandas as pd
    >>> theory.summarise(pd.DataFrame({"n": 9, "trial": [0, 1], "risk": [3.0, 5.0]}))
       n  risk  low  high
    0  9   4.0  2.0   6.0
    """
    keys = [column for column in results if column not in ("trial", value)]
    stats = results.groupby(keys, sort=False)[value].agg(["mean", "sem"]).reset_index()
    mean = stats.pop("mean")
    margin = 2 * stats.pop("sem").fillna(0)
    return stats.assign(**{value: mean, "low": mean - margin, "high": mean + margin})


def fitted_slope(x: ArrayLike, y: ArrayLike) -> float:
    """Return the slope of the least-squares line through some points on logarithmic axes.

    Parameters
    ----------
    x : array-like
        Positive numbers, at least two of them distinct.
    y : array-like
        A positive number for each `x`.

    Returns
    -------
    float
        The exponent s of the fit ``y = c * x**s``.

    Examples
    --------
    >>> from ngramlab import theory
    >>> round(theory.fitted_slope([10, 100, 1000], [1, 0.1, 0.01]), 6)
    -1.0
    """
    points = np.array([x, y], dtype=float)
    if not (points > 0).all() or len(set(points[0])) < 2:
        raise ValueError("A slope on log axes needs two or more points, all above zero.")
    log_x, log_y = np.log(points)
    return float(np.polyfit(log_x, log_y, 1)[0])
