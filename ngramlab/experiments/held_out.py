"""What held-out text says about the counts: the evidence behind Good-Turing and Kneser-Ney."""

import numpy as np
import pandas as pd

from ngramlab.counts.counts import continuation_counts
from ngramlab.counts.table import count_ngrams
from ngramlab.data.corpus import Corpus
from ngramlab.data.vocabulary import Vocabulary


def held_out_counts(
    train: Corpus, held_out: Corpus, order: int = 2, up_to: int = 9
) -> pd.DataFrame:
    """Return how often the n-grams that were seen r times occur in other text of the same size.

    Parameters
    ----------
    train : Corpus
        The text in which the n-grams are counted.
    held_out : Corpus
        The other text. Its counts are scaled to the size of `train`.
    order : int, default=2
        The length of the n-grams.
    up_to : int, default=9
        The largest count to report.

    Returns
    -------
    pandas.DataFrame
        For each count `r`: the number of such n-grams `N_r`, the Good-Turing prediction
        `good_turing`, their mean `held_out` count, and the `discount`, which is r minus that.

    Examples
    --------
    >>> import ngramlab as ng
    >>> train, held_out = ng.Corpus(["a b", "a c"]), ng.Corpus(["a b", "a b"])
    >>> ng.experiments.held_out_counts(train, held_out)
       r  N_r  good_turing  held_out  discount
    0  1    4          0.5       1.0       0.0
    1  2    1          0.0       2.0       0.0
    """
    table = count_ngrams(train, order)
    counts = table[order].count.astype(int)
    match = table.match(held_out)
    entries = match.entries[-1][match.depth == order]
    n = np.bincount(counts, minlength=up_to + 2)
    held_out_totals = np.bincount(counts[entries[entries >= 0]], minlength=up_to + 1)
    again = held_out_totals * counts.sum() / len(entries)  # as if the two texts were equally long
    r = np.flatnonzero(n[1 : up_to + 1]) + 1
    frame = pd.DataFrame(
        {"r": r, "N_r": n[r], "good_turing": (r + 1) * n[r + 1] / n[r], "held_out": again[r] / n[r]}
    )
    return frame.assign(discount=frame["r"] - frame["held_out"])


def held_out_tokens(
    train: Corpus, held_out: Corpus, vocabulary: Vocabulary | None = None
) -> pd.DataFrame:
    """Return what the training text says about each held-out token and the word before it.

    Parameters
    ----------
    train : Corpus
        The training text.
    held_out : Corpus
        The held-out text.
    vocabulary : Vocabulary, default=None
        The vocabulary. By default it is that of `train`.

    Returns
    -------
    pandas.DataFrame
        A row for each token `y` and its context `x`. From the training text it has their count `c`,
        the context's total `n_x`, its distinct followers `d_x`, those seen exactly once `ones_x`,
        the word's distinct contexts `b_y`, and the word's relative `frequency`.

    Examples
    --------
    >>> import ngramlab as ng
    >>> train, held_out = ng.Corpus(["red fox", "red hen"]), ng.Corpus(["red fox"])
    >>> ng.experiments.held_out_tokens(train, held_out)[1:2].round(2)
         x    y  c  n_x  d_x  ones_x  b_y  frequency
    1  red  fox  1    2    2       2    1       0.17
    """
    table = count_ngrams(train, 2, vocabulary)
    grams = table[2]
    names = table.symbols.names
    match = table.match(held_out)
    x = match.rows[1]
    y = match.words
    counts = {
        "c": np.append(grams.count, 0)[match.entries[1]],
        "n_x": grams.row_totals[x],
        "d_x": grams.row_sizes[x],
        "ones_x": grams.row_sums(1.0 * (grams.count == 1))[x],
        "b_y": continuation_counts(table)[0].mean[y],
    }
    whole = {name: column.astype(int) for name, column in counts.items()}
    frequency = table[1].count[y] / train.n_tokens
    return pd.DataFrame({"x": names[x], "y": names[y], **whole, "frequency": frequency})


def peeking_oracle(train: Corpus, test: Corpus) -> float:
    """Return the lowest perplexity of any bigram model that treats equal counts in a row alike.

    The oracle looks at the test text. In each context it gives the words of each training count the
    share of the tokens that they have there.

    Parameters
    ----------
    train : Corpus
        The training text.
    test : Corpus
        The test text.

    Returns
    -------
    float
        The oracle's perplexity on `test`.

    Examples
    --------
    >>> import ngramlab as ng
    >>> round(ng.experiments.peeking_oracle(ng.Corpus(["a b", "a c"]), ng.Corpus(["a b"])), 2)
    1.26
    """
    table = count_ngrams(train, 2)
    seen = table[2]
    match = table.match(test)
    tokens = pd.DataFrame({"x": match.rows[1], "r": np.append(seen.count, 0)[match.entries[1]]})
    share = tokens.groupby(["x", "r"]).transform("size") / tokens.groupby("x").transform("size")
    alike = (
        pd.DataFrame({"x": seen.row, "r": seen.count})
        .value_counts()
        .reindex(pd.MultiIndex.from_frame(tokens))
    )
    unseen = table.n_words - seen.row_sizes[tokens["x"]]
    return float(np.exp(-np.log(share / np.where(tokens["r"] > 0, alike, unseen)).mean()))


def unseen_bigrams(train: Corpus, held_out: Corpus, up_to: int = 30) -> pd.DataFrame:
    """Return how often a word that was seen after b contexts follows a new one in held-out text.

    Parameters
    ----------
    train : Corpus
        The training text.
    held_out : Corpus
        The held-out text.
    up_to : int, default=30
        The largest b to report.

    Returns
    -------
    pandas.DataFrame
        For each `b`: the number of such `words`, the `rate` of one of them as a share of all the
        held-out bigrams that training never saw, the standard `error` of that rate, and the
        prediction `kneser_ney`, which is b over the number of distinct bigrams.

    Examples
    --------
    >>> import ngramlab as ng
    >>> data = ng.datasets.genesis()
    >>> table = ng.experiments.unseen_bigrams(data.train, data.valid, up_to=3)
    >>> table["words"].tolist()
    [1059, 372, 204]
    """
    table = count_ngrams(train, 2)
    b = continuation_counts(table)[0].mean.astype(int)
    match = table.match(held_out)
    new = b[match.words[match.entries[1] < 0]]
    words = np.bincount(b, minlength=up_to + 1)
    hits = np.bincount(new, minlength=up_to + 1)
    shown = np.flatnonzero(words[1 : up_to + 1]) + 1
    scale = words[shown] * len(new)
    return pd.DataFrame(
        {
            "b": shown,
            "words": words[shown],
            "rate": hits[shown] / scale,
            "error": np.sqrt(hits[shown]) / scale,
            "kneser_ney": shown / b.sum(),
        }
    )
