"""What depends on the text in lesson 02."""

from typing import Any

import numpy as np

from ngramlab.classroom.own_text.edits import Edits, against, italic
from ngramlab.classroom.own_text.examples import Examples
from ngramlab.classroom.own_text.finders import commonest
from ngramlab.classroom.own_text.text import Text
from ngramlab.counts.counts import counts_of_counts
from ngramlab.experiments.held_out import held_out_counts
from ngramlab.models.classical.katz import Katz
from ngramlab.views.lessons.lesson02 import levels_off


def code(edits: Edits, text: Text, examples: Examples) -> None:
    """Put the text's best k into the cells."""
    edits.rewrite("k=0.01", f"k={text.best_k(2)}")
    edits.rewrite("Bigrams on Penn Treebank, test text", "Bigrams, on the test text")


def prose(edits: Edits, text: Text, examples: Examples, run: Any) -> None:
    """Fill in the words and figures from the cells' results."""
    tally = counts_of_counts(text.ngrams(2)["count"].to_numpy(), 20)
    edits.rewrite(
        "Many bigrams of Penn Treebank occur", f"In our text {tally[1]:,.0f} bigrams occur"
    )
    r = np.flatnonzero(tally[1:21]) + 1
    edits.expect(
        "On the left, $N_r$ falls nearly on a straight line. So we can fit",
        np.corrcoef(np.log(r), np.log(tally[r]))[0, 1] < -0.95,
        otherwise="On Penn Treebank, $N_r$ falls nearly on a straight line. Ours, on the left, "
        "is ragged. We can still fit",
        why=text.why_not("steady counts of counts"),
    )
    common = commonest(text)
    edits.swap(
        {
            "*painting the*": italic(f"{examples.rare_context} {common}"),
            "*the*": italic(common),
            "*under*": italic(examples.varied),
            "*according*": italic(examples.predictable),
        }
    )
    _scores(edits, text, run)
    _discounts(edits, text, run)


def _scores(edits: Edits, text: Text, run: Any) -> None:
    add_k, good_turing, katz = run.scores["perplexity"]
    why = text.why_not("steady counts of counts")
    edits.expect(
        "Good-Turing beats the best add-k with nothing to tune,",
        good_turing < add_k,
        otherwise="Good-Turing has nothing to tune. It often beats the best add-k, but on this text it "
        f"scores {against(good_turing, add_k)},",
        why=why,
    )
    edits.title("Good-Turing beats add-k, and Katz beats both", katz < good_turing < add_k)
    is_larger = good_turing - katz > add_k - good_turing > 0
    edits.expect(
        "and Katz's changes bring a larger gain still.",
        katz < good_turing,
        then=None if is_larger else "and Katz's changes bring a gain over it.",
        otherwise=f"and Katz's changes do not help here: {against(katz, good_turing)}.",
        why=why,
    )
    edits.expect(
        "so Katz is still well ahead.",
        katz < 0.95 * run.absolute,
        otherwise=f"which usually leaves Katz well ahead. On this text Katz scores {against(katz, run.absolute)}.",
        why=text.why_not("unseen bigrams to matter"),
    )
    edits.rewrite("Penn Treebank has had them removed", "Our text has had them removed")
    on_validation = Katz(2).fit(text.data.train).perplexity(text.data.valid)
    edits.expect(
        "It beats the best fixed share, with nothing to tune.",
        run.turing < run.fixed,
        otherwise="It has nothing to tune, but on this text it does not beat the best fixed share: "
        f"{against(run.turing, run.fixed)}.",
        why=why,
    )
    edits.expect(
        "It is still behind Katz, since",
        on_validation < run.turing,
        otherwise=f"Here it even beats Katz, with {against(run.turing, on_validation)}, although",
        why=why,
    )


def _discounts(edits: Edits, text: Text, run: Any) -> None:
    first, *larger = run.held_out["discount"]
    losses = f"A count of 1 loses {first:.1f}, and the larger counts lose from {min(larger):.1f} to {max(larger):.1f}."
    is_level = levels_off(run.held_out["discount"]) and 0 < min(larger) <= max(larger) < 3 * first
    why = (
        text.why_not("a steady discount")
        or "few bigrams have the larger counts, so those are noisy"
    )
    edits.expect(
        "A bigram seen eight times […] all lose about 1.",
        is_level,
        then=f"A bigram seen eight times does not lose eight times as much as one seen once. {losses}",
        otherwise=f"{losses} On Penn Treebank they level off at about 1.",
        why=why,
    )
    if not is_level:
        edits.rewrite("On held-out text every count", "On Penn Treebank every held-out count")
    in_the_middle = held_out_counts(*text.data.train.split(0.5))["discount"]
    edits.expect(
        "and the discounts grow.",
        in_the_middle.mean() > run.held_out["discount"].mean(),
        otherwise="and the discounts usually grow, although on this text they do not.",
        why="its sentences may have been shuffled",
    )
