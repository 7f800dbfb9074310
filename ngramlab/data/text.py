"""Read text into a Corpus."""

from collections.abc import Iterable
from itertools import chain

from ngramlab._atomic import PathLike
from ngramlab._checks import one_of
from ngramlab.data import tokenizers
from ngramlab.data.corpus import Corpus
from ngramlab.data.files import decode, read_bytes


def parse_text(
    text: str, *, lowercase: bool = False, tokenizer: str = "whitespace", split: str = "lines"
) -> Corpus:
    """Return the sentences of `text`. The options are those of `read_text`.

    >>> list(parse_text("A fox ran. It hid!", lowercase=True, tokenizer="words", split="sentences"))
    [('a', 'fox', 'ran', '.'), ('it', 'hid', '!')]
    """
    tokenize = tokenizers.TOKENIZERS[one_of("tokenizer", tokenizer, list(tokenizers.TOKENIZERS))]
    lines: Iterable[str] = text.splitlines()
    if one_of("split", split, ["lines", "sentences"]) == "sentences":
        lines = chain.from_iterable(map(tokenizers.sentences, _paragraphs(lines)))
    if lowercase:
        lines = map(str.lower, lines)
    return Corpus(lines if tokenizer == "whitespace" else map(tokenize, lines))


def read_text(
    path: PathLike,
    *,
    encoding: str | None = None,
    lowercase: bool = False,
    tokenizer: str = "whitespace",
    split: str = "lines",
) -> Corpus:
    """Return the sentences of a text file, which may be gzipped.

    `tokenizer` is "whitespace", "words" (punctuation is set apart) or "characters". `split` is
    "lines" for a sentence on each line, or "sentences" for raw prose, whose paragraphs end at
    blank lines.
    """
    text = decode(read_bytes(path), str(path), encoding)
    if not text or text.isspace():
        raise ValueError(f"{path} is empty. Give a file that holds at least one word.")
    return parse_text(text, lowercase=lowercase, tokenizer=tokenizer, split=split)


def _paragraphs(lines: Iterable[str]) -> Iterable[str]:
    """Yield each run of lines that are not blank, as one line."""
    run: list[str] = []
    for line in chain(lines, [""]):
        if line.strip():
            run.append(line)
        elif run:
            yield " ".join(run)
            run = []
