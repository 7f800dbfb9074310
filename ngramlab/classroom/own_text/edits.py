"""Changes to a lesson's cells, each of which finds its place by the words that it replaces."""

import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ngramlab.views.display.claims import finding

#: In a passage to replace, this stands for whatever lies between its beginning and its end.
GAP = "[…]"


@dataclass
class Edits:
    """What is to change in some cells. It holds only lists, so that it can leave a kernel as JSON.

    Every change is made to the original cells at once, so nothing that a teacher's text brings in
    is ever taken for something to replace.
    """

    passages: list[tuple[str, str]] = field(default_factory=list)
    swaps: list[tuple[str, str]] = field(default_factory=list)
    #: For each statement that does not hold: what the lesson says in its place, and why.
    failures: list[tuple[str, str]] = field(default_factory=list)

    def rewrite(self, old: str, new: str) -> None:
        """Replace a passage that occurs exactly once. Its line breaks need not be given."""
        self.passages.append((old, new))

    def swap(self, words: Mapping[str, str]) -> None:
        """Replace some words wherever they occur, outside the passages that are rewritten."""
        self.swaps += words.items()

    def expect(
        self, old: str, holds: Any, *, otherwise: str, then: str | None = None, why: str = ""
    ) -> None:
        """Keep a statement if it holds, or replace it by `then`. If it fails, say what is so instead."""
        if not holds:
            self.rewrite(old, otherwise)
            self.failures.append((otherwise, why))
        elif then is not None:
            self.rewrite(old, then)

    def title(self, old: str, holds: Any) -> None:
        """Have a slide's title say so if its finding does not hold."""
        self.rewrite(old, finding(old, holds))

    def applied(self, sources: Sequence[str]) -> list[str]:
        """Return the cells' sources after these changes."""
        spans: list[list[tuple[int, int, str]]] = [[] for _ in sources]
        for old, new in self.passages:
            cell, match = place_of(old, sources)
            if _overlaps(match, spans[cell]):
                raise LookupError(f"Two changes overlap at {old!r}.")
            spans[cell].append((*match.span(), new))
        for old, new in self.swaps:
            for source, taken in zip(sources, spans, strict=True):
                free = [m for m in _pattern(old).finditer(source) if not _overlaps(m, taken)]
                taken += [(*match.span(), new) for match in free]
        return [_spliced(source, taken) for source, taken in zip(sources, spans, strict=True)]


def place_of(passage: str, sources: Sequence[str]) -> tuple[int, re.Match[str]]:
    """Return the one cell that holds a passage, and where in it."""
    pattern = _pattern(passage)
    places = [(i, match) for i, source in enumerate(sources) for match in pattern.finditer(source)]
    if len(places) != 1:
        raise LookupError(f"The lesson should hold {passage!r} once, not {len(places)} times.")
    return places[0]


def _pattern(passage: str) -> re.Pattern[str]:
    pieces = (r"\s+".join(map(re.escape, piece.split())) for piece in passage.split(GAP))
    return re.compile(".*?".join(pieces), re.DOTALL)


def _overlaps(match: re.Match[str], spans: list[tuple[int, int, str]]) -> bool:
    return any(start < match.end() and match.start() < end for start, end, _ in spans)


def _spliced(source: str, spans: list[tuple[int, int, str]]) -> str:
    for start, end, new in sorted(spans, reverse=True):
        source = source[:start] + new + source[end:]
    return source


def literal(value: str | Sequence[str]) -> str:
    """Return a text, or a list of texts, as Python code in the lessons' style."""
    if not isinstance(value, str):
        return f"[{', '.join(map(literal, value))}]"
    return repr(value) if '"' in value else f'"{repr(value)[1:-1]}"'


def escaped(text: str) -> str:
    """Return a user's text so that neither Markdown, HTML nor MathJax reads anything into it."""
    coded = re.sub(r"[][*_`|~{}$\\]", lambda sign: f"&#{ord(sign[0])};", html.escape(text, False))
    # MathJax does not look across the edge of an element.
    return re.sub("&#(36|92);", r"<span>\g<0></span>", " ".join(coded.split()))


def italic(text: str) -> str:
    """Return a user's text as the lessons write an example."""
    return f"*{escaped(text)}*"


def quoted(statement: str, sources: Sequence[str]) -> str:
    """Return the whole sentences around a rewritten statement, as a terminal should show them."""
    before, _, after = next(s for s in sources if statement in s).partition(statement)
    beginning = re.split(r"[.?:]\**\s+|\n\n|(?:^|\n)- ", before)[-1]
    end = "" if statement.endswith(".") else re.split(r"(?<=[.?])\s|\n\n", after)[0]
    markdown = " ".join((beginning.removeprefix("- ") + statement + end).replace("**", "").split())
    plain = re.sub(r"\*([^*]+)\*", r"“\1”", markdown)
    return html.unescape(re.sub(r"</?span>|\$", "", plain))


def percent(share: float) -> str:
    """Return a share as a percentage, with a decimal if it is nearly none or nearly all."""
    return f"{share:.1%}" if share < 0.02 or 0.995 <= share < 1 else f"{share:.0%}"


def times(count: int) -> str:
    """Return how often something happens, in words."""
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def gain(before: float, after: float) -> str:
    """Return how much lower one perplexity is than another."""
    return percent(1 - after / before)


def against(first: float, second: float) -> str:
    """Return two perplexities side by side, with enough digits to tell them apart."""
    digits = next((n for n in (1, 2) if abs(first - second) >= 2 / 10**n), 3)
    return f"{first:,.{digits}f} against {second:,.{digits}f}"
