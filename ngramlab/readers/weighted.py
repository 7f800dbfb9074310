"""Read sentences that come with probabilities."""

import csv
import re

from ngramlab.data.corpus import Corpus
from ngramlab.data.prose import split_lines
from ngramlab.data.tokenizers import Tokenizer
from ngramlab.readers.encodings import decode
from ngramlab.readers.files import Source, name_of, read_bytes
from ngramlab.readers.text import Cutter

_WEIGHT_NAMES = ("p", "prob", "probability", "weight")


def read_weighted_text(
    path: Source,
    *,
    encoding: str | None = None,
    lowercase: bool = False,
    tokenizer: Cutter = "whitespace",
) -> Corpus:
    """Return the weighted sentences of a file whose columns are parted by tabs.

    Each line holds a sentence and its probability, then optionally how many times it is
    repeated, then optionally a label that it shares with its alternatives. A first line whose
    second column is named "probability" or "weight" is a header.
    """
    text = decode(read_bytes(path), name_of(path), encoding)
    tokenize = Tokenizer.of(tokenizer, lowercase, False, text[:20_000])
    rows: list[tuple[list[str], float, float, object]] = []
    for number, line in enumerate(split_lines(text), 1):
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
                tokenize(sentence),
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
    corpus = Corpus(sentences, weights, repeats=all_repeats, groups=groups if grouped else None)
    corpus.tokenizer = tokenize
    return corpus
