import pytest
from format_samples import SAMPLES, contents, edited, lanes, only_warning

from agv_turn_planner.roadmap import Drive, Edge, Vertex

GRAPH = 'nav_graph.yaml'
TWO_LEVELS = SAMPLES[GRAPH] + '  2:\n    vertices: [[7, 7], [8, 8]]\n    lanes: [[1, 0]]\n'


def test_a_vertex_is_called_by_its_name_or_else_its_index(load):
    roadmap = load(SAMPLES[GRAPH] + '    -\n')
    assert contents(roadmap) == (
        'map',
        [Vertex('küche', 0, 0), Vertex('1', 4.5, 0), Vertex('dock', 4.5, 3)],
        [
            Edge('küche', '1', 0.5, drive=Drive.EITHER),
            Edge('1', 'küche', drive=Drive.EITHER),
            Edge('1', 'dock'),
            Edge('dock', 'küche', drive=Drive.EITHER),
        ],
        {},
    )
    assert roadmap.warnings == ()


def test_a_name_that_is_another_vertexs_index_does_not_take_its_lanes(load):
    roadmap = load(edited(GRAPH, 'dock', '1'))
    assert lanes(roadmap) == ['küche->#1', '#1->küche', '#1->1', '1->küche']
    assert "has '#' before its number" in only_warning(roadmap)


def test_a_backward_lane_is_driven_backward(load):
    roadmap = load(edited(GRAPH, 'forward', 'backward'))
    assert list(roadmap.edges())[2] == Edge('1', 'dock', drive=Drive.BACKWARD)
    assert roadmap.warnings == ()


@pytest.mark.parametrize('empty', ['{lanes: [], vertices: []}', '{vertices: }', '{}', ''])
def test_an_empty_level_needs_no_choosing(load, refusal, empty):
    roof = f'  roof: {empty}\n'
    assert contents(load(SAMPLES[GRAPH] + roof)) == contents(load(SAMPLES[GRAPH]))
    assert "has 2 levels; set level to one of 'ground', '2'" in refusal(TWO_LEVELS + roof)
    assert "'roof' is empty; the others are 'ground', '2'" in refusal(
        TWO_LEVELS + roof, level='roof'
    )


@pytest.mark.parametrize(
    ('old', 'new', 'warning'),
    [
        ('0, {}', '0, {bidirectional: true}', 'stays one-way'),
        ('0, {}', '0, {is_bidirectional: true}', 'stays one-way'),
        ('0, {}', "0, {door_name: gate, dock_name: ''}", 'door_name'),
        ('0, {}', '0, {dock_name: charger}', 'dock_name'),
        ('0, {}', '0, {mutex: aisle}', 'mutex'),
        ('0, {}', '0, {maxSpeed: 0.1}', "VDA 5050's 'maxSpeed'"),
        ('0, {}', '0, {speed_limt: 0.1, colour: red}', "did you mean 'speed_limit'"),
        ('0, {}', '0, {speed: 0.3}', "'speed'; a lane is one-way, and its rules are 'speed_limit'"),
        ('0, {}', '0, {orientation: backward}', "unknown key 'orientation'"),
        ('0, {}', '0, {bidirectonal: true}', "did you mean 'bidirectional'"),
        ('0, {}', '0, {rotationAtEndNodeAllowed: NONE}', "key 'rotationAtEndNodeAllowed'"),
        ('name: dock', 'name: dock, lift: east', "'lift'"),
    ],
)
def test_what_is_not_used_is_warned_of(load, old, new, warning):
    roadmap = load(edited(GRAPH, old, new))
    assert warning in only_warning(roadmap)
    assert contents(roadmap) == contents(load(SAMPLES[GRAPH]))


def test_keys_that_do_not_bear_on_routes_get_no_warning(load):
    options = 'undock_name: a, demo_mock_floor_name: L1, graph_idx: 0, colour: red, x-speed: 1'
    assert load(edited(GRAPH, '0, {}', f'0, {{{options}}}')).warnings == ()


def test_a_two_way_mark_is_no_concern_when_the_way_back_is_listed(load):
    assert load(edited(GRAPH, 'false', 'true')).warnings == ()


def test_lanes_count_in_their_own_level(load):
    roadmap = load(TWO_LEVELS, level='2')
    assert lanes(roadmap) == ['1->0']
    assert roadmap.position(0) == (7, 7)


def test_a_level_is_found_however_its_accent_is_encoded(load):
    assert load(TWO_LEVELS.replace('ground', 'Süd'), level='Su\u0308d').vertex_count == 3


def test_a_level_must_be_chosen_from_several(refusal):
    assert "has 2 levels; set level to one of 'ground', '2'" in refusal(TWO_LEVELS, level='')
    assert "no level 'Ground' (did you mean 'ground'?)" in refusal(TWO_LEVELS, level='Ground')


@pytest.mark.parametrize(
    ('old', 'new', 'message'),
    [
        ('[2, 0,', '[3, 0,', "lanes[3][0]: there is no vertex '3'; this level's are 0 to 2"),
        ('[2, 0,', '[-1, 0,', 'should be a whole number'),
        ('[2, 0, {}]', '[2]', 'should be [from, to, {options}]'),
        ('forward', 'sideways', 'should be one of forward, backward'),
        ('dock', 'küche', "'küche' is already used at line 14"),
        ('[0.0, 0.0,', '[0,0, 0,0,', 'decimal comma'),
        ("[4.5, 0.0, {name: ''}]", '[4,5, 0]', 'decimal comma'),
        ('0.5', '1,5', 'decimal comma'),
        ('    - [4.5', '    -\n    - [4.5', 'vertices[1]: is missing or empty'),
        ('vertices:', 'points:', 'has no vertices'),
        ('levels:', 'levels:\nother:', 'levels: is missing or empty'),
    ],
)
def test_a_mistake_is_named(refusal, old, new, message):
    assert message in refusal(edited(GRAPH, old, new))


def test_a_decimal_comma_hides_no_other_problem(refusal):
    assert '2 problems' in refusal(edited(GRAPH, '0.5', '0,5').replace('[2, 0,', '[3, 0,'))


@pytest.mark.parametrize(
    'level', ['{vertices: [[900, 400, 0, ""]]}', '{vertices: [[9, 4, 0, a, {}]]}', '{walls: []}']
)
def test_a_building_file_is_refused_with_the_command_that_converts_it(refusal, level):
    assert 'building_map_generator nav' in refusal(f'levels: {{L1: {level}, L2: {level}}}')
