"""Find the training passages that resemble the text so far, and count n-grams in those again.

This is topic adaptation by retrieval. A passage is a tf-idf vector, the query is the words read so
far, and a passage's weight grows with its similarity to the query.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.compiled import compiled
from ngramlab.models.memory.reading import Key, Reading

_PASSAGE = 100  # tokens
_MOST_PASSAGES = 10_000  # a longer text gets longer passages
_HALF_LIFE = 50  # in tokens, of a word's weight in the query
_LOW_BITS = np.uint64(2**16 - 1)


class _Postings:
    """An inverted index: how often each code occurs in each passage.

    A posting is the code with the passage's number in place of its lowest bits, so the postings of
    one code are neighbours when sorted.
    """

    def __init__(self, codes: IntArray, passage: IntArray) -> None:
        self._postings, counts = np.unique(codes & ~_LOW_BITS | passage, return_counts=True)
        self._counts = counts.astype(np.min_scalar_type(max(counts.max(), 2**8)))

    def counter(self, codes: IntArray) -> Callable[[slice, FloatArray], FloatArray]:
        """Return what counts the codes of some tokens, with each passage at that token's weight."""
        # A whole text is looked up at once, while the postings are in the processor's cache.
        first = self._postings.searchsorted(codes & ~_LOW_BITS).astype(np.uint32)
        last = self._postings.searchsorted(codes | _LOW_BITS).astype(np.uint32)
        return lambda at, weights: _weighted_counts(
            first[at], last[at], self._postings, self._counts, weights
        )


class Passages:
    """The training text, cut into passages of equal length, and indexed for the contexts in `keys`."""

    def __init__(self, text: Reading, keys: Sequence[Key], n_words: int) -> None:
        n_tokens = len(text.words)
        length = max(_PASSAGE, math.ceil(n_tokens / _MOST_PASSAGES))
        passage = (np.arange(n_tokens) // length).astype(np.uint16)
        shape = (int(passage[-1]) + 1, n_words)
        self.text = text
        self.of_token = passage
        #: [passages, words]
        self.word_counts = sparse.csr_array((np.ones(n_tokens), (passage, text.words)), shape)
        self.contexts = {key: _Postings(text.codes(key), passage) for key in keys if key}
        self.ngrams = {key: _Postings(text.codes(key, text.words), passage) for key in keys}
        # Inverse document frequency: a word that is in few passages says more about each.
        self.idf = np.log(shape[0] / np.maximum((self.word_counts > 0).sum(axis=0), 1))
        vectors = self._tf_idf_vectors()
        # Unsigned, which spares numba a test for a negative index.
        starts = vectors.indptr.astype(np.uint32)
        self.vectors = starts, vectors.indices.astype(np.uint32), vectors.data

    def _tf_idf_vectors(self) -> sparse.csc_array:
        """Describe each passage by its own words, and by those of its neighbours at half weight."""
        tf = sparse.coo_array(self.word_counts.log1p())
        rows = np.concatenate([tf.row - 1, tf.row, tf.row + 1]).clip(0, tf.shape[0] - 1)
        values = np.outer([0.5, 1, 0.5], tf.data * self.idf[tf.col]).ravel()
        vectors = sparse.csr_array((values, (rows, np.tile(tf.col, 3))), tf.shape)
        lengths = np.sqrt((vectors * vectors).sum(axis=1))
        return sparse.csc_array(vectors / (lengths[:, None] + 1e-9))


class Query:
    """A text that is being read, held as its similarity to each passage.

    With a `window`, the query is that many words. Otherwise it is all, with exponential decay.
    """

    def __init__(self, passages: Passages, window: int) -> None:
        self._passages = passages
        self._window = window
        self._similarity = np.zeros(passages.word_counts.shape[0])
        self._count = np.zeros(len(passages.idf))  # each word's decayed count when it last occurred
        self._when = np.zeros(len(passages.idf))
        self._n_read = 0

    def weights(self, text: Reading, tokens: slice) -> FloatArray:
        """Read on to the end of `tokens`. Return the passages' weights at each, whose mean is 1."""
        similarities = np.empty((tokens.stop - tokens.start, len(self._similarity)))
        _read_on(
            similarities,
            self._n_read,
            (self._similarity, self._count, self._when),
            text.words[: tokens.stop],
            text.reach,
            self._window,
            self._passages.idf,
            *self._passages.vectors,
        )
        self._n_read = tokens.stop
        return _as_weights(similarities)


@compiled
def _read_on(
    found: FloatArray,
    first: int,
    state: tuple[FloatArray, FloatArray, FloatArray],
    words: IntArray,
    reach: IntArray,
    window: int,
    idf: FloatArray,
    starts: IntArray,  # these three are the tf-idf vectors, word by word
    passages: IntArray,
    tf_idf: FloatArray,
) -> None:
    """Bring a query's `state` from token `first` to the last. Note its last similarities in `found`."""
    similarity, count, when = state
    decay = 0.5 ** (1 / _HALF_LIFE)
    for t in range(first, len(words)):
        similarity *= 0.0 if window or reach[t] == 0 else decay
        if reach[t] == 0 and not window:
            count[:] = 0
        for s in range(t - min(reach[t], max(window, 1)), t):
            word = words[s]
            weight = idf[word]
            if not window:  # a word that has just occurred adds less that is new
                count[word] = count[word] * decay ** (s - when[word]) + 1
                when[word] = s
                weight /= np.sqrt(count[word])
            for i in range(starts[word], starts[word + 1]):
                similarity[passages[i]] += weight * tf_idf[i]
        row = t - len(words) + len(found)
        if row >= 0:
            for d in range(len(similarity)):
                found[row, d] = similarity[d]


@compiled
def _as_weights(similarities: FloatArray) -> FloatArray:
    """Replace each similarity by the cube of how many standard deviations it is above its row's mean."""
    size = similarities.shape[1]
    for t in range(len(similarities)):
        row = similarities[t]
        mean = mean_square = total = 0.0
        for d in range(size):
            mean += row[d] / size
            mean_square += row[d] ** 2 / size
        deviation = np.sqrt(max(mean_square - mean**2, 0.0)) + 1e-6
        for d in range(size):
            row[d] = (max(row[d] - mean, 0.0) / deviation) ** 3 + 1e-4
            total += row[d]
        for d in range(size):
            row[d] *= size / total
    return similarities


@compiled
def _weighted_counts(
    first: IntArray, last: IntArray, postings: IntArray, counts: IntArray, weights: FloatArray
) -> FloatArray:
    found = np.zeros(len(first))
    for t in range(len(first)):
        total = 0.0
        for i in range(first[t], last[t]):
            total += counts[i] * weights[t, postings[i] & _LOW_BITS]
        found[t] = total
    return found
