"""Lesson 11, Uncertain data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ngramlab.counts.expected import count_distributions
from ngramlab.data.corpus import Corpus
from ngramlab.experiments import FractionalKneserNey
from ngramlab.models.base import Model, quietly
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.models.classical.maximum_likelihood import MaximumLikelihood
from ngramlab.models.classical.witten_bell import WittenBell
from ngramlab.views import Explorer, Guess, choice, slider, transfer
from ngramlab.views.display.chart import Chart, panels
from ngramlab.views.display.claims import finding, needs
from ngramlab.views.display.theme import BLUE
from ngramlab.views.exercises.lesson11 import check as check
from ngramlab.views.pictures.charts import bars, lines_of


def weights_explorer(
    sentences: Sequence[str], weights: Sequence[float], context: str = "red"
) -> Explorer:
    """Return a slider for each sentence's weight, over what a chosen rule does after one context."""
    sentences = list(sentences)
    rules: dict[str, Model] = {
        "naive": FractionalKneserNey(2, 0.75),
        "expected Kneser-Ney": KneserNey(2, discount=0.75),
        "expected Witten-Bell": WittenBell(2),
    }

    def draw(rule: str, **chances: float) -> Chart:
        corpus = Corpus(sentences, list(chances.values()))
        weighted = zip(corpus, corpus.weights, strict=True)  # type: ignore[arg-type]
        is_there = any(weight and context in ("<s>", *words) for words, weight in weighted)
        needs(f"a sentence with “{context}”, and a weight above zero for it", is_there)
        with quietly():
            model = rules[rule].clone().fit(corpus)
        smoothed = model.distribution(context)
        counted = MaximumLikelihood(2).fit(corpus).distribution(context)
        kept = [model.explain(word, context).levels["kept"].iloc[0] for word in smoothed.index]
        seen = counted[counted > 0].nlargest(2).index
        title = f"After “{context}”: " + ", ".join(f"{w} {smoothed[w]:.0%}" for w in seen)
        note = f"All the evidence is for “{seen[0]}”."
        if len(seen) > 1:
            ratio = counted[seen[0]] / counted[seen[1]]
            note = f"The evidence for “{seen[0]}” is {ratio:.3g} times that for “{seen[1]}”."
        return transfer(
            smoothed.index, counted, kept, smoothed, f"{title}, by the {rule} rule", note
        )

    sliders = {
        f"weight{i}": slider(
            f"{i}: {sentence}",
            sorted({0.1, 0.3, 0.4, 0.5, 0.7, 1.0, round(weight, 6)}),
            round(weight, 6),
            keep=(0.4, 0.5) if i == 1 else (),  # either side of where the naive rule starts to keep
        )
        for i, (sentence, weight) in enumerate(zip(sentences, weights, strict=True), 1)
    }
    return Explorer(draw, **sliders, rule=choice("Rule", rules, "expected Kneser-Ney"))


def count_explorer(discount: float = 0.75) -> Explorer:
    """Return the distribution of one n-gram's count, and its discount, as four weights change."""

    def draw(**weights: float) -> Chart:
        chance = np.array(list(weights.values()))
        law = count_distributions(np.zeros(4, np.int32), chance, np.ones(4, np.int64), 1, 4)[0, :5]
        mean = chance.sum()
        expected = discount * (1 - law[0])
        counts = pd.DataFrame({"count": [f"count {r}" for r in range(5)], "chance": law})
        kept = pd.DataFrame(
            {
                "rule": ["before discounting", "expected Kneser-Ney", "naive"],
                "kept": [mean, mean - expected, max(mean - discount, 0)],
            }
        )
        left = bars(
            counts,
            "count",
            ("chance", "probability"),
            "What the count may be",
            colour=BLUE,
            number=".0%",
            limit=1,
            width=240,
        )
        right = bars(
            kept,
            "rule",
            ("kept", "count that is kept"),
            f"With D = {discount:g}",
            number=".2f",
            limit=max(np.ceil(2 * mean) / 2, 0.5),
            width=260,
        )
        return panels(
            [left, right],
            f"The expected count is {mean:.2f}, and the expected discount is {expected:.2f}",
        )

    rivals = {
        "one certain sentence": np.array([1.0]),
        "four uncertain ones": np.array([0.2, 0.2, 0.3, 0.3]),
    }
    keeper = max(
        rivals, key=lambda name: rivals[name].sum() - discount * (1 - (1 - rivals[name]).prod())
    )
    guess = Guess(
        "One n-gram occurs in a single sentence of weight 1. Another occurs in four sentences, of "
        "weights 0.2, 0.2, 0.3 and 0.3. Which keeps more after the discount?",
        keeper,
        [*rivals, "they tie"],
    )
    steps = np.linspace(0, 1, 11)
    starts = (0.2, 0.2, 0.3, 0.3)
    return Explorer(
        draw,
        **{
            f"weight{i}": slider(f"Sentence {i}", steps, start) for i, start in enumerate(starts, 1)
        },
    ).after(guess)


def discounts_by_weight(corpus: Corpus) -> Chart:
    """Return the bigram discount when every sentence has one weight, beside that of real samples."""
    shares = (0.05, 0.1, 0.2, 0.4, 0.7, 0.95)
    model = KneserNey(2, n_discounts=1)
    found = {
        "expected Kneser-Ney": [
            model.fit(corpus.with_weights(np.full(len(corpus), share))).discounts_[1, 0]
            for share in shares
        ],
        "a real sample (truth)": [
            model.fit(corpus.split(share, seed=0)[0]).discounts_[1, 0] for share in shares
        ],
    }
    expected, sampled = found.values()
    title = finding(
        "Giving every sentence the weight p is like keeping a share p of them",
        np.allclose(expected, sampled, atol=0.03),
    )
    return lines_of(
        shares,
        found,
        ("weight p, or share kept", "estimated discount of bigrams"),
        title,
        dots=["a real sample (truth)"],
        points=False,
        size=(480, 220),
    )
