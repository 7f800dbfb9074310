"""Runs inside a lesson's kernel: share the slow fits between the runs of the lessons.

A lesson's main run fits everything itself, and keeps what was slow. The copies from earlier
releases, the lesson with changed numbers and the run on ipywidgets 7.7 take a kept model whenever
the library, the settings and the data are the same, byte for byte. JupyterLab's run takes none.
"""

import hashlib
import pickle
import shutil
import time
from functools import wraps
from pathlib import Path

from ngramlab import Model
from ngramlab._support.atomic import replacing
from ngramlab.classroom.book.runs import library_digest

FITS = Path(__file__).parents[1] / "build" / "fits"
SLOW = 0.4  # seconds


def name_of(call):
    """Return a name for a call, or None if it holds code that the lesson itself defines."""
    try:
        pickled = pickle.dumps(call, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError, TypeError):
        return None
    # A pickle holds the name of a function or a class, and not what it does.
    return None if b"__main__" in pickled else hashlib.sha256(pickled).hexdigest()


def sharing(fit, folder, may_take):
    """Return `fit`, changed to keep slow fits in a folder, and perhaps to take them from it."""

    @wraps(fit)
    def shared_fit(model, *arguments, **named):
        if (name := name_of((model, arguments, named))) is None:
            return fit(model, *arguments, **named)
        if may_take and (folder / name).exists():
            vars(model).update(pickle.loads((folder / name).read_bytes()))
            return model
        start = time.process_time()
        fit(model, *arguments, **named)
        if time.process_time() - start > SLOW:
            with replacing(folder / name) as file:
                pickle.dump(vars(model), file, pickle.HIGHEST_PROTOCOL)
        return model

    return shared_fit


def share(may_take):
    """Make every model in this process share its fits, and drop those of any other library."""
    folder = FITS / library_digest().hex()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    for stale in set(FITS.iterdir()) - {folder}:
        shutil.rmtree(stale, ignore_errors=True)
    Model.fit = sharing(Model.fit, folder, may_take)


def cell_that_shares(may_take):
    """Return the source of a cell to run before a lesson."""
    return f"__import__('runpy').run_path({__file__!r})['share'](may_take={may_take})"
