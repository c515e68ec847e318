"""How far the commands may have taken the AGV while its odometry stood still.

Frozen odometry looks just like an AGV that a safety scanner holds. So in both cases the AGV is
stopped, and is then nudged now and again: one that has been let go shows that by moving.
"""

import math

from ..common.geometry import wrap
from ..vehicle import Vehicle
from .kinematics import STOP, Pose, Velocity, ramps_of

MOST_BLIND = 0.9  # m in all, over any number of goals
_MOVED = 0.005  # m
_LEVER = 0.5  # m that a turn of one radian counts as
_STILL = 0.25  # s; odometry may repeat a pose for less
_SUSPECT = 0.1  # m
_NUDGE = 0.005  # m, and as much again while it brakes
_NUDGES = 3.0  # s apart at first; later a tenth of the time held, to outlast a long hold


class BlindTravel:
    """Replays `command` from the last motion that odometry showed, driving and turning apart."""

    def __init__(self) -> None:
        self.command = STOP  # the last that reached the wheels
        self.still_since = self._driven_at = self._stamp = -math.inf
        self.is_held = False  # whether the AGV has failed to answer its commands
        self._anchor = Pose(0.0, 0.0, 0.0)  # where it was last seen to move
        self._speeds, self._travels = [0.0, 0.0], [0.0, 0.0]
        self._held_at = self._nudge_end = 0.0

    @property
    def distance(self) -> float:
        """The metres that odometry has not confirmed."""
        return self._travels[0] + _LEVER * self._travels[1]

    @property
    def is_newly_held(self) -> bool:
        """Whether it is held, and has not yet been nudged."""
        return self.is_held and self._nudge_end == self._held_at

    def must_stand(self, now: float, vehicle: Vehicle) -> bool:
        """Say whether the AGV is held, and no nudge is due. A nudge is timed, as `command` lags."""
        if not self.is_held:
            self._held_at, self._nudge_end = now, now
        elif now - self._nudge_end >= max(_NUDGES, (now - self._held_at) / 10):
            quickest = max(vehicle.max_acceleration, _LEVER * vehicle.max_rotation_acceleration)
            self._nudge_end = now + math.sqrt(2 * _NUDGE / quickest)
        return self.is_held and now >= self._nudge_end

    def forget(self) -> None:
        """Count from nothing again."""
        self._travels, self.is_held = [0.0, 0.0], False

    def within_reach(self, command: Velocity) -> Velocity:
        """Return a command, held to the speeds that the AGV can have reached unseen."""
        pairs = zip(command, self._speeds, strict=True)
        return Velocity(*(math.copysign(min(abs(speed), most), speed) for speed, most in pairs))

    def observe(self, odometry: Pose, stamp: float, vehicle: Vehicle, delay: float) -> None:
        """Take odometry's next pose. `delay` is from a command to the wheels' response."""
        if math.isinf(self._stamp):
            self._anchor, self._stamp = odometry, stamp
        seconds, self._stamp = max(0.0, stamp - self._stamp), stamp
        for axis, ramps in enumerate(ramps_of(vehicle)):
            target = abs(self.command[axis])
            self._speeds[axis], travel = ramps.ramp(self._speeds[axis], target, seconds)
            self._travels[axis] += travel
        self._confirm(odometry, stamp)

        is_drive = self._travels[0] > self.distance / 2
        is_still = stamp - (self._driven_at if is_drive else self.still_since) >= _STILL
        on_its_way = (self._speeds[0] + _LEVER * self._speeds[1]) * delay
        self.is_held |= is_still and self.distance > _SUSPECT + on_its_way

    def _confirm(self, odometry: Pose, stamp: float) -> None:
        """A gyro that still turns says nothing for the wheels, so only driving confirms a drive."""
        distance = math.dist(odometry[:2], self._anchor[:2])
        angle = abs(wrap(odometry.yaw - self._anchor.yaw))
        if distance > _MOVED:
            self._reset(0, distance / max(stamp - self._driven_at, 1e-3))
            self._anchor, self._driven_at = odometry, stamp
        if max(distance, _LEVER * angle) > _MOVED:
            self._reset(1, angle / max(stamp - self.still_since, 1e-3))
            self._anchor, self.still_since = self._anchor._replace(yaw=odometry.yaw), stamp
            self.is_held = self.is_held and self.distance > _SUSPECT

    def _reset(self, axis: int, speed: float) -> None:
        most = max(self._speeds[axis], abs(self.command[axis]))  # a set pose is no speed
        self._speeds[axis], self._travels[axis] = min(speed, most), 0.0
