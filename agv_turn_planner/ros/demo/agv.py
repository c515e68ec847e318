"""The simulated_agv executable: a simulated base, and the part that bt_navigator would play.

Its client asks for a path each simulated second, and sends each to the follower. It takes
goals on `goal_pose`, and jumps to each pose on `initialpose`. Given the parameter `goal` [x, y],
it drives there, prints a Report as JSON, and exits. Unless `own_follower` is false, it runs a
follower too, so that it needs only a planner.
"""

import json
import math
import sys
from contextlib import nullcontext
from dataclasses import asdict
from threading import Event
from typing import Any, NoReturn

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rclpy.parameter import Parameter

from ...control.kinematics import Pose
from ..client import Agv, AgvError
from ..runtime.settings import values_of
from . import base
from .arrival_times import ArrivalTimes
from .own_follower import running_follower
from .report import Report

_PATIENCE = 120.0  # s of real time; a large roadmap takes a while to load
_LONGEST_TRIP = 3.0  # times its first prediction; beyond that, replans are leading it in circles
_SPARE_TIME = 10.0  # s


class SimulatedAgv(base.BaseNode):
    """Its base moves only by `cmd_vel`, and time goes on while it waits for an answer.

    With `command_wait` it does not, so that a trip is the same however busy the computer is.
    """

    def __init__(self, stop: Event) -> None:
        super().__init__(stop, 'simulated_agv')
        self._only_goal = self.declare_parameter('goal', Parameter.Type.DOUBLE_ARRAY).value
        self._goal: PoseStamped | None = None
        self._put_down: Pose | None = None
        self._agv = Agv(node=self, timeout=_PATIENCE, use_nav2=False, use_sim_time=True)
        self._arrivals = ArrivalTimes(self)
        self._track: list[list[float]] = []
        self._commands_before = math.inf
        self.create_subscription(PoseStamped, 'goal_pose', self._hear_goal, 1)
        self.create_subscription(PoseWithCovarianceStamped, 'initialpose', self._hear_pose, 1)
        self._has_follower = self.declare_parameter('own_follower', True).value

    def run(self) -> None:
        """Drive to the one goal, or else take goals for ever. Raises AgvError."""
        told = values_of(self.vehicle) | asdict(self.flaws)
        told |= {'use_sim_time': True, 'enable_stamped_cmd_vel': self.is_stamped}
        with running_follower(told) if self._has_follower else nullcontext(), self._agv:
            if self._only_goal is None:
                self._take_goals()
            goal = self._goal = PoseStamped()
            goal.header.frame_id = self.frame
            goal.pose.position.x, goal.pose.position.y = self._only_goal
            goal.pose.orientation.w = 0.0  # any heading will do
            print(json.dumps(asdict(self._drive_to(goal))))

    def step(self) -> None:
        if (trip := self._agv.trip) and self.pace.command_wait:
            self.hold(lambda: trip.done or trip.next_plan > self.nanoseconds, _PATIENCE)
        row = [self.base.time, *self.base.pose, *self.base.velocity]
        super().step()
        if self.command_count > self._commands_before:
            self._track.append(row)

    def is_driven(self) -> bool:
        return self._agv.trip is not None and not self._agv.trip.done

    def _take_goals(self) -> NoReturn:
        self.get_logger().info('ready for a 2D Goal Pose')
        while True:
            while (goal := self._goal) is None or self._put_down:
                self._agv.cancel()
                if self._put_down and not self.is_driven():
                    self.base.put_at(self._put_down)
                    self._put_down = None
                self.step()
            try:
                report = self._drive_to(goal)
                if self._goal is goal:
                    self.get_logger().info(f'arrived after {report.driven_time:.2f} s')
            except AgvError as error:
                self.get_logger().warning(str(error))
            if self._goal is goal:
                self._goal = None

    def _drive_to(self, goal: PoseStamped) -> Report:
        """Return on arrival, or once this is no longer the goal."""
        self._track, self._commands_before = [], self.command_count
        self._arrivals.clear()
        trip, began = self._agv.go_to(goal), self.base.time
        trip.on_change = self.wake
        try:
            while self._goal is goal and not trip.done:
                self.step()
                driven = self.base.time - began
                if driven > _LONGEST_TRIP * self._arrivals.first_travel_time() + _SPARE_TIME:
                    raise AgvError(f'still not at the goal after {driven:.0f} s')
        finally:
            self._commands_before = math.inf
        if trip.done:
            trip.wait()
        began = self._track[0][0] if self._track else 0.0
        track = [[row[0] - began, *row[1:]] for row in self._track]
        last_motion = max((row[0] + self.pace.step for row in track if any(row[4:])), default=0.0)
        miss = math.dist(self.base.pose[:2], _read_pose(goal.pose)[:2])
        return Report(last_motion, self._arrivals.delays(), miss, track)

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
