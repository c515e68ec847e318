import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from sketches import (
    AGV,
    EAST,
    HEAVY,
    NORTH,
    SOUTH,
    WEST,
    corner,
    random_heavy_vehicle,
    random_site,
    random_yaw,
    sketch,
)

from agv_turn_planner import (
    Drive,
    Edge,
    InvalidRequestError,
    NoRouteError,
    Pivot,
    Planner,
    Route,
    SettingError,
)
from agv_turn_planner.motion.room import FREE, NO_ROOM, Room
from agv_turn_planner.route import Zone


def test_the_yaw_changes_at_the_corner_itself():
    poses = Planner(corner(), AGV).plan((0, 0), (10, 10), start_yaw=EAST, goal_yaw=NORTH).poses()
    along = np.linspace(0, 10, 201)
    expected = [(x, 0, EAST) for x in along] + [(10, y, NORTH) for y in along]
    assert poses == approx(np.array(expected))


@pytest.mark.parametrize('x', [4, 4.5])
def test_no_pose_is_behind_the_start(x):
    assert Planner(corner(), AGV).plan((x, 0), 'C', start_yaw=EAST).poses()[:, 0].min() == x


@pytest.mark.parametrize('spacing', [0.05, 0.3, 7, 100])
def test_poses_are_at_most_the_spacing_apart(spacing):
    poses = Planner(corner(), AGV).plan((1.234, 0), (10, 7.77), start_yaw=EAST).poses(spacing)
    gaps = np.hypot(*np.diff(poses[:, :2], axis=0).T)
    assert gaps.max() <= spacing + 1e-9
    assert gaps.sum() == approx(10 - 1.234 + 7.77)


def test_a_coarse_path_still_keeps_to_its_curves():
    u_turn = Edge('B', 'C', radius=0.6)
    planner = Planner(sketch('A>B C>D', u_turn, A=(-5, 0), B=(0, 0), C=(0, 1.2), D=(-5, 1.2)))
    poses = planner.plan('A', 'D').poses(1.0, tolerance=0.05)
    middles = (poses[1:, :2] + poses[:-1, :2]) / 2
    assert np.hypot(*(middles[middles[:, 0] > 0] - (0, 0.6)).T).min() > 0.55
    assert planner.invalid_poses(poses) == []


def test_a_pivot_at_the_start_or_the_goal_gets_no_pair():
    route = Planner(corner(), AGV).plan('A', 'B', start_yaw=WEST, goal_yaw=SOUTH)
    assert [pivot.vertex for pivot in route.pivots] == ['A', 'B']
    assert route.poses(5).tolist() == [[0, 0, EAST], [5, 0, EAST], [10, 0, SOUTH]]


def test_a_bend_that_is_driven_through_gets_no_pair():
    route = Planner(sketch('A>B B>C', A=(0, 0), B=(10, 0), C=(20, 0.5))).plan('A', 'C')
    bend = math.atan(0.05)
    assert route.poses(20) == approx(np.array([(0, 0, 0), (10, 0, bend), (20, 0.5, bend)]))


def test_with_no_goal_yaw_the_last_pose_keeps_its_heading():
    planner = Planner(corner(), AGV)
    assert planner.plan('A', 'C').poses()[-1][2] == NORTH
    assert planner.plan('A', 'A', start_yaw=WEST).poses().tolist() == [[0, 0, WEST]]


def test_a_waypoint_off_the_vertices_is_named_by_its_position():
    route = Planner(corner(), AGV).plan('A', (10, 2.5))
    assert ([point.name for point in route.waypoints], route.length) == (
        ['A', 'B', '(10, 2.5)'],
        12.5,
    )


def test_a_path_past_the_limit_is_refused():
    route = Planner(sketch('A>B', A=(0, 0), B=(1e7, 0))).plan('A', 'B')
    with pytest.raises(InvalidRequestError, match='limit of 200000 poses; raise path_spacing'):
        route.poses()


@pytest.mark.parametrize('spacing', [0, -1, math.nan])
def test_a_senseless_spacing_is_refused(spacing):
    with pytest.raises(SettingError, match='spacing'):
        Planner(corner()).plan('A', 'B').poses(spacing)


def test_a_route_is_a_list_of_stops_and_drives():
    lanes = Edge('B', 'C', 0.3), Edge('C', 'D', drive=Drive.BACKWARD), Edge('E', 'F', travel_time=2)
    places = {'A': (0, 0), 'B': (5, 0), 'C': (8, 0), 'D': (6, 0), 'E': (6, 4), 'F': (6, 4)}
    route = Planner(sketch('A>B D>E', *lanes, **places), HEAVY).plan('A', 'F', start_yaw=NORTH)
    assert [stop.reason for stop in route.stops] == ['start', 'reverse', 'pivot', 'goal']
    assert [stop.turn for stop in route.stops] == approx([-NORTH, 0, NORTH, 0])
    assert [stop.heading_in for stop in route.stops] == approx([NORTH, EAST, EAST, NORTH])
    assert [stop.wait for stop in route.stops] == approx([0, 0, 0, 2])
    assert [drive.sign * drive.length for drive in route.drives] == approx([8, -2, 4])
    assert [route.drives[0].limit_at(offset) for offset in (4.9, 5.1)] == [2, 0.3]
    assert route.drives[1].pose_at(0.5) == approx((7.5, 0, math.tau))


def test_stops_and_drives_have_the_room_of_their_waypoints_and_zones():
    route = Planner(corner(), AGV).plan('A', 'C')
    cw, ccw = Room.of(Pivot.CW), Room.of(Pivot.CCW)
    route = replace(route, rooms=(FREE, ccw, cw), zones=(Zone(2, 0, 6, ccw), Zone(2, 5, 10, cw)))
    for each in route, Route.from_json(route.to_json()):
        assert [stop.room for stop in each.stops] == [FREE, ccw, cw]
        assert each.drives[0].room_at(9) == FREE
        assert [each.drives[1].room_at(at) for at in (-1, 5.5, 11)] == [ccw, NO_ROOM, cw]


@pytest.mark.parametrize('seed', range(40))
def test_json_holds_the_whole_route(seed):
    rng = random.Random(seed)
    while True:
        roadmap = random_site(rng, splines=True)
        start, goal = rng.sample(roadmap.ids, 2)
        planner = Planner(roadmap, random_heavy_vehicle(rng))
        try:
            route = planner.plan(start, goal, start_yaw=random_yaw(rng), goal_yaw=random_yaw(rng))
            break
        except NoRouteError:
            continue
    twin = Route.from_json(route.to_json())
    assert (twin, twin.vehicle, twin.stops) == (route, route.vehicle, route.stops)
    assert twin.to_json() == route.to_json()
    # A roadmap samples its curves together, which rounds differently from one alone.
    assert twin.trajectory() == approx(route.trajectory(), rel=0, abs=1e-9)
    assert sum(drive.length for drive in twin.drives) == approx(route.length, abs=0.02)


def test_a_route_with_no_limit_is_strict_json():
    route = Route(Planner(corner()).plan('A', 'C').waypoints, 1.0, 0)
    assert 'Infinity' not in route.to_json()
    assert Route.from_json(route.to_json()).segments == route.segments


@pytest.mark.parametrize(
    ('spoil', 'words'),
    [
        (lambda d: d.update(version=2), 'has version 2, and only 1 is known'),
        (lambda d: d.pop('zones'), "must be an object that has 'zones'"),
        (lambda d: d['waypoints'][1].update(x='1'), r'waypoints\[1\] cannot have x "1": .* number'),
        (lambda d: d['waypoints'][1].update(y=math.nan), 'cannot have y NaN'),
        (lambda d: d['waypoints'][2].update(room='some'), 'cannot have room "some"'),
        (lambda d: d['segments'][1].update(speed_limit=0), 'speed_limit 0: .* above 0'),
        (lambda d: d['segments'][1].update(backward=1), 'cannot have backward 1'),
        (lambda d: d['segments'][1].update(curve={'radius': 1}), 'cannot have curve'),
        (lambda d: d['segments'].pop(), 'a segment for each waypoint'),
        (lambda d: d['vehicle'].update(max_speed=-1), 'vehicle: max_speed must be'),
    ],
)
def test_bad_json_is_refused_with_the_place_and_the_cause(spoil, words):
    document = json.loads(Planner(corner()).plan('A', 'C').to_json())
    spoil(document)
    with pytest.raises(InvalidRequestError, match=words):
        Route.from_json(json.dumps(document))


@pytest.mark.parametrize(
    'text', ['', '{"version": 1', '[]', b'\xff', '[' * 100_000, None], ids=range(6)
)
def test_what_is_no_route_at_all_is_refused(text):
    with pytest.raises(InvalidRequestError, match='the route'):
        Route.from_json(text)
