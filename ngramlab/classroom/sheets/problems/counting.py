"""Problems of lessons 00 and 01: the chain rule, perplexity, add-k and interpolation."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from ngramlab.classroom.chance import Chance
from ngramlab.classroom.sheets.counts import END, START, Sentence, Toy
from ngramlab.classroom.sheets.problem import Problem, Root, written
from ngramlab.classroom.sheets.wording import Line, Over, joined, line, probability

K = Fraction(1, 2)


def _factors(toy: Toy, sentence: Sentence) -> tuple[list[Fraction], Line, Line]:
    """Return the bigram probabilities of a sentence, the product's terms, and their counts."""
    bigrams = list(pairwise([START, *sentence, END]))
    counts = [(toy.bigrams[x, y], toy.after(x).total()) for x, y in bigrams]
    terms = joined((probability(y, x) for x, y in bigrams), " × ")
    return (
        [Fraction(*each) for each in counts],
        terms,
        joined((Over(*each) for each in counts), " × "),
    )


def chain_rule(toy: Toy, chance: Chance) -> Iterator[Problem]:
    """A sentence that the corpus lacks, although it has each of the bigrams.

    It has three words, or four if the corpus has long sentences.
    """
    length = 4 if toy.has_long_sentences else 3
    paths: list[Sentence] = [(word,) for word in toy.after(START)]
    for _ in range(length - 1):
        paths = [
            (*path, word) for path in paths for word in toy.after(path[-1]) if word not in path
        ]
    paths = [path for path in paths if (path[-1], END) in toy.bigrams]
    for sentence in chance.shuffled(path for path in paths if path not in toy.sentences):
        factors, terms, counts = _factors(toy, sentence)
        answer = Fraction(math.prod(factors))
        first_by_frequency = Fraction(toy.tokens[sentence[0]], toy.n_tokens)
        yield Problem(
            [
                line(
                    "Use the chain rule, with maximum likelihood bigram probabilities, to find the "
                    "probability of the sentence {}. Predict each word and {}, but not {}.",
                    joined([START, *sentence, END], " "), END, START,
                )
            ],
            [terms, line("= {}", counts), line("= {}", written(answer))],
            answer,
            {
                "</s> was not predicted": answer / factors[-1],
                "The first word was not predicted": answer / factors[0],
                "The first word was given its unigram probability": answer / factors[0] * first_by_frequency,
            },
            sentence,
        )  # fmt: skip


def perplexity(toy: Toy, chance: Chance) -> Iterator[Problem]:
    """The perplexity of one of the corpus's sentences of four words."""
    for sentence in chance.shuffled(s for s in toy.sentences if len(s) == 4):
        factors, _, counts = _factors(toy, sentence)
        inverse = 1 / Fraction(math.prod(factors))
        answer = Root(inverse, 5)
        if sum(factor < 1 for factor in factors) < 3:
            continue
        yield Problem(
            [
                line(
                    "Find the perplexity of {} under maximum likelihood bigrams. The tokens that "
                    "count are the words and {}. You may leave your answer as a root.",
                    joined([START, *sentence, END], " "), END,
                )
            ],
            [
                line("The sentence's probability is {} = {}.", counts, 1 / inverse),
                line("There are N = 5 tokens: four words and {}.", END),
                line("The perplexity is the fifth root of {}, which is about {}.", inverse, written(answer)),
            ],
            answer,
            {
                "N = 4: </s> was not counted": Root(inverse, 4),
                "N = 6: <s> was counted": Root(inverse, 6),
                "The probability was not inverted": Root(1 / inverse, 5),
                "The inverse probability was divided by N": inverse / 5,
            },
            sentence,
        )  # fmt: skip


def add_k(toy: Toy, chance: Chance) -> Iterator[Problem]:
    """A seen bigram under add-k."""
    size = len(toy.words) + 1
    for x, y in chance.shuffled(toy.pairs(seen=True)):
        count = toy.bigrams[x, y]
        total = toy.after(x).total()
        answer = (count + K) / (total + K * size)
        formula = Over(f"{count} + {K}", f"{total} + {size} × {K}")
        yield Problem(
            [
                line(
                    "Find {} under add-k smoothing of bigrams, with k = {}. The vocabulary size V "
                    "counts the distinct words and {}, but not {}, and there is no <unk>.",
                    probability(y, x), K, END, START,
                )
            ],
            [
                line("c({} {}) = {}, and {} occurs {} times.", x, y, count, x, total),
                line("V = {}: there are {} distinct words, and {}.", size, size - 1, END),
                line("{} = {} = {}", probability(y, x), formula, written(answer)),
            ],
            answer,
            {
                "V left out </s>": (count + K) / (total + K * (size - 1)),
                "V included <s>, or <unk>": (count + K) / (total + K * (size + 1)),
                "V was added to the denominator, and not kV": (count + K) / (total + size),
                "Only k was added to the denominator": (count + K) / (total + K),
            },
            (x, y),
        )  # fmt: skip


def interpolation(toy: Toy, chance: Chance) -> Iterator[Problem]:
    """A seen bigram under a mixture of the bigram and unigram estimates."""
    # Among more tokens, the unigram needs more weight for a mistake in its total to show.
    weight = Fraction(2, 3) if toy.has_long_sentences else Fraction(3, 4)
    rest = 1 - weight
    n_sentences = len(toy.sentences)
    for x, y in chance.shuffled(toy.pairs(seen=True)):
        bigram = Over(toy.bigrams[x, y], toy.after(x).total())
        upper = Fraction(toy.bigrams[x, y], toy.after(x).total())
        unigram = Over(toy.tokens[y], toy.n_tokens)
        lower = Fraction(toy.tokens[y], toy.n_tokens)
        answer = weight * upper + rest * lower
        without_ends = Fraction(toy.tokens[y], toy.n_tokens - n_sentences)
        with_starts = Fraction(toy.tokens[y], toy.n_tokens + n_sentences)
        yield Problem(
            [
                line(
                    "Find {} by interpolating the maximum likelihood estimates, with the weight {} on "
                    "the bigram and {} on the unigram. The unigram total counts the words and {}, but not {}.",
                    probability(y, x), weight, rest, END, START,
                )
            ],
            [
                line("The bigram estimate is {}.", bigram),
                line("The unigram estimate is {}.", unigram),
                line("{} × {} + {} × {} = {}", weight, bigram, rest, unigram, written(answer)),
            ],
            answer,
            {
                "The weights were swapped": rest * upper + weight * lower,
                "The unigram total left out </s>": weight * upper + rest * without_ends,
                "The unigram total included <s>": weight * upper + rest * with_starts,
            },
            (x, y, weight),
        )  # fmt: skip
