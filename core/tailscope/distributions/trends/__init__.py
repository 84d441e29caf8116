"""Annual maxima that move with covariates, by maximum likelihood (Coles 2001, chapter 6)."""

from tailscope.distributions.trends.fitting import fit_trend
from tailscope.distributions.trends.result import TrendFit

__all__ = ["TrendFit", "fit_trend"]
