"""Read a text in order, and gather what every source says of each token from its past alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.memory import require_memory
from ngramlab._support.work import progress
from ngramlab.counts.match import Match, values_at
from ngramlab.models.low_rank.partial.model import PartialLowRank
from ngramlab.models.memory.reading import Reading
from ngramlab.models.memory.recall import Passages, Query
from ngramlab.models.memory.sources import Knowledge, Places, Recalled, SimilarPassages, Source

_BATCH = 128  # tokens, each of which has a weight for every passage
_TRACE = 1e-9  # a context whose count has decayed below this is forgotten


class Batch(NamedTuple):
    """What is known at some neighbouring tokens."""

    places: Places
    counts: FloatArray  # [tokens, sources]: of the word that is asked about
    totals: FloatArray  # the same, added up over all words
    prior: FloatArray  # [tokens, 1 + sources]: the mixture weights before the gate
    features: FloatArray  # [tokens, features]: what the gate may look at

    def probs(self, base: FloatArray) -> FloatArray:
        """Return [tokens, 1 + sources]: the model's probability `base`, then each source's."""
        return np.column_stack([base, self.counts / np.maximum(self.totals, _TRACE)])


class Memory:
    """Reads a stream of symbols. With a `window` it sees only that many words of the sentence.

    The factors of `classes` are the latent classes of word, and `training` is the training text.
    """

    def __init__(
        self, classes: PartialLowRank, training: IntArray, sources: Sequence[Source], window: int
    ) -> None:
        self._table = classes.table_
        self._chain = classes.chains_[0]
        self._sources = sources
        self._window = window
        factors = classes.factors()
        given_class = np.ascontiguousarray(factors.H.to_numpy().T)
        lift = given_class / (given_class @ factors.shares.to_numpy())[:, None]
        keys = [source.key for source in sources if isinstance(source, SimilarPassages)]
        advice = "Leave out the memory 'passages'."
        require_memory("The passages", 30 * len(keys) * len(training), advice)
        passages = Passages(self._reading(training if keys else training[:2]), keys, len(lift))
        self._known = Knowledge(lift, passages, passages.word_counts @ lift)

    def _reading(self, stream: IntArray) -> Reading:
        return Reading.of(stream, self._table.symbols, by_sentence=self._window > 0)

    def read(self, stream: IntArray, instead: int | None = None) -> Iterator[Batch]:
        """Yield the tokens in batches. With `instead`, that word is asked about at every token."""
        text = self._reading(stream)
        require_memory("The memory", 300 * len(text.words), "Score fewer documents at a time.")
        asked = text.words if instead is None else np.full_like(text.words, instead)
        match = self._table.match_symbols(stream)
        counters = [source.counter(self._known, text, asked) for source in self._sources]
        query = self.new_query()
        firsts = range(0, len(asked), _BATCH)
        for first in progress(firsts, "Reading") if len(firsts) > 100 else firsts:
            at = slice(first, min(first + _BATCH, len(asked)))
            places = self._places(at, match[at], asked[at], query.weights(text, at))
            counts, totals = np.stack([count(places) for count in counters], axis=-1)
            yield self._batch(text, places, counts, totals)

    def new_query(self) -> Query:
        """Return the state of a reader who has read nothing yet."""
        return Query(self._known.passages, self._window)

    def every_word(self, history: IntArray, query: Query) -> Batch:
        """Return a batch that asks about each word in turn, in the one place after `history`.

        `query` has read the beginning of that history, or nothing.
        """
        text, last = self._end_of(history, query)
        counts = np.array(
            [
                source.counts_at_end(self._known, text, last) * source.fit(self._known, last)
                for source in self._sources
            ]
        ).T
        return self._batch(text, last, counts, counts.sum(axis=0, keepdims=True))

    def recall(self, source: Source, history: IntArray) -> tuple[Recalled, FloatArray]:
        """Return the tokens that one source counts after `history`, and the probability from each."""
        text, last = self._end_of(history, self.new_query())
        recalled = source.recall(self._known, text, last)
        scaled = recalled.counts * source.fit(self._known, last)[recalled.words]
        return recalled, scaled / max(scaled.sum(), _TRACE)

    def _end_of(self, history: IntArray, query: Query) -> tuple[Reading, Places]:
        # Any word will do to stand in the next place.
        text = self._reading(np.append(history, np.int32(0)))
        at = slice(len(text.words) - 1, len(text.words))
        match = self._table.match_next(history)
        return text, self._places(at, match, text.words[at], query.weights(text, at))

    def _places(self, at: slice, match: Match, asked: IntArray, weights: FloatArray) -> Places:
        freed = self._chain.reach(match, 1)
        classes = freed / freed.sum(axis=1, keepdims=True)
        fit = (classes * self._known.lift[asked]).sum(axis=1)
        return Places(at, match, freed, classes, fit, weights)

    def _batch(
        self, text: Reading, places: Places, counts: FloatArray, totals: FloatArray
    ) -> Batch:
        # A source that has counted little gets little weight, and one with nothing gets none.
        priors = np.array([source.prior for source in self._sources])
        prior = np.where(totals > _TRACE, priors * totals / (1 + totals), 0)
        prior = np.column_stack([np.ones(len(prior)), prior])
        return Batch(places, counts, totals, prior, self._features(text, places, totals))

    def _features(self, text: Reading, places: Places, totals: FloatArray) -> FloatArray:
        """Return [tokens, features], which depend on the context alone."""
        position = np.minimum(text.position[places.tokens], self._window or 50)
        freed_mass = places.freed.sum(axis=1)
        orders = zip(self._table.orders[1:], places.match.rows[1:], strict=True)
        context_counts = [values_at(grams.row_totals, rows) for grams, rows in orders]
        concentration = np.vecdot(places.passage_weights, places.passage_weights)
        columns = [
            np.ones(len(position)),
            np.log1p(position),
            position == 0,
            freed_mass,
            np.log(freed_mass),
            np.sqrt(places.classes),
            *map(np.log1p, context_counts),
            np.log1p(totals),
            np.log(np.where(totals > _TRACE, totals, 1)),
            np.log(concentration),
        ]
        return np.column_stack(columns)
