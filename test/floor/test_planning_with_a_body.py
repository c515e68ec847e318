import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from body_check import BOX, FORKLIFT, BodyCheck, cluttered_floor, floor_of
from public_roadmaps import PUBLIC_ROADMAPS, needs_public_roadmaps
from pytest import approx
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from agv_turn_planner import (
    Drive,
    Edge,
    InvalidRequestError,
    NoRouteError,
    Pivot,
    Planner,
    Roadmap,
    Route,
    Traffic,
    Vehicle,
    Vertex,
    load_map,
    load_roadmap,
)
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.control.kinematics import Pose
from agv_turn_planner.control.settings import Following
from agv_turn_planner.simulation.closed_loop import ClosedLoop
from agv_turn_planner.simulation.simulated_base import SimulatedBase

AGV = Vehicle(max_speed=1.0, max_rotation_speed=0.5, footprint=BOX)
REVERSING = replace(AGV, max_reverse_speed=0.3)
HEAVY = replace(REVERSING, max_acceleration=0.5, max_rotation_acceleration=1.0)
QUARTER = math.pi / 2
HALL = (-4, -4, 14, 14)


def two_way(places, lanes, pivots=(), **keywords):
    vertices = [
        Vertex(n, *at, Pivot.NONE if n in pivots else Pivot.ANY) for n, at in places.items()
    ]
    edges = [Edge(*lane.split('-'), **keywords) for lane in lanes.split()]
    return Roadmap(vertices, edges + [edge.reversed() for edge in edges])


# An aisle 1.2 m wide leads east from a road that runs north.
AISLE = two_way(
    {'mouth': (0, 0), 'end': (8, 0), 'goal': (0, 10)}, 'mouth-end mouth-goal', drive=Drive.EITHER
)
AISLE_FLOOR = floor_of([(-1.5, -1.5, 1.5, 12), (0, -0.6, 9, 0.6)])
SQUARE = two_way({'a': (0, 0), 'b': (10, 0), 'c': (10, 10), 'd': (0, 10)}, 'a-b b-c c-d d-a')
CHARGER = two_way({'charger': (0, 0), 'out': (6, 0)}, 'charger-out', pivots=['charger'])


def poses_of(route):
    return np.array(route.trajectory(0.02))[:, 1:4]


def test_it_backs_out_of_an_aisle_that_it_cannot_turn_round_in():
    assert Planner(AISLE, REVERSING).plan('end', 'goal', start_yaw=0).travel_time < 28
    for start in 'end', (8, 0):
        route = Planner(AISLE, REVERSING, floor=AISLE_FLOOR).plan(start, 'goal', start_yaw=0)
        assert route.travel_time == approx(39.81, abs=0.005)


@pytest.mark.parametrize('start', ['end', (5, 0)])
def test_if_it_cannot_reverse_the_message_names_the_aisle_and_the_gap(start):
    message = r"180° \w+ at .* on lane 'end->mouth' \(an overlap of 0.12 m, 0.17 m too tight\)"
    with pytest.raises(NoRouteError, match=f'{message}.*set max_reverse_speed'):
        Planner(AISLE, AGV, floor=AISLE_FLOOR).plan(start, 'goal', start_yaw=0)


def test_the_goals_heading_needs_room_too():
    planner = Planner(AISLE, REVERSING, floor=AISLE_FLOOR)
    assert planner.plan('goal', (5, 0), goal_yaw=math.pi).runs[-1].backward
    with pytest.raises(NoRouteError, match=r'the turn of 90° \w+ at \(5, 0\)'):
        planner.plan('goal', (5, 0), goal_yaw=QUARTER)


def test_the_route_tells_the_follower_its_room():
    planned = Planner(AISLE, REVERSING, floor=AISLE_FLOOR).plan('goal', 'end')
    route = Route.from_json(planned.to_json())
    assert [stop.room.is_free for stop in route.stops] == [True, True, False]
    assert route.stops[-1].room.allows(0, 0.2)
    assert route.stops[-1].room.turn(0, 0.5) is None
    assert [route.drives[1].room_at(offset).allows(0, 0.5) for offset in (0.5, 4)] == [True, False]


def test_on_a_charger_it_steers_out_8_degrees_and_drives_clear_of_34():
    planner = Planner(CHARGER, AGV, floor=floor_of([HALL]))
    assert not planner.plan((0, 0), 'out', start_yaw=math.radians(8)).pivots
    route = planner.plan((0, 0), 'out', start_yaw=math.radians(34))
    first, second = route.waypoints[:2]
    assert (first.turn, math.atan2(second.y, second.x)) == approx((0, math.radians(34)))
    assert all(0.5 < math.hypot(pivot.x, pivot.y) < 0.9 for pivot in route.pivots)
    assert planner.invalid_poses(route.poses()) == []
    named = planner.plan('charger', 'out', start_yaw=math.radians(34))
    assert named.travel_time == approx(route.travel_time)


@pytest.mark.parametrize(
    ('floor', 'closed'),
    [(None, []), (floor_of([HALL], [(0.9, 0.7, 3, 3)]), []), (floor_of([HALL]), ['charger->out'])],
)
def test_it_does_not_drive_clear_with_no_map_or_into_a_wall_or_round_a_closure(floor, closed):
    with pytest.raises(NoRouteError):
        Planner(CHARGER, AGV, floor=floor).plan(
            (0, 0), 'out', start_yaw=math.radians(34), traffic=Traffic(closed)
        )


def test_an_agv_whose_padding_touches_may_leave_and_none_is_sent_there():
    floor = floor_of([(-1.5, -1.5, 1.5, 12), (0, -0.6, 8.62, 0.6)], resolution=0.02)
    planner = Planner(AISLE, REVERSING, floor=floor)
    route = planner.plan((8, 0), 'goal', start_yaw=0)
    assert route.travel_time == approx(39.81, abs=0.005)
    assert planner.invalid_poses(route.poses()) == []
    with pytest.raises(NoRouteError, match=r"lane 'mouth->end' near \(8, 0\)"):
        planner.plan('goal', 'end')


def test_an_agv_beside_a_lane_that_is_too_tight_there_does_not_steer_into_the_wall():
    floor = floor_of([HALL], [(4, -1, 5, -0.35)])
    route = Planner(SQUARE, AGV, floor=floor).plan((4.5, 0.2), 'b', start_yaw=0)
    assert BodyCheck(floor, BOX).keeps(0.05, poses_of(route))


def test_a_leg_joins_the_nearest_lane_that_no_wall_hides():
    roadmap = two_way({'a': (0, 0), 'b': (9, 0), 'c': (9, 3.5), 'd': (0, 3.5)}, 'a-b b-c c-d')
    floor = floor_of([HALL], [(2, 0.7, 6, 0.8)])
    assert Planner(roadmap, AGV).plan((4, 1.7), 'a').vertices == ['a']
    assert Planner(roadmap, AGV, floor=floor).plan((4, 1.7), 'a').vertices == ['c', 'b', 'a']


def test_a_bend_that_is_no_pivot_needs_room_too():
    roadmap = two_way({'a': (0, 0), 'b': (5, 0), 'c': (10, 5)}, 'a-b b-c')
    floor = floor_of([HALL], [(5.68, -0.18, 5.7, -0.16)], resolution=0.02)
    smooth = replace(AGV, min_pivot_angle=1.0, footprint_padding=0.0)
    with pytest.raises(NoRouteError, match="45° left at 'b'"):
        Planner(roadmap, smooth, floor=floor).plan('a', 'c')


@pytest.mark.parametrize('vehicle', [AGV, Vehicle(1.0, 0.5)])
def test_a_blocked_lane_is_closed_both_ways_and_the_rest_of_it_stays_open(vehicle):
    planner, traffic = Planner(SQUARE, vehicle), Traffic(blocked=[(5, 0.2, 0.3)])

    def plan(start, goal, yaw=None):
        return planner.plan(start, goal, start_yaw=yaw, traffic=traffic)

    assert plan('a', 'b').vertices == plan('b', 'a').vertices[::-1] == ['a', 'd', 'c', 'b']
    assert plan('a', (3.5, 0)).travel_time == approx(3.5)
    assert plan((7, 0), 'b', 0).travel_time == approx(3)
    back = plan((3, 0), 'b', 0)
    assert back.travel_time == approx(33 + 5 * math.pi)
    assert planner.invalid_poses(back.poses(), traffic=traffic) == []
    assert planner.invalid_poses(planner.plan('a', 'b').poses(), traffic=traffic)
    with pytest.raises(NoRouteError, match=r"obstacles leave no room .* lane 'a->b' near"):
        plan('a', (5, 0))


def test_an_obstacle_within_the_sweep_of_a_pivot_bars_it():
    traffic = Traffic(blocked=[(10.7, -0.1, 0.02)])
    route = Planner(SQUARE, AGV).plan('a', (10, 5), start_yaw=0, traffic=traffic)
    assert route.vertices == ['a', 'd', 'c']


@pytest.mark.parametrize('blocked', [[(1, 2)], (1, 2, 3), [(1, 2, -1)], [(math.nan, 0, 1)], 'abc'])
def test_a_bad_disc_is_refused(blocked):
    with pytest.raises(InvalidRequestError, match='blocked must be'):
        Traffic(blocked=blocked)


@pytest.mark.parametrize(
    ('roadmap', 'floor', 'start', 'goal'),
    [
        (AISLE, AISLE_FLOOR, (4, 0.03, 0.15), (0, 2)),
        (CHARGER, floor_of([HALL], [(-2, -2, -0.8, 2)]), (0, 0, math.radians(34)), (2, 0)),
    ],
)
def test_the_follower_keeps_to_the_room_with_a_new_plan_each_second(roadmap, floor, start, goal):
    base = SimulatedBase(HEAVY, Pose(*start))
    loop = ClosedLoop(Follower(HEAVY, Following()), base)
    loop.navigate(Planner(roadmap, HEAVY, floor=floor), goal, seconds=40)
    assert loop.follower.has_arrived
    assert BodyCheck(floor, BOX).keeps(0.02, loop.track[:, 1:4])
    on_the_spot = loop.track[np.hypot(*(loop.track[:, 1:3] - start[:2]).T) < 0.05]
    assert np.ptp(on_the_spot[:, 3]) < 0.2


def fastest_with_room(roadmap, check, least):
    """Return the times between all vertices, by the lanes and turns that the check passes."""
    shapes = [roadmap.shape(edge) for edge in range(roadmap.edge_count)]
    lanes = [
        edge
        for edge, shape in enumerate(shapes)
        if check.keeps(least, shape.poses(np.linspace(0, shape.length, 300)))
    ]
    count, size = roadmap.vertex_count, roadmap.edge_count
    arcs = np.full((size + 2 * count,) * 2, np.inf)  # lanes, then starts, then goals
    for one in lanes:
        arcs[size + roadmap.sources[one], one] = shapes[one].length
        arcs[one, size + count + roadmap.targets[one]] = 0.0
        for other in (each for each in lanes if roadmap.sources[each] == roadmap.targets[one]):
            left = (shapes[other].start_heading - shapes[one].end_heading) % math.tau
            for angle in sorted((left, left - math.tau), key=abs):
                yaws = shapes[one].end_heading + np.linspace(0, angle, 200)
                if check.keeps(least, np.column_stack([np.tile(shapes[one].end, (200, 1)), yaws])):
                    arcs[one, other] = abs(angle) / AGV.max_rotation_speed + shapes[other].length
                    break
    return dijkstra(csgraph_from_dense(arcs, np.inf))[size : size + count, size + count :]


def assert_clear_and_fastest(roadmap, floor, corners, rng, trips):
    """Return how many of the trips had a route, and how many of those the walls changed."""
    vehicle, check = replace(AGV, footprint=corners), BodyCheck(floor, corners)
    planner, blind = Planner(roadmap, vehicle, floor=floor), Planner(roadmap, vehicle)
    at_most, found, changed = fastest_with_room(roadmap, check, 0.09), 0, 0
    for start, goal in (rng.choice(roadmap.vertex_count, 2, replace=False) for _ in range(trips)):
        ends = roadmap.ids[start], roadmap.ids[goal]
        try:
            route = planner.plan(*ends)
        except NoRouteError:
            assert at_most[start, goal] == math.inf
            continue
        assert route.travel_time <= at_most[start, goal] + 1e-6
        poses = poses_of(route)
        assert check.keeps(min(0.049, check.gap(*poses[0]) - 0.01), poses)
        found, changed = found + 1, changed + (route.travel_time > blind.plan(*ends).travel_time)
    return found, changed


@pytest.mark.parametrize('seed', range(2))
def test_on_seeded_maps_no_route_touches_and_none_with_room_is_given_up(seed):
    rng = np.random.default_rng(seed)
    places = {f'{i}{j}': rng.normal((1.5 + 3 * i, 1.5 + 3 * j), 0.2) for i, j in np.ndindex(4, 4)}
    lines = [[f'{i}{j}'[::way] for j in range(4)] for i in range(4) for way in (1, -1)]
    edges = [Edge(*e, radius=rng.choice([0, 0, 3, -3])) for line in lines for e in pairwise(line)]
    vertices = [Vertex(name, *at) for name, at in places.items()]
    roadmap = Roadmap(vertices, edges + [edge.reversed() for edge in edges])
    floor, corners = cluttered_floor(rng, 6), [BOX, FORKLIFT][seed % 2]
    assert min(assert_clear_and_fastest(roadmap, floor, corners, rng, 25)) > 0


@needs_public_roadmaps
def test_on_nav2s_depot_no_route_touches():
    floor = load_map(PUBLIC_ROADMAPS / 'maps' / 'depot.yaml')
    roadmap = load_roadmap(PUBLIC_ROADMAPS / 'nav2' / 'depot.geojson')
    assert assert_clear_and_fastest(roadmap, floor, BOX, np.random.default_rng(0), 20)[0] > 3
