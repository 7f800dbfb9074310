"""Products of experts on Penn Treebank."""

import numpy as np
import pandas as pd

from ngramlab._support.work import progress
from ngramlab.data.corpus import Corpus
from ngramlab.data.vocabulary import END, START, UNKNOWN
from ngramlab.datasets import Splits, penn_treebank
from ngramlab.experiments.gated_product import GatedProduct
from ngramlab.experiments.penn_treebank import BEST_VIEWS
from ngramlab.models.base import Model
from ngramlab.models.classical.add_k import AddK
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.models.low_rank.blend.model import ViewBlend
from ngramlab.models.low_rank.partial.model import PartialLowRank
from ngramlab.models.memory.cache import Cache
from ngramlab.models.mixture import mix
from ngramlab.models.product import log_linear


def basic_experts(text: Corpus, order: int, rank: int = 32, seed: int = 0) -> list[Model]:
    """Fit a low-rank bigram model from each word of the context, nearest first, and a unigram model."""
    views = [[(f"w{back}", rank)] for back in range(1, order)]
    experts = [ViewBlend(order, view, seed=seed).fit(text) for view in views]
    return [*experts, AddK(1).fit(text)]


def penn_treebank_products(tokens: int = 1_000_000, rank: int = 32, seed: int = 0) -> pd.DataFrame:
    """Score two 5-gram models alone, mixed with five experts, and multiplied by the same five.

    The experts are a bigram model from each of the last four words, and the unigram model.
    This is slow. ``recorded("penn_treebank_products")`` holds the result.

    Parameters
    ----------
    tokens : int, default=1000000
        The most tokens to use from each part of the corpus. The default uses all of them.
    rank : int, default=32
        The rank of the bigram models.
    seed : int, default=0
        The random seed.

    Returns
    -------
    pandas.DataFrame
        The `test` perplexity of each `model` in each `form`, and the `weights` that were fitted on
        the validation text: the model's, then those of 1 to 4 words back, then the unigram's.

    Examples
    --------
    >>> from ngramlab import experiments
    >>> experiments.recorded("penn_treebank_products")["form"].unique().tolist()
    ['alone', 'mixture', 'product']
    """
    data = penn_treebank().head(tokens)
    experts = basic_experts(data.train, 5, rank, seed)
    models = {"Kneser-Ney": KneserNey(5), "Partial Low-Rank": PartialLowRank(5, seed=seed)}
    rows: list[tuple[str, str, float, object]] = []
    for name, model in progress(list(models.items()), "Models"):
        rows.append((name, "alone", model.fit(data.train).perplexity(data.test), []))
        for form, combine in (("mixture", mix), ("product", log_linear)):
            combined = combine([model, *experts], valid=data.valid)
            rows.append((name, form, combined.perplexity(data.test), combined.weights_.round(2)))
    return pd.DataFrame(rows, columns=["model", "form", "test", "weights"])


def best_products(data: Splits, views: int, rank: int, seed: int) -> dict[tuple[str, str], Model]:
    """Fit the blend's product and a `Cache` of it, each within the window and with memory.

    The product's weights are fitted on two thirds of the validation text. The cache's gate gets
    the rest, since it would trust the product too much on text that the product was fitted on.
    """
    blend = ViewBlend(5, BEST_VIEWS[:views], seed=seed).fit(data.train, valid=data.valid)
    first, rest = map(
        data.valid.take, np.split(np.arange(len(data.valid)), [len(data.valid) * 2 // 3])
    )
    product = GatedProduct(blend, rank, seed).fit(data.train, valid=first)
    models: dict[tuple[str, str], Model] = {}
    for reach, model in (("window", product.within_window()), ("memory", product)):
        cache = Cache(model, seed=seed, window=reach == "window", refit=False)
        models[reach, "product"] = model
        models[reach, "product under a Cache"] = cache.fit(data.train, valid=rest)
    return models


def best_product(seed: int = 0, *, window: bool = False) -> Model:
    """Fit our best model of Penn Treebank: `best_penn_treebank` times many experts, in a `Cache`.

    This takes about five minutes, and 4.5 GB of memory. The model scores some 500 tokens a second,
    and cannot be saved.

    Parameters
    ----------
    seed : int, default=0
        The random seed.
    window : bool, default=False
        If true, the model sees only the last four words, as a 5-gram model does.

    Returns
    -------
    Model
        The fitted model.

    Examples
    --------
    >>> from ngramlab import experiments
    >>> model = experiments.best_product()  # doctest: +SKIP
    """
    models = best_products(penn_treebank(), len(BEST_VIEWS), 32, seed)
    return models["window" if window else "memory", "product under a Cache"]


def penn_treebank_best_products(
    tokens: int = 1_000_000, views: int = 12, rank: int = 32, seed: int = 0
) -> pd.DataFrame:
    """Score `best_product`, with and without its `Cache`, within the window and with memory.

    This is slow. ``recorded("penn_treebank_best_products")`` holds the result.

    Parameters
    ----------
    tokens : int, default=1000000
        The most tokens to use from each part of the corpus. The default uses all of them.
    views : int, default=12
        How many of `BEST_VIEWS` are blended.
    rank : int, default=32
        The rank of the low-rank experts.
    seed : int, default=0
        The random seed.

    Returns
    -------
    pandas.DataFrame
        The `test` perplexity of each `model` at each `reach`. `is_sound` says whether, at places in
        the test text, its distribution summed to one and gave the next word the probability that
        was scored, when it was shown only the words before.

    Examples
    --------
    >>> from ngramlab import experiments
    >>> experiments.recorded("penn_treebank_best_products")["reach"].tolist()
    ['window', 'window', 'memory', 'memory']
    """
    data = penn_treebank().head(tokens)
    rows = []
    for (reach, name), model in best_products(data, views, rank, seed).items():
        logs = model.log_probs(data.test)
        is_sound = _is_sound(model, data.test, logs, reach == "window")
        rows.append((reach, name, np.exp(-logs.mean()), is_sound))
    return pd.DataFrame(rows, columns=["reach", "model", "test", "is_sound"])


def _is_sound(model: Model, text: Corpus, logs: np.ndarray, window: bool) -> bool:
    """Return whether a text's scores `logs` come from distributions that saw only earlier words."""
    marked = [token for sentence in text for token in (START, *sentence, END)]
    places = [place for place, token in enumerate(marked) if token != START]
    for t in np.linspace(0, min(len(places), 3000) - 1, 20, dtype=int):
        history = marked[: places[t]]
        probs = model.distribution(history[-4:] if window else history)
        next_word = probs.get(marked[places[t]], probs[UNKNOWN])
        if not np.allclose(
            [probs.sum(), np.log(next_word)], [1, logs[t]], rtol=0, atol=[1e-9, 1e-3]
        ):
            return False
    return True
