import numpy as np

from tailscope.arrays import quantile_of


def test_the_quick_quantile_is_numpys_to_the_last_bit():
    random = np.random.default_rng(0)
    for size in (1, 2, 3, 21, 101, 5000):
        values = random.normal(size=size)
        for sample in (values, values.round(), np.maximum(values, 0)):
            for share in (0, 0.5, 0.95, 1, *random.random(10)):
                assert quantile_of(sample, share) == np.quantile(sample, share)
