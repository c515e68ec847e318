"""Closures, costs and reloads while the node runs, and is_path_valid."""

import json
import math
import re
import sys

import pytest
from bond.msg import Status
from nav2_msgs.srv import IsPathValid
from nav_msgs.msg import Path
from ros_harness import HAS_DYNAMIC_EDGES, NO_TIMEOUTS, SQUARE, pose, to_pose

from agv_turn_planner import RoadmapError, load_roadmap
from agv_turn_planner.ros.planner import planner_loading
from agv_turn_planner.ros.planner.settings import Settings

needs_dynamic_edges = pytest.mark.skipif(
    not HAS_DYNAMIC_EDGES, reason='this nav2_msgs has no DynamicEdges'
)


def a_to_b(planner):
    return planner.plan((10, 0), start=(0, 0, 0)).corners


def square_without(*ids):
    return {**SQUARE, 'edges': [edge for edge in SQUARE['edges'] if edge['id'] not in ids]}


def test_closing_and_opening_an_edge(planner):
    assert a_to_b(planner) == 'AB'
    assert planner.set(closed_edges=['A->B']).successful
    assert a_to_b(planner) == 'ADCB'
    assert planner.set(closed_edges=[]).successful
    assert a_to_b(planner) == 'AB'
    assert re.findall(r"(\w+) 'A->B'", planner.process.log) == ['closed', 'opened']


def test_an_agv_drives_off_the_edge_that_closes_under_it(planner):
    planner.stand_at(0, 0, 0)
    path = planner.plan((10, 10, 90)).result.path
    planner.stand_at(4, 0, 0)
    planner.set(closed_edges=['A->B'])
    assert planner.plan((10, 10, 90)).corners == 'BC'
    assert planner.check_path(path).is_valid


def test_closures_are_named_as_the_cause(planner):
    planner.set(closed_edges=['B->C', 'D->C'])
    planner.plan((10, 10), (0, 0, 0)).assert_failed('NO_VALID_PATH', 'closed edges are the cause')


def test_closing_an_unknown_edge_changes_nothing(planner):
    planner.set(closed_edges=['A->B'])
    result = planner.set(closed_edges=['A->D', 'A->C'])
    assert not result.successful
    assert "'A->C'" in result.reason
    assert planner.get('closed_edges') == ['A->B']
    assert a_to_b(planner) == 'ADCB'


@needs_dynamic_edges
def test_the_service_and_the_parameter_share_one_list(planner):
    planner.set(closed_edges=['C->D'])
    assert planner.adjust(close=[1])
    assert planner.get('closed_edges') == ['C->D', '1']
    assert a_to_b(planner) == 'ADCB'
    planner.set(closed_edges=['A->B', 'C->D'])
    assert planner.adjust(reopen=[1])
    assert planner.get('closed_edges') == ['C->D']
    assert a_to_b(planner) == 'AB'


@needs_dynamic_edges
def test_opening_one_of_two_edges_that_one_entry_closes_is_refused(planner):
    planner.reload({**SQUARE, 'edges': [*SQUARE['edges'], {'from': 'A', 'to': 'B', 'id': 11}]})
    planner.set(closed_edges=['A->B'])
    assert not planner.adjust(reopen=[1])
    assert a_to_b(planner) == 'ADCB'
    assert planner.adjust(reopen=[1, 11])
    assert planner.get('closed_edges') == []


@needs_dynamic_edges
@pytest.mark.parametrize(('cost', 'seconds'), [(25.0, 25.0), (1.0, 10.0), (500.0, 39.42)])
def test_a_cost_is_seconds_and_never_below_the_least_time(planner, cost, seconds):
    assert planner.adjust(costs={1: cost})
    a_to_b(planner)
    assert planner.travel_time() == seconds


@needs_dynamic_edges
@pytest.mark.parametrize(
    'fault',
    [{'reopen': [99]}, {'costs': {99: 0.0}}, {'costs': {3: math.nan}}, {'costs': {3: -1.0}}],
    ids=str,
)
def test_an_adjustment_with_any_fault_changes_nothing(planner, fault):
    assert not planner.adjust(close=[1], **fault)
    planner.logged('adjust_edges changed nothing')
    assert planner.get('closed_edges') == []
    assert a_to_b(planner) == 'AB'


def test_closures_outlive_a_reload_where_their_edges_do(planner):
    planner.set(closed_edges=['A->B', 'X->Y'])
    assert planner.reload(square_without(9)).success
    assert "'X->Y'" in planner.logged('no longer has')
    assert planner.get('closed_edges') == ['A->B']
    assert a_to_b(planner) == 'ADCB'


def test_a_roadmap_that_was_cut_short_for_one_reload_opens_nothing(planner):
    planner.set(closed_edges=['A->B'])
    for roadmap in (square_without(1), square_without(1), SQUARE):
        assert planner.reload(roadmap).success
    assert planner.get('closed_edges') == ['A->B']
    assert a_to_b(planner) == 'ADCB'
    assert planner.process.log.count('no longer has') == 1


def test_setting_the_list_also_opens_an_edge_that_is_gone_for_now(planner):
    planner.set(closed_edges=['A->B'])
    assert planner.reload(square_without(1)).success
    planner.set(closed_edges=[])
    assert planner.reload(SQUARE).success
    assert a_to_b(planner) == 'AB'


@needs_dynamic_edges
def test_an_edge_that_comes_back_is_as_slow_or_closed_as_it_was(planner):
    assert planner.adjust(close=[8], costs={1: 25.0})
    assert planner.reload(square_without(1, 8)).success
    assert planner.adjust(close=[9])
    assert planner.reload(SQUARE).success
    assert sorted(planner.get('closed_edges')) == ['8', '9']
    assert (a_to_b(planner), planner.travel_time()) == ('AB', 25.0)


def test_a_reload_reads_the_file_that_the_parameter_now_names(planner, tmp_path):
    other = tmp_path / 'other.yaml'
    other.write_text('vertices: {A: [0, 0], B: [10, 0]}\nedges: [[A, B], [A, A]]')
    planner.set(roadmap=str(other))
    assert planner.reload().success
    planner.plan((10, 10), (0, 0, 0)).assert_failed('GOAL_OUTSIDE_MAP')
    warnings = [line for line in planner.process.log.splitlines() if f'{other}: ' in line]
    assert sum('self-loop' in line for line in warnings) == 1
    assert any("'B'" in line and 'WARN' in line for line in warnings)  # a dead end


def test_requests_during_reloads_see_one_whole_roadmap_and_the_good_one_stays(planner):
    seen = [a_to_b(planner)]
    answers = []
    for roadmap in (square_without(1), 'vertices: {A: [0, 0], B: [10, 0]}\nedges: [[A, B], [B'):
        reloading = planner.reload_async(roadmap)
        while not reloading.done():
            seen.append(a_to_b(planner))
        answers.append(reloading.result())
        assert a_to_b(planner) == 'ADCB'
    assert set(seen) <= {'AB', 'ADCB'}
    assert seen == sorted(seen)
    assert [answer.success for answer in answers] == [True, False]
    assert planner.roadmap_file.name in answers[1].message

    planner.roadmap_file.unlink()
    assert not planner.reload().success
    assert a_to_b(planner) == 'ADCB'


def test_a_file_that_grows_while_it_is_read_is_refused(tmp_path, monkeypatch):
    file = tmp_path / 'growing.yaml'
    file.write_text('vertices: {A: [0, 0], B: [10, 0]}\nedges:\n- [A, B]\n')

    def load_the_first_half(*arguments, **options):
        roadmap = load_roadmap(*arguments, **options)
        file.write_text(file.read_text() + '- [B, A]\n')
        return roadmap

    monkeypatch.setattr(planner_loading, 'load_roadmap', load_the_first_half)
    with pytest.raises(RoadmapError, match='changed while it was read'):
        planner_loading.load_planner(Settings().changed({'roadmap': str(file)}), {})


def test_during_a_slow_reload_the_bond_beats_and_the_old_roadmap_serves_and_closes(planner):
    beats = planner.listen(Status, 'bond')
    spare = ''.join(f'  v{n}: [{n}, 100]\n' for n in range(60_000))
    reloading = planner.reload_async(
        f'edges: [[A, B], [A, C], [C, B]]\nvertices:\n  A: [0, 0]\n  B: [10, 0]\n'
        f'  C: [10, 10]\n{spare}'
    )
    beats.clear()
    assert planner.set(closed_edges=['A->B'], max_speed=2).successful
    assert a_to_b(planner) == 'ADCB'
    planner.until(lambda: beats)
    assert not reloading.done()
    assert planner.wait(reloading).success
    assert a_to_b(planner) == 'ACB'
    assert planner.travel_time() == round((math.hypot(10, 10) + 10) / 2 + math.pi / 0.5, 2)


def test_a_level_is_chosen_by_its_parameter(planner):
    def level(x):
        return {'vertices': [[0, 0, {}], [x, 0, {}]], 'lanes': [[0, 1, {}]]}

    refusal = planner.reload({'building_name': 'hall', 'levels': {'1': level(4), '2': level(10)}})
    assert 'level' in refusal.message
    planner.set(level=2)
    assert planner.reload().success
    assert a_to_b(planner) == 'AB'


def test_closures_stay_on_their_level_and_hold_again_there(start_planner):
    floor = {'vertices': [[0, 0, {}], [10, 0, {}]], 'lanes': [[0, 1, {}], [1, 0, {}]]}
    building = {'building_name': 'hall', 'levels': {'1': floor, '2': floor}}
    planner = start_planner(json.dumps(building), level=1, closed_edges=['0->1'])
    planner.set(level=2)
    assert planner.reload().success
    assert (planner.get('closed_edges'), a_to_b(planner)) == ([], 'AB')
    assert "'0->1'" in planner.logged('no longer has')
    planner.set(closed_edges=['1->0'])
    assert planner.change_state('deactivate') and planner.change_state('cleanup')
    planner.set(level=1)
    assert planner.change_state('configure')
    assert planner.get('closed_edges') == ['0->1']


def test_a_closure_follows_its_lane_when_a_new_vertex_shifts_the_numbers(planner):
    def row(*xs):
        lanes = [[n, n + 1, {}] for n in range(len(xs) - 1)]
        level = {'vertices': [[x, 0, {}] for x in xs], 'lanes': lanes}
        assert planner.reload({'building_name': 'hall', 'levels': {'1': level}}).success
        return planner.get('closed_edges')

    row(0, 10, 20)
    planner.set(closed_edges=['0->1'])
    assert row(-10, 0, 10, 20) == ['1->2']
    assert row(10, 20, 30) == []
    assert row(0, 10) == ['0->1']
    assert row(0, 13) == ['0->1']


@needs_dynamic_edges
def test_a_closure_and_a_cost_follow_their_lanes_when_the_ids_change(planner):
    assert planner.adjust(close=[8], costs={1: 25.0})
    edges = [{**edge, 'id': 11 - edge['id']} for edge in SQUARE['edges']]
    assert planner.reload({**SQUARE, 'edges': edges}).success
    assert planner.get('closed_edges') == ['A->D']
    assert (a_to_b(planner), planner.travel_time()) == ('AB', 25.0)
    assert planner.adjust(costs={10: 0.0})
    assert (a_to_b(planner), planner.travel_time()) == ('AB', 10.0)


@pytest.mark.parametrize(
    ('file', 'shift', 'closed'), [(None, 50, ['A->B']), ('new', 0.2, ['A->B']), ('new', 50, [])]
)
def test_a_moved_lane_stays_closed_but_not_its_namesake_on_another_site(
    planner, tmp_path, file, shift, closed
):
    planner.set(closed_edges=['A->B'])
    moved = {name: [x + shift, y] for name, (x, y) in SQUARE['vertices'].items()}
    file = tmp_path / f'{file}.yaml' if file else planner.roadmap_file
    file.write_text(json.dumps({**SQUARE, 'vertices': moved}))
    planner.set(roadmap=str(file))
    assert planner.reload().success
    assert planner.get('closed_edges') == closed


HELD_SEARCH = """
import sys, time
from pathlib import Path
from agv_turn_planner import Planner
from agv_turn_planner.ros import main

def held(*arguments, plan=Planner.plan, **options):
    route = plan(*arguments, **options)
    print('found', *route.vertices, file=sys.stderr, flush=True)
    while not Path({release!r}).exists():
        time.sleep(0.01)
    return route

Planner.plan = held
main.main()
"""


def test_a_route_is_not_returned_through_an_edge_that_closed_during_its_search(
    start_planner, tmp_path, monkeypatch
):
    release = tmp_path / 'release'
    program = HELD_SEARCH.format(release=str(release))
    monkeypatch.setattr('ros_harness.node_command', lambda: [sys.executable, '-c', program])
    planner = start_planner(**NO_TIMEOUTS)
    handle = planner.send(to_pose((10, 0), start=(0, 0, 0)))
    planner.logged('found A B')
    assert planner.set(closed_edges=['A->B']).successful
    release.touch()
    assert planner.outcome(handle).corners == 'ADCB'


def test_a_path_is_invalid_while_an_edge_ahead_is_closed(planner):
    planner.stand_at(0, 0, 0)
    outcome = planner.plan((10, 10, 90))
    path = outcome.result.path
    assert planner.check_path(path).is_valid
    planner.set(closed_edges=['B->C'])
    answer = planner.check_path(path)
    assert not answer.is_valid
    assert getattr(answer, 'success', True)
    assert outcome.rows[answer.invalid_pose_indices[0]] == (10, 0.05, 90)

    planner.set(closed_edges=['A->B'])
    assert not planner.check_path(path).is_valid
    planner.stand_at(10, 3, 90)
    assert planner.check_path(path).is_valid


def test_a_path_off_the_roadmap_or_with_no_poses_is_invalid(planner):
    planner.stand_at(0, 0, 0)
    path = Path()
    assert not planner.check_path(path).is_valid
    for end, is_valid in [((10, 0), True), ((10, 10), False), ((math.nan, 0), False)]:
        path.poses = [pose(0, 0), pose(*end)]
        assert planner.check_path(path).is_valid == is_valid


def test_a_path_is_checked_in_its_own_frame(planner):
    planner.stand_at(0, 0, 0)
    planner.transform('map', 'turned', 10, 0, 90, static=True)
    path = Path(poses=[pose(0, 10), pose(0, 0), pose(10, 0)])
    for frame, is_valid in [('turned', True), ('nowhere', False)]:
        path.header.frame_id = frame
        assert planner.check_path(path).is_valid == is_valid


@pytest.mark.skipif(not hasattr(IsPathValid.Response(), 'success'), reason='from Lyrical on')
def test_a_check_may_be_limited(planner):
    planner.stand_at(0, 0, 0)
    path = planner.plan((10, 10, 90)).result.path
    planner.set(closed_edges=['B->C'])
    assert len(planner.check_path(path).invalid_pose_indices) == 1
    assert len(planner.check_path(path, stop_at_first_collision=False).invalid_pose_indices) == 200
    assert planner.check_path(path, max_lookahead_distance=9.0).is_valid
    planner.stand_at(2, 0, 0)
    assert not planner.check_path(path, max_lookahead_distance=9.0).is_valid
