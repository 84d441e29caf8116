"""What the joint methods share: curves on which P(X > x, Y > y) = p, their bands and their checks."""

from tailscope.curves.counts import CountCheck, FitByAngle
from tailscope.curves.geometry import thin
from tailscope.curves.joint import JointCurve
from tailscope.curves.pairs import Pairs

__all__ = ["CountCheck", "FitByAngle", "JointCurve", "Pairs", "thin"]
