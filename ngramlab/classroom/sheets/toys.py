"""Draw a student's tiny corpus. Those of a class have the same size, and nearly as many distinct words."""

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np
import regex

from ngramlab.classroom.chance import Chance
from ngramlab.classroom.sheets.counts import Sentence, Toy

#: Draws some sentences, which need not be suitable.
Source = Callable[[Chance], list[Sentence]]

N_SENTENCES = 6
#: With the six ends that makes 32 tokens, which gives tidy fractions.
WORDS_IN_WHOLE_SENTENCES = 26
_LENGTHS = (4, 4, 4, 3, 3, 3)
#: How many distinct words a corpus may have, by its number of words.
_DISTINCT_WORDS = {sum(_LENGTHS): range(8, 11), WORDS_IN_WHOLE_SENTENCES: range(15, 20)}
_NOUNS = "cats dogs owls mice bears foxes goats hens wolves frogs bees crows ducks seals moles deer"
_VERBS = "chase watch fear follow like hear meet help find avoid visit trust"
_ADJECTIVES = "old young small wild brown shy tame lazy grey bold"
_PHRASES_KEPT = 6000
_FEWEST_PHRASES = 300
_WORD = regex.compile(r"\p{L}[\p{L}\p{M}'’-]{0,13}")


def toy_from(source: Source, chance: Chance) -> Toy | None:
    """Return a corpus of the standard size, or None if this draw does not give one."""
    sentences = source(chance)
    toy = Toy(chance.shuffled(sentences))
    allowed = _DISTINCT_WORDS.get(sum(map(len, sentences)), ())
    is_standard = len(set(sentences)) == N_SENTENCES and len(toy.words) in allowed
    return toy if is_standard else None


def about_animals(chance: Chance) -> list[Sentence]:
    """Draw sentences such as "old owls chase mice"."""
    nouns = chance.shuffled(_NOUNS.split())[:4]
    verbs = chance.shuffled(_VERBS.split())[:3]
    adjectives = chance.shuffled(_ADJECTIVES.split())[:2]
    sentences = []
    for length in _LENGTHS:
        subject, thing, *_ = chance.shuffled(nouns)
        words = [subject, chance.one_of(verbs), thing]
        if length == 4:
            words.insert(chance.one_of([0, 2]), chance.one_of(adjectives))
        sentences.append(tuple(words))
    return sentences


class Phrases:
    """Draws phrases of a teacher's text that have most of their words in common.

    They serve where a text has too few short sentences. They are the first words of clauses or,
    in a text that has too few of those, any run of words.
    """

    def __init__(self, text: Iterable[Sentence], name: str) -> None:
        sentences = list(text)
        counts = Counter(token for sentence in sentences for token in sentence)
        words = [token for token, _ in counts.most_common(600) if _WORD.fullmatch(token)]
        self._words = words
        numbers = {word: i for i, word in enumerate(words)}
        self._phrases = {}
        for length in set(_LENGTHS):
            runs = [
                (tuple(numbers[w] for w in s[i : i + length]), i == 0 or not s[i - 1][0].isalnum())
                for s in sentences
                for i in range(len(s) - length + 1)
                if all(token in numbers for token in s[i : i + length])
            ]
            openings = Counter(run for run, opens in runs if opens)
            pool = openings if len(openings) >= 3000 else Counter(run for run, _ in runs)
            kept = [run for run, _ in pool.most_common(_PHRASES_KEPT) if len(set(run)) == length]
            if len(kept) < _FEWEST_PHRASES:
                raise ValueError(
                    f"{name} has only {len(kept)} different runs of {length} common words, and "
                    f"sheets need {_FEWEST_PHRASES}. Give more text, or try --tokenizer words."
                )
            # A phrase is a column, because NumPy sums a few long rows faster than many short ones.
            self._phrases[length] = np.array(kept).T.copy()

    def __call__(self, chance: Chance) -> list[Sentence]:
        """Draw a phrase, and then others that bring in only a word or two each."""
        is_known = np.zeros(len(self._words), bool)
        drawn = []
        for length, n_new in zip(_LENGTHS, (4, 2, 1, 1, 1, chance.below(2)), strict=True):
            phrases = self._phrases[length]
            misses = abs((~is_known[phrases]).sum(axis=0) - n_new)
            nearest = np.flatnonzero(misses == misses.min())
            phrase = phrases[:, nearest[chance.below(len(nearest))]]
            is_known[phrase] = True
            drawn.append(tuple(self._words[i] for i in phrase))
        return drawn
