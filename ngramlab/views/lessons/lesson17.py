"""Lesson 17, Subword tokens."""

import bz2
import gzip
import lzma
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import pairwise

import ipywidgets as widgets
import numpy as np
import pandas as pd

from ngramlab import datasets
from ngramlab._support.work import progress as progress
from ngramlab.data.corpus import Corpus
from ngramlab.models.base import Model, quietly
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.views import Explorer, Guess, Sketch, slider, stepper, text_area, text_box
from ngramlab.views.display.chart import Chart
from ngramlab.views.display.theme import GREY, INK, ORANGE, SKY, colours
from ngramlab.views.exercises.lesson17 import check as check
from ngramlab.views.exercises.lesson17 import merge as merge
from ngramlab.views.lessons import lesson15
from ngramlab.views.pictures.sketch import text_width
from ngramlab.views.pictures.tables import number_of

Pair = tuple[str, str]
Filter = Callable[[list[str]], np.ndarray]  # gives the perplexity of each text

_MERGES = 12
_ROWS = 10
_PALE = "#e4e7ea"


def paragraphs() -> tuple[list[str], list[str], list[str]]:
    """Return training, validation and test paragraphs as they were printed, from 1993 to 2016.

    Three whole addresses are held out for validation, and three for the test.
    """
    addresses = datasets.addresses(1993, 2016)

    def read(*remainders: int) -> list[str]:
        texts = addresses["text"][(addresses["year"] % 8).isin(remainders)]
        return [line for text in texts for line in text.splitlines() if line.strip()]

    return read(0, 1, 3, 4, 5, 7), read(2), read(6)


def restored(corpus: Corpus) -> list[str]:
    """Return the lines for which some tokens stand. A token such as `<0xC3>` is one byte."""

    def bytes_of(token: str) -> bytes:
        return bytes.fromhex(token[3:5]) if token.startswith("<0x") else token.encode()

    lines = (b"".join(map(bytes_of, tokens)).decode() for tokens in corpus)
    return [line.removeprefix("▁").replace("▁", " ") for line in lines]


def compressed_bits(train: list[str], test: list[str]) -> pd.DataFrame:
    """Return the bits that each compressor needs for `test`, alone and after reading `train`."""

    def bits(compress: Callable[[bytes], bytes], lines: list[str]) -> int:
        return 8 * len(compress("".join(f"{line}\n" for line in lines).encode()))

    compressors: dict[str, Callable[[bytes], bytes]] = {
        "gzip": gzip.compress,
        "xz": lzma.compress,
        "bzip2": bz2.compress,
    }
    rows = [
        (name, bits(compress, test), bits(compress, train + test) - bits(compress, train))
        for name, compress in compressors.items()
    ]
    return pd.DataFrame(rows, columns=["compressor", "alone", "primed"]).set_index("compressor")


def _ranked_pairs(words: Mapping[str, list[str]], counts: Counter[str]) -> list[tuple[Pair, int]]:
    """Return the pairs of neighbours with their counts, in the order in which to merge them."""
    pairs: Counter[Pair] = Counter()
    for word, tokens in words.items():
        for pair in pairwise(tokens):
            pairs[pair] += counts[word]
    ranked = sorted(pairs, key=lambda pair: (-pairs[pair], len("".join(pair)), "".join(pair)))
    return [(pair, pairs[pair]) for pair in ranked]


def _draw_word(
    sketch: Sketch, y: float, tokens: list[str], newest: str, upcoming: Pair | None
) -> None:
    """Draw a word's tokens in a row, and colour the newest token and the pair to be merged next."""
    starts = {i for i, pair in enumerate(pairwise(tokens)) if pair == upcoming}
    x = 80.0
    for i, token in enumerate(tokens):
        width = min(text_width(token, 15) + 14, 150)
        if x + width > 380:
            sketch.text(x, y, "…")
            break
        sketch.box(x, y - 11, width - 3, 22, SKY if token == newest else _PALE)
        if i in starts or i - 1 in starts:
            sketch.line(x, y + 12, x + width - 3, y + 12, ORANGE, 4)
        sketch.text(x + width / 2 - 1, y, token, "center", size=15, limit=width)
        x += width


def merge_explorer(toy: Sequence[str], new_word: str) -> Explorer:
    """Return the words of an editable text after each merge, with the counts of their pairs."""

    def draw(step: int, text: str, new_word: str) -> Chart | str:
        if not (counts := Counter(text.split())):
            return "Type a few words."
        words = {word: ["▁", *word] for word in counts}
        trial = ["▁", *"▁".join(new_word.split())]
        learnt: list[str] = []
        while (pairs := _ranked_pairs(words, counts)) and len(learnt) < step:
            first, second = pairs[0][0]
            learnt.append(first + second)
            words = {word: merge(each, first, second, learnt[-1]) for word, each in words.items()}
            trial = merge(trial, first, second, learnt[-1])
        newest = learnt[-1] if learnt else ""
        upcoming = pairs[0][0] if pairs else None

        sketch = Sketch(700, 360)
        heading = "The words" if len(words) <= _ROWS else f"{_ROWS} of the {len(words):,} words"
        sketch.text(80, 8, heading, bold=True)
        for row, (word, count) in enumerate(counts.most_common(_ROWS)):
            sketch.text(70, 32 + 27 * row, f"{count:,} ×", "right")
            _draw_word(sketch, 32 + 27 * row, words[word], newest, upcoming)
        sketch.text(530, 8, "Counts of the pairs", bold=True)
        for row, ((first, second), count) in enumerate(pairs[:_ROWS]):
            y = 32 + 27 * row
            width = 130 * count / pairs[0][1]
            sketch.text(522, y, f"{first} + {second}", "right", size=15, limit=120)
            sketch.box(530, y - 10, width, 20, GREY if row else ORANGE)
            sketch.text(536 + width, y, f"{count:,}")
        sketch.line(0, 298, 700, 298, _PALE)
        sketch.text(70, 318, "New word", "right", bold=True)
        _draw_word(sketch, 318, trial, newest, None)
        sketch.text(70, 348, "Merges", "right", bold=True)
        sketch.text(80, 348, ",  ".join(learnt) or "none yet", size=15, limit=620)

        n_tokens = sum(len(words[word]) * count for word, count in counts.items())
        title = (
            f"After {number_of(len(learnt), 'merge')}, the text has {number_of(n_tokens, 'token')}"
        )
        note = "The underlined pair is merged next."
        if not pairs:
            note = f"Every word is one token, so step {step + 1} has nothing to merge."
        return sketch.chart(title, "Words cut into tokens", note)

    examples = {
        "with four more “king”": [*toy, "king king king king"],
        "one letter": ["aaaa aaaaa"],
        "German": ["Haus Haustür Tür", "Rathaus Rat Häuser"],
    }
    return Explorer(
        draw,
        step=stepper("Merges", range(_MERGES + 1)),
        text=text_area("Text", toy, examples),
        new_word=text_box("New word", new_word, ("sings", "stalked", "zebra")),
    )


def _tokens_named(name: str | int) -> str:
    return name if isinstance(name, str) else f"{name:,} subwords"


def size_explorer(
    results: Mapping[str | int, pd.DataFrame],
    examples: Mapping[str | int, Sequence[str]],
    yardstick: tuple[str, float],
) -> Explorer:
    """Return each method's bits per byte with every kind of token, and one kind in detail.

    A kind is a name, or the size of a subword vocabulary. Its results have a row for each method,
    and the columns "order", "perplexity" and "bits per byte". Its example is a tokenized sentence.
    """
    results = dict(results)
    examples = dict(examples)
    kinds = list(results)
    costs = pd.DataFrame({kind: results[kind]["bits per byte"] for kind in kinds})
    paint = dict(zip(costs.index, colours(costs.index), strict=True))
    shapes = dict(zip(costs.index, ("circle", "square", "triangle-up"), strict=False))
    compressor, compressed = yardstick
    low = np.floor(10 * min(costs.min(axis=None), compressed)) / 10
    high = np.ceil(10 * max(costs.max(axis=None), compressed)) / 10
    across = dict(zip(kinds, np.linspace(95, 665, len(kinds)), strict=True))
    winner = costs.loc["Kneser-Ney"].idxmin()

    def y(bits: float) -> float:
        return 195 - 170 * (bits - low) / (high - low)

    def draw(position: int) -> Chart:
        chosen = kinds[position]
        sketch = Sketch(710, 375)
        sketch.text(
            0, 6, "bits per byte of the test text (lower is better; words include their spelling)"
        )
        for tick in np.arange(low, high + 0.01, 0.1):
            sketch.line(55, y(tick), 705, y(tick), _PALE)
            sketch.text(48, y(tick), f"{tick:.1f}", "right")
        for kind, x in across.items():
            opacity = 0.2 if kind == chosen else 0
            label = _tokens_named(kind).split()[0]
            sketch.box(x - 38, 20, 76, 200, GREY, opacity, sets={"position": label})
            sketch.text(x, 209, label, "center", bold=kind == chosen)
        sketch.text(380, 231, "tokens (a number is the size of a subword vocabulary)", "center")
        sketch.line(55, y(compressed), 705, y(compressed), INK, 1.5, dashed=True)
        sketch.text(60, y(compressed) + 11, compressor)
        for method, row in costs.iterrows():
            points = [(across[kind], y(row[kind])) for kind in kinds]
            for start, end in pairwise(points):
                sketch.line(*start, *end, paint[method], 2)
            for point in points:
                sketch.mark(*point, paint[method], shapes[method])

        sketch.text(55, 261, f"With {_tokens_named(chosen)}", bold=True)
        columns = {
            "order": (330, ".0f"),
            "perplexity": (440, ",.1f"),
            "bits per byte": (560, ".3f"),
        }
        for column, (x, _) in columns.items():
            sketch.text(x, 261, column, "right", bold=True)
        for i, (method, row) in enumerate(results[chosen].iterrows()):
            down = 282 + 20 * i
            sketch.mark(61, down, paint[method], shapes[method])
            sketch.text(74, down, method)
            for column, (x, form) in columns.items():
                sketch.text(x, down, format(row[column], form), "right")
        sketch.chips(345, [(token, _PALE, "") for token in examples[chosen]])
        spread = costs.loc["Kneser-Ney"].max() / costs.loc["Kneser-Ney"].min() - 1
        title = f"Kneser-Ney does best with {_tokens_named(winner)}, but all its scores are within {spread:.0%}"
        return sketch.chart(title, "Bits per byte for each kind of token")

    def group(kind: str | int) -> str:
        if isinstance(kind, str):
            return kind
        return "up to 2,000 subwords" if kind <= 2000 else "more subwords than that"

    guess = Guess(
        "With which tokens does Kneser-Ney need the fewest bits for the test text?",
        group(winner),
        list(dict.fromkeys(map(group, kinds))),
    )
    return Explorer(draw, position=_named_slider(map(_tokens_named, kinds))).after(guess)


def _named_slider(names: Iterable[str]) -> widgets.Widget:
    """Return a slider whose stops have names, and whose value is the position of one."""
    control = slider("Tokens", [0])
    control.options = [(name.split()[0], i) for i, name in enumerate(names)]
    return control


def lines_of(corpus: Corpus) -> list[str]:
    """Return each sentence as one string."""
    return [" ".join(sentence) for sentence in corpus]


def perplexities(model: Model, texts: list[str], n_sharing: int = 1) -> np.ndarray:
    """Return the perplexity of each text, with `<unk>` shared among so many words."""
    with quietly():
        tokens = model.surprisal(texts)
    bits = tokens["bits"] + tokens["unknown"] * np.log2(n_sharing)
    return 2 ** bits.groupby(tokens["sentence"]).mean().to_numpy()


def word_filters(train: Corpus) -> dict[str, Filter]:
    """Return lesson 15's two filters, which use a trigram model of words."""
    vocabulary = train.vocabulary(min_count=2)
    model = KneserNey(3).fit(train, vocabulary)
    n_rare = len(train.vocabulary()) - len(vocabulary)
    return {
        "words, naive": partial(perplexities, model),
        "words, <unk> shared out": partial(perplexities, model, n_sharing=n_rare),
    }


@cache
def pile() -> pd.DataFrame:
    """Return lesson 15's sentences, with the gibberish as the last source."""

    def some(corpus: Corpus) -> list[tuple[str, ...]]:
        return [sentence for sentence in corpus if 8 <= len(sentence) <= 40][:240]

    speeches = datasets.state_of_the_union(since=1946)
    real = some(speeches.valid[::5])
    rng = np.random.default_rng(0)
    return lesson15.pile_of(
        {
            "modern speeches": some(speeches.test[::5]),
            "speeches of 1800": some(datasets.state_of_the_union(until=1820).train),
            "Genesis": some(datasets.genesis().train),
            "repetitive spam": [sentence[:4] * 4 for sentence in real],
            "shuffled words": [list(rng.permutation(sentence)) for sentence in real],
            "backward spelling": [[word[::-1] for word in sentence] for sentence in real],
        }
    )


def sieve_explorer(filters: Mapping[str, Filter]) -> Explorer:
    """Return lesson 15's picture of the pile, with a choice of filters and without its question."""
    texts = pile()["text"].tolist()
    scored = pile().assign(**{name: score(texts) for name, score in filters.items()})
    return lesson15.sieve_explorer(scored, *filters).after(None)


def kept_shares(filters: Mapping[str, Filter], valid: list[str]) -> pd.DataFrame:
    """Return the percentage of each source that passes a cut which keeps nine tenths of `valid`."""
    texts = pile()["text"].tolist()
    kept = {name: score(texts) < np.quantile(score(valid), 0.9) for name, score in filters.items()}
    return 100 * pd.DataFrame(kept).groupby(pile()["source"], sort=False).mean()
