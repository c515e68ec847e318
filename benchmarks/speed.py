"""The time of a request, from a pose and a goal's position to the route, beside the peers'.

The peers cannot leave by a lane nearby, so on dense roadmaps the start's tolerances are almost
zero.
"""

import gc
import math
import os
import random
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from agv_turn_planner import (
    Drive,
    NoRouteError,
    Planner,
    Roadmap,
    Route,
    Snapping,
    Vehicle,
    load_roadmap,
)
from agv_turn_planner.study.layouts import rectangular

from .irregular import irregular
from .mixed import mixed
from .movingai import load_grid
from .peers import NetworkxAStar, Query, ScipyDijkstra
from .rows import Row, timed

VEHICLE = Vehicle(2.0, math.pi / 2)
PUBLIC_ROADMAPS = Path(os.environ.get('AGV_PUBLIC_ROADMAPS') or '../shared/roadmaps')
WAREHOUSE = PUBLIC_ROADMAPS / 'movingai' / 'warehouse-20-40-10-2-2.map'
HEAVY = replace(VEHICLE, max_acceleration=0.5, max_rotation_acceleration=1.0, max_reverse_speed=0.5)
_REAL = (
    'nav2/*.geojson',
    'rmf/airport.yaml',
    'rmf/mir.yaml',
    'rmf/office.yaml',
    'lif/kit_robofleet.json',
    'opentcs/demo_v0.xml',
    'opentcs/reversible.xml',
)
_QUERIES = 200
_MIXED_SIDE = 316  # about 100,000 vertices
_SAME_TIME = 1e-6  # s
# Where lanes are short or close, a start has several ways on, and the peers are told of only one.
_ON_ONE_LANE = Snapping(position_tolerance=1e-4, lane_tolerance=1e-4, overshoot_tolerance=0)


def rows(warehouse: Path) -> Iterator[Row]:
    roadmap = rectangular(300)
    peers = {'scipy': ScipyDijkstra(roadmap, VEHICLE), 'networkx': NetworkxAStar(roadmap, VEHICLE)}
    ms = race(roadmap, peers)
    yield Row('new goal, 300×300', ms['new'], "scipy's Dijkstra", ms['scipy'], 'ms', 0.5)
    yield Row('new goal, 300×300', ms['new'], "networkx's A*", ms['networkx'], 'ms', 0.1)
    yield Row('replan, 300×300', ms['replan'], "scipy's Dijkstra", ms['scipy again'], 'ms', 0.1)
    work = 'new goal with acceleration, 300×300'
    yield Row(work, ms['heavy'], "scipy's Dijkstra, without", ms['scipy'], 'ms', 1.0)

    roadmap = irregular(300)
    scipy = {'scipy': ScipyDijkstra(roadmap, VEHICLE)}
    ms = race(roadmap, scipy, 60, heavy=False, snapping=_ON_ONE_LANE)
    yield Row(
        'new goal, irregular, 90,000 vertices',
        ms['new'],
        "scipy's Dijkstra",
        ms['scipy'],
        'ms',
        0.5,
    )

    yield replans_on_the_mixed_grid(_MIXED_SIDE)

    if files := [file for pattern in _REAL for file in sorted(PUBLIC_ROADMAPS.glob(pattern))]:
        yield max(
            (with_acceleration(file, len(files)) for file in files), key=lambda row: row.ratio
        )

    if not warehouse.is_file():
        print(f'left out the warehouse: there is no {warehouse} (--warehouse)', file=sys.stderr)
        return
    roadmap = load_grid(warehouse)
    ms = race(roadmap, {'scipy': ScipyDijkstra(roadmap, VEHICLE)}, snapping=_ON_ONE_LANE)
    work = f'new goal, warehouse of {roadmap.vertex_count:,} vertices'
    yield Row(work, ms['new'], "scipy's Dijkstra", ms['scipy'], 'ms', 0.75)
    tail = [float(np.percentile(ms['new'], 99))]
    yield Row('the same, 99th percentile', tail, "scipy's Dijkstra", ms['scipy'], 'ms', 2.0)
    yield Row('the same with acceleration', ms['heavy'], 'ours without', ms['new'], 'ms', 5.0)


def replans_on_the_mixed_grid(side: int) -> Row:
    """Return the times of a plan each second, beside the first, from corner to corner."""
    vehicle = replace(HEAVY, max_speed=1.5, max_rotation_speed=1.0)
    plan = partial(Planner(mixed(side), vehicle).plan, goal=f'{side - 1}_{side - 1}')
    route, first = timed(partial(plan, (0, 0), start_yaw=0.0, previous=None))
    replans = []
    for _ in range(30):
        _, x, y, yaw, speed, _ = route.trajectory(1.0)[1].tolist()
        again = partial(plan, (x, y), start_yaw=yaw, start_speed=speed, previous=route)
        route, seconds = timed(again)
        replans.append(1e3 * seconds)
    work = f'replan with acceleration, mixed grid of {side**2:,} vertices'
    return Row(work, replans, 'our first plan', [1e3 * first], 'ms', 0.05)


def with_acceleration(file: Path, among: int) -> Row:
    """Return the times of the same requests with and without it, on a small roadmap."""
    roadmap, rng = load_roadmap(file), random.Random(0)
    light = replace(HEAVY, max_acceleration=0, max_rotation_acceleration=0)
    planners = Planner(roadmap, HEAVY), Planner(roadmap, light)
    samples = []
    for _ in range(_QUERIES):
        query = random_query(roadmap, rng)
        with suppress(NoRouteError):
            samples.append([1e3 * timed_plan(planner, query)[1] for planner in planners])
    ours, without = zip(*samples, strict=True)
    work = f'new goal with acceleration, worst of {among} real roadmaps (`{file.name}`)'
    return Row(work, ours, 'ours without', without, 'ms', 5.0)


def race(
    roadmap: Roadmap,
    peers: Mapping[str, ScipyDijkstra | NetworkxAStar],
    queries: int = _QUERIES,
    *,
    heavy: bool = True,
    snapping: Snapping | None = None,
) -> dict[str, list[float]]:
    """Return each runner's milliseconds on the same queries. Their travel times must agree."""
    planner, rng = Planner(roadmap, VEHICLE, snapping=snapping), random.Random(0)
    with_inertia = Planner(roadmap, HEAVY, snapping=snapping) if heavy else None
    gc.freeze()  # or a collection of networkx's graph would land on whoever runs at the time
    milliseconds = defaultdict(list)

    def run(query: Query, our_name: str, rivals: Mapping[str, str]) -> Route:
        route, seconds = timed_plan(planner, query)
        milliseconds[our_name].append(1e3 * seconds)
        for label, name in rivals.items():
            travel_time, seconds = timed(peers[name].travel_time, query)
            milliseconds[label].append(1e3 * seconds)
            if abs(travel_time - route.travel_time) > _SAME_TIME:
                raise SystemExit(f'{query}: {name} has {travel_time} s, we {route.travel_time} s')
        return route

    for _ in range(queries):
        query = random_query(roadmap, rng)
        route = run(query, 'new', {name: name for name in peers})
        if with_inertia:
            milliseconds['heavy'].append(1e3 * timed_plan(with_inertia, query)[1])
        later_edge = rng.choice([each.edge for each in route.waypoints if each.edge is not None])
        run(query._replace(edge=later_edge), 'replan', {'scipy again': 'scipy'})
    gc.unfreeze()
    return milliseconds


def random_query(roadmap: Roadmap, rng: random.Random) -> Query:
    return Query(rng.randrange(roadmap.edge_count), rng.randrange(roadmap.vertex_count))


def timed_plan(planner: Planner, query: Query) -> tuple[Route, float]:
    """Ask as the node does: with positions, which the planner has to find on the roadmap."""
    roadmap = planner.roadmap
    x, y, yaw = roadmap.shape(query.edge).pose(roadmap.lengths[query.edge] / 2)
    yaw += math.pi * (roadmap.drives[query.edge] == Drive.BACKWARD)
    return timed(partial(planner.plan, start_yaw=float(yaw)), (x, y), roadmap.position(query.goal))
