"""From bytes to text: encodings, and things that are not text."""

import codecs
import re
from typing import NamedTuple

from ngramlab.readers.code_pages import code_page
from ngramlab.readers.files import refuse_kenlm_binary

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    rb"\s*%PDF-": "a PDF file",
    rb"PK\x03\x04": "a zip archive of a kind such as Word, Excel, EPUB or a saved model",
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Word or Excel file",
    rb"\{\\rtf": "an RTF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a": "a 7z, zstd or rar archive",
    rb"PAR1\x15|SQLite format 3\x00": "a database file",
}
_SAMPLE = 100_000  # bytes that are enough to tell what a file is


class NotText(NamedTuple):
    """Why a file cannot be text in any encoding."""

    reason: str


def unicode_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or UTF-16's pattern of zeros, declares."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 40 + 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(
    content: bytes, name: str, encoding: str | None = None, fallback: str | None = None
) -> str:
    """Return the text in `content`. `name` is for messages.

    With no `encoding`, text that is not Unicode is read in `fallback`, or in the code page that
    fits it, with a warning; if none clearly does, that is an error.
    """
    refuse_kenlm_binary(content, name)
    text = decode_if_text(content, name, encoding, fallback)
    if isinstance(text, NotText):
        raise ValueError(text.reason)
    return text


def decode_if_text(
    content: bytes, name: str, encoding: str | None, fallback: str | None = None
) -> str | NotText:
    """Return the same, or else what other kind of file this is."""
    for signature, kind in _NOT_TEXT.items():
        if re.match(signature, content):
            return NotText(f"{name} is {kind}, not text. Save or export it as plain text or CSV.")
    declared = encoding or unicode_encoding(content)
    binary = f"{name} is a binary file, not text. Save or export it as plain text or CSV."
    if declared is None and (zero := content.rstrip(b"\0").find(0)) >= 0:
        line = content.count(b"\n", 0, zero) + 1
        return NotText(f"{binary} (Line {line} holds a zero byte.)")
    try:
        text = content.decode(declared or "utf-8")
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is unknown. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        where = f"Line {line} of {name} is not {declared or 'UTF-8'}"
        if declared or _is_mostly_utf8(content):
            raise ValueError(f"{where}. Mend that line, or give the right encoding.") from None
        text = content.decode(fallback or code_page(content, where), "replace")
    if (
        sum(map(text[:_SAMPLE].count, "\0\1\2\3\4\5\6\16\17\20\21\22"))
        > 2 + len(text[:_SAMPLE]) / 100
    ):
        return NotText(binary)
    # A byte-order mark stands inside files that were joined, and Ctrl-Z ends some old ones.
    return (text.replace("\ufeff", "") if "\ufeff" in text else text).rstrip("\0\x1a")


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken
