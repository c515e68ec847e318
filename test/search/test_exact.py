"""Exact routes: the lanes that a fleet manager chose, and no others."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest
from sketches import AGV, HEAVY, grid, sketch, square

from agv_turn_planner import (
    Drive,
    Edge,
    InvalidRequestError,
    NoRouteError,
    Pivot,
    Planner,
    Roadmap,
    Snapping,
    Traffic,
    Vertex,
)

NIMBLE = replace(HEAVY, max_reverse_speed=0.5)


def along(planner, start, names, **options):
    return planner.plan(start, names[-1], list(names[:-1]), exact=True, **options)


@pytest.mark.parametrize(
    ('start', 'names', 'options', 'message'),
    [
        ('B', 'BA', {}, "from 'B' to 'A': the lane is one-way"),
        ('A', 'AC', {}, "from 'A' to 'C': there is no lane"),
        ('A', 'ABCD', {'traffic': Traffic(['B->C'])}, "from 'B' to 'C': the lane is closed"),
        ('A', 'ABCDA', {}, "from 'D' to 'A': there is no room to turn onto"),
        ('A', 'BCD', {'goal_yaw': 0.0}, "from 'C' to 'D': there is no room to turn to the goal's"),
        ('A', 'ABE', {}, "from 'B' to 'E': the lane is driven backward"),
        ('A', 'CD', {}, "from the start to 'C': it is neither along the list"),
    ],
)
def test_a_refusal_names_the_pair_and_the_cause(start, names, options, message):
    places = {'A': (0, 0), 'B': (9, 0), 'C': (9, 9), 'D': (0, 9, Pivot.NONE), 'E': (12, 0)}
    roadmap = sketch('A>B B>C C>D D>A', Edge('B', 'E', drive=Drive.BACKWARD), **places)
    with pytest.raises(NoRouteError, match=message):
        along(Planner(roadmap, AGV), start, names, **options)


def test_each_entry_must_be_a_vertex():
    with pytest.raises(InvalidRequestError, match=r'none at \(5, 0\)'):
        along(Planner(square(), AGV), 'A', [(5, 0), (10, 0)])


def test_of_several_edges_it_takes_the_fastest_and_a_link_is_an_edge():
    edges = Edge('A', 'B', max_speed=0.2), Edge('A', 'B'), Edge('B', 'C', travel_time=3.0)
    planner = Planner(sketch('C>D', *edges, A=(0, 0), B=(5, 0), C=(5, 0), D=(9, 0)), AGV)
    assert along(planner, 'A', 'ABCD').travel_time == pytest.approx(12)
    assert along(planner, (0, 0), [(5, 0), (9, 0)]).vertices == list('ABCD')


@pytest.mark.parametrize('turning_round', [False, True])
@pytest.mark.parametrize(('x', 'speed'), [(0.3, 0.0), (1.0, 0.0), (1.0, 1.0)])
def test_it_never_goes_back_for_a_vertex_nor_skips_one(x, speed, turning_round):
    planner = Planner(square(), NIMBLE, snapping=Snapping(allow_turning_round=turning_round))
    options = {'start_yaw': 0.0, 'start_speed': speed, 'previous': None}
    for names, ahead in ('ABC', 'BC'), ('DABAD', 'BAD'), ('BA', 'BA'):
        assert along(planner, (x, 0), names, **options).vertices == list(ahead)


def test_a_closed_lane_behind_it_does_not_matter():
    route = along(Planner(square(), AGV), (10, 4), 'ABC', traffic=Traffic(['A->B']))
    assert route.vertices == ['C']


def test_its_route_tells_which_lap_it_is_on_while_the_list_grows_and_loses_its_head():
    planner, names = Planner(square(), HEAVY), 'ABCDABCDAB'
    whole, route = along(planner, 'A', names), None
    for n, (time, x, y, yaw, speed, _) in enumerate(whole.trajectory(1.3)):
        given = names[: 7 + n // 10][n // 40 :]
        route = along(planner, (x, y), given, start_yaw=yaw, start_speed=speed, previous=route)
        if given.endswith('DAB') and n >= 30:
            assert route.travel_time == pytest.approx(whole.travel_time - time, abs=1.5)


@pytest.mark.parametrize('seed', range(20))
def test_it_takes_as_long_as_the_only_route_on_a_roadmap_of_its_lanes(seed):
    rng, roadmap = random.Random(seed), grid(4)
    edges, vertices = list(roadmap.edges()), {each.id: each for each in roadmap.vertices()}
    names = [rng.choice(roadmap.ids)]
    for _ in range(8):
        names.append(rng.choice([edge.target for edge in edges if edge.source == names[-1]]))
    chain = [Vertex(str(n), *vertices[name][1:3]) for n, name in enumerate(names)]
    unrolled = Roadmap(chain, [Edge(a.id, b.id) for a, b in pairwise(chain)])
    yaws = {'start_yaw': rng.uniform(-math.pi, math.pi), 'goal_yaw': 1.0}
    route = along(Planner(roadmap, HEAVY), names[0], names, **yaws)
    assert route.vertices == names
    assert route.travel_time == pytest.approx(
        Planner(unrolled, HEAVY).plan('0', '8', **yaws).travel_time
    )
