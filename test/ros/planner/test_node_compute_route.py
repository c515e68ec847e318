"""compute_route: routes by poses or by ids, with their vertices and edges."""

import json
import math

import nav2_msgs.action
import pytest
from ros_harness import HAS_COMPUTE_ROUTE, HAS_DYNAMIC_EDGES, SQUARE, pose

from agv_turn_planner import load_roadmap, save_roadmap

pytestmark = pytest.mark.skipif(not HAS_COMPUTE_ROUTE, reason='this nav2_msgs has no ComputeRoute')

A, B, C, D, X = 0, 11, 12, 13, 14  # SQUARE's edges have taken 1 to 10
NO_ROOM_AT_D = {'x': 0, 'y': 10, 'pivot': 'none'}


def by_ids(planner, start, goal):
    return planner.ask(nav2_msgs.action.ComputeRoute.Goal(start_id=start, goal_id=goal))


def by_poses(planner, goal, **fields):
    goal = nav2_msgs.action.ComputeRoute.Goal(use_poses=True, goal=pose(*goal), **fields)
    return planner.ask(goal)


def ids(outcome):
    assert outcome.succeeded, outcome
    route = outcome.result.route
    return [node.nodeid for node in route.nodes], [edge.edgeid for edge in route.edges]


def test_by_ids_it_gives_the_path_the_vertices_the_edges_and_the_time(planner):
    planner.set(closed_edges=['A->B'])
    outcome = by_ids(planner, A, C)
    assert ids(outcome) == ([A, D, C], [8, 6])
    assert outcome.corners == 'ADC'
    route = outcome.result.route
    assert route.route_cost == pytest.approx(20 + math.pi)
    assert route.header == outcome.result.path.header
    positions = [node.position for node in route.nodes]
    assert [(point.x, point.y) for point in positions] == [(0, 0), (0, 10), (10, 10)]
    assert [edge.start for edge in route.edges] == positions[:-1]
    assert [edge.end for edge in route.edges] == positions[1:]
    assert ids(by_ids(planner, B, B)) == ([B], [])


def test_by_poses_the_path_is_whole_and_the_list_begins_at_the_vertex_ahead(planner):
    planner.stand_at(4, 0, 0)
    outcome = by_poses(planner, (7, 10))
    assert ids(outcome) == ([B, C], [3])
    assert (outcome.rows[0], outcome.rows[-1]) == ((4, 0, 0), (7, 10, 180))
    assert ids(by_poses(planner, (10, 10), start=pose(0, 0, 90), use_start=True))[0] == [A, D, C]


def test_a_trip_within_one_lane_gives_the_end_of_it_that_is_nearer_the_goal(planner):
    planner.reload({**SQUARE, 'vertices': {**SQUARE['vertices'], 'beside': [6, 1]}})
    planner.stand_at(2, 0, 0)
    for x, end in (6, B), (4, A), (2, A):
        outcome = by_poses(planner, (x, 0))
        assert ids(outcome) == ([end], [])
        assert outcome.rows[-1] == (x, 0, 0)


def test_the_goal_s_heading_is_required_preferred_or_ignored(planner):
    planner.reload({**SQUARE, 'vertices': {**SQUARE['vertices'], 'D': NO_ROOM_AT_D}})
    start = {'start': pose(0, 0, 90), 'use_start': True}

    def headings():
        outcomes = (by_poses(planner, goal, **start) for goal in [(0, 5, 0), (0, 10, 0)])
        return [outcome.rows[-1][2] if outcome.succeeded else None for outcome in outcomes]

    assert headings() == [0, 90]
    by_poses(planner, (0, 10, math.nan), **start).assert_failed('UNKNOWN', 'not finite')
    by_poses(planner, (30, 0, 0), **start).assert_failed('NO_VALID_ROUTE')
    planner.plan((0, 10, 0), (0, 0, 90)).assert_failed('NO_VALID_PATH')
    planner.set(route_goal_orientation='required')
    assert headings() == [0, None]
    planner.set(route_goal_orientation='ignored')
    assert headings() == [90, 90]
    assert planner.plan((0, 5, 0), (0, 0, 90)).rows[-1][2] == 0
    assert 'required, preferred or ignored' in planner.set(route_goal_orientation='no').reason


def test_each_failure_has_the_route_server_s_code(planner):
    by_ids(planner, A, X).assert_failed('NO_VALID_ROUTE', "'X'")
    by_ids(planner, A, 99).assert_failed('INDETERMINANT_NODES_ON_GRAPH', 'goal_id is 99')
    planner.logged('from id 0 to id 99: goal_id is 99, and no vertex has that number')
    start = {'start': pose(0, 0, 0), 'use_start': True}
    by_poses(planner, (20, 20), **start).assert_failed('INDETERMINANT_NODES_ON_GRAPH')
    by_poses(planner, (0, 0, 0, 'adrift'), **start).assert_failed('TF_ERROR', 'adrift')


def test_a_number_that_the_result_cannot_hold_is_refused_and_never_wrapped(planner):
    planner.reload(
        'vertices: {1: [0, 0], 65538: [1, 0], 3: [2, 0]}\nedges: [[1, 65538], [65538, 3]]'
    )
    by_ids(planner, 1, 3).assert_failed('NO_VALID_GRAPH')
    planner.logged("vertex '65538' of the route")


def test_text_ids_have_the_numbers_of_the_converted_file_for_closing_too(planner, tmp_path):
    planner.reload({**SQUARE, 'edges': [[e['from'], e['to']] for e in SQUARE['edges']]})
    converted = tmp_path / 'converted.geojson'
    save_roadmap(load_roadmap(planner.roadmap_file), converted)
    features = [each['properties'] for each in json.loads(converted.read_text())['features']]
    vertex = {each['metadata']['name']: each['id'] for each in features if 'startid' not in each}
    edge = {(each['startid'], each['endid']): each['id'] for each in features if 'startid' in each}
    b, c = vertex['B'], vertex['C']
    assert ids(by_ids(planner, b, c)) == ([b, c], [edge[b, c]])
    if HAS_DYNAMIC_EDGES:
        assert planner.adjust(close=[edge[b, c]])
        assert planner.get('closed_edges') == ['B->C']
        assert by_ids(planner, b, c).corners == 'BADC'
        assert planner.adjust(reopen=[edge[b, c]])
        assert by_ids(planner, b, c).corners == 'BC'
