import numpy as np
import pytest

from tailscope.reading.values import suspects


@pytest.mark.parametrize("seed", range(8))
def test_a_look_at_the_ends_never_hides_a_far_value(seed, monkeypatch):
    random, columns = np.random.default_rng(seed), []
    for _ in range(25):
        size = int(random.integers(2000, 9000))
        shapes = random.normal(size=size), random.pareto(2, size), random.exponential(size=size) - 1
        column = shapes[random.integers(3)].clip(random.choice([0, -np.inf])).round(random.integers(4))
        count = random.integers(7)
        planted = random.choice([-1, 1], count) * np.ptp(column) * random.uniform(0.5, 30, count)
        column[random.integers(size, size=count)] = planted
        columns.append(column)
    quick = [suspects._far_out(column).tolist() for column in columns]
    assert any(quick)
    assert any(map(suspects._plainly_gapless, columns))
    monkeypatch.setattr(suspects, "_plainly_gapless", lambda values: False)
    assert quick == [suspects._far_out(column).tolist() for column in columns]
