"""With acceleration, reversing and curves, travel times equal the oracle's."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from oracle import fastest_time
from oracle_lanes import accelerations, run_time
from sketches import (
    HEAVY,
    grid,
    random_heavy_vehicle,
    random_site,
    random_traffic,
    random_yaw,
    time_or_infinity,
)

from agv_turn_planner import Drive, Planner, Snapping
from agv_turn_planner.search.heuristics import HEURISTICS

EXACTLY = Snapping(position_tolerance=1e-6, lane_tolerance=0, overshoot_tolerance=0)
SEEDS = range(24)


def random_place(rng, roadmap, vehicle):
    """Return a place for the oracle and for the planner, and a yaw and top speed to start with."""
    edge = rng.randrange(roadmap.edge_count) if roadmap.edge_count else None
    if rng.random() < 0.4 and edge is not None and roadmap.lengths[edge]:
        share, ends = rng.choice([0.25, 0.5, 0.8]), list(roadmap.edges())[edge][:2]
        x, y, heading = roadmap.shape(edge).pose(share * roadmap.lengths[edge])
        others = [n for n, each in enumerate(roadmap.edges()) if {*each[:2]} != {*ends}]
        is_clear = all(roadmap.shape(n).nearest((x, y)).distance > 0.05 for n in others)
        if is_clear and roadmap.drives[edge] & Drive.FORWARD:
            return (*ends, share), (x, y), heading, vehicle.speed_limits(roadmap).min()
    name = rng.choice([*roadmap.ids, 'station'])
    return name, name, random_yaw(rng), vehicle.max_speed


def compare(rng, roadmap, vehicle, heuristic, most_vias, tolerance=1e-6):
    """Check a few requests, and return the routes."""
    planner, routes = Planner(roadmap, vehicle, heuristic, snapping=EXACTLY), []
    for _ in range(4):
        traffic = random_traffic(rng, roadmap)
        count = 2 + rng.randint(0, most_vias)
        start, goal, *vias = (random_place(rng, roadmap, vehicle) for _ in range(count))
        if not isinstance(start[0], str):  # which of its edges it leaves by is matching's concern
            traffic = replace(
                traffic, closed=[e for e in traffic.closed if {*e.split('->')} != {*start[0][:2]}]
            )
        speed = rng.choice([0, 0, start[3], rng.uniform(0, start[3])])
        if vehicle.max_reverse_speed and rng.random() < 0.2:
            speed = -min(speed, vehicle.max_reverse_speed)
        motion = {'start_yaw': start[2], 'goal_yaw': random_yaw(rng), 'start_speed': speed}
        places = start[0], goal[0], [via[0] for via in vias]
        expected = fastest_time(
            roadmap, vehicle, *places, closed=traffic.closed, times=traffic.travel_times, **motion
        )
        asked = start[1], goal[1], [via[1] for via in vias]
        found = time_or_infinity(planner, *asked, traffic=traffic, **motion)
        assert found == pytest.approx(expected, rel=tolerance, abs=1e-6), (places, motion, vehicle)
        if found < math.inf:
            routes.append(planner.plan(*asked, traffic=traffic, **motion))
    return routes


@pytest.mark.parametrize('heuristic', HEURISTICS)
@pytest.mark.parametrize('most_vias', [0, 2])
def test_travel_time_is_the_oracles(heuristic, most_vias):
    found = 0
    for seed in SEEDS:
        rng = random.Random(f'{heuristic} {most_vias} {seed}')
        needs_grid = heuristic in ('cui', 'grid')
        roadmap = random_site(
            rng,
            on_grid=needs_grid or rng.random() < 0.7,
            curves=not needs_grid and rng.random() < 0.6,
            reversing=rng.random() < 0.5,
            rules=rng.random() < 0.4,
            links=rng.random() < 0.3,
        )
        vehicle = random_heavy_vehicle(rng)
        if rng.random() < 0.2:
            vehicle = replace(vehicle, max_acceleration=0, max_deceleration=0)
        for route in compare(rng, roadmap, vehicle, heuristic, most_vias):
            assert_adds_up(route)
            found += 1
    assert found > len(SEEDS)


def test_with_ramps_shared_wheels_and_limits_on_curves_it_is_the_oracles():
    routes = []
    for heuristic, seed in product(HEURISTICS, SEEDS[:8]):
        rng = random.Random(f'new limits {heuristic} {seed}')
        needs_grid = heuristic in ('cui', 'grid')
        roadmap = random_site(
            rng,
            on_grid=needs_grid or rng.random() < 0.5,
            curves=not needs_grid and rng.random() < 0.6,
            reversing=rng.random() < 0.4,
            rules=rng.random() < 0.3,
            links=rng.random() < 0.3,
        )
        vehicle = replace(
            random_heavy_vehicle(rng),
            min_pivot_angle=rng.choice([0.1, 0.6, 1.0, 1.7]),
            ramp_time=rng.choice([0, rng.uniform(0.1, 2)]),
            wheel_separation=rng.choice([0, rng.uniform(0.3, 3)]),
            max_lateral_acceleration=rng.choice([0, rng.uniform(0.05, 1)]),
            curve_tolerance=rng.choice([0, 0.001, 0.001, 0.05]),
        )
        if rng.random() < 0.2:
            vehicle = replace(vehicle, max_acceleration=0, max_deceleration=0)
        routes += compare(rng, roadmap, vehicle, heuristic, rng.choice([0, 2]))
    for route in routes:
        assert_adds_up(route)
    ends = [(s.exit_speed, cap) for r in routes for s, cap in zip(r.segments, r.caps, strict=True)]
    assert any(speed == cap < HEAVY.max_speed for speed, cap in ends), 'no cap ever binds'


def test_on_splines_it_is_the_oracles_to_a_part_in_a_thousand():
    curved = 0
    for seed in SEEDS[::3]:
        rng = random.Random(seed)
        roadmap = random_site(rng, on_grid=True, splines=True, rules=False)
        tolerance = rng.choice([0, 0.01])
        vehicle = replace(random_heavy_vehicle(rng), min_pivot_angle=0.1, curve_tolerance=tolerance)
        for route in compare(rng, roadmap, vehicle, 'auto', 1, tolerance=1e-3):
            curved += any(segment.curve for segment in route.segments)
    assert curved > 3


def test_counting_stops_stays_exact_on_a_grid_and_saves_search():
    roadmap, rng = grid(7), random.Random(0)
    for _ in range(len(SEEDS) // 4):
        vehicle = replace(
            random_heavy_vehicle(rng), min_pivot_angle=0.1, ramp_time=rng.choice([0, 1])
        )
        for _ in range(4):
            trip, yaws = (
                rng.sample(roadmap.ids, 2),
                {'start_yaw': random_yaw(rng), 'goal_yaw': random_yaw(rng)},
            )
            time = Planner(roadmap, vehicle).plan(*trip, **yaws).travel_time
            assert time == pytest.approx(fastest_time(roadmap, vehicle, *trip, **yaws))
    for vehicle in HEAVY, replace(HEAVY, ramp_time=0.5, wheel_separation=0.6, curve_tolerance=0.05):
        assert (
            Planner(grid(30), vehicle).plan('2_1', '27_28', start_yaw=0, goal_yaw=0).expansions
            < 150
        )


def assert_adds_up(route):
    """The waypoints, the runs and the trajectory each take the route's time, within its limits."""
    time, vehicle = pytest.approx(route.travel_time, abs=1e-6), route.vehicle
    assert sum(point.drive_time + point.turn_time for point in route.waypoints) == time
    assert sum(run.time for run in route.runs) + sum(p.turn_time for p in route.pivots) == time
    keys = route.key_points()
    durations = np.diff(keys[:, 0])
    assert durations.min(initial=0) >= -1e-9
    assert keys[-1, 0] == route.travel_time
    moving = slice(int(route.waypoints[0].drive_time > 1e-9), None)  # it has shed excess speed
    driven = (durations * np.abs(keys[1:, 4] + keys[:-1, 4]) / 2)[moving].sum()
    assert driven == pytest.approx(route.length, abs=1e-5)
    assert np.abs(keys[:, 4]).max() <= max(vehicle.max_speed, vehicle.max_reverse_speed) + 1e-9
    assert np.abs(keys[:, 5]).max() <= vehicle.max_rotation_speed * 1.001


def test_the_oracles_time_for_a_run_is_that_of_small_steps():
    rng, step = random.Random(0), 1e-4
    for _ in range(40):
        vehicle = replace(random_heavy_vehicle(rng), max_acceleration=rng.uniform(0.2, 2))
        lanes = [(rng.randint(1, 40) / 10, rng.uniform(0.2, 3)) for _ in range(rng.randint(1, 5))]
        (up, down), start_speed = accelerations(vehicle), rng.choice([0, 0.15])
        limits = np.repeat([limit for _, limit in lanes], [round(s / step) for s, _ in lanes])
        caps = np.concatenate([[start_speed], np.minimum(limits[1:], limits[:-1]), [0]]) ** 2
        # Each step may gain or lose only so much of the squared speed.
        gains, losses = (2 * rate * step * np.arange(len(caps)) for rate in (up, down))
        caps = np.minimum.accumulate(caps - gains) + gains
        speeds = np.sqrt(np.minimum.accumulate(caps[::-1] - losses) + losses)
        stepped = (2 * step / (speeds[1:] + speeds[:-1])).sum()
        assert run_time(vehicle, lanes, start_speed) == pytest.approx(stepped, abs=1e-4)
