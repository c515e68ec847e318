"""Cancels a follow_path goal that has outlived its trip.

bt_navigator sends the controller a new goal with each replan. If the trip ends before that goal is
acknowledged, it cancels the one before, and the controller drives on. No tree can prevent that,
since nothing in a tree runs once it is cancelled.
"""

from collections.abc import Callable, Iterable
from functools import partial
from time import monotonic

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import qos_profile_action_status_default
from rclpy.task import Future

from ..runtime.executor import EventLoop
from ..runtime.log import Log
from .command_timeout import CommandTimeout

_NAVIGATORS = ('navigate_to_pose', 'navigate_through_poses')
_PLANNERS = ('compute_path_to_pose', 'compute_path_through_poses', 'compute_route')
_UNDER_WAY = {GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING}
# A tree that waits for a late answer can take seconds to act on a request to cancel.
_GIVEN_UP = {GoalStatus.STATUS_CANCELING, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED}
_STATUS_DELAY = 0.1  # s in which a status that is on its way arrives
_GOAL_DELAY = 10.0  # s by which a stalled controller may take a goal late

_Stamp = tuple[int, int]


class TripWatchdog(Node):
    """After a cancelled or failed trip, cancels the goals that the trip gave the controller."""

    def __init__(self, loop: EventLoop) -> None:
        super().__init__('trip_watchdog', start_parameter_services=False)
        self.log = Log(self.get_logger().name)
        # The launch file's, said again for each trip: at bring-up they soon scroll out of sight.
        self._warnings: list[str] = self.declare_parameter('warnings', ['']).value
        self._command_timeout = CommandTimeout(self, self.log)
        self._trips: dict[str, set[bytes]] = {name: set() for name in _NAVIGATORS}  # under way
        self._plans: dict[str, _Stamp] = {}  # when each action took its newest successful request
        self._newest_goal: _Stamp = (0, 0)
        self._goal_expected_until = 0.0
        self._request = CancelGoal.Request()  # with no id: every goal accepted before its stamp
        self._controller = self.create_client(CancelGoal, 'follow_path/_action/cancel_goal')
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = self.create_timer(_STATUS_DELAY, self._cancel, clock=steady)
        self._timer.cancel()
        for name in _PLANNERS:
            self._listen(name, partial(self._hear_plans, name))
        self._listen('follow_path', self._hear_goals)
        for name in _NAVIGATORS:
            self._listen(name, partial(self._hear_trips, name))

    def close(self) -> None:
        """Stop the AGV if it is on a trip, and leave the ROS graph."""
        self._command_timeout.close()
        self.destroy_node()

    def _listen(self, action: str, hear: Callable[[list[GoalStatus]], None]) -> None:
        self.create_subscription(
            GoalStatusArray,
            f'{action}/_action/status',
            lambda message: hear(message.status_list),
            qos_profile_action_status_default,
        )

    def _hear_plans(self, planner: str, plans: list[GoalStatus]) -> None:
        self._plans[planner] = _newest(p for p in plans if p.status == GoalStatus.STATUS_SUCCEEDED)

    def _hear_goals(self, goals: list[GoalStatus]) -> None:
        before, self._newest_goal = self._newest_goal, _newest(goals)
        if self._newest_goal > before and monotonic() < self._goal_expected_until:
            self._goal_expected_until = 0.0
            self._cancel_soon()

    def _hear_trips(self, navigator: str, trips: list[GoalStatus]) -> None:
        now = {bytes(trip.goal_info.goal_id.uuid): trip.status for trip in trips}
        if any(now.get(trip) in _GIVEN_UP for trip in self._trips[navigator]):
            self._cancel_soon()
            # A later goal is the trip's only if a plan is still on its way to the controller.
            if any(plan > self._newest_goal for plan in self._plans.values()):
                self._goal_expected_until = monotonic() + _GOAL_DELAY
        under_way = {trip for trip, status in now.items() if status in _UNDER_WAY}
        if under_way - self._trips[navigator]:
            for warning in filter(None, self._warnings):
                self.log.warning(warning)
        self._trips[navigator] = under_way
        self._command_timeout.set_on_trip(any(self._trips.values()))

    def _cancel_soon(self) -> None:
        """Wait to hear of a new trip first: its tree would take a cancelled goal for success."""
        self._request.goal_info.stamp = self.get_clock().now().to_msg()
        self._timer.reset()

    def _cancel(self) -> None:
        self._timer.cancel()
        if not any(self._trips.values()) and self._controller.service_is_ready():
            self._controller.call_async(self._request).add_done_callback(self._hear_answer)

    def _hear_answer(self, answer: Future) -> None:
        if answer.result().goals_canceling:
            self.log.warning('the controller still had a goal after its trip ended; cancelled it')


def _newest(goals: Iterable[GoalStatus]) -> _Stamp:
    stamps = (goal.goal_info.stamp for goal in goals)
    return max(((stamp.sec, stamp.nanosec) for stamp in stamps), default=(0, 0))
