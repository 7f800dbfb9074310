"""Prose as people write it: where its sentences end, and how its lines are wrapped."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, pairwise
from typing import Any

# Scripts written without spaces, as the inside of a character class.
UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
# One of their characters, or of the full-width punctuation that goes with them.
TIGHT = rf"[{UNSPACED}\u3001-\u303f\u30fb\u30fc\uff01-\uff65]"

_TITLES = "Mr|Mrs|Ms|Messrs|Dr|Prof|St|Gen|Col|Capt|Lt|Sgt|Gov|Sen|Rep|Hon|Rev|Jr|Sr|Mme|Mlle|vs"
_CLOSERS = r"[\"'\p{Pe}\p{Pf}]*(?:\s»(?!\w))?+"  # French leaves a space before its closing quote
_OTHER_STOPS = rf"[\p{{Sentence_Terminal}}--[.!?．]]+{_CLOSERS}"
_END = (
    rf"(?<!\b(?:{_TITLES}|\p{{Lu}}|e\.g|i\.e)|\.\.)\.++{_CLOSERS}(?=\s+[^\s\p{{Ll}}\d])"
    rf"|(?<![!?…])[!?…]++{_CLOSERS}(?=\s+[^\s\p{{Ll}}])|{_OTHER_STOPS}"
)
# With no capitals to go by, every stop counts but those of titles, initials and "p.m.".
_END_IN_LOWER_CASE = (
    rf"(?<!(?:^|[\s.(])(?:{_TITLES.lower()}|etc|[a-z]) ?|\.\.)\.++{_CLOSERS}(?=\s)"
    rf"|(?<![!?…])[!?…]++{_CLOSERS}(?=\s)|{_OTHER_STOPS}"
)
_FINISHED = rf"[\p{{Sentence_Terminal}}…]{_CLOSERS}\s*$"


@cache
def pattern(source: str) -> Any:
    """Return a regular expression that may name Unicode's scripts and properties."""
    import regex

    return regex.compile(source, regex.VERSION1)


def split_lines(text: str) -> list[str]:
    """Return the lines of `text`. Only CR and LF end one: a form feed and the like are white space."""
    return with_newlines(text).removesuffix("\n").split("\n")


def with_newlines(text: str) -> str:
    """Return `text` with every line end as LF."""
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def sentences(text: str) -> list[str]:
    """Return the sentences of prose, whose paragraphs end at blank lines.

    A full stop ends one unless it follows a title or an initial, or comes before a small letter
    or a digit. In a text that does not start its sentences with capitals, small letters may follow.

    >>> sentences("Mr. J. Fox ran. Did he?  Yes.")
    ['Mr. J. Fox ran.', 'Did he?', 'Yes.']
    >>> sentences("mr. fox ran. did he?")
    ['mr. fox ran.', 'did he?']
    """
    stops = pattern(_END_IN_LOWER_CASE if _lacks_capitals(text[:100_000]) else _END).finditer
    found = []
    for paragraph in paragraphs(split_lines(text)):
        ends = [match.end() for match in stops(paragraph)]
        found += [paragraph[a:b].strip() for a, b in zip([0, *ends], [*ends, None], strict=True)]
    return list(filter(None, found))


def _lacks_capitals(text: str) -> bool:
    openers = pattern(rf"(?:^\W*|[.!?]{_CLOSERS}\s+\W?)(?!I\b)([\p{{Ll}}\p{{Lu}}])").findall(text)
    small = sum(map(str.islower, openers))
    return small > 10 * (len(openers) - small)


def is_finished(text: str) -> bool:
    """Return whether `text` ends as a sentence does.

    >>> is_finished('"It rained."'), is_finished("It was Mr.")
    (True, False)
    """
    tail = text[-40:]
    return bool(pattern(_FINISHED).search(tail)) and sentences(f"A {tail.strip()} A")[-1] == "A"


def paragraphs(lines: Iterable[str]) -> Iterator[str]:
    """Yield each run of lines that are not blank, as one line.

    >>> list(paragraphs(["It was", "late.", "", "河边", "散步。"]))
    ['It was late.', '河边散步。']
    """
    run: list[str] = []
    for line in chain(map(str.strip, lines), [""]):
        if line:
            run.append(line if not run or _meet(run[-1], line) else f" {line}")
        elif run:
            yield "".join(run)
            run = []


def _meet(before: str, after: str) -> bool:
    """Return whether a line break between these stands for no space."""
    edge = before[-1] + after[0]
    return not edge.isascii() and bool(pattern(rf"{TIGHT}.|.{TIGHT}").match(edge))


def is_wrapped(lines: Sequence[str]) -> bool:
    """Return whether these lines are prose that was broken at a margin, in mid-sentence."""
    stripped = [line.rstrip() for line in lines]
    broken = [(line, after.lstrip()) for line, after in pairwise(stripped) if line and after]
    if len(broken) < 2:
        return False
    margin = sorted(len(line) for line, _ in broken)[len(broken) * 9 // 10]
    cut = [
        after
        for line, after in broken
        if 0.72 * margin <= len(line) <= 1.2 * margin and not pattern(_FINISHED).search(line[-6:])
    ]
    # Verse begins each line with a capital, and tokenised text has no stop attached to a word.
    if len(cut) < 0.6 * len(broken):
        return False
    runs_on = sum(not after[0].isupper() or after.isupper() for after in cut)
    inner_stop = pattern(rf"\w\w[.!?]{_CLOSERS} +\S|\w{_OTHER_STOPS} ?\w")
    stops = sum(bool(inner_stop.search(line)) for line, _ in broken)
    return 2 * runs_on >= len(cut) and 20 * stops >= len(broken)


def single_spaced(text: str) -> str:
    """Return wrapped prose without a blank line after every line, as pasting can leave it."""
    lines = split_lines(text[:40_000])
    if any(a.strip() and b.strip() for a, b in pairwise(lines)):
        return text
    filled = [line for line in lines if line.strip()]
    return (
        with_newlines(text).replace("\n\n", "\n")
        if len(filled) > 9 and is_wrapped(filled)
        else text
    )
