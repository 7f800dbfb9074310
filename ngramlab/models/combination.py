"""What a mixture and a product share: some fitted models, their weights, and one vocabulary."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, compress
from typing import Any, Self

import numpy as np

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.checks import is_many, number
from ngramlab._support.warn import ReadingWarning, warn
from ngramlab.counts.ngrams import Ngrams
from ngramlab.counts.table import NgramTable
from ngramlab.data.corpus import Corpus
from ngramlab.data.pairs import Data, Pairs
from ngramlab.data.symbols import BREAK, Symbols
from ngramlab.data.vocabulary import END, UNKNOWN, Vocabulary
from ngramlab.models.base import Model, Training
from ngramlab.models.levels import Chain


class Combination(Model):
    """Some models, each with a weight. A subclass says how they are combined."""

    models_: tuple[Model, ...]
    weights_: FloatArray

    _derived = ("order",)
    _weight_range = (0, 1)

    def __init__(self, models: Iterable[Model], weights: Sequence[float] | None = None) -> None:
        self.models = tuple(model.clone() for model in _checked_models(models))
        self.weights = None if weights is None else self._checked(weights)
        super().__init__(max(model.order for model in self.models))
        self._has_memory = any(model._has_memory for model in self.models)
        self._parts: list[_Part] = []

    def clone(self, **changes: Any) -> Self:
        """Make a model with the same parameters, which is not fitted but keeps any tuned weights.

        Parameters
        ----------
        **changes : dict
            Constructor arguments that are to differ. With any of these, tuned weights are dropped.

        Returns
        -------
        Model
            The new model.
        """
        model = super().clone(**changes)
        tuned = vars(self).get("weights_", ())
        if len(tuned) == len(model.models) and not (changes or self._overridden):
            model.weights_ = self.weights_
        return model

    def _estimate(self, training: Training) -> Sequence[Chain]:
        words = training.table.symbols.vocabulary
        fitted = [m.clone().fit(training.data, words, valid=training.valid) for m in self.models]
        self._combine(fitted, training.valid if self.weights is None else None)
        return self.chains_

    @classmethod
    def _of_fitted(
        cls, models: Iterable[Model], weights: Sequence[float] | None, valid: Data | None
    ) -> Self:
        if weights is not None and valid is not None:
            raise ValueError("Give either weights, or valid text to fit them on, but not both.")
        parts = _checked_models(models)
        combination = cls(parts, weights)
        combination._combine([model._snapshot() for model in parts], valid)
        return combination

    def _checked(self, weights: Any) -> tuple[float, ...]:
        if not is_many(weights) or len(weights) != len(self.models):
            raise ValueError(
                f"weights must hold a number for each of the {len(self.models)} models, "
                f"not {weights!r:.60}."
            )
        return tuple(number("Each of weights", w, *self._weight_range, ends=True) for w in weights)

    def _combine(self, models: Sequence[Model], valid: Data | None) -> None:
        self.models_ = tuple(models)
        self.chains_ = ()  # a combination has no chains and no counts of its own
        equal = np.full(len(models), 1 / len(models))
        weights = self.weights or (vars(self).get("weights_", equal) if valid is None else equal)
        self._weigh(np.array(weights))
        if valid is not None:
            self._fit_weights(self._read(valid))

    @abstractmethod
    def _fit_weights(self, valid: Corpus | Pairs) -> None:
        """Set the weights under which held-out text is likeliest."""

    @abstractmethod
    def _combined(self, distributions: Sequence[FloatArray]) -> FloatArray:
        """Return the distribution that results from one of each model. Words are the last axis."""

    def _weigh(self, weights: FloatArray) -> None:
        """Set the weights, and unite the vocabularies of the models that have any."""
        self.weights_ = weights
        parts = [model.table_.symbols for model in self.models_]
        if len({part.contexts is None for part in parts}) > 1:
            raise ValueError(
                "Models of Pairs cannot be mixed with models of text. Choose one kind."
            )
        has_unknown = any(part.unknown >= 0 for part in parts)
        symbols = _united(self._in_use(parts), has_unknown)
        self.table_ = NgramTable(symbols, (Ngrams.of_words(np.zeros(len(symbols.vocabulary))),))
        self._check()

    def _in_use(self, of_each_model: Sequence[Any]) -> list[Any]:
        """Leave out what belongs to a model of weight zero, unless they all have that weight."""
        return list(compress(of_each_model, self.weights_)) or list(of_each_model)

    def _check(self) -> None:
        self._checked(self.weights_)
        leader = _leader([model.table_.symbols for model in self._in_use(self.models_)])
        symbols = replace(self.table_.symbols, leader=leader.leader or leader.vocabulary)
        self.table_ = replace(self.table_, symbols=symbols)
        self._parts = [_Part(model, symbols) for model in self.models_]

    @property
    def _is_tuned(self) -> bool:
        return any(model._is_tuned for model in self.models_)

    def _next(self, history: IntArray) -> FloatArray:
        return self._predictor()(history)

    def _predictor(self) -> Callable[[IntArray], FloatArray]:
        parts = [part.predictor() for part in self._parts]
        return lambda history: self._combined([predict(history) for predict in parts])

    def _distributions(self, stream: IntArray, batches: Sequence[IntArray]) -> Iterator[FloatArray]:
        return map(self._combined, self._of_each_model(stream, batches))

    def _of_each_model(self, stream: IntArray, batches: Sequence[IntArray]) -> Iterator[Any]:
        return zip(*(part.distributions(stream, batches) for part in self._parts), strict=True)

    def _hit_length(self, stream: IntArray) -> IntArray:
        lengths = [part.hit_length(stream) for part in self._in_use(self._parts)]
        return np.max(lengths, axis=0, initial=1)

    def _summary(self) -> list[tuple[str, str]]:
        weights = zip(self.models_, self.weights_, strict=True)
        return super()._summary() + [(repr(model), f"weight {w:.3f}") for model, w in weights]


class _Part:
    """One model of a mixture, which answers in the mixture's numbering of symbols."""

    def __init__(self, model: Model, united: Symbols) -> None:
        own = model.table_.symbols
        self._model = model
        self._united = united
        #: The model's id for each word of the mixture, or -1.
        self._ids = own.vocabulary.find(united.vocabulary.words)
        # In a context, a word that the model lacks is its <unk>. If it has none, any word will do,
        # since a break is put after it.
        stand_in = max(own.unknown, 0)
        words = np.where(self._ids < 0, stand_in, self._ids)
        openers: Any = [len(own.vocabulary)]
        if united.contexts is not None:
            openers = [*own.openers(united.contexts.words), len(own.names) - 1]
        self._symbols = np.concatenate([words, openers, [BREAK]]).astype(np.int32)

    def _translated(self, stream: IntArray) -> tuple[IntArray, IntArray]:
        """Return a stream in the model's own numbering, and whether it knows each word."""
        places = np.flatnonzero(self._united.is_word(stream))
        is_known = self._ids[stream[places]] >= 0
        own = self._symbols[stream]
        if self._model.table_.symbols.vocabulary.closed:
            own = np.insert(own, places[~is_known] + 1, BREAK)
        return own, is_known

    def score(self, stream: IntArray, instead: int | None) -> FloatArray:
        own, is_known = self._translated(stream)
        if instead is None:
            return np.where(is_known, self._model._score(own), 0)
        return np.where(self._ids[instead] >= 0, self._model._score(own, self._symbols[instead]), 0)

    def predictor(self) -> Callable[[IntArray], FloatArray]:
        predict = self._model._predictor()
        return lambda history: self._renumbered(predict(self._translated(history)[0]))

    def distributions(self, stream: IntArray, batches: Sequence[IntArray]) -> Iterator[FloatArray]:
        own, _ = self._translated(stream)
        return map(self._renumbered, self._model._distributions(own, batches))

    def _renumbered(self, probs: FloatArray) -> FloatArray:
        return probs.take(self._ids, axis=-1) * (self._ids >= 0)

    def hit_length(self, stream: IntArray) -> IntArray:
        own, is_known = self._translated(stream)
        return np.where(is_known, self._model._hit_length(own), 0)


def _united(parts: Sequence[Symbols], has_unknown: bool) -> Symbols:
    """Return a numbering that has every word, and every context of a pair, of any part."""
    words = Vocabulary(
        chain.from_iterable(part.vocabulary for part in parts), closed=not has_unknown
    )
    contexts = [part.contexts for part in parts if part.contexts is not None]
    if contexts:
        return Symbols(words, Vocabulary(chain.from_iterable(contexts), closed=True))
    leader = _leader(parts)
    if not all(_suits(leader, part) for part in parts):
        warn(
            f"These models cut text into tokens in different ways. The mixture reads strings with "
            f"{leader.tokenizer}, which does not suit them all. Read every training text in that way.",
            ReadingWarning,
        )
    return Symbols(words, None, leader.tokenizer)


def _leader(parts: Sequence[Symbols]) -> Symbols:
    """Return the part by whose rules, and whose words, the mixture cuts strings into tokens."""
    return next((part for part in parts if not part.only_splits), parts[0])


def _suits(leader: Symbols, part: Symbols) -> bool:
    """Return whether the leader's tokens are of the kind that another part knows."""
    if not part.only_splits:
        return replace(part.tokenizer, prose=False) == replace(leader.tokenizer, prose=False)
    if leader.tokenizer.is_lost:
        return True
    words = [word for word in part.vocabulary.words[:200] if word not in (END, UNKNOWN)]
    kept_whole = [word in leader.vocabulary or leader.tokenizer(word) == [word] for word in words]
    return 2 * sum(kept_whole) >= len(words)


def _checked_models(models: Any) -> tuple[Model, ...]:
    parts = tuple(models) if isinstance(models, Iterable) else ()
    if not parts or not all(isinstance(model, Model) for model in parts):
        raise ValueError("models must be a list of one or more models, such as [first, second].")
    for model in parts:
        if not model.normalised:
            raise ValueError(
                f"{model!r} cannot be mixed: its scores do not sum to one. Try KneserNey."
            )
    return parts
