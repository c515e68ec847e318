"""The failure that Nav2 calls TF_ERROR."""

from ...errors import PlanningError


class PoseError(PlanningError):
    """Odometry or a transform is missing, stale or unsound."""
