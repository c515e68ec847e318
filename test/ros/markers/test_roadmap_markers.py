"""How a roadmap is drawn."""

import math
from pathlib import Path

import numpy as np
import pytest
from buildings import twin_floors
from marker_reading import overprinted, places, points, received, text_box
from ros_harness import grid

from agv_turn_planner import Drive, Edge, Pivot, Planner, Roadmap, Traffic, Vertex, load_roadmap
from agv_turn_planner.ros.markers.marker_shapes import serialized
from agv_turn_planner.ros.markers.opening_view import VIEW_SIZE, opening_view
from agv_turn_planner.ros.markers.pivot_markers import pivot_markers
from agv_turn_planner.ros.markers.roadmap_markers import on_level, roadmap_markers

WAREHOUSE = Path(__file__).parents[3] / 'config' / 'roadmaps' / 'warehouse.yaml'
A, B = Vertex('A', 0, 0), Vertex('B', 10, 0)
ARC = Edge('A', 'B', radius=5)  # a half circle below them


def shapes_of(roadmap, closed=()):
    return roadmap_markers(Planner(roadmap, heuristic='zero'), Traffic(closed), None)


def drawn(*edges, vertices=(A, B), closed=()):
    return received(shapes_of(Roadmap(vertices, edges), closed))


def tips_and_headings(markers):
    """Return rows of x, y and degrees for a marker of arrowheads."""
    left, tip, right, _ = np.reshape(points(markers), (-1, 4, 2)).transpose(1, 0, 2)
    dx, dy = (2 * tip - left - right).T
    return np.column_stack([tip, np.degrees(np.arctan2(dy, dx))])


def middle(markers):
    return (np.min(points(markers), axis=0) + np.max(points(markers), axis=0)) / 2


def test_a_curve_is_drawn_along_its_shape_with_its_arrow_and_its_closure():
    picture = drawn(ARC, closed=['A->B'])
    lines = np.reshape(points(picture['lanes']), (-1, 2, 2))
    assert np.hypot(*(lines.mean(axis=1) - (5, 0)).T) == pytest.approx(5, abs=0.021)
    assert points(picture['closed'])[:-4] == points(picture['lanes'])
    [(x, y, degrees)] = tips_and_headings(picture['one_way'])
    assert (math.hypot(x - 5, y), degrees) == pytest.approx(
        (5, math.degrees(math.atan2(y, x - 5)) + 90)
    )


def test_the_view_holds_a_curve_that_swings_wide():
    assert opening_view(Roadmap([A, B], [ARC])).centre == pytest.approx((5, -2.5), abs=0.1)


@pytest.mark.parametrize(
    ('back', 'arrows'), [(ARC.reversed(), 0), (Edge('B', 'A'), 2), (Edge('B', 'A', radius=5), 2)]
)
def test_two_edges_are_one_lane_only_if_they_share_a_line(back, arrows):
    picture = drawn(ARC, back)
    assert len(points(picture.get('one_way', ()))) == 4 * arrows
    assert (points(picture['lanes']) == points(drawn(ARC)['lanes'])) == (not arrows)


def test_a_backward_lane_has_arrowheads_the_way_that_the_agv_travels():
    picture = drawn(Edge('A', 'B'), Edge('B', 'A', drive=Drive.BACKWARD))
    assert np.abs(tips_and_headings(picture['backward'])[:, 2]) == pytest.approx([180, 180])
    assert 'either_end_first' not in picture
    assert middle(drawn(Edge('A', 'B', drive=Drive.EITHER))['either_end_first']) == pytest.approx(
        (5, 0)
    )


def test_a_vertex_shows_its_yaw():
    picture = drawn(Edge('A', 'B'), vertices=[A, B._replace(yaw=math.pi / 2)])
    tail, tip, *_ = points(picture['vertex_yaws'])
    assert (*tail, tip[0]) == pytest.approx((10, 0, 10))
    assert tip[1] > 0


@pytest.mark.parametrize(
    ('rule', 'namespace', 'sense'),
    [
        (Pivot.NONE, 'no_pivot', 1),
        (Pivot.CW, 'pivot_right_only', -1),
        (Pivot.CCW, 'pivot_left_only', 1),
    ],
)
def test_a_pivot_rule_shows_on_its_vertex_or_at_its_end_of_the_edge(rule, namespace, sense):
    markers = drawn(Edge('A', 'B'), vertices=[A._replace(pivot=rule), B])[namespace]
    assert middle(markers) == pytest.approx((0, 0), abs=0.03)
    (x, y), (next_x, next_y), *_ = points(markers)
    assert np.sign(x * next_y - y * next_x) == sense
    assert 0.1 < middle(drawn(Edge('A', 'B', start_pivot=rule))[namespace])[0] < 1
    assert 9 < middle(drawn(Edge('A', 'B', end_pivot=rule))[namespace])[0] < 9.9


@pytest.mark.parametrize(
    ('limit', 'text'),
    [({'max_speed': 0.5}, '0.5m/s'), ({'speed_factor': 0.6}, '60%'), ({'travel_time': 30}, '30s')],
)
def test_a_lane_shows_its_limit_and_whether_the_way_back_shares_it(limit, text):
    both = drawn(Edge('A', 'B', **limit), Edge('B', 'A', **limit))
    assert points(both['limited']) == [(0, 0), (10, 0)]
    assert [marker.text for marker in both['limits']] == [text]
    assert 'limited_one_way' not in both
    one = drawn(Edge('A', 'B'), Edge('B', 'A', **limit))
    assert points(one['limited']) == [(10, 0), (0, 0)]
    assert np.abs(tips_and_headings(one['limited_one_way'])[:, 2]) == pytest.approx([180])


def test_a_plain_roadmap_has_no_other_marks():
    assert set(drawn(Edge('A', 'B'), Edge('B', 'A'))) == {'lanes', 'vertices', 'vertex_names'}
    assert set(drawn(vertices=[A])) == {'vertices', 'vertex_names'}


def test_every_name_in_the_warehouse_can_be_read_in_the_opening_view():
    roadmap = load_roadmap(WAREHOUSE)
    names, view = received(shapes_of(roadmap))['vertex_names'], opening_view(roadmap)
    assert len(names) == roadmap.vertex_count
    assert min(name.scale.z for name in names) / view.pixel > 11.9
    boxes = [text_box(name) for name in names]
    assert (2 * np.abs(np.subtract(boxes, view.centre)) / view.pixel < VIEW_SIZE).all()
    assert not overprinted(names)


def test_names_that_the_font_lacks_are_still_drawn():
    names = drawn(vertices=[Vertex('Küche\t2', 0, 0), Vertex('倉', 5, 0), Vertex(' ', 9, 0)])
    assert [marker.text for marker in names['vertex_names']] == ['Kuche\n2', '?', '?']


def test_a_roadmap_far_from_the_origin_keeps_its_shape_in_single_precision():
    ends = [(412_345.67, 5_412_345.67), (412_346.01, 5_412_355.89)]
    vertices = [Vertex(name, *end) for name, end in zip('AB', ends, strict=True)]
    lanes = drawn(Edge('A', 'B'), vertices=vertices)['lanes']
    rounded = np.float32(points(lanes)).astype(float) + np.float32(places(lanes))
    assert np.abs(rounded - ends).max() < 0.001


def test_a_large_roadmap_full_of_rules_still_fits_one_small_message():
    plain = grid(60)
    roadmap = Roadmap(
        [vertex._replace(pivot=Pivot.CW) for vertex in plain.vertices()],
        [edge._replace(max_speed=0.5) for edge in plain.edges()],
    )
    shapes = shapes_of(roadmap)
    assert 256 * 1024 < len(serialized(shapes)) < 512 * 1024
    outline = points(received([shapes[-3]])['outline'])
    assert np.min(outline) < 0 < 59 < np.max(outline)


def test_a_building_shows_one_level_with_its_holds_closures_and_part_of_the_route():
    planner = Planner(twin_floors(shift=0.05), floor_level='L2')
    shown = received(roadmap_markers(planner, Traffic(['hall1->lobby1']), None))
    assert {each.text for each in shown['vertex_names']} == {'hall2', 'lobby2', 'cabin2'}
    assert middle(shown['holds']) == pytest.approx((7, 0.05), abs=0.01)
    assert 'closed' not in shown
    part = planner.plan('hall1', 'lobby2').part_on('L2')
    pivots = received(pivot_markers(part, on_level(planner.roadmap, 'L2')))['pivots']
    assert places(pivots) == [(8, 0.05), (6, 0.05)]
