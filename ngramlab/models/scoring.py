"""How a fitted model answers questions about a stream of symbols.

Every public method of `Model` comes down to the methods here. They add up the model's chains.
A model that combines its parts in another way (`ViewBlend`, `Cache`, `Mixture`, `LogLinear`)
replaces them.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar

import numpy as np

from ngramlab._support.arrays import FloatArray, IntArray, added
from ngramlab.counts.table import NgramTable
from ngramlab.models.explanation import Explanation, explain_chains
from ngramlab.models.levels import Chain
from ngramlab.models.parameters import Parameters

_BATCH_CELLS = 500_000  # the order times the tokens of a batch, whose working memory is then small


class Scoring(Parameters):
    """The fitted state that all models have, and the scores that follow from it."""

    #: False for a model whose scores do not sum to one.
    normalised: ClassVar[bool] = True
    #: Whether the model reads on past the end of a sentence.
    _has_memory = False

    order: int
    table_: NgramTable
    chains_: tuple[Chain, ...]

    @property
    def _takes_a_cache(self) -> bool:
        """Whether a `Cache` may be put over the model."""
        return not self._has_memory

    @property
    def _is_tuned(self) -> bool:
        """Whether validation text gave the model something that a copy cannot learn without it."""
        return False

    def _score(self, stream: IntArray, instead: int | None = None) -> FloatArray:
        """Return the probability of each word in a stream, or of the word `instead` in its place."""

        def score(part: IntArray) -> FloatArray:
            match = self.table_.match_symbols(part)
            match = match.for_word(instead, self.table_.orders)
            return added(chain.probs(match) for chain in self.chains_)

        return self._in_batches(stream, score)

    def _next(self, history: IntArray) -> FloatArray:
        """Return the probability of every word after `history`."""
        context = self.table_.match_next(history)
        return added(chain.distribution(context, self.table_.orders) for chain in self.chains_)

    def _distributions(self, stream: IntArray, batches: Sequence[IntArray]) -> Iterator[FloatArray]:
        """Yield [tokens, words]: `_next` in the place of each token of a batch, which numbers them."""
        match = self.table_.match_symbols(stream)
        for tokens in batches:
            yield added(c.distributions(match[tokens], self.table_.orders) for c in self.chains_)

    def _predictor(self) -> Callable[[IntArray], FloatArray]:
        """Return `_next` for a history that only grows, so that a memory need not read it again."""
        return self._next

    def _hit_length(self, stream: IntArray) -> IntArray:
        """Return the length of the longest n-gram that the model holds for each word in a stream."""
        return self._in_batches(stream, lambda part: self.table_.match_symbols(part).hit_length)

    def _explain(self, stream: IntArray) -> Explanation:
        """Return where the probability of the last word in a stream came from."""
        return explain_chains(self.table_, self.chains_, stream[-self.order :])

    def _check(self) -> None:
        """Raise a ValueError unless the fitted arrays suit one another, as compiled loops assume."""
        if self.table_.order != self.order or not self.chains_:
            raise ValueError(
                "A model needs n-gram tables of its own order, and at least one chain."
            )
        for chain in self.chains_:
            chain.check(self.table_.orders)

    def _in_batches(self, stream: IntArray, score: Callable[[IntArray], FloatArray]) -> FloatArray:
        """Return `score` of a stream, taken a part at a time."""
        size = _BATCH_CELLS // self.order
        if len(stream) <= size:
            return score(stream)
        found = []
        for first in range(0, len(stream), size):
            start = max(first - self.order + 1, 0)  # where the first token's history begins
            repeated = np.count_nonzero(self.table_.symbols.is_word(stream[start:first]))
            found.append(score(stream[start : first + size])[repeated:])
        return np.concatenate(found)
