import math
import random

import numpy as np
import pytest
from pytest import approx
from sketches import (
    EAST,
    HEAVY,
    NORTH,
    WEST,
    corner,
    random_heavy_vehicle,
    random_site,
    sketch,
    square,
)

from agv_turn_planner import Drive, Edge, NoRouteError, Planner
from agv_turn_planner.progress import Progress, locate


def place(progress):
    return progress.index, progress.offset


def test_it_tells_before_from_in_and_after_a_pivot():
    route = Planner(corner(), HEAVY).plan('A', 'C')
    assert place(locate(route, (9.95, 0.01), EAST)) == (0, approx(9.95))
    assert place(locate(route, (9.97, 0.01), 0.7)) == (1, None)
    assert place(locate(route, (10, 0.05), NORTH)) == (1, approx(0.05))
    assert locate(route, (10, 4)).on_segment == (2, approx(4))
    assert locate(route, (10, 4)).distance_to_goal == approx(6)
    assert locate(route, (5, 0.6), reach=0.5) is None


def test_a_cold_search_takes_the_pass_that_the_heading_fits():
    crossing = sketch('A>B B>C C>D D>E', A=(0, 0), B=(10, 0), C=(10, 5), D=(5, 5), E=(5, -5))
    route = Planner(crossing, HEAVY).plan('A', 'E')
    assert locate(route, (5, 0.05), EAST).distance == approx(5)
    assert locate(route, (5.05, 0), -NORTH).distance == approx(25)


def test_a_loop_begins_at_its_start_and_ends_at_its_end():
    route = Planner(square('A>B B>C C>D D>A'), HEAVY).plan('A', 'A', ['C'])
    assert locate(route, (0, 0.2)).distance == 0
    assert locate(route, (0, 0.2), last=Progress(route, 3, 8.0)).distance == approx(39.8)


def test_in_and_out_of_a_bay_differ_by_the_gear_or_by_the_way_that_it_went():
    bay = sketch('A>B', Edge('B', 'A', drive=Drive.BACKWARD), A=(0, 0), B=(3, 0))
    route = Planner(bay, HEAVY).plan('A', 'A', ['B'])
    assert [locate(route, (2, 0), EAST, speed=speed).index for speed in (0.3, -0.3)] == [0, 1]
    last, indices = None, []
    for x in (0, 1, 2, 1.96, 2.8, 2.79, 2.78, 2.76, 2.7, 2.6, 1):
        last = locate(route, (x, 0), EAST, last=last)
        indices.append(last.index)
    assert indices == [0] * 8 + [1] * 3


def test_an_agv_that_is_pushed_back_stays_on_its_pass():
    route = Planner(corner(), HEAVY).plan('A', 'A', ['B'])
    assert locate(route, (7, 0), EAST, last=Progress(route, 0, 9.5)).distance == approx(7)
    assert locate(route, (7, 0), WEST, last=Progress(route, 0, 9.5)).distance == approx(13)


@pytest.mark.parametrize('seed', range(12))
def test_it_keeps_up_with_an_agv_that_is_seen_twice_a_second(seed):
    rng = random.Random(seed)
    for _ in range(100):
        roadmap = random_site(rng)
        start, via, goal = (rng.choice(roadmap.ids) for _ in range(3))
        try:
            route = Planner(roadmap, random_heavy_vehicle(rng)).plan(start, goal, [via])
        except NoRouteError:
            continue
        if len(route.drives) > 1:
            break
    rows, last = route.trajectory(0.01), None
    driven = np.cumsum([0, *np.hypot(*np.diff(rows[:, 1:3], axis=0).T)])
    for (_, x, y, yaw, speed, _), distance in zip(rows[::50], driven[::50], strict=True):
        last = locate(route, (x, y), yaw, 0.5, speed, last)
        assert last.distance == approx(distance, abs=0.07)
        assert math.dist(last.pose[:2], (x, y)) < 0.01
