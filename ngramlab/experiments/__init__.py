"""The experiments of the course. Each returns a tidy DataFrame; `recorded` holds the long ones."""

from ngramlab.experiments.adaptation import FractionalKneserNey, closeness, weighted_adaptation
from ngramlab.experiments.discounts import europarl_discounts, held_out_discounts, more_discounts
from ngramlab.experiments.events import (
    before_and_after,
    event_models,
    growing_window,
    random_split,
    ten_months_and_two,
)
from ngramlab.experiments.gpt2 import (
    gpt2_copying,
    gpt2_drafting,
    gpt2_francisco,
    gpt2_missing_mass,
    gpt2_surprisals,
)
from ngramlab.experiments.held_out import (
    held_out_counts,
    held_out_tokens,
    peeking_oracle,
    unseen_bigrams,
)
from ngramlab.experiments.leaderboards import (
    leaderboard,
    penn_treebank_leaderboard,
    standard_models,
)
from ngramlab.experiments.lstm import lstm_noising
from ngramlab.experiments.memory import best_with_memory, penn_treebank_memory, wikitext2_memory
from ngramlab.experiments.penn_treebank import (
    BEST_VIEWS,
    PAPER_DISCOUNTS,
    best_penn_treebank,
    default_settings,
    paper_penn_treebank,
    penn_treebank_ablation,
    penn_treebank_curves,
    penn_treebank_table,
)
from ngramlab.experiments.power import marginal_counts, power_ensembles
from ngramlab.experiments.products import (
    best_product,
    penn_treebank_best_products,
    penn_treebank_products,
)
from ngramlab.experiments.records import record, recorded
from ngramlab.experiments.small_corpora import (
    halves,
    small_corpora_ranks,
    small_corpora_sizes,
    small_corpora_table,
)
from ngramlab.experiments.synthetic import (
    collapse,
    low_rank_comparison,
    low_rank_rate,
    oracle_regimes,
    zero_columns,
)

__all__ = [
    "BEST_VIEWS",
    "PAPER_DISCOUNTS",
    "FractionalKneserNey",
    "before_and_after",
    "best_penn_treebank",
    "best_product",
    "best_with_memory",
    "closeness",
    "collapse",
    "default_settings",
    "europarl_discounts",
    "event_models",
    "gpt2_copying",
    "gpt2_drafting",
    "gpt2_francisco",
    "gpt2_missing_mass",
    "gpt2_surprisals",
    "growing_window",
    "halves",
    "held_out_counts",
    "held_out_discounts",
    "held_out_tokens",
    "leaderboard",
    "low_rank_comparison",
    "low_rank_rate",
    "lstm_noising",
    "marginal_counts",
    "more_discounts",
    "oracle_regimes",
    "paper_penn_treebank",
    "peeking_oracle",
    "penn_treebank_ablation",
    "penn_treebank_best_products",
    "penn_treebank_curves",
    "penn_treebank_leaderboard",
    "penn_treebank_memory",
    "penn_treebank_products",
    "penn_treebank_table",
    "power_ensembles",
    "random_split",
    "record",
    "recorded",
    "small_corpora_ranks",
    "small_corpora_sizes",
    "small_corpora_table",
    "standard_models",
    "ten_months_and_two",
    "unseen_bigrams",
    "weighted_adaptation",
    "wikitext2_memory",
    "zero_columns",
]
