import numpy as np
import pytest

import tailscope_data
from tailscope.methods.log_histospline import fit_log_histospline
from tailscope.methods.log_histospline.histogram import detect_rounding, log_histogram

EXACT = np.sort(np.random.default_rng(0).lognormal(2, 1, 30_000))


def to_figures(values, figures):
    step = 10 ** (np.floor(np.log10(values)) + 1 - figures)
    return step * np.round(values / step)


@pytest.mark.parametrize("step", [0.01, 0.254, 5])
def test_finds_the_step(step):
    rounded = step * np.round(EXACT / step)
    assert fit_log_histospline(rounded).recording_step == pytest.approx(step)


def test_finds_no_step_in_exact_values():
    assert fit_log_histospline(EXACT).recording_step is None


def test_finds_the_delaware_step_of_ten_cubic_feet():
    flow = tailscope_data.load("delaware")["Delaware at Port Jervis"]
    assert fit_log_histospline(flow).recording_step == pytest.approx(10 * 0.3048**3, rel=1e-3)


@pytest.mark.parametrize(
    "rounded",
    [np.round(EXACT), to_figures(EXACT, 2), np.round(0.254 * np.round(EXACT / 0.254), 1)],
    ids=["whole units", "two figures", "converted and rounded again"],
)
def test_spread_counts_recover_the_histogram_of_the_exact_values(rounded):
    rounded = rounded[rounded > 0]

    def misfit(histogram):
        exact = np.histogram(np.log(EXACT), histogram.edges)[0]
        return np.mean((histogram.counts - exact)[exact > 20] ** 2 / exact[exact > 20])

    spread = log_histogram(rounded, 1.5, 150, 0, detect_rounding(rounded))
    assert misfit(spread) < 1.5
    assert misfit(log_histogram(rounded, 1.5, 150, 0)) > 10


def test_spreading_loses_no_values():
    rounded = np.round(EXACT[EXACT > 0.5])
    rounding = detect_rounding(rounded)
    assert rounding.points[0] == 0.5
    assert log_histogram(rounded, 0.5, 150, 1 / 3, rounding).total == pytest.approx(len(rounded))
