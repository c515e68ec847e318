import math

import pytest
from format_samples import SAMPLES, contents, edited, only_warning

from agv_turn_planner.roadmap import Edge, Vertex

GRAPH = 'graph.geojson'


def test_edges_are_straight_whatever_is_drawn(load):
    roadmap = load(SAMPLES[GRAPH])
    assert contents(roadmap) == (
        'map',
        [Vertex('0', 0, 0), Vertex('1', 4.5, 0), Vertex('2', 4.5, 3)],
        [
            Edge('0', '1', max_speed=0.5, id='10'),
            Edge('1', '2', speed_factor=0.5, id='10'),
            Edge('2', '0', travel_time=30.5, id='2'),
        ],
        {'küche': ('0',)},
    )
    assert roadmap.warnings == ()
    assert roadmap.find_edges('10') == [0, 1]


@pytest.mark.parametrize(
    ('limit', 'share'),
    [('0.85', 0.85), ('1', 1), ('2', 0.02), ('85', 0.85), ('150', 1), ('0', 1), ('null', 1)],
)
def test_speed_limit_is_a_fraction_up_to_one_and_a_percentage_above(load, limit, share):
    assert load(edited(GRAPH, ': 50', f': {limit}')).speed_factors[1] == share


@pytest.mark.parametrize(
    ('names', 'stations'),
    [
        ('"name": "dock"', {'dock': ('1',)}),
        ('"Name": "dock", "metadata": {"name": "dock"}', {'dock': ('1',)}),
        ('"name": "dock", "metadata": {"name": "bay"}', {'dock': ('1',), 'bay': ('1',)}),
        ('"name": "küche"', {'küche': ('0', '1')}),
        ('"name": null', {}),
    ],
)
def test_a_name_beside_the_id_names_the_place_too(load, names, stations):
    roadmap = load(edited(GRAPH, '"id": 1}', f'"id": 1, {names}}}'))
    assert roadmap.stations == {'küche': ('0',)} | stations
    assert roadmap.warnings == ()


def test_zero_or_less_is_no_limit(load):
    assert load(edited(GRAPH, ': 0.5', ': 0')).max_speeds[0] == math.inf
    assert load(edited(GRAPH, '30.5', '-1')).travel_times[2] == 0


def test_the_vertices_frame_is_the_roadmaps(load):
    text = SAMPLES[GRAPH].replace(', "frame": "map"', '').replace('{"id"', '{"frame": "hall", "id"')
    assert load(text).frame_id == 'hall'


@pytest.mark.parametrize(
    ('old', 'new', 'warning'),
    [
        ('"cost": 0.0', '"cost": 4', "'cost' is not in seconds"),
        ('30.5', '30.5, "penalty": 2', "'penalty' is not in seconds"),
        ('30.5', '30.5, "class": "ramp"', "'class' has no cost"),
        ('"id": 1}', '"id": 1, "metadata": {"class": "ramp"}}', "'class' has no cost"),
        ('"cost": 0.0', '"operations": {"door": {"type": "open"}}', "'operations' are not run"),
        ('"cost": 0.0', '"speed_limit": 20', "outside 'metadata'"),
        ('"cost": 0.0', '"bidirectional": true', 'a two-way lane is two edges'),
        ('30.5', '30.5, "abs_sped_limit": 1', "did you mean 'abs_speed_limit'"),
        ('"cost": 0.0', '"max_speed": 0.5', "'max_speed'; an edge is one-way, and its limits"),
        ('"cost": 0.0', '"speed": 0.5', "unknown key 'speed'"),
        ('"cost": 0.0', '"speed_limt": 50', "did you mean 'speed_limit'"),
        ('"cost": 0.0', '"oneWay": false', "unknown key 'oneWay'"),
        ('30.5', '30.5, "bidirectional": true', 'a two-way lane is two edges'),
        ('30.5', '30.5, "blocked": true', "unknown key 'blocked'"),
        ('30.5}}', '30.5}}, "metadata": {"speed_limit": 5}', "outside 'properties'"),
        ('30.5}}', '30.5}}, "speed_limit": 5', "unknown key 'speed_limit'"),
        ('[4.5, 3.0]', '[4.5, 3.0, 7]', 'third coordinate'),
        ('"features": [', '"features": [{"geometry": {"type": "Polygon"}},', 'neither points nor'),
    ],
)
def test_what_is_not_used_is_warned_of(load, old, new, warning):
    roadmap = load(edited(GRAPH, old, new))
    assert warning in only_warning(roadmap)
    assert contents(roadmap) == contents(load(SAMPLES[GRAPH]))


@pytest.mark.parametrize(
    ('old', 'new'),
    [
        ('"startid": 1', '"startId": "1"'),
        ('30.5', '30.5, "aisle": 4, "timestamp": 9, "speed": null, "bidirectional": false'),
        ('"id": 1}', '"id": 1, "metadata": {"name": ["not", "a", "name"]}}'),
        ('"id": 1}', '"id": 1.0, "gml:id": null, "frame": null, "operations": {}}'),
        ('[4.5, 3.0]', '["4.5", 3e0, 0]'),
        ('"features": [', '"features": [null, {}, // the "points" [\n /* , ] */'),
        ('"MultiLineString"}}', '"MultiLineString",},},'),
        ('{', '// drawn by the night shift\n{'),
        ('{', '# so YAML reads it\n{'),
    ],
)
def test_other_ways_to_type_it_give_the_same_roadmap(load, old, new):
    roadmap = load(edited(GRAPH, old, new))
    assert contents(roadmap) == contents(load(SAMPLES[GRAPH]))
    assert roadmap.warnings == ()


@pytest.mark.parametrize(
    ('old', 'new', 'message'),
    [
        (
            '"endid": 2',
            '"endid": 9',
            "line 14, features[4].properties.endid: there is no vertex '9'",
        ),
        ('"id": 1}', '"id": 0}', "'0' is already used at line 4, features[0].properties.id"),
        ('"id": 1}', '"id": "b"}', 'should be a whole number'),
        ('"id": 1}', '"id": true}', 'not true'),
        (
            '"id": 1}',
            '"id": 1,\n"id": 1}',
            'line 6 and line 7, features[1].properties.id: is given',
        ),
        ('"id": 1}', '"id": 1, "frame": "odom"}', "in 'odom', and 'map' is used at line 4"),
        ('{"id": 1}', '5', 'properties: should be a mapping'),
        ('[4.5, 3.0]', '[4,5, 3,0]', 'decimal comma'),
        ('[4.5, 3.0]', '[]', 'should be [x, y]'),
        ('[4.5, 3.0]', '[NaN, 0]', 'finite number'),
        ('30.5', '30,5', 'line 18: not valid JSON'),
        ('30.5', '30,5', 'decimal comma'),
        ('"id": 1}', '"id" 1}', 'look for a missing'),
        ('"id": 1}', '"id": 1,,}', 'line 6: not valid JSON'),
        ('  ]\n}', '', 'the file ends too early'),
        ('"küche"', '"küche", "name": "bay"', 'metadata.name: is given more than once'),
        ('küche', r'\ud800', 'not a character'),
    ],
)
def test_a_mistake_is_named(refusal, old, new, message):
    assert message in refusal(edited(GRAPH, old, new))


def test_other_geojson_is_refused(refusal):
    assert 'not a Nav2 graph' in refusal(SAMPLES[GRAPH].replace('startid', 'source'))
    assert 'needs both' in refusal(SAMPLES[GRAPH].replace('LineString', 'Polygon'))


@pytest.mark.parametrize(
    ('old', 'new', 'warning'),
    [
        ('[4.5, 0.0]}}', '[4,5, 0]}}', 'not a decimal comma'),
        ('"abs_speed_limit"', '"max_speed"', "'max_speed'; an edge is one-way, and its limits"),
    ],
)
def test_what_could_be_misread_is_warned_of(load, old, new, warning):
    assert warning in only_warning(load(edited('graph.geojson', old, new)))


def test_an_empty_list_is_empty_metadata(load):
    roadmap = load(edited('graph.geojson', '{"speed_limit": 50}', '[]'))
    assert (roadmap.speed_factors.tolist(), roadmap.warnings) == ([1, 1, 1], ())
