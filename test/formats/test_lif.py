import json
import math

import pytest
from format_samples import SAMPLES, contents, edited, lanes, only_warning

from agv_turn_planner import Planner, Vehicle
from agv_turn_planner.roadmap import Edge, Pivot, Vertex

LAYOUT = 'layout.json'


def with_rules(**rules):
    """Return the sample with these rules on BC, which runs from (4.5, 0) to (4.5, 3)."""
    return edited(LAYOUT, '"vehicleOrientation": 0.0', json.dumps(rules)[1:-1])


def through(*points):
    return {'controlPoints': [{'x': x, 'y': y} for x, y in points]}


def with_annex(**layout):
    """Return the sample with a second layout, whose node D has an edge to A."""
    document = json.loads(SAMPLES[LAYOUT])
    document['layouts'][0]['layoutLevelId'] = 0
    types = [{'vehicleTypeId': 'tug'}]
    node = {'nodeId': 'D', 'nodePosition': {'x': -1, 'y': 0}, 'vehicleTypeNodeProperties': types}
    edge = {'startNodeId': 'D', 'endNodeId': 'A', 'vehicleTypeEdgeProperties': types}
    station = {'stationId': 'gate', 'interactionNodeIds': ['D']}
    document['layouts'].append(
        {'layoutId': 'annex', 'nodes': [node], 'edges': [edge], 'stations': [station], **layout}
    )
    return json.dumps(document)


def test_speeds_rotation_rules_and_stations_are_read(load):
    roadmap = load(SAMPLES[LAYOUT])
    assert contents(roadmap) == (
        'map',
        [Vertex('A', 0, 0), Vertex('B', 4.5, 0), Vertex('C', 4.5, 3)],
        [
            Edge('A', 'B', max_speed=0.5, id='AB', end_pivot=Pivot.CW),
            Edge('B', 'C', id='BC'),
            Edge('C', 'A', id='CA', start_pivot=Pivot.NONE),
        ],
        {'küche': ('B', 'C')},
    )
    assert roadmap.warnings == ()


def test_a_rotation_rule_forces_the_long_way_round(load):
    planner = Planner(load(SAMPLES[LAYOUT]), Vehicle(max_speed=1.0, max_rotation_speed=1.0))
    assert planner.plan('A', 'C').travel_time == pytest.approx(9 + 1.5 * math.pi + 3)
    assert planner.plan('A', 'küche').travel_time == pytest.approx(9)


@pytest.mark.parametrize(
    'rules',
    [
        {'vehicleOrientation': '6.28'},
        {'vehicleOrientation': 1.57, 'orientationType': 'GLOBAL'},
        {'vehicleOrientation': None, 'maxSpeed': 'None', 'trajectory': 'None', 'actions': []},
        {'trajectory': through((4.5, 0), (4.505, 1), (4.5, 3))},
        {'loadRestriction': {'loaded': True, 'unloaded': True, 'loadSetNames': []}},
    ],
)
def test_a_forward_and_straight_edge_is_kept(load, rules):
    roadmap = load(with_rules(**rules))
    assert lanes(roadmap) == ['A->B', 'B->C', 'C->A']
    assert roadmap.warnings == ()


@pytest.mark.parametrize(
    ('rules', 'warning'),
    [
        ({'vehicleOrientation': 3.14}, 'backward'),
        ({'vehicleOrientation': -1.57, 'orientationType': 'GLOBAL'}, 'backward'),
        ({'vehicleOrientation': 0, 'orientationType': 'GLOBAL'}, 'sideways'),
        ({'vehicleOrientation': 1.57}, 'sideways'),
        ({'vehicleOrientation': 180}, 'degrees'),
        ({'trajectory': through((4.5, 0), (5, 1), (4.5, 3))}, 'curved'),
        ({'trajectory': through((4.5, 0), (4.5, 9), (4.5, 3))}, 'curved'),
        ({'loadRestriction': {'loaded': False, 'unloaded': False}}, 'closed both'),
        ({'maxSpeed': 0}, "'maxSpeed' of zero"),
    ],
)
def test_any_other_edge_is_left_out(load, rules, warning):
    roadmap = load(with_rules(**rules))
    assert lanes(roadmap) == ['A->B', 'C->A']
    assert warning in only_warning(roadmap)


def test_an_edge_of_zero_length_has_no_wrong_heading(load):
    assert 'B->C' in lanes(load(with_rules(vehicleOrientation=1).replace('"y": 3.0', '"y": 0')))


@pytest.mark.parametrize(
    ('text', 'warning'),
    [
        (with_rules(maxRotationSpeed=0.1), 'maxRotationSpeed'),
        (with_rules(maxHeight=2), 'maxHeight'),
        (with_rules(minHeight=0.1), 'minHeight'),
        (with_rules(reentryAllowed=False), 'reentryAllowed'),
        (with_rules(actions=[{'actionType': 'beep'}]), 'actions'),
        (with_rules(loadRestriction={'loaded': False}), 'loadRestriction'),
        (with_rules(loadRestriction={'loadSetNames': ['pallet']}), 'loadRestriction'),
        (with_rules(maxSped=1), "did you mean 'maxSpeed'"),
        (with_rules(speedLimit=1), "'speedLimit'; an edge is one-way, and its rules are"),
        (with_rules(maximumSpeed=1), "unknown key 'maximumSpeed'"),
        (with_rules(rotationAtEndNode='NONE'), "unknown key 'rotationAtEndNode'"),
        (with_rules(loadRestriction={'loded': False}), "did you mean 'loaded'"),
        (edited(LAYOUT, '"BC"', '"BC", "bidirectional": true'), "unknown key 'bidirectional'"),
        (edited(LAYOUT, '"None"', '0'), 'theta'),
        (edited(LAYOUT, '"mapId": "hall"', '"mapId": "roof"'), "another 'mapId'"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_used_is_warned_of(load, text, warning):
    roadmap = load(text)
    assert warning in only_warning(roadmap)
    assert contents(roadmap) == contents(load(SAMPLES[LAYOUT]))


def test_what_has_no_rules_for_the_vehicle_type_is_closed_to_it(load):
    text = edited(LAYOUT, '"tug"', '"truck"')
    tug, truck = (load(text, vehicle_type=name) for name in ('tug', 'truck'))
    assert lanes(tug) == ['B->C']
    assert 'closed to this vehicle type (2 times' in only_warning(tug)
    assert (truck.ids, truck.stations) == (('A',), {})
    assert 'left out stations' in truck.warnings[0]


def test_an_empty_list_of_rules_is_warned_of(load):
    roadmap = load(edited(LAYOUT, 'EdgeProperties": [', 'EdgeProperties": [], "old": ['))
    assert lanes(roadmap) == ['B->C', 'C->A']
    assert 'closes them to every vehicle' in only_warning(roadmap)


def test_layouts_on_one_level_are_joined(load):
    roadmap = load(with_annex(layoutLevelId='0'))
    assert lanes(roadmap) == ['A->B', 'B->C', 'C->A', 'D->A']
    assert list(roadmap.stations) == ['küche', 'gate']


@pytest.mark.parametrize(('level', 'ids'), [('0', 'ABC'), (0, 'ABC'), ('hall', 'ABC'), ('1', 'D')])
def test_a_level_is_chosen_by_its_id_or_its_layouts(load, level, ids):
    roadmap = load(with_annex(layoutLevelId='1'), level=level)
    assert roadmap.ids == tuple(ids)
    assert len(roadmap.stations) == 1
    assert 'between this level and another (1 time' in roadmap.warnings[0]


def test_both_choices_are_asked_for_at_once(refusal):
    text = with_annex().replace('"tug"', '"truck"', 1)
    assert refusal(text).splitlines()[1:] == [
        "  the file has 2 levels; set level to one of '0', 'annex'",
        "  the file has 2 vehicle types; set vehicle_type to one of 'truck', 'tug'",
    ]
    assert "open to vehicle type 'truck'" in refusal(text, level='annex', vehicle_type='truck')


@pytest.mark.parametrize(
    ('old', 'new', 'message'),
    [
        ('1.0.0', '2.0.0', "LIF version '2.0.0' cannot be read"),
        ('"layouts"', '"origins"', 'LIF version 2'),
        ('"nodes"', '"points"', 'no layout has any nodes'),
        ('"nodeId": "B"', '"nodeId": "A"', "'A' is already used at line 7"),
        ('"endNodeId": "B"', '"endNodeId": "b"', "no vertex 'b' (did you mean 'B'?)"),
        ('["B", "C"]', '["B", "Z"]', "interactionNodeIds[1]: there is no vertex 'Z'"),
        ('"stations": [', '"stations": [{"stationId": "küche"}, ', 'already used at'),
        ('"None"}', '"None"}, {"vehicleTypeId": "tug"}', 'already has rules'),
        ('"CW"', '"LEFT"', 'should be one of none, cw, ccw, both'),
    ],
)
def test_a_mistake_is_named(refusal, old, new, message):
    assert message in refusal(edited(LAYOUT, old, new))


def test_a_file_with_no_vehicle_types_is_refused(refusal):
    assert 'no vehicle may use any node' in refusal(SAMPLES[LAYOUT].replace('Properties', ''))


@pytest.mark.parametrize(
    ('old', 'new', 'edge_count', 'warning'),
    [
        ('"trajectory": null', '"trajectory": {"points": [[9, 9]]}', 2, "with no 'controlPoints'"),
        ('"vehicleOrientation": 0.0', '"orientation": 3.14', 3, "calls it 'vehicleOrientation'"),
        ('"edgeId": "BC"', '"edgeId": "BC", "maxSpeed": 0.1', 3, "'maxSpeed' outside"),
        ('"NONE"', '"None"', 3, "'None' is read as NONE"),
    ],
)
def test_what_could_be_misread_is_warned_of(load, old, new, edge_count, warning):
    roadmap = load(edited('layout.json', old, new))
    assert roadmap.edge_count == edge_count
    assert warning in only_warning(roadmap)


def test_a_station_keeps_a_node_whose_id_looks_like_no_value(load):
    text = edited('layout.json', '["B", "C"]', '["B", "C", null, "None"]').replace('"B"', '"null"')
    assert load(text).stations == {'küche': ('null', 'C')}
