"""Find the tokens of a text, each with its history, in the n-gram tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ngramlab._arrays import IntArray
from ngramlab._compiled import compiled

_IN_STEP = 16
_U = np.uint32  # with an unsigned index, numba does not test for one that counts from the end


@dataclass(frozen=True, eq=False)
class Match:
    """Where tokens stand in the tables. Index 0 is order 1, and -1 means never seen."""

    rows: IntArray  # [order, tokens]: the row of the token's context
    entries: IntArray  # [order, tokens]: the entry of its n-gram
    depth: IntArray  # [tokens]: the highest order that its history is long enough for

    def __len__(self) -> int:
        return len(self.depth)

    def __getitem__(self, tokens: Any) -> "Match":
        rows, entries = (np.ascontiguousarray(a[:, tokens]) for a in (self.rows, self.entries))
        return Match(rows, entries, self.depth[tokens])

    @property
    def words(self) -> IntArray:
        """The id of each token."""
        return self.entries[0]

    @property
    def hit_length(self) -> IntArray:
        """The length of the longest n-gram in the tables that ends at each token."""
        return (self.entries >= 0).sum(axis=0)

    def for_word(self, word: int, orders: Sequence[tuple[IntArray, IntArray]]) -> "Match":
        """Return the match of one word after each token's history. `orders` holds (starts, word)."""
        words = np.full(len(self), word, np.int32)
        found = [find_entries(*o, rows, words) for o, rows in zip(orders, self.rows, strict=True)]
        return Match(self.rows, np.array(found), self.depth)

    def for_every_word(self, orders: Sequence[tuple[IntArray, IntArray]]) -> "Match":
        """Return one token's match with each word in its place. `orders` holds (starts, word)."""
        n_words = len(orders[0][1])
        entries = np.full((len(orders), n_words), -1, np.int32)
        for (starts, word), row, found in zip(orders, self.rows[:, 0], entries, strict=True):
            if row >= 0:
                span = np.arange(starts[row], starts[row + 1])
                found[word[span]] = span
        return Match(np.repeat(self.rows, n_words, axis=1), entries, np.repeat(self.depth, n_words))


def match_stream(
    stream: IntArray, n_words: int, orders: Sequence[tuple[IntArray, IntArray]]
) -> Match:
    """Return the match of every predicted token. `orders` holds (starts, word) from order 2 up."""
    order = len(orders) + 1
    block = np.empty((2 * order + 1, np.count_nonzero(stream < n_words)), np.int32)
    rows, entries, depth = block[:order], block[order:-1], block[-1]
    _begin(stream, n_words, rows, entries, depth)
    for i, (starts, word) in enumerate(orders, 1):
        _search(starts, word, i, rows, entries, depth)
    return Match(rows, entries, depth)


@compiled
def _begin(
    stream: IntArray, n_words: int, rows: IntArray, entries: IntArray, depth: IntArray
) -> None:
    """Fill in order 1, the rows of order 2, and the depths."""
    order = len(rows)
    t, run, before = 0, 0, -1
    for symbol in stream:
        run = run + 1 if symbol < n_words else 1
        if symbol < n_words:
            rows[min(1, order - 1), t] = before
            rows[0, t], entries[0, t], depth[t] = 0, symbol, min(run, order)
            t += 1
        before = symbol


@compiled
def _search(
    starts: IntArray, word: IntArray, i: int, rows: IntArray, entries: IntArray, depth: IntArray
) -> None:
    """Fill in the order at index `i`. A token's context is the n-gram that the token before it ended."""
    row, entry, shorter = rows[i], entries[i], entries[i - 1]
    wanted, n_wanted = np.empty(len(depth) + 1, _U), 0
    for t in range(len(depth)):
        if i > 1:
            row[t] = shorter[t - 1] if depth[t] > i else -1
        entry[t], wanted[n_wanted] = -1, t
        n_wanted += (row[t] >= 0) & (shorter[t] >= 0)  # it was seen only if both its ends were
    if not len(word):
        return

    low, size, key = np.empty(n_wanted, _U), np.empty(n_wanted, _U), np.empty(n_wanted, np.int32)
    for k in range(n_wanted):
        first, last = starts[_U(row[wanted[k]])], starts[_U(row[wanted[k]] + 1)]
        low[k], size[k], key[k] = min(first, len(word) - 1), last - first, entries[0, wanted[k]]
    # Binary searches, several in step and with no branch, so that their waits on memory overlap.
    for begin in range(0, n_wanted, _IN_STEP):
        together, largest = range(_U(begin), _U(min(begin + _IN_STEP, n_wanted))), _U(0)
        for k in together:
            largest = max(largest, size[k])
        while largest > 1:
            for k in together:
                half = size[k] >> _U(1)
                low[k] += half * _U(word[low[k] + half] <= key[k])
                size[k] -= half
            largest -= largest >> _U(1)
        for k in together:
            entry[wanted[k]] = low[k] if (size[k] > 0) & (word[low[k]] == key[k]) else -1


def find_entries(starts: IntArray, word: IntArray, rows: IntArray, words: IntArray) -> IntArray:
    """Return the entry of each word in its row, or -1."""
    both_rows, entries = np.array([rows, rows], np.int32), np.array([words, words], np.int32)
    _search(starts, word, 1, both_rows, entries, entries[0])  # at index 1 the depths are not read
    return entries[1]
