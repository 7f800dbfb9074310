"""Named data sets. Their origins and terms are in docs/data.md."""

from ngramlab.data.packaged import (
    Splits,
    flights,
    genesis,
    genesis_text,
    king_james_bible,
    penn_treebank,
    state_of_the_union,
)

__all__ = [
    "Splits",
    "flights",
    "genesis",
    "genesis_text",
    "king_james_bible",
    "penn_treebank",
    "state_of_the_union",
]
