"""Long work: progress bars, and independent jobs spread through joblib."""

import os
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def progress(items: Iterable[Any] | None, label: str, total: int | None = None) -> Any:
    """Return `items` behind a bar that appears after a second. NGRAMLAB_PROGRESS=0 hides it."""
    from tqdm import tqdm

    hidden = os.environ.get("NGRAMLAB_PROGRESS") == "0"
    return tqdm(items, desc=label, total=total, delay=1, leave=False, disable=hidden)


def parallel_map(
    function: Callable[[_Item], _Result],
    items: Iterable[_Item],
    label: str,
    n_jobs: int | None = None,
) -> list[_Result]:
    """Return `function` of each item, in order.

    With `n_jobs=None` the caller's `joblib.parallel_config` decides where the jobs run: one
    after another by default, else in threads, in processes or on a Dask cluster.
    """
    from joblib import Parallel, delayed

    jobs = [delayed(function)(item) for item in items]
    try:
        runner = Parallel(n_jobs=n_jobs, prefer="threads", return_as="generator")
    except ValueError:  # a backend that hands back its results only all at once
        runner = Parallel(n_jobs=n_jobs, prefer="threads")
    return list(progress(runner(jobs), label, total=len(jobs)))
