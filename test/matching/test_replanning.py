"""Nav2 asks again every second, from wherever the AGV is."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest
from public_roadmaps import PUBLIC_ROADMAPS, needs_public_roadmaps
from sketches import (
    AGV,
    HEAVY,
    grid,
    random_roadmap,
    random_site,
    random_vehicle,
    random_yaw,
    time_or_infinity,
)

from agv_turn_planner import Planner, Roadmap, load_roadmap


def moments(route, rng):
    """Yield (x, y, yaw, time left) in each pivot and each drive, also next to its ends."""
    left = route.travel_time
    for here, there in pairwise(route.waypoints):
        if here.is_pivot:
            # All of the overhead is still to come, as far as a planner can tell.
            yield here.x, here.y, here.heading - rng.uniform(0.2, 1) * here.turn, left
        left -= here.turn_time
        length = math.hypot(there.x - here.x, there.y - here.y)
        near_end = min(0.5, rng.uniform(0, 0.25) / length) if length else 0
        for share in (near_end, rng.random(), 1 - near_end) if length else ():
            x, y = here.x + share * (there.x - here.x), here.y + share * (there.y - here.y)
            yield x, y, here.heading, left - share * there.drive_time
        left -= there.drive_time


def assert_no_replan_is_slower(planner, rng, start, goal, *, noise=0.0):
    """Return the number of replans made."""
    yaws = {'start_yaw': random_yaw(rng), 'goal_yaw': random_yaw(rng)}
    if time_or_infinity(planner, start, goal, **yaws) == math.inf:
        return 0
    poses = list(moments(planner.plan(start, goal, **yaws), rng))
    vehicle = planner.vehicle
    # Noise may put the AGV back, and has to be steered out.
    slack = 1e-6 + 5 * noise / vehicle.max_speed + noise / vehicle.max_rotation_speed
    for x, y, yaw, left in poses:
        x, y, yaw = (value + rng.uniform(-noise, noise) for value in (x, y, yaw))
        replan = planner.plan((x, y), goal, start_yaw=yaw, goal_yaw=yaws['goal_yaw'])
        assert replan.travel_time <= left + slack, (start, goal, yaws, (x, y, yaw))
    return len(poses)


@pytest.mark.parametrize('heuristic', ['turn', 'auto'])
@pytest.mark.parametrize('noise', [0.0, 0.03])
def test_on_random_roadmaps(heuristic, noise):
    replans = 0
    for seed in range(120):
        rng = random.Random(seed)
        roadmap = random_roadmap(
            rng, on_grid=seed % 2, rules=False, limits=not noise, replannable=True
        )
        vehicle = AGV if noise else random_vehicle(rng)
        start, goal = rng.sample(roadmap.ids, 2)
        planner = Planner(roadmap, vehicle, heuristic)
        replans += assert_no_replan_is_slower(planner, rng, start, goal, noise=noise)
    assert replans > 500


def test_under_pivot_rules():
    replans = 0
    for seed in range(300):
        rng = random.Random(seed)
        roadmap = random_roadmap(rng, on_grid=seed % 2, replannable=True)
        planner = Planner(roadmap, random_vehicle(rng), 'turn')
        replans += assert_no_replan_is_slower(planner, rng, *rng.sample(roadmap.ids, 2))
    assert replans > 1000


@needs_public_roadmaps
@pytest.mark.parametrize('name', ['warehouse', 'depot', 'aws'])
@pytest.mark.parametrize('noise', [0.0, 0.03])
def test_on_nav2s_roadmaps(name, noise):
    roadmap, rng = load_roadmap(PUBLIC_ROADMAPS / 'nav2' / f'{name}.geojson'), random.Random(0)
    planner = Planner(roadmap, AGV, 'turn')
    trips = [(rng.choice(roadmap.ids), roadmap.position(rng.randrange(30))) for _ in range(30)]
    assert sum(assert_no_replan_is_slower(planner, rng, *t, noise=noise) for t in trips) > 300


def test_among_equal_routes_the_default_keeps_to_the_one_it_gave():
    planner = Planner(grid(8), AGV)
    route = planner.plan('0_0', '7_7', start_yaw=math.pi / 4, goal_yaw=math.pi / 4)
    for x, y, yaw, _ in list(moments(route, random.Random(0)))[1:]:
        replan = planner.plan((x, y), '7_7', start_yaw=yaw, goal_yaw=math.pi / 4)
        assert replan.vertices == route.vertices[-len(replan.vertices) :]


def test_a_replan_from_mid_lane_needs_no_search():
    planner = Planner(grid(8), AGV)
    first = planner.plan('0_0', '7_7', start_yaw=0.0)
    replan = planner.plan((1, 0), '7_7', start_yaw=0.0)
    assert (replan.expansions, replan.travel_time) == (1, pytest.approx(first.travel_time - 1))


def changes_to_a_slower_route(seed, roadmap, vehicle):
    """Replan each 0.2 s along a route, with noise. Return how often, and those that strayed."""
    rng = random.Random(seed)
    planner = Planner(roadmap, vehicle)
    start, goal = rng.sample(roadmap.ids, 2)
    yaws = {'start_yaw': rng.uniform(-math.pi, math.pi), 'goal_yaw': random_yaw(rng)}
    if time_or_infinity(planner, start, goal, **yaws) == math.inf:
        return 0, []
    route = planner.plan(start, goal, **yaws)
    driven = [
        (p.edge, s.backward)
        for p, s in zip(route.waypoints, route.segments, strict=True)
        if s.length
    ]
    rows = route.trajectory(0.2).tolist()
    for count, (time, x, y, yaw, speed, _) in enumerate(rows, 1):
        noisy = [value + rng.uniform(-0.02, 0.02) for value in (x, y)]
        motion = {
            'start_yaw': yaw + rng.uniform(-0.01, 0.01),
            'start_speed': speed * rng.uniform(0.95, 1.05),
        }
        replan = planner.plan(noisy, goal, goal_yaw=yaws['goal_yaw'], **motion)
        lanes = [
            (p.edge, s.backward)
            for p, s in zip(replan.waypoints, replan.segments, strict=True)
            if s.length > 0.15
        ]
        if not (set(lanes) <= set(driven) and replan.length <= route.length + 0.1):
            # The AGV would take the new route, so the trial ends here.
            loss = replan.travel_time - (route.travel_time - time)
            return count, [(seed, time, noisy, motion, replan.vertices, loss)] * (loss > 0)
    return len(rows), []


def heavy_trial(seed):
    rng = random.Random(seed)
    roadmap = random_site(rng, on_grid=seed % 4, rules=False, links=False, limits=False)
    edges = [
        e._replace(max_speed=rng.uniform(0.3, 2)) if rng.random() < 0.2 else e
        for e in roadmap.edges()
    ]
    vehicle = replace(
        HEAVY, max_acceleration=rng.uniform(0.3, 1), max_reverse_speed=rng.choice([0, 0.5])
    )
    return changes_to_a_slower_route(seed, Roadmap(roadmap.vertices(), edges), vehicle)


def test_a_heavy_agv_never_changes_to_a_slower_route():
    trials = [heavy_trial(seed) for seed in range(40)]
    assert sum(replans for replans, _ in trials) > 2000
    assert [stray for _, strays in trials for stray in strays] == []
