import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import ngramlab as ng
from tests.helpers import TOY, ngram_counts, texts


@given(texts, st.integers(1, 5))
def test_the_tables_hold_what_a_counter_does_in_sorted_order(text, order):
    table, found = ng.count_ngrams(text, order), {}
    for n in range(1, order + 1):
        spelt = table.spell(n)
        found |= {
            tuple(gram): count
            for gram, count in zip(table.symbols.names[spelt], table[n].count, strict=True)
            if count
        }
        assert spelt.tolist() == sorted(spelt.tolist())
        assert n == 1 or np.array_equal(table.spell(n - 1, table[n].suffix), spelt[:, 1:])
    assert found == ngram_counts(text, order)


@given(texts, texts)
def test_the_hit_length_is_that_of_the_longest_seen_ngram(train, test):
    seen, table, expected = ngram_counts(train, 4), ng.count_ngrams(train, 4), []
    for sentence in test:
        tokens = (
            "<s>",
            *(w if w in table.symbols.vocabulary else "<unk>" for w in sentence),
            "</s>",
        )
        expected += [
            max(n for n in range(1, t + 1) if n == 1 or tokens[t - n : t] in seen)
            for t in range(2, len(tokens) + 1)
        ]
    assert table.match(test).hit_length.tolist() == expected


def test_models_of_one_corpus_share_its_tables_only_under_one_vocabulary():
    corpus = ng.Corpus(TOY)
    first, second = ng.AddK(3).fit(corpus), ng.WittenBell(2).fit(corpus)
    assert first.table_[2] is second.table_[2]
    assert len(ng.AddK().fit(corpus, ["red"]).vocabulary) == 3
    assert ng.AddK().fit(corpus).vocabulary == first.vocabulary
