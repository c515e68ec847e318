"""Waiting and going round. A to B is the short way, and D and C lie on others."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from body_check import floor_of
from laser_rig import RAYS, REVERSING, LaserRig, box
from sketches import corner, sketch

from agv_turn_planner import Drive, Edge, Planner, Traffic
from agv_turn_planner.obstacles.avoiding import plan_among
from agv_turn_planner.obstacles.memory import Obstacles

PALLET = box(7, 0)


def site(lanes='A-B A-D D-C C-B', depth=3):
    return sketch(lanes, A=(0, 0), B=(12, 0), C=(12, depth), D=(0, depth))


def went_round(rig):
    return rig.track[:, 2].max() > 1


def test_it_goes_round_a_pallet_that_stays_and_avoids_it_on_the_way_back():
    roadmap = sketch('S-A A-B A-D D-B', S=(-4, 0), A=(0, 0), B=(12, 0), D=(6, 3))
    rig = LaserRig(roadmap, PALLET, at=(-4, 0, 0))
    direct, detour = (rig.planner.plan('S', 'B', via).travel_time for via in ([], ['D']))
    assert detour - direct == pytest.approx(10, abs=1)
    rig.drive('B', until=lambda: rig.follower.waiting_for)
    stopped = rig.base.time
    assert rig.follower.waiting_for.startswith('an obstacle at (6.')
    rig.drive('B', until=lambda: abs(rig.base.pose.yaw) > 0.1)
    assert rig.base.time - stopped < 15
    rig.drive('B')
    assert rig.has_arrived_at(12, 0) and went_round(rig)
    rig.reasons.clear()
    rig.drive('A')
    assert rig.has_arrived_at(0, 0) and not any(rig.reasons)
    assert rig.gap_to(PALLET) > 0.3


@pytest.mark.parametrize('stands', [0, 3])
def test_it_takes_no_detour_for_someone_who_crosses_or_stands_for_a_moment(stands):
    rig = LaserRig(site('A-B A-D D-B', depth=1.5))
    for y in (-1.5, -0.6, *[0.0] * stands, 0.4, 1.5):
        rig.boxes = [box(4, y, 0.3, 0.4)]
        rig.drive('B', 1)
        assert rig.gap_to(rig.boxes[0]) > 0.3
    assert any(route.obstacle for _, route in rig.routes)
    rig.boxes = []
    rig.drive('B')
    assert rig.has_arrived_at(12, 0) and not went_round(rig)


@pytest.mark.parametrize(
    ('lanes', 'options'),
    [
        ('A-B', {}),
        ('A-B A-D D-B', {'may_go_round': False}),
        ('A-B A-D D-B', {'exact': True}),
    ],
)
def test_with_no_other_way_or_no_leave_to_take_it_it_waits_and_then_goes_on(lanes, options):
    rig = LaserRig(site(lanes, depth=3), box(4, 0))
    rig.drive('B', 16, **options)
    assert all(reason.startswith('an obstacle at (3.') for reason in rig.reasons[7:])
    assert rig.follower.is_busy and rig.gap_to(box(4, 0)) > 0.3
    rig.boxes = []
    rig.drive('B', 1, **options)
    assert rig.base.velocity.speed > 0.1
    rig.drive('B', **options)
    assert rig.has_arrived_at(12, 0) and not went_round(rig)


def test_with_both_ways_blocked_it_tries_the_other_once_in_each_memory():
    wall, pallets = (1.5, 1.4, 11, 1.6), [box(5, 0), box(5, 3)]
    floor = floor_of([(-2, -2, 14, 5)], [wall])
    rig = LaserRig(site(), wall, *pallets, floor=floor, memory=30.0)
    rig.drive('B', 85)
    sides = [(time, round(r.obstacle[1] / 3)) for time, r in rig.routes if r.obstacle]
    changes = [time for (_, a), (time, b) in pairwise(sides) if a != b]
    assert len(changes) >= 2 and np.diff(changes).min() > 30
    assert min(map(rig.gap_to, pallets)) > 0.3


@pytest.mark.parametrize('ahead', [1.0, 8.0])
def test_it_brakes_within_its_limits_for_what_appears_at_speed_and_turns_back(ahead):
    roadmap = sketch('A-B A-D D-B', A=(0, 0), B=(16, 0), D=(4, 3))
    rig = LaserRig(roadmap)
    rig.drive('B', 3)
    rig.boxes = [box(rig.base.pose.x + 2.25 + 1.2 + ahead / 2, 0)]
    rig.drive('B', until=lambda: went_round(rig))
    assert went_round(rig)
    assert rig.gap_to(rig.boxes[0]) > 0.2
    assert np.abs(np.diff(rig.commands, axis=0)[:, 0]).max() < 0.5 * 0.1 + 1e-9


def test_it_stays_out_of_a_one_way_lane_that_it_could_not_leave():
    roadmap = sketch('S>A A>B A>D D>C C>B', S=(-2, 0), A=(0, 0), B=(12, 0), C=(12, 3), D=(0, 3))
    rig = LaserRig(roadmap, box(5, 0), at=(-2, 0, 0))
    rig.drive('B')
    assert rig.has_arrived_at(12, 0) and went_round(rig)


@pytest.mark.parametrize('is_mapped', [True, False])
def test_it_does_not_stop_for_a_near_wall_its_own_legs_or_a_stray_ray(is_mapped):
    walls, rng = [(-2, 0.5, 14, 1), (-2, -1, 14, -0.5)], np.random.default_rng(2)
    floor = floor_of([(-2, -0.5, 14, 0.5)]) if is_mapped else None
    rig = LaserRig(site('A-B'), *walls, floor=floor)

    def spoil(pose, ranges):
        ranges[60:70], ranges[-70:-60] = 0.69, 0.69
        ranges[rng.integers(-10, 10) % RAYS] = rng.uniform(1, 6)
        return pose._replace(y=pose.y + 0.03), ranges

    rig.spoil = spoil
    rig.drive('B')
    assert rig.has_arrived_at(12, 0) and not any(route.obstacle for _, route in rig.routes)


BACKWARDS = sketch('', Edge('A', 'B', drive=Drive.BACKWARD), A=(0, 0), B=(-3, 0))
BEND = sketch('A-B B-C', A=(0, 0), B=(4, 0), C=(4, 3))


@pytest.mark.parametrize(
    ('roadmap', 'goal', 'thing', 'must_wait'),
    [
        pytest.param(corner(), (4, 0), box(4, 0.9, 0.8, 0.8), False, id='beside the goal'),
        pytest.param(corner(), (4, 0), box(4, 0), True, id='on the goal'),
        pytest.param(corner(), (0.8, 0), box(1.6, 0), True, id='on a goal close by'),
        pytest.param(BACKWARDS, (-3, 0), box(-2.5, 0), True, id='behind it'),
        pytest.param(BEND, (4, 3), box(4.05, -0.8, 0.1, 0.2), True, id='in a pivot'),
        pytest.param(BEND, (0, 0), box(0, 0.7, 0.2, 0.2), True, id='in a turn on the spot'),
    ],
)
def test_it_touches_nothing_and_arrives_once_it_can(roadmap, goal, thing, must_wait):
    rig = LaserRig(roadmap, thing, vehicle=REVERSING)
    options = {'goal_yaw': math.pi / 2} if goal == (0, 0) else {}
    rig.drive(goal, 9, may_go_round=False, **options)
    assert rig.gap_to(thing) > 0.05
    assert rig.follower.is_busy == bool(rig.follower.waiting_for) == must_wait
    rig.boxes = []
    rig.drive(goal, **options)
    assert rig.has_arrived_at(*goal)


@pytest.mark.parametrize(('stayed', 'vertices'), [(3.0, ['A', 'B']), (6.0, ['A', 'D', 'B'])])
def test_even_a_detour_that_costs_a_second_is_not_taken_for_a_passer_by(stayed, vertices):
    roadmap = sketch('A-B A-D D-B', A=(0, 0), B=(12, 0), D=(6, 1))
    planner = Planner(roadmap, replace(REVERSING, min_pivot_angle=0.5))
    someone = Obstacles(np.array([6 + 0j]), np.zeros(1), np.full(1, stayed), stayed)
    assert planner.plan('A', 'B', ['D']).travel_time < planner.plan('A', 'B').travel_time + 1
    assert plan_among(planner, someone, start='A', goal='B').vertices == vertices


def test_a_shut_door_is_a_hold_and_no_obstacle():
    door = Edge('B', 'C', hold='door', wait=5.0)
    rig = LaserRig(sketch('A-B', door, A=(0, 0), B=(3, 0), C=(6, 0)), box(4.5, 0, 0.1, 2))
    rig.look()

    def obstacle(*open_holds):
        planner = Planner(rig.planner.roadmap, REVERSING)
        traffic = Traffic(open_holds=open_holds)
        return plan_among(
            planner, rig.memory.obstacles, start='A', goal='C', traffic=traffic
        ).obstacle

    assert obstacle() is None
    assert obstacle('door')[0] == pytest.approx(4.45, abs=0.03)
