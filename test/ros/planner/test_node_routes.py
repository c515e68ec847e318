"""compute_path_to_pose and goal_pose: odometry in, the fastest route out."""

import math
import re
from itertools import pairwise

import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from ros_harness import LATCHED, pose, rows
from trajectory_msgs.msg import MultiDOFJointTrajectory

CORNER = (10, 10, 90)


def test_the_heading_changes_at_the_corner_itself(planner):
    planner.stand_at(0, 0, 0)
    outcome = planner.plan(CORNER)
    pivot = outcome.rows.index((10, 0, 0))
    assert outcome.rows[pivot + 1] == (10, 0, 90)
    assert {yaw for *_, yaw in outcome.rows[: pivot + 1]} == {0}
    assert {yaw for *_, yaw in outcome.rows[pivot + 1 :]} == {90}
    assert max(math.dist(a[:2], b[:2]) for a, b in pairwise(outcome.rows)) <= 0.05 + 1e-6
    path = outcome.result.path
    assert {each.header.frame_id for each in (path, *path.poses)} == {'map'}
    assert path.header.stamp.sec > 0
    assert outcome.result.planning_time.nanosec > 0


def test_each_request_logs_one_line(planner):
    planner.plan(CORNER, start=(0, 0, 0))
    line = planner.logged('route from A to C')
    assert re.search(r'23\.14 s, 20\.0 m, 1 pivot, planned in [\d.]+ ms$', line)
    assert planner.process.log.count('from A to C') == 1


@pytest.mark.parametrize(
    ('start', 'goal', 'seconds', 'first', 'last'),
    [
        ((4, 0, 0), CORNER, 19.14, (4, 0, 0), CORNER),
        ((4.5, 0, 0), CORNER, 18.64, (4.5, 0, 0), CORNER),
        ((0, 0, 0), (7, 0, 0), 7.0, (0, 0, 0), (7, 0, 0)),
        ((0, 0, 0), (10, 0, 90), 13.14, (0, 0, 0), (10, 0, 90)),
        ((0, 0, 0), (0, 0, 0), 0.0, (0, 0, 0), (0, 0, 0)),
        ((4, 0, 0), (4, 0, 0), 0.0, (4, 0, 0), (4, 0, 0)),
        ((0, 0, 0), (0, 0, 180), 6.28, (0, 0, 180), (0, 0, 180)),
        ((10.04, 0, 0), (10, 0, 0), 0.0, (10, 0, 0), (10, 0, 0)),
    ],
)
def test_starts_and_goals_on_and_between_vertices(planner, start, goal, seconds, first, last):
    planner.stand_at(*start)
    path = planner.plan(goal).rows
    assert (path[0], path[-1]) == (first, last)
    assert all(first[0] <= x <= last[0] for x, *_ in path)
    assert planner.travel_time() == seconds


def test_a_start_beside_the_lane_does_not_cut_the_corner(planner):
    planner.stand_at(9, 0.1, 0)
    outcome = planner.plan(CORNER)
    assert outcome.corners == 'BC'
    assert all(y <= 0.1 or x == 10 for x, y, _ in outcome.rows)


@pytest.mark.parametrize(
    ('roadmap', 'goal', 'seconds'),
    [
        pytest.param(
            'vertices: {A: [0, 0], B: [10, 0], B2: [10, 0], C: [10, 10]}\n'
            'edges: [[A, B], [B, B2], [B2, B], [B2, C]]',
            CORNER,
            23.14,
            id='a corner split in two',
        ),
        pytest.param(
            'vertices: {A: [0, 0], B: [10, 0], C: [12, 0]}\n'
            'edges: [[A, B], {from: B, to: C, max_speed: 0.2}]',
            (12, 0, 0),
            20.0,
            id='a speed limit',
        ),
        pytest.param(
            'vertices: {0: [0, 0], 1: [-1, 1], 2: [6, 1], 3: [4, 1], 4: [2, 1]}\n'
            'edges: [[0, 1], [0, 2], [1, 3], [2, 3], [3, 4]]',
            (2, 1, 180),
            16.37,  # 13.224 s at 1 rad/s; this AGV takes twice as long over its half turn
            id='the soonest arrival faces the wrong way',
        ),
    ],
)
def test_other_roadmaps(planner, roadmap, goal, seconds):
    assert planner.reload(roadmap).success
    assert planner.plan(goal, start=(0, 0, 0)).rows[-1] == goal
    assert planner.travel_time() == seconds


def test_the_heading_of_odometry_decides_between_equal_distances(planner):
    planner.stand_at(0, 0, 0)
    assert planner.plan((10, 10)).corners == 'ABC'
    planner.stand_at(0, 0, 90)
    assert planner.plan((10, 10)).corners == 'ADC'


def test_odometry_is_moved_into_the_frame_of_the_roadmap(planner):
    planner.transform('map', 'odom', 5, -2, 90)
    planner.stand_at(2, 1, -90, frame='odom')
    assert planner.plan(CORNER).rows[0] == (4, 0, 0)
    assert planner.travel_time() == 19.14


def test_a_roadmap_may_have_another_frame_than_map(planner):
    planner.reload('frame_id: site\nvertices: {A: [0, 0], B: [10, 0]}\nedges: [[A, B]]')
    planner.transform('map', 'site', -3, 0, 0, static=True)
    planner.stand_at(0, 0, 0)
    outcome = planner.plan((7, 0, 0))
    assert outcome.result.path.header.frame_id == 'site'
    assert (outcome.rows[0], outcome.rows[-1]) == ((3, 0, 0), (10, 0, 0))


def test_a_goal_is_moved_from_its_own_frame(planner):
    planner.transform('map', 'shelf', 5, 0, 0, static=True)
    assert planner.plan((2, 0, 0, 'shelf'), start=(0, 0, 0)).rows[-1] == (7, 0, 0)
    outcome = planner.plan((2, 0, 0, 'nowhere'), start=(0, 0, 0))
    outcome.assert_failed('TF_ERROR', "'nowhere'", "'map'")


@pytest.mark.parametrize(
    ('start', 'goal', 'code', 'words'),
    [
        ((0, 0, 0), (30, 5, 90), 'NO_VALID_PATH', 'no lanes lead there'),
        ((5, 5, 0), CORNER, 'START_OUTSIDE_MAP', 'max_snap_distance'),
        ((0, 0, 0), (5, 5, 0), 'GOAL_OUTSIDE_MAP', 'max_snap_distance'),
        ((0, 0, 0), (10, 0, 0, ''), 'TF_ERROR', 'empty frame_id'),
    ],
)
def test_a_failure_has_its_code_and_the_next_request_works(planner, start, goal, code, words):
    planner.plan(goal, start).assert_failed(code, words)
    assert words in planner.logged(code)
    assert planner.plan(CORNER, start=(0, 0, 0)).succeeded


def test_the_heading_of_the_goal_can_be_left_free(planner):
    assert planner.plan((10, 0, None), start=(0, 0, 0)).rows[-1] == (10, 0, 0)
    planner.set(use_goal_orientation=False)
    assert planner.plan((10, 0, 90), start=(0, 0, 0)).rows[-1] == (10, 0, 0)


def test_planner_id_is_empty_or_a_known_name(planner):
    assert planner.plan(CORNER, (0, 0, 0), planner_id='GridBased').succeeded
    planner.plan(CORNER, (0, 0, 0), planner_id='Exact').assert_failed('NO_VALID_PATH', 'no exact')
    outcome = planner.plan(CORNER, (0, 0, 0), planner_id='Smac')
    outcome.assert_failed('INVALID_PLANNER', "'Smac'", "'GridBased'")
    planner.set(planner_plugins=['Smac'])
    assert planner.plan(CORNER, (0, 0, 0), planner_id='Smac').succeeded


def test_the_plan_topic_carries_the_result(planner):
    plans = planner.listen(Path, 'plan')
    outcome = planner.plan(CORNER, start=(0, 0, 0))
    assert planner.until(lambda: plans) == [outcome.result.path]


def test_a_click_is_planned_unless_that_is_turned_off(planner):
    clicks = planner.node.create_publisher(PoseStamped, 'goal_pose', 5)
    planner.get_discovered()
    plans = planner.listen(Path, 'plan')
    planner.stand_at(0, 0, 0)
    clicks.publish(pose(9.8, 10.2, 90))
    assert rows(planner.until(lambda: plans)[0])[-1] == CORNER

    planner.set(use_goal_pose=False)
    clicks.publish(pose(0, 10, 90))
    planner.stand_at(0, 0, 0)
    planner.plan((7, 0, 0))
    planner.until(lambda: len(plans) > 1)
    assert [rows(plan)[-1] for plan in plans] == [CORNER, (7, 0, 0)]


def test_with_no_odometry_a_goal_and_a_click_both_name_the_topic(start_planner):
    planner = start_planner()
    topic = f'{planner.namespace}/odom'
    clicks = planner.node.create_publisher(PoseStamped, 'goal_pose', 5)
    planner.get_discovered()
    planner.plan((7, 0, 0)).assert_failed('TF_ERROR', topic)
    clicks.publish(pose(*CORNER))
    assert f"no odometry on '{topic}'" in planner.logged('to (10, 10)')


def test_a_late_subscriber_gets_the_trajectories_of_earlier_routes_in_order(planner):
    paths = [planner.plan((x, 0), start=(0, 0, 0)).result.path for x in (3, 4)]
    assert planner.reload().success
    paths.append(planner.plan((5, 0), start=(0, 0, 0)).result.path)
    heard = planner.listen(MultiDOFJointTrajectory, 'trajectory', LATCHED)
    planner.until(lambda: [each.header for each in heard[-3:]] == [each.header for each in paths])
    assert [each.points[-1].time_from_start.sec for each in heard[-3:]] == [3, 4, 5]
