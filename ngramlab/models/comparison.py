"""Several models on the same data, in one table."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping

import numpy as np

from ngramlab._arrays import FloatArray
from ngramlab._pandas import pd
from ngramlab._work import parallel_map
from ngramlab.data.corpus import Corpus
from ngramlab.data.pairs import Data, Pairs, as_data
from ngramlab.data.symbols import Symbols
from ngramlab.models.base import Model, SmoothingWarning


def compare(
    models: Iterable[Model] | Mapping[str, Model],
    train: Data | None,
    test: Data,
    *,
    vocabulary: Iterable[object] | None = None,
    valid: Data | None = None,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Fit a copy of each model on `train` over one vocabulary, and score it on `test`.

    With `train=None` the models are scored as they were fitted, with a warning if their
    vocabularies differ. A mapping gives the models names.

    The table has a row for each model: `cross_entropy` in nats a token, `perplexity`, its 95%
    interval from `low` to `high` (sentences taken as independent), the `unknown_share` of the
    test tokens, `perplexity_known` without those, and a `note`. Scores that do not sum to one have
    no perplexity.

    >>> from ngramlab import AddK, WittenBell
    >>> table = compare([AddK(2), WittenBell(2)], ["red fox", "red hen"], ["red owl"])
    >>> table[["model", "perplexity", "unknown_share"]].round(2)
                     model  perplexity  unknown_share
    0        AddK(order=2)        4.33           0.33
    1  WittenBell(order=2)        4.90           0.33
    """
    named = _named(models)
    test = as_data(test)
    if train is not None:
        train = as_data(train)
        valid = None if valid is None else as_data(valid)
        vocabulary = Symbols.of(train, vocabulary).vocabulary
    elif vocabulary is not None or valid is not None:
        raise ValueError(
            "vocabulary and valid are for fitting. Pass train as well, or leave them out."
        )
    elif len({frozenset(model.vocabulary) for _, model in named}) > 1:
        warnings.warn(
            "These models have different vocabularies, so their perplexities cannot be ranked: "
            "a smaller vocabulary is an easier task. Pass train= to refit them on one.",
            SmoothingWarning,
            stacklevel=2,
        )

    def row(item: tuple[str, Model]) -> dict[str, object]:
        name, model = item
        if train is not None:
            model = model.clone().fit(train, vocabulary, valid=valid)
        return {"model": name, "order": model.order, **_scores(model, test)}

    return pd.DataFrame(parallel_map(row, named, "Comparing models", n_jobs))


def mean_and_margin(values: FloatArray, data: Corpus | Pairs) -> tuple[float, float]:
    """Return the mean of a value given for each token, and the half-width of its 95% interval.

    Tokens in a sentence are not independent, so the error is estimated from whole sentences.
    """
    mean = data.mean(values)
    copies = np.ones(len(data)) if data.repeats is None else data.repeats
    if (size := copies.sum()) < 2 or not np.isfinite(mean):
        return mean, np.nan
    weights = np.ones(len(values)) if data.token_weights is None else data.token_weights
    item = np.repeat(np.arange(len(data)), data.tokens_per_item)
    residuals = np.bincount(
        item, weights * np.where(weights > 0, values - mean, 0)
    )  # of all copies
    variance = (residuals**2 / np.maximum(copies, 1)).sum() * size / (size - 1)
    return mean, float(1.96 * np.sqrt(variance) / weights.sum())


def _named(models: Iterable[Model] | Mapping[str, Model]) -> list[tuple[str, Model]]:
    if isinstance(models, Mapping):
        named = [(str(name), model) for name, model in models.items()]
    else:
        named = [
            (repr(model), model) for model in (models if isinstance(models, Iterable) else [models])
        ]
    if not named or not all(isinstance(model, Model) for _, model in named):
        raise ValueError("models must be one or more models, such as [KneserNey(order=3)].")
    return named


def _scores(model: Model, test: Corpus | Pairs) -> dict[str, object]:
    surprise = -model.log_probs(test)
    mean, margin = mean_and_margin(surprise, test)
    unknown = model._is_unknown(test)
    known = 1 - test.mean(unknown)
    on_known = test.mean(np.where(unknown, 0, surprise)) / known if known else np.nan
    perplexity, low, high, perplexity_known = np.exp([mean, mean - margin, mean + margin, on_known])
    note = ""
    if not model.normalised:
        perplexity = low = high = perplexity_known = np.nan
        note = "no perplexity: scores do not sum to one"
    elif np.isinf(mean):
        note = f"zero probability for {np.isinf(surprise).mean():.0%} of tokens"
    return {
        "cross_entropy": mean,
        "perplexity": perplexity,
        "low": low,
        "high": high,
        "unknown_share": 1 - known,
        "perplexity_known": perplexity_known,
        "note": note,
    }
