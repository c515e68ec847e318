"""Tells when the AGV gets nowhere: it stands, keeps moving about one place, or shuttles."""

import math

from ..common.geometry import Pose, format_point
from ..vehicle import Vehicle
from .errors import NoProgressError
from .itinerary import Itinerary
from .settings import Following

_MOVED = 0.05  # m or rad
_LEFT = 0.3  # m
_MOST_SETBACKS = 3  # a detour, or a stop that is mended, is one
REMEDY = "measure the vehicle, and keep the goal tolerances above the pose's noise"


class ProgressWatch:
    """Lasts from one rest with no goal to the next, however often the route is replaced."""

    def __init__(self, vehicle: Vehicle, following: Following, pose: Pose, now: float) -> None:
        self._allowance = following.movement_time_allowance
        top = vehicle.max_rotation_speed
        whole_turn = math.tau / top + top / vehicle.max_rotation_acceleration
        self._longest_stay = 2 * (self._allowance + whole_turn)
        self._moved = self._came = pose, now
        self._goal = math.inf, math.inf
        self._nearest = self._turning_point = math.inf  # m from the goal
        self._swings = 0  # it is odd while the way to the goal grows

    def restart(self, now: float) -> None:
        """Count none of the time so far: the AGV stands because it was told to."""
        self._moved, self._came = (self._moved[0], now), (self._came[0], now)

    def check(self, pose: Pose, itinerary: Itinerary, now: float) -> NoProgressError | None:
        """Take the latest pose, whose yaw is not wrapped, and return the reason to give up."""
        if (
            max(math.dist(pose[:2], self._moved[0][:2]), abs(pose.yaw - self._moved[0].yaw))
            > _MOVED
        ):
            self._moved = pose, now
        if math.dist(pose[:2], self._came[0][:2]) > _LEFT:
            self._came = pose, now
        if now - self._moved[1] > self._allowance:
            cause = f'has not moved for {self._allowance:g} s (movement_time_allowance)'
        elif now - self._came[1] > self._longest_stay:
            cause = f'has not settled in {self._longest_stay:.0f} s; {REMEDY}'
        elif self._setbacks(itinerary) > _MOST_SETBACKS:
            cause = f'goes to and fro, and gets no nearer to its goal; {REMEDY}'
        else:
            return None
        return NoProgressError(f'the AGV at {format_point(pose[:2])} {cause}')

    def _setbacks(self, itinerary: Itinerary) -> int:
        """Count the times that the way to the goal has grown since it was at its shortest."""
        goal, left = itinerary.goal[:2], itinerary.distance_to_goal
        if math.dist(goal, self._goal) > _MOVED or left < self._nearest - _LEFT:
            self._goal, self._nearest, self._turning_point, self._swings = goal, left, left, 0
        back = (left - self._turning_point) * (-1) ** self._swings
        if back < 0 or back > _LEFT:
            self._turning_point, self._swings = left, self._swings + (back > 0)
        return (self._swings + 1) // 2
