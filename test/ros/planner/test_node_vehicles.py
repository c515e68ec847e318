"""A real vehicle through the node: acceleration, its speed, reversing, curves, and stops."""

import math
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from nav_msgs.msg import Odometry
from ros_harness import SQUARE, pose

HEAVY = {
    'max_speed': 2,
    'max_acceleration': 0.5,
    'max_rotation_speed': 1,
    'max_rotation_acceleration': 1,
}
BAY = """
vertices: {A: [0, 0], B: [10, 0], Y: {x: 0, y: 3, pivot: none}}
edges: [{from: A, to: B, bidirectional: true}, [A, Y], {from: Y, to: A, drive: backward}]
"""
ARC = """
vertices: {A: [0, 0], B: [8, 0], C: [10, 2], D: [10, 10]}
edges: [[A, B], {from: B, to: C, radius: 2}, [C, D]]
"""


def seconds(planner, goal, start=None):
    outcome = planner.plan(goal, start)
    assert outcome.succeeded, outcome
    return planner.travel_time()


def with_lanes(vertices, *lanes):
    edges = [{'from': a, 'to': b, 'bidirectional': True} for a, b in lanes]
    return {'vertices': {**SQUARE['vertices'], **vertices}, 'edges': [*SQUARE['edges'], *edges]}


def test_it_warns_once_when_it_has_no_acceleration(start_planner):
    without, heavy = start_planner(), start_planner(**HEAVY)
    for planner in (without, heavy):
        assert planner.reload().success
        assert planner.plan((3, 0), start=(0, 0, 0)).succeeded
    assert without.process.log.count('max_acceleration is not set') == 1
    assert 'max_acceleration' not in heavy.process.log


def test_the_accelerations_are_live_and_the_start_speed_is_the_odometry_s(planner):
    assert planner.set(**HEAVY).successful
    planner.stand_at(0, 0, 0, speed=2)
    assert seconds(planner, (10, 10, 90), start=(0, 0, 0)) == 20.57  # a request's start is at rest
    assert seconds(planner, (10, 0, 0)) == 7
    planner.stand_at(0, 0, 0, speed=math.nan)
    assert seconds(planner, (10, 0, 0)) == 9


def test_the_start_has_the_pose_and_the_speed_of_one_message(start_planner):
    planner, stop = start_planner(**HEAVY, odom_timeout=600, path_spacing=10), Event()
    wheels, messages = planner.node.create_publisher(Odometry, 'odom', 1), [Odometry(), Odometry()]
    for x, message in zip((0.0, 2.0), messages, strict=True):
        message.header.frame_id, message.pose.pose = 'map', pose(x, 0, 0).pose
        message.twist.twist.linear.x = x

    def flood():
        while not stop.is_set():
            for message in messages:
                wheels.publish(message)

    def start_and_time():
        return planner.plan((10, 0, 0)).rows[0][0], planner.travel_time()

    planner.get_discovered()
    with ThreadPoolExecutor() as pool:
        pool.submit(flood)
        try:
            assert {start_and_time() for _ in range(100)} <= {(0, 9), (2, 6)}
        finally:
            stop.set()


def test_it_plans_no_turn_that_the_agv_is_too_fast_for(planner):
    planner.set(**HEAVY)
    planner.reload(with_lanes({'E': [20, 0], 'F': [20, 10]}, 'BE', 'EF', 'FC'))
    for speed, farthest in [(0, 10), (2, 20)]:
        planner.stand_at(9, 0, 0, speed=speed)
        assert max(x for x, _, _ in planner.plan((10, 10)).rows) == farthest


def test_it_backs_out_of_a_bay_with_its_true_heading(planner):
    planner.reload(BAY)
    planner.stand_at(0, 3, 90)
    planner.plan((2, 0, 0)).assert_failed('NO_VALID_PATH', 'revers')
    planner.set(max_reverse_speed=0.5)
    outcome = planner.plan((2, 0, 0))
    assert planner.travel_time() == 11.14
    assert {degrees for _, y, degrees in outcome.rows if y > 0} == {90}
    assert planner.check_path(outcome.result.path).is_valid
    planner.stand_at(0, 4, 90)
    planner.set(closed_edges=['Y->A'])
    assert not planner.check_path(outcome.result.path).is_valid


def test_a_path_follows_a_curve_and_so_does_its_check(planner):
    planner.reload(ARC)
    planner.stand_at(0, 0, 0)
    outcome = planner.plan((10, 10, 90))
    assert planner.travel_time() == 19.14
    radii = [math.hypot(x - 8, y - 2) for x, y, _ in outcome.rows if x > 8 and y < 2]
    assert radii == pytest.approx([2] * 62, abs=1e-5)
    assert planner.check_path(outcome.result.path).is_valid
    planner.set(closed_edges=['B->C'])
    assert not planner.check_path(outcome.result.path).is_valid


def test_a_vertex_s_yaw_serves_when_the_request_gives_none(planner):
    planner.reload('vertices: {A: [0, 0], B: {x: 4, y: 0, yaw: 90deg}}\nedges: [[A, B]]')
    assert planner.plan((4, 0), start=(0, 0, 0)).rows[-1] == (4, 0, 90)
    assert planner.plan((4, 0, -90), start=(0, 0, 0)).rows[-1] == (4, 0, -90)
    planner.set(use_goal_orientation=False)
    assert planner.plan((4, 0, -90), start=(0, 0, 0)).rows[-1] == (4, 0, 90)


def test_it_need_not_drive_on_along_a_closed_edge(planner):
    planner.stand_at(4, 0, 0)
    path = planner.plan((10, 0, 0)).result.path
    planner.set(closed_edges=['A->B'])
    assert planner.check_path(path).is_valid
    planner.set(drive_off_closed_edges=False)
    assert planner.plan((10, 0)).corners == 'ADCB'
    assert planner.travel_time() == 49.71
    assert not planner.check_path(path).is_valid


def test_just_past_its_goal_it_turns_round(planner):
    planner.reload('vertices: {A: [0, 0], B: [30, 0]}\nedges: [[A, B], [B, A]]')
    planner.stand_at(0.2, 0, 0)
    assert seconds(planner, (0, 0, 0)) == 12.77
    planner.set(overshoot_tolerance=0)
    assert seconds(planner, (0, 0, 0)) == 72.37


def test_just_past_a_vertex_it_still_turns_there(planner):
    planner.reload(with_lanes({}, 'BX'))
    planner.stand_at(10.15, 0, 0)
    assert seconds(planner, (10, 10, 90)) < 20


def test_a_click_beside_a_vertex_keeps_its_pivot_rule(planner):
    vertices = {'A': [0, 0], 'B': {'x': 0, 'y': 5, 'pivot': 'none'}, 'C': [0, 9]}
    planner.reload({'vertices': vertices, 'edges': [['A', 'B'], ['B', 'C']]})
    planner.plan((0, 5.03, 0), start=(0, 0, 90)).assert_failed('NO_VALID_PATH', 'pivot')
