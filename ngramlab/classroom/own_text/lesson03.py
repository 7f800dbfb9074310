"""What depends on the text in lesson 03."""

from itertools import pairwise
from typing import Any

from ngramlab.classroom.own_text.edits import (
    Edits,
    against,
    escaped,
    gain,
    italic,
    literal,
    percent,
)
from ngramlab.classroom.own_text.examples import Examples, last
from ngramlab.classroom.own_text.finders import FUNCTION_WORDS, commonest, narrow_words
from ngramlab.classroom.own_text.text import Text
from ngramlab.experiments.held_out import held_out_counts
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.views.lessons.lesson03 import DISCOUNTS


def code(edits: Edits, text: Text, examples: Examples) -> None:
    """Put the text's examples into the cells, and leave KenLM's figures out."""
    context = literal(last(examples.lead_in))
    edits.rewrite(
        'for word in ("francisco", "ticket"): […]}")',
        f"context = {context}\n"
        f"for word in {literal([examples.narrow, examples.wide])}:\n"
        '    print(f"P({word} | {context}) = {katz.prob(word, context):.2g}")',
    )
    edits.rewrite(
        '["francisco", "york", […] "without"]', literal(_named_in_the_plot(text, examples))
    )
    both = literal(f"{examples.narrow} {examples.wide}")
    contexts = literal([text.before(examples.narrow).index[0], examples.rare_context])
    edits.rewrite(
        "puzzle_explorer(ptb.train)",
        f"puzzle_explorer(data.train, {both}, {context}, examples=[], contexts={contexts})",
    )
    likely = text.after(examples.phrase).index[0]
    phrases = literal([f"{examples.phrase} {likely}", f"{examples.lead_in} {examples.wide}"])
    edits.rewrite(
        "discount_explorer(ptb)",
        f"discount_explorer(data, {literal(examples.opening)}, examples={phrases})",
    )
    edits.rewrite(
        'kenlm = {2: […] "KenLM"])',
        "ours = view.perplexity_by_order(ng.KneserNey(), data, orders=[2, 3, 4, 5])\n"
        'table(sorted(ours.items()), 2, header=["order", "test perplexity"])',
    )


def _named_in_the_plot(text: Text, examples: Examples) -> list[str]:
    """Return the two examples, and more narrow words whose labels will not overlap theirs."""
    named = [examples.narrow, examples.wide]
    places = text.words[["count", "contexts"]]
    for word in narrow_words(text).index[:20].difference(places.index[:FUNCTION_WORDS], sort=False):
        ratios = places.loc[named] / places.loc[word]
        is_apart = ~(ratios["count"].between(0.4, 2.5) & ratios["contexts"].between(0.65, 1.5))
        if is_apart.all() and len(named) < 5:
            named.append(word)
    return named


def prose(edits: Edits, text: Text, examples: Examples, run: Any) -> None:
    """Fill in the words and figures from the cells' results."""
    edits.swap(
        {
            "*he lost his…*": italic(f"{examples.lead_in}…"),
            "*he lost his ticket*": italic(f"{examples.lead_in} {examples.wide}"),
            "*francisco*": italic(examples.narrow),
            "*ticket*": italic(examples.wide),
            "*the*": italic(commonest(text)),
            "*zurich*": italic(examples.rare_word),
        }
    )
    edits.rewrite(
        "match a standard toolkit on real text", "compare it with other methods on real text"
    )
    edits.rewrite("a trigram model of Penn Treebank", "a trigram model of our text")
    edits.rewrite(
        "mostly end names and fixed phrases",
        "follow only a few words, as the ends of names and fixed phrases do",
    )
    edits.rewrite(
        "after *his* and after *could*, although […] verb.",
        f"after {italic(examples.first_context)} and after {italic(examples.second_context)}, although "
        "they call for different kinds of word.",
    )
    lookup = escaped(f"freed[{literal(examples.predictable)}]")
    edits.rewrite('`freed["according"]`', f"<code>{lookup}</code>")
    _puzzle(edits, text, examples, run)
    _discount(edits, text, examples)
    _scores(edits, text, run)


def _puzzle(edits: Edits, text: Text, examples: Examples, run: Any) -> None:
    narrow = italic(examples.narrow)
    wide = italic(examples.wide)
    context = last(examples.lead_in)
    before = text.before(examples.narrow)
    model = KneserNey(2, discount=0.75).fit(text.data.train)
    ratio = model.prob(examples.wide, context) / model.prob(examples.narrow, context)
    is_commoner = run.katz.prob(examples.narrow, context) > run.katz.prob(examples.wide, context)
    part = "all" if len(before) == 1 else f"{percent(before.iloc[0] / before.sum())} of the"
    facts = f"{part} {before.sum():,} occurrences of {narrow} come after {italic(before.index[0])}"
    why = "the example “narrow” should be the commoner word, and “wide” should have more contexts"
    edits.expect(
        "Neither word was seen after *his*, […] appears in a new context.",
        is_commoner and ratio > 1,
        then=f"Neither word was seen after {italic(context)}, so the model prefers the commoner one. "
        f"But {facts}. We back off when a word is new to its context, and {narrow} seldom appears in a "
        "new context.",
        otherwise=f"Neither word was seen after {italic(context)}, so the model goes by their counts. "
        "That misleads when a common word has few contexts, although these two words do not show it: "
        f"{narrow} has {len(before):,} contexts, and {wide} has {len(text.before(examples.wide)):,}.",
        why=why,
    )
    edits.title("Continuation counts solve the puzzle", is_commoner and ratio > 1)
    edits.rewrite(
        "*ticket* is several times likelier than *francisco*.",
        f"{wide} is {ratio:.{int(ratio < 10)}f} times as likely as {narrow}.",
    )


def _discount(edits: Edits, text: Text, examples: Examples) -> None:
    likely = text.after(examples.phrase).index[0]
    curve = {}
    unseen = {}
    for discount in DISCOUNTS:
        model = KneserNey(3, discount=discount).fit(text.data.train)
        curve[discount] = model.perplexity(text.data.valid)
        unseen[discount] = model.prob(examples.wide, examples.lead_in)
    best = min(curve, key=curve.__getitem__)
    small, *_, large = curve.values()
    edits.title("Too small a discount costs more than too large a one", small > large)
    edits.expect(
        "Too small a discount is far worse than too large a one, because unseen words get almost nothing.",
        small > 1.2 * large,
        otherwise="Too small a discount is usually far worse than too large a one, but on this text the "
        f"two ends score {against(small, large)}.",
        why=text.why_not("unseen trigrams to matter"),
    )
    edits.rewrite(
        "The best value is close to the discounts that we measured in lesson 02.",
        f"The best value here is {best}. Compare it with the discounts that we measured in lesson 02.",
    )
    first, *larger = held_out_counts(*text.data.train.split(0.5, seed=0), order=2)["discount"]
    edits.expect(
        "In lesson 02 a count of 1 lost less than larger counts did,",
        first < sum(larger) / len(larger),
        otherwise="On most texts, though not on ours, a count of 1 loses less than larger counts do,",
        why=text.why_not("a steady discount"),
    )
    explanation = model.explain(likely, examples.phrase)  # at the largest discount
    share = explanation.levels["contribution"].iloc[0] / explanation.probability
    edits.rewrite(
        "*in new york*. The longest context supplies nearly everything,",
        f"{italic(f'{examples.phrase} {likely}')}. The longest context supplies at least {int(100 * share)}%,",
    )
    if not 3.4 < unseen[0.5] / unseen[0.25] < 4.6:
        edits.rewrite(
            "It is roughly proportional to $D^2$, […] two discounts.", "It grows with $D$."
        )


def _scores(edits: Edits, text: Text, run: Any) -> None:
    scores = run.scores.set_index("model")["perplexity"]
    plain = scores["absolute discounting, interpolated"]
    backoff = scores["Kneser-Ney, backoff"]
    one = scores["Kneser-Ney, interpolated"]
    three = scores["Kneser-Ney, three discounts"]
    edits.title("Kneser-Ney has the lowest perplexity", "Kneser-Ney" in scores.idxmin())
    edits.expect(
        "and continuation counts lower perplexity by about a tenth.",
        one < plain,
        then=f"and continuation counts lower perplexity by {gain(plain, one)}.",
        otherwise=f"and on this text continuation counts do not help: {against(one, plain)}.",
        why=text.why_not("words to differ in their numbers of contexts"),
    )
    edits.expect(
        "Interpolation also beats backoff.",
        one < backoff,
        then=None if one < plain else "Interpolation beats backoff.",
        otherwise=f"Interpolation usually beats backoff, but on this text it scores {against(one, backoff)}.",
    )
    if not (one < backoff and three < one):
        edits.expect(
            "Interpolation beats backoff, and three estimated discounts beat one.",
            three < one,
            then="Interpolation usually beats backoff, and three estimated discounts beat one.",
            otherwise="Interpolation usually beats backoff. Three estimated discounts usually beat one, "
            f"but on this text they score {against(three, one)}.",
            why=text.why_not("three discounts to be estimated well"),
        )
    by_order = [run.ours[order] for order in (2, 3, 4, 5)]
    worse = [order for order, (a, b) in enumerate(pairwise(by_order), 3) if b >= a]
    edits.title("A longer context keeps helping Kneser-Ney", not worse)
    edits.expect(
        "Unlike add-k, modified Kneser-Ney keeps improving […] a standard toolkit.",
        not worse,
        then="Unlike add-k, modified Kneser-Ney keeps improving as the order grows.",
        otherwise="On Penn Treebank, modified Kneser-Ney keeps improving as the order grows. On this "
        f"text, order {min(worse, default=0)} is no better than the order below it.",
        why=text.why_not_longer(f"a {min(worse, default=0)}-gram to help"),
    )
    edits.rewrite(
        "The gains shrink, because […] to beat the last figure.",
        "The longer an n-gram is, the less often it repeats, so each order has less to add. Lesson 09 "
        "sets out to beat a 5-gram model.",
    )
    continuation = run.found["continuation"]
    rival = min(run.found["even"], run.found["frequency"])
    edits.expect(
        "The continuation counts win.",
        continuation < rival,
        otherwise=f"The continuation counts usually win, but on this text they score {against(continuation, rival)}.",
        why=text.why_not("words to differ in their numbers of contexts"),
    )
    library = KneserNey(2).fit(text.data.train).perplexity(text.data.valid)
    edits.rewrite(
        "Your one line is within about 1% of the library's best bigram model.",
        f"Your one line scores {against(continuation, library)} for the library's default bigram model.",
    )
