"""What depends on the text in lesson 08. Its toy is about English on any text."""

from collections import Counter
from itertools import pairwise
from typing import Any

from ngramlab.classroom.own_text.edits import Edits, against, gain, italic, literal, percent
from ngramlab.classroom.own_text.examples import Examples
from ngramlab.classroom.own_text.text import Text, is_word
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.views.lessons.lesson08 import RANKS, fit_at
from ngramlab.views.pictures.words import likeliest


def code(edits: Edits, text: Text, examples: Examples) -> None:
    """Put the text's examples into the cells."""
    first = examples.first_context
    second = examples.second_context
    edits.rewrite('["could", "his"]', literal([first, second]))
    shown = [first, *text.alike(first, 2), second, *text.alike(second, 2), examples.mixed_context]
    edits.rewrite('["could", "will", "been", […] "that"]', literal(list(dict.fromkeys(shown))))
    others = literal([second, examples.mixed_context, examples.rare_context])
    edits.rewrite(
        "context_explorer(full, kneser_ney)",
        f"context_explorer(full, kneser_ney, {literal(first)}, examples={others})",
    )
    common = text.words[:900].query("is_word").index
    edits.rewrite(
        '("could", "his", "three", "rose")',
        literal(list(dict.fromkeys([first, second, *common[len(common) // 5 :: 40][:2]]))),
    )
    edits.rewrite('print(nearest) claim( "the neighbour […] "must"), )', "print(nearest)")
    lists = [" ".join([word, *text.alike(word, 6)]) for word in (first, second)]
    edits.rewrite(
        '"will would could […] were been",',
        "\n        ".join(f"{literal(words)}," for words in lists),
    )
    endings = Counter(word[-2:] for word in text.words.query("is_word").index if len(word) > 3)
    edits.rewrite('["s", "ed", "ing", "ly"]', literal([end for end, _ in endings.most_common(4)]))
    edits.rewrite(
        '((-0.2, "could"), (0.2, "his"))', f"((-0.2, {literal(first)}), (0.2, {literal(second)}))"
    )


def prose(edits: Edits, text: Text, examples: Examples, run: Any) -> None:
    """Fill in the words and figures from the cells' results."""
    first = italic(examples.first_context)
    second = italic(examples.second_context)
    edits.rewrite("after *could*, and after *his*.", f"after {first}, and after {second}.")
    lists = [
        likeliest(run.kneser_ney, [context], 7, unseen=True)["word"].tolist()
        for context in (examples.first_context, examples.second_context)
    ]
    shared = sorted((word for word in lists[0] if word in lists[1]), key=lambda w: not is_word(w))
    both = f"both get words such as {italic(shared[0])}" if shared else "the model cannot use that"
    edits.rewrite(
        "*Could* needs a verb […] such as *for*.",
        f"The two contexts call for different kinds of word, but {both}.",
    )
    unseen = (run.kneser_ney.surprisal(text.data.test)["order"] == 1).mean()
    edits.rewrite(
        "because about one bigram in five in new text is unseen",
        f"because {percent(unseen)} of the bigrams in new text are unseen",
    )
    edits.rewrite("the bigrams of Penn Treebank", "the bigrams of our text")
    _ranks(edits, text)
    _mixtures(edits, text, examples, run)
    _scores(edits, text, run)
    edits.rewrite(
        "by a few lists and endings, and scores […] or numbers.",
        "by a few lists and endings, and scores the bigrams that are new in the validation text. To start "
        "you off, the lists hold words that the algorithm found alike, and the endings are the commonest. "
        "Replace them with what you know of the language's grammar.",
    )
    edits.rewrite(
        "Try *would*, which should resemble *could*, and *that*, which has several uses.",
        f"Try {italic(text.alike(examples.first_context, 1)[0])}, which should resemble {first}, and "
        f"{italic(examples.mixed_context)}.",
    )


def _ranks(edits: Edits, text: Text) -> None:
    scores = [fit_at(text.data, rank)[1] for rank in RANKS]
    gains = [before - after for before, after in pairwise(scores)]
    largest = RANKS[1 + gains.index(max(gains))]
    edits.expect(
        "Rank 2 brings the largest single gain. […] at the end of one.",
        max(gains) > 0,
        then=f"The step to rank {largest} brings the largest single gain. At rank 2, what sets the two "
        "kinds of context apart?",
        otherwise=f"On this text more factors do not help: rank 12 scores {against(scores[-1], scores[0])}.",
        why=text.why_not("classes of context to be learnt"),
    )
    edits.rewrite(
        "Higher ranks find parts of speech, […] after *mr.*",
        "Higher ranks find finer classes. Can you name some of them as parts of speech?",
    )


def _mixtures(edits: Edits, text: Text, examples: Examples, run: Any) -> None:
    contexts = examples.first_context, examples.second_context, examples.mixed_context
    first, second, mixed = map(italic, contexts)
    largest = run.factors.W.loc[list(contexts)].max(axis=1).tolist()
    edits.expect(
        "*Been* and *his* each rely […] over many.",
        largest[2] < 0.5 < min(largest[:2]),
        then=f"Both {first} and {second} rely mostly on one factor, while {mixed} is spread over many.",
        otherwise=f"The largest weights of {first}, {second} and {mixed} are "
        f"{', '.join(map(percent, largest[:2]))} and {percent(largest[2])}. On Penn Treebank, many "
        "contexts rely mostly on one factor.",
        why=text.why_not("clear classes of context")
        or "other contexts may show the factors better",
    )
    edits.rewrite("has rank 32,", f"has rank {run.full.ranks_[0]},")
    rare = italic(examples.rare_context)
    edits.rewrite(
        "Try *his* and *very* too, and a rare word such as *painting*.",
        f"Try {second} and {mixed} too, and a rare word such as {rare}.",
    )
    edits.rewrite(
        "After *could* we now get verbs.", f"Compare the two lists. Which suits {first} better?"
    )
    weights = [run.full.mixture([x]).max() for x in (examples.rare_context, examples.first_context)]
    edits.expect(
        "A rare context has more even weights, because a few bigrams say little about its class.",
        weights[0] < weights[1],
        otherwise="A few bigrams say little about a context's class, so a rare context usually has more even "
        f"weights, although {rare} has no more even ones than {first}.",
        why="the example “rare_context” is followed by one kind of word, or “first_context” by several",
    )


def _scores(edits: Edits, text: Text, run: Any) -> None:
    before = run.scores["Kneser-Ney"]
    after = run.scores["Partial Low-Rank"]
    why = text.why_not("classes of context to be learnt")
    ratios = after / before
    edits.title("The gain is on the unseen bigrams", ratios["unseen"] < min(ratios["seen"], 1))
    edits.expect(
        "Perplexity falls by about a tenth […] set out to help.",
        (after < before)[["all", "unseen"]].all(),
        then=f"Perplexity falls by {gain(before['all'], after['all'])} overall, and by "
        f"{gain(before['unseen'], after['unseen'])} on the unseen bigrams that we set out to help.",
        otherwise="On Penn Treebank, the factors lower perplexity, above all on unseen bigrams. "
        f"Here they score {against(after['all'], before['all'])} overall, and "
        f"{against(after['unseen'], before['unseen'])} on those.",
        why=why,
    )
    trigram = KneserNey(3).fit(text.data.train).perplexity(text.data.test)
    edits.expect(
        "And with only one word of context, the model still loses to a Kneser-Ney trigram.",
        trigram < after["all"],
        otherwise="And the model has only one word of context. It usually loses to a Kneser-Ney trigram, "
        f"although on this text it scores {against(after['all'], trigram)}.",
        why=text.why_not_longer("a trigram to help much"),
    )
    one, by_hand, learnt = run.found.values()
    edits.expect(
        "Our rules gain about 4%, […] no short list can cover.",
        learnt < by_hand < one,
        then=f"Our rules gain {gain(one, by_hand)}, and the learnt factors {gain(one, learnt)}. The new "
        "bigrams follow many different contexts, which no short list can cover.",
        otherwise=f"On this text our rules score {against(by_hand, one)} for one class, and the learnt "
        f"factors {learnt:,.1f}. On Penn Treebank both gain, and the learnt factors gain more.",
        why=why,
    )
