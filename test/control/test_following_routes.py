"""Our planner's routes, driven on a simulated base."""

import math
from dataclasses import replace

import numpy as np
import pytest
from control_rig import HEAVY, NOISY, REVERSING, Rig
from sketches import EAST, NORTH, SOUTH, WEST, corner, sketch, square

from agv_turn_planner import Drive, Edge, Pivot
from agv_turn_planner.control.errors import NoProgressError

SLOW_LANE = sketch('A>B C>D', Edge('B', 'C', 0.3), A=(0, 0), B=(6, 0), C=(7, 0), D=(12, 0))


def curved(**shape):
    return sketch('A>B C>D', Edge('B', 'C', **shape), A=(0, 0), B=(6, 0), C=(7.5, 1.5), D=(7.5, 7))


@pytest.mark.parametrize(('flaws', 'miss', 'late'), [(None, 0.005, 0.02), (NOISY, 0.03, 0.04)])
def test_it_stops_on_a_pivot_and_arrives_on_time(flaws, miss, late):
    rig = Rig(corner(), flaws=flaws)
    accuracy = rig.drive('C', WEST)
    assert rig.stops == pytest.approx(np.array([(10, 0), (10, 10)]), abs=miss)
    assert accuracy.lane_miss < miss
    assert accuracy.time == pytest.approx(rig.routes[0][1].travel_time, rel=late)
    rig.assert_at(10, 10, WEST, within=miss)
    rig.assert_no_jolt()
    assert rig.follower.model.complaints() == []


@pytest.mark.parametrize(
    ('at', 'goal', 'goal_yaw'),
    [((0, 0, EAST), 'C', None), ((10, 0, EAST), 'C', None), ((0, 0, EAST), 'B', NORTH)],
    ids=['on the way', 'at the start', 'at the goal'],
)
def test_a_pivot_goes_the_long_way_round_where_the_route_does(at, goal, goal_yaw):
    rig = Rig(corner(pivot=Pivot.CW), at, flaws=NOISY)
    rig.drive(goal, goal_yaw)
    assert rig.base.pose.yaw == pytest.approx(-1.5 * math.pi, abs=0.05)
    assert rig.track[:, 3].max() < 0.1


def test_it_brakes_before_a_slow_lane_and_speeds_up_only_after_it():
    for start in np.arange(0.0, 0.3, 0.05):  # so that a replan comes just before the lane's end
        rig = Rig(SLOW_LANE, (start, 0, 0))
        rig.drive('D')
        _, x, _, _, speeds, _ = rig.track.T
        assert speeds[(x > 6) & (x < 7)] == pytest.approx(0.3, rel=0.02)
        assert speeds.max() == pytest.approx(1.5)


@pytest.mark.parametrize('shape', [{'radius': 1.5}, {'curve': ((7.5, 0.0),)}])
def test_it_follows_a_curve_without_stopping(shape):
    rig = Rig(curved(**shape), flaws=NOISY)
    accuracy = rig.drive('D')
    assert len(rig.stops) == 1
    assert 0 < accuracy.curve_miss < 0.1
    assert accuracy.time == pytest.approx(rig.routes[0][1].travel_time, rel=0.05)
    rig.assert_no_jolt()


def test_it_drives_through_a_small_bend():
    rig = Rig(sketch('A>B B>C', A=(0, 0), B=(8, 0), C=(16, 0.75)))
    assert rig.drive('C').lane_miss < 0.03
    assert len(rig.stops) == 1


def test_it_backs_out_of_a_bay():
    out = Edge('bay', 'A', drive=Drive.BACKWARD)
    rig = Rig(sketch('A>B', out, bay=(0, -3), A=(0, 0), B=(5, 0)), (0, -3, SOUTH), REVERSING)
    assert rig.drive('B').lane_miss < 0.01
    assert rig.track[:, 4].min() == pytest.approx(-0.5)
    assert rig.stops == pytest.approx(np.array([(0, 0), (5, 0)]), abs=0.01)


@pytest.mark.parametrize(
    ('roadmap', 'via', 'goal', 'stops'),
    [
        (square('A>B B>C C>D D>A'), 'C', 'A', [(10, 0), (10, 10), (0, 10), (0, 0)]),
        (corner('A-B'), 'B', 'A', [(10, 0), (0, 0)]),
        (
            sketch('A>B B>C C>D D>E', A=(0, 0), B=(4, 0), C=(4, 2), D=(2, 2), E=(2, -2)),
            'C',
            'E',
            [(4, 0), (4, 2), (2, 2), (2, -2)],
        ),
    ],
    ids=['a lap', 'a dead end and back', 'a route that crosses itself'],
)
def test_nothing_is_skipped_even_if_the_path_is_sent_again_and_again(roadmap, via, goal, stops):
    rig = Rig(roadmap, flaws=NOISY)
    route = rig.plan('A', goal, [via], start_yaw=EAST)
    while not rig.follower.has_arrived:
        rig.send(route)
        rig.run(1.0)
        assert rig.base.time < 1.05 * route.travel_time
    assert rig.stops == pytest.approx(np.array(stops), abs=0.03)
    rig.assert_no_jolt()


def test_an_agv_that_faces_as_at_the_end_of_a_round_trip_still_drives_it():
    rig = Rig(corner('A-B'), (0, 0, WEST))
    rig.send(rig.plan('A', 'A', ['B'], start_yaw=WEST))
    rig.finish()
    assert rig.nearest_to(10, 0) < 0.01


@pytest.mark.parametrize(('at', 'length'), [((8, 0, EAST), 12), ((8, 0, WEST), 8)])
def test_a_path_that_is_partly_driven_is_taken_up_where_the_agv_is(at, length):
    rig = Rig(corner('A-B'), at)
    rig.send(rig.plan('A', 'A', ['B'], start_yaw=EAST))
    rig.finish()
    assert np.abs(np.diff(rig.track[:, 1])).sum() == pytest.approx(length, abs=0.05)


def test_after_a_wait_the_same_path_is_carried_on():
    rig = Rig(corner())
    route = rig.plan('A', 'C')
    rig.send(route)
    rig.run_until(lambda: rig.base.pose.x > 5.7)
    rig.follower.brake()
    rig.run(10.0)
    assert rig.base.pose.x == pytest.approx(8, abs=0.2)
    rig.send(route)
    assert rig.finish().lane_miss < 0.01
    assert rig.track[:, 4].min() == 0


@pytest.mark.parametrize(
    ('poses', 'start', 'end'), [(slice(136), 0, 6.75), (slice(125, None), 6.25, 12)]
)
def test_a_path_that_is_cut_short_keeps_its_limits(poses, start, end):
    rig = Rig(SLOW_LANE, (start, 0, 0))
    rig.send(rig.plan('A', 'D'), poses)
    assert rig.finish().overspeed < 0.01
    assert rig.track[:, 4].max() > 1
    rig.assert_at(end, 0)


@pytest.mark.parametrize('turned', [0.05, 0.8, 1.52])
def test_a_new_goal_in_mid_pivot_changes_nothing(turned):
    tracks = []
    for replans in False, True:
        rig = Rig(corner())
        rig.replan('C')
        rig.run_until(lambda rig=rig: rig.base.pose.yaw > turned)
        if replans:
            rig.replan('C')
        rig.finish()
        tracks.append(rig.track)
    assert tracks[0] == pytest.approx(tracks[1], abs=1e-6)


def test_half_a_turn_that_has_begun_is_not_reversed():
    rig = Rig(corner(), (0, 0, WEST - 0.001))
    rig.replan('B')
    late = rig.plan('A', 'B', start_yaw=WEST + 0.001)
    rig.run(0.3)
    rig.send(late)
    rig.finish()
    assert rig.base.pose.yaw == pytest.approx(0, abs=0.01)


def test_a_new_goal_elsewhere_at_top_speed_comes_with_no_jolt():
    rig = Rig(square())
    rig.replan('C')
    rig.run(4.0)
    rig.drive('A')
    rig.assert_no_jolt()
    rig.assert_at(0, 0)


@pytest.mark.parametrize('goal', ['B', 'C'])
@pytest.mark.parametrize('is_moving', [True, False])
def test_it_drives_up_to_a_stop_that_the_planner_counts_as_reached(goal, is_moving):
    rig = Rig(corner(), (0 if is_moving else 9.92, 0, 0))
    if is_moving:
        rig.replan(goal)
        rig.run_until(lambda: rig.base.pose.x > 9.905)
    rig.replan(goal)
    assert rig.routes[-1][1].waypoints[0].vertex == 'B'
    rig.finish()
    assert rig.stops[0] == pytest.approx((10, 0), abs=0.01)


def test_an_agv_that_is_past_a_vertex_turns_off_there():
    roadmap = sketch('A>B B>C B>D', A=(0, 0), B=(10, 0), C=(10, 10), D=(20, 0))
    rig = Rig(roadmap, (10.4, 0, EAST))
    rig.drive('C')
    rig.assert_at(10, 10, NORTH)
    assert rig.track[:, 1].min() > 9.95


@pytest.mark.parametrize('vehicle', [HEAVY, REVERSING])
def test_it_goes_back_to_a_goal_that_it_overshot(vehicle):
    rig = Rig(sketch('A-B B-C', A=(0, 0), B=(10, 0), C=(20, 0)), (10.3, 0, EAST), vehicle)
    rig.drive('B', EAST)
    rig.assert_at(10, 0, EAST)
    assert (np.ptp(rig.track[:, 3]) < 0.01) == (vehicle is REVERSING)


def test_it_does_not_turn_round_for_a_miss_within_the_tolerance():
    rig = Rig(corner(), (10.048, 0, EAST))
    rig.drive('B', EAST)
    assert rig.base.pose == (10.048, 0, EAST)


def test_it_has_braked_for_a_slow_lane_at_the_end_of_a_curve():
    lanes = Edge('B', 'C', radius=2.0), Edge('C', 'D', 0.5)
    roadmap = sketch('A>B', *lanes, A=(0, 0), B=(8, 0), C=(10, 2), D=(10, 4))
    rig = Rig(roadmap, flaws=replace(NOISY, command_delay=0.125))
    assert rig.drive('D').overspeed < 0.02


def test_a_miss_beside_the_goal_is_corrected_only_where_the_agv_may_pivot():
    rig = Rig(corner(), (10, 0.08, EAST))
    rig.drive('B', EAST)
    rig.assert_at(10, 0, EAST)

    rig = Rig(corner(pivot=Pivot.NONE), (10, 0.08, EAST))
    rig.replan('B', goal_yaw=EAST)
    rig.run(5.0)
    assert isinstance(rig.follower.error, NoProgressError)
    assert '0.080 m from the goal' in str(rig.follower.error)
    assert rig.base.pose == (10, 0.08, EAST)


@pytest.mark.parametrize(
    'changes',
    [
        {'max_speed': 0.3, 'max_acceleration': 0.1, 'max_rotation_acceleration': 0.2},
        {'max_speed': 3.0, 'max_acceleration': 2.5, 'max_rotation_acceleration': 4.0},
        {'max_deceleration': 0.25, 'max_rotation_speed': 0.4},
    ],
)
@pytest.mark.parametrize(('frequency', 'delay'), [(10, 0.3), (50, 0.0)])
def test_it_needs_no_tuning_for_another_vehicle(changes, frequency, delay):
    flaws = replace(NOISY, command_delay=delay)
    vehicle, told = replace(HEAVY, **changes), {'controller_frequency': frequency}
    rig = Rig(curved(radius=1.5), (0, 0, NORTH), vehicle, flaws, command_delay=delay, **told)
    rig.send(rig.plan('A', 'D', start_yaw=NORTH, goal_yaw=EAST))
    accuracy = rig.finish()
    assert max(accuracy.lane_miss, accuracy.curve_miss) < 0.12
    assert accuracy.time < 1.2 * rig.routes[0][1].travel_time
