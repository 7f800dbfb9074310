"""Read a low-rank model's A, nu, W and H, with their labels."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ngramlab._support.arrays import FloatArray
from ngramlab._support.checks import whole
from ngramlab.counts.table import NgramTable
from ngramlab.data.symbols import Context
from ngramlab.models.base import Model
from ngramlab.models.levels import Chain


@dataclass(frozen=True, eq=False, repr=False)
class Factors:
    """The bigram level of a low-rank model, P(word | context) = A + nu * (W @ H), with its labels.

    A model's `factors` method returns it. Where the trigrams are split too, a context has several
    rows, and they are pooled by their mass.

    Parameters
    ----------
    _table : NgramTable
        The model's n-grams.
    _chain : Chain
        One of its restarts.

    Examples
    --------
    >>> from ngramlab import PartialLowRank
    >>> model = PartialLowRank(order=2, ranks=2, discount=0.5).fit(["red fox", "red hen"])
    >>> model.factors()
    Factors(4 contexts, rank 2, 5 words)
    """

    _table: NgramTable
    _chain: Chain

    @cached_property
    def _seen(self) -> FloatArray:
        return np.flatnonzero(self._table[2].row_sizes)

    @cached_property
    def _contexts(self) -> pd.Index:
        return pd.Index(self._table.context_labels(2, self._seen), name="context")

    @cached_property
    def _starting_mixture(self) -> FloatArray:
        level = self._chain.levels[1]
        return np.broadcast_to(level.starting_mixture, (len(level.freed), level.kept.shape[1]))

    @cached_property
    def _freed(self) -> FloatArray:
        return np.einsum("ra,rab->rb", self._starting_mixture, self._chain.levels[1].freed)[
            self._seen
        ]

    @property
    def rank(self) -> int:
        """The number of factors."""
        return int(self._chain.levels[0].kept.shape[1])

    @cached_property
    def A(self) -> pd.Series:
        """What each seen (context, word) keeps for itself."""
        grams = self._table[2]
        names = self._table.symbols.names
        kept = (self._chain.levels[1].kept * self._starting_mixture[grams.row]).sum(axis=1)
        index = pd.MultiIndex.from_arrays(
            [names[grams.row], names[grams.word]], names=["context", "word"]
        )
        return pd.Series(kept, index, name="A")

    @cached_property
    def nu(self) -> pd.Series:
        """The mass that each context frees."""
        return pd.Series(self._freed.sum(axis=1), self._contexts, name="nu")

    @cached_property
    def W(self) -> pd.DataFrame:
        """Each context's mixture weights on the factors; the rows sum to one."""
        mixture = self._freed / self._freed.sum(axis=1, keepdims=True)
        return pd.DataFrame(mixture, self._contexts, pd.RangeIndex(self.rank, name="factor"))

    @cached_property
    def H(self) -> pd.DataFrame:
        """Each factor's distribution over the words; the rows sum to one."""
        level = self._chain.levels[0]
        h = level.kept.T + level.freed[0] * self._chain.base
        return pd.DataFrame(h, self.W.columns, self._table.symbols.word_index)

    @cached_property
    def _use(self) -> FloatArray:
        """[contexts, factors]: how many distinct bigrams of each context a factor explains."""
        return self.W.to_numpy() * self._table[2].row_sizes[self._seen, None]

    @cached_property
    def shares(self) -> pd.Series:
        """The share of all distinct bigrams that each factor explains."""
        return pd.Series(self._use.sum(axis=0) / self._use.sum(), self.W.columns, name="share")

    def telling_words(self, how_many: int = 10) -> pd.DataFrame:
        """List the words that are both likely in a factor and unlikely elsewhere.

        Parameters
        ----------
        how_many : int, default=10
            How many to list for each factor.

        Returns
        -------
        DataFrame
            The `factor`, the `word`, its probability there (`weight`), and the ratio of that to its
            average probability (`lift`).
        """
        h = self.H.to_numpy()
        lift = h / (self.shares.to_numpy() @ h)
        return _top(h * np.log(lift + (self.rank == 1)), h, lift, self.H.columns, "word", how_many)

    def telling_contexts(self, how_many: int = 10) -> pd.DataFrame:
        """List the contexts that rely on a factor most, and have the evidence to show it.

        Parameters
        ----------
        how_many : int, default=10
            How many to list for each factor.

        Returns
        -------
        DataFrame
            The `factor`, the `context`, its mixture weight on that factor (`weight`), and the ratio
            of that to the factor's share (`lift`).
        """
        w = self.W.to_numpy().T
        lift = w / self.shares.to_numpy()[:, None]
        evidence = np.log1p(self._use.sum(axis=1)) ** 2
        score = w * np.log(lift + (self.rank == 1)) * evidence
        return _top(score, w, lift, self._contexts, "context", how_many)

    def summary(self, how_many: int = 6) -> pd.DataFrame:
        """Describe each factor by its most telling contexts and words.

        Parameters
        ----------
        how_many : int, default=6
            How many to list for each factor.

        Returns
        -------
        DataFrame
            A row for each factor, largest first, with its `share`, `contexts` and `words`.
        """
        contexts = self.telling_contexts(how_many).groupby("factor")["context"].agg(", ".join)
        words = self.telling_words(how_many).groupby("factor")["word"].agg(", ".join)
        table = pd.DataFrame({"share": self.shares, "contexts": contexts, "words": words})
        return table.sort_values("share", ascending=False, kind="stable")

    def __repr__(self) -> str:
        return f"Factors({len(self._seen):,} contexts, rank {self.rank}, {self._table.n_words:,} words)"


def _top(
    score: FloatArray,
    weight: FloatArray,
    lift: FloatArray,
    labels: pd.Index,
    name: str,
    how_many: int,
) -> pd.DataFrame:
    best = np.argsort(-score, axis=1, kind="stable")[:, : whole("how_many", how_many)]
    factor = np.repeat(np.arange(len(best)), best.shape[1])
    column = best.ravel()
    return pd.DataFrame(
        {
            "factor": factor,
            name: labels[column],
            "weight": weight[factor, column],
            "lift": lift[factor, column],
        }
    )


class FactoredModel(Model):
    """A model whose contexts mix several distributions over the words."""

    def _restart(self, restart: int) -> Chain:
        if self.order < 2:
            raise ValueError("A model of order 1 has no factors. Use order=2 or more.")
        return self.chains_[whole("restart", restart, 0, len(self.chains_) - 1)]

    def factors(self, restart: int = 0) -> Factors:
        """Return the latent factors of the bigram level, with their labels.

        Parameters
        ----------
        restart : int, default=0
            Which restart to read. Each finds factors of its own.

        Returns
        -------
        Factors
            A, nu, W and H, and ways to summarise them.
        """
        model = self._snapshot()
        return Factors(model.table_, model._restart(restart))

    def mixture(self, context: Context, restart: int = 0, *, order: int = 2) -> pd.Series:
        """Return how a context divides the mass that it frees among the backoff distributions.

        Parameters
        ----------
        context : str or sequence of str
            The words so far.
        restart : int, default=0
            Which restart to read.
        order : int, default=2
            The order whose freed mass is followed. Under order 2 lie the factors of H. The
            components under a higher order belong to the last `order` - 2 words of the context.

        Returns
        -------
        Series
            A mixture weight for each component.
        """
        model = self._snapshot()
        chain = model._restart(restart)
        match = model.table_.match_next(model.table_.symbols.encode_context(context))
        [reach] = chain.reach(match, whole("order", order, 2, model.order) - 1)
        if not reach.any():
            raise ValueError(f"{context!r} is too short, or was never seen. Use a lower order.")
        factors = pd.RangeIndex(len(reach), name="factor")
        return pd.Series(reach / reach.sum(), factors, name="weight")
