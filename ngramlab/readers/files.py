"""From a file as someone saved it to text: compression, encodings and things that are not text."""

import codecs
import gzip
import io
import os
import re
import warnings
import zlib
from pathlib import Path
from typing import BinaryIO

from ngramlab._atomic import PathLike
from ngramlab._checks import MAX_FILE_BYTES

Source = PathLike | BinaryIO

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    rb"\s*%PDF-": "a PDF file",
    rb"PK\x03\x04": "a zip archive, such as a Word, Excel or OpenDocument file",
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Word or Excel file",
    rb"\{\\rtf": "an RTF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a": "an archive that is not gzip",
    rb"PAR1\x15|SQLite format 3\x00": "a database file",
}
_CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
    "cp932", "cp949", "cp950", "gb18030", "koi8_r", "mac_roman", "cp850",
)  # fmt: skip
_SAMPLE = 100_000  # bytes that are enough to tell what a file is
_CHUNK = 1 << 22


class ReadingWarning(UserWarning):
    """A file was read, but something was left out or had to be inferred."""


def name_of(source: Source) -> str:
    """Return what messages call a path or an open file."""
    return str(getattr(source, "name", "the file") if hasattr(source, "read") else source)


def read_bytes(source: Source) -> bytes:
    """Return the content of a path or an open binary file, unpacked if it is gzip."""
    name = name_of(source)
    try:
        if hasattr(source, "read"):
            content = source.read(MAX_FILE_BYTES + 1)
            content = content.encode() if isinstance(content, str) else content
            _check_size(len(content), name)
        elif isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            _check_size(path.stat().st_size, name)
            with path.open("rb") as file:
                return read_bytes(file)
        else:
            raise ValueError(f"Expected the name of a file, not a {type(source).__name__}.")
        if not content.startswith(b"\x1f\x8b"):
            return content
        size = 0
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
            while chunk := packed.read(_CHUNK):  # measured first, and kept only if it fits
                _check_size(size := size + len(chunk), name)
        return gzip.decompress(content)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise ValueError(f"{name} is a damaged gzip file. Fetch or pack it again.") from None
    except OSError as error:
        raise ValueError(f"Cannot read {name:.200}: {error.strerror}. Check the name.") from None


def _check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"{name} holds more than the limit of {MAX_FILE_BYTES // 10**6:,} MB, once unpacked. "
            "Use a part of it."
        )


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
    for signature, kind in _NOT_TEXT.items():
        if re.match(signature, content):
            raise ValueError(f"{name} is {kind}, not text. Save or export it as plain text or CSV.")
    declared = encoding or unicode_encoding(content)
    binary = f"{name} is a binary file, not text. Save or export it as plain text or CSV."
    if declared is None and (zero := content.rstrip(b"\0").find(0)) >= 0:
        line = content.count(b"\n", 0, zero) + 1
        raise ValueError(f"{binary} (Line {line} holds a zero byte.)")
    try:
        text = content.decode(declared or "utf-8")
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is unknown. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        where = f"Line {line} of {name} is not {declared or 'UTF-8'}"
        if declared or _is_mostly_utf8(content):
            raise ValueError(f"{where}. Mend that line, or give the right encoding.") from None
        text = content.decode(fallback or _code_page(content, where), "replace")
    if (
        sum(map(text[:_SAMPLE].count, "\0\1\2\3\4\5\6\16\17\20\21\22"))
        > 2 + len(text[:_SAMPLE]) / 100
    ):
        raise ValueError(binary)
    # A byte-order mark stands inside files that were joined, and Ctrl-Z ends some old ones.
    return text.replace("\ufeff", "").rstrip("\0\x1a")


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def _code_page(content: bytes, where: str) -> str:
    """Return the code page that fits the lines with accents, and say so."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE]
    if _looks_western(sample):
        page = "cp1252"
    else:
        matches = list(from_bytes(sample, cp_isolation=list(_CODE_PAGES)))
        clear = matches and (matches[0].coherence > 0.3 or matches[0].multi_byte_usage > 0.2)
        if not clear or "\ufffd" in content.decode(matches[0].encoding, "replace"):
            guesses = " or ".join(repr(match.encoding) for match in matches[:3]) or "'cp1252'"
            raise ValueError(
                f"{where}, and its code page is not clear. Save it as UTF-8, or give its "
                f"encoding, perhaps {guesses}."
            )
        page = matches[0].encoding
    example = next(
        word
        for word in re.split(r"[ \t\n,;]", sample.decode(page, "replace"))
        if not word.isascii()
    )
    warnings.warn(
        f"{where}, so the file was read as {page}, which gives {example[:40]!r}. "
        "If that looks wrong, give the encoding.",
        ReadingWarning,
        stacklevel=4,
    )
    return page


def _looks_western(sample: bytes) -> bool:
    """Return whether cp1252 gives words of Western Europe: few accents, and no signs among letters."""
    text = sample.decode("cp1252", "replace")
    odd = (
        r"\ufffd|[^\0-\x7f]{4}|[a-z][À-ÖØ-ÞŠŒŽ]|[a-zà-ÿ][\x80-\x9f¡-¬¯-³µ¶¸-º¼-¿‚ƒ„†‡ˆ‰‹˜›][a-zà-ÿ]"
    )
    accents = len(re.findall("[À-ÿ]", text))
    return not re.search(odd, text) and accents <= 2 + len(re.findall("[A-Za-z]", text))
