"""Text to test on, and slow, plain implementations to test against."""

import os
import textwrap
import warnings
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

ROOT = Path(__file__).resolve().parent.parent
# The notebooks of each earlier release, by the first two characters of their names.
RELEASES = {
    "b0cf53b": [f"{n:02}" for n in range(15)],
    "f528b2b": [*(f"{n:02}" for n in range(17)), "pr"],
    "80cb524": [*(f"{n:02}" for n in range(19)), "pr"],
}
TOY = ["red fox", "red hen"]

sentences = st.lists(st.sampled_from(["a", "b", "c", "d", "e", "<unk>"]), min_size=1, max_size=6)
texts = st.lists(sentences, min_size=1, max_size=12)


def is_chosen(name):
    """Tell whether the tests run this lesson. NGRAMLAB_TEST_LESSONS=01,08 chooses only those."""
    chosen = os.environ.get("NGRAMLAB_TEST_LESSONS")
    return not chosen or name[:2] in chosen.split(",")


def examples(how_many):
    """Return how many examples a property tries: all under `make test WHOLE=1`, or else a third."""
    return how_many if os.environ.get("WHOLE") else how_many // 3


def zipf_text(n_sentences=300, n_words=60, seed=0):
    """Return sentences in which a word depends on the one before it."""
    return list(map(list, _zipf_text(n_sentences, n_words, seed)))


@cache
def _zipf_text(n_sentences, n_words, seed):
    rng = np.random.default_rng(seed)
    law = 1 / np.arange(1, n_words + 1) ** 1.3
    steps = (rng.choice(n_words, rng.integers(1, 9), p=law / law.sum()) for _ in range(n_sentences))
    return [
        [f"w{(s + 7 * (before % 3)) % n_words}" for before, s in zip([0, *row], row, strict=False)]
        for row in steps
    ]


def ngram_counts(text, order):
    counts = Counter()
    for sentence in text:
        tokens = ("<s>", *sentence, "</s>")
        for end in range(2, len(tokens) + 1):
            for n in range(1, min(order, end) + 1):
                counts[tokens[end - n : end]] += 1
    return counts


def textbook_model(text, order, give_up, continuation, interpolate=True):
    """Return P(word, context) by the recursion on dictionaries.

    `give_up(n, count)` returns an n-gram's mass and how much of it is freed.
    """
    counts = ngram_counts(text, order)
    vocabulary = {gram[-1] for gram in counts} | {"<unk>"}
    rows = defaultdict(dict)
    for gram, count in counts.items():
        if continuation and len(gram) < order and gram[0] != "<s>":
            count = sum(longer[1:] == gram for longer in counts)
        rows[gram[:-1]][gram[-1]] = give_up(len(gram), count)

    def prob(word, context):
        def lower(w):
            return prob(w, context[1:]) if context else 1 / len(vocabulary)

        if not (row := rows.get(context)):
            return lower(word)
        total, freed = np.sum(list(row.values()), axis=0)
        mass, given = row.get(word, (0, 0))
        if interpolate or not context or len(row) == len(vocabulary):
            return (mass - given + freed * lower(word)) / total
        if word in row:
            return (mass - given) / total
        return freed / total * lower(word) / (1 - sum(map(lower, row)))

    def scores(held_out):
        found = []
        for sentence in held_out:
            tokens = ("<s>", *(w if w in vocabulary else "<unk>" for w in sentence), "</s>")
            found += [
                prob(tokens[t], tokens[max(t - order + 1, 0) : t]) for t in range(1, len(tokens))
            ]
        return np.log(found)

    return scores


def no_warnings():
    return warnings.catch_warnings(action="error")


def prose(n_sentences=200, seed=0):
    """Return invented sentences, with capitals and punctuation."""
    rng = np.random.default_rng(seed)
    parts = (
        ["The keeper", "An old sailor", "My aunt", "Dr. Quill", "Nobody", "The tall clerk"],
        ["mended", "sold", "couldn't find", "had hidden", "carried"],
        ["the lamp", "a brass key", "two maps, both torn,", "the captain's coat", "some rope"],
        ["before noon.", "in the rain!", "for a shilling.", "under the stairs.", "at last."],
    )
    return [" ".join(rng.choice(part) for part in parts) for _ in range(n_sentences)]


def novel(n_sentences=200):
    """Return the same as a wrapped book, in Project Gutenberg's wrapper."""
    text = prose(n_sentences)
    body = "\n\n".join(textwrap.fill(" ".join(text[i : i + 8])) for i in range(0, len(text), 8))
    edge = "*** {} OF THE PROJECT GUTENBERG EBOOK THE LAMP ***"
    return f"Legalese.\n\n{edge.format('START')}\n\n{body}\n\n{edge.format('END')}\n\nLegalese.\n"


NAMES = [
    a + b + c for a in ("ka", "lo", "mi", "su") for b in ("r", "n", "ll") for c in ("a", "ine", "o")
]


def outside_file(variable, *parts):
    """Return a file of other people's data, or skip the test."""
    path = Path(os.environ.get(variable, "nowhere"), *parts)
    if not path.exists():
        pytest.skip(f"set {variable} to a folder that holds {'/'.join(parts)}")
    return path
