from contextlib import nullcontext, suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid

import tailscope_data
from tailscope.distributions.families.univariate import Egpd, Gev
from tailscope.distributions.gpd import fit_gpd
from tailscope.errors import FitError, InputError
from tailscope.methods.log_histospline import SMOOTHING_RANGE, fit_log_histospline

PAPERS = Egpd(0.8, 8.5, 0.2)


def sample(model, seed, size=18_250):
    return model.sample(np.random.default_rng(seed), size)[:, 0]


def gauge(seed):
    """Rain on three days in ten, recorded to a hundredth of an inch."""
    return 0.254 * np.round(sample(PAPERS, seed) / 0.254) * (np.arange(18_250) % 10 < 3)


def noted(fit, words):
    return any(words in note for note in fit.notes)


@pytest.fixture(scope="module")
def rain():
    return gauge(0)


@pytest.fixture(scope="module")
def fit(rain):
    return fit_log_histospline(rain, per_year=365)


def test_houston(paper_data):
    table = paper_data("houston_hobby")
    rain = table.prcp_mm[table.date < "2017"]
    fit = fit_log_histospline(rain, per_year=365.25)
    assert fit.recording_step == 0.254
    # The paper has 260-271 mm, and 338 mm from the GPD.
    assert fit.return_level(68) == pytest.approx(265, rel=0.06)
    interval = fit.interval(68, resamples=100)
    assert interval.lower < 260 < 271 < interval.upper
    assert fit_log_histospline(rain, per_year=365.25, smoothing=1e-3).return_level(68) == pytest.approx(
        260, abs=3
    )


@pytest.mark.parametrize(
    ("draw", "truth"),
    [
        (lambda seed: sample(PAPERS, seed), PAPERS.isf(1 / 36_500)),
        (gauge, PAPERS.isf(1 / (0.3 * 36_500))),
        (lambda seed: sample(Gev(1, 0.25, 0.25), seed), Gev(1, 0.25, 0.25).isf(1 / 36_500)),
    ],
    ids=["egpd", "rounded", "frechet"],
)
def test_hundred_year_level_is_about_as_accurate_as_the_gpds(draw, truth):
    samples = map(draw, range(150))
    levels = [
        [fit(x, per_year=365).return_level(100) for fit in (fit_log_histospline, fit_gpd)] for x in samples
    ]
    ours, gpd = np.transpose(levels) / truth - 1
    assert abs(ours.mean()) < 0.08
    assert np.linalg.norm(ours) < 1.3 * np.linalg.norm(gpd)


def test_each_correction_lowers_the_papers_bias():
    def bias(**options):
        fits = [fit_log_histospline(sample(PAPERS, seed), per_year=365, **options) for seed in range(20)]
        return np.mean([fit.return_level(100) for fit in fits]) / PAPERS.isf(1 / 36_500) - 1

    assert bias(extension=0, tail_check=False) > 0.4 > bias(tail_check=False) > 0.15 > abs(bias())


def test_intervals_hold_the_truth():
    truth = PAPERS.isf(1 / 3650)
    fits = [fit_log_histospline(sample(PAPERS, seed, 1825), per_year=365) for seed in range(40)]
    limits = np.array([(i.lower, i.upper) for i in (fit.interval(10, resamples=39) for fit in fits)]) / truth
    assert np.mean((limits[:, 0] < 1) & (limits[:, 1] > 1)) >= 0.88
    assert np.median(limits[:, 1] / limits[:, 0]) < 3


def test_recovers_a_pareto_tail_index_and_a_known_density():
    pareto = 1 + np.random.default_rng(0).pareto(3, 50_000)
    assert fit_log_histospline(pareto).tail_index == pytest.approx(3, rel=0.1)
    points = np.geomspace(0.1, 50, 20)
    assert fit_log_histospline(sample(PAPERS, 0, 200_000)).pdf(points) == pytest.approx(
        PAPERS.pdf(points), rel=0.1
    )


@pytest.mark.parametrize("lower_bound", [None, 3])
def test_pdf_sf_and_isf_agree(rain, lower_bound):
    fit = fit_log_histospline(rain, lower_bound=lower_bound)
    grid = np.geomspace(1e-12, 1e4, 200_000)
    assert fit.sf([-1, 0]) == pytest.approx([1, np.mean(rain > 0)])
    assert np.abs(fit.sf(0) - cumulative_trapezoid(fit.pdf(grid), grid) - fit.sf(grid[1:])).max() <= 1e-5
    probabilities = np.geomspace(1e-40, 0.999 * fit.positive_rate, 300)
    assert fit.sf(fit.isf(probabilities)) / probabilities == pytest.approx(1)
    assert fit.isf(0.5) == fit.pdf(-1) == 0
    assert fit.sf(10) == pytest.approx(np.mean(rain > 10), rel=0.03)


def test_tail_is_a_power_law(fit):
    assert fit.sf(1e5) / fit.sf(1e6) == pytest.approx(10**fit.tail_index)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
@pytest.mark.parametrize("tail_check", [True, False])
def test_units_and_row_order_do_not_matter(rain, factor, tail_check):
    plain, scaled = (
        fit_log_histospline(x, per_year=365, tail_check=tail_check) for x in (rain, factor * rain[::-1])
    )
    assert scaled.smoothing == pytest.approx(plain.smoothing, rel=1e-5)
    assert scaled.return_level(100) / factor == pytest.approx(plain.return_level(100), rel=1e-6)


def test_zeros_count_in_the_rate_and_missing_values_do_not(rain, fit):
    drier, gappy = (fit_log_histospline(np.append(rain, np.full(len(rain), fill))) for fill in (0, np.nan))
    assert drier.sf(50) == pytest.approx(fit.sf(50) / 2)
    assert gappy.sf(50) == pytest.approx(fit.sf(50))


def test_giving_the_automatic_smoothing_gives_the_same_fit(rain, fit):
    again = fit_log_histospline(rain, per_year=365, smoothing=fit.smoothing)
    assert (fit.automatic, again.automatic) == (True, False)
    assert again.return_level(100) == pytest.approx(fit.return_level(100), rel=1e-5)
    assert fit.cross_validated_smoothing == fit_log_histospline(rain, tail_check=False).smoothing


@pytest.mark.parametrize("options", [{"bins": 60}, {"bins": 1000}, {"extension": 2}])
def test_level_barely_depends_on_the_binning(rain, fit, options):
    other = fit_log_histospline(rain, per_year=365, **options)
    assert other.return_level(100) == pytest.approx(fit.return_level(100), rel=0.02)


def test_values_below_the_lower_bound_count_only_in_the_rate():
    values = sample(PAPERS, 0)
    moved = np.where(values < 2.7, values / 2, values)
    first, second = (fit_log_histospline(x, per_year=365, lower_bound=2.7) for x in (values, moved))
    assert first.histogram_edges[0] == pytest.approx(2.7)
    assert first.sf(2.7) == pytest.approx(np.mean(values > 2.7))
    assert first.return_level(100) == second.return_level(100)


def test_model_drizzle_does_not_coarsen_the_tail(rain, fit):
    drizzle = rain + 1e-30 * (np.arange(len(rain)) % 500 == 7)
    level = fit_log_histospline(drizzle, per_year=365).return_level(100)
    assert level == pytest.approx(fit.return_level(100), rel=0.05)


def test_plot_arrays(rain, fit):
    assert fit.histogram_density @ np.diff(fit.histogram_edges) == pytest.approx(np.mean(rain > 0))
    fitted, observed = fit.qq().T
    assert len(fitted) <= 400
    assert observed[-1] == rain.max()
    assert fitted[50:-50] == pytest.approx(observed[50:-50], rel=0.06)


def test_intervals_are_seeded_and_periods_invert_levels(fit):
    job = fit.interval_job([10, 100], resamples=60)
    levels = job.run(threads=1)
    assert job.run(threads=2).upper.tolist() == levels.upper.tolist()
    assert fit.period_interval(levels.upper[1], resamples=60).lower == pytest.approx(100, rel=0.03)
    assert fit.period_interval(levels.lower[1], resamples=60).upper == pytest.approx(100, rel=0.03)


@pytest.mark.parametrize("key", ["delaware", "rain", "waves"])
def test_bundled_examples_follow_their_own_extremes(key):
    for _, column in tailscope_data.load(key).items():
        fit, falling = fit_log_histospline(column), np.sort(column.dropna())[::-1]
        assert fit.isf(20 / len(falling)) == pytest.approx(falling[19], rel=0.12)
        assert fit.return_level(fit.record_years) == pytest.approx(falling[0], rel=0.25)
        assert key == "waves" or not fit.notes


@pytest.mark.parametrize("bins", [20, 1000])
@pytest.mark.parametrize("extension", [1 / 3, 2])
def test_the_whole_slider_fits_the_opening_example(bins, extension):
    flow = tailscope_data.load("delaware")["Delaware at Port Jervis"].to_numpy()
    for smoothing in np.geomspace(*SMOOTHING_RANGE, 8):
        fit = fit_log_histospline(flow, smoothing=smoothing, bins=bins, extension=extension)
        # The slider's stiff end shows on purpose what too straight a tail does, and the fit must say so.
        ratio, warned = (
            fit.isf(0.001) / np.quantile(flow, 0.999),
            "strays" in [each.kind for each in fit.notes],
        )
        assert 1 < ratio < (1.45 if smoothing > 50 else 1.15 if smoothing > 5 else 1.08)
        assert warned or ratio < 1.08


def test_notes(rain, fit):
    random = np.random.default_rng(0)
    assert not fit.notes
    assert noted(fit_log_histospline(random.normal(30, 3, 10_000)), "light or bounded tail")
    assert noted(fit_log_histospline(random.pareto(1, 10_000)), "absurdly large")
    assert noted(fit_log_histospline(rain[:500]), "positive values are fitted")
    assert noted(fit_log_histospline(rain, smoothing=100), "heavier than the 20 largest")
    assert noted(fit_log_histospline(rain, tail_check=False), "Cross-validation alone")
    assert noted(fit_log_histospline(rain, tail_check=False, rounding=False), "follows noise")
    assert noted(fit_log_histospline(np.append(sample(Gev(1, 0.25, 0.25), 0), 9999)), "may be too low")


@pytest.mark.parametrize(
    ("values", "options", "error", "words"),
    [
        (np.arange(-3.0, 900), {}, InputError, "3 of the 903 values are negative"),
        (np.zeros(900), {}, FitError, "Only 0 values are positive"),
        (np.ones(900), {}, FitError, "different values"),
        (np.arange(900.0), {"lower_bound": 880}, FitError, "Lower the bound"),
        (np.arange(900.0), {"smoothing": 0}, InputError, "smoothing"),
        (np.arange(900.0), {"bins": 3}, InputError, "bins"),
        (np.arange(900.0), {"extension": -1}, InputError, "extension"),
    ],
)
def test_refusals_name_the_cause(values, options, error, words):
    with pytest.raises(error, match=words):
        fit_log_histospline(values, **options)


@settings(max_examples=150)
@given(
    seed=st.integers(0, 99),
    size=st.sampled_from([0, 3, 60, 200, 2000]),
    spread=st.sampled_from([0, 1e-12, 1e-7, 0.1, 1, 30]),
    unit=st.sampled_from([1e-300, 1e-90, 1, 1e90]),
    step=st.sampled_from([None, 0.1, 1]),
    extra=st.lists(st.sampled_from([0, 1e-99, 1e-30, 9999, 1e99, np.nan, np.inf]), max_size=2),
    options=st.fixed_dictionaries(
        {},
        optional={
            "smoothing": st.sampled_from(SMOOTHING_RANGE),
            "bins": st.sampled_from([20, 400]),
            "extension": st.sampled_from([0, 2]),
            "lower_bound": st.sampled_from([0, 1]),
            "rounding": st.booleans(),
            "tail_check": st.booleans(),
        },
    ),
)
@example(seed=0, size=200, spread=1, unit=1e90, step=0.1, extra=[0, np.nan], options={"bins": 400})
@example(seed=0, size=60, spread=1e-7, unit=1e-90, step=None, extra=[1e99], options={"extension": 2})
def test_awkward_input_gives_a_result_or_a_clear_error(seed, size, spread, unit, step, extra, options):
    values = np.random.default_rng(seed).lognormal(0, spread, size)
    values = np.append(unit * (step * np.round(values / step) if step else values), extra)
    must_succeed = size >= 200 and spread == 1 and unit >= 1 and not np.any(np.abs(extra) > 0)
    # Without the empty bins or the tail check, a density may fail to fall.
    must_succeed &= bool(options.get("extension", 1) and options.get("tail_check", True))
    with nullcontext() if must_succeed else suppress(InputError, FitError):
        fit = fit_log_histospline(values, per_year=365, **options)
        levels, points = fit.return_level([1, 100, 1e6]), [0, 1e-200, 1, 1e100]
        assert np.isfinite([*levels, *fit.pdf(points), *fit.histogram_density, *fit.qq().ravel()]).all()
        assert (np.diff(levels) >= 0).all()
        assert (np.diff(fit.sf(points)) <= 0).all()
        interval = fit.interval(100, resamples=10)
        assert interval.lower <= levels[1] <= interval.upper < np.inf
