"""Compare the data of charts, allowing for what differs between processors."""

import io

import numpy as np
import pandas as pd

VEGA_LITE = "application/vnd.vegalite.v5+json"
TOLERANCE = 0.005  # of a value, or of the spread of its column


def tables(node):
    """Yield the tables of a specification, in the order in which it uses them."""
    datasets = node.get("datasets", {})

    def within(node):
        if isinstance(node, dict):
            data = node.get("data", {})
            values = data.get("values", datasets.get(data.get("name")))
            if isinstance(values, str):
                numeric = data["format"]["parse"]
                frame = pd.read_csv(io.StringIO(values), dtype=str, keep_default_na=False)
                yield frame.assign(**{name: pd.to_numeric(frame[name]) for name in numeric})
            elif values is not None:
                yield pd.DataFrame(values)
            node = [part for key, part in sorted(node.items()) if key not in ("data", "datasets")]
        if isinstance(node, list):
            for part in node:
                yield from within(part)

    return list(within(node))


def rows_that_differ(new, stored):
    differ = np.zeros(len(stored), bool)
    for name, column in stored.items():
        if column.dtype.kind in "fiu":
            slack = 0.2 * TOLERANCE * np.nan_to_num(column.max() - column.min()) + 1e-12
            differ |= ~np.isclose(new[name], column, TOLERANCE, slack, equal_nan=True)
        else:
            differ |= (new[name] != column).to_numpy()
    return differ


def chart_differences(new_outputs, stored_outputs):
    """Yield a line for each table of a cell's charts that is no longer as it was stored."""
    new, stored = (
        [
            t
            for output in outputs
            if VEGA_LITE in output.get("data", {})
            for t in tables(output["data"][VEGA_LITE])
        ]
        for outputs in (new_outputs, stored_outputs)
    )
    if [(list(t), len(t)) for t in new] != [(list(t), len(t)) for t in stored]:
        yield "The charts' tables differ from the stored ones in number, columns or length."
        return
    for ours, theirs in zip(new, stored, strict=True):
        differ = rows_that_differ(ours, theirs)
        # In a list of a factor's telling words, two that nearly tie may change places.
        if differ.mean() > (0.05 if "lift" in theirs else 0):
            yield f"A chart's data changed. Now:\n{ours[differ].head()}\nStored:\n{theirs[differ].head()}"
