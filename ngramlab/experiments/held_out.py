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
    """Return, for the n-grams seen `r` times, their mean count in other text of the same size.

    `good_turing` is the prediction (r + 1) n[r+1] / n[r], and `discount` is r less `held_out`.
    """
    table = count_ngrams(train, order)
    counts, match = table[order].count.astype(int), table.match(held_out)
    entries = match.entries[-1][match.depth == order]
    n = np.bincount(counts, minlength=up_to + 2)
    again = (
        np.bincount(counts[entries[entries >= 0]], minlength=up_to + 1)
        * counts.sum()
        / len(entries)
    )
    r = np.flatnonzero(n[1 : up_to + 1]) + 1
    frame = pd.DataFrame(
        {"r": r, "N_r": n[r], "good_turing": (r + 1) * n[r + 1] / n[r], "held_out": again[r] / n[r]}
    )
    return frame.assign(discount=frame["r"] - frame["held_out"])


def held_out_tokens(
    train: Corpus, held_out: Corpus, vocabulary: Vocabulary | None = None
) -> pd.DataFrame:
    """Return a row for each token `y` of `held_out`, with what `train` knows of it and of its context `x`.

    The columns are the course's symbols: `c`, `n_x`, `d_x` and `b_y`. Besides, `ones_x` is how many
    words `x` has seen exactly once, and `frequency` is the word's share of the training tokens.

    >>> held_out_tokens(Corpus(["red fox", "red hen"]), Corpus(["red fox"]))[1:2].round(2)
         x    y  c  n_x  d_x  ones_x  b_y  frequency
    1  red  fox  1    2    2       2    1       0.17
    """
    table = count_ngrams(train, 2, vocabulary)
    grams, match, names = table[2], table.match(held_out), table.symbols.names
    x, y = match.rows[1], match.words
    counts = {
        "c": np.append(grams.count, 0)[match.entries[1]],
        "n_x": grams.row_totals[x],
        "d_x": np.diff(grams.starts)[x],
        "ones_x": grams.row_sums(1.0 * (grams.count == 1))[x],
        "b_y": continuation_counts(table)[0].mean[y],
    }
    whole = {name: column.astype(int) for name, column in counts.items()}
    frequency = table[1].count[y] / train.n_tokens
    return pd.DataFrame({"x": names[x], "y": names[y], **whole, "frequency": frequency})


def peeking_oracle(train: Corpus, test: Corpus) -> float:
    """Return the lowest bigram perplexity on `test` of any model that treats equal counts in a row alike.

    It looks at `test`, and gives the words of each count the share of the row that they have there.
    """
    table = count_ngrams(train, 2)
    seen, match = table[2], table.match(test)
    tokens = pd.DataFrame({"x": match.rows[1], "r": np.append(seen.count, 0)[match.entries[1]]})
    share = tokens.groupby(["x", "r"]).transform("size") / tokens.groupby("x").transform("size")
    alike = (
        pd.DataFrame({"x": seen.row, "r": seen.count})
        .value_counts()
        .reindex(pd.MultiIndex.from_frame(tokens))
    )
    unseen = table.n_words - np.diff(seen.starts)[tokens["x"]]
    return float(np.exp(-np.log(share / np.where(tokens["r"] > 0, alike, unseen)).mean()))


def unseen_bigrams(train: Corpus, held_out: Corpus, up_to: int = 30) -> pd.DataFrame:
    """Return how often a word seen after `b` contexts turns up after a new one in held-out text.

    `rate` is for one such word, as a share of all held-out bigrams that training never saw, and
    `error` is its standard error. `kneser_ney` is b over the number of distinct bigrams.
    """
    table = count_ngrams(train, 2)
    b = continuation_counts(table)[0].mean.astype(int)
    match = table.match(held_out)
    new = b[match.words[match.entries[1] < 0]]
    words, hits = np.bincount(b, minlength=up_to + 1), np.bincount(new, minlength=up_to + 1)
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
