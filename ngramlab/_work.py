"""Long work: progress bars, and independent jobs spread through joblib."""

import os
from collections.abc import Callable, Iterable
from typing import Any, Self, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def progress(items: Iterable[Any] | None, label: str, total: int | None = None) -> Any:
    """Return `items` behind a bar that appears after a second. NGRAMLAB_PROGRESS=0 hides it."""
    from tqdm.auto import tqdm

    hidden = os.environ.get("NGRAMLAB_PROGRESS") == "0"
    return tqdm(items, desc=label, total=total, delay=1, leave=False, disable=hidden)


class Ticker:
    """One progress bar for the steps of several jobs, and a way to stop them.

    An interrupt reaches only the main thread. Once the `with` block is left, `tick` ends the
    jobs in other threads too. A copy that is sent to another process does nothing.
    """

    _bar: Any = None
    _stopped = False

    def __init__(self, label: str, total: int) -> None:
        self._bar = progress(None, label, total)

    def tick(self) -> None:
        """Count one step."""
        if self._stopped:
            raise InterruptedError("The work that this job belongs to was stopped.")
        if self._bar is not None:
            self._bar.update()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stopped = True
        self._bar.close()

    def __getstate__(self) -> None:
        return None


def parallel_map(
    function: Callable[[_Item], _Result],
    items: Iterable[_Item],
    label: str | None,
    n_jobs: int | None = None,
) -> list[_Result]:
    """Return `function` of each item, in order, behind a bar unless `label` is None.

    With `n_jobs=None` the caller's `joblib.parallel_config` decides where the jobs run: one
    after another by default, else in threads, in processes or on a Dask cluster.
    """
    from joblib import Parallel, delayed

    jobs = [delayed(function)(item) for item in items]
    try:
        runner = Parallel(n_jobs=n_jobs, prefer="threads", return_as="generator")
    except ValueError:  # a backend that hands back its results only all at once
        runner = Parallel(n_jobs=n_jobs, prefer="threads")
    results = runner(jobs)
    return list(results if label is None else progress(results, label, total=len(jobs)))
