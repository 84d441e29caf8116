import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import ndtr


@pytest.fixture
def chances():
    """Uniform values with the memory of a Gaussian autoregression."""

    def draw(size, memory=0.0, seed=0):
        noise = np.random.default_rng(seed).normal(size=size + 200)
        return ndtr(lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[200:])

    return draw
