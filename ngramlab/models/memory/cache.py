"""Any text model, with a memory of what it has just read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from ngramlab._support.arrays import FloatArray, IntArray
from ngramlab._support.checks import MAX_RANK, is_many, one_of, seed_or_none, whole
from ngramlab.data.corpus import Corpus
from ngramlab.data.observations import weights_of
from ngramlab.data.pairs import Data, Pairs
from ngramlab.data.symbols import BREAK, Context
from ngramlab.models.base import Model, Training
from ngramlab.models.explanation import Explanation, explain_parts
from ngramlab.models.gate import fit_gate, mixture_weights, weighted_sum
from ngramlab.models.levels import Chain
from ngramlab.models.low_rank.partial.model import PartialLowRank
from ngramlab.models.memory.memory import Batch, Memory
from ngramlab.models.memory.sources import SOURCES, Source

MEMORIES = ("words", "phrases", "passages")

_MOST_VALID = 150_000  # tokens that the gate is fitted on
_L2_PENALTY = 30.0  # holds the gate near the prior weights
_LITTLE = 10_000  # with fewer tokens the features' ranges are poorly known, so the penalty grows
_FLOOR = 0.05  # of a feature's spread, so that a nearly constant one is not blown up


class Cache(Model):
    """A cache language model: any text model, mixed with a memory of the text so far.

    ::

        P(w | text so far) = weight(model) * P_model(w | context) + sum of weight(source) * P_source(w)

    It reads sentences in order, and forgets everything at the end of a document (see
    `Corpus.with_documents`). Each call starts with an empty memory. The mixture weights depend on
    the past alone. ``fit(..., valid=)`` fits them, on held-out text in its true order.

    Parameters
    ----------
    model : Model
        The model to give a memory. It must sum to one.
    memories : str or sequence of str, default=("words", "phrases", "passages")
        "words" counts the words of the text so far, with exponential decay. "phrases" counts what
        followed the last one to four words there. "passages" counts the training text again, with
        each passage weighted by its similarity to the text so far.
    rank : int, optional
        How many latent classes of word there are. A remembered word counts for more where its
        class is likely. By default the number is chosen by the size of the data.
    seed : int or None, default=0
        For the small Partial Low-Rank model that finds those classes.
    window : bool, default=False
        Look no further back than `model` does. Only "passages" can then help.
    refit : bool, default=True
        If False, `model` is used as it was fitted, and `fit` needs the text that it was fitted on.
    **model_parameters : dict
        Changes to the parameters of `model`, named as scikit-learn names them: `model__order=4`.

    Attributes
    ----------
    model_ : Model
        The fitted model under the memory.
    kinds_ : PartialLowRank
        The model whose factors are the latent classes.
    text_ : ndarray
        The training text, as word ids.
    gate_ : ndarray of shape (features, 1 + sources)
        The coefficients of the mixture weights. They are 0 if there was no validation text.

    Examples
    --------
    >>> from ngramlab import WittenBell
    >>> model = Cache(WittenBell(2)).fit(["red fox ran", "red hen hid", "old owl slept"])
    >>> model.prob("owl", "owl ran </s> <s> old") > model.prob("owl", "hen ran </s> <s> old")
    True
    """

    _has_memory = True
    _derived = ("order",)

    model_: Model
    kinds_: PartialLowRank
    text_: IntArray
    gate_: FloatArray

    def __init__(
        self,
        model: Model,
        memories: str | Sequence[str] = MEMORIES,
        rank: int | None = None,
        seed: int | None = 0,
        *,
        window: bool = False,
        refit: bool = True,
        **model_parameters: Any,
    ) -> None:
        if not isinstance(model, Model) or not model._takes_a_cache or not model.normalised:
            raise ValueError(
                "model must be a model that sums to one and has no memory yet, such as "
                f"KneserNey(5), not {model!r:.60}."
            )
        model = _with_parameters(model, model_parameters)
        super().__init__(model.order)
        self.refit: bool = one_of("refit", refit, (True, False))
        self.window: bool = one_of("window", window, (True, False))
        self.model = model.clone() if refit else model
        named: Any = memories if is_many(memories) and len(memories) else [memories]
        self.memories = tuple(one_of("memories", name, MEMORIES) for name in named)
        self.rank = None if rank is None else whole("rank", rank, 1, MAX_RANK)
        self.seed = seed_or_none(seed)
        if window and (self.order < 2 or "passages" not in self.memories):
            raise ValueError("window=True needs an order of 2 or more, and the memory 'passages'.")
        self._made: list[Memory] = []  # a list, so that the snapshots of one fit share it

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the model's parameters.

        Parameters
        ----------
        deep : bool, default=True
            Whether to add those of the wrapped model, as `model__order` and so on.

        Returns
        -------
        dict
            Arguments for the constructor, by name.
        """
        inner = self.model.get_params() if deep else {}
        return super().get_params() | {f"model__{name}": value for name, value in inner.items()}

    def clone(self, **changes: Any) -> Self:
        """Make a model with the same parameters, which is not fitted.

        Parameters
        ----------
        **changes : dict
            Constructor arguments that are to differ. `order`, or a name that begins with
            `model__`, changes the wrapped model.

        Returns
        -------
        Cache
            The new model.
        """
        if "order" in changes:
            changes["model__order"] = changes.pop("order")
        if inner := {name: changes.pop(name) for name in list(changes) if "__" in name}:
            changes["model"] = _with_parameters(changes.get("model", self.model), inner)
        return super().clone(**changes)

    def recall(self, context: Context, source: int) -> pd.DataFrame:
        """List the earlier tokens from which one source of the memory predicts the next word.

        Parameters
        ----------
        context : str or sequence of str
            The text so far.
        source : int
            The source's row in the table that `explain` gives. Row 0 is the model, so they begin at 1.

        Returns
        -------
        DataFrame
            A row for each token that the source counts. `place` numbers the words and each `</s>`
            from 0: those of the training text for "passages", and otherwise those of `context`.
            `word` is the token, `count` its decayed or weighted count, and `probability` its share
            of the source's distribution.

        Examples
        --------
        >>> from ngramlab import WittenBell
        >>> model = Cache(WittenBell(2), "phrases").fit(["red fox ran", "red hen hid"])
        >>> model.recall("red fox red hen red", 1).round(2)
           place word  count  probability
        0      1  fox   0.95         0.49
        1      3  hen   0.98         0.51
        """
        model = self._snapshot()
        symbols = model.table_.symbols
        chosen = model._sources[whole("source", source, 1, len(model._sources)) - 1]
        history = symbols.encode_context(context, whole_text=True)
        (places, words, counts), probs = model._memory.recall(chosen, history)
        return pd.DataFrame(
            {"place": places, "word": symbols.names[words], "count": counts, "probability": probs}
        )

    def _training(
        self, data: Data, vocabulary: Iterable[object] | None, valid: Data | None
    ) -> Training:
        if isinstance(data, Pairs):
            raise ValueError("A Cache remembers running text. For Pairs, use the model alone.")
        if self.refit:
            return super()._training(data, vocabulary, valid)
        self.model_ = self.model._snapshot()
        symbols = self.model_.table_.symbols
        if vocabulary is not None and set(vocabulary) != set(symbols.vocabulary):
            raise ValueError("With refit=False the vocabulary is the model's own. Leave it out.")
        return super()._training(symbols.read(data), symbols.vocabulary, valid)

    def _estimate(self, training: Training) -> Sequence[Chain]:
        data = training.data
        words = training.table.symbols.vocabulary
        order = min(3, self.order) if self.window else 3
        self.kinds_ = PartialLowRank(order, self.rank, 0.75, restarts=1, seed=self.seed).fit(
            data, words
        )
        if self.refit:
            self.model_ = self.model.clone().fit(data, words, valid=training.valid)
        self.table_ = self.model_.table_
        if data.token_weights is not None:
            data = data.take(data.sum_by_item(data.token_weights) > 0)
        stream = self.table_.symbols.encode(data)
        self.text_ = stream[stream != BREAK]
        self.gate_ = np.zeros(self._gate_shape)
        if training.valid is not None:
            self._fit_gate(training.valid.head(_MOST_VALID))
        return self.model_.chains_

    @property
    def _gate_shape(self) -> tuple[int, int]:
        return next(self._memory.read(self.text_[:2])).features.shape[1], 1 + len(self._sources)

    def _fit_gate(self, valid: Corpus | Pairs) -> None:
        if not (token_weights := weights_of(valid).astype(np.float32)).any():
            return
        stream = self.table_.symbols.encode(valid)
        base = self.model_._score(stream)
        batches = []
        for batch in self._memory.read(stream):
            parts = batch.features, batch.prior, batch.probs(base[batch.places.tokens])
            batches.append([part.astype(np.float32) for part in parts])
        features, prior, probs = map(np.concatenate, zip(*batches, strict=True))
        whitening = _whitening(features)  # this makes the search several times shorter
        features = features @ whitening.astype(np.float32)
        shape = self.gate_.shape
        coefficients = fit_gate(
            lambda flat: features @ flat.reshape(shape).astype(np.float32),
            lambda grad_scores: (features.T @ grad_scores).ravel(),
            probs,
            token_weights,
            prior=prior,
            l2_penalty=_L2_PENALTY * (1 + _LITTLE / len(probs)),
            iterations=80,
        )
        self.gate_ = whitening @ coefficients.reshape(shape)

    @property
    def _sources(self) -> list[Source]:
        chosen = [source for source in SOURCES if source.memory in self.memories]
        if self.window:
            return [
                s for s in chosen if s.memory == "passages" and max(s.key, default=0) < self.order
            ]
        return chosen

    @property
    def _memory(self) -> Memory:
        """Its index of the passages is not saved, but made again on first use."""
        if not self._made:
            window = self.order - 1 if self.window else 0
            self._made.append(Memory(self.kinds_, self.text_, self._sources, window))
        return self._made[0]

    def _weights(self, batch: Batch) -> FloatArray:
        return mixture_weights(batch.features @ self.gate_, batch.prior)

    def _score(self, stream: IntArray, instead: int | None = None) -> FloatArray:
        probs = self.model_._score(stream, instead)
        for batch in self._memory.read(stream, instead):
            at = batch.places.tokens
            probs[at] = (self._weights(batch) * batch.probs(probs[at])).sum(axis=1)
        return probs

    def _next(self, history: IntArray) -> FloatArray:
        return self._predictor()(history)

    def _distributions(self, stream: IntArray, batches: Sequence[IntArray]) -> Iterator[FloatArray]:
        predict = self._predictor()
        places = np.flatnonzero(self.table_.symbols.is_word(stream))
        for tokens in batches:
            yield np.array([predict(stream[:place]) for place in places[tokens]])

    def _predictor(self) -> Callable[[IntArray], FloatArray]:
        query = self._memory.new_query()

        def predict(history: IntArray) -> FloatArray:
            batch = self._memory.every_word(history, query)
            return weighted_sum(self._weights(batch)[0], batch.probs(self.model_._next(history)).T)

        return predict

    def _hit_length(self, stream: IntArray) -> IntArray:
        return self.model_._hit_length(stream)

    def _explain(self, stream: IntArray) -> Explanation:
        """Give a row to the model and to each source. A source's `count` is decayed or weighted."""
        history = stream[:-1]
        word = stream[-1]
        batch = self._memory.every_word(history, self._memory.new_query())
        tokens = self.table_.symbols.names[stream]
        return explain_parts(
            tokens,
            ["the model", *(source.name(tokens[:-1].tolist()) for source in self._sources)],
            [self.order, *(len(source.key) + 1 for source in self._sources)],
            [0, *batch.counts[word]],
            self._weights(batch)[0],
            batch.probs(self.model_._next(history))[word],
        )

    def _check(self) -> None:
        n_words = self.table_.n_words
        if not (
            self.model_.table_.n_words == self.kinds_.table_.n_words == n_words
            and (self.text_.dtype, self.text_.ndim) == (np.int32, 1)
            and 0 <= self.text_.min() <= self.text_.max() <= n_words
            and self.gate_.shape[1:] == (1 + len(self._sources),)
        ):
            raise ValueError("The memory does not suit the model.")
        self.table_ = self.model_.table_  # a saved file lacks what a mixture works out on loading

    @property
    def _is_tuned(self) -> bool:
        return bool(self.gate_.any()) or (self.refit and self.model_._is_tuned)

    def _summary(self) -> list[tuple[str, str]]:
        weights = "fitted on validation text" if self.gate_.any() else "the defaults"
        return [*self.model_._summary(), ("mixture weights of the memories", weights)]


def _with_parameters(model: Model, given: dict[str, Any]) -> Model:
    """Return `model`, or a copy of it if `given` changes any of its parameters."""
    present = model.get_params()
    changes = {}
    for name, value in given.items():
        if not name.startswith("model__"):
            raise TypeError(
                f"Cache has no parameter {name!r}. For the model's, write model__{name}."
            )
        name = name.removeprefix("model__")
        if name not in present or repr(value) != repr(present[name]):
            changes[name] = value
    return model.clone(**changes) if changes else model


def _whitening(features: FloatArray) -> FloatArray:
    """Return the matrix that makes features uncorrelated and of variance 1. The first must be constant."""
    standard = np.diag(1 / np.maximum(features.std(axis=0, dtype=float), _FLOOR))
    standard[0] = -features.mean(axis=0, dtype=float) @ standard
    standard[0, 0] = 1
    scaled = features @ standard.astype(features.dtype)
    variances, axes = np.linalg.eigh((scaled.T @ scaled).astype(float) / len(scaled))
    return standard @ (axes / np.sqrt(np.maximum(variances, 0) + _FLOOR))
