"""Draw a student's corpus from the short sentences of a teacher's text, each of them whole."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import regex

from ngramlab.classroom.chance import Chance
from ngramlab.classroom.sheets.counts import END, START, Sentence
from ngramlab.classroom.sheets.toys import N_SENTENCES, WORDS_IN_WHOLE_SENTENCES

_SHORTEST = 3
_LONGEST = 6
_MOST_LETTERS = 42  # so that two sentences fit side by side on the page
_NEW_WORDS = (2, 3)  # how many a further sentence may bring in, if the text allows it
_MOST_SENTENCES = 5000
_TAKEN = -1
_WORD = regex.compile(r"\p{L}[\p{L}\p{M}'’-]{0,17}")
_FULL_STOP = regex.compile(r"\p{Sentence_Terminal}+")


def short_sentences(text: Iterable[Sentence]) -> list[Sentence]:
    """Return the distinct sentences that are a few words and nothing else, without their full stops."""
    sentences = [sentence for sentence in text if sentence]
    has_stop = [bool(_FULL_STOP.fullmatch(sentence[-1])) for sentence in sentences]
    needs_stop = sum(has_stop) > len(sentences) / 2  # A line without one is then a heading.
    abbreviations = _abbreviations(sentences)
    is_cut = [not abbreviations.isdisjoint(sentence[-2:-1]) for sentence in sentences]
    whole = (
        sentence[:-1] if has_stop[i] else sentence
        for i, sentence in enumerate(sentences)
        if (has_stop[i] or not needs_stop) and not (is_cut[i] or is_cut[i - 1])
    )
    return [
        words
        for words in dict.fromkeys(whole)
        if _SHORTEST <= len(set(words)) == len(words) <= _LONGEST
        and sum(map(len, words)) <= _MOST_LETTERS
        and all(map(_WORD.fullmatch, words))
    ]


def _abbreviations(sentences: list[Sentence]) -> set[str]:
    """Return the short words, such as "Sra", whose own full stop is taken for a sentence's end."""
    counts = Counter(token for sentence in sentences for token in sentence)
    dotted = Counter(x for sentence in sentences for x, y in pairwise(sentence) if y == ".")
    return {
        word
        for word, n in dotted.items()
        if len(word) <= 4 and word.isalpha() and 0.9 * counts[word] < n > 1
    }


def _trigrams(words: Sentence) -> Iterator[Sentence]:
    marked = (START, *words, END)
    return (marked[i : i + 3] for i in range(len(words)))


class Sentences:
    """Draws six sentences that have many words in common.

    Six that are drawn at random would almost never show Kneser-Ney at work. So the first two share
    a trigram, the third alone has its middle word between other tokens, and the fourth has its last
    word in another context.
    """

    def __init__(self, text: Iterable[Sentence]) -> None:
        self._sentences = short_sentences(text)[:_MOST_SENTENCES]
        self._lengths = np.array(list(map(len, self._sentences)))
        with_trigram: dict[Sentence, list[int]] = defaultdict(list)
        uses: dict[str, dict[int, Sentence]] = defaultdict(dict)
        for number, words in enumerate(self._sentences):
            for word, trigram in zip(words, _trigrams(words), strict=True):
                with_trigram[trigram].append(number)
                uses[word][number] = trigram
        self._with_word = {word: np.array(list(numbers)) for word, numbers in uses.items()}
        #: For each trigram, the numbers of the sentences from which each of the six is drawn.
        self._cores: list[list[np.ndarray]] = []
        for (w, x, y), sharing in with_trigram.items():
            if len(sharing) < 2 or y == END:
                continue
            others = [n for n, (v, _, z) in uses[x].items() if v not in (w, START) and z != y]
            rest = np.delete(np.arange(len(self._sentences)), self._with_word[x])
            with_last = [number for number in uses[y] if number not in uses[x]]
            core = [np.array(numbers) for numbers in (sharing, sharing, others, with_last or rest)]
            core += [rest, rest]
            # A trigram that allows more corpora is drawn more often, so that few students share one.
            self._cores += [core] * math.isqrt(math.comb(len(sharing), 2) * len(others))

    def __call__(self, chance: Chance) -> list[Sentence]:
        """Draw a corpus, or return nothing if this draw does not give one."""
        if not self._cores:
            return []
        drawn: list[int] = []
        words: set[str] = set()
        n_new = self._lengths.copy()  # for each sentence, how many words it would bring in
        for numbers in chance.one_of(self._cores):
            if (number := self._one_more(drawn, numbers, n_new, chance)) is None:
                return []
            drawn.append(number)
            for word in set(self._sentences[number]) - words:
                n_new[self._with_word[word]] -= 1
                words.add(word)
            n_new[number] = _TAKEN
        # A student could not tell whether "Das" and "das" are one word or two.
        is_clear = len({word.casefold() for word in words}) == len(words)
        return [self._sentences[number] for number in drawn] if is_clear else []

    def _one_more(
        self, drawn: list[int], numbers: np.ndarray, n_new: np.ndarray, chance: Chance
    ) -> int | None:
        """Return one of some sentences that has few new words, and leaves room for the later ones."""
        room = WORDS_IN_WHOLE_SENTENCES - sum(len(self._sentences[number]) for number in drawn)
        n_later = N_SENTENCES - len(drawn) - 1
        left = room - self._lengths[numbers]
        is_free = n_new[numbers] != _TAKEN
        numbers = numbers[is_free & (_SHORTEST * n_later <= left) & (left <= _LONGEST * n_later)]
        if not len(numbers):
            return None
        if drawn[1:]:
            most = max(n_new[numbers].min(), chance.one_of(_NEW_WORDS))
            numbers = numbers[n_new[numbers] <= most]
        return int(numbers[chance.below(len(numbers))])
