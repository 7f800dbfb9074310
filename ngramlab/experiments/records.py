"""Results of long experiments, stored with their settings, their command, and a small case of each."""

import importlib
import inspect
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ngramlab._support.atomic import PathLike, replacing
from ngramlab._support.checks import one_of
from ngramlab.models.base import quietly

FOLDER = Path(__file__).with_name("results")

# Each record is what the function of that name returns with its default arguments. Here are its
# module, and the arguments of a case that runs in seconds. If that case's result changes, so has the code.
RECORDS: dict[str, tuple[str, dict[str, Any]]] = {
    "penn_treebank_table": ("penn_treebank", {"tokens": 3000}),
    "penn_treebank_ablation": ("penn_treebank", {"tokens": 3000, "seeds": [0]}),
    "penn_treebank_curves": ("penn_treebank", {"tokens": 3000, "iterations": 3}),
    "default_settings": ("penn_treebank", {"tokens": 5000}),
    "small_corpora_table": ("small_corpora", {"rank": 5, "iterations": 5}),
    "small_corpora_sizes": ("small_corpora", {"shares": [0.1], "rank": 5, "iterations": 5}),
    "small_corpora_ranks": ("small_corpora", {"ranks": [1, 5], "iterations": 5}),
    "europarl_discounts": ("discounts", {"orders": [2], "shares": [0.05]}),
    "power_ensembles": ("power", {"tokens": 3000, "powers": [0.5], "ranks": [[15, 3]]}),
    "lstm_noising": (
        "lstm",
        {
            "train_tokens": 2000,
            "held_out_tokens": 1000,
            "min_count": 2,
            "units": 32,
            "epochs": 30,
            "shares": [0.1],
            "seeds": [0],
        },
    ),
    "penn_treebank_memory": ("memory", {"tokens": 3000, "views": 2}),
    "wikitext2_memory": ("memory", {"tokens": 3000}),
    "penn_treebank_leaderboard": ("leaderboards", {"tokens": 3000}),
    "penn_treebank_products": ("products", {"tokens": 2000, "rank": 4}),
    "penn_treebank_best_products": ("products", {"tokens": 2000, "views": 2, "rank": 4}),
    "gpt2_francisco": ("gpt2", {"contexts": [4], "draws": 1}),
    "gpt2_missing_mass": ("gpt2", {"exponents": [1.4], "sizes": [100], "draws": 2}),
    "gpt2_surprisals": ("gpt2", {"tokens": 300, "since": 2020}),
    "gpt2_copying": ("gpt2", {"length": 5, "draws": 2, "since": 2020}),
    "gpt2_drafting": ("gpt2", {"draft_lengths": [4], "tokens": 10, "repeats": 1}),
}


def recorded(name: str) -> pd.DataFrame:
    """Return the stored result of a long experiment.

    Parameters
    ----------
    name : str
        The name of the experiment's function, such as "penn_treebank_table".

    Returns
    -------
    pandas.DataFrame
        What the function returned with its default arguments. The table's `attrs` hold the
        `settings`, the `command` that makes it again, and the `seconds` that it took.

    Examples
    --------
    >>> from ngramlab import experiments
    >>> experiments.recorded("default_settings").attrs["command"]
    'ngramlab record default_settings'
    """
    stored = _stored(name)
    table = pd.DataFrame(stored.pop("rows"))
    table.attrs.update({key: value for key, value in stored.items() if key != "case"})
    return table


def record(name: str, folder: PathLike = FOLDER) -> pd.DataFrame:
    """Run a long experiment with its default arguments, and store its result as JSON.

    Parameters
    ----------
    name : str
        The name of the experiment's function, such as "penn_treebank_table".
    folder : str or path-like, optional
        Where to write NAME.json. By default the result replaces the one that the lessons show.

    Returns
    -------
    pandas.DataFrame
        The result.

    Examples
    --------
    >>> from ngramlab import experiments
    >>> table = experiments.record("default_settings", "results")  # doctest: +SKIP
    """
    experiment = _experiment(name)
    Path(folder).mkdir(parents=True, exist_ok=True)  # before the long wait, in case it fails
    case = _small_case(name)
    started = time.perf_counter()
    table = experiment()
    settings = _settings(experiment)
    about = {
        "command": f"ngramlab record {name}",
        "settings": settings | table.attrs,
        "seconds": round(time.perf_counter() - started),
        "case": case,
    }
    rows = json.loads(table.to_json(orient="records", double_precision=5))
    lines = [f" {json.dumps(key)}: {json.dumps(value)}," for key, value in about.items()]
    body = ",\n".join(f"  {json.dumps(row, ensure_ascii=False)}" for row in rows)
    with replacing(Path(folder) / f"{name}.json") as file:
        file.write("\n".join(["{", *lines, ' "rows": [', body, " ]", "}", ""]).encode())
    return table


def _settings(experiment: Callable[..., pd.DataFrame]) -> dict[str, Any]:
    """Return an experiment's default arguments, less `data`, which a record never has."""
    parameters = inspect.signature(experiment).parameters.values()
    return {p.name: p.default for p in parameters if p.name != "data"}


def _stored(name: str) -> dict[str, Any]:
    return json.loads((FOLDER / f"{one_of('name', name, list(RECORDS))}.json").read_text("utf-8"))


def _experiment(name: str) -> Callable[..., pd.DataFrame]:
    module, _ = RECORDS[one_of("name", name, list(RECORDS))]
    return getattr(importlib.import_module(f"ngramlab.experiments.{module}"), name)


def _small_case(name: str) -> dict[str, list[float | None]]:
    """Run the small case of an experiment, and return its columns of figures."""
    with quietly():
        table = _experiment(name)(**RECORDS[name][1])
    figures = table.select_dtypes("float").drop(columns="seconds", errors="ignore")
    # A column that only the winning rows fill could change with the processor, in a close race.
    figures = figures.dropna(axis=1, thresh=len(figures) // 2)
    return {
        c: json.loads(values.to_json(orient="values", double_precision=5))
        for c, values in figures.items()
    }
