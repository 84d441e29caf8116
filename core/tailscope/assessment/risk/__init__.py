"""Will it hold? The chance that a load passes a height, year by year through the life of a structure."""

from tailscope.assessment.risk.result import Risk, risk

__all__ = ["Risk", "risk"]
