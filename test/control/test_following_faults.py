"""A base that is not as the follower was told, and the ways in which a drive ends early."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from control_rig import HEAVY, NOISY, Rig
from sketches import WEST, corner, sketch, square

from agv_turn_planner import Edge, SettingError, Vehicle
from agv_turn_planner.control.errors import InvalidPathError, NoProgressError, TrackingError
from agv_turn_planner.control.follower import Follower, State
from agv_turn_planner.control.kinematics import STOP, Velocity
from agv_turn_planner.control.settings import Following
from agv_turn_planner.simulation.simulated_base import Imperfections

LONG_LANE = sketch('A>B', A=(0, 0), B=(25, 0))


def at_top_speed(roadmap=LONG_LANE, goal='B', **options):
    rig = Rig(roadmap, **options)
    rig.replan(goal)
    rig.run(4.0)
    assert rig.base.velocity.speed > 1.3
    return rig


@pytest.mark.parametrize('flaws', [Imperfections(), NOISY])
def test_with_a_dead_band_it_neither_stalls_nor_hunts(flaws):
    band = {'min_speed': 0.03, 'min_rotation_speed': 0.1}
    rig = Rig(corner(), (0, 0, 0.3), flaws=replace(flaws, **band), **band)
    accuracy = rig.drive('C', WEST)
    assert accuracy.time == pytest.approx(rig.routes[0][1].travel_time, rel=0.04)
    assert max(accuracy.stop_miss, accuracy.lane_miss) < 0.04
    speeds, rates = np.array(rig.commands).T
    assert speeds[speeds != 0].min() >= 0.03
    assert np.abs(rates[rates != 0]).min() >= 0.1
    senses = np.sign(rates[(speeds == 0) & (np.abs(rates) > 0.1)])
    assert np.count_nonzero(np.diff(senses)) == 1  # right at the start, and then left twice


def test_poses_that_are_late_and_rare_cost_nothing():
    rig = Rig(corner())
    observe, waiting = rig.follower.observe, []

    def late(fix):
        waiting.append(fix)
        observe(waiting[max(0, len(waiting) - 5) // 2 * 2])

    rig.follower.observe = late
    accuracy = rig.drive('C')
    assert accuracy.stop_miss < 0.01
    assert accuracy.time == pytest.approx(rig.routes[0][1].travel_time, rel=0.02)


def test_it_takes_over_an_agv_that_is_moving():
    rig = Rig(LONG_LANE)
    rig.base.command(Velocity(1.0, 0.0))
    rig.base.advance(4.0)
    rig.replan('B')
    rig.run(1.0)
    assert [command.speed for command in rig.commands[:2]] == pytest.approx([1.025, 1.05])


@pytest.mark.parametrize('share', [0.0, 0.5])
def test_when_it_is_held_or_slowed_it_carries_on_and_does_not_hurry(share):
    rig = at_top_speed(flaws=NOISY)
    rig.intervene = lambda command: Velocity(share * command.speed, share * command.rotation_speed)
    rig.run(5.0)
    assert rig.follower.model.is_held
    assert rig.commands[-1].speed < rig.base.velocity.speed + 0.4
    rig.intervene = lambda command: command
    rig.drive('B')
    assert max(command.speed for command in rig.commands) == 1.5
    assert len(rig.stops) == 1 + (share == 0)
    rig.assert_at(25, 0, within=0.03)
    rig.assert_no_jolt()
    assert rig.follower.model.complaints() == []


def test_held_for_too_long_it_gives_up_although_new_goals_keep_coming():
    rig = Rig(LONG_LANE, flaws=NOISY, movement_time_allowance=4.0)
    rig.intervene = lambda _: STOP
    rig.navigate(rig.planner, 'B', seconds=20.0)
    assert isinstance(rig.follower.error, NoProgressError)
    assert 4.0 < rig.base.time < 6.5
    rig.assert_stopped()


@pytest.mark.parametrize('gap', [2.0, 3.0, 4.0])
def test_an_obstacle_that_slows_it_gradually_teaches_it_nothing_about_the_base(gap):
    rig = Rig(corner(), flaws=NOISY)
    # As a collision monitor does, it keeps the AGV a second away from the obstacle.
    rig.intervene = lambda command: command._replace(
        speed=min(command.speed, max(0.0, gap - rig.base.pose.x))
    )
    rig.replan('C')
    rig.run(9.0)
    assert rig.follower.model.is_held
    assert (rig.follower.model.delay, rig.follower.model.strengths) == (0.1, (1, 1))


def test_on_a_base_far_slower_than_told_it_does_not_hunt_for_ever():
    rig = Rig(corner(), (6, 0, 0), flaws=replace(NOISY, command_delay=0.9))
    rig.navigate(rig.planner, 'B', 0.0, seconds=100.0)
    assert rig.follower.state is State.FAILED
    rig.assert_stopped()


def test_cancelled_on_a_curve_it_brakes_along_it_within_its_limits():
    arc = Edge('B', 'C', radius=3.0)
    rig = at_top_speed(sketch('A>B', arc, A=(0, 0), B=(4, 0), C=(7, 3)), 'C')
    rig.follower.brake()
    rig.run(3.3)
    rig.assert_stopped()
    rig.assert_no_jolt()
    assert (rig.follower.has_arrived, rig.follower.error) == (False, None)
    assert rig.base.pose.y > 0.3
    assert math.dist(rig.base.pose[:2], (4, 3)) == pytest.approx(3, abs=0.03)


def test_far_from_the_path_it_stops_and_gives_up():
    rig = at_top_speed()
    rig.base.pose = rig.base.pose._replace(y=0.6)
    rig.run(3.5)
    assert isinstance(rig.follower.error, TrackingError)
    rig.assert_stopped()


@pytest.mark.parametrize('jump', [0.1, 0.4])
def test_a_jump_of_the_localisation_is_steered_out_smoothly(jump):
    rig = at_top_speed()
    rig.base.pose = rig.base.pose._replace(y=jump)
    rig.finish()
    times, _, y, _, speeds, rates = rig.track.T
    assert y.min() > -0.15 * jump
    assert np.abs(y[times > 9]).max() < 0.005
    assert np.abs(rates).max() < 2.5 * jump
    slowest = speeds[(times > 4) & (times < 12)].min()
    assert slowest > 1.45 if jump == 0.1 else 0.7 < slowest < 1.2
    rig.assert_no_jolt()


@pytest.mark.parametrize(
    ('options', 'words'),
    [
        (
            {'real': replace(HEAVY, max_acceleration=0.35, max_rotation_acceleration=0.7)},
            [r'70% of max_acceleration, (65|70)% of max_rotation_acceleration$'],
        ),
        ({'flaws': replace(NOISY, command_delay=0.2)}, ['after about 0.20 s']),
    ],
    ids=['weaker', 'slower'],
)
def test_on_a_worse_base_it_stays_stable_and_says_what_is_wrong(options, words):
    rig = Rig(square('A>B B>C C>D'), **{'flaws': NOISY, **options})
    accuracy = rig.drive('D')
    assert len(rig.stops) == 3
    assert max(accuracy.stop_miss, accuracy.lane_miss) < 0.06
    complaints = rig.follower.model.complaints()
    assert len(complaints) == len(words)
    assert all(map(re.search, words, complaints))


LIVELY = Vehicle(2.0, 2.0, max_acceleration=1.5, max_rotation_acceleration=3.0)


@pytest.mark.parametrize('gain', [0.95, 1.05])
def test_wheels_of_the_wrong_size_do_not_move_its_stops(gain):
    rig = Rig(square('A>B B>C C>D'), flaws=NOISY, real=LIVELY)
    rig.intervene = lambda command: Velocity(gain * command.speed, gain * command.rotation_speed)
    assert rig.drive('D').stop_miss < 0.03
    assert len(rig.stops) == 3


def test_a_drive_that_eases_into_each_speed_is_taken_for_a_slower_one():
    rig, eased = Rig(square('A>B B>C C>D'), flaws=NOISY, real=LIVELY), np.zeros(2)

    def lagging(command):  # with a time constant of 0.15 s
        eased[:] += 0.28 * (command - eased)
        return Velocity(*(eased * (np.abs(eased) > 0.002)).tolist())

    rig.intervene = lagging
    rig.navigate(rig.planner, 'D')
    assert rig.follower.has_arrived
    assert rig.stops[:2] == pytest.approx(np.array([(10, 0), (10, 10)]), abs=0.04)
    rig.assert_at(0, 10, within=0.04)
    assert 'slower than told' in rig.follower.model.complaints()[-1]


def test_a_wait_before_the_first_command_does_not_slow_the_trip():
    rig = Rig(corner())
    rig.replan('C')
    rig.base.advance(0.2)
    rig.run(1.0)
    assert rig.commands[0].speed == pytest.approx(0.5 * 0.05)
    assert rig.follower.pause == 0


@pytest.mark.parametrize('pause', [0.06, 0.3])
def test_on_a_computer_that_stalls_at_each_goal_it_brakes_earlier(pause):
    rig = Rig(corner(), flaws=NOISY)
    follow = rig.follow

    def slow_to_follow(course):
        rig.base.advance(pause)
        follow(course)

    rig.follow = slow_to_follow
    accuracy = rig.drive('C')
    assert max(accuracy.stop_miss, accuracy.lane_miss) < 0.04
    assert accuracy.time < (1.03 + pause / 2) * rig.routes[0][1].travel_time
    assert rig.follower.pause == pytest.approx(pause, rel=0.15)


def test_one_stall_does_not_slow_the_rest_of_the_trip():
    rig = at_top_speed(corner(), 'C')
    rig.base.advance(0.25)
    assert rig.drive('C').time == pytest.approx(rig.routes[0][1].travel_time, rel=0.015)


def test_a_limit_from_outside_is_braked_for():
    rig = at_top_speed()
    rig.follower.speed_limit = 0.4
    rig.run(3.0)
    assert rig.base.velocity.speed == pytest.approx(0.4)
    rig.assert_no_jolt()


def test_a_path_that_is_far_away_is_refused_and_the_old_one_goes_on():
    rig = at_top_speed()
    with pytest.raises(InvalidPathError, match=r'3\.00 m from the path'):
        rig.send_points([(0, 3, 0), (20, 3, 0)])
    rig.finish()


def test_it_will_not_drive_without_both_acceleration_limits():
    with pytest.raises(SettingError, match='without max_rotation_acceleration;'):
        Follower(Vehicle(max_acceleration=0.5))
    with pytest.raises(SettingError, match='min_speed is above max_speed'):
        Follower(HEAVY, Following(min_speed=2.0))
