"""Find the tokens of a text, each with its history, in the n-gram tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ngramlab._arrays import IntArray
from ngramlab._compiled import compiled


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
    position = np.flatnonzero(stream < n_words)
    rows = np.zeros((len(orders) + 1, len(position)), np.int32)
    entries = np.empty_like(rows)
    entries[0] = stream[position]
    ending_at = stream
    for n, (starts, word) in enumerate(orders, 1):
        ending_at = _search(stream, position, ending_at, starts, word, rows[n], entries[n])
    return Match(rows, entries, _depths(stream, n_words, len(rows), len(position)))


@compiled
def _depths(stream: IntArray, n_words: int, order: int, n_tokens: int) -> IntArray:
    depth = np.empty(n_tokens, np.int32)
    i = run = 0
    for symbol in stream:
        run = run + 1 if symbol < n_words else 1
        if symbol < n_words:
            depth[i] = min(run, order)
            i += 1
    return depth


@compiled
def _search(
    stream: IntArray,
    position: IntArray,
    shorter: IntArray,
    starts: IntArray,
    word: IntArray,
    rows: IntArray,
    entries: IntArray,
) -> IntArray:
    """Fill one order's rows and entries; return the entry that ends at each position."""
    ending_at = np.full(len(stream), -1, np.int32)
    for i in range(len(position)):
        t = position[i]
        row = shorter[t - 1] if t > 0 else -1
        if row >= 0 and shorter[t] >= 0:  # an n-gram was seen only if both its ends were
            ending_at[t] = _find(starts, word, row, stream[t])
        rows[i], entries[i] = row, ending_at[t]
    return ending_at


@compiled
def find_entries(starts: IntArray, word: IntArray, rows: IntArray, words: IntArray) -> IntArray:
    """Return the entry of each word in its row, or -1."""
    entries = np.empty(len(rows), np.int32)
    for t in range(len(rows)):
        entries[t] = _find(starts, word, rows[t], words[t]) if rows[t] >= 0 else -1
    return entries


@compiled
def _find(starts: IntArray, word: IntArray, row: int, wanted: int) -> int:
    low, size = starts[row], starts[row + 1] - starts[row]
    while size > 1:
        half = size // 2
        low += half if word[low + half] <= wanted else 0
        size -= half
    return low if size == 1 and word[low] == wanted else -1
