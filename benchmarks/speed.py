"""The time of a request, from a pose and a goal's position to the route, beside the peers'."""

import gc
import math
import os
import random
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from agv_turn_planner import Planner, Roadmap, Route, Vehicle
from agv_turn_planner.study.layouts import rectangular

from .movingai import load_grid
from .peers import NetworkxAStar, Query, ScipyDijkstra
from .rows import Row, timed

VEHICLE = Vehicle(2.0, math.pi / 2)
PUBLIC_ROADMAPS = Path(os.environ.get('AGV_PUBLIC_ROADMAPS') or '../shared/roadmaps')
WAREHOUSE = PUBLIC_ROADMAPS / 'movingai' / 'warehouse-20-40-10-2-2.map'
_QUERIES = 200
_SAME_TIME = 1e-6  # s


def rows(warehouse: Path) -> Iterator[Row]:
    roadmap = rectangular(300)
    peers = {'scipy': ScipyDijkstra(roadmap, VEHICLE), 'networkx': NetworkxAStar(roadmap, VEHICLE)}
    ms = race(roadmap, peers)
    yield Row('new goal, 300×300', ms['new'], "scipy's Dijkstra", ms['scipy'], 'ms', 0.5)
    yield Row('new goal, 300×300', ms['new'], "networkx's A*", ms['networkx'], 'ms', 0.1)
    yield Row('replan, 300×300', ms['replan'], "scipy's Dijkstra", ms['scipy again'], 'ms', 0.1)

    if not warehouse.is_file():
        print(f'left out the warehouse: there is no {warehouse} (--warehouse)', file=sys.stderr)
        return
    roadmap = load_grid(warehouse)
    ms = race(roadmap, {'scipy': ScipyDijkstra(roadmap, VEHICLE)})
    work = f'new goal, warehouse of {roadmap.vertex_count:,} vertices'
    yield Row(work, ms['new'], "scipy's Dijkstra", ms['scipy'], 'ms', 0.75)


def race(
    roadmap: Roadmap, peers: Mapping[str, ScipyDijkstra | NetworkxAStar], queries: int = _QUERIES
) -> dict[str, list[float]]:
    """Return each runner's milliseconds on the same queries. Their travel times must agree."""
    planner, rng = Planner(roadmap, VEHICLE), random.Random(0)
    gc.freeze()  # or a collection of networkx's graph would land on whoever runs at the time
    milliseconds = defaultdict(list)

    def run(query: Query, our_name: str, rivals: Mapping[str, str]) -> Route:
        route, seconds = timed(plan, planner, query)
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
        later_edge = rng.choice([each.edge for each in route.waypoints if each.edge is not None])
        run(query._replace(edge=later_edge), 'replan', {'scipy again': 'scipy'})
    gc.unfreeze()
    return milliseconds


def random_query(roadmap: Roadmap, rng: random.Random) -> Query:
    return Query(rng.randrange(roadmap.edge_count), rng.randrange(roadmap.vertex_count))


def plan(planner: Planner, query: Query) -> Route:
    """Ask as the node does: with positions, which the planner has to find on the roadmap."""
    roadmap = planner.roadmap
    x, y = roadmap.positions[[roadmap.sources[query.edge], roadmap.targets[query.edge]]].mean(0)
    yaw = roadmap.headings[query.edge]
    return planner.plan((x, y), roadmap.position(query.goal), start_yaw=yaw)
