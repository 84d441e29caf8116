"""The spectral measure by Euclidean likelihood (de Carvalho, Oumow, Segers and Warchoł 2013)."""

from tailscope.methods.spectral_measure.angles import polar_sample, weigh_angles
from tailscope.methods.spectral_measure.fit import SpectralMeasure, fit_spectral_measure, smooth_angles
from tailscope.methods.spectral_measure.kernel import CONCENTRATIONS

__all__ = [
    "CONCENTRATIONS",
    "SpectralMeasure",
    "fit_spectral_measure",
    "polar_sample",
    "smooth_angles",
    "weigh_angles",
]
