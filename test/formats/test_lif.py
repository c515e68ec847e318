import json
import math

import pytest
from format_samples import SAMPLES, contents, edited, lanes, only_warning

from agv_turn_planner import NoRouteError, Nurbs, Planner, Vehicle
from agv_turn_planner.roadmap import Drive, Edge, Pivot, Vertex

LAYOUT = 'layout.json'


def with_rules(**rules):
    """Return the sample with these rules on BC, which runs from (4.5, 0) to (4.5, 3)."""
    document = json.loads(SAMPLES[LAYOUT])
    document['layouts'][0]['edges'][1]['vehicleTypeEdgeProperties'][0].update(rules)
    return json.dumps(document, indent=1)


def through(*points, **more):
    return {
        'controlPoints': [dict(zip(('x', 'y', 'weight'), at, strict=False)) for at in points],
        **more,
    }


ARC = through(
    (4.5, 0), (6, 1.5, math.sqrt(0.5)), (4.5, 3), degree=2, knotVector=[0, 0, 0, 1, 1, 1]
)  # a quarter circle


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
            Edge('A', 'B', max_speed=0.5, id='AB', end_pivot=Pivot.CW, drive=Drive.EITHER),
            Edge('B', 'C', id='BC', rotation_allowed=False),
            Edge('C', 'A', id='CA', start_pivot=Pivot.NONE, drive=Drive.EITHER),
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
        ({'vehicleOrientation': 0, 'orientationType': 'GLOBAL'}, 'sideways'),
        ({'vehicleOrientation': 1.57}, 'sideways'),
        ({'vehicleOrientation': 180}, 'degrees'),
        ({'trajectory': ARC, 'vehicleOrientation': 1.57, 'orientationType': 'GLOBAL'}, 'sideways'),
        ({'trajectory': ARC, 'maxRotationSpeed': 0}, "curved, with a 'maxRotationSpeed' of zero"),
        ({'trajectory': ARC | {'knotVector': [0, 1, 2]}}, 'need 6 knots, not 3'),
        ({'trajectory': through((4.5, 0), (5, 1), (5, 2), (4.5, 3), degree=2)}, 'need 7 knots'),
        ({'trajectory': through((0, 0), (5, 1), (4.5, 3), degree=2)}, 'begins 4.5 m from its'),
        ({'trajectory': through((4.5, 0), (4.5, 9), (4.5, 3), degree=2)}, 'cusp'),
        ({'loadRestriction': {'loaded': False, 'unloaded': False}}, 'closed both'),
        ({'maxSpeed': 0}, "'maxSpeed' of zero"),
    ],
)
def test_any_other_edge_is_left_out(load, rules, warning):
    roadmap = load(with_rules(**rules))
    assert lanes(roadmap) == ['A->B', 'C->A']
    assert warning in only_warning(roadmap)


@pytest.mark.parametrize(
    ('rules', 'field', 'value'),
    [
        ({'vehicleOrientation': 3.14}, 'drive', Drive.BACKWARD),
        ({'vehicleOrientation': -math.pi, 'trajectory': ARC}, 'drive', Drive.BACKWARD),
        ({'vehicleOrientation': -1.57, 'orientationType': 'GLOBAL'}, 'drive', Drive.BACKWARD),
        ({'vehicleOrientation': 1.57, 'orientationType': 'GLOBAL'}, 'drive', Drive.FORWARD),
        ({'vehicleOrientation': None}, 'drive', Drive.EITHER),
        ({'maxRotationSpeed': 0.1}, 'max_rotation_speed', 0.1),
        ({'rotationAllowed': None}, 'rotation_allowed', True),
        ({'rotationAllowed': True, 'maxRotationSpeed': 0}, 'rotation_allowed', False),
        ({'trajectory': through((4.5, 0), (6, 1), (4.5, 3), degree=2)}, 'curve', ((6, 1),)),
        ({'trajectory': through((4.5, 0), (4.5, 3), degree=3, knotVector=[0])}, 'curve', None),
    ],
)
def test_how_an_edge_is_driven_is_read(load, rules, field, value):
    roadmap = load(with_rules(**rules))
    assert getattr(list(roadmap.edges())[1], field) == value
    assert roadmap.warnings == ()


def test_a_trajectory_sets_the_length_and_both_headings(load):
    roadmap = load(with_rules(trajectory=ARC))
    assert isinstance(list(roadmap.edges())[1].curve, Nurbs)
    assert roadmap.lengths[1] == pytest.approx(math.hypot(1.5, 1.5) * math.pi / 2)
    assert roadmap.headings[1] == pytest.approx(math.pi / 4)
    assert roadmap.end_headings[1] == pytest.approx(3 * math.pi / 4)


@pytest.mark.parametrize('corner', [(5, 1), (4.5, 9)])
def test_a_corner_in_a_trajectory_becomes_a_vertex(load, corner):
    rules = {'rotationAtStartNodeAllowed': 'CW', 'rotationAtEndNodeAllowed': 'CCW', 'maxSpeed': 1}
    trajectory = through((4.5, 0), corner, (4.5, 3))
    roadmap = load(with_rules(trajectory=trajectory, rotationAllowed=True, **rules))
    assert list(roadmap.vertices())[3:] == [Vertex('B~C~1', *corner)]
    assert list(roadmap.edges())[1:3] == [
        Edge('B', 'B~C~1', 1, id='BC', start_pivot=Pivot.CW),
        Edge('B~C~1', 'C', 1, id='BC', end_pivot=Pivot.CCW),
    ]
    assert roadmap.warnings == ()


def test_a_corner_is_no_place_to_pivot_on_an_edge_that_allows_no_rotation(load):
    roadmap = load(with_rules(trajectory=through((4.5, 0), (5, 1), (4.5, 3))))
    assert list(roadmap.vertices())[3].pivot == Pivot.NONE
    assert 'allows no rotation but has a corner' in only_warning(roadmap)


def test_a_limit_on_turning_that_a_corner_escapes_gets_a_warning(load):
    rules = {'rotationAllowed': True, 'maxRotationSpeed': 0.1}
    roadmap = load(with_rules(trajectory=through((4.5, 0), (5, 1), (4.5, 3)), **rules))
    assert 'does not hold for the pivots at its corners' in only_warning(roadmap)


def test_the_two_edges_of_a_lane_share_its_corners(load):
    points = [(4.5, 0), (5, 1), (6, 1), (4.5, 3)]
    document = json.loads(with_rules(trajectory=through(*points), rotationAllowed=True))
    rules = [{'vehicleTypeId': 'tug', 'trajectory': through(*points[::-1])}]
    document['layouts'][0]['edges'].append(
        {'startNodeId': 'C', 'endNodeId': 'B', 'vehicleTypeEdgeProperties': rules}
    )
    assert lanes(load(json.dumps(document)))[-3:] == ['C->B~C~2', 'B~C~2->B~C~1', 'B~C~1->B']


def test_theta_is_a_vertexs_yaw(load):
    roadmap = load(edited(LAYOUT, '"None"', '0').replace('"None"', '"1.57"', 1))
    assert (roadmap.yaws, roadmap.warnings) == ({0: 0, 1: 1.57}, ())


def test_a_goal_with_no_heading_takes_theta(load):
    vehicle = Vehicle(max_speed=1.0, max_rotation_speed=1.0)
    roadmap = load(edited(LAYOUT, '"None"', 'null').replace('"None"', '-1', 1))
    assert Planner(roadmap, vehicle).plan('A', 'B').travel_time == pytest.approx(9 + 1)


@pytest.mark.parametrize('allowed', [True, False])
def test_the_agv_pivots_within_an_edge_only_where_rotation_is_allowed(load, allowed):
    planner = Planner(load(with_rules(rotationAllowed=allowed)), Vehicle(1.0, 1.0))
    for trip in [
        {'start': (4.5, 1.5), 'goal': 'C', 'start_yaw': math.pi / 2 - 1},
        {'start': 'B', 'goal': (4.5, 1.5), 'goal_yaw': math.pi / 2 - 1},
    ]:
        if allowed:
            assert planner.plan(**trip).travel_time == pytest.approx(1.5 + 1)
        else:
            with pytest.raises(NoRouteError):
                planner.plan(**trip)


def test_an_edge_of_zero_length_has_no_wrong_heading(load):
    assert 'B->C' in lanes(load(with_rules(vehicleOrientation=1).replace('"y": 3.0', '"y": 0')))


@pytest.mark.parametrize(
    ('text', 'warning'),
    [
        (with_rules(minHeight=0.1), 'minHeight'),
        (with_rules(reentryAllowed=False), 'reentryAllowed'),
        (with_rules(actions=[{'actionType': 'beep'}]), 'actions'),
        (with_rules(maxSped=1), "did you mean 'maxSpeed'"),
        (with_rules(speedLimit=1), "'speedLimit'; an edge is one-way, and its rules are"),
        (with_rules(maximumSpeed=1), "unknown key 'maximumSpeed'"),
        (with_rules(rotationAtEndNode='NONE'), "unknown key 'rotationAtEndNode'"),
        (with_rules(loadRestriction={'loded': False}), "did you mean 'loaded'"),
        (edited(LAYOUT, '"BC"', '"BC", "bidirectional": true'), "unknown key 'bidirectional'"),
        (SAMPLES[LAYOUT].replace('"None"', '0'), "every vertex has one 'theta'"),
        (edited(LAYOUT, '"None"', '0').replace('"None"', '90', 1), "'theta' looks like degrees"),
        (edited(LAYOUT, '"mapId": "hall"', '"mapId": "roof"'), "another 'mapId'"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_used_is_warned_of(load, text, warning):
    roadmap = load(text)
    assert warning in only_warning(roadmap)
    assert contents(roadmap) == contents(load(SAMPLES[LAYOUT]))


@pytest.mark.parametrize(
    ('rules', 'loads', 'height'),
    [
        ({'maxHeight': 2}, (), 2),
        ({'loadRestriction': {'loaded': False, 'loadSetNames': ['crate']}}, ('empty',), math.inf),
        ({'loadRestriction': {'unloaded': False}}, ('loaded',), math.inf),
        ({'loadRestriction': {'loadSetNames': ['pallet']}}, ('empty', 'pallet'), math.inf),
    ],
)
def test_loads_and_heights_are_kept_for_a_planner_that_is_told_them(load, rules, loads, height):
    roadmap = load(with_rules(**rules))
    [edge] = roadmap.restricted.values()
    assert (edge.loads, edge.max_height) == (loads, height)
    assert f'{next(iter(rules))!r} is not checked unless' in only_warning(roadmap)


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


def without_rules(*, edges, nodes):
    """Return the sample as an editor saves it that leaves these entries' properties empty."""
    document = json.loads(SAMPLES[LAYOUT])
    for index in edges:
        document['layouts'][0]['edges'][index]['vehicleTypeEdgeProperties'] = []
    for index in nodes:
        document['layouts'][0]['nodes'][index]['vehicleTypeNodeProperties'] = []
    return json.dumps(document)


@pytest.mark.parametrize('nodes', [[], [1], [0, 1, 2]])
def test_where_no_edge_has_properties_every_edge_is_open(load, nodes):
    roadmap = load(without_rules(edges=[0, 1, 2], nodes=nodes))
    assert list(roadmap.edges()) == [
        Edge(*name, id=name, drive=Drive.EITHER) for name in ('AB', 'BC', 'CA')
    ]
    assert roadmap.stations == {'küche': ('B', 'C')}
    assert 'every edge is taken as open' in only_warning(roadmap)


def test_where_no_node_has_properties_every_node_is_open(load):
    roadmap = load(without_rules(edges=[], nodes=[0, 1, 2]))
    assert contents(roadmap) == contents(load(SAMPLES[LAYOUT]))
    assert 'every node is taken as open' in only_warning(roadmap)


def test_open_edges_do_not_open_a_node_that_is_for_another_type(load):
    text = without_rules(edges=[0, 1, 2], nodes=[]).replace('"tug"', '"truck"', 1)
    assert lanes(load(text, vehicle_type='tug')) == ['B->C']


def test_rules_under_a_misspelt_key_do_not_open_every_edge(load):
    assert load(SAMPLES[LAYOUT].replace('EdgeProperties', 'EdgeProps')).edge_count == 0


def with_no_levels(**annex):
    document = json.loads(with_annex(**annex))
    del document['layouts'][0]['layoutLevelId']
    return json.dumps(document)


def test_layouts_with_no_level_are_one_floor_where_an_edge_joins_them(load):
    roadmap = load(with_no_levels())
    assert lanes(roadmap) == ['A->B', 'B->C', 'C->A', 'D->A']
    assert roadmap.warnings == ()
    assert load(with_no_levels(), level='hall').ids == ('A', 'B', 'C')


def test_layouts_with_no_level_are_one_floor_where_they_share_a_map(load, refusal):
    text = with_no_levels(edges=[])
    assert "set level to one of 'hall', 'annex'" in refusal(text)
    assert "'hall', 'annex'" in refusal(text.replace('"nodeId": "D"', '"nodeId": "D", "mapId": 2'))
    assert load(text.replace('"nodeId": "D"', '"nodeId": "D", "mapId": "hall"')).vertex_count == 4


def test_layouts_are_joined_through_a_third(load, refusal):
    document = json.loads(with_no_levels(edges=[]))
    link = json.loads(with_no_levels())['layouts'][1]['edges']
    roof = {'layoutId': 'roof', 'nodes': [document['layouts'][1]['nodes'][0] | {'nodeId': 'E'}]}
    document['layouts'] += [roof, {'layoutId': 'link', 'edges': link}]
    assert "one of 'hall+annex+link', 'roof'" in refusal(json.dumps(document))
    assert load(json.dumps(document), level='hall+annex+link').edge_count == 4


def test_an_empty_layout_needs_no_choosing(load):
    text = with_annex(layoutLevelId='1', nodes=[], edges=[], stations=[])
    assert contents(load(text)) == contents(load(SAMPLES[LAYOUT]))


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


def corner(*more, theta=None, **turn):
    """Return A -> B -> B2 -> C, where B and B2 share a spot and the lanes allow no rotation."""

    def node(name, x, y, **rules):
        rules = {'vehicleTypeNodeProperties': [{'vehicleTypeId': 'tug', **rules}]}
        return {'nodeId': name, 'nodePosition': {'x': x, 'y': y}, **rules}

    def edge(start, end, rules):
        rules = {'vehicleTypeEdgeProperties': [{'vehicleTypeId': 'tug', **rules}]}
        return {'startNodeId': start, 'endNodeId': end, **rules}

    nodes = [node('A', 0, 0), node('B', 5, 0, theta=theta), node('B2', 5, 0), node('C', 5, 5)]
    edges = [('A', 'B', NO_TURNS), ('B', 'B2', turn), ('B2', 'C', NO_TURNS), *more]
    layout = {'nodes': [*nodes, node('D', 9, 0)], 'edges': [edge(*each) for each in edges]}
    return json.dumps({'layouts': [layout]})


NO_ENDS = {'rotationAtStartNodeAllowed': 'NONE', 'rotationAtEndNodeAllowed': 'NONE'}
NO_TURNS = {'vehicleOrientation': 0, 'rotationAllowed': False, **NO_ENDS}
SIMPLE = Vehicle(max_speed=1.0, max_rotation_speed=0.5)


@pytest.mark.parametrize('ends', [{}, NO_ENDS])
def test_the_agv_turns_on_an_edge_of_no_length_that_allows_it(load, ends):
    back = ('C', 'B2', NO_TURNS), ('B2', 'B', {'rotationAllowed': True}), ('B', 'A', NO_TURNS)
    for more, trips in (((), ['AC']), (back, ['AC', 'CA'])):
        roadmap = load(corner(*more, rotationAllowed=True, **ends))
        assert roadmap.warnings == ()
        for trip in trips:
            assert Planner(roadmap, SIMPLE).plan(*trip).travel_time == pytest.approx(10 + math.pi)


@pytest.mark.parametrize(
    ('text', 'start'),
    [
        (corner(rotationAllowed=False), 'A'),
        (corner(), 'A'),
        (corner(rotationAllowed=True, maxRotationSpeed=0), 'A'),
        (corner(('D', 'B2', {}), rotationAllowed=True), 'D'),
    ],
    ids=['forbidden', 'not said', 'no speed', 'another way in'],
)
def test_no_other_turn_is_allowed_there(load, text, start):
    with pytest.raises(NoRouteError):
        Planner(load(text), SIMPLE).plan(start, 'C')


@pytest.mark.parametrize(
    ('text', 'warning'),
    [
        (corner(rotationAllowed=True, maxRotationSpeed=0.1), "'maxRotationSpeed' on an edge of no"),
        (corner(('D', 'B2', {}), ('B2', 'D', {}), rotationAllowed=True), "its end node's rules"),
    ],
    ids=['slow', 'rules that differ'],
)
def test_what_such_a_turn_cannot_keep_to_is_warned_of(load, text, warning):
    assert warning in only_warning(load(text))


@pytest.mark.parametrize(
    ('theta', 'is_had'), [(0, True), (1.57, True), (0.8, False), (3.14, False)]
)
def test_a_theta_that_a_passing_agv_would_not_have_is_warned_of(load, theta, is_had):
    warnings = load(corner(theta=theta, rotationAllowed=True)).warnings
    assert ["'theta' holds only at a goal" in each for each in warnings] == [True] * (not is_had)


def test_no_agv_passes_the_end_of_a_spur(load):
    text = corner(('C', 'B2', {})).replace(
        '5}, "vehicleTypeNodeProperties": [{', '5}, "vehicleTypeNodeProperties": [{"theta": 0, '
    )
    assert (load(text).yaws, load(text).warnings) == ({3: 0}, ())
