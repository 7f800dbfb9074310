"""Compare the data of charts, allowing for what differs between processors."""

import io
import re

import numpy as np
import pandas as pd

VEGA_LITE = "application/vnd.vegalite.v5+json"
TOLERANCE = 0.005  # of a value, or of the spread of its column
CHAOTIC = "discounted low rank"  # its iteration never settles, so rounding errors grow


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


def same_text(new, stored):
    """Whether two labels agree, if a number in them may be out by one in its last digit."""
    ours, theirs = (re.split(r"(\d[\d,]*\.?\d*)", text) for text in (new, stored))
    return ours[::2] == theirs[::2] and all(
        abs(float(a.replace(",", "")) - (value := float(b.replace(",", ""))))
        <= max(1.01 * 10.0 ** -len(b.partition(".")[2]), TOLERANCE * value)
        for a, b in zip(ours[1::2], theirs[1::2], strict=True)
    )


def rows_that_differ(new, stored):
    differ = np.zeros(len(stored), bool)
    tolerance = np.where(stored.isin([CHAOTIC]).any(axis=1), 0.3, TOLERANCE)
    for name, column in stored.items():
        if column.dtype.kind in "fiu":
            slack = 0.2 * TOLERANCE * np.nan_to_num(column.max() - column.min()) + 1e-12
            differ |= ~np.isclose(new[name], column, tolerance, slack, equal_nan=True)
        else:
            differ |= ~np.array(list(map(same_text, new[name], column)), bool)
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
        if differ.sum() > 0.05 * len(theirs) * ("lift" in theirs):
            yield f"A chart's data changed. Now:\n{ours[differ].head()}\nStored:\n{theirs[differ].head()}"
