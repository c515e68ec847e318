"""The planner and the follower together, with a new plan each second."""

import math
import random
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
import pytest
from control_rig import HEAVY, NOISY, REVERSING, Rig
from pytest import approx
from sketches import EAST, SOUTH, corner, random_yaw, sketch

from agv_turn_planner import (
    Drive,
    Edge,
    NoRouteError,
    Pivot,
    Planner,
    Roadmap,
    Snapping,
    Traffic,
    Vertex,
    load_roadmap,
)

WAREHOUSE = Path(__file__).parents[2] / 'config' / 'roadmaps' / 'warehouse.yaml'
#  D - E - F
#  |   |   |
#  A - B - C
LADDER = sketch(
    'A-B B-C D-E E-F A-D B-E C-F', A=(0, 0), B=(8, 0), C=(14, 0), D=(0, 3), E=(8, 3), F=(14, 3)
)


def pivots_made(rig):
    """Yield the place and the angle of each turn on the spot that is more than a twitch."""
    for is_standing, rows in groupby(rig.track, key=lambda row: abs(row[4]) < 0.01):
        _, x, y, yaws, _, _ = np.array(list(rows)).T
        if (
            is_standing
            and abs(angle := np.unwrap(yaws)[-1] - yaws[0]) > HEAVY.min_pivot_angle + 0.05
        ):
            yield (x.mean(), y.mean()), angle


def assert_paths_begin_at_the_agv(rig):
    for time, route in rig.routes:
        row = rig.track[np.searchsorted(rig.track[:, 0], time - 1e-6)]
        assert math.dist(row[1:3], route.poses()[0][:2]) <= 0.1 + 1e-6


def test_beside_a_rule_it_steers_out_20_degrees_and_refuses_more():
    roadmap = sketch('a-b', a=(0, 0, Pivot.NONE), b=(6, 0))
    for yaw in (0.36, 0.99, 1.01):
        with pytest.raises(NoRouteError, match='pivot rules'):
            Planner(roadmap, HEAVY).plan((0.15, 0), 'b', start_yaw=yaw)
    rig = Rig(roadmap, (0.15, 0, 0.34))
    rig.drive('b')
    assert [pivot for _, route in rig.routes for pivot in route.pivots] == []
    assert list(pivots_made(rig)) == []


@pytest.mark.parametrize(('ahead', 'turns_at'), [(2.0, 14), (3.0, 8)])
def test_a_new_goal_gets_no_turn_that_it_cannot_brake_for(ahead, turns_at):
    rig = Rig(LADDER)
    rig.replan('C')
    rig.run_until(lambda: rig.base.pose.x >= 8 - ahead)
    rig.drive('E')
    assert next(pivots_made(rig))[0] == approx((turns_at, 0), abs=0.02)


def test_a_new_goal_keeps_a_stop_that_it_is_braking_for():
    rig = Rig(LADDER)
    rig.replan('B')
    rig.run_until(lambda: rig.base.pose.x >= 7)
    rig.drive('E')
    assert [point for point, _ in pivots_made(rig)] == [approx((8, 0), abs=0.02)]


def test_backing_out_of_a_dock_it_does_not_jump_to_a_vertex_beside_it():
    points = {'dock': (0.6, 0), 'gate': (0, 0), 'bend': (0.2, 0.45), 'far': (0.2, 4)}
    out = Edge('dock', 'gate', drive=Drive.BACKWARD)
    roadmap = sketch('gate>dock gate-bend bend-far', out, **points)
    simple = replace(HEAVY, max_speed=1, max_rotation_speed=0.5, max_reverse_speed=0.3)
    planner = Planner(roadmap, replace(simple, max_acceleration=0, max_rotation_acceleration=0))
    for previous in (None, planner.plan('dock', 'far', start_yaw=EAST)):
        route = planner.plan((0.2, 0), 'far', start_yaw=EAST, previous=previous)
        assert route.travel_time == approx(7.85, abs=0.005)
    rig = Rig(roadmap, (0.6, 0, EAST), simple)
    rig.drive('far')
    assert_paths_begin_at_the_agv(rig)


def test_at_rest_beside_its_goal_the_plan_has_the_time_that_it_takes():
    rig = Rig(corner('A-B'), (10, 0.2, EAST))
    accuracy = rig.drive('B', EAST)
    assert rig.routes[0][1].travel_time == approx(2 * (math.pi / 2 + 1) + 2 * math.sqrt(0.4))
    assert accuracy.time == approx(rig.routes[0][1].travel_time, abs=0.8)


@pytest.mark.parametrize('aside', [0.24, 0.26, 0.45])
def test_in_an_aisle_it_steers_back_from_as_far_as_the_follower_drives(aside):
    rig = Rig(load_roadmap(WAREHOUSE), (28 + aside, 25, SOUTH))
    rig.drive('f1')
    rig.assert_at(28, 13)
    assert list(pivots_made(rig)) == []


def test_a_pivot_that_it_makes_beside_its_vertex_is_not_given_up():
    points = {'a': (0, 0), 'b': (2, 0), 'post': (2, 0.4, Pivot.NONE), 'c': (2, 3)}
    rig = Rig(sketch('a>b b>post post>c', **points), (1.75, 0.22, EAST))
    rig.drive('c')
    assert len(list(pivots_made(rig))) == 1


def test_it_finishes_a_leg_though_it_comes_to_face_along_a_narrow_lane():
    narrow = {'p': (0, 5, Pivot.NONE), 'q': (0, -5, Pivot.NONE), 'r': (0, -6)}
    rig = Rig(sketch('p>q q>r r>b a>b', a=(0.3, 0), b=(3, 0), **narrow), (0.45, 0.4, EAST))
    assert rig.drive('b').time == approx(rig.routes[0][1].travel_time, abs=1)


class Closing:
    """A planner whose lane from A to B is closed both ways."""

    def __init__(self, planner):
        self.planner = planner

    def plan(self, *places, **options):
        return self.planner.plan(*places, traffic=Traffic(['A->B', 'B->A']), **options)


@pytest.mark.parametrize('closes_at', [-1.0, -0.2, 2.0])
@pytest.mark.parametrize('vehicle', [HEAVY, REVERSING])
def test_from_a_lane_that_closes_too_late_it_comes_back(closes_at, vehicle):
    roadmap = sketch('Z-A A-B B-C C-D D-A', Z=(-5, 0), A=(0, 0), B=(8, 0), C=(8, 2), D=(0, 2))
    rig = Rig(roadmap, (-5, 0, EAST), vehicle, NOISY)
    rig.planner = Planner(roadmap, vehicle, snapping=Snapping(drive_off_closed_edges=False))
    rig.replan('B')
    rig.run_until(lambda: rig.base.pose.x >= closes_at)
    rig.planner = Closing(rig.planner)
    rig.drive('B')
    _, x, y, *_ = rig.track.T
    assert x[(y < 1) & (x < 7.5)].max() < closes_at + 3  # it brakes within 2.25 m
    assert rig.nearest_to(0, 2) < 0.05


def ruled_site(rng, *, dense):
    """Return a skewed grid with pivot rules. If dense, its lanes are 0.2 to 0.6 m long."""

    def vertex(name, point, chance):
        return Vertex(name, *point, Pivot(rng.randrange(3)) if rng.random() < chance else Pivot.ANY)

    cells = [(i, j) for i in range(3) for j in range(2)]
    at = {cell: np.multiply(cell, 2.5) + [rng.uniform(-0.5, 0.5) for _ in 'xy'] for cell in cells}
    vertices, edges = [vertex(str(cell), at[cell].tolist(), 0.3) for cell in cells], []
    for a, b in ((a, b) for a in cells for b in cells if a < b and math.dist(a, b) == 1):
        names, length, done = [str(a)], math.dist(at[a], at[b]), 0.0
        while dense and (done := done + rng.uniform(0.2, 0.6)) < length - 0.2:
            names.append(f'{a}{b}{len(names)}')
            vertices.append(
                vertex(names[-1], (at[a] + (at[b] - at[a]) * done / length).tolist(), 0.2)
            )
        drive = rng.choice([Drive.FORWARD, Drive.FORWARD, Drive.EITHER])
        lanes = [Edge(*ends, drive=drive) for ends in pairwise([*names, str(b)])]
        edges += lanes + [lane.reversed() for lane in lanes if drive != Drive.FORWARD or a[1] == 0]
    return Roadmap(vertices, edges)


def is_allowed(roadmap, point, angle):
    """At a vertex its rule holds, and elsewhere that of each vertex within half a metre."""
    gaps = np.hypot(*(roadmap.positions - point).T)
    allows = roadmap.pivots & int(Pivot.CCW if angle > 0 else Pivot.CW) > 0
    return allows[gaps <= 0.1].any() or allows[gaps < 0.47].all()


def random_trip(seed):
    """Drive to a goal, at times after setting off for another. Return whether it had a route."""
    rng = random.Random(seed)
    roadmap, vehicle = ruled_site(rng, dense=seed % 3), rng.choice([HEAVY, REVERSING])
    edge = rng.randrange(roadmap.edge_count)
    x, y, yaw = roadmap.shape(edge).pose(rng.random() * roadmap.lengths[edge])
    rig = Rig(roadmap, (x, y, yaw + rng.choice([0, rng.uniform(-0.25, 0.25)])), vehicle, NOISY)
    for seconds in [rng.uniform(0.5, 6)] * (seed % 2) + [0]:
        goal, goal_yaw = rng.choice(roadmap.ids), random_yaw(rng)
        try:
            rig.replan(goal, goal_yaw=goal_yaw, previous=rig.routes[-1][1] if rig.routes else None)
        except NoRouteError:
            return False
        rig.run(seconds)
    rig.drive(goal, goal_yaw)
    rig.assert_at(*roadmap.position(roadmap.index[goal]), within=0.06)
    assert [turn for turn in pivots_made(rig) if not is_allowed(roadmap, *turn)] == []
    return True


@pytest.mark.parametrize('first', range(0, 12, 6))
def test_every_trip_arrives_and_none_turns_where_a_rule_forbids_it(first):
    assert sum(map(random_trip, range(first, first + 6))) >= 3
