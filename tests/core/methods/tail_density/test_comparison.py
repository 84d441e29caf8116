import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tailscope import FitError, InputError
from tailscope.distributions.simulation import simulate
from tailscope.methods.tail_density import compare_tails, fit_tail_density, fit_tail_models, tail_distance


@pytest.mark.parametrize(
    ("family", "medians"),
    [
        ("frechet", (-5.6, -3.9, -2.9, -6.0)),
        ("gumbel", (-7.4, -6.1, -4.7, -6.8)),
        ("gpd", (-5.3, -3.6, -3.5, -6.7)),
    ],
)
def test_median_log_errors_on_the_papers_families(family, medians):
    errors = []
    for seed in range(60):
        simulation = simulate(family, size=2000, seed=seed)
        table = compare_tails(simulation.frame["X"], candidates={"truth": simulation.truth}).table
        errors.append(table.loc["truth", ["L2 log-kernel", "L2 plain kernel", "L2 histogram", "L2 GPD"]])
    # Both sets of medians come from 60 samples, so their difference has a standard error near 0.2.
    assert np.median(np.log(np.array(errors, dtype=float)), axis=0) == pytest.approx(medians, abs=0.4)


def test_indices_match_fine_riemann_sums():
    simulation = simulate("frechet", size=2000)
    fit, truth = fit_tail_density(simulation.frame["X"]), simulation.truth
    result = compare_tails(fit, candidates={"truth": truth})
    curves, step = fit.curves(result.threshold), 0.002
    grid = result.threshold + step * (np.arange(100_000) + 0.5)
    values = simulation.frame["X"].to_numpy()
    shape, _, scale = stats.genpareto.fit(values[values > result.threshold], floc=result.threshold)
    estimates = {
        "log-kernel": fit.pdf(grid, result.threshold),
        "histogram": np.append(curves.heights, 0)[np.searchsorted(curves.edges, grid) - 1],
        "GPD": stats.genpareto.pdf(grid, shape, result.threshold, scale),
    }
    for name, estimate in estimates.items():
        gaps = np.abs(estimate - truth.pdf(grid) / truth.sf(result.threshold))
        assert result.table.loc["truth", f"L1 {name}"] == pytest.approx(gaps.sum() * step, rel=0.005)
        assert result.table.loc["truth", f"L2 {name}"] == pytest.approx(gaps @ gaps * step, rel=0.005)


def test_joint_indices_match_a_fine_riemann_sum():
    simulation = simulate("husler_reiss", size=600, margins="standard")
    fit, truth = fit_tail_density(simulation.frame["X"], simulation.frame["Y"]), simulation.truth
    result = compare_tails(fit, candidates={"truth": truth})
    x, y = np.meshgrid(*(start + 0.06 * (np.arange(250) + 0.5) for start in result.threshold))
    estimate = fit.pdf(np.stack([x, y], axis=-1), result.threshold)
    gaps = np.abs(estimate - truth.pdf(x, y) / truth.sf(*result.threshold))
    assert result.table.loc["truth", "L1 log-kernel"] == pytest.approx(gaps.sum() * 0.06**2, rel=0.02)
    assert result.table.loc["truth", "L2 log-kernel"] == pytest.approx((gaps**2).sum() * 0.06**2, rel=0.02)


@pytest.mark.parametrize(
    ("family", "title"), [("frechet", "Fréchet"), ("gumbel", "Gumbel"), ("gpd", "Generalised Pareto")]
)
def test_picks_the_true_family(family, title):
    result = compare_tails(simulate(family, size=10_000).frame["X"])
    assert result.best == title
    assert result.deviance_test.p_value == pytest.approx(stats.chi2(1).sf(result.deviance_test.deviance))
    assert pd.isna(result.table.loc["Fréchet", "Rank"]) == (family == "gumbel")
    assert set(result.curves) == set(result.table.index)
    assert np.trapezoid(*result.curves[title].T[::-1]) == pytest.approx(1, abs=0.02)


def test_picks_the_true_family_of_pairs_from_models_fitted_once():
    frame = simulate("husler_reiss", size=4000, margins="standard").frame
    fit = fit_tail_density(frame["X"], frame["Y"])
    result = compare_tails(fit, candidates=fit_tail_models(fit), by="L1 log-kernel")
    assert result.best == "Hüsler-Reiss"
    assert result.table["Rank"].tolist() == [1, 2, 3]
    assert result.table["L1 log-kernel"].is_monotonic_increasing
    assert "L2 GPD" not in result.table
    assert list(result.contours["Bilogistic"]) == list(result.observed_contours) == [0.25, 0.5, 0.75, 0.99]


def test_ranks_samples_and_explains_the_ones_it_cannot():
    draw = np.random.default_rng(0).exponential
    x = draw(1, 50_000)
    runs = {
        "dry": draw(0.1, 500),
        "wet": draw(2, 50_000),
        "near": draw(1.2, 50_000),
        "{same}": x,
        "text": ["a"],
    }
    result = compare_tails(x, candidates=runs)
    assert result.table.index.tolist() == ["{same}", "near", "wet", "dry", "text"]
    assert (result.table.loc["{same}"].iloc[1:] == 0).all()
    # Exponential tails with means 1 and 2 are 1/2 apart in L1, and 1/12 in L2.
    assert result.table.loc["wet", ["L1 log-kernel", "L1 GPD"]].tolist() == pytest.approx(
        [0.5, 0.5], rel=0.08
    )
    assert result.table.loc["wet", ["L2 log-kernel", "L2 GPD"]].tolist() == pytest.approx(
        [1 / 12] * 2, rel=0.15
    )
    assert result.notes[0].startswith("dry is not ranked. Only 0 values")
    assert set(result.curves) == {"{same}", "near", "wet"}


def test_ranks_samples_of_pairs_in_any_form():
    observed, same = (simulate("logistic", size=5000, seed=seed, margins="standard").frame for seed in (0, 1))
    weak = simulate("logistic", size=5000, alpha=0.9, margins="standard").frame
    runs = {"weak": weak.to_numpy(), "frame": same, "tuple": (same["X"], same["Y"]), "one column": same["X"]}
    table = compare_tails(observed["X"], observed["Y"], candidates=runs).table
    assert table["Rank"].dropna().to_dict() == {"frame": 1, "tuple": 1, "weak": 3}
    assert table.loc["weak", "L1 log-kernel"] > 2 * table.loc["frame", "L1 log-kernel"]


def test_two_versions_of_sydney_are_nearer_than_a_warmer_one(paper_data):
    raw, adjusted = (paper_data(f"sydney_{name}")["tmax_c"] for name in ("raw", "homogenised"))
    assert compare_tails(raw, candidates={"warmer": raw + 5, "adjusted": adjusted}).best == "adjusted"


def test_tail_distance_has_no_units():
    draw = np.random.default_rng(1).exponential
    sample, reference = draw(2, 50_000), draw(1, 50_000)
    distance = tail_distance(sample, reference)
    assert distance == pytest.approx(0.5, rel=0.08)
    assert tail_distance(1e6 * sample + 7, fit_tail_density(1e6 * reference + 7)) == pytest.approx(
        distance, rel=1e-4
    )
    assert tail_distance(reference, reference) == 0
    assert tail_distance(reference + 1000, reference) == pytest.approx(2, abs=0.01)
    with pytest.raises(FitError, match="Only 0 values"):
        tail_distance(reference / 100, reference)


@pytest.mark.parametrize(
    "options", [{"by": "L3"}, {"candidates": {}}, {"candidates": [1, 2]}, {"quantile": 0.9, "threshold": 1}]
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError):
        compare_tails(np.random.default_rng(2).exponential(size=500), **options)
