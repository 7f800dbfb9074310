"""Results of long experiments, stored with their settings, seed and command."""

import importlib
import inspect
import json
import time
from pathlib import Path

import pandas as pd

from ngramlab._atomic import PathLike, replacing
from ngramlab._checks import one_of

FOLDER = Path(__file__).with_name("results")

# Each record is what the function of that name returns with its default arguments.
RECORDS = {
    "penn_treebank_table": "penn_treebank",
    "penn_treebank_ablation": "penn_treebank",
    "penn_treebank_curves": "penn_treebank",
    "default_settings": "penn_treebank",
    "small_corpora_table": "small_corpora",
    "small_corpora_sizes": "small_corpora",
    "small_corpora_ranks": "small_corpora",
    "europarl_discounts": "discounts",
    "power_ensembles": "power",
    "lstm_noising": "lstm",
    "penn_treebank_leaderboard": "leaderboards",
}


def recorded(name: str) -> pd.DataFrame:
    """Return a stored result. Its `attrs` hold the `settings`, the `command` and the `seconds`."""
    stored = json.loads((FOLDER / f"{one_of('name', name, list(RECORDS))}.json").read_text("utf-8"))
    table = pd.DataFrame(stored.pop("rows"))
    table.attrs.update(stored)
    return table


def record(name: str, folder: PathLike = FOLDER) -> pd.DataFrame:
    """Run a long experiment, store its result in `folder`, and return it."""
    module = RECORDS[one_of("name", name, list(RECORDS))]
    if not Path(folder).is_dir():
        raise ValueError(f"There is no folder {folder}. Create it first.")
    experiment = getattr(importlib.import_module(f"ngramlab.experiments.{module}"), name)
    started = time.perf_counter()
    table: pd.DataFrame = experiment()
    settings = {p.name: p.default for p in inspect.signature(experiment).parameters.values()}
    about = {
        "command": f"ngramlab record {name}",
        "settings": settings | table.attrs,
        "seconds": round(time.perf_counter() - started),
    }
    rows = json.loads(table.to_json(orient="records", double_precision=5))
    lines = [f" {json.dumps(key)}: {json.dumps(value)}," for key, value in about.items()]
    body = ",\n".join(f"  {json.dumps(row, ensure_ascii=False)}" for row in rows)
    with replacing(Path(folder) / f"{name}.json") as file:
        file.write("\n".join(["{", *lines, ' "rows": [', body, " ]", "}", ""]).encode())
    return table
