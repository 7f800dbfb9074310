"""Write the long assignment, its data and its rubric."""

import argparse
import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import Template

import jupytext
import numpy as np
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from ngramlab._support.atomic import replacing
from ngramlab._support.warn import ReadingWarning, SmoothingWarning, hiding
from ngramlab.classroom.chance import Chance
from ngramlab.classroom.handout import made
from ngramlab.classroom.marking.assignment import trials
from ngramlab.classroom.marking.assignment.texts import Source, sources
from ngramlab.classroom.marking.cells import (
    Trial,
    folded,
    hidden,
    marked,
    set_up,
    tests_cell,
    write_notebook,
)
from ngramlab.classroom.own_text.edits import italic
from ngramlab.classroom.sheets.counts import END, START, Toy
from ngramlab.classroom.sheets.problems import kneser_ney
from ngramlab.classroom.sheets.toys import Phrases, toy_from
from ngramlab.data.corpus import Corpus
from ngramlab.data.vocabulary import UNKNOWN
from ngramlab.models.classical.add_k import AddK
from ngramlab.models.classical.kneser_ney import KneserNey

NAME = "language_model"

_HERE = Path(__file__).parent
_SHOWN_TOY = Toy([("the", "fox", "ran"), ("the", "fox", "hid"), ("a", "fox", "ran")])
_HIDDEN_TOYS = 8
_PERSONAL_TOYS = 1000
_KS = (1, 0.1, 0.01, 0.001, 0.0001)


class _Filled(Template):
    delimiter = "@@"  # A dollar sign begins a formula.


def write_assignment(options: argparse.Namespace, seed: str) -> Path | None:
    """Write the assignment into a course's folder, and return its rubric. One that is there is kept."""
    course = Path(options.folder).expanduser()
    target = course / "source" / NAME
    rubric = course / "rubrics" / f"{NAME}.md"
    if target.exists() or rubric.exists():
        return None
    a, b = sources(options, seed)
    with hiding(ReadingWarning, SmoothingWarning):  # Toys are too small for the library's liking.
        toys = list(_toys(a, Chance(seed, "toys")))
        cells = list(_cells(a, b, toys, seed))
        figures = _figures(a, b)
    with tempfile.TemporaryDirectory() as temporary:
        draft = made(Path(temporary, NAME))
        write_notebook(cells, draft / f"{NAME}.ipynb")
        for label, source in (("A", a), ("B", b)):
            for part in ("train", "valid"):
                lines = "".join(f"{' '.join(words)}\n" for words in getattr(source, part))
                (draft / f"{label}-{part}.txt").write_text(lines, "utf-8")
        personal = [[toy.sentences, trigram] for toy, trigram in toys[_HIDDEN_TOYS:]]
        (draft / "personal.json").write_text(json.dumps(personal), "utf-8")
        made(target.parent)
        shutil.move(draft, target)
    text = _Filled((_HERE / "rubric.md").read_text("utf-8")).substitute(figures, seed=seed)
    with replacing(made(rubric.parent) / rubric.name) as file:
        file.write(text.encode())
    return rubric


def _toys(source: Source, chance: Chance) -> Iterator[tuple[Toy, tuple[str, ...]]]:
    """Yield tiny corpora from a text, each with a trigram that needs every level of Kneser-Ney."""
    phrases = Phrases(source.train, source.name)
    wanted = _HIDDEN_TOYS + _PERSONAL_TOYS
    for _ in range(200 * wanted):
        toy = toy_from(phrases, chance)
        if toy and (
            problem := next((p for p in kneser_ney.trigram(toy, chance) if p.is_fit), None)
        ):
            yield toy, problem.asked
            if not (wanted := wanted - 1):
                return
    raise ValueError(f"{source.name} has too few phrases with words in common. Give more text.")


def _cells(
    a: Source, b: Source, toys: Sequence[tuple[Toy, tuple[str, ...]]], seed: str
) -> Iterator[NotebookNode]:
    """Yield the assignment's cells. In its text, each has a `role`, and may have a `name` and `points`."""
    personal = toys[_HIDDEN_TOYS:]
    secrets = {
        "my_add_k": [AddK(2, 0.5).fit(toy.sentences).prob(y, [x]) for toy, (_, x, y) in personal],
        "my_kneser_ney": [
            KneserNey(3, discount=0.5).fit(toy.sentences).prob(y, [w, x])
            for toy, (w, x, y) in personal
        ],
    }
    template = jupytext.reads((_HERE / f"{NAME}.md").read_text("utf-8"), fmt="md:myst")
    for number, cell in enumerate(template.cells):
        role, name, points = map(cell.metadata.get, ("role", "name", "points"))
        cell.source = _Filled(cell.source).substitute(
            A=italic(a.name), B=italic(b.name), set_up=set_up()
        )
        if role is None:
            yield marked(cell, f"text-{number}")
        elif role == "folded":
            yield folded(marked(cell, f"text-{number}"))
        elif role == "by hand":
            yield marked(cell, name, solution=True, locked=False, grade=True, points=points)
        else:
            yield marked(cell, name, solution=True, locked=False)
        if role == "function":
            yield _function_tests(name, points, [toy for toy, _ in toys[:_HIDDEN_TOYS]], seed)
        elif role == "figure":
            answers = [float(f"{p:.5g}") for p in secrets[name]]
            code = f"check_my_answer({name!r})\n" + hidden(f"check_my_answer({name!r}, {answers})")
            yield marked(new_code_cell(code), f"{name}-tests", grade=True, points=points)
        elif name == "classify":
            test = [(list(words), label) for label, s in (("A", a), ("B", b)) for words in s.test]
            code = "# This will show the marker how classify does on sentences that you have not seen.\n"
            report = (
                'print(f"{np.mean([classify(s) == label for s, label in test]):.1%} are right.")'
            )
            cell = new_code_cell(code + hidden(f"test = {test}\n{report}"))
            yield marked(cell, "classify-tests", grade=True, points=0)


def _function_tests(name: str, points: int, toys: Sequence[Toy], seed: str) -> NotebookNode:
    draw = trials.CASES[name]
    shown = list(draw(_SHOWN_TOY, Chance("shown", name)))
    chance = Chance(seed, "cases", name)
    secret = [case for toy in toys for case in draw(toy, chance)]
    both = (
        [Trial(given, right, list(wrong.values())) for given, right, wrong in cases]
        for cases in (shown, secret)
    )
    return tests_cell(name, points, list(shown[0][2]), *both)


def _figures(a: Source, b: Source) -> dict[str, str]:
    """Return what a right solution finds, for the rubric."""
    known = Corpus(a.train).vocabulary(2)
    train, valid = (
        [tuple(w if w in known else UNKNOWN for w in s) for s in part]
        for part in (a.train, a.valid)
    )
    add_k, k = min((AddK(3, k).fit(train).perplexity(valid), k) for k in _KS)
    table = trials.table_of(trials.counts_of(train, 3))
    rows = np.array(
        [
            [p for p, _ in trials.estimates(tokens[i], tokens[max(i - 2, 0) : i], table)]
            for tokens in ((START, *words, END) for words in valid)
            for i in range(1, len(tokens))
        ]
    )
    weights = trials.em_weights(rows, 20)
    shared = Corpus(a.train + b.train).vocabulary(2)
    models = [KneserNey(3, discount=0.75).fit(source.train, shared) for source in (a, b)]

    def accuracy(part: str) -> str:
        sentences = [*getattr(a, part), *getattr(b, part)]
        chosen = np.argmax([model.score_samples(sentences) for model in models], axis=0)
        return f"{np.mean(chosen == (np.arange(len(sentences)) >= len(getattr(a, part)))):.1%}"

    return {
        "A": italic(a.name),
        "B": italic(b.name),
        "V": f"{len(known):,}",
        "k": str(k),
        "add_k": f"{add_k:.1f}",
        "weights": ", ".join(f"{weight:.2f}" for weight in weights),
        "interpolation": f"{np.exp(-np.log(rows @ weights).mean()):.1f}",
        "kneser_ney": f"{KneserNey(3, discount=0.75).fit(train).perplexity(valid):.1f}",
        "valid_accuracy": accuracy("valid"),
        "test_accuracy": accuracy("test"),
    }
