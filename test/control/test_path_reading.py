"""The door: a goal's path only says which route is meant, and which part of it."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from control_rig import HEAVY, REVERSING
from pytest import approx
from sketches import EAST, NORTH, WEST, corner, random_heavy_vehicle, random_site, sketch

from agv_turn_planner import Drive, Edge, NoRouteError, Pivot, Planner
from agv_turn_planner.control.errors import InvalidPathError, MissingTimingError
from agv_turn_planner.control.path_reading import route_to_drive
from agv_turn_planner.control.route_making import Trajectory
from agv_turn_planner.motion.room import FREE, NO_ROOM, Room
from agv_turn_planner.progress import locate
from agv_turn_planner.route import Zone

#  A ----- B ~slow~ C (cw)
#                   |
#                   D -- curve -- E
SITE = sketch(
    'A>B C>D',
    Edge('B', 'C', 0.3),
    Edge('D', 'E', radius=2),
    A=(0, 0),
    B=(4, 0),
    C=(6, 0, Pivot.CW),
    D=(6, 3),
    E=(4, 5),
)
ROUTE = Planner(SITE, HEAVY).plan('A', 'E', start_yaw=NORTH)


def driven(poses, *routes, vehicle=HEAVY):
    texts = [route.to_json() for route in routes]
    return route_to_drive(np.array(poses, float), vehicle, texts, require_route=True)


def limit_at(route, *point):
    place = locate(route, point)
    return place.drive.sign * place.drive.limit_at(place.offset)


@pytest.mark.parametrize('spacing', [0.05, 0.5, 100])
def test_at_any_spacing_the_path_names_its_own_route(spacing):
    others = [Planner(SITE, HEAVY).plan(*ends) for ends in ('AD', 'BE', 'CC')]
    assert driven(ROUTE.poses(spacing), *others, ROUTE).to_json() == ROUTE.to_json()


def test_a_part_of_a_coarse_path_keeps_the_curve_the_limits_and_the_way_round():
    part = driven(ROUTE.poses(0.5)[4:-2], ROUTE)
    assert [stop.turn for stop in part.stops] == approx([0, -1.5 * math.pi, 0])
    assert (part.stops[0][:2], part.vertices) == (approx((2, 0)), ['B', 'C', 'D'])
    assert [limit_at(part, x, 0) for x in (3.99, 4.01)] == [1.5, 0.3]
    assert max(locate(ROUTE, point).gap(point) for point in part.poses()[:, :2]) < 1e-3


@pytest.mark.parametrize('shift', [(0.1, 0.1), (-0.15, 0.05), (0, -0.25)])
@pytest.mark.parametrize('has_pairs', [True, False])
def test_a_moved_path_is_driven_as_moved_within_the_routes_limits(shift, has_pairs):
    poses = ROUTE.poses() + np.array([*shift, 0])
    poses = poses if has_pairs else np.delete(poses, 120, axis=0)
    moved = driven(poses, ROUTE)
    assert np.array(moved.stops[1][:2]) - shift == approx((6, 0))
    assert [stop.turn for stop in moved.stops] == approx([-NORTH, -1.5 * math.pi, 0], abs=0.02)
    assert [limit_at(moved, x, shift[1]) for x in (3.8, 4.2, 5.7)] == [1.5, 0.3, 0.3]
    assert max(locate(moved, point).gap(point) for point in poses[:, :2]) < 1e-6


def test_a_corner_that_a_smoother_has_rounded_is_no_stop():
    route = Planner(sketch('A>B', Edge('B', 'C', 0.3), A=(0, 0), B=(3, 0), C=(3, 3)), HEAVY)
    arc = [(2.4 + 0.6 * math.sin(a), 0.6 - 0.6 * math.cos(a), a) for a in np.linspace(0, NORTH, 20)]
    smoothed = driven([(0, 0, 0), *arc, (3, 3, NORTH)], route.plan('A', 'C'))
    assert len(smoothed.drives) == 1
    assert [limit_at(smoothed, 2, 0), limit_at(smoothed, 3, 0.6)] == [1.5, 0.3]


def test_the_room_of_a_route_stays_with_a_part_and_with_a_moved_path():
    route = Planner(corner(), HEAVY).plan('A', 'C')
    ccw = Room.of(Pivot.CCW)
    route = replace(route, rooms=(FREE, ccw, FREE), zones=(Zone(2, 2, 6, NO_ROOM),))
    for shift in 0, 0.1:
        poses = route.poses()[20:-100] + np.array([shift, 0, 0])
        part = driven(poses, route)
        assert [stop.room for stop in part.stops] == [FREE, ccw, NO_ROOM]
        assert [part.drives[1].room_at(offset) for offset in (1.9, 2.1)] == [FREE, NO_ROOM]
        poses[-1, 2] = WEST
        with pytest.raises(InvalidPathError, match=r'turns at \(10.*, 5\), .* no room'):
            driven(poses, route)


def test_the_followers_own_limits_hold_too():
    slow = driven(ROUTE.poses(), ROUTE, vehicle=replace(HEAVY, max_speed=0.8))
    assert [limit_at(slow, x, 0) for x in (2, 5)] == [0.8, 0.3]
    bay = sketch('A>B', Edge('B', 'A', drive=Drive.BACKWARD), A=(0, 0), B=(3, 0))
    route = Planner(bay, REVERSING).plan('A', 'A', ['B'])
    with pytest.raises(InvalidPathError, match=r'backs up from \(3, 0\)'):
        driven(route.poses(), route)


def test_of_two_routes_with_one_shape_the_first_wins():
    slow = Planner(SITE, replace(HEAVY, max_speed=0.2)).plan('A', 'E')
    assert limit_at(driven(ROUTE.poses(), slow, ROUTE), 2, 0) == 0.2


@pytest.mark.parametrize(
    'poses',
    [
        [(0, 0, 0), (6, 3, 0)],
        [(4, 0, WEST), (0, 0, WEST)],
        [(2, 0, WEST), (1.8, 0, WEST)],
        [(0, 0, 0), (2, 0.4, 0), (4, 0, 0)],
        [(0, 0, 0), (7, 0, 0)],
    ],
    ids=['a short cut', 'the other way', 'a step back', 'a detour', 'too far'],
)
def test_another_route_does_not_pass_for_a_paths_own(poses):
    with pytest.raises(MissingTimingError, match='require_route is set'):
        driven(poses, ROUTE)
    with pytest.raises(MissingTimingError, match='its limits have not come'):
        route_to_drive(np.array(poses), HEAVY, [], [Trajectory(ROUTE.key_points())], is_ours=True)


def test_a_route_that_cannot_be_read_is_passed_over_and_named():
    texts = ['{"version": 9}', ROUTE.to_json()]
    assert route_to_drive(ROUTE.poses(), HEAVY, texts) == ROUTE
    with pytest.raises(MissingTimingError, match='has version 9'):
        route_to_drive(ROUTE.poses(), HEAVY, texts[:1], is_ours=True)


def test_a_trajectory_will_do_unless_a_route_is_required():
    trajectories = [Trajectory(ROUTE.key_points(), may_turn_at_goal=False)]
    made = route_to_drive(ROUTE.poses(), HEAVY, [], trajectories)
    assert [stop.turn for stop in made.stops] == approx([-NORTH, -1.5 * math.pi, 0], abs=1e-6)
    assert (limit_at(made, 5, 0), made.stops[-1].room) == (0.3, NO_ROOM)
    assert made.travel_time == approx(ROUTE.travel_time, abs=0.01)
    with pytest.raises(MissingTimingError):
        route_to_drive(ROUTE.poses(), HEAVY, [], trajectories, require_route=True)


@pytest.mark.parametrize('seed', range(40))
def test_any_route_and_any_part_of_it_come_through(seed):
    rng = random.Random(seed)
    while True:
        roadmap, vehicle = random_site(rng, splines=True), random_heavy_vehicle(rng)
        start, via, goal = rng.sample(roadmap.ids, 3)
        try:
            route = Planner(roadmap, vehicle).plan(start, goal, [via], start_yaw=EAST)
        except NoRouteError:
            continue
        if route.length > 1:
            break
    spacing = rng.choice([0.05, 0.5])
    poses, limits = route.poses(spacing), route.speed_limits(spacing)
    assert driven(poses, route, vehicle=vehicle) == route
    kept = slice(
        rng.randrange(len(poses) // 3 + 1), len(poses) - rng.randrange(len(poses) // 3 + 1)
    )
    steps = np.hypot(*np.diff(poses[kept, :2], axis=0).T)
    at_the_limits = sum(steps[steps > 1e-6] / limits[kept][:-1][steps > 1e-6])
    for part in (
        driven(poses[kept], route, vehicle=vehicle),
        route_to_drive(poses[kept], vehicle, [], [Trajectory(route.key_points())], is_ours=True),
    ):
        times = [s.length / s.speed_limit * (-1) ** s.backward for s in part.segments]
        assert sum(times) == approx(at_the_limits, abs=0.02 * sum(map(abs, times)))
        assert math.dist(part.stops[-1][:2], poses[kept][-1, :2]) < 0.01
