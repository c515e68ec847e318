"""The simulated_agv executable: a simulated base, and the part that bt_navigator would play.

It asks the planner for a path each simulated second, and sends each to the follower. It takes
goals on `goal_pose`, and jumps to each pose on `initialpose`. Given the parameter `goal` [x, y],
it drives there, prints a Report as JSON, and exits. Unless `own_follower` is false, it runs a
follower too, so that it needs only a planner.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict
from threading import Event
from typing import Any, NoReturn

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav2_msgs.action import ComputePathToPose, FollowPath
from rclpy.action import ActionClient
from rclpy.parameter import Parameter

from ...common.console import CommandError
from ...control.kinematics import Pose
from ..runtime.distributions import read_error
from ..runtime.settings import values_of
from . import base
from .arrival_times import ArrivalTimes
from .own_follower import running_follower
from .report import Report

_REPLAN_PERIOD = 1.0  # s, as in Nav2
_PATIENCE = 120.0  # s of real time; a large roadmap takes a while to load
_MOST_FAILURES = 10  # in a row, of a request whose odometry or transform may only be late
_LONGEST_TRIP = 3.0  # times its first prediction; beyond that, replans are leading it in circles
_SPARE_TIME = 10.0  # s


class TripError(CommandError):
    """The AGV gives up on a goal."""


class SimulatedAgv(base.BaseNode):
    """Its base moves only by `cmd_vel`, and time goes on while it waits for an answer.

    With `command_wait` it does not, so that a trip is the same however busy the computer is.
    """

    def __init__(self, stop: Event) -> None:
        super().__init__(stop, 'simulated_agv')
        self._only_goal = self.declare_parameter('goal', Parameter.Type.DOUBLE_ARRAY).value
        self._goal: PoseStamped | None = None
        self._put_down: Pose | None = None
        self._planner = ActionClient(self, ComputePathToPose, 'compute_path_to_pose')
        self._follower = ActionClient(self, FollowPath, 'follow_path')
        self._following: Any = None  # the handle of the follower's goal, and its result's future
        self._arrivals = ArrivalTimes(self)
        self._track: list[list[float]] = []
        self._commands_before = math.inf
        self.create_subscription(PoseStamped, 'goal_pose', self._hear_goal, 1)
        self.create_subscription(PoseWithCovarianceStamped, 'initialpose', self._hear_pose, 1)
        self._has_follower = self.declare_parameter('own_follower', True).value

    def run(self) -> None:
        """Drive to the one goal, or else take goals for ever. Raises TripError."""
        told = values_of(self.vehicle) | asdict(self.flaws)
        told |= {'use_sim_time': True, 'enable_stamped_cmd_vel': self.is_stamped}
        with running_follower(told) if self._has_follower else nullcontext():
            self._wait_for(self._planner.server_is_ready, 'compute_path_to_pose')
            self._wait_for(self._follower.server_is_ready, 'follow_path')
            if self._only_goal is None:
                self._take_goals()
            goal = self._goal = PoseStamped()
            goal.header.frame_id = self.frame
            goal.pose.position.x, goal.pose.position.y = self._only_goal
            goal.pose.orientation.w = 0.0  # any heading will do
            print(json.dumps(asdict(self._drive_to(goal))))

    def step(self) -> None:
        row = [self.base.time, *self.base.pose, *self.base.velocity]
        super().step()
        if self.command_count > self._commands_before:
            self._track.append(row)

    def is_driven(self) -> bool:
        return self._following is not None and not self._following[1].done()

    def _take_goals(self) -> NoReturn:
        self.get_logger().info('ready for a 2D Goal Pose')
        while True:
            while (goal := self._goal) is None or self._put_down:
                self._come_to_rest()
                if self._put_down:
                    self.base.put_at(self._put_down)
                    self._put_down = None
                self.step()
            try:
                report = self._drive_to(goal)
                if self._goal is goal:
                    self.get_logger().info(f'arrived after {report.driven_time:.2f} s')
            except TripError as error:
                self.get_logger().warning(str(error))
            if self._goal is goal:
                self._goal = None

    def _drive_to(self, goal: PoseStamped) -> Report:
        """Return on arrival, or once this is no longer the goal."""
        self._track, self._commands_before = [], self.command_count
        self._arrivals.clear()
        try:
            self._keep_replanning(goal)
        finally:
            self._commands_before = math.inf
        began = self._track[0][0] if self._track else 0.0
        track = [[row[0] - began, *row[1:]] for row in self._track]
        last_motion = max((row[0] + self.pace.step for row in track if any(row[4:])), default=0.0)
        miss = math.dist(self.base.pose[:2], _read_pose(goal.pose)[:2])
        return Report(last_motion, self._arrivals.delays(), miss, track)

    def _keep_replanning(self, goal: PoseStamped) -> None:
        began, ended = self.base.time, None
        while self._goal is goal:
            due = self.base.time + _REPLAN_PERIOD - self.pace.step / 2
            path = self._plan(goal)
            if self._goal is goal and not (ended and ended.done()):
                ended = self._follow(path)
            while ended and not ended.done() and self._goal is goal and self.base.time < due:
                self.step()
            if ended and ended.done():
                if ended.result().status != GoalStatus.STATUS_SUCCEEDED:
                    raise TripError(f'the follower gave up: {read_error(ended.result().result)[1]}')
                return
            driven = self.base.time - began
            if driven > _LONGEST_TRIP * self._arrivals.first_travel_time() + _SPARE_TIME:
                raise TripError(f'still not at the goal after {driven:.0f} s')

    def _plan(self, goal: PoseStamped) -> Any:
        request = ComputePathToPose.Goal(goal=goal, use_start=False)
        deadline, failures = time.monotonic() + _PATIENCE, 0
        while time.monotonic() < deadline:
            handle = self._result_of(self._planner.send_goal_async(request), 'compute_path_to_pose')
            if handle.accepted:
                response = self._result_of(handle.get_result_async(), 'compute_path_to_pose')
                if response.status == GoalStatus.STATUS_SUCCEEDED:
                    return response.result.path
                code, message = read_error(response.result)
                failures += 1
                may_be_late = code is None or code == response.result.TF_ERROR
                if not may_be_late or failures == _MOST_FAILURES:
                    raise TripError(f'the planner found no route: {message}')
            self.step()
        raise TripError('the planner is not active')

    def _follow(self, path: Any) -> Any:
        sent = self._follower.send_goal_async(FollowPath.Goal(path=path))
        handle = self._result_of(sent, 'follow_path')
        if not handle.accepted:
            raise TripError('the follower is not active')
        self._following = handle, (ended := handle.get_result_async())
        return ended

    def _come_to_rest(self) -> None:
        if self._following:
            (handle, ended), self._following = self._following, None
            if not ended.done():
                handle.cancel_goal_async()
                self._wait_for(ended.done, 'follow_path')

    def _result_of(self, future: Any, action: str) -> Any:
        self.hold(future.done, _PATIENCE if self.pace.command_wait else 0.0)
        self._wait_for(future.done, action)
        return future.result()

    def _wait_for(self, condition: Callable[[], bool], action: str) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                raise TripError(f'no answer on {action} in {_PATIENCE:g} s')
            self.step()

    def _hear_goal(self, goal: PoseStamped) -> None:
        self._goal = goal

    def _hear_pose(self, estimate: PoseWithCovarianceStamped) -> None:
        pose = _read_pose(estimate.pose.pose)
        if estimate.header.frame_id == self.frame and all(map(math.isfinite, pose)):
            self._goal, self._put_down = None, pose
        else:
            self.get_logger().warning(f'initialpose must be finite, and in frame {self.frame!r}')


def _read_pose(message: Any) -> Pose:
    position, orientation = message.position, message.orientation
    return Pose(position.x, position.y, 2 * math.atan2(orientation.z, orientation.w))


def main() -> int:
    """Run the AGV, and return its exit status."""
    return base.main(SimulatedAgv)


if __name__ == '__main__':
    sys.exit(main())
