"""The pose goes wrong while the planner answers each second. test/control has the figures."""

import math
from unittest.mock import patch

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from agv_turn_planner.control.kinematics import STOP

GOAL = (14, 0)


def assert_refused(world, code, words):
    count = len(world.commands)
    world.navigate(GOAL, seconds=1)
    world.assert_ended('ABORTED', code, words)
    assert len(world.commands) == count


@pytest.mark.parametrize('way', ['reset', 'initialpose'])
def test_after_a_jump_it_refuses_every_goal_until_someone_has_looked(world, way):
    world.at_top_speed()
    world.correction = lambda x, y, yaw: (x, y + 1.5, yaw)
    world.navigate(GOAL, seconds=5)
    world.assert_ended('ABORTED', 'NO_VALID_CONTROL', 'max_pose_jump')
    assert abs(world.base.pose.y) < 0.01
    world.assert_no_jolt()

    world.correction = lambda *map_to_odom: map_to_odom
    world.idle(2)
    assert_refused(world, 'NO_VALID_CONTROL', '~/reset')
    if way == 'reset':
        assert world.change_state('deactivate') and world.change_state('activate')
        assert_refused(world, 'NO_VALID_CONTROL', '~/reset')
        assert world.health('following').level == DiagnosticStatus.ERROR
        assert 'jumped by 1.50 m' in world.call(Trigger, '~/reset').message
    else:
        clicks = world.node.create_publisher(PoseWithCovarianceStamped, 'initialpose', 1)
        world.until(
            lambda: clicks.publish(PoseWithCovarianceStamped()) or 'cleared' in world.process.log
        )
        world.node.destroy_publisher(clicks)
    world.navigate(GOAL, seconds=1)
    assert world.commands[-1].speed > 0.4


def test_odometry_that_freezes_stops_it_until_it_moves_again(world):
    world.at_top_speed()
    stuck = world.base.pose
    world.odometry, world.correction = lambda: stuck, lambda *_: (0, 0, 0)
    world.navigate(GOAL, seconds=8)
    world.assert_ended('ABORTED', 'TF_ERROR', 'odometry has stood still')
    world.idle(70)
    assert world.base.is_at_rest
    assert world.base.pose.x - stuck.x < 2.25 + 1
    assert_refused(world, 'TF_ERROR', 'odometry has stood still')
    world.odometry = lambda: world.base.odometry_pose
    world.idle(2)
    world.navigate(GOAL, seconds=1)
    assert world.commands[-1].speed > 0.4


def test_poses_that_overtake_a_stalled_clock_are_no_jump(world):
    world.at_top_speed()
    with patch.object(world._clock, 'publish'):
        world.idle(24)
    clock = Time(nanoseconds=(world.steps - 23) * 50_000_000).to_msg()
    world.state()
    count = len(world.commands)
    world._clock.publish(Clock(clock=clock))
    world.until(lambda: len(world.commands) > count)
    world.idle(2)
    assert world.call(Trigger, '~/reset').message == 'there was no fault'


def test_one_nan_from_localisation_changes_nothing(world):
    world.at_top_speed()
    count, sound = len(world.commands), world.correction
    world.correction = lambda *_: (math.nan, 0, 0)
    world.step()
    world.correction = sound
    world.navigate(GOAL, seconds=1)
    assert {command.speed for command in world.commands[count:]} == {1.5}


def test_commands_that_the_monitor_zeroes_do_not_count_as_driven(world):
    monitor = world.node.create_publisher(Twist, 'cmd_vel_out', 1)
    world.until(monitor.get_subscription_count)
    world.put_at(1, 0, 0)
    world.intervene = lambda _: monitor.publish(Twist()) or STOP
    world.navigate(GOAL, seconds=3)
    assert min(command.speed for command in world.commands[20:]) > 0.2
    world.intervene = lambda command: command
    world.node.destroy_publisher(monitor)
