"""The kinds of problem, and a student's sheet of them."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ngramlab.classroom.chance import Chance
from ngramlab.classroom.sheets.counts import Toy
from ngramlab.classroom.sheets.problem import Problem, Variants
from ngramlab.classroom.sheets.problems import counting, discounting, kneser_ney, low_rank
from ngramlab.classroom.sheets.toys import Source, toy_from

_MOST_DRAWS = 20_000
_TRIAL_DRAWS = 5000
_TRIAL_CLASS = 30


class Kind(NamedTuple):
    """A kind of problem."""

    title: str
    variants: Variants


#: By the names that `--problems` takes, in the order of the course.
KINDS = {
    "chain-rule": Kind("The chain rule", counting.chain_rule),
    "perplexity": Kind("Perplexity", counting.perplexity),
    "add-k": Kind("Add-k smoothing", counting.add_k),
    "interpolation": Kind("Interpolation", counting.interpolation),
    "good-turing": Kind("Good-Turing", discounting.good_turing),
    "absolute-discounting": Kind("Absolute discounting", discounting.absolute_discounting),
    "backoff-weight": Kind("A backoff weight", discounting.backoff_weight),
    "continuation": Kind("Continuation counts", kneser_ney.continuation),
    "kneser-ney": Kind("Kneser-Ney for a bigram", kneser_ney.bigram),
    "kneser-ney-trigram": Kind("Kneser-Ney for a trigram", kneser_ney.trigram),
    "partial-low-rank": Kind("One step of Partial Low-Rank", low_rank.one_step),
    "find-the-mistake": Kind("Find the mistake", kneser_ney.find_the_mistake),
}


class Sheet(NamedTuple):
    """A student's corpus, and a problem of every kind about it."""

    toy: Toy
    problems: dict[str, Problem]


def sheet_for(student: str, seed: str, source: Source) -> Sheet:
    """Draw corpora until one has a fit variant of every kind.

    So a student's corpus and problems are the same whichever kinds the teacher sets.
    """
    for sheet in _sheets(source, Chance(seed, "corpus", student), _MOST_DRAWS):
        return sheet
    raise ValueError(
        "The text has too few phrases with words in common to make a sheet from. Give more text."
    )


def serves_a_class(source: Source) -> bool:
    """Return whether a source soon gives sheets, and seldom the same corpus twice.

    That depends on the source alone, and not on the seed or the roster.
    """
    sheets = islice(_sheets(source, Chance("trial"), _TRIAL_DRAWS), _TRIAL_CLASS)
    return len({frozenset(sheet.toy.sentences) for sheet in sheets}) >= 0.8 * _TRIAL_CLASS


def _sheets(source: Source, chance: Chance, n_draws: int) -> Iterator[Sheet]:
    for _ in range(n_draws):
        if (toy := toy_from(source, chance)) is None:
            continue
        problems = {}
        for name, kind in reversed(KINDS.items()):  # The later kinds fail more often.
            variants = kind.variants(toy, chance)
            if (problem := next((each for each in variants if each.is_fit), None)) is None:
                break
            problems[name] = problem
        else:
            yield Sheet(toy, problems)
