"""What depends on the text in lesson 00."""

from typing import Any

from ngramlab.classroom.own_text.edits import Edits, escaped, italic, literal, percent
from ngramlab.classroom.own_text.examples import Examples, last
from ngramlab.classroom.own_text.text import Text, is_word
from ngramlab.data.vocabulary import START, UNKNOWN
from ngramlab.models.classical.kneser_ney import KneserNey


def _followers(text: Text, context: str, how_many: int) -> list[str]:
    """Return the commonest words after a context, and its other tokens if those are too few."""
    return sorted(text.after(context).index, key=lambda token: not is_word(token))[:how_many]


def _telling_seeds(text: Text) -> tuple[int, ...]:
    """Return two seeds whose sampled sentences are long enough to judge, with few unknown words."""
    model = KneserNey(3).fit(text.data.train)

    def faults(seed: int) -> tuple[bool, int]:
        words = model.sample(seed=seed, max_words=16).split(" ")
        return len(words) < 10, words.count(UNKNOWN)

    return tuple(sorted(range(40), key=faults)[:2])


def code(edits: Edits, text: Text, examples: Examples) -> None:
    """Put the text's examples into the cells."""
    phrase = literal(examples.phrase)
    likely = text.after(examples.phrase).index[0]
    words = dict.fromkeys([likely, *_followers(text, examples.phrase, 2), examples.new_word])
    edits.rewrite(
        'print(f"P(york | in new) […]}")',
        f"context, word = {phrase}, {literal(likely)}\n"
        'print(f"P({word} | {context}) = {model.prob(word, context):.2f}")',
    )
    sentences = enumerate(text.data.train)
    real = next((i for i, s in sentences if 10 <= len(s) <= 16 and UNKNOWN not in s), 1)
    edits.rewrite("ptb.train[1]", f"data.train[{real}]")
    edits.rewrite("for seed in (3, 8)", f"for seed in {_telling_seeds(text)}")
    edits.rewrite('("york", "england", "technology")', literal(list(words)))
    edits.rewrite('f"in new {word:<12}', f'{phrase}, f"{{word:<12}}')
    edits.swap({'"in new"': phrase, '"technology"': literal(examples.new_word)})
    others = literal([examples.phrase, examples.rare_phrase, examples.opening, START])
    edits.rewrite('"economists could"', f"{literal(examples.unseen_phrase)}, examples={others}")
    edits.swap({":.4f}": ":<8.3g}"})  # A probability in a larger vocabulary may be very small.
    edits.rewrite('"the company said its […] cash"', f"{literal(examples.sentence)}, examples=[]")
    edits.rewrite(
        'claim("it is best to free about a third" […] == 0.3)',
        'claim("the best weight is at neither end", lambda: 0.01 < min(found, key=found.get) < 0.9)',
    )
    edits.rewrite('"the price of"', literal(examples.opening))


def prose(edits: Edits, text: Text, examples: Examples, run: Any) -> None:
    """Fill in the words and figures from the cells' results."""
    size = f"{text.n_words:,}"
    usual = " or ".join(map(italic, _followers(text, examples.opening, 2)))
    never = text.words.drop(text.after(examples.opening).index, errors="ignore")
    never = never.sort_values("is_word", ascending=False, kind="stable").index[0]
    edits.rewrite(
        "Finish this sentence from […] that feeling",
        f"Finish this sentence: {italic(examples.opening + '…')} In our text it most often goes on "
        f"with {usual}, and never with {italic(never)}. A **language model** turns such expectations",
    )
    edits.rewrite(
        "*Penn Treebank* is about […] Journal.",
        f"Ours is {italic(text.name)}. We count {text.data.train.n_tokens:,} of its tokens, and keep "
        "the rest for testing.",
    )
    edits.rewrite("Short stretches sound like a newspaper", "Short stretches sound like our text")
    edits.rewrite(
        "every number has been replaced by `N`, and every rare word by",
        "every rare word has been replaced by",
    )
    freed = run.model.explain(examples.new_word, examples.phrase).levels["freed"].iloc[0]
    edits.swap(
        {
            "*the company said it will…*": italic(f"{examples.opening}…"),
            "*york*": italic(text.after(examples.phrase).index[0]),
            "*in new*": italic(examples.phrase),
            "*technology*": italic(examples.new_word),
            "*in new technology*": italic(f"{examples.phrase} {examples.new_word}"),
            "*new*": italic(last(examples.phrase)),
            "*new technology*": italic(f"{last(examples.phrase)} {examples.new_word}"),
            "*could*": italic(last(examples.unseen_phrase)),
            "*pilots would*": italic(examples.rare_phrase),
            "10,000": size,
            "8%": percent(freed),
        }
    )
    bars = [model.distribution(examples.phrase) for model in run.models.values()]
    edits.expect(
        "which is common. Three models agree. […] probability away.",
        len({each.idxmax() for each in bars}) == 1 and bars[1].max() < 0.6 * bars[2].max(),
        otherwise=f"where add-1/2 gives its favourite word {percent(bars[1].max())}, and Kneser-Ney "
        f"{percent(bars[2].max())}. Add-1/2 gives more away after a rarer phrase.",
        why=text.why_not("the pseudo-counts to outweigh the real ones"),
    )
    edits.rewrite("- Click *said* […] follows *would*.", _words_to_click(examples.sentence, run))
    edits.rewrite(
        "Each lesson runs alone,",
        f"Lessons 00 to 03, 08 and the project use {italic(text.name)}, and the others use English "
        "texts. Each lesson runs alone,",
    )
    edits.rewrite("the answer for Penn Treebank", "the answer for our text")
    best = min(run.found, key=run.found.get)
    edits.rewrite(
        "The best weight is about a third.", f"The best of the five weights is {best:.0%}."
    )
    edits.rewrite("sampled from n-grams. - Marcus […] Mikolov's.", "sampled from n-grams.")


def _words_to_click(sentence: str, run: Any) -> str:
    """Return a line for each way in which a word of the sentence gets its probability."""
    words = sentence.split(" ")
    lines: dict[int, str] = {}
    for place, word in sorted(enumerate(words), key=lambda each: not is_word(each[1])):
        context = [START, *words[:place]]
        if place == 0 or word == UNKNOWN or words.count(word) > 1:
            continue
        explanation = run.model.explain(word, context)
        longest, shorter, *_ = explanation.levels["contribution"] / explanation.probability
        if longest > 0.8:
            kind = 0
            says = f" in Kneser-Ney's row. The longest context supplies {longest:.0%} of the probability."
        elif not (longest or shorter):
            kind = 1
            says = ". It was seen after neither context, so its probability comes from the levels below them."
        elif run.counting.prob(word, context) == 0 and shorter > 0.5:
            kind = 2
            says = (
                f" in each row. Maximum likelihood never saw it after {italic(' '.join(context[-2:]))}, "
                f"and calls it impossible. Kneser-Ney relies mostly on what follows {italic(context[-1])}."
            )
        else:
            continue
        lines.setdefault(kind, f"- Click {italic(word)}{says}")
    anything = f"- Click each word of “{escaped(sentence)}”, and see which level supplies it."
    return "\n".join(line for _, line in sorted(lines.items())) or anything
