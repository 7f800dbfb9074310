"""A pytest plugin that spares the tests some overhead. It is loaded first, before nbval."""

import gc
import sys

# By default the garbage collector goes through everything imported, again and again.
ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000
gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)

# jsonschema would spend two seconds building this package's grammars, for a format that notebooks
# do not have. None makes the import fail, and jsonschema does without.
sys.modules["rfc3987_syntax"] = None
