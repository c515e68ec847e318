"""`previous` names the route that the AGV is driving."""

import pickle
from dataclasses import replace

import pytest
from pytest import approx
from sketches import AGV, EAST, HEAVY, NORTH, corner, grid, sketch, square

from agv_turn_planner import (
    Edge,
    InvalidRequestError,
    Pivot,
    Planner,
    Route,
    Snapping,
    Traffic,
)

# Two lanes 40 cm apart.
SIDE_BY_SIDE = sketch('A>B P>Q B>G Q>G', A=(0, 0), B=(9, 0), P=(0, 0.4), Q=(9, 0.4), G=(12, 0))
DIAMOND = sketch('S>A A>L A>R L>G R>G', S=(0, 0), A=(9, 0), L=(12, 3), R=(12, -3), G=(15, 0))


def each_second(planner, route, goal, **options):
    """Yield each new plan of an AGV that drives exactly as planned."""
    while route.travel_time > 1.5:
        _, x, y, yaw, speed, _ = route.trajectory(1.0)[1].tolist()
        motion = {'start_yaw': yaw, 'start_speed': speed, 'previous': route}
        yield (route := planner.plan((x, y), goal, **motion, **options))


def test_an_agv_that_has_drifted_toward_another_lane_stays_on_its_own():
    planner = Planner(SIDE_BY_SIDE, AGV)
    route = planner.plan('A', 'G')
    for previous, first in ((route, 'B'), (None, 'Q')):
        assert planner.plan((4, 0.35), 'G', start_yaw=EAST, previous=previous).vertices[0] == first


def test_farther_off_than_a_follower_drives_it_is_matched_by_its_pose():
    planner = Planner(corner(), AGV)
    route = planner.plan('A', 'C')
    near, far = (planner.plan((4, y), 'C', start_yaw=EAST, previous=route) for y in (0.5, 0.51))
    assert (len(near.pivots), len(far.pivots)) == (1, 3)


def test_in_mid_pivot_it_keeps_the_rule_of_the_lane_that_it_came_by():
    came_by = Edge('A', 'B', end_pivot=Pivot.CW)
    roadmap = sketch('S>B B>C', came_by, A=(0, 0), B=(10, 0), C=(10, 10), S=(10, -10))
    planner = Planner(roadmap, AGV)
    route = planner.plan('A', 'C')
    replans = list(each_second(planner, route, 'C'))
    assert all(pivot.turn < 0 for replan in replans for pivot in replan.pivots)
    assert len(replans) == int(route.travel_time) - 1 + (route.travel_time % 1 > 0.5)


@pytest.mark.parametrize('slowed', ['A->L', 'A->R'])
def test_a_change_of_traffic_leaves_no_slower_route(slowed):
    planner = Planner(DIAMOND, HEAVY)
    before = Traffic(travel_times={slowed: 2.2})  # 0.08 s more, well within the margin for noise
    route = planner.plan((0, 0), 'G', start_yaw=EAST, traffic=before)
    after = Traffic(travel_times={f'A->{route.vertices[-2]}': 2.2})
    assert slowed[-1] not in route.vertices
    assert slowed[-1] in next(each_second(planner, route, 'G', traffic=after)).vertices


def test_a_route_outlives_a_change_of_traffic_and_of_vehicle():
    planner = Planner(DIAMOND, HEAVY)
    other = Planner(DIAMOND, replace(HEAVY, max_speed=1.9))
    for closed, kept in (('A->L', 'R'), ('A->R', 'L')):
        route = planner.plan((0, 0), 'G', start_yaw=EAST, traffic=Traffic([closed]))
        for previous in (
            route,
            Route.from_json(route.to_json()),
            pickle.loads(pickle.dumps(route)),
        ):
            assert kept in next(each_second(other, previous, 'G')).vertices


@pytest.mark.parametrize('vehicle', [AGV, replace(HEAVY, max_reverse_speed=0)])
def test_it_keeps_leaving_a_lane_that_is_closed_both_ways(vehicle):
    planner = Planner(square(), vehicle, snapping=Snapping(drive_off_closed_edges=False))
    traffic = Traffic(['A->B', 'B->A'])
    route = planner.plan((4, 0), 'B', start_yaw=EAST, traffic=traffic, previous=None)
    replans = list(each_second(planner, route, 'B', traffic=traffic))
    assert len(replans) > 20
    for replan in replans:
        assert replan.vertices == route.vertices[-len(replan.vertices) :]
        assert planner.invalid_poses(replan.poses(), None, traffic, previous=replan) == []


def test_on_plan_it_needs_no_search_and_off_plan_the_search_is_counted():
    planner = Planner(grid(12), HEAVY)
    route = planner.plan((0, 0), '11_11', start_yaw=EAST)
    assert max(replan.expansions for replan in each_second(planner, route, '11_11')) < 6
    wall = Traffic(travel_times={f'{i}_5->{i}_6': 9 for i in range(12)})
    cold = planner.plan((1, 0), '11_11', start_yaw=EAST, traffic=wall, previous=None)
    warm = planner.plan((1, 0), '11_11', start_yaw=EAST, traffic=wall, previous=route)
    assert warm.travel_time == approx(cold.travel_time)
    assert warm.expansions > cold.expansions / 2 > 10


def test_a_route_of_another_roadmap_does_no_harm():
    foreign = Planner(grid(8), AGV).plan('0_0', '7_7')
    route = Planner(corner(), AGV).plan(
        (4, 0), 'C', start_yaw=EAST, goal_yaw=NORTH, previous=foreign
    )
    assert route.travel_time == approx(19.14, abs=0.005)


def test_anything_but_a_route_is_refused():
    with pytest.raises(InvalidRequestError, match='previous must be a Route or None'):
        Planner(corner()).plan('A', 'C', previous=['A', 'B'])
