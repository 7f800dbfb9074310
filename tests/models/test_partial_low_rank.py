import time
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from joblib import parallel_config
from scipy import optimize

import ngramlab as ng
from ngramlab.counts.counts import continuation_counts
from ngramlab.models.low_rank.blend.classes import word_classes
from ngramlab.models.low_rank.partial import leave_one_out, published, tuning
from ngramlab.models.low_rank.partial.split import Smoothing, assemble, random_split
from tests.helpers import texts, zipf_text

UPDATES = ["leave-one-out", "published"]


@given(texts, st.integers(1, 5), st.sampled_from(UPDATES), st.sampled_from([None, 0.7]))
def test_rank_one_is_kneser_ney(text, order, update, discount):
    ours = ng.PartialLowRank(order, 1, discount, update=update).fit(text)
    held_out = [*text, ["a", "owl", "b"]]
    assert ours.log_probs(held_out) == pytest.approx(
        ng.KneserNey(order, discount=discount).fit(text).log_probs(held_out), abs=1e-9
    )


def algorithm_1(C, alpha, iterations, H, spread):
    """The paper's pseudocode, line by line, on dense matrices."""

    def discount(counts):
        seen = np.minimum(counts, 1)
        room = 1 - seen if spread == "unseen" else np.ones(seen.shape)
        room[room.sum(1) == 0] = 1  # the paper's rule divides by zero here
        back = alpha * seen.sum(1, keepdims=True) * room / room.sum(1, keepdims=True)
        return (counts - alpha * seen + back) / counts.sum(1, keepdims=True)

    n = C.sum(1, keepdims=True)
    A = np.where(C > 0, (C - alpha) / n, 0)  # line 6
    nu = (C > 0).sum(1, keepdims=True) * alpha / n  # line 7
    B = (C > 0) * 1.0  # line 8
    W = np.full((len(C), len(H)), 1 / len(H))  # line 11
    for _ in range(iterations):
        W = (B / (W @ H)) @ H.T * W + 0.5  # lines 17 and 18
        W /= W.sum(1, keepdims=True)
        H = discount(W.T @ (B / (W @ H)) * H)  # lines 19 and 20
    return A + nu * (W @ H)  # line 22


@pytest.mark.parametrize("spread", ["uniform", "unseen"])
@pytest.mark.parametrize("rank", [2, 4])
def test_the_published_update_is_algorithm_1(spread, rank):
    C = ng.theory.low_rank_world(25, 3, "power-law").sample(400, seed=0)
    C = C[C.any(axis=1)]
    pairs, words = ng.Pairs.from_counts(C), ng.Vocabulary(range(25), closed=True)
    model = ng.PartialLowRank(2, rank, 0.7, 12, 1, "published", spread=spread)
    start = model.clone(iterations=0).fit(pairs, words).factors()
    assert np.allclose(start.W, 1 / rank)
    expected = algorithm_1(C, 0.7, 12, start.H.to_numpy(), spread)
    assert model.fit(pairs, words).matrix(range(len(C))).to_numpy() == pytest.approx(
        expected, rel=1e-9
    )


def prepared(order=3, ranks=(3, 2)):
    table = ng.count_ngrams(zipf_text(80), order)
    counts = [c.mean for c in continuation_counts(table)]
    smoothing = Smoothing.of(np.full((order, 1), 0.7), np.full(order, 0.3), "pooled")
    return table, counts, ranks, smoothing


def test_a_sweep_equals_recounting_without_each_entry():
    table, counts, ranks, smoothing = prepared(2, (3,))
    grams = table[2]
    start, [share] = random_split(table.orders, counts, ranks, np.random.default_rng(0), np.float64)
    share, base = share[:, 0], smoothing.base(start)
    for entry in range(len(grams)):
        share[entry] = 0
        h = np.zeros((table.n_words, 3))
        np.add.at(h, grams.word, share)
        freed = 0.7 * np.minimum(h, 1).sum(0) + 0.01
        word = grams.word[entry]
        vote = (
            (share[grams.row == grams.row[entry]].sum(0) + 0.3)
            * (h[word] - 0.7 * np.minimum(h[word], 1) + freed * base[word])
            / (h.sum(0) + 0.01)
        )
        share[entry] = vote / vote.sum()
    splits = leave_one_out.leave_one_out_splits(
        table.orders, counts, ranks, smoothing, np.random.default_rng(0)
    )
    next(splits)
    assert next(splits).w_counts[1][:, 0] == pytest.approx(grams.row_sums(share), abs=1e-3)


def test_each_level_hands_down_its_counts_capped_at_one():
    table, counts, ranks, smoothing = prepared(4, (3, 2, 2))
    splits = leave_one_out.leave_one_out_splits(
        table.orders, counts, ranks, smoothing, np.random.default_rng(0)
    )
    split = [next(splits) for _ in range(40)][-1]
    for i in (1, 2, 3):
        handed = np.bincount(
            table.orders[i].suffix, np.minimum(split.counts[i], 1).sum(1), len(counts[i - 1])
        )
        assert split.counts[i - 1].sum(1) == pytest.approx(
            np.where(handed > 0, handed, counts[i - 1]), abs=0.02
        )


@pytest.mark.parametrize("ranks", [(3, 2), (3,)])
def test_the_tuning_gradient_matches_finite_differences_of_the_real_model(ranks):
    table, counts, ranks, _ = prepared(3, ranks)
    split = random_split(table.orders, counts, ranks, np.random.default_rng(0), np.float64)[0]
    match, knots = table.match(zipf_text(50, seed=1)), np.array([0, 0.5, 1, 3])
    x = np.tile([0.3, 0.6, 1.1, 0.2, 0.4], (3, 1))

    def rule(x):
        return Smoothing(knots, np.pad(x[:, :3], ((0, 0), (1, 0))), x[:, 3], x[:, 4], "pooled")

    def likelihood(x):
        return np.log(assemble(table.orders, split, rule(x)).probs(match)).sum()

    seen = tuning._gather(table.orders, split, match, knots)
    probs, kept = tuning._forward(seen, rule(x), rule(x).base(split)[match.words])
    assert np.log(probs).sum() == pytest.approx(likelihood(x), rel=1e-6)
    steps = 1e-6 * np.eye(x.size).reshape(-1, *x.shape)
    numeric = [(likelihood(x + step) - likelihood(x - step)) / 2e-6 for step in steps]
    assert tuning._backward(seen, kept, rule(x), 1 / probs).ravel() == pytest.approx(
        numeric, rel=1e-3, abs=1e-3
    )


def test_the_tuner_is_given_the_gradient_of_its_own_loss(monkeypatch):
    problems = []
    minimize = optimize.minimize

    def noting(loss, start, **options):
        problems.append((loss, start))
        return minimize(loss, start, **options)

    monkeypatch.setattr(optimize, "minimize", noting)
    ng.PartialLowRank(3, (3, 2), tune=True).fit(zipf_text(80), valid=zipf_text(50, seed=1))
    [(loss, start)] = problems
    x = start + 0.3
    steps = 0.01 * np.eye(len(x))
    numeric = [(loss(x + step)[0] - loss(x - step)[0]) / 0.02 for step in steps]
    assert loss(x)[1] == pytest.approx(numeric, rel=0.01, abs=1e-5)


def test_tuned_discounts_reach_the_orders_that_have_no_factors():
    train = [*zipf_text(80), ["owl", "hen", "fox"]]
    model = ng.PartialLowRank(3, (3,), tune=True).fit(train, valid=zipf_text(50, seed=1))
    discount = np.interp(1, model.knots_, model.discounts_[2])
    kept = model.explain("fox", "owl hen").levels["kept"][0]
    assert kept == pytest.approx((1 - discount) / (1 + model.strengths_[2]))


def test_patience_is_counted_from_the_best_iteration():
    model = ng.PartialLowRank(2, 4, iterations=100, restarts=1, patience=3)
    losses = model.fit(zipf_text(400), valid=zipf_text(100, seed=1)).history_["valid"]
    assert 0 < losses.argmin() == len(losses) - 1 - 3


def test_the_published_update_hands_down_the_models_own_probabilities():
    table, counts, ranks, smoothing = prepared()
    split = random_split(table.orders, counts, ranks, np.random.default_rng(0), np.float64)[0]
    chain = assemble(table.orders[:2], split, smoothing)
    match = table.match(zipf_text(80))
    h = published._h_of_each_order(table.orders, split, smoothing)[1]
    mixtures = chain.levels[1].starting_mixture[match.rows[1]]
    assert (mixtures * h[match.entries[1]]).sum(axis=1) == pytest.approx(chain.probs(match))


def test_noising_draws_h_afresh_and_refits_it_with_w_held(monkeypatch):
    steps = []
    for name in ("random_split", "_h_of_each_order", "_further"):
        function = getattr(published, name)

        def noting(*arguments, name=name, function=function):
            steps.append(name)
            return function(*arguments)

        monkeypatch.setattr(published, name, noting)
    model = ng.PartialLowRank(2, 3, None, 3, 1, "published", noising=2, acceleration=1.5)
    model.fit(zipf_text(80))
    draw = ["random_split"]
    only_h = ["_h_of_each_order"]
    both = ["_h_of_each_order", "_further"]
    assert steps == draw + 2 * both + draw + 3 * only_h + both


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.parametrize(
    "load", [ng.datasets.genesis, lambda: ng.datasets.state_of_the_union(1993)]
)
def test_the_defaults_beat_kneser_ney(load, order):
    data = load()
    ours, theirs = (
        method(order).fit(data.train).perplexity(data.test)
        for method in (ng.PartialLowRank, ng.KneserNey)
    )
    assert ours < 0.95 * theirs


@pytest.mark.parametrize(("ranks", "target"), [(30, 131.5), ((18, 4), 126.5)])
@pytest.mark.whole
def test_two_restarts_reach_the_papers_table(ranks, target):
    ptb = ng.datasets.penn_treebank()
    model = ng.PartialLowRank(5, ranks, ng.experiments.PAPER_DISCOUNTS, iterations=40, restarts=2)
    assert model.fit(ptb.train).perplexity(ptb.test) <= target


def test_early_stopping_keeps_the_best_iteration_and_tuning_improves_on_it():
    train, valid = zipf_text(), ng.Corpus(zipf_text(seed=1))
    model = ng.PartialLowRank(
        3, (8, 3), iterations=200, restarts=1, update="published", patience=3
    ).fit(train, valid=valid)
    history = model.history_
    assert len(history) == history["valid"].idxmin() + 4 < 200
    assert model.cross_entropy(valid) == pytest.approx(history["valid"].min())
    assert (
        model.clone(tune=True).fit(train, valid=valid).cross_entropy(valid) < history["valid"].min()
    )


@pytest.mark.parametrize("option", [{"acceleration": 1.5}, {"noising": 4}])
def test_appendix_c_changes_the_path_but_not_the_sum(option):
    plain = ng.PartialLowRank(3, (3, 2), iterations=9, restarts=1, update="published")
    rows = [
        m.fit(zipf_text()).matrix(["w1 w8", "w0"]).to_numpy()
        for m in (plain, plain.clone(**option))
    ]
    assert rows[1].sum(axis=1) == pytest.approx(1) and not np.allclose(*rows)


@pytest.mark.parametrize("backend", ["threading", "loky"])
@pytest.mark.whole
def test_restarts_give_the_same_model_side_by_side(backend):
    text, model = zipf_text(), ng.PartialLowRank(3, (4, 2), iterations=5)
    with parallel_config(backend=backend, n_jobs=2):
        parallel = model.clone().fit(text).log_probs(text)
    assert np.array_equal(parallel, model.fit(text).log_probs(text))
    assert not np.array_equal(parallel, model.clone(seed=1).fit(text).log_probs(text))


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_interrupted_fit_stops_and_leaves_things_usable(n_jobs, monkeypatch):
    sweeps, real = [], leave_one_out._sweep

    def interrupting(*arguments):
        sweeps.append(1)
        if len(sweeps) == 20:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(leave_one_out, "_sweep", interrupting)
    model = ng.PartialLowRank(2, 3, iterations=10**9, restarts=2, n_jobs=n_jobs)
    with pytest.raises(KeyboardInterrupt):
        model.fit(zipf_text())
    counted = -1
    for _ in range(100):  # the other restart ends at its next sweep
        if counted == (counted := len(sweeps)):
            break
        time.sleep(0.1)
    else:
        pytest.fail("a restart is still running")
    assert not model.is_fitted
    assert model.clone(iterations=2).fit(zipf_text()).is_fitted


def test_factors_rebuild_the_model_and_name_the_blocks():
    rng = np.random.default_rng(0)
    contexts = rng.integers(40, size=500)
    pairs = ng.Pairs(
        [f"x{x}" for x in contexts], [f"{'vn'[x % 2]}{rng.integers(30)}" for x in contexts]
    )
    model = ng.PartialLowRank(2, 2, restarts=1).fit(pairs)
    f = model.factors()
    rebuilt = f.A.unstack(fill_value=0).reindex(
        index=f.W.index, columns=f.H.columns, fill_value=0
    ) + (f.W @ f.H).mul(f.nu, axis=0)
    assert rebuilt.to_numpy() == pytest.approx(model.matrix(f.W.index).to_numpy())
    assert model.mixture("x1").to_numpy() == pytest.approx(f.W.loc["x1"].to_numpy())
    kinds = (
        f.telling_words(8)
        .groupby("factor")["word"]
        .agg(lambda words: "".join({w[0] for w in words}))
    )
    assert sorted(kinds) == ["n", "v"]
    for row in f.telling_contexts(5).itertuples():
        assert kinds[row.factor] == "vn"[int(row.context[1:]) % 2]


def test_explain_lists_components_that_add_up():
    text = zipf_text()
    model = ng.PartialLowRank(3, (4, 2), restarts=2).fit(text)
    sentence = next(s for s in text if len(s) > 2)
    found = model.explain(sentence[2], sentence[:2])
    assert found.components.groupby("order").size().to_dict() == {1: 8, 2: 4}
    by_order = found.components.groupby("order")["contribution"].sum()
    assert by_order.to_numpy() == pytest.approx(
        found.levels.set_index("order")["contribution"][[1, 2]].to_numpy()
    )
    assert model.mixture(sentence[:2], order=3).sum() == pytest.approx(1)


def test_the_plain_view_at_rank_one_is_kneser_ney_on_pairs():
    pairs = ng.Pairs.from_counts(ng.theory.power_law_world(20, 40).sample(600, seed=0))
    blend = ng.ViewBlend(2, [("w1", 1)]).fit(pairs)
    assert blend.log_probs(pairs) == pytest.approx(
        ng.KneserNey(2).fit(pairs).log_probs(pairs), abs=1e-5
    )


def test_a_skipping_view_learns_what_an_ngram_cannot_and_earns_the_trust():
    def text(seed):
        rng = np.random.default_rng(seed)
        return [[f"a{a}", f"noise{rng.integers(300)}", f"b{a}"] for a in rng.integers(20, size=600)]

    blend = ng.ViewBlend(3, [("w1 w2", 1), ("w2", 1)]).fit(text(0), valid=text(1))
    assert blend.perplexity(text(2)) < 0.7 * ng.KneserNey(3).fit(text(0)).perplexity(text(2))
    assert blend.explain("b3", "a3 noise7").levels["weight"][1] > 0.8
    assert blend.perplexity(text(1)) < blend.with_gate(False, text(1)).perplexity(text(1))
    assert blend.distribution("a3 noise7").sum() == pytest.approx(1)


def test_a_blend_sees_no_further_back_than_its_order():
    blend = ng.ViewBlend(3).fit(zipf_text(), valid=zipf_text(seed=1))
    assert blend.distribution("w0 w1 w8").equals(blend.distribution("<s> w5 w3 w1 w8"))


def test_word_classes_part_the_words_that_have_other_neighbours():
    kinds = [[f"{kind}{i}" for i in range(10)] for kind in ("adjective", "noun")]
    table = ng.count_ngrams([[first, second] for first in kinds[0] for second in kinds[1]], 2)
    classes = word_classes(table, 6, np.random.default_rng(0))
    adjectives, nouns = (set(classes[table.symbols.vocabulary.find(kind)]) for kind in kinds)
    assert adjectives.isdisjoint(nouns)


def test_each_entry_of_a_view_backs_off_to_the_same_word():
    [view] = ng.ViewBlend(4, [("w1 w3 w2", 1)], iterations=0).fit(zipf_text(80)).views_
    for shorter, longer in pairwise(view.orders):
        assert (shorter.word[longer.suffix] == longer.word).all()
