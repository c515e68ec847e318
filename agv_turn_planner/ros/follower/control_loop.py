"""Runs the control law on the node's clock, between the AGV's pose and `cmd_vel`."""

import math
from collections.abc import Callable

from geometry_msgs.msg import Twist, TwistStamped
from nav2_msgs.msg import SpeedLimit
from rclpy.duration import Duration

from ...control.course import Course
from ...control.errors import InvalidPathError
from ...control.follower import Follower
from ...control.kinematics import STOP, Pose, Velocity
from ..pose.frame_names import plain_frame
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..runtime.managed_node import ManagedNode
from .settings import Settings

_REPEATED_STOPS = 2  # after a sudden one, for a base that listens with best effort
_TIME_TO_DELIVER = Duration(seconds=0.3)


class ControlLoop:
    """Its timer runs only while the AGV is driven, so that at rest nothing is published.

    `on_tick` is called after each command, and `on_end` with the reason, or None, when the AGV
    is no longer driven.
    """

    def __init__(self, node: ManagedNode[Settings], poses: PoseListener) -> None:
        self.on_tick: Callable[[Follower, Pose, float], None] = lambda *_: None
        self.on_end: Callable[[Exception | None], None] = lambda _: None
        self.follower: Follower | None = None
        self.frame: str | None = None  # of the last path
        self._node, self._poses = node, poses
        self._is_stamped = node.settings.options.enable_stamped_cmd_vel
        kind = TwistStamped if self._is_stamped else Twist
        self._publisher = node.create_publisher(kind, 'cmd_vel', 1)
        node.create_subscription(SpeedLimit, 'speed_limit', self._hear_limit, 1)
        self._limit = SpeedLimit()
        self._timer = node.create_timer(node.settings.following.period, self._tick)
        self._timer.cancel()
        self._sent = STOP
        self._stops_due = 0
        self._clock_jumps = 0

    @property
    def is_driving(self) -> bool:
        """Whether the AGV is on its way, or is braking."""
        return self.follower is not None and self.follower.is_busy

    def follow(self, course: Course, frame: str) -> None:
        """Drive a course in place of the last. Raises InvalidPathError or PoseError."""
        settings, frame = self._node.settings, plain_frame(frame)
        if not frame:
            raise PoseError('the path has an empty frame_id')
        is_base = frame == plain_frame(settings.pose.robot_base_frame)
        if is_base or self._poses.moves_with_agv(frame, ''):
            raise InvalidPathError(f'the frame {frame!r} moves with the AGV; use a fixed one')
        agv = self._poses.pose(frame)
        was_driving, follower = self.is_driving, self.follower
        wanted = settings.vehicle, settings.following
        if not follower or (follower.vehicle, follower.following) != wanted or frame != self.frame:
            follower = Follower(*wanted)
        velocity = self._sent if was_driving else Velocity(*agv.twist)
        now = self._poses.clock.now()
        follower.follow(course, Pose(*agv.point, agv.yaw), agv.stamp, now, velocity)
        self.follower, self.frame = follower, frame
        if not was_driving:
            self._clock_jumps = self._poses.clock.jumps
            self._timer.timer_period_ns = round(settings.following.period * 1e9)
            self._timer.reset()
            self._node.loop.soon(self._tick)

    def brake(self) -> None:
        """Bring the AGV to rest along its path."""
        if self.follower:
            self.follower.brake()

    def halt(self, reason: Exception | None) -> None:
        """Command a stop at once, if the AGV is driven."""
        if self.follower and self.follower.is_busy:
            self.follower.halt()
            self._stops_due = _REPEATED_STOPS
            self._publish(STOP)
            self.on_end(reason)

    def close(self) -> None:
        """Stop the AGV before the process ends."""
        if self.is_driving:
            self._publish(STOP)
            self._publisher.wait_for_all_acked(_TIME_TO_DELIVER)

    def _tick(self) -> None:
        follower = self.follower
        if not (follower and follower.is_busy):
            if self._stops_due:
                self._stops_due -= 1
                self._publish(STOP)
            else:
                self._timer.cancel()
            return
        try:
            self._control(follower)
        except Exception as error:  # whatever it is, the base must not keep its last command
            follower.is_busy = True
            self.halt(error)
        else:
            if not follower.is_busy:
                self.on_end(follower.error)

    def _control(self, follower: Follower) -> None:
        assert self.frame
        if self._poses.clock.jumps != self._clock_jumps:
            raise PoseError('the clock jumped back')
        agv = self._poses.pose(self.frame)
        follower.observe(Pose(*agv.point, agv.yaw), agv.stamp)
        limit = self._limit.speed_limit
        if self._limit.percentage:
            limit *= follower.vehicle.max_speed / 100
        follower.speed_limit = limit if limit > 0 else math.inf  # 0 lifts it, as in Nav2
        now = self._poses.clock.now()
        self._publish(follower.command(now))
        self.on_tick(follower, Pose(*agv.point, agv.yaw), now)

    def _publish(self, command: Velocity) -> None:
        self._sent = command
        message = twist = Twist()
        twist.linear.x, twist.angular.z = map(float, command)
        if self._is_stamped:
            message = TwistStamped(twist=twist)
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = self._node.settings.pose.robot_base_frame
        self._publisher.publish(message)

    def _hear_limit(self, limit: SpeedLimit) -> None:
        self._limit = limit
