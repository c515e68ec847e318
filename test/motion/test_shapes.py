import math
import pickle
import random
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from agv_turn_planner import Drive, Edge, Nurbs, Roadmap, RoadmapError, Vertex
from agv_turn_planner.motion.shapes import make_shape

QUARTER_CIRCLE = Nurbs(((0, 0), (2, 0), (2, 2)), 2, (0, 0, 0, 1, 1, 1), (1, math.sqrt(0.5), 1))


@pytest.mark.parametrize('how', [{'radius': 2}, {'curve': QUARTER_CIRCLE}])
def test_a_quarter_circle(how):
    shape = make_shape((0, 0), (2, 2), **how)
    assert shape.length == approx(math.pi, abs=1e-7)
    assert (shape.start_heading, shape.end_heading) == approx((0, math.pi / 2), abs=1e-12)
    assert shape.min_radius == approx(2)
    for x, y, heading in shape.poses(np.linspace(0, math.pi, 50)):
        assert (x, y) == approx((2 * math.sin(heading), 2 - 2 * math.cos(heading)), abs=2e-4)
    assert shape.nearest((1, 1)) == approx((2 - math.sqrt(2), math.pi / 2, 0), abs=0.01)
    assert shape.nearest((2, 2.5)) == approx((0.5, math.pi, 0.5))


def test_a_negative_radius_bends_right():
    assert make_shape((0, 0), (2, 0), radius=-1).pose(math.pi / 2) == approx((1, 1, 0))


def test_a_spline_agrees_with_de_casteljau():
    rng = random.Random(0)
    for _ in range(20):
        points = [(3.0 * n + rng.uniform(-1, 1), rng.uniform(-3, 3)) for n in range(4)]
        level, share = [complex(*point) for point in points], np.linspace(0, 1, 20_001)
        while len(level) > 1:
            level = [a + share * (b - a) for a, b in pairwise(level)]
        shape = make_shape(points[0], points[-1], curve=points[1:-1])
        assert shape.length == approx(np.abs(np.diff(level[0])).sum(), abs=1e-5)
        for x, y in shape.polyline():
            assert np.abs(level[0] - complex(x, y)).min() < 1e-3


def test_curves_that_are_made_together_equal_those_made_alone():
    rng = random.Random(0)
    vertices, edges = [Vertex('a', 100, 0)], []
    for n in range(40):
        size, count = rng.choice([0.01, 1, 20]), rng.randint(2, 5)
        way = np.cumsum([rng.uniform(-0.8, 0.8) for _ in range(count)]) + n
        *curve, end = ((z.real, z.imag) for z in 100 + np.cumsum(size * np.exp(1j * way)))
        vertices.append(Vertex(str(n), *end))
        edges += [edge := Edge('a', str(n), curve=curve), edge.reversed()]
    for edge, shape in zip(edges, Roadmap(vertices, edges).curves.values(), strict=True):
        alone = make_shape(shape.begin, shape.end, curve=edge.curve)
        offsets = np.linspace(0, alone.length, 9)
        assert (shape.length, shape.min_radius) == approx((alone.length, alone.min_radius))
        assert shape.poses(offsets) == approx(alone.poses(offsets), abs=1e-7)
        assert shape.nurbs == alone.nurbs


def test_control_points_on_the_ends_still_give_headings():
    shape = make_shape((0, 0), (4, 4), curve=[(0, 0), (4, 0), (4, 4)])
    assert (shape.start_heading, shape.end_heading) == approx((0, math.pi / 2), abs=1e-9)


def test_a_corner_is_as_tight_as_its_turn_over_five_centimetres():
    corner = Nurbs(((0, 0), (1, 0), (1, 1)), 1, (0, 0, 1, 2, 2))
    shape = make_shape((0, 0), (1, 1), curve=corner)
    assert (shape.length, shape.min_radius) == approx((2, 0.1 / math.pi), abs=1e-4)


def test_a_reversed_edge_follows_the_same_line():
    for edge in (Edge('a', 'b', radius=3), Edge('a', 'b', curve=QUARTER_CIRCLE)):
        roadmap = Roadmap([Vertex('a', 0, 0), Vertex('b', 2, 2)], [edge, edge.reversed()])
        there, back = roadmap.shape(0), roadmap.shape(1)
        assert there.pose(1)[:2] == approx(back.pose(back.length - 1)[:2], abs=1e-6)


@pytest.mark.parametrize(
    ('keywords', 'cause'),
    [
        ({'radius': 1}, 'less than half the 3 m'),
        ({'radius': math.nan}, 'finite'),
        ({'radius': 2, 'curve': [(1, 1)]}, 'not both'),
        ({'curve': [(6, 0)]}, r'cusp near \(4, 0\)|cusp near \(3.9\d, 0\)'),
        ({'curve': [(3, 3), (0, 3)]}, 'cusp'),
        ({'curve': [(math.inf, 0)]}, 'control point'),
        ({'curve': QUARTER_CIRCLE}, r'ends 2.24 m from its vertex'),
        ({'curve': QUARTER_CIRCLE._replace(knots=(0, 1))}, 'need 6 knots'),
        ({'curve': QUARTER_CIRCLE._replace(knots=(0, 0, 1, 0, 1, 1))}, 'must not fall'),
        ({'curve': QUARTER_CIRCLE._replace(weights=(1, 0, 1))}, 'weight'),
        ({'curve': QUARTER_CIRCLE._replace(knots=(-1e308, 0, 0, 1e-9, 1e-9, 1e-9))}, 'coincide'),
        ({'drive': 'sideways'}, "drive 'sideways'"),
        ({'max_rotation_speed': 0}, 'above zero'),
    ],
)
def test_a_bad_edge_is_refused_by_name(keywords, cause):
    with pytest.raises(RoadmapError, match=f'edge a->b.*({cause})'):
        Roadmap([Vertex('a', 0, 0), Vertex('b', 3, 0)], [Edge('a', 'b', **keywords)])


def test_keyword_fields_count_everywhere_but_in_unpacking():
    edge = Edge('a', 'b', drive=Drive.BACKWARD, curve=[[1, 1]])
    vertices = [Vertex('a', 0, 0, yaw=0.0), Vertex('b', 3, 0)]
    assert tuple(edge) == tuple(Edge('a', 'b'))
    assert edge != Edge('a', 'b')
    assert edge._replace(id='7').curve == ((1, 1),)
    assert pickle.loads(pickle.dumps(edge)) == edge
    assert 'curve=((1, 1),)' in repr(edge)
    roadmap = Roadmap(vertices, [edge])
    assert (list(roadmap.vertices()), list(roadmap.edges())) == (vertices, [edge])
