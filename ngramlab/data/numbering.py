"""Number the words of many sentences, with no Python object made for each token of a string."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain, count, islice
from typing import Any

import numpy as np

from ngramlab._arrays import IntArray
from ngramlab._compiled import compiled
from ngramlab._pandas import pd
from ngramlab.data.tokenizers import PLAIN
from ngramlab.data.vocabulary import END, START, label

Numbered = tuple[tuple[str, ...], IntArray, IntArray]  # distinct words, ids, each line's length

_BATCH = 512  # token lists taken at a time, so that their strings stay in the processor's cache
_FEW = 20  # for fewer lines than this, compiled code is not worth loading
_LINE_END = 0  # parts the lines that are joined for the compiled loop
_U = np.uint64  # with an unsigned index, numba does not test for one that counts from the end
_IS_BLANK = np.array([chr(byte).isspace() and byte < 128 for byte in range(256)])


def number_words(lines: Iterable[Any]) -> Numbered:
    """Return the distinct words in order of appearance, every token's number, and the lines' lengths."""
    if isinstance(lines, list) and len(lines) >= _FEW and set(map(type, lines)) == {str}:
        # The compiled loop knows only ASCII's white space.
        text = (
            "\0".join([line if line.isascii() else " ".join(line.split()) for line in lines]) + "\0"
        )
        if text.count("\0") == len(lines):
            numbered = _number_text(text, len(lines))
            if not any(map(_has_glued_mark, numbered[0])):
                return numbered
    return _number_tokens(lines)


def _has_glued_mark(word: str) -> bool:
    return "s>" in word and word not in (START, END) and (START in word or END in word)


def _number_text(text: str, n_lines: int) -> Numbered:
    letters = np.frombuffer(text.encode("utf-8", "surrogatepass"), np.uint8)
    spelling, ids, lengths = number_letters(letters, n_lines, _IS_BLANK)
    return tuple(spelling.decode("utf-8", "surrogatepass").split("\0")[:-1]), ids, lengths


def number_letters(
    letters: IntArray, n_lines: int, is_blank: IntArray
) -> tuple[bytes, IntArray, IntArray]:
    """Return the same for bytes in which a zero ends each line; a zero follows each distinct word."""
    letters.flags.writeable = False  # so that numba compiles one version
    spelling, ids, lengths = _scan(letters, n_lines, is_blank)
    return spelling.tobytes(), ids, lengths


def _number_tokens(lines: Iterable[Any]) -> Numbered:
    numbers: dict[str, int] = defaultdict(count().__next__)
    ids, lengths = [np.zeros(0, np.int32)], []
    remaining = iter(lines)
    while batch := list(map(_tokens, islice(remaining, _BATCH))):
        lengths.extend(sizes := list(map(len, batch)))
        ids.append(
            np.fromiter(map(numbers.__getitem__, chain.from_iterable(batch)), np.int32, sum(sizes))
        )
    return tuple(numbers), np.concatenate(ids), np.array(lengths, np.int64)


def _tokens(sentence: Any) -> list[Any]:
    if isinstance(sentence, str):
        return PLAIN(sentence) if "s>" in sentence else sentence.split()
    if isinstance(sentence, Mapping | set | frozenset):
        raise ValueError(
            f"A sentence must be a string or a sequence of tokens, not {sentence!r:.60}. "
            "From records, pick the field first, as in [row['text'] for row in rows]."
        )
    if isinstance(sentence, bytes) or not isinstance(sentence, Iterable):
        raise ValueError(
            f"A sentence must be a string or a sequence of tokens, not {sentence!r:.60}. "
            "Drop missing values and decode bytes first."
        )
    return [token if type(token) is str else _as_word(token) for token in sentence if token != ""]


def _as_word(token: object) -> str:
    if isinstance(token, list | dict | set | np.ndarray):
        raise ValueError(
            f"A token must be text or a number, not {token!r:.60}. If these are documents of "
            "sentences, pass one flat list of the sentences."
        )
    if token is None or (not isinstance(token, int | str | tuple) and pd.isna(token)):
        raise ValueError("A token is missing (None or NaN). Drop it, or write <unk> in its place.")
    return label(token)


@compiled
def _scan(
    letters: IntArray, n_lines: int, is_blank: IntArray
) -> tuple[IntArray, IntArray, IntArray]:
    """Split UTF-8 at blanks, looking each word up in a hash table that doubles when half full.

    Returns the distinct words, each followed by a zero byte, then the ids and the lengths.
    """
    ids, lengths = np.empty(len(letters) // 2 + 1, np.int32), np.zeros(n_lines, np.int64)
    spelling = np.empty(len(letters), np.uint8)
    slots = np.full((1 << 14, 3), -1, np.int32)  # a word's hash, its id, and where it is spelt
    n_tokens = n_words = spelt = line = at = 0
    while at < len(letters):
        first, code = at, 0
        while letters[_U(at)] != _LINE_END and not is_blank[letters[_U(at)]]:
            code = code * 31 + letters[_U(at)]
            at += 1
        if at > first:
            code = (code * 0x1E3779B97F4A7C15) >> 33 & 0x7FFFFFFF
            slot = code & (len(slots) - 1)
            while slots[slot, 0] >= 0 and not (
                slots[slot, 0] == code and _is_spelt(letters, first, at, spelling, slots[slot, 2])
            ):
                slot = (slot + 1) & (len(slots) - 1)
            if slots[slot, 0] < 0:
                slots[slot, 0], slots[slot, 1], slots[slot, 2] = code, n_words, spelt
                for i in range(first, at + 1):
                    spelling[spelt] = letters[i] if i < at else 0
                    spelt += 1
                n_words += 1
            ids[n_tokens] = slots[slot, 1]
            n_tokens += 1
            lengths[line] += 1
            if 2 * n_words > len(slots):
                slots = _doubled(slots)
        line += letters[_U(at)] == _LINE_END
        at += 1
    return spelling[:spelt], ids[:n_tokens].copy(), lengths


@compiled
def _is_spelt(letters: IntArray, first: int, last: int, spelling: IntArray, at: int) -> bool:
    for i in range(last - first):
        if letters[_U(first + i)] != spelling[_U(at + i)]:
            return False
    return bool(spelling[at + last - first] == 0)


@compiled
def _doubled(slots: IntArray) -> IntArray:
    larger = np.full((2 * len(slots), 3), -1, np.int32)
    for old in slots:
        if old[0] >= 0:
            slot = old[0] & (len(larger) - 1)
            while larger[slot, 0] >= 0:
                slot = (slot + 1) & (len(larger) - 1)
            larger[slot] = old
    return larger
