"""From a file as someone saved it to text: compression, encodings and things that are not text."""

import codecs
import gzip
import zlib
from pathlib import Path

from ngramlab._atomic import PathLike
from ngramlab._checks import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> bytes:
    """Return the content of a file, unpacked if it is gzip."""
    source = Path(path).expanduser()
    try:
        with source.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            content = (gzip.GzipFile(fileobj=file) if packed else file).read(MAX_FILE_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise ValueError(f"{path} is a damaged gzip file. Fetch or pack it again.") from None
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(f"{path} holds more than {MAX_FILE_BYTES:,} bytes. Use a part of it.")
    return content


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """Return the text in `content`. `name` is for messages."""
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), "utf-8")
    try:
        return content.decode(encoding or marked).removeprefix("\ufeff")
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is unknown. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"Line {line} of {name} is not {encoding or marked}. Give its encoding, "
            "such as encoding='cp1252'."
        ) from None
