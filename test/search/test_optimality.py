"""On seeded random roadmaps, every travel time equals the oracle's."""

import math
import random

import pytest
from oracle import fastest_time
from sketches import (
    AGV,
    grid,
    random_roadmap,
    random_traffic,
    random_vehicle,
    random_yaw,
    time_or_infinity,
)

from agv_turn_planner import Planner, Roadmap, Snapping, Traffic, Vertex
from agv_turn_planner.search.heuristics import HEURISTICS

EXACTLY = Snapping(position_tolerance=1e-6, lane_tolerance=0, overshoot_tolerance=0)


def point_in_mid_lane(rng, roadmap):
    """Return one place as the oracle and as the planner take it, or None near another lane."""
    at = {vertex.id: complex(vertex.x, vertex.y) for vertex in roadmap.vertices()}
    lanes = [(e.source, e.target) for e in roadmap.edges() if at[e.source] != at[e.target]]
    if not lanes:
        return None
    source, target = rng.choice(lanes)
    share = rng.choice([0.25, 0.5, 0.8])
    point = at[source] + share * (at[target] - at[source])
    for a, b in lanes:
        along = ((point - at[a]) / (at[b] - at[a])).real
        nearest = at[a] + min(max(along, 0), 1) * (at[b] - at[a])
        if {a, b} != {source, target} and abs(point - nearest) < 0.05:
            return None
    direction = at[target] - at[source]
    heading = math.atan2(direction.imag, direction.real)
    return (source, target, share), (point.real, point.imag), heading


def random_place(rng, roadmap):
    """Return a place for the oracle, the same for the planner, and a yaw to start there with."""
    if rng.random() < 0.4 and (place := point_in_mid_lane(rng, roadmap)):
        return place[0], place[1], place[2] + rng.choice([0, rng.uniform(-1, 1)])
    name = rng.choice([*roadmap.ids, 'station'])
    return name, name, random_yaw(rng)


@pytest.mark.parametrize('heuristic', HEURISTICS)
@pytest.mark.parametrize('most_vias', [0, 4])
def test_travel_time_is_the_oracles(heuristic, most_vias):
    routes_found = 0
    for seed in range(36):
        rng = random.Random(f'{heuristic} {most_vias} {seed}')
        on_grid = heuristic in ('cui', 'grid') or seed % 3 == 0
        roadmap = random_roadmap(rng, on_grid=on_grid, rules=seed % 2 == 0, links=seed % 5 < 2)
        vehicle = random_vehicle(rng)
        planner = Planner(roadmap, vehicle, heuristic, snapping=EXACTLY)
        for _ in range(3):
            traffic = random_traffic(rng, roadmap)
            goal, goal_yaw = random_place(rng, roadmap), random_yaw(rng)
            for _ in range(3):  # to the same goal, which lets `auto` reuse its last route
                start = random_place(rng, roadmap)
                vias = [random_place(rng, roadmap) for _ in range(rng.randint(0, most_vias))]
                yaws = {'start_yaw': start[2], 'goal_yaw': goal_yaw}
                expected = fastest_time(
                    roadmap,
                    vehicle,
                    start[0],
                    goal[0],
                    [via[0] for via in vias],
                    closed=traffic.closed,
                    times=traffic.travel_times,
                    **yaws,
                )
                found = time_or_infinity(
                    planner, start[1], goal[1], [via[1] for via in vias], traffic=traffic, **yaws
                )
                assert found == pytest.approx(expected, abs=1e-6), (seed, start, vias, goal)
                routes_found += found < math.inf
    assert routes_found > 120


def test_a_routes_waypoints_add_up_to_its_travel_time_and_follow_its_edges():
    checked = 0
    for seed in range(60):
        rng = random.Random(seed)
        roadmap = random_roadmap(rng)
        planner = Planner(roadmap, random_vehicle(rng))
        edges = list(roadmap.edges())
        goal, goal_yaw = rng.choice(roadmap.ids), random_yaw(rng)
        for start in roadmap.ids:
            yaws = {'start_yaw': random_yaw(rng), 'goal_yaw': goal_yaw}
            if time_or_infinity(planner, start, goal, **yaws) == math.inf:
                continue
            route = planner.plan(start, goal, **yaws)
            total = sum(point.drive_time + point.turn_time for point in route.waypoints)
            assert total == pytest.approx(route.travel_time)
            driven = [edges[point.edge] for point in route.waypoints[1:]]
            assert route.vertices == [start, *(edge.target for edge in driven)]
            assert route.vertices == [*(edge.source for edge in driven), goal]
            checked += 1
    assert checked > 200


def test_auto_stays_exact_where_it_searches_a_corridor():
    rng = random.Random(0)
    points = {
        f'{i}_{j}': (2 * i + rng.uniform(0, 1.5), 2 * j + rng.uniform(0, 1.5))
        for i in range(20)
        for j in range(20)
    }
    edges = [edge for edge in grid(20).edges() if rng.random() < 0.9]
    roadmap = Roadmap([Vertex(name, *point) for name, point in points.items()], edges)
    auto, landmarks = (
        Planner(roadmap, AGV, name, snapping=EXACTLY) for name in ('auto', 'landmarks')
    )
    differed = 0
    for _ in range(40):
        start, goal, via = (random_place(rng, roadmap) for _ in range(3))
        request = start[1], goal[1], rng.choice([[], [via[1]]])
        options = {
            'start_yaw': start[2],
            'goal_yaw': random_yaw(rng),
            'traffic': random_traffic(rng, roadmap),
        }
        if (
            'station' not in (*request[:2], *request[2])
            and time_or_infinity(landmarks, *request, **options) < math.inf
        ):
            ours, plain = auto.plan(*request, **options), landmarks.plan(*request, **options)
            assert ours.travel_time == pytest.approx(plain.travel_time, abs=1e-6)
            differed += ours.expansions < plain.expansions / 2
    assert differed > 5


def test_auto_stays_exact_and_brief_round_a_wall_of_closures():
    roadmap, rng = grid(18), random.Random(0)
    wall = [f'8_{row}->9_{row}' for row in range(17)]
    auto, landmarks = Planner(roadmap, AGV), Planner(roadmap, AGV, 'landmarks')
    traffic = Traffic(wall, {'8_17->9_17': 9.0, '12_1->13_1': 30.0})
    saved = 0
    for goal, point in [('15_2', '15_2'), (('12_1', '13_1', 0.25), (24.5, 2.0))] * 3:
        start, via = f'{rng.randrange(8)}_{rng.randrange(5)}', rng.choice([[], ['10_3']])
        options = {'start_yaw': random_yaw(rng), 'goal_yaw': random_yaw(rng)}
        expected = fastest_time(
            roadmap, AGV, start, goal, via, closed=wall, times=traffic.travel_times, **options
        )
        route = auto.plan(start, point, via, traffic=traffic, **options)
        assert route.travel_time == pytest.approx(expected, abs=1e-6)
        saved += landmarks.plan(start, point, via, traffic=traffic, **options).expansions
        saved -= route.expansions
    assert saved > 500
