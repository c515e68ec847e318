"""Where the AGV is believed to be, and whether that can be trusted.

The follower steers by odometry, which is smooth, and localisation's corrections are blended in.
"""

import math
from typing import NamedTuple

from ..common.geometry import format_point, wrap
from ..vehicle import Vehicle
from .axle_watch import AxleWatch
from .blind_travel import MOST_BLIND, BlindTravel
from .errors import FollowingError, FrozenPoseError, OffAxleError, PoseJumpError
from .kinematics import Pose
from .settings import Following

_BLEND_TIME = 0.3  # s
_BLEND_SPEED = 0.3  # m/s, below which blending slows with the AGV
_SKEW_LENGTH = 3.0  # m over which the error of localisation's heading is averaged
_SKEW_SPEED = 0.5  # m/s, below which it is forgotten
_STANDING = 0.05  # m/s
_GLITCH = 0.06  # m or rad by which a step of odometry may exceed what the AGV can do
_SPARE_SPEED = 1.2  # times the vehicle's
_AT_REST = 1.0  # s of standing, after which the pose may be set
_WANDER = 2.0  # times xy_goal_tolerance; a standing AGV ignores a smaller correction
_REMEDY = 'see where the AGV is, and then set its pose on initialpose, or call ~/reset'
_ORIGIN = Pose(0.0, 0.0, 0.0)


class Fix(NamedTuple):
    """What is known of the AGV at one time."""

    pose: Pose  # by localisation, in the route's frame
    odometry: Pose  # in a frame of its own
    stamp: float  # s
    senders_stamp: float = 0.0  # s on odometry's own clock, which goes on while ours is held up


class Localisation:
    """Outlives goals and followers, since its `fault` must.

    `odometry` has the AGV's own motion alone, with no jumps and with its yaw not wrapped.
    """

    def __init__(self) -> None:
        self.fault: FollowingError | None = None
        self.may_jump = False  # while the AGV waits at a hold
        self.blind, self._axle = BlindTravel(), AxleWatch()
        self.odometry = self._origin = self._step = _ORIGIN  # `_origin` is odometry's
        self._skew = 0.0
        self._last = Fix(_ORIGIN, _ORIGIN, -math.inf)

    @property
    def pose(self) -> Pose:
        """Where the AGV was at the last fix."""
        return self.placed(self.odometry)

    def placed(self, odometry: Pose) -> Pose:
        """Return a pose of `odometry`'s frame in the route's."""
        return _compose(self._origin, odometry)

    def reset(self) -> None:
        """Trust the pose again: someone has looked."""
        self.fault = None
        self.blind.forget()

    def restart(self, fix: Fix, vehicle: Vehicle, following: Following) -> None:
        """Take the first fix of a drive whole. Setting the pose between drives is no fault."""
        self._check_motion(fix, vehicle, following)
        self.odometry, self._origin, self._step, self._last = fix.pose, _ORIGIN, _ORIGIN, fix

    def observe(self, fix: Fix, vehicle: Vehicle, following: Following) -> None:
        """Take the next fix."""
        seconds = fix.stamp - self._last.stamp
        if seconds < 0.001:
            return
        is_at_rest = self.may_jump or self._last.stamp - self.blind.still_since >= _AT_REST
        longest = max(seconds, fix.senders_stamp - self._last.senders_stamp)
        step = self._motion(fix, longest, vehicle)
        self._learn_skew(_between(self._last.pose, fix.pose).y - step.y, step, longest)
        self.odometry, self._last = _compose(self.odometry, step), fix
        self._check_motion(fix, vehicle, following)
        if ahead := self._axle.offset(step, self.blind.command):
            self.fault = self.fault or OffAxleError(
                f'robot_base_frame is {abs(ahead):.2f} m {"ahead of" if ahead > 0 else "behind"} '
                'the axle, so it swings aside in a turn; use a frame between the driven wheels'
            )

        x, y, yaw = self.pose
        dx, dy, turn = fix.pose.x - x, fix.pose.y - y, wrap(fix.pose.yaw - yaw)
        gap, most = math.hypot(dx, dy), following.max_pose_jump
        if 0 < most < max(gap, abs(turn)) and not is_at_rest:
            self.fault = self.fault or PoseJumpError(
                f'the pose jumped by {gap:.2f} m and {abs(turn):.2f} rad from '
                f'{format_point((x, y))}, and max_pose_jump is {most:g}; {_REMEDY}'
            )
        if self.fault:
            return
        # The position is blended in by driving, so a small correction never ends a stop.
        turn_share, speed = 1 - math.exp(-seconds / _BLEND_TIME), abs(step.x) / seconds
        share = turn_share * min(1.0, speed / _BLEND_SPEED)
        wander = _WANDER * following.xy_goal_tolerance if speed < _STANDING else math.inf
        if gap > min(wander, following.max_tracking_error) or (is_at_rest and abs(turn) > _GLITCH):
            share = turn_share = 1.0
        turn += self._skew
        believed = Pose(x + share * dx, y + share * dy, yaw + turn_share * turn)
        self._origin = _compose(believed, _between(self.odometry, _ORIGIN))

    def _motion(self, fix: Fix, seconds: float, vehicle: Vehicle) -> Pose:
        """Return odometry's step. One that the AGV cannot have made is a correction."""
        step = _between(self._last.odometry, fix.odometry)
        step = step._replace(yaw=wrap(step.yaw))
        ahead, left = Pose(0.0, 0.0, step.yaw / 2).offset_to(step.x, step.y)
        spare, unseen = _SPARE_SPEED * seconds, self.blind.distance
        too_far = abs(ahead) - spare * max(vehicle.max_speed, vehicle.max_reverse_speed) - unseen
        too_round = abs(step.yaw) - spare * vehicle.max_rotation_speed - 2 * unseen
        if max(too_far, abs(left) - abs(ahead * step.yaw), too_round) <= _GLITCH:
            self._step = step
        return self._step

    def _learn_skew(self, aside: float, step: Pose, seconds: float) -> None:
        """Corrections that keep coming from one side show that localisation's heading is off.

        At speed that would hold the AGV beside its lane. At a stop, localisation is taken as it is.
        """
        slowness = max(0.0, 1 - abs(step.x) / seconds / _SKEW_SPEED)
        faded = abs(step.x) / _SKEW_LENGTH + abs(step.yaw) + slowness * seconds / _BLEND_TIME
        self._skew *= math.exp(-faded)
        if abs(aside) < _GLITCH and abs(step.x) > _STANDING * seconds:
            self._skew += aside / math.copysign(_SKEW_LENGTH, step.x)

    def _check_motion(self, fix: Fix, vehicle: Vehicle, following: Following) -> None:
        self.blind.observe(fix.odometry, fix.stamp, vehicle, following.command_delay)
        if self.blind.distance > MOST_BLIND:
            self.fault = self.fault or FrozenPoseError(
                f'odometry has stood still at {format_point(fix.pose[:2])} while the AGV was '
                f'commanded to move {MOST_BLIND:g} m; {_REMEDY}'
            )
        elif isinstance(self.fault, FrozenPoseError):
            self.fault = None


def _compose(frame: Pose, pose: Pose) -> Pose:
    x, y = Pose(0.0, 0.0, -frame.yaw).offset_to(pose.x, pose.y)
    return Pose(frame.x + x, frame.y + y, frame.yaw + pose.yaw)


def _between(frame: Pose, pose: Pose) -> Pose:
    return Pose(*frame.offset_to(pose.x, pose.y), pose.yaw - frame.yaw)
