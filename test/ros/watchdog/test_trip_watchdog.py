"""The real trip_watchdog, between a real follow_path server and a navigator's status topic."""

import sys
import time
from uuid import uuid4

import pytest
from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from nav2_msgs.action import FollowPath
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.qos import qos_profile_action_status_default
from ros_harness import Client, Process
from unique_identifier_msgs.msg import UUID

TO_POSE, THROUGH_POSES, PLANNER = 'navigate_to_pose', 'navigate_through_poses', 'compute_route'


class Stack:
    """Plays bt_navigator, the planner, and a controller that keeps its goals until cancelled."""

    def __init__(self, client):
        self.client, self.goals = client, []
        node = client.node
        self._server = ActionServer(
            node,
            FollowPath,
            'follow_path',
            lambda _: FollowPath.Result(),
            handle_accepted_callback=self.goals.append,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        self._driver = ActionClient(node, FollowPath, 'follow_path')
        self._status = {
            name: node.create_publisher(
                GoalStatusArray, f'{name}/_action/status', qos_profile_action_status_default
            )
            for name in (TO_POSE, THROUGH_POSES, PLANNER)
        }
        client.until(lambda: all(each.get_subscription_count() for each in self._status.values()))

    def report(self, navigator, trip, status):
        now = self.client.node.get_clock().now().to_msg()
        entry = GoalStatus(goal_info=GoalInfo(goal_id=trip, stamp=now), status=status)
        self._status[navigator].publish(GoalStatusArray(status_list=[entry]))

    def start_trip(self, navigator):
        trip = UUID(uuid=list(uuid4().bytes))
        self.report(navigator, trip, GoalStatus.STATUS_EXECUTING)
        self.spin(0.2)  # the topic keeps one message only
        return trip

    def plan(self):
        self.report(PLANNER, UUID(), GoalStatus.STATUS_SUCCEEDED)
        self.spin(0.2)

    def drive(self):
        self.client.wait(self._driver.send_goal_async(FollowPath.Goal()))
        return self.goals[-1]

    def spin(self, seconds):
        end = time.monotonic() + seconds
        self.client.until(lambda: time.monotonic() > end)

    def close(self):
        self._driver.destroy()
        self._server.destroy()
        self.client.close()


@pytest.fixture(scope='module')
def stack(ros, tmp_path_factory):
    command = [sys.executable, '-m', 'agv_turn_planner.ros.watchdog.main']
    log_file = tmp_path_factory.mktemp('watchdog') / 'log'
    process = Process([*command, '--ros-args', '-r', '__ns:=/watched'], log_file)
    try:
        stack = Stack(Client('/watched', 'trip_watchdog', process))
        goal = stack.drive()

        def is_discovered():
            stack.report(TO_POSE, stack.start_trip(TO_POSE), GoalStatus.STATUS_ABORTED)
            stack.spin(0.3)
            return goal.is_cancel_requested

        stack.client.until(is_discovered)
        yield stack
        stack.close()
        assert process.stop() == 0
        assert 'Traceback' not in process.log
    finally:
        process.end()


def test_a_goal_does_not_outlive_a_cancelled_trip(stack):
    trip, goal = stack.start_trip(THROUGH_POSES), stack.drive()
    stack.report(THROUGH_POSES, trip, GoalStatus.STATUS_CANCELED)
    assert stack.client.until(lambda: goal.is_cancel_requested)


def test_nor_does_one_that_reaches_the_controller_after_the_trips_end(stack):
    trip = stack.start_trip(TO_POSE)
    stack.plan()
    stack.report(TO_POSE, trip, GoalStatus.STATUS_CANCELED)
    stack.spin(0.5)
    goal = stack.drive()
    assert stack.client.until(lambda: goal.is_cancel_requested)


def test_a_goal_that_someone_else_sends_after_the_trip_is_left_alone(stack):
    trip = stack.start_trip(TO_POSE)
    stack.plan()
    goal = stack.drive()
    stack.spin(0.2)
    stack.report(TO_POSE, trip, GoalStatus.STATUS_CANCELED)
    stack.client.until(lambda: goal.is_cancel_requested)
    stack.plan()
    own = stack.drive()
    stack.spin(0.5)
    assert not own.is_cancel_requested


def test_the_next_trips_goal_is_left_alone_and_so_is_one_after_a_success(stack):
    old, new, goal = stack.start_trip(TO_POSE), stack.start_trip(THROUGH_POSES), stack.drive()
    stack.report(TO_POSE, old, GoalStatus.STATUS_ABORTED)
    stack.spin(0.5)
    stack.report(THROUGH_POSES, new, GoalStatus.STATUS_SUCCEEDED)
    stack.spin(0.5)
    assert not goal.is_cancel_requested
