"""Products of experts on Penn Treebank."""

import pandas as pd

from ngramlab._support.work import progress
from ngramlab.data.corpus import Corpus
from ngramlab.datasets import penn_treebank
from ngramlab.models.base import Model
from ngramlab.models.classical.add_k import AddK
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.models.low_rank.blend.model import ViewBlend
from ngramlab.models.low_rank.partial.model import PartialLowRank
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
    rows = []
    for name, model in progress(list(models.items()), "Models"):
        rows.append((name, "alone", model.fit(data.train).perplexity(data.test), []))
        for form, combine in (("mixture", mix), ("product", log_linear)):
            combined = combine([model, *experts], valid=data.valid)
            rows.append((name, form, combined.perplexity(data.test), combined.weights_.round(2)))
    return pd.DataFrame(rows, columns=["model", "form", "test", "weights"])
