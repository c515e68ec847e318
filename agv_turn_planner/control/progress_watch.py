"""Tells when the AGV gets nowhere: it stands still, or it keeps moving about one place."""

import math

from ..common.geometry import format_point
from ..vehicle import Vehicle
from .errors import NoProgressError
from .kinematics import Pose
from .settings import Following

_MOVED = 0.05  # m or rad
_LEFT = 0.3  # m


class ProgressWatch:
    """Lasts for one drive, however often the goal is replaced."""

    def __init__(self, vehicle: Vehicle, following: Following, pose: Pose, now: float) -> None:
        self._allowance = following.movement_time_allowance
        top = vehicle.max_rotation_speed
        whole_turn = math.tau / top + top / vehicle.max_rotation_acceleration
        self._longest_stay = 2 * (self._allowance + whole_turn)
        self._moved = self._came = pose, now

    def check(self, pose: Pose, now: float) -> NoProgressError | None:
        """Take the latest pose, whose yaw is not wrapped, and return the reason to give up."""
        before, since = self._moved
        if max(math.dist(pose[:2], before[:2]), abs(pose.yaw - before.yaw)) > _MOVED:
            self._moved = pose, now
        elif now - since > self._allowance:
            return NoProgressError(
                f'the AGV has not moved from {format_point(pose[:2])} for {self._allowance:g} s '
                '(movement_time_allowance)'
            )
        before, since = self._came
        if math.dist(pose[:2], before[:2]) > _LEFT:
            self._came = pose, now
        elif now - since > self._longest_stay:
            return NoProgressError(
                f'the AGV has not settled at {format_point(pose[:2])} in {now - since:.0f} s; '
                'check command_delay, and that the goal tolerances are above the noise of the pose'
            )
        return None
