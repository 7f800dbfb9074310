"""The library's two warnings, shown at the user's own line."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_PACKAGE = os.path.dirname(__file__) + os.sep


class ReadingWarning(UserWarning):
    """Data was read, but something was left out, had to be inferred, or looks like a slip."""


class SmoothingWarning(UserWarning):
    """A result was reached, but not quite in the way that was asked for."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn, at the nearest line outside the library."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def collected() -> Iterator[list[str]]:
    """Yield a list that, once the block ends, holds each warning of the block once, unshown."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        for category in (ReadingWarning, SmoothingWarning):
            warnings.simplefilter("always", category)
        try:
            yield notes
        finally:
            notes.extend(dict.fromkeys(str(warning.message) for warning in caught))
