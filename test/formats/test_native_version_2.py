"""Reversing, curves and headings in our YAML."""

import math

import pytest
import yaml
from format_samples import REPOSITORY, SAMPLES, contents, edited, only_warning

from agv_turn_planner import Drive, Edge, Nurbs, Pivot, Roadmap, Vertex, load_roadmap, save_roadmap

CURVES = 'curves.yaml'
SPLINE = Nurbs(((2.5, 6), (-2, 6), (-2, 0), (0, 0)), 2, (0, 0, 0, 0.4, 1, 1, 1), (1, 0.5, 1, 1))
TWO = 'vertices: {a: [0, 0], b: [3, 0]}\n'


def test_every_field_is_read(load):
    roadmap = load(SAMPLES[CURVES])
    assert list(roadmap.vertices())[::4] == [
        Vertex('bay', 4.5, -3, Pivot.NONE, yaw=-1.57),
        Vertex('küche', 2.5, 6, yaw=math.pi),
    ]
    assert list(roadmap.edges()) == [
        Edge('a', 'b', drive=Drive.EITHER, rotation_allowed=False),
        Edge('b', 'c', radius=2, max_rotation_speed=0.25),
        Edge('c', 'küche', curve=[(6.5, 6)]),
        Edge('küche', 'c', curve=[(6.5, 6)]),
        Edge('küche', 'a', curve=SPLINE),
        Edge('a', 'bay'),
        Edge('bay', 'a', drive=Drive.BACKWARD),
    ]
    assert roadmap.warnings == ()


@pytest.mark.parametrize(
    'shape',
    [
        'radius: -2',
        'curve: [[0, 1], [2, 2]]',
        'curve: {degree: 2, points: [[0, 0], [0, 1], [2, 2], [3, 0]], weights: [1, 3, 1, 1]}',
    ],
)
def test_both_directions_follow_one_shape_with_one_drive(load, shape):
    roadmap = load(f'{TWO}edges: [{{from: a, to: b, bidirectional: on, drive: backward, {shape}}}]')
    there, back = roadmap.shape(0), roadmap.shape(1)
    assert there.pose(1)[1] > 0.3
    assert there.pose(1)[:2] == pytest.approx(back.pose(back.length - 1)[:2], abs=1e-3)
    assert roadmap.drives.tolist() == [Drive.BACKWARD] * 2


@pytest.mark.parametrize(
    ('old', 'new'),
    [
        ('version: 2', ''),
        ('180deg', '180 DEG'),
        ('180deg', '180°'),
        ('180deg', repr(math.pi)),
        ('-1.57', '−1.57rad'),
        ('either', 'Either'),
        ('max_rotation_speed', 'maxRotationSpeed'),
        ('[a, bay]', '{from: a, to: bay, drive: forward, radius: null, curve: []}'),
        ('a: [0, 0]', 'a: {x: 0, y: 0, yaw: }'),
    ],
)
def test_other_ways_to_type_it_give_the_same_roadmap(load, old, new):
    roadmap = load(edited(CURVES, old, new))
    assert contents(roadmap) == contents(load(SAMPLES[CURVES]))
    assert roadmap.warnings == ()


@pytest.mark.parametrize(
    ('old', 'new', 'message'),
    [
        ('radius: 2', 'radius: 1', 'line 11, edges[1].radius: a radius of 1 m is less than half'),
        ('radius: 2', 'radius: 0', 'left out for a straight edge'),
        ('radius: 2', 'radius: 2 m', 'edges[1].radius: should be'),
        ('radius: 2', 'radius: 2, curve: [[6, 0]]', 'a radius or a curve, not both'),
        ('[[6.5, 6]]', '[[2.5, 6], [6.5, 2], [-9, 17.5]]', 'edges[2].curve: the curve has a cusp'),
        ('[[6.5, 6]]', '[6.5, 6]', 'each in its own brackets'),
        ('[[6.5, 6]]', '[[6,5, 6]]', 'curve[0]: should be [x, y], not a list of 3; write 1.5'),
        ('[[6.5, 6]]', '[[6.5, .nan]]', 'curve[0][1]: should be a finite number'),
        ('[[6.5, 6]]', '[[6.5, 1e9]]', 'past the limit'),
        ('either', 'sideways', 'line 10, edges[0].drive: should be one of forward, backward, eit'),
        ('0.25', '-1', 'max_rotation_speed: should be above zero'),
        ('false', 'never', 'rotation_allowed: should be true or false'),
        ('180deg', '180', 'at most a full turn in radians, or in degrees as in 90deg'),
        ('180deg', 'west', 'küche.yaw: should be an angle in radians, or in degrees as in 90deg'),
        ('degree: 2', 'degree: 0', 'line 16, edges[3].curve.degree: should be from 1 to 25'),
        ('degree: 2', '', 'degree: is missing'),
        ('points:', 'pints:', "points: is missing or empty (misspelt as 'pints'?)"),
        ('0.4, ', '', '4 control points of degree 2 need 7 knots, not 6'),
        ('0.4, ', '2, ', 'must not fall'),
        ('0.5, 1', '0, 1', 'one weight'),
        ('[[2.5, 6], [-2', '[[2, 6], [-2', 'begins 0.5 m from its vertex'),
        ('c: [6.5, 2]', 'c: [6.5 m, 9]', 'vertices.c[0]'),
        ('to: c, radius', 'to: d, radius', "there is no vertex 'd'"),
    ],
)
def test_a_mistake_is_named_once(refusal, old, new, message):
    error = refusal(edited(CURVES, old, new))
    assert message in error
    assert '\n' not in error


def test_a_corner_inside_a_curve_is_warned_of(load):
    curve = '{degree: 1, points: [[0, 0], [1, 1], [3, 0]]}'
    roadmap = load(f'{TWO}edges: [{{from: a, to: b, curve: {curve}}}]')
    assert 'put a vertex there (1 time, at line 2, edges[0].curve: near (1, 1))' in only_warning(
        roadmap
    )


def test_version_1_is_read_as_released_and_says_what_it_ignores(load):
    roadmap = load(edited(CURVES, 'version: 2', 'version: 1').replace('either', 'sideways'))
    assert not any(each.keywords for each in (*roadmap.vertices(), *roadmap.edges()))
    assert roadmap.edge_count == 7
    assert sorted(warning.split("'")[1] for warning in roadmap.warnings) == [
        *('curve', 'drive', 'max_rotation_speed', 'radius', 'rotation_allowed', 'yaw')
    ]
    assert all("needs 'version: 2'" in warning for warning in roadmap.warnings)


def test_a_file_with_no_version_still_opens_with_a_yaw_in_degrees(load):
    roadmap = load('vertices: {a: {x: 0, y: 0, yaw: 90}, b: [3, 0]}\nedges: [[a, b]]')
    assert roadmap.yaws == {}
    assert 'write degrees as in 90deg' in only_warning(roadmap)


@pytest.mark.parametrize(
    ('yaw', 'keys', 'version'),
    [
        (None, {}, 1),
        (None, {'drive': Drive.FORWARD, 'radius': 0.0, 'curve': (), 'max_speed': 1}, 1),
        (0, {}, 2),
        (None, {'drive': Drive.EITHER}, 2),
        (None, {'radius': -5}, 2),
        (None, {'curve': [(1, 1)]}, 2),
        (None, {'max_rotation_speed': 1}, 2),
        (None, {'rotation_allowed': False}, 2),
    ],
)
def test_version_2_is_written_only_where_a_key_needs_it(tmp_path, yaw, keys, version):
    roadmap = Roadmap([Vertex('a', 0, 0, yaw=yaw), Vertex('b', 3, 0)], [Edge('a', 'b', **keys)])
    save_roadmap(roadmap, tmp_path / 'out.yaml')
    assert yaml.safe_load((tmp_path / 'out.yaml').read_text())['version'] == version
    assert contents(load_roadmap(tmp_path / 'out.yaml')) == contents(roadmap)


def test_it_is_written_as_a_person_would(load, tmp_path):
    save_roadmap(load(SAMPLES[CURVES]), tmp_path / 'out.yaml')
    lines = (tmp_path / 'out.yaml').read_text(encoding='utf-8').splitlines()
    assert '  küche: {x: 2.5, y: 6.0, yaw: 180deg}' in lines
    assert '  - {from: c, to: küche, bidirectional: true, curve: [[6.5, 6.0]]}' in lines
    assert '  - {from: bay, to: a, drive: backward}' in lines


def test_a_yaw_of_several_turns_is_written_so_that_it_loads(tmp_path):
    save_roadmap(Roadmap([Vertex('a', 0, 0, yaw=1 + 4 * math.pi)], []), tmp_path / 'out.yaml')
    assert load_roadmap(tmp_path / 'out.yaml').yaws == {0: pytest.approx(1)}


def test_the_second_warehouse_is_the_first_with_curves_and_a_bay():
    first, second = (
        load_roadmap(REPOSITORY / 'config' / 'roadmaps' / name)
        for name in ('warehouse.yaml', 'warehouse_curves.yaml')
    )
    assert set(first.vertices()) < set(second.vertices())
    assert second.warnings == ()
    assert second.drives[second.find_edges('wrapper->wrapper_gate')].tolist() == [Drive.BACKWARD]
    assert len(second.curves) == 9
    for shape in second.curves.values():  # each meets its roads with no corner
        for heading in (shape.start_heading, shape.end_heading):
            assert math.sin(2 * heading) == pytest.approx(0, abs=1e-9)


def test_a_limit_on_turning_along_an_edge_of_no_length_is_warned_of(load):
    text = 'vertices: {a: [0, 0], b: [0, 0]}\nedges: [{from: a, to: b, max_rotation_speed: 0.1}]'
    [warning] = load(text).warnings
    assert "'max_rotation_speed' on an edge of no length" in warning
