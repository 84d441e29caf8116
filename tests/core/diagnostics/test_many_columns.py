import itertools

import numpy as np
import pandas as pd
import pytest

import tailscope as ts
from tailscope.diagnostics import many_columns
from tailscope.distributions.dependence import tail_dependence as chi_of_a_pair


def stations(groups=3, each=4, rows=6000, seed=0):
    """Groups that share their storms, dealt out so that no two neighbours are of one group."""
    random = np.random.default_rng(seed)
    storms = random.pareto(2, (groups, rows))
    columns = {
        f"{'abcdefgh'[group]}{number}": storms[group] + 0.5 * random.pareto(2, rows)
        for number in range(each)
        for group in range(groups)
    }
    return pd.DataFrame(columns, pd.date_range("1990", periods=rows, name="date"))


def test_chi_is_the_formula_in_plain_pandas_with_gaps_and_ties(monkeypatch):
    monkeypatch.setattr(many_columns, "_CELLS_A_CHUNK", 5000)
    frame = stations(2, 2).round(1).mask(np.random.default_rng(1).random((6000, 4)) < 0.2)
    frame.iloc[:2500, 0] = np.nan
    chi, calm = ts.tail_dependence(frame, quantile=0.9), frame <= frame.quantile(0.9)
    assert list(chi.index) == list(chi.columns) == list(frame.columns)
    for a, b in itertools.product(frame, repeat=2):
        shared = calm[frame[a].notna() & frame[b].notna()]
        plain = 2 - 2 * np.log((shared[a] & shared[b]).mean()) / np.log(shared[a].mean() * shared[b].mean())
        assert chi.loc[a, b] == pytest.approx(plain, abs=1e-9)


def test_chi_meets_the_logistic_truth_and_the_thresholds_tab():
    frame = ts.simulate("logistic", size=50_000, seed=3, alpha=0.5).frame
    chi = ts.tail_dependence(frame)
    assert chi.iloc[0, 1] == pytest.approx(2 - 2**0.5, abs=0.04)
    assert chi.iloc[0, 1] == pytest.approx(chi_of_a_pair(*frame.to_numpy().T, [0.98]).chi[0], abs=0.003)
    assert chi.attrs["quantile"] == 0.98


def test_low_extremes_are_the_high_ones_of_the_negated_table():
    frame = stations(2, 2)
    pd.testing.assert_frame_equal(ts.tail_dependence(-frame, low=True), ts.tail_dependence(frame))


def test_columns_that_cannot_be_compared_have_no_chi():
    frame = stations(1, 3).assign(constant=1.0, empty=np.nan, words="x")
    frame.iloc[:3000, 0] = frame.iloc[3000:, 1] = np.nan
    chi = ts.tail_dependence(frame)
    assert chi.loc["a2"].notna().to_dict() == {"a0": 1, "a1": 1, "a2": 1, "constant": 0, "empty": 0}
    assert np.isnan(chi.loc["a0", "a1"])
    assert sorted(many_columns.grouped(chi).columns) == sorted(chi.columns)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (stations(1, 1), {}, "two columns"),
        ([1, 2], {}, "needs a table"),
        (stations(), {"quantile": 98}, "quantile"),
    ],
)
def test_bad_input_is_named(table, options, words):
    with pytest.raises(ts.InputError, match=words):
        ts.tail_dependence(table, **options)


def test_groups_come_side_by_side_and_the_most_like_are_of_the_group():
    frame = stations()
    order = many_columns.grouped(ts.tail_dependence(frame)).columns
    assert len(list(itertools.groupby(name[0] for name in order))) == 3
    assert many_columns.most_like(frame, "b2", 4, 0.95) == ["b0", "b1", "b2", "b3"]


def test_the_selected_dates_are_those_of_a_record():
    frame = stations(1, 3)
    chosen = ts.Selection(start="1992", end="2001", months=(6, 7), exclude=[("1995", "1996-06", "", "a1")])
    selected = many_columns.selected_dates(frame, chosen)
    for name in frame:
        record = ts.select(frame, chosen, x=name)
        np.testing.assert_array_equal(selected[name], record.x)
    assert frame.notna().all().all()
