"""The world misbehaves: the node refuses a pose that it cannot trust, and recovers by itself."""

import math
import time

import pytest
import rclpy.time
from action_msgs.msg import GoalStatusArray
from bond.msg import Status
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry
from rclpy.clock import ROSClock
from rclpy.qos import qos_profile_sensor_data
from ros_harness import LATCHED, pose
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

from agv_turn_planner.ros.pose.message_age import MessageClock

GOAL = (10, 0, 0)


def fails_soon(planner, *words):
    """Ask until a request fails, which must be for want of a pose."""
    outcome = planner.until(lambda: not (outcome := planner.plan(GOAL)).succeeded and outcome)
    outcome.assert_failed('TF_ERROR', *words)


def starts_at(planner):
    return planner.plan(GOAL).rows[0]


def test_odometry_that_stops_goes_stale_unless_there_is_no_timeout(planner):
    planner.set(odom_timeout=0.2)
    planner.stand_at(2, 0, 0)
    planner.silence()
    fails_soon(planner, f'{planner.namespace}/odom', 'stale', 'odom_timeout')
    planner.set(odom_timeout=0)
    assert starts_at(planner) == (2, 0, 0)


def test_odometry_is_dated_by_its_stamp_or_else_by_its_arrival(planner):
    planner.stand_at(2, 0, 0, stamp=Time(sec=5))
    planner.plan(GOAL).assert_failed('TF_ERROR', 'use_sim_time')
    planner.stand_at(3, 0, 0, stamp=Time())
    assert starts_at(planner) == (3, 0, 0)
    planner.set(odom_timeout=0.2)
    planner.stand_at(4, 0, 0, stamp=Time(sec=2**31 - 1))
    planner.silence()
    fails_soon(planner, 'stale')


@pytest.mark.parametrize(
    ('fault', 'words'),
    [
        ((math.nan, 0, 0), 'not finite'),
        ((0, 0, math.nan), 'not finite'),
        ((0, 0, None), 'all zeros'),
        ((0, 0, 0, ''), 'empty frame_id'),
        ((0, 0, 0, 'adrift'), "'adrift' to frame 'map'"),
    ],
)
def test_unsound_odometry_is_not_replaced_by_an_earlier_pose(planner, fault, words):
    planner.stand_at(2, 0, 0)
    planner.stand_at(*fault)
    planner.plan(GOAL).assert_failed('TF_ERROR', words)
    planner.stand_at(3, 0, 0)
    assert starts_at(planner) == (3, 0, 0)


def test_a_best_effort_flood_of_odometry_leaves_its_last_pose_and_no_log(planner):
    flood = planner.node.create_publisher(Odometry, 'odom', qos_profile_sensor_data)
    planner.until(flood.get_subscription_count)
    planner.set(odom_timeout=0)
    message = Odometry()
    message.header.frame_id = 'map'
    for x in [math.nan, 1.0] * 1000:
        message.pose.pose = pose(x, 0, 0).pose
        flood.publish(message)
    assert planner.process.log == ''
    message.pose.pose = pose(6, 0, 0).pose
    planner.until(lambda: flood.publish(message) or planner.plan(GOAL).succeeded)
    planner.until(lambda: flood.publish(message) or starts_at(planner) == (6, 0, 0))
    planner.node.destroy_publisher(flood)


def test_a_transform_that_stops_or_holds_nan_is_not_used(planner):
    planner.stand_at(0, 0, 0, frame='odom')
    planner.transform('map', 'odom', math.nan, 0, 0)
    planner.plan(GOAL).assert_failed('TF_ERROR', "'map' -> 'odom'", 'not finite')
    planner.transform('map', 'odom', 2, 0, 0)
    assert starts_at(planner) == (2, 0, 0)
    planner.set(transform_timeout=0.2)
    planner.silence('odom')
    fails_soon(planner, "'map' -> 'odom'", 'transform_timeout')


@pytest.mark.parametrize(
    ('topic', 'qos', 'words'),
    [('tf', qos_profile_sensor_data, 'be reliable'), ('tf_static', 1, 'transient local')],
)
def test_a_sender_of_tf_that_cannot_be_heard_is_named(planner, topic, qos, words):
    sender = planner.node.create_publisher(TFMessage, topic, qos)
    planner.stand_at(0, 0, 0, frame='unheard')
    planner.until(lambda: 'QoS' in planner.process.log or not planner.plan(GOAL))
    planner.node.destroy_publisher(sender)
    assert words in planner.process.log


def test_a_frame_may_change_its_parent(planner):
    planner.stand_at(0, 0, 0, frame='odom')
    planner.transform('map', 'odom', 2, 0, 0)
    planner.transform('map', 'lift', 5, 0, 180, static=True)
    planner.transform('lift', 'odom', 1, 0, 180)
    assert starts_at(planner) == (4, 0, 0)


def test_a_loop_in_tf_is_refused_until_it_ends(planner):
    planner.set(transform_timeout=1)
    planner.stand_at(0, 0, 0, frame='odom')
    planner.transform('map', 'odom', 2, 0, 0)
    planner.transform('odom', 'map', 3, 0, 0)
    planner.plan(GOAL).assert_failed('TF_ERROR', 'loop')
    planner.silence('map')
    planner.until(lambda: planner.plan(GOAL).succeeded)
    assert starts_at(planner) == (2, 0, 0)


def test_diagnostics_tell_of_each_part(planner):
    reports = planner.listen(DiagnosticArray, '/diagnostics')
    prefix = f'{planner.namespace[1:]}/{planner.name}: '

    def report_where(condition):
        def latest():
            ours = [s for report in reports for s in report.status if s.name.startswith(prefix)]
            parts = {status.name.removeprefix(prefix): status for status in ours}
            return parts and condition(parts) and parts

        return planner.until(latest)

    planner.stand_at(0, 0, 0, frame='adrift')
    planner.set(closed_edges=['A->B'])
    planner.reload('not a roadmap')
    planner.plan((30, 0), start=(0, 0, 0))
    parts = report_where(lambda parts: 'NO_VALID_PATH' in parts['last result'].message)
    assert {name: status.level for name, status in parts.items()} == {
        'roadmap': DiagnosticStatus.WARN,
        'odometry': DiagnosticStatus.OK,
        'transform': DiagnosticStatus.ERROR,
        'closures': DiagnosticStatus.OK,
        'last result': DiagnosticStatus.WARN,
    }
    values = {pair.key: pair.value for status in parts.values() for pair in status.values}
    assert (values['vertices'], values['closed']) == ('6', 'A->B')
    assert 0 <= float(values['age (s)']) < 1
    assert 'adrift' in parts['transform'].message


def test_simulated_time_that_pauses_or_jumps_back(start_planner):
    planner = start_planner(use_sim_time=True)
    clock = planner.node.create_publisher(Clock, 'clock', 1)

    def set_time(seconds):
        def stamp():
            clock.publish(Clock(clock=Time(sec=seconds)))
            return planner.plan(GOAL, start=(9, 0, 0)).result.path.header.stamp

        planner.until(lambda: stamp() == Time(sec=seconds))

    set_time(100)
    planner.stand_at(2, 0, 0, stamp=Time(sec=100))
    planner.silence()
    beats = planner.listen(Status, 'bond')
    planner.until(lambda: len(beats) > 12)  # longer than odom_timeout, in real time
    assert starts_at(planner) == (2, 0, 0)

    set_time(50)
    set_time(100)
    planner.plan(GOAL).assert_failed('TF_ERROR', 'jumped back')
    planner.stand_at(3, 0, 0, stamp=Time(sec=100))
    assert starts_at(planner) == (3, 0, 0)
    set_time(102)
    planner.plan(GOAL).assert_failed('TF_ERROR', '2.0 s old')


def test_a_message_that_the_jump_back_overtook_is_from_before_it(monkeypatch):
    monkeypatch.setattr(time, 'monotonic', lambda: real_time)
    real_time, clock = 0.0, ROSClock()
    clock._set_ros_time_is_active(True)
    ages = MessageClock(clock)
    for seconds in (100, 50):
        clock.set_ros_time_override(rclpy.time.Time(seconds=seconds, clock_type=clock.clock_type))

    def staleness(stamp):
        return ages.staleness(ages.date(stamp, ages.now()), 1.0, 'odom_timeout')

    assert staleness(100) == 'is from before the clock jumped back'
    assert staleness(50) is staleness(51) is None  # AMCL stamps ahead
    real_time = 2.0
    assert staleness(100) is None  # so this is a sender with a clock of its own


def test_a_client_that_dies_in_mid_request_leaves_nothing_running(planner):
    planner.start_long_plan()
    planner.cancel_all()
    planner.set(planning_time_limit=0.3)
    planner.abandon_long_plan()
    planner.logged('TIMEOUT')
    statuses = planner.listen(GoalStatusArray, 'compute_path_through_poses/_action/status', LATCHED)
    planner.until(lambda: statuses and all(goal.status > 3 for goal in statuses[-1].status_list))
    assert planner.plan((3, 0, 0), start=(0, 0, 0)).succeeded
