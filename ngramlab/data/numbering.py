"""Number the words of many sentences, whether they are strings or lists of tokens."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain, count, islice
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ngramlab._support.arrays import IntArray
from ngramlab.data.fields import Fields
from ngramlab.data.tokenizers import PLAIN
from ngramlab.data.vocabulary import END, START, label

#: White space at which Python splits a string, and ARPA files and KenLM do not.
ODD_BLANK = re.compile(r"[^\S \t\r\n]")

_BATCH = 20_000  # sentences that are numbered at a time
_FEW = 20  # for fewer sentences than this, compiled code is not worth calling


class Checked(list[Any]):
    """Sentences that need not be checked for the usual mistakes, because they have been."""


class Text(Checked):
    """The lines of a file, which are sentences whatever they look like."""

    def __init__(self, content: str) -> None:
        super().__init__(content.split("\n"))


class Numbered(NamedTuple):
    """Sentences as numbers."""

    words: tuple[str, ...]  # the distinct words, in order of appearance
    ids: IntArray  # every token, as an index into those
    lengths: IntArray  # of the sentences
    odd_lines: dict[int, str]  # the strings that hold an `ODD_BLANK`, by their position


def number_words(sentences: Iterable[Any]) -> Numbered:
    """Split the strings at white space, and number the words of all the sentences."""
    remaining = iter(sentences)
    parts = []
    while batch := list(islice(remaining, _BATCH)):
        parts.append(_number_plain_strings(batch) or _number_tokens(batch))
    if len(parts) < 2:
        return parts[0] if parts else _number_tokens([])
    numbers: dict[str, int] = defaultdict(count().__next__)
    ids = [_numbers_of(part.words, numbers).take(part.ids) for part in parts]
    lengths = [part.lengths for part in parts]
    odd_lines = {
        i * _BATCH + at: line for i, part in enumerate(parts) for at, line in part.odd_lines.items()
    }
    return Numbered(tuple(numbers), np.concatenate(ids), np.concatenate(lengths), odd_lines)


def _numbers_of(words: Iterable[str], numbers: dict[str, int]) -> IntArray:
    return np.fromiter(map(numbers.__getitem__, words), np.int32)


def _number_tokens(batch: list[Any]) -> Numbered:
    tokens = list(map(_tokens, batch))
    numbers: dict[str, int] = defaultdict(count().__next__)
    ids = _numbers_of(chain.from_iterable(tokens), numbers)
    odd_lines = {
        at: row for at, row in enumerate(batch) if isinstance(row, str) and ODD_BLANK.search(row)
    }
    return Numbered(tuple(numbers), ids, np.fromiter(map(len, tokens), np.int64), odd_lines)


def _number_plain_strings(batch: list[Any]) -> Numbered | None:
    """Return what `_number_tokens` would, several times as fast.

    Returns None if a string holds a line break or an unusual space, or if a mark touches a word.
    """
    if len(batch) < _FEW or set(map(type, batch)) != {str}:
        return None
    fields = Fields.of("\n".join([*batch, ""]).encode("utf-8", "surrogatepass"))
    spelling = fields.spelling.decode("utf-8", "surrogatepass")
    words = tuple(spelling.split())
    marks = spelling.count(START) + spelling.count(END)
    if (
        len(fields.lengths) == len(batch)
        and " ".join(words) == spelling
        and marks == (START in words) + (END in words)
    ):
        return Numbered(words, fields.ids, fields.lengths, {})
    return None


def _tokens(sentence: Any) -> list[Any]:
    if isinstance(sentence, str):
        return PLAIN(sentence) if "s>" in sentence else sentence.split()
    if isinstance(sentence, Mapping | set | frozenset):
        advice = "From records, pick the field first, as in [row['text'] for row in rows]."
    elif isinstance(sentence, Integral):
        advice = "If these numbers are the token ids of one sentence, wrap them in a list: [ids]."
    elif isinstance(sentence, bytes) or not isinstance(sentence, Iterable):
        advice = "Drop missing values and decode bytes first."
    else:
        words = [token if type(token) is str else _as_word(token) for token in sentence]
        return list(filter(None, words))
    raise ValueError(
        f"A sentence must be a string or a sequence of tokens, not {sentence!r:.60}. {advice}"
    )


def _as_word(token: object) -> str:
    if isinstance(token, list | dict | set | np.ndarray):
        raise ValueError(
            f"A token must be text or a number, not {token!r:.60}. If these are documents of "
            "sentences, pass one flat list of the sentences."
        )
    if token is None or (not isinstance(token, int | str | tuple) and pd.isna(token)):
        raise ValueError(
            "A token is missing (None, NaN or NA). Drop it, or write <unk> in its place."
        )
    return label(token)
