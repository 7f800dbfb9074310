"""One probability, taken apart level by level."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ngramlab._support import html
from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab.counts.match import values_at
from ngramlab.counts.table import NgramTable
from ngramlab.models.levels import Chain


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Where a probability came from, as `Model.explain` returns it. It draws itself in a notebook.

    Parameters
    ----------
    word : str
        The word that was predicted.
    context : str
        The words before it that the model could use.
    levels : DataFrame
        A row for each `order`, down to 0 for the base distribution. It gives that order's
        `context`, the n-gram's raw `count`, the `weight` that reached the order, what the order
        `kept` for the word, the fraction that it `freed` for the order below, and its
        `contribution`, which is weight times kept. A model that mixes parts has a row for each part.
        A `LogLinear` has other columns: each `model`, the `value` that it gives, its `weight`, and its
        `factor`, which is that value to the power of that weight.
    components : DataFrame
        The same rows split by restart and component, where a model has several.

    Examples
    --------
    >>> from ngramlab import WittenBell
    >>> explanation = WittenBell(2).fit(["red fox", "red hen"]).explain("fox", "red")
    >>> explanation.levels["contribution"].round(2).tolist()
    [0.25, 0.05, 0.04]
    """

    word: str
    context: str
    levels: pd.DataFrame
    components: pd.DataFrame

    @property
    def probability(self) -> float:
        """The sum of the contributions."""
        return float(self.levels["contribution"].sum())

    @property
    def _title(self) -> str:
        given = f" | {self.context}" if self.context else ""
        return f"P({self.word}{given}) = {self.probability:.4g}"

    def __repr__(self) -> str:
        return f"{self._title}\n{self.levels.to_string(index=False, float_format='{:.4g}'.format)}"

    def _repr_html_(self) -> str:
        rows = [
            (
                row.order or "base",
                row.context or ("(none)" if row.order else "(all words)"),
                f"{row.count:,.0f}" if row.order else "",
                f"{row.weight:.4g}",
                f"{row.kept:.4g}",
                f"{row.freed:.4g}" if row.order else "",
                *self._share(row.contribution),
            )
            for row in self.levels.itertuples()
        ]
        header = ("order", "context", "count", "weight", "kept", "freed", "weight × kept", "share")
        tables: str = html.table(self._title, rows, header)
        if len(self.components):
            largest = [
                (row.order, row.restart, row.component, f"{row.weight:.4g}", f"{row.kept:.4g}")
                + self._share(row.contribution)
                for row in self.components.nlargest(5, "contribution").itertuples()
            ]
            columns = ("order", "restart", "component", "weight", "kept", *header[-2:])
            tables += html.table("The components that gave most", largest, columns)
        return tables

    def _share(self, contribution: float) -> tuple[str, str]:
        share = contribution / self.probability if self.probability else 0.0
        return f"{contribution:.4g}", html.Markup(f"{html.bar(share)} {share:.0%}")


class ProductExplanation(Explanation):
    """Each model of a product has a row with its `factor`, and the last row divides by Z."""

    @property
    def probability(self) -> float:
        """The product of the factors."""
        return float(self.levels["factor"].prod())

    def _repr_html_(self) -> str:
        rows = [(name, *map("{:.4g}".format, figures)) for name, *figures in self.levels.values]
        return html.table(self._title, rows, list(self.levels))


def explain_chains(table: NgramTable, chains: Sequence[Chain], stream: IntArray) -> Explanation:
    """Return what each order of some chains gave to the last word of a stream."""
    *history, word = table.symbols.names[stream].tolist()
    match = table.match_symbols(stream)[-1:]
    depth = int(match.depth[0])
    weight = np.zeros(table.order + 1)
    gain = np.zeros(table.order + 1)
    components = []
    for restart, chain in enumerate(chains):
        for n, reach, gained in chain.walk(match):
            weight[n] += reach.sum()
            gain[n] += gained[0]
            if reach.shape[1] > 1 and reach.any():
                [kept] = values_at(chain.levels[n - 1].kept, match.entries[n - 1])
                for a, arrived in enumerate(reach[0]):
                    components.append((n, restart, a, arrived, kept[a], arrived * kept[a]))
    levels = []
    for n in range(depth, -1, -1):
        handed_on = next((lower for lower in weight[:n][::-1] if lower), 0.0)
        levels.append(
            {
                "order": n,
                "context": " ".join(history[1 - n :]) if n > 1 else "",
                "count": int(values_at(table[n].count, match.entries[n - 1])[0]) if n else 0,
                "weight": weight[n],
                "kept": gain[n] / weight[n] if weight[n] else 0.0,
                "freed": handed_on / weight[n] if weight[n] else float(handed_on > 0),
                "contribution": gain[n],
            }
        )
    columns = ["order", "restart", "component", "weight", "kept", "contribution"]
    return Explanation(
        word, " ".join(history), pd.DataFrame(levels), pd.DataFrame(components, columns=columns)
    )


def explain_parts(
    tokens: Iterable[str],
    names: Sequence[str],
    orders: Sequence[int],
    counts: ArrayLike,
    weights: FloatArray,
    probs: FloatArray,
) -> Explanation:
    """Return what each part of a mixture gave to the last of some tokens."""
    levels = {
        "order": orders,
        "context": names,
        "count": counts,
        "weight": weights,
        "kept": probs,
        "freed": 0.0,
        "contribution": weights * probs,
    }
    return Explanation(*_word_and_context(tokens), pd.DataFrame(levels), pd.DataFrame())


def explain_factors(
    tokens: Iterable[str], names: Sequence[str], weights: FloatArray, probs: FloatArray, z: float
) -> Explanation:
    """Return the factor that each model of a product gave to the last of some tokens."""
    levels = pd.DataFrame(
        {"model": [*names, "the normaliser Z"], "value": [*probs, z], "weight": [*weights, -1]}
    )
    is_veto = (levels["value"] == 0) & (levels["weight"] != 0)
    levels["factor"] = (levels["value"] ** levels["weight"]).mask(is_veto, 0)
    return ProductExplanation(*_word_and_context(tokens), levels, pd.DataFrame())


def _word_and_context(tokens: Iterable[str]) -> tuple[str, str]:
    *history, word = tokens
    if len(history) > 8:
        history = ["…", *history[-8:]]
    return word, " ".join(history)
