"""Every method on the same data, best first."""

from collections.abc import Sequence

import pandas as pd

from ngramlab._checks import one_of
from ngramlab.data.pairs import Data, Pairs, as_data
from ngramlab.datasets import penn_treebank
from ngramlab.experiments.penn_treebank import BEST_VIEWS
from ngramlab.models.base import Model, quietly
from ngramlab.models.blend.model import ViewBlend
from ngramlab.models.comparison import compare
from ngramlab.models.contextual_good_turing import ContextualGoodTuring
from ngramlab.models.good_turing import GoodTuring, Katz
from ngramlab.models.jelinek_mercer import JelinekMercer
from ngramlab.models.kneser_ney import KneserNey
from ngramlab.models.nested.model import PartialLowRank
from ngramlab.models.power_low_rank import PowerLowRankEnsemble
from ngramlab.models.row_wise import AbsoluteDiscounting, AddK, MaximumLikelihood
from ngramlab.models.smoothed_low_rank import SmoothedLowRank
from ngramlab.models.stupid_backoff import StupidBackoff
from ngramlab.models.witten_bell import WittenBell


def standard_models(order: int = 3) -> dict[str, Model]:
    """Return every method that has this order, by name, with default settings."""
    models: dict[str, Model] = {
        "maximum likelihood": MaximumLikelihood(order),
        "add-1/2": AddK(order),
        "Good-Turing": GoodTuring(order),
        "absolute discounting": AbsoluteDiscounting(order),
        "Katz": Katz(order),
        "Jelinek-Mercer": JelinekMercer(order),
        "Witten-Bell": WittenBell(order),
        "Stupid Backoff": StupidBackoff(order),
        "Kneser-Ney": KneserNey(order),
        "power low rank": PowerLowRankEnsemble(order),
        "Partial Low-Rank": PartialLowRank(order),
    }
    if order == 2:
        models["contextual Good-Turing"] = ContextualGoodTuring()
        models["discounted low rank"] = SmoothedLowRank(rank=50)
    return models


def train_and_test(data: Data, test: Data | None = None) -> tuple[Data, Data]:
    """Return `data` and `test`, or with no `test` a random nine tenths and the rest, always the same."""
    return as_data(data).split(0.9, seed=0) if test is None else (data, test)


def leaderboard(
    data: Data,
    test: Data | None = None,
    order: int | None = None,
    methods: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Return `compare`'s table for the `standard_models`, or those named in `methods`, best first.

    With no `test`, a tenth of `data` is held out. The order is 3 for text and 2 for pairs,
    unless it is given.
    """
    train, test = train_and_test(as_data(data), test)
    models = standard_models((2 if isinstance(train, Pairs) else 3) if order is None else order)
    if methods is not None:
        methods = [methods] if isinstance(methods, str) else methods
        models = {name: models[one_of("methods", name, list(models))] for name in methods}
    with quietly():  # fallbacks on small data
        table = compare(models, train, test)
    return table.sort_values("perplexity", kind="stable", ignore_index=True)


def penn_treebank_leaderboard(orders: Sequence[int] = (2, 5), seed: int = 0) -> pd.DataFrame:
    """Return every method's test scores on Penn Treebank, with our best model among the 5-grams."""
    ptb = penn_treebank()
    tables = [leaderboard(ptb.train, ptb.test, order) for order in orders]
    best = {"blend of views": ViewBlend(5, BEST_VIEWS, seed=seed)}
    tables.append(compare(best, ptb.train, ptb.test, valid=ptb.valid))
    table = pd.concat(tables).sort_values("perplexity", kind="stable", ignore_index=True)
    return table.drop(columns="unknown_share")
