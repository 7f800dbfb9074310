"""The experts of our best product. Each scores every word, and is made from the training counts.

They work in single precision, for speed. The product is normalised in double.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.work import Ticker
from ngramlab.counts.match import Match, values_at
from ngramlab.counts.ngrams import Ngrams
from ngramlab.data.symbols import BREAK
from ngramlab.models.gate import weighted_sum
from ngramlab.models.levels import Chain, _add_kept
from ngramlab.models.low_rank.blend.model import ViewBlend, _fit_view
from ngramlab.models.low_rank.blend.view import ViewTable, windows

# These were chosen on the validation text of Penn Treebank.
_BACKS = (1, 2, 3, 4)
_VIEWS = (
    *(f"w{back}" for back in _BACKS),
    "c2/100+c3/100 w2 w3",
    "c1/100+c3/100",
    "c1/100+c4/100",
    "c3/100+c4/100 w3 w4",
    "c1/30+c2/30+c3/30",
)
_SWEEPS = 20
_PASSAGE_LENGTHS = (25, 150)  # in tokens
_TOPICS_FOR_EACH_RANK = 6
_HALF_LIVES = (6, 40, 300)  # in tokens
_REACH = 1200  # the tokens that memory looks back over

#: How many of the experts, and of the gate's features, look beyond the window. They come last.
MEMORY_EXPERTS = len(_HALF_LIVES) * (2 + 2 * len(_PASSAGE_LENGTHS))
MEMORY_FEATURES = 1


class _View:
    """A fitted view, which gives whole distributions as `Chain.distributions` does, but faster."""

    def __init__(self, counts: ViewTable, chain: Chain) -> None:
        self._counts = counts
        self._chain = chain
        self._factors = np.vstack([chain.levels[0].kept.T, chain.base]).astype(np.float32)

    def probs(self, window: IntArray) -> FloatArray:
        """Return [tokens, words]."""
        match = self._counts.match(window)
        unseen = Match(match.rows, np.full_like(match.entries, -1), match.depth)
        *steps, to_factors, to_base = self._chain.walk(unseen)
        total = np.hstack([to_factors.reach, to_base.reach]).astype(np.float32) @ self._factors
        every_word = np.ones(total.shape, bool)
        for n, reach, _ in steps:
            grams = self._counts.orders[n - 1]
            kept = self._chain.levels[n - 1].kept
            rows = match.rows[n - 1]
            _add_kept(total, every_word, rows, grams.starts, grams.word, kept, reach, False)
        return total


class Experts:
    """A fitted blend of order 5, and further experts from the `stream` of its training text."""

    def __init__(self, blend: ViewBlend, stream: IntArray, rank: int, seed: int) -> None:
        self._blend = blend
        self._table = table = blend.table_
        self._blended = list(map(_View, blend.views_, blend.chains_))
        window = windows(stream, table.n_words, blend.order)
        # One more table counts each word with all of the four before it, wherever they stand.
        pooled = np.hstack([window[[0, back]] for back in _BACKS])
        jobs = [*((view, window) for view in _VIEWS), ("w1", pooled[:, pooled[1] < table.n_words])]
        self._views = []
        with Ticker("Experts", len(jobs) * (_SWEEPS + 1)) as ticker:
            for view, tokens in jobs:
                ranks = (rank, 2) if " " in view else (rank,)
                job = (view, ranks), np.random.SeedSequence(seed)
                self._views.append(
                    _View(*_fit_view(table, tokens, None, None, _SWEEPS, ticker, job))
                )
        self._pooled = self._views.pop()
        self._log_counts = [_log_counts(grams, table.n_words) for grams in table.orders[1:]]

        counts = np.bincount(window[0], minlength=table.n_words) + 0.5
        self._unigram = (counts / counts.sum()).astype(np.float32)
        logs = np.log(self._unigram)
        continuations = np.bincount(table[2].word, minlength=table.n_words) + 0.5
        marks = [np.arange(table.n_words) == i for i in (table.symbols.end, table.symbols.unknown)]
        self._of_words = np.array([logs, logs**2 / 10, np.log(continuations), *marks], np.float32)
        rng = np.random.default_rng(seed)
        self._topics = [
            _topics(window[0], table.n_words, length, _TOPICS_FOR_EACH_RANK * rank, rng)
            for length in _PASSAGE_LENGTHS
        ]

    def read(
        self, stream: IntArray, batches: Sequence[IntArray]
    ) -> Iterator[tuple[FloatArray, list[FloatArray]]]:
        """Yield, for each batch, the gate's [tokens, features] and each expert's [tokens, words].

        The first expert is the log of the blend.
        """
        is_word = self._table.symbols.is_word(stream)
        whole = windows(stream, self._table.n_words, self._blend.order)
        rows = self._table.match_symbols(stream).rows[1:]
        document = np.cumsum(stream == BREAK)[is_word]
        opened = np.maximum.accumulate(np.where(is_word, -1, np.arange(len(stream))))
        position = np.flatnonzero(is_word) - opened[is_word]  # in the sentence, from 1
        for tokens in batches:
            window = whole[:, tokens]
            of_views = [view.probs(window) for view in self._blended]
            weights = self._blend._weights(self._blend._matches(window)).astype(np.float32)
            probs = weighted_sum(weights.T[:, :, None], of_views)
            logs = np.log(probs)
            experts = [
                logs,
                logs * logs / 10,
                logs * (self._of_words[0] / 10),
                *(np.broadcast_to(scores, logs.shape) for scores in self._of_words),
                *(np.log(each, out=each) for each in of_views),
                *self._in_window(window, rows[:, tokens]),
                *self._beyond_window(whole[0], document, tokens),
            ]
            features = self._features(window, rows[:, tokens], probs, logs)
            yield np.column_stack([*features, np.log(position[tokens])]), experts

    def _features(
        self, window: IntArray, rows: IntArray, probs: FloatArray, logs: FloatArray
    ) -> Iterator[FloatArray]:
        """Yield what the weights may depend on: the context's counts, and how sure the blend is."""
        yield np.ones(len(probs))
        for grams, row in zip(self._table.orders[1:], rows, strict=True):
            totals = values_at(grams.row_totals, row)
            yield from (totals > 0, np.log1p(totals), np.log1p(values_at(grams.row_sizes, row)))
        yield from (np.einsum("tw,tw->t", probs, logs), probs.max(axis=1))
        yield probs @ self._of_words[0]
        yield np.sqrt(probs @ self._of_words[-2:].T)
        for earlier in window[1:]:
            known = self._known(earlier)
            yield from (known < 0, values_at(self._of_words[0], known))

    def _known(self, symbols: IntArray) -> IntArray:
        return np.where(symbols < self._table.n_words, symbols, -1)

    def _in_window(self, window: IntArray, rows: IntArray) -> Iterator[FloatArray]:
        for view in self._views:
            yield np.log(view.probs(window))
        for log_counts, row in zip(self._log_counts, rows, strict=True):
            yield log_counts[row].toarray()
        earlier = self._known(window[1:])
        for back, words in zip(_BACKS, earlier, strict=True):
            lift = np.log(self._pooled.probs(window[[0, back]]) / self._unigram)
            lift[words < 0] = 0
            yield lift
            yield words[:, None] == np.arange(self._table.n_words)
        for vectors, idf in self._topics:
            weights = np.where(earlier < 0, 0, idf[earlier])
            similarity = np.einsum("bt,btr->tr", weights, vectors[earlier]) @ vectors.T
            yield from (similarity, similarity * idf)

    def _beyond_window(
        self, words: IntArray, document: IntArray, tokens: IntArray
    ) -> Iterator[FloatArray]:
        """Yield a cache, and each word's similarity to the topic so far, at several half-lives."""
        past = np.arange(max(tokens.min() - _REACH, 0), tokens.max())
        age = tokens[:, None] - past
        is_in_reach = (age > 0) & (age <= _REACH) & (document[past] == document[tokens, None])
        which_word = sparse.csr_array(
            (np.ones(len(past), np.float32), (words[past], np.arange(len(past)))),
            (self._table.n_words, len(past)),
        )
        for half_life in _HALF_LIVES:
            decay = (is_in_reach * np.exp2(-np.abs(age) / half_life)).astype(np.float32)
            decay[decay < 1e-9] = 0  # far smaller numbers are slow to multiply
            counts = np.ascontiguousarray((which_word @ decay.T).T)
            yield np.log(1 + counts)
            yield np.log(1 + counts / (7 * half_life * self._unigram))
            for vectors, idf in self._topics:
                topic = _unit((decay * idf[words[past]]) @ vectors[words[past]])
                similarity = topic @ vectors.T
                yield from (similarity, similarity * idf)


def _log_counts(grams: Ngrams, n_words: int) -> sparse.csr_array:
    """Return log(1 + count) by row and word. An empty last row stands for contexts never seen."""
    starts = np.append(grams.starts, grams.starts[-1])
    values = np.log1p(grams.count).astype(np.float32)
    return sparse.csr_array((values, grams.word, starts), (grams.n_rows + 1, n_words))


def _topics(
    words: IntArray, n_words: int, length: int, rank: int, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Return a unit vector for each word by latent semantic analysis, and its inverse document frequency.

    The matrix holds log(1 + observed / expected) for each word in each passage. A randomised
    singular value decomposition reduces it.
    """
    passage = np.arange(len(words)) // length
    counts = sparse.csr_array((np.ones(len(words)), (words, passage)), (n_words, passage[-1] + 1))
    n_passages = counts.shape[1]
    idf = np.log(n_passages / np.maximum((counts > 0).sum(axis=1), 1))
    expected = np.maximum(counts.sum(axis=1), 1) / n_passages
    matrix = (sparse.diags_array(1 / expected) @ counts).log1p()
    basis = rng.normal(size=(n_words, rank + 10))
    for _ in range(4):
        basis = np.linalg.qr(matrix @ (matrix.T @ basis))[0]
    reduced = matrix.T @ basis
    squares, axes = np.linalg.eigh(reduced.T @ reduced)
    vectors = _unit(basis @ axes[:, -rank:] * np.maximum(squares[-rank:], 0) ** 0.25)
    return _unit(vectors - vectors.mean(axis=0)).astype(np.float32), idf.astype(np.float32)


def _unit(rows: FloatArray) -> FloatArray:
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-6)
