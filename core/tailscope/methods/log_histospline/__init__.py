"""The log-histospline (Huang, Nychka and Zhang): a density for all positive values, with a power-law tail."""

from tailscope.methods.log_histospline.fit import LogHistosplineFit, fit_log_histospline
from tailscope.methods.log_histospline.smoothing import SMOOTHING_RANGE

__all__ = ["SMOOTHING_RANGE", "LogHistosplineFit", "fit_log_histospline"]
