"""The register of the lessons' examples, and what each must be, whoever chooses it.

An example is some tokens with a space between them.
"""

from collections.abc import Callable, Mapping
from types import SimpleNamespace as Examples
from typing import Any, NamedTuple

from ngramlab.classroom.own_text import finders
from ngramlab.classroom.own_text.text import Text
from ngramlab.data.vocabulary import UNKNOWN


class Kind(NamedTuple):
    """One of the lessons' examples. It has the name of its finder."""

    find: Callable[[Text, Examples], Any]
    lengths: tuple[int, ...] = (1,)  # its number of tokens, or the fewest and the most
    must: str = ""  # what the lesson's story needs of it, to follow "It must"
    obeys: Callable[[Text, Examples, str], Any] = lambda *_: True


def last(phrase: str) -> str:
    """Return the last token of an example."""
    return phrase.rpartition(" ")[2]


def _is_common(text: Text, _: Examples, word: str) -> bool:
    return word in text.data.train.word_counts().nlargest(1000)


def _is_seen(text: Text, _: Examples, phrase: str) -> bool:
    return not text.after(phrase).empty


def _is_held_out(text: Text, _: Examples, word: str) -> bool:
    return (text.held_out["x"] == word).any()


_REGISTER = (
    Kind(finders.first_context, must="be among the thousand commonest words", obeys=_is_common),
    Kind(
        finders.second_context,
        must="be among the thousand commonest words, and differ from “{first_context}”",
        obeys=lambda text, found, x: _is_common(text, found, x) and x != found.first_context,
    ),
    Kind(finders.mixed_context),
    Kind(finders.opening, (2, 4), must="occur in the training text", obeys=_is_seen),
    Kind(finders.phrase, (2,), must="occur in the training text", obeys=_is_seen),
    Kind(
        finders.new_word,
        must="occur in training after the last word of “{phrase}”, but never after both",
        obeys=lambda text, found, y: (
            y in text.after(last(found.phrase)) and y not in text.after(found.phrase)
        ),
    ),
    Kind(
        finders.unseen_phrase,
        (2,),
        must="not occur in the training text",
        obeys=lambda text, _, x: text.after(x).empty,
    ),
    Kind(
        finders.rare_phrase,
        (2,),
        must="occur just once in the training text",
        obeys=lambda text, _, x: text.after(x).sum() == 1,
    ),
    Kind(finders.sentence, (3, 13)),
    Kind(finders.predictable, must="occur in the validation text", obeys=_is_held_out),
    Kind(finders.varied, must="occur in the validation text", obeys=_is_held_out),
    Kind(
        finders.rare_context,
        must="never be followed by the commonest word in training",
        obeys=lambda text, _, x: finders.commonest(text) not in text.after(x),
    ),
    Kind(
        finders.rare_word,
        must="never follow “{rare_context}” in training",
        obeys=lambda text, found, y: y not in text.after(found.rare_context),
    ),
    Kind(finders.narrow),
    Kind(finders.wide, must="differ from “{narrow}”", obeys=lambda _, found, y: y != found.narrow),
    Kind(
        finders.lead_in,
        (1, finders.LONGEST_LEAD_IN),
        must="end with a word that neither “{narrow}” nor “{wide}” follows in training",
        obeys=lambda text, found, x: (
            not {found.narrow, found.wide} & set(text.after(last(x)).index)
        ),
    ),
)
#: Each kind by its name, in the order in which they are found.
KINDS = {kind.find.__name__: kind for kind in _REGISTER}


def found_in(text: Text, chosen: Mapping[str, str]) -> Examples:
    """Return every example: those that were `chosen`, and the best that the text has for the rest."""
    examples = Examples()
    for name, kind in KINDS.items():
        if name in chosen:
            value = _checked(text, examples, name, chosen[name])
        else:
            try:
                value = _checked(text, examples, name, kind.find(text, examples))
            except (LookupError, ValueError):
                raise ValueError(
                    f"{text.name} has nothing that could be the example “{name}”. {kind.find.__doc__} "
                    "Give more text, or more varied text, or choose one yourself with --examples."
                ) from None
        setattr(examples, name, value)
    return examples


def _checked(text: Text, examples: Examples, name: str, typed: str) -> str:
    """Return an example as tokens, if it can play its part."""
    kind = KINDS[name]
    known = {*text.words.index, *([UNKNOWN] if name == "sentence" else [])}
    tokens = text.data.train.tokenizer.typed(typed, known)
    value = " ".join(tokens)
    if unknown := [token for token in tokens if token not in known]:
        fault = f"use words that recur in the training text, and “{unknown[0]}” does not"
    elif not min(kind.lengths) <= len(tokens) <= max(kind.lengths):
        sizes = " to ".join(map(str, kind.lengths))
        fault = f"have {sizes} {'token' if sizes == '1' else 'tokens'}, and has {len(tokens)}"
    elif not kind.obeys(text, examples, value):
        fault = kind.must.format_map(vars(examples))
    else:
        return value
    raise ValueError(
        f"The example {name} = “{typed}” must {fault}. Change it, or delete its line to have one found."
    )
