"""Cut raw prose into sentences, and sentences into tokens, in any script."""

from collections.abc import Callable
from functools import cache
from typing import Any

SPACE = "␣"  # stands for a run of white space when the tokens are characters

# Scripts written without spaces. Finding their words takes a dictionary, so each character
# is a token.
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_LETTERS = rf"[\w--[{_UNSPACED}]]+"
_MARKS = r"</?s>|<unk>"
_WORD = rf"{_MARKS}|{_LETTERS}(?:(?:['’-]|(?<=\d)[.,](?=\d)){_LETTERS})*|(?=\S)\X"

_TITLES = "Mr|Mrs|Ms|Messrs|Dr|Prof|St|Gen|Col|Capt|Lt|Sgt|Gov|Sen|Rep|Hon|Rev|Jr|Sr|Mme|Mlle|vs"
_CLOSERS = r"[\"'\p{Pe}\p{Pf}]*"
_SENTENCE_END = (
    rf"(?<!\b(?:{_TITLES}|\p{{Lu}}|e\.g|i\.e))\.+{_CLOSERS}(?=\s+[^\s\p{{Ll}}\d])"
    rf"|[!?…]+{_CLOSERS}(?=\s+[^\s\p{{Ll}}])"
    rf"|[\p{{Sentence_Terminal}}--[.!?．]]+{_CLOSERS}"
)


@cache
def _pattern(source: str) -> Any:
    import regex

    return regex.compile(source, regex.VERSION1)


def words(text: str) -> list[str]:
    """Return the words, numbers and punctuation marks of `text`.

    >>> words("Don't pay $1,000.50, naïve friend!")
    ["Don't", 'pay', '$', '1,000.50', ',', 'naïve', 'friend', '!']
    """
    tokens = []
    for piece in text.split():
        if piece.isascii() and piece.isalnum():
            tokens.append(piece)
        else:
            tokens.extend(_pattern(_WORD).findall(piece))
    return tokens


def characters(text: str) -> list[str]:
    """Return the characters of `text` as a reader sees them: an accent stays on its letter.

    >>> characters("a  b")
    ['a', '␣', 'b']
    """
    inner = SPACE.join(word for word in text.split() if word not in ("<s>", "</s>"))
    return _pattern(r"<unk>|\X").findall(inner)


def sentences(paragraph: str) -> list[str]:
    """Return the sentences of a paragraph.

    A full stop ends one unless it follows a title or an initial, or comes before a small letter
    or a digit.

    >>> sentences("Mr. J. Fox ran. Did he?  Yes.")
    ['Mr. J. Fox ran.', 'Did he?', 'Yes.']
    """
    ends = [match.end() for match in _pattern(_SENTENCE_END).finditer(paragraph)]
    pieces = (paragraph[a:b].strip() for a, b in zip([0, *ends], [*ends, None], strict=True))
    return [piece for piece in pieces if piece]


TOKENIZERS: dict[str, Callable[[str], list[str]]] = {
    "whitespace": str.split,
    "words": words,
    "characters": characters,
}
