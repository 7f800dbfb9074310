"""The test cases of each function, with what each usual mistake would give.

A case gives a function the right results of the earlier parts, so no mistake is punished twice.
The right results come from the library, and not from a solution that could be copied.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import permutations, product
from typing import Any

import numpy as np

from ngramlab.classroom.chance import Chance
from ngramlab.classroom.marking.cells import Code
from ngramlab.classroom.sheets.counts import END, START, Sentence, Toy
from ngramlab.counts.counts import continuation_counts as continued
from ngramlab.counts.table import count_ngrams as counted
from ngramlab.data.corpus import Corpus
from ngramlab.data.vocabulary import UNKNOWN
from ngramlab.models.classical.add_k import AddK
from ngramlab.models.classical.kneser_ney import KneserNey

Counts = dict[Sentence, int]
Table = dict[Sentence, dict[str, int]]
#: The arguments of one call, its right result, and the result of each mistake by what to say of it.
Case = tuple[tuple[Any, ...], Any, dict[str, Any]]

#: What draws the cases of each function for one toy, by the function's name.
CASES: dict[str, Callable[[Toy, Chance], Iterator[Case]]] = {}


def _cases(draw: Callable[[Toy, Chance], Iterator[Case]]) -> None:
    CASES[draw.__name__] = draw


def counts_of(sentences: Sequence[Sentence], order: int, *, continuation: bool = False) -> Counts:
    """Return the library's counts of every order up to `order`, as the assignment holds them."""
    table = counted(Corpus(list(sentences)), order)
    counts = {}
    for n in range(1, order + 1):
        frame = table.frame(n)
        if continuation:
            frame["count"] = continued(table)[n - 1].mean
        for context, word, count in frame[["context", "word", "count"]].itertuples(index=False):
            if count:
                counts[*context.split(), word] = int(count)
    return counts


def table_of(counts: Counts) -> Table:
    """Return counts by their contexts."""
    table: Table = {}
    for gram, count in counts.items():
        table.setdefault(gram[:-1], {})[gram[-1]] = count
    return table


def _lists(toy: Toy) -> list[list[str]]:
    return list(map(list, toy.sentences))


def _queries(toy: Toy, chance: Chance) -> list[tuple[str, Sentence]]:
    """Return words and contexts: seen, unseen in a seen context, in an unseen one, and at the start."""
    *context, word = chance.one_of([gram for gram in toy.trigrams if gram[-1] != END])
    unseen = [other for other in toy.words if other not in toy.after(*context)]
    new_context = chance.one_of(
        [(x, y) for x in toy.words for y in toy.words if (x, y) not in toy.bigrams]
    )
    return [
        (word, tuple(context)),
        (chance.one_of(unseen), tuple(context)),
        (chance.one_of(list(toy.after(new_context[1]))), new_context),
        (chance.one_of(toy.words), (START,)),
    ]


@_cases
def count_ngrams(toy: Toy, chance: Chance) -> Iterator[Case]:
    order = 2 + chance.below(2)
    right = counts_of(toy.sentences, order)
    yield (
        (_lists(toy), order),
        right,
        {
            "Each sentence needs </s> after it.": {g: n for g, n in right.items() if END not in g},
            "Each sentence needs <s> before it.": {
                g: n for g, n in right.items() if START not in g
            },
            "<s> is never predicted, so it is not a unigram.": right
            | {(START,): len(toy.sentences)},
            "Count the shorter n-grams too.": {g: n for g, n in right.items() if len(g) == order},
        },
    )


@_cases
def make_vocabulary(toy: Toy, chance: Chance) -> Iterator[Case]:
    min_count = 2 + chance.below(2)
    corpus = Corpus(toy.sentences)
    right = set(corpus.vocabulary(min_count))
    yield (
        (_lists(toy), min_count),
        right,
        {
            "A word that is seen exactly min_count times is kept.": set(
                corpus.vocabulary(min_count + 1)
            ),
            "The vocabulary also holds </s> and <unk>.": right - {END, UNKNOWN},
            "<s> is never predicted, so it is not in the vocabulary.": right | {START},
        },
    )


@_cases
def close_off(toy: Toy, chance: Chance) -> Iterator[Case]:
    known = {*chance.shuffled(toy.words)[2:], END, UNKNOWN}
    right = [[word if word in known else UNKNOWN for word in words] for words in toy.sentences]
    dropped = [[word for word in words if word != UNKNOWN] for words in right]
    yield (_lists(toy), known), right, {"Replace an unknown word. Do not drop it.": dropped}


@_cases
def by_context(toy: Toy, chance: Chance) -> Iterator[Case]:
    counts = counts_of(toy.sentences, 3)
    right = table_of(counts)
    yield (
        (counts,),
        right,
        {
            "The unigrams have a context too: the empty tuple.": {
                x: row for x, row in right.items() if x
            },
            "Each row ends up with only one word. Add to the row, and do not replace it.": {
                x: dict([*row.items()][-1:]) for x, row in right.items()
            },
        },
    )


@_cases
def token_probabilities(toy: Toy, chance: Chance) -> Iterator[Case]:
    sentences = chance.shuffled(toy.sentences)[:2]
    grams = [(START, *s, END)[max(i - 1, 0) : i + 2] for s in sentences for i in range(len(s) + 1)]
    known = {gram: (1 + chance.below(90)) / 100 for gram in grams}
    model = Code(f"lambda word, context: {known!r}.get((*context, word), 0)")
    yield (
        (model, list(map(list, sentences))),
        [known[gram] for gram in grams],
        {
            "</s> is predicted too.": [known[gram] for gram in grams if END not in gram],
            "The context of the first two words begins with one <s>.": [
                0 if START in gram else known[gram] for gram in grams
            ],
        },
    )


@_cases
def perplexity(toy: Toy, chance: Chance) -> Iterator[Case]:
    probabilities = [(1 + chance.below(20)) / 40 for _ in range(4)]
    right = math.prod(probabilities) ** (-1 / 4)
    for times in (1, 1000):
        yield (
            (Code(f"{probabilities} * {times}") if times > 1 else probabilities,),
            right,
            {
                "Average the logs of the probabilities, and not the probabilities.": 4
                / sum(probabilities),
                "That is the cross-entropy. Take its exponential.": math.log(right),
                "The sign is wrong: the surprisal is minus the log.": 1 / right,
                "A product of many probabilities rounds to zero. Add their logs.": math.inf
                if times > 1
                else right,
                "A product of many probabilities is zero to Python. Add their logs.": ZeroDivisionError()
                if times > 1
                else right,
            },
        )


@_cases
def add_k(toy: Toy, chance: Chance) -> Iterator[Case]:
    table = table_of(counts_of(toy.sentences, 3))
    k = chance.one_of([0.5, 0.25, 0.1, 2])
    model = AddK(3, k).fit(toy.sentences)
    size = len(model.vocabulary)
    for word, context in _queries(toy, chance):
        right = model.prob(word, context)
        total = sum(table.get(context, {}).values())
        top = right * (total + k * size)
        yield (
            (word, context, table, k, size),
            right,
            {
                "Each of the V words gains k, so the total gains k × V.": top / (total + size),
                "The total gains k for every word, and not only once.": top / (total + k),
                "A context that was never seen has no row. Use table.get(context, {}).": right
                if total
                else KeyError(),
                "An unseen word or context is not in the table. Use get.": right
                if word in table.get(context, {})
                else KeyError(),
            },
        )


def estimates(word: str, context: Sentence, table: Table) -> list[tuple[float, bool]]:
    """Return each order's estimate for `order_estimates`, and whether it is the order's own."""
    found: list[tuple[float, bool]] = []
    for length in range(3):
        row = Counter(
            table.get(context[len(context) - length :], {}) if length <= len(context) else {}
        )
        found.append((row[word] / row.total(), True) if row else (found[-1][0], False))
    return found


@_cases
def order_estimates(toy: Toy, chance: Chance) -> Iterator[Case]:
    table = table_of(counts_of(toy.sentences, 3))
    for word, context in _queries(toy, chance):
        found = estimates(word, context, table)
        right = [p for p, _ in found]
        yield (
            (word, context, table),
            right,
            {
                "The unigram estimate comes first.": right[::-1],
                "An order whose context is missing takes the estimate of the order below, and not zero.": [
                    p * is_own for p, is_own in found
                ],
                "A context with no row gives the estimate of the order below, and not zero.": [
                    p * (is_own or len(context) == 1) for p, is_own in found
                ],
            },
        )


def em_weights(rows: np.ndarray, steps: int) -> np.ndarray:
    """Return mixture weights after some steps from equal ones."""
    weights = np.full(rows.shape[1], 1 / rows.shape[1])
    for _ in range(steps):
        weights *= (rows.T / (rows @ weights)).mean(axis=1)
    return weights


@_cases
def tune_weights(toy: Toy, chance: Chance) -> Iterator[Case]:
    rows = np.array(
        [[(1 + chance.below(9)) / 10 for _ in range(3)] for _ in range(3 + chance.below(3))]
    )
    steps = 2 + chance.below(4)
    right = em_weights(rows, steps)
    pooled = rows.sum(axis=0) ** steps
    yield (
        (rows, steps),
        right,
        {
            "Each step must use the weights of the step before.": em_weights(rows, 1),
            "Divide each token's row by its own total, before you add the rows up.": pooled
            / pooled.sum(),
            "That is one step too few.": em_weights(rows, steps - 1),
        },
    )


@_cases
def continuation_counts(toy: Toy, chance: Chance) -> Iterator[Case]:
    order = 3
    plain = counts_of(toy.sentences, order)
    right = counts_of(toy.sentences, order, continuation=True)
    following = Counter(gram[:-1] for gram in plain)
    is_plain = {gram: len(gram) == order or gram[0] == START for gram in plain}
    yield (
        (plain, order),
        right,
        {
            "You counted occurrences, not contexts.": plain,
            "The highest order keeps its plain counts.": {
                g: n for g, n in right.items() if len(g) < order
            },
            "Nothing comes before <s>, so an n-gram that begins with it keeps its plain count.": {
                g: n for g, n in right.items() if len(g) == order or g[0] != START
            },
            "You counted the words after each n-gram. Count those before it.": +Counter(
                {g: n if is_plain[g] else following[g] for g, n in plain.items()}
            ),
        },
    )


@_cases
def kneser_ney(toy: Toy, chance: Chance) -> Iterator[Case]:
    table = table_of(counts_of(toy.sentences, 3, continuation=True))
    discount = chance.one_of([0.5, 0.75, 0.9])
    model = KneserNey(3, discount=discount).fit(toy.sentences)
    size = len(model.vocabulary)
    for word, context in _queries(toy, chance):
        right = model.prob(word, context)
        rows = [table[context[i:]] for i in range(len(context) + 1) if context[i:] in table]
        counts = np.array([row.get(word, 0) for row in rows])
        totals = np.array([sum(row.values()) for row in rows])
        distinct = np.array(list(map(len, rows)))
        weights = np.cumprod([1, *(discount * distinct / totals)])
        terms = weights * [*(np.maximum(counts - discount, 0) / totals), 1 / size]
        overtaken = (weights[:-1] * discount / totals)[counts == 0].sum()
        yield (
            (word, context, table, discount, size),
            right,
            {
                "An unseen word has nothing to give up. Stop the kept part at 0.": right
                - overtaken,
                "Each distinct word of the row frees D.": (
                    terms / np.cumprod([1, *distinct])
                ).sum(),
                "Below the unigrams comes the uniform distribution, 1 / V.": right - terms[-1],
                "That is backoff. A seen word also gets its share of the freed mass.": terms[
                    terms > 0
                ][0],
                "A context that was never seen has no row. It passes everything down.": right
                if context in table
                else KeyError(),
            },
        )


@_cases
def best_source(toy: Toy, chance: Chance) -> Iterator[Case]:
    # The even one has the larger product, and the uneven one the larger sum.
    p = (2 + chance.below(3)) / 10
    for times, (even, uneven) in product((1, 2000), permutations("AB")):
        lists = {even: [p, p], uneven: [0.9, p * p / 2]}
        code = ", ".join(f"{name!r}: {lists[name]} * {times}" for name in "AB")
        yield (
            (Code(f"{{{code}}}"),),
            even,
            {
                "Multiply the probabilities, by adding their logs. Do not add them.": uneven,
                "A product of many probabilities rounds to zero. Add their logs.": "A"
                if times > 1
                else even,
            },
        )
