"""The spectral measure by Euclidean likelihood (de Carvalho, Oumow, Segers and Warchoł 2013)."""

from tailscope.methods.spectral_measure.angles import WeightedAngles, weigh_angles
from tailscope.methods.spectral_measure.bands import SpectralBands
from tailscope.methods.spectral_measure.concentration import CONCENTRATIONS
from tailscope.methods.spectral_measure.fit import SpectralMeasure, fit_spectral_measure, smooth_angles
from tailscope.methods.spectral_measure.kernel import SpectralCurves
from tailscope.methods.spectral_measure.polar import PolarSample, polar_sample
from tailscope.methods.spectral_measure.weights import ESTIMATORS

__all__ = [
    "CONCENTRATIONS",
    "ESTIMATORS",
    "PolarSample",
    "SpectralBands",
    "SpectralCurves",
    "SpectralMeasure",
    "WeightedAngles",
    "fit_spectral_measure",
    "polar_sample",
    "smooth_angles",
    "weigh_angles",
]
