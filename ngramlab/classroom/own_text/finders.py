"""Find the best of each of the lessons' examples in a text.

A finder's docstring describes its example to the teacher. It may use the examples that were found
before it, which the teacher may have chosen. Only the training and validation parts are looked at.
"""

from types import SimpleNamespace as Examples
from typing import Any

import numpy as np
import pandas as pd

from ngramlab.classroom.own_text.text import Text, ends_a_sentence, is_stop, is_word
from ngramlab.data.corpus import Corpus
from ngramlab.data.vocabulary import START, UNKNOWN
from ngramlab.models.base import quietly
from ngramlab.models.classical.kneser_ney import KneserNey
from ngramlab.models.classical.maximum_likelihood import MaximumLikelihood

LONGEST_LEAD_IN = 5
FUNCTION_WORDS = 40  # The commonest tokens of any language say little by themselves.


def _preferring(rows: pd.DataFrame, *wishes: pd.Series) -> pd.DataFrame:
    """Return the rows that meet each wish in turn, passing over a wish that none of them meets."""
    for wish in wishes:
        if len(met := rows[wish.loc[rows.index]]):
            rows = met
    return rows


def _all_words(rows: pd.DataFrame, text: Text, columns: str) -> pd.Series:
    """Return whether the tokens in some columns, each named by a letter, are all made of letters."""
    return rows[list(columns)].isin(set(text.words.query("is_word").index)).all(axis=1)


def _new_bigrams(text: Text) -> pd.DataFrame:
    """Return the validation tokens that are new after the word before them, if neither is a mark."""
    rows = text.held_out.query("c == 0")
    return rows[rows[["x", "y"]].isin(set(text.words.index)).all(axis=1)]


def _clauses(text: Text) -> pd.DataFrame:
    """Return what comes before each validation token, from the start of its `clause`.

    Words that are cut from the middle of a clause are seldom a phrase, and those that begin one are.
    """
    plain = set(text.words.query("is_word").index)
    contexts = set(text.ngrams(3)["context"])
    rows = []
    words: list[str] = []
    opener = START
    for token in text.held_out["x"]:
        if is_stop(token):
            opener = token
            words = []
        else:
            words.append(token)
        length = 0 if UNKNOWN in words else len(words)
        is_seen = " ".join(words[-2:]) in contexts
        rows.append((" ".join(words), length, plain.issuperset(words), opener == START, is_seen))
    columns = ["clause", "length", "is_plain", "opens_sentence", "is_seen"]
    return pd.DataFrame(rows, text.held_out.index, columns)


def _says_much(tokens: pd.Series, text: Text) -> pd.Series:
    """Return whether each token is a word, and not one of the very commonest."""
    return tokens.isin(text.words[FUNCTION_WORDS:].query("is_word").index)


def _two_word_contexts(text: Text) -> pd.DataFrame:
    """Return each such context's `total`, its `distinct` followers, and its likeliest `word`."""
    rows = (
        text.ngrams(3)
        .groupby("context")
        .agg(
            total=("count", "sum"),
            distinct=("count", "size"),
            top=("count", "first"),
            y=("word", "first"),
        )
    )
    rows[["w", "x"]] = rows.index.to_series().str.split(" ", expand=True)
    return rows[rows[["w", "x", "y"]].isin(set(text.words.index)).all(axis=1)]


def _distinctness(text: Text) -> pd.DataFrame:
    """Return the common words, with how far each one's backoff distribution is from the average."""
    words = text.words[:200]
    is_capitalised = words.index.to_series().map(str.istitle)
    is_varied = words["followers"] >= words["followers"].median()
    words = _preferring(words, words["is_word"], is_varied, ~is_capitalised)
    W = text.factors.W.loc[words.index]
    H = text.factors.H.to_numpy()
    backoffs = W.to_numpy() @ H
    divergence = (backoffs * np.log(backoffs / (text.factors.shares.to_numpy() @ H))).sum(axis=1)
    return words.assign(divergence=divergence, largest=W.max(axis=1))


def first_context(text: Text, _: Examples) -> Any:
    """Lesson 08: a common word that is followed by one kind of word, as “could” is by verbs."""
    words = _distinctness(text)
    return _preferring(words, words["largest"] > 0.5)["divergence"].idxmax()


def second_context(text: Text, found: Examples) -> Any:
    """Lesson 08: a common word that is followed by another kind, as “his” is by nouns."""
    words = _distinctness(text).drop(found.first_context, errors="ignore")
    W = text.factors.W
    overlap = W.loc[words.index].clip(upper=W.loc[found.first_context], axis=1).sum(axis=1)
    words = _preferring(words, overlap < 0.15, words["largest"] > 0.5)
    # Two articles share few followers, but those are all nouns, and so are alike as contexts.
    kinds = {
        word: W.reindex(text.after(word).index).mean()
        for word in (found.first_context, *words.index)
    }
    distances = (pd.DataFrame(kinds).T - kinds[found.first_context]).abs().sum(axis=1)
    return distances[words.index].idxmax()


def mixed_context(text: Text, found: Examples) -> Any:
    """Lesson 08: a common word with several uses, such as “that”."""
    words = _distinctness(text).drop([found.first_context, found.second_context], errors="ignore")
    return words[:20]["largest"].idxmin()


def opening(text: Text, _: Examples) -> Any:
    """Lesson 00: a common way to begin a sentence, such as “the company said”."""
    starts = pd.DataFrame([s[:4] for s in text.data.train if len(s) > 3], columns=list("vwxy"))
    starts = starts[starts.isin(set(text.words.index)).all(axis=1)]
    starts = _preferring(starts, _all_words(starts, text, "vwxy"))
    return " ".join(starts.groupby(list("vwx"))["y"].nunique().idxmax())


def phrase(text: Text, _: Examples) -> Any:
    """Lessons 00 and 03: two words that are usually followed by one word, such as “in new”."""
    rows = _two_word_contexts(text)
    share = rows["top"] / rows["total"]
    followers = rows["x"].map(text.words["followers"])
    held_out = text.held_out.query("c > 0")
    trigrams = text.ngrams(3)
    is_new = ~(held_out["w"] + " " + held_out["x"] + " " + held_out["y"]).isin(
        set(trigrams["context"] + " " + trigrams["word"])
    )
    surprises = held_out[is_new & _says_much(held_out["y"], text)]
    rows = _preferring(
        rows[followers > rows["distinct"]],
        _all_words(rows, text, "wxy"),
        rows["total"] >= 10,
        (share > 0.6) & (rows["distinct"] > 1),
        rows["total"] < text.n_words / 4,  # or add-1/2 would hardly differ from the others
        rows["x"].map(text.words["stops"]) < 0.05,  # so that any next word belongs to the phrase
        _says_much(rows["y"], text),
        rows.index.to_series().isin(surprises["w"] + " " + surprises["x"]),  # for `new_word`
        share > 0.85,
    )
    return rows["total"].idxmax()


def new_word(text: Text, found: Examples) -> Any:
    """Lesson 00: a word that could follow that phrase but never did, such as “technology”."""
    _, second = found.phrase.split(" ")
    seen = text.after(second).drop(text.after(found.phrase).index)
    words = text.words.assign(seen=seen).dropna()
    held_out = text.held_out[text.held_out["w"] + " " + text.held_out["x"] == found.phrase]
    is_attested = words.index.to_series().isin(held_out["y"])
    says_much = _says_much(words.index.to_series(), text)
    return _preferring(words, words["is_word"], says_much, is_attested)["seen"].idxmax()


def unseen_phrase(text: Text, found: Examples) -> Any:
    """Lesson 00: two words that are not together in the training text, such as “economists could”."""
    rows = _new_bigrams(text).join(_clauses(text))
    rows = _preferring(
        rows,
        _all_words(rows, text, "xy"),
        rows["y"].isin([found.first_context, found.second_context]),
        rows["length"] == 1,
        rows["opens_sentence"],
    )
    row = rows.loc[rows["frequency"].idxmax()]
    return f"{row['x']} {row['y']}"


def rare_phrase(text: Text, found: Examples) -> Any:
    """Lesson 00: two words that were seen together once, such as “pilots would”."""
    rows = _two_word_contexts(text).query("total == 1")
    beginnings = {" ".join(sentence[:2]) for sentence in text.data.train}
    rows = _preferring(
        rows,
        _all_words(rows, text, "wxy"),
        rows.index.to_series().isin(beginnings),  # so that it makes sense alone
        rows["x"].isin([found.first_context, found.second_context]),
        rows["w"].str.len() > 4,
    )
    return rows["w"].map(text.words["count"]).sub(20).abs().idxmin()


def sentence(text: Text, _: Examples) -> Any:
    """Lesson 00: a short sentence, with some expected words and some unexpected ones."""
    beginnings = dict.fromkeys(s[:13] for s in text.data.valid if len(s) >= 3)
    rows = pd.DataFrame({"words": list(beginnings)[:5000]})
    with quietly():
        corpus = Corpus(rows["words"].tolist())
        tokens = KneserNey(3).fit(text.data.train).surprisal(corpus)
        is_impossible = np.isinf(MaximumLikelihood(3).fit(text.data.train).log_probs(corpus))
    kinds = {
        "expected": (tokens["order"] == 3) & (tokens["probability"] > 0.3),
        "unexpected": tokens["order"] == 1,
        "impossible": (tokens["order"] == 2) & is_impossible,
    }
    is_shown = tokens["token"].map(is_word)
    n_kinds = (
        pd.DataFrame(kinds).mul(is_shown, axis=0).groupby(tokens["sentence"]).any().sum(axis=1)
    )
    lengths = rows["words"].map(len)
    abbreviations = set(
        text.words.query("is_word and stops > 0.95").index
    )  # such as "Mrs", before a full stop
    rows = _preferring(
        rows,
        rows["words"].map(lambda words: UNKNOWN not in words),
        lengths <= 12,  # and so whole
        lengths >= 7,
        rows["words"].map(lambda words: is_word(words[0]) and ends_a_sentence(words[-1])),
        rows["words"].map(abbreviations.isdisjoint),
        rows["words"].map(lambda words: len(" ".join(words)) < 70),
        n_kinds == n_kinds.max(),
        rows["words"].map(lambda words: len(set(words)) == len(words)),
    )
    surprise = tokens.groupby("sentence")["bits"].mean()[rows.index]
    return " ".join(rows["words"][surprise.idxmin()])


def _contexts_in_validation(text: Text) -> pd.DataFrame:
    """Return the words that occur in the validation text, with the share of `new` words after each."""
    is_new = (text.held_out["c"] == 0).groupby(text.held_out["x"])
    words = text.words.assign(new=is_new.mean(), times=is_new.size()).dropna()
    return _preferring(words, words["is_word"], words["times"] >= 3)


def predictable(text: Text, _: Examples) -> Any:
    """Lessons 01 and 02: a word that is nearly always followed by one word, such as “according”."""
    words = _contexts_in_validation(text)
    likeliest = text.ngrams(2).groupby("context").first()
    has_commoner_ones = words["count"] < words["count"].max() / 3
    words = _preferring(
        words, likeliest["word"].map(is_word), has_commoner_ones, words["new"] < 0.05
    )
    return (likeliest["count"][words.index] / (words["count"] + 5)).idxmax()


def varied(text: Text, found: Examples) -> Any:
    """Lessons 01 and 02: a commoner word that is followed by many different words, such as “under”."""
    words = _contexts_in_validation(text).drop(found.predictable, errors="ignore")
    ratio = words["count"] / text.words["count"][found.predictable]
    words = _preferring(words, ratio > 1, ratio < 3, ratio > 1.5)
    return (words["followers"] / words["count"]).idxmax()


def commonest(text: Text) -> str:
    """Return the commonest word that is made of letters, if there is one."""
    return str(_preferring(text.words, text.words["is_word"]).index[0])


def rare_context(text: Text, _: Examples) -> Any:
    """Lessons 01, 02 and 08: a rare word that the commonest word never followed, such as “painting”."""
    words = text.words.drop(text.before(commonest(text)).index, errors="ignore")
    is_attested = words.index.to_series().isin(
        text.held_out["x"][text.held_out["y"] == commonest(text)]
    )
    words = _preferring(words, words["is_word"], words["count"] <= 30, is_attested)
    return words["followers"].idxmax()


def rare_word(text: Text, found: Examples) -> Any:
    """Lessons 01 and 03: a very rare word that never followed it either, such as “zurich”."""
    words = text.words.drop(text.after(found.rare_context).index, errors="ignore")
    lengths = words.index.to_series().str.len()
    return _preferring(words, words["is_word"], words["count"] <= 5, lengths.between(6, 9)).index[
        -1
    ]


def narrow_words(text: Text) -> pd.DataFrame:
    """Return the words with the most occurrences for each of their contexts first."""
    words = text.words.assign(
        narrowness=text.words["count"] / (text.words["contexts"] + 1),
        partner=text.ngrams(2).groupby("word")["context"].first(),
    )
    words = _preferring(words, words["is_word"], words["partner"].map(is_word))
    return words.sort_values("narrowness", ascending=False, kind="stable")


def narrow(text: Text, _: Examples) -> Any:
    """Lesson 03: a frequent word that has few contexts, such as “francisco”."""
    words = narrow_words(text)[:20]
    # A word that only follows "the" shows less than one that ends a name or a fixed phrase.
    is_in_a_phrase = ~words["partner"].isin(text.words.index[:30])
    return _preferring(words, is_in_a_phrase, words["count"] > 10 * words["contexts"]).index[0]


def _lead_ins(text: Text, found: Examples) -> pd.DataFrame:
    """Return the validation tokens that are new in a context which the narrow word never had.

    `suits` is how much more the context's factors favour the token than the narrow word.
    """
    rows = _new_bigrams(text).join(_clauses(text))
    rows = rows[~rows["x"].isin(text.before(found.narrow).index)]
    W = text.factors.W.loc[rows["x"]].to_numpy()
    H = text.factors.H
    rows = rows.assign(suits=(W * H[rows["y"]].T).sum(axis=1).to_numpy() / (W @ H[found.narrow]))
    rows = rows[rows["length"].between(2, LONGEST_LEAD_IN)]
    return _preferring(rows, _all_words(rows, text, "y"), rows["is_plain"])


def wide(text: Text, found: Examples) -> Any:
    """Lesson 03: a rarer word that has more contexts, such as “ticket”."""
    words = text.words.drop(found.narrow)
    ratios = words[["count", "contexts"]] / text.words.loc[found.narrow, ["count", "contexts"]]
    words = _preferring(words, words["is_word"], (ratios["count"] < 1) & (ratios["contexts"] > 1))
    rows = _lead_ins(text, found)
    rows = rows[rows["y"].isin(words.index)].join(ratios, on="y").join(words["stops"], on="y")
    if rows.empty:
        return words["contexts"].idxmax()
    rows = _preferring(
        rows,
        rows["contexts"] >= 3,
        rows["count"] < 0.7,
        rows["stops"] > 0.1,  # It can end a phrase, as a noun can and an adjective seldom does.
        rows["n_x"] >= 100,
        rows["opens_sentence"],
        rows["is_seen"],
    )
    return rows["y"][rows["suits"].idxmax()]


def lead_in(text: Text, found: Examples) -> Any:
    """Lesson 03: some words that the rarer word would suit, such as “he lost his”."""
    rows = _lead_ins(text, found).query("y == @found.wide")
    if len(rows):
        rows = _preferring(rows, rows["n_x"] >= 100, rows["opens_sentence"], rows["is_seen"])
        return rows["clause"][rows["suits"].idxmax()]
    seen = [*text.before(found.narrow).index, *text.before(found.wide).index]
    words = text.words.drop(seen, errors="ignore")
    return _preferring(words, words["is_word"]).index[0]
