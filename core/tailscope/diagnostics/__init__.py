"""Where the tail starts, how long the record's memory is, and how two tails are linked."""

from tailscope.diagnostics.serial import Autocorrelation, autocorrelation, suggest_block
from tailscope.diagnostics.stability import (
    DependenceStability,
    Estimates,
    ThresholdStability,
    dependence_stability,
    threshold_stability,
)
from tailscope.diagnostics.threshold import suggest_threshold

__all__ = [
    "Autocorrelation",
    "DependenceStability",
    "Estimates",
    "ThresholdStability",
    "autocorrelation",
    "dependence_stability",
    "suggest_block",
    "suggest_threshold",
    "threshold_stability",
]
