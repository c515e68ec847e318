import math
from collections import defaultdict

import numpy as np
import pytest
from scipy.spatial import KDTree, Voronoi
from sketches import square

from agv_turn_planner.study.layouts import ELEMENT_SIZE, arbitrary, blocked, hexagonal, rectangular

D = ELEMENT_SIZE


def is_strongly_connected(roadmap):
    for ends in ((roadmap.sources, roadmap.targets), (roadmap.targets, roadmap.sources)):
        reached, size = {0}, 0
        while len(reached) > size:
            size = len(reached)
            reached |= {b for a, b in zip(*ends, strict=True) if a in reached}
        if size < roadmap.vertex_count:
            return False
    return True


def joined(roadmap):
    return [tuple(sorted(ends)) for ends in zip(roadmap.sources, roadmap.targets, strict=True)]


def contents(roadmap):
    return list(roadmap.vertices()), list(roadmap.edges())


@pytest.mark.parametrize(
    'layout',
    [rectangular(size) for size in (2, 3, 7, 10)]
    + [hexagonal(size) for size in (4, 6, 10, 12)]
    + [arbitrary(size, seed) for size in (4, 10) for seed in range(3)],
)
def test_layouts_are_one_way_and_strongly_connected_open_and_blocked(layout):
    assert len(set(joined(layout))) == layout.edge_count
    assert is_strongly_connected(layout)
    assert is_strongly_connected(blocked(layout, seed=1))


@pytest.mark.parametrize(
    ('layout', 'axes'), [(rectangular(10), [0, 90]), (hexagonal(10), [30, 90, 150])]
)
def test_regular_layouts_join_all_neighbours_by_lines_that_alternate(layout, axes):
    assert set(joined(layout)) == KDTree(layout.positions).query_pairs(1.01 * D)
    assert layout.lengths == pytest.approx(D)
    lines = defaultdict(lambda: defaultdict(set))
    for (x, y), heading in zip(layout.positions[layout.sources], layout.headings, strict=True):
        backward, axis = divmod(round(math.degrees(heading)) % 360, 180)
        offset = y * math.cos(math.radians(axis)) - x * math.sin(math.radians(axis))
        lines[axis][round(offset, 3)].add(backward)
    assert sorted(lines) == axes
    for family in lines.values():
        senses = [family[offset] for offset in sorted(family)]
        assert (senses[::2], senses[1::2]) in [
            ([{first}] * len(senses[::2]), [{1 - first}] * len(senses[1::2])) for first in (0, 1)
        ]


def test_regular_layouts_have_the_papers_numbers_of_elements():
    assert rectangular(10).vertex_count == 100
    _, heights = np.unique(hexagonal(10).positions[:, 0], return_counts=True)
    assert heights.tolist() == [9, 10, 9, 10, 9, 10, 9, 10, 9]


@pytest.mark.parametrize('seed', range(3))
def test_arbitrary_points_keep_their_distance_and_leave_no_room(seed):
    points = arbitrary(10, seed).positions
    tree = KDTree(points)
    assert not tree.query_pairs(D)
    assert points.min() >= D / 2
    assert points.max() <= 9.5 * D
    axis = np.linspace(D / 2, 9.5 * D, 200)
    gaps, _ = tree.query(np.dstack(np.meshgrid(axis, axis)))
    assert gaps.max() < D


def test_arbitrary_lanes_join_the_cells_that_meet_inside_the_square():
    layout = arbitrary(10, seed=0)
    diagram = Voronoi(layout.positions)
    inside = ((diagram.vertices > 0) & (diagram.vertices < 10 * D)).all(axis=1)
    assert set(joined(layout)) == {
        tuple(sorted(pair))
        for pair, corners in diagram.ridge_dict.items()
        if any(corner >= 0 and inside[corner] for corner in corners)
    }


def test_blocking_removes_a_fifth_of_the_elements_and_only_their_lanes():
    whole = hexagonal(10)
    rest = blocked(whole, seed=0)
    assert (whole.vertex_count, rest.vertex_count) == (85, 68)
    assert set(rest.vertices()) < set(whole.vertices())
    kept = [edge for edge in whole.edges() if {edge.source, edge.target} <= set(rest.ids)]
    assert list(rest.edges()) == kept


def test_blocking_stops_when_every_element_is_needed():
    assert blocked(square('A>B B>C C>D D>A'), seed=0).vertex_count == 4


@pytest.mark.parametrize('make', [lambda s: arbitrary(6, s), lambda s: blocked(hexagonal(6), s)])
def test_the_seed_decides_a_random_layout(make):
    assert contents(make(1)) == contents(make(1)) != contents(make(2))


@pytest.mark.parametrize('make', [lambda: hexagonal(7), lambda: arbitrary(2, 0)])
def test_a_size_that_cannot_be_strongly_connected_is_refused(make):
    with pytest.raises(ValueError, match='size of 4 or more'):
        make()
