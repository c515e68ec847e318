"""`ramp_time`, `wheel_separation`, `max_lateral_acceleration` and `curve_tolerance`, by hand."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from sketches import HEAVY, corner, sketch

from agv_turn_planner import Edge, Planner, Route, Vehicle

CAREFUL = Vehicle(1.5, 1.0, max_acceleration=0.5, max_rotation_acceleration=1, curve_tolerance=0.05)


def bend(radius, lanes=0):
    """Return 9 m east, a quarter circle as an arc or as so many straight lanes, and 9 m north."""
    angles = np.linspace(0, math.pi / 2, max(lanes, 1) + 1).tolist()
    on_it = {f'{a:.3f}': (9 + radius * math.sin(a), radius - radius * math.cos(a)) for a in angles}
    edges = [Edge(*pair, radius=0 if lanes else radius) for pair in pairwise(on_it)]
    return sketch('A>0.000 1.571>B', *edges, A=(0, 0), B=(9 + radius, 9 + radius), **on_it)


def trip(roadmap, vehicle, goal='B', **limits):
    return Planner(roadmap, replace(vehicle, **limits)).plan('A', goal, start_yaw=0.0)


def test_ramp_time_lengthens_each_run_and_each_pivot_by_half_at_each_end_at_rest():
    route = trip(corner(), HEAVY, 'C', ramp_time=0.4)
    assert route.travel_time == approx(20.57 + 3 * 0.4, abs=0.005)
    assert [run.time for run in route.runs] == approx([9.4, 9.4])
    assert route.trajectory()[[2, 12, 92], 1] == approx([0, 0.25, 10])
    rolling = Planner(corner(), route.vehicle).plan('A', 'B', start_yaw=0.0, start_speed=2.0)
    assert rolling.travel_time == approx(7.2)
    assert trip(corner(), Vehicle(2.0, ramp_time=0.4)).travel_time == approx(5.4)


def test_in_a_pivot_neither_wheel_is_asked_for_more_than_the_vehicle_can_do():
    wide = replace(HEAVY, max_speed=0.5, max_deceleration=0.25, wheel_separation=2.0)
    # Each wheel rolls pi metres, at 0.5 m/s and with 1 s of speeding up and 2 s of braking.
    assert wide.turn_time(math.pi) == approx(2 * math.pi + 0.5 + 1)
    rates = Planner(corner(), wide).plan('A', 'A', start_yaw=0, goal_yaw=math.pi).trajectory()[:, 5]
    assert (rates.max(), np.diff(rates).max(), np.diff(rates).min()) == approx((0.5, 0.05, -0.025))


@pytest.mark.parametrize(
    ('limits', 'speed'),
    [({}, 2), ({'wheel_separation': 0.8}, 2 / 1.1), ({'max_lateral_acceleration': 0.25}, 1)],
)
def test_a_curve_is_held_to_the_outer_wheel_and_the_lateral_limit(limits, speed):
    assert trip(bend(4), HEAVY, **limits).segments[2].speed_limit == approx(speed)


def test_it_slows_where_the_curvature_jumps_and_the_follower_is_told():
    route = trip(bend(1.5), CAREFUL, max_rotation_acceleration=0.25)
    cap = (24 * 0.25**2 * 0.05 * 1.5**3) ** 0.25
    assert [segment.exit_speed for segment in route.segments] == approx([0, cap, cap, 0])
    [drive] = Route.from_json(route.to_json()).drives
    assert [drive.limit_at(offset) for offset in (8.9, 8.999, 9.1)] == approx([1.5, cap, 1.5])


def test_an_s_bend_jumps_by_twice_its_curvature():
    arcs = Edge('B', 'C', radius=1.3), Edge('C', 'D', radius=-1.3)
    roadmap = sketch('A>B D>E', *arcs, A=(-9, 0), B=(0, 0), C=(1.3, 1.3), D=(2.6, 2.6), E=(12, 2.6))
    caps = [(1.2 / (jump / 1.3) ** 3) ** 0.25 for jump in (1, 2, 1)]
    assert [s.exit_speed for s in trip(roadmap, CAREFUL, 'E').segments[1:4]] == approx(caps)


@pytest.mark.parametrize('radius', [0.5, 1, 1.3, 3])
@pytest.mark.parametrize('spin_up', [1, 0.25])
def test_a_curve_drawn_as_twenty_lanes_is_timed_as_its_arc(radius, spin_up):
    vehicle = replace(CAREFUL, max_rotation_acceleration=spin_up)
    drawn = trip(bend(radius, 20), vehicle)
    assert drawn.travel_time == approx(trip(bend(radius), vehicle).travel_time, rel=0.015)
    for before, after, point in zip(
        drawn.segments[1:], drawn.segments[2:], drawn.waypoints[1:], strict=False
    ):
        rate = before.exit_speed * point.turn / ((before.length + after.length) / 2)
        assert rate <= CAREFUL.max_rotation_speed + 1e-9


@pytest.mark.parametrize('lanes', [0, 20])
def test_a_replan_from_anywhere_keeps_to_the_time_of_a_bend_that_caps_the_speed(lanes):
    planner = Planner(bend(1.5, lanes), replace(CAREFUL, max_rotation_acceleration=0.25))
    route = planner.plan('A', 'B', start_yaw=0.0)
    for time, x, y, yaw, speed, _ in route.trajectory(0.25)[:-3]:
        rest = planner.plan((x, y), 'B', start_yaw=yaw, start_speed=speed, previous=None)
        assert time + rest.travel_time == approx(route.travel_time, abs=0.35)
