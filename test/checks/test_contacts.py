"""Near misses, crossings of curves and kinks are found, and sound junctions are left alone."""

import itertools
import math
import random

import numpy as np
import pytest
from public_roadmaps import PUBLIC_ROADMAPS, needs_public_roadmaps
from sketches import sketch

from agv_turn_planner import Drive, Edge, Planner, Roadmap, Vehicle, Vertex, load_roadmap
from agv_turn_planner.checks import check_roadmap, segments

MAIN = {'A': (0, 0), 'B': (10, 0), 'C': (5, 5)}


def found(kind, roadmap, vehicle=None):
    return next((each for each in check_roadmap(roadmap, vehicle) if each.kind == kind), None)


def kinds(roadmap):
    return {finding.kind for finding in check_roadmap(roadmap)}


def both_ways(source, target, **shape):
    edge = Edge(source, target, **shape)
    return edge, edge.reversed()


def test_a_dead_end_beside_a_lane_is_reported_with_both_names_and_the_gap():
    roadmap = sketch('A-B B-C C-D', **MAIN, D=(5, 0.02))
    [finding] = check_roadmap(roadmap)
    assert (finding.severity, finding.kind) == ('warning', 'near_miss')
    assert "the end 'D' of 'C->D' is 20 mm from 'A->B';" in finding.message
    assert (finding.vertices, finding.positions) == (('D',), ((5, 0.02),))
    assert list(map(roadmap.edge_name, finding.edges)) == ['A->B', 'C->D']


@pytest.mark.parametrize(
    ('lanes', 'more', 'expected'),
    [
        ('C-D', {'D': (5, 0.1)}, {'near_miss'}),
        ('C-D', {'D': (5, 0.101)}, set()),
        ('C-D', {'D': (5, 0.005)}, {'crossing'}),
        ('C-D', {'D': (5, -0.04)}, {'crossing', 'near_miss'}),
        ('C-D D-E', {'D': (5, -0.04), 'E': (5, -3)}, {'crossing'}),
        ('C-D', {'D': (-0.03, 0)}, {'close_vertices'}),
        ('C-D', {'D': (-0.05, 0)}, {'near_miss'}),
        ('C-D D-E E-C', {'D': (5, 0.05), 'E': (3, 3)}, {'near_miss'}),  # a corner, and no dead end
        ('C-D D-A', {'D': (-0.07, 0)}, set()),  # a short edge joins them
        ('C-D D-A D-B', {'D': (5, 0.05)}, set()),  # a through lane passes a junction
        ('A-D D-E E-C', {'D': (0.3, 0.02), 'E': (0.6, 0.09)}, {'kink'}),  # a shallow fork
    ],
)
def test_what_counts_as_a_near_miss(lanes, more, expected):
    assert kinds(sketch(f'A-B B-C {lanes}', **MAIN, **more)) == expected


def test_two_ends_that_miss_each_other_are_one_near_miss_between_vertices():
    finding = found('near_miss', sketch('A-B B-C C-D D-E', **MAIN, D=(-9, 0), E=(-0.07, 0)))
    assert finding.message.startswith('1 near miss ')
    assert all(words in finding.message for words in ("end 'A' of", "end 'E' of", '70 mm'))


def test_a_lane_that_misses_a_vertex_with_no_edges_is_a_near_miss():
    finding = found('near_miss', sketch('A-B B-C', **MAIN, dock=(-0.07, 0), far=(-1, 0)))
    assert (finding.vertices, "'A' is 70 mm from 'dock'" in finding.message) == (('A',), True)


def test_a_fork_whose_branches_are_cut_into_short_lanes_is_sound():
    arc = {f'c{n}': (3 * math.sin(n / 70), 3 - 3 * math.cos(n / 70)) for n in range(1, 40)}
    line = {f's{n}': (0.19 * n, 0) for n in range(1, 12)}
    lanes = [f'{a}-{b}' for branch in (arc, line) for a, b in itertools.pairwise(['A', *branch])]
    assert 'near_miss' not in kinds(sketch(' '.join(lanes), A=(0, 0), **arc, **line))


def test_near_misses_are_those_that_measuring_every_gap_finds():
    rng = random.Random(0)
    vertices, edges, expected = [], [], set()
    for n in range(300):
        x, y, heading = 20 * (n % 20), 20 * (n // 20), rng.uniform(-math.pi, math.pi)
        radius, gap = rng.choice([0, 4, -6]), rng.choice([0.02, 0.06, 0.097, 0.103, 0.3])
        ends = Vertex(f'a{n}', x, y), Vertex(f'b{n}', x + math.cos(heading), y + math.sin(heading))
        lane = Edge(f'a{n}', f'b{n}', radius=radius)
        x, y, heading = Roadmap(ends, [lane]).shape(0).pose(rng.uniform(0.2, 0.8))
        aside = rng.choice([-1, 1]) * np.array([-math.sin(heading), math.cos(heading)])
        vertices += [*ends, Vertex(f'c{n}', *(x, y) + 2 * aside)]
        vertices.append(Vertex(f'd{n}', *(x, y) + gap * aside))
        edges += [lane, Edge(f'c{n}', f'd{n}')]
        expected |= {f'd{n}'} if gap <= 0.1 else set()
    assert set(found('near_miss', Roadmap(vertices, edges)).vertices) == expected


def test_giving_up_on_dense_lanes_is_said_and_invents_no_near_miss(monkeypatch):
    monkeypatch.setattr(segments, '_PAIRS_PER_SEGMENT', 0)
    monkeypatch.setattr(segments, '_SPARE_PAIRS', 0)
    assert kinds(sketch('A-B B-C C-D', **MAIN, D=(5, 0.02))) == {'incomplete'}


@needs_public_roadmaps
@pytest.mark.parametrize('name', ['nav2/aws.geojson', 'nav2/warehouse.geojson', 'rmf/airport.yaml'])
def test_real_sites_have_no_false_near_misses(name):
    assert 'near_miss' not in kinds(load_roadmap(PUBLIC_ROADMAPS / name))


@pytest.mark.parametrize(
    ('lanes', 'more', 'expected'),
    [
        ('P-Q', {'P': (0, -1), 'Q': (0, 1)}, []),  # it crosses only the chord
        ('P-Q', {'P': (0, -1), 'Q': (0, -3)}, [(0, -2)]),
        ('P-Q', {'P': (-3, -1), 'Q': (3, -1)}, [(-1.73, -1), (1.73, -1)]),
        ('P-Q', {'P': (0, -2.005), 'Q': (0, -5)}, [(0, -2)]),  # it ends on the curve
        ('P-Q', {'P': (-3, -1.9999), 'Q': (3, -1.9999)}, [(0, -2)]),  # it grazes the curve
        ('A-P P-Q', {'P': (-2, -0.1), 'Q': (-2, -5)}, []),  # the curve leaves along it
        ('A-B', {}, []),
    ],
)
def test_a_curve_crosses_where_it_runs(lanes, more, expected):
    roadmap = sketch(lanes, *both_ways('A', 'B', radius=2), A=(-2, 0), B=(2, 0), **more)
    finding = found('crossing', roadmap)
    positions = finding.positions if finding else []
    assert positions == pytest.approx(np.array(expected), abs=0.07) if expected else not positions
    assert 'near_miss' not in kinds(roadmap)


@pytest.mark.parametrize(
    ('edges', 'expected'),
    [
        (
            [Edge('A', 'B', curve=[(4, 4), (6, -4)]), Edge('A', 'B', curve=[(4, -4), (6, 4)])],
            (5, 0),
        ),
        ([Edge('A', 'B', curve=[(20, 10), (-10, 10)])], (5, 3)),  # a loop
    ],
)
def test_curves_with_the_same_ends_may_still_cross(edges, expected):
    [position] = found('crossing', sketch('', *edges, A=(0, 0), B=(10, 0))).positions
    assert position == pytest.approx(expected, abs=0.01)


def test_curves_that_branch_from_one_tangent_are_sound():
    arcs = [*both_ways('B', 'C', radius=2), *both_ways('B', 'D', radius=2.5)]
    assert (
        kinds(sketch('A-B B-E', *arcs, A=(-5, 0), B=(0, 0), C=(2, 2), D=(2.5, 2.5), E=(9, 0)))
        == set()
    )


def test_a_loop_back_to_the_same_position_is_sound():
    loop = Edge('A', 'B', curve=[(5, 5), (-5, 5)])
    assert kinds(sketch('B>A', loop, A=(0, 0), B=(0, 0))) == set()


def corner(degrees, *extra, lanes='A-B C-D', drive=Drive.FORWARD):
    """Return a rounded corner, whose first lane meets the arc at this angle."""
    start = -8 * math.cos(math.radians(degrees)), 8 * math.sin(math.radians(degrees))
    arc = both_ways('B', 'C', radius=2, drive=drive)
    return sketch(lanes, *arc, *extra, A=start, B=(0, 0), C=(2, 2), D=(2, 9), E=(-8, 0))


@pytest.mark.parametrize('degrees', [0, 3, -5.7, 5.8, -12, 29, 30, 90])
def test_a_kink_is_a_slight_pivot_that_the_planner_makes(degrees):
    roadmap = corner(degrees)
    stops = bool(Planner(roadmap).plan('A', 'D').pivots)
    finding = found('kink', roadmap)
    assert bool(finding) == (stops and abs(degrees) < 30)
    if finding:
        assert finding.message.startswith('1 kink ')
        assert f"'C->B' meets 'B->A' at {abs(degrees)}°" in finding.message
        assert finding.vertices == ('B',)


def test_a_kink_depends_on_the_vehicle():
    assert found('kink', corner(3), Vehicle(min_pivot_angle=0.01))
    assert not found('kink', corner(10), Vehicle(min_pivot_angle=0.2))


def test_a_curve_with_a_smooth_way_on_has_no_kink():
    assert not found('kink', corner(10, lanes='A-B C-D E-B'))


def test_a_slight_angle_is_no_kink_where_the_agv_stops_anyway():
    reversing = Vehicle(max_reverse_speed=1.0)
    assert not found('kink', corner(10, drive=Drive.BACKWARD), reversing)
    assert found('kink', corner(10, drive=Drive.EITHER), reversing)
    assert not found('kink', sketch('A-B B-C', A=(0, 0), B=(5, 0), C=(10, 1)))


@pytest.mark.parametrize(
    ('other', 'is_repeat'),
    [
        (Edge('A', 'B', 0.5, radius=8), True),
        (Edge('A', 'B', 0.5, radius=-8), False),
        (Edge('A', 'B', 0.5), False),
        (Edge('A', 'B', 0.5, radius=8, drive=Drive.BACKWARD), False),
        (Edge('A', 'B', 0.5, radius=8, drive=Drive.EITHER), True),
        (Edge('A', 'B', radius=8, max_rotation_speed=0.1), True),
    ],
)
def test_an_edge_is_repeated_only_on_the_same_shape_and_drive(other, is_repeat):
    roadmap = sketch('B>A', Edge('A', 'B', radius=8), other, A=(0, 0), B=(10, 0))
    assert ('repeated_edge' in kinds(roadmap)) == is_repeat
