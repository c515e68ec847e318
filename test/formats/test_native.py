import pytest
from format_samples import SAMPLES, contents, edited, lanes, only_warning

from agv_turn_planner import Planner, Vehicle
from agv_turn_planner.roadmap import Edge, Pivot, Vertex

pytestmark = pytest.mark.usefixtures('either_parser')
TWO = 'vertices: {a: [0, 0], b: [10, 0]}\n'


def test_every_field_is_read(load):
    roadmap = load(SAMPLES['site.yaml'])
    assert contents(roadmap) == (
        'map',
        [
            Vertex('dock', 0, 0),
            Vertex('a', 4.5, 0),
            Vertex('b', 4.5, 3, Pivot.CCW),
            Vertex('küche', -1000, 3),
        ],
        [
            Edge('dock', 'a'),
            Edge('a', 'b', max_speed=0.5),
            Edge('b', 'a', max_speed=0.5),
            Edge('b', 'küche', speed_factor=0.25, end_pivot=Pivot.CW),
            Edge('küche', 'dock', travel_time=900.5, id='7'),
        ],
        {'charger': ('dock', 'a')},
    )
    assert roadmap.warnings == ()


@pytest.mark.parametrize(
    ('limits', 'seconds'),
    [
        ('max_speed: 4', 5),
        ('max_speed: 0.5', 20),
        ('speed_factor: 0.25', 20),
        ('speed_factor: 0.5, max_speed: 0.5', 20),
        ('speed_factor: 0.1, max_speed: 0.5, travel_time: 30', 50),
        ('travel_time: 9', 9),
    ],
)
def test_an_edge_takes_the_longest_of_its_times(load, limits, seconds):
    roadmap = load(f'{TWO}edges: [{{from: a, to: b, {limits}}}]')
    route = Planner(roadmap, Vehicle(max_speed=2.0)).plan('a', 'b')
    assert route.travel_time == pytest.approx(seconds)


def test_ids_stay_as_typed(load):
    ids = (
        'no',
        '010',
        '10',
        '1.10',
        '1.1',
        'null',
        '~',
        'None',
        '1e3',
        '2024-01-02',
        '棚',
        'A',
        'a',
    )
    vertices = ''.join(f'  {name}: [{x}, 0]\n' for x, name in enumerate(ids))
    edges = ''.join(f'  - {{from: {name}, to: z, id: {name}}}\n' for name in ids)
    roadmap = load(f"vertices:\n{vertices}  z: [0, 1]\n  '<<': [0, 2]\nedges:\n{edges}")
    assert roadmap.ids == (*ids, 'z', '<<')
    assert roadmap.edge_ids == ids


def test_a_bare_word_in_json_is_an_id_as_typed(load):
    assert load('{"vertices": [{"id": true, "x": 0, "y": 0}], "edges": []}').ids == ('true',)


def test_pivot_rules_of_a_two_way_lane_stay_at_their_vertices(load):
    roadmap = load(f'{TWO}edges: [{{from: a, to: b, bidirectional: yes, end_pivot: none}}]')
    assert list(roadmap.edges()) == [
        Edge('a', 'b', end_pivot=Pivot.NONE),
        Edge('b', 'a', start_pivot=Pivot.NONE),
    ]


@pytest.mark.parametrize(
    ('old', 'new'),
    [
        ('max_speed', 'maxSpeed'),
        ('max_speed', 'Max Speed'),
        ('vertices', 'VERTICES'),
        ('ccw', 'CCW'),
        ('true', "'On'"),
        ('-1000', '-1e3'),
        ('-1000', '"−1000.0"'),
        ('-1000', '!!float -1_000'),
        ('x: 4.5, y: 0', 'x: 04.5, y: 0, pivot: , id: a'),
        ('id: 7', 'id: 7, max_speed: null, speed_factor: ~, bidirectional: false'),
        ('  - [dock, a]', '  -\n  - []\n  - [dock, a]  # out'),
        ('to: küche', 'to: ku\u0308che'),
        ('  a: {x: 4.5,', '\xa0\xa0a:\xa0{x: 4.5,'),
        ('version: 1', '---\n---\nversion: 1.0\nx-note: hello'),
        ('frame_id: map', ''),
        ('edges:', '\t\n  \t# lanes\nedges:'),
        ('edges:', '\ufeffedges:'),
        ('max_speed: 0.5', '<<: [{max_speed: 0.5, to: dock}, {max_speed: 9}]'),
    ],
)
def test_other_ways_to_type_it_give_the_same_roadmap(load, old, new):
    roadmap = load(edited('site.yaml', old, new))
    assert contents(roadmap) == contents(load(SAMPLES['site.yaml']))
    assert roadmap.warnings == ()


@pytest.mark.parametrize(
    ('old', 'new', 'message'),
    [
        ('[0, 0]', '[1,5, 2,5]', 'line 5, vertices.dock: has 4 values'),
        ('[0, 0]', '[1,5, 2]', 'decimal comma'),
        ('[0, 0]', '{x: 1,5, y: 2,5}', "line 5: '5' is read as a key with no value; write 1.5"),
        ('0.5}', '1,5}', 'decimal comma'),
        ('0.25', '0,25', "line 14, edges[2].speed_factor: '0,25' is ambiguous"),
        ('max_speed: 0.5', 'max_speed:0.5', "put a space after the ':'"),
        ('[0, 0]', '0 0', "should be [x, y] or {x: 0, y: 0}, not '0 0'"),
        ('[0, 0]', '[0]', 'not a list of 1'),
        ('[0, 0]', '', 'vertices.dock: is missing or empty'),
        ('[0, 0]', '[.nan, 0]', 'vertices.dock[0]: should be a finite number'),
        ('[0, 0]', '[0, inf]', 'finite number'),
        ('[0, 0]', '[0, 1e999]', 'finite number'),
        ('[0, 0]', '[0, 3 m]', 'with no unit'),
        ('[0, 0]', '[0, {}]', 'not a mapping'),
        ('x: 4.5, y: 0', 'x: 4.5', 'line 6, vertices.a.y: is missing'),
        ('x: 4.5, y: 0', 'x: 4.5, y: 0, X: 5', "vertices.a.X: repeats 'x'"),
        ('x: 4.5, y: 0', 'x: 4.5, y: 0, id: c', "differs from the key 'a'"),
        ('x: 4.5, y: 0', 'x: 4.5, y: 0, note: 1, note: 2', 'note: is given more than once'),
        ('edges:', '  dock: [1, 1]\nedges:', 'line 5 and line 9, vertices.dock: is given more'),
        ('    to: küche', '    to: küche\n    to: a', 'line 13 and line 14, edges[2].to'),
        ('stations:', 'edges: []\nstations:', 'line 9 and line 17, edges: is given more'),
        ('ccw', 'left', "should be one of any, none, cw, ccw, not 'left'"),
        ('true', 'maybe', 'should be true or false'),
        ('0.5}', '0}', 'edges[1].max_speed: should be above zero'),
        ('0.5}', '-1}', 'should be above zero'),
        ('0.25', '25', 'at most 1'),
        ('900.5', '-1', 'travel_time: should be from 0'),
        ('- [dock, a]', '- [dok, a]', "edges[0][0]: there is no vertex 'dok' (did you mean 'dock'"),
        ('- [dock, a]', '- [dock, a, b]', 'should be [from, to]'),
        ('- [dock, a]', '- [dock, [a]]', 'should be a name'),
        ('from: b', 'fom: b', "edges[2].from: is missing or empty (misspelt as 'fom'?)"),
        ('charger: [dock, a]', 'charger: [dock, c]', 'stations.charger[1]: there is no vertex'),
        ('charger: [dock, a]', '- dock', 'stations: should be a mapping'),
        ('version: 1', 'version: 4', 'only versions 1 to 3'),
        ('edges:', 'egdes:', "no top-level key 'edges' (misspelt as 'egdes'?), only 'version', "),
        ('from: b', 'source: b', "edges[2].from: is missing or empty (misspelt as 'source'?)"),
        ('- [dock, a]', '- dock: a', "edges[0]: should be [from, to] or {from: a, to: b}, not 'a:"),
        ('end_pivot: cw', 'id: e\n      - [b, dock]', "line 15: 'e - [b, dock]' is read as one"),
        ('  a: {x', '  "": {x', "the key after 'dock' is empty"),
        ('  a: {x', '  @a: {x', "put a name that starts with '@' in quotes"),
        ('  a: {x', '  *a: {x', "put a name that starts with '*' in quotes"),
        ('charger: [dock, a]', 'charger: []', 'not an empty list'),
        ('id: 7', r'id: "a\0"', 'not a character'),
    ],
)
def test_a_mistake_is_named_once(refusal, old, new, message):
    error = refusal(edited('site.yaml', old, new))
    assert message in error
    assert '\n' not in error


@pytest.mark.parametrize(
    ('text', 'message'),
    [
        ('vertices:\nedges: [[a, b]]', 'line 1, vertices: the roadmap has no vertices'),
        ('vertices: [[a, 0, 0]]\nedges:', 'vertices[0]: should be {id: name, x: 0, y: 0}'),
        (f'{TWO}edges: {{a: b}}', 'edges: should be a list, not a mapping'),
        (
            'vertices:\n- {id: a, x: 0, y: 0}\n- {id: a, x: 1, y: 0}\nedges:',
            "line 3, vertices[1].id: the vertex id 'a' is already used at line 2, vertices[0].id",
        ),
    ],
)
def test_a_wrong_shape_is_named(refusal, text, message):
    assert message in refusal(text)


def test_vertices_typed_as_a_list_of_names_get_one_problem_each(refusal):
    _, *problems = refusal('vertices:\n- a: [0, 0]\n- b: [1, 0]\nedges: [[a, b]]').splitlines()
    assert ["remove the '-'" in problem for problem in problems] == [True, True]


def test_all_problems_are_listed_in_the_order_of_their_lines(refusal):
    assert refusal('edges:\n- [a, c]\nvertices:\n  a: {x: one, y: two}\n').splitlines() == [
        'site.txt: 3 problems:',
        "  line 2, edges[0][1]: there is no vertex 'c'",
        "  line 4, vertices.a.x: should be a finite number with no unit, not 'one'",
        "  line 4, vertices.a.y: should be a finite number with no unit, not 'two'",
    ]


def test_a_decimal_comma_in_braces_hides_no_other_problem_and_adds_none(refusal):
    heading, *problems = refusal(
        'x-slow: &slow {max_speed: 0,5}\n'
        'vertices: {a: {x: -1,5, y: 2,5}, b: [5, 0]}\n'
        'edges:\n'
        '- [b, c]\n'
        '- {<<: *slow, from: a, to: b, speed_factor: 0,5}\n'
        '- {from: b, to: a, max_speed: 0}\n'
    ).splitlines()
    assert heading == 'site.txt: 5 problems:'
    assert [problem[7] for problem in problems] == list('12456')
    assert ['decimal comma' in problem for problem in problems] == [True, True, False, True, False]


def test_a_key_with_no_space_after_it_is_not_also_called_missing(refusal):
    assert '\n' not in refusal('vertices: [{id:a, x: 0, y: 0}]\nedges: [[a, a]]')


def test_the_list_of_problems_has_an_end(refusal):
    heading, *problems = refusal(f'{TWO}edges:\n' + '- [a, c]\n' * 500).splitlines()
    assert 'more than 20 problems' in heading
    assert len(problems) == 20


def test_an_unknown_key_is_warned_of_once_with_a_count(load):
    roadmap = load(f'{TWO}edges:\n' + '- {from: a, to: b, max_sped: 1}\n' * 3)
    assert only_warning(roadmap) == (
        "ignored the unknown key 'max_sped' (did you mean 'max_speed'?) "
        '(3 times, first at line 3, edges[0].max_sped)'
    )


def test_the_list_of_unknown_keys_has_an_end(load):
    roadmap = load(SAMPLES['site.yaml'] + ''.join(f'k{number}: 1\n' for number in range(50)))
    assert len(roadmap.warnings) == 21
    assert "'k0'; the keys here are version, frame_id," in roadmap.warnings[0]
    assert 'more unknown keys (30 times' in roadmap.warnings[-1]


@pytest.mark.parametrize(
    ('rest', 'expected', 'warning'),
    [
        ('edges: []', [], 'no edges'),
        ('edges: [[a, a], [a, b], [a, b]]', ['a->b', 'a->b'], '1 self-loop'),
        ('edges: [{from: a, to: b, bidirectional}]', ['a->b'], "'bidirectional' has no value"),
        ('edges: [{from: a, to: b, speed_limit: 1}]', ['a->b'], "did you mean 'max_speed'"),
        ('edges: [{from: a, to: b, two_way: true}]', ['a->b'], "did you mean 'bidirectional'"),
        ('edges: [[a, b]]\nstations: {a: b}', ['a->b'], 'that name means the vertex'),
    ],
)
def test_what_is_likely_a_slip_is_warned_of(load, rest, expected, warning):
    roadmap = load(TWO + rest)
    assert lanes(roadmap) == expected
    assert warning in only_warning(roadmap)


@pytest.mark.parametrize(
    'edge',
    [
        '{from: a, to: b, id: x max_speed:0.5}',
        '{from: a, to: b, id: x;Max Speed :0.5}',
        'from: a\n  to: b\n  id: x\n    max_speed:0.5',
        'from: a\n  to: b\n  id:\n    maxSpeed:0.5',
    ],
)
def test_a_key_that_an_id_swallows_is_warned_of(load, edge):
    assert "is read as part of an edge's id" in only_warning(load(f'{TWO}edges:\n- {edge}'))


@pytest.mark.parametrize('typed', ["'x max_speed:0.5'", 'auto:7', 'hall:to'])
def test_any_other_id_may_hold_a_colon(load, typed):
    roadmap = load(f'{TWO}edges: [{{from: a, to: b, id: {typed}}}]')
    assert (roadmap.edge_ids, roadmap.warnings) == ((typed.strip("'"),), ())
    assert type(roadmap.edge_ids[0]) is str
