"""What depends on the text in lesson 01."""

from typing import Any

import numpy as np

from ngramlab.classroom.own_text.edits import Edits, against, gain, italic, literal, percent, times
from ngramlab.classroom.own_text.examples import Examples
from ngramlab.classroom.own_text.finders import commonest
from ngramlab.classroom.own_text.text import Text
from ngramlab.counts.table import count_ngrams
from ngramlab.models.classical.add_k import AddK
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.views.lessons.lesson01 import KS


def code(edits: Edits, text: Text, examples: Examples) -> None:
    """Put the text's examples into the cells."""
    best = {order: text.best_k(order) for order in (1, 2, 3)}
    edits.rewrite("{1: 1, 2: 0.01, 3: 0.003}", str(best))
    edits.rewrite('("according", "under")', literal([examples.predictable, examples.varied]))
    common = literal(commonest(text))
    rare = literal(examples.rare_word)
    edits.rewrite(
        'model = ng.AddK(order=2, k=0.01) […] model.prob("zurich", "painting"))',
        f"model = ng.AddK(order=2, k={best[2]}).fit(data.train)\n"
        f"context, common, rare = {literal(examples.rare_context)}, {common}, {rare}\n"
        "for word in (common, rare):\n"
        '    print(f"P({word} | {context}) = {model.prob(word, context):.2g}")\n'
        'claim("add-k cannot tell these words apart",\n'
        "      lambda: model.prob(common, context) == model.prob(rare, context))",
    )


def prose(edits: Edits, text: Text, examples: Examples, run: Any) -> None:
    """Fill in the words and figures from the cells' results."""
    n_tokens = f"{text.data.train.n_tokens:,}"
    edits.rewrite("on nearly a million words,", f"on {n_tokens} tokens of {italic(text.name)},")
    edits.rewrite("more text from the same newspaper", "another part of the same text")
    edits.rewrite("even after a million words of", f"even after {n_tokens} tokens of")
    edits.rewrite("Penn Treebank, where $V$ is 10,000", f"our text, where $V$ is {text.n_words:,}")
    edits.rewrite("hold outside newspapers?", "hold for another text?")
    _zeros(edits, text)
    _explorer(edits, text)
    _table(edits, text)
    _two_contexts(edits, text, examples, run)
    common = commonest(text)
    rare = examples.rare_word
    counts = text.words["count"]
    edits.rewrite(
        "Neither *the* nor *zurich* […] Swiss city.",
        f"Neither {italic(common)} nor {italic(rare)} was seen after {italic(examples.rare_context)}, "
        f"so a word that occurs {counts[common]:,} times gets no more than one that occurs "
        f"{times(counts[rare])}.",
    )
    evenly, by_frequency = run.best.values()
    edits.expect(
        "Sharing the pseudo-counts by frequency cuts perplexity by about a fifth.",
        by_frequency < evenly,
        then=f"Sharing the pseudo-counts by frequency cuts perplexity by {gain(evenly, by_frequency)}.",
        otherwise="Sharing the pseudo-counts by frequency usually helps, but on this text it scores "
        f"{against(by_frequency, evenly)}.",
        why=text.why_not("unseen bigrams to matter"),
    )


def _zeros(edits: Edits, text: Text) -> None:
    counts = text.data.train.word_counts().to_numpy()
    rank = min(100, len(counts))
    ratio = counts[9] / counts[rank - 1]
    edits.expect(
        "For words the slope is about $-1$, […] **Zipf's law**.",
        rank == 100 and 6 < ratio < 16,
        otherwise="By **Zipf's law** the slope for words is about $-1$, which makes the word at rank "
        f"{rank} about {rank / 10:.0f} times rarer than the tenth. In this text it is {ratio:,.0f} times rarer.",
        why="the slope differs between languages and kinds of token",
    )
    edits.rewrite("because Penn Treebank replaced its rarest", "because we replaced the rarest")
    table = count_ngrams(text.data.train, 3)
    once = [(table[order].count == 1).mean() for order in (2, 3)]
    edits.expect(
        "Most distinct bigrams and trigrams lie on the last step, at a count of 1. Beyond them are many more",
        min(once) > 0.5,
        otherwise=f"In this text only {percent(once[0])} of the distinct bigrams, and {percent(once[1])} "
        "of the trigrams, lie on the last step, at a count of 1. Beyond them are more",
        why=text.why_not("most bigrams to be rare"),
    )
    match = table.match(text.data.valid)
    new = [(match.entries[order - 1][match.depth >= order] < 0).mean() for order in (2, 3)]
    edits.rewrite(
        "about a fifth of the held-out bigrams are new, and more than half",
        f"{percent(new[0])} of the held-out bigrams are new, and {percent(new[1])}",
    )


def _explorer(edits: Edits, text: Text) -> None:
    bigrams = text.add_k[2]
    given = bigrams.given[KS.index(1)]
    shares = f"unseen words get {percent(given)} of the probability"
    edits.expect(
        "unseen words get about two thirds […] the real counts.",
        given > 1.2 * bigrams.unseen,
        then=f"{shares}, but make up only {percent(bigrams.unseen)} of the held-out tokens. The "
        "pseudo-counts outweigh the real counts.",
        otherwise=f"{shares}, and make up {percent(bigrams.unseen)} of the held-out tokens. With "
        "a larger vocabulary they would get far too much.",
        why=text.why_not("the pseudo-counts to outweigh the real ones"),
    )
    best = text.best_k(2)
    matching = min(KS, key=lambda k: abs(bigrams.given[KS.index(k)] - bigrams.unseen))
    edits.expect(
        "Perplexity is lowest near where […] maximum likelihood.",
        abs(KS.index(best) - KS.index(matching)) <= 1 and best > KS[0],
        otherwise=f"Perplexity is lowest at $k = {best:g}$, although the two bars match best at "
        f"$k = {matching:g}$.",
    )
    two, three = (min(text.add_k[order].perplexities) for order in (2, 3))
    edits.expect(
        "Change the order, and the best $k$ moves.",
        len({text.best_k(order) for order in (1, 2, 3)}) > 1,
        otherwise="Change the order. On this text the best $k$ stays the same.",
    )
    edits.expect(
        "Even at its best $k$, order 3 is *worse* than order 2.",
        three > two,
        otherwise=f"On Penn Treebank order 3 is worse than order 2, but here it scores {against(three, two)}.",
        why=text.why_not("most trigrams to be unseen"),
    )


def _table(edits: Edits, text: Text) -> None:
    train = text.data.train
    add_k, kneser_ney = np.transpose(
        [
            [
                model.fit(train).perplexity(text.data.test)
                for model in (AddK(order, text.best_k(order)), KneserNey(order, discount=0.75))
            ]
            for order in (1, 2, 3)
        ]
    )
    edits.expect(
        "With one word of context add-k is well behind.",
        add_k[1] > 1.1 * kneser_ney[1],
        otherwise="With one word of context add-k is usually well behind, but on this text it scores "
        f"{against(add_k[1], kneser_ney[1])}.",
        why=text.why_not("unseen bigrams to matter"),
    )
    is_opposite = add_k[2] > add_k[1] and kneser_ney[2] < kneser_ney[1]
    edits.title("A longer context harms add-k, and helps Kneser-Ney", is_opposite)
    edits.expect(
        "With two it gets much worse, while Kneser-Ney improves.",
        add_k[2] > 1.2 * add_k[1] and kneser_ney[2] < kneser_ney[1],
        otherwise=f"With two words add-k scores {against(add_k[2], add_k[1])} with one, and "
        f"Kneser-Ney {against(kneser_ney[2], kneser_ney[1])}. On Penn Treebank add-k gets much "
        "worse, while Kneser-Ney improves.",
        why=text.why_not_longer("a trigram to help")
        if kneser_ney[2] >= kneser_ney[1]
        else text.why_not("most trigrams to be unseen"),
    )


def _two_contexts(edits: Edits, text: Text, examples: Examples, run: Any) -> None:
    predictable = italic(examples.predictable)
    varied = italic(examples.varied)
    (_, n_first, d_first, new_first), (_, n_second, d_second, new_second) = run.rows
    after = text.after(examples.predictable)
    followed = f"followed by {italic(after.index[0])}"
    share = percent(after.iloc[0] / n_first)
    how = f"always {followed}" if len(after) == 1 else f"{followed} {share} of the time"
    usual = f"The word {predictable} is {how}"
    edits.expect(
        "*According* is almost always […] tells the two apart,",
        n_first < n_second and new_first < new_second and d_first < d_second,
        then=f"{usual}, so it should free little. But {varied} keeps meeting new words. Yet add-k "
        f"frees more after {predictable}, because its $n_x$ is smaller. The column $d_x$ tells the two apart,",
        otherwise=f"{usual}. The last column shows what it and {varied} should free, and add-k cannot "
        "know that from $n_x$. Usually the column $d_x$ is a better guide,",
        why="the examples “predictable” and “varied” do not differ enough",
    )
    most = 0.85 * (1 - max(d_first, d_second) / text.n_words)  # No k gives the unseen words all.
    masses = [float(f"{min(max(new, 0.001), most):.1g}") for new in (new_second, new_first)]
    needed = [
        np.format_float_positional(
            run.k_for_mass(mass, n_x, d_x, text.n_words), 1, fractional=False, trim="-"
        )
        for mass, n_x, d_x in zip(masses, (n_second, n_first), (d_second, d_first), strict=True)
    ]
    edits.rewrite(
        "does *under* need for a mass of 0.08, and *according* for 0.001?",
        f"does {varied} need for a mass of {masses[0]}, and {predictable} for {masses[1]}?",
    )
    both = ", so no single $k$ can serve both" if needed[0] != needed[1] else ""
    edits.rewrite("0.006 and 0.00004, so no single $k$ can serve both", " and ".join(needed) + both)
