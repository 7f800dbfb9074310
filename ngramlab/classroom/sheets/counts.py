"""The counts of a tiny corpus, found as a student would find them. Nothing here uses the library."""

from collections import Counter, defaultdict
from collections.abc import Iterable

START = "<s>"
END = "</s>"

Sentence = tuple[str, ...]


class Toy:
    """A few sentences, each of which has one `<s>` before it and one `</s>` after it.

    Attributes
    ----------
    words : list of str
        The distinct words, without the marks, in the order in which they first occur.
    has_long_sentences : bool
        Whether some have five words or more, as whole sentences of a real text do.
    n_tokens : int
        The words and the `</s>`, which are what a model predicts.
    bigrams, trigrams : Counter
        The count of each.
    """

    def __init__(self, sentences: Iterable[Sentence]) -> None:
        self.sentences = list(sentences)
        self.words = list(dict.fromkeys(word for words in self.sentences for word in words))
        self.has_long_sentences = any(len(words) > 4 for words in self.sentences)
        marked = [(START, *words, END) for words in self.sentences]
        self.tokens = Counter(token for tokens in marked for token in tokens[1:])
        self.n_tokens = self.tokens.total()
        self.bigrams = Counter(s[i : i + 2] for s in marked for i in range(len(s) - 1))
        self.trigrams = Counter(s[i : i + 3] for s in marked for i in range(len(s) - 2))
        self._rows: dict[Sentence, Counter[str]] = defaultdict(Counter)
        for gram, n in [*self.bigrams.items(), *self.trigrams.items()]:
            self._rows[gram[:-1]][gram[-1]] = n

    def after(self, *context: str) -> Counter[str]:
        """Return the count of each token that follows one or two others."""
        return self._rows[context]

    def before(self, *tokens: str) -> list[str]:
        """Return the distinct tokens that come before one or two others."""
        grams = self.bigrams if len(tokens) == 1 else self.trigrams
        return [gram[0] for gram in grams if gram[1:] == tokens]

    def contexts(self) -> list[str]:
        """Return the words that make equally hard contexts.

        Each occurs three to five times before two or three distinct tokens, of which one recurs.
        """
        rows = {word: self.after(word) for word in self.words}
        return [x for x, row in rows.items() if 2 <= len(row) <= 3 and len(row) < row.total() <= 5]

    def pairs(self, *, seen: bool) -> list[tuple[str, str]]:
        """Return each of `contexts` with each other word that has, or has not, followed it."""
        every = ((x, y) for x in self.contexts() for y in self.words if y != x)
        return [pair for pair in every if (pair in self.bigrams) == seen]
