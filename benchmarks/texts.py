"""The text files that the benchmarks read."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

import ngramlab as ng


def write(corpus: ng.Corpus, path: Path) -> Path:
    """Write a sentence on each line. `<unk>` is renamed, since lmplz refuses it."""
    path.write_text("".join(" ".join(s) + "\n" for s in corpus).replace("<unk>", "UNK"), "utf-8")
    return path


def _real_text() -> Iterator[tuple[str, ng.Corpus]]:
    for load in (
        ng.datasets.penn_treebank,
        ng.datasets.state_of_the_union,
        ng.datasets.king_james_bible,
    ):
        parts = load()
        yield load.__name__, parts.train + parts.valid + parts.test
    with suppress(ValueError):  # not downloaded
        parts = ng.datasets.wikitext2()
        yield "wikitext2", parts.train + parts.valid + parts.test
    with suppress(ValueError):
        yield "brown", ng.datasets.brown()
        for language in ("english", "german", "finnish", "spanish"):
            train, test = ng.datasets.europarl(language)
            yield f"europarl {language}", train + test


def larger(tokens: int) -> tuple[ng.Corpus, str]:
    """Return that many tokens, and what they are: real text, then the same with words reversed.

    Reversed sentences keep the vocabulary and the shape of the counts, and add new n-grams.
    """
    names, parts = zip(*_real_text(), strict=True)
    real = whole = sum(parts[1:], parts[0])
    for turn in count():
        if whole.n_tokens >= tokens:
            break
        whole += ng.Corpus(s[::-1][turn:] for s in real.head(tokens - whole.n_tokens + 100))
    about = (
        f"{min(real.n_tokens, tokens):,} tokens of real text "
        f"({', '.join(names)}){'; the rest is that text with each sentence reversed' * (real.n_tokens < tokens)}"
    )
    return whole.head(tokens), about
