"""The two texts that the assignment tells apart, each in three parts that the seed chooses."""

import argparse
from typing import NamedTuple

from ngramlab.classroom.chance import Chance
from ngramlab.classroom.reading import ADDRESSES, read_corpus
from ngramlab.classroom.sheets.counts import Sentence
from ngramlab.data.corpus import Corpus
from ngramlab.datasets.packaged import addresses, prose_sentences

_PRESIDENTS = ("William J. Clinton", "Barack Obama")
_MOST_TOKENS = 60_000  # of each text, so that plain Python counts it in a second
_FEWEST_TOKENS = 10_000
_RUN = 10  # sentences that stay together, so that few held-out ones stand next to a training one
_TEST_SENTENCES = 100


class Source(NamedTuple):
    """One of the two texts."""

    name: str
    train: list[Sentence]
    valid: list[Sentence]
    test: list[Sentence]


def sources(options: argparse.Namespace, seed: str) -> tuple[Source, Source]:
    """Return two presidents, or the teacher's two files, or the teacher's text and a scramble of it."""
    if not options.corpus or options.corpus == [ADDRESSES]:
        speeches = addresses(1993, 2016).groupby("president")["text"].agg("\n".join)
        named = [
            (prose_sentences(speeches[name]), f"the addresses of {name}") for name in _PRESIDENTS
        ]
    elif len(options.corpus) == 2:
        each = (argparse.Namespace(**vars(options) | {"corpus": [path]}) for path in options.corpus)
        named = [read_corpus(one)[:2] for one in each]
    else:
        corpus, name, *_ = read_corpus(options)
        chance = Chance(seed, "scramble")
        first, second = corpus.head(8 * _MOST_TOKENS).split(0.5)
        scrambled = Corpus([chance.shuffled(sentence) for sentence in second])
        named = [(first, name), (scrambled, "other sentences of it, with their words shuffled")]
    a, b = (
        _divided(*text, Chance(seed, "parts", label))
        for text, label in zip(named, "AB", strict=True)
    )
    return a, b


def _divided(corpus: Corpus, name: str, chance: Chance) -> Source:
    if corpus.n_tokens < _FEWEST_TOKENS or len(corpus) < 20 * _RUN:
        raise ValueError(
            f"The assignment needs two texts, or two halves of one, each of {_FEWEST_TOKENS:,} tokens "
            f"and {20 * _RUN} sentences. From {name} it gets {corpus.n_tokens:,} and {len(corpus):,}."
        )
    runs = chance.shuffled(range(0, len(corpus), _RUN))
    order = [i for start in runs for i in range(start, min(start + _RUN, len(corpus)))]
    # Any white space inside a token would split it when the student reads the file.
    sentences = [
        tuple("_".join(token.split()) or "_" for token in s)
        for s in corpus[order].head(_MOST_TOKENS)
    ]
    tenth = len(sentences) // 10
    # A classifier reads every test sentence within nbgrader's time for one cell.
    test = sorted(sentences[:tenth], key=lambda s: not 6 <= len(s) <= 30)[:_TEST_SENTENCES]
    return Source(name, sentences[2 * tenth :], sentences[tenth : 2 * tenth], test)
