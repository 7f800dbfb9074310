"""Recognise files that are not plain sentences. None is parsed: a pattern picks out their text."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ngramlab.data.prose import split_lines

TREEBANK = "a treebank"

_LINES = 2000  # enough to tell what a file is
_TIME = r"\d\d?:\d\d"
_STAMP = rf"\W{{0,2}}(?:\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}[\WT]+|\w{{3}} +\d+ ){_TIME}"
_AFTER_STAMP = r"^(?:\w{3} +(?=\d))?(?:[\W\d]|(?<=\d)[TZ]|[AP]M\b)+(?:[^:>]{1,30}[:>] )?(.+)"
_TAG = r"<(?!/?s>|unk>|UNK>)"
_SURE_TAG = r"(?:/\w[\w:-]*|[A-Za-z][\w:-]*\s[^<>]*=[^<>]*|br ?/?)"  # not a token such as <num>


class Kind(NamedTuple):
    """A kind of file, known by the share of its lines that `mark` matches."""

    name: str
    mark: str
    share: float
    pattern: str | None  # what usually picks out its text

    def advice(self, file: str) -> str:
        """Return what the file looks like, and what to do about it."""
        if self.pattern is None:
            return f"{file} looks like {self.name}, not text to learn from. Open it with read_arpa."
        return (
            f"{file} looks like {self.name}, and all of it is being read as words. To pick out any "
            f"text, give a regular expression, such as pattern=r'{self.pattern}'. "
            "To keep everything, give pattern='.+'."
        )


_KINDS = (
    Kind("an ARPA model", r"\\data\\\s*$", 0, None),
    Kind("subtitles", rf"\s*{_TIME}[:.,\d]* +--> ", 0.15, r"(?:^|>)(?!\s*\d+(?:$|:\d\d)|WEBVTT)([^<>]+)"),
    Kind(TREEBANK, r"\d+(?:[-.]\d+)?(?:\t[^\t]*){9}$", 0.5, r"^# text = (.+)"),
    Kind("bracketed trees", r"[\s(]*\([A-Z][-A-Z$=\d]* [^\s]", 0.5, r"([^\s()]+)\)"),
    Kind("a chat or a log", rf"{_STAMP}|[\[(]{_TIME}|{_TIME}\S* <", 0.5, _AFTER_STAMP),
    Kind("markup", rf".*?{_TAG}{_SURE_TAG}>|\s*{_TAG}[A-Za-z!?][^<>]*>\s*$", 0.4, r"(?:^|>)([^<>]+)"),
    Kind("numbers or times", r"[\W\d_TZe]*\d[\W\d_TZe]*$", 0.6, r"[^\W\d].*"),
)  # fmt: skip

_HEADER = re.compile(
    r"^\*\*\* ?START OF (?:THE|THIS) PROJECT GUTENBERG[^*]{0,300}\*\*\*.*", re.M | re.I
)
_LICENCE = re.compile(
    r"^(?:\*\*\* ?END OF (?:THE|THIS) |End of (?:the |this )?)PROJECT GUTENBERG", re.M | re.I
)


def sample_lines(text: str) -> list[str]:
    """Return some lines of `text`: all if they are few, or else runs from its start, middle and end."""
    size = 40 * _LINES
    if len(text) <= 3 * size:
        return split_lines(text)
    starts = (0, len(text) // 2, len(text) - size)
    runs = [split_lines(text[start : start + size]) for start in starts]
    return [line for i, run in enumerate(runs) for line in [*(run[i > 0 : -1] or run), ""]]


def kind_of(lines: Sequence[str]) -> Kind | None:
    """Return what these lines are, if they are mostly something other than sentences."""
    filled = [line[:400] for line in lines if line.strip()]
    filled = filled[:50] + filled[50 :: 1 + len(filled) // 150]
    for kind in _KINDS:
        if sum(map(bool, map(re.compile(kind.mark).match, filled))) > kind.share * len(filled):
            return kind
    return None


def without_wrapper(text: str) -> str:
    """Return a book without Project Gutenberg's header and licence; any other text as it is."""
    header = _HEADER.search(text, 0, 50_000) if "***" in text[:50_000] else None
    if header is None:
        return text
    licence = _LICENCE.search(text, header.end())
    return text[header.end() : licence.start() if licence else None]
