"""A Series over labels that look like numbers, which says so when it is asked for a number."""

from numbers import Real
from typing import Any

import pandas as pd

from ngramlab.data.vocabulary import label


class TextLabelled(pd.Series):
    """Probabilities by label. The labels are text, even those that were given as numbers."""

    def _refuse_number(self, key: Any) -> None:
        keys = key if isinstance(key, list) else [key]
        if keys and all(isinstance(k, Real) and not isinstance(k, bool) for k in keys):
            wanted = list(map(label, keys)) if keys is key else label(key)
            raise KeyError(
                f"Labels are text, even those given as numbers. Write [{wanted!r}], "
                "or ask model.prob(word, context), which takes numbers."
            )

    def __getitem__(self, key: Any) -> Any:
        self._refuse_number(key)
        return super().__getitem__(key)

    def xs(self, key: Any, *args: Any, **options: Any) -> Any:
        """Return one label's value. `.loc` comes this way."""
        self._refuse_number(key)
        return super().xs(key, *args, **options)

    def get(self, key: Any, default: Any = None) -> Any:
        """Return one label's value, or `default`."""
        return super().get(label(key) if isinstance(key, Real) else key, default)
