"""Lesson 15, Put it to work."""

from collections.abc import Callable, Container, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ngramlab.data.pairs import Pairs
from ngramlab.evaluation.intervals import mean_and_margin
from ngramlab.models.base import Model, quietly
from ngramlab.views import Explorer, Guess, Sketch, again, choice, slider, text_box
from ngramlab.views.display.chart import Chart, panels
from ngramlab.views.display.theme import BLUE, GREY, INK, ORANGE, SKY
from ngramlab.views.exercises.exercise import scaled
from ngramlab.views.exercises.lesson15 import check as check
from ngramlab.views.pictures.charts import bars
from ngramlab.views.pictures.sketch import text_width
from ngramlab.views.pictures.surprise import shade
from ngramlab.views.pictures.tables import number_of
from ngramlab.views.pictures.words import (
    UNKNOWN_COLOUR,
    UNKNOWN_TIP,
    first_only,
    is_unknown,
    notes,
    shortened,
    unknown_note,
)

Sentence = tuple[str, ...]
_TEMPERATURES = (0.3, 0.5, 0.7, 1.0, 1.5, 2.5)
_NAMES_SHOWN = 40
_MOST_TOKENS = 80  # that are drawn. All are scored


def shares(outcomes: Mapping[str, ArrayLike], what: str, title: str) -> Chart:
    """Return each method's share of successes, and its paired difference from Kneser-Ney's.

    The cases must be in the order of their text, since the 95% confidence intervals come from
    consecutive blocks of them.
    """
    results = {name: np.asarray(each, float) for name, each in outcomes.items()}

    def summary(columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
        rows = []
        for method, values in columns.items():
            cases = Pairs([method] * len(values), values > 0)  # one observation for each value
            mean, margin = mean_and_margin(values, cases)
            rows.append((method, mean, mean - margin, mean + margin))
        return pd.DataFrame(rows, columns=["method", "share", "low", "high"])

    rival = results.get("Kneser-Ney", next(iter(results.values())))
    gaps = summary({name: each - rival for name, each in results.items() if each is not rival})
    charts = [
        bars(summary(results), "method", ("share", what), "Each method", number=".1%", width=250),
        bars(
            gaps,
            "method",
            ("share", "difference"),
            "Difference from Kneser-Ney",
            number="+.1%",
            width=230,
        ),
    ]
    return panels(
        charts, title, f"Whiskers are 95% confidence intervals, from {len(rival):,} cases."
    )


def name_explorer(
    models: Mapping[str, Model], known: Container[str], held_out: Container[str]
) -> Explorer:
    """Return names drawn at a chosen temperature, marked by whether they are copied, real or new."""

    @cache
    def drawn(method: str, heat: float, page: int) -> list[str]:
        seeds = range(page * _NAMES_SHOWN, (page + 1) * _NAMES_SHOWN)
        return [models[method].generate(temperature=heat, seed=s, max_words=16) for s in seeds]

    kinds = {
        "copied from the training names": "#e4e7ea",
        "new, and a real name that was held out": SKY,
        "new": "#fbd89a",
    }

    def draw(heat: float, method: str, page: int) -> Chart:
        names = drawn(method, heat, page)
        copied, real, invented = kinds
        chips = []
        for name in names:
            kind = copied if name in known else real if name in held_out else invented
            chips.append((name.title() or "(empty)", kinds[kind], kind))
        sketch = Sketch(720, 0)
        sketch.key(0, 8, kinds)
        sketch.height = max(170, int(sketch.chips(26, chips)))
        new = sum(name not in known for name in names)
        title = f"At temperature {heat:g}, {new} of these {len(names)} names are new"
        return sketch.chart(title, "Invented names")

    return Explorer(
        draw,
        heat=slider("Temperature", _TEMPERATURES, 0.7),
        method=choice("Method", models, list(models)[1]),
        page=again("Show others"),
    )


def _tokens(model: Model, typed: str) -> Sentence:
    marks = ("<s>", "</s>")
    tokens = model.table_.symbols.cut(typed)
    return tuple(token for token in tokens if token not in marks)


def speaker_explorer(speakers: Mapping[str, Model], sentence: str) -> Explorer:
    """Return the likeliest speakers of a typed sentence, and the tokens that set the first two apart."""
    speakers = dict(speakers)
    first = next(iter(speakers.values()))

    def draw(sentence: str) -> Chart | str:
        if not (tokens := _tokens(first, sentence)):
            return "Type a sentence."
        with quietly():
            scored = {name: model.surprisal([tokens]) for name, model in speakers.items()}
        logs = pd.DataFrame({name: np.log(each["probability"]) for name, each in scored.items()})
        chances = scaled(np.exp(logs.sum() - logs.sum().max()))
        best, second = chances.nlargest(2).index
        chips = []
        for token, lead in zip(scored[best]["token"], logs[best] - logs[second], strict=True):
            paint = shade(abs(lead) / 3, SKY if lead > 0 else ORANGE)
            tip = f"{lead:+.1f} nats for {best}"
            if is_unknown(first, token):
                paint = UNKNOWN_COLOUR
                tip = f"{UNKNOWN_TIP}: {tip}"
            chips.append((token, paint, tip))
        sketch = Sketch(790, 0)
        top = max(sketch.chips(0, chips[:_MOST_TOKENS]), 56) + 16
        sketch.height = int(top) + 24 + 23 * len(chances)
        sketch.key(0, top, {f"evidence for {best}": SKY, f"evidence for {second}": ORANGE})
        for i, (name, chance) in enumerate(chances.items()):
            sketch.text(140, top + 33 + 23 * i, str(name), "right")
            sketch.box(
                148,
                top + 24 + 23 * i,
                400 * chance,
                18,
                {best: SKY, second: ORANGE}.get(name, GREY),
            )
            sketch.text(154 + 400 * chance, top + 33 + 23 * i, f"{chance:.0%}")
        note = notes(unknown_note(first, tokens), first_only(_MOST_TOKENS, len(chips)))
        return sketch.chart(f"It sounds most like {best}", "A sentence coloured by evidence", note)

    examples = (
        "The Soviet Union must choose peace.",
        "We will hunt down the terrorists in Iraq.",
        "Let us put 100,000 police on the street and end welfare as we know it.",
        "I had eggs for breakfast.",
    )
    return Explorer(draw, sentence=text_box("Sentence", sentence, examples))


def mending_explorer(
    model: Model, variants: Callable[[Sentence], Sequence[Sentence]], sentence: str
) -> Explorer:
    """Return a typed sentence and its likeliest corrections, as the chance of a typo changes."""

    def draw(sentence: str, typo: float) -> Chart | str:
        if not (typed := _tokens(model, sentence)):
            return "Type a sentence."
        options = [typed, *variants(typed)]
        with quietly():
            scores = model.score_samples(options)
        scores[1:] += np.log(typo)  # Every option but the first needs a typing mistake.
        chances = scaled(np.exp(scores - scores.max()))
        sketch = Sketch(790, 130)
        ranked = np.argsort(-chances, kind="stable")[:5].tolist()
        for row, i in enumerate(ranked):
            at = next((t for t, word in enumerate(typed) if word != options[i][t]), None)
            y = 13 + 26 * row
            sketch.box(0, y - 10, 150 * chances[i], 20, ORANGE if i else BLUE)
            sketch.text(150 * chances[i] + 6, y, f"{chances[i]:.1%}")
            if at is None:
                sketch.text(215, y, "as it was typed", bold=True)
                continue
            before = " ".join(typed[max(at - 4, 0) : at])
            after = " ".join(typed[at + 1 : at + 5])
            change = f"{typed[at]} → {options[i][at]}"
            sketch.text(430, y, before, "right", GREY, size=14, limit=215)
            sketch.text(438, y, change, colour=INK, size=14, bold=True)
            sketch.text(456 + text_width(change, 15), y, after, colour=GREY, size=14, limit=200)
        written = options[ranked[0]]
        changed = [t for t, word in enumerate(typed) if word != written[t]]
        paints = [UNKNOWN_COLOUR if is_unknown(model, word) else "#f3f4f5" for word in written]
        title = "It would leave this alone"
        for t in changed:
            paints[t] = shade(0.7, ORANGE)
            title = f"It would change “{typed[t]}” to “{written[t]}”"
        chips = [(word, paint, "") for word, paint in zip(written, paints, strict=True)]
        sketch.text(0, 148, "It would write:", bold=True)
        sketch.height = int(sketch.chips(160, chips[:_MOST_TOKENS], changed))
        tried = f"It tried {number_of(len(options) - 1, 'correction')}."
        if len(options) > len(ranked):
            tried += f" These are the likeliest {len(ranked)} readings."
        return sketch.chart(
            title,
            "Corrections by their chance",
            notes(
                f"{tried} The chance of a typo is {typo:g}.",
                unknown_note(model, typed),
                first_only(_MOST_TOKENS, len(typed)),
            ),
        )

    examples = (
        "Our people are stronger than there fears.",
        "We must do more then that.",
        "They lost there jobs.",
        "I have a letter form a soldier.",
        "There is work to do.",
    )
    return Explorer(
        draw,
        sentence=text_box("Sentence", sentence, examples),
        typo=slider("Chance of each typo", (1e-6, 1e-4, 0.001, 0.01, 0.05, 0.3), 0.05),
    )


def pile_of(sources: Mapping[str, Sequence[Sequence[str]]]) -> pd.DataFrame:
    """Return a table of sentences, taken from each source in turn.

    Each block of rows then holds a stretch of every source, as the intervals of `shares` need.
    """
    rows = [
        (source, " ".join(sentence))
        for turn in zip(*sources.values(), strict=False)
        for source, sentence in zip(sources, turn, strict=True)
    ]
    return pd.DataFrame(rows, columns=["source", "text"])


def sieve_explorer(pile: pd.DataFrame, method: str, *others: str) -> Explorer:
    """Return a pile's sentences by perplexity, and what a cut lets through from each source.

    `method` and any `others` name the columns of perplexities. The last source is the spam.
    """
    pile = pile.copy()
    sources = list(dict.fromkeys(pile["source"]))
    trusted = sources[0]
    spam = sources[-1]
    sample = pile[pile.groupby("source").cumcount() % 4 == 0]
    jitter = np.random.default_rng(0).uniform(-11, 11, len(sample))
    heights = 18 + 36 * sample["source"].map(sources.index) + jitter
    bottom = 36 * len(sources)
    cuts = (30, 50, 100, 200, 300, 500, 1000, 3000)

    def x(perplexity: Any) -> Any:
        return 140 + 122 * np.clip(np.log10(perplexity / 10), 0, 4)

    def kept_by(cut: int, column: str) -> pd.Series:
        return (pile[column] < cut).groupby(pile["source"]).mean()

    def draw(cut: int, column: str = method) -> Chart:
        sketch = Sketch(720, bottom + 40)
        kept = kept_by(cut, column)
        for stop in cuts:
            sketch.box(x(stop) - 14, 0, 28, bottom, INK, 0, sets={"cut": stop})
        for i, source in enumerate(sources):
            sketch.text(130, 18 + 36 * i, source, "right")
            sketch.text(720, 18 + 36 * i, f"{kept[source]:.0%} kept", "right", bold=True)
        dots = zip(sample["text"], sample[column], x(sample[column]), heights, strict=True)
        for text, perplexity, across, down in dots:
            colour = BLUE if perplexity < cut else ORANGE
            # The book stores every dot for every setting, so short values keep its page light.
            sketch.mark(round(across, 1), round(down), colour, size=22, tip=shortened(text, 80))
        sketch.line(x(cut), 0, x(cut), bottom, INK, 2)
        for tick in (10, 100, 1000, 10_000):
            sketch.text(x(tick), bottom + 10, f"{tick:,}", "center")
        sketch.text(x(100_000), bottom + 10, "100,000 or more", "center")
        sketch.text(x(1000), bottom + 30, f"perplexity of the sentence ({column})", "center")
        return sketch.chart(
            f"A cut at {cut:,} keeps {kept[trusted]:.0%} of the {trusted}, "
            f"and {kept[spam]:.0%} of the {spam}",
            "Sentences by perplexity",
            "Drag the cut, or point at a dot to read it. One sentence in four is drawn.",
        )

    at_first = kept_by(300, method)
    guess = Guess(
        f"A cut at a perplexity of 300 keeps {at_first[trusted]:.0%} of the {trusted}. "
        f"What share of the {spam} does it keep?",
        round(100 * at_first[spam]),
    )
    controls = {"cut": slider("Keep perplexities under", cuts, 300)}
    if others:
        controls["column"] = choice("Perplexity", [method, *others])
    return Explorer(draw, None, **controls).after(guess)
