"""Read ARPA files, as the various toolkits write them."""

import codecs
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ngramlab._arrays import IntArray
from ngramlab._atomic import PathLike
from ngramlab._checks import MAX_ORDER
from ngramlab._work import progress
from ngramlab.counts.table import Ngrams, NgramTable
from ngramlab.data.symbols import Symbols
from ngramlab.data.vocabulary import END, START, UNKNOWN, Vocabulary, label
from ngramlab.models.base import Model, Training
from ngramlab.models.levels import Chain, Level, uniform
from ngramlab.readers.files import read_bytes, unicode_encoding

_COUNT = re.compile(rb"ngram (\d{1,9}) ?= ?(\d{1,18})")
_LINE = re.compile(rb"[^\r\n]*(?:\r*\n|\r|\Z)")
_MISSING = -100.0  # log10 probability of <unk> or </s> in a file that lacks it, as in KenLM


class ArpaModel(Model):
    """A model read from an ARPA file. It scores like any other, but holds no counts to refit."""

    def _estimate(self, training: Training) -> list[Chain]:
        raise ValueError(
            "A model read from an ARPA file cannot be fitted again. "
            "To compare it as it is, call compare(models, None, test)."
        )


class _Fault(Exception):
    """A line number, and what is wrong there."""


@dataclass
class _Section:
    """The lines of one order. Words are numbered by their place among the unigrams."""

    words: "array[int]" = field(default_factory=lambda: array("i"))
    prob: "array[float]" = field(default_factory=lambda: array("d"))
    backoff: "array[float]" = field(default_factory=lambda: array("d"))
    line: "array[int]" = field(default_factory=lambda: array("q"))


def read_arpa(path: PathLike, *, encoding: str = "utf-8") -> ArpaModel:
    """Return the model in an ARPA file, which may be gzipped.

    `<UNK>` is read as `<unk>`; a file with neither gives unknown words 1e-100. N-grams with `<s>`
    anywhere but first can never be reached, and are left out.
    """
    try:
        codecs.lookup(encoding)
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is unknown. Try 'utf-8' or 'cp1252'.") from None
    try:
        content = read_bytes(path)
    except ValueError as error:
        raise ValueError(f"{error} (It failed before line 1.)") from None
    if (wide := unicode_encoding(content)) is not None:
        content, encoding = content.decode(wide, "replace").encode(), "utf-8"
    try:
        return _build(*_parse(content, encoding))
    except _Fault as fault:
        raise ValueError(f"{path}, line {fault.args[0]}: {fault.args[1]}") from None


def _fields(content: bytes) -> Iterator[tuple[int, list[bytes]]]:
    """Yield each line that is not blank, split at ASCII blanks; then an empty one for the end."""
    last = 1
    for number, line in enumerate(
        progress(_LINE.finditer(content), "Reading", content.count(b"\n")), 1
    ):
        if fields := line[0].split():
            last = number
            yield number, fields
    yield last, []


def _parse(content: bytes, encoding: str) -> tuple[list[str], list[_Section]]:
    lines = _fields(content)
    number, fields = next(line for line in lines if line[1] in ([b"\\data\\"], []))
    if not fields:
        raise _Fault(
            number,
            "the file ends with no \\data\\ line, so it is not ARPA. For a saved model, use load.",
        )
    sizes: list[int] = []
    for number, fields in lines:
        if not (count := _COUNT.fullmatch(b" ".join(fields))):
            break
        if int(count[1]) != len(sizes) + 1 or len(sizes) == MAX_ORDER:
            raise _Fault(
                number,
                f"expected the count of order {len(sizes) + 1}; orders run from 1 to {MAX_ORDER}.",
            )
        sizes.append(int(count[2]))
    if not sizes or not sizes[0]:
        raise _Fault(number, "expected a count of unigrams above 0, such as 'ngram 1=5'.")

    ids: dict[bytes, int] = {}
    sections = []
    for n, size in enumerate(sizes, 1):
        sections.append(section := _Section())
        if fields != [b"\\%d-grams:" % n]:
            if size == 0:
                continue
            raise _Fault(
                number, f"expected \\{n}-grams: here. The file may be cut short; write it again."
            )
        for number, fields in lines:
            if not fields or fields[0].startswith(b"\\"):
                break
            _add(section, n, number, fields, ids)
        if len(section.line) != size:
            raise _Fault(
                number,
                f"the header promises {size:,} {n}-grams, but {len(section.line):,} end here. "
                "The file is cut short or was edited; write it again, or mend the header.",
            )
    if fields != [b"\\end\\"]:
        raise _Fault(
            number, "expected \\end\\ here. The file is cut short, or its header lacks an order."
        )

    words = []
    for word, number in zip(ids, sections[0].line, strict=True):
        try:
            words.append(label(word.decode(encoding)))
        except (UnicodeError, LookupError):
            raise _Fault(
                number, f"{word!r:.40} is not {encoding}. Give the file's encoding=."
            ) from None
    return words, sections


def _add(
    section: _Section, n: int, number: int, fields: list[bytes], ids: dict[bytes, int]
) -> None:
    if not n < len(fields) <= n + 2:
        raise _Fault(
            number, f"expected a log probability, {n} word(s) and at most a backoff weight."
        )
    try:
        prob, backoff = float(fields[0]), float(fields[n + 1]) if len(fields) > n + 1 else 0.0
    except ValueError:
        raise _Fault(
            number, f"expected a number before, and at most one after, {n} word(s)."
        ) from None
    if not (prob < 1e-3 and backoff <= 100):
        raise _Fault(number, "a log10 probability must be at most 0, and a backoff at most 100.")
    if n == 1 and ids.setdefault(fields[1], len(ids)) != len(section.line):
        raise _Fault(number, "this n-gram is listed twice. Remove one of its lines.")
    try:
        section.words.extend([ids[word] for word in fields[1 : n + 1]])
    except KeyError as error:
        raise _Fault(number, f"the word {error.args[0]!r:.40} is not among the unigrams.") from None
    section.prob.append(prob)
    section.backoff.append(backoff)
    section.line.append(number)


def _build(words: list[str], sections: list[_Section]) -> ArpaModel:
    if UNKNOWN not in words:
        words = [UNKNOWN if word == "<UNK>" else word for word in words]
    vocabulary = Vocabulary([*(word for word in words if word != START), END])
    n_words = len(vocabulary)
    symbol = vocabulary.find(words) % (n_words + 1)  # <s> is not found, and becomes n_words
    grams = [symbol[np.asarray(s.words)].reshape(-1, n) for n, s in enumerate(sections, 1)]
    usable = [(g[:, 1:] < n_words).all(axis=1) for g in grams]
    orders, entries = _tables([g[keep] for g, keep in zip(grams, usable, strict=True)], n_words)

    levels, backoff = [], np.zeros(1)  # nothing is left for the base: every word is a unigram
    for table, entry, keep, section in zip(orders, entries, usable, sections, strict=True):
        by_entry = np.argsort(entry, kind="stable")
        if len(twice := by_entry[1:][np.diff(entry[by_entry]) == 0]):
            line = np.asarray(section.line)[keep][twice].min()
            raise _Fault(
                line, "this n-gram is listed twice, perhaps in two Unicode forms. Remove one line."
            )
        size = n_words + 1 if table is orders[0] else len(table)
        kept = np.full(size, 10**_MISSING if table is orders[0] else 0.0)
        kept[entry] = 10 ** np.clip(np.asarray(section.prob)[keep], -300, 0)
        levels.append(Level.plain(kept[: len(table)], backoff, backs_off=True))
        backoff = np.ones(size)
        backoff[entry] = 10 ** np.maximum(np.asarray(section.backoff)[keep], -300)

    model = ArpaModel(len(orders))
    model.table_ = NgramTable(Symbols(vocabulary), tuple(orders))
    model.chains_ = (Chain(tuple(levels), uniform(model.table_)),)
    return model


def _tables(grams: list[IntArray], n_words: int) -> tuple[list[Ngrams], list[IntArray]]:
    """Return tables that hold every stretch of every n-gram, and each n-gram's entry.

    Pruned files leave out some of those stretches. They get entries that keep nothing.
    """
    orders, entries = [Ngrams.of_words(np.zeros(n_words))], [grams[0][:, 0]]
    stretches, n_rows = grams, n_words + 1  # [n-grams, places]: the entry that begins at each place
    for n in range(2, len(grams) + 1):
        grams, stretches = grams[1:], stretches[1:]
        keys = [
            s[:, :-1].astype(np.int64) * n_words + g[:, n - 1 :]
            for s, g in zip(stretches, grams, strict=True)
        ]
        known, found = np.unique(np.concatenate([key.ravel() for key in keys]), return_inverse=True)
        suffix = np.empty(len(known), np.int32)
        suffix[found] = np.concatenate([s[:, 1:].ravel() for s in stretches])
        starts = np.searchsorted(known, np.arange(n_rows + 1) * n_words).astype(np.int32)
        orders.append(
            Ngrams(starts, (known % n_words).astype(np.int32), suffix, np.zeros(len(known)))
        )
        pieces = np.split(found, np.cumsum([key.size for key in keys])[:-1])
        stretches = [piece.reshape(key.shape) for piece, key in zip(pieces, keys, strict=True)]
        entries.append(stretches[0][:, 0])
        n_rows = len(known)
    return orders, entries
