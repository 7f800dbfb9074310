"""Continue a prompt, one drawn token after another."""

from collections.abc import Callable, Iterable

import numpy as np

from ngramlab._arrays import FloatArray, IntArray
from ngramlab._checks import number, seed_or_none, whole
from ngramlab.data.prose import is_finished
from ngramlab.data.symbols import Context, Symbols
from ngramlab.data.tokenizers import SPACE
from ngramlab.data.vocabulary import END, START, UNKNOWN, label


class Drawer:
    """Draws the token after a history, from a distribution that is sharpened and cut short."""

    def __init__(
        self,
        symbols: Symbols,
        distribution: Callable[[IntArray], FloatArray],
        temperature: float,
        top_k: int | None,
        seed: int | None,
    ) -> None:
        self._distribution = distribution
        self._temperature = number("temperature", temperature, ends=True)
        self._top_k = None if top_k is None else whole("top_k", top_k)
        self._rng = np.random.default_rng(seed_or_none(seed))
        self._unknown = int(symbols.vocabulary.find([UNKNOWN])[0])

    def __call__(self, history: IntArray) -> int:
        """Return the id of a word that is not `<unk>`, unless nothing else can follow."""
        probs = self._distribution(history)
        words = np.flatnonzero((probs > 0) & (np.arange(len(probs)) != self._unknown))
        if not len(words):
            return self._unknown
        if self._temperature == 0:
            return int(words[probs[words].argmax()])
        if self._top_k is not None:
            words = words[np.argsort(-probs[words], kind="stable")[: self._top_k]]
        weights = (probs[words] / probs[words].max()) ** (1 / self._temperature)
        return int(self._rng.choice(words, p=weights / weights.sum()))


def continued(
    symbols: Symbols, draw: Callable[[IntArray], int], prompt: Context, max_words: int
) -> str:
    """Return `prompt` as it was typed, followed by drawn tokens up to the end of a sentence."""
    if symbols.contexts is not None:
        return str(symbols.names[draw(symbols.encode_context(None if prompt == "" else prompt))])
    tokenizer = symbols.tokenizer
    if prompt is None or isinstance(prompt, str):
        text = prompt or ""
        spaces_count = tokenizer.name == "characters" and SPACE in symbols.vocabulary
        # "I a" could be two tokens spelt out, but a prompt is far likelier to be text.
        written = SPACE.join(text.split()) + " " * text.endswith(" ")
        as_text = (
            spaces_count and SPACE not in text and all(len(piece) == 1 for piece in text.split())
        )
        given = tokenizer.typed_context(written if as_text else text, symbols.vocabulary)
    else:
        text, given = "", list(map(label, prompt if isinstance(prompt, Iterable) else [prompt]))
    anew = given[-1:] == [END] or (tokenizer.prose and is_finished(text))
    history = symbols.encode_context([START, *([] if anew else given)])
    drawn: list[str] = []
    while len(drawn) < max_words and symbols.names[word := draw(history)] != END:
        drawn.append(symbols.names[word])
        history = np.append(history, np.int32(word))

    shown = [token for token in given if token not in (START, END)]
    start, rest = tokenizer.join(shown), tokenizer.join(shown + drawn)
    if anew and tokenizer.name == "characters" and text.isascii() and not start.endswith(" "):
        rest = f"{start} {tokenizer.join(drawn)}"
    # The prompt keeps its own capitals and spacing, unless it was tokens spelt out.
    if not rest.startswith(start) or not text or text.split() == given or "s>" in text:
        return rest
    return (text if start.endswith(" ") else text.rstrip()) + rest[len(start) :]
