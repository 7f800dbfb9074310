"""Read text into a Corpus."""

import csv
import re
from collections.abc import Callable, Iterable
from itertools import chain

from ngramlab._checks import one_of
from ngramlab.data import tokenizers
from ngramlab.data.corpus import Corpus
from ngramlab.data.numbering import split_lines
from ngramlab.readers.files import Source, decode, name_of, read_bytes

_WEIGHT_NAMES = ("p", "prob", "probability", "weight")


def parse_text(
    text: str, *, lowercase: bool = False, tokenizer: str = "whitespace", split: str = "lines"
) -> Corpus:
    """Return the sentences of `text`. The options are those of `read_text`.

    >>> list(parse_text("A fox ran. It hid!", lowercase=True, tokenizer="words", split="sentences"))
    [('a', 'fox', 'ran', '.'), ('it', 'hid', '!')]
    """
    tokenize = _tokenizer(tokenizer)
    lines: Iterable[str] = split_lines(text)
    if one_of("split", split, ["lines", "sentences"]) == "sentences":
        lines = chain.from_iterable(map(tokenizers.sentences, _paragraphs(lines)))
    if lowercase:
        lines = map(str.lower, lines)
    return Corpus(list(lines) if tokenizer == "whitespace" else map(tokenize, lines))


def read_text(
    path: Source,
    *,
    encoding: str | None = None,
    lowercase: bool = False,
    tokenizer: str = "whitespace",
    split: str = "lines",
) -> Corpus:
    """Return the sentences of a text file, which may be gzipped.

    `tokenizer` is "whitespace", "words" (punctuation is set apart) or "characters". `split` is
    "lines" for a sentence on each line, or "sentences" for raw prose, whose paragraphs end at
    blank lines. Without an `encoding`, UTF-8 and UTF-16 are recognised, and a Windows code page
    is inferred with a warning.
    """
    return parse_text(
        _text_of(path, encoding), lowercase=lowercase, tokenizer=tokenizer, split=split
    )


def read_weighted_text(
    path: Source,
    *,
    encoding: str | None = None,
    lowercase: bool = False,
    tokenizer: str = "whitespace",
) -> Corpus:
    """Return the weighted sentences of a file whose columns are parted by tabs.

    Each line holds a sentence and its probability, then optionally how many times it is
    repeated, then optionally a label that it shares with its alternatives. A first line whose
    second column is named "probability" or "weight" is a header.
    """
    tokenize = _tokenizer(tokenizer)
    rows: list[tuple[list[str], float, float, object]] = []
    for number, line in enumerate(split_lines(_text_of(path, encoding)), 1):
        cells = line.rstrip().split("\t")
        if len(cells) > 1 and (
            cells[-1][:1] == '"' or re.match(r'"[^"]*""', line)
        ):  # a spreadsheet's quotes
            cells = next(csv.reader([line.rstrip()], delimiter="\t"))
        sentence, *fields = map(str.strip, cells)
        if not line.strip() or (not rows and fields and fields[0].lower() in _WEIGHT_NAMES):
            continue
        chance, times, group = [*fields, "", "", ""][:3]
        try:
            weight, repeats = float(chance.replace(",", ".")), float(times or 1)
            sound = len(fields) <= 3 and 0 <= weight <= 1 and repeats >= 0 and repeats.is_integer()
        except ValueError:
            sound = False
        if not sound:
            raise ValueError(
                f"Line {number} of {name_of(path)} is {line[:60]!r}. Expected a sentence, a tab and a "
                "probability from 0 to 1, then at most a whole number of repeats and a group."
            )
        rows.append(
            (
                tokenize(sentence.lower() if lowercase else sentence),
                weight,
                repeats,
                group or number,
            )
        )
    if not any(row[0] for row in rows):
        raise ValueError(
            f"{name_of(path)} holds no sentence. Put one before the first tab of a line."
        )
    sentences, weights, all_repeats, groups = zip(*rows, strict=True)
    grouped = any(isinstance(group, str) for group in groups)
    return Corpus(sentences, weights, repeats=all_repeats, groups=groups if grouped else None)


def _tokenizer(name: str) -> Callable[[str], list[str]]:
    return tokenizers.TOKENIZERS[one_of("tokenizer", name, list(tokenizers.TOKENIZERS))]


def _text_of(path: Source, encoding: str | None) -> str:
    text = decode(read_bytes(path), name_of(path), encoding)
    if not text or text.isspace():
        raise ValueError(f"{name_of(path)} is empty. Give a file that holds at least one word.")
    return text


def _paragraphs(lines: Iterable[str]) -> Iterable[str]:
    """Yield each run of lines that are not blank, as one line."""
    run: list[str] = []
    for line in chain(lines, [""]):
        if line.strip():
            run.append(line)
        elif run:
            yield " ".join(run)
            run = []
