"""A model as ARPA sees it: a probability for each listed n-gram, a weight for each context."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from ngramlab._support.arrays import BoolArray, FloatArray
from ngramlab.counts.ngrams import add_both_ends
from ngramlab.counts.table import NgramTable
from ngramlab.data.symbols import BREAK
from ngramlab.data.vocabulary import UNKNOWN
from ngramlab.formats.arpa_reader import ArpaModel
from ngramlab.formats.listed_ngrams import tables_of
from ngramlab.models.base import Model
from ngramlab.models.levels import Level, backing_off, entry_probs, uniform
from ngramlab.models.low_rank.blend.model import ViewBlend
from ngramlab.models.mixture import Mixture


@dataclass(frozen=True, eq=False)
class Listing:
    """One order of the backoff form."""

    prob: FloatArray  # [entries]
    listed: BoolArray  # [entries]: false for an n-gram that backing off would score the same
    backoff: FloatArray  # [rows]


def with_backoff_form(model: Model) -> Model:
    """Return a model as it is, or a mixture as one backoff model, by static interpolation.

    That lists every n-gram that any part lists, with its exact probability under the mixture. Each
    context's backoff weight is then chosen so that it sums to one. SRILM's -mix-lm does the same.
    """
    if not isinstance(model, Mixture):
        return model
    symbols = model.table_.symbols
    n_words = len(symbols.vocabulary)
    listed = [[np.zeros((0, n), np.int32)] for n in range(1, model.order + 1)]
    for part in map(with_backoff_form, compress(model.models_, model.weights_)):
        listings = backoff_form(part)
        united = np.append(symbols.vocabulary.find(part.vocabulary.words), np.int32(n_words))
        for n, listing in enumerate(listings, 1):
            listed[n - 1].append(united[part.table_.spell(n, np.flatnonzero(listing.listed))])
    orders, _ = tables_of(list(map(np.concatenate, listed)), n_words)
    table = NgramTable(symbols, tuple(orders))

    levels = []
    lower = uniform(table)
    for n, grams in enumerate(orders, 1):
        # The n-grams are scored as one stream, with a break before each.
        stream = np.insert(table.spell(n).astype(np.int32), 0, BREAK, axis=1).ravel()
        ends = symbols.is_word(stream).cumsum()[n :: n + 1] - 1
        prob = model._score(stream)[ends]
        left_over = np.maximum(1 - grams.row_sums(prob), 1e-99)
        lower = lower if n == 1 else lower[grams.suffix]
        levels.append(backing_off(grams, Level.plain(prob, left_over), lower))
        lower = entry_probs(grams, levels[-1], lower)
    return ArpaModel._of(table, levels)


def backoff_form(model: Model) -> list[Listing]:
    """Return the listings of orders 1 and up, or raise an error that says why there are none."""
    if reason := _obstacle(model):
        raise ValueError(
            f"{type(model).__name__} cannot be written as ARPA: {reason}. "
            "Use model.save(path), which keeps any model, and ngramlab.load."
        )
    table = model.table_
    chain = model.chains_[0]
    listings = []
    lower = chain.base
    opens = np.zeros(1, bool)  # whether each row begins with <s>
    for n, (grams, level) in enumerate(zip(table.orders, chain.levels, strict=True), 1):
        lower = lower if n == 1 else lower[grams.suffix]
        prob = entry_probs(grams, level, lower)
        backoff = level.freed[:, 0, 0]
        listed = level.kept[:, 0] > 0
        if chain.one_order_only and n < table.order:  # only the start of a sentence uses this order
            prob = np.where(opens[grams.row], prob, lower)
            backoff = np.where(opens, backoff, 1)
            listed &= opens[grams.row]
            opens = np.arange(table.n_words + 1) == table.n_words if n == 1 else opens[grams.row]
        listings.append(Listing(prob * chain.weight, listed, backoff))
        lower = prob

    # Readers expect both ends of a listed n-gram, and every context with a weight, to be listed.
    for contexts, above in zip(listings[1:], listings[2:], strict=False):
        contexts.listed[np.abs(above.backoff - 1) > 1e-12] = True
    add_both_ends(table.orders, [listing.listed for listing in listings])
    if (fixed := fixed_unknown(model)) is not None:
        unknown = table.symbols.encode_word(UNKNOWN)
        for grams, listing in zip(table.orders, listings, strict=True):
            listing.prob[grams.word == unknown] = fixed
    return listings


def fixed_unknown(model: Model) -> float | None:
    """Return the probability that `<unk>` has in every context, if it was fixed."""
    return getattr(model, "unk_probability", None)


def _obstacle(model: Model) -> str | None:
    if model.table_.symbols.contexts is not None:
        return "it was fitted on Pairs, and ARPA holds only models of sentences"
    if model._has_memory:
        return "it reads the text beyond a short context, which ARPA cannot hold"
    if not model.normalised:
        return "it pays its factor even for a context never seen, which ARPA cannot list"
    if not model.chains_:
        return "a product has a normaliser of its own for every context, even one never seen"
    chain = model.chains_[0]
    if (
        len(model.chains_) > 1 + (fixed_unknown(model) is not None)
        or isinstance(model, ViewBlend)
        or any(level.kept.shape[1] > 1 or level.low_rank for level in chain.levels)
    ):
        return "its contexts mix several lower distributions, and ARPA allows them only one"
    if any(not level.freed.all() for level in chain.levels) and (
        chain.one_order_only or not chain.levels[0].kept.all()
    ):
        return "it gives some words probability zero, which has no logarithm"
    if "<UNK>" in model.vocabulary:
        return "its vocabulary lists <UNK>, which other tools take for <unk>. Fit it again without that word"
    for word in model.vocabulary:
        if word.encode(errors="replace").split() != [word.encode(errors="replace")]:
            return f"the token {word!r} holds a blank, at which ARPA would split it"
    return None
