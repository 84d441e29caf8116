"""One answer that holds on years that it never saw, for a column and for a pair."""

from tailscope.assessment.best.joint import BestJointEstimate, best_joint_estimate
from tailscope.assessment.best.single import BestEstimate, best_estimate

__all__ = ["BestEstimate", "BestJointEstimate", "best_estimate", "best_joint_estimate"]
