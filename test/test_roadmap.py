import math

import pytest
from sketches import sketch

from agv_turn_planner import Edge, Pivot, Roadmap, RoadmapError, UnknownEdgeError, Vertex

TWO = [Vertex('dock', 0, 0), Vertex('scale', 3, 4, Pivot.CW)]


def test_records_come_back_as_they_were_given():
    edges = [Edge('scale', 'dock', 0.5, 9.0, '7', Pivot.NONE, Pivot.CCW), Edge('dock', 'scale')]
    roadmap = Roadmap(TWO, edges)
    assert (list(roadmap.vertices()), list(roadmap.edges())) == (TWO, edges)


def test_self_loops_are_dropped_with_a_warning():
    roadmap = Roadmap(TWO, [Edge('dock', 'dock'), Edge('dock', 'scale'), Edge('dock', 'scale')])
    assert roadmap.edge_count == 2
    assert roadmap.warnings[0].startswith('left out 1 self-loop ')


@pytest.mark.parametrize(
    ('parts', 'message'),
    [
        ({'vertices': [Vertex(7, 0, 0)]}, 'must be text, not 7'),
        ({'vertices': []}, 'no vertices'),
        ({'vertices': [*TWO, TWO[0]]}, "2 vertices have the id 'dock'"),
        ({'vertices': [Vertex('a', math.nan, 0)]}, "vertex 'a' is at"),
        ({'vertices': [Vertex('a', 0, 1e9)]}, r'within 1e\+08 m'),
        ({'edges': [Edge('dock', 'scales')]}, "unknown vertex 'scales'.*mean 'scale'"),
        ({'edges': [Edge('x', 'x')]}, "unknown vertex 'x'"),
        ({'edges': [Edge('dock', 'scale', max_speed=0)]}, 'dock->scale has max_speed 0'),
        ({'edges': [Edge('dock', 'scale', travel_time=math.inf)]}, 'travel_time inf'),
        ({'stations': {'s': []}}, "station 's' has no vertices"),
        ({'stations': {'s': ['x']}}, "station 's' names the unknown vertex 'x'"),
    ],
)
def test_a_senseless_roadmap_is_refused(parts, message):
    with pytest.raises(RoadmapError, match=message):
        Roadmap(**{'vertices': TWO, 'edges': [], **parts})


@pytest.mark.parametrize(
    ('name', 'edges'), [('a->b', [0, 1]), (' a -> b ', [0, 1]), ('7', [0, 2]), ('b->c->d', [2])]
)
def test_a_name_finds_every_edge_that_it_fits(name, edges):
    lanes = Edge('a', 'b', id='7'), Edge('a', 'b'), Edge('b', 'c->d', id='7')
    assert sketch('', *lanes, a=(0, 0), b=(1, 0), **{'c->d': (2, 0)}).find_edges(name) == edges


@pytest.mark.parametrize('name', ['scale->dock', 'nowhere->dock', '7', ''])
def test_an_unknown_edge_is_named(name):
    with pytest.raises(UnknownEdgeError, match=f'no edge {name!r}'):
        Roadmap(TWO, [Edge('dock', 'scale')]).find_edges(name)


def test_a_reversed_edge_keeps_each_pivot_rule_at_its_vertex():
    edge = Edge('a', 'b', start_pivot=Pivot.NONE, radius=2)
    assert edge.reversed() == Edge('b', 'a', end_pivot=Pivot.NONE, radius=-2)


def test_a_name_is_found_however_its_accents_are_encoded():
    roadmap = Roadmap(
        [Vertex('Tu\u0308r', 0, 0), Vertex('Süd', 1, 0)],
        [Edge('Tu\u0308r', 'Süd', id='Bru\u0308cke')],
        stations={'ku\u0308che': ['Süd']},
    )
    assert [roadmap.find_vertices(name) for name in ('Tür', 'Su\u0308d', 'küche')] == [
        [0],
        [1],
        [1],
    ]
    assert [roadmap.find_edges(name) for name in ('Tür -> Su\u0308d', 'Brücke')] == [[0], [0]]
