import math
import re

import pytest
from format_samples import SAMPLES, contents, edited, lanes, only_warning

from agv_turn_planner import Drive, Edge, NoRouteError, Nurbs, Planner, Vehicle, Vertex

PLANT = 'plant.xml'
BEND = '<controlPoint x="110" y="0"/>\n      <controlPoint x="130" y="-20"/>'


def bend_through(*points):
    """Return the sample with these control points, in metres, on the path from B to küche."""
    listed = ''.join(f'<controlPoint x="{x * 20:g}" y="{y * -20:g}"/>' for x, y in points)
    return edited(PLANT, BEND, listed).replace(' length="3200"', '')


def old_model(version, draw, controls=((5.5, 0), (6.5, 1))):
    """Return the sample's bend as an older version saves it, drawn where `draw` puts it."""
    real = {'A': (0, 0), 'B': (4.5, 0), 'küche': (6.5, 2)}
    drawn = {name: [f'{1000 * at:.0f}' for at in draw(*real[name], name)] for name in real}
    units = [(round(x * 20), round(y * -20)) for x, y in (draw(*at, '') for at in controls)]
    x_key, y_key = ('positionX', 'positionY') if version == '6.0.0' else ('xPosition', 'yPosition')
    inside = dict.fromkeys([*real, 'bend'], '')
    elements = ''
    if version == '0.0.2':
        values = {name: {'POSITION_X': x, 'POSITION_Y': y} for name, (x, y) in drawn.items()}
        listed = ''.join(f'{x},{y};' for x, y in units)
        values['bend'] = {'CONN_TYPE': 'BEZIER', 'CONTROL_POINTS': listed}
        for name, properties in values.items():
            elements += f'\n<modelLayoutElement visualizedObjectName="{name}">'
            elements += ''.join(
                f'<property name="{k}" value="{v}"/>' for k, v in properties.items()
            )
            elements += '</modelLayoutElement>'
    else:
        inside = {n: f'<pointLayout {x_key}="{x}" {y_key}="{y}"/>' for n, (x, y) in drawn.items()}
        listed = ''.join(f'<controlPoint x="{x}" y="{y}"/>' for x, y in units)
        inside['bend'] = f'<pathLayout connectionType="BEZIER">{listed}</pathLayout>'
    points = ''.join(
        f'<point name="{name}" {x_key}="{x * 1000:g}" {y_key}="{y * 1000:g}">{inside[name]}</point>'
        for name, (x, y) in real.items()
    )
    return (
        f'<model version="{version}">{points}<path name="bend" sourcePoint="B" '
        f'destinationPoint="küche" maxVelocity="500" routingCost="1">{inside["bend"]}</path>'
        f'<visualLayout scaleX="50.0" scaleY="50.0">{elements}</visualLayout></model>'
    )


def test_points_paths_and_locations_are_read_in_our_units(load):
    roadmap = load(SAMPLES[PLANT])
    corner = 'küche~A~1'
    assert contents(roadmap) == (
        'map',
        [
            Vertex('A', 0, 0),
            Vertex('B', 4.5, 0),
            Vertex('küche', 6.5, 2, yaw=math.pi / 2),
            Vertex(corner, 0, 2),
        ],
        [
            Edge('A', 'B', 1, id='AB'),
            Edge('B', 'A', 0.25, id='AB', drive=Drive.BACKWARD),
            Edge('B', 'küche', 0.5, id='bend', curve=[(5.5, 0), (6.5, 1)]),
            Edge('küche', corner, 0.8, id='home'),
            Edge(corner, 'A', 0.8, id='home'),
        ],
        {'press': ('A', 'B')},
    )
    assert roadmap.warnings == ()


def test_the_agv_pivots_at_a_corner_and_keeps_its_speed_elsewhere(load):
    planner = Planner(load(SAMPLES[PLANT]), Vehicle(max_speed=2, max_rotation_speed=1))
    assert planner.plan('küche', 'A').travel_time == pytest.approx(8.5 / 0.8 + math.pi / 2)


def test_the_way_back_follows_the_same_corners(load):
    roadmap = load(edited(PLANT, 'maxVelocity="800"', 'maxReverseVelocity="800"'))
    assert lanes(roadmap)[3:] == ['A->küche~A~1', 'küche~A~1->küche']
    assert roadmap.drives[3:].tolist() == [Drive.BACKWARD] * 2
    assert roadmap.find_edges('home') == [3, 4]


def test_a_corner_takes_no_points_name(load):
    roadmap = load(SAMPLES[PLANT].replace('"B"', '"küche~A~1"'))
    assert roadmap.ids == ('A', 'küche~A~1', 'küche', 'küche~A~2')


@pytest.mark.parametrize(
    ('points', 'curve'),
    [
        ([], None),
        ([(5.15, 0.7), (5.85, 1.3)], None),  # the editor's first thirds, cut to whole units
        ([(6.5, 0)], ((6.5, 0), (6.5, 0))),
        ([(4.55, -0.05), (6.5, 0)], ((4.5, 0), (6.5, 0))),
        (
            [(5, 0), (5.5, 0.5), (5.5, 1), (5.5, 1.5), (6, 2)],
            Nurbs(
                ((4.5, 0), (5, 0), (5.5, 0.5), (5.5, 1), (5.5, 1.5), (6, 2), (6.5, 2)),
                3,
                (0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 2),
            ),
        ),
    ],
)
def test_a_bezier_path_has_the_shape_that_is_drawn(load, points, curve):
    roadmap = load(bend_through(*points))
    assert list(roadmap.edges())[2] == Edge('B', 'küche', 0.5, id='bend', curve=curve)


def test_two_cubics_that_meet_at_an_angle_get_a_vertex_there(load):
    roadmap = load(bend_through((5, 0), (5.5, 0.5), (5.5, 1), (6, 1), (6.5, 1.5)))
    assert list(roadmap.edges())[2:4] == [
        Edge('B', 'B~küche~1', 0.5, id='bend', curve=[(5, 0), (5.5, 0.5)]),
        Edge('B~küche~1', 'küche', 0.5, id='bend', curve=[(6, 1), (6.5, 1.5)]),
    ]
    assert roadmap.position(roadmap.index['B~küche~1']) == (5.5, 1)


@pytest.mark.parametrize('version', ['0.0.2', '0.0.3', '0.0.5', '6.0.0'])
@pytest.mark.parametrize(
    'draw',
    [
        lambda x, y, _: (x, y),
        lambda x, y, _: (2 * x - 30, 2 * y + 7),
        lambda x, y, _: (x, -y),
        lambda x, y, _: (-3 * y, x),
    ],
    ids=['in place', 'moved and scaled', 'mirrored', 'turned and stretched'],
)
def test_a_shape_is_carried_from_the_drawing_to_the_floor(load, version, draw):
    roadmap = load(old_model(version, draw))
    assert list(roadmap.edges()) == [Edge('B', 'küche', 0.5, id='bend', curve=[(5.5, 0), (6.5, 1)])]
    assert roadmap.warnings == ()


def test_a_drawing_that_is_not_to_scale_is_fitted_path_by_path(load):
    far = '<point name="far" xPosition="-9000" yPosition="9000"/><path '
    roadmap = load(old_model('0.0.4', lambda x, y, _: (x + 9, y)).replace('<path ', far))
    assert next(roadmap.edges()).curve == ((5.5, 0), (6.5, 1))
    assert 'not drawn to scale' in only_warning(roadmap)


def test_each_axis_has_its_own_scale(load):
    text = edited(PLANT, 'scaleY="50.0"', 'scaleY="25"').replace('-20', '-40', 1)
    assert list(load(text).edges())[2].curve == ((5.5, 0), (6.5, 1))


@pytest.mark.parametrize(
    ('old', 'new'),
    [
        ('DIRECT', 'ELBOW'),
        ('"DIRECT"/>', '"SLANTED"><controlPoint x="9" y="9"/></pathLayout>'),
        ('<pathLayout connectionType="DIRECT"/>', ''),
        ('scaleX="50.0"', 'scaleX="0.0"'),
        ('<visualLayout name="drawing" scaleX="50.0" scaleY="50.0"/>', ''),
        ('"90.0"', '"450"'),
        (' vehicleOrientationAngle="NaN"', ''),
        ('positionX="0" positionY="0"', "yPosition = '0.0'\txPosition='0'"),
        ('name="küche"', 'name="k&#252;che"'),
        ('<?xml', '\n  <?xml'),
        ('<model', '<!DOCTYPE model><!-- <point> & more -->\n<model xmlns="urn:plant"'),
        ('version="7.0.0"', ''),
        ('</model>', '<vehicle name="tug" maxVelocity="1"><![CDATA[<]]></vehicle></model>'),
    ],
)
def test_other_ways_to_save_it_give_the_same_roadmap(load, old, new):
    roadmap = load(edited(PLANT, old, new))
    assert contents(roadmap) == contents(load(SAMPLES[PLANT]))
    assert roadmap.warnings == ()


@pytest.mark.parametrize(
    ('old', 'new', 'left', 'warning'),
    [
        ('locked="false"', 'locked="true"', 3, 'locked paths (1 time, at line 6, model.path[0])'),
        ('"500"', '"0"', 4, 'are both zero'),
        (BEND, '<controlPoint x="150" y="-60"/><controlPoint x="70" y="20"/>', 4, 'cusp'),
    ],
)
def test_what_cannot_be_driven_is_left_out(load, old, new, left, warning):
    roadmap = load(edited(PLANT, old, new))
    assert roadmap.edge_count == left
    assert warning in only_warning(roadmap)


@pytest.mark.parametrize(
    ('old', 'new', 'warning'),
    [
        ('"press" locked="false"', '"press" locked="true"', 'left out locked locations'),
        ('<link point="A"/>\n    <link point="B"/>', '', 'linked to no point'),
    ],
)
def test_a_location_that_cannot_be_served_is_no_station(load, old, new, warning):
    roadmap = load(edited(PLANT, old, new))
    assert roadmap.stations == {}
    assert warning in only_warning(roadmap)


@pytest.mark.parametrize(
    ('old', 'new', 'warning'),
    [
        ('length="4500"', 'length="9000"', 'model.path[0].length: 9 m against 4.50 m'),
        ('length="4500"', 'length="1"', "'length' is far from"),
        ('length="4500"', 'routingCost="9"', 'not in seconds'),
        ('<pathLayout', '<property name="tcs:routingCostForward"/><pathLayout', 'not in seconds'),
        ('<pathLayout', '<peripheralOperation name="open"/><pathLayout', 'is not run'),
        ('<pathLayout', '<typeLock locked="true"/><pathLayout', "'typeLock' is not used"),
        ('locked="false"', 'lockd="true"', "did you mean 'locked'"),
        ('locked="false"', 'oneWay="true"', "a path's rules are"),
        ('</model>', '<block name="aisle"/></model>', "'block' is not kept to"),
        ('</model>', '<paths name="x"/></model>', "did you mean 'path'"),
        ('name="A"', 'name="A" type="REPORT_POSITION"', 'may stop there'),
        ('name="A"', 'name="A" positionZ="4000"', 'other heights'),
    ],
)
def test_what_is_not_used_is_warned_of(load, old, new, warning):
    roadmap = load(edited(PLANT, old, new))
    assert warning in only_warning(roadmap)
    assert contents(roadmap) == contents(load(SAMPLES[PLANT]))


def test_one_heading_on_every_point_means_nothing(load):
    roadmap = load(SAMPLES[PLANT].replace('"NaN"', '"90"'))
    assert roadmap.yaws == {}
    assert 'headings are left free' in only_warning(roadmap)


@pytest.mark.parametrize(
    ('old', 'new', 'message'),
    [
        ('7.0.0', '8.0.0', "line 2, model.version: an openTCS model of version '8.0.0' cannot"),
        ('7.0.0', '0.0.1', 'only 0.0.2 to 7'),
        ('7.0.0', 'new', 'only 0.0.2 to 7'),
        ('positionX="4500"', '', 'line 4, model.point[1].positionX: is missing'),
        ('"6500"', '"6,5"', 'decimal comma'),
        ('"6500"', '"2e11"', 'past the limit'),
        ('"90.0"', '"north"', 'vehicleOrientationAngle: should be a finite number'),
        ('</model>', '<point name="A" positionX="1" positionY="1"/></model>', 'used at line 3'),
        (
            'Point="B"',
            'Point="b"',
            "line 6, model.path[0].destinationPoint: there is no vertex 'b'",
        ),
        ('"1000"', '"-1000"', 'maxVelocity: should be a speed in mm/s'),
        ('locked="false"', 'locked="maybe"', 'should be true or false'),
        ('BEZIER', 'CLOTHOID', 'line 12, model.path[1].pathLayout[0].connectionType: should be'),
        ('x="130" ', '', 'line 14, model.path[1].pathLayout[0].controlPoint[1].x: is missing'),
        (BEND, BEND * 2, 'has 1, 2 or 5 control points, not 4'),
        ('"DIRECT"/>', '"DIRECT"/><pathLayout/>', 'may be given only once'),
        ('<pathLayout', '<locked/><pathLayout', 'locked: is given more than once'),
        ('<link point="B"', '<link point="Z"', 'line 24, model.location[0].link[1].point: there'),
        ('</model>', '<location name="press"/></model>', "'press' is already used at line 22"),
    ],
)
def test_a_mistake_is_named_once(refusal, old, new, message):
    error = refusal(edited(PLANT, old, new))
    assert message in error
    assert '\n' not in error


def test_control_points_that_are_no_pairs_are_refused(refusal):
    text = old_model('0.0.2', lambda x, y, _: (x, y)).replace('110,0;', '110;0;')
    assert 'line 5, model.visualLayout[0].modelLayoutElement[3].property[1].value' in refusal(text)


def test_a_model_with_no_positions_but_the_drawings_is_refused(refusal):
    points = ''.join(f'<point name="{name}" xPosition="0" yPosition="0"/>' for name in 'AB')
    assert 'all points have one position' in refusal(f'<model version="0.0.2">{points}</model>')


def spur(inside='', *, speeds='maxVelocity="1000" maxReverseVelocity="200"', **properties):
    """Return a path of 3 m from A north to B, with these properties of the VDA 5050 driver."""
    for name, value in properties.items():
        inside += f'<property name="vda5050:{name.replace("_", ".")}" value="{value}"/>'
    return (
        '<model><point name="A" positionX="0" positionY="0"/>'
        '<point name="B" positionX="0" positionY="3000"/>'
        f'<path name="AB" sourcePoint="A" destinationPoint="B" {speeds}>{inside}</path></model>'
    )


def test_the_agv_backs_along_a_path_whose_orientation_is_180(load):
    roadmap = load(spur(orientation_forward=180))
    route = Planner(roadmap, Vehicle(max_reverse_speed=0.3)).plan('A', 'B', start_yaw=-math.pi / 2)
    assert (route.travel_time, route.pivots, roadmap.warnings) == (pytest.approx(10), [], ())


@pytest.mark.parametrize(
    ('properties', 'drives'),
    [
        ({'orientation_forward': '-180.0'}, [Drive.BACKWARD, Drive.BACKWARD]),
        ({'orientation_forward': 360, 'orientation_reverse': 180}, [Drive.FORWARD, Drive.BACKWARD]),
        ({'orientation_reverse': 0}, [Drive.FORWARD, Drive.FORWARD]),
        ({'orientation_forward': -90, 'orientationType_forward': 'GLOBAL'}, [Drive.BACKWARD] * 2),
        ({'orientation_reverse': -90, 'orientationType_reverse': 'GLOBAL'}, [Drive.FORWARD] * 2),
    ],
)
def test_each_direction_has_its_own_orientation(load, properties, drives):
    there, back = load(spur(**properties)).edges()
    assert (there.max_speed, back.max_speed, [there.drive, back.drive]) == (1, 0.2, drives)


def test_a_direction_that_is_driven_sideways_is_left_out(load):
    roadmap = load(spur(orientation_forward=90))
    assert (lanes(roadmap), 'sideways' in only_warning(roadmap)) == (['B->A'], True)


@pytest.mark.parametrize(('word', 'allowed'), [('false', False), ('TRUE', True), ('yes', False)])
def test_each_direction_has_its_own_rule_on_rotation(load, word, allowed):
    for way, expected in (('forward', [allowed, True]), ('reverse', [True, allowed])):
        assert load(spur(**{f'rotationAllowed_{way}': word})).rotation_allowed.tolist() == expected


def test_that_rule_holds_at_a_corner_too(load):
    corner = '<pathLayout connectionType="POLYPATH"><controlPoint x="60" y="0"/></pathLayout>'
    planner = Planner(
        load(spur(corner, rotationAllowed_forward='false')), Vehicle(max_reverse_speed=1)
    )
    assert len(planner.plan('B', 'A').pivots) == 1
    with pytest.raises(NoRouteError):
        planner.plan('A', 'B')


ACTION = '<property name="vda5050:action.1" value="beep"/>'
ENVELOPE = '<vehicleEnvelope key="wide"><vertex x="0" y="0"/></vehicleEnvelope>'
OLD_BEND = old_model('0.0.2', lambda x, y, _: (x, y))


@pytest.mark.parametrize(
    ('text', 'warning'),
    [
        (
            spur(action_1='beep', action_1_blockingType='HARD', action_2='x'),
            r'vda5050:action.*2 times',
        ),
        (spur().replace('"0"/>', f'"0">{ACTION}</point>'), 'vda5050:action'),
        (edited(PLANT, '<link point="A"/>', f'<link point="A"/>{ACTION}'), 'vda5050:action'),
        (spur(ENVELOPE), 'vehicleEnvelope'),
        (spur().replace('"0"/>', f'"0">{ENVELOPE}</point>'), 'vehicleEnvelope'),
        (spur('<pathLayout><controlPoint x="9" y="9"/></pathLayout>'), "no 'connectionType'"),
        (OLD_BEND.replace('CONN_TYPE', 'LABEL'), "no 'connectionType'"),
        (spur(speeds='maxVelocity="1"'), 'below 10 mm/s'),
        (spur(speeds='maxVelocity="10" maxReverseVelocity="9"'), r'below 10 mm/s.*1 time'),
        (spur(orientation_forward='back'), 'no number of degrees'),
        (spur(orientation_forward='inf'), 'no number of degrees'),
        (spur().replace('</model>', '<block name="b"/>' * 12 + '</model>'), r"'block'.*12 times"),
        (spur('<peripheralOperation name="a"/>' * 3), r'peripheralOperation.*3 times'),
        (edited(PLANT, '"90.0"', '"0"'), "'vehicleOrientationAngle' holds only at a goal"),
    ],
    ids=lambda value: value[:30],
)
def test_nothing_that_bears_on_driving_is_dropped_in_silence(load, text, warning):
    assert re.search(warning, only_warning(load(text)))
