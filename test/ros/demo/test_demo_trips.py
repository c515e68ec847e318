import math

import pytest

from agv_turn_planner import Edge, NoRouteError, Pivot, Planner, Roadmap, Vehicle, Vertex
from agv_turn_planner.ros.demo.trips import choose_trip, roadmap_along

VEHICLE = Vehicle(max_speed=1.0, max_rotation_speed=1.0)


def corner(*edges, pivot=Pivot.ANY):
    """a (0, 0), b (10, 0), c (10, 10), and a vertex that no lane reaches."""
    vertices = [Vertex('a', 0, 0), Vertex('b', 10, 0, pivot), Vertex('c', 10, 10)]
    edges = edges or [Edge('a', 'b'), Edge('b', 'c')]
    return Planner(Roadmap([*vertices, Vertex('island', 50, 50)], edges), VEHICLE)


@pytest.mark.parametrize(
    ('ends', 'vertices'),
    [((None, None), 'abc'), (('b', None), 'bc'), ((None, 'c'), 'abc'), (('a', 'b'), 'ab')],
)
def test_the_ends_that_are_not_given_make_a_long_trip_along_one_way_lanes(ends, vertices):
    assert choose_trip(corner(), *ends).fastest.vertices == list(vertices)


def test_trips_that_pivot_rules_forbid_are_passed_over():
    assert choose_trip(corner(pivot=Pivot.NONE)).fastest.length == 10


def test_a_slow_lane_is_no_reason_to_pass_a_trip_over():
    planner = corner(Edge('a', 'b', max_speed=0.5), Edge('b', 'c'))
    assert choose_trip(planner).fastest.vertices == ['a', 'b', 'c']


def test_the_roadmap_along_a_route_keeps_its_rules_and_leaves_no_other_way():
    planner = corner(Edge('a', 'b', 0.5), Edge('b', 'c'), Edge('a', 'c'), pivot=Pivot.CW)
    route = planner.plan('a', 'c', ['b'])
    alone = Planner(roadmap_along(route, planner.roadmap), VEHICLE).plan('a', 'c')
    assert alone.travel_time == pytest.approx(30 + 1.5 * math.pi)


def test_the_agv_starts_facing_its_first_drive_even_after_a_link_of_no_length():
    vertices = [Vertex('a', 0, 0), Vertex('twin', 0, 0), Vertex('b', 0, -5)]
    planner = Planner(Roadmap(vertices, [Edge('a', 'twin'), Edge('twin', 'b')]), VEHICLE)
    trip = choose_trip(planner, 'a', 'b')
    assert trip.start == pytest.approx([0, 0, -math.pi / 2])
    assert trip.fastest.travel_time == pytest.approx(5)


@pytest.mark.parametrize(('ends', 'words'), [(('c', None), "from 'c'"), ((None, 'a'), "to 'a'")])
def test_a_place_with_no_trip_is_named(ends, words):
    with pytest.raises(NoRouteError, match=words):
        choose_trip(corner(), *ends)
