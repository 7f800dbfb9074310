"""The claims of the course, each measured afresh or checked against its record."""

import inspect
import json

import numpy as np
import pytest

import ngramlab as ng
from ngramlab import experiments
from ngramlab.experiments.records import RECORDS
from ngramlab.theory import fitted_slope
from tests.helpers import outside_file


def test_the_empirical_formula_collapses():
    zeros = experiments.collapse().pivot(index="contexts", columns="binning", values="zero_share")
    assert (
        zeros["none"].is_monotonic_increasing
        and zeros["none"][128] > 0.99 > 0.5 > zeros["contexts"][128]
    )


@pytest.mark.whole
def test_theorem_1():
    losses = experiments.oracle_regimes().query("method == 'Good-Turing'")
    slopes = {
        regime: fitted_slope(part["n"], part["loss"]) for regime, part in losses.groupby("regime")
    }
    assert (losses["loss"] < losses["bound"]).all()
    assert [slopes["K < n < KV²"], slopes["n > KV²"]] == pytest.approx([-0.5, -1], abs=0.12)


@pytest.mark.parametrize(("contexts", "support"), [(20, 5), (80, 5), (20, 15)])
def test_theorem_2_does_not_depend_on_the_number_of_contexts(contexts, support):
    losses = experiments.zero_columns(contexts, 100, support, [10**5, 10**6], 2).query(
        "method == 'Kneser-Ney'"
    )
    assert (losses["loss"] / losses["bound"]).to_numpy() == pytest.approx(0.75**2, rel=0.1)


@pytest.mark.whole
def test_low_rank_follows_its_rate_and_wins_with_heavy_tails():
    rates = experiments.low_rank_rate()
    assert (rates["risk"] / rates["rate"]).between(0.3, 2).all()
    slopes = [
        fitted_slope(part["value"], part["risk"]) for _, part in rates.groupby("varied", sort=False)
    ]
    assert slopes[:2] == pytest.approx([-1, 1], abs=0.2) and 0.8 < slopes[2] < 1.7
    risks = experiments.low_rank_comparison("power-law", sizes=[3000]).set_index("method")["risk"]
    assert len(risks) == 8 and set(risks.nsmallest(2).index) == {
        "add-1/2 low rank",
        "discounted low rank",
    }


def test_unseen_bigrams_grow_with_b():
    ptb = ng.datasets.penn_treebank()
    found = experiments.unseen_bigrams(ptb.train, ptb.valid, 60).query("b >= 10")
    assert fitted_slope(found["b"], found["rate"]) == pytest.approx(1, abs=0.15)


def test_the_peeking_oracle_by_hand():
    # After "a", b and c were each seen once, so they share what b has in the test text.
    assert experiments.peeking_oracle(
        ng.Corpus(["a b", "a c"]), ng.Corpus(["a b"])
    ) == pytest.approx(2 ** (1 / 3))


def test_held_out_counts_by_hand():
    found = experiments.held_out_counts(ng.Corpus(["a b", "a c"]), ng.Corpus(["a b", "a b"]))
    assert found[["r", "N_r", "held_out"]].to_numpy().tolist() == [[1, 4, 1], [2, 1, 2]]


@pytest.mark.parametrize("corpus", ["genesis", "brown", "tartuffe"])
@pytest.mark.whole
def test_table_1_of_the_low_rank_paper(corpus):
    if corpus != "genesis":
        outside_file("NLTK_DATA", "corpora", "brown.zip")
        outside_file("NGRAMLAB_DATA", "moliere-tartuffe.xml")
    table = experiments.small_corpora_table([corpus]).set_index("method")
    assert table["ours"]["add-1/2"] == pytest.approx(table["paper"]["add-1/2"], abs=0.03)
    stored = experiments.recorded("small_corpora_table").query("corpus == @corpus")
    assert table["ours"].to_numpy() == pytest.approx(stored["ours"].to_numpy(), abs=0.02)


def test_ten_discounts_help_only_out_of_domain():
    outside_file("NLTK_DATA", "corpora", "europarl_raw")
    table = experiments.europarl_discounts(["english"], [2], [3, 10], [1.0]).pivot(
        index="test", columns="discounts", values="perplexity"
    )
    assert (table[10] / table[3]).tolist() == pytest.approx([1, 0.89], abs=0.02)


def test_held_out_discounts_beat_the_estimated_ones():
    genesis = ng.datasets.genesis()
    best = experiments.held_out_discounts(genesis.train, genesis.valid, 2, 4).pivot(
        index="order", columns="r", values="discount"
    )
    known = np.isin(genesis.valid.tokens(), genesis.train.vocabulary().words)
    fitted, usual = (
        ng.KneserNey(2, 4, d).fit(genesis.train).log_probs(genesis.valid)[known].mean()
        for d in (best.to_numpy(), None)
    )
    assert fitted > usual


@pytest.fixture(scope="module")
def flights():
    return ng.read_pairs(ng.datasets.flights().dropna(), "tailnum", "dest", date="date")


def test_partial_low_rank_on_january(flights):
    january = flights[flights.dates < np.datetime64("2013-02-01")]
    nats = experiments.before_and_after(january, "22 Jan 2013").set_index("method")["cross_entropy"]
    assert nats["Partial Low-Rank"] < nats["Kneser-Ney"] - 0.15


def test_the_protocols_split_where_they_say(flights):
    month, one = flights.dates.astype("datetime64[M]").astype(int) % 12 + 1, {"add": ng.AddK()}
    sizes = ["train", "test"]
    assert experiments.ten_months_and_two(flights, one)[sizes].to_numpy().tolist() == [
        [(month <= 10).sum(), (month > 10).sum()]
    ]
    growing = experiments.growing_window(flights, 2013, one)[sizes].to_numpy().tolist()
    assert growing == [[(month < m).sum(), (month == m).sum()] for m in range(2, 13)]
    assert experiments.random_split(flights, models=one)["train"][0] == round(0.83 * len(flights))
    with pytest.raises(ValueError, match="2013-01-01 to 2013-12-31"):
        experiments.before_and_after(flights, "2020-01-01")
    with pytest.raises(ValueError, match="no dates"):
        experiments.ten_months_and_two(ng.Pairs(["a"], ["b"]))


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_was_made_with_todays_settings(name):
    stored = experiments.recorded(name)
    defaults = {
        p.name: p.default for p in inspect.signature(getattr(experiments, name)).parameters.values()
    }
    assert defaults.pop("data", None) is None
    assert json.loads(json.dumps(defaults)).items() <= stored.attrs["settings"].items()
    assert stored.attrs["command"] == f"ngramlab record {name}" and len(stored)


def test_recording_stores_what_was_computed(tmp_path, monkeypatch):
    module = inspect.getmodule(experiments.small_corpora_table)
    monkeypatch.setattr(
        module, "small_corpora_table", lambda seed=3: experiments.collapse([1, 2], seed=seed)
    )
    monkeypatch.setitem(RECORDS, "small_corpora_table", ("small_corpora", {"seed": 4}))
    table = experiments.record("small_corpora_table", tmp_path / "new")
    stored = json.loads((tmp_path / "new" / "small_corpora_table.json").read_text("utf-8"))
    assert stored["settings"] == {"seed": 3}
    case = experiments.collapse([1, 2], seed=4)["zero_share"].tolist()
    assert stored["case"]["zero_share"] == pytest.approx(case, abs=1e-5)
    assert [row["zero_share"] for row in stored["rows"]] == pytest.approx(
        table["zero_share"].tolist(), abs=1e-5
    )
