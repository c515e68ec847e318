"""The `follow_path` action: one goal is driven at a time, and each ends exactly once."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from nav2_msgs.action import FollowPath
from rclpy.action import CancelResponse, GoalResponse
from std_msgs.msg import Header

from ...common.geometry import wrap
from ...control.errors import (
    FollowingError,
    FrozenPoseError,
    InvalidPathError,
    MissingTimingError,
    NoProgressError,
    TrackingError,
)
from ...control.follower import Follower
from ...control.itinerary import Itinerary
from ...control.kinematics import Pose
from ..pose.pose_error import PoseError
from ..runtime import distributions
from ..runtime.action_server import ActionServer
from ..runtime.managed_node import ManagedNode
from .control_loop import ControlLoop, LongPathError
from .path_intake import PathIntake, poses_of
from .settings import DEFAULT_CONTROLLER_ID, Settings
from .status import StatusReporter

# Real seconds to wait for what may only be late. DDS repeats a lost message within three.
_PATIENCE: dict[type[Exception], float] = {MissingTimingError: 4.0, PoseError: 1.0}
_FEEDBACK_PERIOD = 0.1  # s
_ALWAYS_READ = 1000  # poses
_CHECKERS = {
    'goal_checker_id': 'xy_goal_tolerance and yaw_goal_tolerance',
    'progress_checker_id': 'movement_time_allowance',
}


class UnknownControllerError(FollowingError):
    """The goal names another controller."""


class ReplacedError(FollowingError):
    """A newer goal came. As in Nav2, that has no error code."""


_CODES: dict[type[Exception], str] = {
    ReplacedError: 'NONE',
    UnknownControllerError: 'INVALID_CONTROLLER',
    PoseError: 'TF_ERROR',
    FrozenPoseError: 'TF_ERROR',
    InvalidPathError: 'INVALID_PATH',
    MissingTimingError: 'PATIENCE_EXCEEDED',  # for which a tree plans again
    NoProgressError: 'FAILED_TO_MAKE_PROGRESS',
    TrackingError: 'NO_VALID_CONTROL',
}


@dataclass
class _Goal:
    handle: Any
    ended: Any  # a future
    error: Exception | None = None
    along: Any = None  # m from the start of its path to each pose


class FollowPathServer:
    """A goal ends when the AGV is at rest, or when a newer goal takes its place.

    `last` says how the last one ended, for the diagnostics.
    """

    def __init__(
        self, node: ManagedNode[Settings], control: ControlLoop, status: StatusReporter
    ) -> None:
        self.last, self.last_failed = 'no goal yet', False
        self._node, self._control, self._status = node, control, status
        self._intake = PathIntake(node)
        node.each_second.append(self._intake.poll)
        self._driven: _Goal | None = None
        self._newest: object = None
        self._waiting_since: float | None = None  # newer goals must not put off a failure
        self._feedback_time = 0.0
        self._too_long = math.inf  # poses, by the last path that could not be read in time
        self._unused_ids: set[str] = set()
        control.on_tick, control.on_end = self._report, self._end_trip

    def serve(self) -> None:
        """Offer the action."""
        ActionServer(
            self._node,
            FollowPath,
            'follow_path',
            execute_callback=self._execute,
            goal_callback=self._admit,
            cancel_callback=self._cancel,
        )

    def withdraw(self, reason: Exception) -> None:
        """Brake, and abort the goal that is driven once the AGV is at rest."""
        if self._driven:
            self._driven.error = self._driven.error or reason
        self._control.brake()

    def _admit(self, _: object) -> GoalResponse:
        lifecycle = self._node.lifecycle
        if not lifecycle.is_active:
            self._node.log.warning(f'rejected a goal: the node is {lifecycle.state}, not active')
        return GoalResponse.ACCEPT if lifecycle.is_active else GoalResponse.REJECT

    def _cancel(self, handle: Any) -> CancelResponse:
        if self._driven and self._driven.handle is handle:
            self._control.brake()
        return CancelResponse.ACCEPT

    async def _execute(self, handle: Any) -> Any:
        goal = self._newest = _Goal(handle, self._node.loop.future())
        try:
            await self._start(goal)
        except Exception as error:
            goal.error = error
            if self._newest is goal:  # the old path is no longer wanted either
                self._waiting_since = None
                self.withdraw(ReplacedError(f'a newer goal could not be driven: {error}'))
                if not self._control.is_driving:
                    self._status.end(*_outcome(goal))
        else:
            self._end_driven(ReplacedError('a newer goal took its place'))
            self._driven = goal
            self._waiting_since = None
            await goal.ended
        return self._result(goal)

    async def _start(self, goal: _Goal) -> None:
        request, node = goal.handle.request, self._node
        known = dict.fromkeys([DEFAULT_CONTROLLER_ID, *node.settings.options.controller_plugins])
        if request.controller_id and request.controller_id not in known:
            raise UnknownControllerError(
                f'there is no controller {request.controller_id!r}; leave controller_id empty, '
                f'use {" or ".join(map(repr, known))}, or add the name to controller_plugins'
            )
        self._warn_of_checkers(request)
        path, route = request.path, None
        if len(path.poses) > self._too_long:
            raise LongPathError(f'it has {len(path.poses)} poses')
        rows = poses_of(path)
        while True:
            if self._newest is not goal:
                raise ReplacedError('a newer goal took its place')
            if goal.handle.is_cancel_requested or not node.lifecycle.is_active:
                raise FollowingError('the follower was deactivated')
            try:
                route = route or self._intake.route(path, rows, node.settings)
                goal.along = np.cumsum([0.0, *np.hypot(*np.diff(rows[:, :2], axis=0).T)])
                return self._control.follow(route, path.header.frame_id)
            except (MissingTimingError, PoseError) as error:
                self.withdraw(ReplacedError('a newer goal came, which has to wait'))
                self._waiting_since = self._waiting_since or time.monotonic()
                if time.monotonic() > self._waiting_since + _PATIENCE[type(error)]:
                    raise
            await node.loop.pause()

    def _warn_of_checkers(self, request: Any) -> None:
        for field, instead in _CHECKERS.items():
            if (name := getattr(request, field, '')) and name not in self._unused_ids:
                self._unused_ids.add(name)
                self._node.log.warning(f'{field} {name!r} is not used; the follower has {instead}')

    def _end_trip(self, error: Exception | None) -> None:
        if goal := self._driven:
            self._end_driven(error)
            self._status.end(*_outcome(goal))

    def _end_driven(self, error: Exception | None) -> None:
        if goal := self._driven:
            if isinstance(error, LongPathError):  # or each retry would drive blind for a moment
                self._too_long = max(0.8 * len(goal.handle.request.path.poses), _ALWAYS_READ)
            self._driven, goal.error = None, goal.error or error
            self._node.loop.resolve(goal.ended)

    def _result(self, goal: _Goal) -> Any:
        result, error, log = FollowPath.Result(), goal.error, self._node.log
        if goal.handle.is_cancel_requested:
            goal.handle.canceled()
            self.last, self.last_failed = 'the last goal was cancelled', False
            log.info('the goal was cancelled')
        elif error is None:
            goal.handle.succeed()
            self.last, self.last_failed = 'the last goal was reached', False
            log.info('reached the goal')
        else:
            code = next((_CODES[kind] for kind in type(error).__mro__ if kind in _CODES), 'UNKNOWN')
            message = str(error)
            if not isinstance(error, FollowingError | PoseError):
                message = f'internal error: {error!r}'
                log.fault(error)
            distributions.set_error(result, code, message)
            goal.handle.abort()
            if not isinstance(error, ReplacedError):
                self.last, self.last_failed = f'{code}: {message}', True
                log.warning(f'aborted a goal with {self.last}')
        return result

    def _report(self, follower: Follower, pose: Pose, now: float) -> None:
        self._status.note(follower, pose, now)
        is_due = not 0 <= now - self._feedback_time < _FEEDBACK_PERIOD - 0.01
        if self._driven and follower.itinerary and is_due:
            self._feedback_time, feedback = now, FollowPath.Feedback()
            distance, speed = follower.itinerary.distance_to_goal, follower.velocity(now).speed
            tracking = self._tracking(self._driven, follower.itinerary, pose)
            distributions.set_progress(feedback, float(distance), abs(float(speed)), tracking)
            self._driven.handle.publish_feedback(feedback)

    def _tracking(self, goal: _Goal, itinerary: Itinerary, pose: Pose) -> distributions.Tracking:
        """In a turn, the errors are from the pose that it ends in."""
        run, wanted = itinerary.drive, itinerary.pose
        left = wanted.offset_to(pose.x, pose.y)[1] * (run.sign if run else 1.0)
        passed = np.searchsorted(goal.along, goal.along[-1] - itinerary.distance_to_goal, 'right')
        stamp = self._node.get_clock().now().to_msg()
        header = Header(stamp=stamp, frame_id=self._control.frame)
        heading_error = wrap(wanted.yaw - pose.yaw)
        return distributions.Tracking(header, pose, left, heading_error, max(int(passed) - 1, 0))


def _outcome(goal: _Goal) -> tuple[str, str | None]:
    if goal.handle.is_cancel_requested:
        return 'cancelled', None
    return ('failed', str(goal.error)) if goal.error else ('arrived', None)
