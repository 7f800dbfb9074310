"""Spare the tests some overhead, in pytest and in every kernel, server and command that it starts.

pytest loads this as its first plugin. Any other Python runs it by itself, because a file of this
name is on its path. `make test-install` and the benchmarks run without it.
"""

import atexit
import gc
import os
import sys

# By default the garbage collector goes through everything imported, again and again, and several
# more times at exit. That is over a tenth of the time.
gc.set_threshold(20_000)
atexit.register(gc.freeze)

# jsonschema would spend two seconds building this package's grammars, for a format that notebooks
# do not have. None makes the import fail, and jsonschema does without.
sys.modules["rfc3987_syntax"] = None

if (folder := os.path.dirname(__file__)) not in (path := os.environ.get("PYTHONPATH", "")):
    os.environ["PYTHONPATH"] = os.pathsep.join([folder, path]) if path else folder
