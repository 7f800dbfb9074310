"""The sources of a memory. Each is a distribution: some counts, divided by their total.

A source with no context would predict "company" as readily after "he" as after "the". So it scales
each word's count by how well the word fits its place. The factors of a small Partial Low-Rank model
serve as latent classes k of word, and

    fit(w, x) = sum over k of P(k | x) * P(w | k) / P(w)
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.compiled import compiled
from ngramlab.counts.match import Match
from ngramlab.data.vocabulary import START
from ngramlab.models.memory.reading import Key, Reading
from ngramlab.models.memory.recall import Passages


class Knowledge(NamedTuple):
    """What the sources know of the training text."""

    lift: FloatArray  # [words, classes]: P(w | k) / P(w)
    passages: Passages
    passage_lift: FloatArray  # [passages, classes]: the sum of `lift` over a passage's tokens


class Places(NamedTuple):
    """Some neighbouring tokens of a text, and what their contexts imply."""

    tokens: slice
    match: Match  # in the tables of the model of classes
    freed: FloatArray  # [tokens, classes]: the mass that the context hands to each class
    classes: FloatArray  # [tokens, classes]: P(k | x)
    fit: FloatArray  # [tokens]: fit(w, x) for the word that is asked about
    passage_weights: FloatArray  # [tokens, passages]


class Recalled(NamedTuple):
    """The earlier tokens from which a source predicts the next."""

    places: IntArray  # in the text so far, or else in the training text
    words: IntArray
    counts: FloatArray  # how much each counts


#: Given each batch of places in turn, returns the asked word's count at each, and the total.
Counter = Callable[[Places], tuple[FloatArray, FloatArray]]


@dataclass(frozen=True)
class Source(ABC):
    """One distribution of the mixture."""

    memory: ClassVar[str]

    key: Key
    prior: float  # its mixture weight beside the model's 1, when there is no validation text
    half_life: int = 0  # in tokens

    @abstractmethod
    def counter(self, known: Knowledge, text: Reading, asked: IntArray) -> Counter:
        """Return what counts the `asked` word in the place of each token of `text`."""

    def recall(self, known: Knowledge, text: Reading, last: Places) -> Recalled:
        """Return the tokens that are counted, in the place of the last token of `text`."""
        now = len(text.words) - 1
        places = text.places_like_end_of(text, self.key)[:-1]
        places = places[now - places <= text.reach[now]]
        return Recalled(places, text.words[places], 0.5 ** ((now - places) / self.half_life))

    def counts_at_end(self, known: Knowledge, text: Reading, last: Places) -> FloatArray:
        """Return the count of every word in that place, before it is scaled by its `fit`."""
        _, words, counts = self.recall(known, text, last)
        return np.bincount(words, counts, len(known.lift))

    def fit(self, known: Knowledge, last: Places) -> FloatArray:
        """Return the factor by which each word's count is scaled in that place."""
        return np.ones(len(known.lift)) if self.key else known.lift @ last.classes[-1]

    def name(self, history: Sequence[str]) -> str:
        """Return what the source looks at after these words."""
        name = self.memory
        if self.key:
            words = [START] * 4 + [word for word in history if word != START]
            backs = range(max(self.key), 0, -1)
            name += f" after “{' '.join(words[-b] if b in self.key else '_' for b in backs)}”"
        if self.half_life:
            name += f", half-life {self.half_life:,}"
        return name


class RecentWords(Source):
    """A unigram cache with exponential decay.

    count(w) = fit(w, x) * the sum, over the earlier occurrences of w, of 0.5 ** (age / half_life)
    """

    memory = "words"

    def counter(self, known: Knowledge, text: Reading, asked: IntArray) -> Counter:
        counts = text.decayed_counts((), self.half_life, asked)
        decay = 0.5 ** (1 / self.half_life)
        by_class = np.zeros(known.lift.shape[1])

        def count(places: Places) -> tuple[FloatArray, FloatArray]:
            at = places.tokens
            lift = known.lift[text.words[at]]
            totals = _decayed_totals(by_class, places.classes, lift, text.reach[at], decay)
            return counts[at] * places.fit, totals

        return count


class RecentPhrases(Source):
    """An n-gram cache with exponential decay.

    count(w) = the sum, over the earlier places where w followed x, of 0.5 ** (age / half_life)
    """

    memory = "phrases"

    def counter(self, known: Knowledge, text: Reading, asked: IntArray) -> Counter:
        counts = text.decayed_counts(self.key, self.half_life, asked)
        totals = text.decayed_counts(self.key, self.half_life, None)
        return lambda places: (counts[places.tokens], totals[places.tokens])


class SimilarPassages(Source):
    """The training text again, with more weight on the passages that resemble the text so far.

    count(w) = the sum, over the passages d, of weight(d) * c_d(x, w)

    With no context x, that is scaled by fit(w, x).
    """

    memory = "passages"

    def counter(self, known: Knowledge, text: Reading, asked: IntArray) -> Counter:
        ngrams = known.passages.ngrams[self.key].counter(text.codes(self.key, asked))
        if self.key:
            contexts = known.passages.contexts[self.key].counter(text.codes(self.key))

        def count(places: Places) -> tuple[FloatArray, FloatArray]:
            weights = places.passage_weights
            counts = ngrams(places.tokens, weights)
            if self.key:
                return counts, contexts(places.tokens, weights)
            return counts * places.fit, (weights @ known.passage_lift * places.classes).sum(axis=1)

        return count

    def recall(self, known: Knowledge, text: Reading, last: Places) -> Recalled:
        training = known.passages.text
        places = training.places_like_end_of(text, self.key)
        counts = last.passage_weights[-1, known.passages.of_token[places]]
        return Recalled(places, training.words[places], counts)

    def counts_at_end(self, known: Knowledge, text: Reading, last: Places) -> FloatArray:
        if self.key:
            return super().counts_at_end(known, text, last)
        return last.passage_weights[-1] @ known.passages.word_counts


# These were chosen on the validation text of Penn Treebank.
SOURCES: tuple[Source, ...] = (
    RecentWords((), 0.05, half_life=30),
    RecentWords((), 0.07, half_life=200),
    RecentPhrases((1,), 0.18, half_life=60),
    RecentPhrases((1,), 0.04, half_life=1500),
    RecentPhrases((1, 2), 0.1, half_life=1500),
    RecentPhrases((1, 2, 3), 0.15, half_life=3000),
    RecentPhrases((1, 2, 3, 4), 0.9, half_life=3000),
    SimilarPassages((), 0.16),
    SimilarPassages((1,), 0.19),
    SimilarPassages((1, 2), 0.07),
    SimilarPassages((1, 2, 3), 0.12),
    SimilarPassages((1, 3), 0.05),
)


@compiled
def _decayed_totals(
    by_class: FloatArray, classes: FloatArray, lift: FloatArray, reach: IntArray, decay: float
) -> FloatArray:
    """Return the sum over all words of their decayed counts times their fit, at each token.

    `by_class` holds the decayed sum of `lift` so far, and is carried from one batch to the next.
    """
    totals = np.zeros(len(classes))
    for t in range(len(classes)):
        if reach[t] == 0:
            by_class[:] = 0
        for k in range(len(by_class)):
            totals[t] += classes[t, k] * by_class[k]
            by_class[k] = (by_class[k] + lift[t, k]) * decay
    return totals
