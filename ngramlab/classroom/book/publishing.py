"""Put a finished book into the teacher's folder, in place of an earlier one and of nothing else."""

import json
from contextlib import suppress
from pathlib import Path

from ngramlab._support.atomic import replacing
from ngramlab.classroom.handout import lessons

_LISTING = ".ngramlab-book.json"  # the files that the last build wrote


def refuse_to_overwrite(folder: Path) -> None:
    """Stop unless a folder is new, holds a book, or holds only hidden files such as .git."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Give the name of a folder for the book.")
    if (folder / _LISTING).is_file() or not any(folder.glob("[!.]*")):
        return
    if any((folder / path.name).exists() for path in lessons()):
        raise ValueError(
            f"{folder} holds lessons, and the book needs a folder of its own. To build it from "
            f"those lessons, run: ngramlab book site --lessons {folder}"
        )
    raise ValueError(f"{folder} holds files that are not a book. Give a new or an empty folder.")


def publish(built: Path, folder: Path) -> None:
    """Copy a book into a folder, and remove the files that only its last edition had."""
    refuse_to_overwrite(folder)
    folder.mkdir(parents=True, exist_ok=True)
    new = _files_in(built)
    old = set()
    with suppress(OSError, ValueError, TypeError):
        old = set(json.loads((folder / _LISTING).read_bytes())) & _files_in(folder)
    _list(old | new, folder)  # so that a build that is interrupted can be repeated
    for name in sorted(new):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(folder / name) as file:
            file.write((built / name).read_bytes())
    for name in old - new:
        (folder / name).unlink()
    _list(new, folder)


def _files_in(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def _list(names: set[str], folder: Path) -> None:
    with replacing(folder / _LISTING) as file:
        file.write(json.dumps(sorted(names), indent=0).encode())
