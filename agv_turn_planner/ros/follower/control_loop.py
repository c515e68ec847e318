"""Runs the control law on the node's clock, between the AGV's pose and the wheels."""

import math
import time
from collections.abc import Callable

from nav2_msgs.msg import SpeedLimit
from rclpy.clock import Clock, ClockType

from ...control.errors import FollowingError, InvalidPathError
from ...control.follower import Follower, State
from ...control.gate import Gate
from ...control.kinematics import STOP, Pose, Velocity
from ...control.localisation import Fix, Localisation
from ...route import Route
from ..pose.frame_names import plain_frame
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener, RobotPose
from ..runtime.managed_node import ManagedNode
from .hold_topics import HoldTopics
from .settings import Settings
from .wheels import Wheels

_REPEATED_STOPS = 2  # after a sudden one, for a base that listens with best effort
_STOPPED_CLOCK = 1.0  # s of real time with no tick, after which braking is not waited for
_LONGEST_READING = 0.5  # s of processor time between two commands


class LongPathError(InvalidPathError):
    """rclpy took so long to read a goal that the AGV drove on with no commands."""

    def __init__(self, detail: str) -> None:
        remedy = 'raise path_spacing in the planner'
        super().__init__(f'the path is too long to read while driving: {detail}; {remedy}')


class ControlLoop:
    """Its timer runs only while the AGV is driven, so that at rest nothing is published.

    `on_tick` is called after each command, and `on_end` with the reason, or None, when the AGV
    is no longer driven.
    """

    def __init__(self, node: ManagedNode[Settings], poses: PoseListener) -> None:
        self.on_tick: Callable[[Follower, Pose, float], None] = lambda *_: None
        self.on_end: Callable[[Exception | None], None] = lambda _: None
        self.follower: Follower | None = None
        self.localisation, self.gate = Localisation(), Gate()
        self.holds = HoldTopics(node, self.gate, poses.clock.now)
        self.frame: str | None = None  # of the last path
        self.is_paused = False
        self._node, self._poses, self._wheels = node, poses, Wheels(node)
        topic = node.settings.options.speed_limit_topic
        node.create_subscription(SpeedLimit, topic, self._hear_limit, 1)
        self._limit = SpeedLimit()
        self._timer = node.create_timer(node.settings.following.period, self._tick)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._clock_watch = node.create_timer(_STOPPED_CLOCK / 10, self._check_clock, clock=steady)
        self._timer.cancel()
        self._clock_watch.cancel()
        self._ticked_at = self._worked = 0.0  # in real time, and in the processor's
        self._stops_due = self._clock_jumps = 0
        node.each_second.append(self._check_reading)

    @property
    def is_driving(self) -> bool:
        """Whether the AGV is on its way, or is braking."""
        return self.follower is not None and self.follower.is_busy

    @property
    def pose_frame(self) -> str:
        """The frame in which the pose is judged and told."""
        return self.frame or self._node.settings.options.global_frame

    def follow(self, route: Route, frame: str) -> None:
        """Drive a route in place of the last. Raises a FollowingError or PoseError."""
        settings, frame = self._node.settings, plain_frame(frame)
        if not frame:
            raise PoseError('the path has an empty frame_id')
        is_base = frame == plain_frame(settings.pose.robot_base_frame)
        if is_base or self._poses.moves_with_agv(frame, ''):
            raise InvalidPathError(f'the frame {frame!r} moves with the AGV; use a fixed one')
        agv = self._poses.pose(frame)
        was_driving, follower = self.is_driving, self.follower
        if was_driving and follower and follower.error:
            return  # the goal ends with that fault, whatever its frame
        wanted = settings.vehicle, settings.following
        if not follower or (follower.vehicle, follower.following) != wanted or frame != self.frame:
            follower = Follower(*wanted, self.localisation, self.gate)
        velocity = self._wheels.sent if was_driving else Velocity(*agv.twist)
        follower.follow(route, _fix(agv), self._poses.clock.now(), velocity)
        self.follower, self.frame = follower, frame
        if not was_driving:
            self._clock_jumps = self._poses.clock.jumps
            self._ticked_at, self._worked = time.monotonic(), time.thread_time()
            self._timer.timer_period_ns = round(settings.following.period * 1e9)
            self._timer.reset()
            self._node.loop.soon(self._tick)

    def brake(self) -> None:
        """Bring the AGV to rest along its path, or at once if the node's clock has stopped."""
        if self.follower and self.follower.is_busy:
            self.follower.brake()
            if self._clock_watch.is_canceled():
                self._clock_watch.reset()

    def halt(self, reason: Exception) -> None:
        """Command a stop at once."""
        assert self.follower
        self.follower.halt(reason)
        self._stops_due = _REPEATED_STOPS
        self._wheels.send(STOP)
        self.holds.update()
        self.on_end(reason)

    def close(self) -> None:
        """Stop the AGV before the process ends."""
        if self.is_driving:
            self._wheels.send(STOP)
            self._wheels.flush()

    def _tick(self) -> None:
        if self.follower and self.follower.is_busy:
            try:
                self._control(self.follower)
            except Exception as error:  # whatever it is, the base must not keep its last command
                self.halt(error)
        elif self._stops_due:
            self._stops_due -= 1
            self._wheels.send(STOP)
        else:
            self._timer.cancel()

    def _control(self, follower: Follower) -> None:
        assert self.frame
        if self._poses.clock.jumps != self._clock_jumps:
            raise PoseError('the clock jumped back')
        self._check_reading()
        self._ticked_at = time.monotonic()
        fix = _fix(self._poses.pose(self.frame))
        follower.observe(fix)
        limit = self._limit.speed_limit
        if self._limit.percentage:
            limit *= follower.vehicle.max_speed / 100
        follower.speed_limit = limit or math.inf  # 0 lifts it, as in Nav2
        follower.is_paused = self.is_paused
        now = self._poses.clock.now()
        self._wheels.send(follower.command(now, self._wheels.passed()))
        self.holds.update()
        self.on_tick(follower, fix.pose, now)
        if not follower.is_busy:
            self.on_end(follower.error)

    def _check_reading(self) -> None:
        """Go by the processor's time, in which a busy computer or a slow clock does not count."""
        before, self._worked = self._worked, time.thread_time()
        if self.follower and self._worked - before > _LONGEST_READING:
            self.follower.brake(LongPathError(f'one took {self._worked - before:.1f} s'))

    def _check_clock(self) -> None:
        if not (self.follower and self.follower.state is State.STOPPING):
            self._clock_watch.cancel()
        elif self._timer.is_ready():  # this process was held up, and not the clock
            pass
        elif time.monotonic() - self._ticked_at > _STOPPED_CLOCK:
            self.halt(FollowingError('the clock has stopped'))

    def _hear_limit(self, limit: SpeedLimit) -> None:
        if limit.speed_limit >= 0:
            self._limit = limit
        else:
            self._node.log.warning(f'ignored a speed limit of {limit.speed_limit}; the last holds')


def _fix(agv: RobotPose) -> Fix:
    return Fix(Pose(*agv.point, agv.yaw), Pose(*agv.odometry), agv.stamp, agv.senders_stamp)
