"""Cut a teacher's text to size and divide it, and answer the lessons' questions about its counts."""

from functools import cached_property

import numpy as np
import pandas as pd
import regex

from ngramlab._support.warn import SmoothingWarning, warn
from ngramlab.counts.table import count_ngrams
from ngramlab.data.corpus import Corpus
from ngramlab.data.vocabulary import END, START, UNKNOWN
from ngramlab.datasets import Splits
from ngramlab.datasets.parts import _within, divided
from ngramlab.experiments.held_out import held_out_tokens
from ngramlab.experiments.leaderboards import duplicates_note
from ngramlab.models.base import quietly
from ngramlab.models.low_rank.factors import Factors
from ngramlab.models.low_rank.partial.model import PartialLowRank
from ngramlab.views.lessons.lesson01 import KS, AddKTrial, try_add_k

FEWEST_TOKENS = 20_000
FEWEST_SENTENCES = 200
FEWEST_WORDS = 25
FEWEST_TEST_TOKENS = FEWEST_TOKENS // 10
#: With more tokens or more words than these, a lesson's kernel might need over 1 GB.
MOST_TOKENS = 1_250_000
MOST_WORDS = 30_000
_MOST_UNKNOWN = 0.4  # the share of the validation tokens beyond which a course would be about <unk>
_SMALL = 300_000  # With fewer training tokens, some of the lessons' effects begin to vanish.
_RUN = 20  # sentences that stay together, as in `splits`
_ALPHABET = 500  # so few words that most bigrams are seen


def is_word(token: str) -> bool:
    """Return whether a token is made of letters, and so is a good example."""
    return bool(regex.fullmatch(r"\p{L}[\p{L}\p{M}'’-]*", token))


def is_stop(token: str) -> bool:
    """Return whether a token comes between clauses, as a comma or a sentence's mark does."""
    return token in (START, END) or bool(regex.fullmatch(r"\p{Terminal_Punctuation}+", token))


def ends_a_sentence(token: str) -> bool:
    """Return whether a token is a full stop, a question mark or the like, in any script."""
    return bool(regex.fullmatch(r"\p{Sentence_Terminal}+", token))


def prepared(corpus: Corpus, name: str, test: Corpus | None = None) -> tuple[Splits, list[str]]:
    """Return the three parts of a course's text, and some lines on what was done to it."""
    lines: list[str] = []
    tenth = MOST_TOKENS // 10
    corpus = _cut(corpus, "The text", MOST_TOKENS if test is None else MOST_TOKENS - tenth, lines)
    _refuse_if_too_small(corpus, name)
    parts = (
        divided(corpus)
        if test is None
        else _beside(corpus, _cut(test, "The test text", tenth, lines))
    )
    min_count = _min_count(parts.train.word_counts())
    known = parts.train.vocabulary(min_count)
    data = Splits(*(_within(part, known) for part in (parts.train, parts.valid, parts.test)))
    unknown, unknown_in_test = (
        part.word_counts().get(UNKNOWN, 0) / part.n_tokens for part in (data.valid, data.test)
    )
    if len(data.train.words) < FEWEST_WORDS:
        raise ValueError(
            f"{name} has only {len(data.train.words)} distinct tokens that recur, and the lessons "
            f"need {FEWEST_WORDS}. With fewer, nearly every bigram is seen, and nothing needs smoothing."
        )
    if unknown > _MOST_UNKNOWN:
        raise ValueError(
            f"{unknown:.0%} of the tokens of {name} are too rare to be learnt, and the lessons need "
            f"under {_MOST_UNKNOWN:.0%}. Give more text, or try --tokenizer words with --lowercase, "
            "or --tokenizer characters."
        )
    if test is not None and unknown_in_test > max(_MOST_UNKNOWN, 1.25 * unknown):
        raise ValueError(
            f"{unknown_in_test:.0%} of the test tokens are rare or missing in {name}, against "
            f"{unknown:.0%} of its own. Give a test text in the same language and form, or leave out --test."
        )
    if duplicates := duplicates_note(data.train, data.test):
        warn(f"{duplicates} That makes smoothing look less useful than it is.", SmoothingWarning)
    source = "" if test is None else " The test tokens are those of your test text."
    lines += [
        f"There are {data.train.n_tokens:,} training, {data.valid.n_tokens:,} validation "
        f"and {data.test.n_tokens:,} test tokens.{source}",
        f"Words seen fewer than {min_count} times in training became <unk>, which is {unknown:.1%} "
        f"of the validation tokens and {unknown_in_test:.1%} of the test tokens. That leaves "
        f"{len(known):,} words.",
    ]
    return data, lines


def _cut(corpus: Corpus, what: str, most: int, lines: list[str]) -> Corpus:
    """Return the beginning of a text that is too long, and add a line that says so."""
    if corpus.n_tokens <= most:
        return corpus
    beginning = corpus.head(most)
    lines.append(
        f"{what} was cut to its first {beginning.n_tokens:,} of {corpus.n_tokens:,} tokens, so that "
        "each lesson fits in 1 GB."
    )
    return beginning


def _beside(corpus: Corpus, test: Corpus) -> Splits:
    """Divide a text 9:1 for training and validation, when the test text is the teacher's own."""
    if test.n_tokens < FEWEST_TEST_TOKENS:
        raise ValueError(
            f"The test text has {test.n_tokens:,} tokens. With fewer than {FEWEST_TEST_TOKENS:,}, "
            "chance would decide the lessons' comparisons. Give more, or leave out --test."
        )
    is_held_out = np.arange(len(corpus)) // _RUN % 10 == 9
    return Splits(corpus[~is_held_out], corpus[is_held_out], test)


def _refuse_if_too_small(corpus: Corpus, name: str) -> None:
    if corpus.n_tokens < FEWEST_TOKENS:
        raise ValueError(
            f"{name} has {corpus.n_tokens:,} tokens, and the lessons need at least "
            f"{FEWEST_TOKENS:,}, which is about 60 pages. They work best from {_SMALL:,}. "
            "You can give several files, or a folder."
        )
    if len(corpus) < FEWEST_SENTENCES:
        raise ValueError(
            f"{name} was read as {len(corpus):,} sentences, and the lessons need at least "
            f"{FEWEST_SENTENCES}. If it is prose, give --split sentences."
        )


def _min_count(counts: pd.Series) -> int:
    """Return the count below which a word becomes `<unk>`.

    Some training word must, or `<unk>` would have the count zero, and the exercises' simple models
    would give it the probability zero.
    """
    some_are_rare = 2 if UNKNOWN in counts else counts.iloc[-1] + 1
    few_are_left = counts.iloc[MOST_WORDS] + 1 if len(counts) > MOST_WORDS else 2
    return int(max(some_are_rare, few_are_left))


class Text:
    """A prepared text and its name. Each table is worked out when it is first needed."""

    def __init__(self, data: Splits, name: str) -> None:
        self.data = data
        self.name = name
        self.n_words = len(data.train.vocabulary())
        self._tables: dict[int, pd.DataFrame] = {}

    def ngrams(self, order: int) -> pd.DataFrame:
        """Return the `context`, `word` and `count` of each training n-gram, commonest first."""
        if order not in self._tables:
            table = count_ngrams(self.data.train, order).frame(order)
            self._tables[order] = table.sort_values("count", ascending=False, kind="stable")
        return self._tables[order]

    def after(self, context: str) -> pd.Series:
        """Return the count of each word that followed some words in training, commonest first."""
        table = self.ngrams(len(context.split(" ")) + 1)
        return table[table["context"] == context].set_index("word")["count"]

    def before(self, word: str) -> pd.Series:
        """Return the count of each token that came before a word in training, commonest first."""
        table = self.ngrams(2)
        return table[table["word"] == word].set_index("context")["count"]

    @cached_property
    def words(self) -> pd.DataFrame:
        """Each word's `count`, and its distinct `contexts` and `followers`, commonest first.

        `stops` is the share of its occurrences that come before punctuation or a sentence's end.
        """
        words = self.data.train.word_counts().drop(UNKNOWN).to_frame()
        words["contexts"] = self.ngrams(2)["word"].value_counts()
        words["followers"] = self.ngrams(2)["context"].value_counts()
        stopping = self.ngrams(2)[self.ngrams(2)["word"].map(is_stop)]
        stops = stopping.groupby("context")["count"].sum().reindex(words.index, fill_value=0)
        words["stops"] = stops / words["count"]
        # A stray Latin word in a text of another script is no good example, and nor is the reverse.
        is_latin = pd.Series([bool(regex.match(r"\p{Latin}", word)) for word in words.index])
        is_usual = is_latin == (is_latin[:200].mean() > 0.5)
        words["is_word"] = np.array(list(map(is_word, words.index))) & is_usual.to_numpy()
        return words

    @cached_property
    def held_out(self) -> pd.DataFrame:
        """The table of `held_out_tokens` for the validation text, with the token `w` before `x`."""
        tokens = held_out_tokens(self.data.train, self.data.valid)
        return tokens.assign(w=tokens["x"].shift(1, fill_value=""))

    @cached_property
    def add_k(self) -> dict[int, AddKTrial]:
        """How add-k does on the validation text, at each order."""
        table = count_ngrams(self.data.train, 3)
        match = table.match(self.data.valid)
        return {order: try_add_k(table, match, order) for order in (1, 2, 3)}

    def best_k(self, order: int) -> float:
        """Return the k that does best on the validation text, of those in lesson 01's explorer."""
        return min(zip(self.add_k[order].perplexities, KS, strict=True))[1]

    @cached_property
    def factors(self) -> Factors:
        """The 16 factors that lesson 08 shows."""
        with quietly():
            return PartialLowRank(2, 16, restarts=1).fit(self.data.train).factors()

    def alike(self, context: str, how_many: int) -> list[str]:
        """Return the common words whose mixture weights are nearest to those of one."""
        common = self.words.index[:1000][self.words["is_word"][:1000] | (self.n_words < _ALPHABET)]
        rows = self.factors.W.loc[common.drop(context, errors="ignore")]
        distances = (rows - self.factors.W.loc[context]).abs().sum(axis=1)
        return distances.nsmallest(how_many).index.tolist()

    def why_not(self, effect: str) -> str:
        """Return the likely reason why this text does not show an effect, if we know of one."""
        if self.n_words < _ALPHABET:
            return f"too few distinct tokens for {effect}"
        return f"too little text for {effect}" if self.data.train.n_tokens < _SMALL else ""

    def why_not_longer(self, effect: str) -> str:
        """Return the likely reason why a longer context does not have an effect."""
        return self.why_not(effect) or "so many different words that few long n-grams recur"
