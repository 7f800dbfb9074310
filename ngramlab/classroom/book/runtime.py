"""Fetch the Python that runs in the browser, with the user's own npm and pip, and put it in a book."""

import gzip
import hashlib
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from ngramlab._support.atomic import replacing


class _Download(NamedTuple):
    """A file, its SHA-256 checksum, and the command that fetches it into the present folder."""

    name: str
    checksum: str
    command: tuple[str, ...]


_VERSION = "314.0.8"
_PYODIDE = _Download(
    f"pyodide-{_VERSION}.tgz",
    "9a52704e0ae5b07aaacb8e4fed9f1658e8024694a078695ea45ac79dee4cefcb",
    ("npm", "pack", f"pyodide@{_VERSION}"),
)
# NumPy's first wheel for this platform is a release candidate.
_NUMPY = _Download(
    "numpy-2.6.0rc1-cp314-cp314-pyemscripten_2026_0_wasm32.whl",
    "e716de8a724cf127b8a0accf200d13cc1f985021dfa99894085ea60c16755da8",
    (
        *(sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:"),
        *("--platform=pyemscripten_2026_0_wasm32", "--python-version=3.14", "numpy==2.6.0rc1"),
    ),
)
_PARTS = (
    "pyodide.mjs",
    "pyodide.asm.mjs",
    "pyodide.asm.wasm",
    "pyodide-lock.json",
    "python_stdlib.zip",
)
_NOTICE = f"""\
Each .bin file here is an unchanged file of Pyodide {_VERSION} or of NumPy, compressed with gzip.
Pyodide is under the Mozilla Public License 2.0, and its source is at https://github.com/pyodide/pyodide.
It includes CPython, which is under the PSF License. NumPy's wheel holds its own licences.
"""
_SECONDS_TO_FETCH = 300


class Unavailable(Exception):
    """Pyodide or NumPy could not be fetched. The message says why, and what to do."""


def python_files() -> dict[str, bytes]:
    """Return the files of Pyodide and NumPy by name, from the user's cache if they are there."""
    with tarfile.open(_cached(_PYODIDE)) as archive:
        opened = {name: archive.extractfile(f"package/{name}") for name in _PARTS}
        files = {name: file.read() for name, file in opened.items() if file}
    return files | {_NUMPY.name: _cached(_NUMPY).read_bytes()}


def write_python(files: dict[str, bytes], static: Path) -> dict[str, Any]:
    """Write those files among a book's static ones, and return what the worker must know of them.

    The worker unpacks them itself, so a host need neither compress them nor know their types.
    """
    folder = static / f"python-{_VERSION}"
    folder.mkdir()
    (folder / "NOTICE.txt").write_text(_NOTICE, "utf-8")
    sizes = {
        name: (folder / f"{name}.bin").write_bytes(gzip.compress(content, 6, mtime=0))
        for name, content in files.items()
    }
    return {"folder": folder.name, "sizes": sizes, "numpy": _NUMPY.name}


def _cached(download: _Download) -> Path:
    target = platformdirs.user_cache_path("ngramlab") / download.name
    if _is_whole(target, download):
        return target
    with tempfile.TemporaryDirectory() as folder:
        fault = _fetch(download, Path(folder))
        if fault:
            raise Unavailable(
                f"{download.name} could not be fetched: {fault}. Put that right, or copy the file "
                f"into {target.parent}, and build the book again."
            )
        target.parent.mkdir(parents=True, exist_ok=True)
        with replacing(target) as file:
            file.write(Path(folder, download.name).read_bytes())
    return target


def _fetch(download: _Download, folder: Path) -> str:
    """Fetch a file into a folder, and return what went wrong, or nothing."""
    program, *arguments = download.command
    if os.environ.get("NGRAMLAB_OFFLINE") == "1":
        return "NGRAMLAB_OFFLINE is set"
    if (found := shutil.which(program)) is None:
        return f"{program}, which comes with Node.js, is not installed"
    print(f"Fetching {download.name}.", flush=True)
    try:
        result = subprocess.run(
            [found, *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=_SECONDS_TO_FETCH,
        )
    except subprocess.TimeoutExpired:
        return f"it had not come after {_SECONDS_TO_FETCH} seconds"
    if result.returncode != 0:
        first_line = result.stderr.strip().partition("\n")[0]
        return f"{Path(program).stem} said “{first_line:.200}”"
    return "" if _is_whole(folder / download.name, download) else "its checksum is wrong"


def _is_whole(path: Path, download: _Download) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == download.checksum
