"""The simulated_agv executable: it asks for a path each simulated second, and drives it.

Parameters: `start` [x, y, yaw] and `frame_id`. It drives in real time to each pose on
`goal_pose`, and jumps to each one on `initialpose`. Given the parameter `goal` [x, y], it drives
there as fast as the computer allows, prints a Report as JSON, and exits.

Time stands still while it waits for the planner, so a trip is the same on a busy computer.
"""

import json
import math
import signal
import sys
import time
from collections.abc import Callable
from dataclasses import asdict
from threading import Event
from typing import Any

import rclpy
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav2_msgs.action import ComputePathToPose
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions

from ..runtime.distributions import read_error
from .body import Body, read_pose
from .drive import Pose
from .report import Report

_REPLAN_PERIOD = 1.0  # s, as in Nav2
_REAL_TIME_STEP = 0.05  # s
_REPEAT_PERIOD = 0.02  # s of real time between two messages while the clock stands still
_PATIENCE = 120.0  # s of real time; a large roadmap takes a while to load
_MOST_FAILURES = 10  # of a request whose odometry or transform may only be late
_LONGEST_TRIP = 3.0  # times its first path; beyond that, replans are leading it in circles


class TripError(Exception):
    """The AGV gives up on a goal."""


class SimulatedAgv(Node):
    """Plays the parts of bt_navigator, the controller and the vehicle."""

    def __init__(self, stop: Event) -> None:
        super().__init__('simulated_agv')
        self._stop = stop
        self._frame = self.declare_parameter('frame_id', 'map').value
        start = self.declare_parameter('start', [0.0, 0.0, 0.0]).value
        self._only_goal = self.declare_parameter('goal', Parameter.Type.DOUBLE_ARRAY).value
        self._body = Body(self, self._frame, Pose(*start))
        self._goal: PoseStamped | None = None
        self._planner = ActionClient(self, ComputePathToPose, 'compute_path_to_pose')
        self.create_subscription(PoseStamped, 'goal_pose', self._hear_goal, 1)
        self.create_subscription(PoseWithCovarianceStamped, 'initialpose', self._hear_pose, 1)
        self._spinner = SingleThreadedExecutor()
        self._spinner.add_node(self)

    def run(self) -> None:
        """Drive to the one goal, or else take goals for ever. Raises TripError."""
        try:
            self._run()
        finally:
            self._spinner.shutdown()  # left to the garbage collector, it prints a traceback

    def _run(self) -> None:
        self._wait_for(self._planner.server_is_ready)
        if self._only_goal is None:
            self._take_goals()
            return
        goal = self._goal = PoseStamped()
        goal.header.frame_id = self._frame
        goal.pose.position.x, goal.pose.position.y = self._only_goal
        goal.pose.orientation.w = 0.0  # any heading will do
        report = self._drive_to(goal, lambda: self._body.step(_REPLAN_PERIOD))
        print(json.dumps(asdict(report)))

    def _take_goals(self) -> None:
        self.get_logger().info('ready for a 2D Goal Pose')
        while True:
            while (goal := self._goal) is None:
                self._step_in_real_time()
            try:
                report = self._drive_to(goal, lambda: self._second_in_real_time(goal))
                if self._goal is goal:
                    self.get_logger().info(f'arrived after {report.driven_time:.2f} s')
            except TripError as error:
                self._body.drive.follow([])
                self.get_logger().warning(str(error))
            if self._goal is goal:
                self._goal = None

    def _drive_to(self, goal: PoseStamped, pass_time: Callable[[], float]) -> Report:
        """Return on arrival, or once this is no longer the goal."""
        report, drive = Report(), self._body.drive
        self._replan(goal)
        time_limit = _LONGEST_TRIP * drive.time_left + _REPLAN_PERIOD
        while True:
            report.driven_time += pass_time()
            if self._goal is not goal or not (time_left := drive.time_left):
                break
            if report.driven_time > time_limit:
                raise TripError(f'still not at the goal after {report.driven_time:.0f} s')
            self._replan(goal)
            report.replan_delays.append(drive.time_left - time_left)
        report.miss = self._body.distance_to(read_pose(goal.pose)[:2])
        return report

    def _replan(self, goal: PoseStamped) -> None:
        request = ComputePathToPose.Goal(goal=goal, use_start=False)
        deadline, failures = time.monotonic() + _PATIENCE, 0
        while self._goal is goal:
            handle = self._result_of(self._planner.send_goal_async(request))
            if handle.accepted:
                response = self._result_of(handle.get_result_async())
                if response.status != GoalStatus.STATUS_SUCCEEDED:
                    code, message = read_error(response.result)
                    failures += 1
                    may_be_late = code is None or code == response.result.TF_ERROR
                    if not may_be_late or failures == _MOST_FAILURES:
                        raise TripError(f'the planner found no route: {message}')
                # With the demo's odom_timeout, a path of this moment is from this very pose.
                elif response.result.path.header.stamp == self._body.now and self._goal is goal:
                    self._body.follow(response.result.path)
                    return
            if time.monotonic() > deadline:
                raise TripError('the planner is not active, or does not have use_sim_time set')
            self._body.publish()
            self._spin_for(_REPEAT_PERIOD)

    def _second_in_real_time(self, goal: PoseStamped) -> float:
        steps = range(round(_REPLAN_PERIOD / _REAL_TIME_STEP))
        return sum(self._step_in_real_time() for _ in steps if self._goal is goal)

    def _step_in_real_time(self) -> float:
        moving = self._body.step(_REAL_TIME_STEP)
        self._spin_for(_REAL_TIME_STEP)
        return moving

    def _result_of(self, future: Any) -> Any:
        self._wait_for(future.done)
        return future.result()

    def _wait_for(self, condition: Callable[[], bool]) -> None:
        """Keep telling the pose meanwhile: odometry is best effort, and may overtake the clock."""
        deadline = time.monotonic() + _PATIENCE
        while not self._spin_for(_REPEAT_PERIOD, until=condition):
            if time.monotonic() > deadline:
                raise TripError(f'no answer on compute_path_to_pose in {_PATIENCE:g} s')
            self._body.publish()

    def _spin_for(self, seconds: float, until: Callable[[], bool] = bool) -> bool:
        end = time.monotonic() + seconds
        while not until() and (left := end - time.monotonic()) > 0:
            self._spinner.spin_once(timeout_sec=left)
        if self._stop.is_set():
            raise KeyboardInterrupt
        return until()

    def _hear_goal(self, goal: PoseStamped) -> None:
        self._goal = goal

    def _hear_pose(self, estimate: PoseWithCovarianceStamped) -> None:
        pose = read_pose(estimate.pose.pose)
        if estimate.header.frame_id == self._frame and all(map(math.isfinite, pose)):
            self._goal = None
            self._body.put_at(pose)
        else:
            self.get_logger().warning(f'initialpose must be finite, and in frame {self._frame!r}')


def main() -> int:
    """Run the AGV, and return its exit status."""
    stop = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        # Only a flag: a terminal and ros2 launch each send a signal, and rclpy may be mid-call.
        signal.signal(number, lambda *_: stop.set())
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        SimulatedAgv(stop).run()
    except TripError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        pass
    finally:
        rclpy.try_shutdown()
    return 0


if __name__ == '__main__':
    sys.exit(main())
