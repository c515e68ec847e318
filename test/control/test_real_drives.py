"""Drives with an S-curve or a ramp on each wheel, sharp bends, and frames that are a little off."""

from dataclasses import replace

import numpy as np
import pytest
from control_rig import HEAVY, Rig
from sketches import WEST, corner, sketch

from agv_turn_planner import Edge
from agv_turn_planner.control.errors import OffAxleError
from agv_turn_planner.control.localisation import Fix

PERIOD = 0.05  # s
BEND = sketch('A>B C>E', Edge('B', 'C', radius=1.5), A=(0, 0), B=(4, 0), C=(5.5, 1.5), E=(5.5, 5))
S_BEND = sketch(
    'A>B D>E',
    Edge('B', 'C', radius=1.3),
    Edge('C', 'D', radius=-1.3),
    A=(0, 0),
    B=(4, 0),
    C=(5.3, 1.3),
    D=(6.6, 2.6),
    E=(10, 2.6),
)
SHORT = sketch('A>B B>C', A=(0, 0), B=(5, 0), C=(5, 2))


@pytest.mark.parametrize('ramp_time', [0.3, 0.8])
def test_its_commands_keep_to_the_jerk_of_an_s_curve_and_stop_on_the_point(ramp_time):
    rig = Rig(SHORT, vehicle=replace(HEAVY, ramp_time=ramp_time))
    accuracy = rig.drive('C', WEST)
    assert accuracy.stop_miss < 0.01
    assert accuracy.time == pytest.approx(rig.routes[0][1].travel_time, rel=0.05)
    rig.assert_at(5, 2, WEST)
    rig.assert_no_jolt()
    jerks = np.abs(np.diff([(0, 0), *rig.commands], 2, axis=0)).max(axis=0) / PERIOD**2
    assert (jerks < 1.05 * np.array([0.5, 1.0]) / ramp_time).all()
    assert rig.follower.model.complaints() == []


def test_a_small_turn_is_gentle():
    rig = Rig(corner(), vehicle=replace(HEAVY, ramp_time=0.5))
    rig.drive('A', 0.1)
    rig.assert_at(0, 0, 0.1)
    assert 0 < np.abs(np.diff(rig.track[:, 5])).max() / (PERIOD / 2) < 0.4


def test_an_s_curve_has_slowed_it_before_a_slow_lane():
    lanes = sketch('A>B C>D', Edge('B', 'C', 0.3), A=(0, 0), B=(3, 0), C=(3.5, 0), D=(5, 0))
    assert Rig(lanes, vehicle=replace(HEAVY, ramp_time=0.5)).drive('D').overspeed < 0.03


@pytest.mark.parametrize('ramp_time', [0.0, 0.3])
def test_no_wheel_is_asked_for_more_than_the_vehicle_has(ramp_time):
    shared = replace(HEAVY, wheel_separation=0.6, curve_tolerance=0.05, ramp_time=ramp_time)
    rig = Rig(BEND, vehicle=shared)
    accuracy = rig.drive('E', WEST)
    assert accuracy.stop_miss < 0.02
    assert accuracy.curve_miss < 0.07
    wheels = np.array(rig.commands) @ [[1, 1], [-0.3, 0.3]]
    assert np.abs(wheels).max() < 1.5 + 1e-6
    assert np.abs(np.diff(wheels, axis=0)).max() < 0.5 * PERIOD + 1e-6


@pytest.mark.parametrize(('roadmap', 'turning'), [(S_BEND, 1.0), (BEND, 0.25)])
def test_it_slows_for_a_bend_that_the_plan_takes_at_speed(roadmap, turning):
    rig = Rig(roadmap, vehicle=replace(HEAVY, max_rotation_acceleration=turning))
    accuracy = rig.drive('E')
    assert max(accuracy.curve_miss, accuracy.lane_miss) < 0.07
    assert len(rig.stops) == 1


def test_a_localisation_whose_heading_is_off_does_not_hold_it_beside_its_lane():
    rig = Rig(sketch('A>B', A=(0, 0), B=(20, 0)))
    base = rig.base
    rig.sense = lambda: Fix(base.pose.moved(0.0, 0.035), base.odometry_pose, base.time)
    rig.drive('B')
    _, x, y, *_ = rig.track.T
    assert np.abs(y[(x > 12) & (x < 17)]).max() < 0.015


@pytest.mark.parametrize(('ahead', 'words'), [(0.3, '0.30 m ahead of'), (-0.12, '0.12 m behind')])
def test_a_frame_off_the_axle_stops_it_at_its_first_pivot_for_good(ahead, words):
    rig = Rig(SHORT, (-ahead, 0, 0))
    base = rig.base
    rig.sense = lambda: Fix(*[base.pose.moved(ahead, 0.0)] * 2, base.time)
    rig.navigate(rig.planner, 'C')
    rig.assert_stopped()
    assert f'robot_base_frame is {words} the axle' in str(rig.follower.error)
    assert base.pose[:2] == pytest.approx((5 - ahead, 0), abs=0.01)
    with pytest.raises(OffAxleError):
        rig.navigate(rig.planner, 'C')
