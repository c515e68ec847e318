"""The real trip_watchdog, between a real follow_path server and a navigator's status topic."""

import sys
import time
from contextlib import closing, contextmanager
from uuid import uuid4

import pytest
from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from geometry_msgs.msg import Twist, TwistStamped
from nav2_msgs.action import FollowPath
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.qos import qos_profile_action_status_default
from ros_harness import Client, Process
from unique_identifier_msgs.msg import UUID

TO_POSE, THROUGH_POSES, PLANNER = 'navigate_to_pose', 'navigate_through_poses', 'compute_route'


class Stack:
    """Plays bt_navigator, the planner, and a controller that keeps its goals until cancelled."""

    def __init__(self, client, command_type):
        self.client, self.goals, self.commands = client, [], []
        node = client.node
        self._wheels = node.create_publisher(command_type, 'cmd_vel', 10)
        node.create_subscription(command_type, 'cmd_vel', self.commands.append, 10)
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
        client.until(lambda: self._wheels.get_subscription_count() == 2)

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

    def command(self, speed):
        message = self._wheels.msg_type()
        getattr(message, 'twist', message).linear.x = speed
        self._wheels.publish(message)
        self.client.until(lambda: self.commands and self.commands[-1] == message)

    @property
    def speed(self):
        """What a base that keeps its last command drives at."""
        return getattr(self.commands[-1], 'twist', self.commands[-1]).linear.x

    def spin(self, seconds):
        end = time.monotonic() + seconds
        self.client.until(lambda: time.monotonic() > end)

    def close(self):
        self._driver.destroy()
        self._server.destroy()
        self.client.close()


@contextmanager
def watched(folder, namespace, command_type, *arguments):
    command = [sys.executable, '-m', 'agv_turn_planner.ros.watchdog.main', '--ros-args']
    stamped = f'enable_stamped_cmd_vel:={command_type is TwistStamped}'
    command += ['-r', f'__ns:={namespace}', '-p', stamped, '-p', 'warnings:=[a guard is off]']
    process = Process([*command, *arguments], folder / 'log')
    try:
        with closing(Stack(Client(namespace, 'trip_watchdog', process), command_type)) as stack:
            goal = stack.drive()

            def is_discovered():
                stack.report(TO_POSE, stack.start_trip(TO_POSE), GoalStatus.STATUS_ABORTED)
                stack.spin(0.3)
                return goal.is_cancel_requested

            stack.client.until(is_discovered)
            yield stack
        assert process.stop() == 0
        assert 'Traceback' not in process.log
    finally:
        process.end()


@pytest.fixture(scope='module')
def stack(ros, tmp_path_factory):
    with watched(tmp_path_factory.mktemp('watchdog'), '/watched', Twist) as stack:
        yield stack


def test_a_goal_does_not_outlive_the_request_to_cancel_its_trip(stack):
    trip, goal = stack.start_trip(THROUGH_POSES), stack.drive()
    stack.report(THROUGH_POSES, trip, GoalStatus.STATUS_CANCELING)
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


def test_the_launchs_warnings_are_said_again_once_for_each_trip(stack):
    def times_said():
        return stack.client.process.log.count('a guard is off')

    before, trip = times_said(), stack.start_trip(TO_POSE)
    stack.client.until(lambda: times_said() > before)
    goal = stack.drive()
    stack.report(TO_POSE, trip, GoalStatus.STATUS_EXECUTING)
    stack.report(TO_POSE, trip, GoalStatus.STATUS_CANCELED)
    stack.client.until(lambda: goal.is_cancel_requested)
    assert times_said() == before + 1


def test_a_base_is_stopped_when_its_commands_break_off_on_a_trip_or_while_it_brakes(stack):
    trip = stack.start_trip(TO_POSE)
    stack.command(1.5)
    assert stack.client.until(lambda: stack.speed == 0)
    stack.command(1.5)
    stack.spin(0.2)
    stack.report(TO_POSE, trip, GoalStatus.STATUS_CANCELED)
    assert stack.client.until(lambda: stack.speed == 0)
    assert stack.client.until(lambda: 'cmd_vel fell silent' in stack.client.process.log)


def test_someone_elses_single_command_between_trips_is_left_alone(stack):
    stack.report(TO_POSE, stack.start_trip(TO_POSE), GoalStatus.STATUS_SUCCEEDED)
    stack.spin(0.5)
    stack.command(0.3)
    stack.spin(0.8)
    assert stack.speed == 0.3
    stack.command(0.0)


def test_a_base_is_stopped_when_the_simulated_clock_stands_still(ros, tmp_path):
    with watched(tmp_path, '/watched_with_no_clock', Twist, '-p', 'use_sim_time:=true') as stack:
        stack.start_trip(TO_POSE)
        stack.command(1.5)
        assert stack.client.until(lambda: stack.speed == 0)


def test_ctrl_c_on_a_trip_stops_the_base_also_one_that_takes_stamped_commands(ros, tmp_path):
    with watched(tmp_path, '/watched_to_the_end', TwistStamped) as stack:
        stack.start_trip(TO_POSE)
        stack.command(1.5)
        assert stack.client.process.stop() == 0
        stack.client.process = None  # or the client gives up, since it has ended
        assert stack.client.until(lambda: stack.speed == 0)
        assert stack.commands[-1].header.stamp.sec
