"""The search, its bounds and the follower get the same answers on turning and on passing."""

import math
import random

import numpy as np
from pytest import approx
from sketches import AGV, EAST, random_heavy_vehicle, random_site, sketch, time_or_infinity

from agv_turn_planner import Edge, Pivot, Planner
from agv_turn_planner.motion.room import FREE, NO_ROOM, Room
from agv_turn_planner.search.network import Network


def test_a_route_has_the_room_at_each_stop_and_along_each_drive():
    held = Edge('C', 'D', rotation_allowed=False)
    points = {'A': (0, 0), 'B': (10, 0, Pivot.CCW), 'C': (10, 10), 'D': (10, 15)}
    roadmap = sketch('A>B B>C', held, pillar=(5, 0.3, Pivot.NONE), **points)
    route = Planner(roadmap, AGV).plan((2, 0), 'D', start_yaw=EAST)
    left = Room.of(Pivot.CCW)
    assert [stop.room for stop in route.stops] == [FREE, left, FREE]
    first, second = route.drives
    rooms = [first.room_at(x - 2) for x in (4.55, 4.65, 5.35, 5.45, 9.45, 9.55)]
    assert rooms == [FREE, NO_ROOM, NO_ROOM, FREE, FREE, left]
    assert [second.room_at(y) for y in (0.45, 0.55, 12)] == [left, FREE, NO_ROOM]


def test_a_route_has_room_for_every_pivot():
    pivots = 0
    for seed in range(60):
        rng = random.Random(seed)
        roadmap = random_site(rng, on_grid=seed % 2)
        planner, goal = Planner(roadmap, random_heavy_vehicle(rng), 'turn'), rng.choice(roadmap.ids)
        for x, y in rng.sample(roadmap.positions.tolist(), 3):
            start, yaw = (x + rng.uniform(-0.4, 0.4), y), rng.choice([EAST, rng.uniform(-3, 3)])
            if (
                roadmap.edge_count
                and time_or_infinity(planner, start, goal, start_yaw=yaw) < math.inf
            ):
                for stop in planner.plan(start, goal, start_yaw=yaw).stops:
                    assert stop.room.allows(stop.heading_in, stop.turn), (seed, stop)
                    pivots += bool(stop.turn) and not stop.room.is_free
    assert pivots > 10


def test_all_passages_at_once_are_those_of_the_search():
    for seed in range(10):
        rng = random.Random(seed)
        network = Network(random_site(rng, links=False), AGV)
        passages = network.passages()
        times = [
            network.drive(network.arriving_at(network.end_of(before)), after).turn_time
            for before, after in zip(passages.before.tolist(), passages.after.tolist(), strict=True)
        ]
        assert passages.times == approx(np.array(times))
