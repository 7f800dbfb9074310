"""Rows of text that are each to get a score of their own, as sentences or as fragments."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ngramlab._support.arrays import BoolArray, IntArray
from ngramlab._support.checks import one_of
from ngramlab.data.corpus import Corpus, EmptyCorpus
from ngramlab.data.pairs import Data, Pairs
from ngramlab.data.symbols import Symbols
from ngramlab.data.tokenizers import SPACE
from ngramlab.data.vocabulary import END, START

_NO_WORDS = (START, END, SPACE, "")
_REMEMBERED = 100_000  # words or pairs of words, each of which is then tokenized only once


@dataclass(frozen=True, eq=False)
class Rows:
    """The sentences of some rows. A row may be blank, and it may hold several sentences."""

    written: Any  # the rows as they were given
    text: Corpus | Pairs | None  # None if every row is blank
    origin: IntArray  # [sentences]: the row that each came from
    is_scored: BoolArray  # [tokens]: False for the `</s>` that ends a fragment
    #: The rows that have a `</s>` to score but no word, by whether they begin with `<s>`.
    lone_ends: dict[bool, list[int]]

    @classmethod
    def read(cls, symbols: Symbols, data: Data, bos: bool, eos: bool) -> Rows:
        """Read rows. Without `bos` a row does not begin with `<s>`, and without `eos` it has no `</s>`.

        A mark that a row spells out holds either way, as it does in KenLM.
        """
        one_of("bos", bos, (True, False))
        one_of("eos", eos, (True, False))
        written: Any
        rows: Any
        text: Any
        if isinstance(data, Corpus | Pairs):
            written = rows = text = symbols.read(data)
            origin = np.arange(len(text))
        else:
            written = symbols.written_rows(data)
            rows = symbols.rows(written)
            try:
                text = symbols.read(rows)
                origin = text._row
            except EmptyCorpus:
                text = None
                origin = np.zeros(0, int)

        opens = closes = np.ones(len(rows), bool)
        is_scored = np.ones(0 if text is None else text.n_tokens, bool)
        if not (bos and eos):
            if isinstance(text, Pairs):
                raise ValueError("bos and eos are for sentences. Leave them out for Pairs.")
            lines = [row if isinstance(row, str) else " ".join(map(str, row)) for row in rows]
            opens = np.array([bos or line.lstrip().startswith(START) for line in lines])
            closes = np.array([eos or line.rstrip().endswith(END) for line in lines])
        if not (bos and eos) and text is not None:
            follows_on = origin[1:] == origin[:-1]  # two sentences in a row have marks between them
            text = copy.copy(text)
            text._has_start = opens[origin] | np.append(False, follows_on)
            ends = text.tokens_per_item.cumsum() - 1
            is_scored[ends] = closes[origin] | np.append(follows_on, False)

        lone_ends: dict[bool, list[int]] = {}
        for row in set(range(len(rows))).difference(origin.tolist()):
            if closes[row]:
                lone_ends.setdefault(opens[row], []).append(row)
        return cls(written, text, origin, is_scored, lone_ends)

    @property
    def sentence_numbers(self) -> IntArray:
        """A number for each sentence. A blank row uses one up, so rows of one sentence keep their own."""
        return np.cumsum(np.maximum(np.diff(self.origin, prepend=-1), 1)) - 1

    def word_numbers(self, symbols: Symbols) -> Any:
        """Return which word of the input each token came from. `</s>` came from none."""
        if not isinstance(self.text, Corpus):
            return pd.array(self.origin, "Int64")
        tokenizer = symbols.tokenizer

        @lru_cache(_REMEMBERED)
        def size_of(text: str) -> int:
            return _n_tokens(symbols.cut(text) if tokenizer.function is None else tokenizer(text))

        def tokens_in_words(row: Any) -> list[int]:
            if not isinstance(row, str):
                return [int(word not in _NO_WORDS) for word in row]
            if tokenizer.function is None:
                return list(map(size_of, row.split()))
            # A function may cut a word differently when another comes before it.
            pairs = pairwise(["", *row.split()])
            return [max(size_of(f"{a} {b}".strip()) - size_of(a), 0) for a, b in pairs]

        numbers: list[int] = []
        first = 0
        for row in self.written:
            sizes = tokens_in_words(row)
            found = np.repeat(first + np.arange(len(sizes)), sizes).tolist()
            n_tokens = _n_tokens(symbols.cut(row))
            numbers += found if len(found) == n_tokens else [-1] * n_tokens
            first += len(sizes)
        tokens = pd.Series(self.text.tokens())
        column = pd.Series(numbers, tokens.index[~tokens.isin([END, SPACE])], "Int64")
        column = column.reindex(tokens.index, method="bfill")  # a space joins the next word
        return column.mask((tokens == END) | (column < 0))


def _n_tokens(tokens: Iterable[object]) -> int:
    return sum(token not in _NO_WORDS for token in tokens)
