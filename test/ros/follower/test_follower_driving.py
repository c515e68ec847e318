"""follower_node drives the planner's routes, over DDS."""

import math
from dataclasses import replace

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from follower_world import LIMITS, typed
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import SpeedLimit
from ros_harness import through_poses

from agv_turn_planner import Vehicle
from agv_turn_planner.control.kinematics import STOP, Velocity
from agv_turn_planner.simulation.simulated_base import Imperfections


def test_replanned_each_second_it_stops_on_the_pivot_and_turns_the_planned_way_round(world):
    world.put_at(20, 0, 0)
    world.navigate((21, 1, 90))
    world.assert_arrived(21, 1)
    _, x, y, yaws, speeds, rates = world.track.T
    assert yaws[-1] == pytest.approx(-1.5 * math.pi, abs=0.03)
    assert np.hypot(x - 21, y)[np.abs(rates) > 0.2].max() < 0.01
    assert np.abs(speeds[np.abs(rates) > 0.2]).max() == 0
    assert world.base.time == pytest.approx(2 * math.sqrt(8) + 1.5 * math.pi + 1, abs=0.4)
    world.assert_no_jolt()

    world.idle(1)  # the result may have overtaken the last command
    count = len(world.commands)
    world.idle(5)
    assert len(world.commands) == count, 'at rest with no goal, it publishes nothing'


def test_a_lap_is_driven_whole_and_the_feedback_counts_it_down(world):
    world.put_at(0, 0, 0)
    world.follow(world.ask(through_poses([(1, 1), (0, 0)])).result.path)
    world.assert_arrived(0, 0)
    for corner in (1, 0), (1, 1), (0, 1):
        assert np.hypot(*(world.track[:, 1:3] - corner).T).min() < 0.01
    fields = [getattr(each, 'tracking_feedback', each) for each in world.feedback]
    distances = [each.distance_to_goal for each in fields]
    assert (distances[0], distances[-1]) == pytest.approx((4, 0), abs=0.02)
    assert np.diff(distances).max() < 0.01
    assert max(each.speed for each in fields) == pytest.approx(math.sqrt(0.5), abs=0.06)


def test_a_path_that_a_tree_has_cut_short_keeps_the_limit_of_its_lane(world):
    world.put_at(30, 0, 0)
    path = world.route((34, 0))
    path.poses = path.poses[:71]
    world.follow(path)
    world.assert_arrived(33.5, 0)
    _, x, _, _, speeds, _ = world.track.T
    assert speeds.max() > 1
    assert speeds[x > 33].max() == pytest.approx(0.3, rel=0.02)


def test_it_follows_a_curve(world):
    world.put_at(50, 0, 0)
    world.navigate((52, 2))
    world.assert_arrived(52, 2, within=0.04)
    assert np.hypot(*(world.track[:, 1:3] - (50, 2)).T) == pytest.approx(2, abs=0.05)


def test_it_backs_up_where_the_route_does_but_only_if_it_can(world):
    world.put_at(40, 0, math.pi)
    path = world.route((41, 0))
    world.follow(path)
    world.assert_ended('ABORTED', 'INVALID_PATH', 'backs up from (40, 0)', 'max_reverse_speed')
    assert world.commands == []

    assert world.set(max_reverse_speed=0.5).successful
    world.follow(path)
    assert not world.set(max_reverse_speed=0.0).successful, 'not while it drives'
    world.assert_arrived(41, 0)
    assert world.set(max_reverse_speed=0.0).successful
    assert world.track[:, 4].min() == pytest.approx(-0.5)


def test_typed_points_are_driven_line_by_line(world):
    points = [(0, 0), (1, 0), (2, 0), (2, 1), (1, 1)]
    world.put_at(0, 0, 0)
    world.follow(typed(*points))
    world.assert_arrived(1, 1)
    for point in points:
        assert np.hypot(*(world.track[:, 1:3] - point).T).min() < 0.02


def test_another_planners_dense_path_gets_a_pivot_at_its_corner(world):
    steps = np.linspace(0, 0.5, 11).tolist()
    world.put_at(0, 0, 0)
    world.follow(typed(*((x, 0) for x in steps), *((0.5, y) for y in steps[1:])))
    world.run(until=lambda: world.base.pose.yaw > 1)
    assert (*world.base.pose[:2], world.base.velocity.speed) == pytest.approx((0.5, 0, 0), abs=0.01)
    world.run(until=lambda: world.base.pose.y > 0.1)
    assert world.base.pose.x == pytest.approx(0.5, abs=0.01)
    world.assert_no_jolt()


def test_it_drives_up_to_a_goal_that_the_planner_counts_as_reached(world):
    world.put_at(13.92, 0, 0)
    path = world.route((14, 0))
    assert {each.pose.position.x for each in path.poses} == {14}
    world.follow(path)
    world.assert_arrived(14, 0, within=0.005)


def test_the_tolerance_decides_whether_a_miss_that_cannot_be_mended_is_a_success(world):
    world.put_at(-29, 0.08, 0)  # beside a vertex where it may not turn
    path = world.route((-29, 0, 0))
    world.follow(path)
    world.run(2.0)
    world.assert_ended('ABORTED', 'FAILED_TO_MAKE_PROGRESS', '0.080 m', 'xy_goal_tolerance')
    assert world.set(xy_goal_tolerance=0.1).successful
    world.follow(path)
    world.assert_arrived(-29, 0, within=0.1)
    assert world.set(xy_goal_tolerance=0.05).successful


def test_a_jump_of_the_localisation_is_steered_out_smoothly(world):
    world.at_top_speed()
    world.base.pose = world.base.pose._replace(y=0.1)
    world.navigate((14, 0))
    world.assert_arrived(14, 0)
    world.assert_no_jolt()
    _, x, y, _, speeds, _ = world.track.T
    assert y.min() > -0.015
    assert np.abs(y[x > 8]).max() < 0.015
    assert speeds[(x > 4) & (x < 11)].min() > 1.45


def test_a_new_goal_in_mid_pivot_replaces_the_old_one_with_no_jolt(world):
    world.put_at(1, 0, 0)
    first = world.follow(world.route((1, 1)))
    world.run(until=lambda: world.base.pose.yaw > 0.7)
    world.follow(world.route((1, 0.5)))
    assert first.result().status == GoalStatus.STATUS_ABORTED
    world.assert_arrived(1, 0.5)
    world.assert_no_jolt()
    assert world.track[:, 5].min() > -0.05


def test_held_for_five_seconds_it_says_so_and_carries_on_without_hurrying(world):
    world.at_top_speed()
    world.intervene = lambda _: STOP
    world.run(5.0)
    assert 'slowed or held' in world.health('following').message
    assert world.commands[-1].speed < 0.4
    world.intervene = lambda command: command
    world.assert_arrived(14, 0)
    world.assert_no_jolt()


def test_cancelled_at_top_speed_it_brakes_and_later_carries_on_with_the_same_path(world):
    path = world.at_top_speed()
    world.run(until=lambda: world.base.pose.x > 6.7)
    world.wait(world.handle.cancel_goal_async())
    world.run()
    world.assert_ended('CANCELED')
    assert world.base.is_at_rest
    assert world.base.pose.x == pytest.approx(9, abs=0.3)
    world.follow(path)
    world.assert_arrived(14, 0)
    world.assert_no_jolt()
    assert world.track[:, 4].min() == 0


@pytest.mark.parametrize('fault', ['zero', 'late', 'high'])
def test_a_wrong_twist_makes_it_neither_crawl_nor_stutter(world, fault):
    world.put_at(9, 0, 0)
    world.twist = {
        'zero': lambda: STOP,
        'late': lambda: Velocity(*world.track[max(0, len(world.track) - 5), 4:]),
        'high': lambda: Velocity(1.05 * world.base.velocity.speed, 0.0),
    }[fault]
    world.navigate((14, 0))
    world.assert_arrived(14, 0)
    assert world.base.time == pytest.approx(5 / 1.5 + 3, abs=0.3)
    changes = np.sign(np.diff([command.speed for command in world.commands]).round(6))
    assert np.count_nonzero(np.diff(changes[changes != 0])) == 1


def test_told_of_a_dead_band_it_starts_pivots_and_arrives(world):
    band = {'min_speed': 0.03, 'min_rotation_speed': 0.1}
    assert world.set(**band).successful
    world.put_at(0.5, 0, 0, flaws=Imperfections(**band))
    world.navigate((1, 0.5))
    world.assert_arrived(1, 0.5)
    assert world.set(**dict.fromkeys(band, 0.0)).successful
    assert world.base.time < 2 + 2.57 + 2 + 0.4
    assert min(command.speed for command in world.commands if command.speed) >= 0.03


@pytest.mark.parametrize(
    'limit', [SpeedLimit(speed_limit=0.3), SpeedLimit(percentage=True, speed_limit=20.0)]
)
def test_it_keeps_to_a_speed_limit_until_that_is_lifted(world, limit):
    limits = world.node.create_publisher(SpeedLimit, 'speed_limit', 1)
    world.until(limits.get_subscription_count)
    world.get_discovered()
    limits.publish(limit)
    world.put_at(12, 0, 0)
    world.follow(world.route((14, 0)))
    world.run(1.5)
    assert world.base.velocity.speed == pytest.approx(0.3)
    limits.publish(SpeedLimit())
    world.assert_arrived(14, 0)
    assert world.track[:, 4].max() > 0.7


@pytest.mark.parametrize(
    ('base', 'words'),
    [
        ({'real': replace(Vehicle(**LIMITS), max_acceleration=0.35)}, '70% of max_acceleration'),
        ({'flaws': Imperfections(command_delay=0.2)}, 'it responds after about 0.20 s'),
    ],
    ids=['weaker', 'slower'],
)
def test_on_a_worse_base_it_arrives_and_says_so(world, base, words):
    world.put_at(10, 0, 0, **base)
    world.navigate((14, 0))
    world.assert_arrived(14, 0, within=0.05)
    health = world.health('base')
    assert health.level == health.WARN
    assert words in health.message

    assert world.set(movement_time_allowance=world.get('movement_time_allowance') + 1.0).successful
    world.follow(typed((14, 0)))
    world.assert_arrived(14, 0, within=0.05)
    assert world.health('base').level == health.OK, 'new parameters are a fresh start'


def test_it_commands_at_controller_frequency(world):
    assert world.set(controller_frequency=10.0).successful
    world.put_at(13.5, 0, 0)
    world.follow(world.route((14, 0)))
    while not world.ended.done():
        assert world.base.time < 3
        world.idle(1)
        world.step()
    world.assert_arrived(14, 0)
    assert world.set(controller_frequency=20.0).successful
    assert [command.speed for command in world.commands[:3]] == pytest.approx([0.05, 0.1, 0.15])
    assert len(world.commands) == pytest.approx(10 * world.base.time, abs=2)


@pytest.mark.skipif(
    not hasattr(FollowPath.Feedback(), 'tracking_feedback'), reason='from Lyrical on'
)
def test_the_feedback_has_the_tracking_errors_with_nav2_s_signs(world):
    world.put_at(3, 0.08, 0.05)
    world.follow(typed((1, 0), (2, 0), (2.5, 0), (6, 0)))
    world.run(0.3)
    tracking = world.until(lambda: world.feedback)[0].tracking_feedback
    errors = tracking.position_tracking_error, tracking.heading_tracking_error
    assert errors == pytest.approx((0.08, -0.05), abs=0.005)
    assert (tracking.current_path_index, tracking.header.frame_id) == (2, 'map')
    assert tracking.robot_pose.pose.position.x == pytest.approx(3, abs=0.01)
    world.assert_arrived(6, 0)
