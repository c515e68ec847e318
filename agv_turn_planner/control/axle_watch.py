"""Tells when the frame that the follower steers is not on the axle."""

import numpy as np

from ..common.geometry import Pose
from .kinematics import Velocity

_LEAST_SLIDE = 0.08  # m
_LEAST_OFFSET = 0.05  # m
_LEAST_STEPS = 8
_EXPLAINED = 0.95  # of the slide's variance; a jump of the pose is not in step with the turn


class AxleWatch:
    """Wheels do not slide sideways. A frame ahead of them does, in step with each turn."""

    def __init__(self) -> None:
        self._sums = [(0.0, 0.0)]  # rad turned and m slid, since this pivot began

    def offset(self, step: Pose, command: Velocity) -> float | None:
        """Take odometry's step. Return by how much the frame is ahead of the axle, if it is."""
        if command.speed or not command.rotation_speed:
            del self._sums[1:]
            return None
        _, slide = Pose(0.0, 0.0, step.yaw / 2).offset_to(step.x, step.y)
        turned, slid = self._sums[-1]
        self._sums.append((turned + step.yaw, slid + slide))
        if abs(slid) < _LEAST_SLIDE or len(self._sums) < _LEAST_STEPS:
            return None
        (turns, both), (_, slides) = np.cov(np.transpose(self._sums)).tolist()
        is_in_step = both**2 > _EXPLAINED * turns * slides
        is_off = is_in_step and abs(both) > _LEAST_OFFSET * turns
        return float(both / turns) if is_off else None
