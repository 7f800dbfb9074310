"""ngramlab: n-gram smoothing, from counting to Partial Low-Rank.

>>> import ngramlab as ng
>>> model = ng.KneserNey(order=2, discount=0.5).fit(["red fox", "red hen"])
>>> round(model.prob("fox", "red"), 2)
0.34
"""

import importlib
import sys
from types import ModuleType

from ngramlab import datasets
from ngramlab._support.warn import ReadingWarning, SmoothingWarning, quietly
from ngramlab.counts.counts import continuation_counts, counts_of_counts, raw_counts
from ngramlab.counts.table import count_ngrams
from ngramlab.data.corpus import Corpus
from ngramlab.data.pairs import Pairs
from ngramlab.data.vocabulary import Vocabulary
from ngramlab.evaluation.comparison import compare
from ngramlab.formats import ArpaModel, load, read_arpa
from ngramlab.models.base import Model
from ngramlab.models.classical.absolute_discounting import AbsoluteDiscounting
from ngramlab.models.classical.add_k import AddK
from ngramlab.models.classical.contextual_good_turing import ContextualGoodTuring
from ngramlab.models.classical.discounts import estimate_discounts
from ngramlab.models.classical.good_turing import GoodTuring, simple_good_turing
from ngramlab.models.classical.interpolated_absolute_discounting import (
    InterpolatedAbsoluteDiscounting,
)
from ngramlab.models.classical.jelinek_mercer import JelinekMercer
from ngramlab.models.classical.katz import Katz
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.models.classical.maximum_likelihood import MaximumLikelihood
from ngramlab.models.classical.stupid_backoff import StupidBackoff
from ngramlab.models.classical.witten_bell import WittenBell
from ngramlab.models.explanation import Explanation
from ngramlab.models.low_rank.blend.model import ViewBlend
from ngramlab.models.low_rank.factors import Factors
from ngramlab.models.low_rank.partial.model import PartialLowRank
from ngramlab.models.low_rank.power import PowerLowRankEnsemble
from ngramlab.models.low_rank.smoothed import SmoothedLowRank
from ngramlab.models.memory.cache import Cache
from ngramlab.models.mixture import Mixture, mix
from ngramlab.models.noising import Noiser
from ngramlab.models.product import LogLinear, log_linear
from ngramlab.models.smoother import NgramCounts, Smoother
from ngramlab.readers.events import read_gtd, read_pairs
from ngramlab.readers.export import write_table
from ngramlab.readers.tables import read_table
from ngramlab.readers.text import parse_text, read_text
from ngramlab.readers.weighted import read_weighted_text

__version__ = "0.4.0"

# The data sets also answer to the path under which release 0.1 listed them.
sys.modules["ngramlab.data.datasets"] = vars(sys.modules["ngramlab.data"])["datasets"] = datasets

__all__ = [
    "AbsoluteDiscounting",
    "AddK",
    "ArpaModel",
    "Cache",
    "ContextualGoodTuring",
    "Corpus",
    "Explanation",
    "Factors",
    "GoodTuring",
    "InterpolatedAbsoluteDiscounting",
    "JelinekMercer",
    "Katz",
    "KneserNey",
    "LogLinear",
    "MaximumLikelihood",
    "Mixture",
    "Model",
    "NgramCounts",
    "Noiser",
    "Pairs",
    "PartialLowRank",
    "PowerLowRankEnsemble",
    "ReadingWarning",
    "SmoothedLowRank",
    "Smoother",
    "SmoothingWarning",
    "StupidBackoff",
    "ViewBlend",
    "Vocabulary",
    "WittenBell",
    "compare",
    "continuation_counts",
    "count_ngrams",
    "counts_of_counts",
    "datasets",
    "estimate_discounts",
    "load",
    "log_linear",
    "mix",
    "parse_text",
    "quietly",
    "raw_counts",
    "read_arpa",
    "read_gtd",
    "read_pairs",
    "read_table",
    "read_text",
    "read_weighted_text",
    "simple_good_turing",
    "write_table",
]


def __getattr__(name: str) -> ModuleType:
    """Import the parts that only the course needs on first use. `views` loads the drawing libraries."""
    if name in ("experiments", "theory", "views"):
        return importlib.import_module(f"ngramlab.{name}")
    raise AttributeError(f"module 'ngramlab' has no attribute {name!r}")
