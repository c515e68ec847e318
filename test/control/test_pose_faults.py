"""A pose that freezes or jumps, under a tree that plans each second and retries what fails."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from control_rig import HEAVY, NOISY, Rig
from sketches import corner, sketch

from agv_turn_planner.control.errors import (
    FollowingError,
    FrozenPoseError,
    PoseJumpError,
    TrackingError,
)
from agv_turn_planner.control.follower import State
from agv_turn_planner.control.kinematics import STOP, Pose
from agv_turn_planner.control.localisation import Fix

LONG_LANE = sketch('A>B', A=(0, 0), B=(16, 0))
BRAKING_DISTANCE = 1.5**2 / (2 * 0.5)


def under_a_tree(rig, goal, seconds):
    """Drive as our trees do, which wait 2 s after a failure and try again. Return the failures."""
    deadline, failures = rig.base.time + seconds, []
    while rig.base.time < deadline and not rig.follower.has_arrived:
        try:
            rig.navigate(rig.planner, goal, seconds=deadline - rig.base.time)
            failure = None if rig.follower.is_busy else rig.follower.error
        except FollowingError as refusal:
            failure = refusal
        if failure:
            failures.append(failure)
            rig.base.advance(2.0)
    return failures


def at_top_speed(**options):
    rig = Rig(LONG_LANE, **options)
    rig.navigate(rig.planner, 'B', seconds=4.0)
    assert rig.base.velocity.speed == pytest.approx(1.5, abs=0.02)
    return rig


def freeze(rig, gyro=False):
    """Repeat one pose with fresh stamps, and return a function that ends that."""
    sense, stuck = rig.sense, rig.sense()

    def frozen():
        now = sense()
        drift = 0.02 * math.sin(5 * now.stamp) * gyro
        return Fix(*(p._replace(yaw=p.yaw + drift) for p in stuck[:2]), now.stamp)

    rig.sense = frozen
    return lambda: setattr(rig, 'sense', sense)


def jump(rig, dx=0.0, dy=0.0, turn=0.0, in_odometry=False):
    """Make the pose wrong from now on. The AGV stays where it is."""
    sense, centre = rig.sense, complex(*rig.base.pose[:2])

    def jumped():
        fix = sense()
        point = centre + (complex(*fix.pose[:2]) - centre) * cmath.rect(1, turn)
        pose = Pose(point.real + dx, point.imag + dy, fix.pose.yaw + turn)
        return fix._replace(pose=pose, odometry=pose if in_odometry else fix.odometry)

    rig.sense = jumped
    return lambda: setattr(rig, 'sense', sense)


@pytest.mark.parametrize('gyro', [False, True])
def test_odometry_that_freezes_at_speed_stops_it_until_it_moves_again(gyro):
    rig = at_top_speed()
    before, thaw = rig.base.pose.x, freeze(rig, gyro)
    failures = under_a_tree(rig, 'B', 30.0)
    assert rig.base.pose.x - before < BRAKING_DISTANCE + 1
    assert len(failures) > 10
    rig.assert_no_jolt()
    assert {type(failure) for failure in failures} == {FrozenPoseError}
    thaw()
    assert under_a_tree(rig, 'B', 60.0) == []
    rig.assert_at(16, 0)


@pytest.mark.parametrize('yaw', [0.0, 2.0], ids=['driving', 'turning'])
def test_odometry_that_is_frozen_from_rest_never_lets_it_go_a_metre(yaw):
    rig = Rig(LONG_LANE, (0, 0, yaw), controller_frequency=5.0)
    freeze(rig)
    failures = under_a_tree(rig, 'B', 900.0)
    assert math.hypot(*rig.base.pose[:2]) + 0.5 * abs(rig.base.pose.yaw - yaw) < 1
    assert isinstance(failures[-1], FrozenPoseError)
    assert 'initialpose' in str(failures[-1])


def test_held_by_the_monitor_it_waits_for_as_long_as_it_takes():
    rig = at_top_speed(movement_time_allowance=60.0)
    rig.intervene = lambda _: STOP
    under_a_tree(rig, 'B', 30.0)
    assert rig.follower.localisation.blind.distance < 0.02
    rig.intervene = lambda command: command
    rig.run(1.0)
    assert rig.base.velocity.speed > 0.3
    assert under_a_tree(rig, 'B', 60.0) == []


@pytest.mark.parametrize('braking', [0.0, 0.5, 3.0], ids=['at rest', 'gently', 'hard'])
def test_held_for_a_minute_by_a_safety_scanner_it_goes_on_by_itself(braking):
    rig = at_top_speed(real=replace(HEAVY, max_deceleration=braking)) if braking else Rig(LONG_LANE)
    # The monitor passes each command, and the follower hears of that some periods later.
    command, on_their_way = rig.base.command, [rig.base.velocity] * 2
    rig.intervene = lambda sent: on_their_way.append(sent) or on_their_way.pop(0)
    rig.base.command = lambda _: command(STOP)
    under_a_tree(rig, 'B', 63.0)
    assert rig.follower.localisation.blind.distance < 0.8
    assert np.abs(np.diff(rig.commands[-400:], axis=0)[:, 0]).max() <= 0.5 * 0.05 + 1e-9
    held_at, rig.base.command, rig.intervene = rig.base.pose.x, command, lambda sent: sent
    under_a_tree(rig, 'B', 10.0)
    assert rig.base.pose.x > held_at + 1
    assert under_a_tree(rig, 'B', 60.0) == []
    rig.assert_at(16, 0)


def test_odometry_that_repeats_each_pose_for_a_while_is_no_fault():
    rig = Rig(corner())
    sense, fixes = rig.sense, []

    def slow():
        if not fixes or rig.base.time > fixes[-1].stamp + 0.175:
            fixes.append(sense())
        return fixes[-1]._replace(stamp=rig.base.time)

    rig.sense = slow
    assert under_a_tree(rig, 'C', 60.0) == []
    rig.assert_at(10, 10, within=0.05)


@pytest.mark.parametrize('in_odometry', [False, True])
@pytest.mark.parametrize('step', [{'dy': 1.5}, {'dx': 1.5}, {'dx': -0.6}, {'turn': 0.8}], ids=str)
def test_a_jump_stops_it_on_the_lane_and_stands_until_it_is_reset(step, in_odometry):
    rig = at_top_speed(flaws=None if in_odometry else NOISY)
    before, mend = rig.base.pose.x, jump(rig, **step, in_odometry=in_odometry)
    failures = under_a_tree(rig, 'B', 20.0)
    mend()
    failures += under_a_tree(rig, 'B', 5.0)
    assert {type(failure) for failure in failures} == {PoseJumpError}
    assert rig.base.pose.x - before < BRAKING_DISTANCE + 0.4
    assert abs(rig.base.pose.y) < 0.05
    rig.assert_no_jolt()
    rig.follower.localisation.reset()
    assert under_a_tree(rig, 'B', 60.0) == []
    rig.assert_at(16, 0, within=0.03)


def test_a_jump_that_a_filter_spreads_over_some_poses_is_a_jump():
    rig = at_top_speed()
    for _ in range(5):
        jump(rig, dx=0.3)
        rig.run(0.05)
    assert isinstance(rig.follower.error, PoseJumpError)


def test_with_no_limit_on_jumps_it_drives_on():
    rig = at_top_speed(max_pose_jump=0.0)
    jump(rig, dx=1.5)
    assert under_a_tree(rig, 'B', 60.0) == []
    rig.assert_at(14.5, 0)


@pytest.mark.parametrize('is_held', [False, True])
def test_setting_the_pose_at_rest_is_no_fault(is_held):
    rig = at_top_speed()
    if is_held:
        rig.intervene = lambda _: STOP
    else:
        rig.follower.brake()
    rig.run(5.0)
    jump(rig, dx=3.0)
    rig.run(0.2)
    rig.intervene = lambda command: command
    assert under_a_tree(rig, 'B', 60.0) == []
    rig.assert_at(13, 0)


def test_no_new_goal_wipes_out_a_fault_before_the_agv_is_at_rest():
    rig = at_top_speed(max_pose_jump=0.0)
    jump(rig, dy=1.5)
    rig.run(0.5)
    assert rig.follower.state is State.STOPPING
    rig.navigate(rig.planner, 'B', seconds=10.0)
    assert isinstance(rig.follower.error, TrackingError)
    rig.assert_stopped()


def test_after_a_halt_it_takes_no_goal_while_the_agv_still_rolls():
    rig = at_top_speed()
    rig.follower.halt(FollowingError('the pose is lost'))
    rig.base.command(STOP)
    rig.base.advance(1.0)
    with pytest.raises(FollowingError, match='lost'):
        rig.replan('B')
    rig.base.advance(1.5 / HEAVY.max_acceleration)
    rig.drive('B')
