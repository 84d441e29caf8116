import numpy as np
import pytest

from tailscope.curves import Pairs


@pytest.mark.parametrize("missing", [0, 0.1])
def test_a_resample_counts_what_sorting_its_rows_would_give(missing):
    random = np.random.default_rng(0)
    x, y = np.maximum(random.normal(size=2000), 0).round(1), random.normal(size=2000)
    x[random.random(2000) < missing], y[random.random(2000) < missing] = np.nan, np.nan
    rows = random.integers(2000, size=2000)
    counted, plain = Pairs.checked(x, y).take(rows), Pairs(x[rows], y[rows])
    margins = plain.fit_margins(0.9)
    for axis in (0, 1):
        assert np.array_equal(counted.ordered[axis], plain.ordered[axis])
        assert np.array_equal(counted.ordered_columns[axis], plain.ordered_columns[axis])
        assert np.array_equal(counted.pareto_scores(axis), plain.pareto_scores(axis))
        assert np.array_equal(counted.scores(margins)[axis], plain.scores(margins)[axis])
