"""The behaviour trees keep the shape that was seen to work under Nav2."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from agv_turn_planner.ros.planner.settings import DEFAULT_PLANNER_ID, EXACT_PLANNER_ID

ALL_TREES = sorted((Path(__file__).parents[2] / 'config').glob('nav2/*/*.xml'))
TREES = [file for file in ALL_TREES if file.stem != 'exact']  # which try again after a failure
NEVER_MOVE = (
    'GetPose',
    'AreErrorCodes',
    'GoalUpdated',
    'RemovePassed',
    'TruncatePath',
    'CancelControl',
)
# No code at all (a late acknowledgement), a rejected goal, and for each action: unknown, no pose,
# time-out, and no way through. A path that came late is invalid, since the AGV has left it.
PASSING_FAILURES = {0, 1, 2, 100, 102, 103, 104, 105, 106, 107, 108}
PASSING_FAILURES |= {200, 202, 207, 208, 300, 302, 307, 308, 400, 401, 404, 405}
GOAL_OFF_THE_ROADMAP = {
    'ComputePathToPose': 204,
    'ComputePathThroughPoses': 304,
    'ComputeRoute': 403,
}


def each_tree(files):
    return pytest.mark.parametrize('file', files, ids=lambda f: f'{f.parent.name}/{f.name}')


def planning_node(root):
    [node] = [node for node in root.find('.//RateController').iter() if 'Compute' in node.tag]
    return node


@each_tree(TREES)
def test_a_tree_replans_and_waits_and_moves_only_along_the_path(file):
    root = ElementTree.parse(file).getroot()
    assert root.get('BTCPP_format') == (None if file.parent.name == 'humble' else '4')
    assert root.find('BehaviorTree').get('ID') == root.get('main_tree_to_execute')
    compute = planning_node(root)
    assert compute.get('planner_id') == (None if file.stem == 'route' else DEFAULT_PLANNER_ID)
    cuts = {cut.get('input_path'): cut.get('output_path') for cut in root.iter('TruncatePathLocal')}
    path = compute.get('path')
    assert cuts.get(path, path) == root.find('.//FollowPath').get('path')
    leaves = {node.tag for node in root.iter() if len(node) == 0}
    standing = {tag for tag in leaves if tag.startswith(NEVER_MOVE)}
    assert leaves - standing == {compute.tag, 'FollowPath', 'Wait'}


@each_tree([file for file in TREES if file.parent.name != 'humble'])
def test_only_what_waiting_cannot_mend_ends_a_trip(file):
    root = ElementTree.parse(file).getroot()
    _, recovery = root.find('.//RecoveryNode')
    conditions = recovery.findall('Inverter/Fallback/AreErrorCodesPresent')
    final = {
        int(code) for each in conditions for code in each.get('error_codes_to_check').split(';')
    }
    assert not final & PASSING_FAILURES
    assert GOAL_OFF_THE_ROADMAP[planning_node(root).tag] in final
    written = {node.get('error_code_id') for node in root.iter()} - {None}
    assert {each.get('error_code') for each in conditions} == written


@each_tree(TREES)
def test_every_failed_try_stops_the_controller_and_a_failed_wait_ends_no_trip(file):
    attempt, recovery = ElementTree.parse(file).find('.//RecoveryNode')
    assert [attempt.tag, *(child.tag for child in attempt)] == [
        'Fallback',
        'PipelineSequence',
        'ForceFailure',
    ]
    assert attempt.find('ForceFailure/CancelControl') is not None
    assert int(attempt.find('.//FollowPath').get('server_timeout')) > 4000  # ms; Nav2's bond
    assert recovery.find('.//ForceSuccess/Wait') is not None


@each_tree([file for file in ALL_TREES if file.stem == 'exact'])
def test_an_exact_tree_keeps_its_whole_list_and_stops_at_any_failure(file):
    root = ElementTree.parse(file).getroot()
    assert planning_node(root).get('planner_id') == EXACT_PLANNER_ID
    leaves = [node.tag for node in root.iter() if len(node) == 0]
    assert leaves == ['ComputePathThroughPoses', 'FollowPath', 'CancelControl']


@each_tree([file for file in TREES if file.stem == 'through_poses'])
def test_the_goal_checker_does_not_see_the_end_of_a_lap_at_its_start(file):
    cut = ElementTree.parse(file).find('.//RateController/Sequence/TruncatePathLocal')
    assert 2 <= float(cut.get('distance_forward')) <= 3
    assert float(cut.get('max_robot_pose_search_dist')) == 0  # or it may skip to the lap's end


@each_tree([file for file in TREES if file.stem.startswith('through_poses')])
def test_via_points_are_ticked_off_during_a_wait_too(file):
    passed, trip = ElementTree.parse(file).find('BehaviorTree/PipelineSequence')
    assert passed.find('RemovePassedGoals') is not None
    assert trip.tag == 'RecoveryNode'


@each_tree([file for file in ALL_TREES if file.parent.name == 'kilted'])
def test_lyricals_trees_are_kilteds_with_the_port_for_tracking_errors(file):
    kilted, lyrical = map(ElementTree.parse, [file, file.parents[1] / 'lyrical' / file.name])
    assert lyrical.find('.//FollowPath').attrib.pop('tracking_feedback') == '{tracking_feedback}'
    assert ElementTree.tostring(lyrical.getroot()) == ElementTree.tostring(kilted.getroot())
