"""Sentences, held as one array of word numbers."""

from __future__ import annotations

import copy
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ngramlab._support.arrays import BoolArray, IntArray
from ngramlab._support.checks import is_many
from ngramlab.data import mistakes
from ngramlab.data.numbering import ODD_BLANK, Checked, Text, number_words
from ngramlab.data.observations import Observations, drop_unused, merge_labels
from ngramlab.data.prose import split_lines
from ngramlab.data.tokenizers import PLAIN, Tokenizer
from ngramlab.data.vocabulary import END, START, Vocabulary

Sentences = str | Iterable[str | Iterable[str]]


class EmptyCorpus(ValueError):
    """No row held a word."""


class Corpus(Observations):
    """Sentences to fit a model on or to score, held as one array of word numbers.

    A corpus never changes, so the models that are fitted on it share its n-gram counts.

    Parameters
    ----------
    sentences : str or iterable
        Each sentence is a string, which is split at white space, or a sequence of tokens. A bare
        string is text with a sentence on each line. Blank sentences are skipped, and the marks
        `<s>` and `</s>` are read as the edges of a sentence.
    weights : array-like, optional
        For each sentence, the probability that it really occurred.
    repeats : array-like, optional
        For each sentence, how many independent times it was recorded.
    groups : array-like, optional
        A label for each sentence. Those with the same label are alternatives, as in an n-best
        list, of which at most one occurred.

    Attributes
    ----------
    words : tuple of str
        The distinct words.
    tokenizer : Tokenizer
        How the text was cut into tokens. A model of this corpus reads strings in the same way.

    Examples
    --------
    >>> corpus = Corpus(["red fox", "<s> red hen </s>"])
    >>> corpus
    Corpus(2 sentences, 6 tokens, 3 distinct words)
    >>> corpus[1]
    ('red', 'hen')
    """

    offsets: IntArray  # sentence i is ids[offsets[i]:offsets[i + 1]]
    tokenizer: Tokenizer = PLAIN
    #: A number for each sentence. A model with memory forgets everything wherever it changes.
    documents: IntArray | None = None

    _row: IntArray | None = None  # for each sentence, which of the rows given it came from
    _has_start: BoolArray | None = None  # False for a fragment, which has no <s> before it
    # The lines of a file that hold no-break spaces or the like, which an ARPA model cuts otherwise.
    _written: IntArray | None = None

    _COLUMNS = (*Observations._COLUMNS, "documents", "_has_start", "_written")

    def __init__(
        self,
        sentences: Sentences,
        weights: ArrayLike | None = None,
        *,
        repeats: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> None:
        rows = rows_of(sentences)
        if not isinstance(sentences, Checked):
            mistakes.warn_of_names_on_disk(sentences)
        words, ids, lengths, written = number_words(rows)
        blanks = _blanks_used_as_tokens(written.values(), len(ids))
        if blanks or not unicodedata.is_normalized("NFC", "\n".join(words)):
            mistakes.warn_of_merged_tokens(words, blanks)
            words, ids = merge_labels(words, ids)
        if isinstance(sentences, Corpus):
            self.tokenizer = sentences.tokenizer
            self.documents = sentences.documents
            if weights is None and repeats is None and groups is None:
                weights = sentences.weights
                repeats = sentences.repeats
                groups = sentences.groups
        self._weigh(len(lengths), weights, repeats, groups)
        line = np.flatnonzero(lengths)
        if START in words or END in words:
            words, ids, lengths, line = _cut_at_marks(words, ids, lengths)
            if self.groups is not None and (np.diff(line) == 0).any():
                raise ValueError("An alternative must be one sentence: remove its inner marks.")
        if not len(line):
            raise EmptyCorpus("The corpus is empty. sentences must hold at least one word.")
        self.words = words
        self.ids = ids
        self.offsets = np.append(0, lengths[lengths > 0].cumsum())
        self._row = line
        if written and isinstance(rows, Text) and np.diff(line).all():
            self._written = np.array([written.get(i) for i in range(len(rows))], object)
        for name in self._COLUMNS:
            if (column := getattr(self, name)) is not None:
                setattr(self, name, column[line])

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def tokens_per_item(self) -> IntArray:
        """The words of each sentence, and one for its `</s>`."""
        return np.diff(self.offsets) + 1

    def tokens(self) -> list[str]:
        """List what a model predicts.

        Returns
        -------
        list of str
            Every word and every `</s>`, in the order of `log_probs`.
        """
        ids = np.insert(self.ids, self.offsets[1:], len(self.words))
        return np.array([*self.words, END], dtype=object)[ids].tolist()

    def encode(self, vocabulary: Vocabulary) -> IntArray:
        """Turn the tokens into ids, as a neural network takes them.

        Parameters
        ----------
        vocabulary : Vocabulary
            The numbering to use. A word outside it gets the id of `<unk>`.

        Returns
        -------
        ndarray of int
            The id of every word and every `</s>`.
        """
        words = vocabulary.encode(self.words)[self.ids]
        return np.insert(words, self.offsets[1:], vocabulary.encode([END])[0])

    def with_documents(self, labels: Iterable[object] | None) -> Corpus:
        """Mark where documents end, so that a `Cache` empties its memory there.

        Parameters
        ----------
        labels : sequence or None
            A label for each sentence. A document ends wherever the label changes.

        Returns
        -------
        Corpus
            The same sentences, divided into documents.
        """
        marked = copy.copy(self)
        marked.documents = None
        if labels is not None:
            names = list(map(str, labels)) if is_many(labels) else []
            if len(names) != len(self):
                raise ValueError(
                    f"labels must hold one for each of the {len(self):,} sentences, but holds "
                    f"{len(names):,}. Blank lines are not sentences."
                )
            marked.documents = np.unique(names, return_inverse=True)[1]
        return marked

    def _vocabulary_of(self, words: list[str]) -> Vocabulary:
        # NLTK writes <UNK> for an out-of-vocabulary word. Left out here, it is counted as <unk>.
        return Vocabulary([*(word for word in words if word != "<UNK>"), END])

    def _narrow(self, index: IntArray) -> None:
        lengths = np.diff(self.offsets)[index]
        offsets = np.concatenate([[0], np.cumsum(lengths)])
        positions = np.arange(offsets[-1]) + np.repeat(self.offsets[index] - offsets[:-1], lengths)
        self.words, self.ids = drop_unused(self.words, self.ids[positions])
        self.offsets = offsets
        self._row = None

    def __getitem__(self, which: Any) -> Any:
        """Return one sentence as a tuple of words, or a slice or selection as a Corpus."""
        if not isinstance(which, int | np.integer):
            return self.take(which)
        i = range(len(self))[which]
        ids = self.ids[self.offsets[i] : self.offsets[i + 1]].tolist()
        return tuple(map(self.words.__getitem__, ids))

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return map(self.__getitem__, range(len(self)))

    def __add__(self, other: Corpus) -> Corpus:
        """Return these sentences followed by the other's."""
        if not isinstance(other, Corpus):
            return NotImplemented
        both = object.__new__(Corpus)
        ids = np.concatenate([self.ids, other.ids + len(self.words)])
        both.words, both.ids = merge_labels(self.words + other.words, ids)
        both.tokenizer = other.tokenizer if self.tokenizer == PLAIN else self.tokenizer
        both.offsets = np.concatenate([self.offsets, other.offsets[1:] + self.offsets[-1]])
        for name in self._COLUMNS:
            if getattr(self, name) is not None or getattr(other, name) is not None:
                first = self._filled(name)
                second = other._filled(name)
                if name in ("groups", "documents"):
                    second = second + first.max() + 1
                setattr(both, name, np.concatenate([first, second]))
        return both

    def _filled(self, name: str) -> IntArray:
        """Return a column, or the values that mean the same as having none."""
        if (column := getattr(self, name)) is not None:
            return column
        if name == "groups":
            return np.arange(len(self))
        if name == "_written":
            return np.full(len(self), None)
        return np.ones(len(self), float if name == "weights" else np.int64)

    def __repr__(self) -> str:
        kind = "sentences" if self.weights is None else "weighted sentences"
        return (
            f"Corpus({len(self):,} {kind}, {self.n_tokens:,} tokens, "
            f"{len(self.words):,} distinct words)"
        )


def rows_of(sentences: Any) -> Iterable[Any]:
    """Return the sentences one by one, after checking for what only looks like sentences."""
    if isinstance(sentences, Checked | Corpus):
        return sentences
    mistakes.refuse_what_is_not_sentences(sentences)
    if isinstance(sentences, str):
        return split_lines(sentences)
    if isinstance(sentences, list) and sentences and isinstance(sentences[0], str):
        mistakes.warn_of_padding(sentences[: mistakes.SAMPLE])
        return sentences
    rows = (list(row) if isinstance(row, Iterator) else row for row in sentences)
    first = list(islice(rows, mistakes.SAMPLE))
    mistakes.warn_of_odd_token_lists(first)
    mistakes.warn_of_padding(first)
    return chain(first, rows)


def _blanks_used_as_tokens(lines: Iterable[str], n_tokens: int) -> list[str]:
    """Return the kinds of unusual white space that stand alone between spaces, if they do so often."""
    found = Counter(
        piece for line in lines for piece in line.split(" ") if ODD_BLANK.fullmatch(piece)
    )
    return list(found) if found.total() > n_tokens / 1000 else []


def _cut_at_marks(
    words: tuple[str, ...], ids: IntArray, lengths: IntArray
) -> tuple[tuple[str, ...], IntArray, IntArray, IntArray]:
    """Return the words and ids without marks, and each sentence's length and line of origin."""
    is_mark = np.array([word in (START, END) for word in words])[ids]
    line = np.repeat(np.arange(len(lengths)), lengths)
    piece = (line + np.cumsum(is_mark))[~is_mark]
    _, first, lengths = np.unique(piece, return_index=True, return_counts=True)
    return *drop_unused(words, ids[~is_mark]), lengths, line[~is_mark][first]
